"""What `explain` needs to know of a converter. Its plans' output is minus its flow."""

from collections.abc import Iterator

from market_engine.market.kinds.converter import Converter
from market_engine.market.kinds.explainers.base import Explainer, Reason, figure_if_constant
from market_engine.market.kinds.explainers.plans import TOLERANCE_MW, reaches, same_price
from market_engine.market.names import OPERATOR
from market_engine.market.result import Plan
from market_engine.market.words import listed, number, periods_text, price_text, range_text


class ConverterExplainer(Explainer):
    offer: Converter
    names_every_limit = True

    @property
    def needs_solver(self) -> bool:  # type: ignore[override]
        return self.offer.has_ramps

    @property
    def noun(self) -> str:
        return "one direction of a link" if self.offer.participant == OPERATOR else "a converter"

    def terms_text(self) -> str:
        offer, series = self.offer, self.series
        ratios = [f"{range_text(series(by), _ratio)} MW at bus {bus}" for bus, by in offer.gives.items()]
        return (
            f"It takes {range_text((*series(offer.min_mw), *series(offer.max_mw)))} MW, at a cost of"
            f" {range_text(series(offer.price_per_mwh), price_text)} per MWh, and for each MW gives"
            f" {listed(ratios)}."
        )

    def off_text(self) -> str:
        most_mw, output_mw = self.series(self.offer.max_mw), self.result.output_mw
        losing = [t for t, mw in enumerate(output_mw) if self._margin(t) < 0 and not reaches(-mw, most_mw[t])]
        return f"In {periods_text(losing)} more flow would cost more than it gives." if losing else ""

    def limits_at(self, plan: Plan, t: int) -> Iterator[Reason]:
        least_mw, most_mw = self.series(self.offer.min_mw), self.series(self.offer.max_mw)
        flow_mw, margin = -plan.output_mw[t], self._margin(t)
        if margin > 0 and reaches(flow_mw, most_mw[t]):
            yield Reason("maximum", f"maximum{figure_if_constant(most_mw)} holds it down")
        elif margin < 0 and reaches(least_mw[t], flow_mw):
            if least_mw[t]:
                yield Reason("minimum", f"minimum{figure_if_constant(least_mw)} holds it up")
        elif margin and self.offer.has_ramps:
            yield Reason("ramp", "ramps hold it")

    def link_text(self, t: int) -> str:
        if self._margin(t) or abs(self.result.output_mw[t]) <= TOLERANCE_MW:
            return ""
        return (
            f"ties prices together: a MWh there at {price_text(self.bus_prices[t])}, with its own cost of"
            f" {price_text(self.series(self.offer.price_per_mwh)[t])}, earns it just"
            f" {self.deductions_text([t])}."
        )

    def _margin(self, t: int) -> float:
        """What one more MWh of flow would gain."""
        cost = self.bus_prices[t] + self.series(self.offer.price_per_mwh)[t]
        earned = self.bus_prices[t] - self.prices[t]
        return 0.0 if same_price(earned, cost) else earned - cost


def _ratio(ratio: float) -> str:
    return number(ratio, 4)
