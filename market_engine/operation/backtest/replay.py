"""The work that is sent out: one day under some rules. It carries all it needs, and needs no database."""

import pickle
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import version
from typing import Any

from market_engine.market.appraisal import Appraisal
from market_engine.market.carry_over import States
from market_engine.market.errors import MarketError
from market_engine.market.result import OnProgress
from market_engine.operation.rule_study import DayCase, study_rules
from market_engine.operation.worker_process import as_fault

_LONGEST_REASON = 1000


@cache
def release() -> str:
    return version("market-engine")


@dataclass(frozen=True)
class Task:
    """`later_rules` will price the same schedule elsewhere, so it is handed back for them.

    A schedule travels as bytes, so that only the workers load the solvers.
    """

    day: DayCase
    rules: tuple[str, ...]
    later_rules: tuple[str, ...] = ()
    schedules: bytes | None = None
    release: str = field(default_factory=release)


@dataclass(frozen=True)
class Replayed:
    """`outcomes` holds each rule's appraisal, or why it has none."""

    outcomes: dict[str, Appraisal | str]
    closing: States | None = None
    schedules: bytes | None = None
    set_aside: Mapping[str, str] = field(default_factory=dict)


def replay(task: Task, on_progress: OnProgress | None = None) -> Replayed:
    if task.release != release():
        raise MarketError(f"a worker has market-engine {release()}, and this machine {task.release}")
    schedules: dict[bytes, Any] = pickle.loads(task.schedules) if task.schedules else {}
    try:
        study = study_rules(task.day, task.rules, on_progress, schedules)
    except Exception as error:  # a solver's own fault must fail this day, and not the whole run
        return failed(task.rules, str(as_fault(error)))
    outcomes: dict[str, Appraisal | str] = {**study.appraisals}
    for rule, failure in study.failures.items():
        outcomes |= failed([rule], str(failure)).outcomes
    return Replayed(
        outcomes, study.closing, pickle.dumps(schedules) if task.later_rules else None, study.set_aside
    )


def failed(rules: Sequence[str], reason: str) -> Replayed:
    return Replayed(dict.fromkeys(rules, "; ".join(reason.splitlines())[:_LONGEST_REASON]))
