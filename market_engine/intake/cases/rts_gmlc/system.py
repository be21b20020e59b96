"""A whole folder: its market's settings, grid and offers, with forecasts and actuals for a run of days."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np

from market_engine.intake.cases.entry import Reading
from market_engine.intake.cases.rts_gmlc.generators import offers_of
from market_engine.intake.cases.rts_gmlc.reserves import product_name, with_reserves
from market_engine.intake.cases.rts_gmlc.series import SeriesTableFile, Values, pointed_file
from market_engine.intake.cases.rts_gmlc.tables import TableRow, by_name, problems_of, read_table
from market_engine.intake.problems import did_you_mean
from market_engine.market.case import Case
from market_engine.market.demand import Load
from market_engine.market.kinds import Offer
from market_engine.market.limits import MOST_LOOK_AHEAD_H
from market_engine.market.network import Line
from market_engine.market.settings import MarketSettings, RealTimeSettings
from market_engine.market.values import shown

DAY_AHEAD, REAL_TIME = "DAY_AHEAD", "REAL_TIME"

_REQUIRED = ("bus.csv", "branch.csv", "gen.csv", "simulation_objects.csv", "timeseries_pointers.csv")
_DAY_MINUTES = 24 * 60
_MOST_DAYS = 3660

_Pointed = dict[tuple[str, str], dict[str, Values]]
"""Series by category and parameter, and then by object."""

_LOADS = (("Area", "MW Load"), ("Zone", "MW Load"))
_MOST, _LEAST, _RESERVE = ("Generator", "PMax MW"), ("Generator", "PMin MW"), ("Reserve", "Requirement")


class SeriesSet(NamedTuple):
    """The day-ahead or the real-time series, from the first day on. A bus's load is a share of a series."""

    period_minutes: int
    days: int
    loads: Mapping[str, tuple[float, Values]]
    available_mw: Mapping[str, Values]
    required_mw: Mapping[str, Values]

    @property
    def periods_a_day(self) -> int:
        return _DAY_MINUTES // self.period_minutes

    def load_mw(self, periods: slice = slice(None)) -> Iterator[tuple[str, Values]]:
        return ((bus, (share * mw[periods]).round(6)) for bus, (share, mw) in self.loads.items())


@dataclass(frozen=True)
class PowerSystem:
    """The `forecasts` go on past the last day, for its look-ahead, as far as the files do."""

    settings: MarketSettings
    offers: tuple[Offer, ...]
    lines: tuple[Line, ...]
    first_day: date
    last_day: date
    forecasts: SeriesSet
    actuals: SeriesSet | None

    def case(self, day: int = 0) -> Case:
        """One day, counted from 0, with its look-ahead. Its units are in their initial states."""
        series = self.forecasts
        start = day * series.periods_a_day
        ahead = round(self.settings.look_ahead_h * 60 / series.period_minutes)
        end = start + series.periods_a_day
        longer = self._case(slice(start, min(end + ahead, series.days * series.periods_a_day)))
        return replace(
            self._case(slice(start, end)), look_ahead=longer if longer.periods > end - start else None
        )

    def _case(self, periods: slice) -> Case:
        series, settings = self.forecasts, self.settings
        required_mw = {name: tuple(mw[periods].tolist()) for name, mw in series.required_mw.items()}
        return Case(
            periods.stop - periods.start,
            self.offers,
            tuple(Load(tuple(mw.tolist()), bus=bus) for bus, mw in series.load_mw(periods)),
            period_minutes=series.period_minutes,
            lines=self.lines,
            available_mw={name: tuple(mw[periods].tolist()) for name, mw in series.available_mw.items()},
            products=settings.products,
            requirements=tuple(replace(r, mw=required_mw.get(r.name, r.mw)) for r in settings.requirements),
        )


