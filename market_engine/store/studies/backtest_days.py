"""A backtest's days, written and read one at a time, so that memory does not grow with their number.

Each is stored as rows of its summary, for the views and for comparisons, and in full by `day_documents`.
"""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from functools import cache
from itertools import groupby
from operator import attrgetter, itemgetter
from typing import Any, NamedTuple

from sqlalchemy import Connection, Delete, Row, Select, Table, bindparam, select

from market_engine.market.backtests import Backtest
from market_engine.market.calendar import DayCalendar
from market_engine.market.carry_over import States
from market_engine.market.case import Case
from market_engine.market.day_summary import DaySummary, Earnings, Money, RealTimeTotals, Totals, UnitDay
from market_engine.market.dispatched_day import DispatchedDay
from market_engine.market.real_time import DispatchState
from market_engine.market.reserve_results import (
    product_totals,
    requirement_totals,
)
from market_engine.market.responder import Prices
from market_engine.market.result import Result
from market_engine.market.variants import rule_of
from market_engine.store.day.dispatch_documents import unpacked_dispatch
from market_engine.store.day.flows import with_every_flow
from market_engine.store.day.reserve_rows import Reserves, prices_by_bus, read_reserves, reserve_rows
from market_engine.store.db.bulk import insert_rows
from market_engine.store.db.codec import SERIES, codec_of, compact_json, record
from market_engine.store.db.documents import STATE
from market_engine.store.studies.day_documents import Documents, unpacked
from market_engine.store.tables.backtests import (
    RESERVE_TABLES,
    TABLES_OF_A_DAY,
    replayed_closings,
    replayed_days,
    replayed_documents,
    replayed_earnings,
    replayed_prices,
    replayed_units,
)


class Failure(NamedTuple):
    """A day that these rules could not clear."""

    day: date
    rules: tuple[str, ...]
    reason: str


class ReplayedDay(NamedTuple):
    """One day of a backtest in full. `rule` is a label, such as "ip:make_whole"."""

    backtest: Backtest
    rule: str
    calendar: DayCalendar
    case: Case
    result: Result
    uplift_policy: str
    uplift_paid: float
    dispatch: DispatchedDay | None = None


_ON = codec_of(Sequence[int])
_REAL_TIME_TOTALS, _DISPATCH_STATE = codec_of(RealTimeTotals), codec_of(DispatchState)
_DETAILS = record(
    DaySummary,
    without=(
        *("calendar", "rule", "uplift_policy", "money", "prices", "demand_mw", "units"),
        *("price_zones", "requirements", "price_ranges"),
    ),
)
"""The fields of a summary that have no column. Ranges are kept only with the day in full."""
_CLOSING = select(replayed_closings.c.states, replayed_closings.c.real_time_state).where(
    replayed_closings.c.backtest_id == bindparam("backtest_id"),
    replayed_closings.c.digest == bindparam("digest"),
)


def save_replay(
    connection: Connection,
    backtest: Backtest,
    day: date,
    rule: str,
    digest: str | None,
    outcome: DaySummary | str,
    documents: Documents | None = None,
) -> None:
    """Store a day under one rule: its summary and packed documents, or why it failed."""
    keys = {"backtest_id": backtest.id, "day": day, "rule": rule}
    for table in TABLES_OF_A_DAY:
        connection.execute(_deletion(table), keys)
    if isinstance(outcome, str):
        connection.execute(replayed_days.insert(), keys | {"status": "failed", "reason": outcome})
        return
    row = keys | vars(outcome.calendar) | outcome.money.totals._asdict()
    others = _DETAILS.encode(outcome) | {"carriers": outcome.prices.carriers}
    row |= {"uplift_policy": outcome.uplift_policy, "digest": digest, "details": compact_json(others)}
    if real_time := outcome.money.real_time:
        row["real_time_totals"] = _REAL_TIME_TOTALS.dumps(real_time)
    connection.execute(replayed_days.insert(), row)
    details: dict[Table, Any] = {
        replayed_documents: [documents] if documents else [],
        replayed_prices: _price_rows(outcome),
        replayed_earnings: ((name, *earnings) for name, earnings in outcome.money.earnings.items()),
        replayed_units: (
            (*u[:-3], _ON.dumps(u.on), SERIES.dumps(u.output_mw), u.forgone_surplus) for u in outcome.units
        ),
        **dict(zip(RESERVE_TABLES, reserve_rows(outcome.price_zones, outcome.requirements), strict=True)),
    }
    for table, rows in details.items():
        insert_rows(connection, table, [(*keys.values(), *row) for row in rows])


