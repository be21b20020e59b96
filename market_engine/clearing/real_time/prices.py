"""A horizon's prices under the market's rule, over the decisions that are still open."""

import numpy as np

from market_engine.clearing.arrays import TOLERANCE_MW, Floats
from market_engine.clearing.real_time.market import HorizonMarket, OpenUnits
from market_engine.clearing.real_time.remaining_limits import RemainingLimits
from market_engine.clearing.resources.plans import FREE, ON
from market_engine.market.errors import ClearingError

# Prices are those of a little less load: so much at each bus, and so much in all.
_LESS_AT_A_BUS_MW, _LESS_IN_ALL_MW = 1e-4, 1e-3


def priced(market: HorizonMarket, limits: RemainingLimits, rule: str, output_mw: Floats) -> HorizonMarket:
    """The market, solved for its prices. It comes with its dispatch, whose binding outputs are `output_mw`.

    Of equally right prices the lowest are taken. Any that would lie on the floor, with nothing spilled, go
    as near as they can to the dearest step that is dispatched.
    """
    horizon, fast_starts, energy = market.horizon, market.fast_starts, market.day.commodities.energy
    assert fast_starts is not None
    off_target, is_spilled = market.program.x[market.off_target], market.slack_mw()[energy, 0] < -TOLERANCE_MW
    if rule == "dispatchable":
        market = HorizonMarket(horizon, limits, OpenUnits.RELAXED)
    else:
        holds = rule != "chp"
        for own, status in [(own, own.implied_decisions()) for own in market.stores]:
            is_free = (status == FREE) | (not holds)
            market.program.set_bounds(own.decisions, (status == ON) & ~is_free, (status == ON) | is_free)
        fast_starts.hold(fast_starts.longest_runs() if holds else horizon.status)
    program = market.program
    market.start_pricing(off_target)
    cells = np.arange(energy.stop) * program.periods
    less_mw = min(_LESS_AT_A_BUS_MW, _LESS_IN_ALL_MW / len(cells))
    program.add_supply(cells, program.add_columns(1.0, 1.0, np.zeros(1)).repeat(len(cells)), less_mw)
    _solve(market)
    is_on_floor = program.prices[energy, 0] <= market.day.case.lowest_price + 1e-6
    if is_on_floor.any() and not is_spilled.any():
        cells, price = cells[is_on_floor], _dearest_step(market, output_mw)
        program.add_supply(cells, program.add_columns(0.0, 2 * less_mw, np.full(len(cells), -price)), -1.0)
        _solve(market)
    return market


def _solve(market: HorizonMarket) -> None:
    if not market.optimise():
        raise ClearingError("the dispatch could not be priced")


def _dearest_step(market: HorizonMarket, output_mw: Floats) -> float:
    ahead, period = market.horizon.ahead, market.horizon.periods[0]
    taken_mw = np.diff(np.minimum(ahead.ends_mw[:, :, period], output_mw[:, None]), prepend=0.0)
    prices = ahead.price[:, :, period][(taken_mw > TOLERANCE_MW) & (ahead.sign[:, None] > 0)]
    return float(prices.max()) if len(prices) else 0.0
