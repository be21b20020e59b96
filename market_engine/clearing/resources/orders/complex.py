"""Complex orders as a resource: steps that exist only if the whole order is accepted, at a fixed cost."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from market_engine.clearing.arrays import Flags, Floats, Ints, spans, totals
from market_engine.clearing.commodities import Commodities
from market_engine.clearing.resources.base import Resource
from market_engine.clearing.resources.plans import COST, FREE, IS_ON, MW, OFF, ON, PHASE, profits
from market_engine.clearing.resources.steps import joined, order_steps
from market_engine.market.case import Case
from market_engine.market.kinds import Offer, Order

if TYPE_CHECKING:
    from market_engine.clearing.solver.formulation import Part


class ComplexOrders(Resource):
    """The complex orders. Each one's acceptance is stored as a decision of period 0."""

    def __init__(self, orders: Sequence[Order], case: Case, commodities: Commodities) -> None:
        super().__init__(orders, case, commodities)
        buses = [commodities.grid.bus(order.bus) for order in orders]
        self.commodities = np.array(buses, dtype=int).reshape(-1, 1)
        self._rows = joined(
            order_steps(order, bus, case.periods) for order, bus in zip(orders, buses, strict=True)
        )
        self._count = np.array([len(order.rows) for order in orders], dtype=int)
        self._first = np.cumsum(self._count) - self._count
        self._fixed_cost = np.array([order.fixed_cost / case.period_h for order in orders])
        self.status = np.full((len(orders), 1, case.periods), OFF, dtype=np.int8)
        self.status[:, 0, 0] = FREE

    @staticmethod
    def takes(offer: Offer) -> bool:
        return isinstance(offer, Order) and offer.type == "complex"

    def best_response(self, prices: Floats, members: Ints, status: Ints) -> Floats:
        which, row = spans(self._first[members], self._count[members])
        rows, shape = self._rows.take(row), (len(members), self.periods)
        mw, place = rows.best_response(prices), which * self.periods + rows.cell % self.periods
        plans = np.zeros((len(members), *self.plan_shape))
        plans[:, MW], plans[:, COST] = totals(place, mw, shape), totals(place, mw * rows.price, shape)
        plans[:, COST, 0] += self._fixed_cost[members]
        plans[:, IS_ON] = plans[:, PHASE] = 1.0
        pays = profits(plans, self.commodities[members], prices) > 0
        return plans * np.where(status[:, 0, 0] == FREE, pays, status[:, 0, 0] == ON)[:, None, None]

    def formulate(self, part: "Part", member: int, status: Ints, relaxed: bool = False) -> None:
        if status[0, 0] == OFF:
            return
        accepted = part.decision("accepted", 0, 0, int(status[0, 0]), relaxed)
        part.report(COST, 0, [(accepted, float(self._fixed_cost[member]))])
        for t in range(self.periods):
            part.report(IS_ON, t, [(accepted, 1)])
        rows = self._rows.take(slice(self._first[member], self._first[member] + self._count[member]))
        figures = (rows.cell % self.periods, rows.least_mw, rows.width_mw, rows.price)
        for k, (t, least_mw, width_mw, price) in enumerate(
            zip(*(own.tolist() for own in figures), strict=True), 1
        ):
            mw = [(accepted, least_mw)]
            if width_mw:
                more = part.variable(f"row_{k}", t, max(width_mw, 0.0), min(width_mw, 0.0))
                part.at_most("accepted", [(more, 1 if width_mw > 0 else -1), (accepted, -abs(width_mw))])
                part.steps.append((more, 0, t, width_mw, price))
                mw.append((more, 1))
            part.report(MW, t, mw)
            part.report(COST, t, [(quantity, coefficient * price) for quantity, coefficient in mw])

    def decisions(self, plans: Floats, members: Ints) -> Ints:
        status = self.status[members]
        status[:, 0, 0] = plans[:, IS_ON, 0] > 0.5
        return status

    def must_not_lose(self, plans: Floats) -> Iterator[tuple[int, Floats]]:
        return ((member, plans[member]) for member in np.flatnonzero(plans[:, IS_ON, 0] > 0.5).tolist())

    def merit_order(self) -> tuple[Floats, Floats, Floats]:
        """Each order at its full-load cost."""
        rows, shape = self._rows, (len(self.offers), self.periods)
        order, full_mw = np.repeat(np.arange(shape[0]), self._count), rows.least_mw + rows.width_mw
        mw = totals(order * self.periods + rows.cell % self.periods, full_mw, shape)
        cost, mwh = totals(order, full_mw * rows.price, shape[0]) + self._fixed_cost, mw.sum(axis=1)
        price = np.divide(cost, mwh, out=np.zeros(shape[0]), where=mwh != 0)
        return np.minimum(mw, 0.0), np.abs(mw), np.broadcast_to(price[:, None], shape)

    def shown_on(self, plans: Floats, members: Ints) -> Flags:
        return plans[:, IS_ON] > 1e-9
