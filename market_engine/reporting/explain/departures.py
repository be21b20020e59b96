"""Where the schedule is not what a unit would choose."""

from market_engine.reporting.explain.cleared_day import CRUMB_MW, UnitDay
from market_engine.reporting.explain.words import periods_text
from market_engine.reporting.text import listed


def departures(unit: UnitDay) -> str:
    """One sentence, or none if the unit loses nothing."""
    if unit.result.lost_opportunity < 0.005:
        return ""
    asked: dict[str, list[int]] = {}
    for t in range(unit.case.periods):
        if departure := _departure(unit, t):
            asked.setdefault(departure, []).append(t)
    clauses = [f"{what} in {periods_text(periods)}" for what, periods in asked.items()]
    return f"Against its own choice, the schedule {listed(clauses)}." if clauses else ""


def _departure(unit: UnitDay, t: int) -> str | None:
    schedule, best = unit.result.schedule, unit.result.best
    if unit.is_running(schedule, t) != unit.is_running(best, t):
        return "keeps it on" if schedule.on[t] else "keeps it off"
    if unit.kind in ("thermal", "profiled"):
        scheduled, chosen = (
            unit.margin(t, plan.output_mw[t], plan.reserve_mw[t]) for plan in (schedule, best)
        )
        if abs(scheduled - chosen) < 1e-4:
            return None
    extra_mw = schedule.output_mw[t] - best.output_mw[t]
    if abs(extra_mw) > CRUMB_MW:
        if unit.kind in ("demand", "responsive"):
            return "serves it less" if extra_mw > 0 else "serves it more"
        return "takes more from it" if extra_mw > 0 else "takes less from it"
    unsold_mw = best.reserve_mw[t] - schedule.reserve_mw[t]
    return "awards it less reserve" if unit.reserve_prices[t] > 0 and unsold_mw > CRUMB_MW else None
