"""Importing a market's grid, and the contingencies that hold on it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from itertools import islice

from sqlalchemy import Connection

from market_engine.intake.problems import FilePath
from market_engine.market.calendar import Span
from market_engine.market.case import Case
from market_engine.market.errors import InputError
from market_engine.market.names import ELECTRICITY, SYSTEM_BUS
from market_engine.market.network import Line
from market_engine.market.remedies import Action, Option
from market_engine.market.settings import Market
from market_engine.market.validation.network import contingency_problems, line_problems
from market_engine.market.values import shown, twin_problems
from market_engine.market.words import counted
from market_engine.operation.access.permission import owners_of_units
from market_engine.operation.exchange import Change, Exchange, Receipt
from market_engine.operation.inputs.bus_names import lookalike_buses, unreached
from market_engine.operation.inputs.changes import CheckedChange, apply, with_event
from market_engine.operation.inputs.gates import Gates
from market_engine.operation.inputs.interface_fit import misfits
from market_engine.operation.inputs.periods import day_calendar
from market_engine.operation.inputs.reserves import stray_zones
from market_engine.operation.inputs.standing_bids import coming_bids, first_coming_day, standing_bids
from market_engine.operation.wording import days_text, differences, differences_text, load_text
from market_engine.store.access.positions import has_demand
from market_engine.store.day import days
from market_engine.store.inputs import networks
from market_engine.store.inputs.demand import list_sources
from market_engine.store.inputs.interfaces import interface_set_ids, interfaces_by_id, weighed_buses
from market_engine.store.inputs.networks import Network
from market_engine.store.inputs.register import load_register

_MOST_NAMED = 10


def import_network_file(
    exchange: Exchange, market: Market, path: FilePath, span: Span, amend: str | None = None
) -> Receipt:
    from market_engine.intake.lines import read_grid

    with exchange.database.reading() as connection:
        periods = periods_of_span(connection, market, span)
    grid = read_grid(path, periods, market.settings.currency)
    return apply(
        exchange,
        market,
        lambda view: plan_network(view, grid.lines, span, amend, grid.lone_buses, grid.places, grid.carriers),
    )


def plan_network(
    change: Change,
    lines: Sequence[Line],
    span: Span | None = None,
    amend: str | None = None,
    lone_buses: Iterable[str] = (),
    places: Mapping[str, str] | None = None,
    carriers: Mapping[str, str] | None = None,
) -> CheckedChange:
    """The lines take the place of all before them on the days of `span`: by default, unsettled ones.

    `places` gives each line's file and row, for errors.
    """
    connection, market, _ = change
    span = span or Span()
    _validate(lines, periods_of_span(connection, market, span))
    new = Network(None, tuple(lines), frozenset(lone_buses), carriers or {})
    if not lines:  # a case knows such a grid's buses by their carriers alone
        new = Network(carriers=dict.fromkeys(sorted(new.buses), ELECTRICITY) | dict(new.carriers))
    _require_one_carrier_each(new, places or {})
    before = networks.network_for_day(connection, market.id, span.first_day)
    in_force = networks.network_ids(connection, market.id, span)
    grids = (networks.network_by_id(connection, one) for one in set(in_force.values()))
    same = {
        grid.id
        for grid in grids
        if grid.has_lines(lines) and (grid.buses, grid.carriers) == (new.buses, new.carriers)
    }
    if not (changed := {day: one for day, one in in_force.items() if one not in same}):
        return CheckedChange(
            Receipt(f"Nothing changed: the market already has these lines{span_suffix(span)}")
        )
    settled = Gates(change, amend).settled(changed) if span.first_day else []
    in_use = buses_in_use(connection, market, span)
    _require_no_unit_names(change, lines, before, places or {})
    _require_none_stranded(new, in_use)
    _require_interfaces_to_fit(change, new, span, places or {})
    registered = {
        e.bus: f"unit {shown(e.unit)}: " for e in load_register(connection, market.id).units.values()
    }
    warnings = [
        *_replaced_grids(change, span, changed),
        *lookalike_buses(lines, before.buses | in_use.keys()),
        *unreached({bus: at for bus, at in registered.items() if new.lacks(bus)}, new.buses),
        *unknown_contingencies(connection, market, lines),
        *stray_zones(connection, market, new.buses),
    ]
    plan = plan_sound_network(market, new, span, before, settled, amend if settled else None).warning(
        *warnings
    )
    if span.first_day or not days.kept_day_before(connection, market.id, date.max):
        return plan
    return replace(
        plan,
        receipt=plan.receipt._replace(message=f"{plan.receipt.message}. Settled days keep their own lines"),
    )


def plan_sound_network(
    market: Market,
    network: Network,
    span: Span,
    before: Network,
    settled: Sequence[date] = (),
    reason: str | None = None,
) -> CheckedChange:
    """For lines that need no checks, such as those of a valid case."""
    lines, buses = network.lines, len(network.buses)
    links = sum(line.kind == "link" for line in lines)
    counts = [counted(n, kind) for kind, n in (("line", len(lines) - links), ("link", links)) if n]
    was, now = ({line.name: line for line in own} for own in (before.lines, lines))
    changes = differences_text(differences(was, now)) if before.lines else ""
    message = f"Stored {' and '.join(counts) or 'no lines'} between {buses:,} buses{span_suffix(span)}"
    details = {"lines": len(lines), "links": links, "buses": buses, "changes": changes, "reason": reason}
    return with_event(
        "network_imported",
        f"{message}: {changes}" if changes else message,
        lambda connection, event_id: networks.add_network(connection, market.id, event_id, network, span),
        span.first_day,
        settled,
        **details,
    )


def contingencies_on(
    connection: Connection, market_id: int, listed: Sequence[str] | str, lines: Sequence[Line]
) -> Sequence[str] | str:
    """The listed contingencies, less lines that only the market's other grids have. Unknown names stay."""
    if isinstance(listed, str) or not (absent := set(listed).difference(line.name for line in lines)):
        return listed
    elsewhere = {line.name for line in _ever_imported(connection, market_id, absent)}
    return tuple(name for name in listed if name not in elsewhere)


