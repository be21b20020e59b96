"""A day's real-time intervals as series: what is stored, settled and shown."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from operator import neg, sub
from typing import NamedTuple, Self, TypeVar

from market_engine.market.calendar import DayCalendar
from market_engine.market.kinds import ProfiledUnit
from market_engine.market.names import ELECTRICITY
from market_engine.market.real_time import DispatchState, Interval, UnitDispatch
from market_engine.market.result import BUYER_KINDS, BindingConstraint, Imbalance, Result, UnitResult
from market_engine.market.series import Series
from market_engine.market.settings import RealTimeSettings

T = TypeVar("T")

DECIMALS = 6
"""Prices and MW are published to a millionth, which is the solvers' tolerance."""
_SAME_MW = 1e-4


class DispatchedUnit(NamedTuple):
    """One unit's intervals. Output is negative for a buyer, or storage that charges.

    Its baseline is its day-ahead schedule, cut to its availability. While it recovers from such a cut, the
    baseline is the dispatch itself. Costs are as offered.
    """

    participant: str
    kind: str
    bus: str
    on: tuple[int, ...] = ()
    output_mw: Series = ()
    available_mw: Series = ()
    baseline_mw: Series = ()
    cost: Series = ()
    baseline_cost: Series = ()


class DispatchedLoad(NamedTuple):
    """A load's MW in each interval, before any is shed."""

    participant: str
    bus: str
    demand_mw: Series


@dataclass(frozen=True, kw_only=True)
class DispatchedDay:
    """The intervals of a day that are dispatched so far. `calendar` has them all.

    `estimated` lists those, counted from 1, in which the last error stood in for a missing actual.
    """

    calendar: DayCalendar
    settings: RealTimeSettings
    opening: DispatchState
    closing: DispatchState
    prices: Mapping[str, Series] = field(default_factory=dict, hash=False)
    units: Mapping[str, DispatchedUnit] = field(default_factory=dict, hash=False)
    loads: tuple[DispatchedLoad, ...] = ()
    imbalances: tuple[Imbalance, ...] = ()
    constraints: tuple[BindingConstraint, ...] = ()
    estimated: tuple[int, ...] = ()

    @property
    def periods(self) -> int:
        return self.closing.period

    @property
    def is_complete(self) -> bool:
        return self.periods == self.calendar.periods

    @property
    def period_h(self) -> float:
        return self.calendar.period_minutes / 60

    @property
    def cost(self) -> float:
        """What the sellers' dispatch cost, as offered."""
        return math.fsum(math.fsum(unit.cost) for unit in self.units.values() if unit.kind not in BUYER_KINDS)

    def shortage_mwh(self, carriers: Mapping[str, str]) -> float:
        """The electricity that was shed. `carriers` are by bus."""
        shed = (each for each in self.imbalances if each.kind == "shortage")
        return self.period_h * math.fsum(
            each.mw for each in shed if carriers.get(each.place, ELECTRICITY) == ELECTRICITY
        )

    def demand_mw(self, carriers: Mapping[str, str]) -> Series:
        """The electricity that loads and bids take, before any is shed. `carriers` are by bus."""
        parts = [(load.bus, load.demand_mw) for load in self.loads]
        parts += ((u.bus, tuple(map(neg, u.output_mw))) for u in self.units.values() if u.kind in BUYER_KINDS)
        electric = (mw for bus, mw in parts if carriers.get(bus, ELECTRICITY) == ELECTRICITY)
        return _rounded(map(math.fsum, zip((0.0,) * self.periods, *electric, strict=True)))

    def extended(
        self, intervals: Sequence[Interval], closing: DispatchState, result: Result, estimated: Iterable[int]
    ) -> Self:
        """The day with its next intervals, which were dispatched against the day-ahead `result`."""
        earlier_mw = {(load.participant, load.bus): load.demand_mw for load in self.loads}
        loads = (
            DispatchedLoad(name, bus, earlier_mw.get((name, bus), ()) + _rounded(mw))
            for name, buses in intervals[0].load_mw.items()
            for bus in buses
            for mw in [(each.load_mw[name][bus] for each in intervals)]
        )
        units = {name: self._longer(result.units[name], intervals) for name in sorted(result.units)}
        if closing.period == self.calendar.periods:
            closing = replace(closing, recovering_mw=dict(self._recovering(units, closing, result)))
        return replace(
            self,
            closing=closing,
            units=units,
            loads=tuple(loads),
            imbalances=(*self.imbalances, *(one for each in intervals for one in each.imbalances)),
            estimated=(*self.estimated, *estimated),
        ).repriced(intervals)

    def repriced(self, intervals: Sequence[Interval]) -> Self:
        """The day with the prices of these intervals, which are its last."""
        before = intervals[0].period - 1
        earlier = (each for each in self.constraints if each.period <= before)
        return replace(
            self,
            prices={
                bus: self.prices.get(bus, ())[:before]
                + _rounded(each.price_per_mwh[bus] for each in intervals)
                for bus in sorted(intervals[0].price_per_mwh)
            },
            constraints=(*earlier, *(one for each in intervals for one in each.constraints)),
        )

    def _longer(self, unit: UnitResult, intervals: Sequence[Interval]) -> DispatchedUnit:
        own = [each.units[unit.name] for each in intervals]
        was = self.units.get(unit.name) or DispatchedUnit(unit.participant, unit.kind, unit.bus)
        scheduled_mw = by_interval(unit.output_mw, self.calendar.periods)
        baselines = list(_baselines(unit, scheduled_mw, was, own, self.opening.recovering_mw.get(unit.name)))
        return was._replace(
            on=was.on + tuple(int(each.on) for each in own),
            output_mw=was.output_mw + _rounded(each.output_mw for each in own),
            available_mw=was.available_mw + _rounded(each.available_mw for each in own),
            baseline_mw=was.baseline_mw + _rounded(mw for mw, _ in baselines),
            cost=was.cost + _rounded(each.cost for each in own),
            baseline_cost=was.baseline_cost + _rounded(cost for _, cost in baselines),
        )

    def _recovering(
        self, units: Mapping[str, DispatchedUnit], closing: DispatchState, result: Result
    ) -> Iterator[tuple[str, tuple[float, float]]]:
        for name, state in closing.units.items():
            if (unit := result.units.get(name)) is None:
                continue
            baseline_mw = units[name].baseline_mw
            scheduled_mw = by_interval(unit.output_mw, self.calendar.periods)
            if unit.level_mwh is not None and isinstance(state, int | float):
                was_cut = name in self.opening.recovering_mw or _differ(baseline_mw, scheduled_mw)
                is_recovering = was_cut and _differ([state], unit.level_mwh[-1:])
            else:
                is_recovering = _differ(baseline_mw[-1:], scheduled_mw[-1:])
            if is_recovering:
                yield name, (baseline_mw[-1], scheduled_mw[-1])


