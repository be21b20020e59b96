"""Storing demand records: new ones, corrections of those already there, and withdrawals."""

import math
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from functools import cache, partial
from itertools import chain, groupby, islice
from operator import attrgetter
from typing import TYPE_CHECKING, NamedTuple

from sqlalchemy import Connection

from market_engine.intake.limits import MOST_SERIES_PERIODS
from market_engine.market.calendar import Span, each_day
from market_engine.market.demand import DemandRecord
from market_engine.market.errors import InputError
from market_engine.market.limits import MOST_STORED_MW
from market_engine.market.names import OPERATOR, SYSTEM_BUS
from market_engine.market.positions import Position
from market_engine.market.receipts import Difference
from market_engine.market.remedies import Action, Option
from market_engine.market.values import figure, name_problems, shown
from market_engine.market.words import counted
from market_engine.operation.access.names import twin_participants
from market_engine.operation.access.permission import (
    NotPermitted,
    TooLate,
)
from market_engine.operation.access.trading_limits import demand_over_limit, record_demand
from market_engine.operation.exchange import Change, Receipt
from market_engine.operation.inputs.bus_names import stray_buses
from market_engine.operation.inputs.changes import (
    DEMAND_PERIODS,
    LOAD_DAYS,
    CheckedChange,
    over_days,
    with_event,
)
from market_engine.operation.inputs.differences import series_differences
from market_engine.operation.inputs.gates import Gates
from market_engine.operation.inputs.network import flow_based_zones
from market_engine.operation.inputs.periods import Calendars, as_records, cut_into_periods, day_records
from market_engine.operation.wording import days_text, load_text, periods_text
from market_engine.store.access.participants import list_participants
from market_engine.store.day import days
from market_engine.store.inputs import demand
from market_engine.store.inputs.demand import PeriodDemand
from market_engine.store.inputs.networks import network_by_id, network_ids, networks_in_span

if TYPE_CHECKING:
    from market_engine.intake.timeseries.forms import Series

_MOST_WARNINGS = 20
MOST_LOADS = 10_000
"""At how many buses a participant may itself send demand."""


class LoadRecords(NamedTuple):
    """One participant's demand at one bus, in order of time. `place` says where in a file, for errors.

    `row_at` gives the same for the record at an instant.
    """

    participant: str
    bus: str
    records: Iterable[DemandRecord]
    place: str = ""
    row_at: Callable[[datetime], str] = lambda instant: ""


@dataclass
class _DemandEdit:
    """What is to change in one participant's demand at one bus. A correction is both retired and added.

    `kept` are the stored records in the gaps between those that were sent. A new load's `source_id` is 0.
    """

    participant: str
    bus: str
    source_id: int
    added: list[PeriodDemand] = field(default_factory=list)
    retired: list[PeriodDemand] = field(default_factory=list)
    kept: list[PeriodDemand] = field(default_factory=list)
    unchanged: int = 0


def loads_in(
    file: str, series: Sequence["Series"], participant: str | None, bus: str | None, sender: str | None = None
) -> list[LoadRecords]:
    """The loads of a file. A `participant` or `bus` takes the place of the file's own, if it has only one.

    A load that names no participant is the `sender`'s.
    """
    for column, given in (("participant", participant), ("bus", bus)):
        names = {each.key[column] for each in series}
        if given and len(names) > 1:
            raise InputError(
                f"{file} has {len(names):,} names under {column!r}, so {Option(column)} cannot stand for"
                f" them. Leave it out, or choose one with {Option('where', column + '=NAME')}."
            )
        if column == "participant" and len(names) > 1 and "" in names:
            place = next(each.place for each in series if not each.key[column])
            raise InputError(f"{file}, {place}: participant is empty")
    if sum(len(each.values) for each in series) > MOST_SERIES_PERIODS:
        raise InputError(f"{file}: covers more than the limit of {MOST_SERIES_PERIODS:,} periods; split it")
    return [
        LoadRecords(
            participant or each.key["participant"] or sender or "load",
            bus or each.key["bus"] or SYSTEM_BUS,
            each.records(),
            f"{file}, {each.place}: " if any(each.key.values()) else "",
            partial(_row_at, file, each),
        )
        for each in series
    ]


