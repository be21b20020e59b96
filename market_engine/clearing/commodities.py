"""Commodities: everything that has a price, and its row in the arrays by commodity and period."""

from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate

import numpy as np

from market_engine.clearing.arrays import Flags, Ints
from market_engine.clearing.network.grid import Grid
from market_engine.market.reserves import ReserveProduct, ReserveRequirement


class Commodities:
    """The commodities of a day, as named slices of rows.

    | slice | one for each |
    |---|---|
    | `energy` | bus |
    | `links` | link: its flow |
    | `overloads` | line with a penalty: the MW by which it may pass its limits |
    | `reserves` | product in each zone, where a zone is the buses that count toward the same requirements |
    | `shortfalls` | requirement: the MW by which it may be missed |

    A *cell* is one commodity in one period, as the flat index `commodity × periods + period`.
    """

    def __init__(
        self, grid: Grid, products: Sequence[ReserveProduct], requirements: Sequence[ReserveRequirement]
    ) -> None:
        self.grid, self.products, self.requirements = grid, products, requirements
        self.periods = grid.periods
        buses = len(grid.buses)
        covers = np.ones((len(requirements), buses), dtype=bool)
        for row, requirement in zip(covers, requirements, strict=True):
            if requirement.buses is not None:
                row[:] = np.isin(grid.buses, requirement.buses)
        zones: dict[tuple[int, bytes], int] = {}
        zone_of = np.zeros((len(products), buses), dtype=int)
        for number, product in enumerate(products):
            counted = covers.T & np.array([product.name in r.products for r in requirements], dtype=bool)
            zone_of[number] = [zones.setdefault((number, row.tobytes()), len(zones)) for row in counted]

        sizes = (buses, len(grid.links), len(grid.soft_lines), len(zones), len(requirements))
        ends = list(accumulate(sizes, initial=0))
        self.energy, self.links, self.overloads, self.reserves, self.shortfalls = map(slice, ends, ends[1:])
        self.size = ends[-1]
        self.shape = (self.size, self.periods)
        self.reserve_at: Ints = self.reserves.start + zone_of
        """The reserve commodity of each product at each bus."""
        self.counts_toward: Flags = np.array(
            [np.frombuffer(counted, dtype=bool) for _, counted in zones], dtype=bool
        ).reshape(len(zones), len(requirements))
        """Whether each reserve commodity counts toward each requirement."""

    @cached_property
    def names(self) -> list[str]:
        grid, products = self.grid, np.zeros(self.size, dtype=int)
        products[self.reserve_at] = np.arange(len(self.products))[:, None]
        return [
            *grid.buses,
            *(link.name for link in grid.links),
            *(grid.lines[line].name for line in grid.soft_lines),
            *(self.products[number].name for number in products[self.reserves]),
            *(requirement.name for requirement in self.requirements),
        ]

    def positions(self, part: slice) -> Ints:
        return np.arange(part.start, part.stop)

    def holds(self, part: slice, cells: Ints) -> Flags:
        """Whether each cell belongs to a slice of commodities."""
        return (cells >= part.start * self.periods) & (cells < part.stop * self.periods)

    def legs(self, buses: Sequence[str]) -> Ints:
        """The commodities that a unit at each of these buses can sell: energy, then each product."""
        at = np.array([self.grid.bus(bus) for bus in buses], dtype=np.int64)
        return np.ascontiguousarray(np.column_stack([at, self.reserve_at[:, at].T]), dtype=np.int64)
