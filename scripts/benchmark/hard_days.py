"""Whether the figures for hard days hold with other costs, seeds, short periods, and two cores."""

import os
import time
from dataclasses import replace
from pathlib import Path
from statistics import median
from unittest.mock import patch

from market_engine import Case, ScheduleSettings, clear, read_case
from market_engine.clearing.solver import dual_simplex
from market_engine.market.series import by_period
from scripts.benchmark.grids import document_of, grid_path, priced
from scripts.benchmark.pglib_uc import cases_folder, reference_figures
from scripts.benchmark.processes import product
from scripts.benchmark.scaling import day_of
from scripts.benchmark.tables import Rows, figure, ratio, spent
from scripts.benchmark.variants import with_perturbed_costs, without_lines

PERTURBED_GRIDS = ("case1354pegase_2017-02-01", "case3375wp_2017-02-01", "case9241pegase_2017-02-01")
GRIDS_ON_TWO_CORES = ("case1888rte_2017-02-01", "case6468rte_2017-02-01")
_LIMIT_S = 150.0
SEEDS, CLOSE_ENOUGH = range(5), 5e-4


def perturbed_grids(data: Path | None) -> Rows:
    yield ["case", "seed of the costs", "prices", "without lines", "ratio"]
    for name in PERTURBED_GRIDS:
        for seed in (1, 2):
            case = with_perturbed_costs(document_of(grid_path(data, name)), seed)
            prices, plain = priced(case), priced(without_lines(case))
            yield [name, str(seed), spent(prices), f"{plain.seconds:.2f} s", ratio(prices, plain)]


def five_minutes_beside_hours(data: Path | None) -> Rows:
    yield ["day", "reserve", "24 periods", "288 periods", "ratio"]
    folder = cases_folder(data)
    for path in (*sorted(folder.glob("rts_gmlc/*.json")), *sorted(folder.glob("ferc/*.json"))):
        hours, minutes = day_of(path), day_of(path, 5)
        hourly_s = median(_seconds_to_price(hours) for _ in range(5))
        in_proportion = replace(
            minutes, reserve_mw=tuple(mw / 12 for mw in by_period(minutes.reserve_mw, 288))
        )
        for reserve, case in (("as published", minutes), ("a twelfth", in_proportion)):
            seconds = _seconds_to_price(case)
            over = "over " * (seconds == _LIMIT_S)
            yield [
                path.stem,
                reserve,
                f"{hourly_s:.2f} s",
                f"{over}{seconds:.2f} s",
                f"{over}{seconds / hourly_s:.0f}×",
            ]


def _seconds_to_price(case: Case) -> float:
    """The time of `clear` alone, or the limit if the prices are not proved within it."""
    case, began_s = replace(case, schedule=ScheduleSettings(time_limit_s=_LIMIT_S)), time.perf_counter()
    is_proved = clear(case, prices_only=True).price_gap == 0
    return time.perf_counter() - began_s if is_proved else _LIMIT_S


def searches_by_seed(data: Path | None) -> Rows:
    yield [
        "day",
        "seeds within 0.05%",
        "cost above the best known, by seed",
        "widest gap",
        "median processor time",
    ]
    for path in sorted((cases_folder(data) / "rts_gmlc").glob("*.json")):
        case, best_cost = read_case(path), reference_figures(f"rts_gmlc/{path.stem}")[1]
        above, gaps, seconds = [], [], []
        for seed in SEEDS:
            began_s = time.process_time()
            with patch.object(dual_simplex, "SEED", seed):
                result = clear(case)
            assert result.cost is not None and result.schedule_gap is not None
            above.append(result.cost / best_cost - 1)
            gaps.append(result.schedule_gap)
            seconds.append(time.process_time() - began_s)
        yield [
            path.stem,
            str(sum(share <= CLOSE_ENOUGH for share in above)),
            ", ".join(f"{share:.3%}" for share in above),
            f"{max(gaps):.3%}",
            f"{median(seconds):.1f} s",
        ]


def two_cores_beside_one(data: Path | None) -> Rows:
    yield ["whole day", "one core", "two cores", "ratio", "same cost and dual value"]
    paths = [cases_folder(data) / f"rts_gmlc/2020-{day}.json" for day in ("01-27", "04-03", "11-25")]
    allowed = os.sched_getaffinity(0)
    for path in (*paths, *(grid_path(data, name) for name in GRIDS_ON_TWO_CORES)):
        runs = []
        for count in (1, 2):
            os.sched_setaffinity(0, sorted(allowed)[:count])
            runs.append(product(path))
        one, two = runs
        is_same = all(figure(one, key) == figure(two, key) for key in ("cost", "dual_value"))
        yield [path.name.split(".")[0], spent(one), spent(two), ratio(one, two), "yes" if is_same else "no"]
    os.sched_setaffinity(0, allowed)
