"""The subgradient method of the paper's Algorithm 2, and its projection onto the price limits."""

from collections.abc import Iterator, Sequence
from itertools import count

import numpy as np

from market_engine.clearing.arrays import Floats, distinct
from market_engine.clearing.pricing.dual import Evaluation, Lagrangian

_NEW_ROWS_PER_PERIOD = 10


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


def evaluated_within_limits(lagrangian: Lagrangian, duals: Floats, known: Sequence[Floats]) -> Evaluation:
    """The dual function at these duals, or at their projection if they take a price past a limit."""
    prices, (lowest, highest) = lagrangian.day.constraints.prices(duals), lagrangian.price_limits
    if ((prices >= lowest) & (prices <= highest)).all():
        return lagrangian.evaluate(duals, prices, known)
    return lagrangian.evaluate(within_limits(lagrangian, duals), known=known)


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
    extra, overloads = constraints.prices(others), commodities.overloads
    if (extra[overloads] > highest[overloads]).any():
        # A line's penalty bounds the duals of its own limits, so the others need not shrink with them.
        cut, priced = np.zeros(extra.shape), np.flatnonzero(others)
        np.divide(extra - highest, extra, out=cut, where=extra > np.maximum(highest, 0.0))
        cut[: overloads.start] = cut[overloads.stop :] = 0.0
        others[priced] *= 1 - constraints.activity_mw(cut, priced)
        extra = constraints.prices(others)
    room = np.where(extra > 0, highest, lowest) - base
    share = np.divide(room, extra, out=np.ones_like(room), where=extra != 0)
    return balances + others * np.clip(share.min(axis=0), 0.0, 1.0)[period]
