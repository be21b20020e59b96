"""Commodities: everything that has a price, and its row in the arrays by commodity and period."""

from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np

from market_engine.clearing.arrays import Flags, Floats, Ints
from market_engine.clearing.baskets import Baskets
from market_engine.clearing.network.grid import Grid
from market_engine.clearing.network.interfaces import InterfaceFlows
from market_engine.market.case import Case
from market_engine.market.reserve_shorthand import SYSTEM_RESERVE
from market_engine.market.responder import Prices


class Commodities:
    """The commodities of a day, as named slices of rows.

    | slice | one for each |
    |---|---|
    | `energy` | bus |
    | `links` | link: its flow |
    | `overloads` | line with a penalty: the MW by which it may pass its limits |
    | `reserves` | product in each zone, where a zone is the buses that count toward the same requirements |
    | `shortfalls` | requirement: the MW by which it may be missed |
    | `budgets` | budget: what is left unused of it |

    After them come the `baskets`, which converters and units in a budget trade in place of energy.

    A *cell* is one commodity in one period, as the flat index `commodity × periods + period`.
    """

    def __init__(self, grid: Grid, case: Case) -> None:
        products, requirements = case.products, sorted(case.requirements, key=lambda each: each.name)
        self.grid, self.products, self.requirements = grid, products, requirements
        self.case_budgets = sorted(case.budgets, key=lambda each: each.name)
        self.interface_flows = InterfaceFlows(grid, case.interfaces)
        self.periods, self.period_h = grid.periods, case.period_h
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
        offers = sorted(case.offers, key=lambda offer: offer.name)
        self.baskets = baskets = Baskets(offers, self.case_budgets, grid.bus, ends[-1], self.periods)
        self.budgets, self.size = slice(ends[-1], baskets.first), baskets.first + len(baskets)
        self.bus_of: Ints = np.concatenate(
            [np.arange(buses), np.full(baskets.first - buses, -1), baskets.bus]
        )
        """The bus at which each kind of energy or basket is traded, or -1."""
        self.is_electric = np.array([case.is_electric(bus) for bus in grid.buses])
        self._is_power = (self.bus_of >= 0) & self.is_electric[self.bus_of]
        self._is_power[baskets.first :] &= ~baskets.is_conversion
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
            *(budget.name for budget in self.case_budgets),
            *(grid.buses[bus] for bus in self.baskets.bus),
        ]

    @cached_property
    def heaviest_budget_weights(self) -> Floats:
        """By budget: the most that a MW uses of it, or one if none does."""
        weights = (budget.weights.values() for budget in self.case_budgets)
        return np.array([max((np.abs(w).max() for w in own), default=0.0) or 1.0 for own in weights])

    def posted(self, prices: Floats) -> Prices:
        """Prices by commodity as participants see them."""
        buses, rows = self.grid.buses, (prices[self.energy] + 0.0).tolist()
        zones = list(map(tuple, (prices[self.reserves] + 0.0).tolist()))
        products = {
            product.name: {bus: zones[zone] for bus, zone in zip(buses, at, strict=True)}
            for product, at in zip(self.products, self.reserve_at - self.reserves.start, strict=True)
        }
        reserve = zones[0] if products.pop(SYSTEM_RESERVE.name, None) else (0.0,) * self.periods
        return Prices(dict(zip(buses, map(tuple, rows), strict=True)), reserve, products)

    def positions(self, part: slice) -> Ints:
        return np.arange(part.start, part.stop)

    def holds(self, part: slice, cells: Ints) -> Flags:
        """Whether each cell belongs to a slice of commodities."""
        return (cells >= part.start * self.periods) & (cells < part.stop * self.periods)

    def is_power(self, cells: Ints) -> Flags:
        """Whether each cell is electricity that is generated or consumed, and not converted."""
        return self._is_power[cells // self.periods]

    def traded_by(self, offer: Any) -> int:
        """The commodity of an offer's output: its basket, or else energy at its bus."""
        return self.baskets.of_offer.get(offer.name) or self.grid.bus(offer.bus)

    def legs(self, offers: Sequence[Any]) -> Ints:
        """The commodities that each offer can sell: its output, then each reserve product."""
        at = np.array([self.traded_by(offer) for offer in offers], dtype=np.int64)
        return np.ascontiguousarray(
            np.column_stack([at, self.reserve_at[:, self.bus_of[at]].T]), dtype=np.int64
        )
