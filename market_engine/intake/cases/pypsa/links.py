"""PyPSA's links. One that only carries power is a link of the grid, and any other a converter."""

import math
from collections.abc import Mapping

import numpy as np

from market_engine.intake.cases.branches import link
from market_engine.intake.cases.pypsa.attributes import FURTHER_PORTS, RAMPS
from market_engine.intake.cases.pypsa.generators import share_of
from market_engine.intake.cases.pypsa.snapshots import Snapshots
from market_engine.intake.cases.pypsa.tables import Component, Value
from market_engine.market.kinds import Converter
from market_engine.market.network import Line


def further_ports(row: Component) -> list[int]:
    return [port for port in FURTHER_PORTS if row.text(f"bus{port}")]


def converts(row: Component, carriers: Mapping[str, str]) -> bool:
    """Whether it does more than carry any flow within its limits, free and without loss."""
    low_mw, high_mw = _flow_range(row)
    return bool(
        further_ports(row)
        or carriers.get(row.text("bus0")) != carriers.get(row.text("bus1"))
        or any(map(row.departs_from_default, ("efficiency", "marginal_cost")))
        or np.any(low_mw > 0)
        or np.any(high_mw < 0)
        or min(_ramps_mw(row)) < math.inf
    )


def plain_link(row: Component, name: str, snapshots: Snapshots) -> Line:
    low_mw, high_mw = _flow_range(row, may_be_infinite=True)
    return link(name, (row.text("bus0"), row.text("bus1")), *map(snapshots.per_period, (high_mw, -low_mw)))


def converter(row: Component, name: str, snapshots: Snapshots) -> Converter:
    gives: dict[str, Value] = {}
    for port in ("", *further_ports(row)):
        bus = row.text(f"bus{port or 1}")
        gives[bus] = gives.get(bus, 0.0) + row.series(f"efficiency{port}")
    (low_mw, high_mw), (up_mw, down_mw) = _flow_range(row), _ramps_mw(row)
    has_ramps, opening_mw = min(up_mw, down_mw) < math.inf, float(row.number("p_init"))
    if has_ramps and snapshots.repeats > 1:
        row.unsupported("ramps over snapshots of several hours", "use snapshots of an hour or less")
    return Converter(
        name,
        snapshots.per_period(high_mw),
        {bus: snapshots.per_period(ratio) for bus, ratio in gives.items()},
        snapshots.per_period(row.series("marginal_cost")),
        participant=row.text("participant"),
        bus=row.text("bus0"),
        min_mw=snapshots.per_period(low_mw),
        ramp_up_mw_per_h=up_mw / snapshots.hours,
        ramp_down_mw_per_h=down_mw / snapshots.hours,
        initial_flow_mw=opening_mw if has_ramps and not math.isnan(opening_mw) else None,
    )


def _flow_range(row: Component, may_be_infinite: bool = False) -> tuple[Value, Value]:
    capacity_mw, shares = row.number("p_nom"), (row.series("p_min_pu"), row.series("p_max_pu"))
    low_mw, high_mw = (
        np.where(share == 0, 0.0, capacity_mw * share) if may_be_infinite else share_of(capacity_mw, share)
        for share in shares
    )
    return np.fmax(low_mw, row.series("p_set")), np.fmin(high_mw, row.series("p_set"))


def _ramps_mw(row: Component) -> list[float]:
    """The most that its flow may rise and fall in a snapshot, where that can bind."""
    (low_mw, high_mw), opening_mw, limits_mw = _flow_range(row), row.number("p_init"), []
    swing_mw = np.fmax(np.max(high_mw), opening_mw) - np.fmin(np.min(low_mw), opening_mw)
    for ramp, switch in RAMPS.items():
        limit_mw = math.inf
        # With only a start-up or shut-down limit, PyPSA holds the ramp to 1, even without commitment.
        if row.departs_from_default(ramp) or row.departs_from_default(switch):
            limit_mw = float(share_of(row.number("p_nom"), np.nan_to_num(row.number(ramp), nan=1.0)))
        limits_mw.append(limit_mw if limit_mw < swing_mw - 1e-6 else math.inf)
    return limits_mw
