"""The kernel's one entry point, for a share of a fleet."""

from typing import Any

import numpy as np
from numba import carray, cfunc, types

from market_engine.clearing.model.arrays import Floats, Ints
from market_engine.clearing.model.plans import COST, IS_ON, UNIT_FIELDS
from market_engine.clearing.responders.kernel.pattern import commit, never_pays
from market_engine.clearing.responders.kernel.plan import add_starts_and_phases, dispatch
from market_engine.clearing.responders.kernel.workspace import (
    compiled,
)
from market_engine.clearing.responders.layout import (
    DAY_FIGURES,
    LINK_ROWS,
    TABLE_ROWS,
    UNIT_FIGURES,
)


@compiled
def _best_responses(
    members: Ints,
    units: Floats,
    days: Floats,
    status: Ints,
    start_costs: Floats,
    steps: Floats,
    nodes: Ints,
    prices: Floats,
    plans: Floats,
    curves: Floats,
    table: Floats,
    links: Ints,
) -> None:
    """Write the best plan of each of `members` into `plans`, which comes zeroed. No plan costs infinity."""
    periods = prices.shape[1]
    for m in members:
        unit, day, plan = units[m], days[m], plans[m]
        energy, reserve = prices[nodes[m, 0]], prices[nodes[m, 1]]
        cheapest_start = np.inf
        for t in range(periods):
            cheapest_start = min(cheapest_start, start_costs[m, 0, t], start_costs[m, 1, t])
        if not never_pays(unit, day, status[m], steps, energy, reserve, cheapest_start) and not commit(
            unit, day, status[m], start_costs[m], steps, energy, reserve, plan[IS_ON], curves, table, links
        ):
            plan[COST, 0] = np.inf
            continue
        begin = 0
        for t in range(periods + 1):
            if t == periods or plan[IS_ON, t] == 0:
                if begin < t:
                    dispatch(begin, t, unit, day, steps, energy, reserve, plan, curves, table)
                begin = t + 1
        add_starts_and_phases(unit, start_costs[m], plan)


def _entry(
    sizes: Any,
    members: Any,
    units: Any,
    days: Any,
    status: Any,
    start_costs: Any,
    steps: Any,
    nodes: Any,
    prices: Any,
    plans: Any,
    curves: Any,
    table: Any,
    links: Any,
) -> None:
    asked, fleet, periods, step_count, node_count, points = (
        sizes[0],
        sizes[1],
        sizes[2],
        sizes[3],
        sizes[4],
        sizes[5],
    )
    _best_responses(
        carray(members, (asked,)),
        carray(units, (fleet, UNIT_FIGURES)),
        carray(days, (fleet, periods, DAY_FIGURES)),
        carray(status, (fleet, periods)),
        carray(start_costs, (fleet, 2, periods)),
        carray(steps, (step_count, 2)),
        carray(nodes, (fleet, 2)),
        carray(prices, (node_count, periods)),
        carray(plans, (fleet, UNIT_FIELDS, periods)),
        carray(curves, (periods + 3, 2, points)),
        carray(table, (TABLE_ROWS, periods + 1)),
        carray(links, (LINK_ROWS, periods + 1)),
    )


def compile_entry() -> Any:
    """`_best_responses` as a C function that takes its arrays' sizes, and then a pointer to each."""
    whole, real, small = (types.CPointer(kind) for kind in (types.int64, types.float64, types.int8))
    signature = types.void(whole, whole, real, real, small, real, real, whole, real, real, real, real, whole)
    return cfunc(signature, error_model="numpy")(_entry)
