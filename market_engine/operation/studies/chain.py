"""Days that follow one another: each opens as the one before ended, as in the market itself."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from sqlalchemy import Connection

from market_engine.market.backtests import Backtest, BacktestTerms
from market_engine.market.calendar import ONE_DAY, DayCalendar, each_day
from market_engine.market.carry_over import States
from market_engine.market.case import Case
from market_engine.market.day_summary import DaySummary
from market_engine.market.errors import InputError
from market_engine.market.real_time import DispatchState
from market_engine.market.variants import Variant, rule_of
from market_engine.operation.day.day_inputs import day_inputs
from market_engine.operation.day.opening import UnitHistory
from market_engine.operation.day.recorded_load import MissingInputs
from market_engine.operation.studies.market_copy import opening_ledger
from market_engine.operation.studies.plan import SHARE_A_SCHEDULE, ChainSpan, real_time_case
from market_engine.operation.studies.replay import Replayed, Task, failed, release
from market_engine.operation.studies.rule_study import DayCase
from market_engine.operation.studies.true_costs import with_true_offers
from market_engine.store.day.dispatches import find_dispatch, load_dispatch
from market_engine.store.db.database import Database
from market_engine.store.studies import backtest_days
from market_engine.store.studies.backtests import lock_backtest


class Done(NamedTuple):
    """A report that a day is finished. It is `kept` if an earlier run had cleared it on the same inputs."""

    backtest: Backtest
    day: date
    rules: Sequence[str]
    kept: bool = False
    failure: str | None = None
    set_aside: Mapping[str, str] = {}


class ChainStep(NamedTuple):
    """A chain's task, with the digest of its day's inputs. The next day waits only for one that `leads`."""

    task: Task
    digest: str
    leads: bool = True


class DayChain:
    """Hands out the tasks for a run of days in order, and stores their outcomes.

    With `spread`, rules that only price the day's schedule become tasks of their own, to run in parallel.
    """

    def __init__(
        self,
        database: Database,
        backtest: Backtest,
        span: ChainSpan,
        spread: bool,
        on_done: Callable[[Done], None],
    ) -> None:
        self._database, self._backtest, self._span, self._on_done = database, backtest, span, on_done
        self._spread = spread and span.warm_up_from < span.last
        self._leading = _labels_of(SHARE_A_SCHEDULE, span.rules) or _labels_of(
            [rule_of(span.rules[0])], span.rules
        )
        self._days = each_day(span.warm_up_from, span.last)
        self._units = UnitHistory()
        self._dispatch_states: dict[date, DispatchState | None] = {}
        if span.warm_up_from == backtest.terms.first:
            with database.reading() as connection:
                ledger = opening_ledger(connection, backtest.market, backtest.terms.first)
                self._units = UnitHistory.of_ledger(connection, ledger.id, backtest.terms.first)
                before = backtest.terms.first - ONE_DAY
                if (
                    backtest.terms.real_time
                    and (last := find_dispatch(connection, ledger.id, before))
                    and last.is_complete
                ):
                    self._dispatch_states = {before: load_dispatch(connection, last).closing}

    def advance(self) -> list[ChainStep]:
        """The step for the next day that needs solving, if any. Days that are already stored are skipped."""
        for day in self._days:
            try:
                with self._database.reading() as connection:
                    day_case = self._day_case(connection, day)
                    digest = _digest(day_case, self._span.rules)
                    closing = self._kept_closing(connection, day, digest)
            except (MissingInputs, InputError) as error:
                self._store(day, None, failed(self._span.rules, str(error)))
                continue
            if closing is None:
                return [ChainStep(self._task(day_case), digest)]
            self._close(day_case.calendar, *closing)
            if day >= self._span.first:
                self._on_done(Done(self._backtest, day, self._span.rules, kept=True))
        return []

    def take(self, step: ChainStep, replayed: Replayed) -> list[ChainStep]:
        """Store a step's outcome, and return the steps that can start now."""
        task, calendar = step.task, step.task.day.calendar
        if not any(isinstance(replayed.outcomes.get(rule), DaySummary) for rule in self._leading):
            replayed = replace(replayed, closing=None)
        self._store(calendar.day, step.digest, replayed)
        if not step.leads:
            return []
        if replayed.closing is not None:
            self._close(calendar, replayed.closing, replayed.dispatch_state)
        later = [
            Task(task.day, _labels_of([rule], task.later_rules), schedules=replayed.schedules)
            for rule in dict.fromkeys(map(rule_of, task.later_rules))
        ]
        return [*(ChainStep(each, step.digest, leads=False) for each in later), *self.advance()]

    def _close(self, calendar: DayCalendar, states: States, dispatch_state: DispatchState | None) -> None:
        self._units.close(calendar, states)
        self._dispatch_states = {calendar.day: dispatch_state}

    def _day_case(self, connection: Connection, day: date) -> DayCase:
        market, terms = self._backtest.market, self._backtest.terms
        day_case = DayCase.of(day_inputs(connection, market, day, self._units), market.settings)
        if terms.real_time:
            carried = self._dispatch_states.get(day - ONE_DAY)
            day_case = day_case._replace(
                real_time=real_time_case(connection, market, day_case.calendar, carried)
            )
        case = _on_terms(day_case.case, terms)
        if Variant.of(self._span.rules[0]).is_truthful:
            return day_case._replace(case=with_true_offers(case, terms.true_offers))
        return day_case._replace(case=case, true_offers=terms.true_offers)

    def _kept_closing(
        self, connection: Connection, day: date, digest: str
    ) -> tuple[States, DispatchState | None] | None:
        """The day's closing states, if an earlier run cleared it on the same inputs."""
        if day >= self._span.first:
            digests = backtest_days.stored_digests(connection, self._backtest, day)
            if any(digests.get(rule) != digest for rule in self._span.rules):
                return None
        return backtest_days.load_closing(connection, self._backtest, digest)

    def _task(self, day: DayCase) -> Task:
        leading, later = self._leading, tuple(rule for rule in self._span.rules if rule not in self._leading)
        if day.calendar.day < self._span.first:
            return Task(day, leading[:1])
        return Task(day, leading, later) if self._spread else Task(day, (*leading, *later))

    def _store(self, day: date, digest: str | None, replayed: Replayed) -> None:
        outcomes = replayed.outcomes if day >= self._span.first else {}
        with self._database.writing() as connection:
            lock_backtest(connection, self._backtest)
            for rule, outcome in outcomes.items():
                documents = replayed.documents.get(rule)
                backtest_days.save_replay(connection, self._backtest, day, rule, digest, outcome, documents)
            if digest and replayed.closing is not None:
                backtest_days.save_closing(
                    connection, self._backtest, digest, replayed.closing, replayed.dispatch_state
                )
        if outcomes:
            failure = next((outcome for outcome in outcomes.values() if isinstance(outcome, str)), None)
            self._on_done(
                Done(self._backtest, day, list(outcomes), failure=failure, set_aside=replayed.set_aside)
            )


def _labels_of(rules: Sequence[str], labels: Sequence[str]) -> tuple[str, ...]:
    return tuple(label for label in labels if rule_of(label) in rules)


def _on_terms(case: Case, terms: BacktestTerms) -> Case:
    """The case with the backtest's settings. Its rule is fixed, so that the market's is not in the digest."""
    pricing = replace(case.pricing, rule="chp", method=terms.method or case.pricing.method)
    schedule = replace(
        case.schedule,
        gap=case.schedule.gap if terms.gap is None else terms.gap,
        time_limit_s=terms.time_limit_s or case.schedule.time_limit_s,
    )
    return replace(case, pricing=pricing, schedule=schedule)


def _digest(day: DayCase, rules: Sequence[str]) -> str:
    return hashlib.blake2b(ascii((release(), day, rules)).encode(), digest_size=16).hexdigest()
