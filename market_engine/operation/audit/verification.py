"""Checking a stored day again, against the inputs that it points to."""

import math
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from functools import partial

from sqlalchemy import Connection

from market_engine.market.case import Case
from market_engine.market.result import OnProgress, Result
from market_engine.market.series import by_period
from market_engine.market.settings import DEFAULT_TOLERANCE, Market
from market_engine.operation.audit.certificates import result_problems
from market_engine.operation.audit.dispatch_audit import dispatch_problems
from market_engine.operation.audit.ledger_audit import day_problems, posting_problems
from market_engine.operation.billing.adjustments import adjustment_posting
from market_engine.operation.billing.imbalance import imbalance_as_of
from market_engine.operation.wording import days_text, load_text
from market_engine.settlement.ledger import day_ahead_posting
from market_engine.store.billing.ledger import (
    ADJUSTMENT,
    DAY_AHEAD,
    IMBALANCE,
    StoredPosting,
    list_postings,
    posted_days,
)
from market_engine.store.billing.meters import days_with_series
from market_engine.store.day.days import find_day
from market_engine.store.day.digests import changed_tables
from market_engine.store.day.flows import with_every_flow
from market_engine.store.day.summaries import price_proofs, version_counts
from market_engine.store.day.versions import StoredDay, load_case, load_day, load_result
from market_engine.store.inputs.demand import demand_of_day, misplaced_periods, source_names
from market_engine.store.service.events import list_events

_CONTENTS = {
    "round_prices": "prices",
    "hourly_rounds": "periods, demand or reserve prices",
    "schedules": "schedules",
    "settlements": "ledger entries",
    "day_versions": "totals",
    "round_constraints": "binding constraints",
    "posted_prices": "price rounds' questions",
    "asked_units": "price rounds' answers",
    "version_proofs": "certificate or ranges",
}


def days_to_verify(connection: Connection, market: Market, only: date | None = None) -> list[date]:
    """The days that have a version, a posting or readings."""
    return sorted(
        {
            *version_counts(connection, market.id, only),
            *posted_days(connection, market.id, only),
            *days_with_series(connection, market.id, only, only),
        }
    )


def verify_day(
    connection: Connection,
    market: Market,
    day: date,
    prove: bool = False,
    on_progress: OnProgress | None = None,
) -> list[str]:
    """Everything wrong with any version of a day, with its postings, its readings or its dispatch.

    With `prove`, each unit's best profit at the prices is also found again, by its own model.
    """
    check = partial(result_problems, prove=prove, on_progress=on_progress)
    versions, row = version_counts(connection, market.id, day).get(day), find_day(connection, market.id, day)
    if versions != (row and row.version):
        return [f"version {versions} is stored, but is not the day's current version"]
    postings = list_postings(connection, market.id, day)
    problems = [
        f"version {version}: {problem}" if versions != 1 else problem
        for version in range(1, (versions or 0) + 1)
        for problem in _until_damaged(_version_problems(connection, market, day, version, postings, check))
    ]
    problems += _until_damaged(_adjustment_problems(connection, market, day, postings))
    problems += _until_damaged(dispatch_problems(connection, market, day))
    return [*problems, *_until_damaged(day_problems(connection, market, day, postings))]


def caveats(connection: Connection, market: Market, only: date | None = None) -> Iterator[str]:
    """Which days can pass without their prices being proved exact."""
    proofs = price_proofs(connection, market.id, only)
    if older := sorted({day for day, is_certified, _ in proofs if not is_certified}):
        yield (
            f"{market.name}: no certificate was stored for {days_text(older)}, "
            "so those prices are not proved exact. All else is checked."
        )
    if gaps := {
        day: gap for day, is_certified, gap in sorted(proofs) if is_certified and gap > DEFAULT_TOLERANCE
    }:
        yield (
            f"{market.name}: the prices of {days_text(list(gaps))} were not published as exact: "
            f"their bounds lie up to {max(gaps.values()):.2g} apart."
        )


def _until_damaged(problems: Iterator[str]) -> Iterator[str]:
    try:
        yield from problems
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        yield f"it is too damaged to check further ({type(error).__name__}: {error})"


def _version_problems(
    connection: Connection,
    market: Market,
    day: date,
    version: int,
    postings: Sequence[StoredPosting],
    check: Callable[[Case, Result], list[str]],
) -> Iterator[str]:
    stored = load_day(connection, market, day, version)
    for table in changed_tables(connection, stored.id):
        yield f"its {_CONTENTS.get(table, 'rows')} in the table {table} are not those that were published"
    case, result, settings = load_case(connection, stored), load_result(connection, stored), stored.settings
    yield from _demand_problems(connection, market, stored, case)
    yield from check(case, with_every_flow(case, result))
    if result.rounds:
        from market_engine.operation.audit.answer_audit import answer_problems

        version_ids = [load_day(connection, market, day, each).id for each in range(1, version + 1)]
        yield from answer_problems(connection, result, version_ids)
    own = [
        (posting, postings[:index]) for index, posting in enumerate(postings) if posting.version == version
    ]
    heads = [(p.posted_at, p.reason) for p, _ in own if p.kind == DAY_AHEAD]
    if heads != [(stored.settled_at, stored.reason)]:
        yield "its day-ahead posting is missing, or is not the one that was published"
    for posting, earlier in own:
        if posting.kind == DAY_AHEAD:
            expected = day_ahead_posting(case, result, settings.uplift, settings.congestion_rent)
            yield from posting_problems(connection, posting, earlier, expected)
        elif posting.kind == IMBALANCE:
            inputs = (stored.calendar, posting.readings_event_id, case, result, settings)
            expected = imbalance_as_of(connection, market.id, *inputs).posting
            for problem in posting_problems(connection, posting, earlier, expected):
                yield f"imbalance, posting {posting.number}: {problem}"


def _adjustment_problems(
    connection: Connection, market: Market, day: date, postings: Sequence[StoredPosting]
) -> Iterator[str]:
    events = list_events(connection, market.id, first=day, last=day, kinds=["adjustment_posted"])
    told = {event.details["posting"]: event.details for event in events}
    for index, posting in enumerate(postings):
        if posting.kind == ADJUSTMENT and (details := told.get(posting.number)):
            expected = adjustment_posting(details["participant"], details["amount_cents"])
            for problem in posting_problems(connection, posting, postings[:index], expected):
                yield f"adjustment, posting {posting.number}: {problem}"


def _demand_problems(connection: Connection, market: Market, stored: StoredDay, case: Case) -> Iterator[str]:
    names, response = source_names(connection, market.id), stored.settings.demand_response
    share = response.fixed_share if response else 1.0
    if misplaced_periods(connection, market.id, stored.calendar, stored.inputs_event_id):
        yield "its demand records are for other times than its prices"
    records = demand_of_day(connection, market.id, stored.day, stored.inputs_event_id)
    recorded_mw = {(names[source], t): mw for source, series in records.items() for t, mw in series.items()}
    cleared_mw = {
        ((load.participant, load.bus), t): mw
        for load in case.loads
        for t, mw in enumerate(by_period(load.demand_mw, case.periods), 1)
    }
    for name, t in sorted(recorded_mw.keys() | cleared_mw.keys()):
        if not math.isclose(
            share * recorded_mw.get((name, t), math.nan), cleared_mw.get((name, t), math.nan), rel_tol=1e-14
        ):
            yield f"the demand record of {load_text(*name)} for period {t} is not the one that was cleared"
