"""A worker's task: to clear one day under some rules. It needs no database."""

import pickle
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from importlib.metadata import version
from typing import Any

from market_engine.market.carry_over import States
from market_engine.market.day_summary import DaySummary
from market_engine.market.errors import MarketError
from market_engine.market.flags import cut_flags, set_aside_flags
from market_engine.market.real_time import DispatchState
from market_engine.market.result import OnProgress
from market_engine.operation.service.faults import as_fault
from market_engine.operation.studies.rule_study import DayCase, Study, study_rules
from market_engine.store.day.dispatch_documents import packed_dispatch
from market_engine.store.studies.day_documents import Documents, packed_case, packed_result

_LONGEST_REASON = 1000


@cache
def release() -> str:
    return version("market-engine")


@dataclass(frozen=True)
class Task:
    """A day to clear under `rules`. Its schedule is handed back if `later_rules` will price it elsewhere.

    Schedules travel pickled, so that only the workers import the solvers.
    """

    day: DayCase
    rules: tuple[str, ...]
    later_rules: tuple[str, ...] = ()
    schedules: bytes | None = None
    release: str = field(default_factory=release)


@dataclass(frozen=True)
class Replayed:
    """What a task gives back.

    By rule, `outcomes` holds its summary or why it failed, and `documents` its packed case, result and
    dispatch. `dispatch_state` is how real time ends the day, under the rule that `closing` is of.
    """

    outcomes: dict[str, DaySummary | str]
    closing: States | None = None
    schedules: bytes | None = None
    set_aside: Mapping[str, str] = field(default_factory=dict)
    documents: Mapping[str, Documents] = field(default_factory=dict)
    dispatch_state: DispatchState | None = None


def replay(task: Task, on_progress: OnProgress | None = None) -> Replayed:
    if task.release != release():
        raise MarketError(f"a worker has market-engine {release()}, and this machine {task.release}")
    schedules: dict[bytes, Any] = pickle.loads(task.schedules) if task.schedules else {}
    try:
        study = study_rules(task.day, task.rules, on_progress, schedules)
    except Exception as error:  # a solver's own fault must fail this day, and not the whole run
        return failed(task.rules, str(as_fault(error)))
    outcomes: dict[str, DaySummary | str] = {**study.summaries}
    for rule, failure in study.failures.items():
        outcomes |= failed([rule], str(failure)).outcomes
    shared = pickle.dumps(schedules) if task.later_rules else None
    state = next((dispatch.closing for dispatch in study.dispatches.values()), None)
    return Replayed(
        outcomes, study.closing, shared, study.set_aside, dict(_documents(task.day, study)), state
    )


def _documents(day: DayCase, study: Study) -> Iterator[tuple[str, Documents]]:
    """Each rule's packed documents. A backtest stores no flags, so they become warnings."""
    cases: dict[int, bytes] = {}
    for rule, (case, result) in study.cleared.items():
        notices = [flag.message for flag in (*set_aside_flags(study.set_aside), *cut_flags(case))]
        if id(case) not in cases:
            cases[id(case)] = packed_case(case)
        warnings = (*day.warnings, *result.warnings, *notices)
        dispatch = packed_dispatch(study.dispatches[rule]) if study.dispatches else None
        yield rule, (cases[id(case)], packed_result(case, replace(result, warnings=warnings)), dispatch)


def failed(rules: Sequence[str], reason: str) -> Replayed:
    return Replayed(dict.fromkeys(rules, "; ".join(reason.splitlines())[:_LONGEST_REASON]))
