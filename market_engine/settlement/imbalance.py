"""The imbalance posting: readings and the real-time dispatch against the day-ahead schedule."""

import math
from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from operator import mul, sub
from statistics import fmean
from typing import NamedTuple

from market_engine.market.case import Case
from market_engine.market.dispatched_day import DECIMALS, DispatchedDay, by_interval
from market_engine.market.ledger import Account, ImbalancePrices, Meter, Posting, Readings, to_cents
from market_engine.market.names import OPERATOR
from market_engine.market.result import BUYER_KINDS, Result
from market_engine.market.series import Series
from market_engine.settlement.as_dispatched import as_dispatched, profiled
from market_engine.settlement.budgets import budget_charges
from market_engine.settlement.money import Charge, balanced, lump_sum, pro_rata, total_cents
from market_engine.settlement.purchases import Purchase, bought_mwh, purchases
from market_engine.settlement.uplift import falls_short, uplift_paid_cents

# A watt-hour in a thousand: finer than any meter, and coarser than the error of a subtraction.
_MWH_DECIMALS = 9


class EnergyProfile(NamedTuple):
    """MW by period, scheduled or metered. A buyer's is what it takes; anything else's is what it gives."""

    meter: Meter
    is_buyer: bool
    mw: Series


class ImbalanceSettlement(NamedTuple):
    """An imbalance posting, and the meters and units that it treated specially.

    `unmetered` were not read, and are taken to have followed their dispatch, or else their schedule.
    `forfeited` units lose their uplift.
    """

    posting: Posting
    unmetered: Sequence[Meter] = ()
    forfeited: Sequence[str] = ()


def settle_imbalance(
    case: Case,
    result: Result,
    readings: Sequence[Readings],
    imported_prices: ImbalancePrices,
    uplift_policy: str,
    uplift_tolerance: float,
    dispatch: DispatchedDay | None = None,
) -> ImbalanceSettlement:
    """Settle each period, or each interval of a complete `dispatch`.

    A meter that has no schedule is scheduled at zero. With no dispatch,
    readings must cover every period.
    """
    virtual = {name for name, unit in result.units.items() if unit.virtual}
    readings = [each for each in readings if each.meter.unit not in virtual]
    # What each was last told to do: by the dispatch, or else by the schedule.
    told_case, told = as_dispatched(case, result, dispatch) if dispatch else (case, result)
    taken, periods, period_h = purchases(case, result), told.periods, told_case.period_h
    scheduled = {each.meter.key: each for each in _scheduled(result, taken, readings)}
    instructed = {each.meter.key: each for each in _scheduled(told, purchases(told_case, told), readings)}
    read, idle = {each.meter.key: each for each in readings}, (0.0,) * periods
    delivered, imbalance_mwh = [], {}
    for key in read | scheduled | instructed:
        meter, is_buyer, _ = scheduled.get(key) or instructed.get(key) or read[key]
        mw = instructed[key].mw if key in instructed and key not in virtual else idle
        delivered.append(EnergyProfile(meter, is_buyer, profiled(read[key].mw, mw) if key in read else mw))
        scheduled_mw = by_interval(scheduled[key].mw, periods) if key in scheduled else idle
        if any(mwh := _imbalance_mwh(delivered[-1], scheduled_mw, period_h, bool(dispatch))):
            imbalance_mwh[meter] = mwh
    price_at = cache(lambda bus: _prices(case, told, imported_prices, bus))
    imbalances = _valued(case, result, imbalance_mwh := _at_every_bus(case, imbalance_mwh), price_at)
    short = {
        meter.unit
        for meter, is_buyer, mw in delivered
        if not is_buyer
        and meter.unit
        and meter.unit in told.units
        and falls_short(told.units[meter.unit], mw, uplift_tolerance)
    }
    forfeits = list(_forfeits(result, short, uplift_policy))
    owed = list(_real_time_uplifts(case, result, dispatch, price_at)) if dispatch else []
    uplifts = [charge for charge in owed if charge.account.unit not in short]
    metered_mwh = bought_mwh(_as_purchases(case, delivered), period_h)
    posting = balanced(
        [
            *imbalances,
            *pro_rata("imbalance_charge", "share", -total_cents(imbalances, "imbalance"), metered_mwh),
            *forfeits,
            *pro_rata(
                "uplift_charge", "forfeit", -total_cents(forfeits, "uplift"), bought_mwh(taken, case.period_h)
            ),
            *uplifts,
            *pro_rata("uplift_charge", "real time", -total_cents(uplifts, "real_time_uplift"), metered_mwh),
        ]
    )
    published = dispatch.prices if dispatch else {}
    prices = {m.bus: price_at(m.bus) for m in imbalance_mwh if price_at(m.bus) != published.get(m.bus)}
    is_read = {key for key, each in read.items() if None not in each.mw}
    return ImbalanceSettlement(
        replace(posting, imbalance_mwh=imbalance_mwh, imbalance_prices=prices),
        _not_idle(each for key, each in instructed.items() if key not in is_read),
        [
            unit
            for unit in dict.fromkeys(c.account.unit for c in (*forfeits, *owed))
            if unit and unit in short
        ],
    )


def scheduled_meters(case: Case, result: Result) -> list[Meter]:
    """The meters that are scheduled to give or take energy in some period."""
    return _not_idle(_scheduled(result, purchases(case, result), ()))


def _not_idle(positions: Iterable[EnergyProfile]) -> list[Meter]:
    return [position.meter for position in positions if max(map(abs, position.mw)) > 1e-9]


