"""A schedule in the solvers' terms."""

from dataclasses import dataclass

import numpy as np

from market_engine.clearing.model.arrays import Floats, Ints
from market_engine.clearing.model.plans import IS_ON, MW
from market_engine.clearing.model.storage_model import storage_modes

NOTHING_MW = 1e-6
"""An imbalance below this is a solver's tolerance."""


@dataclass(frozen=True)
class Schedule:
    """`thermal` and `storage` are plans, and `block_mw` follows the day's offered blocks.

    `short_mw` is by node: shortage (or, if negative, surplus) at a bus, reserve shortfall, or a line's
    overload.
    `net_mw` is what each bus puts into the network. `objective` is cost less the value of bids, with the
    penalties that count as costs. `resorts_mw` is the total of shortage and surplus, then of reserve
    shortfall,
    that count as last resorts.
    """

    thermal: Floats
    storage: Floats
    block_mw: Floats
    short_mw: Floats
    net_mw: Floats
    objective: float
    resorts_mw: Floats

    @property
    def on(self) -> Ints:
        return self.thermal[:, IS_ON].round().astype(np.int8)

    @property
    def modes(self) -> list[Ints]:
        return [storage_modes(plan[MW]) for plan in self.storage]

    def beats(self, other: "Schedule") -> bool:
        for mine_mw, theirs_mw in zip(self.resorts_mw, other.resorts_mw, strict=True):
            if abs(mine_mw - theirs_mw) > 10 * NOTHING_MW:
                return bool(mine_mw < theirs_mw)
        return self.objective < other.objective - 1e-9 * abs(other.objective)
