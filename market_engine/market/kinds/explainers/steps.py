"""What `explain` needs to know of an offer that is price steps between a minimum and a maximum."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from market_engine.market.kinds.daily_limits import DailyLimitedOffer, energy_limit_met
from market_engine.market.kinds.explainers.base import Band, Explainer, Reason, figure_if_constant
from market_engine.market.kinds.explainers.plans import (
    LOOSE_PRICE_TOLERANCE,
    TOLERANCE_MW,
    PlanPeriod,
    dispatch_in,
    reaches,
    same_price,
)
from market_engine.market.result import Plan
from market_engine.market.series import Series
from market_engine.market.words import listed, mwh_text, number, price_text, range_text, sentences


class StepsExplainer(Explainer):
    """For a demand bid, or a profiled unit, which is a single step."""

    names_every_limit = True

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.has_daily_limits = isinstance(self.offer, DailyLimitedOffer) and self.offer.has_daily_limits
        self.needs_solver = self.is_committed or self.has_daily_limits

    @property
    def noun(self) -> str:
        return f"a {self.offer.kind} {'bid' if self.offer.is_buyer else 'unit'}"

    @cached_property
    def steps(self) -> list[tuple[Series, Series]]:
        """Where each step ends, and its price."""
        steps = getattr(self.offer, "steps", [self.offer])
        return [(self.series(step.max_mw), self.series(step.price_per_mwh)) for step in steps]

    @cached_property
    def min_mw(self) -> Series:
        return self.series(getattr(self.offer, "min_mw", 0.0))

    @property
    def max_mw(self) -> Series:
        return self.steps[-1][0]

    @cached_property
    def bands(self) -> list[list[Band]]:
        bands: list[list[Band]] = [[] for _ in self.prices]
        for ends_mw, prices in self.steps:
            for t, own in enumerate(bands):
                from_mw = own[-1].to_mw if own else self.min_mw[t]
                if ends_mw[t] > from_mw + TOLERANCE_MW:
                    own.append(Band(from_mw, ends_mw[t], prices[t]))
        return bands

    def periods_near_a_step(self) -> Iterable[int]:
        offered, prices = np.array([prices for _, prices in self.steps]), np.array(self.prices)
        is_near = abs(offered - prices) <= LOOSE_PRICE_TOLERANCE * (1 + 2 * abs(prices))
        return map(int, np.flatnonzero(is_near.any(axis=0)))

    def terms_text(self) -> str:
        size = range_text((min(self.min_mw), max(self.max_mw)))
        at = range_text([price for _, prices in self.steps for price in prices], price_text)
        costs = [
            f"a {cost.name} of {range_text(cost.amounts, number)}{' an hour' if cost.is_hourly else ''}"
            for cost in self.fixed_costs
        ]
        return sentences(
            f"It {'bids for' if self.offer.is_buyer else 'offers'} {size} MW at {at} per MWh"
            f"{' along a curve' if self.is_curved else ''}{f', with {listed(costs)}' if costs else ''}.",
            *(self._daily_terms() if isinstance(self.offer, DailyLimitedOffer) else ()),
        )

    def _daily_terms(self) -> Iterator[str]:
        offered, cleared = self.offered.daily_limits[0], self.offer.daily_limits[0]
        if offered.limits_anything:
            yield f"Its day is limited by {offered.text}."
        if cleared != offered:
            yield f"Its availability or its opening state left it with {cleared.text or 'no such limit'}."

    def daily_limit_text(self, label: str, t: int) -> str:
        _, least_mwh, most_mwh, starts = self.offer.day_of(t, self.case.periods)[1]
        if label == "maximum starts":
            return f"limit of {number(starts)} {'start' if starts == 1 else 'starts'} in the day"
        return f"{label} of {mwh_text(least_mwh if label == 'minimum energy' else most_mwh)} in the day"

    def _energy_limits(self, plan: Plan, t: int, upward: bool) -> Iterator[Reason]:
        if self.has_daily_limits and (
            label := energy_limit_met(self.offer, plan.output_mw, self.case.period_h, t, upward)
        ):
            yield Reason(label, f"{self.daily_limit_text(label, t)} holds it {'down' if upward else 'up'}")

    def tie_reason(self, first: Plan, second: Plan, periods: Sequence[int]) -> Reason | None:
        return self.energy_tie(first, second, periods) or super().tie_reason(first, second, periods)

    def energy_tie(self, first: Plan, second: Plan, periods: Sequence[int]) -> Reason | None:
        """Where two plans spend the same limited energy in different periods."""
        for upward in (True, False) if len(periods) > 1 else ():
            met = [
                limit for plan in (first, second) for limit in self._energy_limits(plan, periods[0], upward)
            ]
            if len(met) == 2:
                text = self.daily_limit_text(met[0].label, periods[0])
                return Reason(met[0].label, f"its {text}, which it could as well spend in another period")
        return None

    def hourly_cost(self, t: int) -> float:
        return sum(cost.amounts[t] for cost in self.fixed_costs if cost.is_hourly)

    def period_profit(self, t: int, dispatch: PlanPeriod) -> float:
        """What a seller makes in one period, before the cost of any start or stop."""
        on, mw, awards_mw = dispatch
        cost, from_mw = self.hourly_cost(t) * on, 0.0
        for ends_mw, prices in self.steps:
            cost += prices[t] * max(0.0, min(mw, ends_mw[t]) - from_mw)
            from_mw = ends_mw[t]
        reserve = sum(held * self.reserves[name].margin_per_mwh(t) for name, held in awards_mw.items())
        return (mw * self.prices[t] + reserve - cost) * self.case.period_h

    def earns_the_same(self, first: Plan, second: Plan, t: int) -> bool:
        one, other = (self.period_profit(t, dispatch_in(plan, t)) for plan in (first, second))
        return not self.offer.is_buyer and abs(one - other) < 1e-4

    def limits_at(self, plan: Plan, t: int) -> Iterator[Reason]:
        """Only those past which the price would take it."""

        def gain(band: Band | None) -> float:
            if not band or same_price(self.prices[t], band.price_per_mwh):
                return 0.0
            return (self.prices[t] - band.price_per_mwh) * (-1 if self.offer.is_buyer else 1)

        if self.is_running(plan, t):
            mw = abs(plan.output_mw[t])
            above, below = self.next_band(t, mw), self.last_band(t, mw)
            if gain(above or below) > 0:
                yield from self._upper_limits(plan, t, mw)
            elif gain(below or above) < 0:
                yield from self._lower_limits(plan, t, mw)

    def _upper_limits(self, plan: Plan, t: int, mw: float) -> Iterator[Reason]:
        if reaches(mw, self.max_mw[t]):
            yield Reason("maximum", f"maximum{figure_if_constant(self.max_mw)} holds it down")
            return
        if reaches(mw + self.held_mw(plan, t, "up"), self.max_mw[t]):
            yield Reason("reserve", "reserve takes up the rest of its capacity")
        yield from self._ramp_limits(plan, t, upward=True)
        yield from self._energy_limits(plan, t, upward=True)

    def _lower_limits(self, plan: Plan, t: int, mw: float) -> Iterator[Reason]:
        if reaches(self.min_mw[t], mw):
            if self.min_mw[t]:
                yield Reason("minimum", f"minimum{figure_if_constant(self.min_mw)} holds it up")
        elif reaches(self.min_mw[t] + self.held_mw(plan, t, "down"), mw):
            yield Reason("down reserve", "down reserve holds it above its minimum")
        else:
            yield from self._ramp_limits(plan, t, upward=False)
            yield from self._energy_limits(plan, t, upward=False)

    def _ramp_limits(self, plan: Plan, t: int, upward: bool) -> Iterator[Reason]:
        return iter(())
