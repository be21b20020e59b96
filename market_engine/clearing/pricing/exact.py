"""Stabilised cutting planes: post the master's prices until its bound meets the best dual value."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from market_engine.clearing.model.arrays import Floats
from market_engine.clearing.pricing.master import Master, Mix
from market_engine.clearing.pricing.merit_order import price_scale
from market_engine.clearing.pricing.posting import Posting, Responders
from market_engine.clearing.pricing.subgradient import iterate_prices
from market_engine.clearing.responders.smooth import PRICE_RESOLUTION

_SUBGRADIENT_ROUNDS = 2
_FIRST_BOX = 0.1
_NEW_LINES_PER_PERIOD = 3
_PATIENCE = 5


class CuttingPlanes:
    """`bound` is a proof: it comes only from a mix that balances with no help from the box, and passes no limit."""

    def __init__(self, master: Master, box_share: float = _FIRST_BOX, patience: int = _PATIENCE) -> None:
        self.master = master
        self.bound = np.inf
        self._box = np.full(master.watched.shape, box_share * master.price_scale)
        self._patience = patience
        self._losses_in_a_row = 0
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
        nothing_left_inside = mix.gain <= 1e3 * master.centre.crumb
        self._box[mix.at_edge] *= 2.0 if gained or nothing_left_inside else 0.5
        np.maximum(self._box, 1e-6 * master.price_scale, out=self._box)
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


def opening_rounds(responders: Responders, start: Floats) -> Iterator[Posting]:
    """A few subgradient rounds, with a step that moves a price by its own share of the imbalance."""
    day = responders.day
    demand_mw = np.abs(responders.demand_mw[day.grid.bus_nodes]).sum() / day.periods
    if not demand_mw:
        return iter([responders.post(start)])
    return islice(
        iterate_prices(responders, start, 0.5 * price_scale(start) / demand_mw), 1 + _SUBGRADIENT_ROUNDS
    )
