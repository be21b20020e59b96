"""A UnitCommitment.jl file's reserve products, of which the engine buys one: spinning reserve."""

from dataclasses import dataclass, replace

from market_engine.intake.cases.entry import Entry
from market_engine.intake.cases.ucjl.frame import Frame
from market_engine.market.series import PerPeriod, by_period
from market_engine.market.settings import NO_PRICE_LIMIT
from market_engine.market.validation.values import shown

_MOST_PRODUCTS = 1_000
_OLD_AMOUNT = "Spinning (MW)"
_OLD_FLEXIRAMP = ("Up-flexiramp (MW)", "Down-flexiramp (MW)")
_OLD_ELIGIBILITY = "Provides spinning reserves?"


@dataclass(frozen=True)
class Reserves:
    """Files before version 0.3 name no products, and every unit offers reserve unless it says not."""

    amount_mw: PerPeriod = 0.0
    penalty_per_mwh: PerPeriod | None = None
    spinning: str | None = None
    products: tuple[str, ...] = ()
    is_old: bool = False

    def offered_by(self, unit: Entry, periods: int) -> bool:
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
        return self.spinning in eligible or (self.is_old and provides is True)


def read_reserves(top: Entry, parameters: Entry, frame: Frame) -> Reserves:
    usual_penalty = parameters.series("Reserve shortfall penalty ($/MW)", frame.periods, -1.0)
    section = top.take("Reserves", {})
    if isinstance(section, dict) and section.keys() & {_OLD_AMOUNT, *_OLD_FLEXIRAMP}:
        return _old_reserves(top.child(section, "'Reserves'"), usual_penalty, frame)
    products, spinning = [], None
    for name, entry in top.members("Reserves", "reserve", _MOST_PRODUCTS, {}):
        products.append(name)
        kind, amount_mw = entry.text("Type").lower(), entry.series("Amount (MW)", frame.periods)
        penalty = entry.series("Shortfall penalty ($/MW)", frame.periods, usual_penalty)
        if kind == "spinning" and spinning is None:
            spinning = Reserves(amount_mw, _per_mwh(penalty, frame), name)
        elif kind == "spinning":
            top.reading.unsupported("a second spinning reserve product", entry.at)
        elif entry.sound:
            top.reading.unsupported(f"reserves of type {shown(kind)}", entry.at)
    return replace(spinning or Reserves(), products=tuple(products))


def _old_reserves(section: Entry, penalty: PerPeriod, frame: Frame) -> Reserves:
    for key in _OLD_FLEXIRAMP:
        if section.series(key, frame.periods, 0.0):
            section.reading.unsupported("reserves of type 'flexiramp'", repr(key))
    amount_mw = section.series(_OLD_AMOUNT, frame.periods, 0.0)
    section.close()
    return Reserves(amount_mw, _per_mwh(penalty, frame), is_old=True)


def _per_mwh(penalty: PerPeriod, frame: Frame) -> PerPeriod:
    """A negative penalty means that the reserve must be held."""
    penalties = tuple(
        NO_PRICE_LIMIT if value < 0 else value for value in by_period(frame.per_hour(penalty), 1)
    )
    return penalties if len(penalties) > 1 else penalties[0]
