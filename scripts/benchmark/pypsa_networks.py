"""Committed PyPSA networks: the engine's exact prices, beside PyPSA's own solve with HiGHS."""

import logging
import math
import statistics
import tempfile
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from random import Random
from typing import Any

from market_engine import Case, ProfiledUnit, ThermalUnit, clear, from_pypsa, read_case
from market_engine.market.series import by_period
from scripts.benchmark.pglib_uc import cases_folder
from scripts.benchmark.processes import product

HOURS, REPEATS = 24, 3
MOST_PEER_S = 40.0


def prices_beside_pypsa(data: Path | None, peer_limit_s: float) -> Iterator[list[str]]:
    yield [
        *("network", "committable units", "buses", "`optimize()`", "prices in Python", "ratio"),
        *("`solve --prices-only`, whole process", "ratio", "PyPSA's cost above the dual value"),
    ]
    for name in ("pypsa", "linopy"):
        logging.getLogger(name).setLevel(logging.ERROR)
    networks = {
        "RTS-GMLC, twice over": lambda: _one_bus(
            read_case(cases_folder(data) / "rts_gmlc/2020-01-27.json"), 2
        ),
        "seeded, on a ring": lambda: _ring(120, 10),
    }
    for label, build in networks.items():
        with warnings.catch_warnings(action="ignore"), tempfile.TemporaryDirectory() as folder:
            network = build()
            network.export_to_netcdf(path := Path(folder, "network.nc"))
            whole = product(path, "--prices-only", repeats=REPEATS)
            ours_s = statistics.median(_priced_s(network) for _ in range(REPEATS))
            began = time.perf_counter()
            _, condition = network.optimize(
                solver_options={"time_limit": min(peer_limit_s, MOST_PEER_S), "output_flag": False},
                progress=False,
            )
            peer_s, over = time.perf_counter() - began, "over " * (condition != "optimal")
        yield [
            *(label, str(network.generators.committable.sum()), str(len(network.buses))),
            *(f"{over}{peer_s:.1f} s", f"{ours_s:.2f} s", f"{over}{peer_s / ours_s:.0f}×"),
            *(f"{whole.seconds:.2f} s", f"{over}{peer_s / whole.seconds:.0f}×"),
            "" if over else f"{network.objective / whole.result['dual_value'] - 1:.3%}",
        ]


def _priced_s(network: Any) -> float:
    began = time.perf_counter()
    result = clear(from_pypsa(network), prices_only=True)
    assert result.price_gap <= 1e-6
    return time.perf_counter() - began


def _empty(buses: list[str]) -> Any:
    import pandas as pd
    import pypsa

    network = pypsa.Network()
    network.set_snapshots(pd.date_range("2027-01-01", periods=HOURS, freq="h"))
    network.add("Bus", buses)
    network.add("Generator", buses, suffix=" shed", bus=buses, p_nom=1e5, marginal_cost=10_000)
    return network


def _one_bus(case: Case, copies: int) -> Any:
    """The case's first day. Each copy of a unit is a little dearer than the last."""
    network = _empty(["system"])
    demand_mw = by_period(case.loads[0].demand_mw, case.periods)[:HOURS]
    network.add("Load", "load", bus="system", p_set=[copies * mw for mw in demand_mw])
    renewables = [by_period(u.max_mw, case.periods) for u in case.offers if isinstance(u, ProfiledUnit)]
    shares = [sum(mw) / 1e4 for mw in zip(*renewables, strict=True)][:HOURS]
    network.add("Generator", "renewables", bus="system", p_nom=copies * 1e4, p_max_pu=shares)
    for copy in range(copies):
        for unit in case.offers:
            if isinstance(unit, ThermalUnit):
                network.add("Generator", f"{unit.name}/{copy}", bus="system", **_terms(unit, 1 + copy / 50))
    return network


def _terms(unit: ThermalUnit, markup: float) -> dict[str, Any]:
    """Its first price holds throughout, and its first start cost."""
    max_mw = unit.steps[-1].max_mw
    return {
        "committable": True,
        "p_nom": max_mw,
        "p_min_pu": unit.min_mw / max_mw,
        "marginal_cost": unit.steps[0].price_per_mwh * markup,
        "stand_by_cost": unit.no_load_cost_per_h * markup,
        "start_up_cost": unit.start_costs[0].cost * markup,
        "min_up_time": int(unit.min_up_h),
        "min_down_time": int(unit.min_down_h),
        "up_time_before": int(unit.initial.hours * unit.initial.on),
        "ramp_limit_up": min(unit.ramp_up_mw_per_h / max_mw, 1),
        "ramp_limit_down": min(unit.ramp_down_mw_per_h / max_mw, 1),
        "ramp_limit_start_up": unit.start_limit_mw / max_mw,
        "ramp_limit_shut_down": unit.stop_limit_mw / max_mw,
    }


def _ring(units: int, size: int) -> Any:
    random, buses = Random(0), [f"bus {k}" for k in range(size)]
    network = _empty(buses)
    for k in range(units):
        max_mw, least = random.choice([50, 100, 200, 400]), random.uniform(0.3, 0.5)
        network.add(
            "Generator",
            f"unit {k}",
            bus=random.choice(buses),
            committable=True,
            p_nom=max_mw,
            p_min_pu=least,
            marginal_cost=random.uniform(15, 70),
            stand_by_cost=max_mw * random.uniform(1, 5),
            start_up_cost=max_mw * random.uniform(20, 80),
            min_up_time=random.randint(1, 8),
            min_down_time=random.randint(1, 8),
            up_time_before=random.choice([0, 8]),
            **{f"ramp_limit_{move}": 0.5 for move in ("up", "down", "start_up", "shut_down")},
        )
    peak_mw = 0.75 * network.generators.query("committable").p_nom.sum() / size
    shape = [0.75 - 0.25 * math.cos(2 * math.pi * (t - 3) / HOURS) for t in range(HOURS)]
    for k, bus in enumerate(buses):
        network.add("Load", bus, bus=bus, p_set=[peak_mw * share for share in shape])
        network.add("Line", f"line {k}", bus0=bus, bus1=buses[k - 1], x=0.1, s_nom=0.4 * peak_mw)
    return network
