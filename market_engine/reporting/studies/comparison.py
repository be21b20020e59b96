"""Rules side by side, summed over days. The first rule is the one that the others are measured against."""

from collections.abc import Callable, Mapping, Sequence
from operator import add
from typing import Any, NamedTuple, TypeVar

from market_engine.market.day_summary import Earnings, Money, RealTimeTotals, Totals, gap_amount
from market_engine.market.names import OPERATOR
from market_engine.market.reserve_results import ProductTotals, RequirementTotals
from market_engine.market.variants import rule_of

_Totals = TypeVar("_Totals", Totals, RealTimeTotals)

_NOTHING = Earnings(0, 0, 0.0)
_NOT_SUMMED: dict[str, Callable[[Any, Any], Any]] = {
    "status": lambda *statuses: "optimal" if set(statuses) == {"optimal"} else "feasible",
    "min_price_per_mwh": min,
    "load_weighted_price_per_mwh": lambda *prices: None,
    **dict.fromkeys(("max_price_per_mwh", "price_gap", "schedule_gap", "curve_error_per_mwh"), max),
}
FIGURES = (
    *("status", "min_price_per_mwh", "mean_price_per_mwh", "max_price_per_mwh", "demand_mwh", "shortage_mwh"),
    *("load_pays", "uplift_paid", "uplift", "lost_opportunity", "network_shortfall", "make_whole"),
    *("congestion_rent", "cost", "demand_value", "welfare", "dual_value"),
    *("price_gap", "schedule_gap", "curve_error_per_mwh", "load_weighted_price_per_mwh"),
)
REAL_TIME_FIGURES = (
    *("min_price_per_mwh", "mean_price_per_mwh", "max_price_per_mwh", "shortage_mwh"),
    *("load_pays", "uplift_paid", "cost", "estimated_periods"),
)
_MOVED_BY_A_SCHEDULE = ("cost", "welfare", "uplift_paid", "load_pays")


class NetBenefit(NamedTuple):
    """A participant's net benefit under the first rule, and what each other rule would add to it."""

    participant: str
    net_benefit: float
    gains: dict[str, float]


