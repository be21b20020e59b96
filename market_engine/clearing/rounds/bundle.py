"""Choosing what to ask next: a proximal bundle method on the usual master, with many price sets a round."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from market_engine.clearing.arrays import Floats
from market_engine.clearing.pricing.column_generation import ColumnGeneration
from market_engine.clearing.pricing.column_pool import ColumnPool
from market_engine.clearing.pricing.dual import Evaluation, Lagrangian
from market_engine.clearing.pricing.loop import Pricing, pricing_from
from market_engine.clearing.pricing.master import Master, MasterSolution
from market_engine.clearing.pricing.subgradient import within_limits
from market_engine.clearing.resources.elastic import ProximalTerm
from market_engine.clearing.resources.plans import MW
from market_engine.clearing.resources.private.units import PrivateUnits
from market_engine.clearing.rounds.asking import Rounds, price_set

# A step's length is the move, in typical prices, that an imbalance of the private units' whole range causes.
_FIRST_LENGTH, _WIDEST_RADIUS = 6.0, 6.0
# Each round tries these multiples of the length, and the best sets the next round's.
_MULTIPLES = (1.0, 4.0, 0.25)
_NEAREST_ANSWERS = 1500
_MOST_MASTERS, _MOST_MASTERS_FOR_ROWS, _NEW_ROWS_PER_PERIOD = 4, 50, 10
_PATIENCE = 20


class Bundle:
    """The search for the best duals. Its `centre` is the best that have been asked so far."""

    def __init__(self, rounds: Rounds, lagrangian: Lagrangian, centre: Evaluation, scale: float) -> None:
        self._rounds, self.lagrangian, self._master = rounds, lagrangian, Master(lagrangian, centre, scale)
        self._random = np.random.default_rng(rounds.count)
        self._commodities = lagrangian.day.commodities
        self._multiples = _MULTIPLES[: max(1, rounds.settings.price_sets // 2)]
        self._length, self._stretch = _FIRST_LENGTH, np.ones(lagrangian.day.periods)
        self._last_move = np.zeros(lagrangian.day.periods)

    @property
    def centre(self) -> Evaluation:
        return self._master.centre

    def steps(self) -> list[MasterSolution]:
        """The master's step of each length, on the answers so far."""
        self._fill_pools(self._master)
        range_mw = np.zeros(self._commodities.size)
        for units in self._rounds.resources:
            for member, legs in enumerate(units.commodities):
                range_mw[legs] += np.ptp(units.known(member).mw, axis=0).mean(axis=1)
        steps = [self._step(multiple, range_mw) for multiple in self._multiples]
        self._master.forget_idle(steps[0], _PATIENCE)
        return steps

    def take(self, steps: Sequence[MasterSolution]) -> float:
        """Ask a round around the steps, and adapt their length. Gives the round's best dual value."""
        before, trials = self.ask_around([self._master.duals_of(step) for step in steps])
        k = int(np.argmax([trial.dual_value for trial in trials[: len(steps)]]))
        share = (trials[k].dual_value - before.dual_value) / max(steps[k].gain, before.tolerance)
        self._length *= self._multiples[k] ** 0.5 * (2.0 if share > 0.6 else 0.5 if share < 0 else 1.0)
        # A period whose price keeps its direction takes longer steps, and one that turns back shorter ones.
        move = (self.centre.prices - before.prices)[self._commodities.energy].mean(axis=0)
        turn = np.sign(move * self._last_move)
        self._stretch = np.clip(self._stretch * np.select([turn > 0, turn < 0], [1.5, 0.7], 1.0), 0.05, 20.0)
        self._last_move = move
        return max(trial.dual_value for trial in trials)

    def ask_around(
        self, targets: Sequence[Floats], first_prices: Floats | None = None
    ) -> tuple[Evaluation, list[Evaluation]]:
        """Ask about these duals, and others near them, and move to the best.

        Gives the old centre and each set, evaluated on all answers. `first_prices` are the first, rounded.
        """
        lagrangian, master, sets = self.lagrangian, self._master, self._scattered(targets)
        prices = [first_prices, *[None] * (len(sets) - 1)]
        self._rounds.post([price_set(lagrangian, *pair) for pair in zip(sets, prices, strict=True)])
        # A unit that was late for the centre may since have shown a better plan for it.
        master.centre = before = lagrangian.evaluate(self.centre.duals, self.centre.prices, self.centre.plans)
        trials = [lagrangian.evaluate(*pair, before.plans) for pair in zip(sets, prices, strict=True)]
        best = max(trials, key=lambda trial: trial.dual_value)
        master.learn(best, recentre=best.dual_value >= before.dual_value - before.tolerance / 10)
        return before, trials

    def on_known_answers(self) -> Pricing:
        """The prices that would be exact if no unit had another answer to give. They have not been asked."""
        master = Master(self.lagrangian, self.centre, self._master.price_scale)
        master.inherit(self._master)
        self._fill_pools(master)
        return pricing_from(ColumnGeneration(master, _PATIENCE), [])

    @property
    def _typical_prices(self) -> Floats:
        level = np.abs(self.centre.prices[self._commodities.energy]).mean(axis=0)
        return np.maximum(level, self._master.price_scale) * self._stretch

    def _step(self, multiple: float, range_mw: Floats) -> MasterSolution:
        master, centre = self._master, self.centre
        reach = self._typical_prices * min(self._length, _WIDEST_RADIUS) * multiple
        slope = 1 / (self._typical_prices * self._length * multiple)
        terms = [
            ProximalTerm(at, centre.prices[at], range_mw[at] * slope, reach)
            for at in np.flatnonzero(range_mw).tolist()
        ]
        master.lagrangian, solves = replace(self.lagrangian, curves=[*self.lagrangian.curves, *terms]), 0
        for _ in range(_MOST_MASTERS_FOR_ROWS):
            self.lagrangian.day.deadline.poll_or_give_up()
            step = master.solve(self._radius(reach))
            is_violated = master.monitor(master.constraints.violated(step.net_mw, _NEW_ROWS_PER_PERIOD))
            # Open offers, and answers that the pools left out, can be heard without a round.
            trial = self.lagrangian.evaluate(master.duals_of(step), known=centre.plans)
            master.learn(trial, recentre=False)
            solves += not is_violated
            holds = trial.dual_value - centre.dual_value >= 0.9 * step.gain - centre.tolerance
            if not is_violated and (holds or solves == _MOST_MASTERS):
                break
        master.lagrangian = self.lagrangian
        return step

    def _radius(self, reach: Floats) -> Floats:
        """By row, the move in its dual that takes prices about as far as each period's `reach`."""
        constraints = self._master.constraints
        radius = constraints.dual_scales(np.arange(len(constraints))) * reach[constraints.period]
        return np.where(constraints.spans_periods, np.inf, radius)

    def _fill_pools(self, master: Master) -> None:
        """Give the master the answers that would pay after the least move in prices."""
        centre, typical = master.centre, self._typical_prices
        for number, group in enumerate(self.lagrangian.groups):
            if not isinstance(units := group.resource, PrivateUnits):
                continue
            base, found = centre.plans[number], []
            for member, best in enumerate(group.profits(base, centre.prices)):
                rows = units.rows_keeping(member, group.status[member])
                change = (units.known(member).mw[rows] - base[member, MW:]) * typical
                size = np.sqrt(np.einsum("alt,alt->a", change, change))
                loss = best - units.profits(member, centre.prices)[rows]
                found.append(
                    (np.full(len(rows), member)[size > 0], rows[size > 0], loss[size > 0] / size[size > 0])
                )
            members, rows, distance = map(np.concatenate, zip(*found, strict=True))
            nearest = np.argsort(distance, kind="stable")[:_NEAREST_ANSWERS]
            master.pools[number] = ColumnPool(base)
            master.pools[number].extend(units.plans(members[nearest], rows[nearest]), members[nearest])

    def _scattered(self, targets: Sequence[Floats]) -> list[Floats]:
        """A round's duals: the targets, and then others scattered around the steps to them."""
        constraints, random, sets = self._master.constraints, self._random, list(targets)
        centre = constraints.padded(self.centre.duals)
        while len(sets) < self._rounds.settings.price_sets:
            step = constraints.padded(targets[len(sets) % len(targets)]) - centre
            typical = max(np.abs(step[constraints.is_equality]).mean(), 1e-6 * self._master.price_scale)
            # A reserve that has no price yet gets a small one. Most flow limits must stay without.
            weight = 1.0 * (constraints.is_equality | (step != 0) | (centre != 0))
            weight[constraints.first_rows] = np.maximum(weight[constraints.first_rows], 0.1)
            spread = (0.7 * np.abs(step) + 0.5 * typical) * weight * np.exp(random.uniform(-1.0, 0.0))
            moved = random.uniform(0.5, 1.3) * step + spread * random.standard_normal(len(step))
            sets.append(within_limits(self.lagrangian, centre + moved))
        return sets
