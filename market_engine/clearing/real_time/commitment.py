"""Settling a horizon's open decisions: which fast-start units run, and which way each store goes."""

import numpy as np

from market_engine.clearing.arrays import Floats, Ints
from market_engine.clearing.real_time.fast_starts import FastStarts
from market_engine.clearing.real_time.market import HorizonMarket, OpenUnits
from market_engine.clearing.real_time.open_offers import rest_of_run_cost
from market_engine.clearing.real_time.remaining_limits import RemainingLimits
from market_engine.clearing.resources.plans import FREE, OFF, ON
from market_engine.market.errors import NoSchedule

FEW_UNITS, FEW_DECISIONS = 6, 60
"""A horizon with no more open units than the first, or open decisions than the second, is solved exactly."""

_MOST_NODES = 12
# A branch is dropped if it could save no more than this share of the horizon's cost.
_GAP = 0.001
_MOST_EXACT_NODES = 2000
_MOST_ROUNDS = 200
_WHOLE = 1e-7
# Where a start is turned down, so are those that cost at least this share of it.
_AS_DEAR = 0.7


def commit(market: HorizonMarket, limits: RemainingLimits) -> None:
    """Leave the market solved, with every decision of the binding interval whole."""
    horizon, fast_starts = market.horizon, market.fast_starts
    assert fast_starts is not None
    _require(market.optimise())
    is_small = horizon.is_open.sum() <= FEW_UNITS or (horizon.status == FREE).sum() <= FEW_DECISIONS
    periods = horizon.ahead.periods if is_small else 1
    if not is_small:
        _search_first_interval(market, fast_starts)
    if (_is_fraction(fast_starts.on_shares()).any() and is_small) or not _round_stores(market, periods):
        _solve_exactly(market, fast_starts, limits, periods)


def _require(is_solved: bool) -> None:
    if not is_solved:
        raise NoSchedule("no dispatch keeps every limit, even with all load shed")


def _is_fraction(shares: Floats) -> np.ndarray:
    return np.asarray(np.abs(shares - shares.round()) > _WHOLE)


def _search_first_interval(market: HorizonMarket, fast_starts: FastStarts) -> None:
    """Branch and price, depth first, on who runs now. Later intervals stay convex, as they bind nobody."""
    horizon, ahead = market.horizon, market.horizon.ahead
    if not _is_fraction(fast_starts.on_shares()[:, 0]).any():
        return
    units, first = np.arange(len(ahead.units)), horizon.periods[0]
    start_cost = (ahead.least_start_cost[:, first] + rest_of_run_cost(horizon, units)[:, 0]) / ahead.period_h
    stake = start_cost * ~horizon.was_on + ahead.hourly_cost_at_min[:, first]
    best: Ints = horizon.status
    waiting, best_value, nodes = [(best, -np.inf)], np.inf, 0
    while waiting and (best_value == np.inf or nodes < _MOST_NODES):
        status, bound = waiting.pop()
        if best_value < np.inf and bound >= best_value - _GAP * abs(best_value):
            continue
        fast_starts.hold(status)
        if nodes and not market.optimise(may_breach=best_value == np.inf):
            continue
        nodes, shares = nodes + 1, fast_starts.on_shares()[:, 0]
        if market.program.value >= best_value:
            continue
        if not len(split := np.flatnonzero(_is_fraction(shares))):
            best_value, best = market.program.value, status.copy()
            best[:, 0] = np.where(status[:, 0] == FREE, shares > 0.5, status[:, 0])
            continue
        unit, on, off = split[stake[split].argmax()], status.copy(), status.copy()
        on[unit, 0], off[unit, 0] = ON, OFF
        # Otherwise the fraction would only pass to the next such unit.
        is_alike = (
            (status[:, 0] == FREE) & (shares < _WHOLE) & ~horizon.was_on & (stake >= _AS_DEAR * stake[unit])
        )
        off[is_alike, 0] = OFF
        waiting += [(each, market.program.value) for each in ((off, on) if shares[unit] > 0.5 else (on, off))]
    _require(best_value < np.inf)
    fast_starts.hold(best)
    _require(market.optimise())


def _round_stores(market: HorizonMarket, periods: int) -> bool:
    """Hold each store to the direction of its net output, and say whether that costs nothing."""
    program, rounded = market.program, []
    for own in (own for own in market.stores if len(own.decisions)):
        is_held = own.places[2] < periods
        rounded.append((own, own.decisions[is_held], own.implied_decisions()[is_held] == ON))
    if market.fast_starts is None or all(own.keeps(columns, on) for own, columns, on in rounded):
        return True
    value, shares = program.value, market.fast_starts.on_shares()[:, :periods]
    for _, columns, on in rounded:
        program.set_bounds(columns, on, on)
    if not market.optimise(may_breach=False) or program.value > value + 1e-9 * abs(value) + 1e-3:
        return False
    return bool(np.allclose(market.fast_starts.on_shares()[:, :periods], shares, rtol=0, atol=_WHOLE))


def _solve_exactly(
    market: HorizonMarket, fast_starts: FastStarts, limits: RemainingLimits, periods: int
) -> None:
    """Solve the mixed-integer program, whole in so many periods, and hold the market to its decisions."""
    whole = HorizonMarket(market.horizon, limits, OpenUnits.MODELS)
    modelled = [*whole.stores, *([whole.fleet] if whole.fleet else [])]
    columns = np.concatenate([own.decisions[own.places[2] < periods] for own in modelled])
    _require(whole.optimise())
    for _ in range(_MOST_ROUNDS):
        _require(whole.program.solve_integer(columns, _MOST_EXACT_NODES))
        if not whole.program.add_violated_rows():
            break
    chosen: Ints = (whole.program.x > 0.5).astype(np.int8)
    for own, solved in zip(market.stores, whole.stores, strict=True):
        is_held = own.places[2] < periods
        market.program.set_bounds(own.decisions[is_held], *[chosen[solved.decisions[is_held]]] * 2)
    if fleet := whole.fleet:
        status, (member, _, t) = market.horizon.status.copy(), fleet.places
        is_held = t < periods
        status[fleet.units[member[is_held]], t[is_held]] = chosen[fleet.decisions[is_held]]
        fast_starts.hold(status)
    _require(market.optimise())