def _row_at(file: str, series: "Series", instant: datetime) -> str:
    return f"{file}, {series.place_at(instant)}: "


def import_demand(
    change: Change,
    records: Iterable[DemandRecord],
    participant: str = "load",
    bus: str = SYSTEM_BUS,
    amend: str | None = None,
) -> Receipt:
    return plan_loads(change, [LoadRecords(participant, bus, records)], amend).store(change)


def plan_loads(
    change: Change,
    loads: Sequence[LoadRecords],
    amend: str | None = None,
    *,
    participant: str | None = None,
    of_a_case: bool = False,
) -> CheckedChange:
    """Check demand records, to be stored under one event. Those that are already stored change nothing.

    `participant` is whoever asks, and may then give only its own; `None` is the operator.
    Loads `of_a_case` may be of any size that a case may have.
    """
    connection, market, _ = change
    gates = Gates(change, amend, participant)
    _check_names(change, loads, participant)
    calendars, sources = Calendars.of_market(connection, market), demand.list_sources(connection, market.id)
    known, edits = {name: k for k, name in demand.source_names(connection, market.id).items()}, []
    own, buyers = {name for name in known if name[0] == participant}, {load.participant for load in loads}
    if participant and (count := len(own.union(load[:2] for load in loads))) > max(len(own), MOST_LOADS):
        raise InputError(
            f"You would have demand at {count:,} buses; the limit is {MOST_LOADS:,}."
            " The operator can import more."
        )
    for buyer, bus, records, *_ in loads:
        edits.append(_DemandEdit(buyer, bus, known.get((buyer, bus), 0)))
        _compare(change, edits[-1], cut_into_periods(records, calendars))
    sent = [(load, edit) for load, edit in zip(loads, edits, strict=True) if edit.added]
    unchanged, gaps = sum(edit.unchanged for edit in edits), _kept_in_gaps(edits)
    if not sent:
        message = f"Nothing changed: {counted(unchanged, 'period')} already stored"
        return CheckedChange(Receipt(message, warnings=gaps), participants=buyers)
    _check_buses(change, sent)
    edits, moved = [edit for _, edit in sent], _moved(change, edits, sources)
    counts = {"corrected": sum(len(edit.retired) for edit in edits), "already stored": unchanged}
    message = f"Stored {_subject(edits)}" + "".join(f"; {n:,} {what}" for what, n in counts.items() if n)
    touched = _days_of(edits)
    if moved:
        message += f". It replaces {_subject(moved)}"
    warnings = [*gaps, *(() if participant else _double_counting_warnings(loads, sources, touched))]
    if participant:
        gates.reason(gates.closed(touched))
        _check_limits(change, participant, sent, moved)
    if not of_a_case:
        _check_sizes(sent)
    plan = _plan(
        change, "demand_imported", message, [*edits, *moved], gates, amend, by_operator=not participant
    )
    warnings += _gap_warnings(change, edits, calendars) if participant else ()
    return replace(plan, participants=buyers).warning(*warnings)


def plan_demand_withdrawal(
    change: Change, participant: str, bus: str, first: date | None, last: date | None, amend: str | None
) -> CheckedChange:
    """Take back a load's records: with no `first` day, only on days that are still open."""
    connection, market, _ = change
    sources = {(s.participant, s.bus): s for s in demand.list_sources(connection, market.id)}
    if not (source := sources.get((participant, bus))):
        known = ", ".join(load_text(*name) for name in list(sources)[:10]) or "nobody"
        raise InputError(f"There is no demand for {load_text(participant, bus)}. There is some for {known}.")
    gates = Gates(change, amend)
    records = demand.records_in_force(
        connection, source.id, first or source.first_day, last or source.last_day
    )
    if first is None:
        closed = gates.closed({record.day for record in records})
        records = [record for record in records if record.day not in closed]
    if not records:
        return CheckedChange(Receipt("Nothing changed: there is no demand on those days"))
    edits = [_DemandEdit(participant, bus, source.id, retired=records)]
    return _plan(change, "demand_withdrawn", f"Withdrew {_subject(edits)}", edits, gates, amend)


