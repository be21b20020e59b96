"""What an operator should look at in a day that has cleared. No flag stops its publication."""

import math
from collections.abc import Collection, Iterator, Sequence
from statistics import median

from sqlalchemy import Connection

from market_engine.market.calendar import ONE_DAY, DayCalendar
from market_engine.market.errors import MissedLevel
from market_engine.market.flags import Flag, cut_flags, set_aside_flags
from market_engine.market.kinds import OFFER_KINDS
from market_engine.market.result import Result
from market_engine.market.settings import Market
from market_engine.operation.day.demand_filling import filled_demand
from market_engine.operation.inputs.availability import availability_of, forecasts_of
from market_engine.operation.wording import periods_text
from market_engine.settlement.day_summary import load_weighted_price
from market_engine.settlement.purchases import purchases
from market_engine.store.day.days import MarketDay, find_day
from market_engine.store.day.flags import prices_paid_before, units_cleared_on
from market_engine.store.day.publishing import SettledDay
from market_engine.store.day.versions import load_case, load_day, load_result

OUTSIZED_UPLIFT = 0.1
"""A share of the energy's value. Real fleets have under 1% at convex hull prices, and some 2% under `ip`."""

SPIKE_SHARE_OF_CAP, SPIKE_OVER_MEDIAN = 0.01, 3
SPIKE_FEWEST_DAYS, SPIKE_MOST_DAYS = 7, 30

WIDE_GAP = 0.001
"""Twice the gap that is pursued by default. Closing a gap of 0.8% has cut a day's uplift by 38%."""

WIDE_EVEN_IF_STATED = 0.01


def flags_of(connection: Connection, market: Market, settled: SettledDay) -> list[Flag]:
    inputs, result = settled.inputs, settled.result
    offered = [offer.name for offer in inputs.case.offers]
    flags = [
        *_outsized_uplift(settled, market.settings.currency),
        *_shed_load(result),
        *_price_spike(connection, market, settled),
        *filled_demand(connection, market, inputs.calendar),
        *set_aside_flags(inputs.set_aside),
        *cut_flags(inputs.case),
        *_wide_gap(result, inputs.case.schedule.gap),
        *(Flag(f"{fault.kind}_answer", fault.unit, fault.message) for fault in result.answer_faults),
    ]
    flags += (
        Flag("missed_final_level", warning.unit, str(warning))
        for warning in result.warnings
        if isinstance(warning, MissedLevel)
    )
    if (before := find_day(connection, market.id, inputs.calendar.day - ONE_DAY)) and before.version:
        flags += stopped_offering(connection, market, before, inputs.calendar, {*offered, *inputs.set_aside})
        flags += _missing_forecasts(connection, market, before, inputs.calendar, offered)
    return flags


def stopped_offering(
    connection: Connection, market: Market, before: MarketDay, calendar: DayCalendar, offered: Collection[str]
) -> list[Flag]:
    """The units of the settled day before that have no offer for this one, and no outage throughout it."""
    plants = tuple(name for name, kind in OFFER_KINDS.items() if kind.is_plant)
    gone = [unit for unit in units_cleared_on(connection, before, plants) if unit not in offered]
    caps_mw = availability_of(connection, market.id, calendar).units_mw if gone else {}
    return [
        Flag("stopped_offering", unit, f"{unit} offered the day before, but has no offer for this day")
        for unit in gone
        if any(caps_mw.get(unit, (math.inf,)))
    ]


