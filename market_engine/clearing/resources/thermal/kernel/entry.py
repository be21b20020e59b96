"""The kernel's entry point, which one thread calls for its share of a fleet."""

import numpy as np

from market_engine.clearing.arrays import Floats, Ints
from market_engine.clearing.resources.plans import COST, IS_ON
from market_engine.clearing.resources.thermal.kernel.pattern import commit
from market_engine.clearing.resources.thermal.kernel.plan import add_output, add_starts_and_phases, dispatch
from market_engine.clearing.resources.thermal.kernel.products import award, award_spinning, dearest, fold
from market_engine.clearing.resources.thermal.kernel.screening import screen_starts
from market_engine.clearing.resources.thermal.layout import INITIALLY_ON, RESERVE_PRICE, SHARES_RAMP
from market_engine.clearing.solver.compiling import compiled


@compiled
def run(
    share: Ints,
    members: Ints,
    status: Ints,
    units: Floats,
    days: Floats,
    start_costs: Floats,
    steps: Floats,
    reserves: Floats,
    products: Floats,
    commodities: Ints,
    prices: Floats,
    plans: Floats,
    curves: Floats,
    table: Floats,
    links: Ints,
    folded_day: Floats,
    folded_steps: Floats,
    ranking: Floats,
) -> None:
    """Write the best plan of `members[k]` into `plans[k]`, which comes zeroed, for each `k` of `share`."""
    periods, reserve = prices.shape[1], table[RESERVE_PRICE]
    shares_ramp = len(products) > 0 and products[0, SHARES_RAMP] > 0
    for k in share:
        m, plan = members[k], plans[k]
        unit, day, own_steps, legs = units[m], days[m], steps, commodities[m]
        energy, folds = prices[legs[0]], False
        for t in range(periods):
            best = dearest(t, reserves[m], legs, prices)
            reserve[t] = prices[legs[1 + best], t] if best >= 0 and shares_ramp else 0.0
            folds = folds or (best >= 0 and not shares_ramp)
        if folds:
            fold(day, steps, reserves[m], products, legs, prices, folded_day, folded_steps, ranking)
            day, own_steps = folded_day, folded_steps
        may_start = screen_starts(
            unit, day, status[k], start_costs[m], own_steps, energy, reserve, table, links
        )
        if (may_start or unit[INITIALLY_ON]) and not commit(
            unit,
            day,
            status[k],
            start_costs[m],
            own_steps,
            energy,
            reserve,
            plan[IS_ON],
            curves,
            table,
            links,
        ):
            plan[COST, 0] = np.inf
            continue
        begin = 0
        for t in range(periods + 1):
            if t == periods or plan[IS_ON, t] == 0:
                if begin < t:
                    dispatch(begin, t, unit, day, own_steps, energy, reserve, plan, curves, table)
                begin = t + 1
        if folds:
            award(unit, days[m], reserves[m], products, legs, prices, plan, ranking)
        elif shares_ramp:
            award_spinning(unit, days[m], reserves[m], legs, prices, plan)
        add_output(unit, days[m], steps, plan)
        add_starts_and_phases(unit, start_costs[m], plan)
