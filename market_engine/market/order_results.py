"""What became of each order."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from market_engine.market.case import Case
from market_engine.market.kinds import Order
from market_engine.market.kinds.order import OrderRows
from market_engine.market.reserve_results import value_of
from market_engine.market.result import Result

_ROUNDING_MWH = 1e-6


class OrderResult(NamedTuple):
    """`status` is "accepted", "partly accepted", "rejected" or "paradoxically rejected"."""

    type: str
    status: str
    offered_mwh: float
    accepted_mwh: float
    forgone_surplus: float | None


def forgone_surpluses(result: Result) -> dict[str, float]:
    """What each paradoxically rejected order would have gained, largest first.

    That of a parent is negative where only its children make it worth accepting.
    """
    units = (result.units[name] for name in result.paradoxically_rejected)
    surpluses = {
        unit.name: value_of(unit.best.output_mw, result.prices.energy[unit.bus]) * result.period_minutes / 60
        - unit.best.cost
        for unit in units
    }
    return {name: round(surpluses[name], 6) + 0.0 for name in sorted(surpluses, key=lambda n: -surpluses[n])}


def order_results(case: Case, result: Result) -> Iterator[tuple[str, OrderResult]]:
    forgone = forgone_surpluses(result)
    for order in case.offers:
        if isinstance(order, Order):
            yield order.name, order_result(order, result, forgone.get(order.name))


def order_result(order: Order, result: Result, forgone_surplus: float | None) -> OrderResult:
    period_h = result.period_minutes / 60
    offered_mwh = math.fsum(OrderRows.of(order).mw) * period_h
    accepted_mwh = abs(math.fsum(result.units[order.name].output_mw)) * period_h
    if forgone_surplus is not None:
        status = "paradoxically rejected"
    elif accepted_mwh <= _ROUNDING_MWH:
        status = "rejected"
    else:
        status = "accepted" if accepted_mwh >= offered_mwh - _ROUNDING_MWH else "partly accepted"
    return OrderResult(order.type, status, round(offered_mwh, 9), round(accepted_mwh, 9), forgone_surplus)