def _scheduled(
    result: Result, taken: Sequence[Purchase], readings: Sequence[Readings]
) -> Iterator[EnergyProfile]:
    """Each meter's schedule. A load's includes its responsive part, unless that has its own readings."""
    for unit in result.units.values():
        if unit.kind not in BUYER_KINDS and unit.participant != OPERATOR:
            yield EnergyProfile(Meter(unit.participant, unit.name, unit.bus), False, unit.output_mw)
    metered_units = {each.meter.unit for each in readings}
    parts: defaultdict[Meter, list[list[float]]] = defaultdict(list)
    for purchase in taken:
        participant, name = purchase.account
        own_meter = not purchase.is_load or name in metered_units
        parts[Meter(participant, name if own_meter else None, purchase.bus)].append(purchase.taken_mw)
    for meter, series in parts.items():
        yield EnergyProfile(meter, True, tuple(map(math.fsum, zip(*series, strict=True))))


def _imbalance_mwh(
    metered: EnergyProfile, scheduled_mw: Series, period_h: float, is_dispatched: bool
) -> Series:
    """Metered less scheduled energy: positive where more was given, or less taken."""
    signed_h = -period_h if metered.is_buyer else period_h
    deviations_mw = map(sub, metered.mw, scheduled_mw)
    # A dispatch is rounded, and so would otherwise differ from the very schedule that it follows.
    kept_mw = (0.0 if is_dispatched and abs(mw) < 10**-DECIMALS else mw for mw in deviations_mw)
    return tuple(round(mw * signed_h, _MWH_DECIMALS) + 0.0 if mw else 0.0 for mw in kept_mw)


def _at_every_bus(case: Case, imbalance_mwh: Mapping[Meter, Series]) -> dict[Meter, Series]:
    """A converter is metered at its own bus. Its imbalance at the others follows by its ratios."""
    found, converters = dict(imbalance_mwh), {offer.name: offer for offer in case.offers if offer.other_buses}
    for meter, own_mwh in imbalance_mwh.items():
        if offer := converters.get(meter.unit or ""):
            legs = offer.in_periods(by_interval(range(case.periods), len(own_mwh))).other_buses_mw(own_mwh)
            if meter.bus in legs:  # it gives some of its flow back where it takes it
                legs[meter.bus] = tuple(map(math.fsum, zip(own_mwh, legs[meter.bus], strict=True)))
            found |= {meter._replace(bus=bus): mwh for bus, mwh in legs.items() if any(mwh)}
    return found


def _valued(
    case: Case, result: Result, imbalance_mwh: Mapping[Meter, Series], price_at: Callable[[str], Series]
) -> list[Charge]:
    """Each meter's imbalance at its bus's prices, less the price of what it uses of any budget."""
    charges = [
        Charge(
            Account(meter.participant, meter.unit), "imbalance", math.fsum(map(mul, mwh, price_at(meter.bus)))
        )
        for meter, mwh in imbalance_mwh.items()
    ]
    # A unit's own bus comes first, before a converter's others.
    by_unit_mwh = {meter.unit: mwh for meter, mwh in reversed(list(imbalance_mwh.items())) if meter.unit}
    return [*charges, *budget_charges(case, result, "imbalance", by_unit_mwh)]


def _real_time_uplifts(
    case: Case, result: Result, dispatch: DispatchedDay, price_at: Callable[[str], Series]
) -> Iterator[Charge]:
    """What following the dispatch cost each unit over the day, beyond what that earned it.

    Both are counted from its baseline, so a unit bears the cost of its own unavailability.
    """
    virtual = {name for name, unit in result.units.items() if unit.virtual}
    sellers = {
        Meter(unit.participant, name, unit.bus): unit
        for name, unit in dispatch.units.items()
        if unit.kind not in BUYER_KINDS and unit.participant != OPERATOR and name not in virtual
    }
    moved_mwh = {
        meter: tuple(mw * dispatch.period_h for mw in map(sub, unit.output_mw, unit.baseline_mw))
        for meter, unit in sellers.items()
    }
    earned: defaultdict[str | None, float] = defaultdict(float)
    for charge in _valued(case, result, _at_every_bus(case, moved_mwh), price_at):
        earned[charge.account.unit] += charge.amount
    for (participant, name, bus), unit in sellers.items():
        if (loss_cents := to_cents(math.fsum(map(sub, unit.cost, unit.baseline_cost)) - earned[name])) > 0:
            yield lump_sum(Account(participant, name), "real_time_uplift", "day", loss_cents / 100, bus)


def _prices(case: Case, result: Result, imported: ImbalancePrices, bus: str) -> Series:
    """In each period: the price imported for the bus, or else for all electricity, or else the result's."""
    means = map(fmean, zip(*result.prices.electricity.values(), strict=True))
    # A bus that no line reaches has no price on a day when nothing was offered there.
    prices = result.prices.energy.get(case.priced_at(bus)) or tuple(means)
    for place in (None, bus) if case.is_electric(bus) else (bus,):
        if own := imported.get(place):
            pairs = zip(prices, by_interval(own, len(prices)), strict=True)
            prices = tuple(old if new is None else new for old, new in pairs)
    return prices


def _forfeits(result: Result, short: Container[str | None], uplift_policy: str) -> Iterator[Charge]:
    """The day-ahead uplift of the units that delivered too little, taken back."""
    for unit in result.units.values():
        if unit.name in short and (paid_cents := uplift_paid_cents(result, unit, uplift_policy)):
            yield lump_sum(
                Account(unit.participant, unit.name), "uplift", "forfeit", -paid_cents / 100, unit.bus
            )


def _as_purchases(case: Case, positions: Sequence[EnergyProfile]) -> Iterator[Purchase]:
    for meter, is_buyer, mw in positions:
        if is_buyer and case.is_electric(meter.bus):
            yield Purchase(Account(meter.participant, meter.unit), meter.bus, not meter.unit, mw, list(mw))
