"""Where column generation starts: after subgradient rounds, or at the prices of an aggregated market."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from market_engine.clearing.arrays import Floats
from market_engine.clearing.deadline import GRACE_S
from market_engine.clearing.pricing.column_generation import ColumnGeneration
from market_engine.clearing.pricing.dual import Evaluation, Group, Lagrangian
from market_engine.clearing.pricing.master import Master
from market_engine.clearing.pricing.merit_order import locational_duals, merit_order_duals, price_scale
from market_engine.clearing.pricing.subgradient import momentum_rounds, self_scaling_rounds
from market_engine.clearing.pricing.supply_curves import refined_duals
from market_engine.market.result import PriceIteration

# A subgradient round costs about as much as this many unit-periods add to a master.
_UNIT_PERIODS_FOR_A_ROUND = 2500
_MOST_OPENING_ROUNDS = 40
# Supply curves leave subgradient rounds little to gain.
LIMITS_WORTH_SUPPLY_CURVES, _ROUNDS_AFTER_SUPPLY_CURVES = 100, 5
# Where ramps or storage bind, the merit order is far off, and masters there are up to ten times as large.
_MOST_RISING_ROUNDS, _ROUNDS_TO_RISE, _A_RISE = 60, 6, 2e-4
_ROUNDS_BEFORE_MOMENTUM, _LEAST_MOMENTUM_ROUNDS, _MOST_MOMENTUM_ROUNDS = 20, 20, 80
# In so small a fleet, a master takes as long as some fifteen rounds.
_SMALL_FLEET = range(30, 100)
_MEMBERS_FOR_A_REPRESENTATIVE = 4
_MOST_AGGREGATED_ITERATIONS, _CLOSE_ENOUGH = 100, 1e-4
# A share of the usual first radius, since the aggregated market's prices are nearly right.
_RADIUS_AFTER_AGGREGATION = 0.3


def start_loop(
    lagrangian: Lagrangian, start: Floats | None, iterations: list[PriceIteration]
) -> ColumnGeneration:
    """Start column generation and solve its first master. Evaluations are appended to `iterations`."""
    groups = [_aggregated(group) for group in lagrangian.groups]
    if start is not None or all(few is group for few, group in zip(groups, lagrangian.groups, strict=True)):
        return ColumnGeneration(_after_rounds(lagrangian, start, iterations), _patience(lagrangian))
    aggregated = replace(lagrangian, groups=groups)
    rough = _nearly_closed(ColumnGeneration(_after_rounds(aggregated, None, []), _patience(lagrangian)))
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
    return 5 if _unit_periods(lagrangian) <= _UNIT_PERIODS_FOR_A_ROUND else 1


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
        if (is_close and not loop.solution.at_edge.any()) or deadline.passed():
            break
        loop.advance()
    return master


def _after_rounds(lagrangian: Lagrangian, start: Floats | None, iterations: list[PriceIteration]) -> Master:
    """A master at the best of some subgradient rounds, which are cheap beside a large master."""
    guess = merit_order_duals(lagrangian)
    scale, deadline = price_scale(guess), lagrangian.day.deadline
    has_flow_limits = len(lagrangian.day.grid.limited) or lagrangian.day.case.interfaces
    most_rounds = None
    if start is None and (has_flow_limits or lagrangian.has_linear_parts):
        start = locational_duals(lagrangian, guess, scale)
        binding = np.count_nonzero(start[len(lagrangian.day.constraints.first_rows) :])
        if binding > LIMITS_WORTH_SUPPLY_CURVES and not lagrangian.has_linear_parts:
            start, most_rounds = refined_duals(lagrangian, start, scale), _ROUNDS_AFTER_SUPPLY_CURVES
    latest: deque[Evaluation] = deque(maxlen=5 if _has_cheap_rounds(lagrangian) else 3)
    best = None
    for at in islice(_rounds(lagrangian, guess if start is None else start, scale), most_rounds):
        deadline.report("prices", len(iterations))
        iterations.append(lagrangian.record(len(iterations), at, np.inf))
        latest.append(at)
        best = at if best is None or at.dual_value > best.dual_value else best
        if deadline.passed(GRACE_S):
            break
    master = Master(lagrangian, best or latest[-1], scale, linear_rates=True)
    for at in latest:
        master.learn(at, recentre=False)
    return master


def _rounds(lagrangian: Lagrangian, start: Floats, scale: float) -> Iterator[Evaluation]:
    """Subgradient rounds: more for a larger day, and while the value rises. Then some with momentum."""
    worth = _unit_periods(lagrangian) // _UNIT_PERIODS_FOR_A_ROUND
    rounds = int(np.clip(worth, 2, _MOST_OPENING_ROUNDS))
    best = None
    reached: list[float] = []
    for at in self_scaling_rounds(lagrangian, start, scale):
        yield at
        best = at if best is None or at.dual_value > best.dual_value else best
        reached.append(best.dual_value)
        is_rising = reached[-1] - reached[-_ROUNDS_TO_RISE:][0] > _A_RISE * lagrangian.size_of(best)
        is_far = is_rising and lagrangian.has_many_periods and len(reached) > _ROUNDS_BEFORE_MOMENTUM
        if is_far or len(reached) > (_MOST_RISING_ROUNDS if is_rising and worth else rounds):
            break
    if best and (is_far or _has_cheap_rounds(lagrangian)):
        more = np.clip(lagrangian.day.periods // 2, _LEAST_MOMENTUM_ROUNDS, _MOST_MOMENTUM_ROUNDS)
        yield from momentum_rounds(lagrangian, best, scale, _MOST_MOMENTUM_ROUNDS if is_far else int(more))


def _has_cheap_rounds(lagrangian: Lagrangian) -> bool:
    """Whether the members are a small fleet of thermal units with compiled responses, and no line limits."""
    is_compiled = all(
        group.resource.is_committed and group.respond == group.resource.best_response
        for group in lagrangian.groups
    )
    return is_compiled and lagrangian.member_count in _SMALL_FLEET and not len(lagrangian.day.grid.limited)
