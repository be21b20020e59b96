"""A MATPOWER case, as the one hour that its DC optimal power flow solves."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import islice

from market_engine.intake.cases.branches import BASE_MVA, ac_line, as_grid, islands, link, within_angles
from market_engine.intake.cases.dispatchable import simplest_offer
from market_engine.intake.cases.entry import Reading
from market_engine.intake.cases.matpower.generators import generator
from market_engine.intake.cases.matpower.matrices import MATRICES, MatrixRow, records
from market_engine.intake.cases.matpower.script import Field, read_fields
from market_engine.intake.problems import listed
from market_engine.market.case import Case
from market_engine.market.demand import Load
from market_engine.market.kinds import ThermalUnit
from market_engine.market.limits import MOST_LINES, MOST_UNITS
from market_engine.market.network import Line
from market_engine.market.settings import NO_PRICE_LIMIT, PricingSettings
from market_engine.market.values import figure, shown

_REQUIRED = ("baseMVA", "bus", "gen", "branch", "gencost")
_LABELS = {"version", "areas", "bus_name", "gen_name", "branch_name", "gentype", "genfuel"}
_REFERENCE, _ISOLATED = 3, 4
_GEN_COLUMNS_OF_VERSION_2 = 21
_NO_RATING_MW = 1e10
_CURVE_ERROR_PER_MWH = 0.001
"""With one period, fine steps are cheap."""


def matpower_case(text: str, reading: Reading) -> Case:
    fields = read_fields(text, reading)
    _check_fields(fields, reading)
    buses = _Buses(fields, reading)
    offers, loads = [], list(buses.loads)
    for unit in _generators(fields, buses, reading):
        offer, own_loads = simplest_offer(reading, unit)
        offers.append(offer)
        loads += own_loads
    lines = list(_branches(fields, buses, reading))
    buses.check_references(lines)
    lines += _dc_lines(fields, buses, reading)
    in_use = {offer.bus for offer in offers} | {load.bus for load in loads}
    return Case(
        1,
        tuple(offers),
        tuple(loads),
        lines=as_grid(reading, lines, in_use),
        price_cap=NO_PRICE_LIMIT,
        price_floor=-NO_PRICE_LIMIT,
        pricing=PricingSettings(curve_error_per_mwh=_CURVE_ERROR_PER_MWH),
    )


def _check_fields(fields: Mapping[str, Field], reading: Reading) -> None:
    missing = [name for name in _REQUIRED if name not in fields]
    if missing == ["gencost"]:
        reading.refuse("has no gencost: it is a power flow case, with no costs to clear a market on")
    if missing:
        reading.refuse(f"is not a whole MATPOWER case: it has no {listed(missing)}")
    if (version := fields.get("version")) and version.text.strip("'\"") not in ("1", "2"):
        reading.refuse(f"version must be 1 or 2, not {shown(version.text)}", f"line {version.line}")
    for name, field in fields.items():
        if name not in (*MATRICES, *_LABELS) and not field.is_empty:
            reading.unsupported(shown(field.name), f"line {field.line}")


class _Buses:
    """A case's buses, named by number. An isolated bus is out of service, with all that is at it."""

    def __init__(self, fields: Mapping[str, Field], reading: Reading) -> None:
        self.reading = reading
        self.loads: list[Load] = []
        self._in_service: dict[float, bool] = {}
        self._references: list[str] = []
        for _, at, bus, _ in records(fields, "bus", 5 * MOST_UNITS, reading):
            number = bus["BUS_I"]
            if number < 0 or not number.is_integer():
                reading.add(f"BUS_I must be a whole number, not {figure(number)}", at)
            elif number in self._in_service:
                reading.add(f"an earlier bus has the number {number:.0f}", at)
            if bus["BUS_TYPE"] not in (1, 2, 3, _ISOLATED):
                reading.add(f"BUS_TYPE must be 1, 2, 3 or 4, not {figure(bus['BUS_TYPE'])}", at)
            self._in_service[number] = bus["BUS_TYPE"] != _ISOLATED
            if bus["BUS_TYPE"] == _REFERENCE:
                self._references.append(f"{number:.0f}")
            if (demand_mw := bus["PD"] + bus["GS"]) and self._in_service[number]:
                self.loads.append(Load(demand_mw, bus=f"{number:.0f}"))
            elif demand_mw:
                reading.notice("the load at an isolated bus is not served", f"bus {number:.0f}")

    def check_references(self, lines: list[Line]) -> None:
        """MATPOWER fixes the angle of each reference bus, so two in one island constrain its flows."""
        buses = [*self._references, *(f"{number:.0f}" for number in self._in_service)]
        first_bus = islands(buses, ((line.from_bus, line.to_bus) for line in lines))
        for bus in self._references:
            if first_bus[bus] != bus:
                self.reading.unsupported(
                    "the fixed angles of several reference buses in one island",
                    f"buses {first_bus[bus]} and {bus}",
                    "give all but one a BUS_TYPE of 2",
                )

    def at(self, record: MatrixRow, column: str) -> str | None:
        number = record.named[column]
        if number not in self._in_service:
            self.reading.add(f"{column} is {figure(number)}, but no bus has that number", record.at)
        return f"{number:.0f}" if self._in_service.get(number) else None

    def ends(self, record: MatrixRow) -> tuple[str, str] | None:
        """A branch's two buses, or `None` if it is out of service."""
        from_bus, to_bus = self.at(record, "F_BUS"), self.at(record, "T_BUS")
        return (from_bus, to_bus) if from_bus and to_bus and record.named["BR_STATUS"] else None


