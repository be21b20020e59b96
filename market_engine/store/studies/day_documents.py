"""A backtest's case and result as compressed JSON. The codec finds their fields, so none is listed here."""

import json
import zlib
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from market_engine.market.case import Case
from market_engine.market.kinds import Offer
from market_engine.market.result import (
    Certificate,
    Result,
    UnitResult,
    WeightedPlan,
)
from market_engine.store.day.flows import lines_to_store
from market_engine.store.db.codec import codec_of, compact_json, record
from market_engine.store.db.documents import (
    CASE_TERMS,
    CERTIFICATE,
    LINES,
    PLAN,
)

Documents = tuple[bytes, bytes, bytes | None]
"""A day's packed case, result and any real-time dispatch."""

_OFFERS = codec_of(Sequence[Offer])
_RESULT = record(Result, without=("units", "certificate"))
_UNIT_FIGURES = record(UnitResult, without=("schedule", "best", "mix"))


def _unit_data(unit: UnitResult) -> list[Any]:
    """Most of a unit's plans are equal, so each is written once."""
    plans = [unit.schedule]
    for plan in (unit.best, *(plan for _, plan in unit.mix)):
        if plan not in plans:
            plans.append(plan)
    mix = [[float(weight), plans.index(plan)] for weight, plan in unit.mix]
    return [_UNIT_FIGURES.encode(unit), list(map(PLAN.encode, plans)), plans.index(unit.best), mix]


def _unit_of(data: list[Any]) -> UnitResult:
    figures, plans, best, mix = _UNIT_FIGURES.decode(data[0]), list(map(PLAN.decode, data[1])), *data[2:]
    weighted = tuple(WeightedPlan(weight, plans[number]) for weight, number in mix)
    return UnitResult(**figures, schedule=plans[0], best=plans[best], mix=weighted)


def packed_case(case: Case) -> bytes:
    return _packed(_case_data(case))


def packed_result(case: Case, result: Result) -> bytes:
    """With only its last iteration, and on a large grid only the lines that bind."""
    kept = lines_to_store(case, result)
    lines = {name: line for name, line in result.lines.items() if name in kept}
    data = _RESULT.encode(replace(result, iterations=result.iterations[-1:], lines=lines))
    data["units"] = {name: _unit_data(unit) for name, unit in result.units.items()}
    return _packed(data | {"certificate": result.certificate and CERTIFICATE.encode(result.certificate)})


def unpacked(case_data: bytes, result_data: bytes) -> tuple[Case, Result]:
    """The case and the result. Rules share one packed case, so its rule is taken from the result."""
    case, data = _case_of(_unpacked(case_data)), _unpacked(result_data)
    units = {name: _unit_of(unit) for name, unit in data.pop("units").items()}
    if certificate := data.pop("certificate"):
        mix = {name: unit.mix for name, unit in units.items() if unit.mix}
        certificate = Certificate(mix=mix, **CERTIFICATE.decode(certificate))
    if "bus_price_ranges" in data:  # Format 0010 has the two parts of the ranges under a key each.
        system, buses = data["price_ranges"], data.pop("bus_price_ranges")
        data["price_ranges"] = system and [system, buses]
    result = Result(units=units, certificate=certificate, **_RESULT.decode(data))
    return replace(case, pricing=replace(case.pricing, rule=result.rule)), result


def _case_data(case: Case) -> list[Any]:
    ahead = case.look_ahead and _case_data(case.look_ahead)
    return [CASE_TERMS.encode(case), _OFFERS.encode(case.offers), LINES.encode(case.lines), ahead]


def _case_of(data: list[Any]) -> Case:
    terms, offers, lines, ahead = data
    return Case(
        offers=_OFFERS.decode(offers),
        lines=LINES.decode(lines),
        look_ahead=ahead and _case_of(ahead),
        **CASE_TERMS.decode(terms),
    )


def _packed(data: Any) -> bytes:
    return zlib.compress(compact_json(data).encode())


def _unpacked(data: bytes) -> Any:
    return json.loads(zlib.decompress(data))
