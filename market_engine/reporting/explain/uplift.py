"""Why uplift is paid: where the schedule is not what a unit would choose, and what that is worth."""

from market_engine.market.kinds.explainers import Explainer
from market_engine.market.kinds.explainers.plans import HALF_CENT, TOLERANCE_MW, award_in
from market_engine.market.names import OPERATOR
from market_engine.market.result import Result
from market_engine.market.words import cents, counted, fixed, listed, money, number, period_clauses, sentences
from market_engine.reporting.explain.cleared_day import ClearedDay
from market_engine.reporting.explain.section import ExplanationSection

MOST_UNITS = 5
SMALLEST_GAP = 1e-6
NO_UPLIFT = "The european rule pays no uplift."


def uplift_section(day: ClearedDay, everything: bool) -> ExplanationSection:
    """For the operator: the day's uplift, and who is paid most."""
    result, paid = day.result, paid_units(day)
    total, shortfall = sum(paid.values()), result.network_shortfall
    lead = "At these prices no unit could do better than its schedule."
    if round(result.uplift, 2):
        lead = (
            f"Uplift is {money(result.uplift, day.context.currency)}: what is given up by following the"
            " schedule, when another would pay better at these prices."
        )
        if round(shortfall, 2):
            lead += f" The network's shortfall of congestion rent is {fixed(shortfall)} of that."
        if round(unused := sum(budget.shortfall for budget in result.budgets.values()), 2):
            lead += f" The rent lost on what is left of budgets is {fixed(unused)} of that."
    payment = f"{cents(total)}, to {counted(len(paid), 'unit')}" if paid else "nothing"
    parts = [
        f"{lead} The market pays {payment}.",
        *(why_paid(day, name) for name in list(paid)[: None if everything else MOST_UNITS]),
        schedule_gap_text(result, "these units") if paid else "",
        "--unit NAME explains any one unit in full.",
    ]
    return ExplanationSection("Who is paid uplift", parts, {"uplift": result.uplift, "paid_cents": total})


def paid_units(day: ClearedDay) -> dict[str, int]:
    """The cents of uplift of each unit that gets any, largest first."""
    paid = {name: amount for name in day.units if (amount := day.paid_cents(name))}
    return dict(sorted(paid.items(), key=lambda pair: -pair[1]))


def why_paid(day: ClearedDay, name: str) -> str:
    unit = day.units[name]
    why = unit.uplift_text() or departures(unit) or look_ahead_text(unit)
    why = why or "Its own limits leave it no way to avoid a loss."
    return f"{name} is paid {cents(day.paid_cents(name))}. {why}"


def uplift_arithmetic(day: ClearedDay, unit: Explainer) -> list[str]:
    """A unit's lost opportunity, its make-whole, and which of them it is paid."""
    result = unit.result
    profit = fixed(result.profit) if round(result.profit, 2) >= 0 else f"({fixed(result.profit)})"
    owed = f"its loss, {fixed(result.make_whole)}" if round(result.make_whole, 2) else "0.00"
    pays = "the make-whole only" if day.uplift_policy == "make_whole" else "the larger of the two"
    if result.self_committed:
        pays = "the make-whole only to a unit whose offer would keep it on all day"
    if result.virtual:
        pays = "nothing to a virtual bid or offer"
    due = day.money_text(day.owed_cents(unit.name))
    policy = f"The market pays {pays}, so it is paid uplift of {due}."
    if unit.name in day.forfeited:
        policy = f"The market pays {pays}, which is {due}. But it delivered too little, so it is paid none."
    if result.participant == OPERATOR:
        policy = "It is the operator's, so it is paid no uplift."
    lost = (
        f"Its lost opportunity is {fixed(result.best_profit)} - {profit} = {fixed(result.lost_opportunity)}."
    )
    if not round(result.lost_opportunity, 2):
        lost = "It lost no opportunity."
        if not (round(result.make_whole, 2) or unit.unpaid_loss_text()):
            return ["It lost no opportunity and made no loss, so it is paid no uplift."]
    return [
        lost,
        sentences(
            unit.unpaid_loss_text() or f"Its make-whole is {owed}.",
            policy if day.result.pays_uplift else NO_UPLIFT,
        ),
    ]


def departures(unit: Explainer) -> str:
    """How the schedule differs from the unit's own choice, if it loses by that."""
    if unit.result.lost_opportunity < HALF_CENT:
        return ""
    clauses = period_clauses((t, _departure(unit, t)) for t in range(unit.case.periods))
    return f"Against its own choice, the schedule {listed(clauses)}." if clauses else ""


def _departure(unit: Explainer, t: int) -> str:
    schedule, best = unit.result.schedule, unit.result.best
    if unit.is_running(schedule, t) != unit.is_running(best, t):
        return "keeps it on" if schedule.on[t] else "keeps it off"
    if unit.earns_the_same(schedule, best, t):
        return ""
    if abs(extra_mw := schedule.output_mw[t] - best.output_mw[t]) > TOLERANCE_MW:
        if unit.result.is_buyer:
            return "serves it less" if extra_mw > 0 else "serves it more"
        return "takes more from it" if extra_mw > 0 else "takes less from it"
    for product, offered in unit.reserves.items():
        unsold_mw = award_in(best, t, product) - award_in(schedule, t, product)
        if abs(unsold_mw) > TOLERANCE_MW and unsold_mw * offered.margin_per_mwh(t) > 1e-9:
            return f"awards it {'less' if unsold_mw > 0 else 'more'} {product or 'reserve'}"
    return ""


def look_ahead_text(unit: Explainer) -> str:
    """How the look-ahead bound the end of a unit's day, if it did."""
    if not ((longer := unit.case.look_ahead) and (ending := unit.ending_text())):
        return ""
    hours = number((longer.periods - unit.case.periods) * unit.case.period_h)
    return f"The schedule looked {hours} h ahead, and for those hours' sake it has to end the day {ending}."


def schedule_gap_text(result: Result, subject: str) -> str:
    """That the schedule may not be the cheapest. A participant gets no figure, which would reveal costs."""
    cause = f"that gap is a possible cause: a cheaper schedule might treat {subject} differently."
    if result.schedule_gap is None:
        return "" if result.status == "optimal" else f"The schedule is not proved to cost least, and {cause}"
    if result.schedule_gap < SMALLEST_GAP:
        return ""
    # Price rounds prove no better bound than the dual value, whatever the target.
    advice = "" if result.rounds else " Clearing with --gap 0 would tell."
    within = f"{100 * result.schedule_gap:.2g}%"
    return f"The schedule is proved only within {within} of the least cost, and {cause}{advice}"
