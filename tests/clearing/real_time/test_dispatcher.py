"""The rules of the real-time dispatch, on markets small enough to work out by hand."""

from dataclasses import replace

import pytest

from market_engine import Case, Load, PricingSettings, ProfiledUnit, StartCost, Step, ThermalUnit, UnitState
from market_engine.market.real_time import Actuals
from market_engine.market.settings import RealTimeSettings
from tests.support.real_time import dispatched, load, outputs_mw, prices

A, P = ThermalUnit("A", [Step(100, 10)]), ThermalUnit("P", [Step(100, 50)])
W = ProfiledUnit("W", 100)
F = ThermalUnit("F", [Step(50, 40)], min_mw=20, start_costs=[StartCost(500)], notice_minutes=0)
S = ThermalUnit("S", [Step(100, 20)], min_mw=20, start_costs=[StartCost(100)], notice_minutes=240)
LITTLE_WIND = Actuals(available_mw={"W": 10})


def windy(*others, periods=3, rule="chp"):
    """A day-ahead schedule of W 50 and A 70, at a price of 10."""
    return Case(
        periods, [A, W, *others], [Load(120)], available_mw={"W": 50}, pricing=PricingSettings(rule=rule)
    )


def test_a_peaker_makes_up_for_the_wind():
    intervals = dispatched(windy(P), [Actuals(), LITTLE_WIND, Actuals()])
    assert outputs_mw(intervals, "A") == [70, 100, 70]
    assert outputs_mw(intervals, "P") == [0, 10, 0]
    assert prices(intervals) == [10, 50, 10]
    assert intervals[1].units["A"] == (True, 100, 1000, 700, 100)
    assert intervals[1].units["W"] == (True, 10, 0, 0, 10)


@pytest.mark.parametrize(("rule", "price"), [("chp", 50), ("ip", 10), ("dispatchable", 50)])
def test_only_a_unit_with_short_notice_starts_and_the_rule_prices_it(rule, price):
    intervals = dispatched(windy(F, S, rule=rule), [Actuals(), LITTLE_WIND, Actuals()])
    assert [outputs_mw(intervals, name) for name in "AFS"] == [[70, 90, 70], [0, 20, 0], [0, 0, 0]]
    assert prices(intervals) == [10, price, 10]
    assert intervals[1].units["F"].cost == 1300


@pytest.mark.parametrize("look_ahead_minutes", [0, 60])
def test_ramps_hold_between_five_minute_intervals(look_ahead_minutes):
    slow = replace(A, ramp_up_mw_per_h=120, ramp_down_mw_per_h=120, initial=UnitState(True, 9, 70))
    actuals = [load(70), load(100), load(100), load(100)]
    intervals = dispatched(Case(2, [slow, P], [Load(70)]), actuals, RealTimeSettings(5, look_ahead_minutes))
    assert outputs_mw(intervals, "A") == [70, 80, 90, 100]
    assert outputs_mw(intervals, "P") == [0, 20, 10, 0]
    assert prices(intervals) == [10, 50, 50, 10]
