"""A whole day in brief: what set each price, what was out of balance, and who is owed most."""

from collections.abc import Sequence

from market_engine.market.kinds import Order
from market_engine.reporting.explain.causes import PriceCauses
from market_engine.reporting.explain.cleared_day import ClearedDay
from market_engine.reporting.explain.congestion import binding_limits
from market_engine.reporting.explain.departures import departures, look_ahead_text
from market_engine.reporting.explain.not_run import gap_text
from market_engine.reporting.explain.orders import order_departures, paradox_section
from market_engine.reporting.explain.period import RULE_NOTES, curve_text, imbalance_texts
from market_engine.reporting.explain.reserves import reserve_sections
from market_engine.reporting.explain.section import ExplanationColumn, ExplanationSection, period_table
from market_engine.reporting.explain.words import price_text, sentences
from market_engine.reporting.format.text import cents, counted, fixed, listed, money
from market_engine.settlement.uplift import uplift_paid_cents

MOST_UNITS = 5
_ENOUGH_SETTERS = 3


def explain_day(day: ClearedDay, *, everything: bool = False) -> list[ExplanationSection]:
    return [
        _prices(day, everything),
        *reserve_sections(day),
        *_imbalances(day, everything),
        (_uplift if day.result.pays_uplift else paradox_section)(day, everything),
    ]


def _prices(day: ClearedDay, everything: bool) -> ExplanationSection:
    causes, periods = PriceCauses(day), range(day.case.periods)
    prices, setters = (
        [day.mean_price(t) for t in periods],
        [causes.of_energy(t, _ENOUGH_SETTERS) for t in periods],
    )
    limits = [binding_limits(day, t) for t in periods]
    lines = [list(dict.fromkeys(one.line for one in own)) for own in limits]
    columns = (
        ExplanationColumn("set_by", "Set by", [_first_of(found[0].units) for found in setters]),
        ExplanationColumn("how", "How", [found[0].how for found in setters]),
        ExplanationColumn("lines", None, [listed(names, most=2) or None for names in lines]),
        ExplanationColumn("line", "Dearest\nlimit", [_first_of(names) for names in lines]),
        ExplanationColumn("outage", "After the\nloss of", [own[0].outage if own else None for own in limits]),
    )
    dearest = max(periods, key=prices.__getitem__)
    summary = sentences(
        f"Each price here is the mean over buses{', weighted by fixed load' * bool(day.case.loads)}."
        * bool(day.case.lines),
        RULE_NOTES.get(day.result.rule, ""),
        f"The highest is {price_text(prices[dearest])}, in {day.context.period_name(dearest)}.",
        *(setter.text for setter in setters[dearest][:1]),
    )
    parts = (
        *period_table(day.context, prices, columns, everything),
        summary,
        curve_text(day),
        "--period N explains any one price in full.",
    )
    return ExplanationSection("What set the prices", parts)


def _first_of(names: Sequence[str]) -> str | None:
    return f"{names[0]} +{len(names) - 1}" if names[1:] else names[0] if names else None


def _imbalances(day: ClearedDay, everything: bool) -> list[ExplanationSection]:
    every = day.result.imbalances
    parts = imbalance_texts(day, every, everything)
    if any(item.kind in ("shortage", "surplus") for item in every):
        parts.append("Load is billed, pro rata, for what was generated.")
    facts = {"imbalances": [dict(vars(item)) for item in every]}
    return [ExplanationSection("What was out of balance", parts, facts)] if every else []


def _uplift(day: ClearedDay, everything: bool) -> ExplanationSection:
    paid = {
        name: uplift_paid_cents(day.result, unit.result, day.uplift_policy)
        for name, unit in day.units.items()
    }
    owed = sorted((name for name in paid if paid[name]), key=lambda name: -paid[name])
    payment = f"{cents(sum(paid.values()))}, to {counted(len(owed), 'unit')}" if owed else "nothing"
    parts = [f"{_uplift_text(day)} Under the {day.uplift_policy} policy the market pays {payment}."]
    for name in owed if everything else owed[:MOST_UNITS]:
        if isinstance(day.units[name].offer, Order):
            parts.append(f"{name} is paid {cents(paid[name])}. {order_departures(day, name)}")
            continue
        why = departures(day.units[name]) or look_ahead_text(day.units[name])
        why = why or "Its own limits leave it no way to avoid a loss."
        parts.append(f"{name} is paid {cents(paid[name])}. {why}")
    parts.append(gap_text(day.result, "these units") * bool(owed))
    parts.append("--unit NAME explains any one unit in full.")
    return ExplanationSection(
        "Who is paid uplift", parts, {"uplift": day.result.uplift, "paid_cents": sum(paid.values())}
    )


def _uplift_text(day: ClearedDay) -> str:
    if not round(day.result.uplift, 2):
        return "At these prices no unit could do better than its schedule."
    shortfall = day.result.network_shortfall
    return sentences(
        f"Uplift is {money(day.result.uplift, day.context.currency)}: what is given up by following the "
        "schedule, when another would pay better at these prices.",
        f"The network's shortfall of congestion rent is {fixed(shortfall)} of that."
        if round(shortfall, 2)
        else "",
    )
