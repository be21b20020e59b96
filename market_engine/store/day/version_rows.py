"""A result as the rows of each table, without their first column: the version's id."""

import math
from collections.abc import Iterator, Mapping
from itertools import count, repeat
from typing import Any

from sqlalchemy import Table

from market_engine.market.calendar import DayCalendar
from market_engine.market.carry_over import closing_states, opening_states
from market_engine.market.case import Case
from market_engine.market.day_summary import result_totals
from market_engine.market.order_results import order_results
from market_engine.market.reserve_results import price_zones, requirement_results
from market_engine.market.result import Plan, Result, UnitResult
from market_engine.market.series import PerPeriod, Series, by_period
from market_engine.store.day.flows import lines_to_store
from market_engine.store.day.other_fields import other_fields_text
from market_engine.store.day.reserve_rows import Rows, reserve_rows
from market_engine.store.db.bulk import plain_float
from market_engine.store.db.codec import SERIES, compact_json
from market_engine.store.db.documents import CERTIFICATE, ENDINGS, PLAN, PRICE_RANGES, STATE
from market_engine.store.tables import results


def summary_values(result: Result) -> dict[str, Any]:
    """The figures in `day_versions` that follow from the result."""
    figures = result_totals(result)
    return {name: plain_float(value) for name, value in figures.items()} | {
        "rule": result.rule,
        "method": result.method,
        "status": result.status,
        "iterations": int(result.iterations[-1].number) if result.iterations else 0,
        "warnings": compact_json(list(result.warnings)),
    }


def result_rows(
    calendar: DayCalendar,
    case: Case,
    result: Result,
    bid_ids: Mapping[str, int],
    uplift_cents: Mapping[str, int],
) -> dict[Table, Rows]:
    """Each table's rows. A table comes after those that it refers to."""
    units = list(result.units.values())
    return {
        results.hourly_rounds: list(_rounds(calendar, result)),
        results.round_prices: [
            (bus, period, price)
            for bus in sorted(result.prices.energy)
            for period, price in enumerate(_plain_floats(result.prices.energy[bus]), 1)
        ],
        results.round_flows: list(_flows(case, result)),
        results.round_constraints: [
            (position, line, outage, int(period), *map(plain_float, figures))
            for position, (line, outage, period, *figures) in enumerate(result.constraints)
        ],
        results.version_proofs: [
            (
                None if result.certificate is None else CERTIFICATE.dumps(result.certificate),
                ENDINGS.dumps(result.endings),
                None if result.bus_price_ranges is None else PRICE_RANGES.dumps(result.bus_price_ranges),
                other_fields_text(result),
            )
        ],
        results.round_imbalances: [
            (position, found.kind, int(found.period), found.place, plain_float(found.mw), found.cause)
            for position, found in enumerate(result.imbalances)
        ],
        results.price_iterations: list(_iterations(result)),
        results.unit_results: list(_units(case, result, bid_ids)),
        results.schedules: [row for position, unit in enumerate(units) for row in _schedule(position, unit)],
        results.uplift_payments: [
            (
                position,
                plain_float(unit.lost_opportunity),
                plain_float(unit.make_whole),
                uplift_cents[unit.name],
            )
            for position, unit in enumerate(units)
        ],
        **({results.version_orders: orders} if (orders := _orders(case, result)) else {}),
        **({results.round_interfaces: list(_interfaces(case, result))} if case.interfaces else {}),
        **({results.version_budgets: budgets} if (budgets := _budgets(result)) else {}),
        **(
            {results.version_carriers: sorted(carriers.items())}
            if (carriers := result.prices.carriers)
            else {}
        ),
        **(_product_rows(case, result) if case.products else {}),
    }


def _orders(case: Case, result: Result) -> Rows:
    found = dict(order_results(case, result))
    return [(position, *found[name]) for position, name in enumerate(result.units) if name in found]


def _budgets(result: Result) -> Rows:
    return [(name, *map(plain_float, budget)) for name, budget in sorted(result.budgets.items())]


