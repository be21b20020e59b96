"""The limits and the cost of a single order's plan."""

import numpy as np

from market_engine.checker.plans import Plans, Problems, where
from market_engine.checker.tolerance import MW, differs, outside, over, shown
from market_engine.market.kinds import Order
from market_engine.market.kinds.order import OrderRows
from market_engine.market.orders import max_ratio
from market_engine.market.result import Plan


class _MeritOrder:
    """The orders' rows, in merit order within each period. `mw` is positive for buyers too."""

    def __init__(self, plans: Plans) -> None:
        counts, periods = [len(order.rows) for order in plans.offers], plans.case.periods
        columns = zip(*(OrderRows.of(order).columns for order in plans.offers), strict=True)
        period, most_mw, price, least_mw = (np.frombuffer(b"".join(own), own[0].typecode) for own in columns)
        self.sign = np.array([[1.0 if order.side == "sell" else -1.0] for order in plans.offers])
        plan = np.repeat(np.arange(len(counts)), counts)
        place, cost = plan * periods + period - 1, self.sign[plan, 0] * price
        order = np.lexsort((cost, place))
        self.place = place[order]
        self.cost = cost[order]
        self.most_mw = most_mw[order]
        self.least_mw = least_mw[order]
        self.mw = self.sign * plans.output_mw

    def total(self, by_row: np.ndarray) -> np.ndarray:
        return np.bincount(self.place, by_row, self.mw.size).reshape(self.mw.shape)


def row_limits(plans: Plans) -> Problems:
    """The limits that the plans of step or complex orders break."""
    rows, accepted = _MeritOrder(plans), _accepted(plans)
    low, high = accepted * rows.total(rows.least_mw), accepted * rows.total(rows.most_mw)
    for row, t in where(over(rows.mw, high) | over(low, rows.mw)):
        yield (
            row,
            f"in period {t + 1} it trades {shown(rows.mw[row, t])} MW, {outside(low[row, t], high[row, t])}",
        )
    for row in np.flatnonzero(np.ptp(accepted, axis=1) > 1e-6).tolist():
        yield row, "it is accepted in some periods and not in others"


def row_costs(plans: Plans) -> np.ndarray:
    rows, accepted = _MeritOrder(plans), _accepted(plans)
    width_mw, first = rows.most_mw - rows.least_mw, np.searchsorted(rows.place, rows.place)
    # Summed in extended precision, since a book's MW together dwarf one row's.
    before_mw = np.cumsum(width_mw, dtype=np.longdouble) - width_mw
    left_mw = (rows.mw - rows.total(rows.least_mw)).ravel()[rows.place] - (
        before_mw - before_mw[first]
    ).astype(float)
    cost = rows.total((rows.least_mw + np.clip(left_mw, 0.0, width_mw)) * rows.cost) * accepted
    return cost.sum(axis=1) * plans.case.period_h + accepted[:, 0] * [
        order.fixed_cost for order in plans.offers
    ]


def step_best_mw(plans: Plans, prices: np.ndarray) -> np.ndarray:
    rows = _MeritOrder(plans)
    return rows.sign * rows.total(rows.most_mw * ((rows.sign * prices).ravel()[rows.place] > rows.cost))


def ratios(plans: Plans) -> np.ndarray:
    """The share of each block that is accepted."""
    rows = _MeritOrder(plans)
    return rows.mw.sum(axis=1) / rows.total(rows.most_mw).sum(axis=1)


def block_limits(plans: Plans) -> Problems:
    rows, ratio = _MeritOrder(plans), ratios(plans)
    full_mw = rows.total(rows.most_mw)
    for row, t in where(differs(rows.mw, ratio[:, None] * full_mw, MW)):
        yield row, f"in period {t + 1} it is not accepted by the ratio of its other periods"
    least = np.array([order.min_ratio * (not plans.relaxed) for order in plans.offers])
    slack = MW / full_mw.max(axis=1)
    most = np.array([max_ratio(order, plans.case.servable_mw) for order in plans.offers])
    for row in np.flatnonzero(
        (abs(ratio) > slack) & (over(least, ratio, slack) | over(ratio, most, slack))
    ).tolist():
        yield row, f"it is accepted by a ratio of {shown(ratio[row])}, {outside(least[row], most[row])}"


def block_costs(plans: Plans) -> np.ndarray:
    rows = _MeritOrder(plans)
    return ratios(plans) * rows.total(rows.most_mw * rows.cost).sum(axis=1) * plans.case.period_h


def keeps_acceptance(order: Order, plan: Plan, held: Plan, is_schedule: bool) -> bool:
    return order.min_ratio == 0 or any(plan.on) == any(held.on)


def _accepted(plans: Plans) -> np.ndarray:
    return plans.on if plans.offers[0].type == "complex" else np.ones(plans.on.shape)
