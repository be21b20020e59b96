"""Subgradient rounds: the paper's Algorithm 2, and the kind with which the exact method opens."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from market_engine.clearing.model.arrays import Floats
from market_engine.clearing.pricing.posting import Posting, Responders


def iterate_prices(responders: Responders, start: Floats, step: float) -> Iterator[Posting]:
    """Post prices, collect the answers, and move each price against its imbalance."""
    duals = _within_limits(responders, start)
    for k in count(1):
        posting = responders.post(duals)
        yield posting
        duals = _within_limits(responders, duals - step / k * _surplus_mw(responders, posting))


def feel_for_prices(responders: Responders, start: Floats, price_scale: float) -> Iterator[Posting]:
    """The same with no stated step: each price's own step grows while its imbalance keeps its sign."""
    step = responders.day.standing_rows() * 0.05 * price_scale
    duals, direction = start, np.zeros_like(start)
    while True:
        posting = responders.post(duals)
        yield posting
        before, direction = direction, -np.sign(_surplus_mw(responders, posting))
        step *= np.select([before * direction > 0, before * direction < 0], [1.5, 0.5], 1.0)
        moved = _within_limits(responders, duals + step * direction)
        direction *= moved != duals
        duals = moved


def _surplus_mw(responders: Responders, posting: Posting) -> Floats:
    """Supply less demand in each balance. A line with no price takes any flow within its limit."""
    grid = responders.day.grid
    surplus_mw = grid.row_totals(posting.excess_mw)
    lines = surplus_mw[grid.line_rows]
    lines -= np.clip(lines, -grid.limit_mw, grid.limit_mw) * (posting.duals[grid.line_rows] == 0)
    return surplus_mw


def _within_limits(responders: Responders, duals: Floats) -> Floats:
    grid = responders.day.grid
    lowest, highest = responders.price_limits
    held = np.empty_like(duals)
    held[grid.energy_rows] = np.clip(duals[grid.energy_rows], lowest[0], highest[0])
    others = slice(grid.reserve_node, None)
    held[grid.reserve_row :] = np.clip(duals[grid.reserve_row :], lowest[others], highest[others])
    if grid.lines:
        # Shrink a period's line prices until congestion takes no bus past the floor or the cap.
        energy = held[grid.island]
        congestion = grid.node_prices(held)[grid.bus_nodes] - energy
        room = np.where(congestion > 0, highest[grid.bus_nodes], lowest[grid.bus_nodes]) - energy
        share = np.divide(room, congestion, out=np.ones_like(room), where=congestion != 0)
        held[grid.line_rows] *= np.minimum(share.min(axis=0), 1.0)
    return held
