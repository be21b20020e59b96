"""`actuals`: import what real time is dispatched on."""

from functools import partial
from typing import Any

import click

from market_engine.cli.metered_files import file_options, import_file, meter_options
from market_engine.cli.options import examples


@click.group(epilog=examples("market-engine actuals import actuals.csv"))
def actuals() -> None:
    """Import actual load and availability. `dispatch` or `serve` then runs their intervals."""


@actuals.command(
    "import",
    epilog=examples(
        "market-engine actuals import actuals.csv",
        'market-engine actuals import wind.csv --wide --unit MW --amend "a telemetry fault"',
    ),
)
@meter_options
@file_options("Why intervals that are dispatched must change.")
def import_(participant: str | None, bus: str | None, wide: bool, **arguments: Any) -> None:
    """Import actuals: a table of time, participant, unit, bus and mw, at any interval.

    A unit's is the MW that it has available. With the unit left empty, it is the participant's load.
    """
    from market_engine.intake.timeseries.forms import ACTUALS, meter_form
    from market_engine.market.real_time import real_time_settings
    from market_engine.operation.real_time.actuals import plan_actuals

    plan = partial(plan_actuals, participant=participant, bus=bus)
    import_file(
        meter_form(ACTUALS, wide),
        plan,
        lambda _, market: real_time_settings(market).period_minutes,
        **arguments,
    )
