"""Carrying one master's mix over to the next, whose detours leave other base plans and are cut elsewhere.

What a plan does in one period does not depend on the base. So the mix is taken apart into such moves, and
each new detour carries as many units as make all of its moves. A cold master can at least start from the
shortest paths to its junctions.
"""

import numpy as np

from market_engine.clearing.arrays import Flags, Floats, Ints, spans, totals
from market_engine.clearing.pricing.detours import Detours
from market_engine.clearing.pricing.master_columns import Amounts, MasterColumns
from market_engine.clearing.resources.plans import LEVEL, PHASE

_HASH = np.int64(0x2545F4914F6CDD1D)


def carried_over(old: MasterColumns, amounts: Amounts, new: MasterColumns) -> tuple[Floats, Ints]:
    """A solution of the `old` columns as one of the `new`, and those of them that must be basic."""
    taken = [_units(old, new, number, own) for number, own in enumerate(amounts.taken)]
    store_x = [own.carried_over(old.store_moves[k], amounts.store_x[k]) for k, own in new.store_moves.items()]
    is_basic = np.concatenate([np.zeros(0, dtype=bool), *map(_into_junctions, new.detours, taken)])
    return new.joined(taken, amounts.step_mw, amounts.linear_x, store_x), np.flatnonzero(is_basic)


def shortest_path_trees(detours: list[Detours], first_row: int) -> tuple[Ints, Ints]:
    """The columns of the shortest paths to the junctions, and the junctions' rows."""
    columns, rows, first_column = [], [], 0
    for found in detours:
        columns.append(first_column + found.tree)
        rows.append(first_row + len(found.crowded) + np.arange(len(found.tree)))
        first_column += len(found.loss)
        first_row += len(found.crowded) + len(found.tree)
    return np.concatenate(columns), np.concatenate(rows)


def _units(before: MasterColumns, now: MasterColumns, group: int, taken: Floats) -> Floats:
    """The units on each of a group's new detours, in the mix that has `taken` units on each old one."""
    old, old_plans, old_base = before.detours[group], before.known[group], before.centre.plans[group]
    new, plans, count = now.detours[group], now.known[group], now.lagrangian.groups[group].count
    if not len(new.loss):
        return np.zeros(0)
    periods, used = plans.shape[2], np.flatnonzero(taken > 0)
    which, t = spans(old.first[used], old.length[used])
    which = used[which]
    old_moves = hashed_moves(old_plans, old.plan[which], old.member[which], t)
    away = totals(old.member[which] * periods + t, taken[which], old_base[:, 0].shape)
    known, position = np.unique(np.append(old_moves, np.iinfo(np.int64).max), return_inverse=True)
    on_known = totals(position[:-1], taken[which], len(known))

    which, t = spans(new.first, new.length)
    member = new.member[which]
    moves = hashed_moves(plans, new.plan[which], member, t)
    position = np.searchsorted(known, moves)
    units = on_known[position] * (known[position] == moves)
    units += (count[member] - away[member, t]) * (moves == hashed_moves(old_base, member, member, t))
    return np.minimum.reduceat(units, np.cumsum(new.length) - new.length)


def _into_junctions(detours: Detours, units: Floats) -> Flags:
    """The detours that keep each junction's row in a basis: those in use, or else the shortest path's."""
    is_basic = (units > 1e-9) & (detours.joins >= 0)
    is_basic[np.delete(detours.tree, detours.joins[is_basic])] = True
    return is_basic


def hashed_moves(plans: Floats, plan: Ints, member: Ints, t: Ints) -> Ints:
    """A hash of what each plan does in its period, and of the state that it comes from."""
    before = plans[plan, PHASE : LEVEL + 1, t - 1] * (t > 0)[:, None]
    return _hashed(member * plans.shape[2] + t, np.hstack([before, plans[plan, :, t]]))


def hashed_states(plans: Floats, plan: Ints, member: Ints, t: Ints) -> Ints:
    """A hash of the state in which each plan leaves its period."""
    return _hashed(member * plans.shape[2] + t, plans[plan, PHASE : LEVEL + 1, t])


def _hashed(place: Ints, figures: Floats) -> Ints:
    hashed = place.astype(np.int64)
    for figure in ((figures * 1e6).round() + 0.0).view(np.int64).T:
        hashed = (hashed * _HASH) ^ figure ^ (figure >> 32)
    return hashed
