"""Checks of reserve products, offers and requirements."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

from market_engine.market.kinds import Offer, PrivateOffer, ThermalUnit
from market_engine.market.names import ELECTRICITY
from market_engine.market.reserves import DIRECTIONS, ReserveProduct, ReserveRequirement
from market_engine.market.series import by_period
from market_engine.market.values import (
    COST,
    HOURS,
    LIMIT,
    SHARE,
    SIZE,
    figure,
    name_problems,
    number_problem,
    number_problems,
    series_problem,
    series_problems,
    shown,
    side_by_side,
    twin_problems,
)


def reserve_design_problems(
    products: Sequence[ReserveProduct], requirements: Sequence[ReserveRequirement], periods: int | None
) -> Iterator[str]:
    """What is wrong with a market's products and requirements, whatever is offered."""
    yield from twin_problems("products", products)
    yield from twin_problems("requirements", requirements)
    for product in products:
        yield from (f"product {shown(product.name)}: {problem}" for problem in _product_problems(product))
    if len({product.shares_ramp for product in products}) > 1:
        yield "either every product shares the ramp, or none does"
    directions = {product.name: product.direction for product in products}
    for requirement in requirements:
        for problem in _requirement_problems(requirement, directions, periods):
            yield f"requirement {shown(requirement.name)}: {problem}"


def unknown_products(unit: Offer, products: Sequence[ReserveProduct]) -> Iterator[str]:
    """The reserve offers of a sound unit that the market's products do not allow."""
    known = {product.name: product for product in products}
    for offer in unit.reserve_offers:
        if offer.product not in known:
            yield f"offers {unknown_product(offer.product, known)}"
        elif known[offer.product].shares_ramp and (
            not isinstance(unit, ThermalUnit) or (offer.max_mw, offer.price_per_mwh) != (float("inf"), 0)
        ):
            yield (
                f"product {shown(offer.product)} shares the ramp, "
                "so only thermal units offer it, with no cap and no price"
            )


def reserve_off_carrier(unit: Offer, carriers: Mapping[str, str], has_reserve: bool) -> Iterator[str]:
    """Only electricity serves as reserve. A private unit could answer with some, if the market has any."""
    if (carrier := carriers.get(unit.bus, ELECTRICITY)) == ELECTRICITY:
        return
    if unit.reserve_offers:
        yield f"offers reserve, but its bus carries {shown(carrier)}"
    elif has_reserve and isinstance(unit, PrivateOffer):
        yield f"is private, so it could answer with reserve, but its bus carries {shown(carrier)}"


def unserved_requirements(
    requirements: Sequence[ReserveRequirement], offers: Sequence[Offer]
) -> Iterator[str]:
    """Warnings of the requirements toward which nothing is offered."""
    offered = {
        (reserve.product, unit.bus)
        for unit in (offers if requirements else ())
        for reserve in unit.reserve_offers
        if any(by_period(reserve.max_mw, 1))
    }
    for each in requirements:
        if any(isinstance(unit, PrivateOffer) and each.covers(unit.bus) for unit in offers):
            continue  # it may answer with any product
        asks = each.share or any(by_period(each.mw, 1))
        if asks and not any(product in each.products and each.covers(bus) for product, bus in offered):
            products, where = " or ".join(map(shown, each.products)), (" at its buses" if each.buses else "")
            yield f"requirement {shown(each.name)}: no unit offers {products}{where}, so nothing can serve it"


def unknown_product(name: str, known: Collection[str]) -> str:
    has = f"its products are {', '.join(map(shown, known))}" if known else "it has none"
    return f"the product {shown(name)}, which the market does not have; {has}"


def _product_problems(product: ReserveProduct) -> Iterator[str]:
    yield from name_problems(product, "name")
    if product.direction not in DIRECTIONS:
        yield f"direction must be up or down, not {shown(product.direction)}"
    response = {} if product.response_minutes is None else {"response_minutes": HOURS._replace(open=True)}
    yield from number_problems(product, {"sustain_minutes": HOURS} | response)
    if product.offline and product.direction == "down":
        yield "a unit that is off cannot go down, so a down product cannot be offline"
    if product.shares_ramp and (product.direction == "down" or product.offline or response):
        yield "a product that shares the ramp is up, online and has no response time"


def _requirement_problems(
    requirement: ReserveRequirement, directions: dict[str, str], periods: int | None
) -> Iterator[str]:
    yield from name_problems(requirement, "name")
    yield from series_problems(requirement, {"mw": SIZE}, periods)
    yield from number_problems(requirement, {"share": SHARE})
    for field in ("products", "buses"):
        names = getattr(requirement, field)
        if names is None and field == "buses":
            continue
        if isinstance(names, str) or not isinstance(names, Sequence) or {*map(type, names)} - {str}:
            yield f"{field} must be a list of names, not {shown(names)}"
            return
        if not names:
            yield f"lists no {field}, so nothing can serve it"
    yield from (
        f"names {unknown_product(name, directions)}"
        for name in requirement.products
        if name not in directions
    )
    if len({directions[name] for name in requirement.products if name in directions}) > 1:
        yield "mixes up and down products"
    yield from _shortage_problems(requirement.shortage, periods)


def _shortage_problems(steps: Any, periods: int | None) -> Iterator[str]:
    if not isinstance(steps, Sequence) or any(not isinstance(s, Sequence) or len(s) != 2 for s in steps):
        yield f"shortage must be a list of [MW short, price], not {shown(steps)}"
        return
    for number, (mw, price) in enumerate(steps, 1):
        if problem := number_problem(mw, LIMIT._replace(open=True)) or series_problem(price, COST, periods):
            yield f"shortage step {number} {problem}"
            return
    for (from_mw, cheaper), (to_mw, dearer) in pairwise(steps):
        if to_mw <= from_mw:
            yield f"shortage steps end at {figure(from_mw)} and then {figure(to_mw)} MW, but must rise"
        for when, (before, after) in side_by_side(cheaper, dearer):
            if after < before:
                yield f"the shortage price falls from {figure(before)} to {figure(after)}{when}; it must rise"
                break
