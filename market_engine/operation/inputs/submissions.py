"""Changes that are sent with a token. Each gets a receipt, in the transaction that stores it.

They take the command line's path, in `changes`. A late submission is refused, and gets a receipt too.
"""

import codecs
import hashlib
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from datetime import UTC, date, datetime
from functools import cached_property

from sqlalchemy import Connection

from market_engine.intake.outages import read_outages
from market_engine.intake.problems import InputFile, Upload
from market_engine.intake.timeseries.forms import (
    ACTUALS,
    DEMAND,
    FORECASTS,
    ReadOptions,
    SeriesFile,
    SeriesForm,
    meter_form,
)
from market_engine.intake.timeseries.reading import read_series
from market_engine.market.calendar import ONE_DAY, Span, gate_of, local_day
from market_engine.market.errors import InputError
from market_engine.market.names import SYSTEM_BUS
from market_engine.market.real_time import real_time_settings
from market_engine.market.receipts import ACCEPTED, LATE, StoredReceipt
from market_engine.market.remedies import Option
from market_engine.market.settings import Market
from market_engine.operation.access.callers import Caller, NotFound, require_unrevoked
from market_engine.operation.access.permission import TooLate
from market_engine.operation.exchange import Change, Exchange, Receipt
from market_engine.operation.inputs import bidding
from market_engine.operation.inputs.changes import (
    DEMAND_PERIODS,
    LOAD_DAYS,
    OFFERS,
    ORDER_DAYS,
    UNIT_DAYS,
    CheckedChange,
    Planner,
    carry_out,
    with_event,
)
from market_engine.operation.inputs.demand_import import loads_in, plan_load_removal, plan_loads
from market_engine.operation.inputs.forecasts import forecasts_in, plan_forecasts
from market_engine.operation.inputs.outages import outages_of, plan_cancellation, plan_outages
from market_engine.operation.real_time.actuals import plan_actuals
from market_engine.store.access.participants import Token
from market_engine.store.access.receipts import add_receipt, receipt_details, receipt_for_key

DRY_RUN = "dry_run"
GATE_CLOSURE = " Gate closure: "
"""In the refusal of a late submission, the gate follows this in ISO 8601."""

DAYS_BACK, DAYS_AHEAD = 366, 1096
"""How far from today a series or an outage may reach, where there is a gate."""

MOST_PERIODS = 250_000
MOST_CHANGED = {OFFERS: 20_000, ORDER_DAYS: 100, DEMAND_PERIODS: 20_000, LOAD_DAYS: 2_000, UNIT_DAYS: 20_000}
"""What one submission may write. That bounds the time for which it keeps the market locked."""

KEY_PATTERN = r"^[ -~]{1,255}$"


class KeyReused(InputError):
    """An idempotency key has come with another request than its first."""


@dataclass(frozen=True)
class Submission:
    """`kind` is a key of `KINDS`. `subject` is the unit to withdraw or restore, the outage to cancel, or the
    owner of the load to remove."""

    kind: str
    file: Upload | None = None
    subject: str = ""
    day: date | None = None
    first_day: date | None = None
    bus: str | None = None
    options: ReadOptions = field(default_factory=ReadOptions)

    @cached_property
    def sha256(self) -> str:
        return hashlib.sha256(self.file.data if self.file else self.subject.encode()).hexdigest()

    @property
    def request_sha256(self) -> str:
        options = {
            name: value for name, value in vars(self.options).items() if value != getattr(ReadOptions, name)
        }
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
class Reply:
    """`details` are for a dry run: what would be replaced, or how the file was understood.

    `gate` is the one that a late submission missed.
    """

    receipt: StoredReceipt
    details: Sequence[str] = ()
    is_replay: bool = False
    gate: datetime | None = None


