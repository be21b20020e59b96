import subprocess
import sys

import numpy as np
import pytest
from pytest import approx

from market_engine import superlu

MATRIX = np.array([[1e-9, 2, 0], [2, 5, -1], [0, -1, 3]])


@pytest.mark.parametrize("has_extension", [True, False])
def test_the_factors_multiply_to_the_matrix(has_extension, monkeypatch):
    if not has_extension:
        monkeypatch.setattr(superlu, "_extension", object)
    row, column = np.tile(np.nonzero(MATRIX), 2)
    factors = superlu.factorised(row, column, MATRIX[row, column] / 2, 3, pivot_share=0.1)

    def dense(factor):
        full = np.zeros((3, 3))
        full[factor.indices, np.repeat(np.arange(3), np.diff(factor.indptr))] = factor.data
        return full

    assert (dense(factors.L) @ dense(factors.U))[factors.perm_r][:, factors.perm_c] == approx(MATRIX)
    assert MATRIX @ factors.solve(np.array([1.0, 2.0, 3.0])) == approx([1, 2, 3])


def test_scipy_is_not_imported_and_works_afterwards():
    script = """
import sys
import numpy as np
from market_engine.superlu import factorised
print(factorised(np.array([0]), np.array([0]), np.array([4.0]), 1, 0.1).solve(np.ones(1))[0])
print("scipy.sparse" in sys.modules)
from scipy.sparse import csc_array, linalg
print(linalg.splu(csc_array([[2.0]])).solve(np.ones(1))[0])
"""
    said = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=60)
    assert said.stdout.split() == ["0.25", "False", "0.5"], said.stderr
