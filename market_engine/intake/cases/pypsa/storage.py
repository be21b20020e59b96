"""PyPSA's storage units and stores. Both may charge and discharge at once, as they may there."""

import math
from typing import Any

import numpy as np

from market_engine.intake.cases.pypsa.generators import share_of
from market_engine.intake.cases.pypsa.snapshots import Snapshots, as_per_period
from market_engine.intake.cases.pypsa.tables import Component, Value
from market_engine.market.kinds import StorageUnit
from market_engine.market.limits import LARGEST_MW
from market_engine.market.values import figure


def storage_unit(row: Component, name: str, snapshots: Snapshots) -> StorageUnit:
    power_mw, low, high = row.number("p_nom"), row.series("p_min_pu"), row.series("p_max_pu")
    if np.any(low > 0) or np.any(high < 0):
        row.problem("p_min_pu must not be above 0, nor p_max_pu below it")
    if np.any(row.series("inflow") < 0):
        row.unsupported("inflow below 0", "make it a load")
    into, capacity_mwh = row.series("efficiency_store"), np.nan_to_num(power_mw * row.number("max_hours"))
    levels = (row.number("state_of_charge_initial"), row.series("state_of_charge_set"), 0.0, capacity_mwh)
    return StorageUnit(
        name,
        # An efficiency of 0 is a way to say that it cannot charge.
        max_charge_mw=snapshots.per_period(share_of(power_mw, np.maximum(-low, 0) * (into != 0))),
        max_discharge_mw=snapshots.per_period(share_of(power_mw, np.maximum(high, 0))),
        charge_efficiency=snapshots.per_period(np.where(into == 0, 1.0, into)),
        discharge_efficiency=snapshots.per_period(row.series("efficiency_dispatch")),
        inflow_mw=snapshots.per_period(np.maximum(row.series("inflow"), 0.0)),
        **_shared_fields(row, snapshots, bool(row.number("cyclic_state_of_charge")), *levels),
    )


def store(row: Component, name: str, snapshots: Snapshots) -> StorageUnit:
    """A store has no limit on its power, and its marginal cost is paid back when it charges."""
    low_mwh, high_mwh = (
        np.where((share := row.series(f"e_{end}_pu")) == 0, 0.0, row.number("e_nom") * share)
        for end in ("min", "max")
    )
    levels = (row.number("e_initial"), row.series("e_set"), low_mwh, high_mwh)
    return StorageUnit(
        name,
        max_charge_mw=math.inf,
        max_discharge_mw=math.inf,
        charge_cost_per_mwh=snapshots.per_period(-row.series("marginal_cost")),
        **_shared_fields(row, snapshots, bool(row.number("e_cyclic")), *levels),
    )


def _shared_fields(
    row: Component, snapshots: Snapshots, is_cyclic: bool, *levels_mwh: Value
) -> dict[str, Any]:
    """`levels_mwh` are the initial one, those that are set, the lowest and the highest."""
    if (weight := snapshots.store_weight) != 1:
        row.notice(f"levels are PyPSA's divided by {figure(weight)}, as the weighting for stores asks")
    opening_mwh, fixed_mwh, low_mwh, high_mwh = (
        np.clip(mwh / weight, -LARGEST_MW / 2, LARGEST_MW / 2) for mwh in levels_mwh
    )
    opening_mwh, repeats = 0.0 if is_cyclic else float(opening_mwh), snapshots.repeats
    set_mwh = np.full(snapshots.periods, np.nan)
    set_mwh[repeats - 1 :: repeats] = fixed_mwh
    # A snapshot's loss falls on the level before it, but none falls on an initial level.
    loss = np.zeros(snapshots.periods)
    loss[::repeats] = 1 - (1 - row.series("standing_loss")) ** (snapshots.hours * weight)
    loss[0] *= not opening_mwh
    if lift_mwh := -min(float(np.min(low_mwh)), opening_mwh, 0.0):
        row.notice("the levels of a store that may go below 0 count from its lowest")
        if loss.any():
            row.unsupported("standing_loss with a level below 0", "set it to 0")
    least_mwh = np.fmax(set_mwh, snapshots.spread(low_mwh))
    most_mwh = np.fmin(set_mwh, snapshots.spread(high_mwh))
    return {
        "participant": row.text("participant"),
        "bus": row.text("bus"),
        "min_level_mwh": as_per_period(least_mwh + lift_mwh),
        "max_level_mwh": as_per_period(most_mwh + lift_mwh),
        "loss_per_period": as_per_period(loss),
        "discharge_cost_per_mwh": snapshots.per_period(row.series("marginal_cost")),
        "initial_level_mwh": opening_mwh + lift_mwh,
        "min_final_level_mwh": None if is_cyclic else 0.0,
        "max_final_level_mwh": None if is_cyclic else float(np.max(high_mwh)) + lift_mwh,
        "cyclic": is_cyclic,
        "simultaneous": True,
    }
