"""The compiled search for significant LODFs: a power flow for each outage, by the factors in `Triangles`."""

from market_engine.clearing.arrays import Floats, Ints
from market_engine.clearing.network.screening import LANES
from market_engine.clearing.solver.compiling import compiled


@compiled
def _solve(
    lower_places: Ints, lower: Floats, upper_starts: Ints, upper_columns: Ints, upper: Floats, angles: Floats
) -> None:
    """Forward and back substitution, in place."""
    column, is_zero = -1, True
    for entry in range(len(lower)):
        if lower_places[1, entry] != column:
            column, is_zero = lower_places[1, entry], True
            for lane in range(LANES):
                is_zero &= angles[column, lane] == 0
        if not is_zero:
            for lane in range(LANES):
                angles[lower_places[0, entry], lane] -= lower[entry] * angles[column, lane]
    total = angles[-1]
    for row in range(len(upper_starts) - 2, -1, -1):
        own, diagonal = angles[row], upper_starts[row]
        for lane in range(LANES):
            total[lane] = own[lane]
        for entry in range(diagonal + 1, upper_starts[row + 1]):
            known, factor = angles[upper_columns[entry]], upper[entry]
            for lane in range(LANES):
                total[lane] -= factor * known[lane]
        inverse = 1 / upper[diagonal]
        for lane in range(LANES):
            own[lane] = total[lane] * inverse


@compiled
def run(
    lower_places: Ints,
    lower: Floats,
    upper_starts: Ints,
    upper_columns: Ints,
    upper: Floats,
    outage_ends: Ints,
    outage_figures: Floats,
    line_ends: Ints,
    line_figures: Floats,
    angles: Floats,
    kept: Floats,
    pairs: Ints,
    lodf: Floats,
    count: Ints,
) -> None:
    """List the `pairs` of line and outage whose LODF times the outage's flow passes the line's threshold.

    An outage has the rows that its two ends inject into, then those of their angles. Its figures are its
    susceptance and typical flow, and a line's its susceptance and threshold.
    """
    found, weight = 0, angles[-1]
    for first in range(0, len(kept), LANES):
        lanes = min(LANES, len(kept) - first)
        for row in angles:
            for lane in range(LANES):
                row[lane] = 0.0
        for lane in range(lanes):
            angles[outage_ends[first + lane, 0], lane] = 1.0
            angles[outage_ends[first + lane, 1], lane] = -1.0
        _solve(lower_places, lower, upper_starts, upper_columns, upper, angles)
        for lane in range(lanes):
            ends, figures = outage_ends[first + lane], outage_figures[first + lane]
            kept[first + lane] = 1 - figures[0] * (angles[ends[2], lane] - angles[ends[3], lane])
            weight[lane] = figures[1] / kept[first + lane]
        for line in range(len(line_ends)):
            start, end = angles[line_ends[line, 0]], angles[line_ends[line, 1]]
            least = abs(line_figures[line, 1] / line_figures[line, 0])
            for lane in range(lanes):
                if abs((start[lane] - end[lane]) * weight[lane]) > least:
                    pairs[0, found], pairs[1, found] = line, first + lane
                    lodf[found] = line_figures[line, 0] * (start[lane] - end[lane]) / kept[first + lane]
                    found += 1
    count[0] = found
