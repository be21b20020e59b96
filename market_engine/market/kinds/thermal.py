"""Generators that must be committed: coal, gas, oil and nuclear units."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from itertools import groupby, pairwise, takewhile
from typing import TYPE_CHECKING, Annotated, ClassVar, Self

from market_engine.market import values
from market_engine.market.attributes import (
    COST,
    HOURLY_COST,
    HOURS,
    MW,
    MW_LIMIT,
    RAMP,
    Attribute,
    Quantity,
    in_periods,
)
from market_engine.market.kinds.base import Figure
from market_engine.market.kinds.daily_limits import DailyLimitedOffer, DailyLimits, LeastEnergy, MostEnergy
from market_engine.market.kinds.steps import SteppedOffer
from market_engine.market.kinds.thermal_curves import chords, step_width_mw
from market_engine.market.kinds.thermal_runs import (
    LONG_AGO_H,
    UnitState,
    as_bound,
    fullest_output_mw,
    loss_to_pay,
    quickest_stop_mw,
)
from market_engine.market.limits import MOST_START_TIERS
from market_engine.market.reserves import ReserveOffer
from market_engine.market.series import (
    FlagPerPeriod,
    PerPeriod,
    Series,
    at_most,
    by_period,
    joined_series,
    varies,
)
from market_engine.market.values import (
    figure,
    number_problems,
    order_problems,
    price_limit_problems,
    series_problems,
    shown,
    side_by_side,
)

if TYPE_CHECKING:
    from market_engine.market.case import Case
    from market_engine.market.register import RegisteredUnit
    from market_engine.market.result import Ending, Plan, Result

_LONG_OFF = UnitState()
_MINUTES = Quantity("", values.HOURS)
_STARTS = Quantity("", values.SIZE)
_STATE = {"hours": values.HOURS, "output_mw": values.SIZE}


@dataclass(frozen=True)
class StartCost:
    """What a start costs after at least `after_h` hours off. The first tier also covers shorter stops.

    Where the cost varies, that of the first period on is paid.
    """

    cost: PerPeriod
    after_h: float = 0.0


@dataclass(frozen=True)
class ThermalUnit(DailyLimitedOffer, SteppedOffer):
    """A generator that is on or off. Its last step ends at its maximum.

    An hour on at P MW costs `no_load_cost_per_h`, the steps up to P, and `quadratic_cost` × P².
    Ramps bind the output above minimum, which is zero when off. With `ramps_total_output` they bind
    the whole output between two periods on, and only the start and stop limits hold at a start or a stop.

    `must_stop` and a falling maximum win over the ramp down, the stop limit and the minimum up time,
    unless `strict_limits` makes the unit plan for them. `must_run` gives way to a minimum down time.
    Under the same rule, the day's energy limits give way to its opening state and to an outage.
    `final_on` is the state in which it must end the day, if any. With no `notice_minutes` it is never
    started in real time.
    """

    kind: ClassVar[str] = "thermal"
    title: ClassVar[str] = "Thermal unit"

    _: KW_ONLY
    min_mw: Annotated[PerPeriod, Attribute("Minimum output", MW, on_form=True)] = 0.0
    no_load_cost_per_h: Annotated[PerPeriod, Attribute("No-load cost", HOURLY_COST, on_form=True)] = 0.0
    quadratic_cost: Annotated[float, Attribute("Quadratic cost", Quantity("money", values.COST))] = 0.0
    start_costs: Sequence[StartCost] = ()
    stop_cost: Annotated[float, Attribute("Stop cost", COST, on_form=True)] = 0.0
    min_up_h: Annotated[float, Attribute("Minimum up time", HOURS, on_form=True)] = 0.0
    min_down_h: Annotated[float, Attribute("Minimum down time", HOURS, on_form=True)] = 0.0
    ramp_up_mw_per_h: Annotated[float, Attribute("Ramp up", RAMP, on_form=True)] = math.inf
    ramp_down_mw_per_h: Annotated[float, Attribute("Ramp down", RAMP, on_form=True)] = math.inf
    start_limit_mw: Annotated[float, Attribute("Most output on starting", MW_LIMIT)] = math.inf
    stop_limit_mw: Annotated[float, Attribute("Most output before stopping", MW_LIMIT)] = math.inf
    max_starts: Annotated[int | None, Attribute("Most starts in a day", _STARTS, on_form=True)] = None
    min_energy_mwh: LeastEnergy = 0.0
    max_energy_mwh: MostEnergy = None
    must_run: Annotated[FlagPerPeriod, Attribute("Must run")] = False
    must_stop: Annotated[FlagPerPeriod, Attribute("Must stop")] = False
    offers_reserve: Annotated[bool, Attribute("Offers spinning reserve")] = True
    ramps_total_output: Annotated[bool, Attribute("Ramps bind the whole output")] = False
    strict_limits: Annotated[bool, Attribute("Plans for its limits")] = False
    notice_minutes: Annotated[float | None, Attribute("Minutes of notice for a start", _MINUTES)] = None
    initial: UnitState = _LONG_OFF
    reserves: Sequence[ReserveOffer] = ()
    final_on: bool | None = None
    later_limits: Sequence[DailyLimits] = ()

    @property
    def dearest_start_cost(self) -> float:
        return max((max(by_period(tier.cost, 1)) for tier in self.start_costs), default=0.0)

    @property
    def cycling_cost(self) -> float:
        """The most that one start and one stop can cost."""
        return self.dearest_start_cost + self.stop_cost

    @property
    def limits_its_starts(self) -> bool:
        return any(limits.max_starts is not None for limits in self.daily_limits)

    @property
    def idles_for_free(self) -> bool:
        """Whether starting, stopping, and being on at no output cost nothing, and are not limited."""
        return not self.limits_its_starts and not any(
            (self.cycling_cost, *by_period(self.min_mw, 1), *by_period(self.no_load_cost_per_h, 1))
        )

    @property
    def dearest_price(self) -> float:
        rows = side_by_side(self.size_mw, *(step.price_per_mwh for step in self.steps))
        return max(max(prices) + 2 * self.quadratic_cost * mw for _, (mw, *prices) in rows)

    def figures(self) -> Iterator[Figure]:
        yield from super().figures()
        yield Figure("initial_mw", MW, self.initial.output_mw)
        yield Figure("start_cost", COST, self.dearest_start_cost)

    def value_problems(self, periods: int | None) -> Iterator[str]:
        yield from super().value_problems(periods)
        yield from _tier_problems(self.start_costs, periods)
        if isinstance(self.initial, UnitState):
            yield from (f"initial {problem}" for problem in number_problems(self.initial, _STATE))
        else:
            yield f"initial must be a UnitState, not {shown(self.initial)}"

    def conflicts(self, in_a_case: bool) -> Iterator[str]:
        """In a case, a unit that can never stop is legal."""
        yield from super().conflicts(in_a_case)
        # A maximum that falls below the minimum in some periods means off.
        if not any(low <= high for _, (low, high) in side_by_side(self.min_mw, self.size_mw)):
            yield from order_problems("min_mw", self.min_mw, "max_mw", self.size_mw)
        limits_mw = {"start": self.start_limit_mw} | ({} if in_a_case else {"stop": self.stop_limit_mw})
        for move, limit_mw in limits_mw.items():
            if in_a_case and min(by_period(self.min_mw, 1)) <= limit_mw:
                continue
            for problem in order_problems("min_mw", self.min_mw, f"{move}_limit_mw", limit_mw):
                yield f"{problem}, so the unit could never {move}"
        for earlier, later in pairwise(self.start_costs):
            if later.after_h <= earlier.after_h:
                yield (
                    f"the start cost after {figure(later.after_h)} h follows the one after "
                    f"{figure(earlier.after_h)} h; hours off must rise from tier to tier"
                )
        if self.max_starts is not None and self.max_starts % 1:
            yield f"max_starts is {figure(self.max_starts)}, but must be a whole number"
        if self.must_stop is not False:
            clashes = (when for when, flags in side_by_side(self.must_run, self.must_stop) if all(flags))
            if (when := next(clashes, None)) is not None:
                yield f"must_run and must_stop both hold{when}"
        if not self.initial.on and self.initial.output_mw > 1e-6:
            yield f"is off before the day, but its initial output is {figure(self.initial.output_mw)} MW"

    def price_problems(self, price_cap: float, price_floor: float) -> Iterator[str]:
        yield from super().price_problems(price_cap, price_floor)
        if self.quadratic_cost:
            what = "with quadratic_cost, the price at max_mw"
            yield from price_limit_problems(what, self.dearest_price, price_cap, price_floor)

    def all_in_costs(self, period_h: float) -> Iterator[tuple[str, float]]:
        fixed = "start, stop and no-load" if self.stop_cost else "start and no-load"
        steps = (each for step in self.steps for each in (step.max_mw, step.price_per_mwh))
        for when, (min_mw, cost, must_stop, *row) in side_by_side(
            self.min_mw, self.no_load_cost_per_h, self.must_stop, *steps
        ):
            # Its fixed costs are spread over no more energy than it will give.
            max_mw, top_mw = 0.0, max(min_mw, self.max_energy_mwh or math.inf)
            for to_mw, price in zip((min(mw, top_mw) for mw in row[::2]), row[1::2], strict=True):
                cost, max_mw = cost + max(0.0, to_mw - max_mw) * price, max(max_mw, to_mw)
            cost += self.quadratic_cost * max_mw**2
            if must_stop or max_mw < min_mw * (1 - 1e-9):
                continue
            what = f"one hour at its full {figure(max_mw)} MW{when}, with"
            if max_mw:
                yield f"{what} its {fixed} costs, costs", (cost + self.cycling_cost) / max_mw
                yield f"{what} its no-load cost, costs", cost / max_mw
            elif cost < 0:
                yield f"{what} its no-load cost, costs", -math.inf

    @property
    def may_be_infeasible(self) -> bool:
        """Any other unit can stay as it is, or stop."""
        is_forced = self.has_daily_limits and bool(self.min_energy_mwh or self.must_run is not False)
        return self.strict_limits or varies(self.min_mw) or varies(self.must_run) or is_forced

    def output_range_mw(self, periods: int) -> tuple[Series, Series]:
        flags = by_period(self.must_run, periods), by_period(self.must_stop, periods)
        rows = zip(*super().output_range_mw(periods), *flags, strict=True)
        ranges = [
            (0.0, 0.0) if stop or high < low * (1 - 1e-9) else (low * run, high)
            for low, high, run, stop in rows
        ]
        return tuple(low for low, _ in ranges), tuple(high for _, high in ranges)

    def why_infeasible(self, periods: int, period_h: float) -> str | None:
        if self.max_starts == 0 and self.min_energy_mwh and not self.initial.on:
            return f"min_energy_mwh is {figure(self.min_energy_mwh)}, but it is off and max_starts is 0"
        return super().why_infeasible(periods, period_h)

    def resolved(self, case: "Case") -> Self:
        unit = self if case.is_electric(self.bus) else replace(self, offers_reserve=False)
        if self.quadratic_cost:
            steps = chords(self, step_width_mw(self, case), case.periods)
            unit = replace(unit, steps=steps, quadratic_cost=0.0)
        unit = as_bound(super(ThermalUnit, unit).resolved(case))._off_below_minimum(case.periods)  # type: ignore[assignment]
        return unit._with_limits_in_reach(case) if unit.has_daily_limits else unit

    def _with_limits_in_reach(self, case: "Case") -> Self:
        low_mw, high_mw = map(list, self.output_range_mw(case.periods))
        if self.strict_limits:
            return self._within_reach(low_mw, high_mw, case.period_h)
        unit = self._with_restarts(by_period(case.available_mw.get(self.name, math.inf), case.periods))
        for t, mw in enumerate(quickest_stop_mw(unit, case.periods, case.period_minutes)):
            low_mw[t] = mw
        return unit._within_reach(low_mw, fullest_output_mw(unit, case), case.period_h)

    def _with_restarts(self, caps_mw: Series) -> Self:
        """The offer with a start more for each outage after which it must run."""
        periods, days = len(caps_mw), []
        runs, low_mw = by_period(self.must_run, periods), by_period(self.min_mw, periods)
        is_out = [not cap_mw or cap_mw < min_mw for cap_mw, min_mw in zip(caps_mw, low_mw, strict=True)]
        for day, limits in self.days(periods):
            spells = (list(own) for out, own in groupby(range(periods)[day], is_out.__getitem__) if not out)
            more = sum(any(runs[t] for t in own) for own in spells if own[0] and is_out[own[0] - 1])
            starts = limits.max_starts
            days.append(limits._replace(max_starts=None if starts is None else starts + more))
        return self._with_limits(days)

    def _off_below_minimum(self, periods: int) -> Self:
        """A maximum below the minimum means off, even for a unit that must run."""
        if not (varies(self.size_mw) or varies(self.min_mw)):
            return self
        limits = zip(by_period(self.min_mw, periods), by_period(self.size_mw, periods), strict=True)
        under = [max_mw < min_mw - 1e-9 * max(1.0, max_mw) for min_mw, max_mw in limits]
        if not any(under):
            return self
        return replace(self, must_stop=tuple(map(max, under, by_period(self.must_stop, periods))))

    def curve_error_per_mwh(self, case: "Case") -> float:
        return self.quadratic_cost * step_width_mw(self, case) if self.quadratic_cost else 0.0

    def capped(self, caps_mw: Series) -> Self:
        if at_most(self.size_mw, caps_mw) == by_period(self.size_mw, len(caps_mw)):
            return self
        stops = zip(by_period(self.must_stop, len(caps_mw)), caps_mw, strict=True)
        must_stop = tuple(stop or cap_mw == 0 for stop, cap_mw in stops)
        return replace(super().capped(caps_mw), must_stop=must_stop, strict_limits=False)

    @property
    def opening_state(self) -> UnitState:
        return self.initial

    def closing_state(self, case: "Case", result: "Result") -> UnitState:
        plan = result.units[self.name].schedule
        on, periods = bool(plan.on[-1]), sum(1 for _ in takewhile(plan.on[-1].__eq__, reversed(plan.on)))
        hours = periods * case.period_h
        if periods == case.periods and self.initial.on == on:
            hours = min(hours + self.initial.hours, LONG_AGO_H)
        return UnitState(on, hours, plan.output_mw[-1])

    def with_opening_state(self, state: object) -> Self:
        return replace(self, initial=state) if isinstance(state, UnitState) else self

    def as_registered(self, entry: "RegisteredUnit") -> Self:
        if not entry.initial_h or entry.initial_h < 0:
            return replace(self, initial=UnitState(False, -(entry.initial_h or -LONG_AGO_H)))
        output_mw = by_period(self.min_mw, 1)[0] if entry.initial_mw is None else entry.initial_mw
        return replace(self, initial=UnitState(True, entry.initial_h, output_mw))

    @property
    def states_its_opening(self) -> bool:
        return self.initial != UnitState()

    def links_days(self, period_h: float) -> bool:
        range_mw = self.peak_mw - min(by_period(self.min_mw, 1))
        return (
            self.cycling_cost > 0
            or self.limits_its_starts
            or max(self.min_up_h, self.min_down_h) > min(period_h, self.initial.hours)
            or min(self.ramp_up_mw_per_h, self.ramp_down_mw_per_h) * period_h < range_mw
            or min(self.start_limit_mw, self.stop_limit_mw) < self.peak_mw
        )

    def ending_in(self, ending: "Ending") -> Self:
        return replace(self, final_on=ending) if isinstance(ending, bool) else self

    def followed_by(self, later: Self, sizes: tuple[int, int]) -> Self:
        if max(by_period(later.min_mw, 1)) > self.start_limit_mw:
            later = replace(later, min_mw=at_most(later.min_mw, (self.start_limit_mw,) * sizes[1]))
        tiers = tuple(
            replace(tier, cost=joined_series(tier.cost, later._start_cost_after(tier.after_h), sizes))
            for tier in self.start_costs or [StartCost(0.0)] * bool(later.start_costs)
        )
        return replace(super().followed_by(later, sizes), start_costs=tiers)

    def _start_cost_after(self, hours: float) -> PerPeriod:
        reached = [tier for tier in self.start_costs if tier.after_h <= hours] or self.start_costs[:1]
        return reached[-1].cost if reached else 0.0

    def in_periods(self, periods: Sequence[int]) -> Self:
        tiers = tuple(in_periods(tier, periods) for tier in self.start_costs)
        return replace(super().in_periods(periods), start_costs=tiers)

    def idle(self, t: int) -> Self:
        initial = UnitState() if self.initial.on else self.initial
        return replace(super().idle(t), must_run=False, initial=initial)

    def with_free_ending(self) -> Self | None:
        run = self.initial.run
        bears_forced_loss = not run.must_run_later if run else bool(self.min_energy_mwh)
        return replace(self, final_on=None) if bears_forced_loss and self.final_on is not None else None

    def make_whole(
        self, profit: float, best_profit: float, best: "Plan", prices: Sequence[float], case: "Case"
    ) -> float:
        return loss_to_pay(self, max(0.0, -profit), max(0.0, -best_profit), best, prices, case)

    @property
    def is_self_committed(self) -> bool:
        return bool(self.initial.run and self.initial.run.self_committed)


def _tier_problems(tiers: Sequence[StartCost], periods: int | None) -> Iterator[str]:
    if not isinstance(tiers, Sequence) or not all(isinstance(tier, StartCost) for tier in tiers):
        yield f"start_costs must be a list of StartCost, not {shown(tiers)}"
    elif len(tiers) > MOST_START_TIERS:
        yield f"has {len(tiers):,} start costs; the limit is {MOST_START_TIERS}"
    else:
        for number, tier in enumerate(tiers, 1):
            costs = series_problems(tier, {"cost": values.COST}, periods)
            for problem in (*costs, *number_problems(tier, {"after_h": values.HOURS})):
                yield f"start tier {number}: {problem}"
