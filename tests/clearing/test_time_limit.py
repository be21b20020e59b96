"""Each rule of a comparison has the time limit to itself."""

import time
from itertools import count
from types import SimpleNamespace

from market_engine import clear
from market_engine.clearing import deadline
from market_engine.clearing.engine import clear_under_rules
from market_engine.clearing.pricing.master import Master
from tests.support.offers import day, unit

LUMPY = day(
    [unit(f"unit {k}", 20 + 3 * k, 40 + 3 * k, 30 - k, start=100 + 37 * k, min_up_h=2) for k in range(4)],
    [67, 141, 98],
)


def test_a_rule_whose_search_takes_all_the_time_leaves_the_next_its_prices(monkeypatch):
    late_s, now_s = [0.0], time.monotonic
    monkeypatch.setattr(deadline, "time", SimpleNamespace(monotonic=lambda: now_s() + late_s[0]))

    def spend_the_limit(progress):
        if progress.stage == "check":
            late_s[0] += 2 * LUMPY.schedule.time_limit_s

    rules = ["chp", "ip", "dispatchable"]
    hurried = clear_under_rules(LUMPY, rules, spend_the_limit)
    assert hurried == clear_under_rules(LUMPY, rules)


def test_a_master_that_outlasts_the_limit_leaves_prices_with_a_true_gap(monkeypatch):
    late_s, now_s, solve, solves = [0.0], time.monotonic, Master._solve, count()
    best = clear(LUMPY, prices_only=True).dual_value
    monkeypatch.setattr(deadline, "time", SimpleNamespace(monotonic=lambda: now_s() + late_s[0]))

    def slow_on_the_second(master, radius):
        if next(solves) == 1:
            late_s[0] = LUMPY.schedule.time_limit_s + 0.6 * deadline.LAST_GRACE_S
            master.lagrangian.day.deadline.poll_or_give_up()
            late_s[0] += deadline.LAST_GRACE_S
        return solve(master, radius)

    monkeypatch.setattr(Master, "_solve", slow_on_the_second)
    result = clear(LUMPY, prices_only=True)
    assert result.warnings == ("the time limit came before the prices were proved",)
    assert result.dual_value < best <= result.dual_value * (1 + result.price_gap) + 1e-6
