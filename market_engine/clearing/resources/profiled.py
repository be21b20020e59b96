"""Profiled units with energy limits, as a linear resource. Those without are mere steps."""

import numpy as np
from numpy.typing import ArrayLike

from market_engine.clearing.arrays import TOLERANCE_MW, Floats, Ints, table
from market_engine.clearing.resources.linear import LinearResource, Variable
from market_engine.clearing.resources.plans import COST, MW
from market_engine.market.kinds import Offer, ProfiledUnit
from market_engine.market.kinds.daily_limits import energy_limit_met
from market_engine.market.series import by_period


class EnergyLimitedUnits(LinearResource):
    @staticmethod
    def takes(offer: Offer) -> bool:
        return isinstance(offer, ProfiledUnit) and offer.has_daily_limits and offer.is_linear

    def _table(self, field: str) -> Floats:
        return table([getattr(offer, field) for offer in self.offers], self.periods)

    def variables(self) -> tuple[list[Variable], ArrayLike]:
        """The day's energy so far rises by each period's output, and is limited in the day's last period."""
        low_mw, high_mw, price = map(self._table, ("min_mw", "max_mw", "price_per_mwh"))
        least_mwh, most_mwh, goes_on = (np.full(price.shape, figure) for figure in (0.0, np.inf, 1.0))
        for member, offer in enumerate(self.offers):
            for day, limits in offer.days(self.periods):
                last = member, day.stop - 1
                least_mwh[last], goes_on[last] = limits.min_energy_mwh, 0.0
                most_mwh[last] = np.inf if limits.max_energy_mwh is None else limits.max_energy_mwh
        return [
            Variable("output", low_mw, high_mw, {MW: 1.0, COST: price}, -self.case.period_h),
            Variable("energy", least_mwh, most_mwh, {}, 1.0, -goes_on),
        ], 0.0

    def dearest_steps(self, plans: Floats, members: Ints) -> Floats:
        prices = np.where(plans[:, MW] > TOLERANCE_MW, self._table("price_per_mwh")[members], -np.inf)
        return prices.max(axis=0, initial=-np.inf)

    def merit_order(self) -> tuple[Floats, Floats, Floats]:
        low_mw = self._table("min_mw")
        return low_mw, self._table("max_mw") - low_mw, self._table("price_per_mwh")

    def limit_behind(self, imbalance: str, member: int, plan: Floats, t: int) -> str | None:
        offer, is_surplus = self.offers[member], imbalance == "surplus"
        end_mw = by_period(offer.min_mw if is_surplus else offer.max_mw, self.periods)[t]
        if abs(plan[MW, t] - end_mw) <= TOLERANCE_MW:
            return "minimum output" if is_surplus and end_mw else None
        return energy_limit_met(offer, plan[MW].tolist(), self.case.period_h, t, upward=not is_surplus)
