"""A UnitCommitment.jl file's thermal and profiled units."""

import math
from itertools import accumulate

from market_engine.intake.cases.cost_curves import curve_problem, step_prices
from market_engine.intake.cases.entry import Entry
from market_engine.intake.cases.ucjl.frame import CaseShape
from market_engine.intake.cases.ucjl.reserves import Reserves
from market_engine.market.kinds import Offer, ProfiledUnit, StartCost, Step, ThermalUnit, UnitState
from market_engine.market.limits import MOST_START_TIERS, MOST_STEPS
from market_engine.market.series import PerPeriod, by_period, collapsed
from market_engine.market.values import shown, side_by_side

_CURVE_KEYS = ("Production cost curve (MW)", "Production cost curve ($)")


def generator(name: str, entry: Entry, frame: CaseShape, reserves: Reserves) -> Offer | None:
    kind = entry.text("Type", "Thermal")
    if kind.lower() == "thermal":
        unit: Offer = _thermal_unit(name, entry, frame, reserves)
    elif kind.lower() == "profiled":
        unit = _profiled_unit(name, entry, frame)
    else:
        entry.values = {}
        entry.reading.unsupported(f"generators of type {shown(kind)}", entry.at)
        return None
    return unit if entry.sound else None


def _profiled_unit(name: str, entry: Entry, frame: CaseShape) -> ProfiledUnit:
    return ProfiledUnit(
        name,
        entry.series("Maximum power (MW)", frame.periods),
        frame.per_hour(entry.series("Cost ($/MW)", frame.periods)),
        min_mw=entry.series("Minimum power (MW)", frame.periods, 0.0),
        bus=frame.bus(entry),
    )


def _thermal_unit(name: str, entry: Entry, frame: CaseShape, reserves: Reserves) -> ThermalUnit:
    min_mw, no_load_cost_per_h, steps = _production(entry, frame)
    must_run = by_period(entry.flags("Must run?", frame.periods, False), frame.periods)
    status = entry.flags("Commitment status", frame.periods, None)
    statuses = status if isinstance(status, tuple) else (status,) * frame.periods
    start_limit_mw, highest_min_mw = entry.number("Startup limit (MW)", math.inf), max(by_period(min_mw, 1))
    if 0 <= start_limit_mw < highest_min_mw:
        entry.reading.notice("a start-up limit below the minimum output is raised to it", entry.at)
        start_limit_mw = highest_min_mw
    if any(run and fixed is False for run, fixed in zip(must_run, statuses, strict=True)):
        entry.problem("'Commitment status' is false in a period in which 'Must run?' is true")
    return ThermalUnit(
        name,
        steps,
        bus=frame.bus(entry),
        min_mw=min_mw,
        no_load_cost_per_h=no_load_cost_per_h,
        start_costs=_start_costs(entry, frame),
        min_up_h=entry.number("Minimum uptime (h)", 1.0),
        min_down_h=entry.number("Minimum downtime (h)", 1.0),
        ramp_up_mw_per_h=entry.number("Ramp up limit (MW)", math.inf) * frame.steps_per_h,
        ramp_down_mw_per_h=entry.number("Ramp down limit (MW)", math.inf) * frame.steps_per_h,
        start_limit_mw=start_limit_mw,
        stop_limit_mw=entry.number("Shutdown limit (MW)", math.inf),
        must_run=collapsed([bool(run or fixed) for run, fixed in zip(must_run, statuses, strict=True)]),
        must_stop=collapsed([fixed is False for fixed in statuses]),
        initial=_initial_state(entry),
        ramps_total_output=True,
        strict_limits=True,
        **reserves.offered_by(entry, frame.periods),
    )


def _production(entry: Entry, frame: CaseShape) -> tuple[PerPeriod, PerPeriod, tuple[Step, ...]]:
    """The minimum, the no-load cost and the steps. Any point of the curve may vary by period."""
    points_mw, costs = (
        [entry.as_series(key, point, frame.periods) for point in entry.items(key, MOST_STEPS + 1)]
        for key in _CURVE_KEYS
    )
    curves, is_repaired = [], False
    for when, row in side_by_side(*points_mw, *map(frame.per_hour, costs)):
        curve = row[: len(points_mw)], row[len(points_mw) :]
        if entry.sound and (problem := curve_problem(*curve)):
            entry.problem(f"the production cost curve{when} {problem}")
        if not entry.sound:
            return 0.0, 0.0, ()
        no_load, slopes = step_prices(*curve)
        curves.append((no_load, list(accumulate(slopes, max))))
        if curves[-1][1] != slopes and not is_repaired:
            entry.reading.notice(
                "where a cost curve is not convex, a step takes the price before it", entry.at
            )
            is_repaired = True
    prices = (collapsed(by_step) for by_step in zip(*(prices for _, prices in curves), strict=True))
    steps = tuple(map(Step, points_mw[1:] or points_mw, prices))
    return points_mw[0], collapsed([no_load for no_load, _ in curves]), steps


def _start_costs(entry: Entry, frame: CaseShape) -> tuple[StartCost, ...]:
    costs, delays_h = (
        [entry.as_number(key, value) for value in entry.items(key, MOST_START_TIERS, [default])]
        for key, default in (("Startup costs ($)", 0.0), ("Startup delays (h)", 1.0))
    )
    if len(costs) != len(delays_h):
        entry.problem(f"has {len(costs)} 'Startup costs ($)' for {len(delays_h)} 'Startup delays (h)'")
    step_h = 1 / frame.steps_per_h
    rising_h = list(accumulate(delays_h, lambda before, delay: delay if delay > before else before + step_h))
    if rising_h != delays_h:
        entry.reading.notice(
            "a start-up delay that does not rise becomes one time step more than the last", entry.at
        )
    if (rising := list(accumulate(costs, max))) != costs:
        entry.reading.notice("a start-up cost that falls is raised to the one before", entry.at)
    return tuple(map(StartCost, rising, rising_h))


def _initial_state(entry: Entry) -> UnitState:
    keys = ("Initial status (h)", "Initial power (MW)")
    if all(entry.take(key, None) is None for key in keys):
        entry.reading.notice("a unit with no initial status enters the day off, and starts cold", entry.at)
        return UnitState()
    hours, output_mw = map(entry.number, keys)
    if entry.values.get(keys[0]) == 0:
        entry.problem(f"{keys[0]!r} is 0, but must be hours on (positive) or off (negative)")
    # The format lets a unit that is off keep a crumb of output.
    return UnitState(hours > 0, abs(hours), 0.0 if hours < 0 and abs(output_mw) <= 1e-3 else output_mw)
