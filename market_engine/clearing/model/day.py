"""A whole case in the solvers' terms, in order of name so that the order of the input never matters."""

from functools import cached_property

import numpy as np

from market_engine.clearing.model.arrays import Flags, Floats, series
from market_engine.clearing.model.blocks import Blocks, blocks_at, offered_blocks
from market_engine.clearing.model.grid import Grid
from market_engine.clearing.model.thermal import in_periods
from market_engine.market.case import Case
from market_engine.market.offers import DemandBid, ProfiledUnit, StorageUnit, ThermalUnit


class Day:
    """`demand_mw` is by node: fixed load at the buses, and the requirement at the reserve's node."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.periods = periods = case.periods
        self.grid = grid = Grid(case)
        self.demand_mw = np.zeros((grid.nodes, periods))
        loads = ((grid.bus(load.bus), series(load.demand_mw, periods).tolist()) for load in case.loads)
        for bus, demand_mw in sorted(loads):
            self.demand_mw[bus] += demand_mw
        self.demand_mw[grid.reserve_node] = case.reserve_mw
        self.has_reserve = bool(self.demand_mw[grid.reserve_node].any())

        offers = sorted(case.offers, key=lambda offer: offer.name)
        self.thermal_offers = [offer for offer in offers if isinstance(offer, ThermalUnit)]
        self.thermals = [
            in_periods(offer, grid.bus(offer.bus), periods, case.period_minutes, self.has_reserve)
            for offer in self.thermal_offers
        ]
        self.storage = [offer for offer in offers if isinstance(offer, StorageUnit)]
        self.block_offers = [offer for offer in offers if isinstance(offer, ProfiledUnit | DemandBid)]
        self.offered = [offered_blocks(offer, grid.bus(offer.bus), periods) for offer in self.block_offers]
        self.consumers = sorted(case.consumers, key=lambda consumer: consumer.name)
        self.plug_ins = sorted(case.responders, key=lambda responder: responder.name)

        penalty = case.reserve_penalty_per_mwh
        self.reserve_penalty = series(max(case.price_cap, 0.0) if penalty is None else penalty, periods)
        penalties = [np.inf if line.penalty_per_mwh is None else line.penalty_per_mwh for line in grid.lines]
        self.line_penalty = np.array([series(p, periods) for p in penalties]).reshape(-1, periods)

    def standing_rows(self) -> Flags:
        """The balances that always count, by row and period. A line's joins them once its limit is passed."""
        watched = np.zeros((self.grid.rows, self.periods), dtype=bool)
        watched[self.grid.energy_rows] = True
        watched[self.grid.reserve_row] = self.demand_mw[self.grid.reserve_node] > 0
        return watched

    def line_blocks(self) -> Blocks:
        """The network as a participant: it carries any flow within its limits, at no cost."""
        grid = self.grid
        return blocks_at(
            np.arange(grid.nodes)[grid.line_nodes], self.periods, -grid.limit_mw, grid.limit_mw, 0.0
        )

    def price_limits(self) -> tuple[Floats, Floats]:
        """The lowest and highest price of each node: what its last resorts cost."""
        grid = self.grid
        lowest, highest = np.zeros((2, grid.nodes, self.periods))
        lowest[grid.bus_nodes], highest[grid.bus_nodes] = self.case.lowest_price, self.case.price_cap
        highest[grid.reserve_node] = self.reserve_penalty
        lowest[grid.line_nodes], highest[grid.line_nodes] = -self.line_penalty, self.line_penalty
        return lowest, highest

    @cached_property
    def load_shares(self) -> Floats:
        """Each bus's weight in a period's system price: its share of fixed load."""
        load_mw = np.maximum(self.demand_mw[self.grid.bus_nodes], 0.0)
        load_mw[:, ~load_mw.any(axis=0)] = 1.0
        return load_mw / load_mw.sum(axis=0)
