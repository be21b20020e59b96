"""Why a unit ran as it did, and why it is paid what it is."""

import math
from collections.abc import Callable
from dataclasses import replace

from market_engine.market.kinds import Order, ThermalUnit
from market_engine.market.kinds.thermal_runs import LONG_AGO_H
from market_engine.market.result import BUYER_KINDS
from market_engine.market.series import Series
from market_engine.reporting.explain.cleared_day import ClearedDay, ExplainedUnit
from market_engine.reporting.explain.departures import departures, look_ahead_text
from market_engine.reporting.explain.not_run import gap_text, why_not_more
from market_engine.reporting.explain.orders import NO_UPLIFT, explain_order
from market_engine.reporting.explain.runs import lengthening_text, unpaid_loss_text
from market_engine.reporting.explain.section import (
    ExplanationColumn,
    ExplanationSection,
    ExplanationTable,
    period_table,
)
from market_engine.reporting.explain.unit_limits import Limit, limit_clauses, limits_holding
from market_engine.reporting.explain.words import mw_text, mwh_text, price_text, sentences
from market_engine.reporting.format.text import cents, fixed, listed, number
from market_engine.settlement.uplift import uplift_paid_cents

_KIND_NAMES = {
    "thermal": "a thermal unit",
    "profiled": "a profiled unit",
    "storage": "a storage unit",
    "demand": "a demand bid",
    "responsive": "a responsive consumer",
}


def explain_unit(day: ClearedDay, name: str, *, everything: bool = False) -> ExplanationSection:
    unit = day.units[name]
    if isinstance(unit.offer, Order):
        section = explain_order(day, name)
        return replace(section, parts=[*section.parts, gap_text(day.result, "it")])
    result, paid_cents = unit.result, uplift_paid_cents(day.result, unit.result, day.uplift_policy)
    limits = [limits_holding(unit, result.schedule, t) for t in range(day.case.periods)]
    not_run = why_not_more(day, unit)
    parts = (
        sentences(
            _introduction(day, unit), _offer_text(unit), _reserves_text(unit), _opening_text(day, unit)
        ),
        *_schedule_parts(day, unit, limits, everything),
        _limits_text(limits),
        look_ahead_text(unit),
        not_run.text,
        _choice_text(day, unit),
        _earnings_table(day, unit),
        *_uplift_parts(day, unit, paid_cents),
    )
    amounts = ("profit", "best_profit", "lost_opportunity", "make_whole")
    facts = {"unit": name, **{key: getattr(result, key) for key in amounts}, "paid_cents": paid_cents}
    return ExplanationSection(f"The schedule and uplift of {name}", parts, facts | not_run.facts())


def _introduction(day: ClearedDay, unit: ExplainedUnit) -> str:
    owner = unit.result.participant
    return f"{day.named(unit)} is {_KIND_NAMES[unit.kind]}{f' of {owner}' if owner != unit.name else ''}."


def _offer_text(unit: ExplainedUnit) -> str:
    offer = unit.offer
    if unit.kind == "responsive":
        return "It spends a set sum each hour, and so takes less as the price rises."
    if unit.kind == "storage":
        round_trip = min(unit.series(offer.charge_efficiency)) * min(unit.series(offer.discharge_efficiency))
        return (
            f"It holds up to {mwh_text(max(unit.series(offer.max_level_mwh)))}, began the day with "
            f"{mwh_text(offer.initial_level_mwh)}, "
            f"and gives back {number(100 * round_trip)}% of what it takes."
        )
    prices = [price for step in getattr(offer, "steps", [offer]) for price in unit.series(step.price_per_mwh)]
    at = " to ".join(dict.fromkeys(map(price_text, (min(prices), max(prices)))))
    size = " to ".join(dict.fromkeys(map(number, (min(unit.min_mw), max(unit.max_mw)))))
    text = f"It {'bids for' if unit.kind == 'demand' else 'offers'} {size} MW at {at} per MWh"
    return text + (_fixed_costs_text(unit) if unit.kind == "thermal" else "") + "."


def _fixed_costs_text(unit: ExplainedUnit) -> str:
    no_load = sorted(set(unit.series(unit.offer.no_load_cost_per_h)))
    starts = sorted({tier.cost for tier in unit.offer.start_costs})
    costs = [
        f"{what} of {' to '.join(dict.fromkeys((number(values[0]), number(values[-1]))))}{per}"
        for what, values, per in (("a no-load cost", no_load, " an hour"), ("a start cost", starts, ""))
        if any(values)
    ]
    return (" along a curve" if unit.is_curved else "") + (f", with {listed(costs)}" if costs else "")


