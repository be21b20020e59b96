"""The price cap and floor as bounds on an offer's whole cost. Only a stored market applies them."""

import math
from collections.abc import Iterator
from operator import mul

from market_engine.market.case import Case
from market_engine.market.offers import Offer, Order, StorageUnit, ThermalUnit
from market_engine.market.orders import OrderRows
from market_engine.market.series import by_period
from market_engine.market.values import figure, side_by_side

Costs = Iterator[tuple[str, float]]
"""Words that say what is counted, and what it comes to for each MWh."""


def cost_problems(offer: Offer, case: Case) -> Iterator[str]:
    """The first way in which a sound offer passes the cap or the floor with all its costs counted."""
    for what, per_mwh in _costs(offer, case.period_h):
        slack = 1e-9 * abs(per_mwh) if math.isfinite(per_mwh) else 0.0
        if not case.price_floor - slack <= per_mwh <= case.price_cap + slack:
            side, name, verb = (
                ("above", "cap", "raise") if per_mwh > case.price_cap else ("below", "floor", "lower")
            )
            yield (
                f"{what} {per_mwh:,.2f} per MWh, which is {side} the price {name} of"
                f" {figure(getattr(case, f'price_{name}'))}; only the operator can {verb} price_{name}"
            )
            return


def cycle_costs(unit: StorageUnit) -> list[float]:
    """The most and the least that its own costs add to each MWh that it takes and gives back."""
    efficiency = min(by_period(unit.charge_efficiency, 1)) * min(by_period(unit.discharge_efficiency, 1))
    charge, discharge = by_period(unit.charge_cost_per_mwh, 1), by_period(unit.discharge_cost_per_mwh, 1)
    return [pick(charge) / efficiency + pick(discharge) for pick in (max, min)]


def _costs(offer: Offer, period_h: float) -> Costs:
    if isinstance(offer, ThermalUnit):
        yield from _thermal_costs(offer)
    elif isinstance(offer, StorageUnit):
        yield from (("with its losses, charging and discharging cost", cost) for cost in cycle_costs(offer))
    elif (
        isinstance(offer, Order) and offer.fixed_cost and (total_mw := sum((rows := OrderRows.of(offer)).mw))
    ):
        fixed = offer.fixed_cost / period_h * (1 if offer.side == "sell" else -1)
        mean = (math.fsum(map(mul, rows.mw, rows.price_per_mwh)) + fixed) / total_mw
        yield "its fixed_cost brings the whole order to", mean


def _thermal_costs(unit: ThermalUnit) -> Costs:
    start_cost = max((tier.cost for tier in unit.start_costs), default=0.0)
    steps = (each for step in unit.steps for each in (step.max_mw, step.price_per_mwh))
    for when, (min_mw, cost, must_stop, *row) in side_by_side(
        unit.min_mw, unit.no_load_cost_per_h, unit.must_stop, *steps
    ):
        max_mw = 0.0
        for to_mw, price in zip(row[::2], row[1::2], strict=True):
            cost, max_mw = cost + max(0.0, to_mw - max_mw) * price, max(max_mw, to_mw)
        cost += unit.quadratic_cost * max_mw**2
        if must_stop or max_mw < min_mw * (1 - 1e-9):
            continue
        what = f"one hour at its full {figure(max_mw)} MW{when}, with"
        if max_mw:
            yield f"{what} its start and no-load costs, costs", (cost + start_cost) / max_mw
            yield f"{what} its no-load cost, costs", cost / max_mw
        elif cost < 0:
            yield f"{what} its no-load cost, costs", -math.inf
