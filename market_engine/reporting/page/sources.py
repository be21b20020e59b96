"""Gathering a page's days, from the ledger or from a backtest."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

from sqlalchemy import Connection

from market_engine.market.backtests import Backtest
from market_engine.market.calendar import DayCalendar, each_day
from market_engine.market.day_summary import DaySummary
from market_engine.market.errors import InputError
from market_engine.market.flags import flag_warnings
from market_engine.market.settings import Market
from market_engine.market.words import counted, listed
from market_engine.reporting.day.stored import cautions
from market_engine.reporting.page.parts import Section
from market_engine.reporting.page.record import ReportData, RulesRecord
from market_engine.reporting.page.timeline import TimeAxis
from market_engine.reporting.studies.backtest_view import failure_text, terms_texts
from market_engine.settlement.day_summary import summarise_day
from market_engine.settlement.uplift import uplift_paid_cents
from market_engine.store.billing.ledger import forfeited_units, uplift_paid
from market_engine.store.day.days import days_between
from market_engine.store.day.flags import flags_of_version
from market_engine.store.day.versions import StoredDay, load_case, load_day, load_result
from market_engine.store.studies.backtest_days import list_calendars, list_failures, load_day_summaries
from market_engine.store.studies.backtests import list_backtests

MOST_NOTES = 5


@dataclass
class ReportSubject:
    """Everything that a page shows. `origin` says where its figures come from, and `notes` are cautions."""

    market: Market
    currency: str
    origin: str
    record: ReportData
    rules: RulesRecord | None
    notes: list[str]
    paid_cents: Mapping[str, int] | None = None
    """The uplift that each unit was paid, on settled days."""
    real_time: Section | None = None


def settled_subject(
    connection: Connection,
    market: Market,
    first: date,
    last: date,
    on_day: Callable[[date], None],
    version: int | None = None,
) -> ReportSubject:
    """A page about settled days, or a `version` of one. It compares rules if a backtest has those days."""
    calendars = [day.calendar for day in days_between(connection, market.id, first, last) if day.version]
    if not calendars:
        load_day(connection, market, first)  # refuses it, naming the nearest days that are settled
    days = [load_day(connection, market, calendar.day, version) for calendar in calendars]
    if len(currencies := sorted({day.settings.currency for day in days})) > 1:
        raise InputError(f"These days were settled in {listed(currencies)}. Ask for a range in one currency.")
    paid_cents, timeline = Counter[str](), TimeAxis(calendars, market.settings.timezone)
    record = _record(timeline, _settled(connection, days, on_day, paid_cents))
    notes = _missing(first, last, record, "not settled")
    notes += _first_notes([f"Note that {caution}" for day in days for caution in cautions(day)], "such days")
    notes += _first_notes(
        [f"{d.day} is at version {d.version}: {d.reason}" for d in days if d.version > 1], "amended days"
    )
    flags = (text for day in days for text in flag_warnings(day.day, flags_of_version(connection, day.id)))
    notes += flags if len(days) == 1 else _first_notes(flags, "flags")
    rules = _backtested_rules(connection, market, record, currencies[0])
    origin = counted(len(days), "settled day")
    if len(days) == 1 and days[0].current_version > 1:
        origin += f", in version {days[0].version} of {days[0].current_version}"
    return ReportSubject(market, currencies[0], origin, record, rules, notes, paid_cents)


def backtest_subject(
    connection: Connection, backtest: Backtest, first: date, last: date, on_day: Callable[[date], None]
) -> ReportSubject:
    """A page about a backtest. Its charts follow the first rule."""
    market, terms, currency = backtest.market, backtest.terms, backtest.market.settings.currency
    nothing = InputError(
        f"The backtest {backtest.name} has no day from {first} to {last} that cleared under {terms.rules[0]}."
        f" Its range is {terms.first} to {terms.last}."
    )
    if not (calendars := list_calendars(connection, backtest, first, last)):
        raise nothing
    timeline = TimeAxis(calendars, market.settings.timezone)
    rules = RulesRecord(timeline, terms.rules, currency, "Each rule replayed the same bids and demand.")
    days = _replayed(connection, backtest, calendars, rules, on_day)
    try:
        record = _record(timeline, (day[terms.rules[0]] for day in days if terms.rules[0] in day))
    except StopIteration:
        raise nothing from None
    failures = [each for each in list_failures(connection, backtest) if first <= each.day <= last]
    notes = [*terms_texts(terms), *_missing(first, last, record, "without a result")]
    notes += _first_notes([failure_text(failure, terms) for failure in failures], "failures")
    origin = f"Backtest {backtest.name}, {counted(len(record.days), 'day')}, apart from the ledger"
    return ReportSubject(market, currency, origin, record, rules, notes)


def _settled(
    connection: Connection, days: Sequence[StoredDay], on_day: Callable[[date], None], by_unit: Counter[str]
) -> Iterator[DaySummary]:
    """Each day's summary. It adds the cents of uplift that were paid to `by_unit`."""
    for stored in days:
        on_day(stored.day)
        case, result = load_case(connection, stored), load_result(connection, stored)
        day = summarise_day(
            stored.calendar, case, result, stored.settings.uplift, stored.settings.congestion_rent
        )
        # Uplift that a unit has lost since, by its meter, went back to the buyers.
        for name in result.units.keys() - forfeited_units(connection, stored.id):
            by_unit[name] += uplift_paid_cents(result, result.units[name], stored.settings.uplift)
        totals, paid_cents = day.money.totals, round(100 * uplift_paid(connection, stored.id))
        load_pays_cents = totals.load_pays_cents - totals.uplift_paid_cents + paid_cents
        totals = totals._replace(uplift_paid_cents=paid_cents, load_pays_cents=load_pays_cents)
        yield replace(day, money=day.money._replace(totals=totals))


