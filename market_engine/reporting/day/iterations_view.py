"""The price loop's history. With a period `t`, of that period alone."""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from statistics import fmean
from typing import Any

from market_engine.market.result import PriceIteration, Result
from market_engine.market.words import fixed, price_gap_text
from market_engine.reporting.day.day_context import DayContext
from market_engine.reporting.format.layout import paragraph, table_of_columns

SERIES = ("price_per_mwh", "supply_mw", "demand_mw")
COLUMNS = ("iteration", "dual_value", "bound", "period", *SERIES)
FIRST, LAST = 10, 20


def iteration_objects(result: Result, t: int | None) -> list[dict[str, Any]]:
    return [
        {"iteration": step.number, "dual_value": step.dual_value, "bound": step.bound}
        | {name: getattr(step, name) if t is None else getattr(step, name)[t] for name in SERIES}
        for step in result.iterations
    ]


def iteration_rows(result: Result, t: int | None) -> Iterator[tuple[Any, ...]]:
    for step in result.iterations:
        for s in range(result.periods) if t is None else [t]:
            yield step.number, step.dual_value, step.bound, s + 1, *(getattr(step, n)[s] for n in SERIES)


def iteration_lines(result: Result, context: DayContext, t: int | None, *, everything: bool) -> list[str]:
    steps = result.iterations
    gaps = list(map(_gap, steps, accumulate((step.dual_value for step in steps), max)))
    cut = not everything and len(steps) > FIRST + LAST
    if cut:
        steps, gaps = steps[:FIRST] + steps[-LAST:], gaps[:FIRST] + gaps[-LAST:]
    columns: dict[str, Sequence[object]] = {
        "Iteration": [step.number for step in steps],
        f"Dual value\n{context.currency}": [fixed(step.dual_value) for step in steps],
    }
    if t is None:
        columns |= {
            f"Bound\n{context.currency}": ["" if step.bound is None else fixed(step.bound) for step in steps],
            "Gap": gaps,
            f"Mean price\n{context.price_unit}": [fixed(fmean(step.price_per_mwh)) for step in steps],
            "Worst\nexcess MW": [fixed(_worst_excess_mw(step), 1) for step in steps],
        }
    else:
        columns |= {
            f"Price\n{context.price_unit}": [fixed(step.price_per_mwh[t]) for step in steps],
            "Supply\nMW": [fixed(step.supply_mw[t], 1) for step in steps],
            "Demand\nMW": [fixed(step.demand_mw[t], 1) for step in steps],
        }
    title = context.title + ("" if t is None else f", {context.period_name(t)}")
    lines = [*paragraph(title), "", *table_of_columns(columns)]
    if cut:
        lines.append(
            f"The first {FIRST} and last {LAST} of {len(result.iterations):,}; --all lists every one."
        )
    excess = "Excess is supply less demand, in the period where they differ most. " if t is None else ""
    ending = f"Published: dual value {fixed(result.dual_value)}, with {price_gap_text(result.price_gap)}."
    if result.rounds:
        ending += " Each row has the best prices after one more round."
        ending += f" With those for the schedule, there were {result.rounds} rounds in all."
    return [*lines, "", *paragraph(excess + ending)]


def _gap(step: PriceIteration, best_dual_value: float) -> str:
    if step.bound is None:
        return ""
    return f"{max(0.0, step.bound - best_dual_value) / max(1.0, abs(best_dual_value)):.1e}"


def _worst_excess_mw(step: PriceIteration) -> float:
    return max(
        (supply - demand for supply, demand in zip(step.supply_mw, step.demand_mw, strict=True)), key=abs
    )
