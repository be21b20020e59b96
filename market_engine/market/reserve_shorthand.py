"""`Case.reserve_mw` as a reserve product, so that there is one model of reserve.

A result keeps that product in fields of its own, `Plan.reserve_mw` and `Prices.reserve`. The functions here
read any product from a result, wherever it is kept.
"""

import math
from collections.abc import Mapping
from copy import copy
from dataclasses import replace

from market_engine.market.case import Case
from market_engine.market.kinds import ThermalUnit
from market_engine.market.names import SYSTEM_BUS
from market_engine.market.reserves import ReserveOffer, ReserveProduct, ReserveRequirement
from market_engine.market.responder import Prices
from market_engine.market.result import Plan, Result
from market_engine.market.series import PerPeriod, Series, by_period

SYSTEM_RESERVE = ReserveProduct("", shares_ramp=True)
"""The product that `reserve_mw` asks for. It has no name, so no user's product can be mistaken for it."""


def with_reserve_as_product(case: Case) -> Case:
    """The case with its `reserve_mw` replaced by a product, a requirement and the thermal units' offers."""
    if not any(by_period(case.reserve_mw, case.periods)):
        return case
    reserves = (ReserveOffer(SYSTEM_RESERVE.name, math.inf),)
    offers = tuple(
        _offering(offer, reserves) if isinstance(offer, ThermalUnit) and offer.offers_reserve else offer
        for offer in case.offers
    )
    required = ReserveRequirement(SYSTEM_BUS, (SYSTEM_RESERVE.name,), case.reserve_mw)
    return replace(case, offers=offers, reserve_mw=0.0, products=(SYSTEM_RESERVE,), requirements=(required,))


def _offering(unit: ThermalUnit, reserves: tuple[ReserveOffer, ...]) -> ThermalUnit:
    """As `replace`, which takes five times as long over a unit's many fields."""
    unit = copy(unit)
    object.__setattr__(unit, "reserves", reserves)
    return unit


def awards_mw(plan: Plan) -> dict[str, Series]:
    """By the product's name."""
    return {SYSTEM_RESERVE.name: plan.reserve_mw, **plan.products_mw}


def plan_holding(on: tuple[int, ...], output_mw: Series, awards: Mapping[str, Series], cost: float) -> Plan:
    """The plan that has these `awards_mw`."""
    products_mw = dict(awards)
    return Plan(on, output_mw, products_mw.pop(SYSTEM_RESERVE.name), cost, products_mw)


def award_mw(plan: Plan, product: ReserveProduct) -> PerPeriod:
    return plan.products_mw.get(product.name, 0.0) if product.name else plan.reserve_mw


def product_price(prices: Prices, product: ReserveProduct, bus: str) -> Series:
    return prices.products[product.name][bus] if product.name else prices.reserve


def requirement_price(result: Result, requirement: ReserveRequirement) -> Series:
    if SYSTEM_RESERVE.name in requirement.products:
        return result.prices.reserve
    return result.requirement_prices[requirement.name]
