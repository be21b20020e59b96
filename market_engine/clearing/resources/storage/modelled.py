"""Stores with inflow or a cyclic level that must also choose a direction, such as pumped hydro."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from market_engine.clearing.arrays import Flags, Floats, Ints, as_rows
from market_engine.clearing.deadline import Deadline
from market_engine.clearing.resources.plans import PHASE
from market_engine.clearing.resources.storage.fleet import StorageFleet
from market_engine.clearing.resources.storage.reach import inflows_mwh, reachable_endings
from market_engine.market.kinds import Offer, StorageUnit
from market_engine.market.result import Plan

if TYPE_CHECKING:
    from market_engine.clearing.solver.formulation import Part


class ModelledStores(StorageFleet):
    """The compiled kernel knows neither, so each responds by its model, which seldom has to branch.

    A plan's PHASE is its level, which its output does not tell where it spills or chooses its opening.
    """

    @staticmethod
    def takes(offer: Offer) -> bool:
        return isinstance(offer, StorageUnit) and offer.states_its_levels and not offer.is_linear

    @cached_property
    def is_plain(self) -> Flags:
        return np.zeros(len(self.offers), dtype=bool)

    def prepare(self, on_compiling: Callable[[], None]) -> None:
        pass

    @cached_property
    def _responses(self) -> Any:
        from market_engine.clearing.resources.modelled import ModelledResponses

        return ModelledResponses(self, Deadline(math.inf))

    def best_response(self, prices: Floats, members: Ints, status: Ints) -> Floats:
        return self._responses(prices, members, status)

    def unproved_profit(self, prices: Floats, members: Ints, status: Ints, profits: Floats) -> Floats:
        return np.zeros(len(members))

    def reachable_endings(self) -> dict[str, tuple[float, float]]:
        return reachable_endings(self.offers, self.days, self.case)

    def representatives(self, members: Ints, count: Floats) -> tuple[Ints, Floats]:
        return np.arange(len(members)), count

    def formulate(self, part: "Part", member: int, status: Ints, relaxed: bool = False) -> None:
        from market_engine.clearing.resources.storage.model import formulate_storage

        unit = self.offers[member]
        levels_mwh = None if unit.chooses_opening_level else tuple(self._levels_mwh[member].tolist())
        figures = self.days[member], levels_mwh, status, self._products, self._reserves[member], relaxed
        levels = formulate_storage(part, *figures, inflows_mwh([unit], self.case)[0].tolist())
        for t, level in enumerate(levels):
            part.report(PHASE, t, [(level, 1)])

    def published(self, plans: Floats, members: Ints) -> Iterator[dict[str, Plan]]:
        for named, level_mwh in zip(super().published(plans, members), as_rows(plans[:, PHASE]), strict=True):
            yield {name: replace(plan, level_mwh=level_mwh) for name, plan in named.items()}
