"""Storage units as a resource. Their two decisions a period are whether they may charge, and discharge."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from market_engine.clearing.arrays import TOLERANCE_MW, Flags, Floats, Ints
from market_engine.clearing.commodities import Commodities
from market_engine.clearing.resources.base import Resource, reserve_offers
from market_engine.clearing.resources.plans import FREE, MW, OFF, ON
from market_engine.clearing.resources.storage import layout as at
from market_engine.clearing.solver.machine_code import Kernel
from market_engine.market.case import Case
from market_engine.market.kinds import Offer, StorageUnit
from market_engine.threads import on_all_cores

if TYPE_CHECKING:
    from market_engine.clearing.solver.formulation import Part

KERNEL = Kernel(
    "market_engine.clearing.resources.storage.kernel.entry",
    ("resources/storage/kernel/*.py", "resources/storage/layout.py", "resources/plans.py"),
    share="int64 share",
    members="int64 asked",
    status="int8 asked periods 2",
    thinning="int64 1",
    levels_mwh="float64 fleet 3",
    days=f"float64 fleet periods {at.PERIOD_FIGURES}",
    reserves="float64 fleet products 2 periods",
    products="float64 products 2",
    commodities="int64 fleet legs",
    prices="float64 commodities periods",
    plans="float64 asked fields periods",
    reports="float64 asked 3",
    values=f"float64 boundaries {at.MOST_PIECES} 4",
    sizes="int64 boundaries",
    buffers=f"float64 {at.BUFFERS} {at.BUFFER_PIECES} 4",
    modes="float64 3 4",
    paying="float64 5 products",
    planes="float64 2 vertices 7",
    creases="float64 creases 3",
)

# Handing work to a thread costs about as much as this many unit-periods.
_UNIT_PERIODS_WORTH_A_THREAD = 500
# A unit whose value function was thinned may miss its final level by this share of its size: three of the
# intervals in each of which thinning keeps one level.
_LOOSE_ENDING = 9 / at.MOST_PIECES
# For a store with losses, the last reachable level needs moves below the solver's tolerance.
_ENDING_MARGIN_MWH = 1e-6
_CLASSES = 10


class StorageFleet(Resource):
    is_exact = False

    def __init__(self, offers: Sequence[StorageUnit], case: Case, commodities: Commodities) -> None:
        super().__init__(offers, case, commodities)
        self.commodities = commodities.legs(offers)
        self.status = np.full((len(offers), 2, case.periods), FREE, dtype=np.int8)
        self._open_ended = days = at.laid_out(offers, case.periods, case.period_h)
        final_mwh = np.array([offer.final_levels_mwh for offer in offers], dtype=float).reshape(-1, 2)
        self.days = at.ending_within(days, final_mwh)
        initial_mwh = np.array([offer.initial_level_mwh for offer in offers], dtype=float)
        self._levels_mwh = np.column_stack([initial_mwh, self.days[:, -1, at.LOW : at.HIGH + 1]])
        self._reserves = reserve_offers(
            offers, commodities, days[:, :, at.MAX_MW : at.MAX_MW + 2].sum(axis=2)
        )
        kinds = [(product.direction == "down", product.sustain_minutes / 60) for product in self._products]
        self._product_figures = np.array(kinds, dtype=float).reshape(-1, 2)
        self.has_minimum = days[:, :, at.MIN_MW : at.MIN_MW + 2].swapaxes(1, 2) > 0

    @cached_property
    def is_plain(self) -> Flags:
        """Which members have no minimum rate, no reserve offer and no standing loss."""
        offers_reserve = self._reserves[:, :, at.CAP_MW].any(axis=(1, 2))
        loses = (self.days[:, :, at.KEPT] < 1).any(axis=1)
        return np.logical_not(self.has_minimum.any(axis=(1, 2)) | offers_reserve | loses)

    def prepare(self, on_compiling: Callable[[], None]) -> None:
        KERNEL.load(on_compiling)

    @staticmethod
    def takes(offer: Offer) -> bool:
        return isinstance(offer, StorageUnit) and not offer.states_its_levels

    def best_response(self, prices: Floats, members: Ints, status: Ints) -> Floats:
        return self._run(prices, members, status, self.days, at.DROP_PIECES)[0]

    def unproved_profit(self, prices: Floats, members: Ints, status: Ints, profits: Floats) -> Floats:
        reports = self._run(prices, members, status, self.days, at.MERGE_PIECES)[1]
        return np.maximum(-reports[:, at.LEAST_COST] - profits, 0.0) * reports[:, at.WAS_THINNED]

    def reachable_endings(self) -> dict[str, tuple[float, float]]:
        members = np.arange(len(self.offers))
        prices = np.zeros((self.commodities.max(initial=0) + 1, self.periods))
        reports = self._run(prices, members, self.status, self._open_ended, at.DROP_PIECES)[1]
        endings = {}
        for member, (_, was_thinned, nearest_mwh) in enumerate(reports.tolist()):
            low_mwh, high_mwh = self._levels_mwh[member, 1:].tolist()
            miss_mwh = max(low_mwh - nearest_mwh, nearest_mwh - high_mwh)
            if was_thinned:
                miss_mwh = max(miss_mwh, _LOOSE_ENDING * float(self.days[member, :, at.MAX_LEVEL].max()))
            if miss_mwh > 1e-9:
                miss_mwh += _ENDING_MARGIN_MWH * bool((self.days[member, :, at.KEPT] < 1).any())
                endings[self.offers[member].name] = (max(low_mwh - miss_mwh, 0.0), high_mwh + miss_mwh)
        return endings

    def formulate(self, part: "Part", member: int, status: Ints, relaxed: bool = False) -> None:
        from market_engine.clearing.resources.storage.model import formulate_storage

        initial_mwh, low_mwh, high_mwh = self._levels_mwh[member].tolist()
        levels_mwh = (initial_mwh, low_mwh, high_mwh)
        formulate_storage(
            part, self.days[member], levels_mwh, status, self._products, self._reserves[member], relaxed
        )

    def representatives(self, members: Ints, count: Floats) -> tuple[Ints, Floats]:
        """Group each bus's stores by duration, and scale each group's median store to the group's MW."""
        days, bus = self.days[members], self.commodities[members, 0]
        size_mw = days[:, :, at.MAX_MW : at.MAX_MW + 2].max(axis=(1, 2)) + TOLERANCE_MW
        order = np.lexsort((days[:, :, at.MAX_LEVEL].max(axis=1) / size_mw, bus))
        at_buses = np.split(order, np.flatnonzero(np.diff(bus[order])) + 1)
        classes = [one for stores in at_buses for one in np.array_split(stores, _CLASSES) if len(one)]
        chosen = np.array([one[len(one) // 2] for one in classes], dtype=int)
        return chosen, np.array([(count * size_mw)[one].sum() for one in classes]) / size_mw[chosen]

    def decisions(self, plans: Floats, members: Ints) -> Ints:
        """Whether each unit charges and discharges. Idling is FREE, unless there is a minimum rate."""
        moves = np.stack([-plans[:, MW], plans[:, MW]], axis=1) > TOLERANCE_MW
        undecided = ~moves.any(axis=1, keepdims=True) & ~self.has_minimum[members]
        return np.where(undecided, FREE, moves).astype(np.int8)

    def rounded(self, members: Ints, on_share: Floats, mean_plans: Floats) -> Ints:
        """Round to the direction of the mix's net output, if that exceeds half the minimum rate."""
        moved_mw = np.stack([-mean_plans[:, MW], mean_plans[:, MW]], axis=1)
        least_mw = self.days[members, :, at.MIN_MW : at.MIN_MW + 2].swapaxes(1, 2)
        way = np.where(moved_mw > np.maximum(least_mw / 2, TOLERANCE_MW), ON, OFF)
        return np.where(np.isnan(on_share), FREE, way).astype(np.int8)

    def why_no_plan(self, member: int) -> str:
        return (
            "no schedule keeps its level within its limits, "
            f"from {self.offers[member].initial_level_mwh:g} MWh"
        )

    def unused_reserve_mw(self, member: int, plan: Floats, t: int) -> Floats:
        return self._reserves[member, :, at.CAP_MW, t] - plan[MW + 1 :, t]

    def limit_behind(self, imbalance: str, member: int, plan: Floats, t: int) -> str | None:
        if imbalance == "reserve_shortfall":
            return "level or power"
        worsens_mw = plan[MW, t] if imbalance == "surplus" else -plan[MW, t]
        return f"need to {'discharge' if imbalance == 'surplus' else 'charge'}" if worsens_mw > 1e-6 else None

    def _run(
        self, prices: Floats, members: Ints, status: Ints, days: Floats, thinning: int
    ) -> tuple[Floats, Floats]:
        plans, reports = np.zeros((len(members), *self.plan_shape)), np.zeros((len(members), 3))
        vertices = (len(self._products) + 2) * (len(self._products) + 1) // 2
        shared: dict[str, np.ndarray] = {
            "members": np.ascontiguousarray(members, dtype=np.int64),
            "status": np.ascontiguousarray(status.swapaxes(1, 2), dtype=np.int8),
            "prices": np.ascontiguousarray(prices, dtype=float),
        }

        def work(share: Ints) -> None:
            KERNEL(
                **shared,
                share=share,
                thinning=np.array([thinning], dtype=np.int64),
                levels_mwh=self._levels_mwh,
                days=days,
                reserves=self._reserves,
                products=self._product_figures,
                commodities=self.commodities,
                plans=plans,
                reports=reports,
                values=np.empty((self.periods + 1, at.MOST_PIECES, 4)),
                sizes=np.empty(self.periods + 1, dtype=np.int64),
                buffers=np.empty((at.BUFFERS, at.BUFFER_PIECES, 4)),
                modes=np.empty((3, 4)),
                paying=np.empty((5, len(self._products))),
                planes=np.empty((2, vertices, 7)),
                creases=np.empty((4 * vertices, 3)),
            )

        on_all_cores(work, np.arange(len(members)), _UNIT_PERIODS_WORTH_A_THREAD // self.periods)
        return plans, reports
