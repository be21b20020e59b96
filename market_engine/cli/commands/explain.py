"""`explain`: why a price, a schedule or a payment is what it is."""

from typing import TYPE_CHECKING, Any

import click

from market_engine.cli.options import DAY, DayArgument, all_option, examples, format_option, market_option
from market_engine.cli.output import print_csv, print_json, say, warn
from market_engine.cli.progress import ProgressDisplay
from market_engine.cli.reading import (
    period_index,
    period_option,
    read_published,
    reading_day,
    reading_market,
    version_option,
    viewer_options,
)
from market_engine.cli.studying import backtest_options, reading_replayed, require_backtest_alone
from market_engine.market.case import Case
from market_engine.market.errors import InputError
from market_engine.market.publication import PublishedDay
from market_engine.market.result import Result
from market_engine.operation.day.absence import why_absent
from market_engine.operation.day.price_ranges import with_ranges
from market_engine.reporting.day.published import published_context
from market_engine.reporting.day.stored import context_of, replayed_context
from market_engine.reporting.explain.section import COLUMNS, ExplanationSection
from market_engine.reporting.format.layout import paragraph
from market_engine.reporting.format.nearest import require_known
from market_engine.store.billing.ledger import forfeited_units
from market_engine.store.day.versions import StoredDay, load_case, load_day, load_result

if TYPE_CHECKING:
    from market_engine.reporting.explain.cleared_day import ClearedDay


@click.command(
    epilog=examples(
        "market-engine explain 2012-08-30 --market gribik",
        "market-engine explain 2012-08-30 --market gribik --period 18",
        "market-engine explain 2012-08-30 --market gribik --unit B",
        "market-engine explain 2020-07-06 --backtest july --rule ip --unit coal",
        "market-engine explain tomorrow --participant Alder --unit coal",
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
@viewer_options
@version_option
@backtest_options
@all_option
@format_option
def explain(
    day: DayArgument,
    market_name: str | None,
    period: int | None,
    unit: str | None,
    bus: str | None,
    ranges: bool,
    participant: str | None,
    public: bool,
    version: int | None,
    backtest: str | None,
    rule: str | None,
    everything: bool,
    output_format: str,
) -> None:
    """Say what set a period's price, or why a unit ran or an order was accepted, and what it is paid.

    With neither --period nor --unit, go briefly through the day's prices, shortages and uplift.
    """
    from market_engine.reporting.explain.cleared_day import ClearedDay

    if bus is not None and period is None:
        raise InputError("--bus splits one period's price, so it needs --period.")
    require_backtest_alone(backtest, rule, version is not None, participant is not None, public)
    everything |= output_format != "table"
    if public or participant is not None:
        from market_engine.reporting.explain.published import explain_published

        if ranges:
            raise click.UsageError("--ranges is for the operator, since a range ends at someone's offer.")
        if public and unit is not None:
            raise InputError("A unit is explained only to its owner, so --unit needs --participant.")
        found = read_published(market_name, day, version, participant, public, with_case=True)
        if told := _absence(_head(found), found.result, unit, participant):
            return _print(_head(found), published_context(found).title, told, output_format)
        _require_known(
            found.result, unit, bus, f"{f'of {participant} ' * (unit is not None)}on {found.calendar.day}"
        )
        sections = explain_published(found, period_index(period, found), unit, bus, everything=everything)
        return _print(_head(found), published_context(found).title, sections, output_format)
    if backtest is not None:
        with reading_replayed(backtest, market_name, day, rule) as (connection, replayed):
            t, case, result = period_index(period, replayed), replayed.case, replayed.result
        context, policy = replayed_context(replayed), replayed.uplift_policy
        head = {"market": replayed.backtest.market.name, "day": replayed.calendar.day}
        head |= {"backtest": backtest, "rule": replayed.rule}
    else:
        with reading_day(market_name, day, version) as (connection, stored):
            t = period_index(period, stored)
            case, result = load_case(connection, stored), load_result(connection, stored)
            lost = [name for name in forfeited_units(connection, stored.id) if unit in (None, name)]
        warn(
            *(f"{name} has since lost its uplift, as its meter showed too little delivered" for name in lost)
        )
        context, policy, head = context_of(stored), stored.settings.uplift, _head(stored)
    if told := _absence(head, result, unit, None):
        return _print(head, context.title, told, output_format)
    _require_known(result, unit, bus, f"on {head['day']}")
    # A day from before there were certificates is small, but on a network has no range for each bus.
    is_older = result.certificate is None and bool(result.price_ranges and case.lines)
    if t is not None and (ranges or is_older or (backtest is not None and not case.lines)):
        result = _with_ranges(case, result)
    cleared = ClearedDay(case, result, context, policy)
    return _print(head, cleared.context.title, _sections(cleared, t, unit, bus, everything), output_format)


def _absence(
    head: dict[str, Any], result: Result, unit: str | None, participant: str | None
) -> list[ExplanationSection]:
    """Empty for a unit that is in the day, or was never offered. A backtest's day has no `version`."""
    if unit is None or unit in result.units:
        return []
    with reading_market(head["market"]) as (connection, market):
        stored = load_day(connection, market, head["day"], head["version"]) if "version" in head else None
        absence = why_absent(connection, market, head["day"], unit, stored, participant, result.warnings)
    if absence is None:
        return []
    facts = {"unit": unit, "absent": absence.cause, "at": absence.at}
    return [ExplanationSection(f"Why {unit} has no part in the day", [absence.text], facts)]


def _require_known(result: Result, unit: str | None, bus: str | None, where: str) -> None:
    for noun, name, known in (("unit", unit, result.units), ("bus", bus, result.prices.energy)):
        if name is not None:
            require_known(noun, name, known, where)


def _head(day: StoredDay | PublishedDay) -> dict[str, Any]:
    return {"market": day.settings.name, "day": day.calendar.day, "version": day.version}


def _print(head: dict[str, Any], title: str, sections: list[ExplanationSection], output_format: str) -> None:
    if output_format == "json":
        print_json(head | {"sections": [section.to_dict() for section in sections]})
    elif output_format == "csv":
        print_csv(COLUMNS, (row for section in sections for row in section.rows()))
    else:
        say(*paragraph(title), *(line for section in sections for line in ("", *section.lines())))


def _with_ranges(case: Case, result: Result) -> Result:
    with ProgressDisplay() as progress:
        ranged = with_ranges(case, result, progress)
    warn(*ranged.warnings[len(result.warnings) :])
    return ranged


def _sections(
    day: "ClearedDay", t: int | None, unit: str | None, bus: str | None, everything: bool
) -> list[ExplanationSection]:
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
