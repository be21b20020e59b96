"""A case as it is cleared and checked, with all that it only implies spelled out in its offers."""

from collections.abc import Mapping
from dataclasses import replace

from market_engine.market.case import Case
from market_engine.market.curves import with_stepped_curves
from market_engine.market.offers import DemandBid, Offer, ProfiledUnit, Step, StorageUnit, ThermalUnit
from market_engine.market.result import Ending
from market_engine.market.series import PerPeriod, Series, by_period


def resolved(case: Case, endings: Mapping[str, Ending] | None = None) -> tuple[Case, float]:
    """Curves become steps, availability caps the offers, and each requirement is in MW.

    `endings` are those of a result. Also gives how far a step's price can be from its curve's slope.
    """
    case, curve_error_per_mwh = with_stepped_curves(case)
    offers = []
    for offer in case.offers:
        if offer.name in case.available_mw:
            offer = _capped(offer, by_period(case.available_mw[offer.name], case.periods))
        if isinstance(offer, ThermalUnit):
            offer = _off_below_minimum(offer, case.periods)
        if endings and offer.name in endings:
            offer = _ending_in(offer, endings[offer.name])
        offers.append(offer)
    requirements = tuple(requirement.in_mw(case.loads, case.periods) for requirement in case.requirements)
    return replace(
        case, offers=tuple(offers), available_mw={}, requirements=requirements
    ), curve_error_per_mwh


def _capped(offer: Offer, caps_mw: Series) -> Offer:
    def within(mw: PerPeriod) -> Series:
        return tuple(map(min, by_period(mw, len(caps_mw)), caps_mw))

    def unless_under(most_mw: PerPeriod, least_mw: PerPeriod) -> tuple[Series, Series]:
        """A cap below a minimum rate rules that direction out."""
        pairs = zip(within(most_mw), by_period(least_mw, len(caps_mw)), strict=True)
        most, least = zip(*((0.0, 0.0) if high < low else (high, low) for high, low in pairs), strict=True)
        return most, least

    if isinstance(offer, ProfiledUnit):
        return replace(offer, max_mw=within(offer.max_mw), min_mw=within(offer.min_mw))
    if isinstance(offer, StorageUnit):
        most_in_mw, least_in_mw = unless_under(offer.max_charge_mw, offer.min_charge_mw)
        most_out_mw, least_out_mw = unless_under(offer.max_discharge_mw, offer.min_discharge_mw)
        return replace(
            offer,
            max_charge_mw=most_in_mw,
            min_charge_mw=least_in_mw,
            max_discharge_mw=most_out_mw,
            min_discharge_mw=least_out_mw,
        )
    if not isinstance(offer, ThermalUnit | DemandBid):
        return offer
    steps = tuple(Step(within(step.max_mw), step.price_per_mwh) for step in offer.steps)
    if isinstance(offer, DemandBid):
        return replace(offer, steps=steps)
    if steps[-1].max_mw == by_period(offer.steps[-1].max_mw, len(caps_mw)):
        return offer
    stops = zip(by_period(offer.must_stop, len(caps_mw)), caps_mw, strict=True)
    must_stop = tuple(stop or cap_mw == 0 for stop, cap_mw in stops)
    return replace(offer, steps=steps, must_stop=must_stop, strict_limits=False)


def _off_below_minimum(unit: ThermalUnit, periods: int) -> ThermalUnit:
    """A maximum below the minimum means off, even for a unit that must run."""
    if isinstance(unit.steps[-1].max_mw, int | float) and isinstance(unit.min_mw, int | float):
        return unit
    limits = zip(by_period(unit.min_mw, periods), by_period(unit.steps[-1].max_mw, periods), strict=True)
    under = [max_mw < min_mw - 1e-9 * max(1.0, max_mw) for min_mw, max_mw in limits]
    if not any(under):
        return unit
    return replace(unit, must_stop=tuple(map(max, under, by_period(unit.must_stop, periods))))


def _ending_in(offer: Offer, ending: Ending) -> Offer:
    if isinstance(offer, ThermalUnit) and isinstance(ending, bool):
        return replace(offer, final_on=ending)
    if isinstance(offer, StorageUnit) and not isinstance(ending, bool):
        return replace(offer, min_final_level_mwh=ending[0], max_final_level_mwh=ending[1])
    return offer
