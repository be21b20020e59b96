"""Why a unit ran as it did, and why it is paid what it is."""

import math
from dataclasses import replace

from market_engine.market.availability import cap_text
from market_engine.market.kinds.explainers import Explainer
from market_engine.market.kinds.explainers.base import Reason
from market_engine.market.kinds.explainers.order import OrderExplainer
from market_engine.market.kinds.explainers.plans import TOLERANCE_MW
from market_engine.market.reserve_results import value_of
from market_engine.market.result import Plan
from market_engine.market.words import fixed, listed, period_clauses, price_text, range_text, sentences
from market_engine.reporting.explain.cleared_day import ClearedDay
from market_engine.reporting.explain.earnings import earnings
from market_engine.reporting.explain.not_run import why_not_more
from market_engine.reporting.explain.orders import explain_order
from market_engine.reporting.explain.section import (
    ExplanationColumn,
    ExplanationSection,
    ExplanationTable,
    Part,
    period_table,
)
from market_engine.reporting.explain.uplift import (
    departures,
    look_ahead_text,
    schedule_gap_text,
    uplift_arithmetic,
)

_OTHER = "Other earnings"


def explain_unit(day: ClearedDay, name: str, *, everything: bool = False) -> ExplanationSection:
    unit = day.units[name]
    if isinstance(unit, OrderExplainer):
        return explain_order(day, unit)
    limits = [_limits_at(day, unit, t) for t in range(day.case.periods)]
    not_run_text, not_run_facts = why_not_more(day, unit)
    parts = (
        cap_text(day.offered_case, name),
        sentences(
            f"{day.introduced(unit)}.",
            _uncapped(day, unit).terms_text(),
            _reserves_text(unit) if getattr(unit.offer, "reserves", ()) else "",
            unit.opening_text(),
        ),
        _net_price_text(unit),
        *_schedule_table(day, unit, limits, everything),
        _limits_text(unit, limits),
        look_ahead_text(unit),
        not_run_text,
        _choice_text(day, unit),
        _earnings_table(day, unit),
        *uplift_arithmetic(day, unit),
    )
    facts = {"unit": name, **day.unit_facts(name), **not_run_facts}
    return ExplanationSection(f"The schedule and uplift of {name}", parts, facts)


def _uncapped(day: ClearedDay, unit: Explainer) -> Explainer:
    """The unit as it was offered, before any outage or forecast."""
    if unit.name not in day.offered_case.available_mw:
        return unit
    offer = unit.offered.resolved(replace(day.offered_case, available_mw={}))
    return type(unit)(unit.offered, offer, unit.case, unit.day, unit.units)


def _limits_at(day: ClearedDay, unit: Explainer, t: int) -> list[Reason]:
    """The limits that bind. One that an outage or a forecast set is named for that, and not for the offer."""
    limits = list(unit.limits_at(unit.result.schedule, t))
    if unit.name not in day.offered_case.available_mw:
        return limits
    cap_mw = unit.series(day.offered_case.available_mw[unit.name])[t]
    if cap_mw >= unit.series(unit.offered.size_mw)[t] - TOLERANCE_MW:
        return limits
    capped = Reason("availability", f"availability {'holds it down' if cap_mw else 'keeps it off'}")
    if not cap_mw:
        return [capped]
    return [capped if limit.label == "maximum" else limit for limit in limits]


def _reserves_text(unit: Explainer) -> str:
    offers = []
    for name, (_, max_mw, prices, _) in unit.products.items():
        size = "any amount" if math.isinf(min(max_mw)) else f"up to {range_text(max_mw)} MW"
        offers.append(f"{size} of {name} at {range_text(prices, price_text)}")
    return f"It can hold {listed(offers, most=len(offers))}." if offers else ""


def _net_price_text(unit: Explainer) -> str:
    if not (paid := unit.deductions_text(range(unit.case.periods))):
        return ""
    if unit.result.other_buses_mw:
        return f"Its flow shows as output below zero. Each MWh of it earns {paid}."
    return f"Each MWh of its output pays {paid}. The prices in this text are net of that."


