"""The trust region: how far a master may move each row's dual from the stability centre's."""

import numpy as np

from market_engine.clearing.arrays import Floats, Ints
from market_engine.clearing.constraints.pool import ConstraintPool

# A reserve price at its penalty may have to move by thousands of typical prices.
_LEAST_SHARE_OF_A_DUAL = 0.02


def rows_at_edge(rows: Ints, move: Floats, radius: Floats) -> Ints:
    """Those of `rows` whose dual's `move`, which may be inexact, uses up their radius."""
    return rows[np.abs(move) >= 0.999 * radius[rows]]


class TrustRegion:
    """A `radius` for each row of the pool. It only grows."""

    def __init__(
        self,
        constraints: ConstraintPool,
        first_radius: float,
        share_of_dual: float,
        extra: Floats | None = None,
    ) -> None:
        """A flow limit's first radius also has a share of its dual, since a large dual often moves far.

        Any `extra` is by row, and is added.
        """
        self._constraints, self._first_radius, self._share_of_dual = constraints, first_radius, share_of_dual
        self._extra = np.zeros(0) if extra is None else extra
        self.radius: Floats = np.zeros(0)

    def extend(self, duals: Floats) -> None:
        """Give a radius to the rows that have none yet. `duals` are the centre's."""
        constraints = self._constraints
        new = np.arange(len(self.radius), len(constraints))
        size = np.abs(constraints.padded(duals)[new])
        radius = self._first_radius * constraints.dual_scales(new)
        radius += self._share_of_dual * size * constraints.is_lazy(new)
        if (is_budget := constraints.spans_periods[new]).any():
            radius[is_budget] /= constraints.commodities.heaviest_budget_weights
        radius = np.maximum(radius, _LEAST_SHARE_OF_A_DUAL * size) + constraints.padded(self._extra)[new]
        self.radius = np.append(self.radius, radius)

    def widen(self, move: Floats, at_edge: Ints, growth: Floats) -> None:
        """Widen it, by a factor for each period, for rows at its edge and others there that moved far."""
        radius = self.radius
        period, move = self._constraints.period[: len(radius)], self._constraints.padded(move)[: len(radius)]
        is_held = np.bincount(period[at_edge], minlength=len(growth)) > 0
        moved = np.minimum(np.abs(move), radius) * is_held[period]
        moved[at_edge] = radius[at_edge]
        self.radius = np.maximum(radius, growth[period] * moved)
