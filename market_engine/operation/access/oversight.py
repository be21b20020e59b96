"""How each day stands, and who has yet to bid: all of it for the operator, and its own for a participant."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from datetime import date, datetime, timedelta
from typing import Any, NamedTuple

from sqlalchemy import Connection

from market_engine.intake.problems import listed
from market_engine.market.calendar import DayCalendar
from market_engine.market.day_summary import DayOverview
from market_engine.market.events import Event
from market_engine.market.flags import Flag, by_kind, flag_text
from market_engine.market.names import OPERATOR, SYSTEM_BUS
from market_engine.market.remedies import Action, Option
from market_engine.market.settings import Market
from market_engine.market.words import counted
from market_engine.operation.access.callers import Audience, Caller
from market_engine.operation.access.disclosure import PublicDay, open_day, own_units, public_days
from market_engine.operation.access.permission import owners_of_units
from market_engine.operation.billing.approvals import Review, reviews
from market_engine.operation.day.demand_filling import Fill, demand_fills, fills_text
from market_engine.operation.day.due import Standing, standings
from market_engine.operation.day.recorded_load import missing_demand
from market_engine.operation.inputs.availability import day_forecasts
from market_engine.operation.inputs.periods import day_calendar
from market_engine.operation.wording import load_text
from market_engine.store.access.participants import list_participants
from market_engine.store.day.days import day_after_last_kept
from market_engine.store.day.flags import flags_by_day
from market_engine.store.day.summaries import list_days
from market_engine.store.inputs.bids import last_bids
from market_engine.store.inputs.demand import demand_of_day, list_sources, records_in_force, source_names
from market_engine.store.service.events import latest_event_id, list_events

LATE_AFTER = timedelta(minutes=45)

_AMEND = Action("clear", Option("amend"))


class WatchedDay(NamedTuple):
    public: PublicDay
    stored: DayOverview | None
    flags: Sequence[str]


class Bidder(NamedTuple):
    """A participant's inputs for one day. The day would wait for `missing_demand`, and be given `fills`."""

    participant: str
    offers: int
    last_bid_at: datetime | None
    loads: int
    units_without_offer: Sequence[str]
    missing_demand: Sequence[str]
    fills: Sequence[Fill]

    @property
    def is_awaited(self) -> bool:
        return bool(self.cautions or not (self.offers or self.loads))

    @property
    def cautions(self) -> list[str]:
        found = {
            "No offer for": listed(self.units_without_offer),
            "Demand is missing for": listed(self.missing_demand, 3, "; "),
            "Missing demand will be filled in for": fills_text(self.fills),
        }
        return [f"{lead} {names}" for lead, names in found.items() if names]

    @property
    def summary(self) -> str:
        has = [
            counted(count, noun) for count, noun in ((self.offers, "offer"), (self.loads, "load")) if count
        ]
        return ". ".join(filter(None, [" and ".join(has), *self.cautions])) or "Nothing"


class OwnSeries(NamedTuple):
    """A day's demand and forecasts by name and period, with `None` for a gap. `buses` are the loads'."""

    calendar: DayCalendar
    demand_mw: Mapping[str, Sequence[float | None]]
    forecasts_mw: Mapping[str, Sequence[float | None]]
    buses: Sequence[str]
    cautions: Sequence[str]


class Oversight(NamedTuple):
    """The operator's overview. `bidders` are for `next_day`, and those still awaited come first."""

    standings: Sequence[Standing]
    days: Sequence[WatchedDay]
    next_day: date | None
    bidders: Sequence[Bidder]


def oversee(
    connection: Connection, market: Market, caller: Caller, now: datetime, last: date | None, most_days: int
) -> Oversight:
    """The operator's overview of a market, with the newest days up to `last`."""
    caller.require(Audience.OPERATOR)
    days = public_days(connection, market, now, None, last, newest=most_days)
    span = (days[0].day, days[-1].day) if days else (date.max, date.max)
    stored = {each.day: each for each in list_days(connection, market.id, *span)}
    flags = flags_by_day(connection, market.id, *span)
    reviewed, watched = reviews(connection, market, *span), []
    for day in days:
        remarks = _remarks(stored.get(day.day), by_kind(flags.get(day.day, ())))
        remarks += (f"it {remark}" for remark in reviewed.get(day.day, Review()).remarks)
        watched.append(WatchedDay(day, stored.get(day.day), remarks))
    next_day = open_day(connection, market, now) or day_after_last_kept(connection, market.id)
    waiting = _bidders(connection, market, next_day) if next_day else []
    return Oversight(standings(connection, market, now, LATE_AFTER), watched, next_day, waiting)