def unknown_contingencies(
    connection: Connection, market: Market, lines: Sequence[Line] | None = None
) -> list[str]:
    """Warnings of contingencies that would stop a day on these lines: by default, the last imported."""
    if not (listed := market.settings.network.contingencies):
        return []
    if lines is None:
        if not (imports := networks.list_imports(connection, market.id)):
            return []
        lines = networks.network_by_id(connection, imports[-1].id).lines
    problems = list(contingency_problems(contingencies_on(connection, market.id, listed, lines), lines))
    return [f"no day clears until this is mended: {problem}" for problem in problems[:_MOST_NAMED]]


def _ever_imported(connection: Connection, market_id: int, names: set[str]) -> Iterator[Line]:
    missing = set(names)
    for one in reversed(networks.list_imports(connection, market_id)):
        found = [line for line in networks.network_by_id(connection, one.id).lines if line.name in missing]
        yield from found
        if not (missing := missing.difference(line.name for line in found)):
            return


def periods_of_span(connection: Connection, market: Market, span: Span) -> int | None:
    if span.last_day is None:
        return None
    return day_calendar(connection, market, span.last_day).periods


def _validate(lines: Sequence[Line], periods: int | None) -> None:
    problems = [problem for line in lines for problem in line_problems(line, periods=periods)]
    problems += twin_problems("lines", lines)
    if problems:
        raise InputError(*problems)
    # Only reactances of both signs can cancel, and then factorising the grid refuses it.
    if any(line.reactance < 0 for line in lines):
        from market_engine.clearing.network.grid import Grid

        Grid(Case(periods or 1, (), lines=lines))


def flow_based_zones(connection: Connection, market: Market, span: Span, asked: Iterable[str]) -> set[str]:
    """The buses that interfaces weigh, if any. If `asked` has others, also those in use or registered."""
    zones = weighed_buses(connection, market.id, span)
    if zones and not zones.issuperset(asked):
        registered = (entry.bus for entry in load_register(connection, market.id).units.values())
        zones |= {*buses_in_use(connection, market, Span(span.first_day)), *registered} - {SYSTEM_BUS}
    return zones