def plan_load_removal(
    view: Change, owner: str, bus: str, span: Span, participant: str | None
) -> CheckedChange:
    """Set a load to zero on a day, or from a day on. A gap would only be filled in again at the gate."""
    connection, market, _ = view
    sources = [s for s in demand.list_sources(connection, market.id) if participant in (None, s.participant)]
    if not (source := next((s for s in sources if (s.participant, s.bus) == (owner, bus)), None)):
        raise InputError(f"There is no demand for {load_text(owner, bus)}.")
    if not (first := span.first_day):
        raise InputError("Say from which day to remove it.")
    last, calendars = span.last_day or max(first, source.last_day), Calendars.of_market(connection, market)
    zeros = (day_records(own, [0.0] * own.periods) for own in map(calendars.of, each_day(first, last)))
    plan = plan_loads(view, [LoadRecords(owner, bus, chain.from_iterable(zeros))], participant=participant)
    if span.last_day and last >= source.last_day:
        return plan.warning(
            "no demand is stored for later days, so they have none either, until you send some"
        )
    return plan


def recut_demand(change: Change, event_id: int) -> None:
    """Fit the records to the market's new periods or time zone, but for days that keep their calendar."""
    connection, market, _ = change
    stored = days.days_between(connection, market.id)
    kept, calendars = {day.day for day in stored if day.keeps_calendar}, Calendars(market.settings, stored)
    for source in demand.list_sources(connection, market.id):
        records = demand.records_in_force(connection, source.id, source.first_day, source.last_day)
        loose = [record for record in records if record.day not in kept]
        retiring = demand.retirements(connection, {source.id: loose})
        recut = cut_into_periods(as_records(loose), calendars)
        demand.write_records(connection, event_id, retiring, {source.id: recut})


def _compare(change: Change, edit: _DemandEdit, periods: Iterable[PeriodDemand]) -> None:
    """Sort records into added, corrected and unchanged, a month at a time so as to bound memory."""
    since = None
    for _, of_month in groupby(periods, lambda record: (record.day.year, record.day.month)):
        month = list(of_month)
        since = since or month[0]
        old = demand.records_in_force(change.connection, edit.source_id, since.day, month[-1].day)
        by_period = {(record.day, record.period): record for record in old}
        for record in month:
            was = by_period.pop((record.day, record.period), None)
            is_in_place = was and was.starts_at == record.starts_at
            if (
                was
                and is_in_place
                and math.isclose(was.demand_mw, record.demand_mw, rel_tol=1e-12, abs_tol=1e-9)
            ):
                edit.unchanged += 1
                continue
            edit.added.append(record)
            if was:
                edit.retired.append(was)
        edit.kept += (record for at, record in by_period.items() if since[:2] < at < month[-1][:2])
        since = month[-1]


def _kept_in_gaps(edits: Sequence[_DemandEdit]) -> list[str]:
    def of(edit: _DemandEdit) -> Iterator[str]:
        for day, records in groupby(edit.kept, attrgetter("day")):
            periods = periods_text([record.period for record in records])
            whose = load_text(edit.participant, edit.bus)
            yield f"the demand stored earlier for {whose} still holds in {periods} of {day}"

    return list(islice(chain.from_iterable(map(of, edits)), _MOST_WARNINGS))


def _moved(
    change: Change, edits: Sequence[_DemandEdit], sources: Sequence[demand.DemandSource]
) -> list[_DemandEdit]:
    """The records to retire where a buyer's demand comes again with buses, or again without."""
    sent = {(edit.participant, edit.bus) for edit in edits}
    periods: defaultdict[tuple[str, bool], set[tuple[date, int]]] = defaultdict(set)
    others = [source for source in sources if (source.participant, source.bus) not in sent]
    wanted = {(source.participant, source.bus != SYSTEM_BUS) for source in others}
    for edit in edits:
        if (key := (edit.participant, edit.bus == SYSTEM_BUS)) in wanted:
            periods[key].update(record[:2] for record in edit.added)
    moved = []
    for source in others:
        if new := periods.get((source.participant, source.bus != SYSTEM_BUS)):
            span = Span(first := min(new)[0], last := max(new)[0])
            if any(
                SYSTEM_BUS in grid.buses
                for grid in networks_in_span(change.connection, change.market.id, span)
            ):
                continue  # a grid's bus of that name is one like any other
            old = demand.records_in_force(change.connection, source.id, first, last)
            if retired := [record for record in old if record[:2] in new]:
                moved.append(_DemandEdit(source.participant, source.bus, source.id, retired=retired))
    return moved


