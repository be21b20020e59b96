"""The peer, Egret with HiGHS, on a UnitCommitment.jl grid. Runs in an environment of its own.

It solves the relaxation whose duals are the usual approximate prices, adding flow limits as they are passed.
"""

import gzip
import json
import logging
import sys
from itertools import pairwise

from egret.data.model_data import ModelData
from egret.models.unit_commitment import solve_unit_commitment
from pyomo.environ import SolverFactory

# Only the ratios of reactances matter. This one keeps per-unit figures near 1.
BASE_MVA = 100.0
RESERVE_PENALTY = 1e6


def series(values: list[float]) -> dict:
    return {"data_type": "time_series", "values": values}


def generator(unit: dict) -> dict:
    """Egret wants start costs that strictly rise from the minimum down time, and a unit that can stop."""
    points_mw, down_h = unit["Production cost curve (MW)"], unit["Minimum downtime (h)"]
    starts = list(zip(unit["Startup delays (h)"], unit["Startup costs ($)"], strict=True))
    first = [cost for delay_h, cost in starts if delay_h <= down_h] or [starts[0][1]]
    starts = [(down_h, first[-1]), *(start for start in starts if start[0] > down_h)]
    return {
        "generator_type": "thermal",
        "bus": unit["Bus"],
        "p_min": points_mw[0],
        "p_max": points_mw[-1],
        "p_cost": {
            "data_type": "cost_curve",
            "cost_curve_type": "piecewise",
            "values": list(zip(points_mw, unit["Production cost curve ($)"], strict=True)),
        },
        "startup_cost": starts[:1] + [later for earlier, later in pairwise(starts) if later[1] > earlier[1]],
        "ramp_up_60min": unit["Ramp up limit (MW)"],
        "ramp_down_60min": unit["Ramp down limit (MW)"],
        "startup_capacity": max(unit["Startup limit (MW)"], points_mw[0]),
        "shutdown_capacity": max(unit["Shutdown limit (MW)"], points_mw[0]),
        "min_up_time": unit["Minimum uptime (h)"],
        "min_down_time": down_h,
        "initial_status": unit["Initial status (h)"],
        "initial_p_output": unit["Initial power (MW)"],
    }


def branch(line: dict) -> dict:
    return {
        "branch_type": "line",
        "from_bus": line["Source bus"],
        "to_bus": line["Target bus"],
        "reactance": BASE_MVA / line["Susceptance (S)"],
        "resistance": 0.0,
        "rating_long_term": line.get("Normal flow limit (MW)"),
        "rating_short_term": line.get("Normal flow limit (MW)"),
        "rating_emergency": line.get("Emergency flow limit (MW)"),
        "violation_penalty": line.get("Flow limit penalty ($/MW)"),
        "in_service": True,
    }


def model_data(case: dict) -> ModelData:
    buses, lines = case["Buses"], case["Transmission lines"]
    loads = {name: bus["Load (MW)"] for name, bus in buses.items() if isinstance(bus["Load (MW)"], list)}
    system = {
        "time_keys": list(range(case["Parameters"]["Time (h)"])),
        "time_period_length_minutes": 60,
        "baseMVA": BASE_MVA,
        "reference_bus": next(iter(buses)),
        "reference_bus_angle": 0.0,
        "reserve_requirement": series(case["Reserves"]["Spinning (MW)"]),
        "reserve_shortfall_cost": RESERVE_PENALTY,
        "load_mismatch_cost": case["Parameters"]["Power balance penalty ($/MW)"],
        "contingency_flow_violation_cost": max(
            one.get("Flow limit penalty ($/MW)", 0) for one in lines.values()
        ),
    }
    elements = {
        "bus": {name: {} for name in buses},
        "load": {name: {"bus": name, "p_load": series(mw), "in_service": True} for name, mw in loads.items()},
        "generator": {name: generator(unit) for name, unit in case["Generators"].items()},
        "branch": {name: branch(line) for name, line in lines.items()},
        "contingency": {
            name: {"branch_contingency": one["Affected lines"][0]}
            for name, one in case["Contingencies"].items()
        },
    }
    return ModelData({"system": system, "elements": elements})


def fit_highs_to_egret() -> None:
    """Pyomo's HiGHS takes no `warmstart` and has no `reset`. It keeps its basis between solves anyway."""
    highs = type(SolverFactory("highs"))
    solve = highs.solve
    highs.solve = lambda self, model, warmstart=None, **options: solve(self, model, **options)
    highs.reset = lambda self: None


def main(path: str) -> None:
    logging.disable(logging.WARNING)
    fit_highs_to_egret()
    with gzip.open(path) as file:
        data = model_data(json.load(file))
    solved = solve_unit_commitment(data, "highs", relaxed=True, solver_tee=False)
    print(json.dumps({"dual_value": solved.data["system"]["total_cost"]}))


if __name__ == "__main__":
    main(*sys.argv[1:])
