"""A stored backtest's summary for one market."""

from typing import Any, NamedTuple

from sqlalchemy import Connection

from market_engine.market.backtests import Backtest, BacktestTerms
from market_engine.market.calendar import each_day
from market_engine.market.words import counted, listed
from market_engine.reporting.day.day_view import MOST_ITEMS
from market_engine.reporting.format.layout import paragraph
from market_engine.reporting.studies.comparison import FIGURES, REAL_TIME_FIGURES, Comparison
from market_engine.reporting.studies.comparison_view import comparison_lines
from market_engine.reporting.studies.misreporting import Misreporting
from market_engine.store.studies.backtest_days import Failure, list_failures, load_money

COLUMNS = (
    "backtest",
    "market",
    "rule",
    "from",
    "to",
    "block_days",
    "warm_up_days",
    "days",
    "failed_days",
    *FIGURES,
    "misreporting_gain",
    *(f"real_time_{name}" for name in REAL_TIME_FIGURES),
)


class Summary(NamedTuple):
    backtest: Backtest
    comparison: Comparison
    failures: list[Failure]
    misreporting: Misreporting | None = None

    def heading(self) -> dict[str, Any]:
        terms = self.backtest.terms
        return {
            "from": terms.first,
            "to": terms.last,
            "block_days": terms.block_days,
            "warm_up_days": terms.warm_up_days if terms.block_days else None,
            "days": self.comparison.days,
        }

    def to_dict(self) -> dict[str, Any]:
        comparison = self.comparison
        return self.heading() | {
            "currency": comparison.currency,
            "baseline": comparison.rules[0],
            "failures": [failure._asdict() for failure in self.failures],
            "rules": {
                rule: comparison.to_dict(rule)
                | ({"misreporting": self.misreporting.figures(rule)} if self.misreporting else {})
                for rule in comparison.rules
            },
        }

    def rows(self) -> list[tuple[Any, ...]]:
        """One for each rule, with `COLUMNS`."""
        return [
            (
                *(self.backtest.name, self.backtest.market.name, rule, *self.heading().values()),
                sum(rule in failure.rules for failure in self.failures),
                *self.comparison.figures(rule).values(),
                self.misreporting and self.misreporting.figures(rule)["gain"],
                *self.comparison.real_time_figures(rule).values(),
            )
            for rule in self.comparison.rules
        ]


def summarise(connection: Connection, backtest: Backtest) -> Summary:
    terms, currency = backtest.terms, backtest.market.settings.currency
    comparison, runs = Comparison(terms.rules, currency), Comparison(terms.runs, currency)
    for day in each_day(terms.first, terms.last):
        comparison.add(money := load_money(connection, backtest, day))
        runs.add(money if terms.true_offers else {})
    misreporting = Misreporting(terms.rules, runs, {offer.participant for offer in terms.true_offers})
    return Summary(
        backtest, comparison, list_failures(connection, backtest), misreporting if runs.days else None
    )


def summary_lines(summary: Summary, *, everything: bool) -> list[str]:
    backtest, comparison, failures, misreporting = summary
    terms = backtest.terms
    lines = paragraph(
        f"Backtest {backtest.name}: market {backtest.market.name}, {terms.first} to {terms.last}"
    )
    lines += paragraph(" ".join([coverage_text(terms.days, comparison.days), *terms_texts(terms)]))
    for failure in failures if everything else failures[:MOST_ITEMS]:
        lines += paragraph(failure_text(failure, terms), "! ")
    if len(failures) > MOST_ITEMS and not everything:
        lines.append(f"The first {MOST_ITEMS} of {len(failures):,} failures; --all lists every one.")
    if comparison.days:
        lines += ["", *comparison_lines(comparison, everything=everything)]
    return [*lines, "", *misreporting.lines(everything=everything)] if misreporting else lines


def coverage_text(days: int, counted_days: int) -> str:
    if counted_days == days:
        return f"{counted(days, 'day')} cleared under every rule."
    return f"{counted_days:,} of {counted(days, 'day')} cleared under every rule, and only those are summed."


def terms_texts(terms: BacktestTerms) -> list[str]:
    """Where the run departed from what the market itself would have done."""
    said = []
    if terms.block_days and terms.block_days < terms.days:
        said.append(
            f"The range was cut into blocks of {counted(terms.block_days, 'day')}, each after"
            f" {counted(terms.warm_up_days, 'warm-up day')}, so it may differ from an unbroken run."
        )
    own = {"--method": terms.method, "--gap": terms.gap, "--time-limit": terms.time_limit_s}
    if given := [f"{flag} {value}" for flag, value in own.items() if value is not None]:
        said.append(f"It was run with {listed(given)}.")
    return said


def failure_text(failure: Failure, terms: BacktestTerms) -> str:
    under = "" if len(failure.rules) == len(terms.runs) else f" under {listed(failure.rules)}"
    return f"{failure.day} failed{under}: {failure.reason}"
