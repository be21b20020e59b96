"""Improving a guess on a congested grid, with each member replaced by a supply curve for each period.

The curves are sampled from best responses to prices that are all shifted alike. Their periods are
independent, so such a master solves many times faster than the real one.
"""

from dataclasses import replace

import numpy as np

from market_engine.clearing.arrays import TOLERANCE_MW, Floats, Ints, distinct
from market_engine.clearing.deadline import GRACE_S
from market_engine.clearing.pricing.column_generation import NEW_ROWS_PER_PERIOD
from market_engine.clearing.pricing.dual import Evaluation, Lagrangian
from market_engine.clearing.pricing.master import Master
from market_engine.clearing.resources.plans import MW
from market_engine.clearing.resources.steps import Steps, joined

# As shares of a typical price. The curves span half as much in each round.
_SHIFTS = np.array([-1.0, -0.4, -0.15, -0.05, 0.05, 0.15, 0.4, 1.0])
_ROUNDS = 4


def refined_duals(lagrangian: Lagrangian, duals: Floats, scale: float) -> Floats:
    """The best duals of a few rounds, each of which samples the curves anew and solves one master."""
    day, best = lagrangian.day, lagrangian.evaluate(duals)
    radius = np.full(day.commodities.shape, np.inf)
    radius[day.commodities.energy] = radius[day.commodities.reserves] = scale
    rows: Ints = np.zeros(0, dtype=int)
    for number in range(_ROUNDS):
        if day.deadline.passed(GRACE_S):
            break
        sampled = _sampled(lagrangian, best, _SHIFTS * scale / 2**number)
        master = Master(sampled, sampled.evaluate(best.duals, best.prices), scale)
        master.monitor(rows)
        solution = master.solve(radius)
        rows = distinct(master.rows, day.constraints.violated(solution.net_mw, NEW_ROWS_PER_PERIOD))
        best = max(best, lagrangian.evaluate(master.duals_of(solution)), key=lambda at: at.dual_value)
    return best.duals


def _sampled(lagrangian: Lagrangian, at: Evaluation, shifts: Floats) -> Lagrangian:
    """The market with price steps in place of its members, which give no reserve."""
    commodities, periods = lagrangian.day.commodities, lagrangian.day.periods
    is_energy = np.arange(commodities.size)[:, None] < commodities.energy.stop
    steps, demand_mw = [lagrangian.steps], lagrangian.demand_mw.copy()
    for group in lagrangian.groups:
        member, leg = np.nonzero(is_energy[group.commodities, 0])
        buses = group.commodities[member, leg]
        responses = [group.best_response(at.prices + shift * is_energy)[member, MW + leg] for shift in shifts]
        supply_mw = np.sort(responses, axis=0) * group.count[member, None]
        np.subtract.at(demand_mw, buses, supply_mw[0])
        width_mw = np.diff(supply_mw, axis=0)
        step, row, t = np.nonzero(width_mw > TOLERANCE_MW)
        price = at.prices[buses[row], t] + (shifts[step] + shifts[step + 1]) / 2
        steps.append(Steps(buses[row] * periods + t, np.zeros(len(t)), width_mw[step, row, t], price))
    limits = lagrangian.price_limits.copy()
    limits[1, commodities.shortfalls] = 0.0
    return replace(lagrangian, groups=[], steps=joined(steps), demand_mw=demand_mw, price_limits=limits)