def _product_rows(case: Case, result: Result) -> dict[Table, Rows]:
    rows = reserve_rows(price_zones(result), requirement_results(case, result))
    return dict(zip(results.RESERVE_TABLES, rows, strict=True)) | {
        results.product_schedules: [
            (position, product, period, mw)
            for position, unit in enumerate(result.units.values())
            for product in sorted(unit.products_mw)
            for period, mw in enumerate(_plain_floats(unit.products_mw[product]), 1)
        ]
    }


def _rounds(calendar: DayCalendar, result: Result) -> Iterator[tuple[Any, ...]]:
    for t, starts_at in enumerate(calendar.period_starts):
        low, high = result.price_ranges.system[t] if result.price_ranges else (None, None)
        figures = (result.demand_mw[t], result.prices.reserve[t], low, high)
        yield t + 1, starts_at, calendar.period_minutes, *map(plain_float, figures)


def _flows(case: Case, result: Result) -> Iterator[tuple[Any, ...]]:
    lines, stored = {line.name: line for line in case.lines}, lines_to_store(case, result)
    for position, name in enumerate(name for name in result.lines if name in stored):
        line, flows = lines[name], result.lines[name]
        limits_mw = _limits_mw(line.limit_mw, case.periods)
        series = zip(limits_mw, _plain_floats(flows.flow_mw), _plain_floats(flows.price_per_mwh), strict=True)
        for period, figures in enumerate(series, 1):
            yield position, period, name, line.from_bus, line.to_bus, *figures


def _interfaces(case: Case, result: Result) -> Iterator[tuple[Any, ...]]:
    for interface in sorted(case.interfaces, key=lambda each: each.name):
        own = result.interfaces[interface.name]
        limits_mw = (_limits_mw(mw, case.periods) for mw in (interface.limit_mw, interface.reverse_limit_mw))
        series = (_plain_floats(own.price_per_mwh), _plain_floats(own.flow_mw), *limits_mw)
        yield from zip(repeat(interface.name), count(1), *series)


def _limits_mw(limit_mw: PerPeriod, periods: int) -> list[float | None]:
    return [None if math.isinf(mw) else plain_float(mw) for mw in by_period(limit_mw, periods)]


def _iterations(result: Result) -> Iterator[tuple[Any, ...]]:
    for position, step in enumerate(result.iterations):
        series = map(SERIES.dumps, (step.price_per_mwh, step.supply_mw, step.demand_mw))
        yield position, int(step.number), plain_float(step.dual_value), plain_float(step.bound), *series


def _units(case: Case, result: Result, bid_ids: Mapping[str, int]) -> Iterator[tuple[Any, ...]]:
    opening, closing = opening_states(case.offers), closing_states(case, result)
    for position, (name, unit) in enumerate(result.units.items()):
        yield (
            *(position, name, unit.participant, unit.kind, unit.bus, bid_ids.get(name)),
            *(STATE.dumps(states[name]) if name in states else None for states in (opening, closing)),
            *map(plain_float, (unit.schedule.cost, unit.profit, unit.best_profit)),
            None if unit.best == unit.schedule else PLAN.dumps(unit.best),
            compact_json([[float(weight), _mixed(plan, unit)] for weight, plan in unit.mix]),
        )


def _mixed(plan: Plan, unit: UnitResult) -> Any:
    """Most plans in a mix are already stored, and are only named."""
    return "schedule" if plan == unit.schedule else "best" if plan == unit.best else PLAN.encode(plan)


def _schedule(position: int, unit: UnitResult) -> Iterator[tuple[Any, ...]]:
    levels = repeat(None) if unit.level_mwh is None else _plain_floats(unit.level_mwh)
    return zip(
        repeat(position),
        count(1),
        map(int, unit.on),
        _plain_floats(unit.output_mw),
        _plain_floats(unit.reserve_mw),
        levels,
    )


def _plain_floats(values: Series) -> list[float]:
    """`plain_float` of each, inlined for speed."""
    return [float(value) + 0.0 for value in values]
