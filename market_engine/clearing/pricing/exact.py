"""Stabilised cutting planes: post the master's prices until its bound meets the best dual value."""

import numpy as np

from market_engine.clearing.pricing.master import Master, Mix
from market_engine.clearing.pricing.posting import Posting
from market_engine.clearing.responders.smooth import PRICE_RESOLUTION

_FIRST_BOX = 0.05
_NEW_LINES_PER_PERIOD = 3


class CuttingPlanes:
    """`bound` is a proof: it comes only from a mix that needs no help from the box and passes no limit."""

    def __init__(self, master: Master, patience: int) -> None:
        """An answer is forgotten once `patience` masters in a row have not used it."""
        self.master = master
        self.bound = np.inf
        self._box = np.full(master.watched.shape, _FIRST_BOX * master.price_scale)
        self._patience = patience
        self._losses_in_a_row = 0
        # A plug-in may have a curved cost, which cuts only describe close by.
        self._after_overshooting = 0.4 if master.responders.day.plug_ins else 1.0
        self.mix = self._solve_master()

    @property
    def gap(self) -> float:
        return max(self.bound - self.master.centre.dual_value, 0.0)

    @property
    def is_closed(self) -> bool:
        """No gap is left, and each smooth responder's answer is what the master gives it."""
        centre, responders = self.master.centre, self.master.responders
        buses = [responder.bus for responder in responders.smooth]
        moved = np.abs(responders.day.grid.node_prices(self.mix.move)[buses])
        pinned = (moved <= 2 * PRICE_RESOLUTION * np.maximum(np.abs(centre.prices[buses]), 1e-3)).all()
        return self.mix_is_proof and self.mix.gain <= centre.crumb and bool(pinned)

    def advance(self) -> Posting:
        """Post the master's prices, learn from the answers, and solve the master again."""
        master, mix = self.master, self.mix
        posting = master.responders.post(master.centre.duals + mix.move)
        gained = posting.dual_value >= master.centre.dual_value - master.centre.crumb / 100
        self._losses_in_a_row = 0 if gained else self._losses_in_a_row + 1
        # Forgetting during a run of losses could lead the loop in a circle.
        master.forget_idle(mix, self._patience + 2 * self._losses_in_a_row)
        master.learn(posting, recentre=gained)
        # A price at the box's edge gets more room, unless it overshot on a loss. Narrow boxes zigzag
        # near the top.
        onward = master.responders.day.grid.row_totals(posting.excess_mw) * mix.move < 0
        if gained or mix.gain <= 1e3 * master.centre.crumb:
            self._box[mix.at_edge] *= 2.0
        else:
            self._box[mix.at_edge] *= np.where(onward, 1.5, self._after_overshooting)[mix.at_edge]
        self.mix = self._solve_master()
        return posting

    def _solve_master(self) -> Mix:
        master = self.master
        mix = master.solve(self._box)
        overloaded = master.responders.day.grid.watch_overloads(
            master.watched, mix.excess_mw, _NEW_LINES_PER_PERIOD
        )
        self.mix_is_proof = not overloaded and not mix.at_edge.any()
        if self.mix_is_proof:
            self.bound = min(self.bound, master.centre.dual_value + mix.gain)
        return mix
