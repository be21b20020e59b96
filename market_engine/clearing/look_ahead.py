"""Scheduling a day together with the hours after it. If that fails, the day is scheduled alone."""

import math
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from market_engine.clearing.near_duals import NearDuals
from market_engine.market.case import Case
from market_engine.market.errors import ClearingError, ImpossibleOffers, InputError, MissedLevel
from market_engine.market.kinds import StorageUnit, ThermalUnit
from market_engine.market.look_ahead import with_daily_cycles
from market_engine.market.result import Ending, Result
from market_engine.market.series import by_period
from market_engine.market.set_aside import without_offers

SHARE_OF_TIME = 0.75
"""The look-ahead's share of the time limit. The rest is for prices, and for a fallback schedule."""
_SAME_MW, _SAME_MWH = 1e-4, 1e-6


class LookAhead(NamedTuple):
    """The schedule of a day and the hours after it. `result` is `None` if the day is scheduled alone."""

    result: Result | None = None
    warnings: tuple[str, ...] = ()
    duals: NearDuals | None = None


def look_ahead(case: Case, solve: Callable[[Case], tuple[Result, NearDuals]]) -> LookAhead:
    assert case.look_ahead is not None
    later_mw = (0.0,) * (case.look_ahead.periods - case.periods)
    longer = replace(
        with_daily_cycles(case, case.look_ahead),
        pricing=replace(case.pricing, rule="chp"),
        schedule=case.schedule,
        servable_mw={name: (*mw, *later_mw) for name, mw in case.servable_mw.items()},
    )
    warnings: list[str] = []
    try:
        try:
            result, duals = solve(longer)
        except ImpossibleOffers as error:
            warnings += (
                f"the look-ahead takes {name} to be out: {why}" for name, why in error.causes.items()
            )
            result, duals = solve(_without_after(case, longer, error.causes))
    except (ClearingError, InputError) as error:
        why = "; ".join(str(error).splitlines()[:3])
        return LookAhead(None, (f"the day was scheduled alone, since the look-ahead failed: {why}",))
    # The later hours are a forecast, so no load is shed on the day for their sake.
    if unbalanced_mw(result, case.periods) and not case.penalties_are_costs:
        with suppress(ClearingError, InputError):
            alone, _ = solve(replace(case, look_ahead=None, pricing=longer.pricing))
            if unbalanced_mw(alone, case.periods) < unbalanced_mw(result, case.periods) - _SAME_MW:
                return LookAhead(
                    None, ("the day was scheduled alone, which leaves it less shortage or surplus",)
                )
    warnings += (
        MissedLevel(f"in the look-ahead, {warning}", warning.unit)
        for warning in result.warnings
        if isinstance(warning, MissedLevel)
    )
    # It may be sent to other workers, which need only the schedule.
    units = {name: replace(unit, mix=(), best=unit.schedule) for name, unit in result.units.items()}
    return LookAhead(replace(result, units=units, iterations=(), certificate=None), tuple(warnings), duals)


def endings_of(case: Case, given: Result) -> dict[str, Ending]:
    """The state in which a given schedule leaves each unit at the day's end. Pricing is held to it."""
    if given.periods <= case.periods:
        names = {offer.name for offer in case.offers}
        return {name: ending for name, ending in given.endings.items() if name in names}
    endings: dict[str, Ending] = {}
    for offer in case.offers:
        if (unit := given.units.get(offer.name)) is None:
            continue
        if unit.level_mwh is not None:
            level_mwh = max(0.0, unit.level_mwh[case.periods - 1])
            is_cyclic = isinstance(offer, StorageUnit) and offer.cyclic
            if not (is_cyclic and abs(level_mwh - offer.opening_state) <= _SAME_MWH):
                endings[offer.name] = level_mwh, level_mwh
        elif isinstance(offer, ThermalUnit) and not offer.idles_for_free:
            endings[offer.name] = bool(unit.on[case.periods - 1])
    return endings


def unbalanced_mw(result: Result, periods: int | None = None) -> float:
    """Shortage and surplus, summed over the first periods or over all, and over every carrier."""
    found = (item for item in result.imbalances if item.kind in ("shortage", "surplus"))
    return math.fsum(item.mw for item in found if item.period <= (periods or result.periods))


def _without_after(case: Case, longer: Case, names: Collection[str]) -> Case:
    """The longer case with these units unavailable after the day, or absent if the day lacks them."""
    gone = set(names).difference(offer.name for offer in case.offers)
    available_mw = dict(longer.available_mw) | {
        name: by_period(case.available_mw.get(name, math.inf), case.periods)
        + (0.0,) * (longer.periods - case.periods)
        for name in names
    }
    return without_offers(replace(longer, available_mw=available_mw), gone)
