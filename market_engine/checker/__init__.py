"""Tests a result against its case. It shares no code with the solvers, so it does not share their faults."""

from collections.abc import Callable

from market_engine.market.case import Case
from market_engine.market.result import Result


def check(case: Case, result: Result, poll: Callable[[], None] = lambda: None) -> list[str]:
    """List everything that is wrong with a result, one sentence each. The case must be valid.

    A finding about one unit is an `AboutUnit`. `poll` is called during long checks, and may raise to stop.
    """
    from market_engine.checker.checks import problems

    return problems(case, result, poll)
