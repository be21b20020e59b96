"""Clearing one day: read its inputs, solve outside any transaction, and publish unless they changed."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, NamedTuple

from sqlalchemy import Connection

from market_engine.market.calendar import ONE_DAY, gate_has_closed
from market_engine.market.carry_over import closing_states
from market_engine.market.case import Case
from market_engine.market.errors import InputError, MarketError, StoreError
from market_engine.market.flags import Flag
from market_engine.market.remedies import Action, Option
from market_engine.market.result import OnProgress, Result
from market_engine.market.settings import Market
from market_engine.operation.billing.effects import Effect, effects_of
from market_engine.operation.day.cases import schedule_settings
from market_engine.operation.day.day_inputs import day_inputs
from market_engine.operation.day.failed_days import record_failure
from market_engine.operation.day.flags import flags_of
from market_engine.operation.day.kept_schedule import with_published_schedule
from market_engine.operation.day.opening import UnitHistory
from market_engine.operation.day.publishing import entries_to_publish, publish, settle
from market_engine.operation.day.set_aside import solved_without_impossible
from market_engine.operation.exchange import Exchange
from market_engine.operation.inputs.gates import close_gate, gate_text
from market_engine.operation.rounds.private_days import RoundsEnded, private_units, why_needs_rounds
from market_engine.operation.service.faults import as_fault
from market_engine.store.billing.ledger import DAY_AHEAD, IMBALANCE
from market_engine.store.day import days
from market_engine.store.day.days import has_moved_on
from market_engine.store.day.publishing import DayInputs, SettledDay
from market_engine.store.day.rounds import end_rounds
from market_engine.store.day.versions import load_day, load_unit_links
from market_engine.store.inputs.markets import market_by_id
from market_engine.store.service.events import latest_event_id


class Outcome(NamedTuple):
    """How clearing a day ended: with a `result`, with an `error`, or with neither if it was left alone."""

    day: days.MarketDay
    result: Result | None = None
    error: MarketError | None = None


class Preview(NamedTuple):
    """How clearing a day would end, and who would gain and lose."""

    day: date
    result: Result | None = None
    error: MarketError | None = None
    effects: Sequence[Effect] = ()
    uplift_paid: float = 0.0
    flags: Sequence[Flag] = ()


def solve_case(
    case: Case, on_progress: OnProgress | None = None, schedule: Result | None = None, **options: Any
) -> Result:
    """The solvers load only when a day needs them."""
    from market_engine.clearing.engine import clear_market_day

    return clear_market_day(case, on_progress, schedule, **options)


@dataclass(frozen=True)
class ClearingService:
    """Clears stored days.

    `adjust` changes each case before it is solved. With `amend`, a finished day is cleared again.
    With `keep_schedule` too, it is only priced again, and `solve` is given the published `schedule`.
    A day with private offers also gives it an `ask`, which runs a price round.
    """

    exchange: Exchange
    solve: Callable[..., Result] = solve_case
    adjust: Callable[[Case], Case] = lambda case: case
    amend: str | None = None
    keep_schedule: bool = False

    def __post_init__(self) -> None:
        if self.keep_schedule and not self.amend:
            raise InputError(
                f"{Option('keep_schedule')} corrects a settled day, so it needs {Option('amend', 'REASON')}."
            )

    def clear(self, market_id: int, day: date) -> Outcome:
        """Clear and publish a day. Several processes may do so at once: the first to finish publishes."""
        while not (outcome := self._attempt(market_id, day)):
            pass
        return outcome

    def preview(self, market_id: int, run: Sequence[date]) -> Iterator[Preview]:
        """Clear consecutive days, up to any that fails, and store nothing."""
        history: UnitHistory | None = None
        for day in run:
            with self.exchange.database.reading() as connection:
                market = market_by_id(connection, market_id)
                stored = days.find_day(connection, market_id, day)
                inputs = None
                if not (stored and self._leaves_alone(stored)):
                    if day == run[0]:
                        self._require_its_turn(connection, market, day, stored)
                    if history is None or self.keep_schedule:
                        history = UnitHistory.of_ledger(connection, market_id, day)
                    inputs = self._read(connection, market, day, history)
            if inputs is None or history is None:
                history = None
                yield Preview(day)
                continue
            if isinstance(inputs, DayInputs) and (why := why_needs_rounds(inputs.case, "a dry run")):
                inputs = InputError(why)
            cleared = inputs if isinstance(inputs, MarketError) else self._solved(market, stored, inputs)
            if isinstance(cleared, MarketError):
                yield Preview(day, error=cleared)
                return
            with self.exchange.database.reading() as connection:
                entries = entries_to_publish(connection, market, cleared)
                effects = effects_of(connection, market_id, day, entries, replacing=(DAY_AHEAD, IMBALANCE))
                flags = flags_of(connection, market, cleared)
            history.close(cleared.inputs.calendar, closing_states(cleared.inputs.case, cleared.result))
            uplift_cents = sum(entry.amount_cents for entry in entries if entry.kind == "uplift")
            yield Preview(day, cleared.result, None, effects, uplift_cents / 100, flags)

    def _attempt(self, market_id: int, day: date) -> Outcome | None:
        """Try once. Returns `None` if the inputs changed meanwhile, so that they must be read again."""
        with self.exchange.database.reading() as connection:
            market, stored = market_by_id(connection, market_id), days.find_day(connection, market_id, day)
            if stored and self._leaves_alone(stored):
                return Outcome(stored)
            self._require_its_turn(connection, market, day, stored)
            seen_event_id = latest_event_id(connection, market_id)
            inputs = self._read(connection, market, day)
        if market.settings.gate_closure is not None and not (stored and stored.is_frozen):
            self.exchange.wait_for_submissions(market_id, day)
            with self.exchange.changing(market_id) as change:
                close_gate(change, day)
            return None
        try:
            cleared = inputs if isinstance(inputs, MarketError) else self._solved(market, stored, inputs)
        except RoundsEnded:
            return None
        with self.exchange.changing(market_id) as change:
            event_id = latest_event_id(change.connection, market_id)
            before, stored = stored, days.find_day(change.connection, market_id, day)
            if stored and self._leaves_alone(stored):
                return Outcome(stored)
            if event_id != seen_event_id and not _same(
                inputs, self._read(change.connection, change.market, day)
            ):
                return None
            if isinstance(cleared, SettledDay) and cleared.round_ids and has_moved_on(before, stored):
                return None  # its rounds may belong to the version that came meanwhile
            end_rounds(change.connection, market_id, day, change.now)
            if isinstance(cleared, MarketError):
                return Outcome(record_failure(change, day, stored, str(cleared)), error=cleared)
            return Outcome(publish(change, stored, cleared, event_id, self.amend), cleared.result)

    def _leaves_alone(self, stored: days.MarketDay) -> bool:
        return stored.state in days.FINISHED and not self.amend

    def _require_its_turn(
        self, connection: Connection, market: Market, day: date, stored: days.MarketDay | None
    ) -> None:
        settings = market.settings
        if settings.gate_closure is None or (stored and stored.state == "settled"):
            return
        if not (stored and stored.is_frozen) and not gate_has_closed(settings, day, self.exchange.clock()):
            raise InputError(
                f"{day} takes bids until {gate_text(settings, day)}, and cannot clear before then."
            )
        if earlier := days.unfinished_days(connection, market.id, settings.first_day or day, day - ONE_DAY):
            raise MarketError(
                f"{day} waits for {earlier[0]}, since days clear in order. Clear that day, or give it up"
                f" with {Action('skip', earlier[0], Option('reason', 'TEXT'))}."
            )

    def _solved(
        self, market: Market, stored: days.MarketDay | None, inputs: DayInputs
    ) -> SettledDay | MarketError:
        round_ids: list[int] = []

        def solve(case: Case) -> Result:
            nonlocal round_ids
            options: dict[str, Any] = {"schedule": inputs.schedule} if inputs.schedule else {}
            if private_units(case):
                from market_engine.operation.rounds.asking import StoredRounds

                ask = StoredRounds(self.exchange, market, inputs.calendar.day, stored, case, self.amend)
                options["ask"], round_ids = ask, ask.round_ids
            return self.solve(case, **options)

        try:
            case, result, set_aside = solved_without_impossible(self.adjust(inputs.case), solve)
            inputs = replace(inputs, set_aside={**inputs.set_aside, **set_aside})
            return replace(settle(inputs, case, result, market.settings), round_ids=round_ids)
        except (RoundsEnded, StoreError):  # neither is the day's fault, and its rounds must go on
            raise
        except MarketError as error:
            return error
        except Exception as error:  # a solver's own fault must fail this day, and not the whole night
            failure = as_fault(error)
            failure.__cause__ = error
            return failure

    def _read(
        self, connection: Connection, market: Market, day: date, history: UnitHistory | None = None
    ) -> DayInputs | MarketError:
        if self.keep_schedule:
            load_day(connection, market, day)  # refuses one that is not settled, without failing it
        try:
            inputs = day_inputs(connection, market, day, history)
            inputs = replace(inputs, case=replace(inputs.case, schedule=schedule_settings(market.settings)))
            _require_same_offers(connection, market, inputs)
            return with_published_schedule(connection, market, inputs) if self.keep_schedule else inputs
        except MarketError as error:
            return error


def _require_same_offers(connection: Connection, market: Market, inputs: DayInputs) -> None:
    """Refuse an amendment that would drop an offer just because the settings have changed since."""
    day = inputs.calendar.day
    if inputs.set_aside and (stored := days.find_day(connection, market.id, day)) and stored.version:
        cleared_on = load_unit_links(connection, load_day(connection, market, day)).bid_ids
        if lost := [unit for unit in inputs.set_aside if unit in cleared_on]:
            raise InputError(
                *(f"unit {unit!r}: {inputs.set_aside[unit]}. Amend or withdraw its offer" for unit in lost)
            )


def _same(was: DayInputs | MarketError, now: DayInputs | MarketError) -> bool:
    """Whether the inputs are unchanged, but for the look-ahead: bids for later days keep coming."""
    if isinstance(was, MarketError) or isinstance(now, MarketError):
        return str(was) == str(now)
    return was == replace(now, case=replace(now.case, look_ahead=was.case.look_ahead))