def _replayed(
    connection: Connection,
    backtest: Backtest,
    calendars: Sequence[DayCalendar],
    rules: RulesRecord,
    on_day: Callable[[date], None],
) -> Iterator[Mapping[str, DaySummary]]:
    for calendar in calendars:
        on_day(calendar.day)
        rules.add(day := load_day_summaries(connection, backtest, calendar.day))
        yield day


def _record(timeline: TimeAxis, days: Iterator[DaySummary]) -> ReportData:
    record = ReportData(timeline, next(days))
    for day in days:
        record.add(day)
    return record


def _backtested_rules(
    connection: Connection, market: Market, record: ReportData, currency: str
) -> RulesRecord | None:
    """The rules compared, from the newest backtest that has all these days under several rules."""
    first, last, timeline = min(record.days), max(record.days), record.timeline
    parts = [part for parts in list_backtests(connection).values() for part in parts]
    for part in reversed([p for p in parts if p.market.id == market.id and len(p.terms.rules) > 1]):
        calendars = [
            each for each in list_calendars(connection, part, first, last) if each.day in record.days
        ]
        if len(calendars) < len(record.days) or not _span_timeline(calendars, timeline):
            continue
        source = f"From the backtest {part.name}, which is apart from the ledger and may differ from it."
        rules = RulesRecord(
            timeline, part.terms.rules, currency, " ".join([source, *terms_texts(part.terms)])
        )
        for calendar in calendars:
            rules.add(load_day_summaries(connection, part, calendar.day))
        if rules.comparison.days == len(record.days):
            return rules
    return None


def _span_timeline(calendars: Sequence[DayCalendar], timeline: TimeAxis) -> bool:
    return (calendars[0].starts_at, calendars[-1].ends_at) == (timeline.starts_at, timeline.ends_at)


def _missing(first: date, last: date, record: ReportData, why: str) -> list[str]:
    days = [str(day) for day in each_day(first, last) if day not in record.days]
    return [f"Left out as {why}: {listed(days)}."] if days else []


def _first_notes(notes: Iterable[str], plural: str) -> list[str]:
    notes = list(notes)
    rest = [f"There are {len(notes):,} {plural} in all."] if len(notes) > MOST_NOTES else []
    return notes[:MOST_NOTES] + rest
