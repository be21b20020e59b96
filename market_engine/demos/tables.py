"""The paper's tables, and a test of its two claims."""

import math
from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import NamedTuple

import numpy as np

from market_engine.demos.experiments import Experiment, ExperimentRun
from market_engine.market.words import fixed, listed
from market_engine.reporting.format.layout import paragraph, table

CLOSE_SHARE = 0.1
"""The paper puts no figure on "close". Here it is within a tenth of the convex rule's uplift."""


class Figures(NamedTuple):
    min_price: float
    mean_price: float
    max_price: float
    demand_mwh: float
    utility: float
    profit: float
    welfare: float
    uplift: float | None = None


class ComparisonRow(NamedTuple):
    """One run in a table.

    `parameters` is "paper" for its own results, "printed" for ours on its parameters, or the change.
    """

    fleet: str
    rule: str
    run: str
    parameters: str
    figures: Figures


COLUMNS = (*ComparisonRow._fields[:-1], *Figures._fields)

# From the paper's tables of simulated prices and of sums. It prints no uplift.
PRINTED = {
    ("gribik", "chp"): Figures(87.1, 94.0, 95.2, 9570.7, 249772.4, 181574.5, 431346.9),
    ("gribik", "convex"): Figures(65.6, 82.2, 95.3, 9860.4, 354572.9, 70362.1, 424935.0),
    ("scarf", "chp"): Figures(6.3, 6.3, 6.4, 2318.659, 3203.201, -31.5361, 1802.465),
    ("scarf", "convex"): Figures(3.6, 4.5, 5.2, 2465.368, 7248.106, -4253.82, 2375.12),
}
_LABELS = (
    "Lowest price",
    "Mean price",
    "Highest price",
    "Demand, MWh",
    "Utility",
    "Profit",
    "Welfare",
    "Uplift",
)
_RULE_TITLES = {"chp": "convex hull prices", "convex": "the convex rule"}


def rows_of(experiment: Experiment) -> list[ComparisonRow]:
    runs = [
        (
            "printed",
            {"exact": experiment.exact, "100 updates": experiment.updates[100], "convex": experiment.convex},
        ),
        (experiment.variant, experiment.variants),
    ]
    rows = [
        ComparisonRow(experiment.fleet, rule, "paper", "paper", PRINTED[experiment.fleet, rule])
        for rule in _RULE_TITLES
    ]
    rows += (
        ComparisonRow(
            experiment.fleet,
            *(("convex", "exact") if name == "convex" else ("chp", name)),
            parameters,
            _figures(run),
        )
        for parameters, by_name in runs
        for name, run in by_name.items()
    )
    return sorted(rows, key=lambda row: row.rule)


def least_uplift(experiment: Experiment, run: ExperimentRun) -> float:
    """What convex hull prices would leave at the run's own demands: its cost less the hull's."""
    curves = experiment.curves
    return run.cost - float(np.interp(run.demand_mw, curves.demand_mw, curves.convex_hull).sum())


def claims(experiment: Experiment) -> dict[str, object]:
    convex, after_ten = experiment.convex.uplift, experiment.updates[10]
    excess = after_ten.uplift - least_uplift(experiment, after_ten)
    return {
        "uplift": {"exact": experiment.exact.uplift, "convex": convex},
        "uplift_after_updates": {count: run.uplift for count, run in experiment.updates.items()},
        "under_half_of_convex": experiment.exact.uplift < convex / 2,
        "updates_below_convex": [count for count, run in experiment.updates.items() if run.uplift < convex],
        "close_after_ten_updates": excess <= CLOSE_SHARE * convex,
    }


def experiment_lines(experiment: Experiment) -> list[str]:
    lines, rows = [], rows_of(experiment)
    for rule, title in _RULE_TITLES.items():
        lines += [f"{experiment.fleet}: {title}", *_side_by_side([r for r in rows if r.rule == rule]), ""]
    return [*lines, f"{experiment.fleet}: uplift", *_uplift_table(experiment), *_verdicts(experiment)]


def _figures(run: ExperimentRun) -> Figures:
    prices, sums = run.price_per_mwh, (math.fsum(run.demand_mw), run.utility, run.profit)
    return Figures(min(prices), fmean(prices), max(prices), *sums, run.utility + run.profit, run.uplift)


def _side_by_side(rows: Sequence[ComparisonRow]) -> list[str]:
    cells = [
        ["" if value is None else fixed(value, 2 if i < 3 else 1) for i, value in enumerate(row.figures)]
        for row in rows
    ]
    return table(["", *map(_header, rows)], zip(_LABELS, *cells, strict=True))


def _header(row: ComparisonRow) -> str:
    """A column's header, with a word to a line so that five columns fit the page."""
    if row.run == "paper":
        return "Paper"
    change = [] if row.parameters == "printed" else row.parameters.split()
    return "\n".join(["Ours with" if change else "Ours", *change, *row.run.split()])


def _uplift_table(experiment: Experiment) -> list[str]:
    runs = {f"chp, after {count}": run for count, run in experiment.updates.items()}
    runs |= {"chp, exact": experiment.exact, "convex": experiment.convex}
    rows = [
        (
            name,
            fixed(run.uplift, 1),
            f"{run.uplift / experiment.convex.uplift:.1%}",
            fixed(least_uplift(experiment, run), 1),
        )
        for name, run in runs.items()
    ]
    return table(["Prices, and updates", "Uplift", "Of convex", "Least at its demand"], rows)


def _verdicts(experiment: Experiment) -> Iterator[str]:
    found = claims(experiment)
    below = [str(count) for count, run in experiment.updates.items() if run.uplift < experiment.convex.uplift]
    texts = (
        f"Less than half the convex rule's uplift: {'yes' if found['under_half_of_convex'] else 'no'}.",
        f"Below the convex rule after so many updates: {listed(below) or 'none'}.",
        f"After 10 updates, above the least by no more than {CLOSE_SHARE:.0%} of the convex rule's uplift:"
        f" {'yes' if found['close_after_ten_updates'] else 'no'}.",
    )
    return (line for text in texts for line in paragraph(text, "- "))
