"""A master's solution as whole-day plans with weights."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from market_engine.clearing.arrays import Entries, Floats, Ints, spans, totals
from market_engine.clearing.pricing.detours import ON_BASE, Detours
from market_engine.clearing.pricing.dual import Lagrangian
from market_engine.clearing.pricing.master import MasterSolution
from market_engine.clearing.resources.linear import LinearSolution

_LEAST_WEIGHT = 1e-12


class WeightedPlans(NamedTuple):
    """A group's plans and weights, by member and heaviest first. Each member's weights sum to one."""

    member: Ints
    weight: Floats
    plans: Floats

    @classmethod
    def whole(cls, plans: Floats) -> "WeightedPlans":
        """One plan for each member."""
        return cls(np.arange(len(plans)), np.ones(len(plans)), plans)

    @property
    def heaviest(self) -> Floats:
        return self.plans[np.flatnonzero(np.diff(self.member, prepend=-1))]

    def mean(self, values: Floats) -> Floats:
        """By member, the weighted mean of values by plan."""
        first = np.flatnonzero(np.diff(self.member, prepend=-1))
        return np.add.reduceat(values * self.weight.reshape(-1, *[1] * (values.ndim - 1)), first)


@dataclass(frozen=True)
class Mix:
    """A solution of the convexified market. `plans` is by group, and `curve_mw` by curve and period."""

    plans: list[WeightedPlans]
    step_mw: Floats
    curve_mw: Floats
    slack_mw: Floats
    net_mw: Floats
    linear: dict[int, LinearSolution]
    """By group, the solution of each linear resource."""
    ties: Sequence[Entries] = ()
    """Columns of MW by cell, which stores could shift either way."""


class _Share(NamedTuple):
    """A share of a member, the detours that it has taken, and when and where it can take its next."""

    weight: float
    detours: tuple[int, ...] = ()
    free_from: int = 0
    junction: int = ON_BASE


def mix_of(lagrangian: Lagrangian, solution: MasterSolution) -> Mix:
    centre, columns, amounts = solution.centre, solution.columns, solution.amounts
    plans = [
        _weighted(base, known, detours, taken / group.count[detours.member])
        for group, base, known, detours, taken in zip(
            lagrangian.groups, centre.plans, columns.known, columns.detours, amounts.taken, strict=True
        )
    ]
    periods, (cell, curve, change_mw) = lagrangian.day.periods, amounts.curve_change_mw
    curve_mw = totals(curve * periods + cell % periods, change_mw, (len(lagrangian.curves), periods))
    for own_mw, one in zip(curve_mw, lagrangian.curves, strict=True):
        own_mw += one.net_mw(centre.prices[one.bus])
    linear = {}
    for (number, resource), x in zip(lagrangian.linear, amounts.linear_x, strict=True):
        plans[number] = WeightedPlans.whole(resource.plans_of(x))
        linear[number] = LinearSolution(x, None)
    for number, x in amounts.store_x.items():
        plans[number].plans[:] += columns.store_moves[number].change(x)[plans[number].member]
    ties = [columns.store_moves[number].ties(x) for number, x in amounts.store_x.items()]
    return Mix(plans, amounts.step_mw, curve_mw, solution.slack_mw, solution.net_mw, linear, ties)


def _weighted(base: Floats, known: Floats, detours: Detours, share: Floats) -> WeightedPlans:
    """Decompose the flows on detours into whole-day plans with weights."""
    shares: dict[int, list[_Share]] = {}
    taken = np.flatnonzero(share > _LEAST_WEIGHT)
    taken = taken[np.argsort(detours.first[taken], kind="stable")]
    fields = detours.member, detours.first, detours.length, detours.leaves, detours.joins, share
    for detour, member, first, length, leaves, joins, wanted in zip(
        taken.tolist(), *(f[taken].tolist() for f in fields), strict=True
    ):
        cut = []
        for old in shares.get(member) or [_Share(1.0)]:
            if wanted <= _LEAST_WEIGHT or old.free_from > first or old.junction != leaves:
                cut.append(old)
                continue
            part = min(old.weight, wanted)
            cut.append(_Share(part, (*old.detours, detour), first + length, joins))
            wanted -= part
            if old.weight - part > _LEAST_WEIGHT:
                cut.append(_Share(old.weight - part, *old[1:]))
        shares[member] = cut
    whole = [(member, one) for member, cut in shares.items() for one in cut if one.junction == ON_BASE]
    unchanged = np.delete(np.arange(len(base)), list(shares))
    member = np.append(unchanged, [member for member, _ in whole]).astype(int)
    weight = np.append(np.ones(len(unchanged)), [one.weight for _, one in whole])
    plans, taken = base[member], np.array([k for _, one in whole for k in one.detours], dtype=int)
    plan = np.repeat(np.arange(len(unchanged), len(member)), [len(one.detours) for _, one in whole])
    which, t = spans(detours.first[taken], detours.length[taken])
    plans[plan[which], :, t] = known[detours.plan[taken[which]], :, t]
    order = np.lexsort((-weight, member))
    return WeightedPlans(
        member[order], (weight / totals(member, weight, len(base))[member])[order], plans[order]
    )
