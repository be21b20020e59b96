"""The pricing rules. Each prices the same offers through the same loop, with different responders."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from market_engine.clearing.model.arrays import Floats, Ints, series
from market_engine.clearing.model.blocks import joined, offered_blocks
from market_engine.clearing.model.day import Day
from market_engine.clearing.model.plans import Group
from market_engine.clearing.model.thermal import FREE, OFF, Thermal
from market_engine.clearing.pricing.posting import Responders
from market_engine.clearing.responders.fleet import Fleet, twins
from market_engine.clearing.responders.plug_in import PlugIns
from market_engine.clearing.responders.smooth import Consumer, QuadraticFleet
from market_engine.market.offers import DemandBid

THERMAL, STORAGE, PLUG_IN = range(3)
"""The groups of every rule, in order."""


def as_offered(day: Day) -> Responders:
    """`chp`: everyone answers as what they are."""
    thermals, fleet = _thermal_group(day, day.thermals)
    return Responders(
        day=day,
        thermals=thermals,
        groups=[fleet, _storage_group(day), PlugIns(day.plug_ins, day.grid, day.case.period_h)],
        blocks=joined([*day.offered, day.line_blocks()]).merged(),
        smooth=[Consumer(consumer, day.grid.bus(consumer.bus), day.periods) for consumer in day.consumers],
        demand_mw=day.demand_mw,
        price_limits=day.price_limits(),
    )


def with_demand_settled(offered: Responders, demand_mw: Floats) -> Responders:
    """Responsive consumers and plug-ins have given their answers, which are now part of `demand_mw`."""
    nobody = PlugIns((), offered.day.grid, offered.day.case.period_h)
    return replace(offered, groups=[*offered.groups[:PLUG_IN], nobody], smooth=[], demand_mw=demand_mw)


def committed(day: Day, on: Ints) -> list[Thermal]:
    return [
        unit._replace(status=tuple(status)) for unit, status in zip(day.thermals, on.tolist(), strict=True)
    ]


def as_committed(offered: Responders, on: Ints, storage_mw: Floats, demand_mw: Floats) -> Responders:
    """`ip`: on/off decisions and responsive demand are those of the schedule."""
    from market_engine.clearing.model.storage_model import storage_modes

    day = offered.day
    thermals, fleet = _thermal_group(day, committed(day, on))
    # Storage that is idle has decided nothing, unless a minimum rate makes starting a decision.
    modes = []
    for unit, mode in zip(day.storage, map(storage_modes, storage_mw), strict=True):
        least_mw = np.array([series(mw, day.periods) for mw in (unit.min_charge_mw, unit.min_discharge_mw)])
        modes.append(np.where((mode == OFF).all(axis=0) & (least_mw == 0), FREE, mode))
    settled = with_demand_settled(offered, demand_mw)
    return replace(
        settled, thermals=thermals, groups=[fleet, _storage_group(day, modes), settled.groups[PLUG_IN]]
    )


def as_dispatchable(offered: Responders) -> Responders:
    """`dispatchable`: on/off may be a fraction."""
    day = offered.day
    _, fleet = _thermal_group(day, day.thermals, relaxed=True)
    return replace(offered, groups=[fleet, _storage_group(day, relaxed=True), offered.groups[PLUG_IN]])


def as_convex(offered: Responders) -> Responders:
    """`convex`: one quadratic cost stands in for all generators."""
    day = offered.day
    bids = (
        offered_blocks(offer, 0, day.periods) for offer in day.block_offers if isinstance(offer, DemandBid)
    )
    return replace(
        offered,
        thermals=[],
        groups=[_thermal_group(day, [])[1], *offered.groups[STORAGE:]],
        blocks=joined(bids).merged(),
        smooth=[*offered.smooth, QuadraticFleet(day.case.pricing.convex_cost)],
    )


def _thermal_group(day: Day, units: Sequence[Thermal], relaxed: bool = False) -> tuple[list[Thermal], Group]:
    distinct, member = twins(units)
    count = np.bincount(member).astype(float)
    if not relaxed and day.case.pricing.oracle == "compiled":
        return distinct, Fleet(distinct, count, day.grid.reserve_node, day.periods)
    # PuLP loads only where it is used.
    from market_engine.clearing.model.thermal_model import thermal_model
    from market_engine.clearing.responders.modelled import Modelled

    models = [thermal_model(unit, dispatchable=relaxed) for unit in distinct]
    return distinct, Modelled(models, [unit.bus for unit in distinct], count, day.grid.reserve_node)


def _storage_group(day: Day, modes: Sequence[Ints] | None = None, relaxed: bool = False) -> Group:
    if not day.storage:
        return Fleet([], np.zeros(0), day.grid.reserve_node, day.periods)
    from market_engine.clearing.model.storage_model import storage_model
    from market_engine.clearing.responders.modelled import Modelled

    held: Sequence[Ints | None] = modes or [None] * len(day.storage)
    models = [
        storage_model(unit, day.periods, day.case.period_h, mode)
        for unit, mode in zip(day.storage, held, strict=True)
    ]
    if relaxed:
        models = [model._replace(program=replace(model.program, integer=None)) for model in models]
    buses = [day.grid.bus(unit.bus) for unit in day.storage]
    return Modelled(models, buses, np.ones(len(models)), day.grid.reserve_node)