def read_system(
    folder: Path, reading: Reading, first: date | None, last: date | None, *, one_day_ahead: bool = False
) -> PowerSystem:
    """Read these days, by default all. `one_day_ahead` reads just the first one's forecasts."""
    for name in (name for name in _REQUIRED if not (folder / name).is_file()):
        problems_of(folder / name, reading).add("is missing, and a folder in RTS-GMLC's format needs it")
    reading.raise_any()
    buses = by_name(read_table(folder / "bus.csv", reading, "Bus ID", "MW Load", "Area"), "Bus ID")
    generators = read_table(folder / "gen.csv", reading, "GEN UID", "Bus ID", "Unit Type", "PMax MW")
    units = by_name(generators, "GEN UID")
    lines = tuple(_lines(folder, reading, buses))
    for row in generators:
        _require_bus(row, "Bus ID", buses)
    simulation = _Simulation(folder / "simulation_objects.csv", reading)
    reserves = by_name(read_table(folder / "reserves.csv", reading, "Reserve Product"), "Reserve Product")
    objects = {_MOST: units, _LEAST: units, _RESERVE: reserves}
    objects |= {key: {row.name(key[0]): row for row in buses.values() if row.has(key[0])} for key in _LOADS}
    pointers = _Pointers(folder, reading, objects)
    reading.raise_any()

    first = first or simulation.first_day
    minutes, look_ahead_minutes = simulation.minutes(DAY_AHEAD), simulation.look_ahead_minutes(DAY_AHEAD)
    may_end_sooner = last is None and not one_day_ahead
    last = first if one_day_ahead else last or simulation.last_day
    if not 0 <= (last - first).days < _MOST_DAYS or last.year == date.max.year:
        reading.refuse(f"cannot be read from {first} to {last}, which must be 1 to {_MOST_DAYS:,} days")
    days = (last - first).days + 1
    further = -(-min(look_ahead_minutes, round(60 * MOST_LOOK_AHEAD_H)) // _DAY_MINUTES)
    # Date_To may name the last day, or the midnight that ends it.
    least_days = max(1, days - may_end_sooner)
    ahead, days_ahead = pointers.read(DAY_AHEAD, minutes, first, least_days, days + further)
    days, now, real_time, actuals = min(days, days_ahead), _Pointed(), None, None
    if pointers.has(REAL_TIME):
        real_time = RealTimeSettings(simulation.minutes(REAL_TIME), simulation.look_ahead_minutes(REAL_TIME))
    if real_time and not one_day_ahead:
        now, _ = pointers.read(REAL_TIME, real_time.period_minutes, first, days, days)
    reading.raise_any()

    peaks_mw: dict[str, float] = {}
    for name, mw in (*ahead.get(_MOST, {}).items(), *now.get(_MOST, {}).items()):
        peaks_mw[name] = max(peaks_mw.get(name, 0.0), float(mw.max()))
    offers = offers_of(folder, reading, units, peaks_mw, _must_take(ahead, reading))
    if scheduled := simulation.reserve_products():
        reserves = {name: row for name, row in reserves.items() if {name, product_name(name)} & {*scheduled}}
    areas = {bus: row.name("Area") for bus, row in buses.items()}
    offers, products, requirements = with_reserves(reserves, offers, units, areas)

    def series_set(pointed: _Pointed, minutes: int, days: int, has_every_load: bool) -> SeriesSet:
        loads = dict(_loads(buses, pointed, days * _DAY_MINUTES // minutes if has_every_load else 0))
        available_mw = {
            each.name: mw for each in offers if (mw := pointed.get(_MOST, {}).get(each.name)) is not None
        }
        required_mw = {name: mw for name, mw in pointed.get(_RESERVE, {}).items() if name in reserves}
        return SeriesSet(minutes, days, loads, available_mw, required_mw)

    if real_time and now:
        actuals = series_set(now, real_time.period_minutes, days, False)
    settings = MarketSettings(
        name="",
        period_minutes=minutes,
        look_ahead_h=look_ahead_minutes / 60,
        products=products,
        requirements=requirements,
        real_time=real_time,
    )
    forecasts = series_set(ahead, minutes, days_ahead, True)
    return PowerSystem(settings, tuple(offers), lines, first, first + timedelta(days - 1), forecasts, actuals)


class _Simulation:
    """The parameters of `simulation_objects.csv`, each with a value for either market."""

    def __init__(self, path: Path, reading: Reading) -> None:
        self._problems = problems_of(path, reading)
        column = "Simulation_Parameters"
        self._rows = by_name(read_table(path, reading, column, DAY_AHEAD), column)
        self.first_day, self.last_day = self._day("Date_From"), self._day("Date_To")

    def minutes(self, market: str) -> int:
        minutes = self._row("Period_Resolution").number(market) / 60
        if minutes < 1 or minutes % 1 or _DAY_MINUTES % minutes:
            self._problems.refuse(f"the {market} Period_Resolution must be whole minutes that divide a day")
        return int(minutes)

    def look_ahead_minutes(self, market: str) -> int:
        """Rounded up to whole periods."""
        minutes, count, length = self.minutes(market), "Look_Ahead_Periods_per_Step", "Look_Ahead_Resolution"
        periods = self._rows[count].number(market, 0.0) if count in self._rows else 0.0
        each_s = self._rows[length].number(market, 60.0 * minutes) if length in self._rows else 60.0 * minutes
        if min(periods, each_s) < 0 or periods * each_s > 3600 * MOST_LOOK_AHEAD_H:
            self._problems.refuse(f"the {market} look-ahead must be from 0 to {MOST_LOOK_AHEAD_H:g} hours")
        return int(-(-periods * each_s // (60 * minutes))) * minutes

    def reserve_products(self) -> list[str]:
        return self._rows["Reserve_Products"].items(DAY_AHEAD) if "Reserve_Products" in self._rows else []

    def _row(self, parameter: str) -> TableRow:
        if parameter not in self._rows:
            self._problems.refuse(f"has no row {parameter}")
        return self._rows[parameter]

    def _day(self, parameter: str) -> date:
        text = self._row(parameter).text(DAY_AHEAD)
        for form in ("%m/%d/%y", "%m/%d/%Y", "%Y-%m-%d"):
            with suppress(ValueError):
                return datetime.strptime(text.replace("T", " ").partition(" ")[0], form).date()
        raise self._problems.refusal(f"{parameter} must be a date such as 1/31/2020, not {shown(text)}")


class _Pointers:
    """The rows of `timeseries_pointers.csv` that are of use, each with its file."""

    def __init__(
        self, folder: Path, reading: Reading, objects: Mapping[tuple[str, str], Mapping[str, TableRow]]
    ) -> None:
        self._reading, self._files = reading, dict[tuple[str, Path], list[TableRow]]()
        columns, seen = ("Simulation", "Category", "Object", "Parameter", "Data File"), set()
        paths: dict[str, Path] = {}
        for row in read_table(folder / "timeseries_pointers.csv", reading, *columns):
            market, name = row.text("Simulation"), row.name("Object")
            key = category, parameter = row.text("Category"), row.text("Parameter")
            if market not in (DAY_AHEAD, REAL_TIME):
                row.problem(f"Simulation must be {DAY_AHEAD} or {REAL_TIME}, not {shown(market)}")
            elif key == _RESERVE and not (folder / "reserves.csv").exists():
                reading.notice("there is no reserves.csv, so no reserve is held")
            elif parameter == "Natural_Inflow" or (market == REAL_TIME and key in (_RESERVE, _LEAST)):
                continue
            elif key not in objects:
                reading.unsupported(
                    f"a series of {shown(parameter)} for the category {shown(category)}", name
                )
            elif name not in objects[key]:
                row.problem(f"there is no {category.lower()} {shown(name)}{did_you_mean(name, objects[key])}")
            elif (market, key, name) in seen:
                row.problem(f"the {parameter} of {shown(name)} has a pointer already")
            elif path := paths.get(row.text("Data File")) or pointed_file(folder, row):
                paths[row.text("Data File")] = path
                seen.add((market, key, name))
                self._files.setdefault((market, path), []).append(row)

    def has(self, market: str) -> bool:
        return any(own == market for own, _ in self._files)

    def read(
        self, market: str, minutes: int, first: date, least_days: int, most_days: int
    ) -> tuple[_Pointed, int]:
        """The series, and for how many whole days all of them go on."""
        periods, last = _DAY_MINUTES // minutes, first + timedelta(most_days - 1)
        files = [
            (SeriesTableFile(path, self._reading, periods, first, last), rows)
            for (own, path), rows in self._files.items()
            if own == market
        ]
        days, found = min((file.whole_periods // periods for file, _ in files), default=most_days), _Pointed()
        for file, rows in files:
            file.require(least_days)
            for row in rows:
                key = row.text("Category"), row.text("Parameter")
                found.setdefault(key, {})[row.name("Object")] = file.values(row, days, key in _LOADS)
        return found, days


def _require_bus(row: TableRow, column: str, buses: Mapping[str, TableRow]) -> str:
    if (bus := row.name(column)) and bus not in buses:
        row.problem(f"{column} is {shown(bus)}, which is not in bus.csv")
    return bus


def _lines(folder: Path, reading: Reading, buses: Mapping[str, TableRow]) -> Iterator[Line]:
    ends = ("From Bus", "To Bus")
    for name, row in by_name(read_table(folder / "branch.csv", reading, "UID", *ends, "X"), "UID").items():
        start, end = (_require_bus(row, column, buses) for column in ends)
        reactance = row.number("X") * (row.number("Tr Ratio", 0.0) or 1.0)
        limit_mw = row.number("Cont Rating", 0.0) or np.inf
        emergency_mw = row.number("STE Rating", 0.0) or None
        yield Line(name, start, end, reactance, limit_mw, emergency_limit_mw=emergency_mw)
    for name, row in by_name(read_table(folder / "dc_branch.csv", reading, "UID", *ends), "UID").items():
        start, end = (_require_bus(row, column, buses) for column in ends)
        yield Line(name, start, end, 1.0, abs(row.number("MW Load")), kind="link")


def _must_take(pointed: _Pointed, reading: Reading) -> set[str]:
    """The units whose least output is a series, which must be that of their most."""
    names = set()
    for name, least_mw in pointed.get(_LEAST, {}).items():
        if np.array_equal(least_mw, pointed.get(_MOST, {}).get(name, ())):
            names.add(name)
        elif least_mw.any():
            reading.unsupported("a series of PMin MW that is not that of PMax MW", name)
    return names


def _loads(
    buses: Mapping[str, TableRow], pointed: _Pointed, periods: int
) -> Iterator[tuple[str, tuple[float, Values]]]:
    """Buses share their area's series by their MW Load. Given `periods`, any other bus keeps its own."""
    left = {bus: mw for bus, row in buses.items() if (mw := row.number("MW Load", 0.0))}
    for key in _LOADS:
        for name, series_mw in pointed.get(key, {}).items():
            members = [bus for bus, row in buses.items() if row.has(key[0]) and row.name(key[0]) == name]
            shares = {bus: left.pop(bus) for bus in members if bus in left}
            if total_mw := sum(shares.values()):
                yield from ((bus, (mw / total_mw, series_mw)) for bus, mw in shares.items())
            elif series_mw.any():
                buses[members[0]].problem(
                    f"{key[0]} {shown(name)} has a series of load, but no MW Load to share it"
                )
    yield from ((bus, (mw, np.ones(periods))) for bus, mw in left.items() if periods)
