"""The compiled products of coupling rows with a vector. Unlike BLAS, it sums in one order on any machine."""

from market_engine.clearing.arrays import Floats, Ints
from market_engine.clearing.constraints.pool import ACTIVITIES, PRICES
from market_engine.clearing.solver.compiling import compiled


@compiled
def _dot(left: Floats, right: Floats) -> float:
    # Four sums do not wait for each other.
    first = second = third = fourth = 0.0
    whole = len(left) // 4 * 4
    for k in range(0, whole, 4):
        first += left[k] * right[k]
        second += left[k + 1] * right[k + 1]
        third += left[k + 2] * right[k + 2]
        fourth += left[k + 3] * right[k + 3]
    for k in range(whole, len(left)):
        first += left[k] * right[k]
    return (first + second) + (third + fourth)


@compiled
def run(
    product: Ints, weights: Floats, pattern: Ints, period: Ints, by_row: Floats, by_period: Floats
) -> None:
    """Fill `by_row` with activities, or add to `by_period` the rows, or their sizes, times `by_row`."""
    for row in range(len(by_row)):
        own, cells, dual = weights[pattern[row]], by_period[period[row]], by_row[row]
        if product[0] == ACTIVITIES:
            by_row[row] = _dot(own, cells)
        elif product[0] == PRICES:
            for commodity in range(len(own)):
                cells[commodity] += dual * own[commodity]
        else:
            for commodity in range(len(own)):
                cells[commodity] += dual * abs(own[commodity])
