"""The limits and the cost of a storage unit's plan."""

from collections.abc import Iterator, Sequence

from market_engine.clearing.checker.tolerance import MW, differs, outside, over, shown
from market_engine.market.case import Case
from market_engine.market.offers import StorageUnit
from market_engine.market.result import Plan
from market_engine.market.series import by_period


def broken_limits(unit: StorageUnit, plan: Plan, case: Case) -> list[str]:
    return [*_rates(unit, plan, case), *_level_limits(unit, plan, case)]


def cost(unit: StorageUnit, plan: Plan, case: Case) -> float:
    charging = by_period(unit.charge_cost_per_mwh, case.periods)
    discharging = by_period(unit.discharge_cost_per_mwh, case.periods)
    costs = (mw * discharging[t] if mw > 0 else -mw * charging[t] for t, mw in enumerate(plan.output_mw))
    return sum(costs) * case.period_h


def wrong_levels(unit: StorageUnit, plan: Plan, reported_mwh: Sequence[float], case: Case) -> Iterator[str]:
    for period, (reported, level) in enumerate(
        zip(reported_mwh, _levels_mwh(unit, plan, case), strict=True), 1
    ):
        if differs(reported, level, MW * period):
            yield f"after period {period} its level is {shown(reported)} MWh, but works out at {shown(level)}"


def _levels_mwh(unit: StorageUnit, plan: Plan, case: Case) -> Iterator[float]:
    into = by_period(unit.charge_efficiency, case.periods)
    out_of = by_period(unit.discharge_efficiency, case.periods)
    losses = by_period(unit.loss_per_period, case.periods)
    level = unit.initial_level_mwh
    for t, mw in enumerate(plan.output_mw):
        level = (1 - losses[t]) * level - (mw / out_of[t] if mw > 0 else mw * into[t]) * case.period_h
        yield level


def _rates(unit: StorageUnit, plan: Plan, case: Case) -> Iterator[str]:
    for verb, sign, low, high in (
        ("charges", -1, unit.min_charge_mw, unit.max_charge_mw),
        ("discharges", 1, unit.min_discharge_mw, unit.max_discharge_mw),
    ):
        lows, highs = by_period(low, case.periods), by_period(high, case.periods)
        for t, mw in enumerate(sign * mw for mw in plan.output_mw):
            if mw > MW and (over(mw, highs[t]) or over(lows[t], mw)):
                yield f"in period {t + 1} it {verb} {shown(mw)} MW, {outside(lows[t], highs[t])}"


def _level_limits(unit: StorageUnit, plan: Plan, case: Case) -> Iterator[str]:
    lows, highs = by_period(unit.min_level_mwh, case.periods), by_period(unit.max_level_mwh, case.periods)
    for t, level in enumerate(_levels_mwh(unit, plan, case)):
        ranges = [(lows[t], highs[t])] + [unit.final_levels_mwh] * (t + 1 == case.periods)
        for low, high in ranges:
            if over(level, high, MW * (t + 1)) or over(low, level, MW * (t + 1)):
                yield f"after period {t + 1} it holds {shown(level)} MWh, {outside(low, high)}"
