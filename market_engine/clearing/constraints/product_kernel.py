"""The compiled products of coupling rows with a vector. Unlike BLAS, it sums in one order on any machine."""

from market_engine.clearing.arrays import Floats, Ints
from market_engine.clearing.constraints.pool import ACTIVITIES, BLOCK, PRICES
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
    product: Ints,
    weights: Floats,
    has_weights: Ints,
    pattern: Ints,
    period: Ints,
    by_row: Floats,
    by_cell: Floats,
    by_period: Floats,
) -> None:
    """Add activities to `by_row`, or fill `by_cell` with the sum of the rows, or their sizes, times `by_row`.

    Each block of commodities is turned into `by_period`, which fits the processor's cache.
    """
    for block in range(has_weights.shape[1]):
        first = block * BLOCK
        cells = by_cell[first : first + BLOCK]
        for commodity in range(len(cells)):
            for t in range(len(by_period)):
                by_period[t, commodity] = cells[commodity, t]
        for row in range(len(by_row)):
            if has_weights[pattern[row], block]:
                own, sums, dual = (
                    weights[pattern[row], first : first + BLOCK],
                    by_period[period[row]],
                    by_row[row],
                )
                if product[0] == ACTIVITIES:
                    by_row[row] += _dot(own, sums)
                elif product[0] == PRICES:
                    for commodity in range(len(own)):
                        sums[commodity] += dual * own[commodity]
                else:
                    for commodity in range(len(own)):
                        sums[commodity] += dual * abs(own[commodity])
        for commodity in range(len(cells) if product[0] != ACTIVITIES else 0):
            for t in range(len(by_period)):
                cells[commodity, t] = by_period[t, commodity]
