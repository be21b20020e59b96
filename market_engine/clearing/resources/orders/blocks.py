"""Families of block orders as a resource. A plan has one leg for each block, at one ratio all day."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np

from market_engine.clearing.arrays import TOLERANCE_MW, Floats, Ints, as_rows, totals
from market_engine.clearing.commodities import Commodities
from market_engine.clearing.deadline import Deadline
from market_engine.clearing.resources.base import Resource
from market_engine.clearing.resources.plans import COST, FREE, LEVEL, MW, OFF, ON
from market_engine.clearing.resources.steps import order_steps
from market_engine.market.case import Case
from market_engine.market.kinds import Offer, Order
from market_engine.market.orders import block_families, max_ratio, with_descendants
from market_engine.market.result import Plan

if TYPE_CHECKING:
    from market_engine.clearing.resources.modelled import ModelledResponses
    from market_engine.clearing.solver.formulation import Part


class BlockFamilies(Resource):
    """The block families of one size. Each block's acceptance is stored as a decision of period 0.

    A block with no minimum ratio has nothing to decide, and counts as accepted.
    """

    def __init__(self, families: Sequence[tuple[Order, ...]], case: Case, commodities: Commodities) -> None:
        super().__init__([family[0] for family in families], case, commodities)
        self.families = families
        blocks, shape = [block for family in families for block in family], (len(families), len(families[0]))
        self.commodities = np.reshape([commodities.grid.bus(block.bus) for block in blocks], shape)
        each = [order_steps(block, 0, case.periods) for block in blocks]
        self._mw = np.reshape([totals(rows.cell, rows.width_mw, case.periods) for rows in each], (*shape, -1))
        self._cost = np.reshape([(rows.width_mw * rows.price).sum() for rows in each], shape)
        self._min_ratio = np.reshape([float(block.min_ratio) for block in blocks], shape)
        self._max_ratio = np.reshape([max_ratio(block, case.servable_mw) for block in blocks], shape)
        self.status = np.full((*shape, case.periods), OFF, dtype=np.int8)
        self.status[:, :, 0] = np.where(self._min_ratio > 0, FREE, ON)

    def names(self, member: int) -> Sequence[str]:
        return [block.name for block in self.families[member]]

    @staticmethod
    def takes(offer: Offer) -> bool:
        return isinstance(offer, Order) and offer.type == "block"

    @classmethod
    def holding(cls, offers: Sequence[Order], case: Case, commodities: Commodities) -> list[Resource]:
        """One resource for each size of family."""
        families = sorted(block_families(offers), key=len)
        return [cls(list(alike), case, commodities) for _, alike in groupby(families, len)]

    def best_response(self, prices: Floats, members: Ints, status: Ints) -> Floats:
        if self._mw.shape[1] > 1:
            return self._modelled(prices, members, status)
        mw, cost, accepted = self._mw[members, 0], self._cost[members, 0], status[:, 0, 0]
        pays = (mw * prices[self.commodities[members, 0]]).sum(axis=1) > cost
        ratio = np.where(
            pays,
            self._max_ratio[members, 0] * (accepted != OFF),
            self._min_ratio[members, 0] * (accepted == ON),
        )
        plans = np.zeros((len(members), *self.plan_shape))
        plans[:, COST, 0], plans[:, LEVEL], plans[:, MW] = ratio * cost, ratio[:, None], ratio[:, None] * mw
        return plans

    def formulate(self, part: "Part", member: int, status: Ints, relaxed: bool = False) -> None:
        family, ratios = self.families[member], {}
        for k, block in enumerate(family):
            accepted = part.decision(f"accepted_{k + 1}", k, 0, int(status[k, 0]), relaxed)
            ratios[block.name] = ratio = (
                accepted if block.min_ratio == 1 else part.variable(f"ratio_{k + 1}", 0, 1)
            )
            if block.min_ratio < 1:
                part.at_most("accepted", [(ratio, 1), (accepted, -float(self._max_ratio[member, k]))])
                part.at_most("min_ratio", [(ratio, -1), (accepted, block.min_ratio)])
            part.report(COST, 0, [(ratio, float(self._cost[member, k]))])
            for t in np.flatnonzero(self._mw[member, k]).tolist():
                part.report(MW + k, t, [(ratio, float(self._mw[member, k, t]))])
        for block in family:
            if block.parent:
                part.at_most("parent", [(ratios[block.name], 1), (ratios[block.parent], -1)])
        for group in sorted({block.exclusive_group for block in family if block.exclusive_group}):
            part.at_most("exclusive", [(ratios[b.name], 1) for b in family if b.exclusive_group == group], 1)

    def decisions(self, plans: Floats, members: Ints) -> Ints:
        status = self.status[members]
        status[:, :, 0] = (self._ratios(plans, members) > 1e-7) | (self._min_ratio[members] == 0)
        return status

    def rounded(self, members: Ints, on_share: Floats, mean_plans: Floats) -> Ints:
        return (on_share > 0.5).astype(np.int8)

    def identical(self) -> Ints:
        firsts: dict[object, int] = {}
        terms = (self._cost, self._min_ratio, self._max_ratio, self.commodities)
        keys = zip(self._mw, *(own[:, 0] for own in terms), strict=True)
        alone = self._mw.shape[1] == 1
        return np.array(
            [
                firsts.setdefault((mw.tobytes(), *rest) if alone else k, k)
                for k, (mw, *rest) in enumerate(keys)
            ]
        )

    def merit_order(self) -> tuple[Floats, Floats, Floats]:
        """Each family at the MW and average price of its first block."""
        mw = self._mw[:, 0]
        price = np.broadcast_to(self._cost[:, :1] / mw.sum(axis=1, keepdims=True), mw.shape)
        return np.minimum(mw, 0.0), np.abs(mw), price

    def must_not_lose(self, plans: Floats) -> Iterator[tuple[int, Floats]]:
        """Each accepted block together with its descendants, who may cover its loss."""
        ratios = self._ratios(plans, np.arange(len(plans)))
        for member, k in np.argwhere(ratios > 1e-7).tolist():
            part, counted = np.zeros(self.plan_shape), with_descendants(self.families[member])[k]
            part[MW:][counted] = plans[member, MW:][counted]
            part[COST, 0] = (ratios[member] * self._cost[member])[counted].sum()
            yield member, part

    def published(self, plans: Floats, members: Ints) -> Iterator[dict[str, Plan]]:
        nothing = (0.0,) * self.periods
        costs = (self._ratios(plans, members) * self._cost[members] * self.case.period_h).round(9) + 0.0
        for member, plan, cost in zip(members.tolist(), plans, costs.tolist(), strict=True):
            on = map(tuple, (np.abs(plan[MW:]) > TOLERANCE_MW).astype(int).tolist())
            rows = zip(self.names(member), on, as_rows(plan[MW:]), cost, strict=True)
            yield {name: Plan(own_on, mw, nothing, own_cost) for name, own_on, mw, own_cost in rows}

    def from_published(self, plans: Mapping[str, Plan]) -> Floats:
        arrays = np.zeros((len(self.families), *self.plan_shape))
        arrays[:, MW:] = [[plans[block.name].output_mw for block in family] for family in self.families]
        return arrays

    def _ratios(self, plans: Floats, members: Ints) -> Floats:
        return plans[:, MW:].sum(axis=2) / self._mw[members].sum(axis=2)

    @cached_property
    def _modelled(self) -> "ModelledResponses":
        """Best responses from the PuLP model. Its relaxation is nearly always integral, so this is quick."""
        from market_engine.clearing.resources.modelled import ModelledResponses

        return ModelledResponses(self, Deadline(np.inf))