def submit(
    exchange: Exchange,
    market: Market,
    caller: Caller,
    submission: Submission,
    *,
    key: str | None = None,
    dry_run: bool = False,
    arrived_at: datetime | None = None,
) -> Reply:
    """Read, check and store a submission, and return its receipt.

    With a `key` that the caller has used before, nothing is stored, and the first receipt comes back.
    Gates are held against `arrived_at`, if it is given. The caller has then held the gate lock since.
    Raises `NotSignedIn`, `NotPermitted`, `NotFound`, `KeyReused`, or another `InputError` for a bad file.
    """
    token = caller.require_token()
    exchange = replace(exchange, actor=token.actor)
    if arrived_at:
        exchange = replace(exchange, clock=lambda: arrived_at)
    key = None if dry_run else key
    if key is not None and not re.fullmatch(KEY_PATTERN, key):
        raise InputError("An Idempotency-Key is 1 to 255 printable ASCII characters.")
    request_sha256 = submission.request_sha256
    with exchange.database.reading() as connection:
        if earlier := _earlier(connection, token, request_sha256, key):
            return earlier

    def answered(planner: Planner, status: str) -> Reply:
        def receipt_for(done: Receipt, now: datetime) -> StoredReceipt:
            return StoredReceipt(
                number=None,
                kind=submission.kind,
                status=DRY_RUN if dry_run and status == ACCEPTED else status,
                received_at=now.replace(microsecond=0),
                sha256=submission.sha256,
                message=done.message,
                idempotency_key=key,
                request_sha256=request_sha256,
                warnings=list(done.warnings),
                file=submission.file.name if submission.file else None,
                changes=list(done.changes),
            )

        def planned(view: Change) -> CheckedChange:
            is_replay = _earlier(view.connection, token, request_sha256, key)
            return (
                CheckedChange(Receipt(""), participants=frozenset())
                if is_replay
                else _within_limits(planner(view))
            )

        def store(plan: CheckedChange, change: Change) -> Reply:
            require_unrevoked(change.connection, token)
            if earlier := _earlier(change.connection, token, request_sha256, key):
                return earlier
            receipt, events = receipt_for(plan.store(change), change.now), change.journal.events
            event_id = events[-1].id if events else None
            return Reply(add_receipt(change.connection, token.participant_id, event_id, receipt))

        if not dry_run:
            return carry_out(exchange, market.id, planned, store)
        with exchange.viewing(market.id) as view:
            done = planned(view).receipt
        return Reply(receipt_for(done, view.now), done.details)

    try:
        planner = KINDS[submission.kind](_Reader(exchange, market, caller.participant, submission, dry_run))
        return answered(planner, ACCEPTED)
    except TooLate as late:
        why, gate = str(late), gate_of(market.settings, late.day) if late.day else None
    refusal = _refusal(token, submission, f"{why}{GATE_CLOSURE}{gate.isoformat()}" if gate else why, gate)
    answer = answered(lambda view: refusal, LATE)
    return answer if answer.is_replay else replace(answer, gate=gate)


def _earlier(connection: Connection, token: Token, request_sha256: str, key: str | None) -> Reply | None:
    if key is None or not (receipt := receipt_for_key(connection, token.participant_id, key)):
        return None
    if receipt.request_sha256 != request_sha256:
        raise KeyReused(
            f"This Idempotency-Key was used for another request, that of receipt {receipt.number}."
        )
    gate = (
        receipt_details(connection, token.participant_id, key).get("gate") if receipt.status == LATE else None
    )
    return Reply(receipt, is_replay=True, gate=datetime.fromisoformat(gate) if gate else None)


def _within_limits(plan: CheckedChange) -> CheckedChange:
    for what, count in plan.counts.items():
        if count > MOST_CHANGED[what]:
            raise InputError(
                f"This would change {count:,} {what}; the limit for one submission is {MOST_CHANGED[what]:,}."
                " Send it in parts. The operator can store more at once, on the command line."
            )
    return plan


def _refusal(token: Token, submission: Submission, why: str, gate: datetime | None) -> CheckedChange:
    plan = with_event(
        "submission_refused",
        f"Refused {submission.kind.replace('_', ' ')} from {token.participant}. {why}",
        lambda connection, event_id: None,
        submission.day or submission.first_day,
        participant=token.participant,
        submission=submission.kind,
        digest=submission.sha256,
        gate=gate and gate.isoformat(),
    )
    return replace(plan, receipt=Receipt(why), participants=frozenset(), affects_clearing=False)


