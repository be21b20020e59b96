"""The format of UnitCommitment.jl, from version 0.1 to 0.4.

Its money and ramps are for one time step, and are converted here to MWh and hours. What that project
repairs as it reads a file is repaired here too, with a notice.
"""

import re

from market_engine.intake.cases.entry import Entry
from market_engine.intake.cases.ucjl.frame import CaseShape, read_horizon
from market_engine.intake.cases.ucjl.generators import generator
from market_engine.intake.cases.ucjl.members import (
    contingencies,
    interface,
    line,
    price_sensitive_load,
    storage_unit,
)
from market_engine.intake.cases.ucjl.reserves import read_reserves
from market_engine.market.case import Case
from market_engine.market.demand import Load
from market_engine.market.limits import MOST_INTERFACES, MOST_LINES, MOST_UNITS
from market_engine.market.series import by_period
from market_engine.market.settings import NO_PRICE_LIMIT
from market_engine.market.values import POSITIVE, number_problem, shown

UCJL_KEYS = {"Parameters", "Buses", "Generators"}
_LATEST_VERSION = (0, 4)
_BALANCE_PENALTY = "Power balance penalty ($/MW)"


def ucjl_case(top: Entry) -> Case:
    parameters = top.child(top.take("Parameters") or {}, "'Parameters'")
    if not parameters.sound:
        top.reading.raise_any()
    version = _version(parameters)
    periods, period_minutes = read_horizon(parameters)
    loads = tuple(
        Load(entry.series("Load (MW)", periods), bus=name)
        for name, entry in top.members("Buses", "bus", MOST_UNITS)
    )
    frame = CaseShape(periods, period_minutes, {load.bus for load in loads})
    reserves = read_reserves(top, parameters, frame, version)
    offers = [
        *(
            generator(*member, frame, reserves)
            for member in top.members("Generators", "unit", MOST_UNITS, {})
        ),
        *(storage_unit(*member, frame) for member in top.members("Storage units", "unit", MOST_UNITS, {})),
        *(
            price_sensitive_load(*member, frame)
            for member in top.members("Price-sensitive loads", "load", MOST_UNITS, {})
        ),
    ]
    lines = [line(*member, frame) for member in top.members("Transmission lines", "line", MOST_LINES, {})]
    interfaces = [
        interface(*each, frame) for each in top.members("Interfaces", "interface", MOST_INTERFACES, {})
    ]
    outages = contingencies(top)
    penalty_per_mwh = _balance_penalty(parameters, frame)
    # One file is one scenario, so whatever its name and weight, it is certain.
    parameters.close("Scenario name", "Scenario weight", "Flexiramp penalty ($/MW)")
    top.close("SOURCE", "LICENSE")
    return Case(
        periods,
        tuple(filter(None, offers)),
        loads,
        period_minutes=period_minutes,
        lines=tuple(filter(None, lines)),
        interfaces=tuple(filter(None, interfaces)),
        contingencies=outages,
        price_cap=penalty_per_mwh,
        # The format's surplus is system-wide. On a network no bus may spill, so its price has no floor.
        price_floor=-max(penalty_per_mwh, NO_PRICE_LIMIT if lines or interfaces else 0.0),
        penalties_are_costs=True,
        sheds_only_load=True,
        **reserves.terms(),
    )


def _version(parameters: Entry) -> tuple[int, ...]:
    """The version of the format. Files before 0.3 state none."""
    stated = parameters.take("Version", "0.2")
    found = re.fullmatch(r"(\d{1,4})\.(\d{1,4})(\.\d+)?", str(stated).strip())
    if not found or (int(found[1]), int(found[2])) > _LATEST_VERSION:
        parameters.problem(f"'Version' is {shown(stated)}, but only versions up to 0.4 can be read")
        parameters.reading.raise_any()
    return (int(found[1]), int(found[2])) if found else _LATEST_VERSION


def _balance_penalty(parameters: Entry, frame: CaseShape) -> float:
    penalties = by_period(frame.per_hour(parameters.series(_BALANCE_PENALTY, frame.periods, 1000.0)), 1)
    if len(penalties) > 1:
        parameters.reading.unsupported(
            f"changes by period in {_BALANCE_PENALTY!r}, of which the highest holds"
        )
    if problem := number_problem(max(penalties), POSITIVE):
        parameters.problem(f"{_BALANCE_PENALTY!r} {problem}")
        return 1.0
    return max(penalties)