def _schedule_table(
    day: ClearedDay, unit: Explainer, limits: list[list[Reason]], everything: bool
) -> list[Part]:
    schedule, best = unit.result.schedule, unit.result.best
    sign = -1 if unit.result.is_buyer else 1
    labels = [", ".join(limit.label for limit in found) or None for found in limits]

    def as_mw(mw: float) -> str:
        return fixed(sign * mw, 1)

    columns = (
        ExplanationColumn("on", None, schedule.on),
        ExplanationColumn("output_mw", "Scheduled\nMW", schedule.output_mw, as_mw),
        ExplanationColumn("best_on", None, best.on),
        ExplanationColumn("best_output_mw", "Its choice\nMW", best.output_mw, as_mw),
        ExplanationColumn(
            "reserve_mw", "Reserve\nMW" if any(schedule.reserve_mw) else None, schedule.reserve_mw, as_mw
        ),
        ExplanationColumn("best_reserve_mw", None, best.reserve_mw),
        *(
            column
            for name, mw in schedule.products_mw.items()
            for column in (
                ExplanationColumn(f"products_mw.{name}", f"{name}\nMW" if any(mw) else None, mw, as_mw),
                ExplanationColumn(f"best_products_mw.{name}", None, best.products_mw[name]),
            )
        ),
        ExplanationColumn("level_mwh", "Level\nMWh", unit.result.level_mwh or [None] * len(labels), as_mw),
        ExplanationColumn("held_by", "Held by", labels),
    )
    return period_table(day.context, unit.bus_prices, columns, everything)


def _limits_text(unit: Explainer, limits: list[list[Reason]]) -> str:
    clauses = period_clauses((t, limit.text) for t, found in enumerate(limits) for limit in found)
    if not clauses and unit.names_every_limit:
        return "None of its own limits holds it."
    return sentences(*(f"Its {clause}." for clause in clauses))


def _choice_text(day: ClearedDay, unit: Explainer) -> str:
    gap = schedule_gap_text(day.result, "it")
    if not (text := departures(unit)):
        is_ever_off = unit.is_committed and not all(unit.result.on)
        return sentences("At these prices no other schedule would earn it more.", gap if is_ever_off else "")
    if day.result.rule == "chp" and day.result.method == "exact":
        lumps = "Starts and minimum outputs come in lumps, so even the best schedule may leave such a loss."
        return sentences(text, gap, lumps)
    return sentences(text, gap)


def _earnings_table(day: ClearedDay, unit: Explainer) -> ExplanationTable:
    """Costs are negative, so that each column adds up to its profit."""
    result = unit.result
    scheduled = _items(unit, result.schedule, result.profit)
    best = _items(unit, result.best, result.best_profit)
    shown = [item == "Profit" or round(scheduled[item], 2) or round(best[item], 2) for item in scheduled]
    if not shown[-2]:
        del scheduled[_OTHER], best[_OTHER], shown[-2]
    columns = (
        ExplanationColumn("item", day.context.currency, list(scheduled)),
        ExplanationColumn("scheduled", "Scheduled", [amount + 0.0 for amount in scheduled.values()], fixed),
        ExplanationColumn("best", "Its choice", [amount + 0.0 for amount in best.values()], fixed),
    )
    return ExplanationTable("earnings", columns, [row for row, is_shown in enumerate(shown) if is_shown])


def _items(unit: Explainer, plan: Plan, profit: float) -> dict[str, float]:
    """`_OTHER` is any part of the published profit that the prices at the unit's own bus do not give."""
    own = earnings(unit, plan)
    revenue, cost = (
        ("Energy bought", "Value of energy") if unit.result.is_buyer else ("Energy revenue", "Energy cost")
    )
    items = {revenue: own.energy_revenue, "Reserve revenue": own.reserve_revenue, cost: -own.energy_cost}
    for what, prices in unit.deductions:
        paid = value_of(plan.output_mw, prices) * unit.case.period_h
        items |= {revenue: items[revenue] + paid, f"Payments {what}": -paid}
    items |= {"No-load cost": 0.0, "Start cost": 0.0}  # programs find these rows for every kind
    items |= {each.label: -amount for each, amount in zip(unit.fixed_costs, own.fixed_costs, strict=True)}
    items |= {"Reserve cost": -own.reserve_cost} if unit.products else {}
    return items | {_OTHER: profit - own.revenue + own.cost, "Profit": profit}
