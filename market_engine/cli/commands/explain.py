"""`explain`: why a price, a schedule or a payment is what it is."""

from collections.abc import Collection
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click

from market_engine.cli.opening import open_exchange
from market_engine.cli.options import DAY, DayArgument, all_option, examples, format_option, market_option
from market_engine.cli.output import print_csv, print_json, say, warn
from market_engine.cli.progress import ProgressDisplay
from market_engine.cli.reading import (
    period_index,
    period_option,
    version_option,
    viewer_of,
    viewer_options,
)
from market_engine.cli.real_time_options import read_real_time, real_time_option
from market_engine.cli.studying import (
    backtest_options,
    read_replayed,
    require_one_view,
)
from market_engine.market.case import Case
from market_engine.market.errors import InputError
from market_engine.market.names import OPERATOR
from market_engine.market.nearest import require_known
from market_engine.market.publication import PublishedDay, PublishedDispatch
from market_engine.market.result import Result
from market_engine.market.settings import Market
from market_engine.operation.access.disclosure import read_published
from market_engine.operation.day.absence import Absence, own_absence, why_absent
from market_engine.operation.day.price_ranges import with_ranges
from market_engine.operation.exchange import Exchange
from market_engine.reporting.day.published import published_context
from market_engine.reporting.day.stored import day_to_explain
from market_engine.reporting.explain.section import COLUMNS, ExplanationSection
from market_engine.reporting.format.layout import paragraph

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
@real_time_option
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
    real_time: bool,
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
    is_restricted, everything = public or participant is not None, everything or output_format != "table"
    require_one_view(backtest, rule, version, is_restricted, ranges)
    if public and unit is not None:
        raise InputError("A unit is explained only to its owner, so --unit needs --participant.")
    if real_time:
        view_of = (market_name, version, backtest, rule, participant, public, ranges)
        return _in_real_time(
            read_real_time(day, *view_of, with_case=True), period, unit, bus, everything, output_format
        )
    with open_exchange() as exchange:
        if backtest is not None:
            view = read_replayed(exchange, backtest, market_name, day, rule)
            market, date = exchange.market(view.identity["market"]), view.calendar.day
        else:
            market = exchange.market(market_name)
            date = day.resolve(market.settings.timezone)
            if is_restricted:
                viewer = viewer_of(exchange, market, participant, public)
                found = exchange.read(read_published, market, viewer, date, version, with_case=True)
                sections = _for_viewer(exchange, market, found, period, unit, bus, everything)
                head = {"market": market.name, "day": date, "version": found.version}
                return _print(head, published_context(found).title, sections, output_format)
            view = exchange.read(day_to_explain, market, date, version)
        warn(*view.warnings)
        case, result, t = view.case, view.result, period_index(period, view.calendar)
        for name in view.forfeited_units:
            if unit in (None, name):
                warn(f"{name} has since lost its uplift, as its meter showed too little delivered")
        if unit is not None and unit not in result.units:
            absence = exchange.read(why_absent, market, date, unit, view.stored, None, result.warnings)
            if absence:
                return _print(view.identity, view.context.title, _absent(unit, absence), output_format)
    assert case
    _require_known(unit, result.units, bus, result.prices.energy, f"on {date}")
    # A day from before there were certificates is small, but on a network has no range for each bus.
    is_older = result.certificate is None and bool(result.price_ranges and case.has_network)
    if t is not None and (ranges or is_older or (backtest is not None and not case.has_network)):
        result = _with_ranges(case, result)
    cleared = ClearedDay(case, result, view.context, view.uplift_policy, view.forfeited_units)
    sections = _sections(cleared, t, unit, bus, everything)
    return _print(view.identity, view.context.title, sections, output_format)


def _in_real_time(
    day: PublishedDispatch,
    period: int | None,
    unit: str | None,
    bus: str | None,
    everything: bool,
    output_format: str,
) -> None:
    from market_engine.reporting.day.real_time_view import context_of
    from market_engine.reporting.explain.real_time import explain_real_time

    dispatch = day.dispatch
    _require_known(unit, dispatch.units, bus, dispatch.prices, f"in real time on {dispatch.calendar.day}")
    t = period_index(period, replace(dispatch.calendar, periods=dispatch.periods))
    sections = explain_real_time(day, t, unit, bus, everything=everything)
    _print(dict(day.identity), context_of(day).title, sections, output_format)


def _for_viewer(
    exchange: Exchange,
    market: Market,
    day: PublishedDay,
    period: int | None,
    unit: str | None,
    bus: str | None,
    everything: bool,
) -> list[ExplanationSection]:
    """The explanation that a participant or the public may see."""
    from market_engine.reporting.explain.published import explain_published

    date = day.calendar.day
    if unit is not None and unit not in day.result.units:
        absence = exchange.read(own_absence, market, day, unit)
        if absence:
            return _absent(unit, absence)
    where = f"on {date}" if unit is None else f"of {day.participant or OPERATOR} on {date}"
    _require_known(unit, day.result.units, bus, day.result.prices.energy, where)
    return explain_published(day, period_index(period, day.calendar), unit, bus, everything=everything)


def _absent(unit: str, absence: Absence) -> list[ExplanationSection]:
    facts = {"unit": unit, "absent": absence.cause, "at": absence.at}
    return [ExplanationSection(f"Why {unit} has no part in the day", [absence.text], facts)]


def _require_known(
    unit: str | None, units: Collection[str], bus: str | None, buses: Collection[str], where: str
) -> None:
    for noun, name, known in (("unit", unit, units), ("bus", bus, buses)):
        if name is not None:
            require_known(noun, name, known, where)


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
