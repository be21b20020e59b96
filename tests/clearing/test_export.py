"""The exported model, read back and solved by PuLP's own CBC."""

import subprocess
from dataclasses import replace
from random import Random

import pulp
import pytest

from market_engine import (
    Case,
    DemandBid,
    InputError,
    Line,
    Load,
    ProfiledUnit,
    Step,
    StorageUnit,
    ThermalUnit,
)
from market_engine.clearing.engine import Clearing
from tests.support.offers import BACKSTOP, day, on_at, unit
from tests.support.random_cases import random_case, with_random_grid, with_random_products

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:pulp")


def on_a_grid(demand_mw, *lines, **terms):
    last = max(line.to_bus for line in lines)
    offers = (unit("A", 0, 200, 10, bus="1"), replace(BACKSTOP, bus=last))
    return Case(len(demand_mw), offers, (Load(tuple(demand_mw), bus=last),), lines=lines, **terms)


TWIN = Line("x", "1", "2", 0.1, 60, emergency_limit_mw=70)
SCARF = [
    *(unit(f"smokestack {k}", 0, 16, 3, no_load=53) for k in range(6)),
    *(unit(f"high tech {k}", 0, 7, 2, no_load=30) for k in range(5)),
    *(unit(f"med tech {k}", 2, 6, 7) for k in range(5)),
]
BATTERY = StorageUnit("S", max_charge_mw=20, max_discharge_mw=20, max_level_mwh=20, charge_efficiency=0.8)
KNOWN = {
    "a start": (day([unit("A", 0, 100, 20), unit("B", 50, 100, 40, start=1000)], [130]), 4600),
    "an idle unit": (day([unit("A", 10, 50, 50, start=100), unit("B", 50, 50, 10, start=100)], [35]), 1850),
    "a ramp": (
        day(
            [unit("A", 0, 100, 60), unit("B", 0, 100, 56, no_load=600, ramp=60, start_limit_mw=60)],
            [70, 100, 170],
        ),
        20_960,
    ),
    "Scarf": (day(SCARF, [61]), 388),
    "reserve": (
        day(
            [unit("A", 0, 100, 20), unit("B", 0, 100, 40), unit("C", 20, 50, 60, start=500)],
            [150],
            reserve_mw=70,
        ),
        4900,
    ),
    "part of an hour": (
        day([unit("A", 50, 100, 80, min_up_h=2.4, initial=on_at(50, 1)), BACKSTOP], [60] * 3),
        12_000,
    ),
    "start limit": (day([unit("A", 20, 100, 10, ramp=30, start_limit_mw=40), BACKSTOP], [100] * 3), 6600),
    "stop limit": (
        day([unit("A", 20, 100, 80, ramp=30, stop_limit_mw=40, initial=on_at(100)), BACKSTOP], [100] * 4),
        23_300,
    ),
    "must-run": (
        day([unit("M", 30, 100, 80, no_load=100, start=500, must_run=True), BACKSTOP], [60, 60]),
        8500,
    ),
    "quarter-hours": (
        day(
            [unit("A", 10, 100, 20, no_load=40, start=100, ramp=80, start_limit_mw=20), BACKSTOP],
            [70] * 4,
            period_minutes=15,
        ),
        2215,
    ),
    "bids": (
        day(
            [ProfiledUnit("W", 80, -15), unit("A", 0, 100, 20), DemandBid("D", (Step((50, 120), 100),))],
            [0, 0],
        ),
        -1150 - 17_000,
    ),
    "shortage, surplus": (day([unit("M", 50, 100, 20, must_run=True)], [130, 30]), 3000),
    "Gribik": (
        day(
            [
                ThermalUnit("A", (Step(100, 65), Step(200, 110))),
                ThermalUnit("B", (Step(100, 40), Step(200, 90)), no_load_cost_per_h=6000),
                ThermalUnit("C", (Step(100, 25), Step(200, 35)), no_load_cost_per_h=8000),
            ],
            [480],
        ),
        37_700,
    ),
    "arbitrage": (day([unit("A", 0, 100, 10), BACKSTOP, BATTERY], [50, 130]), 2400),
    "parallel lines": (on_a_grid([100], Line("x", "1", "2", 0.1, 40), Line("y", "1", "2", 0.2, 40)), 2600),
    "N-1": (on_a_grid([100], TWIN, replace(TWIN, name="y"), contingencies="all"), 2200),
    "a line out": (on_a_grid([100, 100], TWIN, replace(TWIN, name="y", in_service=(True, False))), 3600),
    "a link": (on_a_grid([100], Line("x", "1", "2", 0.1, 40), Line("y", "1", "2", 0, 30, kind="link")), 2200),
    "a series capacitor": (
        on_a_grid([150], Line("a", "1", "2", -0.05), Line("b", "2", "3", 0.1), Line("c", "1", "3", 0.1, 40)),
        2700,
    ),
    "awkward names": (
        day([unit(name, 10, 50, 10) for name in ("a b", "a_b", "風力", "火力", "x" * 200, "e1 <= 3")], [280]),
        2800,
    ),
}


def least_cost(path):
    if path.suffix == ".lp":
        command = [pulp.PULP_CBC_CMD().path, path, "solve", "solution", path.with_suffix(".txt")]
        subprocess.run(command, check=True, capture_output=True)
        verdict = path.with_suffix(".txt").read_text().splitlines()[0]
        assert verdict.startswith("Optimal")
        return float(verdict.split()[-1])
    _, problem = pulp.LpProblem.fromMPS(str(path))
    assert problem.solve(pulp.PULP_CBC_CMD(msg=False)) == pulp.LpStatusOptimal
    return problem.objective.value()


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
@pytest.mark.parametrize("name", KNOWN)
def test_cbc_finds_the_known_cost(tmp_path, name, suffix):
    case, cost = KNOWN[name]
    assert Clearing(case, None).write_model("chp", path := tmp_path / f"day{suffix}") == []
    assert least_cost(path) == pytest.approx(cost, abs=1e-3)


@pytest.mark.parametrize("seed", range(12))
def test_cbc_agrees_on_random_days(tmp_path, seed):
    random = Random(seed)
    case = random_case(random, units=3, periods=4, buses=(1, 3, 4)[seed % 3], storage=seed % 4 == 0)
    if seed % 3 == 2:
        case = with_random_grid(random, case)
        case = replace(case, lines=tuple(replace(line, penalty_per_mwh=None) for line in case.lines))
    if seed % 5 == 1:
        case = with_random_products(random, case)
        case = replace(case, requirements=tuple(replace(one, shortage=()) for one in case.requirements))
    try:
        clearing = Clearing(replace(case, schedule=replace(case.schedule, gap=0)), None)
    except InputError:
        return
    result = clearing.result("chp")
    clearing.write_model("chp", tmp_path / "day.mps")
    assert least_cost(tmp_path / "day.mps") == pytest.approx(result.cost - result.demand_value, abs=0.01)
