"""A whole case or result as compressed JSON, for a backtest's days, which no view reads in this detail."""

import json
import zlib
from dataclasses import replace
from typing import Any

from market_engine.market.case import Case
from market_engine.market.responder import Prices
from market_engine.market.result import (
    BindingConstraint,
    Certificate,
    Imbalance,
    LineResult,
    PriceIteration,
    Result,
    UnitResult,
    WeightedPlan,
)
from market_engine.store.day.flows import lines_to_store
from market_engine.store.db.codec import (
    FLAG,
    NUMBER,
    SERIES,
    TEXT,
    WHOLE,
    Codec,
    by_name,
    compact_json,
    many,
    optional,
    record,
    row,
)
from market_engine.store.db.documents import (
    CASE_TERMS,
    CERTIFICATE,
    ENDINGS,
    LINES,
    OFFER,
    PLAN,
    PRICE_RANGES,
)

_UNIT_FIGURES = record(
    dict,
    **dict.fromkeys(("name", "participant", "kind", "bus"), TEXT),
    **dict.fromkeys(("profit", "best_profit", "make_whole"), NUMBER),
    level_mwh=optional(SERIES),
    self_committed=FLAG,
)


def _unit_data(unit: UnitResult) -> list[Any]:
    """Most of a unit's plans are equal, so each is written once."""
    plans = [unit.schedule]
    for plan in (unit.best, *(plan for _, plan in unit.mix)):
        plans += [plan] * (plan not in plans)
    mix = [[float(weight), plans.index(plan)] for weight, plan in unit.mix]
    return [_UNIT_FIGURES.encode(unit), list(map(PLAN.encode, plans)), plans.index(unit.best), mix]


def _unit_of(data: list[Any]) -> UnitResult:
    figures, plans, best, mix = _UNIT_FIGURES.decode(data[0]), list(map(PLAN.decode, data[1])), *data[2:]
    weighted = tuple(WeightedPlan(weight, plans[number]) for weight, number in mix)
    return UnitResult(**figures, schedule=plans[0], best=plans[best], mix=weighted)


_RESULT = record(
    dict,
    **dict.fromkeys(("rule", "method", "status"), TEXT),
    **dict.fromkeys(("periods", "period_minutes"), WHOLE),
    **dict.fromkeys(("cost", "demand_value", "dual_value", "price_gap", "schedule_gap"), NUMBER),
    **dict.fromkeys(("curve_error_per_mwh", "congestion_rent", "network_shortfall"), NUMBER),
    prices=record(Prices, energy=by_name(SERIES), reserve=SERIES, products=by_name(by_name(SERIES))),
    demand_mw=SERIES,
    iterations=many(
        record(
            PriceIteration,
            number=WHOLE,
            dual_value=NUMBER,
            bound=optional(NUMBER),
            **dict.fromkeys(("price_per_mwh", "supply_mw", "demand_mw"), SERIES),
        )
    ),
    price_ranges=optional(many(SERIES)),
    units=by_name(Codec(_unit_data, _unit_of)),
    imbalances=many(record(Imbalance, kind=TEXT, period=WHOLE, place=TEXT, mw=NUMBER, cause=TEXT)),
    lines=by_name(record(LineResult, flow_mw=SERIES, price_per_mwh=SERIES)),
    warnings=many(TEXT),
    constraints=many(row(BindingConstraint, TEXT, optional(TEXT), WHOLE, NUMBER, NUMBER, optional(NUMBER))),
    requirement_prices=by_name(SERIES),
    bus_price_ranges=optional(PRICE_RANGES),
    endings=ENDINGS,
    certificate=optional(CERTIFICATE),
)


def packed_case(case: Case) -> bytes:
    return _packed(_case_data(case))


def packed_result(case: Case, result: Result) -> bytes:
    """With only its last iteration, and on a large grid only the lines that bind."""
    kept = lines_to_store(case, result)
    lines = {name: line for name, line in result.lines.items() if name in kept}
    return _packed(_RESULT.encode(replace(result, iterations=result.iterations[-1:], lines=lines)))


def unpacked(case_data: bytes, result_data: bytes) -> tuple[Case, Result]:
    """Rules share a case, so it gets its rule from the result."""
    case, fields = _case_of(_unpacked(case_data)), _RESULT.decode(_unpacked(result_data))
    if fields["certificate"]:
        mix = {name: unit.mix for name, unit in fields["units"].items() if unit.mix}
        fields["certificate"] = Certificate(mix=mix, **fields["certificate"])
    return replace(case, pricing=replace(case.pricing, rule=fields["rule"])), Result(**fields)


def _case_data(case: Case) -> list[Any]:
    ahead = case.look_ahead and _case_data(case.look_ahead)
    return [CASE_TERMS.encode(case), many(OFFER).encode(case.offers), LINES.encode(case.lines), ahead]


def _case_of(data: list[Any]) -> Case:
    terms, offers, lines, ahead = data
    return Case(
        offers=many(OFFER).decode(offers),
        lines=LINES.decode(lines),
        look_ahead=ahead and _case_of(ahead),
        **CASE_TERMS.decode(terms),
    )


def _packed(data: Any) -> bytes:
    return zlib.compress(compact_json(data).encode())


def _unpacked(data: bytes) -> Any:
    return json.loads(zlib.decompress(data))
