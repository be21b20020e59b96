"""Each interval beside a textbook PuLP model of its horizon, and its prices beside the day-ahead engine's."""

import math
from dataclasses import replace
from itertools import count
from random import Random

import pulp
import pytest

from market_engine import (
    Case,
    Line,
    Load,
    PricingSettings,
    ProfiledUnit,
    StartCost,
    Step,
    ThermalUnit,
    UnitState,
    clear,
)
from market_engine.clearing.real_time.dispatcher import Dispatcher
from market_engine.clearing.resources.thermal.unit import CommittedUnit
from market_engine.market.reserves import ReserveOffer, ReserveProduct, ReserveRequirement
from market_engine.market.settings import RealTimeSettings
from tests.support.real_time import random_actuals

BUSES, HOURS, PERIOD_H, SHORTFALL_PRICE = "abc", 3, 0.5, 90


def seeded_case(random, rule):
    """Three buses in a ring, each with a dear unit that is always at hand and can serve its load."""
    offers = [
        ProfiledUnit("wind", 60, bus="a"),
        *(ThermalUnit(bus, [Step(300, 200)], bus=bus) for bus in BUSES),
    ]
    for k in range(4):
        min_mw, price, on = random.choice([10, 20]), random.uniform(10, 50), random.random() < 0.5
        offers.append(
            ThermalUnit(
                f"unit {k}",
                [Step(min_mw + 20, price), Step(min_mw + 50, price + random.uniform(1, 30))],
                bus=random.choice(BUSES),
                min_mw=min_mw,
                no_load_cost_per_h=random.uniform(0, 300),
                start_costs=[StartCost(random.uniform(0, 500))],
                min_up_h=random.choice([0, 1, 2]),
                ramp_up_mw_per_h=random.choice([30, math.inf]),
                notice_minutes=random.choice([0, 0, 30, None]),
                initial=UnitState(on, 9, min_mw * on),
                reserves=[ReserveOffer("up", 15, random.uniform(0, 3))],
            )
        )
    return Case(
        HOURS,
        offers,
        [Load([random.randint(30, 70) for _ in range(HOURS)], f"town {bus}", bus) for bus in BUSES],
        lines=[Line(a + b, a, b, 0.1, random.choice([30, 70])) for a, b in ("ab", "bc", "ca")],
        contingencies=random.choice([(), "all"]),
        available_mw={"wind": [random.randint(0, 60) for _ in range(HOURS)]},
        products=[ReserveProduct("up")],
        requirements=[ReserveRequirement("up", ["up"], 10, shortage=[(math.inf, SHORTFALL_PRICE)])],
        pricing=PricingSettings(rule=rule),
    )


