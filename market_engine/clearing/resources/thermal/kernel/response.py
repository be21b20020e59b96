"""One unit's best response with no daily limits, to the prices and charges in its table."""

from typing import NamedTuple

from market_engine.clearing.arrays import Floats, Ints
from market_engine.clearing.resources.plans import IS_ON
from market_engine.clearing.resources.thermal.kernel.pattern import commit
from market_engine.clearing.resources.thermal.kernel.plan import add_output, add_starts_and_phases, dispatch
from market_engine.clearing.resources.thermal.kernel.products import award, award_spinning
from market_engine.clearing.resources.thermal.kernel.screening import screen_starts
from market_engine.clearing.resources.thermal.layout import (
    ENERGY_PRICE,
    INITIALLY_ON,
    ON_CHARGE,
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
    may_start = screen_starts(
        unit, day, status, at.tiers, at.start_costs, steps, energy, reserve, table, at.links
    )
    if (may_start or unit[INITIALLY_ON]) and not commit(
        unit,
        day,
        status,
        at.tiers,
        at.start_costs,
        steps,
        energy,
        reserve,
        plan[IS_ON],
        at.curves,
        table,
        at.links,
    ):
        return False
    begin = 0
    for t in range(periods + 1):
        if t == periods or plan[IS_ON, t] == 0:
            if begin < t:
                dispatch(begin, t, unit, day, steps, energy, reserve, plan, at.curves, table)
            begin = t + 1
    if at.folds:
        award(unit, at.day, at.reserves, at.products, at.legs, at.prices, plan, at.ranking)
    elif len(at.products) > 0 and at.products[0, SHARES_RAMP] > 0:
        award_spinning(unit, at.day, at.reserves, at.legs, at.prices, plan)
    add_output(unit, at.day, at.steps, plan)
    add_starts_and_phases(unit, at.tiers, at.start_costs, plan)
    return True
