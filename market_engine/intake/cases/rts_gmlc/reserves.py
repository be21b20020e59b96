"""The rows of `reserves.csv` as products, requirements and the units' offers of them."""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from market_engine.intake.cases.rts_gmlc.tables import TableRow
from market_engine.market.kinds import Offer
from market_engine.market.reserves import DIRECTIONS, ReserveOffer, ReserveProduct, ReserveRequirement
from market_engine.market.values import shown

SHORTAGE_PRICE_PER_MWH = 1000.0
"""The format has none. At the price cap, every brief shortfall of reserve would be priced as lost load."""


def product_name(requirement: str) -> str:
    """Spin_Up_R1 and Spin_Up_R2 ask for one product, each in its own region."""
    return re.sub(r"_R\d+$", "", requirement)


def with_reserves(
    rows: Mapping[str, TableRow],
    offers: Sequence[Offer],
    generators: Mapping[str, TableRow],
    areas: Mapping[str, str],
) -> tuple[list[Offer], tuple[ReserveProduct, ...], tuple[ReserveRequirement, ...]]:
    """`areas` is by bus. Each eligible unit offers all that it can, for nothing."""
    products: dict[str, ReserveProduct] = {}
    requirements, offered = [], {offer.name: dict[str, ReserveOffer]() for offer in offers}
    for name, row in rows.items():
        direction = row.text("Direction").lower() or ("down" if "down" in name.lower() else "up")
        if direction not in DIRECTIONS:
            row.problem(f"Direction must be Up or Down, not {shown(row.text('Direction'))}")
        minutes = row.number("Timeframe (sec)", 0.0) / 60 or None
        product = ReserveProduct(product_name(name), direction=direction, response_minutes=minutes)
        if products.setdefault(product.name, product) != product:
            product = products[name] = replace(product, name=name)
        buses = _zone(row, areas)
        requirements.append(
            ReserveRequirement(
                name,
                (product.name,),
                row.number("Requirement (MW)", 0.0),
                buses=None if len(buses) == len(areas) else tuple(buses),
                shortage=((math.inf, SHORTAGE_PRICE_PER_MWH),),
            )
        )
        categories = row.items("Eligible Device SubCategories") or row.items("Eligible Gen Types")
        for offer in offers:
            own = generators[offer.name].text("Category")
            if offer.bus in buses and (own in categories if categories else offer.kind == "thermal"):
                offered[offer.name][product.name] = ReserveOffer(product.name, offer.peak_mw)
    offers = [replace(offer, reserves=tuple(offered[offer.name].values())) for offer in offers]  # type: ignore[call-arg]
    return offers, tuple(products.values()), tuple(requirements)


def _zone(row: TableRow, areas: Mapping[str, str]) -> Collection[str]:
    regions = row.items("Eligible Regions")
    for region in (region for region in regions if region not in areas.values()):
        row.problem(f"no bus is in the area {shown(region)}")
    return dict.fromkeys(bus for bus, area in areas.items() if area in regions or not regions)
