"""Checks of one offer, of any kind."""

from collections.abc import Iterator

from market_engine.market.offers import (
    OPERATOR,
    DemandBid,
    Offer,
    Order,
    ProfiledUnit,
    StorageUnit,
    ThermalUnit,
)
from market_engine.market.orders import OrderRows
from market_engine.market.validation.orders import order_conflicts, order_value_problems
from market_engine.market.validation.reserves import reserve_offer_problems
from market_engine.market.validation.steps import (
    price_limit_problems,
    step_order_problems,
    step_value_problems,
)
from market_engine.market.validation.storage import storage_conflicts, storage_value_problems
from market_engine.market.validation.thermal import thermal_conflicts, thermal_value_problems
from market_engine.market.values import (
    MONEY,
    SIZE,
    name_problems,
    order_problems,
    series_problems,
    shown,
    side_by_side,
)

_PROFILED = {"max_mw": SIZE, "min_mw": SIZE, "price_per_mwh": MONEY}


def offer_problems(
    offer: Offer, *, periods: int | None, price_cap: float, price_floor: float, in_a_case: bool = False
) -> list[str]:
    """Everything wrong with an offer, each naming its unit. `periods` is `None` for a standing offer."""
    problems = list(_value_problems(offer, periods))
    if (reserves := getattr(offer, "reserves", ())) != ():
        problems += reserve_offer_problems(reserves, periods)
    if not problems:
        problems += _conflicts(offer, in_a_case)
        problems += _price_problems(offer, price_cap, price_floor)
    problems += name_problems(offer, "name", "participant", "bus")
    problems += reserved_name_problems(offer.participant)
    return [
        f"{'order' if isinstance(offer, Order) else 'unit'} {shown(offer.name)}: {problem}"
        for problem in problems
    ]


def reserved_name_problems(participant: object) -> Iterator[str]:
    if isinstance(participant, str) and participant.strip().casefold() == OPERATOR:
        yield f"the participant name {OPERATOR!r} is reserved for the market's own account"


def _value_problems(offer: Offer, periods: int | None) -> Iterator[str]:
    if isinstance(offer, ThermalUnit):
        return thermal_value_problems(offer, periods)
    if isinstance(offer, ProfiledUnit):
        return series_problems(offer, _PROFILED, periods)
    if isinstance(offer, DemandBid):
        return step_value_problems(offer.steps, periods)
    if isinstance(offer, Order):
        return order_value_problems(offer, periods)
    return storage_value_problems(offer, periods)


def _conflicts(offer: Offer, in_a_case: bool) -> Iterator[str]:
    if isinstance(offer, ThermalUnit):
        return thermal_conflicts(offer, in_a_case)
    if isinstance(offer, ProfiledUnit):
        return order_problems("min_mw", offer.min_mw, "max_mw", offer.max_mw)
    if isinstance(offer, DemandBid):
        return step_order_problems(offer.steps, buying=True)
    if isinstance(offer, Order):
        return order_conflicts(offer)
    return storage_conflicts(offer)


def _price_problems(offer: Offer, cap: float, floor: float) -> Iterator[str]:
    for reserve in getattr(offer, "reserves", ()):
        yield from price_limit_problems(f"the price of {reserve.product}", reserve.price_per_mwh, cap, 0.0)
    if isinstance(offer, ProfiledUnit):
        yield from price_limit_problems("price_per_mwh", offer.price_per_mwh, cap, floor)
    elif isinstance(offer, StorageUnit):
        yield from price_limit_problems("the price to discharge", offer.discharge_cost_per_mwh, cap, floor)
        # Charging buys, so its cost is a bid of the opposite sign; either reading may lie within the limits.
        widest = max(cap, -floor)
        yield from price_limit_problems("the price to charge", offer.charge_cost_per_mwh, widest, -widest)
    elif isinstance(offer, Order):
        prices = OrderRows.of(offer).price_per_mwh
        for price in {min(prices), max(prices)}:
            yield from price_limit_problems("price_per_mwh", price, cap, floor)
    else:
        for number, step in enumerate(offer.steps, 1):
            yield from price_limit_problems(f"step {number}: price_per_mwh", step.price_per_mwh, cap, floor)
    if isinstance(offer, ThermalUnit) and offer.quadratic_cost:
        last = offer.steps[-1]
        rows = side_by_side(last.max_mw, last.price_per_mwh)
        steepest = max(price + 2 * offer.quadratic_cost * mw for _, (mw, price) in rows)
        yield from price_limit_problems("with quadratic_cost, the price at max_mw", steepest, cap, floor)
