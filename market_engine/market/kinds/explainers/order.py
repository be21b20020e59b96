"""What explanations of prices need to know of an order."""

from collections.abc import Iterable
from functools import cached_property

from market_engine.market.kinds.explainers.base import Band, Explainer
from market_engine.market.kinds.explainers.plans import PRICE_TOLERANCE, TOLERANCE_MW
from market_engine.market.kinds.order import OrderRows
from market_engine.market.result import Plan


class OrderExplainer(Explainer):
    needs_solver = False

    @cached_property
    def bands(self) -> list[list[Band]]:
        """A block has none."""
        bands: list[list[Band]] = [[] for _ in self.prices]
        rows, so_far_mw = self.offer.rows if self.offer.type != "block" else (), [0.0] * len(bands)
        for row in rows:
            so_far_mw[row.period - 1] += row.min_mw
        in_merit_order = sorted(rows, key=lambda row: row.price_per_mwh, reverse=self.offer.is_buyer)
        for period, mw, price, min_mw in in_merit_order:
            from_mw, t = so_far_mw[period - 1], period - 1
            so_far_mw[t] += mw - min_mw
            if so_far_mw[t] > from_mw + TOLERANCE_MW:
                bands[t].append(Band(from_mw, so_far_mw[t], price))
        return bands

    def periods_near_a_step(self) -> Iterable[int]:
        rows = OrderRows.of(self.offer)
        return {
            period - 1
            for period, price in zip(rows.period, rows.price_per_mwh, strict=True)
            if abs(price - self.prices[period - 1]) <= PRICE_TOLERANCE * (1 + abs(price))
        }

    def is_running(self, plan: Plan, t: int) -> bool:
        return self.offer.type == "step" or bool(plan.on[t])
