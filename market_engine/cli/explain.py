"""`explain`: why a price, a schedule or a payment is what it is."""

from typing import TYPE_CHECKING

import click

from market_engine.cli.options import DAY, Day, all_option, examples, format_option, market_option
from market_engine.cli.output import print_csv, print_json, say, warn
from market_engine.cli.progress import ProgressDisplay
from market_engine.cli.reading import period_index, period_option, reading_day, version_option
from market_engine.market.case import Case
from market_engine.market.errors import InputError
from market_engine.market.result import Result
from market_engine.operation.price_ranges import with_ranges
from market_engine.reporting.explain.section import COLUMNS, Section
from market_engine.reporting.layout import paragraph
from market_engine.reporting.nearest import require_known
from market_engine.reporting.stored import context_of
from market_engine.store.ledger import forfeited_units
from market_engine.store.versions import load_case, load_result

if TYPE_CHECKING:
    from market_engine.reporting.explain.cleared_day import ClearedDay


@click.command(
    epilog=examples(
        "market-engine explain 2012-08-30 --market gribik",
        "market-engine explain 2012-08-30 --market gribik --period 18",
        "market-engine explain 2012-08-30 --market gribik --unit B",
    )
)
@click.argument("day", type=DAY)
@market_option
@period_option
@click.option("--unit", metavar="NAME", help="One unit, bid or order.")
@click.option("--bus", metavar="NAME", help="With --period, the bus whose price to split.")
@click.option(
    "--ranges", is_flag=True, help="With --period, work out ranges that the day was stored without."
)
@version_option
@all_option
@format_option
def explain(
    day: Day,
    market_name: str | None,
    period: int | None,
    unit: str | None,
    bus: str | None,
    ranges: bool,
    version: int | None,
    everything: bool,
    output_format: str,
) -> None:
    """Say what set a period's price, or why a unit ran or an order was accepted, and what it is paid.

    With neither --period nor --unit, go briefly through the day's prices, shortages and uplift.
    """
    from market_engine.reporting.explain.cleared_day import ClearedDay

    if bus is not None and period is None:
        raise InputError("--bus splits one period's price, so it needs --period.")
    with reading_day(market_name, day, version) as (connection, stored):
        t = period_index(period, stored)
        case, result = load_case(connection, stored), load_result(connection, stored)
        lost = [name for name in forfeited_units(connection, stored.id) if unit in (None, name)]
    warn(*(f"{name} has since lost its uplift, as its meter showed too little delivered" for name in lost))
    for noun, name, known in (("unit", unit, result.units), ("bus", bus, result.prices.energy)):
        if name is not None:
            require_known(noun, name, known, f"on {stored.day}")
    # A day from before there were certificates is small, but on a network has no range for each bus.
    is_older = result.certificate is None and bool(result.price_ranges and case.lines)
    if t is not None and (ranges or is_older):
        result = _with_ranges(case, result)
    cleared = ClearedDay(case, result, context_of(stored), stored.settings.uplift)
    sections = _sections(cleared, t, unit, bus, everything or output_format != "table")
    if output_format == "json":
        head = {"market": stored.settings.name, "day": stored.day, "version": stored.version}
        print_json(head | {"sections": [section.to_dict() for section in sections]})
    elif output_format == "csv":
        print_csv(COLUMNS, (row for section in sections for row in section.rows()))
    else:
        say(
            *paragraph(cleared.context.title),
            *(line for section in sections for line in ("", *section.lines())),
        )


def _with_ranges(case: Case, result: Result) -> Result:
    with ProgressDisplay() as progress:
        ranged = with_ranges(case, result, progress)
    warn(*ranged.warnings[len(result.warnings) :])
    return ranged


def _sections(
    day: "ClearedDay", t: int | None, unit: str | None, bus: str | None, everything: bool
) -> list[Section]:
    from market_engine.reporting.explain.overview import explain_day
    from market_engine.reporting.explain.period import explain_period
    from market_engine.reporting.explain.unit import explain_unit

    sections = []
    if t is not None:
        bus = bus or (day.case.priced_at(day.units[unit].result.bus) if unit else None)
        sections.append(explain_period(day, t, bus, everything=everything))
    if unit is not None:
        sections.append(explain_unit(day, unit, everything=everything))
    return sections or explain_day(day, everything=everything)