@dataclass(frozen=True)
class _Reader:
    """A method for each kind of submission, which reads its file once and returns its `Planner`."""

    exchange: Exchange
    market: Market
    participant: str | None
    submission: Submission
    dry_run: bool

    def bids(self) -> Planner:
        return bidding.file_planner(self.exchange, self.market, self._file, self._terms, dry_run=self.dry_run)

    def withdrawal(self) -> Planner:
        terms = self._terms
        return lambda view: bidding.plan_withdrawal(view, self.submission.subject, terms)

    def restoration(self) -> Planner:
        terms = self._terms
        return lambda view: bidding.plan_restoration(view, self.submission.subject, terms)

    def load_removal(self) -> Planner:
        terms, owner, bus = self._terms, self.submission.subject, self.submission.bus or SYSTEM_BUS
        span = Span(terms.day or terms.first_day, terms.day)
        return lambda view: plan_load_removal(view, owner, bus, span, self.participant)

    def demand(self) -> Planner:
        read, name = self._series(DEMAND), self._file.name
        bus, sender = self.submission.bus, self.participant
        return lambda view: with_reading(
            plan_loads(view, loads_in(name, read.series, None, bus, sender), participant=sender), read
        )

    def forecasts(self) -> Planner:
        read, name = self._series(FORECASTS), self._file.name
        return lambda view: with_reading(
            plan_forecasts(view, forecasts_in(name, read.series), None, self.participant), read
        )

    def actuals(self) -> Planner:
        minutes, name = real_time_settings(self.market).period_minutes, self._file.name
        read = self._series(meter_form(ACTUALS), minutes)
        return lambda view: with_reading(plan_actuals(view, name, read.series, sender=self.participant), read)

    def outages(self) -> Planner:
        rows = read_outages(self._file, self.market.settings.timezone, self.exchange.clock())
        for row in rows:
            self._require_near(row.place, row.starts_at, row.ends_at)
        return lambda view: plan_outages(view, rows, self.participant)

    def outage_cancellation(self) -> Planner:
        def planner(view: Change) -> CheckedChange:
            for outage in outages_of(view.connection, self.market.id, self.participant):
                if str(outage.id) == self.submission.subject:
                    return plan_cancellation(view, outage.id, participant=self.participant)
            raise NotFound(f"You have no outage {self.submission.subject}.")

        return planner

    @property
    def _file(self) -> Upload:
        assert self.submission.file
        return self.submission.file

    @property
    def _terms(self) -> bidding.BidTerms:
        day, first_day = self.submission.day, self.submission.first_day
        if day and first_day:
            raise InputError(f"Give {Option('day')} or {Option('from')}, not both.")
        return bidding.BidTerms(day, first_day, participant=self.participant)

    def _series(self, form: SeriesForm, period_minutes: int | None = None) -> SeriesFile:
        settings, file = self.market.settings, self._file
        read = read_series(
            file,
            form,
            self.submission.options,
            timezone=settings.timezone,
            period_minutes=period_minutes or settings.period_minutes,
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


KINDS: dict[str, Callable[[_Reader], Planner]] = {
    "bids": _Reader.bids,
    "withdrawal": _Reader.withdrawal,
    "restoration": _Reader.restoration,
    "demand": _Reader.demand,
    "load_removal": _Reader.load_removal,
    "forecasts": _Reader.forecasts,
    "actuals": _Reader.actuals,
    "outages": _Reader.outages,
    "outage_cancellation": _Reader.outage_cancellation,
}


def with_reading(plan: CheckedChange, read: SeriesFile) -> CheckedChange:
    """The change, with how its file was understood."""
    details = [f"{label.capitalize()}: {text}" for label, text in read.understood.items()]
    return replace(plan, receipt=plan.receipt._replace(details=details)).warning(*read.warnings)
