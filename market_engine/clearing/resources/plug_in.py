"""A user's own responders, whose costs the engine never sees."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from market_engine.clearing.arrays import Floats, Ints, as_rows, as_series
from market_engine.clearing.commodities import Commodities
from market_engine.clearing.resources.base import Resource
from market_engine.clearing.resources.plans import COST, MW, PHASE
from market_engine.market.case import Case
from market_engine.market.errors import InputError
from market_engine.market.names import SYSTEM_BUS
from market_engine.market.reserve_shorthand import SYSTEM_RESERVE
from market_engine.market.responder import Prices, Responder
from market_engine.market.result import Plan

if TYPE_CHECKING:
    from market_engine.clearing.solver.formulation import Part


def posted(prices: Floats, case: Case, commodities: Commodities) -> Prices:
    """Convert prices by commodity to the `Prices` that participants see."""
    buses, rows = commodities.grid.buses, (prices[: commodities.energy.stop] + 0.0).tolist()
    energy = dict(zip(buses, map(tuple, rows), strict=True))
    zones = list(map(tuple, (prices[commodities.reserves] + 0.0).tolist()))
    products = {
        product.name: {bus: zones[zone] for bus, zone in zip(buses, at, strict=True)}
        for product, at in zip(
            case.products, commodities.reserve_at - commodities.reserves.start, strict=True
        )
    }
    reserve = zones[0] if products.pop(SYSTEM_RESERVE.name, None) else (0.0,) * case.periods
    return Prices(energy, reserve, products)


class _Identity(NamedTuple):
    name: str
    participant: str
    kind: str = "responder"
    bus: str = SYSTEM_BUS


class PlugIns(Resource):
    """A case's responders as a resource. A plan's cost is its revenue less its stated profit.

    Their legs are every bus, and then `SYSTEM_RESERVE` if the case has it.
    """

    is_scheduled = False

    def __init__(self, responders: Sequence[Responder], case: Case, commodities: Commodities) -> None:
        super().__init__([_Identity(each.name, each.name) for each in responders], case, commodities)
        self._responders, self._all = responders, commodities
        self._buses = commodities.grid.buses
        reserve = commodities.positions(commodities.reserves) if SYSTEM_RESERVE in case.products else ()
        self.commodities = np.tile(
            np.append(np.arange(len(self._buses)), reserve).astype(int), (len(responders), 1)
        )
        self.status = np.zeros((len(responders), 0, case.periods), dtype=np.int8)

    def best_response(self, prices: Floats, members: Ints, status: Ints) -> Floats:
        plans, grid = np.zeros((len(members), *self.plan_shape)), self._all.grid
        for member, plan in zip(members, plans, strict=True):
            responder = self._responders[member]
            answer = responder.answer(posted(prices, self.case, self._all))
            for bus, net_mw in answer.net_mw.items():
                if self.case.is_nodal and bus not in grid.buses:
                    raise InputError(
                        f"{responder.name} answers at bus {bus!r}, which the network does not have"
                    )
                plan[MW + grid.bus(bus)] += self._checked(responder, net_mw)
            if answer.reserve_mw is not None:
                plan[MW + len(self._buses) :] = self._checked(responder, answer.reserve_mw)
            if not np.isfinite(answer.profit):
                raise InputError(f"{responder.name} answers with a profit of {answer.profit}")
            revenue = (plan[MW:] * prices[self.commodities[member]]).sum()
            plan[COST, 0], plan[PHASE] = revenue - answer.profit / self.case.period_h, np.nan
        return plans

    def formulate(self, part: "Part", member: int, status: Ints, relaxed: bool = False) -> None:
        raise TypeError("a responder has no model")

    def decisions(self, plans: Floats, members: Ints) -> Ints:
        return self.status[members]

    def unused_reserve_mw(self, member: int, plan: Floats, t: int) -> Floats:
        return np.array([np.inf if product == SYSTEM_RESERVE else 0.0 for product in self._products])

    def limit_behind(self, imbalance: str, member: int, plan: Floats, t: int) -> str:
        return "answer to the final prices"

    def published(self, plans: Floats, members: Ints) -> Iterator[dict[str, Plan]]:
        for member, plan in zip(members, plans, strict=True):
            energy_mw, reserve_mw = np.split(plan[MW:], [len(self._buses)])
            yield {
                self.offers[member].name: Plan(
                    on=tuple(plan[MW:].any(axis=0).astype(int).tolist()),
                    output_mw=as_series(energy_mw.sum(axis=0)),
                    reserve_mw=as_series(reserve_mw.sum(axis=0)),
                    cost=round(float(plan[COST].sum()) * self.case.period_h, 9) + 0.0,
                    net_mw=dict(zip(self._buses, as_rows(energy_mw), strict=True)),
                )
            }

    def _checked(self, responder: Responder, mw: Sequence[float]) -> Floats:
        series = np.asarray(mw, dtype=float)
        if series.shape != (self.periods,) or not np.isfinite(series).all():
            raise InputError(
                f"{responder.name} must answer with one finite MW for each of {self.periods} periods"
            )
        return series
