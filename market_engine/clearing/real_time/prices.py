"""A horizon's prices under the market's rule, over the decisions that are still open."""

import numpy as np

from market_engine.clearing.arrays import TOLERANCE_MW, Floats, Ints
from market_engine.clearing.real_time.market import HorizonMarket, OpenUnits
from market_engine.clearing.real_time.program import HorizonProgram
from market_engine.clearing.real_time.remaining_limits import RemainingLimits
from market_engine.clearing.resources.plans import FREE, ON
from market_engine.market.errors import ClearingError

# Prices are those of a little less load: so much at each bus, and so much in all.
_LESS_AT_A_BUS_MW, _LESS_IN_ALL_MW = 1e-4, 1e-3


class HorizonPricing:
    """Prices a market that comes solved for its dispatch, whose binding outputs are `output_mw`.

    Of equally right prices the lowest are taken. Any that would lie on the floor, with nothing spilled, go
    as near as they can to the dearest step that is dispatched.
    """

    def __init__(self, market: HorizonMarket, limits: RemainingLimits, output_mw: Floats) -> None:
        assert market.fast_starts is not None
        self._market, self._limits, self._output_mw = market, limits, output_mw
        self._fast_starts, self._held = market.fast_starts, market.fast_starts.longest_runs()
        self._directions = [own.implied_decisions() for own in market.stores]
        self._off_target = market.program.x[market.off_target]
        self._is_spilled = (market.slack_mw()[market.day.commodities.energy, 0] < -TOLERANCE_MW).any()
        self._cells = np.arange(market.day.commodities.energy.stop) * market.program.periods
        self._less_mw = min(_LESS_AT_A_BUS_MW, _LESS_IN_ALL_MW / len(self._cells))
        self._lifts: Ints = np.zeros(0, dtype=int)
        """The columns that lifted the last rule's prices off the floor."""
        self._last_rule: str | None = None

    def under(self, rule: str) -> HorizonProgram:
        """The program, solved for a rule's prices. It holds them until the next call."""
        last_rule, self._last_rule = self._last_rule, rule
        if last_rule == "chp" and rule != "dispatchable" and self._keeps_the_dispatchs_decisions():
            return self._market.program
        market = self._market_of(rule)
        program, cells = market.program, self._cells
        if not program.is_pricing:
            market.start_pricing(self._off_target)
            less = program.add_columns(1.0, 1.0, np.zeros(1))
            program.add_supply(cells, less.repeat(len(cells)), self._less_mw)
        _solve(market)
        is_on_floor = program.prices[: len(cells), 0] <= market.day.case.lowest_price + 1e-6
        if is_on_floor.any() and not self._is_spilled:
            cells, price = cells[is_on_floor], _dearest_step(market, self._output_mw)
            lifts = program.add_columns(0.0, 2 * self._less_mw, np.full(len(cells), -price))
            program.add_supply(cells, lifts, -1.0)
            self._lifts = lifts if market is self._market else self._lifts
            _solve(market)
        return program

    def _keeps_the_dispatchs_decisions(self) -> bool:
        """If the convex hull's solution does, holding those decisions changes neither it nor its prices."""
        return self._fast_starts.keeps(self._held) and all(
            own.keeps(own.decisions[status != FREE], status[status != FREE] == ON)
            for own, status in zip(self._market.stores, self._directions, strict=True)
        )

    def _market_of(self, rule: str) -> HorizonMarket:
        """The market with those decisions open that the rule leaves open."""
        market, holds = self._market, rule != "chp"
        if rule == "dispatchable":
            return HorizonMarket(market.horizon, self._limits, OpenUnits.RELAXED)
        if len(self._lifts):
            market.program.set_bounds(self._lifts, 0.0, 0.0)
        for own, status in zip(market.stores, self._directions, strict=True):
            is_free = (status == FREE) | (not holds)
            market.program.set_bounds(own.decisions, (status == ON) & ~is_free, (status == ON) | is_free)
        self._fast_starts.hold(self._held if holds else market.horizon.status)
        return market


def _solve(market: HorizonMarket) -> None:
    if not market.optimise():
        raise ClearingError("the dispatch could not be priced")


def _dearest_step(market: HorizonMarket, output_mw: Floats) -> float:
    ahead, period = market.horizon.ahead, market.horizon.periods[0]
    taken_mw = np.diff(np.minimum(ahead.ends_mw[:, :, period], output_mw[:, None]), prepend=0.0)
    prices = ahead.price[:, :, period][(taken_mw > TOLERANCE_MW) & (ahead.sign[:, None] > 0)]
    return float(prices.max()) if len(prices) else 0.0
