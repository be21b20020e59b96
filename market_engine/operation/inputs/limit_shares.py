"""Trying out the days of a long case, and moving shares of its limits to those that would shed load.

The limits are budgets and units' most energy. Their first shares ignore commitment, which may need more.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from market_engine.market.carry_over import States, final_states
from market_engine.market.case import Case
from market_engine.market.errors import MarketError
from market_engine.market.kinds.daily_limits import DailyLimitedOffer
from market_engine.market.result import OnProgress, Result
from market_engine.market.series import by_period
from market_engine.market.values import figure, shown

_MOST_PASSES = 4
_STEPS = range(-6, 14)
"""A day is given the MWh that it sheds, times each of these powers of two in turn."""
_NOTHING = 1e-4


class _SharedLimit(NamedTuple):
    name: str
    is_budget: bool

    def __str__(self) -> str:
        return f"{'the budget' if self.is_budget else 'the most energy of'} {shown(self.name)}"


def with_servable_shares(
    whole: Case, days: Sequence[Case], on_progress: OnProgress | None
) -> tuple[list[Case], list[str]]:
    """The days, of which none sheds load for want of a share, and a warning of each limit that they pass."""
    days, totals, needy = list(days), _limits(whole), set[int]()
    for passes_left in reversed(range(_MOST_PASSES if totals else 0)):
        states: States = {}
        used = []
        for number, day in enumerate(days):
            opened = replace(day, offers=tuple(o.opening_from(states.get(o.name)) for o in day.offers))
            served, result = _served(opened, on_progress)
            if not result:
                return days, [f"day {number + 1} could not be tried out, so it and later days may shed load"]
            if served is not opened:
                days[number] = _with_limits(day, _limits(served))
                needy.add(number)
            states = final_states(served, result)
            used.append(_used(served, result))
        over = {key: sum(own[key] for own in used) - total for key, total in totals.items()}
        over = {key: excess for key, excess in over.items() if excess > _NOTHING}
        givers = [number for number in range(len(days)) if number not in needy]
        if not (over and givers and passes_left):
            return days, [
                f"so that no day sheds load, the days pass {key}, {figure(totals[key])}, by {figure(excess)}"
                for key, excess in over.items()
            ]
        for key, excess in over.items():
            given = {number: used[number][key] for number in givers if used[number][key] > 0}
            for number, own in given.items():
                share = own * max(0.0, 1 - excess / sum(given.values()))
                days[number] = _with_limits(days[number], {key: share})
    return days, []


def _served(day: Case, on_progress: OnProgress | None) -> tuple[Case, Result | None]:
    """The day with about the least limits under which it sheds no more than it would with none."""
    from market_engine.clearing.engine import clear_market_day

    def cleared(case: Case) -> tuple[Result | None, float]:
        try:
            result = clear_market_day(case, on_progress)
        except MarketError:
            return None, float("inf")
        return result, sum(each.mw for each in result.imbalances if each.kind == "shortage") * day.period_h

    result, shed_mwh = cleared(day)
    if not shed_mwh:
        return day, result
    demand_mwh = sum(abs(mw) for load in day.loads for mw in by_period(load.demand_mw, day.periods))
    demand_mwh *= day.period_h
    anyway_mwh = cleared(_loosened(day, demand_mwh * 2 ** _STEPS[-1]))[1]
    for step in _STEPS if anyway_mwh < shed_mwh - _NOTHING else ():
        looser = _loosened(day, min(shed_mwh - anyway_mwh, demand_mwh) * 2.0**step)
        if (found := cleared(looser))[1] <= anyway_mwh + _NOTHING:
            return looser, found[0]
    return day, result


def _energy_limited(case: Case) -> Iterator[tuple[DailyLimitedOffer, float]]:
    for offer in case.offers:
        if isinstance(offer, DailyLimitedOffer) and offer.max_energy_mwh is not None:
            yield offer, offer.max_energy_mwh


def _limits(case: Case) -> dict[_SharedLimit, float]:
    budgets = {_SharedLimit(budget.name, True): budget.limit for budget in case.budgets}
    return budgets | {_SharedLimit(offer.name, False): mwh for offer, mwh in _energy_limited(case)}


def _used(day: Case, result: Result) -> dict[_SharedLimit, float]:
    used = {_SharedLimit(name, True): own.used or 0.0 for name, own in result.budgets.items()}
    for offer, _ in _energy_limited(day):
        used[_SharedLimit(offer.name, False)] = sum(result.units[offer.name].output_mw) * day.period_h
    return defaultdict(float, used)


def _loosened(day: Case, mwh: float) -> Case:
    """With room for so many more MWh from any one unit."""
    limits = _limits(day)
    for budget in day.budgets:
        weights = (abs(each) for weight in budget.weights.values() for each in by_period(weight, 1))
        limits[_SharedLimit(budget.name, True)] += mwh * max(weights, default=0.0)
    for offer, most_mwh in _energy_limited(day):
        full_mwh = sum(by_period(offer.size_mw, day.periods)) * day.period_h
        limits[_SharedLimit(offer.name, False)] = max(most_mwh, min(most_mwh + mwh, full_mwh))
    return _with_limits(day, limits)


def _with_limits(day: Case, limits: Mapping[_SharedLimit, float]) -> Case:
    budgets = (
        replace(each, limit=limits.get(_SharedLimit(each.name, True), each.limit)) for each in day.budgets
    )
    offers = {
        offer.name: replace(  # type: ignore[call-arg]
            offer, max_energy_mwh=max(offer.min_energy_mwh, limits.get(_SharedLimit(offer.name, False), mwh))
        )
        for offer, mwh in _energy_limited(day)
    }
    return replace(day, budgets=tuple(budgets), offers=tuple(offers.get(o.name, o) for o in day.offers))
