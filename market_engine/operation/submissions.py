"""What is sent in with a token: each gets a receipt, in the very transaction that stores it.

The checks are those of the command line. A late submission is refused, and that has a receipt too.
"""

import codecs
import hashlib
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from datetime import UTC, date, datetime
from typing import TypeAlias

from sqlalchemy import Connection

from market_engine.intake.outages import read_outages
from market_engine.intake.problems import InputFile, Upload, collected_warnings
from market_engine.intake.timeseries import (
    DEMAND,
    FORECASTS,
    ReadOptions,
    SeriesFile,
    SeriesForm,
    read_series,
)
from market_engine.market.calendar import ONE_DAY, local_day
from market_engine.market.errors import InputError
from market_engine.operation import bidding
from market_engine.operation.access import Caller, NotFound, NotSignedIn
from market_engine.operation.demand_import import import_loads, loads_in
from market_engine.operation.exchange import Change, Exchange, Receipt
from market_engine.operation.forecasts import UnitForecast, import_forecasts
from market_engine.operation.outages import add_outage, cancel_outage, outages_of
from market_engine.operation.permission import NotPermitted, TooLate
from market_engine.operation.wording import count_of
from market_engine.store.events import Actor
from market_engine.store.markets import Market
from market_engine.store.participants import Token, is_revoked
from market_engine.store.receipts import ACCEPTED, LATE, StoredReceipt, add_receipt, receipt_for_key

DRY_RUN = "dry_run"

DAYS_BACK, DAYS_AHEAD = 366, 1096
"""How far from today a series or an outage may reach, where there is a gate. It bounds the time that one
submission keeps the market locked."""

MOST_PERIODS = 250_000
KEY_PATTERN = r"^[ -~]{1,255}$"

Store: TypeAlias = Callable[[Change], Receipt]


class KeyReused(InputError):
    """An idempotency key has come with another request than its first."""


@dataclass(frozen=True)
class Submission:
    """`kind` is a key of `KINDS`. `subject` is the unit to withdraw, or the outage to cancel."""

    kind: str
    file: Upload | None = None
    subject: str = ""
    day: date | None = None
    first_day: date | None = None
    bus: str | None = None
    options: ReadOptions = field(default_factory=ReadOptions)

    @property
    def sha256(self) -> str:
        return hashlib.sha256(self.file.data if self.file else self.subject.encode()).hexdigest()

    @property
    def request_sha256(self) -> str:
        options = {name: value for name, value in vars(self.options).items() if value and value != 1}
        terms = (
            self.kind,
            self.sha256,
            str(self.day),
            str(self.first_day),
            self.bus,
            sorted((options | self._file_options).items()),
        )
        return hashlib.sha256(ascii(terms).encode()).hexdigest()

    @property
    def _file_options(self) -> dict[str, object]:
        """Those that are not the default, with each encoding under one name."""
        if not self.file:
            return {}
        given = {each.name: getattr(self.file, each.name) for each in fields(InputFile) if each.kw_only}
        with suppress(LookupError, ValueError):
            encoding = codecs.lookup(self.file.encoding or "utf-8").name
            given["encoding"] = None if encoding == "utf-8" else encoding
        return {name: value for name, value in given.items() if value}


@dataclass(frozen=True)
class Answer:
    """`details` are for a dry run: what would be replaced, or how the file was understood."""

    receipt: StoredReceipt
    details: Sequence[str] = ()
    is_replay: bool = False


def submit(
    exchange: Exchange,
    market: Market,
    caller: Caller,
    submission: Submission,
    *,
    key: str | None = None,
    dry_run: bool = False,
    arrived_at: datetime | None = None,
) -> Answer:
    """With a `key` that the caller has used before, nothing is stored, and the first receipt comes back.

    Gates are held against `arrived_at`, if it is given. The caller has then held the gate lock since.
    Raises `NotSignedIn`, `NotPermitted`, `NotFound`, `KeyReused`, or another `InputError` for a bad file.
    """
    if not (token := caller.token):
        raise NotSignedIn("This needs a valid token of this market.")
    exchange = replace(exchange, actor=Actor(token.participant, f"token {token.number}"))
    if arrived_at:
        exchange = replace(exchange, clock=lambda: arrived_at)
    key = None if dry_run else key
    if key is not None and not re.fullmatch(KEY_PATTERN, key):
        raise InputError("An Idempotency-Key is 1 to 255 printable ASCII characters.")
    with exchange.database.reading() as connection:
        if earlier := _earlier(connection, token, submission, key):
            return earlier

    def recorded(store: Store, status: str, warnings: Sequence[str] = ()) -> Answer:
        with exchange.changing(market.id, dry_run=dry_run) as change:
            if is_revoked(change.connection, token.id):
                raise NotSignedIn("The token has just been revoked.")
            if earlier := _earlier(change.connection, token, submission, key):
                return earlier
            done, events = store(change), change.journal.events
            receipt = StoredReceipt(
                number=None,
                kind=submission.kind,
                status=DRY_RUN if dry_run and status == ACCEPTED else status,
                received_at=change.now.replace(microsecond=0),
                sha256=submission.sha256,
                message=done.message,
                idempotency_key=key,
                request_sha256=submission.request_sha256,
                warnings=[*warnings, *done.warnings],
            )
            if dry_run:
                return Answer(receipt, done.details)
            event_id = events[-1].id if events else None
            return Answer(add_receipt(change.connection, token.participant_id, event_id, receipt))

    try:
        with collected_warnings() as warnings:
            store = KINDS[submission.kind](_Job(exchange, market, caller.participant, submission, dry_run))
        return recorded(store, ACCEPTED, warnings)
    except TooLate as late:
        why = str(late)
    return recorded(lambda change: _refuse(change, token, submission, why), LATE)


