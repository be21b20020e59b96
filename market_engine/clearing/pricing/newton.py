"""Quasi-Newton rounds, which bring a first guess near the optimum where periods are short.

Ramping units trade output between short periods, so the dual function is steep across them and flat along
them. Steps scaled row by row then zigzag, and steps scaled by its `Curvature` do not.
"""

from collections import deque
from collections.abc import Iterator

import numpy as np

from market_engine.clearing.arrays import Floats
from market_engine.clearing.pricing import curvature
from market_engine.clearing.pricing.dual import Evaluation, Lagrangian
from market_engine.clearing.pricing.round_rows import RoundRows
from market_engine.clearing.pricing.subgradient import evaluated_within_limits
from market_engine.clearing.solver import quadratic
from market_engine.clearing.solver.machine_code import load_off_the_clock

# They end once the last few have raised the best dual value by under a share, and the latest is as near. The
# share is less where over so many quantities change in a round, since the masters will then be slow.
_MOST_ROUNDS, _LAST_FEW, _A_RISE, _MANY_CHANGES = 300, 10, 1e-3, 1200
_ROUNDS_BETWEEN_ROWS = 4
# The weights of the latest round in the running means. That in the curvature starts higher, and fades.
_SLOPE_WEIGHT, _SQUARE_WEIGHT = 0.35, 0.25
_CURVATURE_WEIGHT, _FIRST_EXTRA_WEIGHT, _WEIGHT_KEPT = 0.1, 0.5, 0.97
# A step is a share of Newton's. It grows after a rise in the dual value, and shrinks after a fall.
_FIRST_STEP, _LONGEST_STEP, _GROWTH, _SHRINKAGE = 0.25, 2.0, 1.1, 0.7
# A round is taken back if it is worse than each of so many before it.
_ROUNDS_TO_BEAT = 4
# Damping stands in for a new row's curvature, and fades. A little stays, for rows along which nothing bends.
_FIRST_DAMPING, _DAMPING_KEPT, _LASTING_DAMPING = 4.2, 0.65, 0.15


def newton_rounds(lagrangian: Lagrangian, at: Evaluation, price_scale: float) -> Iterator[Evaluation]:
    """Rounds from `at`, until they gain little."""
    for kernel in (curvature.KERNEL, quadratic.KERNEL):
        load_off_the_clock(kernel.load, lagrangian.day.deadline)
    model, step = _Model(lagrangian, at, price_scale), _FIRST_STEP
    kept, reached = deque([at.dual_value], _ROUNDS_TO_BEAT), deque([at.dual_value], _LAST_FEW + 1)
    changes: deque[int] = deque(maxlen=_LAST_FEW)
    for number in range(_MOST_ROUNDS):
        yield (trial := evaluated_within_limits(lagrangian, model.duals_after(at, step), at.plans))
        weight = _CURVATURE_WEIGHT + _FIRST_EXTRA_WEIGHT * _WEIGHT_KEPT**number
        changes.append(model.curvature.learn(at, trial, weight))
        reached.append(max(reached[-1], trial.dual_value))
        rise = (reached[-1] - min(reached[0], trial.dual_value)) / lagrangian.size_of(trial)
        if number >= _LAST_FEW and rise * max(sum(changes) / _LAST_FEW / _MANY_CHANGES, 1.0) ** 3 < _A_RISE:
            return
        step = min(step * (_GROWTH if trial.dual_value > at.dual_value else _SHRINKAGE), _LONGEST_STEP)
        if trial.dual_value >= min(kept):
            at = trial
            kept.append(at.dual_value)


class _Model:
    """A quadratic model of the dual function, whose slope is a running mean of the rows' shortfalls."""

    def __init__(self, lagrangian: Lagrangian, at: Evaluation, price_scale: float) -> None:
        self._lagrangian, self._price_scale = lagrangian, price_scale
        self._constraints = lagrangian.day.constraints
        self._rows, self._state = RoundRows(lagrangian.day, at, _ROUNDS_BETWEEN_ROWS), np.zeros((3, 0))
        self._limits = _dual_limits(lagrangian)
        self.curvature = curvature.Curvature(lagrangian)

    def duals_after(self, at: Evaluation, step: float) -> Floats:
        """Take in a round, and give the duals at a `step` from its own."""
        constraints, rows = self._constraints, self._rows.after(at)
        self.curvature.cover(rows)
        self._state = np.array([constraints.padded(by_row) for by_row in self._state])
        (mean_mw, mean_square, age), duals = self._state, constraints.padded(at.duals)
        shortfall_mw = -constraints.surplus_mw(at.net_mw, rows)
        mean_mw[rows] += _SLOPE_WEIGHT * (shortfall_mw - mean_mw[rows])
        mean_square[rows] += np.where(age[rows], _SQUARE_WEIGHT, 1.0) * (shortfall_mw**2 - mean_square[rows])
        damping_mw = _FIRST_DAMPING * _DAMPING_KEPT**age * np.sqrt(mean_square + 1)
        damping_mw += _LASTING_DAMPING * np.abs(mean_mw) + 1e-6
        age[rows] += 1

        size, lower, upper = self._room(duals)
        move = np.zeros(len(duals))
        for own, matrix in self.curvature.blocks(is_staggered=age[0] % 2 == 0):
            damping = damping_mw[own] / size[own] + 1e-10 * matrix.diagonal()
            model = quadratic.Quadratic(step * mean_mw[own], matrix, damping)
            move[own] = model.maximiser(lower[own], upper[own])
        # A crumb would make its row count as priced, and could shrink until dividing by it overflows.
        return constraints.zeroed_within(duals + move, 1e-12 * self._price_scale)

    def _room(self, duals: Floats) -> tuple[Floats, Floats, Floats]:
        """Each dual's size, and the bounds on its move: to double or halve it, within the price limits."""
        constraints, rows = self._constraints, np.arange(len(duals))
        if self._limits.shape[1] < len(rows):
            self._limits = _dual_limits(self._lagrangian)
        scales = np.where(constraints.is_lazy(rows), constraints.dual_scales(rows) / 3, 1.0)
        size, (down, up) = np.abs(duals) + self._price_scale * scales, self._limits - duals
        lower = np.maximum(down, np.where(constraints.is_equality, -size, -size / 2))
        return size, np.minimum(lower, 0.0), np.clip(up, 0.0, size)


def _dual_limits(lagrangian: Lagrangian) -> Floats:
    """Each row's lowest and highest dual: the floor and cap for a balance, and else zero and any penalty."""
    constraints, commodities = lagrangian.day.constraints, lagrangian.day.commodities
    limits, penalties = lagrangian.price_limits, np.zeros(commodities.shape)
    for own in (commodities.overloads, commodities.shortfalls):
        penalties[own] = np.nan_to_num(limits[1, own], posinf=0.0)
    penalty = constraints.activity_mw(penalties, np.arange(len(constraints)))
    of_others = np.zeros(len(penalty)), np.where(penalty > 0, penalty, np.inf)
    return np.where(constraints.is_equality, limits[:, 0, constraints.period], of_others)
