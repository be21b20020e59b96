"""The whole-day plans that a master's mix of detours stands for."""

from typing import NamedTuple

import numpy as np

from market_engine.clearing.model.arrays import CRUMB_MW, Floats, spans
from market_engine.clearing.model.plans import IS_ON, MW
from market_engine.clearing.pricing.detours import ON_BASE
from market_engine.clearing.pricing.master import Master, Mix

_CRUMB_OF_WEIGHT = 1e-9


class _Slice(NamedTuple):
    """A share of a member, its plan so far, and when and where it can take its next detour."""

    weight: float
    plan: Floats
    free_from: int = 0
    junction: int = ON_BASE


def weighted_plans(master: Master, mix: Mix, group: int) -> list[list[tuple[float, Floats]]]:
    """For each member, plans with weights that sum to one, heaviest first."""
    memory, detours = master.memories[group], mix.detours[group]
    share = mix.taken(group) / memory.group.count[detours.member]
    slices = [[_Slice(1.0, plan)] for plan in master.centre.plans[group]]
    taken = np.flatnonzero(share > _CRUMB_OF_WEIGHT)
    for d in taken[np.argsort(detours.first[taken], kind="stable")]:
        periods = slice(detours.first[d], detours.first[d] + detours.length[d])
        wanted, member = float(share[d]), detours.member[d]
        cut = []
        for old in slices[member]:
            fits = old.free_from <= periods.start and old.junction == detours.leaves[d]
            part = min(old.weight, wanted) if fits else 0.0
            if part > _CRUMB_OF_WEIGHT:
                plan = old.plan.copy()
                plan[:, periods] = memory.plans[detours.answer[d], :, periods]
                cut.append(_Slice(part, plan, periods.stop, detours.joins[d]))
                wanted -= part
            if old.weight - part > _CRUMB_OF_WEIGHT:
                cut.append(old._replace(weight=old.weight - part))
        slices[member] = cut
    whole = [[(part.weight, part.plan) for part in cut if part.junction == ON_BASE] for cut in slices]
    return [sorted(plans, key=lambda pair: -pair[0]) for plans in whole]


def on_shares(master: Master, mix: Mix) -> Floats:
    """How much of each thermal member is on, by period."""
    memory, detours, base = master.memories[0], mix.detours[0], master.centre.plans[0][:, IS_ON]
    share = mix.taken(0) / memory.group.count[detours.member]
    taken = np.flatnonzero(share > _CRUMB_OF_WEIGHT)
    which, period = spans(detours.first[taken], detours.length[taken])
    detour = taken[which]
    member = detours.member[detour]
    shares = base.copy()
    change = memory.plans[detours.answer[detour], IS_ON, period] - base[member, period]
    np.add.at(shares, (member, period), share[detour] * change)
    return shares


def dearest_steps(master: Master, mix: Mix) -> Floats:
    """The price of the dearest step dispatched in each period, or zero where nothing is."""
    responders = master.responders
    grid = responders.day.grid
    dearest = np.full(grid.periods, -np.inf)
    for unit, plans in zip(responders.thermals, weighted_plans(master, mix, 0), strict=True):
        for t, output_mw in enumerate(np.max([plan[MW] for _, plan in plans], axis=0)):
            for width_mw, price in (*unit.curves[t].low_steps, *unit.curves[t].steps):
                if output_mw > CRUMB_MW:
                    dearest[t] = max(dearest[t], price)
                output_mw -= width_mw
    blocks = responders.blocks
    changes = zip(
        mix.blocks.cell.tolist(), mix.blocks.price.tolist(), mix.block_change_mw.tolist(), strict=True
    )
    change_mw = {(cell, price): mw for cell, price, mw in reversed(list(changes))}
    for cell, price, mw, low_mw in zip(
        blocks.cell, blocks.price, blocks.answer(master.centre.prices), blocks.low_mw, strict=True
    ):
        if (
            cell < grid.reserve_node * grid.periods
            and low_mw >= 0
            and mw + change_mw.get((cell, price), 0.0) > CRUMB_MW
        ):
            dearest[cell % grid.periods] = max(dearest[cell % grid.periods], price)
    return np.where(np.isfinite(dearest), dearest, 0.0)
