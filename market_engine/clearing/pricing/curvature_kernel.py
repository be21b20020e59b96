"""The compiled part of `Curvature`: adding the outer products of a sparse matrix's columns."""

from market_engine.clearing.arrays import Floats, Ints
from market_engine.clearing.solver.compiling import compiled


@compiled
def run(row: Ints, column: Ints, value: Floats, weight: Floats, band: Floats, dense: Floats) -> None:
    """Each row of `band` starts on the diagonal. Entries come by column, and `dense` comes zeroed."""
    first, end = len(dense), 0
    for entry in range(len(row)):
        dense[row[entry]] += value[entry]
        first, end = min(first, row[entry]), max(end, row[entry] + 1)
        if entry + 1 < len(row) and column[entry + 1] == column[entry]:
            continue
        for i in range(first, end):
            if dense[i] != 0:
                sums, rest, times = band[i], dense[i:end], weight[column[entry]] * dense[i]
                for j in range(min(len(sums), len(rest))):
                    sums[j] += times * rest[j]
                dense[i] = 0.0
        first, end = len(dense), 0
