"""The rows of `gen.csv` as offers."""

from collections.abc import Collection, Mapping
from itertools import count, takewhile
from pathlib import Path

from market_engine.intake.cases.entry import Reading
from market_engine.intake.cases.rts_gmlc.tables import TableRow, read_table
from market_engine.market.kinds import (
    Offer,
    ProfiledUnit,
    StartCost,
    Step,
    StorageUnit,
    ThermalUnit,
    UnitState,
)
from market_engine.market.values import shown

_PROFILED_TYPES = ("WIND", "PV", "RTPV", "HYDRO", "ROR")


def offers_of(
    folder: Path,
    reading: Reading,
    rows: Mapping[str, TableRow],
    peaks_mw: Mapping[str, float],
    must_take: Collection[str],
) -> list[Offer]:
    """`peaks_mw` is the top of each unit's series. A `must_take` unit's series is its minimum too."""
    initial = _initial_states(folder, reading, rows)
    stores = read_table(folder / "storage.csv", reading, "GEN UID", "Max Volume GWh")
    heads = {row.name("GEN UID"): row for row in stores if row.text("position").lower() != "tail"}
    offers: list[Offer] = []
    for name, row in rows.items():
        kind, bus, max_mw = row.text("Unit Type").upper(), row.name("Bus ID"), row.number("PMax MW")
        if kind == "CSP" or (kind == "STORAGE" and name not in heads):
            reading.notice("left out solar thermal plants, and stores with no row in storage.csv", name)
        elif kind == "STORAGE":
            offers.append(_store(name, row, heads[name]))
        elif kind in _PROFILED_TYPES:
            max_mw = max(max_mw, peaks_mw.get(name, 0.0))
            min_mw = max_mw if name in must_take else row.number("PMin MW", 0.0)
            offers.append(ProfiledUnit(name, max_mw, row.number("VOM", 0.0), bus=bus, min_mw=min_mw))
        elif name in must_take:
            reading.unsupported("a thermal unit's minimum output as a series", name)
        elif max_mw:
            offers.append(_thermal(name, row, initial.get(name)))
    return offers


def _thermal(name: str, row: TableRow, initial: UnitState | None) -> ThermalUnit:
    """Heat rates are in BTU per kWh. With no initial state, it has run at its minimum for long enough."""
    min_mw, max_mw, fuel = row.number("PMin MW"), row.number("PMax MW"), row.number("Fuel Price $/MMBTU")
    other_per_mwh, ramp_mw_per_h = row.number("VOM", 0.0), 60 * row.number("Ramp Rate MW/Min", float("inf"))

    def price(column: str) -> float:
        return row.number(column) / 1000 * fuel + other_per_mwh

    points = list(takewhile(lambda k: row.has(f"Output_pct_{k}") and row.has(f"HR_incr_{k}"), count(1)))
    steps = [Step(min(row.number(f"Output_pct_{k}"), 1.0) * max_mw, price(f"HR_incr_{k}")) for k in points]
    steps[-1:] = [Step(max_mw, steps[-1].price_per_mwh if steps else price("HR_avg_0"))]
    first_mw = row.number("Output_pct_0", 0.0) * max_mw
    min_up_h, min_down_h = row.number("Min Up Time Hr", 0.0), row.number("Min Down Time Hr", 0.0)
    first_price = steps[0].price_per_mwh
    assert isinstance(first_price, float)
    return ThermalUnit(
        name,
        tuple(steps),
        bus=row.name("Bus ID"),
        min_mw=min_mw,
        no_load_cost_per_h=(price("HR_avg_0") - first_price) * first_mw,
        start_costs=_start_costs(row, fuel, min_down_h),
        stop_cost=row.number("Non Fuel Shutdown Cost $", 0.0),
        min_up_h=min_up_h,
        min_down_h=min_down_h,
        ramp_up_mw_per_h=ramp_mw_per_h,
        ramp_down_mw_per_h=ramp_mw_per_h,
        start_limit_mw=min_mw or float("inf"),
        stop_limit_mw=min_mw or float("inf"),
        notice_minutes=60 * row.number("Start Time Hot Hr") if row.has("Start Time Hot Hr") else None,
        initial=initial or UnitState(True, min_up_h + 1, min_mw),
    )


def _start_costs(row: TableRow, fuel: float, min_down_h: float) -> tuple[StartCost, ...]:
    """A hot, a warm and a cold start, less any that the minimum down time rules out."""
    tiers: list[StartCost] = []
    for state in ("Hot", "Warm", "Cold"):
        if heat := next(
            (c for unit in ("MBTU", "MMBTU") if row.has(c := f"Start Heat {state} {unit}")), None
        ):
            after_h = row.number(f"Start Time {state} Hr", 0.0)
            after_h = after_h if tiers and after_h > min_down_h else 0.0
            cost = row.number(heat) * fuel + row.number("Non Fuel Start Cost $", 0.0)
            tiers = [*(tier for tier in tiers if tier.after_h < after_h), StartCost(cost, after_h)]
    return tuple(tiers) or (StartCost(row.number("Non Fuel Start Cost $", 0.0)),)


def _store(name: str, row: TableRow, head: TableRow) -> StorageUnit:
    efficiency = max(row.number("Storage Roundtrip Efficiency", 100.0) / 100, 0.0) ** 0.5
    return StorageUnit(
        name,
        bus=row.name("Bus ID"),
        max_discharge_mw=row.number("PMax MW"),
        max_charge_mw=row.number("Pump Load MW", row.number("PMax MW")),
        max_level_mwh=1000 * head.number("Max Volume GWh"),
        initial_level_mwh=1000 * head.number("Initial Volume GWh", 0.0),
        charge_efficiency=efficiency,
        discharge_efficiency=efficiency,
    )


def _initial_states(folder: Path, reading: Reading, units: Mapping[str, TableRow]) -> dict[str, UnitState]:
    """`initial_status.csv` has a column for each unit: hours on, or minus hours off, and then its output."""
    rows, states = read_table(folder / "initial_status.csv", reading), {}
    for name in (name for name in units if rows and rows[0].has(name)):
        if not (hours := rows[0].number(name)):
            rows[0].problem(f"{shown(name)} must have been on, or off, for some hours")
        min_mw = units[name].number("PMin MW", 0.0)
        output_mw = rows[1].number(name, min_mw) if rows[1:] else min_mw
        states[name] = UnitState(hours > 0, abs(hours), output_mw if hours > 0 else 0.0)
    return states
