"""A sparse basis of the solutions of homogeneous linear equations."""

import numpy as np

from market_engine.clearing.arrays import Entries, Floats, Ints, connected_columns, distinct, stacked

ZERO = 1e-9
"""An entry this small beside its equation's largest has cancelled out."""


def null_space(equations: Entries, unknowns: int) -> tuple[Entries, int]:
    """A basis by unknown and direction, and the number of directions. No entry is larger than one.

    Most equations set one unknown to zero or tie two together, and are solved by substitution. The rest
    are eliminated group by group. Unlike an orthogonal basis, this one keeps independent periods apart, and
    does not depend on BLAS threads.
    """
    # Each unknown is `ratio` times the unknown `root`.
    root: Ints = np.arange(unknowns)
    ratio = np.ones(unknowns)
    onto: Ints
    equations = _normalised(equations)
    while len(equations.row):
        size = np.bincount(equations.row)[equations.row]
        if size.min() > 2:
            break
        if size.min() == 1:
            onto, factor = np.arange(unknowns), np.ones(unknowns)
            factor[equations.column[size == 1]] = 0.0
            equations = equations.take(factor[equations.column] != 0)
        else:
            onto, factor = _substitution(equations.take(size == 2), unknowns)
            row, column, value = equations
            equations = _normalised(Entries(row, onto[column], value * factor[column]))
        root, ratio = onto[root], ratio * factor[root]
    is_live = np.abs(ratio) > 1e-11
    free = np.setdiff1d(distinct(root[is_live]), distinct(equations.column), assume_unique=True)
    parts, dimension = [Entries(free, np.arange(len(free)), np.ones(len(free)))], len(free)
    group = connected_columns(equations, unknowns)[equations.column]
    order = np.argsort(group, kind="stable")
    for own in np.split(order, np.flatnonzero(np.diff(group[order])) + 1) if len(order) else ():
        part, directions = _eliminated(equations.take(own))
        parts.append(part.shifted(0, dimension))
        dimension += directions
    basis = Entries(np.flatnonzero(is_live), root[is_live], ratio[is_live]).product(stacked(*parts))
    return basis.take(np.abs(basis.value) > 1e-11), dimension


def _normalised(equations: Entries) -> Entries:
    """In order of row and column, each row scaled to a largest entry of one, and none that has cancelled."""
    row, column, value = equations.summed()
    largest = np.full(row.max(initial=-1) + 1, 1e-3)
    np.maximum.at(largest, row, np.abs(value))
    value = value / largest[row]
    return Entries(row, column, value).take(np.abs(value) > ZERO)


def _substitution(pairs: Entries, unknowns: int) -> tuple[Ints, Floats]:
    """Solve equations of two unknowns: each unknown becomes a multiple of the first that it is tied to."""
    (first, second), (of_first, of_second) = pairs.column.reshape(-1, 2).T, pairs.value.reshape(-1, 2).T
    # Logarithms, since a ratio along a year of leaky storage would overflow.
    onto, log_size, sign = np.arange(unknowns), np.zeros(unknowns), np.ones(unknowns)
    used = np.unique(second, return_index=True)[1]
    ratio = -of_first[used] / of_second[used]
    onto[second[used]], log_size[second[used]], sign[second[used]] = (
        first[used],
        np.log(abs(ratio)),
        np.sign(ratio),
    )
    while (onto[onto] != onto).any():
        onto, log_size, sign = onto[onto], log_size + log_size[onto], sign * sign[onto]
    largest = np.zeros(unknowns)
    np.maximum.at(largest, onto, log_size)
    return onto, sign * np.exp(log_size - largest[onto])


def _eliminated(equations: Entries) -> tuple[Entries, int]:
    """A basis for one connected group of equations, by Gaussian elimination and back substitution."""
    rows, row, size = np.unique(equations.row, return_inverse=True, return_counts=True)
    unknowns, column = np.unique(equations.column, return_inverse=True)
    matrix = np.zeros((len(rows), len(unknowns)))
    matrix[row, column] = equations.value
    # Short equations go first, since they cause the least fill-in.
    matrix = matrix[np.argsort(size, kind="stable")]
    pivot_of: dict[int, int] = {}
    for number, equation in enumerate(matrix):
        pivot = int(np.abs(equation).argmax())
        if abs(equation[pivot]) > ZERO:
            equation /= equation[pivot]
            later, used = number + 1 + np.flatnonzero(matrix[number + 1 :, pivot]), np.flatnonzero(equation)
            matrix[np.ix_(later, used)] -= matrix[later, pivot, None] * equation[used]
            pivot_of[pivot] = number
    free = np.delete(np.arange(len(unknowns)), list(pivot_of))
    basis = np.zeros((len(unknowns), len(free)))
    basis[free, np.arange(len(free))] = 1.0
    for pivot, number in reversed(pivot_of.items()) if len(free) else ():
        used = np.flatnonzero(matrix[number])
        basis[pivot] = -np.einsum("u,ud->d", matrix[number, used], basis[used])
    basis /= np.abs(basis).max(axis=0, initial=1.0)
    unknown, direction = np.nonzero(np.abs(basis) > 1e-11)
    return Entries(unknowns[unknown], direction, basis[unknown, direction]), len(free)