def _days_of(edits: Sequence[_DemandEdit]) -> list[date]:
    return sorted({record.day for edit in edits for record in edit.added or edit.retired})


def _only(names: Iterable[str]) -> str | None:
    distinct = set(names)
    return distinct.pop() if len(distinct) == 1 else None


def _subject(edits: Sequence[_DemandEdit]) -> str:
    periods = counted(sum(len(edit.added or edit.retired) for edit in edits), "period")
    whose = load_text(edits[0].participant, edits[0].bus)
    if len(edits) > 1:
        whose = f"{len(edits):,} loads of {counted(len({edit.participant for edit in edits}), 'participant')}"
    return f"{periods} of demand for {whose}, on {days_text(_days_of(edits))}"


def _plan(
    view: Change,
    kind: str,
    message: str,
    edits: Sequence[_DemandEdit],
    gates: Gates,
    amend: str | None,
    by_operator: bool = False,
) -> CheckedChange:
    """Plan the edits. Filling a gap needs no reason, unless the day was settled without those records."""
    market, touched = view.market, _days_of(edits)
    settled = gates.settled(touched)
    closed = gates.closed({*settled, *(record.day for edit in edits for record in edit.retired)})
    if closed and not amend:
        raise TooLate(
            f"This would change the demand of {days_text(list(closed))}, and {closed[min(closed)]}. Nothing"
            f" was stored. To correct it, add {Option('amend', 'REASON')}.",
            min(closed),
        )
    retiring = demand.retirements(view.connection, {edit.source_id: edit.retired for edit in edits})
    added, replaced = sum(len(edit.added) for edit in edits), sum(len(edit.retired) for edit in edits)

    def write(connection: Connection, event_id: int) -> None:
        new = [(edit.participant, edit.bus) for edit in edits if not edit.source_id]
        new_ids = demand.add_sources(connection, market.id, new)
        records = {edit.source_id or new_ids[edit.participant, edit.bus]: edit.added for edit in edits}
        demand.write_records(connection, event_id, retiring, records)
        if by_operator:
            record_demand(
                connection, market.id, {e.participant for e in edits}, Span(touched[0], touched[-1])
            )

    plan = with_event(
        kind,
        message,
        write,
        settled=settled,
        participant=_only(edit.participant for edit in edits),
        bus=_only(edit.bus for edit in edits),
        **over_days(touched),
        added=added,
        replaced=replaced,
        reason=gates.reason(closed),
    )
    load_days = sum(len(_days_of([edit])) for edit in edits)
    plan = plan.showing(chain.from_iterable(map(_differences, edits)))
    return replace(plan, counts={DEMAND_PERIODS: max(added, replaced), LOAD_DAYS: load_days})


def _differences(edit: _DemandEdit) -> Iterator[Difference]:
    by_day: dict[date, tuple[date, float, dict[int, float], dict[int, float]]] = {}
    for side, records in enumerate((edit.retired, edit.added)):
        for day, period, _, minutes, mw in records:
            by_day.setdefault(day, (day, minutes / 60, {}, {}))[2:][side][period] = mw
    whose = load_text(edit.participant, edit.bus)
    return series_differences(whose, [by_day[day] for day in sorted(by_day)], "Demand")


def _gap_warnings(change: Change, edits: Sequence[_DemandEdit], calendars: Calendars) -> list[str]:
    """Warnings of days with gaps, which would be filled in at the gate."""
    warnings = []
    for edit in edits:
        first, last = edit.added[0].day, edit.added[-1].day
        counts = Counter(
            r.day for r in demand.records_in_force(change.connection, edit.source_id, first, last)
        )
        counts.update(record.day for record in edit.added)
        counts.subtract(record.day for record in edit.retired)
        if short := [day for day in each_day(first, last) if counts[day] < calendars.of(day).periods]:
            whose = load_text(edit.participant, edit.bus)
            warnings.append(
                f"the demand of {whose} has gaps on {days_text(short)}. At the gate they are filled in"
                " from its last complete day, or else with zero"
            )
    return warnings[:_MOST_WARNINGS]


