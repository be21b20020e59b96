"""Prices from rounds: the exact method's, from a cold start, and the paper's."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from market_engine.clearing.arrays import Floats, totals
from market_engine.clearing.pricing.dual import Evaluation, Lagrangian
from market_engine.clearing.pricing.loop import Pricing, optimal_duals, subgradient_steps, with_ties_broken
from market_engine.clearing.pricing.merit_order import price_scale
from market_engine.clearing.pricing.subgradient import within_limits
from market_engine.clearing.rounds.asking import Rounds, price_set
from market_engine.clearing.rounds.bundle import Bundle
from market_engine.market.settings import DEFAULT_PRICE_CAP, DEFAULT_TOLERANCE, NO_PRICE_LIMIT

# The first ladder reaches from the cap down to this share of it. The second spans a factor of 2 each way.
_LOWEST_SHARE, _LAST_SPREAD = 1e-6, 2.0
# Once a step promises less than this share of the dual value, the known answers' own optimum is asked.
_NEARLY_THERE = 1e-5
# Rounds for closing the last of the gap and for the tie rules, if others are waiting for rounds.
_SPARE_ROUNDS = 6


def asked_prices(rounds: Rounds, lagrangian: Lagrangian) -> Pricing:
    """Maximise the dual function in one stage's share of the rounds. Only asked prices are published."""
    day, tolerance = lagrangian.day, lagrangian.day.case.pricing.tolerance
    rounds.begin_stage()
    spare = rounds.left if rounds.is_last_stage else _SPARE_ROUNDS
    reached = _ladders(rounds, lagrangian)
    best = reached[-1]
    bundle = Bundle(rounds, lagrangian, best, price_scale(best.duals * day.constraints.is_equality))
    iterations, bound = [lagrangian.record(k, at, math.inf) for k, at in enumerate(reached)], math.inf
    pricing = None
    while rounds.left > 0 and spare > 0 and pricing is None:
        size = lagrangian.size_of(bundle.centre)
        gap = max(bound - bundle.centre.dual_value, 0.0) / size
        day.deadline.report("prices", len(iterations), gap if gap < math.inf else None)
        if gap <= 0.99 * tolerance and tolerance > DEFAULT_TOLERANCE:
            break
        spare -= gap <= tolerance
        steps = bundle.steps()
        if max(step.gain for step in steps) > max(_NEARLY_THERE, tolerance) * size:
            bundle.take(steps)
        else:
            hoped, absent = with_ties_broken(bundle.on_known_answers()), rounds.absent
            _, trials = bundle.ask_around([hoped.published.duals], hoped.published.prices)
            bound = hoped.bound if rounds.absent == absent else math.inf
            fall = hoped.published.dual_value - trials[0].dual_value
            if fall <= 1e3 * hoped.published.tolerance and rounds.absent == absent:
                # Other prices that seem as good were never asked, so only a single point is a proved range.
                pricing = replace(hoped, face=None) if hoped.face and hoped.face.dimension else hoped
        at = pricing.published if pricing else bundle.centre
        iterations.append(lagrangian.record(len(iterations), at, max(bound, at.dual_value)))
    rounds.close_to_newcomers()
    if pricing is None:
        pricing = replace(bundle.on_known_answers(), face=None)
        pricing = with_ties_broken(pricing, bundle.centre)
        if pricing.gap > tolerance:
            pricing = replace(
                pricing, warnings=(*pricing.warnings, "the rounds ended before the prices were proved")
            )
    return replace(pricing, iterations=iterations)


def on_all_answers(pricing: Pricing) -> Pricing:
    """The same prices, evaluated again. A later answer may beat one that was late, refused or rounded."""
    before = pricing.published
    now = pricing.lagrangian.evaluate(before.duals, before.prices, before.plans, is_optimal=True)
    return replace(
        pricing, published=now, lower_bound=pricing.lower_bound + now.dual_value - before.dual_value
    )


def uniform_duals(lagrangian: Lagrangian, energy: Floats, reserve_share: float) -> Floats:
    """Duals that give all buses the same `energy` prices, and each reserve requirement a share of them."""
    constraints = lagrangian.day.constraints
    share = np.zeros(len(constraints))
    share[constraints.first_rows] = reserve_share * ~constraints.spans_periods[constraints.first_rows]
    share[constraints.is_equality] = 1.0
    return within_limits(lagrangian, energy[constraints.period] * share)


def _ladders(rounds: Rounds, lagrangian: Lagrangian) -> list[Evaluation]:
    """Open with ladders of prices, and give the best evaluation after each round.

    The first has flat prices over the whole range. Each later one is narrower, and centred in each period on
    the price at which the last one's supply met demand.
    """
    day, constraints, count = lagrangian.day, lagrangian.day.constraints, rounds.settings.price_sets
    cap = day.case.price_cap if 0 < day.case.price_cap < NO_PRICE_LIMIT else DEFAULT_PRICE_CAP
    profile, spread = np.full(day.periods, cap * _LOWEST_SHARE**0.5), _LOWEST_SHARE**-0.5
    rungs = np.linspace(-1, 1, count + 2)[1:-1]
    reached: list[Evaluation] = []
    while not reached or (rounds.left > 0 and spread >= _LAST_SPREAD):
        # A small price for reserve draws out what units can hold.
        sets = [uniform_duals(lagrangian, profile * spread**rung, 1e-3) for rung in rungs]
        balances = np.flatnonzero(constraints.is_equality)
        rounds.post([price_set(lagrangian, duals) for duals in sets])
        trials = [lagrangian.evaluate(duals) for duals in (*sets, *(at.duals for at in reached[-1:]))]
        reached = [*reached, max(trials, key=lambda trial: trial.dual_value)]
        day.deadline.report("prices", len(reached))
        surplus_mw = np.array(
            [
                totals(constraints.period[balances], constraints.surplus_mw(at.net_mw, balances), day.periods)
                for at in trials[:count]
            ]
        )
        edge = 1 / (count + 1)
        crossing = [
            np.interp(0.0, np.maximum.accumulate(mw), rungs, rungs[0] - edge, rungs[-1] + edge)
            for mw in surplus_mw.T
        ]
        profile = profile * spread ** np.array(crossing)
        spread = 0.0 if spread == _LAST_SPREAD else max(spread**edge, _LAST_SPREAD)
    return reached


@dataclass(frozen=True)
class _AskingEachTime(Lagrangian):
    """A dual function whose every evaluation is a round, after which each unit has only its last answer."""

    rounds: Rounds

    def evaluate(
        self,
        duals: Floats,
        prices: Floats | None = None,
        known: Sequence[Floats] | None = None,
        is_optimal: bool = False,
    ) -> Evaluation:
        self.rounds.post([price_set(self, duals, prices)])
        self.rounds.keep_last_answers()
        return super().evaluate(duals, prices, known, is_optimal)


def paper_prices(rounds: Rounds, lagrangian: Lagrangian) -> Pricing:
    """The subgradient method's prices, with one question a round. Nothing is proved about them."""
    at, iterations, warnings = subgradient_steps(_AskingEachTime(**vars(lagrangian), rounds=rounds), math.inf)
    return replace(
        optimal_duals(lagrangian),
        published=at,
        lower_bound=-math.inf,
        iterations=iterations,
        face=None,
        warnings=warnings,
    )
