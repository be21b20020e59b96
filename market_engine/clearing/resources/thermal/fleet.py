"""Thermal units as a resource."""

import math
from collections.abc import Callable, Iterator, Sequence
from copy import copy
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from market_engine.clearing.arrays import TOLERANCE_MW, Flags, Floats, Ints, distinct
from market_engine.clearing.commodities import Commodities
from market_engine.clearing.deadline import Deadline
from market_engine.clearing.resources.base import Resource, reserve_offers
from market_engine.clearing.resources.plans import COST, FREE, IS_ON, MW, OFF, ON, PHASE
from market_engine.clearing.resources.thermal import layout as at
from market_engine.clearing.resources.thermal.causes import limit_on_lowering, limit_on_raising, overrides
from market_engine.clearing.resources.thermal.layout import KernelArrays
from market_engine.clearing.resources.thermal.unit import in_periods
from market_engine.clearing.solver.machine_code import Kernel
from market_engine.market.case import Case
from market_engine.market.kinds import Offer, ProfiledUnit, Step, ThermalUnit, UnitState
from market_engine.market.kinds.thermal_limits import LimitsMet
from market_engine.threads import on_all_cores

if TYPE_CHECKING:
    from market_engine.clearing.solver.formulation import Part

_thermal_kernel = partial(
    Kernel,
    "market_engine.clearing.resources.thermal.kernel.entry",
    ("resources/thermal/kernel/*.py", "resources/thermal/layout.py", "resources/plans.py"),
    share="int64 share",
    members="int64 asked",
    status="int8 asked periods",
    units=f"float64 fleet {at.UNIT_FIGURES}",
    days=f"float64 fleet periods 1 {at.PERIOD_FIGURES}",
    tiers="int64 fleet 2 periods",
    start_costs="float64 tiers periods",
    steps="float64 steps 2",
    reserves="float64 fleet products 2 periods",
    products="float64 products 3",
    commodities="int64 fleet legs",
    prices="float64 commodities periods",
    plans="float64 asked fields periods",
    curves="float64 slots 3 points",
    table=f"float64 {at.TABLE_ROWS} starts",
    links=f"int64 {at.LINK_ROWS} starts",
    folded_day=f"float64 periods 4 {at.PERIOD_FIGURES}",
    folded_steps="float64 folded 2",
    ranking="float64 3 products",
)
KERNEL = _thermal_kernel()
# This takes twice as long to compile, so only a fleet with daily limits waits for it.
LIMITED_KERNEL = _thermal_kernel(
    limited_days=f"float64 fleet days {at.DAY_FIGURES}",
    pool="float64 pool fields periods",
    figures="float64 pool rows",
    basis="int64 rows",
    inverse="float64 rows rows",
    vectors=f"float64 {at.VECTORS} rows",
    held="int8 nodes periods",
    bounds="float64 nodes rows",
    state="float64 3",
)

# Handing work to a thread costs about as much as this many unit-periods.
_UNIT_PERIODS_WORTH_A_THREAD = 4000
# Up to this many, the oracle can afford to rank every decision by name.
_FEW_DECISIONS = 60
_TYPICAL_RUN_H = 12
# The search within daily limits remembers so many plans besides its basis, and so many open nodes.
_SPARE_PLANS, _OPEN_NODES = 24, 200


