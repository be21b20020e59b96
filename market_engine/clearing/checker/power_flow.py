"""A DC power flow. Arrays have a row for each of `case.buses` or `case.lines`."""

import numpy as np

from market_engine.market.case import Case


def incidence(case: Case) -> np.ndarray:
    """By line and bus: 1 where the line begins, -1 where it ends."""
    columns = {bus: column for column, bus in enumerate(case.buses)}
    ends = np.zeros((len(case.lines), len(columns)))
    for row, line in enumerate(case.lines):
        ends[row, columns[line.from_bus]] += 1
        ends[row, columns[line.to_bus]] -= 1
    return ends


def flows_mw(case: Case, injected_mw: np.ndarray) -> np.ndarray:
    return _susceptances(case) * (incidence(case) @ _angles(case, injected_mw))


def price_offsets(case: Case, line_prices: np.ndarray) -> np.ndarray:
    """How far the line prices put each bus's price above that of one bus in its island."""
    return -_angles(case, incidence(case).T @ (_susceptances(case) * line_prices))


def islands(case: Case) -> list[list[str]]:
    """The sets of buses that lines join."""
    island_of = {bus: [bus] for bus in case.buses}
    for line in case.lines:
        small, large = sorted((island_of[line.from_bus], island_of[line.to_bus]), key=len)
        if small is not large:
            large += small
            island_of.update(dict.fromkeys(small, large))
    return [island for bus, island in island_of.items() if bus == island[0]]


def _susceptances(case: Case) -> np.ndarray:
    return np.array([[1 / line.reactance] for line in case.lines])


def _angles(case: Case, injected: np.ndarray) -> np.ndarray:
    """The voltage angles that carry the injections, with one bus of each island held at zero."""
    ends = incidence(case)
    admittance = ends.T @ (_susceptances(case) * ends)
    references = {island[0] for island in islands(case)}
    free = [row for row, bus in enumerate(case.buses) if bus not in references]
    angles = np.zeros_like(injected)
    angles[free] = np.linalg.solve(admittance[np.ix_(free, free)], injected[free])
    return angles
