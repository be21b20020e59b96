"""What ties the days of a long case together: stores' levels at each midnight, and shares of its limits.

Both are read off one solution of the whole horizon, with commitment relaxed. No database is involved.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import Any, TypeGuard

import numpy as np

from market_engine.checker.storage import levels_mwh
from market_engine.market.budgets import Budget
from market_engine.market.case import Case
from market_engine.market.errors import MarketError
from market_engine.market.kinds import Offer, ProfiledUnit, StorageUnit, ThermalUnit
from market_engine.market.kinds.daily_limits import DailyLimitedOffer
from market_engine.market.result import OnProgress, Plan
from market_engine.market.series import by_period, collapsed
from market_engine.operation.inputs.limit_shares import with_servable_shares

_SAME_COST = 1e-6


def tied_days(
    whole: Case, days: Sequence[Case], on_progress: OnProgress | None = None
) -> tuple[list[Case], list[str]]:
    """The consecutive parts of `whole`, with their levels and budgets set, and any warning."""
    days = [
        replace(day, offers=tuple(_with_finite_power(offer, day) for offer in day.offers)) for day in days
    ]
    stores = [offer for offer in whole.offers if isinstance(offer, StorageUnit)]
    is_tied = stores or whole.budgets or any(map(_has_energy_limits, whole.offers))
    if not any(store.cyclic for store in stores) and (len(days) == 1 or not is_tied):
        return days, []
    try:
        solution = _Solution(whole, on_progress)
    except MarketError as error:
        why = str(error).partition("\n")[0]
        return [replace(day, offers=tuple(map(_self_contained, day.offers))) for day in days], [
            f"the whole horizon was not solved ({why}), so each store ends every day where it opened it,"
            " and the days share each budget and energy limit evenly"
        ]
    ends = list(accumulate((day.periods for day in days), initial=0))
    commits = len(days) > 1 and any(isinstance(offer, ThermalUnit) for offer in whole.offers)
    if commits and any(map(_has_energy_limits, whole.offers)):
        # An indifferent program may spend all energy on one day, though some would save starts on each.
        with suppress(MarketError):
            even = _Solution(_with_limits_by_day(whole, days, ends), on_progress)
            solution = even if even.cost <= solution.cost + _SAME_COST * abs(solution.cost) else solution
    days = [solution.applied_to(day, range(*span)) for day, span in zip(days, pairwise(ends), strict=True)]
    return with_servable_shares(whole, days, on_progress) if commits else (days, [])


class _Solution:
    """The whole horizon's least-cost dispatch, as one linear program."""

    def __init__(self, whole: Case, on_progress: OnProgress | None) -> None:
        from market_engine.clearing.engine import clear

        whole = replace(whole, offers=tuple(_as_linear(offer, whole) for offer in whole.offers))
        result = clear(whole, on_progress, prices_only=True)
        assert result.certificate is not None
        self._whole, self._mix = whole, result.certificate.mix
        self.cost = result.dual_value
        self._energy_limited = {
            o.name: o for o in whole.offers if _has_energy_limits(o) and not o.later_limits
        }
        self._levels_mwh = {o.name: self._levels(o) for o in whole.offers if isinstance(o, StorageUnit)}
        self._used = {budget.name: self._use(budget) for budget in whole.budgets}

    def applied_to(self, day: Case, periods: range) -> Case:
        offers = (
            self._store(o, periods) if isinstance(o, StorageUnit) else self._with_energy_share(o, periods)
            for o in day.offers
        )
        return replace(day, offers=tuple(offers), budgets=tuple(self._budgets(day, periods)))

    def _store(self, store: StorageUnit, periods: range) -> StorageUnit:
        opening_mwh, closing_mwh = self._levels_mwh[store.name][[periods.start, periods.stop]].tolist()
        opened = replace(store, cyclic=False, initial_level_mwh=opening_mwh)
        keeps_its_own = periods.stop == self._whole.periods and not store.cyclic
        return opened.ending_in(store.final_levels_mwh if keeps_its_own else (closing_mwh, closing_mwh))

    def _budgets(self, day: Case, periods: range) -> Iterator[Budget]:
        limits = {budget.name: budget.limit for budget in self._whole.budgets}
        for budget in day.budgets:
            yield replace(budget, limit=_share(limits[budget.name], self._used[budget.name], periods))

    def _with_energy_share(self, offer: Any, periods: range) -> Offer:
        if not (unit := self._energy_limited.get(offer.name)):
            return offer
        mwh = np.maximum(self._mean(unit, lambda plan: plan.output_mw), 0.0) * self._whole.period_h
        least, most = unit.min_energy_mwh, unit.max_energy_mwh
        return replace(
            offer,
            min_energy_mwh=least and _share(0.0, mwh, periods) * min(1.0, least / float(mwh.sum())),
            max_energy_mwh=most and _share(most, mwh, periods),
        )

    def _levels(self, store: StorageUnit) -> np.ndarray:
        """Its opening level, and then that after each period."""
        levels = self._mean(store, lambda plan: levels_mwh(store, plan, self._whole))
        levels = np.clip(levels, store.min_level_mwh, store.max_level_mwh)
        return np.append(levels[-1] if store.chooses_opening_level else store.initial_level_mwh, levels)

    def _use(self, budget: Budget) -> np.ndarray:
        used = np.zeros(self._whole.periods)
        for offer in (offer for offer in self._whole.offers if offer.name in budget.weights):
            used += self._mean(offer, lambda plan: plan.output_mw) * budget.weight_of(offer)
        return used * self._whole.period_h

    def _mean(self, offer: Offer, series: Callable[[Plan], Sequence[float]]) -> np.ndarray:
        return np.sum([weight * np.array(series(plan)) for weight, plan in self._mix[offer.name]], axis=0)


