"""`meters`: import meter readings and imbalance prices."""

from functools import partial
from typing import Any

import click

from market_engine.cli.changing import NAME, REASON, print_receipt
from market_engine.cli.metered_files import file_options, import_file, meter_options
from market_engine.cli.opening import open_market
from market_engine.cli.options import DAY, DayArgument, examples, market_option
from market_engine.cli.reading import days_through
from market_engine.operation.inputs.changes import apply

_WHY_AMEND = "Why a day whose imbalance is settled must change."


@click.group(epilog=examples("market-engine meters import readings.csv"))
def meters() -> None:
    """Import meter readings and imbalance prices. `settle` then posts them."""


@meters.command(
    "import",
    epilog=examples(
        "market-engine meters import readings.csv",
        'market-engine meters import final.xlsx --unit kWh --stamps end --amend "validated readings"',
    ),
)
@meter_options
@file_options(_WHY_AMEND)
def import_(participant: str | None, bus: str | None, wide: bool, **arguments: Any) -> None:
    """Import readings: a table of time, participant, unit, bus and mw, at any interval.

    A unit's reading is what it gave. With the unit left empty, it is what the participant's load took.
    """
    from market_engine.intake.timeseries.forms import METERS, meter_form
    from market_engine.operation.billing.metering import finest_period_minutes, plan_readings

    plan = partial(plan_readings, participant=participant, bus=bus)
    import_file(meter_form(METERS, wide), plan, finest_period_minutes, **arguments)


@meters.command(epilog=examples("market-engine meters prices imbalance-prices.csv"))
@file_options(_WHY_AMEND)
def prices(**arguments: Any) -> None:
    """Import imbalance prices: a table of time and price_per_mwh, and optionally bus.

    Where there is none, imbalance is settled at the day-ahead price of its bus.
    """
    from market_engine.intake.timeseries.forms import PRICES
    from market_engine.operation.billing.metering import finest_period_minutes, plan_prices

    import_file(PRICES, plan_prices, finest_period_minutes, **arguments)


@meters.command(epilog=examples("market-engine meters withdraw 2020-07-08 --unit coal"))
@click.argument("day", type=DAY)
@click.option("--to", "last", type=DAY, help="Go on to this day.")
@click.option("--participant", type=NAME, help="Only this participant's.")
@click.option("--unit", type=NAME, help="Only this unit's.")
@click.option("--bus", type=NAME, help="Only those at this bus.")
@click.option("--prices", is_flag=True, help="The imbalance prices, in place of the readings.")
@click.option("--amend", type=REASON, help=_WHY_AMEND)
@market_option
def withdraw(day: DayArgument, last: DayArgument | None, market_name: str | None, **options: Any) -> None:
    """Take back a day's readings or imbalance prices that were imported by mistake."""
    from market_engine.operation.billing.metering import plan_readings_withdrawal

    with open_market(market_name) as (exchange, market):
        days = days_through(market, day, last, exchange.clock())
        receipt = apply(
            exchange, market, lambda view: plan_readings_withdrawal(view, days[0], days[-1], **options)
        )
    print_receipt(receipt)
