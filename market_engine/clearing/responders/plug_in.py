"""A user's own responders, whose costs the engine never sees."""

from collections.abc import Sequence

import numpy as np

from market_engine.clearing.model.arrays import Floats, Ints
from market_engine.clearing.model.grid import Grid
from market_engine.clearing.model.plans import COST, IS_ON, MW, PHASE
from market_engine.market.errors import InputError
from market_engine.market.responder import Prices, Responder


def posted(prices: Floats, grid: Grid) -> Prices:
    energy = {bus: tuple(prices[number].tolist()) for number, bus in enumerate(grid.buses)}
    return Prices(energy, tuple(prices[grid.reserve_node].tolist()))


class PlugIns:
    """Their legs are every bus and then the reserve.

    What an answer costs follows from its revenue and profit.
    """

    def __init__(self, responders: Sequence[Responder], grid: Grid, period_h: float) -> None:
        self.count: Floats = np.ones(len(responders))
        self.nodes: Ints = np.tile(np.arange(grid.reserve_node + 1), (len(responders), 1))
        self._responders, self._grid, self._period_h = responders, grid, period_h

    def answer(self, prices: Floats) -> Floats:
        grid, legs = self._grid, self.nodes.shape[1]
        plans = np.zeros((len(self._responders), MW + legs, grid.periods))
        for responder, plan in zip(self._responders, plans, strict=True):
            answer = responder.answer(posted(prices, grid))
            for bus, net_mw in answer.net_mw.items():
                if grid.lines and bus not in grid.buses:
                    raise InputError(
                        f"{responder.name} answers at bus {bus!r}, which the network does not have"
                    )
                plan[MW + grid.bus(bus)] += self._checked(responder, net_mw)
            if answer.reserve_mw is not None:
                plan[-1] = self._checked(responder, answer.reserve_mw)
            if not np.isfinite(answer.profit):
                raise InputError(f"{responder.name} answers with a profit of {answer.profit}")
            plan[COST, 0] = (plan[MW:] * prices[:legs]).sum() - answer.profit / self._period_h
            plan[IS_ON], plan[PHASE] = plan[MW:].any(axis=0), np.nan
        return plans

    def _checked(self, responder: Responder, mw: Sequence[float]) -> Floats:
        series = np.asarray(mw, dtype=float)
        if series.shape != (self._grid.periods,) or not np.isfinite(series).all():
            raise InputError(
                f"{responder.name} must answer with one finite MW for each of {self._grid.periods} periods"
            )
        return series
