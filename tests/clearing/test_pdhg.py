"""Estimates of a linear program, against a merit order and against HiGHS."""

import numpy as np
import pytest
from pytest import approx

from market_engine.clearing.arrays import Entries
from market_engine.clearing.solver.pdhg import estimate
from market_engine.clearing.solver.program import Program, new_solver, run_to_optimum


def merit_order(demand_mw):
    """Three offers of 100 MW at 10, 20 and 30, and shortage at 50."""
    matrix = Entries(np.zeros(4, int), np.arange(4), np.ones(4))
    demand, upper = np.array([float(demand_mw)]), np.array([100, 100, 100, np.inf])
    return Program(np.array([10.0, 20, 30, 50]), np.zeros(4), upper, matrix, demand, demand)


def test_the_marginal_offer_sets_the_dual():
    x, duals, _ = estimate(merit_order(150), np.zeros(4), 0.1)
    assert (x, duals) == (approx([100, 50, 0, 0], abs=1e-3), approx([20], abs=1e-3))


def test_a_slack_column_only_bounds_the_dual():
    x, duals, _ = estimate(merit_order(400), np.zeros(4), 0.1)
    assert (x, duals) == (approx([100, 100, 100, 0]), approx([50]))


@pytest.mark.parametrize("seed", range(10))
def test_the_duals_prove_nearly_the_least_cost(seed):
    random = np.random.default_rng(seed)
    dense = random.normal(size=(20, 60)) * (random.random((20, 60)) < 0.2)
    cost, lower, upper = random.normal(size=60), -1.0 * random.integers(0, 2, 60), np.ones(60)
    activity = dense @ random.uniform(lower, upper)
    low, high = activity - random.choice([0, 1], 20), activity + random.choice([0, 1], 20)
    program = Program(cost, lower, upper, Entries(*np.nonzero(dense), dense[np.nonzero(dense)]), low, high)
    assert run_to_optimum(highs := program.load_into(new_solver()))

    x, duals, _ = estimate(program, np.zeros(60), 1.0)
    reduced = cost - duals @ dense
    bound = np.minimum(reduced * lower, reduced * upper).sum() + np.minimum(duals * low, duals * high).sum()
    assert bound == approx(highs.getObjectiveValue(), rel=0.01)
    assert ((lower <= x) & (x <= upper)).all()
