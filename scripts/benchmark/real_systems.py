"""Real PyPSA networks beside PyPSA, and days with many batteries beside HiGHS."""

import math
import sys
import tempfile
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from random import Random

import highspy

from market_engine import (
    Case,
    Load,
    ProfiledUnit,
    StartCost,
    Step,
    StorageUnit,
    ThermalUnit,
    UnitState,
    clear,
    read_case,
)
from market_engine.clearing.engine import Clearing
from scripts.benchmark.processes import cost_of, timed

_SAME_PRICE = 1e-3
_TARGET_GAP = 5e-4


def networks_beside_pypsa(data: Path | None, peer_limit_s: float) -> Iterator[list[str]]:
    yield [
        *("network", "`solve`", "PyPSA", "ratio", "`clear`", "HiGHS alone", "`clear` over HiGHS"),
        *("cost, against PyPSA's", "prices that are PyPSA's"),
    ]
    paths, script = sorted(data.glob("pypsa/*.nc")) if data else [], Path(__file__).with_name("pypsa_peer.py")
    # These go first, since a child's peak memory counts this process's too.
    solves = [cost_of([sys.executable, "-m", "market_engine", "solve", str(path)]) for path in paths]
    for path, ours in zip(paths, solves, strict=True):
        peer = timed([sys.executable, str(script), str(path)], peer_limit_s)
        assert peer.result is not None
        with warnings.catch_warnings(action="ignore"):
            case = read_case(path)
        began = time.perf_counter()
        result = clear(case)
        clear_s, solver_s = time.perf_counter() - began, peer.result["solver_s"]
        same = [
            abs(price - other) < _SAME_PRICE
            for bus, prices in peer.result["bus_prices"].items()
            for price, other in zip(result.prices.energy.get(case.priced_at(bus), ()), prices, strict=False)
        ]
        yield [
            path.stem,
            *(f"{run.seconds:.2f} s, {run.peak_mb:,.0f} MB" for run in (ours, peer)),
            *(f"{peer.seconds / ours.seconds:.1f}×", f"{clear_s:.2f} s", f"{solver_s:.2f} s"),
            f"{clear_s / solver_s:.1f}×",
            f"{result.cost / peer.result['objective'] - 1:+.0e}",
            f"{sum(same) / len(same):.0%}" if any(same) else "",
        ]


def twelve_batteries(seed: int) -> Case:
    """A day of quarter-hours whose prices fall below zero, where batteries would gain by wasting energy."""
    chance = Random(seed)
    coal = ThermalUnit(
        "coal",
        (Step(400, 20),),
        min_mw=150,
        start_costs=(StartCost(9000),),
        ramp_down_mw_per_h=30,
        min_up_h=12,
        initial=UnitState(True, 2, 400),
    )
    batteries = [
        StorageUnit(
            f"battery {mw}",
            max_charge_mw=mw,
            max_discharge_mw=mw,
            max_level_mwh=(mwh := mw * chance.uniform(1, 4)),
            initial_level_mwh=mwh / 2,
            charge_efficiency=math.sqrt(0.85),
            discharge_efficiency=math.sqrt(0.85),
        )
        for mw in range(8, 20)
    ]
    demand_mw = tuple(560 - 240 * math.cos(2 * math.pi * (t - 12) / 96) for t in range(96))
    others = (ThermalUnit("peaker", (Step(900, 90),)), ProfiledUnit("wind", 380, -45))
    return Case(96, (coal, *others, *batteries), (Load(demand_mw),), period_minutes=15)


def batteries_beside_highs(peer_limit_s: float) -> Iterator[list[str]]:
    yield ["seed", "`clear`", "its gap", "HiGHS, to 0.05%", "ratio", "cost, against that of HiGHS"]
    for seed in range(8):
        case, solver = twelve_batteries(seed), highspy.Highs()
        began = time.process_time()
        result = (clearing := Clearing(case, None)).result("chp")
        ours_s = time.process_time() - began
        for option, value in (
            ("output_flag", False),
            ("mip_rel_gap", _TARGET_GAP),
            ("time_limit", peer_limit_s),
        ):
            solver.setOptionValue(option, value)
        with tempfile.TemporaryDirectory() as folder:
            clearing.write_model("chp", path := Path(folder, "day.mps"))
            solver.readModel(str(path))
        highspy.Highs.resetGlobalScheduler(True)
        began = time.process_time()
        solver.run()
        peer_s, peer_cost = time.process_time() - began, solver.getObjectiveValue()
        yield [
            *(str(seed), f"{ours_s:.1f} s", f"{result.schedule_gap:.3%}", f"{peer_s:.1f} s"),
            *(f"{peer_s / ours_s:.1f}×", f"{(result.cost - peer_cost) / abs(peer_cost):+.3%}"),
        ]
