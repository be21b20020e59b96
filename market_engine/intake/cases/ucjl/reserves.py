"""A UnitCommitment.jl file's reserve products, of which the engine buys the spinning ones."""

import math
from dataclasses import dataclass
from typing import Any

from market_engine.intake.cases.entry import Entry
from market_engine.intake.cases.ucjl.frame import CaseShape
from market_engine.market.reserves import ReserveOffer, ReserveProduct, ReserveRequirement
from market_engine.market.series import PerPeriod, by_period
from market_engine.market.settings import NO_PRICE_LIMIT
from market_engine.market.values import shown

_MOST_PRODUCTS = 1_000
_OLD_AMOUNT = "Spinning (MW)"
_OLD_FLEXIRAMP = ("Up-flexiramp (MW)", "Down-flexiramp (MW)")
_OLD_PENALTY = "Reserve shortfall penalty ($/MW)"
_OLD_ELIGIBILITY = "Provides spinning reserves?"


@dataclass(frozen=True)
class Reserves:
    """Files before version 0.3 name no products, and every unit offers reserve unless it says not."""

    spinning: tuple[ReserveRequirement, ...] = ()
    products: tuple[str, ...] = ()
    is_old: bool = False

    def terms(self) -> dict[str, Any]:
        """As a case's fields. One spinning product is its `reserve_mw`."""
        if len(self.spinning) > 1:
            products = tuple(ReserveProduct(one.name, shares_ramp=True) for one in self.spinning)
            return {"products": products, "requirements": self.spinning}
        return {
            field: value
            for one in self.spinning
            for field, value in (("reserve_mw", one.mw), ("reserve_penalty_per_mwh", one.shortage[0][1]))
        }

    def offered_by(self, unit: Entry, periods: int) -> dict[str, Any]:
        """As a thermal unit's fields."""
        eligible = unit.items("Reserve eligibility", _MOST_PRODUCTS, [])
        for product in eligible:
            if product not in self.products:
                unit.problem(f"'Reserve eligibility' names {shown(product)}, which is not under 'Reserves'")
        unit.take("Provides flexible capacity?", None)
        provides = unit.flags(_OLD_ELIGIBILITY, periods, self.is_old)
        if isinstance(provides, tuple):
            unit.reading.unsupported(
                f"changes by period in {_OLD_ELIGIBILITY!r}: such a unit offers none", unit.at
            )
        offered = [
            one.name for one in self.spinning if one.name in eligible or (self.is_old and provides is True)
        ]
        if len(self.spinning) > 1:
            return {"reserves": tuple(ReserveOffer(name, math.inf) for name in offered)}
        return {"offers_reserve": bool(offered)}


def read_reserves(top: Entry, parameters: Entry, frame: CaseShape, version: tuple[int, ...]) -> Reserves:
    usual_penalty = parameters.series(_OLD_PENALTY, frame.periods, -1.0)
    section = top.take("Reserves", {})
    if isinstance(section, dict) and section.keys() & {_OLD_AMOUNT, *_OLD_FLEXIRAMP}:
        return _old_reserves(top.child(section, "'Reserves'"), usual_penalty, frame)
    if usual_penalty != -1 and version >= (0, 3):
        top.reading.notice(f"{_OLD_PENALTY!r} has no effect since version 0.3: each reserve states its own")
        usual_penalty = -1.0
    products, spinning = [], []
    for name, entry in top.members("Reserves", "reserve", _MOST_PRODUCTS, {}):
        products.append(name)
        kind, amount_mw = entry.text("Type").lower(), entry.series("Amount (MW)", frame.periods)
        penalty = entry.series("Shortfall penalty ($/MW)", frame.periods, usual_penalty)
        if kind == "spinning":
            spinning.append(_requirement(name, amount_mw, penalty, frame))
        elif entry.sound:
            top.reading.unsupported(f"reserves of type {shown(kind)}", entry.at)
    return Reserves(tuple(spinning), tuple(products))


def _old_reserves(section: Entry, penalty: PerPeriod, frame: CaseShape) -> Reserves:
    for key in _OLD_FLEXIRAMP:
        if section.series(key, frame.periods, 0.0):
            section.reading.unsupported("reserves of type 'flexiramp'", repr(key))
    amount_mw = section.series(_OLD_AMOUNT, frame.periods, 0.0)
    section.close()
    return Reserves((_requirement("spinning", amount_mw, penalty, frame),), is_old=True)


def _requirement(name: str, amount_mw: PerPeriod, penalty: PerPeriod, frame: CaseShape) -> ReserveRequirement:
    """A negative penalty means that the reserve must be held."""
    penalties = tuple(
        NO_PRICE_LIMIT if value < 0 else value for value in by_period(frame.per_hour(penalty), 1)
    )
    shortage = ((math.inf, penalties if len(penalties) > 1 else penalties[0]),)
    return ReserveRequirement(name, (name,), amount_mw, shortage=shortage)
