"""Checks of one offer, of any kind."""

import math
from collections.abc import Iterator

from market_engine.market.case import Case
from market_engine.market.kinds import Offer
from market_engine.market.names import reserved_name_problems
from market_engine.market.series import by_period
from market_engine.market.values import figure, name_problems, price_limit_problems


def offer_problems(
    offer: Offer, *, periods: int | None, price_cap: float, price_floor: float, in_a_case: bool = False
) -> list[str]:
    """Everything wrong with an offer. `periods` is `None` for a standing offer."""
    if not (problems := list(offer.value_problems(periods))):
        problems += offer.conflicts(in_a_case)
        for each in offer.reserve_offers:
            problems += price_limit_problems(
                f"the price of {each.product}", each.price_per_mwh, price_cap, 0.0
            )
        problems += offer.price_problems(price_cap, price_floor)
    problems += name_problems(offer, "name", "participant", "bus")
    return [*problems, *reserved_name_problems(offer.participant)]


def cost_problems(offer: Offer, case: Case) -> Iterator[str]:
    """How a valid offer passes a stored market's cap or floor, once all its costs are counted."""
    for what, per_mwh in offer.all_in_costs(case.period_h):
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


def size_problems(offer: Offer) -> Iterator[str]:
    """The figures of a valid offer that are too large or small for a stored market."""
    for column, value, limit in _outside(offer, "accepted"):
        side = "more" if value > limit else "less"
        yield f"{column} is {figure(value)}, but the market takes no {side} than {limit:,.12g}"


def outlier_problems(offer: Offer) -> Iterator[str]:
    for column, value, _ in _outside(offer, "usual"):
        yield f"its {column} of {figure(value)} is far from any real unit's"


def _outside(offer: Offer, range_name: str) -> Iterator[tuple[str, float, float]]:
    """Each figure outside that range of its `Quantity`, with the limit that it passes."""
    for column, quantity, value in offer.figures():
        if within := getattr(quantity, range_name):
            if (most := max(own := by_period(value, 1))) > within.high:
                yield column, most, within.high
            elif (least := min(own)) < within.low:
                yield column, least, within.low
