"""Holding a market's products and requirements against its offers and its grid."""

from collections import defaultdict
from collections.abc import Iterator, Sequence, Set
from datetime import date

from sqlalchemy import Connection

from market_engine.intake.problems import listed
from market_engine.market.kinds import Offer
from market_engine.market.names import SYSTEM_BUS
from market_engine.market.remedies import Action
from market_engine.market.reserves import ReserveProduct
from market_engine.market.settings import Market
from market_engine.market.validation.reserves import unknown_product, unserved_requirements
from market_engine.market.values import shown
from market_engine.operation.inputs.bus_names import unreached
from market_engine.operation.inputs.standing_bids import coming_bids
from market_engine.store.day.days import days_between
from market_engine.store.inputs.networks import network_for_day


def lapsed_products(offers: Sequence[Offer], products: Sequence[ReserveProduct]) -> Iterator[str]:
    """Warnings of the reserve offers that `offering_only` passes over."""
    known, units = [product.name for product in products], defaultdict(list)
    for offer in offers:
        for reserve in offer.reserve_offers:
            if reserve.product not in known:
                units[reserve.product].append(offer.name)
    for product, names in units.items():
        yield (
            f"{listed(list(dict.fromkeys(names)))} offered {unknown_product(product, known)}."
            " That is passed over, and the rest of each offer stands"
        )


def offer_cautions(connection: Connection, market: Market) -> list[str]:
    """Where the offers for days to come do not fit the products, or leave a requirement unserved."""
    settings, bids = market.settings, coming_bids(connection, market.id)
    if not settings.requirements:  # an imported day then has its own products
        days = {bid.span.last_day for bid in bids if bid.span.last_day} or {date.max}
        imported = {day.day for day in days_between(connection, market.id, min(days)) if day.case_terms}
        bids = [bid for bid in bids if bid.span.last_day not in imported]
    offers = [bid.offer for bid in bids]
    return [
        *lapsed_products(offers, settings.products),
        *unserved_requirements(settings.requirements, offers),
    ]


def stray_zones(connection: Connection, market: Market, buses: Set[str] | None = None) -> list[str]:
    """The requirements' buses that a grid lacks: by default, the one that stands."""
    if not (zonal := [each for each in market.settings.requirements if each.buses is not None]):
        return []
    if buses := network_for_day(connection, market.id).buses if buses is None else buses:
        return [
            problem
            for each in zonal
            for problem in unreached(
                dict.fromkeys(each.buses or (), f"requirement {shown(each.name)}: "), buses
            )
        ]
    return [
        f"requirement {shown(each.name)}: names bus {listed(each.buses or ())}, so no day clears until"
        f" {Action('network import')} gives the market a network"
        for each in zonal
        if each.buses != (SYSTEM_BUS,)
    ]
