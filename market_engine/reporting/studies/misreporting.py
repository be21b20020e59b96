"""What misreporting gains: each rule as offered beside its truthful run, both valued at true costs."""

import math
from collections.abc import Collection, Sequence
from typing import Any

from market_engine.market.variants import truthful
from market_engine.market.words import counted, fixed, listed
from market_engine.reporting.day.day_view import MOST_ITEMS
from market_engine.reporting.format.layout import paragraph, table
from market_engine.reporting.studies.comparison import Comparison
from market_engine.reporting.studies.comparison_view import signed

_TOTALS = {"gain": "Their gain", "load_pays_more": "Load pays more", "welfare_lost": "Welfare lost"}


class Misreporting:
    """The gains of the `owners`, whose true costs are given. `runs` has every rule and its truthful run."""

    def __init__(self, rules: Sequence[str], runs: Comparison, owners: Collection[str]) -> None:
        self.rules, self.runs, self.owners = rules, runs, sorted(owners)

    def figures(self, rule: str) -> dict[str, Any]:
        offered, honest = self.runs.totals[rule], self.runs.totals[truthful(rule)]
        earnings = self.runs.earnings
        gains = {
            name: own[rule].net_benefit + own[rule].markup - own[truthful(rule)].net_benefit
            for name, own in sorted(earnings.items())
        }
        gain = _cents(math.fsum(gains.get(name, 0.0) for name in self.owners))
        return {
            "gain": gain,
            "load_pays_more": (offered.load_pays_cents - honest.load_pays_cents) / 100,
            # Payments sum to zero, so everyone's net benefits sum to welfare.
            "welfare_lost": _cents(-math.fsum(gains.values())),
            "within_gaps": 0 < abs(gain) <= self.runs.gap_amount(rule, truthful(rule)),
            "participants": {name: _cents(own) for name, own in gains.items()},
        }

    def rows(self, most: int | None) -> list[tuple[str, ...]]:
        """The totals, and then each of the owners where there are several."""
        figures = [self.figures(rule) for rule in self.rules]
        rows = [(label, *(signed(each[name], 2) for each in figures)) for name, label in _TOTALS.items()]
        gains = {name: [each["participants"].get(name, 0.0) for each in figures] for name in self.owners}
        largest = sorted(gains, key=lambda name: -max(map(abs, gains[name])))[:most] if len(gains) > 1 else []
        return rows + [(f"Gain of {name}", *(signed(gain, 2) for gain in gains[name])) for name in largest]

    def remarks(self) -> str:
        text = (
            f"True costs are given for {listed(self.owners)}. Each figure sets the offers as made against"
            f" a run in which all those true costs are offered, over {counted(self.runs.days, 'day')}."
        )
        if close := [rule for rule in self.rules if self.figures(rule)["within_gaps"]]:
            widest = max(self.runs.gap_amount(rule, truthful(rule)) for rule in close)
            text += (
                f" Under {listed(close)} the gain is within the schedules' gaps of about {fixed(widest, 0)},"
                " so better schedules might change it."
            )
        return text

    def lines(self, *, everything: bool) -> list[str]:
        rows = self.rows(None if everything else MOST_ITEMS)
        return [
            "What misreporting gains, at true costs",
            *table(["", *self.rules], rows),
            *paragraph(self.remarks()),
        ]


def _cents(amount: float) -> float:
    return round(amount, 2) + 0.0
