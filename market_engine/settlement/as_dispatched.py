"""A real-time dispatch in the terms of the imbalance posting: as a schedule, and as a meter's profile."""

import math
from collections.abc import Sequence
from dataclasses import replace

from market_engine.market.case import Case
from market_engine.market.demand import Load
from market_engine.market.dispatched_day import DispatchedDay
from market_engine.market.result import Plan, Result, UnitResult
from market_engine.market.series import Series


def as_dispatched(case: Case, result: Result, dispatch: DispatchedDay) -> tuple[Case, Result]:
    """The day by interval, with its actual loads, and the dispatch and its prices in place of the schedule.

    Only those are replaced, so the two are fit for settlement alone.
    """
    units = {}
    for name, own in dispatch.units.items():
        plan = Plan(own.on, own.output_mw, (), math.fsum(own.cost))
        # A correction may have dropped the unit from the day since it was dispatched.
        unit = result.units.get(name) or UnitResult.unpriced(name, own.participant, own.kind, own.bus, plan)
        units[name] = replace(unit, schedule=plan)
    periods, minutes = dispatch.periods, dispatch.calendar.period_minutes
    loads = [Load(load.demand_mw, load.participant, load.bus) for load in dispatch.loads]
    return (
        replace(case, periods=periods, period_minutes=minutes, loads=loads),
        replace(
            result,
            periods=periods,
            period_minutes=minutes,
            prices=replace(result.prices, energy=dispatch.prices),
            units=units,
            imbalances=dispatch.imbalances,
        ),
    )


def profiled(readings_mw: Sequence[float | None], dispatched_mw: Series) -> Series:
    """A meter's MW by interval: the dispatch, shifted in each market period to the mean that was read."""
    size, found = len(dispatched_mw) // len(readings_mw), list[float]()
    for t, read_mw in enumerate(readings_mw):
        own_mw = dispatched_mw[t * size : (t + 1) * size]
        mean_mw = math.fsum(own_mw) / size
        found += own_mw if read_mw is None else (read_mw + (mw - mean_mw) for mw in own_mw)
    return tuple(found)
