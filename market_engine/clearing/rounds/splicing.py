"""Guessing at on/off patterns that no unit has answered yet, by splicing its answers period by period.

A few units that may switch in every period have far more patterns than can be asked. A guess proves nothing:
it only says which pattern to hold each unit to next.
"""

from itertools import groupby

import numpy as np

from market_engine.clearing.arrays import Floats, Ints
from market_engine.clearing.resources.plans import COST, FREE, IS_ON, MW
from market_engine.clearing.resources.private.units import Known, PrivateUnits
from market_engine.clearing.solver.formulation import Part

_MOST_ANSWERS = 600
# The fit explains costs first by what all periods share, and last by what is peculiar to one.
_WEIGHT_OF_TOTALS, _WEIGHT_OF_ANY_PERIOD, _RIDGE = 1e4, 1e2, 1e-6


class SplicedUnits(PrivateUnits):
    """Private units as if each could take, in each period, any output that it has answered for it."""

    def __init__(self, units: PrivateUnits) -> None:
        vars(self).update(vars(units))

    def formulate(self, part: Part, member: int, status: Ints, relaxed: bool = False) -> None:
        known = self.known(member)
        if known.decisions[:, 1:].any():
            return super().formulate(part, member, status, relaxed)
        rows = np.unique(np.linspace(0, len(known.cost) - 1, _MOST_ANSWERS).round().astype(int))
        points, cost, start_cost = _fitted(known, rows)
        states = [part.decision("on", 0, t, FREE, relaxed) for t in range(self.periods)]
        for t, state in enumerate(states):
            own = np.flatnonzero(points[:, 0] == t).tolist()
            weights = [part.variable(f"point{k}", t, 1.0) for k in own]
            part.equal("points", [(weight, 1.0) for weight in weights], 1.0)
            part.equal("on", [(state, -1.0), *zip(weights, points[own, 1].tolist(), strict=True)])
            part.report(IS_ON, t, [(state, 1.0)])
            for field, figures in ((COST, cost[own]), *enumerate(points[own, 2:].T, MW)):
                part.report(field, t, list(zip(weights, figures.tolist(), strict=True)))
        shortest = _shortest_runs(known.decisions[:, 0])
        for t in range(1, self.periods):
            starts = [(states[t], 1.0), (states[t - 1], -1.0)]
            if start_cost > 0:
                part.at_most("start", [*starts, (start := part.variable("start", t, 1.0), -1.0)])
                part.report(COST, t, [(start, start_cost)])
            for later in states[t + 1 : t + shortest[1]]:
                part.at_most("up", [*starts, (later, -1.0)])
            for later in states[t + 1 : t + shortest[0]]:
                part.at_most("down", [(states[t], -1.0), (states[t - 1], 1.0), (later, 1.0)], 1.0)
        return None


def _fitted(known: Known, rows: Ints) -> tuple[Floats, Floats, float]:
    """Share the answers' costs among their periods and starts, by ridge regression.

    Gives the distinct points as rows of period, state and MW by leg, the cost of each, and that of a start.
    """
    on, mw = known.decisions[rows, 0], known.mw[rows]
    period = np.broadcast_to(np.arange(on.shape[1]), on.shape)
    each = np.dstack([period, on, mw.transpose(0, 2, 1).round(7) + 0.0]).reshape(on.size, -1)
    points, which = np.unique(each, axis=0, return_inverse=True)
    alike = np.unique(points[:, 1:], axis=0, return_inverse=True)[1].ravel()
    share = points[:, 2:] / max(np.abs(mw).max(), 1e-9)
    totals = np.column_stack([points[:, 1], share, share**2])
    # Each point's features, summed for each answer: its totals, its place in any period, and itself.
    has_point, has_alike = np.zeros((len(rows), len(points))), np.zeros((len(rows), alike.max() + 1))
    has_point[np.arange(len(rows))[:, None], which := which.reshape(on.shape)] = 1.0
    np.add.at(has_alike, (np.arange(len(rows))[:, None], alike[which]), 1.0)
    summed = np.column_stack([has_point @ totals, (np.diff(on, axis=1) > 0).sum(axis=1)])
    gram = _WEIGHT_OF_TOTALS * summed @ summed.T + _WEIGHT_OF_ANY_PERIOD * has_alike @ has_alike.T
    dual = np.linalg.solve(gram + has_point @ has_point.T + _RIDGE * np.eye(len(rows)), known.cost[rows])
    *shared, start_cost = _WEIGHT_OF_TOTALS * summed.T @ dual
    cost = totals @ shared + _WEIGHT_OF_ANY_PERIOD * (has_alike.T @ dual)[alike] + has_point.T @ dual
    # Rounding keeps the order in which BLAS sums from changing the questions.
    unit = 10.0 ** np.floor(np.log10(max(np.abs(cost).max(), 1e-9)) - 4)
    return points, (cost / unit).round() * unit, float(round(start_cost / unit) * unit)


def _shortest_runs(on: Ints) -> list[int]:
    """The shortest time off, and on, that any answer has inside the day, or 1 if none has any."""
    runs = {
        (state, len(run))
        for pattern in np.unique(on, axis=0).tolist()
        for state, run in [(state, list(run)) for state, run in groupby(pattern)][1:-1]
    }
    return [min((length for state, length in runs if state == wanted), default=1) for wanted in (0, 1)]
