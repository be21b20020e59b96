"""A schedule from outside the engine, as a result that `Clearing` can price."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from market_engine.clearing.arrays import TOLERANCE_MW
from market_engine.clearing.resources.thermal.unit import CommittedUnit
from market_engine.market.case import Case
from market_engine.market.errors import InputError
from market_engine.market.kinds import Order, ThermalUnit
from market_engine.market.lossy_links import converter_names, with_links_as_converters
from market_engine.market.responder import Prices
from market_engine.market.result import LineResult, Plan, Result, UnitResult
from market_engine.market.series import Series
from market_engine.market.settings import DEFAULT_SCHEDULE_GAP

_SERIES = ("on", "output_mw", "served_mw", "reserve_mw", "flow_mw")

Entries = Mapping[str, Mapping[str, Any]]


def outside_schedule(case: Case, schedule: Any, solve: Callable[[Case], Result]) -> Result:
    """Check a user's schedule and convert it to a `Result`.

    `schedule` has, by name, a series of MW or a mapping of series. `solve` dispatches a bare commitment.
    """
    if not hasattr(schedule, "items"):
        raise InputError("a schedule is a Result, or a mapping or data frame with a series for each unit")
    problems: list[str] = []
    entries = {
        str(name): _entry(str(name), given, case.periods, problems) for name, given in schedule.items()
    }
    case = with_links_as_converters(stated := case)
    entries = dict(_flows_as_output(stated, entries))
    is_commitment = all(entry.keys() == {"on"} for entry in entries.values())
    if problems := problems or list(_schedule_problems(case, entries, is_commitment)):
        raise InputError(*problems)
    return _dispatched(case, entries, solve) if is_commitment else _as_result(case, entries)


def with_gap(case: Case, result: Result, lower_bound: float) -> Result:
    """The result with its schedule's gap measured against the convex hull bound."""
    if result.cost is None:
        return result
    objective = result.cost - result.demand_value
    gap = max(0.0, objective - lower_bound) / max(min(abs(objective), abs(lower_bound)), 1.0)
    target = DEFAULT_SCHEDULE_GAP if case.schedule.gap is None else case.schedule.gap
    gap = round(gap, 7)
    return replace(
        result,
        schedule_gap=gap,
        status=result.status if gap <= target and not result.imbalances else "feasible",
    )


def _entry(name: str, given: Any, periods: int, problems: list[str]) -> dict[str, Any]:
    def series(label: str, values: Any) -> Series:
        try:
            figures = np.asarray(values, dtype=float)
        except (TypeError, ValueError):
            figures = np.array(math.nan)
        if figures.shape != (periods,) or not np.isfinite(figures).all():
            problems.append(f"{name}: {label} needs a number for each of the {periods} periods")
            return (0.0,) * periods
        if label == "on" and (np.abs(figures - (figures > 0.5)) > 1e-4).any():
            problems.append(f"{name}: on must be 0 or 1 in each period")
        return tuple((figures + 0.0).tolist())

    if not isinstance(given, Mapping):
        return {"output_mw": series("its schedule", given)}
    entry: dict[str, Any] = {key: series(key, given[key]) for key in _SERIES if key in given}
    if "served_mw" in entry:
        entry["output_mw"] = tuple(0.0 - mw for mw in entry.pop("served_mw"))
    if "on" in entry:
        entry["on"] = tuple(int(on > 0.5) for on in entry["on"])
    if isinstance(awards := given.get("products_mw"), Mapping):
        entry["products_mw"] = {product: series(product, mw) for product, mw in awards.items()}
    return entry


def _flows_as_output(case: Case, entries: Entries) -> Iterator[tuple[str, dict[str, Any]]]:
    """A converter's output is minus its `flow_mw`. A lossy link's flow is that of a converter each way."""
    lossy = {line.name: converter_names(line) for line in case.lines if line.is_lossy}
    converters = {offer.name for offer in case.offers if offer.other_buses}
    for name, entry in entries.items():
        if (flow_mw := entry.get("flow_mw")) is None:
            yield name, dict(entry)
        elif name in lossy:
            for own, sign in zip(lossy[name], (-1, 1), strict=True):
                if any(output_mw := tuple(min(0.0, sign * mw) for mw in flow_mw)) or own == name:
                    yield own, {"output_mw": output_mw}
        else:
            yield (
                name,
                {**entry, "output_mw": tuple(0.0 - mw for mw in flow_mw) if name in converters else flow_mw},
            )


def _schedule_problems(case: Case, entries: Entries, is_commitment: bool) -> Iterator[str]:
    offers = case.offers_and_consumers
    lines = {line.name for line in case.lines}
    products = {product.name for product in case.products}
    if not entries:
        yield "the given schedule is empty"
    if case.has_private_units and not is_commitment:
        yield "a case with private units takes only a commitment, since their costs are unknown"
    for name, entry in entries.items():
        if name not in offers and name not in lines:
            yield f"{name} is in the given schedule, but is no unit or line of the case"
        elif is_commitment and not isinstance(offers.get(name), ThermalUnit):
            yield f"{name} is no thermal unit, so it has no commitment"
        elif not is_commitment and "output_mw" not in entry:
            yield f"{name} has no output_mw. Give that of every unit, or else only 'on'"
        for product in sorted(entry.get("products_mw", {}).keys() - products):
            yield f"{name} holds {product}, which is no product of the case"


def _dispatched(case: Case, entries: Entries, solve: Callable[[Case], Result]) -> Result:
    """Dispatch a given commitment. Units that it does not name are committed freely."""

    def held(offer: Any) -> Any:
        if offer.name not in entries:
            return offer
        return CommittedUnit(**vars(offer), commitment=entries[offer.name]["on"])

    pricing = replace(case.pricing, rule="chp", method="exact")
    result = solve(replace(case, offers=tuple(map(held, case.offers)), look_ahead=None, pricing=pricing))
    if broken := [name for name, entry in entries.items() if result.units[name].on != entry["on"]]:
        raise InputError(*(f"{name}: its limits do not allow the given commitment" for name in broken))
    return replace(result, status="optimal")


def _as_result(case: Case, entries: Entries) -> Result:
    """A `Result` with just what `given_awards` reads. Flows on AC lines follow from the outputs."""
    nothing, units = (0.0,) * case.periods, {}
    for offer in case.offers_and_consumers.values():
        if entry := entries.get(offer.name):
            on = tuple(int(abs(mw) > TOLERANCE_MW) for mw in entry["output_mw"])
            if isinstance(offer, Order) and offer.type != "step":
                on = (max(on),) * case.periods
            plan = Plan(
                entry.get("on", on),
                entry["output_mw"],
                entry.get("reserve_mw", nothing),
                0.0,
                entry.get("products_mw", {}),
            )
            kind = getattr(offer, "kind", "responsive")
            units[offer.name] = UnitResult.unpriced(offer.name, offer.participant, kind, offer.bus, plan)
    return Result(
        rule=case.pricing.rule,
        method=case.pricing.method,
        status="optimal",
        periods=case.periods,
        period_minutes=case.period_minutes,
        prices=Prices({}, nothing),
        demand_mw=nothing,
        dual_value=0.0,
        price_gap=0.0,
        iterations=(),
        cost=0.0,
        units=units,
        lines={
            name: LineResult(own["output_mw"], nothing) for name, own in entries.items() if name not in units
        },
    )
