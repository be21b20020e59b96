import pytest

from market_engine.checker.kinds import plan_cost, plan_problems
from market_engine.market.case import Case
from market_engine.market.kinds import StartCost, Step, ThermalUnit, UnitState
from tests.support.by_hand import plan

ON = UnitState(True, 1, 60)


def problems(output_mw, reserve_mw=None, minutes=60, **limits):
    unit = ThermalUnit("A", [Step(100, 10)], **{"min_mw": 20} | limits)
    case = Case(len(output_mw), [unit], period_minutes=minutes, reserve_mw=1)
    return plan_problems(unit, plan(output_mw, reserve_mw=reserve_mw), case)


@pytest.mark.parametrize(
    ("limits", "allowed", "refused", "complaint"),
    [
        ({}, [20, 100], [19, 100], "below its minimum"),
        ({}, [20, 100], [20, 101], "pass its maximum"),
        ({"min_mw": (20, 40)}, [20, 40], [20, 30], "period 2 30 MW is below"),
        ({"reserve_mw": [30]}, [70], [71], "pass its maximum"),
        ({"reserve_mw": [5]}, [20], [0], "it is off"),
        ({"ramp_up_mw_per_h": 30}, [50, 80], [51, 80], "period 1 a rise of 31"),
        ({"ramp_up_mw_per_h": 80, "minutes": 15}, [40, 60], [40, 61], "ramp of 20"),
        ({"ramp_up_mw_per_h": 30, "reserve_mw": [0, 10]}, [50, 70], [50, 71], "a rise of 31"),
        ({"ramp_up_mw_per_h": 10, "min_mw": (20, 50)}, [20, 60], [20, 61], "a rise of 11"),
        ({"ramp_down_mw_per_h": 30}, [50, 0], [51, 0], "a fall of 31"),
        ({"ramp_down_mw_per_h": 30, "initial": ON}, [30], [0], "a fall of 40"),
        ({"ramp_down_mw_per_h": 30, "initial": UnitState(True, 1, 500)}, [70], [69], "a fall of 31"),
        ({"start_limit_mw": 40}, [40, 100], [0, 41], "start limit"),
        ({"start_limit_mw": 40, "reserve_mw": [10]}, [30], [31], "start limit"),
        ({"start_limit_mw": 40, "initial": ON}, [100, 0, 40], [100, 0, 41], "start limit"),
        ({"stop_limit_mw": 40}, [40, 0, 100], [41, 0, 100], "stop limit"),
        ({"stop_limit_mw": 40, "initial": ON}, [40, 0], [0, 0], "stops from 60"),
        ({"min_up_h": 2}, [20, 20, 0, 20], [20, 0, 0, 20], "minimum up"),
        ({"min_up_h": 2.4, "initial": ON}, [20, 20, 0], [20, 0, 0], "minimum up"),
        ({"min_down_h": 2}, [20, 0, 0, 20], [20, 0, 20, 20], "minimum down"),
        ({"min_down_h": 2, "initial": ON}, [0, 0, 20], [0, 20, 20], "minimum down"),
        ({"min_down_h": 3, "initial": UnitState(False, 1)}, [0, 0, 20], [0, 20, 20], "minimum down"),
        ({"must_run": (False, True)}, [0, 20], [20, 0], "must run"),
        ({"must_run": True, "min_down_h": 2, "initial": UnitState(False, 1)}, [0, 20], [0, 0], "must run"),
        ({"must_stop": True, "min_up_h": 2, "initial": ON}, [0, 0], [20, 0], "must stop"),
        (
            {"must_stop": (False, True), "ramp_down_mw_per_h": 10, "initial": ON},
            [60, 0],
            [49, 0],
            "a fall of 11",
        ),
        (
            {"must_stop": (False, True), "stop_limit_mw": 30, "strict_limits": True},
            [30, 0],
            [31, 0],
            "stop limit",
        ),
        ({"ramp_up_mw_per_h": 30, "ramps_total_output": True}, [70, 100], [69, 100], "a rise of 31"),
        (
            {"ramp_up_mw_per_h": 10, "min_mw": (20, 50), "ramps_total_output": True},
            [40, 50],
            [39, 50],
            "rise of 11",
        ),
        ({"final_on": True}, [0, 20], [20, 0], "must end the day on"),
        ({"min_mw": 0, "min_up_h": 3, "must_run": True}, [10, 0, 10], [10, 0, 101], "its maximum"),
    ],
)
def test_each_limit_holds_at_its_edge(limits, allowed, refused, complaint):
    assert problems(allowed, **limits) == []
    assert complaint in " ".join(problems(refused, **limits))


def test_reserve_needs_an_offer_of_it():
    assert problems([50], [10], offers_reserve=False) == [
        "in period 1 it holds 10 MW of reserve, which it did not offer"
    ]


def test_a_solvers_tolerance_breaks_no_limit():
    assert problems([20 - 1e-6, 100 + 1e-6]) == []


@pytest.mark.parametrize(
    ("initial", "output_mw", "starts"),
    [
        (UnitState(), [20, 20, 20, 20, 20], 900),
        (UnitState(False, 0.5), [20, 0, 0, 0, 0], 100),
        (UnitState(False, 1), [0, 20, 0, 20, 20], 300 + 100),
        (UnitState(True, 9, 20), [0, 0, 0, 20, 20], 300),
        (UnitState(True, 9, 20), [0, 0, 0, 0, 20], 900),
        (UnitState(False, 9), [20, 0, 0, 20, 0], 900 + 300),
    ],
)
def test_a_start_costs_by_the_hours_off(initial, output_mw, starts):
    tiers = [StartCost(100, 1), StartCost(300, 2), StartCost(900, 4)]
    unit = ThermalUnit("A", [Step(100, 0)], min_mw=20, start_costs=tiers, initial=initial)
    assert plan_cost(unit, plan(output_mw), Case(5, [unit])) == starts


def test_energy_and_no_load_scale_with_the_period_but_a_start_does_not():
    unit = ThermalUnit(
        "A", [Step(50, 20), Step(100, 30)], no_load_cost_per_h=40, start_costs=[StartCost(100)]
    )
    case = Case(3, [unit], period_minutes=15)
    assert plan_cost(unit, plan([20, 70, 0]), case) == (400 + 1600 + 80) / 4 + 100
