"""PyPSA's storage units."""

import numpy as np

from market_engine.intake.cases.pypsa.generators import share_of
from market_engine.intake.cases.pypsa.snapshots import Snapshots, as_per_period
from market_engine.intake.cases.pypsa.tables import Component
from market_engine.market.kinds import StorageUnit
from market_engine.market.limits import LARGEST_MW
from market_engine.market.values import figure


def storage_unit(row: Component, name: str, snapshots: Snapshots) -> StorageUnit:
    power_mw, repeats = row.number("p_nom"), snapshots.repeats
    low, high = row.series("p_min_pu"), row.series("p_max_pu")
    if np.any(low > 0) or np.any(high < 0):
        row.problem("p_min_pu must not be above 0, nor p_max_pu below it")
    if (weight := snapshots.store_weight) != 1:
        row.notice(f"levels are PyPSA's divided by {figure(weight)}, as the weighting for stores asks")
    capacity_mwh = float(np.minimum(power_mw * row.number("max_hours") / weight, LARGEST_MW))
    opening_mwh = row.number("state_of_charge_initial") / weight
    set_mwh = np.full(snapshots.periods, np.nan)
    set_mwh[repeats - 1 :: repeats] = row.series("state_of_charge_set") / weight
    least_mwh, most_mwh = np.fmax(set_mwh, 0.0), np.fmin(set_mwh, capacity_mwh)
    # A snapshot's loss falls on the level before it, but none falls on the initial level.
    loss = np.zeros(snapshots.periods)
    loss[::repeats] = 1 - (1 - row.series("standing_loss")) ** (snapshots.hours * weight)
    loss[0] *= not opening_mwh
    final_mwh: tuple[float | None, float | None] = (0.0, capacity_mwh)
    if row.number("cyclic_state_of_charge"):
        row.unsupported("cyclic_state_of_charge", "give state_of_charge_initial and state_of_charge_set")
        final_mwh = (None, None)
    into, out_of = row.series("efficiency_store"), row.series("efficiency_dispatch")
    if np.any(into * out_of < 1) or np.any(row.series("marginal_cost") < 0):
        row.notice("storage never charges and discharges at once, as it may in PyPSA when that pays")
    return StorageUnit(
        name,
        participant=row.text("participant"),
        bus=row.text("bus"),
        # An efficiency of 0 is a way to say that it cannot charge.
        max_charge_mw=snapshots.per_period(share_of(power_mw, np.maximum(-low, 0) * (into != 0))),
        max_discharge_mw=snapshots.per_period(share_of(power_mw, np.maximum(high, 0))),
        min_level_mwh=as_per_period(least_mwh),
        max_level_mwh=as_per_period(most_mwh),
        charge_efficiency=snapshots.per_period(np.where(into == 0, 1.0, into)),
        discharge_efficiency=snapshots.per_period(out_of),
        loss_per_period=as_per_period(loss),
        discharge_cost_per_mwh=snapshots.per_period(row.series("marginal_cost")),
        initial_level_mwh=float(opening_mwh),
        min_final_level_mwh=final_mwh[0],
        max_final_level_mwh=final_mwh[1],
    )
