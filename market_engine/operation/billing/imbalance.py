"""Settling a day's imbalance: its meter readings and real-time dispatch against its published schedule."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from sqlalchemy import Connection

from market_engine.intake.problems import listed
from market_engine.market.calendar import DayCalendar
from market_engine.market.case import Case
from market_engine.market.errors import ClearingError, InputError
from market_engine.market.ledger import Posting, Readings
from market_engine.market.receipts import Difference
from market_engine.market.remedies import Action
from market_engine.market.result import Result
from market_engine.market.settings import Market, MarketSettings
from market_engine.operation.billing.effects import Effect, effects_of
from market_engine.operation.exchange import Change, Receipt
from market_engine.operation.inputs.changes import CheckedChange
from market_engine.operation.wording import amendment_text, days_text, money_text, periods_text
from market_engine.settlement.imbalance import ImbalanceSettlement, settle_imbalance
from market_engine.store.billing import meters
from market_engine.store.billing.ledger import IMBALANCE, add_posting, last_of_kind, list_postings
from market_engine.store.day.days import find_day
from market_engine.store.day.dispatches import find_dispatch, load_dispatch
from market_engine.store.day.publishing import SettledDay
from market_engine.store.day.versions import StoredDay, load_case, load_day, load_result

_MOST_NAMED_IN_AN_EVENT = 100


class MissingReadings(InputError):
    """A meter has readings for only part of the day."""


class NotDispatched(InputError):
    """Some of the day's real-time intervals are still to come."""


@dataclass(frozen=True)
class DayImbalance:
    """A day's imbalance settlement. `outcome` is "due" until it is "posted".

    Where there is nothing to post, it is "already settled", "no readings" or "skipped".
    """

    day: date
    outcome: str
    imbalance: ImbalanceSettlement = ImbalanceSettlement(Posting())  # noqa: RUF009
    effects: Sequence[Effect] = ()
    readings_event_id: int | None = None
    reason: str | None = None
    posting: int | None = None

    @property
    def imbalance_mwh(self) -> float:
        """The energy over and under the schedule, without netting."""
        return round(sum(sum(map(abs, mwh)) for mwh in self.imbalance.posting.imbalance_mwh.values()), 6)

    @property
    def imbalance_cents(self) -> int:
        """Paid for imbalance, less what is charged for it."""
        return sum(e.amount_cents for e in self.imbalance.posting.entries if e.kind == "imbalance")


def work_out(connection: Connection, market: Market, day: date) -> DayImbalance:
    """What `settle_day` would post. A day that is not cleared, or has gaps, is refused."""
    if (row := find_day(connection, market.id, day)) and row.state == "skipped":
        return DayImbalance(day, "skipped")
    stored, dispatch = load_day(connection, market, day), find_dispatch(connection, market.id, day)
    if not (dispatch.is_complete if dispatch else stored.settings.real_time is None):
        raise NotDispatched(
            f"{day} cannot be settled until all its real-time intervals are dispatched, with"
            f" {Action('dispatch', day)}."
        )
    if not (due := meters.unsettled_days(connection, market.id, day)):
        last = last_of_kind(list_postings(connection, market.id, day), IMBALANCE)
        return DayImbalance(day, "already settled" if last else "no readings", posting=last and last.number)
    return _due(connection, market, stored, due[0].event_id, due[0].reason)


def _due(
    connection: Connection, market: Market, stored: StoredDay, event_id: int, reason: str | None
) -> DayImbalance:
    case, result = load_case(connection, stored), load_result(connection, stored, light=True)
    imbalance = imbalance_as_of(
        connection, market.id, stored.calendar, event_id, case, result, stored.settings
    )
    effects = effects_of(connection, market.id, stored.day, imbalance.posting.entries, [IMBALANCE])
    return DayImbalance(stored.day, "due", imbalance, effects, event_id, reason)


def settle_dispatch(change: Change, day: date, event_id: int, reason: str | None) -> DayImbalance:
    """Post the imbalance of a day whose dispatch that event has just completed."""
    connection, market, _ = change
    return post(change, _due(connection, market, load_day(connection, market, day), event_id, reason))


def settle_day(change: Change, day: date) -> DayImbalance:
    """Post the day's imbalance, if it has new readings or prices, and reverse the last such posting."""
    return post(change, work_out(change.connection, change.market, day))


def plan_settlement(view: Change, first: date, last: date) -> CheckedChange:
    """Settle those days of a range that have new readings or prices, all or none."""
    connection, market, _ = view
    days = [due.day for due in meters.unsettled_days(connection, market.id) if first <= due.day <= last]
    if not (due := [each for day in days if (each := work_out(connection, market, day)).outcome == "due"]):
        return CheckedChange(Receipt("Nothing changed: those days have no new readings or imbalance prices"))
    days = [each.day for each in due]
    mwh = sum(e.imbalance_mwh for e in due)
    currency = market.settings.currency

    def write(change: Change) -> None:
        for day in days:
            settle_day(change, day)

    warnings = [f"{each.day}: {remark}" for each in due for remark in remarks(each.imbalance)]
    receipt = Receipt(f"Settled {mwh:,.3f} MWh of imbalance, on {days_text(days)}", warnings=warnings)
    return CheckedChange(receipt, write, affects_clearing=False).showing(
        Difference(name, str(day), "Paid to it", money_text(before, currency), money_text(after, currency))
        for each in due
        for day, name, before, after, _ in each.effects
    )


