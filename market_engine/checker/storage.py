"""The limits and the cost of storage units' plans."""

import numpy as np

from market_engine.checker.plans import Plans, Problems, where
from market_engine.checker.tolerance import MW, outside, over, shown
from market_engine.market.case import Case
from market_engine.market.kinds import StorageUnit
from market_engine.market.result import Plan


def broken_limits(plans: Plans) -> Problems:
    """The limits that plans break. Relaxed plans may charge while discharging, so have no known level."""
    for verb, way, sign in (("charges", "charge", -1), ("discharges", "discharge", 1)):
        mw, high = sign * plans.output_mw, plans.of_offers(f"max_{way}_mw")
        low = plans.of_offers(f"min_{way}_mw") * (not plans.relaxed)
        for row, t in where((mw > MW) & (over(mw, high) | over(low, mw))):
            yield (
                row,
                f"in period {t + 1} it {verb} {shown(mw[row, t])} MW, {outside(low[row, t], high[row, t])}",
            )
        awards_mw = plans.awards_mw("up" if sign > 0 else "down")
        for row, t in where((awards_mw > MW) & over(mw + awards_mw, high)):
            yield (
                row,
                f"in period {t + 1} its output leaves no room for {shown(awards_mw[row, t])} MW of reserve",
            )
    if not plans.relaxed:
        yield from _level_limits(plans)


def costs(plans: Plans) -> np.ndarray:
    price = np.where(
        plans.output_mw > 0, plans.of_offers("discharge_cost_per_mwh"), plans.of_offers("charge_cost_per_mwh")
    )
    return (abs(plans.output_mw) * price).sum(axis=1) * plans.case.period_h


def keeps_direction(unit: StorageUnit, plan: Plan, held: Plan, is_schedule: bool) -> bool:
    """Whether a plan never charges where the schedule discharges, nor the reverse."""
    return not is_schedule or bool((np.sign(held.output_mw) * plan.output_mw >= -MW).all())


def levels_mwh(unit: StorageUnit, plan: Plan, case: Case) -> list[float]:
    """The stored energy at the end of each period."""
    return _levels_mwh(Plans([unit], [plan], case))[0].tolist()


def _levels_mwh(plans: Plans) -> np.ndarray:
    mw, kept = plans.output_mw, 1 - plans.of_offers("loss_per_period")
    drawn_mw = np.where(
        mw > 0, mw / plans.of_offers("discharge_efficiency"), mw * plans.of_offers("charge_efficiency")
    )
    levels = np.zeros(mw.shape)
    level = np.array([unit.initial_level_mwh for unit in plans.offers], dtype=float)
    for t in range(plans.case.periods):
        levels[:, t] = level = kept[:, t] * level - drawn_mw[:, t] * plans.case.period_h
    return levels


def _level_limits(plans: Plans) -> Problems:
    levels, low, high = _levels_mwh(plans), plans.of_offers("min_level_mwh"), plans.of_offers("max_level_mwh")
    slack = MW * np.arange(1, plans.case.periods + 1)
    final_low, final_high = low.copy(), high.copy()
    ends = np.array([unit.final_levels_mwh for unit in plans.offers], dtype=float)
    final_low[:, -1], final_high[:, -1] = np.clip(ends, low[:, -1:], high[:, -1:]).T
    for row, t in where(over(levels, final_high, slack) | over(final_low, levels, slack)):
        yield (
            row,
            f"after period {t + 1} it holds {shown(levels[row, t])} MWh, "
            f"{outside(final_low[row, t], final_high[row, t])}",
        )
    spare_mwh = {
        "up": (levels - low) * plans.of_offers("discharge_efficiency"),
        "down": (high - levels) / plans.of_offers("charge_efficiency"),
    }
    for direction, spare in spare_mwh.items() if plans.case.products else ():
        pairs = zip(plans.case.products, plans.products_mw, strict=True)
        needed = sum(
            (mw * p.sustain_minutes / 60 for p, mw in pairs if p.direction == direction),
            np.zeros(spare.shape),
        )
        for row, t in where((needed > MW) & over(needed, spare, 10 * slack)):
            yield row, f"after period {t + 1} its level cannot sustain its {direction} reserve"