def _earlier(connection: Connection, token: Token, submission: Submission, key: str | None) -> Answer | None:
    if key is None or not (receipt := receipt_for_key(connection, token.participant_id, key)):
        return None
    if receipt.request_sha256 != submission.request_sha256:
        raise KeyReused(
            f"This Idempotency-Key was used for another request, that of receipt {receipt.number}."
        )
    return Answer(receipt, is_replay=True)


def _refuse(change: Change, token: Token, submission: Submission, why: str) -> Receipt:
    change.journal.record(
        "submission_refused",
        submission.day or submission.first_day,
        f"Refused {submission.kind.replace('_', ' ')} from {token.participant}. {why}",
        participant=token.participant,
        submission=submission.kind,
        digest=submission.sha256,
    )
    return Receipt(why)


@dataclass(frozen=True)
class _Job:
    """Each kind reads and checks what it can with the market unlocked, and gives what is left to do."""

    exchange: Exchange
    market: Market
    participant: str | None
    submission: Submission
    dry_run: bool

    def bids(self) -> Store:
        return bidding.checked_file(self.exchange, self.market, self._file, self._terms, dry_run=self.dry_run)

    def withdrawal(self) -> Store:
        terms = self._terms
        return lambda change: bidding.withdraw(change, self.submission.subject, terms)

    def demand(self) -> Store:
        read, name = self._series(DEMAND), self._file.name
        loads = [
            load if series.key["participant"] else load._replace(participant=self.participant or "load")
            for load, series in zip(
                loads_in(name, read.series, None, self.submission.bus), read.series, strict=True
            )
        ]
        return lambda change: _with_reading(import_loads(change, loads, participant=self.participant), read)

    def forecasts(self) -> Store:
        read, name = self._series(FORECASTS), self._file.name
        series = [
            UnitForecast(one.key["unit"], one.records(), f"{name}, {one.place}: ") for one in read.series
        ]
        return lambda change: _with_reading(import_forecasts(change, series, None, self.participant), read)

    def outages(self) -> Store:
        rows = read_outages(self._file, self.market.settings.timezone, self.exchange.clock())
        for row in rows:
            self._require_near(row.place, row.starts_at, row.ends_at)

        def store(change: Change) -> Receipt:
            receipts, problems = [], []
            for row in rows:
                try:
                    receipts.append(add_outage(change, *row[:4], participant=self.participant)[1])
                except (TooLate, NotPermitted):
                    raise
                except InputError as error:
                    problems.append(f"{row.place}: {error}")
            if problems:
                raise InputError(*problems)
            if len(receipts) == 1:
                return receipts[0]
            warnings = list(dict.fromkeys(warning for each in receipts for warning in each.warnings))
            return Receipt(
                f"Took {count_of(len(rows), 'outage')}", (), warnings, [r.message for r in receipts]
            )

        return store

    def outage_cancellation(self) -> Store:
        def store(change: Change) -> Receipt:
            own = outages_of(change.connection, self.market.id, self.participant)
            for outage in (outage for outage in own if str(outage.id) == self.submission.subject):
                return cancel_outage(change, outage.id, participant=self.participant)
            raise NotFound(f"You have no outage {self.submission.subject}.")

        return store

    @property
    def _file(self) -> Upload:
        assert self.submission.file
        return self.submission.file

    @property
    def _terms(self) -> bidding.BidTerms:
        day, first_day = self.submission.day, self.submission.first_day
        if day and first_day:
            raise InputError("Give --day or --from, not both.")
        return bidding.BidTerms(day, first_day, participant=self.participant)

    def _series(self, form: SeriesForm) -> SeriesFile:
        settings, file = self.market.settings, self._file
        read = read_series(
            file,
            form,
            self.submission.options,
            timezone=settings.timezone,
            period_minutes=settings.period_minutes,
        )
        if sum(len(series.values) for series in read.series) > MOST_PERIODS:
            raise InputError(f"{file.name}: covers more than the limit of {MOST_PERIODS:,} periods; split it")
        for series in read.series:
            ends = (datetime.fromtimestamp(int(series.starts_s[k]), UTC) for k in (0, -1))
            self._require_near(f"{file.name}, {series.place}", *ends)
        return read

    def _require_near(self, place: str, *instants: datetime) -> None:
        zone = self.market.settings.timezone
        today = local_day(self.exchange.clock(), zone)
        first, last = today - DAYS_BACK * ONE_DAY, today + DAYS_AHEAD * ONE_DAY
        for day in (local_day(instant, zone) for instant in instants):
            if self.market.settings.gate_closure is not None and not first <= day <= last:
                raise InputError(f"{place}: reaches {day}, but must lie between {first} and {last}")


KINDS: dict[str, Callable[[_Job], Store]] = {
    "bids": _Job.bids,
    "withdrawal": _Job.withdrawal,
    "demand": _Job.demand,
    "forecasts": _Job.forecasts,
    "outages": _Job.outages,
    "outage_cancellation": _Job.outage_cancellation,
}


def _with_reading(receipt: Receipt, read: SeriesFile) -> Receipt:
    details = [f"{label.capitalize()}: {text}" for label, text in read.understood.items()]
    return receipt._replace(warnings=[*read.warnings, *receipt.warnings], details=details)
