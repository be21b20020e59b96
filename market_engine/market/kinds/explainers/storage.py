"""What `explain` needs to know of a storage unit."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate
from operator import mul

from market_engine.market.kinds.explainers.base import Explainer, Reason, figure_if_constant
from market_engine.market.kinds.explainers.plans import (
    TOLERANCE_MW,
    dispatch_in,
    reaches,
    redispatched,
    same_price,
)
from market_engine.market.kinds.storage import StorageUnit
from market_engine.market.result import Plan
from market_engine.market.words import mwh_text, number, sentences


class StorageExplainer(Explainer):
    offer: StorageUnit
    names_every_limit = True
    noun = "a storage unit"

    def terms_text(self) -> str:
        offer, series = self.offer, self.series
        round_trip = min(series(offer.charge_efficiency)) * min(series(offer.discharge_efficiency))
        opening_mwh = (
            (self.result.level_mwh or ())[-1] if offer.chooses_opening_level else offer.initial_level_mwh
        )
        inflow_mwh = sum(series(offer.inflow_mw)) * self.case.period_h
        return sentences(
            f"It holds up to {mwh_text(max(series(offer.max_level_mwh)))}, began the day with"
            f" {mwh_text(opening_mwh)}, and gives back"
            f" {number(100 * round_trip)}% of what it takes.",
            f"Its inflow is {mwh_text(inflow_mwh)}." if inflow_mwh else "",
            "It ends where it began." if offer.cyclic else "",
        )

    def ending_text(self) -> str:
        return f"with {mwh_text(self.offer.final_levels_mwh[0])}"

    def limits_at(self, plan: Plan, t: int) -> Iterator[Reason]:
        """Only for its schedule, whose levels are published."""
        offer, mw, level_mwh = self.offer, plan.output_mw[t], (self.result.level_mwh or ())[t]
        charge_mw, discharge_mw = self.series(offer.max_charge_mw), self.series(offer.max_discharge_mw)
        for verb, rate_mw, most_mw in (("charge", -mw, charge_mw), ("discharge", mw, discharge_mw)):
            if rate_mw > TOLERANCE_MW and reaches(rate_mw, most_mw[t]):
                yield Reason(f"{verb} rate", f"{verb} rate{figure_if_constant(most_mw)} is reached")
        for direction, rate_mw, most_mw in (("up", mw, discharge_mw), ("down", -mw, charge_mw)):
            held_mw = self.held_mw(plan, t, direction)
            if held_mw > TOLERANCE_MW and reaches(rate_mw + held_mw, most_mw[t]):
                yield Reason("reserve", f"{direction} reserve takes up the rest of its rate")
        is_at_final_level = any(abs(level_mwh - end) <= TOLERANCE_MW for end in offer.final_levels_mwh)
        if reaches(level_mwh, self.series(offer.max_level_mwh)[t]):
            yield Reason("full", "store is full")
        elif reaches(self.series(offer.min_level_mwh)[t], level_mwh):
            yield Reason("empty", "store is at its lowest level")
        elif t + 1 == self.case.periods and is_at_final_level and not offer.chooses_opening_level:
            is_chosen = self.case.look_ahead and not offer.cyclic
            why = "is kept for the hours after the day" if is_chosen else "must be met"
            yield Reason("final level", f"final level of {mwh_text(level_mwh)} {why}")

    def tie_reason(self, first: Plan, second: Plan, periods: Sequence[int]) -> Reason | None:
        if len(periods) == 1 and not self.products:
            return None
        if any(abs(first.output_mw[t] - second.output_mw[t]) > TOLERANCE_MW for t in periods):
            return Reason("storage", "energy stored between periods")
        return Reason("other reserve", "what it gives up to hold it")

    def nearby_plans(self, plan: Plan, t: int) -> Iterator[Plan]:
        """Shift a little energy between period `t` and another in which it is worth as much."""
        kept = list(accumulate((max(1 - loss, 0.1) for loss in self.series(self.offer.loss_per_period)), mul))
        for by_mw in (-1.0, 1.0, -0.01, 0.01):
            draw, gain = self._marginal_draw_and_gain(plan, t, by_mw)
            for other in range(self.case.periods):
                other_draw, other_gain = self._marginal_draw_and_gain(plan, other, -by_mw)
                ratio = draw / other_draw * kept[other] / max(kept[t], 1e-100)
                if other != t and same_price(gain, ratio * other_gain):
                    moved = {
                        s: dispatch_in(plan, s)._replace(on=1, output_mw=plan.output_mw[s] + mw)
                        for s, mw in ((t, by_mw), (other, -by_mw * ratio))
                    }
                    # What is drawn in the one period is made up in the other.
                    drawn_mwh = by_mw * draw * self.case.period_h / max(kept[t], 1e-100)
                    level_mwh = plan.level_mwh and tuple(
                        mwh - drawn_mwh * kept[s] * ((s >= t) - (s >= other))
                        for s, mwh in enumerate(plan.level_mwh)
                    )
                    yield replace(redispatched(plan, moved), level_mwh=level_mwh)

    def _marginal_draw_and_gain(self, plan: Plan, t: int, by_mw: float) -> tuple[float, float]:
        """What one more MW of output draws from the store, and what it earns."""
        offer, series, price = self.offer, self.series, self.prices[t]
        if plan.output_mw[t] + by_mw * TOLERANCE_MW > 0:
            return 1 / series(offer.discharge_efficiency)[t], price - series(offer.discharge_cost_per_mwh)[t]
        return series(offer.charge_efficiency)[t], price + series(offer.charge_cost_per_mwh)[t]
