"""Rules side by side, summed over days. The first rule is the one that the others are measured against."""

from collections.abc import Callable, Mapping, Sequence
from operator import add
from typing import Any, NamedTuple

from market_engine.market.appraisal import Earnings, Money, Totals
from market_engine.market.offers import OPERATOR
from market_engine.market.reserve_results import ProductTotals, RequirementTotals

_NOTHING = Earnings(0, 0, 0.0)
_NOT_SUMMED: dict[str, Callable[[Any, Any], Any]] = {
    "status": lambda *statuses: "optimal" if set(statuses) == {"optimal"} else "feasible",
    "min_price_per_mwh": min,
    **dict.fromkeys(("max_price_per_mwh", "price_gap", "schedule_gap", "curve_error_per_mwh"), max),
}
FIGURES = (
    *("status", "min_price_per_mwh", "mean_price_per_mwh", "max_price_per_mwh", "demand_mwh", "shortage_mwh"),
    *("load_pays", "uplift_paid", "uplift", "lost_opportunity", "network_shortfall", "make_whole"),
    *("congestion_rent", "cost", "demand_value", "welfare", "dual_value"),
    *("price_gap", "schedule_gap", "curve_error_per_mwh"),
)


class Standing(NamedTuple):
    """A participant's net benefit under the first rule, and what each other rule would add to it."""

    participant: str
    net_benefit: float
    gains: dict[str, float]


class Comparison:
    def __init__(self, rules: Sequence[str], currency: str) -> None:
        self.rules, self.currency = tuple(rules), currency
        self.days = 0
        self.totals: dict[str, Totals] = {}
        self.products: dict[str, dict[str, ProductTotals]] = {rule: {} for rule in rules}
        self.requirements: dict[str, dict[str, RequirementTotals]] = {rule: {} for rule in rules}
        self._earnings: dict[str, dict[str, Earnings]] = {}

    def add(self, day: Mapping[str, Money]) -> None:
        """A day that some rule did not clear counts for none, so that the sums can be compared."""
        if any(rule not in day for rule in self.rules):
            return
        self.days += 1
        for rule in self.rules:
            totals, earnings, products, requirements = day[rule]
            add_by_name(self.products[rule], products)
            add_by_name(self.requirements[rule], requirements)
            self.totals[rule] = summed(self.totals.get(rule), totals)
            for name, earned in earnings.items():
                by_rule = self._earnings.setdefault(name, dict.fromkeys(self.rules, _NOTHING))
                by_rule[rule] = Earnings(*map(add, by_rule[rule], earned))

    def standings(self) -> list[Standing]:
        """Those to whom the rule matters most come first. The operator counts only if it keeps a rent."""
        has_rent = any(totals.congestion_rent for totals in self.totals.values())
        standings = [
            Standing(
                name,
                by_rule[self.rules[0]].net_benefit,
                {rule: self._gain(name, rule) for rule in self.rules[1:]},
            )
            for name, by_rule in self._earnings.items()
            if name != OPERATOR or has_rent
        ]
        return sorted(standings, key=lambda s: (-max(map(abs, s.gains.values()), default=0), s.participant))

    def figures(self, rule: str) -> dict[str, Any]:
        """All `None` if no day counts."""
        if not (totals := self.totals.get(rule)):
            return dict.fromkeys(FIGURES)
        paid = {"load_pays": totals.load_pays_cents / 100, "uplift_paid": totals.uplift_paid_cents / 100}
        return {name: paid[name] if name in paid else getattr(totals, name) for name in FIGURES}

    def reserves(self, rule: str) -> dict[str, Any]:
        """Empty for a market with no products."""
        if not self.products[rule]:
            return {}
        return {
            "products": {
                name: totals._asdict() | {"mean_price_per_mwh": totals.mean_price_per_mwh}
                for name, totals in self.products[rule].items()
            },
            "requirements": {name: totals._asdict() for name, totals in self.requirements[rule].items()},
        }

    def participants(self, rule: str) -> dict[str, dict[str, float]]:
        return {
            name: {
                "paid": by_rule[rule].amount_cents / 100,
                "uplift_paid": by_rule[rule].uplift_cents / 100,
                "net_benefit": round(by_rule[rule].net_benefit, 2) + 0.0,
                "gain": self._gain(name, rule),
            }
            for name, by_rule in sorted(self._earnings.items())
        }

    def _gain(self, name: str, rule: str) -> float:
        by_rule = self._earnings[name]
        return round(by_rule[rule].net_benefit - by_rule[self.rules[0]].net_benefit, 2) + 0.0


def add_by_name(totals: dict[str, Any], day: Mapping[str, Any]) -> None:
    """Each value is a named tuple of figures, which are summed."""
    for name, figures in day.items():
        totals[name] = figures._make(map(add, totals[name], figures)) if name in totals else figures


def summed(before: Totals | None, day: Totals) -> Totals:
    """The mean price is over time; the gaps are the widest of any day."""
    if before is None:
        return day
    totals = Totals._make(
        _NOT_SUMMED.get(name, add)(*pair) for name, *pair in zip(Totals._fields, before, day, strict=True)
    )
    price_hours = before.mean_price_per_mwh * before.hours + day.mean_price_per_mwh * day.hours
    return totals._replace(mean_price_per_mwh=price_hours / totals.hours)
