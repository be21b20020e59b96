"""The compiled dual simplex method agrees with HiGHS, from any basis."""

import numpy as np
import pytest
from pytest import approx

from market_engine.clearing.arrays import Entries
from market_engine.clearing.solver.dual_simplex import Basis, DualSimplex, Trial
from market_engine.clearing.solver.program import Program, new_solver, run_to_optimum

OPTIONAL, CUTOFF = 4, 1e4


def entries(dense):
    return Entries(*np.nonzero(dense), dense[np.nonzero(dense)])


class Drawn:
    """A program with a feasible point, whose whole-number data make many ties."""

    def __init__(self, seed, rows):
        self.random = random = np.random.default_rng(seed)
        shape = (rows + OPTIONAL, 2 * rows + 2)
        self.dense = random.integers(-3, 4, shape) * (random.random(shape) < 4 / (rows + 3)) * 1.0
        self.lower, self.upper = -1.0 * random.integers(0, 2, shape[1]), 1.0 * random.integers(0, 4, shape[1])
        self.cost, activity = (
            1.0 * random.integers(-5, 6, shape[1]),
            self.dense[:rows] @ random.uniform(self.lower, self.upper),
        )
        self.row_bounds = [activity + sign * random.choice([0, 0, 1, np.inf], rows) for sign in (-1, 1)]
        program = Program(
            self.cost, self.lower, self.upper, entries(self.dense[:rows]), *self.row_bounds, offset=7.0
        )
        self.solver = DualSimplex(program, entries(self.dense[rows:]), OPTIONAL)

    def all_row_bounds(self, limits):
        own = np.array([limits.get(k, (-np.inf, np.inf)) for k in range(OPTIONAL)]).T
        return np.hstack([self.row_bounds, own])

    def least_cost(self, limits):
        bounds = self.all_row_bounds(limits)
        highs = Program(self.cost, self.lower, self.upper, entries(self.dense), *bounds).load_into(
            new_solver()
        )
        return highs.getObjectiveValue() + 7 if run_to_optimum(highs) else np.inf

    def dual_value(self, duals, limits):
        reduced = self.cost - duals @ self.dense
        priced = np.abs(duals) > 1e-5
        rows = duals[priced] @ np.where(duals > 0, *self.all_row_bounds(limits))[priced]
        return 7 + rows + np.minimum(reduced * self.lower, reduced * self.upper).sum()


@pytest.mark.parametrize("rows", [1, 5, 30, 150])
@pytest.mark.parametrize("seed", range(6))
def test_each_trial_of_a_plunge_has_the_optimum_and_duals_that_prove_it(seed, rows):
    drawn, limits = Drawn(seed, rows), {}
    (vertex,) = drawn.solver.solve(drawn.solver.first_basis, limits, CUTOFF)
    assert vertex.cost == approx(drawn.least_cost(limits), abs=1e-2)
    for row in range(OPTIONAL):
        assert vertex.optional == approx(drawn.dense[rows:] @ vertex.x, abs=1e-6)
        now = vertex.optional[row]
        trials = [Trial(row, -np.inf, now - 0.7), Trial(row, now + 0.4, np.inf), Trial(row, -np.inf, now + 1)]
        vertices = drawn.solver.solve(vertex.basis, limits, CUTOFF, trials)
        for trial, own in zip(trials, vertices, strict=True):
            tried = limits | {row: trial[1:]}
            assert own.cost == approx(min(drawn.least_cost(tried), CUTOFF), abs=1e-2)
            assert drawn.dual_value(own.duals, tried) == approx(own.cost, rel=1e-4, abs=1e-2)
        k = next(k for k, own in enumerate(vertices) if own.cost < CUTOFF)
        vertex, limits = vertices[k], limits | {row: trials[k][1:]}


@pytest.mark.parametrize("seed", range(12))
def test_any_guess_at_a_basis_is_mended(seed):
    drawn = Drawn(seed, 30)
    side = drawn.random.choice([-1, 0, 1], len(drawn.solver.first_basis.side)).astype(np.int8)
    (vertex,) = drawn.solver.twin().solve(Basis(side, np.ones(len(side))), {}, CUTOFF)
    assert vertex.cost == approx(drawn.least_cost({}), abs=1e-2)


def test_a_solve_stops_at_the_cutoff_with_duals_that_prove_it():
    drawn = Drawn(0, 30)
    cutoff = drawn.least_cost({}) - 3
    (vertex,) = drawn.solver.solve(drawn.solver.first_basis, {}, cutoff)
    assert (vertex.cost, drawn.dual_value(vertex.duals, {})) == (cutoff, approx(cutoff, abs=1e-2))


@pytest.mark.parametrize(("demand_mw", "cutoff"), [(0.5, CUTOFF), (2222.25, CUTOFF), (2222.25, 100.0)])
def test_thousands_of_steps_are_taken_in_merit_order(demand_mw, cutoff):
    prices, ones = np.random.default_rng(0).random(5000), np.ones(5000)
    demand = np.array([demand_mw])
    solver = DualSimplex(
        Program(prices, 0 * ones, ones, entries(ones[None]), demand, demand), entries(0 * ones[None]), 1
    )
    (vertex,) = solver.solve(solver.first_basis, {}, cutoff)
    least_cost = np.sort(prices) @ np.clip(demand_mw - np.arange(5000), 0, 1)
    dual_value = vertex.duals[0] * demand_mw + np.minimum(prices - vertex.duals[0], 0).sum()
    assert [vertex.cost, dual_value] == approx([min(least_cost, cutoff)] * 2, abs=1e-2)
