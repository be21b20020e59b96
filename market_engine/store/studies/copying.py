"""Copying a market's inputs into a new one, in which no day is frozen.

What came too late for a frozen day must not count for it in the copy, so each kind of input is corrected
for those days. Whatever is added to the copy afterwards then counts for every day.
"""

from collections.abc import Callable, Mapping
from datetime import date, timedelta
from itertools import groupby
from typing import Any

from sqlalchemy import ColumnElement, Connection, Select, Table, exists, func, literal, null, select

from market_engine.market.calendar import ONE_DAY, Span
from market_engine.store.access.participants import enrol, list_participants
from market_engine.store.access.trading_limits import (
    load_entered_units,
    load_limits,
    save_entered_units,
    save_limits,
)
from market_engine.store.billing.meters import copy_actuals
from market_engine.store.day.days import days_between, save_day
from market_engine.store.db.bulk import batches
from market_engine.store.inputs.availability import outages_in_force
from market_engine.store.inputs.bids import bid_ids_for_day
from market_engine.store.inputs.demand import list_sources
from market_engine.store.inputs.interfaces import interface_set_ids
from market_engine.store.inputs.networks import network_ids
from market_engine.store.inputs.register import load_register, save_register
from market_engine.store.tables.inputs import (
    bids,
    demand_records,
    demand_sources,
    interface_sets,
    market_days,
    networks,
)
from market_engine.store.tables.units import forecasts, outages

_NEARBY = timedelta(days=2)
"""How far a market day can lie from its instants in UTC."""

_IdsInForce = Callable[[Connection, int, Span], Mapping[date, int | None]]


class InputCopier:
    """Copies one market's inputs into another. Every new row is dated by the one event."""

    def __init__(self, connection: Connection, source_id: int, market_id: int, event_id: int) -> None:
        self._connection, self._source_id, self._market_id = connection, source_id, market_id
        self._own: dict[str, Any] = {"market_id": market_id, "event_id": event_id}
        self._days = days_between(connection, source_id)
        self._frozen_by = {day.day: day.frozen_by_event_id for day in self._days if day.frozen_by_event_id}

    def copy(self) -> None:
        connection, market_id = self._connection, self._market_id
        enrol(connection, market_id, set(list_participants(connection, self._source_id)) - {"operator"})
        save_limits(connection, market_id, load_limits(connection, self._source_id))
        save_entered_units(connection, market_id, load_entered_units(connection, self._source_id))
        if register := load_register(connection, self._source_id).units:
            save_register(connection, market_id, self._own["event_id"], register)
        for day in self._days:
            if day.case_terms:
                save_day(connection, market_id, day.calendar, None, case_terms=day.case_terms)
        self._bids()
        self._demand()
        self._dated(networks, "lines", network_ids)
        self._dated(interface_sets, "interfaces", interface_set_ids)
        self._outages()
        self._forecasts()
        copy_actuals(connection, self._source_id, market_id, self._own["event_id"])

    def _bids(self) -> None:
        connection, b = self._connection, bids.c
        self._rows(bids, b.market_id == self._source_id)
        last_event_id = connection.scalar(select(func.max(b.event_id)).where(b.market_id == self._source_id))
        for day, frozen_by in self._frozen_by.items():
            if frozen_by >= (last_event_id or 0):
                continue
            then, now = (
                bid_ids_for_day(connection, self._source_id, day, late_too=late) for late in (False, True)
            )
            for ids, changes in (
                ([bid_id for unit, bid_id in then.items() if now.get(unit) != bid_id], {}),
                ([bid_id for unit, bid_id in now.items() if unit not in then], {"offer": None}),
            ):
                for some in batches(ids):
                    self._rows(bids, b.id.in_(some), first_day=day, last_day=day, **changes)

    def _demand(self) -> None:
        r = demand_records.c
        for source in list_sources(self._connection, self._source_id):
            row = source._asdict() | {"market_id": self._market_id}
            del row["id"]
            new_id = self._connection.scalar(demand_sources.insert().returning(demand_sources.c.id), row)
            in_force = (r.source_id == source.id) & r.replaced_by_event_id.is_(None)
            self._rows(demand_records, in_force, source_id=new_id)

    def _dated(self, table: Table, document: str, ids_of: _IdsInForce) -> None:
        """Copy grids or interfaces. Settled days get rows of their own, where they would otherwise differ."""
        connection, n = self._connection, table.c
        old_ids, new_ids = (
            select(n.id).where(n.market_id == each).order_by(n.id)
            for each in (self._source_id, self._market_id)
        )
        self._rows(table, n.market_id == self._source_id)
        source_of = dict(zip(connection.scalars(new_ids).all(), connection.scalars(old_ids), strict=True))
        if not (settled := [day.day for day in self._days if day.version]) or not source_of:
            return
        then = ids_of(connection, self._source_id, Span(settled[0], settled[-1]))
        now = {day: ids_of(connection, self._market_id, Span(day, day))[day] for day in settled}
        differing = [day for day in settled if then[day] != source_of.get(now[day])]
        for (row_id, _), run in groupby(
            enumerate(differing), lambda at: (then[at[1]], at[1] - at[0] * ONE_DAY)
        ):
            days = [day for _, day in run]
            span = {"first_day": days[0], "last_day": days[-1]}
            if row_id is None:
                connection.execute(table.insert(), self._own | span | {document: "[]"})
            else:
                self._rows(table, n.id == row_id, **span)

    def _outages(self) -> None:
        """Copy each outage as one row for every day on which it begins or ceases to count."""
        query = select(outages).where(outages.c.market_id == self._source_id)
        rows = self._connection.execute(query.order_by(outages.c.number, outages.c.id)).all()
        for _, group in groupby(rows, lambda row: row.number):
            own = list(group)
            first, last = own[0].starts_at.date() - _NEARBY, own[0].ends_at.date() + _NEARBY
            frozen = [day for day in self._frozen_by if first <= day <= last]
            turns = {date.min, *(row.first_day or date.min for row in own), *frozen}
            turns |= {day + ONE_DAY for day in frozen}
            states = (
                (day, bool(outages_in_force(own, day, self._frozen_by.get(day)))) for day in sorted(turns)
            )
            for counts, days in groupby(states, lambda state: state[1]):
                day = next(days)[0]
                self._rows(
                    outages,
                    outages.c.id == own[0].id,
                    cancels=not counts,
                    first_day=None if day == date.min else day,
                    amends=False,
                )

    def _forecasts(self) -> None:
        f, d = forecasts.c, market_days.c
        came_late = exists().where(
            d.market_id == f.market_id, d.day == f.day, d.frozen_by_event_id < f.event_id
        )
        self._rows(forecasts, (f.market_id == self._source_id) & (f.amends | ~came_late))

    def _rows(self, table: Table, which: ColumnElement[bool], **changes: Any) -> None:
        """Copy rows with these changes. Their order is kept, since a later row replaces an earlier one."""
        values: Mapping[str, Any] = self._own | changes
        columns = [column for column in table.columns if column.name != "id"]
        given = {
            name: null() if v is None else literal(v, table.c[name].type)
            for name, v in values.items()
            if name in table.c
        }
        query: Select = select(*(given.get(column.name, column) for column in columns))
        query = query.where(which).order_by(*table.primary_key.columns)
        self._connection.execute(table.insert().from_select(columns, query))
