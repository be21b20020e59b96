"""Reading a version's rows back as a `Result`."""

import json
from collections.abc import Sequence
from itertools import groupby
from operator import itemgetter
from typing import Any

from sqlalchemy import Connection, Row, Select, Table, false, select

from market_engine.market.budgets import BudgetResult
from market_engine.market.interfaces import InterfaceResult
from market_engine.market.responder import Prices
from market_engine.market.result import (
    BindingConstraint,
    Certificate,
    Imbalance,
    LineResult,
    Plan,
    PriceIteration,
    PriceRanges,
    Result,
    UnitResult,
    WeightedPlan,
)
from market_engine.market.series import Series
from market_engine.store.day.other_fields import OtherFields
from market_engine.store.day.reserve_rows import Reserves, prices_by_bus, read_reserves
from market_engine.store.db.codec import SERIES
from market_engine.store.db.documents import CERTIFICATE, ENDINGS, PLAN, PRICE_RANGES, STATE
from market_engine.store.tables import results

_COPIED = (
    *("rule", "method", "status", "cost", "demand_value", "dual_value", "price_gap", "schedule_gap"),
    *("curve_error_per_mwh", "congestion_rent", "network_shortfall"),
)


def read_result(connection: Connection, version_id: int, light: bool, owner: str | None = None) -> Result:
    query = select(results.day_versions).where(results.day_versions.c.id == version_id)
    head = connection.execute(query).one()
    rounds = connection.execute(_of(results.hourly_rounds, version_id)).all()
    flows = _series(connection, results.round_flows, version_id, "line", "flow_mw", "price_per_mwh")
    imbalances = _of(results.round_imbalances, version_id, "kind", "period", "place", "mw", "cause")
    constraints = _of(results.round_constraints, version_id, *BindingConstraint._fields)
    zones, requirements = _reserves(connection, version_id)
    product_prices = prices_by_bus(zones)
    proof = connection.execute(_of(results.version_proofs, version_id)).one_or_none()
    other = OtherFields(proof.other_fields if proof else None)
    units = _units(connection, version_id, light, list(product_prices), owner, other)
    budgets = connection.execute(_of(results.version_budgets, version_id))
    carriers = connection.execute(_of(results.version_carriers, version_id, "bus", "carrier"))
    across = _series(
        connection, results.round_interfaces, version_id, "interface", "price_per_mwh", "flow_mw"
    )
    return Result(
        interfaces={
            name: InterfaceResult.with_rent(prices, flow_mw, rounds[0].minutes / 60)
            for name, (prices, flow_mw) in sorted(across.items())
        },
        budgets=dict(sorted((row.budget, BudgetResult(*row[2:])) for row in budgets)),
        **{name: getattr(head, name) for name in _COPIED},
        periods=len(rounds),
        period_minutes=rounds[0].minutes,
        prices=Prices(
            _bus_prices(connection, version_id, len(rounds)),
            tuple(row.reserve_price_per_mwh for row in rounds),
            product_prices,
            carriers=dict(sorted(map(tuple, carriers))),
            **other.of(Prices),
        ),
        requirement_prices={each.name: each.price_per_mwh for each in sorted(requirements)},
        demand_mw=tuple(row.demand_mw for row in rounds),
        iterations=_iterations(connection, version_id, light),
        price_ranges=_ranges(rounds, proof),
        units=units,
        constraints=tuple(BindingConstraint(*row) for row in connection.execute(constraints)),
        **(_proof(proof, units, light) if proof else {}),
        imbalances=tuple(Imbalance(*row) for row in connection.execute(imbalances)),
        lines={line: LineResult(*series, **other.of(LineResult, line)) for line, series in flows.items()},
        warnings=tuple(json.loads(head.warnings)),
        **other.of(Result),
    )


def _bus_prices(connection: Connection, version_id: int, periods: int) -> dict[str, Series]:
    """A large grid has hundreds of thousands, so names are read once, and prices straight from the driver."""
    table = results.round_prices
    buses = connection.scalars(_of(table, version_id, "bus").where(table.c.period == 1)).all()
    with connection.execute(_of(table, version_id, "price_per_mwh")) as rows:
        prices = [price for (price,) in rows.cursor.fetchall()]
    if len(prices) != len(buses) * periods:
        raise ValueError(f"{len(prices):,} prices are stored for {len(buses):,} buses and {periods} periods")
    return dict(sorted(zip(buses, zip(*[iter(prices)] * periods, strict=True), strict=True)))


def _reserves(connection: Connection, version_id: int) -> Reserves:
    def rows(table: Table) -> list[Any]:
        return [row[1:] for row in connection.execute(_of(table, version_id))]

    zones = rows(results.round_zones)
    return read_reserves(zones, *(zones and rows(table) for table in results.RESERVE_TABLES[1:]))


