"""The limits and the cost of converters' plans. A plan's output is minus its flow."""

import numpy as np

from market_engine.checker.plans import Plans, Problems, where
from market_engine.checker.tolerance import outside, over, shown


def broken_limits(plans: Plans) -> Problems:
    flow_mw, low, high = -plans.output_mw, plans.of_offers("min_mw"), plans.of_offers("max_mw")
    for row, t in where(over(flow_mw, high) | over(low, flow_mw)):
        yield (
            row,
            f"in period {t + 1} it takes {shown(flow_mw[row, t])} MW, {outside(low[row, t], high[row, t])}",
        )
    if any(each.has_ramps for each in plans.offers):
        opening_mw = np.array([[each.initial_flow_mw] for each in plans.offers], dtype=float)
        rise_mw = np.diff(flow_mw, prepend=opening_mw)
        for way, sign in (("up", 1), ("down", -1)):
            most_mw = plans.of_offers(f"ramp_{way}_mw_per_h") * plans.case.period_h
            for row, t in where(over(sign * rise_mw, most_mw)):
                yield row, f"in period {t + 1} its flow goes {way} by more than its ramp"


def costs(plans: Plans) -> np.ndarray:
    return -(plans.output_mw * plans.of_offers("price_per_mwh")).sum(axis=1) * plans.case.period_h


def best_mw(plans: Plans, prices: np.ndarray) -> np.ndarray:
    """The best output of those without ramps. The others are given NaN, which bounds nothing."""
    pays = -prices > plans.of_offers("price_per_mwh")
    flow_mw = np.where(pays, plans.of_offers("max_mw"), plans.of_offers("min_mw"))
    return np.where([[each.has_ramps] for each in plans.offers], np.nan, -flow_mw)
