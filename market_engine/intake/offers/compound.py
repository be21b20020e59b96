"""Columns that do not map to one field each: start costs, an opening state, a final level, and ratios."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from market_engine.intake.tables.cells import CellError, Name, Number
from market_engine.market import values
from market_engine.market.attributes import COST, HOURS, MW, MWH, Attribute, Quantity
from market_engine.market.kinds import StartCost, UnitState
from market_engine.market.series import PerPeriod, by_period, collapsed
from market_engine.market.values import Range, figure, shown

if TYPE_CHECKING:
    from market_engine.intake.offers.unit_rows import UnitRows

_TIERS = (
    ("hot_after_h", "start_cost"),
    ("warm_after_h", "warm_start_cost"),
    ("cold_after_h", "cold_start_cost"),
)

_JUST_NOW_H = 1e-9
"""`initial_h` shows on or off by its sign, which zero lacks."""


class Compound(NamedTuple):
    """`read` takes a unit's rows and the fields read so far, and gives more fields. `write` gives cells."""

    columns: Mapping[str, Attribute]
    read: Callable[["UnitRows", dict[str, Any]], dict[str, Any]]
    write: Callable[[Any], dict[str, Any]]
    varying: tuple[str, ...] = ()
    """The columns that may vary by period."""


@dataclass(frozen=True)
class ColderStarts:
    """The cell with start costs beyond the three that have columns, as in `48=9000 96=9500`."""

    def read(self, text: str, mark: str) -> tuple[StartCost, ...]:
        if not all(re.fullmatch(r"[^=]+=[^=]+", pair) for pair in text.split()):
            raise CellError(f"must be pairs of hours and cost, as in '48=9000 96=9500', not {shown(text)}")
        cost, hours = Number(values.COST, "money"), Number(values.HOURS, "h")
        pairs = (pair.split("=") for pair in text.split())
        return tuple(StartCost(cost.read(amount, mark), hours.read(after, mark)) for after, amount in pairs)


@dataclass(frozen=True)
class Ratios:
    """The cell with what a converter gives at other buses, as in `town=0.35; town heat=0.5`."""

    def read(self, text: str, mark: str) -> dict[str, float]:
        pairs = [pair.rpartition("=") for pair in text.split(";") if pair.strip()]
        ratios = {bus.strip(): ratio.strip() for bus, _, ratio in pairs}
        if not all(ratios) or len(ratios) < len(pairs):
            raise CellError(f"must name each bus once, as in 'town=0.35; heat=0.5', not {shown(text)}")
        return {
            Name().read(bus, mark): Number(values.MONEY, "share").read(ratio, mark)
            for bus, ratio in ratios.items()
        }


def _read_start_costs(rows: "UnitRows", fields: dict[str, Any]) -> dict[str, Any]:
    first, faulty = rows.first, rows.records[0].faulty
    costs = {cost: rows.series(cost, 0.0) for _, cost in _TIERS}
    later: list[StartCost] = []
    for hours, cost in _TIERS[1:]:
        if hours in first and cost in first:
            # Spreadsheets fill unused cells with zeros.
            later += [StartCost(costs[cost], first[hours])] if costs[cost] or first[hours] else []
        elif (first.get(hours) or costs[cost]) and hours not in faulty and cost not in faulty:
            rows.report(f"{hours} and {cost} go together, but only one of them is given")
    colder = [row.values.get("colder_starts", first.get("colder_starts", ())) for row, *_ in rows.by_period]
    if len({tuple(tier.after_h for tier in tiers) for tiers in colder}) > 1:
        rows.report("colder_starts must have the same hours in every period")
    else:
        for tiers in zip(*colder, strict=True):
            later.append(StartCost(collapsed([tier.cost for tier in tiers]), tiers[0].after_h))
    if not later and "start_cost" not in first and not costs["start_cost"]:
        return {}
    return {"start_costs": (StartCost(costs["start_cost"], first.get("hot_after_h", 0.0)), *later)}


def _write_start_costs(unit: Any) -> dict[str, Any]:
    cells: dict[str, Any] = {}
    for (hours, cost), tier in zip(_TIERS, unit.start_costs, strict=False):
        cells |= {cost: tier.cost} | ({hours: tier.after_h} if tier.after_h else {})
    if colder := unit.start_costs[len(_TIERS) :]:
        cells["colder_starts"] = _pairs_cell({repr(float(tier.after_h)): tier.cost for tier in colder}, " ")
    return cells