def _share(limit: float, used: np.ndarray, periods: range) -> float:
    """What these periods use, and an even share of what the horizon leaves unused."""
    spare = max(limit - used.sum(), 0.0) * len(periods) / len(used)
    return float(used[periods.start : periods.stop].sum() + spare)


def _has_energy_limits(offer: Offer) -> TypeGuard[DailyLimitedOffer]:
    return isinstance(offer, DailyLimitedOffer) and offer.has_daily_limits


def _with_limits_by_day(whole: Case, days: Sequence[Case], begins: Sequence[int]) -> Case:
    """The horizon, in which each unit keeps to its days' own limits."""
    by_day: list[dict[str, Any]] = [{offer.name: offer for offer in day.offers} for day in days]

    def limited(offer: Any) -> Offer:
        first, *later = (
            own[offer.name].daily_limits[0]._replace(begins=t) for own, t in zip(by_day, begins, strict=False)
        )
        return replace(
            offer,
            min_energy_mwh=first.min_energy_mwh,
            max_energy_mwh=first.max_energy_mwh,
            later_limits=tuple(later),
        )

    return replace(whole, offers=tuple(limited(o) if _has_energy_limits(o) else o for o in whole.offers))


def _as_linear(offer: Offer, case: Case) -> Offer:
    """A thermal unit at its mean cost at full output, with no limit that links periods but its energy."""
    if not isinstance(offer, ThermalUnit):
        return offer

    def series(value: object) -> np.ndarray:
        return np.array(by_period(value, case.periods), dtype=float)  # type: ignore[type-var]

    unit, max_mw = offer.resolved(case), np.zeros(case.periods)
    cost_per_h = series(unit.no_load_cost_per_h)
    for step in unit.steps:
        cost_per_h += (series(step.max_mw) - max_mw) * series(step.price_per_mwh)
        max_mw = series(step.max_mw)
    price = np.clip(cost_per_h / np.maximum(max_mw, 1e-9), case.price_floor, case.price_cap)
    min_mw = np.minimum(series(unit.min_mw) * series(unit.must_run), max_mw)
    size, cost, least = (collapsed(each.tolist()) for each in (max_mw, price, min_mw))
    return ProfiledUnit(
        unit.name,
        size,
        cost,
        min_mw=least,
        min_energy_mwh=unit.min_energy_mwh,
        max_energy_mwh=unit.max_energy_mwh,
        later_limits=unit.later_limits,
        participant=unit.participant,
        bus=unit.bus,
    )


def _with_finite_power(offer: Offer, day: Case) -> Offer:
    """Files and views have no word for power without limit, so a store gets all that it could use."""
    return offer.resolved(day) if isinstance(offer, StorageUnit) else offer


def _self_contained(offer: Offer) -> Offer:
    """A store that ends each day where it opened it: if that was left to choose, half full."""
    if not isinstance(offer, StorageUnit):
        return offer
    half_mwh = (by_period(offer.min_level_mwh, 1)[-1] + by_period(offer.max_level_mwh, 1)[-1]) / 2
    level_mwh = half_mwh if offer.cyclic else offer.initial_level_mwh
    return replace(
        offer, cyclic=True, initial_level_mwh=level_mwh, min_final_level_mwh=None, max_final_level_mwh=None
    )