def post(change: Change, settlement: DayImbalance) -> DayImbalance:
    """Post an imbalance to the ledger. It must have been worked out in this same transaction."""
    connection, market, journal = change
    day, imbalance, reason = settlement.day, settlement.imbalance, settlement.reason
    if settlement.outcome != "due" or not (row := find_day(connection, market.id, day)):
        return settlement
    event_id = settlement.readings_event_id
    number = add_posting(connection, row, IMBALANCE, imbalance.posting, change.now, reason, event_id)
    parts = [f"Settled {settlement.imbalance_mwh:,.3f} MWh of imbalance{amendment_text(reason)}"]
    journal.record(
        "imbalance_settled",
        day,
        "; ".join([*parts, *remarks(imbalance)]),
        version=row.version,
        posting=number,
        imbalance_mwh=settlement.imbalance_mwh,
        imbalance_cents=settlement.imbalance_cents,
        unmetered=[str(meter) for meter in imbalance.unmetered[:_MOST_NAMED_IN_AN_EVENT]],
        unmetered_count=len(imbalance.unmetered),
        forfeited=list(imbalance.forfeited),
        reason=reason,
    )
    return replace(settlement, outcome="posted", posting=number)


def remarks(imbalance: ImbalanceSettlement) -> list[str]:
    found = {
        "taken as delivered, having no readings": imbalance.unmetered,
        "uplift is lost, for delivering too little": imbalance.forfeited,
    }
    return [f"{what}: {listed(names)}" for what, names in found.items() if names]


def carried_over(
    connection: Connection, market: Market, settled: SettledDay, reason: str | None
) -> DayImbalance | None:
    """A new version's imbalance, on the readings that were last settled. `None` if none were."""
    calendar, case = settled.inputs.calendar, settled.inputs.case
    if not (last := last_of_kind(list_postings(connection, market.id, calendar.day), IMBALANCE)):
        return None
    event_id = last.readings_event_id
    imbalance = imbalance_as_of(
        connection, market.id, calendar, event_id, case, settled.result, market.settings
    )
    return DayImbalance(calendar.day, "due", imbalance, (), event_id, reason)


def imbalance_as_of(
    connection: Connection,
    market_id: int,
    calendar: DayCalendar,
    event_id: int | None,
    case: Case,
    result: Result,
    settings: MarketSettings,
) -> ImbalanceSettlement:
    """The day's imbalance, on the readings, prices and dispatch as they stood after that event."""
    readings = meters.readings_of_day(connection, market_id, calendar, event_id)
    stored = find_dispatch(connection, market_id, calendar.day, event_id)
    dispatch = stored and load_dispatch(connection, stored)
    if gaps := [_gap(each) for each in readings if None in each.mw and not dispatch]:
        whose = listed(gaps, separator="; for ")
        raise MissingReadings(
            f"{calendar.day} cannot be settled: readings are missing for {whose}. Import"
            f" the rest, or take a meter's day back with {Action('meters withdraw')}."
        )
    prices = meters.prices_of_day(connection, market_id, calendar, event_id)
    try:
        return settle_imbalance(
            case, result, readings, prices, settings.uplift, settings.uplift_tolerance, dispatch
        )
    except ClearingError as error:
        raise InputError(
            f"{calendar.day} cannot be settled: {error}. Check its readings and prices."
        ) from None


def settle_if_whole(change: Change, day: date) -> str | None:
    """Settle the day unasked if its readings are whole, or else say what it waits for.

    The last day settled shows which meters there are, and whether prices are imported. With no such day,
    everything that is scheduled must have readings.
    """
    connection, market, _ = change
    try:
        settlement = work_out(connection, market, day)
    except NotDispatched:
        return "its real-time intervals are not all dispatched"
    except MissingReadings:
        settlement = None
    if not settlement or meters.meters_read(connection, market.id, day) - meters.meters_read(
        connection, market.id, day, whole=True
    ):
        return "some meters lack readings for part of the day"
    # A posting on the dispatch alone is no reason to post each reading as it comes. An amendment is.
    if settlement.outcome == "due" and not settlement.reason:
        awaited = settlement.imbalance.unmetered
        if before := meters.unsettled_days(connection, market.id, day)[0].last_settled_day:
            calendar = load_day(connection, market, before).calendar
            known = {each.meter.key for each in meters.readings_of_day(connection, market.id, calendar)}
            awaited = [meter for meter in awaited if meter.key in known]
            if _has_prices(connection, market, before) and not _has_prices(connection, market, day):
                return f"its imbalance prices are not whole, as those of {before} were"
        if awaited:
            return f"there are no readings for {listed(awaited)}"
    post(change, settlement)
    return None


def _has_prices(connection: Connection, market: Market, day: date) -> bool:
    """Whether some are imported, and none of those lacks a period."""
    prices = meters.prices_of_day(connection, market.id, load_day(connection, market, day).calendar)
    return bool(prices) and not any(None in own for own in prices.values())


def _gap(readings: Readings) -> str:
    return f"{readings.meter} in {periods_text([t for t, mw in enumerate(readings.mw, 1) if mw is None])}"
