"""The format of the pglib-uc benchmark: hourly periods, one bus, and no price limits."""

import math

from market_engine.intake.cases.cost_curves import curve_problem, step_prices
from market_engine.intake.cases.entry import Entry
from market_engine.market.case import Case
from market_engine.market.demand import Load
from market_engine.market.kinds import Offer, ProfiledUnit, StartCost, Step, ThermalUnit, UnitState
from market_engine.market.limits import MOST_PERIODS, MOST_START_TIERS, MOST_STEPS, MOST_UNITS
from market_engine.market.settings import NO_PRICE_LIMIT
from market_engine.market.values import figure

PGLIB_KEYS = {"time_periods", "thermal_generators", "renewable_generators"}


def pglib_case(top: Entry) -> Case:
    periods = top.count("time_periods", MOST_PERIODS)
    offers: list[Offer] = []
    for name, entry in top.members("thermal_generators", "unit", MOST_UNITS):
        if unit := _thermal_unit(name, entry):
            offers.append(unit)
    for name, entry in top.members("renewable_generators", "unit", MOST_UNITS, {}):
        entry.take("name", None)
        max_mw, min_mw = (entry.series(f"power_output_{end}", periods) for end in ("maximum", "minimum"))
        if entry.sound:
            offers.append(ProfiledUnit(name, max_mw, min_mw=min_mw))
    load, reserve_mw = Load(top.series("demand", periods)), top.series("reserves", periods, 0.0)
    top.close()
    return Case(
        periods,
        tuple(offers),
        (load,),
        reserve_mw=reserve_mw,
        price_cap=NO_PRICE_LIMIT,
        price_floor=-NO_PRICE_LIMIT,
    )


def _thermal_unit(name: str, entry: Entry) -> ThermalUnit | None:
    entry.take("name", None)
    min_mw, no_load_cost_per_h, steps = _production(entry)
    tiers = _pairs(entry, "startup", "cost", "lag", MOST_START_TIERS)
    unit = ThermalUnit(
        name,
        steps,
        min_mw=min_mw,
        no_load_cost_per_h=no_load_cost_per_h,
        start_costs=tuple(StartCost(cost, lag) for cost, lag in tiers),
        min_up_h=entry.number("time_up_minimum"),
        min_down_h=entry.number("time_down_minimum"),
        ramp_up_mw_per_h=entry.number("ramp_up_limit"),
        ramp_down_mw_per_h=entry.number("ramp_down_limit"),
        start_limit_mw=entry.number("ramp_startup_limit"),
        stop_limit_mw=entry.number("ramp_shutdown_limit"),
        must_run=entry.flag("must_run", False),
        initial=_initial_state(entry),
    )
    return unit if entry.sound else None


def _production(entry: Entry) -> tuple[float, float, tuple[Step, ...]]:
    """The minimum, the no-load cost and the steps."""
    min_mw, max_mw = entry.number("power_output_minimum"), entry.number("power_output_maximum")
    points = _pairs(entry, "piecewise_production", "mw", "cost", MOST_STEPS + 1)
    points_mw, costs = [mw for mw, _ in points], [cost for _, cost in points]
    if entry.sound and (
        problem := curve_problem(points_mw, costs) or _ends_problem(points_mw, min_mw, max_mw)
    ):
        entry.problem(f"'piecewise_production' {problem}")
    if not entry.sound:
        return 0.0, 0.0, ()
    no_load_cost_per_h, prices = step_prices(points_mw, costs)
    ends_mw = [*(min(mw, max_mw) for mw in points_mw[1:-1]), max_mw]
    return min_mw, no_load_cost_per_h, tuple(map(Step, ends_mw, prices))


def _ends_problem(points_mw: list[float], min_mw: float, max_mw: float) -> str | None:
    first_mw, last_mw = points_mw[0], points_mw[-1]
    if math.isclose(first_mw, min_mw, abs_tol=1e-6) and math.isclose(last_mw, max_mw, abs_tol=1e-6):
        return None
    return (
        f"runs from {figure(first_mw)} to {figure(last_mw)} MW, but 'power_output_minimum' is "
        f"{figure(min_mw)} and 'power_output_maximum' is {figure(max_mw)}"
    )


def _pairs(entry: Entry, key: str, first: str, second: str, most: int) -> list[tuple[float, float]]:
    pairs = []
    for number, values in enumerate(entry.items(key, most), 1):
        point = entry.child(values, f"{key!r} item {number}")
        pairs.append((point.number(first), point.number(second)))
        point.close()
    return pairs


def _initial_state(entry: Entry) -> UnitState:
    on = entry.flag("unit_on_t0")
    hours_on, hours_off = entry.number("time_up_t0"), entry.number("time_down_t0")
    return UnitState(on, hours_on if on else hours_off, entry.number("power_output_t0"))
