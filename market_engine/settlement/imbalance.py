"""The imbalance posting: meter readings against the published schedule, which they never change."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from statistics import fmean
from typing import NamedTuple

from market_engine.market.case import Case
from market_engine.market.ledger import Account, ImbalancePrices, Meter, Posting, Readings
from market_engine.market.names import OPERATOR
from market_engine.market.result import BUYER_KINDS, Result
from market_engine.market.series import Series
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

    `unmetered` were scheduled but not read, and are taken as delivered. `forfeited` units lose their
    uplift.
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
) -> ImbalanceSettlement:
    """Settle readings, which must cover every period. A meter that has no schedule is scheduled at zero."""
    taken = purchases(case, result)
    contracts = {position.meter.key: position for position in _scheduled(result, taken, readings)}
    metered, imbalance_mwh = [], {}
    for each in readings:
        contract = contracts.pop(
            each.meter.key, EnergyProfile(each.meter, each.is_buyer, (0.0,) * case.periods)
        )
        position = contract._replace(mw=tuple(mw or 0.0 for mw in each.mw))
        metered.append(position)
        if any(mwh := _imbalance_mwh(position, contract, case.period_h)):
            imbalance_mwh[position.meter] = mwh
    by_unit_mwh = {meter.unit: mwh for meter, mwh in imbalance_mwh.items() if meter.unit}
    imbalance_mwh.update(_at_other_buses(case, by_unit_mwh))
    prices = {bus: _prices(case, result, imported_prices, bus) for bus in {m.bus for m in imbalance_mwh}}
    imbalances = [
        Charge(
            Account(meter.participant, meter.unit),
            "imbalance",
            math.fsum(mwh * price for mwh, price in zip(series, prices[meter.bus], strict=True)),
        )
        for meter, series in imbalance_mwh.items()
    ]
    imbalances += budget_charges(case, result, "imbalance", by_unit_mwh)
    forfeits = list(_forfeits(result, metered, uplift_policy, uplift_tolerance))
    metered_mwh = bought_mwh(_as_purchases(case, [*metered, *contracts.values()]), case.period_h)
    scheduled_mwh = bought_mwh(taken, case.period_h)
    posting = balanced(
        [
            *imbalances,
            *pro_rata("imbalance_charge", "share", -total_cents(imbalances, "imbalance"), metered_mwh),
            *forfeits,
            *pro_rata("uplift_charge", "forfeit", -total_cents(forfeits, "uplift"), scheduled_mwh),
        ]
    )
    return ImbalanceSettlement(
        replace(posting, imbalance_mwh=imbalance_mwh, imbalance_prices=prices),
        _not_idle(contracts.values()),
        [charge.account.unit for charge in forfeits if charge.account.unit],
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


def _imbalance_mwh(metered: EnergyProfile, scheduled: EnergyProfile, period_h: float) -> Series:
    """Metered less scheduled energy: positive where more was given, or less taken."""
    signed_h = -period_h if metered.is_buyer else period_h
    pairs = zip(metered.mw, scheduled.mw, strict=True)
    return tuple(round((mw - scheduled_mw) * signed_h, _MWH_DECIMALS) + 0.0 for mw, scheduled_mw in pairs)


def _at_other_buses(case: Case, by_unit_mwh: Mapping[str, Series]) -> Iterator[tuple[Meter, Series]]:
    """A converter is metered at its own bus. Its imbalance at the others follows by its ratios."""
    for offer in case.offers:
        if offer.name in by_unit_mwh:
            for bus, mwh in offer.other_buses_mw(by_unit_mwh[offer.name]).items():
                if any(mwh):
                    yield Meter(offer.participant, offer.name, bus), mwh


def _prices(case: Case, result: Result, imported: ImbalancePrices, bus: str) -> Series:
    """In each period: the price imported for the bus, or else for all electricity, or else day-ahead."""
    means = map(fmean, zip(*result.prices.electricity.values(), strict=True))
    # A bus that no line reaches has no price on a day when nothing was offered there.
    prices = result.prices.energy.get(case.priced_at(bus)) or tuple(means)
    for place in (None, bus) if case.is_electric(bus) else (bus,):
        if own := imported.get(place):
            prices = tuple(old if new is None else new for old, new in zip(prices, own, strict=True))
    return prices


def _forfeits(
    result: Result, metered: Sequence[EnergyProfile], uplift_policy: str, uplift_tolerance: float
) -> Iterator[Charge]:
    for meter, is_buyer, mw in metered:
        unit = None if is_buyer else result.units.get(meter.unit or "")
        paid_cents = uplift_paid_cents(result, unit, uplift_policy) if unit else 0
        if unit and paid_cents and falls_short(unit, mw, uplift_tolerance):
            account = Account(unit.participant, unit.name)
            yield lump_sum(account, "uplift", "forfeit", -paid_cents / 100, unit.bus)


def _as_purchases(case: Case, positions: Sequence[EnergyProfile]) -> Iterator[Purchase]:
    for meter, is_buyer, mw in positions:
        if is_buyer and case.is_electric(meter.bus):
            yield Purchase(Account(meter.participant, meter.unit), meter.bus, not meter.unit, mw, list(mw))
