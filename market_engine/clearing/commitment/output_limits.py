"""Tightening the relaxation with the limits that lines put on single units.

Behind a line that carries only 70% of its capacity, a mix runs a unit flat out and 70% on, and so saves a
share of its no-load cost that no schedule can. Once the unit's own cost curve holds that limit, it cannot.
The limit is only implied where nothing is overloaded, shed or spilled. So output beyond it is not forbidden:
it pays a surcharge, and the slack that it would need costs as much less. No schedule's cost rises, and bounds
stay proved.
"""

from dataclasses import replace

import numpy as np

from market_engine.clearing.arrays import TOLERANCE_MW, Entries, Floats, Ints, largest_in_each, totals
from market_engine.clearing.commitment.schedule import CommitmentProblem
from market_engine.clearing.pricing.dual import Lagrangian

# A line that more commodities affect has too many ways to be relieved.
_FEW_COMMODITIES = 200
# In typical prices. It need only exceed what a unit could earn on another MW.
_SURCHARGE = 10.0
_UNBOUNDED_MW = 1e12


def with_implied_limits(
    problem: CommitmentProblem, lagrangian: Lagrangian, number: int
) -> tuple[Lagrangian, Ints]:
    """A copy in which the units of group `number` pay for output that a monitored line could not carry.

    Also gives the rows that it is likely to meet unasked, since they hold back no other unit.
    """
    group, constraints = lagrangian.groups[number], problem.day.constraints
    rows = problem.flow_rows[constraints.weight_counts(problem.flow_rows) <= _FEW_COMMODITIES]
    if not len(rows) or group.respond != group.resource.best_response:
        return lagrangian, rows[:0]
    size_mw, surcharge = group.resource.size_mw, _SURCHARGE * problem.price_scale
    position, place, weight = constraints.in_rows(_by_cell(problem, number, 0), rows).summed()
    most_mw = _most_surplus_mw(problem, number, rows)[position] / np.maximum(-weight, 1e-12)
    binds = np.flatnonzero((weight < 0) & (most_mw >= 0) & (most_mw < size_mw.ravel()[place] - TOLERANCE_MW))
    binds = binds[largest_in_each(place[binds], -most_mw[binds], 1)]

    # Slack that is in use, or nearly so, has no cost to spare.
    lowest, highest = np.clip(lagrangian.price_limits, *problem.lagrangian.price_limits)
    spare = np.array([problem.prices - lowest, highest - problem.prices]) / 2
    rebates = _rebates(problem, rows[position[binds]], surcharge / -weight[binds])
    short = np.flatnonzero((rebates > np.maximum(spare, 0.0)).any(axis=0))
    touched = constraints.in_rows(Entries(short, short, np.ones(len(short))), rows).row
    if not len(binds := binds[~np.isin(position[binds], touched)]):
        return lagrangian, rows[:0]
    on_surplus, on_shortage = _rebates(problem, rows[position[binds]], surcharge / -weight[binds])
    limit_mw = np.full(size_mw.shape, np.inf)
    limit_mw.flat[place[binds]] = most_mw[binds]
    resource, groups = group.resource.with_surcharge(limit_mw, surcharge), list(lagrangian.groups)
    groups[number] = replace(group, resource=resource, respond=resource.best_response)
    limits = lagrangian.price_limits + np.array([on_surplus, -on_shortage])
    is_alone = np.bincount(position)[position[binds]] == 1
    return replace(lagrangian, groups=groups, price_limits=limits), rows[position[binds[is_alone]]]


def _by_cell(problem: CommitmentProblem, number: int, leg: int) -> Entries:
    """A column for each of a resource's members and periods, with one MW on a leg."""
    periods = problem.day.periods
    cell = (problem.resources[number].commodities[:, [leg]] * periods + np.arange(periods)).ravel()
    return Entries(cell, np.arange(len(cell)), np.ones(len(cell)))


def _most_surplus_mw(problem: CommitmentProblem, number: int, rows: Ints) -> Floats:
    """By how much each row could be met without slack, if everything did what suits it best."""
    constraints, steps = problem.day.constraints, problem.lagrangian.steps
    cells = Entries(steps.cell, np.arange(len(steps.cell)), np.ones(len(steps.cell)))
    parts = [(cells, steps.low_mw, steps.high_mw)]
    for own, resource in enumerate(problem.resources):
        for leg in range(resource.commodities.shape[1]):
            far_mw = np.full(len(resource.offers) * problem.day.periods, _UNBOUNDED_MW)
            is_output = (own, leg) == (number, 0)
            low_mw, high_mw = (0 * far_mw, resource.size_mw.ravel()) if is_output else (-far_mw, far_mw)
            parts.append((_by_cell(problem, own, leg), low_mw, high_mw))
    surplus_mw = constraints.surplus_mw(-problem.lagrangian.demand_mw, rows)
    for by_cell, low_mw, high_mw in parts:
        position, column, weight = constraints.in_rows(by_cell, rows)
        best_mw = weight * np.where(weight > 0, high_mw[column], low_mw[column])
        surplus_mw += totals(position, best_mw, len(rows))
    return surplus_mw


def _rebates(problem: CommitmentProblem, rows: Ints, duals: Floats) -> Floats:
    """What these duals pay for a MW of surplus, and of shortage, by cell, in the rows that it helps."""
    constraints = problem.day.constraints
    either, net = constraints.reach(rows, duals), constraints.prices(totals(rows, duals, len(constraints)))
    return np.array([either - net, either + net]) / 2
