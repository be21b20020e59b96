"""Where the schedule is not what a unit would choose."""

from market_engine.reporting.explain.cleared_day import CRUMB_MW, ExplainedUnit, award_mw, state_in
from market_engine.reporting.explain.words import mwh_text, periods_text
from market_engine.reporting.format.text import listed, number


def departures(unit: ExplainedUnit) -> str:
    """One sentence, or none if the unit loses nothing."""
    if unit.result.lost_opportunity < 0.005:
        return ""
    asked: dict[str, list[int]] = {}
    for t in range(unit.case.periods):
        if departure := _departure(unit, t):
            asked.setdefault(departure, []).append(t)
    clauses = [f"{what} in {periods_text(periods)}" for what, periods in asked.items()]
    return f"Against its own choice, the schedule {listed(clauses)}." if clauses else ""


def _departure(unit: ExplainedUnit, t: int) -> str | None:
    schedule, best = unit.result.schedule, unit.result.best
    if unit.is_running(schedule, t) != unit.is_running(best, t):
        return "keeps it on" if schedule.on[t] else "keeps it off"
    if unit.kind in ("thermal", "profiled"):
        scheduled, chosen = (unit.margin(t, state_in(plan, t)) for plan in (schedule, best))
        if abs(scheduled - chosen) < 1e-4:
            return None
    extra_mw = schedule.output_mw[t] - best.output_mw[t]
    if abs(extra_mw) > CRUMB_MW:
        if unit.kind in ("demand", "responsive"):
            return "serves it less" if extra_mw > 0 else "serves it more"
        return "takes more from it" if extra_mw > 0 else "takes less from it"
    for product in (None, *unit.products):
        margin = unit.products[product].margin_per_mwh(t) if product else unit.reserve_prices[t]
        unsold_mw = award_mw(best, t, product) - award_mw(schedule, t, product)
        if abs(unsold_mw) > CRUMB_MW and unsold_mw * margin > 1e-9:
            return f"awards it {'less' if unsold_mw > 0 else 'more'} {product or 'reserve'}"
    return None


def look_ahead_text(unit: ExplainedUnit) -> str:
    """What the hours after the day fix of a unit's day, if anything."""
    if not (longer := unit.case.look_ahead):
        return ""
    if unit.kind == "storage":
        ending = f"with {mwh_text(unit.offer.final_levels_mwh[0])}"
    elif unit.kind == "thermal" and unit.offer.final_on is not None:
        ending = "on" if unit.offer.final_on else "off"
    else:
        return ""
    hours = number((longer.periods - unit.case.periods) * unit.case.period_h)
    return f"The schedule looked {hours} h ahead, and for those hours' sake it has to end the day {ending}."
