"""Subgradient rounds with momentum, which bring a first guess near the optimum for less than masters would.

The method is Adam (Kingma and Ba). Where periods are linked, a row's surplus changes sign at each round, and
only its average shows the way.
"""

from collections.abc import Iterator

import numpy as np

from market_engine.clearing.arrays import Floats, Ints, totals
from market_engine.clearing.constraints.pool import ConstraintPool
from market_engine.clearing.pricing.dual import Evaluation, Lagrangian
from market_engine.clearing.pricing.round_rows import RoundRows
from market_engine.clearing.pricing.subgradient import evaluated_within_limits

# A long horizon has large masters, and so more rounds are planned.
_LEAST_ROUNDS, _MOST_ROUNDS, _PERIODS_FOR_A_ROUND = 24, 80, 4
# The weight of the latest round in the running means.
_WEIGHT = 0.25
# A step is a share of the row's dual plus a typical price. A flow limit's dual often has far to go from zero.
_FIRST_ROW_STEP, _LIMIT_STEP = 0.12, 0.45
_ROUNDS_TO_FULL_STEP, _ROUNDS_BETWEEN_ROWS = 5, 8
# A step grows by this factor in each round, once the row's surplus has kept its sign for some.
_GROWTH, _ROUNDS_BEFORE_GROWTH, _MOST_GROWTH = 1.4, 4, 5.0
# A requirement that is met and has no dual says nothing of the way, however much room it has.
_WEIGHT_OF_ROOM = 0.01
# The steps start to shrink once the dual value has risen by less than a share in a sixth of the planned
# rounds, or after so many times as many.
_A_RISE, _MOST_RISING = 0.01, 2.5


def momentum_rounds(lagrangian: Lagrangian, at: Evaluation, price_scale: float) -> Iterator[Evaluation]:
    """At least half of the planned rounds with full steps, and then as many in which they fall to nothing.

    There are more while the dual value rises fast.
    """
    rounds = int(np.clip(lagrangian.day.periods // _PERIODS_FOR_A_ROUND, _LEAST_ROUNDS, _MOST_ROUNDS))
    ascent, half, reached = _Ascent(lagrangian, at, price_scale), rounds // 2, [at.dual_value]
    for number in range(1, int(_MOST_RISING * rounds) + 1):
        yield (at := ascent.step(min(number / _ROUNDS_TO_FULL_STEP, 1.0)))
        reached.append(max(reached[-1], at.dual_value))
        is_rising = reached[-1] - reached[-1 - rounds // 6 :][0] > _A_RISE * lagrangian.size_of(at)
        if number >= half and not is_rising:
            break
    for share in np.linspace(1.0, 0.0, max(half, number // 3) + 2)[1:-1].tolist():
        yield ascent.step(share)


class _RunningMeans:
    """Adam's state for some rows, with the number of rounds in which each surplus has kept its sign."""

    def __init__(self, constraints: ConstraintPool) -> None:
        self._constraints, self._state = constraints, np.zeros((3, 0))

    def updated(self, rows: Ints, surplus_mw: Floats) -> tuple[Floats, Floats]:
        """Take in a round. Gives each mean shortfall over its typical size, and the growth of its step."""
        self._state = np.array([self._constraints.padded(by_row) for by_row in self._state])
        (mean_mw, mean_square, streak), sign = self._state[:, rows], np.sign(surplus_mw)
        mean_mw += _WEIGHT * (surplus_mw - mean_mw)
        mean_square += np.where(mean_square > 0, _WEIGHT, 1.0) * (surplus_mw**2 - mean_square)
        streak = sign + streak * (streak * sign > 0)
        self._state[:, rows] = mean_mw, mean_square, streak
        growth = _GROWTH ** np.maximum(np.abs(streak) - _ROUNDS_BEFORE_GROWTH, 0.0)
        return -mean_mw / np.sqrt(mean_square + 1e-9), np.minimum(growth, _MOST_GROWTH)


class _Ascent:
    """The rounds' state: the latest evaluation, and running means by row.

    Flow limits count as if a typical bus took any imbalance, so that their duals leave its price alone.
    Otherwise they would work against the balance.
    """

    def __init__(self, lagrangian: Lagrangian, at: Evaluation, price_scale: float) -> None:
        self._lagrangian, self._at, self._price_scale = lagrangian, at, price_scale
        self._constraints = lagrangian.day.constraints
        self._rows = RoundRows(lagrangian.day, at, _ROUNDS_BETWEEN_ROWS)
        self._means = _RunningMeans(self._constraints)

    def step(self, share: float) -> Evaluation:
        """Move each dual by this share of a full step, and evaluate."""
        constraints, rows = self._constraints, self._rows.after(self._at)
        is_lazy, is_balance = constraints.is_lazy(rows), constraints.is_equality[rows]
        shift = constraints.median_weights(rows) * is_lazy
        surplus_mw, duals = constraints.surplus_mw(self._at.net_mw, rows), constraints.padded(self._at.duals)
        own, scale = duals[rows], self._price_scale
        surplus_mw -= shift * self._period_totals(rows, surplus_mw * is_balance)
        surplus_mw[~(is_balance | is_lazy) & (own <= 0) & (surplus_mw > 0)] *= _WEIGHT_OF_ROOM
        direction, growth = self._means.updated(rows, surplus_mw)
        direction[~is_lazy] *= growth[~is_lazy]

        price = own + is_balance * self._period_totals(rows, shift * own)
        size = np.where(
            is_lazy,
            _LIMIT_STEP * (own + scale * constraints.dual_scales(rows) / 10),
            _FIRST_ROW_STEP * (np.abs(price) + scale),
        )
        move = np.maximum(share * size * direction, np.where(is_balance, -np.inf, -own))
        duals = duals.copy()
        duals[rows] += move - is_balance * self._period_totals(rows, shift * move)
        self._at = evaluated_within_limits(self._lagrangian, duals, self._at.plans)
        return self._at

    def _period_totals(self, rows: Ints, by_row: Floats) -> Floats:
        """For each row, the sum over the rows of its period."""
        period = self._constraints.period[rows]
        return totals(period, by_row, self._lagrangian.day.periods)[period]
