"""A backtest's days, written and read one at a time, so that memory does not grow with their number."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date
from functools import cache
from typing import Any, NamedTuple

from sqlalchemy import Connection, Delete, Row, Select, Table, bindparam, select

from market_engine.market.calendar import DayCalendar
from market_engine.market.carry_over import States
from market_engine.market.case import Case
from market_engine.market.day_summary import DaySummary, Earnings, Money, Totals, UnitDay
from market_engine.market.reserve_results import (
    PriceZone,
    RequirementResult,
    product_totals,
    requirement_totals,
)
from market_engine.market.responder import Prices
from market_engine.market.result import Result
from market_engine.market.variants import rule_of
from market_engine.store.day.flows import with_every_flow
from market_engine.store.day.reserve_rows import Reserves, prices_by_bus, read_reserves, reserve_rows
from market_engine.store.db.bulk import insert_rows
from market_engine.store.db.codec import SERIES, codec_of, compact_json, record
from market_engine.store.db.documents import STATE
from market_engine.store.studies.backtests import Backtest
from market_engine.store.studies.day_documents import unpacked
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
    day: date
    rules: tuple[str, ...]
    reason: str


class ReplayedDay(NamedTuple):
    """One day of a backtest in full. `rule` is its label there."""

    backtest: Backtest
    rule: str
    calendar: DayCalendar
    case: Case
    result: Result
    uplift_policy: str
    uplift_paid: float


_ON = codec_of(Sequence[int])
_DETAILS = record(DaySummary, only=("binding_lines", "iterations", "imbalances"))
_CLOSING = select(replayed_closings.c.states).where(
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
    documents: tuple[bytes, bytes] | None = None,
) -> None:
    """A summary with its packed case and result, or why there is none.

    It takes the place of what was stored for the day and rule.
    """
    keys = {"backtest_id": backtest.id, "day": day, "rule": rule}
    for table in TABLES_OF_A_DAY:
        connection.execute(_deletion(table), keys)
    if isinstance(outcome, str):
        connection.execute(replayed_days.insert(), keys | {"status": "failed", "reason": outcome})
        return
    row = (
        keys
        | vars(outcome.calendar)
        | outcome.money.totals._asdict()
        | {"uplift_policy": outcome.uplift_policy}
    )
    connection.execute(replayed_days.insert(), row | {"digest": digest, "details": _DETAILS.dumps(outcome)})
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


def save_closing(connection: Connection, backtest: Backtest, digest: str, states: States) -> None:
    keys = {"backtest_id": backtest.id, "digest": digest}
    connection.execute(replayed_closings.delete().filter_by(**keys))
    text = compact_json({unit: STATE.encode(state) for unit, state in states.items()})
    connection.execute(replayed_closings.insert(), keys | {"states": text})


def load_closing(connection: Connection, backtest: Backtest, digest: str) -> States | None:
    text = connection.execute(_CLOSING, {"backtest_id": backtest.id, "digest": digest}).scalar()
    return None if text is None else {unit: STATE.decode(data) for unit, data in json.loads(text).items()}


def stored_digests(connection: Connection, backtest: Backtest, day: date) -> dict[str, str | None]:
    """By rule, the digest of the inputs that the day was cleared on."""
    return {row.rule: row.digest for row in _rows(connection, replayed_days, backtest, day)}


def load_money(connection: Connection, backtest: Backtest, day: date) -> dict[str, Money]:
    """For each rule under which the day cleared."""
    rows = _rows(connection, replayed_earnings, backtest, day)
    reserves, money = _reserves(connection, backtest, day), {}
    for row in _rows(connection, replayed_days, backtest, day):
        if row.reason is None:
            zones, requirements = reserves(row.rule)
            money[row.rule] = Money(
                Totals(*(getattr(row, name) for name in Totals._fields)),
                {each.participant: Earnings(*each[4:]) for each in rows if each.rule == row.rule},
                product_totals(zones, row.period_minutes / 60),
                requirement_totals(requirements, row.period_minutes / 60),
            )
    return money


def load_day_summaries(connection: Connection, backtest: Backtest, day: date) -> dict[str, DaySummary]:
    """For each rule under which the day cleared."""
    money = load_money(connection, backtest, day)
    prices, units = (_rows(connection, table, backtest, day) for table in (replayed_prices, replayed_units))
    reserves = _reserves(connection, backtest, day)
    return {
        row.rule: DaySummary(
            calendar=DayCalendar(day, row.starts_at, row.periods, row.period_minutes),
            rule=rule_of(row.rule),
            uplift_policy=row.uplift_policy,
            money=money[row.rule],
            **_prices_and_demand(
                [each for each in prices if each.rule == row.rule], row.periods, *reserves(row.rule)
            ),
            units=tuple(sorted(_unit_day(each) for each in units if each.rule == row.rule)),
            **_DETAILS.loads(row.details),
        )
        for row in _rows(connection, replayed_days, backtest, day)
        if row.rule in money
    }


def load_replayed(connection: Connection, backtest: Backtest, day: date, rule: str) -> ReplayedDay | None:
    d, packed = replayed_days.c, replayed_documents.c
    query = select(replayed_days, packed.packed_case, packed.packed_result).join(replayed_documents)
    row = connection.execute(query.where(d.backtest_id == backtest.id, d.day == day, d.rule == rule)).first()
    if row is None:
        return None
    case, result = unpacked(row.packed_case, row.packed_result)
    return ReplayedDay(
        backtest,
        rule,
        DayCalendar(day, row.starts_at, row.periods, row.period_minutes),
        case,
        with_every_flow(case, result),
        row.uplift_policy or backtest.market.settings.uplift,
        row.uplift_paid_cents / 100,
    )


def list_calendars(connection: Connection, backtest: Backtest, first: date, last: date) -> list[DayCalendar]:
    """Of the days that cleared under some rule."""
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


def _reserves(connection: Connection, backtest: Backtest, day: date) -> Callable[[str], Reserves]:
    """Gives those of a rule."""
    zones = _rows(connection, RESERVE_TABLES[0], backtest, day)
    tables = [zones, *(zones and _rows(connection, table, backtest, day) for table in RESERVE_TABLES[1:])]
    return lambda rule: read_reserves(*([row[3:] for row in rows if row.rule == rule] for rows in tables))


def _prices_and_demand(
    rows: Sequence[Row], periods: int, zones: Sequence[PriceZone], requirements: Sequence[RequirementResult]
) -> Mapping[str, Any]:
    by_bus = {rows[at].bus: rows[at : at + periods] for at in range(0, len(rows), periods)}
    energy = {bus: tuple(row.price_per_mwh for row in by_bus[bus]) for bus in sorted(by_bus)}
    return {
        "prices": Prices(
            energy, tuple(row.reserve_price_per_mwh for row in rows[:periods]), prices_by_bus(zones)
        ),
        "price_zones": zones,
        "requirements": requirements,
        "demand_mw": tuple(row.system_demand_mw for row in rows[:periods]),
    }


def _unit_day(row: Row) -> UnitDay:
    return UnitDay._make((*row[3:-3], _ON.loads(row.is_on), SERIES.loads(row.output_mw), row.forgone_surplus))


def _rows(connection: Connection, table: Table, backtest: Backtest, day: date) -> Sequence[Row]:
    return connection.execute(_selection(table), {"backtest_id": backtest.id, "day": day}).all()


@cache
def _selection(table: Table) -> Select:
    query = select(table).filter_by(backtest_id=bindparam("backtest_id"), day=bindparam("day"))
    return query.order_by(*table.primary_key.columns)


@cache
def _deletion(table: Table) -> Delete:
    return table.delete().filter_by(**{name: bindparam(name) for name in ("backtest_id", "day", "rule")})
