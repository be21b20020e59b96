"""What `explain` needs to know of a thermal unit."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache, partial
from itertools import accumulate, product

import numpy as np

from market_engine.market.kinds.explainers.base import FixedCost, Reason
from market_engine.market.kinds.explainers.plans import (
    HALF_CENT,
    PRICE_TOLERANCE,
    TOLERANCE_MW,
    PlanPeriod,
    dispatch_in,
    redispatched,
    same_price,
)
from market_engine.market.kinds.explainers.steps import StepsExplainer
from market_engine.market.kinds.thermal import ThermalUnit
from market_engine.market.kinds.thermal_limits import LimitsMet
from market_engine.market.kinds.thermal_runs import LONG_AGO_H, MOST_PAID_H, Run, as_bound, must_run
from market_engine.market.reserve_shorthand import SYSTEM_RESERVE, awards_mw
from market_engine.market.reserves import DIRECTIONS
from market_engine.market.result import Plan
from market_engine.market.series import by_period
from market_engine.market.words import (
    fixed,
    listed,
    mw_text,
    number,
    periods_text,
    price_text,
    range_text,
    sentences,
)

_MOST_SPANS = 20
_PROBE_MW = 0.1


class ThermalExplainer(StepsExplainer):
    offered: ThermalUnit
    offer: ThermalUnit
    is_committed = True

    @cached_property
    def fixed_costs(self) -> list[FixedCost]:
        costs = super().fixed_costs
        tiers = [cost for tier in self.offer.start_costs for cost in by_period(tier.cost, 1)]
        if any(tiers):
            costs = [FixedCost("Start cost", tiers, False, replace(self.offer, start_costs=())), *costs]
        return sorted(costs, key=lambda cost: not cost.is_hourly)

    @property
    def is_curved(self) -> bool:
        return bool(self.offered.quadratic_cost)

    @property
    def offers_spinning_reserve(self) -> bool:
        return self.offer.offers_reserve

    def is_running(self, plan: Plan, t: int) -> bool:
        return bool(plan.on[t]) or self._idles_for_free

    @cached_property
    def _idles_for_free(self) -> bool:
        return self.offer.idles_for_free

    # Its day in words

    def opening_text(self) -> str:
        offer, bound, state, limits = self.offered, as_bound(self.offered), self.offered.initial, []
        if bound.initial.hours > state.hours + 1e-6:
            limits.append(
                f"{number(bound.min_up_h - bound.initial.hours)} h of its minimum up time were left"
            )
        if bound.ramp_down_mw_per_h != offer.ramp_down_mw_per_h:
            limits.append(f"it could ramp down by {mw_text(bound.ramp_down_mw_per_h)} an hour")
        if bound.stop_limit_mw != offer.stop_limit_mw:
            limits.append(f"it could stop from {mw_text(bound.stop_limit_mw)}")
        spell = "a long time" if state.hours >= LONG_AGO_H else f"{number(state.hours)} h"
        at = f", at {mw_text(state.output_mw)}" if state.on and state.output_known else ""
        return sentences(
            f"When the day began it had been {'on' if state.on else 'off'} for {spell}{at}.",
            f"A new offer cannot lengthen a run in progress, so {listed(limits)}." if limits else "",
        )

    def ending_text(self) -> str:
        return {None: "", True: "on", False: "off"}[self.offer.final_on]

    def off_text(self) -> str:
        """For the periods in which it would lose money even with no start to pay for."""
        break_even = {}
        for t, must_stop in enumerate(self.series(self.offer.must_stop)):
            ends_mw = [mw for mw in (self.min_mw[t], *(b.to_mw for b in self.bands[t])) if mw > TOLERANCE_MW]
            would_run = self.result.best.on[t] and self.result.lost_opportunity >= HALF_CENT
            if ends_mw and not (must_stop or would_run or self.is_running(self.result.schedule, t)):
                loss = min(
                    -self.period_profit(t, PlanPeriod(1, mw)) / mw / self.case.period_h for mw in ends_mw
                )
                if loss >= HALF_CENT:
                    break_even[t] = self.prices[t] + loss
        if not break_even:
            return ""
        names = [cost.name for cost in self.fixed_costs if not cost.is_hourly] or ["start cost"]
        return (
            f"It is off in {periods_text(break_even)}, where its offer is above the price: before any"
            f" {listed(names, joint='or')}, a period's running breaks even at"
            f" {range_text(break_even.values(), price_text)}."
        )

    def unpaid_loss_text(self) -> str:
        result, why = self.result, []
        if round(result.profit + result.make_whole, 2) >= 0:
            return ""
        if must_run(self.offer) or not (self.offer.initial.run or self.offer.min_energy_mwh):
            return "It must run by its own choice, so its loss earns no make-whole."
        if self.offer.min_energy_mwh:
            why.append("A loss that its own minimum energy forces is not paid.")
        run = self.offer.initial.run or Run()
        if run.terms:
            why.append(
                f"A loss that its opening state forces is paid for the {number(run.paid_h)} h left of the"
                " minimum run that the market started, at no more than the costs and limits offered for the"
                " last period of the day of that start."
            )
            if run.discount_per_h:
                why.append(
                    f"Those count for {fixed(run.discount_per_h)} an hour less, since the run's earlier"
                    " periods were cheaper, or since its owner was also buying and no other seller was as"
                    " dear."
                )
        elif self.offer.initial.on and self.offer.initial.run:
            why.append(
                "A loss that its opening state forces is paid only within a minimum run that the market"
                f" started, for at most {number(MOST_PAID_H)} h from the start. That time is over, or the run"
                " began by its own choice, or in a state that its offer or the register stated."
            )
        if run.self_committed:
            why.append("Its own offer would have kept it on all day, so running was its choice.")
        if run.must_run_later:
            why.append("It must run after the day, so it ends the day on by its own choice.")
        return sentences(
            f"Of its loss of {fixed(-result.profit)}, its make-whole is {fixed(result.make_whole)}.", *why
        )

    # Which limits bind

    def limits_at(self, plan: Plan, t: int) -> Iterator[Reason]:
        """First what keeps it on in a period that loses money, or off in one that would pay."""
        met = _limits_met(self, plan)
        gain = self.period_profit(t, self.best_on(t)) - self.period_profit(t, self.best_off(t))
        if abs(gain) >= 1e-6 and (gain > 0) != plan.on[t] and (label := met.commitment(t)):
            what = self._limit_text(label)
            if label.startswith("minimum") and (carried_h := met.spell_before(t)[1]):
                what += f", begun {number(carried_h)} h before the day,"
            yield Reason(label, f"{what} keeps it {'on' if plan.on[t] else 'off'}")
        elif abs(gain) >= 1e-6 and (gain > 0) != plan.on[t] and (label := met.daily_limit(t, gain > 0)):
            yield Reason(label, f"{self.daily_limit_text(label, t)} keeps it {'on' if plan.on[t] else 'off'}")
        yield from super().limits_at(plan, t)

    def linking_limits_at(self, plan: Plan, t: int) -> Iterator[Reason]:
        linking = ("ramp up", "ramp down", "start limit", "stop limit")
        return (limit for limit in self.limits_at(plan, t) if limit.label in linking)

    def _ramp_limits(self, plan: Plan, t: int, upward: bool) -> Iterator[Reason]:
        met = _limits_met(self, plan)
        for label in met.from_above(t) if upward else met.from_below(t):
            if upward:
                effect = "makes it fall early" if label == "ramp down" else "holds it down"
            else:
                effect = "makes it rise early" if label == "ramp up" else "holds it up"
            yield Reason(label, f"{self._limit_text(label)} {effect}")

    def _limit_text(self, label: str) -> str:
        offer = self.offer
        return {
            "ramp up": f"ramp up of {mw_text(offer.ramp_up_mw_per_h)} an hour",
            "ramp down": f"ramp down of {mw_text(offer.ramp_down_mw_per_h)} an hour",
            "start limit": f"start limit of {mw_text(offer.start_limit_mw)}",
            "stop limit": f"stop limit of {mw_text(offer.stop_limit_mw)}",
            "minimum up time": f"minimum up time of {number(offer.min_up_h)} h",
            "minimum down time": f"minimum down time of {number(offer.min_down_h)} h",
            "must run": "must-run flag",
            "must stop": "must-stop flag",
            "look-ahead": "schedule for the hours after the day",
        }[label]

    # How it sets a price

    def tie_reason(self, first: Plan, second: Plan, periods: Sequence[int]) -> Reason | None:
        if len(periods) == 1:
            return None
        return self.energy_tie(first, second, periods) or Reason(
            "ramp", "a ramp that ties this period to others"
        )

    def fractional_reason(self, t: int) -> Reason | None:
        max_mw, hourly = self.max_mw[t], [cost.name for cost in self.fixed_costs if cost.is_hourly]
        for (lump, names), (_, prices) in product(self._switching_costs.items(), self.steps):
            per_h = self.hourly_cost(t) + lump / self.case.period_h
            if per_h and max_mw > 0 and same_price(prices[t] + per_h / max_mw, self.prices[t]):
                paid = [*(hourly if self.hourly_cost(t) else ()), *names]
                return Reason(
                    (names or hourly)[0],
                    f"its step at {price_text(prices[t])}, and its"
                    f" {listed([name.removesuffix(' cost') for name in paid])} cost of {number(per_h)}"
                    f" an hour spread over its maximum of {mw_text(max_mw)}",
                )
        return None

    def nearby_plans(self, plan: Plan, t: int) -> Iterator[Plan]:
        """Move a ramp by a little, or switch a spell on or off, where the prices just pay for that."""
        has_ramps = min(self.offer.ramp_up_mw_per_h, self.offer.ramp_down_mw_per_h) < math.inf
        for sign in (-1, 1) if has_ramps else ():
            gains, rooms_mw = _marginal_gains(self, plan, sign)
            for periods in _spans(gains, t, 0.0, PRICE_TOLERANCE * abs(self.prices[t]) + 1e-7):
                by_mw = sign * min(1.0, *rooms_mw[periods])
                yield redispatched(plan, {s: self._moved(plan, s, by_mw) for s in periods})
        if not self.is_held:
            gains = _running_gains(self, plan, plan.on[t])
            switched = self.best_off if plan.on[t] else self.best_on
            for cost in sorted({a - b for a, b in product(self._switching_costs, repeat=2)}):
                for periods in _spans(gains, t, cost, 1e-4 + 1e-5 * abs(cost)):
                    yield redispatched(plan, {s: switched(s) for s in periods})

    @cached_property
    def _switching_costs(self) -> dict[float, list[str]]:
        """Each sum that a start, a stop, both or neither can cost, with the names of its parts."""
        sums: dict[float, list[str]] = {0.0: []}
        for cost in (cost for cost in self.fixed_costs if not cost.is_hourly):
            for (total, names), amount in product(list(sums.items()), dict.fromkeys(cost.amounts)):
                sums.setdefault(total + amount, [*names, cost.name])
        return sums

    def _moved(self, plan: Plan, t: int, by_mw: float) -> PlanPeriod:
        mw = plan.output_mw[t] + by_mw
        return self.best_at(t, mw) if self.products else dispatch_in(plan, t)._replace(on=1, output_mw=mw)

    # Its best dispatch in one period, ramps aside

    def best_off(self, t: int) -> PlanPeriod:
        room_mw = (
            0.0 if self.series(self.offer.must_stop)[t] else min(self.max_mw[t], self.offer.start_limit_mw)
        )
        return PlanPeriod(0, 0.0, self._best_awards(t, "up", room_mw, offline=True))

    def best_on(self, t: int) -> PlanPeriod:
        low_mw, high_mw = self.min_mw[t], self.max_mw[t]
        if self.products:  # The best output is where a step ends, or the room for a product does.
            up, down = (self._best_awards(t, way, high_mw - low_mw).values() for way in DIRECTIONS)
            corners_mw = [*accumulate(down, initial=low_mw), *(band.to_mw for band in self.bands[t])]
            corners_mw += (high_mw - mw for mw in accumulate(up))
            return max((self.best_at(t, mw) for mw in corners_mw), key=partial(self.period_profit, t))
        reserve_price = self.day.prices.reserve[t] if self.offer.offers_reserve else 0.0
        paying = [band.to_mw for band in self.bands[t] if band.price_per_mwh < self.prices[t] - reserve_price]
        mw = max(paying, default=low_mw)
        return PlanPeriod(1, mw, {SYSTEM_RESERVE.name: high_mw - mw} if reserve_price else {})

    def best_at(self, t: int, mw: float) -> PlanPeriod:
        """On at this output, with the products that pay best for the room left."""
        up = self._best_awards(t, "up", self.max_mw[t] - mw)
        return PlanPeriod(1, mw, up | self._best_awards(t, "down", mw - self.min_mw[t]))

    def _best_awards(self, t: int, direction: str, room_mw: float, offline: bool = False) -> dict[str, float]:
        awards = {}
        for name, offered in sorted(self.products.items(), key=lambda pair: -pair[1].margin_per_mwh(t)):
            may_hold = offered.product.direction == direction and (offered.product.offline or not offline)
            if may_hold and offered.margin_per_mwh(t) > 0:
                awards[name] = max(0.0, min(offered.max_mw[t], room_mw))
                room_mw -= awards[name]
        return awards


@lru_cache(maxsize=16)
def _limits_met(unit: ThermalExplainer, plan: Plan) -> LimitsMet:
    sharing = [mw for name, mw in awards_mw(plan).items() if unit.reserves[name].product.shares_ramp]
    held_mw = [unit.held_mw(plan, t, "up") for t in range(unit.case.periods)]
    spinning_mw = list(map(sum, zip(*sharing, strict=True)))
    return LimitsMet(unit.offer, unit.case.period_minutes, plan.on, plan.output_mw, held_mw, spinning_mw)


@lru_cache(maxsize=4096)
def _running_gains(unit: ThermalExplainer, plan: Plan, on: int) -> np.ndarray:
    """What being on gains over being off, in the periods that the plan has in the state `on`. Else NaN."""

    def gain(t: int) -> float:
        when_off = unit.period_profit(t, unit.best_off(t)) if unit.products else 0.0
        return unit.period_profit(t, dispatch_in(plan, t) if on else unit.best_on(t)) - when_off

    return np.array([gain(t) if state == on else math.nan for t, state in enumerate(plan.on)])


@lru_cache(maxsize=4096)
def _marginal_gains(unit: ThermalExplainer, plan: Plan, sign: int) -> np.ndarray:
    """By period: the gain per MWh of output on the step above (`sign` 1) or below, and its MW left."""
    found = np.full((2, len(plan.on)), math.nan)
    for t, mw in enumerate(plan.output_mw):
        if unit.is_running(plan, t) and (
            band := unit.next_band(t, mw) if sign > 0 else unit.last_band(t, mw)
        ):
            gain = unit.prices[t] - band.price_per_mwh
            room_mw = band.to_mw - mw if sign > 0 else mw - band.from_mw
            if unit.products:  # The move takes room from them, or gives it.
                room_mw = min(room_mw, _PROBE_MW)
                before, after = (
                    unit.period_profit(t, unit.best_at(t, mw + by)) for by in (0, sign * room_mw)
                )
                gain = (after - before) / (sign * room_mw) / unit.case.period_h
            found[:, t] = gain, room_mw
    return found


def _spans(values: np.ndarray, t: int, total: float, slack: float) -> list[range]:
    """The shortest runs of periods round `t` whose values add up to the total. NaN ends a run."""
    before, from_here = np.cumsum([0.0, *values[:t][::-1]]), np.cumsum(values[t:])
    found = np.argwhere(abs(before[:, None] + from_here - total) <= slack)
    shortest = found[np.argsort(found.sum(axis=1), kind="stable")[:_MOST_SPANS]]
    return [range(t - back, t + ahead + 1) for back, ahead in shortest.tolist()]
