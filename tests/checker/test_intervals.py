"""The check of a real-time interval finds each kind of fault."""

from dataclasses import replace

import pytest

from market_engine import Case, Line, Load, ProfiledUnit, Step, StorageUnit, ThermalUnit, UnitState, clear
from market_engine.checker.intervals import Holdings, IntervalChecker
from market_engine.clearing.real_time.dispatcher import Dispatcher
from tests.support.real_time import HOURLY, load

RUNNING = UnitState(True, 9, 50)
CASE = Case(
    1,
    [
        ThermalUnit("A", [Step(100, 10)], bus="north", min_mw=10, ramp_up_mw_per_h=15, initial=RUNNING),
        ThermalUnit("P", [Step(100, 50)], bus="south"),
        ThermalUnit("S", [Step(100, 60)], bus="south", min_mw=5),
        ProfiledUnit("W", 20, bus="south"),
        StorageUnit("B", bus="south", max_charge_mw=5, max_discharge_mw=5, max_level_mwh=5),
    ],
    [Load(70, bus="south")],
    lines=[Line(name, "north", "south", 0.1, 60) for name in ("east", "west")],
    contingencies="all",
    reserve_mw=5,
)
ACTUALS = load(90, "south", available_mw={"W": 10})


@pytest.fixture(scope="module")
def problems():
    """What is found in the dispatch A 60, P 20 and W 10, once it is changed so."""
    result = clear(CASE)
    dispatcher = Dispatcher(HOURLY, CASE, result)
    before = dispatcher.opening_state()
    interval, after = dispatcher.dispatch(before, ACTUALS)

    def found(outputs_mw=(), reserve_mw=5, cost=0, **changes):
        units, states = dict(interval.units), dict(after.units)
        for name, mw in dict(outputs_mw).items():
            price = {"A": 10, "P": 50, "S": 60}.get(name, 0)
            units[name] = units[name]._replace(on=bool(mw), output_mw=mw, cost=mw * price + cost)
            if price:
                states[name] = UnitState(bool(mw), 1, mw)
        held = Holdings({name: [reserve_mw if name == "P" else 0] for name in units}, {})
        changed = replace(interval, units=units, **changes), replace(after, units=states), held
        return "\n".join(IntervalChecker(HOURLY, CASE, result).problems(before, ACTUALS, *changed))

    return found


def test_a_true_interval_passes(problems):
    assert problems({"A": 60, "P": 20, "W": 10}) == ""


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"outputs_mw": {"P": 21}}, "supply less demand is 1 MW"),
        ({"outputs_mw": {"A": 62, "P": 18}}, "line east carries 2 MW past its limit"),
        ({"outputs_mw": {"A": 70, "P": 10}}, "A: it goes up by 20 MW"),
        ({"outputs_mw": {"A": 0, "P": 80}}, "A: it is off, against its day-ahead commitment"),
        ({"outputs_mw": {"S": 5, "P": 15}}, "S: it runs with no day-ahead commitment"),
        ({"outputs_mw": {"W": 15, "P": 15}}, "W: 15 MW, with its reserve, is outside 0 to 10"),
        ({"outputs_mw": {"B": -2, "P": 22}}, "B: its level does not follow"),
        ({"outputs_mw": {"P": 20}, "cost": 1}, "P: its cost is 1,001"),
        ({"reserve_mw": 4}, "reserve and its shortfall come to 4 MW"),
        ({"reserve_mw": 81}, "P: 20 MW, with its reserve, is outside"),
        ({"price_per_mwh": {"north": 10, "south": 51}}, "line prices do not explain"),
        ({"price_per_mwh": {"north": 20_000, "south": 20_040}}, "beyond the floor or the cap"),
        ({"load_mw": {"load": {"south": 70}}}, "is not the actual one"),
    ],
)
def test_a_fault_is_found(problems, change, expected):
    assert expected in problems(**change)