def _generators(fields: Mapping[str, Field], buses: _Buses, reading: Reading) -> Iterator[ThermalUnit]:
    gens = list(records(fields, "gen", MOST_UNITS, reading))
    # A second set of rows holds the costs of reactive power.
    costs = list(records(fields, "gencost", 2 * MOST_UNITS, reading))
    if len(costs) not in (len(gens), 2 * len(gens)):
        cause = f"gencost has {len(costs):,} rows, but there are {len(gens):,} generators"
        reading.refuse(cause, f"line {fields['gencost'].line}")
    for gen, cost in zip(gens, costs, strict=False):
        bus = buses.at(gen, "GEN_BUS")
        if bus and gen.named["GEN_STATUS"] > 0 and (unit := generator(gen, cost, bus, reading)):
            yield unit


def _branches(fields: Mapping[str, Field], buses: _Buses, reading: Reading) -> Iterator[Line]:
    bases_mva = [
        record.named["baseMVA"] for record in records(fields, "baseMVA", 1, reading) if not record.rest
    ]
    if not bases_mva or bases_mva[0] < 1e-9:
        reading.refuse("baseMVA must be one number above 0", f"line {fields['baseMVA'].line}")
    has_angle_limits = _version(fields, reading) == "2"
    for record in records(fields, "branch", MOST_LINES, reading):
        if not (ends := buses.ends(record)):
            continue
        # In version 1, those columns hold a solution's flows.
        branch = record.named if has_angle_limits else record.named | {"ANGMIN": 0.0, "ANGMAX": 0.0}
        if branch["RATE_A"] < 0 or branch["ANGMIN"] > branch["ANGMAX"]:
            cause = "RATE_A is negative" if branch["RATE_A"] < 0 else "ANGMIN is above ANGMAX"
            reading.add(cause, record.at)
            continue
        reactance = branch["BR_X"] * (branch["TAP"] or 1.0) * BASE_MVA / bases_mva[0]
        rating_mw = branch["RATE_A"] if 0 < branch["RATE_A"] < _NO_RATING_MW else math.inf
        angles_deg = _angle_limits(branch["ANGMIN"], branch["ANGMAX"])
        line = ac_line(reading, f"l{record.number}", ends, reactance, rating_mw, branch["SHIFT"])
        line = within_angles(reading, line, line.reactance, branch["SHIFT"], angles_deg)
        if rating_mw < branch["RATE_C"] < _NO_RATING_MW:
            line = replace(line, emergency_limit_mw=branch["RATE_C"])
        yield line


def _version(fields: Mapping[str, Field], reading: Reading) -> str:
    """The version of the format, told as MATPOWER's `loadcase` tells it."""
    if "." not in fields["bus"].name:
        return "1"
    if "version" in fields:
        return fields["version"].text.strip("'\"")
    is_short = any(
        len(row.values) < _GEN_COLUMNS_OF_VERSION_2 for row in islice(fields["gen"].rows(reading), 1)
    )
    return "1" if is_short else "2"


def _angle_limits(low_deg: float, high_deg: float) -> tuple[float, float]:
    if low_deg == high_deg == 0:
        return -math.inf, math.inf
    return low_deg if low_deg > -360 else -math.inf, high_deg if high_deg < 360 else math.inf


def _dc_lines(fields: Mapping[str, Field], buses: _Buses, reading: Reading) -> Iterator[Line]:
    for record in records(fields, "dcline", MOST_LINES, reading):
        if not (ends := buses.ends(record)):
            continue
        name, line = f"dc{record.number}", record.named
        if line["LOSS0"] or line["LOSS1"]:
            reading.unsupported("the losses of a DC line", shown(name))
        if not line["PMIN"] <= 0 <= line["PMAX"]:
            reading.unsupported("a least flow on a DC line", shown(name))
        yield link(name, ends, max(line["PMAX"], 0.0), max(0.0 - line["PMIN"], 0.0))
