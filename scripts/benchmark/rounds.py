"""Price rounds on pglib-uc days, with every thermal unit private.

`python -m scripts.benchmark.rounds {schedules|one-set} [CASE...]` runs some of the days, such as
`rts_gmlc/2020-01-27`. `one-set` also draws the manual's chart.
"""

import sys
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from market_engine import Result, clear, read_case
from market_engine.clearing.rounds.local import with_private_units
from scripts.benchmark.pglib_uc import cases_folder, reference_figures

_RTS_DAYS = "01-27 02-09 03-05 04-03 05-05 06-09 07-06 08-12 09-20 10-27 11-25 12-23"
CASES = (
    *(f"rts_gmlc/2020-{day}" for day in _RTS_DAYS.split()),
    *("ca/2014-09-01_reserves_3", "ca/2015-03-01_reserves_0", "ca/Scenario400_reserves_5"),
    *("ferc/2015-01-01_hw", "ferc/2015-04-01_lw", "ferc/2015-07-01_hw"),
)
CHART = Path(__file__).parents[2] / "docs" / "price-rounds.png"
_ROUNDS = 60
# The subgradient method gets the best of these steps, in mean prices for each mean demand.
_STEPS = (0.1, 0.3, 1.0, 3.0, 10.0)


def rounds_and_schedules(data: Path | None, names: Sequence[str] = CASES) -> Iterator[list[str]]:
    yield ["case", "rounds to 1e-4", "to 1e-6", "in all", "cost above the reference", "processor time"]
    for name in names:
        began_s, (dual_value, *best_known) = time.process_time(), reference_figures(name)
        result = _in_rounds(data, name, price_sets=32)
        assert result.cost is not None and not result.imbalances
        yield [
            name,
            *_rounds_to(_gaps(result, dual_value)),
            str(result.rounds),
            f"{result.cost / (best_known or [dual_value])[0] - 1:.3%}",
            f"{time.process_time() - began_s:.0f} s",
        ]


def one_set_beside_subgradient(data: Path | None, names: Sequence[str] = CASES) -> Iterator[list[str]]:
    yield ["case", "one set: rounds to 1e-4", "to 1e-6", f"subgradient: gap after {_ROUNDS}"]
    curves: dict[str, list[np.ndarray]] = {"Subgradient": [], "One set a round": []}
    for name in names:
        dual_value = reference_figures(name)[0]
        result = _in_rounds(data, name, prices_only=True, price_sets=1)
        price, demand_mw = np.mean(result.prices.energy["system"]), np.mean(result.demand_mw)
        # Open offers answer as private ones do, and the method asks nothing else of them.
        case = read_case(cases_folder(data) / f"{name}.json")
        paper = replace(case.pricing, method="subgradient", initial_price=price, iterations=_ROUNDS - 1)
        tried = (replace(case, pricing=replace(paper, step=step * price / demand_mw)) for step in _STEPS)
        best = min(
            (_gaps(clear(one, prices_only=True), dual_value) for one in tried), key=lambda gaps: gaps[-1]
        )
        for own, gaps in zip(curves.values(), (best, _gaps(result, dual_value)), strict=True):
            own.append(gaps)
        yield [name, *_rounds_to(_gaps(result, dual_value)), f"{best[-1]:.0e}"]
    _draw(curves)


def _in_rounds(data: Path | None, name: str, prices_only: bool = False, **settings: Any) -> Result:
    case = read_case(cases_folder(data) / f"{name}.json")
    pricing = replace(case.pricing, most_rounds=_ROUNDS, **settings)
    # Only the rounds limit a day, so that a busy machine gives the same figures.
    case, ask = with_private_units(
        replace(case, pricing=pricing, schedule=replace(case.schedule, time_limit_s=3600))
    )
    return clear(case, prices_only=prices_only, ask=ask)


def _gaps(result: Result, dual_value: float) -> np.ndarray:
    """After each round, how far the best dual value so far is below the reference."""
    return 1 - np.maximum.accumulate([one.dual_value for one in result.iterations]) / dual_value


def _rounds_to(gaps: np.ndarray) -> list[str]:
    return [
        str(np.argmax(gaps <= gap) + 1) if gaps[-1] <= gap else f"over {len(gaps)}" for gap in (1e-4, 1e-6)
    ]


def _draw(curves: dict[str, list[np.ndarray]]) -> None:
    from matplotlib.figure import Figure

    from market_engine.reporting.page.parts import BLUE, ORANGE

    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    for (label, days), colour, style in zip(curves.items(), (ORANGE, BLUE), ("--", "-"), strict=True):
        for number, gaps in enumerate(days):
            rounds, named = np.arange(1, len(gaps) + 1), None if number else label
            axes.semilogy(rounds, np.maximum(gaps, 1e-8), style, color=colour, linewidth=1, label=named)
    axes.set(xlabel="Rounds", ylabel="Best dual value so far: gap to the exact one", ylim=(1e-7, 1))
    axes.grid(color="#e3e6ea")
    axes.legend(frameon=False, loc="upper right")
    figure.savefig(CHART, dpi=110)


if __name__ == "__main__":
    part = {"schedules": rounds_and_schedules, "one-set": one_set_beside_subgradient}[sys.argv[1]]
    for row in part(None, sys.argv[2:] or CASES):
        print("| " + " | ".join(row) + " |", flush=True)
