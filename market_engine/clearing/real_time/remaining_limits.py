"""Energy limits and budgets in real time: a horizon may use what the rest of the schedule does not need."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from market_engine.clearing.arrays import Floats, Ints
from market_engine.clearing.real_time.day_ahead import DayAhead
from market_engine.clearing.real_time.program import HorizonProgram
from market_engine.market.case import Case
from market_engine.market.real_time import DispatchState
from market_engine.market.series import PerPeriod, by_period


class _Limit(NamedTuple):
    """At most `limit`, where each MWh of a unit's output counts by its weight."""

    name: str
    is_budget: bool
    weights: dict[str, PerPeriod]
    limit: float
    sign: float = 1.0


class RemainingLimits:
    """The day's limits on sums of output. A least energy is a limit on minus the output."""

    def __init__(self, ahead: DayAhead, case: Case) -> None:
        self._ahead, self._limits = ahead, list(_limits(ahead, case))
        periods = ahead.today.periods
        self._weights = weights = np.zeros((len(self._limits), len(ahead.units), ahead.case.periods))
        for row, each in zip(weights, self._limits, strict=True):
            for name, weight in each.weights.items():
                row[ahead.numbers[name], :periods] = weight

        def still_to_come(per_h: Floats) -> Floats:
            """By limit and interval, the sum from that interval to the end of the day."""
            own = per_h.sum(axis=1)[:, ahead.period_of[: ahead.intervals]] * ahead.period_h
            return np.pad(own[:, ::-1].cumsum(axis=1)[:, ::-1], ((0, 0), (0, ahead.periods)))

        per_mw = weights * ahead.sign[:, None]
        self._scheduled = still_to_come(per_mw * ahead.scheduled_mw)
        limits_mw = np.minimum(ahead.min_mw, ahead.forecast_mw), ahead.forecast_mw
        is_on = ahead.is_on | ~ahead.is_thermal[:, None]
        self._unavoidable = still_to_come(np.minimum(*(per_mw * mw * is_on for mw in limits_mw)))
        self._most = np.maximum([each.limit for each in self._limits], self._scheduled[:, 0])

    def add_to(self, program: HorizonProgram, borrowing_cost: float, breach_cost: float) -> Ints:
        """Add the rows. Gives the columns that borrow from later periods, and those that break a limit."""
        if not self._limits:
            return np.zeros(0, dtype=int)
        ahead, horizon = self._ahead, program.horizon
        state, end = horizon.state, horizon.intervals.stop
        weights = self._weights[:, :, horizon.periods] * (np.arange(state.period, end) < ahead.intervals)
        left = self._most - [each.sign * _used(state, each) for each in self._limits]
        rows = program.limit_outputs(weights, (left - self._scheduled[:, end]) / ahead.period_h)
        spare = np.maximum(self._scheduled[:, end] - self._unavoidable[:, end], 0.0) / ahead.period_h
        spare[[each.sign < 0 for each in self._limits]] = np.inf
        heaviest, nothing = np.abs(self._weights).max(axis=(1, 2)), np.zeros(len(rows))
        heaviest[heaviest == 0] = 1.0
        borrowed = program.add_columns(0.0, spare / heaviest, nothing, borrowing_cost)
        breached = program.add_columns(0.0, np.inf, nothing, breach_cost)
        for columns in (borrowed, breached):
            program.add_entries(rows, columns, -heaviest)
        return np.append(borrowed, breached)

    def used_after(
        self, state: DispatchState, output_mw: Floats
    ) -> tuple[dict[str, float], dict[str, float]]:
        """The energy by unit, and the use by budget, once the next interval has had these outputs."""
        ahead = self._ahead
        uses = (self._weights[:, :, ahead.period_of[state.period]] * output_mw).sum(axis=1) * ahead.period_h
        energy_mwh, budgets_used = dict[str, float](), dict[str, float]()
        for each, use in zip(self._limits, uses.tolist(), strict=True):
            (budgets_used if each.is_budget else energy_mwh)[each.name] = _used(state, each) + each.sign * use
        return energy_mwh, budgets_used


def _used(state: DispatchState, limit: _Limit) -> float:
    return (state.budgets_used if limit.is_budget else state.energy_mwh).get(limit.name, 0.0)


def _limits(ahead: DayAhead, case: Case) -> Iterator[_Limit]:
    for offer in (offer for offer in case.offers if offer.name in ahead.numbers):
        if (most_mwh := getattr(offer, "max_energy_mwh", None)) is not None:
            yield _Limit(offer.name, False, {offer.name: 1.0}, most_mwh)
        if least_mwh := getattr(offer, "min_energy_mwh", 0.0):
            yield _Limit(offer.name, False, {offer.name: -1.0}, -least_mwh, -1.0)
    for budget in case.budgets:
        weights = {
            offer.name: budget.weight_of(offer) for offer in case.offers if offer.name in budget.weights
        }
        awarded = sum(
            float(np.dot(by_period(weight, case.periods), ahead.result.units[name].output_mw)) * case.period_h
            for name, weight in weights.items()
            if name not in ahead.numbers and name not in ahead.virtual[0]
        )
        own = {name: weight for name, weight in weights.items() if name in ahead.numbers}
        yield _Limit(budget.name, True, own, budget.limit - awarded)
