"""Running a backtest's chains, here or on workers. Only a few are under way at once, to bound memory."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from itertools import islice
from typing import Protocol

from market_engine.market.result import OnProgress
from market_engine.market.variants import rule_of
from market_engine.operation.studies.chain import ChainStep, DayChain, Done
from market_engine.operation.studies.plan import SHARE_A_SCHEDULE, BacktestPlan
from market_engine.operation.studies.replay import Replayed, Task, replay
from market_engine.store.db.database import Database

_STEPS_FOR_A_WORKER = 3
_LOOK_UP_EVERY_S = 0.5


class Workers(Protocol):
    def count(self) -> int:
        """How many tasks can run at once, just now."""

    def submit(self, task: Task) -> "Future[Replayed]": ...

    def outcome(self, task: Task, future: "Future[Replayed]") -> Replayed:
        """A finished task's outcome: a failure if it kept killing its worker. `MarketError` stops the run."""


def run_here(
    database: Database,
    plans: Sequence[BacktestPlan],
    on_done: Callable[[Done], None],
    on_progress: OnProgress,
) -> None:
    for chain in _chains(database, plans, on_done, spread=False):
        steps = chain.advance()
        while steps:
            steps = chain.take(steps[0], replay(steps[0].task, on_progress))


def run_on(
    workers: Workers,
    database: Database,
    plans: Sequence[BacktestPlan],
    on_done: Callable[[Done], None],
    on_wait: Callable[[], None],
) -> None:
    chains = _chains(database, plans, on_done, spread=True)
    running: dict[Future[Replayed], tuple[DayChain, ChainStep]] = {}

    def start(chain: DayChain, steps: Sequence[ChainStep]) -> None:
        running.update({workers.submit(step.task): (chain, step) for step in steps})

    while True:
        room = _STEPS_FOR_A_WORKER * max(1, workers.count())
        while len(running) < room and (chain := next(chains, None)):
            start(chain, chain.advance())
        if not running:
            return
        for future in wait(running, _LOOK_UP_EVERY_S, FIRST_COMPLETED).done:
            chain, step = running.pop(future)
            start(chain, chain.take(step, workers.outcome(step.task, future)))
        on_wait()


def useful_workers(plans: Sequence[BacktestPlan], most: int) -> int:
    """How many workers can be kept busy: one for a chain, and one for each rule priced beside it."""
    widths = (
        1 if span.warm_up_from == span.last else max(1, len(rules) - ({*SHARE_A_SCHEDULE} <= rules))
        for plan in plans
        for span in plan.spans()
        for rules in [set(map(rule_of, span.rules))]
    )
    return min(most, sum(islice(widths, most)))


def _chains(
    database: Database, plans: Sequence[BacktestPlan], on_done: Callable[[Done], None], spread: bool
) -> Iterator[DayChain]:
    """Linked days come first: they take longest, and the others can fill in beside them."""
    for plan in sorted(plans, key=lambda plan: not plan.linked):
        for span in plan.spans():
            yield DayChain(database, plan.backtest, span, spread, on_done)
