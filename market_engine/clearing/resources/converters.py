"""Converters with ramps, as a linear resource. Those without are mere steps."""

import numpy as np
from numpy.typing import ArrayLike

from market_engine.clearing.arrays import table
from market_engine.clearing.resources.linear import LinearResource, Variable
from market_engine.clearing.resources.plans import COST, MW
from market_engine.market.kinds import Converter, Offer


class RampedConverters(LinearResource):
    @staticmethod
    def takes(offer: Offer) -> bool:
        return isinstance(offer, Converter) and offer.has_ramps

    def variables(self) -> tuple[list[Variable], ArrayLike]:
        """Each period's flow is the last one's plus its rise."""
        low_mw, high_mw, price, up, down = (
            table([getattr(offer, name) for offer in self.offers], self.periods)
            for name in ("min_mw", "max_mw", "price_per_mwh", "ramp_up_mw_per_h", "ramp_down_mw_per_h")
        )
        is_open = [offer.initial_flow_mw is None for offer in self.offers]
        up[is_open, 0] = down[is_open, 0] = np.inf
        before_mw = np.zeros(low_mw.shape)
        before_mw[:, 0] = [offer.initial_flow_mw or 0.0 for offer in self.offers]
        goes_on = np.arange(self.periods) < self.periods - 1
        return [
            Variable("flow", low_mw, high_mw, {MW: -1.0, COST: price}, 1.0, -1.0 * goes_on),
            Variable("rise", -down * self.case.period_h, up * self.case.period_h, {}, -1.0),
        ], before_mw

    def why_no_plan(self, member: int) -> str:
        return "its ramps cannot keep its flow within its limits"