class ThermalFleet(Resource):
    """The thermal units. A profiled unit that offers reserve joins as a unit that is always on."""

    is_committed = True

    def __init__(
        self, offers: Sequence[ThermalUnit | ProfiledUnit], case: Case, commodities: Commodities
    ) -> None:
        super().__init__(offers, case, commodities)
        self._as_thermal = [
            _always_on(offer) if isinstance(offer, ProfiledUnit) else offer for offer in offers
        ]
        self.units = [in_periods(offer, case.periods, case.period_minutes) for offer in self._as_thermal]
        self.commodities = commodities.legs(offers)
        self.status = np.array([unit.status for unit in self.units], dtype=np.int8).reshape(
            -1, 1, case.periods
        )
        self.layout = KernelArrays(self.units, case.periods, len(self._products))
        self._kernel = LIMITED_KERNEL if self.layout.limited_days.size else KERNEL
        self.size_mw: Floats = self.layout.days[:, :, at.MIN_MW] + self.layout.days[:, :, at.SPAN_MW]
        self.reserves = self._reserve_offers(commodities)
        kinds = [(p.direction == "down", p.offline, p.shares_ramp) for p in self._products]
        self._product_figures = np.array(kinds, dtype=float).reshape(-1, 3)
        self.is_memoryless = all(unit.memoryless for unit in self.units)
        self._fixed_cost = np.array([unit.fixed_cost for unit in self.units])
        convex = np.array([unit.convex for unit in self.units], dtype=bool)
        self._on_for_free = convex[:, None, None] & (self.status != OFF)
        # Such a unit must stop while its opening state still holds it on.
        self._contradicted = np.array(
            [
                offer.strict_limits and unit.initially_on and OFF in unit.status[: unit.owed]
                for offer, unit in zip(self._as_thermal, self.units, strict=True)
            ],
            dtype=bool,
        )

    def prepare(self, on_compiling: Callable[[], None]) -> None:
        self._kernel.load(on_compiling)

    @staticmethod
    def takes(offer: Offer) -> bool:
        return isinstance(offer, ThermalUnit) or (isinstance(offer, ProfiledUnit) and bool(offer.reserves))

    def best_response(self, prices: Floats, members: Ints, status: Ints) -> Floats:
        plans = self._compiled_response(prices, members, status, self.layout.days)
        if len(unsolved := np.flatnonzero(np.isnan(plans[:, COST, 0]))):
            plans[unsolved] = self._modelled(prices, members[unsolved], status[unsolved])
            # A model marks its states otherwise than the kernel does.
            plans[unsolved, PHASE] = np.nan
        return plans

    def charged_response(self, prices: Floats, members: Ints, status: Ints, on_charges: Floats) -> Floats:
        days = self.layout.days.copy()
        days[members, :, at.AT_MIN] += on_charges
        plans = self._compiled_response(prices, members, status, days)
        plans[:, COST] -= on_charges * plans[:, IS_ON]
        return plans

    def with_surcharge(self, above_mw: Floats, price: float) -> "ThermalFleet":
        fleet = copy(self)
        fleet.layout = self.layout.with_surcharge(above_mw, price)
        fleet.surcharged = np.flatnonzero(np.isfinite(above_mw).any(axis=1)).tolist()
        return fleet

    def _compiled_response(self, prices: Floats, members: Ints, status: Ints, days: Floats) -> Floats:
        layout, periods = self.layout, self.periods
        plans = np.zeros((len(members), *self.plan_shape))
        is_limited = layout.units[members, at.LIMITED_DAYS] > 0
        # Being off at no output would only tie with being on, and give the search more to branch on.
        status = np.where(
            is_limited[:, None, None] & self._on_for_free[members] & (status == FREE), ON, status
        )
        shared: dict[str, np.ndarray] = {
            "members": np.ascontiguousarray(members, dtype=np.int64),
            "status": np.ascontiguousarray(status[:, 0], dtype=np.int8),
            "prices": np.ascontiguousarray(prices, dtype=float),
        }

        def work(share: Ints) -> None:
            self._kernel(
                **shared,
                share=share,
                units=layout.units,
                days=days[:, :, None],
                tiers=layout.tiers,
                start_costs=layout.start_costs,
                steps=layout.steps,
                reserves=self.reserves,
                products=self._product_figures,
                commodities=self.commodities,
                plans=plans,
                curves=np.empty((periods + 3, 3, layout.most_points)),
                table=np.empty((at.TABLE_ROWS, periods + 1)),
                links=np.empty((at.LINK_ROWS, periods + 1), dtype=np.int64),
                folded_day=np.empty((periods, 4, at.PERIOD_FIGURES)),
                folded_steps=np.empty((4 * periods * layout.most_steps, 2)),
                ranking=np.empty((3, len(self._products))),
                **self._search_arrays(),
            )

        on_all_cores(work, np.arange(len(members)), _UNIT_PERIODS_WORTH_A_THREAD // periods)
        plans[:, COST, 0] += self._fixed_cost[members]
        plans[self._contradicted[members], 0, 0] = np.inf
        return plans

    def _search_arrays(self) -> dict[str, np.ndarray]:
        """The daily limits, if there are any, and one thread's scratch space for keeping them."""
        if not (days := self.layout.limited_days.shape[1]):
            return {}
        rows = 1 + 6 * days
        return {
            "limited_days": self.layout.limited_days,
            "pool": np.empty((rows + _SPARE_PLANS, *self.plan_shape)),
            "figures": np.empty((rows + _SPARE_PLANS, rows)),
            "basis": np.empty(rows, dtype=np.int64),
            "inverse": np.empty((rows, rows)),
            "vectors": np.empty((at.VECTORS, rows)),
            "held": np.empty((_OPEN_NODES, self.periods), dtype=np.int8),
            "bounds": np.empty((_OPEN_NODES, rows)),
            "state": np.empty(3),
        }

    @cached_property
    def _modelled(self) -> Callable[[Floats, Ints, Ints], Floats]:
        """The last resort, where the kernel's search within daily limits gives up."""
        from market_engine.clearing.resources.modelled import ModelledResponses

        return ModelledResponses(self, Deadline(math.inf))

    def formulate(self, part: "Part", member: int, status: Ints, relaxed: bool = False) -> None:
        from market_engine.clearing.resources.thermal.model import ThermalModel

        part.report(COST, 0, [(1.0, self.units[member].fixed_cost)])
        ThermalModel(
            part, self.units[member], status[0].tolist(), self._products, self.reserves[member], relaxed
        )

    def decisions(self, plans: Floats, members: Ints) -> Ints:
        return ((plans[:, IS_ON, None] > 0.5) | self._on_for_free[members]).astype(np.int8)

    def identical(self) -> Ints:
        return self._identical

    def search_status(self) -> Ints:
        return np.where(self._on_for_free, ON, self.status).astype(np.int8)

    def rounded(self, members: Ints, on_share: Floats, mean_plans: Floats) -> Ints:
        """Round up every fractional commitment, since a unit too many is cheaper than a shortage."""
        return np.where(on_share > 1e-6, ON, FREE).astype(np.int8)

    def in_order_of_name(self, status: Ints) -> Ints:
        on, first = status[:, 0], self._identical
        ordered = super().in_order_of_name(status)[:, 0]
        # Units whose periods are independent can be reordered in each period.
        for twin in distinct(
            first[(self.layout.units[:, at.MEMORYLESS] > 0) & (np.bincount(first)[first] > 1)]
        ):
            ordered[first == twin] = np.sort(on[first == twin], axis=0)[::-1]
        return ordered[:, None]

    def rank_by_name(self, open_decisions: int) -> Flags:
        """All units if there are few decisions, and else those that differ but could tie for a start.

        Identical units are ordered without a solver.
        """
        keys = [
            (
                u.first_start_cost(0),
                u.curves[0].no_load_cost,
                (*u.curves[0].low_steps, *u.curves[0].steps, (0, 0))[0][1],
            )
            for u in self.units
        ]
        kinds: dict[object, set[int]] = {key: set() for key in keys}
        for key, first in zip(keys, self._identical.tolist(), strict=True):
            kinds[key].add(first)
        return np.array([open_decisions <= _FEW_DECISIONS or len(kinds[key]) > 1 for key in keys], dtype=bool)

    def dearest_steps(self, plans: Floats, members: Ints) -> Floats:
        dearest = np.full(self.periods, -np.inf)
        for k, t in np.argwhere(plans[:, MW] > TOLERANCE_MW).tolist():
            curve, left_mw = self.units[members[k]].curve(t), plans[k, MW, t]
            for width_mw, price in (*curve.low_steps, *curve.steps):
                if left_mw > TOLERANCE_MW:
                    dearest[t] = max(dearest[t], price)
                left_mw -= width_mw
        return dearest

    def dearest_price(self) -> float:
        return float(
            max(np.abs(self.layout.steps[:, 1]).max(), self.reserves[:, :, at.PRICE].max(initial=0.0))
        )

    def merit_order(self) -> tuple[Floats, Floats, Floats]:
        """Each unit at its full-load cost, as high as it could have ramped since the day began."""
        layout, days, status = self.layout, self.layout.days, self.status[:, 0]
        step_costs = np.concatenate([[0.0], np.cumsum(layout.steps.prod(axis=1))])
        first = days[:, :, at.FIRST_STEP].astype(int)
        cost = step_costs[first + days[:, :, at.STEPS].astype(int)] - step_costs[first]
        is_off = 1 - layout.units[:, [at.INITIALLY_ON]]
        start_costs = np.take_along_axis(layout.start_costs, layout.tiers[:, 1], axis=0)
        start_share = start_costs * is_off / min(self.periods, _TYPICAL_RUN_H / self.case.period_h)
        cost += (days[:, :, at.AT_MIN] + start_share) * (status != ON)
        forced_mw = days[:, :, at.MIN_MW] * (status == ON)
        free_mw = self.size_mw * (status != OFF) - forced_mw
        first_mw = np.maximum(np.minimum(days[:, :, at.START_ROOM], days[:, :, at.START_RAMP]), 0.0)
        climbed_mw = layout.units[:, [at.INITIAL_MW]] + np.cumsum(
            (status != OFF) * days[:, :, at.RAMP_UP], axis=1
        )
        reached_mw = days[:, :, at.MIN_MW] + np.maximum(
            climbed_mw - is_off * (days[:, :, at.RAMP_UP] - first_mw), 0
        )
        return forced_mw, np.minimum(free_mw, reached_mw - forced_mw), cost / np.maximum(free_mw, 1e-9)

    def spinning_reserve_mw(self, plans: Floats) -> Floats:
        """The headroom within its ramp that each unit's plan leaves for spinning reserve."""
        days, on = self.layout.days, plans[:, IS_ON] > 0.5
        above_min_mw = plans[:, MW] - days[:, :, at.MIN_MW] * on
        was_on = np.hstack([self.layout.units[:, [at.INITIALLY_ON]] > 0, on[:, :-1]])
        before_mw = np.hstack([self.layout.units[:, [at.INITIAL_MW]], above_min_mw[:, :-1]])
        start_mw = np.minimum(days[:, :, at.START_ROOM], days[:, :, at.START_RAMP])
        top_mw = np.minimum(
            days[:, :, at.SPAN_MW], np.where(was_on, before_mw + days[:, :, at.RAMP_UP], start_mw)
        )
        top_mw[:, :-1] = np.where(
            on[:, 1:], top_mw[:, :-1], np.minimum(top_mw, days[:, :, at.STOP_ROOM])[:, :-1]
        )
        return np.maximum(top_mw - above_min_mw, 0.0) * on * (self.reserves[:, 0, at.CAP_MW] > 0)

    def why_no_plan(self, member: int) -> str:
        if self._contradicted[member]:
            period = self.units[member].status.index(OFF) + 1
            return f"it must stop in period {period}, but its minimum up time or stop limit still holds it on"
        stated = "; ".join(day.text for day in self.offers[member].daily_limits if day.limits_anything)
        why = "no schedule keeps its ramps, limits and minimum times from its opening state"
        return f"{why}, with {stated}" if stated else why

    def unused_reserve_mw(self, member: int, plan: Floats, t: int) -> Floats:
        return self.reserves[member, :, at.CAP_MW, t] - plan[MW + 1 :, t]

    def limit_behind(self, imbalance: str, member: int, plan: Floats, t: int) -> str | None:
        is_down, _, shares_ramp = self._product_figures.T
        met = LimitsMet(
            self._as_thermal[member],
            self.case.period_minutes,
            (plan[IS_ON] > 0.5).tolist(),
            plan[MW].tolist(),
            ((1 - is_down) @ plan[MW + 1 :]).tolist(),
            (shares_ramp @ plan[MW + 1 :]).tolist(),
        )
        return (limit_on_lowering if imbalance == "surplus" else limit_on_raising)(met, self.units[member], t)

    def warnings(self, plans: Floats | None) -> Iterator[str]:
        for member, (offer, unit) in enumerate(zip(self._as_thermal, self.units, strict=True)):
            if isinstance(self.offers[member], ThermalUnit):
                yield from overrides(
                    offer, unit, None if plans is None else plans[member], self.case.period_h
                )

    def shown_on(self, plans: Floats, members: Ints) -> Flags:
        """When units are reported as on. One that idles for free is solved as on, but shown off if unused."""
        on = plans[:, IS_ON] > 1e-9
        for k, member in enumerate(members.tolist()):
            offer, unit = self.offers[member], self.units[member]
            if isinstance(offer, ProfiledUnit):
                on[k] = plans[k, MW] > TOLERANCE_MW
            elif unit.convex and unit.min_up == unit.min_down == 1:
                used_mw = plans[k, MW:].sum(axis=0)
                busy = (used_mw > TOLERANCE_MW) | (self.status[member, 0] == ON)
                busy[:-1] |= used_mw[1:] > offer.start_limit_mw + TOLERANCE_MW
                busy[1:] |= used_mw[:-1] > offer.stop_limit_mw + TOLERANCE_MW
                on[k] &= busy
        return on

    @cached_property
    def _identical(self) -> Ints:
        firsts: dict[object, int] = {}
        keys = zip(
            self.units, self.commodities[:, 0].tolist(), map(np.ndarray.tobytes, self.reserves), strict=True
        )
        return np.array([firsts.setdefault(key, member) for member, key in enumerate(keys)], dtype=int)

    def _reserve_offers(self, commodities: Commodities) -> Floats:
        offered = reserve_offers(self._as_thermal, commodities, self.size_mw)
        for number, product in enumerate(self._products):
            if product.response_minutes is not None:
                field = f"ramp_{product.direction}_mw_per_h"
                ramps_mw = np.array([getattr(offer, field) for offer in self._as_thermal]).reshape(-1, 1)
                caps_mw = offered[:, number, at.CAP_MW]
                np.minimum(caps_mw, ramps_mw * product.response_minutes / 60, out=caps_mw)
        return offered


def _always_on(unit: ProfiledUnit) -> ThermalUnit:
    return ThermalUnit(
        unit.name,
        (Step(unit.max_mw, unit.price_per_mwh),),
        min_mw=unit.min_mw,
        must_run=True,
        initial=UnitState(on=True),
        reserves=unit.reserves,
        min_energy_mwh=unit.min_energy_mwh,
        max_energy_mwh=unit.max_energy_mwh,
        later_limits=unit.later_limits,
    )