def buses_in_use(connection: Connection, market: Market, span: Span) -> dict[str, str]:
    """By bus, an offer or a load that is at it on some day of the span."""
    first, last = span.first_day or first_coming_day(connection, market), span.last_day
    bids = standing_bids(connection, market.id, last) if last else coming_bids(connection, market.id, first)
    users = {
        bus: f"{bid.offer.noun} {shown(bid.offer.name)}: "
        for bid in reversed(bids)
        for bus in (bid.offer.bus, *bid.offer.other_buses)
    }
    for source in list_sources(connection, market.id):
        if source.bus not in users and has_demand(connection, source.id, first, last or date.max):
            users[source.bus] = f"demand of {load_text(source.participant, source.bus)}: "
    return dict(sorted(users.items()))


def _require_none_stranded(network: Network, in_use: Mapping[str, str]) -> None:
    if network.buses and (problems := unreached(in_use, network.buses)):
        raise InputError(
            *problems[:-1],
            f"{problems[-1]} (Nothing was stored. Move or withdraw what is at such a bus, or begin these"
            f" lines later with {Option('from')}. A row with only from_bus declares a bus that has no line.)",
        )


def _require_one_carrier_each(network: Network, places: Mapping[str, str]) -> None:
    problems = []
    for line in network.lines if network.carriers else ():
        start, end = (network.carriers.get(bus, ELECTRICITY) for bus in (line.from_bus, line.to_bus))
        if start != end:
            where = places.get(line.name, f"line {shown(line.name)}")
            problems.append(f"{where}: joins {shown(start)} to {shown(end)}, which only a converter can")
    if problems:
        raise InputError(*problems)


def _require_interfaces_to_fit(
    change: Change, network: Network, span: Span, places: Mapping[str, str]
) -> None:
    turns = interface_set_ids(change.connection, change.market.id, days_to_check(change, span))
    for set_id in dict.fromkeys(turns.values()):
        if faults := list(islice(misfits(interfaces_by_id(change.connection, set_id), network), _MOST_NAMED)):
            # A fault has a row here only if it is about a line that the file has.
            rows = (places.get(fault.term[1] if fault.term else fault.interface) for fault in faults)
            raise InputError(
                *(f"{row or 'with these lines'}: {fault}" for row, fault in zip(rows, faults, strict=True)),
                f"Nothing was stored. Change the interfaces first, with {Action('interfaces import')} or"
                f" {Action('interfaces clear')}.",
            )


def days_to_check(change: Change, span: Span) -> Span:
    """The days of an import on which grid and interfaces must fit: if undated, those after the settled."""
    return span if span.first_day else Span(first_coming_day(change.connection, change.market))


def _require_no_unit_names(
    change: Change, lines: Sequence[Line], before: Network, places: Mapping[str, str]
) -> None:
    """Refuse a new line that has a unit's name, since an outage could then mean either."""
    taken = owners_of_units(change.connection, change.market.id).keys() - {line.name for line in before.lines}
    if names := [line.name for line in lines if line.name in taken]:
        raise InputError(
            *(
                f"{places.get(name, f'line {shown(name)}')}: has the name of a unit; choose another"
                for name in names
            )
        )


def _replaced_grids(change: Change, span: Span, changed: dict[date, int | None]) -> list[str]:
    """A warning if this import replaces those that were made for later days."""
    imports, replaced = networks.list_imports(change.connection, change.market.id), set(changed.values())
    starts = {one.span.first_day for one in imports if one.id in replaced and one.span.first_day in changed}
    later = sorted(day for day in starts if day and day != span.first_day)
    return [f"this replaces the lines imported for {days_text(later)}"] if later else []


def span_suffix(span: Span) -> str:
    """The end of a message that names an import's days. An undated import has none."""
    if span.last_day:
        return f", for {span.last_day}"
    return f", from {span.first_day} on" if span.first_day else ""
