"""Each rule of a comparison has the time limit to itself."""

import time
from types import SimpleNamespace

from market_engine.clearing import deadline
from market_engine.clearing.engine import clear_under_rules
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
