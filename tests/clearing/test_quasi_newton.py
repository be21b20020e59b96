"""The parts of the quasi-Newton rounds, each against plain linear algebra or arithmetic."""

from itertools import product
from random import Random

import numpy as np
import pytest
from pytest import approx

from market_engine.clearing.day import Day
from market_engine.clearing.day_solver import DaySolver
from market_engine.clearing.deadline import Deadline
from market_engine.clearing.pricing import curvature
from market_engine.clearing.pricing.newton import newton_rounds
from market_engine.clearing.solver.quadratic import Quadratic
from tests.support.offers import BACKSTOP, day, on_at, unit
from tests.support.random_cases import random_case, with_random_grid


def drawn_quadratic(seed, size):
    """Its curvature has half the full rank."""
    random = np.random.default_rng(seed)
    root = random.normal(size=(size, size // 2 + 1)) * (random.random((size, size // 2 + 1)) < 0.5)
    quadratic = Quadratic(random.normal(size=size), np.triu(root @ root.T), random.uniform(0.01, 1, size))
    return quadratic, root @ root.T + np.diag(quadratic.damping)


@pytest.mark.parametrize("size", [1, 3, 4, 9, 50])
def test_without_bounds_the_maximiser_solves_the_linear_system(size):
    quadratic, matrix = drawn_quadratic(size, size)
    found = quadratic.maximiser(np.full(size, -np.inf), np.full(size, np.inf))
    assert found == approx(np.linalg.solve(matrix, quadratic.slope))


@pytest.mark.parametrize("seed", range(20))
def test_within_bounds_it_gains_much_of_what_the_best_point_of_a_lattice_does(seed):
    quadratic, matrix = drawn_quadratic(seed, 4)
    lower, upper = np.array([0, -0.2, -1, -3]), np.array([1, 0.3, 0, 3])

    def value(x):
        return x @ quadratic.slope - ((x @ matrix) * x).sum(axis=-1) / 2

    found = quadratic.maximiser(lower, upper)
    assert ((lower <= found) & (found <= upper)).all()
    assert value(found) >= 0.5 * value(np.array([*product(*np.linspace(lower, upper, 11).T)])).max()


def dual_function(case):
    return DaySolver(Day(case, Deadline(np.inf))).offered


def learnt(lagrangian, before, after):
    estimate = curvature.Curvature(lagrangian)
    estimate.cover(lagrangian.day.constraints.first_rows)
    estimate.learn(*(lagrangian.evaluate(np.array(duals, dtype=float)) for duals in (before, after)), 1.0)
    return estimate


def test_a_unit_that_gives_100_mw_more_for_4_more_has_a_curvature_of_25():
    lagrangian = dual_function(day([unit("A", 0, 100, 10), BACKSTOP], [50, 50]))
    [(_, matrix)] = learnt(lagrangian, [8, 8], [12, 9]).blocks(is_staggered=False)
    assert matrix == approx(np.array([[25, 0], [0, 0]]))


def test_a_minimum_up_time_links_the_periods_that_it_spans():
    lagrangian = dual_function(day([unit("A", 100, 100, 10, min_up_h=2), BACKSTOP], [50, 50, 50]))
    [(_, matrix)] = learnt(lagrangian, [8, 8, 0], [15, 9, 0]).blocks(is_staggered=False)
    assert matrix == approx(100 * 100 / (100 * 7 + 100 * 1) * np.array([[1, 1, 0], [0, 1, 0], [0, 0, 0]]))


@pytest.mark.parametrize("is_staggered", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_narrow_blocks_are_parts_of_the_whole_matrix_and_cover_each_row_once(seed, is_staggered, monkeypatch):
    lagrangian = dual_function(random_case(Random(seed), 12, 14 + seed, reserve_mw=20))
    duals = np.random.default_rng(seed).uniform(0, 60, (2, len(lagrangian.day.constraints)))
    [(rows, whole)] = learnt(lagrangian, *duals).blocks(is_staggered)
    monkeypatch.setattr(curvature, "_ROWS_IN_A_BLOCK", 8)
    blocks = list(learnt(lagrangian, *duals).blocks(is_staggered))
    assert np.triu(whole, 1).any() and len(blocks[0][0]) == (4 if is_staggered else 8)
    assert np.concatenate([own for own, _ in blocks]).tolist() == rows.tolist()
    for own, matrix in blocks:
        assert matrix == approx(whole[np.ix_(*[np.isin(rows, own)] * 2)])


def test_what_is_known_stays_when_rows_join():
    lagrangian = dual_function(random_case(Random(0), 12, 10, reserve_mw=20))
    constraints, estimate = lagrangian.day.constraints, curvature.Curvature(lagrangian)
    estimate.cover(np.flatnonzero(constraints.is_equality))
    duals = np.random.default_rng(0).uniform(0, 60, (2, len(constraints)))
    estimate.learn(*map(lagrangian.evaluate, duals), 1.0)
    [(_, before)] = estimate.blocks(False)
    estimate.cover(constraints.first_rows)
    [(rows, after)] = estimate.blocks(False)
    assert np.triu(before, 1).any() and np.count_nonzero(after) == np.count_nonzero(before)
    assert after[np.ix_(*[constraints.is_equality[rows]] * 2)] == approx(before)


@pytest.mark.parametrize("rows_in_a_block", [16, 300])
def test_rounds_come_near_the_cost_of_a_convex_market_with_slow_ramps(rows_in_a_block, monkeypatch):
    """Demand rises as fast as the 20 slow units can follow, and the backstop gives the other 100 MW."""
    monkeypatch.setattr(curvature, "_ROWS_IN_A_BLOCK", rows_in_a_block)
    slow = [unit(f"slow {k}", 0, 100, 10 + k, ramp=12, initial=on_at(0)) for k in range(20)]
    lagrangian = dual_function(day([*slow, BACKSTOP], 100.0 + 20 * np.arange(1, 49), period_minutes=5))
    cost_per_h = sum(range(10, 30)) * sum(range(1, 49)) + 50 * 100 * 48
    rounds = newton_rounds(lagrangian, lagrangian.evaluate(np.full(48, 5.0)), 20.0)
    assert 0.995 * cost_per_h <= max(at.dual_value for at in rounds) <= cost_per_h + 1e-6


@pytest.mark.parametrize("seed", range(12))
def test_rounds_on_a_grid_leave_no_dual_that_is_all_but_zero(seed):
    random = Random(seed)
    lagrangian = dual_function(with_random_grid(random, random_case(random, 6, 20, 8, period_minutes=15)))
    for at in newton_rounds(lagrangian, lagrangian.evaluate(np.full(20, 5.0)), 20.0):
        assert np.abs(at.duals[at.duals != 0]).min() > 1e-60
