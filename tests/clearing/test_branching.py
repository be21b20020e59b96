"""Plain branch and bound finds the optimum, or leaves the program to HiGHS."""

import math
from itertools import product

import numpy as np
import pytest

from market_engine.clearing.arrays import Entries
from market_engine.clearing.commitment.branching import Commitments, branch_and_bound
from market_engine.clearing.commitment.milp import Effort
from market_engine.clearing.deadline import Deadline
from market_engine.clearing.solver.program import Program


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