def _awards(
    connection: Connection, version_id: int, products: Sequence[str], owner: str | None
) -> dict[int, dict[str, Series]]:
    """By the unit's position."""
    query = _of(results.product_schedules, version_id, "position", "product", "award_mw", owner=owner)
    found = {
        key: tuple(row[2] for row in own) for key, own in groupby(connection.execute(query), itemgetter(0, 1))
    }
    return {
        position: {product: found[position, product] for product in products if (position, product) in found}
        for position in {position for position, _ in found}
    }


def _ranges(rounds: Sequence[Row], proof: Row | None) -> PriceRanges | None:
    if rounds[0].lowest_price_per_mwh is None:
        return None
    system = tuple((row.lowest_price_per_mwh, row.highest_price_per_mwh) for row in rounds)
    buses = proof and proof.bus_price_ranges
    return PriceRanges(system, PRICE_RANGES.loads(buses) if buses else None)


def _proof(row: Row, units: dict[str, UnitResult], light: bool) -> dict[str, Any]:
    fields = {"endings": ENDINGS.loads(row.endings)}
    if row.certificate is not None and not light:
        mix = {name: unit.mix for name, unit in units.items() if unit.mix}
        fields["certificate"] = Certificate(mix=mix, **CERTIFICATE.loads(row.certificate))
    return fields


def _iterations(connection: Connection, version_id: int, light: bool) -> tuple[PriceIteration, ...]:
    query = _of(results.price_iterations, version_id)
    if light:
        query = query.order_by(None).order_by(results.price_iterations.c.position.desc()).limit(1)
    return tuple(
        PriceIteration(
            row.iteration,
            row.dual_value,
            row.bound,
            *map(SERIES.loads, (row.price_per_mwh, row.supply_mw, row.demand_mw)),
        )
        for row in connection.execute(query)
    )


def _units(
    connection: Connection,
    version_id: int,
    light: bool,
    products: Sequence[str],
    owner: str | None,
    other: OtherFields,
) -> dict[str, UnitResult]:
    awards = _awards(connection, version_id, products, owner) if products else {}
    columns = ("position", "is_on", "output_mw", "reserve_mw", "level_mwh")
    schedules = _series(connection, results.schedules, version_id, *columns, owner=owner)
    query = _of(results.unit_results, version_id, owner=owner).add_columns(
        results.uplift_payments.c.make_whole
    )
    rows = connection.execute(query.join(results.uplift_payments))
    return {
        row.unit: _unit(row, schedules[row.position], awards.get(row.position, {}), light, other)
        for row in rows
    }


def _unit(
    row: Row, series: list[tuple[Any, ...]], products_mw: dict[str, Series], light: bool, other: OtherFields
) -> UnitResult:
    on, output_mw, reserve_mw, level_mwh = series
    schedule = Plan(on, output_mw, reserve_mw, row.cost, products_mw, **other.of(Plan, row.unit))
    named = {"schedule": schedule, "best": PLAN.loads(row.best_plan) if row.best_plan else schedule}
    run = row.opening_state and getattr(STATE.loads(row.opening_state), "run", None)
    return UnitResult(
        name=row.unit,
        participant=row.participant,
        kind=row.kind,
        bus=row.bus,
        schedule=schedule,
        best=named["best"],
        profit=row.profit,
        best_profit=row.best_profit,
        make_whole=row.make_whole,
        mix=tuple(
            WeightedPlan(weight, named[plan] if isinstance(plan, str) else PLAN.decode(plan))
            for weight, plan in (() if light else json.loads(row.mix))
        ),
        level_mwh=None if level_mwh[0] is None else level_mwh,
        self_committed=bool(run and run.self_committed),
        **other.of(UnitResult, row.unit),
    )


def _series(
    connection: Connection, table: Table, version_id: int, *columns: str, owner: str | None = None
) -> dict[Any, list[tuple[Any, ...]]]:
    """For each value of the first column, the other columns as one series each."""
    rows = connection.execute(_of(table, version_id, *columns, owner=owner)).all()
    return {name: list(zip(*own, strict=True))[1:] for name, own in groupby(rows, itemgetter(0))}


def _of(table: Table, version_id: int, *columns: str, owner: str | None = None) -> Select:
    chosen = [table.c[name] for name in columns] or list(table.columns)
    query = select(*chosen).where(table.c.version_id == version_id).order_by(*table.primary_key.columns)
    if owner is None:
        return query
    u = results.unit_results.alias().c
    own = select(u.position).where(u.version_id == version_id, u.participant == owner)
    return query.where(table.c.position.in_(own) if owner else false())
