"""The compiled solution of a positive definite system. Unlike LAPACK, it sums in one order on any machine.

The factors are Cholesky's without square roots, which machine code would need a library for. Their diagonal
holds the pivots' reciprocals.
"""

from market_engine.clearing.arrays import Floats, Ints
from market_engine.clearing.solver.compiling import compiled

# A pivot that has lost more than this share of its diagonal entry is rounding error.
_LEAST_PIVOT = 1e-13


@compiled
def _eliminate(factor: Floats, i: int) -> None:
    """Take the rows above from row `i`. Four at a time spare most of the writing."""
    own, whole = factor[i, i:], i // 4 * 4
    for k in range(0, whole, 4):
        first, second, third, fourth = factor[k, i:], factor[k + 1, i:], factor[k + 2, i:], factor[k + 3, i:]
        a, b = first[0] * factor[k, k], second[0] * factor[k + 1, k + 1]
        c, d = third[0] * factor[k + 2, k + 2], fourth[0] * factor[k + 3, k + 3]
        if a != 0 or b != 0 or c != 0 or d != 0:
            for j in range(len(own)):
                own[j] -= (a * first[j] + b * second[j]) + (c * third[j] + d * fourth[j])
    for k in range(whole, i):
        above, a = factor[k, i:], factor[k, i] * factor[k, k]
        for j in range(len(own)):
            own[j] -= a * above[j]


@compiled
def run(matrix: Floats, damping: Floats, free: Ints, factor: Floats, x: Floats) -> None:
    """Solve the `free` rows and columns of an upper triangle, with `damping` added to its diagonal.

    `x` comes as the right-hand side.
    """
    for i in range(len(free)):
        own, row = factor[i, i:], free[i]
        for j in range(len(own)):
            own[j] = matrix[row, free[i + j]]
        own[0] = diagonal = own[0] + damping[row]
        _eliminate(factor, i)
        own[0] = 1 / max(own[0], _LEAST_PIVOT * diagonal)
        share = x[i] * own[0]
        for j in range(1, len(own)):
            x[i + j] -= own[j] * share
    for i in range(len(free) - 1, -1, -1):
        rest = x[i]
        for j in range(i + 1, len(free)):
            rest -= factor[i, j] * x[j]
        x[i] = rest * factor[i, i]
