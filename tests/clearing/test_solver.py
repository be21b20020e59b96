"""What HiGHS rejects is an error, and never a model that lacks it."""

import numpy as np
import pytest

from market_engine import ClearingError
from market_engine.clearing.arrays import Entries
from market_engine.clearing.solver.program import Program, add_columns, add_rows, new_solver, set_costs

ONE = np.ones(1)


def entry(value):
    return Entries(np.zeros(1, int), np.zeros(1, int), value * ONE)


def program(value):
    return Program(ONE, 0 * ONE, ONE, entry(value), ONE, ONE)


@pytest.mark.parametrize(
    ("change", "call"),
    [
        (program(1e16).load_into, "passModel"),
        (lambda solver: add_rows(solver, ONE, ONE, entry(1e16)), "addRows"),
        (lambda solver: add_columns(solver, ONE, ONE, ONE, entry(1e16)), "addCols"),
        (lambda solver: set_costs(solver, np.ones(2)), "changeColsCost"),
        (lambda solver: solver.changeRowBounds(7, 0, 1), "changeRowBounds"),
        (lambda solver: solver.setOptionValue("time_limit", -1.0), "setOptionValue"),
    ],
)
def test_a_rejected_change_is_an_error(change, call):
    solver = program(1).load_into(new_solver())
    with pytest.raises(ClearingError, match=call):
        change(solver)