def _outsized_uplift(settled: SettledDay, currency: str) -> Iterator[Flag]:
    """The energy's value is what buyers pay for it, or the cost where prices near zero make that less."""
    case, result = settled.inputs.case, settled.result
    paid = sum(settled.uplift_cents.values()) / 100
    at_prices = case.period_h * math.fsum(
        abs(mw * price)
        for bought in purchases(case, result)
        if case.is_electric(bought.bus)
        for mw, price in zip(bought.taken_mw, result.prices.energy[case.priced_at(bought.bus)], strict=True)
    )
    if paid > max(1.0, OUTSIZED_UPLIFT * max(at_prices, (result.cost or 0.0) - paid)):
        unit, cents = max(settled.uplift_cents.items(), key=lambda item: item[1])
        yield Flag(
            "outsized_uplift",
            unit,
            f"outsized uplift: {paid:,.2f} {currency} is paid on energy worth {at_prices:,.2f},"
            f" and {cents / 100:,.2f} of it goes to {unit}",
        )


def _shed_load(result: Result) -> Iterator[Flag]:
    if periods := [period for period, mw in enumerate(result.shortage_mw, 1) if mw > 1e-6]:
        shed_mw, demand_mw = math.fsum(result.shortage_mw), math.fsum(result.demand_mw)
        is_telling = shed_mw * (1 - 1e-9) <= demand_mw <= 1000 * shed_mw
        share = f" ({shed_mw / demand_mw:.1%} of demand)" if is_telling else ""
        shed_mwh = shed_mw * result.period_minutes / 60
        yield Flag(
            "shed_load",
            None,
            f"shortage: {shed_mwh:,.6g} MWh of load is shed{share}, in {periods_text(periods)}",
        )


def _price_spike(connection: Connection, market: Market, settled: SettledDay) -> Iterator[Flag]:
    case, day = settled.inputs.case, settled.inputs.calendar.day
    price = load_weighted_price(case, settled.result)
    if price is None or price <= SPIKE_SHARE_OF_CAP * case.price_cap:
        return
    paid = prices_paid_before(connection, market.id, day, SPIKE_MOST_DAYS)
    earlier = list(paid.values())
    if case.other_carriers:  # the ledger's entries then mix electricity with those
        stored = (load_day(connection, market, each) for each in paid)
        cleared = ((load_case(connection, one), load_result(connection, one, light=True)) for one in stored)
        earlier = [load_weighted_price(*each) or 0.0 for each in cleared]
    # In cents, since the earlier prices come from the ledger's rounded amounts.
    if len(earlier) >= SPIKE_FEWEST_DAYS and round(price - SPIKE_OVER_MEDIAN * median(earlier), 2) > 0:
        yield Flag(
            "price_spike",
            None,
            f"a price spike: the load-weighted price is {price:,.2f} {market.settings.currency}/MWh,"
            f" against a median of {median(earlier):,.2f} over the last {len(earlier)} settled days",
        )


def _wide_gap(result: Result, stated_gap: float | None) -> Iterator[Flag]:
    gap, found = result.schedule_gap or 0.0, []
    if gap > min(max(WIDE_GAP, stated_gap or 0.0), WIDE_EVEN_IF_STATED):
        found.append(f"the schedule is proved only within {gap:.2%} of the least cost")
    if result.method == "exact" and result.price_gap > WIDE_GAP:
        found.append(f"the prices are proved only within {result.price_gap:.2%} of the dual value")
    if found:
        yield Flag("wide_gap", None, f"a wide gap: {' and '.join(found)}")


def _missing_forecasts(
    connection: Connection, market: Market, before: MarketDay, calendar: DayCalendar, offered: Sequence[str]
) -> Iterator[Flag]:
    """A unit that was forecast throughout the day before is now scheduled on its offer alone."""
    if not (were_mw := forecasts_of(connection, market.id, before.calendar)):
        return
    caps_mw = availability_of(connection, market.id, calendar).units_mw
    for unit in offered:
        if None not in were_mw.get(unit, [None]):
            series = caps_mw.get(unit, (math.inf,) * calendar.periods)
            if periods := [period for period, mw in enumerate(series, 1) if mw == math.inf]:
                message = f"{unit} had a forecast the day before, but has none for {periods_text(periods)}"
                yield Flag("missing_forecast", unit, message)
