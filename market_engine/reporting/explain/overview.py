"""A whole day in brief: what set each price, what was out of balance, and who is owed most."""

from collections.abc import Callable, Sequence

from market_engine.market.words import listed, price_text, sentences
from market_engine.reporting.explain.causes import PriceCauses
from market_engine.reporting.explain.cleared_day import ClearedDay
from market_engine.reporting.explain.orders import paradox_section
from market_engine.reporting.explain.period import RULE_NOTES, budgets_text, curve_text, imbalance_texts
from market_engine.reporting.explain.reserves import reserve_sections
from market_engine.reporting.explain.rounds import rounds_sections
from market_engine.reporting.explain.section import ExplanationColumn, ExplanationSection, Part, period_table
from market_engine.reporting.explain.uplift import uplift_section

_ENOUGH_SETTERS = 3


def explain_day(day: ClearedDay, *, everything: bool = False) -> list[ExplanationSection]:
    return [
        _prices(day, everything),
        *rounds_sections(day.result),
        *reserve_sections(day),
        *_imbalances(day, everything),
        (uplift_section if day.result.pays_uplift else paradox_section)(day, everything),
    ]


def _prices(day: ClearedDay, everything: bool) -> ExplanationSection:
    causes, periods = PriceCauses(day), range(day.case.periods)
    setters = [causes.of_energy(t, _ENOUGH_SETTERS) for t in periods]
    priced = sorted(day.result.constraints, key=lambda one: -abs(one.price_per_mwh))
    limits = [[one for one in priced if one.period == t + 1] for t in periods]
    lines = [list(dict.fromkeys(one.line for one in own)) for own in limits]
    columns = (
        ExplanationColumn("set_by", "Set by", [_first_of(found[0].units) for found in setters]),
        ExplanationColumn("how", "How", [found[0].how for found in setters]),
        ExplanationColumn("lines", None, [listed(names, most=2) or None for names in lines]),
        ExplanationColumn("line", "Dearest\nlimit", [_first_of(names) for names in lines]),
        ExplanationColumn("outage", "After the\nloss of", [own[0].outage if own else None for own in limits]),
    )
    parts = price_table(day, columns, everything, lambda t: setters[t][0].text)
    return ExplanationSection(
        "What set the prices", [*parts, curve_text(day), "--period N explains any one price in full."]
    )


def price_table(
    day: ClearedDay, columns: Sequence[ExplanationColumn], everything: bool, remark: Callable[[int], str]
) -> list[Part]:
    """The day's prices beside these columns, then a summary that ends in a remark on the dearest period."""
    prices = [day.mean_price(t) for t in range(day.case.periods)]
    dearest, weighted = prices.index(max(prices)), ", weighted by fixed load" if day.case.loads else ""
    summary = sentences(
        f"Each price here is the mean over buses{weighted}." if day.case.is_nodal else "",
        "Only electricity counts." if not day.is_electric.all() else "",
        RULE_NOTES.get(day.result.rule, ""),
        budgets_text(day),
        f"The highest is {price_text(prices[dearest])}, in {day.context.period_name(dearest)}.",
        remark(dearest),
    )
    return [*period_table(day.context, prices, columns, everything), summary]


def _first_of(names: Sequence[str]) -> str | None:
    return f"{names[0]} +{len(names) - 1}" if names[1:] else names[0] if names else None


def _imbalances(day: ClearedDay, everything: bool) -> list[ExplanationSection]:
    every = day.result.imbalances
    parts = imbalance_texts(day, every, everything)
    if any(item.kind in ("shortage", "surplus") for item in every):
        parts.append("Load is billed, pro rata, for what was generated.")
    facts = {"imbalances": [dict(vars(item)) for item in every]}
    return [ExplanationSection("What was out of balance", parts, facts)] if every else []
