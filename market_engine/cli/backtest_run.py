"""Running a backtest where the user asked, with its progress shown."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from datetime import date

from market_engine.cli.output import note, warn
from market_engine.cli.progress import ProgressDisplay
from market_engine.market.backtests import Backtest
from market_engine.market.flags import set_aside_flags
from market_engine.market.result import Progress
from market_engine.market.words import counted
from market_engine.operation.exchange import Exchange
from market_engine.operation.studies.chain import Done
from market_engine.operation.studies.cluster import Cluster
from market_engine.operation.studies.plan import BacktestPlan, plan_backtest
from market_engine.operation.studies.processes import Processes
from market_engine.operation.studies.run import Workers, run_here, run_on, useful_workers
from market_engine.threads import cores

MOST_WARNINGS = 5


def run_backtest(
    exchange: Exchange, open_parts: Callable[[], list[Backtest]], workers: int | None, scheduler: str | None
) -> list[Backtest]:
    """Run the backtest that `open_parts` stores or finds, and give its parts.

    A scheduler is reached first, so that a wrong address stores and discards nothing.
    """
    with ExitStack() as stack:
        pool: Workers | None = None
        if scheduler is not None:
            idle = f"the cluster at {scheduler} has no worker. Waiting for one."
            pool = stack.enter_context(Cluster(scheduler, lambda: warn(idle)))
        parts = open_parts()
        plans = [exchange.read(plan_backtest, part) for part in parts]
        if not pool and (count := useful_workers(plans, workers or cores())) > 1:
            pool = stack.enter_context(Processes(count))
        _introduce(plans, pool.count() if pool else 1)
        progress = stack.enter_context(ProgressDisplay(total=sum(part.terms.days for part in parts)))
        tally = _DayCounter(progress)
        try:
            if pool:
                run_on(pool, exchange.database, plans, tally.count, lambda: progress(Progress("days")))
            else:
                run_here(exchange.database, plans, tally.count, progress)
        except KeyboardInterrupt:
            progress.hide()
            note(f"{counted(tally.days, 'day')} done and stored. Run the same command again to go on.")
            raise
    for (market, _), (first, *later) in ((key, sorted(days)) for key, days in tally.set_aside.items()):
        more = f" and {len(later):,} more" if later else ""
        warn(f"{market} {first[0]}{more}: {first[1]}")
    if tally.kept:
        note(f"Kept {counted(tally.kept, 'day')} from an earlier run on the same inputs.")
    return parts


def _introduce(plans: Sequence[BacktestPlan], workers: int) -> None:
    days = counted(sum(plan.backtest.terms.days for plan in plans), "day")
    note(f"Backtest {plans[0].backtest.name}: {days} on {counted(workers, 'worker')}.")
    for plan in plans:
        market, terms = plan.backtest.market, plan.backtest.terms
        if terms.block_days and not plan.linked:
            note(f"No unit of {market.name} carries anything over, so blocks change nothing there.")


class _DayCounter:
    """Counts a day once all its rules are done, and prints the first few failures as they happen."""

    def __init__(self, progress: ProgressDisplay) -> None:
        self._progress = progress
        self._under_way: defaultdict[tuple[int, date], list[Done]] = defaultdict(list)
        self.set_aside: defaultdict[tuple[str, str | None], list[tuple[date, str]]] = defaultdict(list)
        self.days = self.kept = self._failed = 0

    def count(self, done: Done) -> None:
        key, label = (done.backtest.id, done.day), f"{done.backtest.market.name} {done.day}"
        news = self._under_way[key]
        news.append(done)
        if sum(len(each.rules) for each in news) < len(done.backtest.terms.runs):
            return
        del self._under_way[key]
        self.days += 1
        self.kept += all(each.kept for each in news)
        if failure := next((each.failure for each in news if each.failure), None):
            self._failed += 1
            if self._failed <= MOST_WARNINGS:
                self._progress.hide()
                warn(f"{label} failed: {failure}")
        for flag in set_aside_flags({unit: why for each in news for unit, why in each.set_aside.items()}):
            self.set_aside[done.backtest.market.name, flag.unit].append((done.day, flag.message))
        self._progress.begin(label)