def _read_initial(rows: "UnitRows", fields: dict[str, Any]) -> dict[str, Any]:
    min_mw, max_mw = fields["min_mw"], fields["steps"][-1].max_mw
    hours, output_mw = rows.first.get("initial_h"), rows.first.get("initial_mw")
    if hours == 0:
        rows.report("initial_h is 0; give hours on (positive) or off (negative), or leave it empty")
    elif hours is None and output_mw and "initial_h" not in rows.records[0].faulty:
        rows.report(f"initial_mw is {figure(output_mw)}, so initial_h must say for how long it has been on")
    if not hours:
        return {}
    if hours < 0:
        return {"initial": UnitState(False, -hours, output_mw or 0.0)}
    # Limits that vary by period say nothing of the period before the day.
    has_range = len(rows.by_period) == 1 and min_mw <= max_mw
    if output_mw is not None and has_range and not min_mw - 1e-6 <= output_mw <= max_mw + 1e-6:
        limits = f"{figure(min_mw)} to {figure(max_mw)} MW"
        rows.report(f"initial_mw is {figure(output_mw)}, but the unit is on and runs at {limits}")
    output_mw = by_period(min_mw, 1)[0] if output_mw is None else output_mw
    return {"initial": UnitState(True, hours, output_mw, rows.first.get("initial_mw_known", True))}


def _write_initial(unit: Any) -> dict[str, Any]:
    if (state := unit.initial) == UnitState():
        return {}
    hours = state.hours or _JUST_NOW_H
    cells = {"initial_h": hours if state.on else -hours, "initial_mw": state.output_mw}
    return cells if state.output_known else cells | {"initial_mw_known": False}


def _read_final_level(rows: "UnitRows", fields: dict[str, Any]) -> dict[str, Any]:
    ends = ("min_final_level_mwh", "max_final_level_mwh")
    if "final_level_mwh" not in rows.first:
        return {}
    if any(end in rows.first for end in ends):
        rows.report(f"give either final_level_mwh or {' and '.join(ends)}, not both")
    return dict.fromkeys(ends, rows.first["final_level_mwh"])


def _read_ratios(rows: "UnitRows", fields: dict[str, Any]) -> dict[str, Any]:
    usual = rows.first.get("gives", {})
    stated = [row.values.get("gives", usual) for row, *_ in rows.by_period]
    buses = dict.fromkeys(bus for ratios in stated for bus in ratios)
    return {"gives": {bus: collapsed([ratios.get(bus, 0.0) for ratios in stated]) for bus in buses}}


def _write_ratios(unit: Any) -> dict[str, Any]:
    return {"gives": _pairs_cell(unit.gives, "; ")}


def _pairs_cell(figures: Mapping[str, PerPeriod], separator: str) -> str | tuple[str, ...]:
    """The text `key=figure` for each key, in one cell, or in one for each period."""
    periods = max(len(by_period(own, 1)) for own in figures.values())
    pairs = ([f"{key}={float(each)!r}" for each in by_period(own, periods)] for key, own in figures.items())
    return collapsed([separator.join(own) for own in zip(*pairs, strict=True)])


COMPOUNDS = {
    "start_costs": Compound(
        {
            "hot_after_h": Attribute("Hot start after", HOURS),
            "start_cost": Attribute("Start cost", COST, on_form=True),
            "warm_after_h": Attribute("Warm start after", HOURS),
            "warm_start_cost": Attribute("Warm start cost", COST),
            "cold_after_h": Attribute("Cold start after", HOURS),
            "cold_start_cost": Attribute("Cold start cost", COST),
            "colder_starts": Attribute("Colder starts"),
        },
        _read_start_costs,
        _write_start_costs,
        varying=(*(cost for _, cost in _TIERS), "colder_starts"),
    ),
    "initial": Compound(
        {
            "initial_h": Attribute("Time on (+) or off (−) at first", Quantity("h", Range(-1e9, 1e9))),
            "initial_mw": Attribute("Output at first", MW),
            "initial_mw_known": Attribute("Output at first is known"),
        },
        _read_initial,
        _write_initial,
    ),
    "gives": Compound(
        {"gives": Attribute("Gives for each MW, as bus=ratio; bus=ratio", on_form=True)},
        _read_ratios,
        _write_ratios,
        varying=("gives",),
    ),
    "min_final_level_mwh": Compound(
        {"final_level_mwh": Attribute("Final level", MWH)}, _read_final_level, lambda unit: {}
    ),
}
"""By the field that a kind must have for these columns to apply."""
