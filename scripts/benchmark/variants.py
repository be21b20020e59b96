"""Cases derived from published ones, to show how the time grows."""

from copy import deepcopy
from random import Random
from typing import Any

import numpy as np

Document = dict[str, Any]
_PRICE_CAP = 10_000


def multiplied(case: Document, times: int) -> Document:
    """So many copies of a pglib-uc system, each unit's costs changed by up to 2% so that none are twins."""
    random, large = Random(0), deepcopy(case)
    for series in ("demand", "reserves"):
        large[series] = [times * mw for mw in case[series]]
    for group in ("thermal_generators", "renewable_generators"):
        large[group] = {}
        for copy in range(times):
            for name, unit in case[group].items():
                unit, factor = deepcopy(unit) | {"name": f"{name}-{copy}"}, random.uniform(0.98, 1.02)
                for point in (*unit.get("startup", ()), *unit.get("piecewise_production", ())):
                    point["cost"] *= factor
                large[group][unit["name"]] = unit
    return large


def first_day(case: Document, step_minutes: int) -> Document:
    """The first 24 hours of a pglib-uc case in UnitCommitment.jl's format, with its series interpolated."""
    step_h = step_minutes / 60

    def stepped(hourly: list[float]) -> list[float]:
        return list(np.interp(np.arange(0, 24, step_h), np.arange(len(hourly)), hourly))

    generators = {name: _thermal(unit, step_h) for name, unit in case["thermal_generators"].items()}
    for name, unit in case["renewable_generators"].items():
        generators[name] = {
            "Bus": "b",
            "Type": "Profiled",
            "Cost ($/MW)": 0,
            "Minimum power (MW)": stepped(unit["power_output_minimum"]),
            "Maximum power (MW)": stepped(unit["power_output_maximum"]),
        }
    return {
        "Parameters": {
            "Version": "0.4",
            "Time horizon (h)": 24,
            "Time step (min)": step_minutes,
            "Power balance penalty ($/MW)": _PRICE_CAP * step_h,
        },
        "Buses": {"b": {"Load (MW)": stepped(case["demand"])}},
        "Generators": generators,
        "Reserves": {"r": {"Type": "spinning", "Amount (MW)": stepped(case["reserves"])}},
    }


def _thermal(unit: Document, step_h: float) -> Document:
    return {
        "Bus": "b",
        "Type": "Thermal",
        "Must run?": bool(unit["must_run"]),
        "Reserve eligibility": ["r"],
        "Production cost curve (MW)": [point["mw"] for point in unit["piecewise_production"]],
        "Production cost curve ($)": [point["cost"] * step_h for point in unit["piecewise_production"]],
        "Startup delays (h)": [tier["lag"] for tier in unit["startup"]],
        "Startup costs ($)": [tier["cost"] for tier in unit["startup"]],
        "Minimum uptime (h)": unit["time_up_minimum"],
        "Minimum downtime (h)": unit["time_down_minimum"],
        "Ramp up limit (MW)": unit["ramp_up_limit"] * step_h,
        "Ramp down limit (MW)": unit["ramp_down_limit"] * step_h,
        "Startup limit (MW)": unit["ramp_startup_limit"],
        "Shutdown limit (MW)": unit["ramp_shutdown_limit"],
        "Initial status (h)": unit["time_up_t0"] if unit["unit_on_t0"] else -unit["time_down_t0"],
        "Initial power (MW)": unit["power_output_t0"],
    }


def with_perturbed_costs(case: Document, seed: int) -> Document:
    """A UnitCommitment.jl case with each unit's running and start costs changed by up to 5%."""
    random, changed = Random(seed), deepcopy(case)
    for unit in changed["Generators"].values():
        factor = random.uniform(0.95, 1.05)
        for key in unit.keys() & {"Production cost curve ($)", "Startup costs ($)"}:
            unit[key] = (factor * np.array(unit[key])).tolist()
    return changed


def without_lines(case: Document) -> Document:
    return {
        section: content
        for section, content in case.items()
        if section not in ("Transmission lines", "Contingencies")
    }
