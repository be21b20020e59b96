"""Each rule of a comparison has the time limit to itself."""

import time
from itertools import count
from random import Random
from types import SimpleNamespace

import pytest

from market_engine import clear
from market_engine.clearing import deadline
from market_engine.clearing.engine import clear_under_rules
from market_engine.clearing.pricing.master import Master
from tests.support.offers import day, unit
from tests.support.random_cases import random_case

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


@pytest.mark.parametrize("seed", range(12))
def test_a_master_that_outlasts_the_limit_leaves_prices_with_a_true_gap(seed, monkeypatch):
    case = random_case(Random(seed), units=12, periods=8, buses=1 + seed, storage=seed % 4 == 0)
    best, late_s, now_s, run = clear(case, prices_only=True).dual_value, [0.0], time.monotonic, Master._run
    monkeypatch.setattr(deadline, "time", SimpleNamespace(monotonic=lambda: now_s() + late_s[0]))
    solves = count()

    def slow_once(master, program):
        if master.lagrangian.groups and master._last and next(solves) == seed % 2:
            late_s[0] = case.schedule.time_limit_s + 0.6 * deadline.LAST_GRACE_S
            master.lagrangian.day.deadline.poll_or_give_up()
            late_s[0] += deadline.LAST_GRACE_S
        run(master, program)

    monkeypatch.setattr(Master, "_run", slow_once)
    result = clear(case, prices_only=True)
    assert "the time limit came before the prices were proved" in result.warnings
    assert -1e-6 <= best - result.dual_value <= result.price_gap * abs(result.dual_value) + 1e-6
