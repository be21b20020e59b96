"""One unit's best response with no daily limits, to the prices and charges in its table."""

from typing import NamedTuple

from market_engine.clearing.arrays import Floats, Ints
from market_engine.clearing.resources.plans import IS_ON
from market_engine.clearing.resources.thermal.kernel.pattern import commit
from market_engine.clearing.resources.thermal.kernel.plan import add_output, add_starts_and_phases, dispatch
from market_engine.clearing.resources.thermal.kernel.products import award, award_spinning
from market_engine.clearing.resources.thermal.kernel.screening import screen_starts, screen_stops
from market_engine.clearing.resources.thermal.layout import (
    ENERGY_PRICE,
    INITIALLY_ON,
    ON_CHARGE,
    RAMPS,
    RESERVE_PRICE,
    SHARES_RAMP,
    START_CHARGE,
)
from market_engine.clearing.solver.compiling import compiled


class UnitAtPrices(NamedTuple):
    """A unit's arrays, the prices, and scratch space. If it `folds`, `net_day` and `net_steps` are net of
    reserve profit; otherwise they are `day` and `steps`.
    """

    unit: Floats
    day: Floats
    steps: Floats
    folds: bool
    net_day: Floats
    net_steps: Floats
    tiers: Ints
    start_costs: Floats
    reserves: Floats
    products: Floats
    legs: Ints
    prices: Floats
    curves: Floats
    table: Floats
    links: Ints
    ranking: Floats


@compiled
def clear_charges(at: UnitAtPrices) -> None:
    for t in range(at.prices.shape[1]):
        at.table[ENERGY_PRICE, t] = at.prices[at.legs[0], t]
        at.table[START_CHARGE, t] = at.table[ON_CHARGE, t] = 0.0


@compiled
def respond(at: UnitAtPrices, status: Ints, plan: Floats) -> bool:
    """Fill `plan`, which comes zeroed. Its cost leaves out the charges. False if the unit has no plan."""
    unit, day, steps, table, periods = at.unit, at.net_day, at.net_steps, at.table, len(status)
    energy, reserve = table[ENERGY_PRICE][:periods], table[RESERVE_PRICE]
    screened = (unit, day, status, at.tiers, at.start_costs, steps, energy, reserve)
    may_run = screen_starts(*screened, table, at.links) or unit[INITIALLY_ON] > 0
    lacks_outputs = may_run
    if may_run and not screen_stops(*screened, table, at.links) and unit[INITIALLY_ON]:
        for t in range(periods):
            plan[IS_ON, t] = 1.0
    elif may_run:
        if not commit(*screened, plan, at.curves, table, at.links):
            return False
        lacks_outputs = not unit[RAMPS]
    begin = 0
    for t in range(periods + 1 if lacks_outputs else 0):
        if t == periods or plan[IS_ON, t] == 0:
            if begin < t and not dispatch(
                begin, t, unit, day, steps, energy, reserve, plan, at.curves, table
            ):
                return False
            begin = t + 1
    if at.folds:
        award(unit, at.day, at.reserves, at.products, at.legs, at.prices, plan, at.ranking)
    elif may_run and len(at.products) > 0 and at.products[0, SHARES_RAMP] > 0:
        award_spinning(unit, at.day, at.reserves, at.legs, at.prices, plan)
    if may_run:
        add_output(unit, at.day, at.steps, plan)
    add_starts_and_phases(unit, at.tiers, at.start_costs, plan)
    return True
