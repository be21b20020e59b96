"""Finding how near storage can come to its final levels, when the market cannot reach them."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from market_engine.clearing.commitment.milp import Effort, solve_milp
from market_engine.clearing.commitment.model import DayModel
from market_engine.clearing.commitment.oracle import with_slack_limits
from market_engine.clearing.commitment.schedule import NOTHING_MW, CommitmentProblem
from market_engine.clearing.commitment.search import SMALL_DAY
from market_engine.clearing.resources.plans import FREE, LEVEL

_NODES = 500


def nearest_endings(
    problem: CommitmentProblem, wanted_mwh: Mapping[str, tuple[float, float]]
) -> dict[str, tuple[float, float]] | None:
    """Widened final levels for the stores that must miss theirs, or `None` if no level is feasible.

    `problem` leaves final levels free. Energy slack is minimised first, then the misses; reserve may fall
    short.
    """
    status = [resource.search_status() for resource in problem.resources]
    effort = Effort(0.0, problem.day.deadline, _NODES)
    problem.slack_at[:] = True
    while True:
        model, misses = DayModel(problem, status), {}
        last = problem.day.periods - 1
        for (number, member), part in model.parts.items():
            if (name := problem.resources[number].offers[member].name) in wanted_mwh:
                under, over = misses[name] = [part.variable(side, last, np.inf) for side in ("under", "over")]
                model.at_least("ending", [*part.fields[LEVEL, last], (under, 1)], wanted_mwh[name][0])
                model.at_most("ending", [*part.fields[LEVEL, last], (over, -1)], wanted_mwh[name][1])
        program, slacks, least_mw = model.scaled_program(), model.slack_weights(), np.full(2, np.inf)
        if sum((own == FREE).sum() for own in status) > 4 * SMALL_DAY:
            program.integer = None
        for weights in (slacks[0], model.weights([(x, 1) for pair in misses.values() for x in pair])):
            x = solve_milp(
                replace(with_slack_limits(program, slacks, least_mw), cost=weights, offset=0.0), effort
            ).x
            if x is None:
                return None
            least_mw[0] = max((slacks[0] * x).sum(), 0.0) + NOTHING_MW / 100
        assert x is not None
        if model.solves_full_problem(x, model.schedule(x)):
            break
    endings = {}
    for name, pair in misses.items():
        under_mwh, over_mwh = (round(float(x[miss.column]), 6) for miss in pair)
        if under_mwh or over_mwh:
            low_mwh, high_mwh = wanted_mwh[name]
            endings[name] = (max(low_mwh - under_mwh - 1e-6, 0.0), high_mwh + over_mwh + 1e-6)
    return endings
