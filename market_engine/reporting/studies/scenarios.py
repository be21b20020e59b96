"""Two backtests side by side, rule by rule, over the days that both have cleared."""

from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple

from sqlalchemy import Connection

from market_engine.market.backtests import Backtest
from market_engine.market.calendar import each_day
from market_engine.market.errors import InputError
from market_engine.market.variants import rule_of
from market_engine.market.words import counted
from market_engine.reporting.format.layout import paragraph
from market_engine.reporting.studies.backtest_view import terms_texts
from market_engine.reporting.studies.comparison import FIGURES, Comparison
from market_engine.reporting.studies.comparison_view import comparison_lines
from market_engine.store.studies.backtest_days import load_money

COLUMNS = ("backtest", "market", "rule", "days", *FIGURES)


class Scenarios(NamedTuple):
    """Two backtests, the `parts`, compared. Each comparison is keyed by the rules that the two ran under."""

    parts: tuple[Backtest, Backtest]
    first: date
    last: date
    comparisons: dict[tuple[str, str], Comparison]

    def to_dict(self) -> dict[str, Any]:
        pairs = [
            {
                "days": comparison.days,
                "within_gaps": comparison.within_gaps(comparison.rules[1]),
                **{
                    side: {"backtest": part.name, "market": part.market.name, "rule": rule}
                    | comparison.to_dict(name)
                    for side, part, rule, name in zip(
                        ("baseline", "scenario"), self.parts, rules, comparison.rules, strict=True
                    )
                },
            }
            for rules, comparison in self.comparisons.items()
        ]
        currency = self.parts[0].market.settings.currency
        return {"from": self.first, "to": self.last, "currency": currency, "comparisons": pairs}

    def rows(self) -> list[tuple[Any, ...]]:
        return [
            (part.name, part.market.name, rule, comparison.days, *comparison.figures(name).values())
            for rules, comparison in self.comparisons.items()
            for part, rule, name in zip(self.parts, rules, comparison.rules, strict=True)
        ]

    def lines(self, *, everything: bool) -> list[str]:
        base, other = (f"{part.name} (market {part.market.name})" for part in self.parts)
        lines = paragraph(f"Backtest {other} against {base}, {self.first} to {self.last}")
        for part in self.parts:
            lines += (line for text in terms_texts(part.terms) for line in paragraph(f"{part.name}: {text}"))
        for rules, comparison in self.comparisons.items():
            under = " against ".join(dict.fromkeys(reversed(rules)))
            lines += ["", f"Under {under}: {counted(comparison.days, 'day')} cleared in both"]
            lines += comparison_lines(comparison, everything=everything) if comparison.days else []
        return lines


def compare_backtests(
    connection: Connection, base: Backtest, other: Backtest, rules: Sequence[str] | None
) -> Scenarios:
    """Compare, by default under each rule that both ran, or with none in common under the first of each."""
    currency = base.market.settings.currency
    if other.market.settings.currency != currency:
        raise InputError(f"One backtest is in {currency}, and the other in {other.market.settings.currency}.")
    shared = [rule for rule in base.terms.runs if rule in other.terms.runs]
    if strays := [rule for rule in rules or () if rule not in shared]:
        raise InputError(f"They did not both run {strays[0]}. In common: {', '.join(shared) or 'no rule'}.")
    wanted = rules or [rule for rule in base.terms.rules if rule in shared]
    pairs = [(rule, rule) for rule in wanted] or [(base.terms.rules[0], other.terms.rules[0])]
    names = [part.market.name if base.name == other.name else part.name for part in (base, other)]
    comparisons = {pair: Comparison(names, currency, list(map(rule_of, pair))) for pair in pairs}
    first, last = max(base.terms.first, other.terms.first), min(base.terms.last, other.terms.last)
    for day in each_day(first, last):
        money = [load_money(connection, part, day) for part in (base, other)]
        for pair, comparison in comparisons.items():
            sides = zip(names, money, pair, strict=True)
            comparison.add({name: own[rule] for name, own, rule in sides if rule in own})
    if not any(comparison.days for comparison in comparisons.values()):
        ranges = (f"{part.name} runs from {part.terms.first} to {part.terms.last}" for part in (base, other))
        raise InputError(f"No day has cleared in both backtests: {', and '.join(ranges)}.")
    return Scenarios((base, other), first, last, comparisons)