class Comparison:
    """Running totals over days, with one column for each of `rules`.

    Where the columns are backtests instead, `pricing_rules` says how each was priced.
    """

    def __init__(self, rules: Sequence[str], currency: str, pricing_rules: Sequence[str] = ()) -> None:
        self.rules, self.currency = tuple(rules), currency
        self.pricing_rules, self.is_of_rules = tuple(pricing_rules or map(rule_of, rules)), not pricing_rules
        self._gap_amounts = dict.fromkeys(rules, 0.0)
        self.days = 0
        self.totals: dict[str, Totals] = {}
        self.real_time: dict[str, RealTimeTotals] = {}
        self.products: dict[str, dict[str, ProductTotals]] = {rule: {} for rule in rules}
        self.requirements: dict[str, dict[str, RequirementTotals]] = {rule: {} for rule in rules}
        self.earnings: dict[str, dict[str, Earnings]] = {}

    def add(self, day: Mapping[str, Money]) -> None:
        """Add a day's figures by rule. It is skipped unless every rule cleared it, so that sums compare."""
        if any(rule not in day for rule in self.rules):
            return
        self.days += 1
        for rule in self.rules:
            totals, earnings, products, requirements, real_time = day[rule]
            if real_time:
                self.real_time[rule] = summed(self.real_time.get(rule), real_time)
            add_by_name(self.products[rule], products)
            add_by_name(self.requirements[rule], requirements)
            self._gap_amounts[rule] += gap_amount(
                totals.schedule_gap, totals.cost, totals.demand_value, totals.uplift
            )
            self.totals[rule] = summed(self.totals.get(rule), totals)
            for name, earned in earnings.items():
                by_rule = self.earnings.setdefault(name, dict.fromkeys(self.rules, _NOTHING))
                by_rule[rule] = Earnings(*map(add, by_rule[rule], earned))

    def standings(self) -> list[NetBenefit]:
        """Each participant's net benefit, most affected first. The operator counts only if there is rent."""
        has_rent = any(totals.congestion_rent for totals in self.totals.values())
        # Links' and budgets' rent shows only in its earnings, which otherwise are cents of rounding.
        has_rent |= any(abs(own.net_benefit) > self.days for own in self.earnings.get(OPERATOR, {}).values())
        standings = [
            NetBenefit(
                name,
                by_rule[self.rules[0]].net_benefit,
                {rule: self._gain(name, rule) for rule in self.rules[1:]},
            )
            for name, by_rule in self.earnings.items()
            if name != OPERATOR or has_rent
        ]
        return sorted(standings, key=lambda s: (-max(map(abs, s.gains.values()), default=0), s.participant))

    def figures(self, rule: str) -> dict[str, Any]:
        """A rule's `FIGURES`: all `None` if no day was added."""
        return _figures(self.totals.get(rule), FIGURES)

    def gap_amount(self, *rules: str) -> float:
        """About the most that better schedules could save, under any of these."""
        return max(self._gap_amounts[rule] for rule in rules)

    def within_gaps(self, rule: str) -> list[str]:
        """The figures that differ from the first rule's, but by no more than the schedules' gaps."""
        if not self.days:
            return []
        own = self.figures(rule)
        first = self.figures(self.rules[0])
        amount = self.gap_amount(rule, self.rules[0])
        names = [name for name in _MOVED_BY_A_SCHEDULE if name != "welfare" or own["demand_value"]]
        return [name for name in names if 0 < round(abs(own[name] - first[name]), 2) <= amount]

    def to_dict(self, rule: str) -> dict[str, Any]:
        gaps = {"gap_amount": round(self.gap_amount(rule), 2), "within_gaps": self.within_gaps(rule)}
        real_time = {"real_time": self.real_time_figures(rule)} if rule in self.real_time else {}
        return (
            self.figures(rule)
            | gaps
            | self.reserves(rule)
            | real_time
            | {"participants": self.participants(rule)}
        )

    def real_time_figures(self, rule: str) -> dict[str, Any]:
        """A rule's `REAL_TIME_FIGURES`: all `None` if it has no second settlement."""
        return _figures(self.real_time.get(rule), REAL_TIME_FIGURES)

    def reserves(self, rule: str) -> dict[str, Any]:
        """A rule's totals by reserve product and requirement, if the market has products."""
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
            for name, by_rule in sorted(self.earnings.items())
        }

    def _gain(self, name: str, rule: str) -> float:
        by_rule = self.earnings[name]
        return round(by_rule[rule].net_benefit - by_rule[self.rules[0]].net_benefit, 2) + 0.0


def add_by_name(totals: dict[str, Any], day: Mapping[str, Any]) -> None:
    """Add a day's named tuples of figures to the totals of the same names."""
    for name, figures in day.items():
        totals[name] = figures._make(map(add, totals[name], figures)) if name in totals else figures


def summed(before: _Totals | None, day: _Totals) -> _Totals:
    """Totals with one more day. Mean prices are weighted by time or by demand, and gaps are the widest."""
    if before is None:
        return day
    totals = {
        name: _NOT_SUMMED.get(name, add)(*pair) for name, *pair in zip(day._fields, before, day, strict=True)
    }
    price_hours = before.mean_price_per_mwh * before.hours + day.mean_price_per_mwh * day.hours
    totals["mean_price_per_mwh"] = price_hours / totals["hours"]
    if isinstance(day, Totals):
        totals["load_weighted_price_per_mwh"] = _weighted(before, day)
    return day._replace(**totals)


def _figures(totals: Totals | RealTimeTotals | None, names: Sequence[str]) -> dict[str, Any]:
    if totals is None:
        return dict.fromkeys(names)
    paid = {"load_pays": totals.load_pays_cents / 100, "uplift_paid": totals.uplift_paid_cents / 100}
    return {name: paid[name] if name in paid else getattr(totals, name) for name in names}


def _weighted(*parts: Totals) -> float | None:
    """The load-weighted price. It is `None` if a part with demand was stored without one."""
    own = [(part.load_weighted_price_per_mwh, part.demand_mwh) for part in parts if part.demand_mwh > 1e-9]
    if not own or any(price is None for price, _ in own):
        return None
    return sum((price or 0.0) * mwh for price, mwh in own) / sum(mwh for _, mwh in own)