def _check_names(change: Change, loads: Sequence[LoadRecords], asker: str | None) -> None:
    if problems := [load.place + why for load in loads for why in name_problems(load, "participant", "bus")]:
        raise InputError(*problems[:_MOST_WARNINGS])
    if others := [load for load in loads if asker not in (None, load.participant)]:
        raise NotPermitted(
            *(f"{load.place}participant must be {shown(asker)}" for load in others[:_MOST_WARNINGS])
        )
    if reserved := [load for load in loads if load.participant == OPERATOR]:
        raise InputError(
            f"{reserved[0].place}The participant {OPERATOR!r} is reserved for rounding and congestion rent."
        )
    known = set(list_participants(change.connection, change.market.id))
    if twins := twin_participants((load.participant for load in loads), known):
        load = next(load for load in loads if load.participant in twins)
        raise InputError(f"{load.place}participant {twins[load.participant]}")


def _check_buses(change: Change, sent: Sequence[tuple[LoadRecords, _DemandEdit]]) -> None:
    """Refuse a load at a bus that the grid of one of its days lacks."""
    connection, market, _ = change
    touched = _days_of([edit for _, edit in sent])
    turns = network_ids(connection, market.id, Span(touched[0], touched[-1]))
    grids = {one: network_by_id(connection, one) for one in set(turns.values())}
    starts, problems = list(turns), []
    zones_in = cache(partial(flow_based_zones, connection, market, asked={load.bus for load, _ in sent}))
    for load, edit in sent:
        own = dict.fromkeys(turns[starts[bisect_right(starts, day) - 1]] for day in _days_of([edit]))
        span = Span(min(days := _days_of([edit]) or touched), max(days))
        zones = zones_in(span) if None in own else set()
        if why := stray_buses((grids[one] for one in own), [load.bus], zones).get(load.bus):
            if load.bus == SYSTEM_BUS:
                why = (
                    f"The market has a network, so say with {Option('bus')}, or in a `bus` column, where"
                    " this demand is."
                )
            problems.append((load.place or load.row_at(edit.added[0].starts_at)) + why)
            if len(problems) == _MOST_WARNINGS:
                break
    if problems:
        raise InputError(*problems)


def _check_sizes(sent: Sequence[tuple[LoadRecords, _DemandEdit]]) -> None:
    for load, edit in sent:
        if record := next((each for each in edit.added if abs(each.demand_mw) > MOST_STORED_MW), None):
            raise InputError(
                f"{load.row_at(record.starts_at)}demand is {figure(record.demand_mw)} MW in period"
                f" {record.period} of {record.day}, but the market takes no more than {MOST_STORED_MW:,.0f}"
            )


def _check_limits(
    change: Change,
    participant: str,
    sent: Sequence[tuple[LoadRecords, _DemandEdit]],
    moved: Sequence[_DemandEdit],
) -> None:
    changes: defaultdict[date, Position] = defaultdict(Position)
    for edit in (*(edit for _, edit in sent), *moved):
        for sign, records in ((1, edit.added), (-1, edit.retired)):
            for record in records:
                changes[record.day].add_demand(record.period, record.demand_mw, sign)
    if excess := demand_over_limit(change.connection, change.market, participant, changes):
        day, side, period, why = excess
        there = (
            (load, record) for load, edit in sent for record in edit.added if record[:2] == (day, period)
        )
        load, record = (max if side == "buy" else min)(there, key=lambda each: each[1].demand_mw)
        raise InputError(load.row_at(record.starts_at) + why)


def _double_counting_warnings(
    loads: Sequence[LoadRecords], sources: Sequence[demand.DemandSource], touched: Sequence[date]
) -> list[str]:
    """A warning if named loads may repeat demand that was imported earlier with no names."""
    names = {load[:2] for load in loads}
    known = {(source.participant, source.bus): source for source in sources}
    unnamed = known.get(("load", SYSTEM_BUS))
    is_replaced = any(load.participant == "load" for load in loads)
    if not unnamed or is_replaced or not names.isdisjoint(known) or not any(load.place for load in loads):
        return []
    if touched[-1] < unnamed.first_day or unnamed.last_day < touched[0]:
        return []
    undo = Action("demand withdraw")
    return [f"this adds to the demand stored for `load` on those days; {undo} takes that back"]
