"""Explanations for the public or for one participant.

They are worked out from a day that holds nobody else's offers, so they have none to name or quote.
"""

from collections.abc import Iterator
from dataclasses import replace

from market_engine.market.kinds.explainers import Explainer
from market_engine.market.kinds.explainers.plans import TOLERANCE_MW, same_price
from market_engine.market.publication import PublishedDay
from market_engine.market.words import listed, money, mw_text, periods_text, price_text
from market_engine.reporting.day.published import published_context
from market_engine.reporting.explain.cleared_day import ClearedDay
from market_engine.reporting.explain.congestion import congestion_parts
from market_engine.reporting.explain.overview import price_table
from market_engine.reporting.explain.period import headline
from market_engine.reporting.explain.rounds import rounds_sections
from market_engine.reporting.explain.section import (
    ExplanationColumn,
    ExplanationSection,
    Part,
)
from market_engine.reporting.explain.unit import explain_unit
from market_engine.reporting.explain.uplift import paid_units, why_paid
from market_engine.settlement.uplift import uplift_paid_cents

MOST_UNITS = 12


def explain_published(
    published: PublishedDay, t: int | None, unit: str | None, bus: str | None, *, everything: bool = False
) -> list[ExplanationSection]:
    """The sections asked for, or else an overview. The day must have been loaded with its case."""
    assert published.case
    # With its own loads alone, a mean over buses would be weighted by those.
    case = replace(published.case, loads=())
    result = replace(published.result, schedule_gap=None)
    day = ClearedDay(
        case, result, published_context(published), published.settings.uplift, published.forfeited_units
    )
    sections = []
    if t is not None:
        bus = bus or (case.priced_at(day.units[unit].result.bus) if unit else None)
        sections.append(_period(published, day, t, bus, everything))
    if unit is not None:
        section = explain_unit(day, unit, everything=everything)
        notices = [n.text for n in published.notices if n.unit == unit and n.text not in section.parts]
        sections.append(replace(section, parts=[*notices, *section.parts]))
    return sections or [
        _prices(published, day, everything),
        *rounds_sections(result),
        _uplift(published, day, everything),
    ]


def outcome_text(published: PublishedDay, name: str) -> str:
    """In a few words, when a unit ran or a bid was served."""
    unit = published.result.units[name]
    active = [t for t, mw in enumerate(unit.output_mw) if abs(mw) > TOLERANCE_MW]
    verb = "Accepted" if unit.kind.endswith("_order") else "Served" if unit.is_buyer else "Ran"
    if name in published.result.paradoxically_rejected:
        return "Paradoxically rejected"
    if not active:
        return "Did not run" if verb == "Ran" else f"Not {verb.lower()}"
    return f"{verb} all day" if len(active) == len(unit.on) else f"{verb} in {periods_text(active)}"


def paid_cents(published: PublishedDay, name: str) -> int:
    """The uplift that one of the viewer's units was paid, and has kept."""
    if name in published.forfeited_units:
        return 0
    return uplift_paid_cents(published.result, published.result.units[name], published.settings.uplift)


def _period(
    published: PublishedDay, day: ClearedDay, t: int, bus: str | None, everything: bool
) -> ExplanationSection:
    prices, marginal = day.result.prices, list(_at_the_margin(day, t))
    parts: list[Part] = [
        headline(day, t),
        *(f"{day.named(unit)} is at the margin: {how}." for unit, how in marginal[:MOST_UNITS]),
        "" if marginal else _undisclosed(published),
        f"Reserve is priced at {price_text(prices.reserve[t])}." if prices.reserve[t] else "",
    ]
    parts += (
        f"Requirement {name} is priced at {price_text(series[t])}, in each product that serves it."
        for name, series in day.result.requirement_prices.items()
        if series[t]
    )
    if day.offered_case.has_network:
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


def _at_the_margin(day: ClearedDay, t: int) -> Iterator[tuple[Explainer, str]]:
    for unit in day.units.values():
        may_run = any(
            unit.is_running(plan, t) for plan in (unit.result.schedule, unit.result.best, *unit.mixed_plans)
        )
        mixed_mw = sorted(plan.output_mw[t] for plan in unit.mixed_plans)
        if may_run and any(same_price(band.price_per_mwh, unit.prices[t]) for band in unit.bands[t]):
            yield unit, f"it has a step at {price_text(unit.prices[t])}"
        elif mixed_mw and mixed_mw[-1] - mixed_mw[0] > TOLERANCE_MW:
            yield (
                unit,
                f"its day pays the same with {mw_text(mixed_mw[0])} here as with {mw_text(mixed_mw[-1])}",
            )


def _prices(published: PublishedDay, day: ClearedDay, everything: bool) -> ExplanationSection:
    periods = range(day.case.periods)
    own = [listed([unit.name for unit, _ in _at_the_margin(day, t)], most=2) or None for t in periods]
    lines: list[dict[str, None]] = [{} for _ in periods]
    for one in day.result.constraints:
        lines[one.period - 1][one.line] = None
    columns = (
        ExplanationColumn("at_the_margin", "Own units at\nthe margin", own),
        ExplanationColumn("lines", "Lines", [listed(list(names), most=2) or None for names in lines]),
    )
    remark = f"Which {'other offers' if published.participant else 'offers'} set a price is not published."
    return ExplanationSection("The prices", price_table(day, columns, everything, lambda _: remark))


def _uplift(published: PublishedDay, day: ClearedDay, everything: bool) -> ExplanationSection:
    currency, paid = day.context.currency, list(paid_units(day))
    parts = [
        f"Uplift in the whole market is {money(published.uplift, currency)}, and"
        f" {money(published.uplift_paid, currency)} is paid.",
        *(why_paid(day, name) for name in paid[: None if everything else MOST_UNITS]),
    ]
    if published.participant:
        parts.append("" if paid else f"None of it goes to {published.participant}.")
        parts += (notice.text for notice in published.notices)
        parts.append("--unit NAME explains any one of its units in full.")
    return ExplanationSection(
        "Uplift", parts, {"uplift": published.uplift, "uplift_paid": published.uplift_paid}
    )