def find_events(
    connection: Connection,
    market: Market,
    first: date | None,
    last: date | None,
    kinds: Sequence[str],
    newest: int | None,
) -> tuple[list[Event], list[str]]:
    """The events, oldest first; and if none is of those `kinds`, the kinds that the market does have."""
    found = list_events(connection, market.id, first=first, last=last, kinds=kinds, newest=newest)
    others = list_events(connection, market.id, newest=10_000) if kinds and not found else []
    return found, sorted({event.kind for event in others})


def own_cautions(connection: Connection, market: Market, caller: Caller, day: date) -> list[str]:
    """What one participant still lacks for a day."""
    own = _bidders(connection, market, day, caller.participant) if caller.participant else []
    return [text for bidder in own for text in bidder.cautions]


def own_series(connection: Connection, market: Market, caller: Caller, day: date) -> OwnSeries:
    calendar, forecasts = day_forecasts(connection, market, day)
    demand_mw: defaultdict[str, list[float | None]] = defaultdict(lambda: [None] * calendar.periods)
    for owner, bus, _, period, *_, mw in own_demand(connection, market, caller, day):
        name = load_text(owner, bus) if caller.is_operator or bus == SYSTEM_BUS else f"At bus {bus}"
        demand_mw[name][period - 1] = mw
    return OwnSeries(
        calendar,
        dict(demand_mw),
        {unit: forecasts[unit] for unit in own_units(connection, market, caller) if unit in forecasts},
        [source.bus for source in list_sources(connection, market.id) if source.participant == caller.name],
        own_cautions(connection, market, caller, day),
    )


def own_demand(connection: Connection, market: Market, caller: Caller, day: date) -> list[tuple[Any, ...]]:
    """The caller's demand for a day, as rows of participant, bus and record."""
    return [
        (source.participant, source.bus, *record)
        for source in list_sources(connection, market.id)
        if caller.owns(source.participant) and source.first_day <= day <= source.last_day
        for record in records_in_force(connection, source.id, day, day)
    ]


def own_fills(connection: Connection, market: Market, caller: Caller, day: date) -> list[tuple[Any, ...]]:
    """As `own_demand`, for the missing periods that will be filled in at the gate."""
    calendar = day_calendar(connection, market, day)
    return [
        (fill.source.participant, fill.source.bus, *record)
        for fill in demand_fills(connection, market, calendar, caller.participant)
        if caller.owns(fill.source.participant)
        for record in fill.records(calendar)
    ]


def _bidders(connection: Connection, market: Market, day: date, only: str | None = None) -> list[Bidder]:
    as_of = latest_event_id(connection, market.id)
    offered = last_bids(connection, market.id, day)
    times, idle, gaps = defaultdict(list), defaultdict(list), defaultdict(list)
    for _, participant, submitted_at in offered:
        times[participant].append(submitted_at)
    units = {(unit, participant) for unit, participant, _ in offered}
    for unit, owner in sorted(owners_of_units(connection, market.id).items()):
        if (unit, owner) not in units:
            idle[owner].append(unit)
    calendar = day_calendar(connection, market, day)
    demand_mw, names = demand_of_day(connection, market.id, day, as_of), source_names(connection, market.id)
    for source, gap in missing_demand(
        connection, market, calendar, demand_mw, list_sources(connection, market.id)
    ):
        gaps[source.participant].append(gap)
    fills = defaultdict(list)
    for fill in demand_fills(connection, market, calendar, only):
        fills[fill.source.participant].append(fill)
    buyers = Counter(names[source_id][0] for source_id in demand_mw)
    found = [
        Bidder(
            name,
            len(times[name]),
            max(times[name], default=None),
            buyers[name],
            idle[name],
            gaps[name],
            fills[name],
        )
        for name in list_participants(connection, market.id)
        if name != OPERATOR and only in (None, name)
    ]
    return sorted(found, key=lambda bidder: not bidder.is_awaited)


def _remarks(stored: DayOverview | None, flags: Mapping[str, Sequence[Flag]]) -> list[str]:
    if stored is None:
        return []
    remarks = (
        stored.state != "settled" and stored.reason,
        stored.inputs_changed and f"its inputs were amended, so it awaits {_AMEND}",
        stored.opening_changed and f"it now opens in another state, so it awaits {_AMEND}",
        *map(flag_text, flags.values()),
    )
    return [remark for remark in remarks if isinstance(remark, str) and remark]