def _differ(ones: Iterable[float], others: Iterable[float]) -> bool:
    return any(abs(gap) > _SAME_MW for gap in map(sub, ones, others))


def _baselines(
    unit: UnitResult,
    scheduled_mw: Series,
    was: DispatchedUnit,
    own: Sequence[UnitDispatch],
    recovering_mw: tuple[float, float] | None,
) -> Iterator[tuple[float, float]]:
    """The MW and cost of a unit's baseline in each of its next intervals."""
    start, is_store = len(was.baseline_mw), unit.level_mwh is not None
    last_mw, due_mw = (was.baseline_mw[-1], scheduled_mw[start - 1]) if start else recovering_mw or (0.0, 0.0)
    # A store's level remembers an outage for the rest of the day.
    is_astray = is_store and (recovering_mw is not None or _differ(was.baseline_mw, scheduled_mw))
    for t, each in enumerate(own, start):
        mw, cost = min(max(scheduled_mw[t], -each.available_mw), each.available_mw), each.scheduled_cost
        was_short = abs(last_mw) < min(abs(due_mw), each.available_mw) - _SAME_MW
        is_returning = was_short and unit.kind != ProfiledUnit.kind
        if is_astray or (is_returning and abs(each.output_mw) <= abs(mw) + _SAME_MW):
            mw, cost = each.output_mw, each.cost
        is_astray = is_astray or (is_store and abs(mw - scheduled_mw[t]) > _SAME_MW)
        last_mw, due_mw = mw, scheduled_mw[t]
        yield mw, cost


def interval_calendar(calendar: DayCalendar, minutes: int) -> DayCalendar:
    """The same day, cut into intervals of that length."""
    return replace(
        calendar, periods=calendar.periods * calendar.period_minutes // minutes, period_minutes=minutes
    )


def by_interval(series: Sequence[T], intervals: int) -> tuple[T, ...]:
    """A day-ahead series, with each period's value repeated for its intervals."""
    return tuple(value for value in series for _ in range(intervals // len(series)))


def _rounded(values: Iterable[float]) -> Series:
    scale = 10.0**DECIMALS  # rounding to a whole number takes a fifth of the time
    values = list(values)
    rounded = {value: round(float(value) * scale) / scale for value in set(values)}
    return tuple(map(rounded.__getitem__, values))
