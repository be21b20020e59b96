"""The form in which every responder's answer travels: an array of [member, field, period].

PHASE and LEVEL are the state in which a period leaves a unit. Two plans that leave a period in the
same state can swap their remainders, which lets the master mix parts of days. NaN means unknown.
The fields from MW on are the member's *legs*: what it puts in at each of its nodes.
"""

from typing import Protocol

import numpy as np

from market_engine.clearing.model.arrays import Floats, Ints

COST, IS_ON, PHASE, LEVEL, MW, RESERVE_MW = range(6)
UNIT_FIELDS = 6


class Group(Protocol):
    """Responders that are asked together. A member stands for `count` identical units."""

    nodes: Ints
    count: Floats

    def answer(self, prices: Floats) -> Floats: ...


def profits(plans: Floats, nodes: Ints, prices: Floats) -> Floats:
    return np.einsum("mlt,mlt->m", plans[:, MW:], prices[nodes]) - plans[:, COST].sum(axis=1)


def injections_mw(plans: Floats, nodes: Ints, count: Floats, shape: tuple[int, ...]) -> Floats:
    """What the plans put in, by node and period."""
    cell = nodes[:, :, None] * shape[1] + np.arange(shape[1])
    total_mw = np.bincount(cell.ravel(), (plans[:, MW:] * count[:, None, None]).ravel(), shape[0] * shape[1])
    return total_mw.reshape(shape).astype(float)
