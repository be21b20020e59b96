"""The limits and the cost of storage units' plans."""

import numpy as np

from market_engine.checker.plans import Plans, Problems, where
from market_engine.checker.tolerance import MW, outside, over, shown
from market_engine.market.case import Case
from market_engine.market.kinds import StorageUnit
from market_engine.market.result import Plan


def broken_limits(plans: Plans) -> Problems:
    """The limits that plans break. Relaxed plans may charge while discharging, so have no known level."""
    moves_mw = _moves_mw(plans)
    for row, t in where(
        (moves_mw.min(axis=0) < -MW) | ((moves_mw.min(axis=0) > MW) & ~_flags(plans, "simultaneous"))
    ):
        yield row, f"in period {t + 1} it charges and discharges at once, or by less than nothing"
    for verb, way, sign, mw in zip(
        ("charges", "discharges"), ("charge", "discharge"), (-1, 1), moves_mw, strict=True
    ):
        high = plans.of_offers(f"max_{way}_mw")
        low = plans.of_offers(f"min_{way}_mw") * (not plans.relaxed)
        for row, t in where((mw > MW) & (over(mw, high) | over(low, mw))):
            yield (
                row,
                f"in period {t + 1} it {verb} {shown(mw[row, t])} MW, {outside(low[row, t], high[row, t])}",
            )
        awards_mw = plans.awards_mw("up" if sign > 0 else "down")
        for row, t in where((awards_mw > MW) & over(sign * plans.output_mw + awards_mw, high)):
            yield (
                row,
                f"in period {t + 1} its output leaves no room for {shown(awards_mw[row, t])} MW of reserve",
            )
    if not plans.relaxed:
        yield from _level_limits(plans)


def costs(plans: Plans) -> np.ndarray:
    charge_mw, discharge_mw = _moves_mw(plans)
    cost = charge_mw * plans.of_offers("charge_cost_per_mwh") + discharge_mw * plans.of_offers(
        "discharge_cost_per_mwh"
    )
    return cost.sum(axis=1) * plans.case.period_h


def _moves_mw(plans: Plans) -> np.ndarray:
    """What each plan charges, and what it discharges."""
    charge_mw = np.maximum(-plans.output_mw, 0.0)
    for row, plan in enumerate(plans.plans):
        if plan.charge_mw is not None:
            charge_mw[row] = plan.charge_mw
    return np.array([charge_mw, plans.output_mw + charge_mw])


def _flags(plans: Plans, name: str) -> np.ndarray:
    return np.array([[getattr(unit, name)] for unit in plans.offers], dtype=bool)


def keeps_direction(unit: StorageUnit, plan: Plan, held: Plan, is_schedule: bool) -> bool:
    """Whether a plan never charges where the schedule discharges, nor the reverse. Noise has no direction."""
    direction = np.sign(held.output_mw) * (np.abs(held.output_mw) > MW)
    return not is_schedule or unit.is_linear or bool((direction * plan.output_mw >= -MW).all())


def levels_mwh(unit: StorageUnit, plan: Plan, case: Case) -> list[float]:
    """The stored energy at the end of each period."""
    return list(plan.level_mwh or _levels_mwh(Plans([unit], [plan], case))[0].tolist())


def _drawn_mwh(plans: Plans) -> np.ndarray:
    charge_mw, discharge_mw = _moves_mw(plans)
    drawn_mw = discharge_mw / plans.of_offers("discharge_efficiency") - charge_mw * plans.of_offers(
        "charge_efficiency"
    )
    return drawn_mw * plans.case.period_h


def _levels_mwh(plans: Plans) -> np.ndarray:
    """Those that a plan states, or else those that follow if it spills only when it is full."""
    levels = np.zeros(plans.output_mw.shape)
    if not all(plan.level_mwh for plan in plans.plans):
        kept = 1 - plans.of_offers("loss_per_period")
        drawn_mwh = _drawn_mwh(plans)
        high = plans.of_offers("max_level_mwh")
        inflow_mwh = plans.of_offers("inflow_mw") * plans.case.period_h
        level = np.array([unit.initial_level_mwh for unit in plans.offers], dtype=float)
        for t in range(plans.case.periods):
            level = kept[:, t] * level - drawn_mwh[:, t]
            levels[:, t] = level = level + np.clip(high[:, t] - level, 0.0, inflow_mwh[:, t])
    for row, plan in enumerate(plans.plans):
        levels[row] = plan.level_mwh or levels[row]
    return levels


def _unbalanced_levels(plans: Plans, levels: np.ndarray) -> Problems:
    """From period to period, the level changes by what it draws, and by no more than its inflow besides."""
    before = np.roll(levels, 1, axis=1)
    for row, unit in enumerate(plans.offers):
        before[row, 0] = before[row, 0] if unit.chooses_opening_level else unit.initial_level_mwh
    gained = levels - (1 - plans.of_offers("loss_per_period")) * before + _drawn_mwh(plans)
    slack = MW * max(1.0, plans.case.period_h) + 1e-12 * np.abs(levels)
    for row, t in where(
        over(gained, plans.of_offers("inflow_mw") * plans.case.period_h, slack) | (gained < -slack)
    ):
        yield row, f"in period {t + 1} its level does not follow from its output and its inflow"


def _level_limits(plans: Plans) -> Problems:
    levels, low, high = _levels_mwh(plans), plans.of_offers("min_level_mwh"), plans.of_offers("max_level_mwh")
    slack = MW * np.arange(1, plans.case.periods + 1)
    final_low, final_high = low.copy(), high.copy()
    ends = np.array([unit.final_levels_mwh for unit in plans.offers], dtype=float)
    ends[_flags(plans, "chooses_opening_level")[:, 0]] = -np.inf, np.inf
    yield from _unbalanced_levels(plans, levels)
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
