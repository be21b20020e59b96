"""Reserve, awarded up to the requirement and in proportion to what each unit can give."""

import numpy as np

from market_engine.clearing.model.arrays import Floats
from market_engine.clearing.model.plans import IS_ON, MW, RESERVE_MW
from market_engine.clearing.responders import layout as at
from market_engine.clearing.responders.layout import Layout


def with_available_reserve(layout: Layout, plans: Floats) -> Floats:
    units, on = layout.units[:, :, None], plans[:, IS_ON] > 0.5
    min_mw, top_mw = layout.days[:, :, at.MIN_MW], layout.days[:, :, at.MAX_MW]
    above_min_mw = plans[:, MW] - min_mw * on
    was_on = np.hstack([units[:, at.INITIALLY_ON] > 0, on[:, :-1]])
    stays_on = np.hstack([on[:, 1:], np.ones_like(on[:, :1])])
    top_mw = np.where(was_on, top_mw, np.minimum(top_mw, units[:, at.START_LIMIT]))
    top_mw = np.where(stays_on, top_mw, np.minimum(top_mw, units[:, at.STOP_LIMIT]))
    ramp_top_mw = np.hstack([units[:, at.INITIAL_MW], above_min_mw[:, :-1]]) + units[:, at.RAMP_UP]
    room_mw = np.minimum(top_mw - min_mw, ramp_top_mw) - above_min_mw
    offered = plans.copy()
    offered[:, RESERVE_MW] = np.maximum(room_mw, 0.0) * on * units[:, at.OFFERS_RESERVE]
    return offered


def with_awarded_reserve(plans: Floats, required_mw: Floats) -> Floats:
    awarded = plans.copy()
    awarded[:, RESERVE_MW] *= np.clip(
        required_mw / np.maximum(plans[:, RESERVE_MW].sum(axis=0), 1e-12), 0.0, 1.0
    )
    return awarded
