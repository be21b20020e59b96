"""The kernel's entry point, which one thread calls for its share of a fleet."""

from typing import Any

import numpy as np

from market_engine.clearing.arrays import Floats, Ints
from market_engine.clearing.resources.plans import COST
from market_engine.clearing.resources.thermal.kernel.daily_limits import Search, keep_daily_limits
from market_engine.clearing.resources.thermal.kernel.products import dearest, fold
from market_engine.clearing.resources.thermal.kernel.response import UnitAtPrices, clear_charges, respond
from market_engine.clearing.resources.thermal.kernel.simplex import Simplex
from market_engine.clearing.resources.thermal.layout import LIMITED_DAYS, RESERVE_PRICE, SHARES_RAMP
from market_engine.clearing.solver.compiling import compiled


@compiled
def run(
    share: Ints,
    members: Ints,
    status: Ints,
    units: Floats,
    days: Floats,
    tiers: Ints,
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
    limited_days: Any = None,
    pool: Any = None,
    figures: Any = None,
    basis: Any = None,
    inverse: Any = None,
    vectors: Any = None,
    held: Any = None,
    bounds: Any = None,
    state: Any = None,
) -> None:
    """Write the best plan of `members[k]` into `plans[k]`, which comes zeroed, for each `k` of `share`.

    Without the arrays from `limited_days` on, numba leaves out the search within daily limits.
    """
    periods, reserve = prices.shape[1], table[RESERVE_PRICE]
    shares_ramp = len(products) > 0 and products[0, SHARES_RAMP] > 0
    for k in share:
        m, plan = members[k], plans[k]
        legs, folds, count = commodities[m], False, int(units[m, LIMITED_DAYS])
        for t in range(periods):
            best = dearest(t, reserves[m], legs, prices)
            reserve[t] = prices[legs[1 + best], t] if best >= 0 and shares_ramp else 0.0
            folds = folds or (best >= 0 and not shares_ramp)
        if folds:
            fold(days[m], steps, reserves[m], products, legs, prices, folded_day, folded_steps, ranking)
        at = UnitAtPrices(
            units[m],
            days[m],
            steps,
            folds,
            folded_day if folds else days[m],
            folded_steps if folds else steps,
            tiers[m],
            start_costs,
            reserves[m],
            products,
            legs,
            prices,
            curves,
            table,
            links,
            ranking,
        )
        clear_charges(at)
        if not respond(at, status[k], plan):
            plan[COST, 0] = np.inf
        elif limited_days is not None and count > 0:
            lp = Simplex(1 + 6 * count, figures, basis, inverse, vectors)
            search = Search(limited_days[m][:count], lp, pool, held, bounds, state)
            keep_daily_limits(at, search, status[k], plan)
