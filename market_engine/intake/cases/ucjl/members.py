"""A UnitCommitment.jl file's storage units, price-sensitive loads, lines, interfaces and contingencies."""

import math
from functools import partial

from market_engine.intake.cases.entry import Entry
from market_engine.intake.cases.ucjl.frame import CaseShape
from market_engine.market.interfaces import Interface
from market_engine.market.kinds import DemandBid, Step, StorageUnit
from market_engine.market.limits import MOST_LINES, MOST_UNITS
from market_engine.market.network import Line
from market_engine.market.series import PerPeriod, by_period, collapsed
from market_engine.market.values import POSITIVE, number_problem, shown

_SIMULTANEOUS = "Allow simultaneous charging and discharging"


def storage_unit(name: str, entry: Entry, frame: CaseShape) -> StorageUnit | None:
    def series(key: str, *default: float) -> PerPeriod:
        return entry.series(key, frame.periods, *default)

    if entry.flags(_SIMULTANEOUS, frame.periods, True):
        entry.reading.notice(
            "storage never charges and discharges at once, though the file allows it", entry.at
        )
    min_level_mwh, max_level_mwh = series("Minimum level (MWh)", 0.0), series("Maximum level (MWh)")
    unit = StorageUnit(
        name,
        bus=frame.bus(entry),
        min_level_mwh=min_level_mwh,
        max_level_mwh=max_level_mwh,
        min_charge_mw=series("Minimum charge rate (MW)", 0.0),
        max_charge_mw=series("Maximum charge rate (MW)"),
        min_discharge_mw=series("Minimum discharge rate (MW)", 0.0),
        max_discharge_mw=series("Maximum discharge rate (MW)"),
        charge_efficiency=series("Charge efficiency", 1.0),
        discharge_efficiency=series("Discharge efficiency", 1.0),
        loss_per_period=series("Loss factor", 0.0),
        charge_cost_per_mwh=frame.per_hour(series("Charge cost ($/MW)")),
        discharge_cost_per_mwh=frame.per_hour(series("Discharge cost ($/MW)")),
        initial_level_mwh=entry.number("Initial level (MWh)", 0.0),
        min_final_level_mwh=entry.number("Last period minimum level (MWh)", by_period(min_level_mwh, 1)[-1]),
        max_final_level_mwh=entry.number("Last period maximum level (MWh)", by_period(max_level_mwh, 1)[-1]),
    )
    return unit if entry.sound else None


def price_sensitive_load(name: str, entry: Entry, frame: CaseShape) -> DemandBid | None:
    demand_mw, revenue = (entry.series(key, frame.periods) for key in ("Demand (MW)", "Revenue ($/MW)"))
    bid = DemandBid(name, (Step(demand_mw, frame.per_hour(revenue)),), bus=frame.bus(entry))
    return bid if entry.sound else None


def line(name: str, entry: Entry, frame: CaseShape) -> Line | None:
    from_bus, to_bus = map(partial(frame.bus, entry), ("Source bus", "Target bus"))
    limit_mw = entry.series("Normal flow limit (MW)", frame.periods, math.inf)
    penalty = entry.series("Flow limit penalty ($/MW)", frame.periods, 5000.0)
    emergency_mw = entry.series("Emergency flow limit (MW)", frame.periods, math.inf)
    # Flows follow the susceptance alone.
    entry.take("Reactance (ohms)", None)
    susceptance = entry.number("Susceptance (S)")
    if entry.sound and (problem := number_problem(abs(susceptance), POSITIVE)):
        entry.problem(f"the size of 'Susceptance (S)' {problem}")
    if not entry.sound:
        return None
    penalty_per_mwh, is_limited = frame.per_hour(penalty), (limit_mw, emergency_mw) != (math.inf, math.inf)
    return Line(
        name,
        from_bus,
        to_bus,
        1 / susceptance,
        limit_mw,
        penalty_per_mwh,
        emergency_limit_mw=emergency_mw if is_limited else None,
    )


def interface(name: str, entry: Entry, frame: CaseShape) -> Interface | None:
    """The format weighs 'Branches'. 'Buses' is the engine's own, for a flow-based domain."""
    lines, buses = (
        {own: part.series(own, frame.periods) for own in part.values}
        for part in (entry.child(entry.take(key, {}), repr(key)) for key in ("Branches", "Buses"))
    )
    upper_mw = entry.series("Net flow upper limit (MW)", frame.periods, math.inf)
    lower_mw = entry.series("Net flow lower limit (MW)", frame.periods, -math.inf)
    entry.take("Flow limit penalty ($/MW)", None)
    if not buses:
        entry.reading.notice(
            "an interface's limits are hard, though the format has a penalty for them", entry.at
        )
    reverse_mw = collapsed([0.0 - mw for mw in by_period(lower_mw, 1)])
    found = Interface(name, upper_mw, lines=lines, buses=buses, reverse_limit_mw=reverse_mw)
    return found if entry.sound else None


def contingencies(top: Entry) -> tuple[str, ...]:
    """The lines whose loss the grid must withstand. Like the format, the engine models one line at a time."""
    lost: dict[str, None] = {}
    known = top.values.get("Transmission lines") or ()
    for _, entry in top.members("Contingencies", "contingency", MOST_LINES, {}):
        lines = entry.items("Affected lines", MOST_LINES, [])
        generators = entry.items("Affected generators", MOST_UNITS, []) + entry.items(
            "Affected units", MOST_UNITS, []
        )
        for name in lines:
            if not isinstance(name, str) or name not in known:
                entry.problem(
                    f"'Affected lines' names {shown(name)}, which is not under 'Transmission lines'"
                )
        if generators or len(lines) > 1:
            entry.reading.unsupported("the loss of a generator, or of several lines at once", entry.at)
        elif entry.sound:
            lost.update(dict.fromkeys(lines))
    return tuple(lost)
