"""Where column generation starts: after opening rounds, or at the prices of an aggregated market."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from market_engine.clearing.arrays import Floats
from market_engine.clearing.deadline import GRACE_S
from market_engine.clearing.pricing.column_generation import ColumnGeneration
from market_engine.clearing.pricing.dual import Evaluation, Group, Lagrangian
from market_engine.clearing.pricing.master import Master
from market_engine.clearing.pricing.merit_order import locational_duals, merit_order_duals, price_scale
from market_engine.clearing.pricing.momentum import momentum_rounds
from market_engine.clearing.pricing.newton import newton_rounds
from market_engine.clearing.pricing.subgradient import within_limits
from market_engine.market.result import PriceIteration

UNIT_PERIODS_WORTH_ROUNDS, _MANY_UNIT_PERIODS = 400, 2500
_MEMBERS_FOR_A_REPRESENTATIVE = 4
_MOST_AGGREGATED_ITERATIONS, _CLOSE_ENOUGH = 100, 1e-4
# A share of the usual first radius, since the aggregated market's prices are nearly right.
_RADIUS_AFTER_AGGREGATION = 0.3


class _Method(NamedTuple):
    """A kind of opening rounds. The master gets the plans of the last few, which are `remembered`.

    Each row's first radius grows by so many standard `deviations` of its dual in those.
    """

    rounds: Callable[[Lagrangian, Evaluation, float], Iterator[Evaluation]]
    remembered: int
    deviations: float


_MOMENTUM, _QUASI_NEWTON = _Method(momentum_rounds, 5, 0.0), _Method(newton_rounds, 10, 5.0)


def start_loop(
    lagrangian: Lagrangian, start: Floats | None, iterations: list[PriceIteration]
) -> ColumnGeneration:
    """Start column generation and solve its first master. Evaluations are appended to `iterations`."""
    groups = [_aggregated(group) for group in lagrangian.groups]
    if start is not None or all(few is group for few, group in zip(groups, lagrangian.groups, strict=True)):
        return _after_rounds(lagrangian, start, iterations, _patience(lagrangian))
    aggregated = replace(lagrangian, groups=groups)
    rough = _nearly_closed(_after_rounds(aggregated, None, [], _patience(lagrangian)))
    master = Master(lagrangian, lagrangian.evaluate(rough.centre.duals), rough.price_scale, linear_rates=True)
    iterations.append(lagrangian.record(len(iterations), master.centre, np.inf))
    master.monitor(rough.rows)
    for number, group in enumerate(groups):
        if group is lagrangian.groups[number]:
            master.pools[number] = rough.pools[number]
    return ColumnGeneration(master, _patience(lagrangian), _RADIUS_AFTER_AGGREGATION)


def _unit_periods(lagrangian: Lagrangian) -> int:
    return lagrangian.member_count * lagrangian.day.periods


def _patience(lagrangian: Lagrangian) -> int:
    return 5 if _unit_periods(lagrangian) <= _MANY_UNIT_PERIODS else 1


def _aggregated(group: Group) -> Group:
    """A weighted sample of a group, or the group itself if the sample is not much smaller."""
    chosen, count = group.resource.representatives(group.members, group.count)
    if len(chosen) * _MEMBERS_FOR_A_REPRESENTATIVE >= len(group.members):
        return group
    return replace(group, members=group.members[chosen], status=group.status[chosen], count=count)


def _nearly_closed(loop: ColumnGeneration) -> Master:
    master, deadline = loop.master, loop.master.lagrangian.day.deadline
    for _ in range(_MOST_AGGREGATED_ITERATIONS):
        deadline.report("prices", 0)
        is_close = loop.solution.gain <= _CLOSE_ENOUGH * master.lagrangian.size_of(master.centre)
        if (is_close and loop.solution.is_feasible) or deadline.passed():
            break
        loop.advance()
    return master


def _after_rounds(
    lagrangian: Lagrangian, start: Floats | None, iterations: list[PriceIteration], patience: int
) -> ColumnGeneration:
    """A loop from the best of some opening rounds, which are cheap beside a large master."""
    guess, day = merit_order_duals(lagrangian), lagrangian.day
    scale, has_rounds = price_scale(guess), _is_worth_rounds(lagrangian)
    has_flow_limits = len(day.grid.limited) or day.case.interfaces
    if start is None and (lagrangian.has_linear_parts or (has_flow_limits and not has_rounds)):
        start = locational_duals(lagrangian, guess, scale)
    best = lagrangian.evaluate(within_limits(lagrangian, guess if start is None else start))
    method = _QUASI_NEWTON if has_rounds and day.case.period_h < 1 else _MOMENTUM
    latest: deque[Evaluation] = deque(maxlen=method.remembered)
    for at in chain([best], method.rounds(lagrangian, best, scale) if has_rounds else ()):
        day.deadline.report("prices", len(iterations))
        iterations.append(lagrangian.record(len(iterations), at, np.inf))
        latest.append(at)
        best = at if at.dual_value > best.dual_value else best
        if day.deadline.passed(GRACE_S):
            break
    master = Master(lagrangian, best, scale, linear_rates=True)
    for at in latest:
        master.learn(at, recentre=False)
    deviation = np.std([day.constraints.padded(at.duals) for at in latest], axis=0)
    return ColumnGeneration(master, patience, is_far=True, extra_radius=method.deviations * deviation)


def _is_worth_rounds(lagrangian: Lagrangian) -> bool:
    """Not where members are few, or slow to answer."""
    is_compiled = all(group.respond == group.resource.best_response for group in lagrangian.groups)
    return is_compiled and _unit_periods(lagrangian) >= UNIT_PERIODS_WORTH_ROUNDS
