"""The basis's inverse in product form: a file of eta vectors, from an LU factorisation and then from pivots.

An eta divides its row by its pivot, and subtracts its entries times the quotient from other rows.
"""

from typing import NamedTuple

from market_engine.clearing.arrays import Floats, Ints
from market_engine.clearing.solver.compiling import compiled

TINY = 1e-11
_LEAST_PIVOT, _SHARE_OF_THE_LARGEST = 1e-8, 0.1
_DONE, _DONE_IN_THE_NUCLEUS = -1, -2
# The fields of an eta, and of `EtaFile.sizes`.
_ROW, _BEGIN, _END = range(3)
ETAS, ENTRIES, _UPPER = range(3)


class Sparse(NamedTuple):
    """A matrix in compressed form, by column or by row."""

    start: Ints
    other: Ints
    value: Floats


class ActiveRows(NamedTuple):
    """The matrix both ways, its `active` rows, and each row's `place` among them, or -1."""

    columns: Sparse
    rows: Sparse
    active: Ints
    place: Ints


class EtaFile(NamedTuple):
    """The `etas`, their pivots' `reciprocals`, their entries, and the variable `basic` in each row."""

    etas: Ints
    reciprocals: Floats
    row: Ints
    value: Floats
    sizes: Ints
    basic: Ints


class _Unpivoted(NamedTuple):
    """What is left to factorise: the number of entries in each column and row, unless it is done."""

    in_column: Ints
    in_row: Ints
    columns: Ints
    stack: Ints


@compiled
def ftran(file: EtaFile, vector: Floats, first: int) -> None:
    """Multiply a column by the inverse, from its `first` eta on."""
    for k in range(first, file.sizes[ETAS]):
        row = file.etas[k, _ROW]
        if vector[row] != 0:
            vector[row] = quotient = vector[row] * file.reciprocals[k] if abs(vector[row]) > TINY else 0.0
            for entry in range(file.etas[k, _BEGIN], file.etas[k, _END]):
                vector[file.row[entry]] -= file.value[entry] * quotient


@compiled
def btran(file: EtaFile, vector: Floats) -> None:
    """Multiply a row by the inverse."""
    for k in range(file.sizes[ETAS] - 1, -1, -1):
        total = vector[file.etas[k, _ROW]]
        for entry in range(file.etas[k, _BEGIN], file.etas[k, _END]):
            total -= file.value[entry] * vector[file.row[entry]]
        vector[file.etas[k, _ROW]] = total * file.reciprocals[k]


@compiled
def add_column(matrix: ActiveRows, column: int, times: float, vector: Floats) -> None:
    columns = matrix.columns
    for entry in range(columns.start[column], columns.start[column + 1]):
        row = matrix.place[columns.other[entry]]
        if row >= 0:
            vector[row] += times * columns.value[entry]


@compiled
def add_entry(file: EtaFile, row: int, value: float) -> None:
    file.row[file.sizes[ENTRIES]], file.value[file.sizes[ENTRIES]] = row, value
    file.sizes[ENTRIES] += 1


@compiled
def add_eta(file: EtaFile, row: int, pivot: float, begin: int, is_upper: bool) -> None:
    """Make an eta of the entries from `begin` on. Those of U wait at the file's end, in reverse order."""
    if begin < file.sizes[ENTRIES] or pivot != 1:
        k = len(file.reciprocals) - 1 - file.sizes[_UPPER] if is_upper else file.sizes[ETAS]
        file.etas[k, _ROW], file.etas[k, _BEGIN], file.etas[k, _END] = row, begin, file.sizes[ENTRIES]
        file.reciprocals[k] = 1 / pivot
        file.sizes[_UPPER if is_upper else ETAS] += 1


@compiled
def has_room(file: EtaFile) -> bool:
    """Whether another whole column fits, as two etas."""
    etas = file.sizes[ETAS] + file.sizes[_UPPER] + 2
    return file.sizes[ENTRIES] + len(file.basic) <= len(file.row) and etas <= len(file.reciprocals)


@compiled
def _remove(matrix: ActiveRows, left: _Unpivoted, row: int, column: int, by_column: bool, top: int) -> int:
    """Take a pivot's row and column out of the counts, and stack the columns or rows that become single."""
    rows, columns = matrix.rows, matrix.columns
    left.in_row[row] = left.in_column[column] = _DONE
    for entry in range(rows.start[matrix.active[row]], rows.start[matrix.active[row] + 1]):
        if left.in_column[rows.other[entry]] > 0:
            left.in_column[rows.other[entry]] -= 1
            if by_column and left.in_column[rows.other[entry]] == 1:
                left.stack[top], top = rows.other[entry], top + 1
    for entry in range(columns.start[column], columns.start[column + 1]):
        other = matrix.place[columns.other[entry]]
        if other >= 0 and left.in_row[other] > 0:
            left.in_row[other] -= 1
            if not by_column and left.in_row[other] == 1:
                left.stack[top], top = other, top + 1
    return top


@compiled
def _single_pivot(
    matrix: ActiveRows, left: _Unpivoted, single: int, by_column: bool
) -> tuple[int, int, float]:
    """The row, column and value of the only entry that is left in a column or row."""
    lines, line = (matrix.columns, single) if by_column else (matrix.rows, matrix.active[single])
    for entry in range(lines.start[line], lines.start[line + 1]):
        row = matrix.place[lines.other[entry]] if by_column else single
        column = single if by_column else lines.other[entry]
        if row >= 0 and left.in_row[row] > 0 and left.in_column[column] > 0:
            return row, column, lines.value[entry]
    return -1, -1, 0.0


