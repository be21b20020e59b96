"""From a unit's rows to its offer."""

from dataclasses import fields
from typing import Any

from market_engine.intake.offers.columns import DAY_FIELDS, PERIOD_FIELDS, START_TIERS
from market_engine.intake.offers.unit_rows import UnitRows
from market_engine.intake.series import collapsed
from market_engine.market.offers import (
    SYSTEM_BUS,
    DemandBid,
    Offer,
    ProfiledUnit,
    StartCost,
    StorageUnit,
    ThermalUnit,
    UnitState,
)
from market_engine.market.series import by_period
from market_engine.market.values import figure

_TYPES = {kind.kind: kind for kind in (ThermalUnit, ProfiledUnit, DemandBid, StorageUnit)}
DEFAULTS = {name: {field.name: field.default for field in fields(kind)} for name, kind in _TYPES.items()}


def build_offer(rows: UnitRows) -> Offer | None:
    first, kind = rows.first, rows.kind
    values = {
        "name": first["unit"],
        "participant": first.get("participant", ""),
        "bus": first.get("bus", SYSTEM_BUS),
    }
    values |= {
        field: rows.series(column, DEFAULTS[kind][field]) for column, field in PERIOD_FIELDS[kind].items()
    }
    values |= {column: first[column] for column in DAY_FIELDS[kind] if column in first}
    if reserves := tuple(rows.reserves()):
        values["reserves"] = reserves
    if kind == "storage":
        return _storage_unit(rows, values)
    if kind == "profiled":
        return ProfiledUnit(**values)
    steps = rows.steps()
    if kind == "demand":
        return DemandBid(steps=steps, **values)
    initial = _initial_state(rows, values["min_mw"], steps[-1].max_mw)
    return ThermalUnit(steps=steps, start_costs=_start_costs(rows), initial=initial, **values)


def _start_costs(rows: UnitRows) -> tuple[StartCost, ...]:
    first, faulty = rows.first, rows.records[0].faulty
    later: list[StartCost] = []
    for hours, cost in START_TIERS[1:]:
        if hours in first and cost in first:
            # Spreadsheets fill unused cells with zeros.
            later += [StartCost(first[cost], first[hours])] if first[cost] or first[hours] else []
        elif (first.get(hours) or first.get(cost)) and hours not in faulty and cost not in faulty:
            rows.report(f"{hours} and {cost} go together, but only one of them is given")
    later += first.get("colder_starts", ())
    if not later and "start_cost" not in first:
        return ()
    return (StartCost(first.get("start_cost", 0.0), first.get("hot_after_h", 0.0)), *later)


def _initial_state(rows: UnitRows, min_mw: Any, max_mw: Any) -> UnitState:
    hours, output_mw = rows.first.get("initial_h"), rows.first.get("initial_mw")
    if hours == 0:
        rows.report("initial_h is 0; give hours on (positive) or off (negative), or leave it empty")
    elif hours is None and output_mw and "initial_h" not in rows.records[0].faulty:
        rows.report(f"initial_mw is {figure(output_mw)}, so initial_h must say for how long it has been on")
    if not hours:
        return UnitState()
    if hours < 0:
        return UnitState(False, -hours, output_mw or 0.0)
    # Limits that vary by period say nothing of the period before the day.
    has_range = len(rows.by_period) == 1 and min_mw <= max_mw
    if output_mw is not None and has_range and not min_mw - 1e-6 <= output_mw <= max_mw + 1e-6:
        limits = f"{figure(min_mw)} to {figure(max_mw)} MW"
        rows.report(f"initial_mw is {figure(output_mw)}, but the unit is on and runs at {limits}")
    output_mw = by_period(min_mw, 1)[0] if output_mw is None else output_mw
    return UnitState(True, hours, output_mw, rows.first.get("initial_mw_known", True))


def _storage_unit(rows: UnitRows, values: dict[str, Any]) -> StorageUnit | None:
    first = rows.first
    if "max_level_mwh" not in first:
        if "max_level_mwh" not in rows.records[0].faulty:
            rows.report("max_level_mwh is empty, but storage needs it")
        return None
    if "charge_mw" not in first:
        rates = [row.values.get("charge_mw", row.values["max_mw"]) for row, *_ in rows.by_period]
        values["max_charge_mw"] = collapsed(rates)
    if "initial_level_mwh" not in first:
        values["initial_level_mwh"] = by_period(values["min_level_mwh"], 1)[0]
    if "final_level_mwh" in first:
        ends = ("min_final_level_mwh", "max_final_level_mwh")
        if any(end in first for end in ends):
            rows.report(f"give either final_level_mwh or {' and '.join(ends)}, not both")
        values |= dict.fromkeys(ends, first["final_level_mwh"])
    return StorageUnit(**values)
