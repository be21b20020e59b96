"""A case as it is cleared and checked, with all that it only implies spelled out in its offers."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from market_engine.market.case import Case
from market_engine.market.curves import with_stepped_curves
from market_engine.market.errors import ImpossibleOffers
from market_engine.market.offers import DemandBid, Offer, Order, ProfiledUnit, Step, StorageUnit, ThermalUnit
from market_engine.market.orders import offered_mw
from market_engine.market.result import Ending
from market_engine.market.runs import as_bound
from market_engine.market.series import PerPeriod, Series, by_period


def resolved(case: Case, endings: Mapping[str, Ending] | None = None) -> tuple[Case, float]:
    """Curves become steps, availability caps the offers, and each requirement is in MW.

    `endings` are those of a result. Also gives how far a step's price can be from its curve's slope.
    """
    if causes := dict(_cut_blocks(case)):
        raise ImpossibleOffers(causes)
    case, curve_error_per_mwh = with_stepped_curves(case)
    offers = []
    for offer in case.offers:
        if offer.name in case.available_mw:
            offer = _capped(offer, by_period(case.available_mw[offer.name], case.periods))
        if isinstance(offer, Order) and offer.type == "complex" and offer.name in case.servable_mw:
            offer = _capped_order(offer, case.servable_mw[offer.name])
        if isinstance(offer, ThermalUnit):
            offer = _off_below_minimum(as_bound(offer), case.periods)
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
    if isinstance(offer, Order):
        return _capped_order(offer, caps_mw)
    steps = tuple(Step(within(step.max_mw), step.price_per_mwh) for step in offer.steps)
    if isinstance(offer, DemandBid):
        return replace(offer, steps=steps)
    if steps[-1].max_mw == by_period(offer.steps[-1].max_mw, len(caps_mw)):
        return offer
    stops = zip(by_period(offer.must_stop, len(caps_mw)), caps_mw, strict=True)
    must_stop = tuple(stop or cap_mw == 0 for stop, cap_mw in stops)
    return replace(offer, steps=steps, must_stop=must_stop, strict_limits=False)


def _cut_blocks(case: Case) -> Iterator[tuple[str, str]]:
    for offer in case.offers:
        if isinstance(offer, Order) and offer.type == "block" and offer.name in case.available_mw:
            caps_mw = by_period(case.available_mw[offer.name], case.periods)
            if period := _first_cut(offer, caps_mw):
                why = f"only {caps_mw[period - 1]:,.6g} MW are available in period {period}"
                yield offer.name, f"{why}, and a block cannot be cut"


def _first_cut(order: Order, caps_mw: Series) -> int | None:
    """The first period in which it offers more than is available."""
    limits = enumerate(zip(offered_mw(order, len(caps_mw)), caps_mw, strict=True), 1)
    return next((period for period, (mw, cap_mw) in limits if mw > cap_mw * (1 + 1e-9)), None)


def _capped_order(order: Order, caps_mw: Series) -> Order:
    """Its least competitive MW go first. A cap below a period's minimum leaves it nothing there."""
    if not _first_cut(order, caps_mw):
        return order
    room_mw, rows = list(caps_mw), []
    for row in order.rows:
        room_mw[row.period - 1] -= row.min_mw
    is_out = [mw < -1e-9 for mw in room_mw]
    for row in sorted(order.rows, key=lambda row: row.price_per_mwh, reverse=order.side == "buy"):
        more_mw = max(0.0, min(row.mw - row.min_mw, room_mw[row.period - 1]))
        room_mw[row.period - 1] -= more_mw
        rows.append(
            row._replace(mw=0.0, min_mw=0.0)
            if is_out[row.period - 1]
            else row._replace(mw=row.min_mw + more_mw)
        )
    return replace(order, rows=tuple(rows))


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