def save_closing(
    connection: Connection, backtest: Backtest, digest: str, states: States, real_time: DispatchState | None
) -> None:
    """Store the states in which units ended a day, under the digest of its inputs."""
    keys = {"backtest_id": backtest.id, "digest": digest}
    connection.execute(replayed_closings.delete().filter_by(**keys))
    text = compact_json({unit: STATE.encode(state) for unit, state in states.items()})
    connection.execute(
        replayed_closings.insert(),
        keys | {"states": text, "real_time_state": real_time and _DISPATCH_STATE.dumps(real_time)},
    )


def load_closing(
    connection: Connection, backtest: Backtest, digest: str
) -> tuple[States, DispatchState | None] | None:
    if not (row := connection.execute(_CLOSING, {"backtest_id": backtest.id, "digest": digest}).first()):
        return None
    states = {unit: STATE.decode(data) for unit, data in json.loads(row.states).items()}
    return states, row.real_time_state and _DISPATCH_STATE.loads(row.real_time_state)


def stored_digests(connection: Connection, backtest: Backtest, day: date) -> dict[str, str | None]:
    """By rule, the digest of the inputs that the day was cleared on."""
    return {rule: row.digest for rule, [row] in _by_rule(connection, replayed_days, backtest, day).items()}


def load_money(connection: Connection, backtest: Backtest, day: date) -> dict[str, Money]:
    """The day's totals and earnings, for each rule under which it cleared."""
    return {row.rule: money for row, money, _ in _cleared(connection, backtest, day)}


def load_day_summaries(connection: Connection, backtest: Backtest, day: date) -> dict[str, DaySummary]:
    """The day's summary, for each rule under which it cleared."""
    prices, units = (
        _by_rule(connection, table, backtest, day) for table in (replayed_prices, replayed_units)
    )
    summaries = {}
    for row, money, (zones, requirements) in _cleared(connection, backtest, day):
        by_bus = {bus: list(own) for bus, own in groupby(prices[row.rule], attrgetter("bus"))}
        energy = {bus: tuple(each.price_per_mwh for each in by_bus[bus]) for bus in sorted(by_bus)}
        periods = prices[row.rule][: row.periods]
        reserve, others = tuple(each.reserve_price_per_mwh for each in periods), json.loads(row.details)
        summaries[row.rule] = DaySummary(
            calendar=DayCalendar(day, row.starts_at, row.periods, row.period_minutes),
            rule=rule_of(row.rule),
            uplift_policy=row.uplift_policy,
            money=money,
            prices=Prices(energy, reserve, prices_by_bus(zones), carriers=others.pop("carriers", {})),
            demand_mw=tuple(each.system_demand_mw for each in periods),
            units=tuple(sorted(map(_unit_day, units[row.rule]))),
            price_zones=zones,
            requirements=requirements,
            **_DETAILS.decode(others),
        )
    return summaries