@compiled
def _peel_singletons(matrix: ActiveRows, file: EtaFile, left: _Unpivoted, by_column: bool) -> None:
    """Pivot on each column, or each row, that has one entry left. Such a column is its own eta."""
    top, columns = 0, matrix.columns
    for k in range(len(left.columns) if by_column else len(left.in_row)):
        if (left.in_column[left.columns[k]] if by_column else left.in_row[k]) == 1:
            left.stack[top], top = left.columns[k] if by_column else k, top + 1
    while top:
        top -= 1
        row, column, pivot = _single_pivot(matrix, left, left.stack[top], by_column)
        if abs(pivot) > _LEAST_PIVOT:
            begin, file.basic[row] = file.sizes[ENTRIES], column
            for entry in range(columns.start[column], columns.start[column + 1]):
                other = matrix.place[columns.other[entry]]
                if other >= 0 and other != row:
                    add_entry(file, other, columns.value[entry])
            add_eta(file, row, pivot, begin, by_column)
            top = _remove(matrix, left, row, column, by_column, top)


@compiled
def _sparsest_row(left: _Unpivoted, vector: Floats, rows: Ints) -> int:
    """The row for a column's pivot, among those whose entry is large enough, or -1."""
    least, best = _LEAST_PIVOT, -1
    for row in rows:
        if left.in_row[row] >= 0:
            least = max(least, _SHARE_OF_THE_LARGEST * abs(vector[row]))
    for row in rows:
        if left.in_row[row] >= 0 and abs(vector[row]) >= least:
            best = row if best < 0 or left.in_row[row] < left.in_row[best] else best
    return best


@compiled
def _eliminate(matrix: ActiveRows, file: EtaFile, left: _Unpivoted, vector: Floats, scratch: Ints) -> None:
    """Factorise the nucleus by left-looking elimination, sparsest column first."""
    first, count, columns, size = file.sizes[ETAS], 0, left.columns, 0
    nucleus, rows = scratch[0], scratch[1]
    for row in range(len(vector)):
        nucleus[size], size = row, size + (left.in_row[row] >= 0)
    for column in columns:
        columns[count], count = column, count + (left.in_column[column] >= 0)
    while count and has_room(file):
        best = 0
        for k in range(count):
            best = k if left.in_column[columns[k]] < left.in_column[columns[best]] else best
        column, count = columns[best], count - 1
        columns[best] = columns[count]
        add_column(matrix, column, 1.0, vector)
        ftran(file, vector, first)
        filled = 0
        for row in nucleus[:size]:
            rows[filled], filled = row, filled + (vector[row] != 0)
        for entry in range(matrix.columns.start[column], matrix.columns.start[column + 1]):
            row = matrix.place[matrix.columns.other[entry]]
            if row >= 0 and left.in_row[row] == _DONE:
                rows[filled], filled = row, filled + 1
        row = _sparsest_row(left, vector, rows[:filled])
        if row >= 0:
            for is_upper in (True, False):
                begin = file.sizes[ENTRIES]
                for other in rows[:filled]:
                    if other != row and (left.in_row[other] < 0) == is_upper and abs(vector[other]) > TINY:
                        add_entry(file, other, vector[other] / (1.0 if is_upper else vector[row]))
                add_eta(file, row, vector[row] if is_upper else 1.0, begin, is_upper)
            file.basic[row] = column
            _remove(matrix, left, row, column, True, 0)
            left.in_row[row] = _DONE_IN_THE_NUCLEUS
        for row in rows[:filled]:
            vector[row] = 0.0


@compiled
def factorise(matrix: ActiveRows, file: EtaFile, side: Ints, scratch: Ints, vector: Floats) -> None:
    """Start the file afresh for the basis in `side`, which logicals mend if it is singular.

    `vector` comes zeroed, and is left so.
    """
    size, first_logical, count = len(vector), len(side) - len(matrix.place), 0
    in_column, in_row, columns = scratch[0], scratch[1, :size], matrix.columns
    file.sizes[ETAS] = file.sizes[ENTRIES] = file.sizes[_UPPER] = 0
    for row in range(size):
        file.basic[row] = first_logical + matrix.active[row]
        in_row[row] = _DONE if side[file.basic[row]] == 0 else 0
    for column in range(len(side)):
        in_column[column] = _DONE
    for column in range(first_logical):
        if side[column] == 0:
            scratch[2, count], in_column[column], side[column], count = column, 0, 1, count + 1
            for entry in range(columns.start[column], columns.start[column + 1]):
                row = matrix.place[columns.other[entry]]
                if row >= 0 and in_row[row] >= 0:
                    in_row[row], in_column[column] = in_row[row] + 1, in_column[column] + 1
    left = _Unpivoted(in_column, in_row, scratch[2, :count], scratch[3])
    for by_column in (True, False):
        _peel_singletons(matrix, file, left, by_column)
    _eliminate(matrix, file, left, vector, scratch[4:])
    for k in range(len(file.reciprocals) - file.sizes[_UPPER], len(file.reciprocals)):
        for field in range(3):
            file.etas[file.sizes[ETAS], field] = file.etas[k, field]
        file.reciprocals[file.sizes[ETAS]] = file.reciprocals[k]
        file.sizes[ETAS] += 1
    file.sizes[_UPPER] = 0
    for row in range(size):
        side[file.basic[row]] = 0
