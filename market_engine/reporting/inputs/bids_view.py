"""Offers and demand bids, one line each, for a terminal."""

from collections.abc import Sequence

from market_engine.market.kinds import Offer, Order
from market_engine.market.words import counted, number
from market_engine.reporting.format.layout import table_of_columns

MOST_OFFERS = 40


def bid_lines(offers: Sequence[Offer], *, everything: bool = False) -> list[str]:
    """A table of the offers, largest first."""
    if not offers:
        return ["No offers."]
    ranked = sorted(offers, key=lambda offer: (-offer.peak_mw, offer.name))
    shown = ranked if everything else ranked[:MOST_OFFERS]
    rows = [
        (
            offer.name,
            offer.participant,
            offer.description,
            number(offer.peak_mw),
            *([number(price) for price in offer.price_range] or ["", ""]),
            ", ".join(reserve.product for reserve in getattr(offer, "reserves", ())),
        )
        for offer in shown
    ]
    headers = ("Unit", "Participant", "Kind", "Most\nMW", "Lowest\nprice", "Highest\nprice", "Reserve")
    lines = table_of_columns(dict(zip(headers, zip(*rows, strict=True), strict=True)))
    if rest := len(offers) - len(shown):
        lines.append(f"And {counted(rest, 'smaller offer')}; --all lists every one.")
    return [*lines, "--format csv gives every field."]


def one_table(offers: Sequence[Offer], orders: bool | None) -> list[Offer]:
    """The orders or the other offers, since their columns differ. Of a mix, by default the others."""
    orders = all(isinstance(offer, Order) for offer in offers) if orders is None else orders
    return [offer for offer in offers if isinstance(offer, Order) == orders]
