"""Supply meets demand, and reserve its requirement, but for the imbalances that are declared."""

from collections.abc import Iterable, Iterator

import numpy as np

from market_engine.clearing.checker.tolerance import MW, MW_PER_VARIABLE, RELATIVE, mismatch, over, shown
from market_engine.clearing.checker.units import net_mw_by_bus
from market_engine.market.case import Case
from market_engine.market.result import BUYER_KINDS, Result
from market_engine.market.series import PerPeriod, by_period


def energy_balances(case: Case, result: Result) -> Iterator[str]:
    excess_mw = injections_mw(case, result).sum(axis=0)
    for t in np.flatnonzero(abs(excess_mw) > slack_mw(result)):
        yield f"period {t + 1}: supply less demand is {shown(excess_mw[t])} MW, not zero"


def reserve_meets_requirement(case: Case, result: Result) -> Iterator[str]:
    units = result.units.values()
    held_mw = _total_mw(case, (unit.reserve_mw for unit in units)) + result.reserve_shortfall_mw
    # A plug-in is scheduled at its answer, even where that is more than is wanted.
    unasked_mw = _total_mw(case, (unit.reserve_mw for unit in units if unit.kind == "responder"))
    required_mw = by_period(case.reserve_mw, case.periods)
    for t in np.flatnonzero(abs(held_mw - np.maximum(required_mw, unasked_mw)) > slack_mw(result)):
        yield (
            f"period {t + 1}: reserve and its shortfall come to {shown(held_mw[t])} MW, "
            f"but the requirement is {shown(required_mw[t])}"
        )


def shortage_is_of_load(case: Case, result: Result) -> Iterator[str]:
    shortages = [item for item in result.imbalances if item.kind == "shortage"]
    if not shortages:
        return
    consumers = [(unit.bus, unit.output_mw) for unit in result.units.values() if unit.kind == "responsive"]
    load_mw = dict(zip(case.buses, fixed_load_mw(case) - _by_bus(case, consumers), strict=True))
    for item in shortages:
        there_mw = max(0.0, load_mw[item.place][item.period - 1])
        if over(item.mw, there_mw):
            yield (
                f"period {item.period}: the shortage of {shown(item.mw)} MW at {item.place} "
                f"is more than the load of {shown(there_mw)} there"
            )


def demand_adds_up(case: Case, result: Result) -> Iterator[str]:
    bought_mw = -_total_mw(
        case, (unit.output_mw for unit in result.units.values() if unit.kind in BUYER_KINDS)
    )
    slack = slack_mw(result)
    for t, demand_mw in enumerate(fixed_load_mw(case).sum(axis=0) + bought_mw):
        yield from mismatch(f"period {t + 1}: demand", result.demand_mw[t], demand_mw, slack)


def injections_mw(case: Case, result: Result) -> np.ndarray:
    """By bus and period: what is left for the network to carry away."""
    net_mw = _by_bus(case, (item for unit in result.units.values() for item in net_mw_by_bus(unit).items()))
    rows = {bus: row for row, bus in enumerate(case.buses)}
    for item in result.imbalances:
        if item.kind in ("shortage", "surplus"):
            net_mw[rows[item.place], item.period - 1] += item.mw if item.kind == "shortage" else -item.mw
    return net_mw - fixed_load_mw(case)


def fixed_load_mw(case: Case) -> np.ndarray:
    """By bus and period."""
    return _by_bus(case, ((load.bus, load.demand_mw) for load in case.loads))


def slack_mw(result: Result) -> float:
    """The tolerance of a sum over all units."""
    return MW + MW_PER_VARIABLE * len(result.units) + RELATIVE * max(map(abs, result.demand_mw))


def _by_bus(case: Case, amounts: Iterable[tuple[str, PerPeriod]]) -> np.ndarray:
    groups: dict[str, list[PerPeriod]] = {bus: [] for bus in case.buses}
    for bus, mw in amounts:
        groups[case.priced_at(bus)].append(mw)
    return np.array([_total_mw(case, group) for group in groups.values()])


def _total_mw(case: Case, amounts: Iterable[PerPeriod]) -> np.ndarray:
    rows = [by_period(mw, case.periods) for mw in amounts]
    return np.array(rows, dtype=float).reshape(-1, case.periods).sum(axis=0)
