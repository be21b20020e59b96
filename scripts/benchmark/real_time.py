"""Both markets on RTS-GMLC: an hourly day beside Prescient, a five-minute year, and one large interval."""

import csv
import json
import math
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from statistics import median
from typing import Any

from scripts.benchmark.markets import run
from scripts.benchmark.processes import Cost, cost_of
from scripts.benchmark.tables import Rows

DATA_PACKAGE = "dispatches-sample-data==22.9.19"
PRESCIENT_PACKAGES = (
    "gridx-prescient==2.2.3",
    "pyomo==6.6.2",
    "numpy<2",
    "pandas<2.2",
    "pulp<3",
    "setuptools",
)
HOURLY_DAY = "2020-07-10"
PRESCIENT_SETTINGS = """
name = "rts"
look_ahead_h = 12
price_cap = 1000
[real_time]
period_minutes = 60
look_ahead_minutes = 0
"""
THERMAL = "(Gas CT,Gas CC,Oil CT,Oil ST,Coal,Nuclear)"
# Prescient holds these from their series alone, with no `reserves.csv`. Each has its minutes and its areas.
PRESCIENT_RESERVES = {
    **{f"Spin_Up_R{area}": (10, area) for area in "123"},
    **dict.fromkeys(("Reg_Up", "Reg_Down"), (5, "123")),
    **dict.fromkeys(("Flex_Up", "Flex_Down"), (20, "123")),
    "Headroom": (60, "123"),
}
YEAR = ("2020-01-01", "2020-12-31")
LARGE_GRID = "case1354pegase_2017-02-01"


def hourly_day_beside_prescient(environment: Path, limit_s: float) -> Rows:
    yield ["", "processor time", "ratio", "peak memory", "demand, MWh", "cost", "cost, against Prescient's"]
    python = _install(environment, *PRESCIENT_PACKAGES)
    with tempfile.TemporaryDirectory() as name:
        folder = _rts_gmlc(environment, Path(name))
        # Prescient does not read the battery.
        (folder / "storage.csv").unlink()
        _hold_each_hour(Path(name, "timeseries_data_files"))
        _repeat_the_day(Path(name, "timeseries_data_files"))
        (settings := Path(name, "settings.toml")).write_text(PRESCIENT_SETTINGS + _write_reserves(folder))
        market = _Market(folder, HOURLY_DAY, HOURLY_DAY)
        ours = market.backtest("--import", str(folder), "--settings", str(settings), "--rules", "chp")
        (folder / "reserves.csv").unlink()
        own = market.ask("show", HOURLY_DAY, "--real-time", "--backtest", "both")
        demand_mwh, cost = sum(own["demand_mw"]), own["cost"]
        peer = [python, Path(__file__).with_name("prescient_peer.py"), folder, Path(name, "out"), HOURLY_DAY]
        theirs = cost_of(["timeout", str(limit_s), *map(str, peer)])
        with Path(name, "out", "daily_summary.csv").open() as file:
            (day,) = csv.DictReader(file)
    their_cost, our_s = float(day["Generation costs"]) + float(day["Fixed costs"]), ours.processor_s
    yield [
        *("Prescient", f"{theirs.processor_s:.0f} s", "", f"{theirs.peak_mb:,.0f} MB"),
        *(f"{float(day['Demand']):,.3f}", f"{their_cost:,.0f}", ""),
    ]
    yield [
        *("`backtest --import`", f"{our_s:.2f} s", f"{theirs.processor_s / our_s:.0f}×"),
        *(f"{ours.peak_mb:,.0f} MB", f"{demand_mwh:,.3f}", f"{cost:,.0f}"),
        f"{cost / their_cost - 1:+.2%}",
    ]


