"""Branch and bound finds the optimum, and proves it where units are alike."""

import math
from itertools import product

import numpy as np
import pytest

from market_engine import clear
from market_engine.clearing.arrays import Entries
from market_engine.clearing.commitment.branching import Commitments, branch_and_bound
from market_engine.clearing.commitment.milp import Effort
from market_engine.clearing.deadline import Deadline
from market_engine.clearing.solver.program import Program
from tests.support.offers import day, unit


@pytest.mark.parametrize("items", [1, 3, 4, 5, 6, 10, 12])
def test_a_knapsack_is_filled_as_by_enumeration(items):
    size = np.random.default_rng(items).uniform(1, 9, items)
    cost, ones = -size - 1, np.ones(items)
    low, high = np.array([0.3 * size.sum()]), np.array([0.5 * size.sum()])
    matrix = Entries(np.zeros(items, int), np.arange(items), size)
    program = Program(cost, 0 * ones, ones, matrix, low, high, ones > 0)
    fitting = [cost @ x for x in product((0, 1), repeat=items) if low[0] <= size @ x <= high[0]]
    x, bound, _ = branch_and_bound(
        program,
        Effort(0.0, Deadline(math.inf)),
        10_000,
        Commitments(np.arange(items), np.arange(items) % 2, size),
    )
    assert (math.inf if x is None else cost @ x) == pytest.approx(min(fitting, default=math.inf))
    assert bound == pytest.approx(min(fitting, default=math.inf))


@pytest.mark.parametrize("threads", ["1", "2"])
def test_a_large_day_of_alike_units_is_proved_where_the_dual_value_is_far_below(threads, monkeypatch):
    """450 MW take five units. The dual value pays for starting four and a half."""
    monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
    units = [unit(f"unit {k}", 10, 100, 20 + k / 100, start=9000, min_up_h=2) for k in range(24)]
    result = clear(day(units, [450] * 24))
    least_cost = 5 * 9000 + 24 * (100 * (20 + 20.01 + 20.02 + 20.03) + 50 * 20.04)
    assert result.dual_value == pytest.approx(least_cost - 4500)
    assert result.status == "optimal"
    assert result.cost == pytest.approx(least_cost, rel=5e-4)
