"""Explanations for the public or for one participant.

They are worked out from a day that holds nobody else's offers, so they have none to name or quote.
"""

from collections.abc import Iterator
from dataclasses import replace

from market_engine.market.publication import PublishedDay
from market_engine.reporting.day.published import published_context
from market_engine.reporting.explain.cleared_day import CRUMB_MW, ClearedDay, ExplainedUnit, same_price
from market_engine.reporting.explain.congestion import congestion_parts
from market_engine.reporting.explain.departures import departures, look_ahead_text
from market_engine.reporting.explain.period import RULE_NOTES, headline
from market_engine.reporting.explain.section import (
    ExplanationColumn,
    ExplanationSection,
    ExplanationTable,
    period_table,
)
from market_engine.reporting.explain.unit import explain_unit
from market_engine.reporting.explain.words import mw_text, periods_text, price_text, sentences
from market_engine.reporting.format.text import cents, listed, money
from market_engine.settlement.uplift import uplift_paid_cents

MOST_UNITS = 12


def explain_published(
    published: PublishedDay, t: int | None, unit: str | None, bus: str | None, *, everything: bool = False
) -> list[ExplanationSection]:
    """The day must have been loaded with its case."""
    assert published.case
    # With its own loads alone, a mean over buses would be weighted by those.
    case = replace(published.case, loads=())
    result = replace(published.result, schedule_gap=None)
    day = ClearedDay(case, result, published_context(published), published.settings.uplift)
    sections = []
    if t is not None:
        bus = bus or (case.priced_at(day.units[unit].result.bus) if unit else None)
        sections.append(_period(published, day, t, bus, everything))
    if unit is not None:
        section, notices = explain_unit(day, unit, everything=everything), published.notices
        sections.append(
            replace(section, parts=[*section.parts, *(n.text for n in notices if n.unit == unit)])
        )
    return sections or [_prices(published, day, everything), _uplift(published, day, everything)]


def outcome_text(published: PublishedDay, name: str) -> str:
    """In a few words, when a unit ran or a bid was served."""
    unit = published.result.units[name]
    active = [t for t, mw in enumerate(unit.output_mw) if abs(mw) > CRUMB_MW]
    verb = "Accepted" if unit.kind.endswith("_order") else "Served" if unit.is_buyer else "Ran"
    if name in published.result.paradoxically_rejected:
        return "Paradoxically rejected"
    if not active:
        return "Did not run" if verb == "Ran" else f"Not {verb.lower()}"
    return f"{verb} all day" if len(active) == len(unit.on) else f"{verb} in {periods_text(active)}"


def _period(
    published: PublishedDay, day: ClearedDay, t: int, bus: str | None, everything: bool
) -> ExplanationSection:
    prices, marginal = day.result.prices, list(_at_the_margin(day, t))
    parts: list[str | ExplanationTable] = [
        sentences(headline(day, t), RULE_NOTES.get(day.result.rule, "")),
        *(f"{day.named(unit)} is at the margin: {how}." for unit, how in marginal[:MOST_UNITS]),
        "" if marginal else _undisclosed(published),
        f"Reserve is priced at {price_text(prices.reserve[t])}." * bool(prices.reserve[t]),
    ]
    parts += (
        f"Requirement {name} is priced at {price_text(series[t])}, in each product that serves it."
        for name, series in day.result.requirement_prices.items()
        if series[t]
    )
    if day.case.lines:
        parts += congestion_parts(day, t, bus, everything)
    facts = {
        "period": t + 1,
        "price_per_mwh": prices.energy[bus][t] if bus else day.mean_price(t),
        "reserve_price_per_mwh": prices.reserve[t],
        "at_the_margin": [unit.name for unit, _ in marginal],
    }
    return ExplanationSection(f"The price in {day.context.period_name(t)}", parts, facts)


def _undisclosed(published: PublishedDay) -> str:
    own = f"No offer of {published.participant}'s has this price. " if published.participant else ""
    return f"{own}Which offers set a price is not published."


def _at_the_margin(day: ClearedDay, t: int) -> Iterator[tuple[ExplainedUnit, str]]:
    for unit in day.units.values():
        plans = [unit.result.schedule, unit.result.best, *unit.mixed_plans]
        mixed_mw = [plan.output_mw[t] for plan in unit.mixed_plans] or [0.0]
        if any(same_price(band.price_per_mwh, unit.prices[t]) for band in unit.bands[t]) and any(
            unit.is_running(plan, t) for plan in plans
        ):
            yield unit, f"it has a step at {price_text(unit.prices[t])}"
        elif max(mixed_mw) - min(mixed_mw) > CRUMB_MW:
            yield (
                unit,
                f"its day pays the same with {mw_text(min(mixed_mw))} here as with {mw_text(max(mixed_mw))}",
            )


def _prices(published: PublishedDay, day: ClearedDay, everything: bool) -> ExplanationSection:
    periods = range(day.case.periods)
    prices = [day.mean_price(t) for t in periods]
    own = [[unit.name for unit, _ in _at_the_margin(day, t)] for t in periods]
    lines: list[dict[str, None]] = [{} for _ in periods]
    for one in day.result.constraints:
        lines[one.period - 1][one.line] = None
    columns = (
        ExplanationColumn(
            "at_the_margin", "Own units at\nthe margin", [listed(names, most=2) or None for names in own]
        ),
        ExplanationColumn("lines", "Lines", [listed(list(names), most=2) or None for names in lines]),
    )
    dearest = max(periods, key=prices.__getitem__)
    summary = sentences(
        "Each price here is the mean over buses." if day.case.lines else "",
        RULE_NOTES.get(day.result.rule, ""),
        f"The highest is {price_text(prices[dearest])}, in {day.context.period_name(dearest)}.",
        f"Which {'other ' * bool(published.participant)}offers set a price is not published.",
    )
    return ExplanationSection(
        "The prices", (*period_table(day.context, prices, columns, everything), summary)
    )


def _uplift(published: PublishedDay, day: ClearedDay, everything: bool) -> ExplanationSection:
    currency = day.context.currency
    parts = [
        f"Uplift in the whole market is {money(published.uplift, currency)}, and"
        f" {money(published.uplift_paid, currency)} is paid."
    ]
    paid = {
        name: uplift_paid_cents(day.result, unit.result, day.uplift_policy)
        for name, unit in day.units.items()
    }
    owed = sorted((name for name in paid if paid[name]), key=lambda name: -paid[name])
    for name in owed if everything else owed[:MOST_UNITS]:
        why = departures(day.units[name]) or look_ahead_text(day.units[name])
        parts.append(
            f"{name} is paid {cents(paid[name])}. {why or 'Its own limits leave it no way to avoid a loss.'}"
        )
    if published.participant:
        parts += [f"None of it goes to {published.participant}."] * (not owed)
        parts += [
            *(notice.text for notice in published.notices),
            "--unit NAME explains any one of its units in full.",
        ]
    return ExplanationSection(
        "Uplift", parts, {"uplift": published.uplift, "uplift_paid": published.uplift_paid}
    )
