import math
from dataclasses import replace

import numpy as np
import pytest

from market_engine import (
    Case,
    DemandBid,
    Line,
    Load,
    PricingSettings,
    ProfiledUnit,
    ResponsiveConsumer,
    StartCost,
    Step,
    StorageUnit,
    ThermalUnit,
    UnitState,
)
from market_engine.market.validation import offer_problems, validate_case
from market_engine.market.values import shown
from tests.support.files import refusal

A = ThermalUnit("A", (Step(100, 20),))
BATTERY = StorageUnit("A", max_charge_mw=10, max_discharge_mw=10, max_level_mwh=50)
CASE = Case(2, (A,), (Load((10, 20)),))
LINE = Line("L", "n", "s", 0.1, 50)


def problems_of(offer):
    found = offer_problems(offer, periods=2, price_cap=1000, price_floor=-100)
    return [f"unit {shown(offer.name)}: {problem}" for problem in found]


@pytest.mark.parametrize(
    "offer",
    [
        replace(A, steps=(Step(50, 40), Step(100, 40 - 5e-10))),
        replace(A, steps=(Step(50, 40), Step(50, 0), Step(100, 45))),
        replace(A, no_load_cost_per_h=-500, start_costs=(StartCost(9, 1), StartCost(3, 2))),
        replace(A, min_mw=np.array([5.0, 6.0]), must_run=[True, False], must_stop=[False, True]),
        replace(A, initial=UnitState(True, 3, 150)),
        replace(BATTERY, initial_level_mwh=50),
    ],
)
def test_a_sound_offer(offer):
    assert problems_of(offer) == []


@pytest.mark.parametrize(
    ("offer", "cause"),
    [
        (replace(A, steps=(Step(50, 40), Step(100, 10))), "the price falls from 40 to 10 at step 2"),
        (replace(A, steps=(Step(50, 40), Step(100, (50, 10)))), "at step 2 in period 2"),
        (replace(A, steps=(Step(50, 40), Step(30, 50))), "step 2 ends at 30 MW"),
        (replace(A, steps=()), "has no steps"),
        (replace(A, steps=[(100, 20)]), "steps must be a list of Step"),
        (replace(A, steps=(Step(math.inf, 20),)), "step 1: max_mw must be a finite number"),
        (replace(A, steps=(Step(100, 1001),)), "1001 is above the price cap of 1000"),
        (replace(A, quadratic_cost=5), "the price at max_mw 1020 is above the price cap"),
        (replace(A, quadratic_cost=-1), "quadratic_cost is -1, but must not be negative"),
        (replace(A, min_mw=50, start_limit_mw=30), "min_mw 50 is above start_limit_mw 30"),
        (replace(A, min_mw=(10, 50), stop_limit_mw=30), "stop_limit_mw 30 in period 2"),
        (replace(A, min_mw=(1, 2, 3)), "min_mw has 3 values for 2 periods"),
        (replace(A, min_mw="5"), "min_mw must be a number, not '5'"),
        (replace(A, ramp_up_mw_per_h=math.nan), "ramp_up_mw_per_h must be a finite number, not nan"),
        (replace(A, must_run=True, must_stop=(False, True)), "must_run and must_stop both hold in period 2"),
        (replace(A, start_costs=(StartCost(1, 4), StartCost(2, 4))), "hours off must rise"),
        (replace(A, initial=UnitState(False, 2, 30)), "is off before the day, but its initial output is 30"),
        (replace(A, participant="operator"), "is reserved"),
        (ProfiledUnit("A", (10, 5), min_mw=8), "min_mw 8 is above max_mw 5 in period 2"),
        (DemandBid("A", (Step(10, 30), Step(20, 40))), "the price rises from 30 to 40"),
        (replace(BATTERY, charge_efficiency=80), "charge_efficiency is 80, but must be at most 1"),
        (replace(BATTERY, discharge_efficiency=0), "discharge_efficiency is 0, but must be above 0"),
        (replace(BATTERY, initial_level_mwh=60), "initial_level_mwh 60 is above max_level_mwh 50"),
        (replace(BATTERY, min_final_level_mwh=70), "but may hold only 0 to 50 MWh"),
    ],
)
def test_an_offer_is_refused_by_name_and_numbers(offer, cause):
    (problem,) = problems_of(offer)
    assert problem.startswith("unit 'A': ")
    assert cause in problem


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"periods": 0}, "periods is 0"),
        ({"offers": A}, "offers must be a list"),
        ({"offers": (A,) * 20_001}, "the limit is 20,000"),
        ({"consumers": (ResponsiveConsumer(5, name="A"),)}, "2 units have the name 'A'"),
        ({"responders": (object(),)}, "needs a name and an answer method"),
        ({"loads": (Load((1, math.nan)),)}, "demand_mw in period 2 must be a finite number"),
        ({"reserve_mw": -1}, "reserve_mw is -1"),
        ({"price_cap": 10}, "is above the price cap of 10"),
        ({"pricing": PricingSettings(rule="lmp")}, "pricing.rule is 'lmp'"),
        ({"pricing": PricingSettings(rule="convex"), "reserve_mw": 1}, "not for reserve"),
        ({"lines": (LINE,)}, "unit 'A': names no bus, but the market has a network"),
        ({"lines": (LINE, LINE)}, "2 lines have the name 'L'"),
        ({"lines": (LINE,), "contingencies": ("l",)}, "contingency 'l' names no line of the network"),
        ({"available_mw": {"B": 5}}, "available_mw names 'B', which has no offer"),
    ],
)
def test_a_case_is_refused(changes, cause):
    assert cause in refusal(validate_case, replace(CASE, **changes))


def test_a_penalty_that_is_a_cost_does_not_limit_offers():
    assert validate_case(replace(CASE, price_cap=10, penalties_are_costs=True)) is None
