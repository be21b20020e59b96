"""Offers and demand bids, one line each, for a terminal."""

from collections.abc import Iterable, Sequence

from market_engine.market.offers import Offer, Order, ProfiledUnit, StorageUnit
from market_engine.market.orders import OrderRows, offered_mw
from market_engine.market.series import PerPeriod, by_period
from market_engine.reporting.format.layout import table_of_columns
from market_engine.reporting.format.text import counted, number

MOST_OFFERS = 40


def bid_lines(offers: Sequence[Offer], *, everything: bool = False) -> list[str]:
    """The largest first."""
    if not offers:
        return ["No offers."]
    shown = sorted(offers, key=lambda offer: (-size_mw(offer), offer.name))[
        : None if everything else MOST_OFFERS
    ]
    rows = [
        (
            offer.name,
            offer.participant,
            f"{offer.side} {offer.type}" if isinstance(offer, Order) else offer.kind,
            number(size_mw(offer)),
            *map(number, price_range(offer)),
            ", ".join(reserve.product for reserve in getattr(offer, "reserves", ())),
        )
        for offer in shown
    ]
    headers = ("Unit", "Participant", "Kind", "Most\nMW", "Lowest\nprice", "Highest\nprice", "Reserve")
    lines = table_of_columns(dict(zip(headers, zip(*rows, strict=True), strict=True)))
    if rest := len(offers) - len(shown):
        lines.append(f"And {counted(rest, 'smaller offer')}; --all lists every one.")
    return [*lines, "--format csv gives every field."]


def size_mw(offer: Offer) -> float:
    if isinstance(offer, Order):
        return max(offered_mw(offer))
    if isinstance(offer, StorageUnit):
        return max(_values([offer.max_discharge_mw]))
    return max(_values([offer.max_mw if isinstance(offer, ProfiledUnit) else offer.steps[-1].max_mw]))


def price_range(offer: Offer) -> tuple[float, float]:
    if isinstance(offer, Order):
        prices = list(OrderRows.of(offer).price_per_mwh)
    elif isinstance(offer, StorageUnit):
        prices = _values([offer.charge_cost_per_mwh, offer.discharge_cost_per_mwh])
    else:
        prices = _values(
            step.price_per_mwh for step in ([offer] if isinstance(offer, ProfiledUnit) else offer.steps)
        )
    return min(prices), max(prices)


def _values(quantities: Iterable[PerPeriod]) -> list[float]:
    return [value for quantity in quantities for value in by_period(quantity, 1)]
