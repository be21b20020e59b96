"""Subgradient rounds: the paper's Algorithm 2, and the two kinds with which the exact method opens."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from market_engine.clearing.arrays import Floats, Ints, distinct
from market_engine.clearing.pricing.dual import Evaluation, Lagrangian

_NEW_ROWS_PER_PERIOD = 10
# Adam's decay rates, and its step as a share of a dual's size.
_MOMENTUM, _MEMORY, _STEP = 0.8, 0.95, 0.15


def iterate_prices(lagrangian: Lagrangian, start: Floats, step: float) -> Iterator[Evaluation]:
    """Post prices, collect the best responses, and move each dual against its row's surplus."""
    constraints = lagrangian.day.constraints
    duals, known = within_limits(lagrangian, start), None
    for k in count(1):
        at = lagrangian.evaluate(duals, known=known)
        yield at
        violated = constraints.violated(at.net_mw, _NEW_ROWS_PER_PERIOD)
        rows = distinct(constraints.first_rows, violated, np.flatnonzero(duals))
        duals, known = constraints.padded(duals).copy(), at.plans
        duals[rows] -= step / k * constraints.surplus_mw(at.net_mw, rows)
        duals = within_limits(lagrangian, duals)


def self_scaling_rounds(lagrangian: Lagrangian, start: Floats, price_scale: float) -> Iterator[Evaluation]:
    """Subgradient rounds on the first rows. A dual's step grows while its surplus keeps its sign."""
    constraints = lagrangian.day.constraints
    rows: Ints = constraints.first_rows
    step, direction = np.full(len(rows), 0.05 * price_scale), np.zeros(len(rows))
    duals, known = within_limits(lagrangian, start), None
    while True:
        at = lagrangian.evaluate(duals, known=known)
        yield at
        before, direction = direction, -np.sign(constraints.surplus_mw(at.net_mw, rows))
        step *= np.select([before * direction > 0, before * direction < 0], [1.5, 0.5], 1.0)
        moved = at.duals.copy()
        moved[rows] += step * direction
        duals, known = within_limits(lagrangian, moved), at.plans
        direction *= duals[rows] != at.duals[rows]


def momentum_rounds(
    lagrangian: Lagrangian, at: Evaluation, price_scale: float, rounds: int
) -> Iterator[Evaluation]:
    """Adam (Kingma and Ba) on the first rows. Its step falls to nothing over the second half of the rounds.

    Where periods are linked, a surplus changes sign at each round, and only its average shows the way.
    """
    constraints = lagrangian.day.constraints
    rows: Ints = constraints.first_rows
    mean_mw, mean_square = np.zeros((2, len(rows)))
    for k in range(1, rounds + 1):
        surplus_mw, moved = constraints.surplus_mw(at.net_mw, rows), at.duals.copy()
        mean_mw += (1 - _MOMENTUM) * (surplus_mw - mean_mw)
        mean_square += (1 - _MEMORY) * (surplus_mw**2 - mean_square)
        step = _STEP * (price_scale + np.abs(moved[rows])) * min(1.0, 2 * (1 - k / (rounds + 2)))
        moved[rows] -= step * mean_mw / np.sqrt(mean_square / (1 - _MEMORY**k) + 1e-9)
        at = lagrangian.evaluate(within_limits(lagrangian, moved), known=at.plans)
        yield at


def within_limits(lagrangian: Lagrangian, duals: Floats) -> Floats:
    """Project duals so that every price is within its limits: clip the balances', and scale the rest."""
    day, (lowest, highest) = lagrangian.day, lagrangian.price_limits
    constraints, commodities = day.constraints, day.commodities
    duals, period = constraints.padded(duals), constraints.period
    balances = np.clip(duals, lowest[0, period], highest[0, period]) * constraints.is_equality
    base = constraints.prices(balances)
    if ((base < lowest) | (base > highest))[commodities.links].any():
        # Only one price for all zones is sure to suit a link with no limit.
        clashes = ((base < lowest) | (base > highest)).any(axis=0)
        mean = np.bincount(period, balances) / np.bincount(period, constraints.is_equality)
        balances = np.where(clashes[period], mean[period] * constraints.is_equality, balances)
        base = constraints.prices(balances)
    others = np.maximum(duals, 0.0) * ~constraints.is_equality
    extra = constraints.prices(others)
    room = np.where(extra > 0, highest, lowest) - base
    share = np.divide(room, extra, out=np.ones_like(room), where=extra != 0)
    return balances + others * np.clip(share.min(axis=0), 0.0, 1.0)[period]