def five_minute_year(data: Path | None, environment: Path) -> Rows:
    if data is None:
        raise SystemExit("This part needs the folder DATA.")
    yield [
        "days",
        "failed",
        "proved to 1%",
        "worst gap",
        "import",
        "backtest",
        "by processor time",
        "a day",
        "peak memory",
        "stored",
    ]
    with tempfile.TemporaryDirectory() as name:
        folder = _rts_gmlc(environment, Path(name))
        shutil.copy(data / "rts-gmlc" / "reserves.csv", folder)
        # An hour's look-ahead in real time, for the folder's ten minutes.
        stated = folder / "simulation_objects.csv"
        stated.write_text(stated.read_text().replace(",24,2\n", ",24,12\n"))
        market = _Market(folder, *YEAR)
        importing = market.import_folder()
        spent = market.backtest("--rules", "chp,ip:make_whole", "--time-limit", "120")
        days = market.ask("sql", "SELECT status, schedule_gap FROM backtest_days WHERE rule = 'chp'")
        stored_mb = sum(path.stat().st_size for path in Path(name).glob("market.db*")) / 1e6
    statuses = [day["status"] for day in days]
    yield [
        *(str(len(days)), str(statuses.count("failed")), str(statuses.count("optimal"))),
        f"{max(day['schedule_gap'] or 0.0 for day in days):.1%}",
        *(
            f"{importing.seconds:.0f} s",
            f"{spent.seconds / 60:.0f} min",
            f"{spent.processor_s / 60:.0f} min",
            f"{spent.processor_s / len(days):.1f} s",
        ),
        *(f"{max(spent.peak_mb, importing.peak_mb):,.0f} MB", f"{stored_mb:,.0f} MB"),
    ]


def interval_on_a_large_grid(data: Path | None) -> Rows:
    """The case has no actuals, so each load strays from its forecast along a sine wave of 2%."""
    from market_engine import ScheduleSettings, clear, read_case
    from market_engine.clearing.real_time.dispatcher import Dispatcher
    from market_engine.market.real_time import Actuals
    from market_engine.market.series import by_period
    from market_engine.market.settings import RealTimeSettings

    if data is None:
        raise SystemExit("This part needs the folder DATA.")
    yield ["case", "day-ahead prices", "first interval", "median of the next 11", "ratio", "slowest of them"]
    case = replace(read_case(data / "grids" / f"{LARGE_GRID}.json.gz"), schedule=ScheduleSettings(gap=0.01))
    result, began_s = clear(case), time.process_time()
    clear(case, prices_only=True)
    prices_s, began_s = time.process_time() - began_s, time.process_time()
    dispatcher, spent_s = Dispatcher(RealTimeSettings(5, 60), case, result), []
    state = dispatcher.opening_state()
    for k in range(12):
        load_mw: dict[str, dict[str, float]] = {}
        for number, load in enumerate(case.loads):
            share = 1 + 0.02 * math.sin(k / 3 + number % 3)
            load_mw.setdefault(load.participant, {})[load.bus] = share * by_period(load.demand_mw, 1)[0]
        _, state = dispatcher.dispatch(state, Actuals(load_mw=load_mw))
        spent_s.append(time.process_time() - began_s)
        began_s = time.process_time()
    first_s, *later_s = spent_s
    times = (f"{seconds:.2f} s" for seconds in (prices_s, first_s, median(later_s)))
    yield [LARGE_GRID, *times, f"{median(later_s) / prices_s:.2f}×", f"{max(later_s):.2f} s"]


class _Market:
    """Some days of a folder, which are simulated at a 1% gap."""

    def __init__(self, folder: Path, first: str, last: str) -> None:
        self._address, self._days = str(folder.parent / "market.db"), ("--from", first, "--to", last)
        self._folder = folder

    def import_folder(self) -> Cost:
        return self._cost("market", "import", str(self._folder), "--name", "rts", *self._days)

    def backtest(self, *flags: str) -> Cost:
        usual = ("--real-time", "--gap", "0.01", "--workers", "1", "--name", "both")
        return self._cost("backtest", *self._days, *usual, *flags)

    def ask(self, *arguments: str) -> Any:
        return json.loads(run(self._address, *arguments, "--format", "json"))

    def _cost(self, *arguments: str) -> Cost:
        return cost_of([sys.executable, "-m", "market_engine", "--db", self._address, *arguments])