def horizon_case(case, result, settings, state, actuals):
    """The interval and its look-ahead as the rules state them. A commitment of -1 is open."""
    periods = 1 + settings.look_ahead_minutes // settings.period_minutes

    def hour(t):
        return min((state.period + t) // 2, HOURS - 1)

    def shifted(forecast, actual):
        return [max(0, forecast[hour(t)] + actual - forecast[hour(0)]) for t in range(periods)]

    wind, *offers = case.offers
    wind_mw = shifted(case.available_mw["wind"], actuals.available_mw["wind"])
    for k, unit in enumerate(offers[3:], 3):
        on, is_fast = result.units[unit.name].on, (unit.notice_minutes or 0) <= settings.look_ahead_minutes
        is_fast &= unit.notice_minutes is not None
        at_min = (unit.no_load_cost_per_h + unit.min_mw * unit.steps[0].price_per_mwh) * PERIOD_H
        beyond = [range(periods, t + round(unit.min_up_h / PERIOD_H)) for t in range(periods)]
        start = [unit.start_costs[0].cost + at_min * sum(not on[hour(s)] for s in run) for run in beyond]
        fields = vars(unit) | {"initial": state.units[unit.name], "start_costs": [StartCost(start)]}
        commitment = tuple(1 if on[hour(t)] else -1 if is_fast else 0 for t in range(periods))
        offers[k] = CommittedUnit(**fields, commitment=commitment)
    loads = [
        replace(each, demand_mw=shifted(each.demand_mw, actuals.load_mw[each.participant][each.bus]))
        for each in case.loads
    ]
    offers.append(replace(wind, max_mw=[min(mw, 60) for mw in wind_mw]))
    return replace(case, periods=periods, period_minutes=30, offers=offers, loads=loads, available_mw={})


def least_cost(case, first=None):
    """The horizon's optimum. Given `first`, each unit is held to that dispatch in the first interval."""
    problem, numbers, costs, periods = pulp.LpProblem("horizon"), count(), [], range(case.periods)

    def variable(high=None, low=0, kind=pulp.LpContinuous):
        return problem.add_variable(f"x{next(numbers)}", low, high, kind)

    net = {(each.bus, t): -each.demand_mw[t] for each in case.loads for t in periods}
    reserve = [variable() for _ in periods]
    costs += [SHORTFALL_PRICE * short for short in reserve]
    for unit in case.offers:
        if not isinstance(unit, CommittedUnit):
            is_wind = unit.name == "wind"
            output = [variable(unit.max_mw[t] if is_wind else 300) for t in periods]
            costs += [0 if is_wind else 200 * mw for mw in output]
        else:
            output, starts, was_on = [], [], int(unit.initial.on)
            above = unit.initial.output_mw - unit.min_mw * was_on
            for t, status in enumerate(unit.commitment):
                is_owed = unit.initial.on and unit.initial.hours + t * PERIOD_H < unit.min_up_h
                on = variable(abs(status), int(status == 1 or is_owed), pulp.LpInteger)
                low, high, held = variable(20), variable(30), variable(15)
                starts.append(variable(1))
                problem += starts[t] >= on - was_on
                problem += pulp.lpSum(starts[max(0, t + 1 - max(1, round(unit.min_up_h / PERIOD_H))) :]) <= on
                problem += low + high + held <= 50 * on
                problem += low + high - above <= min(unit.ramp_up_mw_per_h * PERIOD_H, 50)
                output.append(unit.min_mw * on + low + high)
                cheap, dear = (step.price_per_mwh for step in unit.steps)
                costs += [cheap * (output[t] - high), dear * high, unit.no_load_cost_per_h * on]
                costs += [
                    starts[t] * (unit.start_costs[0].cost[t] / PERIOD_H),
                    unit.reserves[0].price_per_mwh * held,
                ]
                reserve[t], was_on, above = reserve[t] + held, on, low + high
        for t in periods:
            net[unit.bus, t] += output[t]
        if first:
            problem += output[0] == first[unit.name].output_mw
    for t in periods:
        problem += reserve[t] >= 10
        for lost in (None, *(case.lines if case.contingencies else ())):
            angle = {bus: variable(low=None) for bus in BUSES}
            flows = {
                line: angle[line.from_bus] - angle[line.to_bus] for line in case.lines if line is not lost
            }
            for line, flow in flows.items():
                problem += flow == variable(line.limit_mw, -line.limit_mw)
            for bus in BUSES:
                leaving = (
                    flow * ((line.from_bus == bus) - (line.to_bus == bus)) for line, flow in flows.items()
                )
                problem += net[bus, t] == pulp.lpSum(leaving)
    problem.setObjective(pulp.lpSum(costs))
    status = problem.solve(pulp.HiGHS(msg=False, gapRel=0))
    return pulp.value(problem.objective) if status == pulp.LpStatusOptimal else None


@pytest.mark.parametrize("seed", range(4))
def test_each_interval_begins_an_optimum_of_its_horizon_at_right_prices(seed):
    random = Random(seed)
    case = seeded_case(random, ["chp", "chp", "ip", "dispatchable"][seed % 4])
    result, settings = clear(case), RealTimeSettings(30, random.choice([0, 30, 60]))
    dispatcher, compared = Dispatcher(settings, case, result), 0
    state = dispatcher.opening_state()
    for actuals in random_actuals(random, case, settings, outages=False):
        horizon = horizon_case(case, result, settings, state, actuals)
        interval, state = dispatcher.dispatch(state, actuals)
        if (best := least_cost(horizon)) is None:
            # The commitment is too large for the load, now or in the look-ahead.
            continue
        assert least_cost(horizon, interval.units) == pytest.approx(best, abs=0.02)
        compared += 1
        if compared % 2:
            ranges = clear(horizon, ranges=True, prices_only=True).ranges_by_bus()
            for bus, price in interval.price_per_mwh.items():
                assert ranges[bus][0][0] - 1e-4 <= price <= ranges[bus][0][1] + 1e-4
    assert compared
