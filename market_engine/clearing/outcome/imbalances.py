"""Each shortage, surplus, reserve shortfall and overload, with its cause."""

from collections.abc import Callable, Iterator

import numpy as np

from market_engine.clearing.model.arrays import Floats
from market_engine.clearing.model.day import Day
from market_engine.clearing.model.plans import IS_ON, MW
from market_engine.clearing.model.thermal import OFF, ON, Thermal
from market_engine.clearing.scheduling.schedule import NOTHING_MW, Schedule
from market_engine.market.offers import SYSTEM_BUS, ProfiledUnit, ThermalUnit
from market_engine.market.result import Imbalance
from market_engine.market.series import by_period

_MOST_NAMED = 4


def imbalances(day: Day, schedule: Schedule) -> tuple[Imbalance, ...]:
    grid = day.grid
    found = []
    for t, node in zip(*np.nonzero(np.abs(schedule.short_mw.T) > NOTHING_MW / 2), strict=True):
        mw = round(float(schedule.short_mw[node, t]), 9)
        if node > grid.reserve_node:
            kind, place = "overload", grid.lines[node - grid.reserve_node - 1].name
            cause = "passing the limit costs less, at the line's penalty, than keeping it"
        else:
            kind = "reserve_shortfall" if node == grid.reserve_node else "shortage" if mw > 0 else "surplus"
            place = SYSTEM_BUS if node == grid.reserve_node else grid.buses[node]
            cause = _cause(day, schedule, kind, int(node), int(t))
        found.append(Imbalance(kind, int(t) + 1, place, abs(mw), cause))
    return tuple(found)


def _cause(day: Day, schedule: Schedule, kind: str, node: int, t: int) -> str:
    grid = day.grid

    def reaches(bus: int) -> bool:
        return node == grid.reserve_node or grid.island[bus] == grid.island[node]

    explain = _holds_up if kind == "surplus" else _holds_back
    reasons = []
    if kind != "reserve_shortfall" and grid.lines:
        full = np.abs(grid.flows_mw(schedule.net_mw)[:, t]) >= grid.limit_mw[:, t] - NOTHING_MW
        reasons += [
            f"the limit of line {line.name}"
            for line, is_full in zip(grid.lines, full, strict=True)
            if is_full and reaches(grid.bus(line.from_bus))
        ]
    for offer, unit, plan in zip(day.thermal_offers, day.thermals, schedule.thermal, strict=True):
        counts = reaches(unit.bus) and (kind != "reserve_shortfall" or unit.offers_reserve)
        if counts and (limit := explain(offer, unit, plan, t)):
            reasons.append(f"{offer.name}'s {limit}")
    for store, plan in zip(day.storage, schedule.storage, strict=True):
        worsens_mw = plan[MW, t] if kind == "surplus" else -plan[MW, t]
        if worsens_mw > NOTHING_MW and reaches(grid.bus(store.bus)):
            reasons.append(f"{store.name}'s need to {'discharge' if kind == 'surplus' else 'charge'}")
    if kind == "surplus":
        reasons += _profiled_minimums(day, t, reaches)
    reasons += [f"{responder.name}'s answer to the final prices" for responder in day.plug_ins]
    if len(reasons) > _MOST_NAMED:
        reasons[_MOST_NAMED:] = [f"{len(reasons) - _MOST_NAMED} more limits"]
    if day.case.penalties_are_costs:
        return "the case's penalty is the cheaper way out, given " + (
            ", ".join(reasons) or "the capacity and prices offered"
        )
    if reasons:
        return ", ".join(reasons)
    return "demand is negative" if kind == "surplus" else "capacity: all that is offered is in use"


def _profiled_minimums(day: Day, t: int, reaches: Callable[[int], bool]) -> Iterator[str]:
    for offer in day.block_offers:
        if (
            isinstance(offer, ProfiledUnit)
            and reaches(day.grid.bus(offer.bus))
            and by_period(offer.min_mw, day.periods)[t]
        ):
            yield f"{offer.name}'s minimum output"


def _above_min_mw(unit: Thermal, plan: Floats, t: int) -> float:
    return unit.initial_above_min_mw if t < 0 else plan[MW, t] - plan[IS_ON, t] * unit.curves[t].min_mw


def _changed_within(unit: Thermal, plan: Floats, t: int, periods: int) -> bool:
    """Whether the unit took up its state in period `t` no more than `periods` ago."""
    history = np.concatenate([[unit.initially_on], plan[IS_ON, : t + 1]])
    return bool((history[max(0, t + 1 - periods) :] != history[-1]).any())


def _holds_back(offer: ThermalUnit, unit: Thermal, plan: Floats, t: int) -> str | None:
    """What keeps a unit below its maximum."""
    on, output_mw, periods = plan[IS_ON] > 0, plan[MW, t], plan.shape[1]
    if output_mw >= unit.curves[t].max_mw - NOTHING_MW:
        return None
    if not on[t]:
        if by_period(offer.must_stop, periods)[t]:
            return "order to stay off"
        if unit.status[t] == OFF or (unit.min_down > 1 and _changed_within(unit, plan, t, unit.min_down)):
            return "minimum down time"
        return "minimum output and up time" if unit.min_up > 1 else "minimum output"
    ramp_top_mw = unit.curves[t].min_mw + _above_min_mw(unit, plan, t - 1) + unit.ramp_up_mw
    tops = {"ramp": ramp_top_mw if unit.ramps else np.inf}
    if not (on[t - 1] if t else unit.initially_on):
        tops["start-up limit"] = unit.start_limit_mw
    if t + 1 < periods and not on[t + 1]:
        tops["shut-down limit"] = unit.stop_limit_mw
    if t + 1 < periods and unit.ramps:
        tops["ramp down to the next period"] = (
            unit.curves[t].min_mw + _above_min_mw(unit, plan, t + 1) + unit.ramp_down_mw
        )
    lowest = min(tops, key=tops.__getitem__)
    return lowest if tops[lowest] < unit.curves[t].max_mw - NOTHING_MW else None


def _holds_up(offer: ThermalUnit, unit: Thermal, plan: Floats, t: int) -> str | None:
    """What keeps a unit from giving less."""
    if plan[MW, t] <= NOTHING_MW:
        return None
    before_mw, now_mw = _above_min_mw(unit, plan, t - 1), _above_min_mw(unit, plan, t)
    if now_mw > NOTHING_MW:
        return (
            "ramp" if before_mw - now_mw >= unit.ramp_down_mw - NOTHING_MW else "ramp up to the next period"
        )
    if by_period(offer.must_run, plan.shape[1])[t]:
        return "minimum output as a must-run unit"
    if t and unit.min_up > 1 and _changed_within(unit, plan, t, unit.min_up):
        return "minimum up time"
    if unit.status[t] == ON and offer.initial.hours < offer.min_up_h:
        return "minimum up time"
    if (plan[MW, t - 1] if t else offer.initial.output_mw) > unit.stop_limit_mw + NOTHING_MW:
        return "shut-down limit"
    return "minimum output and down time" if unit.min_down > 1 else "minimum output"