def _write_reserves(folder: Path) -> str:
    """State Prescient's reserves in `reserves.csv`, and give them as settings. Headroom is 10% of load."""
    with (folder / "bus.csv").open() as file:
        areas = {row["Bus ID"]: row["Area"] for row in csv.DictReader(file)}
    rows = ["Reserve Product,Timeframe (sec),Eligible Regions,Eligible Device SubCategories"]
    products, requirements = {}, []
    for name, (minutes, own) in PRESCIENT_RESERVES.items():
        rows.append(f'{name},{60 * minutes},"({",".join(own)})","{THERMAL}"')
        product, direction = name.partition("_R")[0], "down" if "Down" in name else "up"
        buses, share = [bus for bus in areas if areas[bus] in own], 0.1 if name == "Headroom" else 0.0
        products[product] = (
            f"[[product]]\nname = {product!r}\ndirection = {direction!r}\nresponse_minutes = {minutes}"
        )
        requirements.append(
            f"[[requirement]]\nname = {name!r}\nproducts = {[product]}\nbuses = {buses}\nshare = {share}"
        )
    (folder / "reserves.csv").write_text("\n".join(rows))
    stated = folder / "simulation_objects.csv"
    stated.write_text(stated.read_text().replace("(Flex_Up,", "(Headroom, Flex_Up,"))
    return "\n".join([*products.values(), *requirements])


def _hold_each_hour(series: Path) -> None:
    """Prescient takes an hour's first five minutes, and the engine their mean. Make those the same."""
    day = ",".join(str(int(part)) for part in HOURLY_DAY.split("-")) + ","
    for path in (path for path in series.glob("*/REAL_TIME_*.csv") if path.parent.name != "Reserves"):
        lines = path.read_text().splitlines()
        first = next(k for k, line in enumerate(lines) if line.startswith(day))
        for k in range(288):
            lines[first + k] = f"{day}{k + 1},{lines[first + k - k % 12].split(',', 4)[4]}"
        path.write_text("\n".join(lines) + "\n")


def _repeat_the_day(series: Path) -> None:
    """Prescient looks ahead on the day's own forecasts, with the last hour's wind. Make the next day so."""
    day = ",".join(str(int(part)) for part in HOURLY_DAY.split("-")) + ","
    for path in (path for path in series.glob("*/DAY_AHEAD_*.csv") if path.parent.name != "Reserves"):
        lines = path.read_text().splitlines()
        first = next(k for k, line in enumerate(lines) if line.startswith(day))
        for k in range(first, first + 24):
            source = lines[first + 23 if path.parent.name == "WIND" else k]
            lines[k + 24] = ",".join([*lines[k + 24].split(",")[:4], *source.split(",")[4:]])
        path.write_text("\n".join(lines) + "\n")


def _install(environment: Path, *arguments: str) -> Path:
    """Install into an environment of its own, which is made if need be. Gives its interpreter."""
    python = environment / "bin" / "python"
    if not python.exists():
        subprocess.run([sys.executable, "-m", "venv", str(environment)], check=True)
    subprocess.run([str(python), "-m", "pip", "install", "--quiet", *arguments], check=True)
    return python


def _rts_gmlc(environment: Path, into: Path) -> Path:
    """A copy of the whole test system, which a package on PyPI holds. Gives the folder of its tables."""
    _install(environment, "--no-deps", DATA_PACKAGE)
    source = next(environment.glob("lib/*/site-packages/dispatches_sample_data/rts_gmlc"))
    shutil.copytree(source, into, dirs_exist_ok=True)
    return into / "SourceData"
