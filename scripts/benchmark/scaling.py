"""How a 73-unit day's time grows with batteries, demand bids, steps and periods.

No case file can state all of these, so each run is this module as a process:
`python -m scripts.benchmark.scaling CASE.json VARIANT SIZE`.
"""

import json
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from random import Random
from typing import NamedTuple

import numpy as np

from market_engine import Case, DemandBid, ProfiledUnit, Step, StorageUnit, ThermalUnit, clear, read_case
from scripts.benchmark.pglib_uc import cases_folder
from scripts.benchmark.processes import Run, timed
from scripts.benchmark.variants import first_day

CASE = "rts_gmlc/2020-01-27"
_WIND_PRICE = -30.0


def day_of(path: Path, step_minutes: int = 60) -> Case:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "day.json")
        file.write_text(json.dumps(first_day(json.loads(path.read_text()), step_minutes)))
        return read_case(file)


def with_batteries(case: Case, count: int) -> Case:
    """No two are alike. Together they have about 600 MW, for one to four hours, and are half full."""
    chance, batteries = Random(0), []
    for number in range(count):
        mw = chance.uniform(0.5, 1.5) * 600 / count
        mwh = mw * chance.uniform(1, 4)
        batteries.append(
            StorageUnit(
                f"battery {number}",
                max_charge_mw=mw,
                max_discharge_mw=mw,
                max_level_mwh=mwh,
                initial_level_mwh=mwh / 2,
                charge_efficiency=chance.uniform(0.82, 0.94),
                discharge_cost_per_mwh=chance.uniform(0, 3),
            )
        )
    return replace(case, offers=(*case.offers, *batteries))


def with_subsidised_wind(case: Case) -> Case:
    """Profiled units offer below zero, which is then the price in windy hours."""
    offers = (
        replace(o, price_per_mwh=_WIND_PRICE) if isinstance(o, ProfiledUnit) else o for o in case.offers
    )
    return replace(case, offers=tuple(offers))


def with_bids(case: Case, count: int) -> Case:
    """Together they ask for about 1,000 MW, at prices on both sides of the market's."""
    chance = Random(0)
    bids = (
        DemandBid(f"bid {number}", (Step(chance.uniform(0.5, 1.5) * 1000 / count, chance.uniform(5, 80)),))
        for number in range(count)
    )
    return replace(case, offers=(*case.offers, *bids))


def with_steps(case: Case, count: int) -> Case:
    """Each thermal unit's range is cut into so many steps, whose prices rise evenly over its own."""

    def cut(unit: ThermalUnit) -> ThermalUnit:
        ends_mw = np.linspace(unit.min_mw, unit.steps[-1].max_mw, count + 1)[1:]
        prices = np.linspace(unit.steps[0].price_per_mwh, unit.steps[-1].price_per_mwh, count)
        return replace(unit, steps=tuple(map(Step, ends_mw.tolist(), prices.tolist())))

    return replace(case, offers=tuple(cut(o) if isinstance(o, ThermalUnit) else o for o in case.offers))


class Variant(NamedTuple):
    label: str
    sizes: tuple[int, int]
    case: Callable[[Path, int], Case]
    prices_only: bool = False


VARIANTS = {
    "negative": Variant(
        "prices, 96 periods, some negative: batteries",
        (0, 100),
        lambda path, count: with_batteries(with_subsidised_wind(day_of(path, 15)), count),
        prices_only=True,
    ),
    "periods": Variant(
        "prices: periods", (24, 288), lambda path, count: day_of(path, 1440 // count), prices_only=True
    ),
    "five-minute": Variant(
        "prices, 288 periods: batteries",
        (0, 100),
        lambda path, count: with_batteries(day_of(path, 5), count),
        prices_only=True,
    ),
    "batteries": Variant(
        "whole day: batteries", (30, 300), lambda p, count: with_batteries(day_of(p), count)
    ),
    "bids": Variant("whole day: demand bids", (1000, 10_000), lambda p, count: with_bids(day_of(p), count)),
    "steps": Variant("whole day: steps a unit", (3, 30), lambda p, count: with_steps(day_of(p), count)),
}


def scaling(data: Path | None) -> Iterator[list[str]]:
    yield [
        *("what grows", "from, to", "before", "after", "ratio", "ratio of `clear` alone", "gap after"),
        "ratio on each of the 12 days",
    ]
    path = cases_folder(data) / f"{CASE}.json"
    _timed(path, "negative", 1)  # warms the caches
    for name, variant in VARIANTS.items():
        days = sorted(path.parent.glob("*.json")) if variant.prices_only else [path]
        runs = {day: [_timed(day, name, size) for size in variant.sizes] for day in days}
        ratios = sorted(large.seconds / small.seconds for small, large in runs.values())
        before, after = runs[path]
        assert before.result and after.result
        yield [
            variant.label,
            " to ".join(f"{size:,}" for size in variant.sizes),
            *(f"{run.seconds:.2f} s, {run.peak_mb:,.0f} MB" for run in (before, after)),
            f"{after.seconds / before.seconds:.1f}×",
            f"{after.result['clear_s'] / before.result['clear_s']:.1f}×",
            f"{after.result['gap']:.0e}",
            ", ".join(f"{ratio:.1f}" for ratio in ratios) if variant.prices_only else "",
        ]


def _timed(path: Path, name: str, size: int) -> Run:
    return timed([sys.executable, "-m", __name__, str(path), name, str(size)], 600)


def _run(path: str, name: str, size: str) -> None:
    variant = VARIANTS[name]
    case = variant.case(Path(path), int(size))
    began_s, began_processor_s = time.perf_counter(), time.process_time()
    result = clear(case, prices_only=variant.prices_only)
    figures = {
        "clear_s": time.perf_counter() - began_s,
        "processor_s": time.process_time() - began_processor_s,
        "iterations": len(result.iterations),
        "negative_prices": sum(price < 0 for prices in result.prices.energy.values() for price in prices),
        "gap": result.price_gap if variant.prices_only else result.schedule_gap,
    }
    print(json.dumps(figures))


if __name__ == "__main__":
    _run(*sys.argv[1:])
