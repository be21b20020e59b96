"""Reservoirs, cyclic stores and imported stores that have no integer decision, as a linear resource."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from market_engine.clearing.arrays import TOLERANCE_MW, Floats, Ints, as_rows
from market_engine.clearing.resources.linear import LinearResource, Variable
from market_engine.clearing.resources.plans import COST, LEVEL, MW, PHASE
from market_engine.clearing.resources.storage import layout as at
from market_engine.clearing.resources.storage.reach import inflows_mwh, reachable_endings
from market_engine.market.kinds import Offer, StorageUnit
from market_engine.market.result import Plan


class LinearStores(LinearResource):
    """A plan's PHASE is what it charges, which its net output does not tell if it also discharges."""

    @staticmethod
    def takes(offer: Offer) -> bool:
        return isinstance(offer, StorageUnit) and offer.is_linear

    @cached_property
    def _days(self) -> Floats:
        return at.laid_out(self.offers, self.periods, self.case.period_h)

    def variables(self) -> tuple[list[Variable], ArrayLike]:
        """The level rises by what is kept of the last, plus charge and inflow, less discharge and spill."""
        figure, inflow_mwh = self._days.transpose(2, 0, 1), inflows_mwh(self.offers, self.case)
        wraps = np.array([unit.chooses_opening_level for unit in self.offers])
        low_mwh, high_mwh = figure[at.MIN_LEVEL].copy(), figure[at.MAX_LEVEL].copy()
        final_mwh = np.array([unit.final_levels_mwh for unit in self.offers])
        final_mwh = np.clip(final_mwh, low_mwh[:, -1:], high_mwh[:, -1:])
        low_mwh[~wraps, -1], high_mwh[~wraps, -1] = final_mwh[~wraps].T
        kept = np.roll(figure[at.KEPT], -1, axis=1)
        given_mwh = inflow_mwh.copy()
        given_mwh[:, 0] += kept[:, -1] * ~wraps * [unit.initial_level_mwh for unit in self.offers]
        kept[:, -1] *= wraps
        moves = [
            Variable(
                name,
                0.0,
                figure[at.MAX_MW + way],
                {MW: sign, COST: figure[at.PRICE + way], PHASE: float(way == at.CHARGE)},
                -figure[at.MWH_PER_MW + way],
                kept_low=True,
            )
            for way, name, sign in ((at.CHARGE, "charge", -1.0), (at.DISCHARGE, "discharge", 1.0))
        ]
        spills = [Variable("spill", 0.0, inflow_mwh, {}, 1.0)] if inflow_mwh.any() else []
        return [*moves, Variable("level", low_mwh, high_mwh, {LEVEL: 1.0}, 1.0, -kept), *spills], given_mwh

    @cached_property
    def _loses_nothing(self) -> np.ndarray:
        """Whether charging and discharging at once changes neither level nor cost, by member and period."""
        figure = self._days.transpose(2, 0, 1)
        is_lossless = figure[at.MWH_PER_MW + at.CHARGE] == -figure[at.MWH_PER_MW + at.DISCHARGE]
        return is_lossless & (figure[at.PRICE + at.CHARGE] == -figure[at.PRICE + at.DISCHARGE])

    def wastes_energy(self, x: Floats) -> bool:
        both_mw = x.reshape(-1, len(self.offers), self.periods)[:2].min(axis=0)
        return bool(((both_mw > TOLERANCE_MW) & ~self._loses_nothing).any())

    def published(self, plans: Floats, members: Ints) -> Iterator[dict[str, Plan]]:
        net_charge_mw = np.maximum(-plans[:, MW], 0.0)
        does_both = (plans[:, PHASE] > net_charge_mw + 1e-9) & ~self._loses_nothing[members]
        charge_mw = as_rows(np.where(does_both, plans[:, PHASE], net_charge_mw))
        rows = zip(super().published(plans, members), as_rows(plans[:, LEVEL]), charge_mw, strict=True)
        for k, (named, level_mwh, own_mw) in enumerate(rows):
            stated_mw = own_mw if does_both[k].any() else None
            yield {
                name: replace(plan, level_mwh=level_mwh, charge_mw=stated_mw) for name, plan in named.items()
            }

    def reachable_endings(self) -> dict[str, tuple[float, float]]:
        return reachable_endings(self.offers, self._days, self.case)

    def why_no_plan(self, member: int) -> str:
        return "no schedule keeps its level within its limits"

    def limit_behind(self, imbalance: str, member: int, plan: Floats, t: int) -> str | None:
        sign, verb = (1, "discharge") if imbalance == "surplus" else (-1, "charge")
        return f"need to {verb}" if sign * plan[MW, t] > 1e-6 else None
