"""Maximising a concave quadratic within bounds, roughly, by the projected Newton method."""

from typing import NamedTuple

import numpy as np

from market_engine.clearing.arrays import Floats, Ints
from market_engine.clearing.solver.machine_code import Kernel

KERNEL = Kernel(
    "market_engine.clearing.solver.cholesky_kernel",
    ("solver/cholesky_kernel.py",),
    matrix="float64 rows rows",
    damping="float64 rows",
    free="int64 free",
    factor="float64 free free",
    x="float64 free",
)

_MOST_STEPS, _MOST_HALVINGS = 4, 12
# Another step is not worth its factorisation if the bounds have cost under this share of the gain.
_CLOSE_ENOUGH = 0.05


class Quadratic(NamedTuple):
    """`slope @ x - x @ H @ x / 2`. H has the upper triangle `curvature`, plus `damping` on its diagonal."""

    slope: Floats
    curvature: Floats
    damping: Floats

    def maximiser(self, lower: Floats, upper: Floats) -> Floats:
        """A point near the maximum, and no worse than zero, which must lie within the bounds.

        Merely clipping the Newton step would be far worse than no step where H is ill conditioned.
        """
        x, slope = np.zeros(len(self.slope)), self.slope
        is_free = np.where(slope < 0, lower < 0, upper > 0)
        for _ in range(_MOST_STEPS):
            step = self._newton_step(slope, np.flatnonzero(is_free))
            if ((x + step >= lower) & (x + step <= upper)).all():
                return x + step
            unbounded = self._value(x, slope) + (slope * step).sum() / 2
            share, x_then, slope = self._projected_search(x, slope, step, lower, upper)
            beyond, x = x + min(2 * share, 1.0) * step, x_then
            is_free &= (beyond >= lower) & (beyond <= upper)
            if unbounded <= (1 + _CLOSE_ENOUGH) * self._value(x, slope):
                break
        return x

    def _value(self, x: Floats, slope_there: Floats) -> float:
        return float(((self.slope + slope_there) * x).sum() / 2)

    def _newton_step(self, slope: Floats, free: Ints) -> Floats:
        step, x = np.zeros(len(slope)), slope[free]
        KERNEL(matrix=self.curvature, damping=self.damping, free=free, factor=np.empty((len(x), len(x))), x=x)
        step[free] = x
        return step

    def _projected_search(
        self, x: Floats, slope: Floats, step: Floats, lower: Floats, upper: Floats
    ) -> tuple[float, Floats, Floats]:
        """Halve a clipped step while that gains. Gives its share, and the point and slope that it reaches."""
        best = start = 2.0**-_MOST_HALVINGS, x, slope
        for share in (2.0 ** -np.arange(_MOST_HALVINGS)).tolist():
            y = np.clip(x + share * step, lower, upper)
            trial = share, y, self._slope_at(y)
            if self._value(*trial[1:]) > self._value(*best[1:]):
                best = trial
            elif best is not start:
                break
        return best

    def _slope_at(self, x: Floats) -> Floats:
        # `@` would call BLAS, whose sums depend on the machine.
        twice = np.einsum("ij,j->i", self.curvature, x) + np.einsum("ij,i->j", self.curvature, x)
        return self.slope - twice + (self.curvature.diagonal() - self.damping) * x
