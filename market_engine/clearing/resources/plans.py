"""The array form of resources' plans: by member, field and period.

PHASE and LEVEL are the state in which a period leaves a member. Two plans that leave a period in the same
state can swap their remainders, which lets the master mix parts of days. NaN means unknown. The fields from
MW on are the member's *legs*: what it supplies of each of its commodities. A plan that does not exist costs
infinity in its first period.
"""

import numpy as np

from market_engine.clearing.arrays import Flags, Floats, Ints, totals

COST, IS_ON, PHASE, LEVEL, MW = range(5)

FREE, OFF, ON = -1, 0, 1
"""The status of an integer decision: open, or fixed."""


def profits(plans: Floats, commodities: Ints, prices: Floats) -> Floats:
    return np.einsum("mlt,mlt->m", plans[:, MW:], prices[commodities]) - plans[:, COST].sum(axis=1)


def supply_mw(plans: Floats, commodities: Ints, count: Floats, shape: tuple[int, ...]) -> Floats:
    """What the plans supply, by commodity and period."""
    if len(plans) and (commodities == commodities[0]).all():
        supplied_mw = np.zeros(shape)
        np.add.at(supplied_mw, commodities[0], np.einsum("mlt,m->lt", plans[:, MW:], count))
        return supplied_mw
    cell = commodities[:, :, None] * shape[1] + np.arange(shape[1])
    return totals(cell.ravel(), (plans[:, MW:] * count[:, None, None]).ravel(), shape)


def is_missing(plans: Floats) -> Flags:
    return np.isinf(plans[:, COST, 0])