def load_replayed(connection: Connection, backtest: Backtest, day: date, rule: str) -> ReplayedDay | None:
    d, packed = replayed_days.c, replayed_documents.c
    query = select(replayed_days, packed.packed_case, packed.packed_result, packed.packed_dispatch).join(
        replayed_documents
    )
    row = connection.execute(query.where(d.backtest_id == backtest.id, d.day == day, d.rule == rule)).first()
    if row is None:
        return None
    case, result = unpacked(row.packed_case, row.packed_result)
    calendar = DayCalendar(day, row.starts_at, row.periods, row.period_minutes)
    real_time = _real_time_totals(row)
    return ReplayedDay(
        backtest,
        rule,
        calendar,
        case,
        with_every_flow(case, result),
        row.uplift_policy or backtest.market.settings.uplift,
        (row.uplift_paid_cents - (real_time.uplift_paid_cents if real_time else 0)) / 100,
        row.packed_dispatch and unpacked_dispatch(calendar, row.packed_dispatch),
    )


def list_calendars(connection: Connection, backtest: Backtest, first: date, last: date) -> list[DayCalendar]:
    """The calendars of the days that cleared under some rule."""
    d = replayed_days.c
    query = select(d.day, d.starts_at, d.periods, d.period_minutes).distinct().order_by(d.day)
    query = query.where(d.backtest_id == backtest.id, d.day.between(first, last), d.status != "failed")
    return list({row.day: DayCalendar(*row) for row in connection.execute(query)}.values())


def list_failures(connection: Connection, backtest: Backtest) -> list[Failure]:
    d = replayed_days.c
    query = select(d.day, d.reason, d.rule).where(d.backtest_id == backtest.id, d.status == "failed")
    rules: dict[tuple[date, str], tuple[str, ...]] = {}
    for day, reason, rule in connection.execute(query.order_by(d.day, d.rule)):
        rules[day, reason] = (*rules.get((day, reason), ()), rule)
    return [Failure(day, failed, reason) for (day, reason), failed in rules.items()]


def _price_rows(summary: DaySummary) -> Iterator[tuple[Any, ...]]:
    starts = summary.calendar.period_starts
    for bus, prices in summary.prices.energy.items():
        for t, price in enumerate(prices):
            yield bus, t + 1, starts[t], price, summary.prices.reserve[t], summary.demand_mw[t]


def _cleared(connection: Connection, backtest: Backtest, day: date) -> Iterator[tuple[Row, Money, Reserves]]:
    """For each rule under which the day cleared: its row of `replayed_days`, its money and its reserves."""
    days, earnings, zones = (
        _by_rule(connection, table, backtest, day)
        for table in (replayed_days, replayed_earnings, RESERVE_TABLES[0])
    )
    tables = [zones, *(zones and _by_rule(connection, table, backtest, day) for table in RESERVE_TABLES[1:])]
    for rule, [row] in days.items():
        if row.reason is None:
            reserves = read_reserves(*([each[3:] for each in table[rule]] for table in tables))
            money = Money(
                Totals(*(getattr(row, name) for name in Totals._fields)),
                {each.participant: Earnings(*each[4:]) for each in earnings[rule]},
                product_totals(reserves[0], row.period_minutes / 60),
                requirement_totals(reserves[1], row.period_minutes / 60),
                _real_time_totals(row),
            )
            yield row, money, reserves


def _real_time_totals(row: Row) -> RealTimeTotals | None:
    return row.real_time_totals and _REAL_TIME_TOTALS.loads(row.real_time_totals)


def _unit_day(row: Row) -> UnitDay:
    return UnitDay._make((*row[3:-3], _ON.loads(row.is_on), SERIES.loads(row.output_mw), row.forgone_surplus))


def _by_rule(connection: Connection, table: Table, backtest: Backtest, day: date) -> dict[str, list[Row]]:
    rows = connection.execute(_selection(table), {"backtest_id": backtest.id, "day": day}).all()
    return defaultdict(list, {rule: list(own) for rule, own in groupby(rows, itemgetter(2))})


@cache
def _selection(table: Table) -> Select:
    query = select(table).filter_by(backtest_id=bindparam("backtest_id"), day=bindparam("day"))
    return query.order_by(*table.primary_key.columns)


@cache
def _deletion(table: Table) -> Delete:
    return table.delete().filter_by(**{name: bindparam(name) for name in ("backtest_id", "day", "rule")})
