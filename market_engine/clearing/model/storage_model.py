"""A storage unit as a mixed-integer program."""

import numpy as np

from market_engine.clearing.model.arrays import CRUMB_MW, Floats, Ints, series
from market_engine.clearing.model.formulation import Formulation, Quantity, UnitModel
from market_engine.clearing.model.plans import COST, MW
from market_engine.clearing.model.thermal import FREE, OFF, ON
from market_engine.market.offers import StorageUnit


def storage_model(unit: StorageUnit, periods: int, period_h: float, modes: Ints | None = None) -> UnitModel:
    """`modes` is the status of charging, then of discharging, by period."""
    model = Formulation(periods)
    low_mwh, high_mwh = series(unit.min_level_mwh, periods), series(unit.max_level_mwh, periods)
    final_low_mwh, final_high_mwh = unit.final_levels_mwh
    # A level carried in from the day before may lie outside today's limits.
    lowest, highest = low_mwh[-1], high_mwh[-1]
    low_mwh[-1], high_mwh[-1] = np.clip([final_low_mwh, final_high_mwh], lowest, highest)
    kept = 1 - series(unit.loss_per_period, periods)
    stored_mwh = _stored_per_mw(unit, periods, period_h)
    least_mw = [series(mw, periods) for mw in (unit.min_charge_mw, unit.min_discharge_mw)]
    most_mw = [series(mw, periods) for mw in (unit.max_charge_mw, unit.max_discharge_mw)]
    price = [series(cost, periods) for cost in (unit.charge_cost_per_mwh, unit.discharge_cost_per_mwh)]

    level: Quantity = float(unit.initial_level_mwh)
    for t in range(periods):
        before, level = level, model.variable("level", t, high_mwh[t], low_mwh[t])
        change, active = [(level, -1.0), (before, kept[t])], []
        for way, (name, sign) in enumerate((("charge", -1), ("discharge", 1))):
            status = FREE if modes is None else modes[way, t]
            mode = model.variable(f"may_{name}", t, 1, integer=True) if status == FREE else float(status)
            power = model.variable(name, t, most_mw[way][t])
            model.at_most([(power, 1), (mode, -most_mw[way][t])])
            if least_mw[way][t]:
                model.at_most([(power, -1), (mode, least_mw[way][t])])
            model.report(MW, t, [(power, sign)])
            model.report(COST, t, [(power, price[way][t])])
            change.append((power, stored_mwh[way, t]))
            active.append((mode, 1.0))
        model.at_most(active, 1)
        model.equal(change)
    return model.finished()


def storage_modes(net_mw: Floats) -> Ints:
    return np.where([net_mw < -CRUMB_MW, net_mw > CRUMB_MW], ON, OFF)


def levels_mwh(unit: StorageUnit, net_mw: Floats, period_h: float) -> Floats:
    """The level at the end of each period."""
    periods = len(net_mw)
    change_mwh = (_stored_per_mw(unit, periods, period_h) * np.maximum([-net_mw, net_mw], 0.0)).sum(axis=0)
    levels, level = np.zeros(periods), unit.initial_level_mwh
    for t, loss in enumerate(series(unit.loss_per_period, periods)):
        levels[t] = level = (1 - loss) * level + change_mwh[t]
    return levels


def _stored_per_mw(unit: StorageUnit, periods: int, period_h: float) -> Floats:
    charging, discharging = (
        series(unit.charge_efficiency, periods),
        series(unit.discharge_efficiency, periods),
    )
    return period_h * np.array([charging, -1 / discharging])
