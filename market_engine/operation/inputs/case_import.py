"""A case file as a study market, with one day or a run of days."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from market_engine.market.attributes import in_periods
from market_engine.market.calendar import DayCalendar, Span
from market_engine.market.case import Case
from market_engine.market.demand import DemandRecord
from market_engine.market.kinds import Offer
from market_engine.market.names import ELECTRICITY
from market_engine.market.network import Line
from market_engine.market.series import Series, by_period
from market_engine.market.settings import MarketSettings
from market_engine.operation.exchange import Exchange
from market_engine.operation.inputs.bidding import BidTerms, plan_sound_offers
from market_engine.operation.inputs.demand_import import LoadRecords, plan_loads
from market_engine.operation.inputs.interfaces import plan_sound_interfaces
from market_engine.operation.inputs.markets import creating_market
from market_engine.operation.inputs.network import plan_sound_network
from market_engine.operation.inputs.periods import day_records
from market_engine.store.day.days import save_day
from market_engine.store.db.documents import IMPORTED_TERMS
from market_engine.store.inputs.networks import Network


def import_days(exchange: Exchange, cases: Sequence[Case], name: str, starts_at: datetime) -> None:
    """Parts of one case, a day each, of which the first begins at `starts_at` in UTC."""
    first = cases[0]
    settings = MarketSettings(
        name=name,
        period_minutes=first.period_minutes,
        price_cap=first.price_cap,
        price_floor=first.price_floor,
        products=tuple(first.products),
        pricing=first.pricing,
        schedule=first.schedule,
    )
    standing = _standing_offers(cases)
    has_one_grid = len(cases) == 1 or all(_holds_throughout(line) for line in first.lines)
    has_one_grid &= all(case.lines == first.lines for case in cases)
    with creating_market(exchange, settings) as change:
        if first.is_nodal and has_one_grid:
            plan_sound_network(change.market, _network(cases), Span(), Network()).store(change)
        records: defaultdict[tuple[str, str], list[DemandRecord]] = defaultdict(list)
        for case in cases:
            day = starts_at.date()
            calendar = DayCalendar(day, starts_at, case.periods, case.period_minutes)
            save_day(
                change.connection, change.market.id, calendar, None, case_terms=IMPORTED_TERMS.dumps(case)
            )
            if not has_one_grid:
                plan_sound_network(change.market, _network([case]), Span(day, day), Network()).store(change)
            if case.interfaces:
                plan_sound_interfaces(change.market, case.interfaces, Span(day, day), ()).store(change)
            if standing and case is first:
                plan_sound_offers(change, list(standing.values()), BidTerms(first_day=day)).store(change)
            if offers := [offer for offer in case.offers if offer.name not in standing]:
                plan_sound_offers(change, offers, BidTerms(day=day)).store(change)
            for source, mw in _demand_mw(case).items():
                records[source] += day_records(calendar, mw)
            starts_at = calendar.ends_at
        # A case file gives a load for every bus of its grid, though half have none.
        on_the_grid = Network(None, tuple(first.lines)).buses
        loads = [LoadRecords(*source, own) for source, own in records.items()]
        in_use = [
            load
            for load in loads
            if load.bus not in on_the_grid or any(record.demand_mw for record in load.records)
        ]
        plan_loads(change, in_use or loads, of_a_case=True).store(change)


def _network(cases: Sequence[Case]) -> Network:
    """The first one's lines and carriers, with every other bus that these cases use."""
    first, used = cases[0], sorted({bus for case in cases for bus in case.buses})
    if not first.lines:
        return Network(carriers=dict.fromkeys(used, ELECTRICITY) | dict(first.carriers))
    wired = Network(None, tuple(first.lines), carriers=first.carriers)
    return replace(wired, lone_buses=frozenset(filter(wired.lacks, used)))


def _standing_offers(cases: Sequence[Case]) -> dict[str, Offer]:
    """In a run of days, those that never change."""
    if len(cases) == 1:
        return {}
    by_unit = zip(*(case.offers for case in cases), strict=True)
    return {
        offer.name: offer
        for offer, *later in by_unit
        if _holds_throughout(offer) and all(each == offer for each in later)
    }


def _holds_throughout(thing: Offer | Line) -> bool:
    return (thing.in_periods([0]) if isinstance(thing, Offer) else in_periods(thing, [0])) == thing


def _demand_mw(case: Case) -> dict[tuple[str, str], Series]:
    """By participant and bus."""
    parts: defaultdict[tuple[str, str], list[Series]] = defaultdict(list)
    for load in case.loads:
        parts[load.participant, load.bus].append(by_period(load.demand_mw, case.periods))
    return {source: tuple(map(math.fsum, zip(*series, strict=True))) for source, series in parts.items()}