def _reserves_text(unit: ExplainedUnit) -> str:
    def span(values: Series, text: Callable[[float], str]) -> str:
        return " to ".join(dict.fromkeys(map(text, (min(values), max(values)))))

    offers = []
    for name, (_, max_mw, prices, _) in unit.products.items():
        size = "any amount" if math.isinf(min(max_mw)) else f"up to {span(max_mw, number)} MW"
        offers.append(f"{size} of {name} at {span(prices, price_text)}")
    return f"It can hold {listed(offers, most=len(offers))}." if offers else ""


def _opening_text(day: ClearedDay, unit: ExplainedUnit) -> str:
    if not isinstance(offer := day.offered.get(unit.name), ThermalUnit):
        return ""
    state = offer.initial
    spell = "a long time" if state.hours >= LONG_AGO_H else f"{number(state.hours)} h"
    at = f", at {mw_text(state.output_mw)}" if state.on and state.output_known else ""
    text = f"When the day began it had been {'on' if state.on else 'off'} for {spell}{at}."
    return sentences(text, lengthening_text(offer))


def _schedule_parts(
    day: ClearedDay, unit: ExplainedUnit, limits: list[list[Limit]], everything: bool
) -> list[str | ExplanationTable]:
    schedule, best = unit.result.schedule, unit.result.best
    sign = -1 if unit.kind in BUYER_KINDS else 1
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
    return period_table(day.context, unit.prices, columns, everything)


def _limits_text(limits: list[list[Limit]]) -> str:
    texts = [f"{clause[0].upper()}{clause[1:]}." for clause in limit_clauses(dict(enumerate(limits)))]
    return sentences(*texts) or "None of its own limits holds it."


def _choice_text(day: ClearedDay, unit: ExplainedUnit) -> str:
    gap = gap_text(day.result, "it")
    if not (text := departures(unit)):
        is_ever_off = unit.kind == "thermal" and not all(unit.result.on)
        return sentences("At these prices no other schedule would earn it more.", gap * is_ever_off)
    if day.result.rule == "chp" and day.result.method == "exact":
        lumps = "Starts and minimum outputs come in lumps, so even the best schedule may leave such a loss."
        return sentences(text, gap, lumps)
    return sentences(text, gap)


def _earnings_table(day: ClearedDay, unit: ExplainedUnit) -> ExplanationTable:
    """Costs are negative, so that each column adds up to its profit."""
    buys = unit.kind in BUYER_KINDS
    energy = ("Energy bought", "Value of energy") if buys else ("Energy revenue", "Energy cost")
    offered = ["Reserve cost"] if unit.products else []
    items = (energy[0], "Reserve revenue", energy[1], "No-load cost", "Start cost", *offered, "Profit")
    scheduled, chosen = (
        [
            own.energy_revenue,
            own.reserve_revenue,
            -own.energy_cost,
            -own.no_load_cost,
            -own.start_cost,
            *[-own.reserve_cost] * len(offered),
            own.profit,
        ]
        for own in map(unit.earnings, (unit.result.schedule, unit.result.best))
    )
    columns = (
        ExplanationColumn("item", day.context.currency, items),
        ExplanationColumn("scheduled", "Scheduled", [amount + 0.0 for amount in scheduled], fixed),
        ExplanationColumn("best", "Its choice", [amount + 0.0 for amount in chosen], fixed),
    )
    used = [
        row
        for row, item in enumerate(items)
        if item == "Profit" or round(scheduled[row], 2) or round(chosen[row], 2)
    ]
    return ExplanationTable("earnings", columns, used)


def _uplift_parts(day: ClearedDay, unit: ExplainedUnit, paid_cents: int) -> list[str]:
    result = unit.result
    profit = fixed(result.profit) if round(result.profit, 2) >= 0 else f"({fixed(result.profit)})"
    if unit.kind in ("profiled", "storage") and round(result.best_profit, 2) < 0:
        make_whole = (
            f"Its own limits cost it {fixed(-result.best_profit)}, which earns nothing back, "
            f"so its make-whole is {fixed(result.make_whole)}."
        )
    elif unit.kind == "thermal" and round(result.profit + result.make_whole, 2) < 0:
        make_whole = unpaid_loss_text(unit.offer, result)
    elif round(result.make_whole, 2):
        make_whole = f"Its make-whole is its loss, {fixed(result.make_whole)}."
    else:
        make_whole = "Its make-whole is 0.00."
    pays = "the make-whole only" if day.uplift_policy == "make_whole" else "the larger of the two"
    if result.self_committed:
        pays = "the make-whole only to a unit whose offer would keep it on all day"
    paid = f"{cents(paid_cents)} {day.context.currency}".rstrip()
    policy = f"The market's {day.uplift_policy} policy pays {pays}, so it is paid uplift of {paid}."
    return [
        f"Its lost opportunity is {fixed(result.best_profit)} - {profit} = {fixed(result.lost_opportunity)}.",
        f"{make_whole} {policy if day.result.pays_uplift else NO_UPLIFT}",
    ]
