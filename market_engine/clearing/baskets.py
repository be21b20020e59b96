"""Baskets: commodities that are fixed bundles of others.

A converter's output at one bus comes with flows at its other buses, and a unit's output in a budget comes
with a use of that budget. Each then trades one basket, at the price of its contents. So every kind of offer
can be a converter or be in a budget, and no best response needs to know.
"""

from collections.abc import Callable, Sequence

import numpy as np

from market_engine.clearing.arrays import Entries, Floats, Ints, spans, stacked, table
from market_engine.market.budgets import Budget
from market_engine.market.kinds import Offer
from market_engine.market.series import PerPeriod, by_period


class Baskets:
    """The baskets of a day's offers, numbered from the commodity `first`. Like offers share one."""

    def __init__(
        self,
        offers: Sequence[Offer],
        budgets: Sequence[Budget],
        bus: Callable[[str], int],
        first_budget: int,
        periods: int,
    ) -> None:
        self.first, self._periods = first_budget + len(budgets), periods
        self.of_offer: dict[str, int] = {}
        numbers: dict[tuple[tuple[int, tuple[float, ...]], ...], int] = {}
        conversions = []
        for offer in offers:
            taken: list[tuple[int, PerPeriod]] = [(bus(at), ratio) for at, ratio in offer.other_buses.items()]
            taken += (
                (at, budget.weight_of(offer))
                for at, budget in enumerate(budgets, first_budget)
                if offer.name in budget.weights
            )
            if taken:
                parts = ((at, tuple(-each for each in by_period(amount, 1))) for at, amount in taken)
                number = numbers.setdefault(((bus(offer.bus), (1.0,)), *sorted(parts)), len(numbers))
                self.of_offer[offer.name] = self.first + number
                if offer.other_buses:
                    conversions.append(number)
        self.bus: Ints = np.array([parts[0][0] for parts in numbers], dtype=int)
        """The bus of the offers that trade each basket."""
        self.is_conversion = np.bincount(np.array(conversions, dtype=int), minlength=len(numbers)) > 0
        self._count = np.array([len(parts) for parts in numbers], dtype=int)
        self._start = np.cumsum(self._count) - self._count
        self._part = np.array([at for parts in numbers for at, _ in parts], dtype=int)
        self._amount = table([amount for parts in numbers for _, amount in parts], periods)

    def __len__(self) -> int:
        return len(self._count)

    def priced(self, prices: Floats) -> Floats:
        """Set the baskets' prices from those of their contents, in place."""
        if len(self):
            prices[self.first :] = np.add.reduceat(prices[self._part] * self._amount, self._start)
        return prices

    def reach(self, reach: Floats) -> Floats:
        """Set how far the baskets' prices can move, given how far those of their contents can, in place."""
        if len(self):
            moves = np.minimum(reach[self._part], 1e30) * np.abs(self._amount)
            reach[self.first :] = np.add.reduceat(moves, self._start)
        return reach

    def unpacked_mw(self, net_mw: Floats) -> Floats:
        """Quantities by commodity and period, with each basket replaced by its contents."""
        if not len(self) or not net_mw[self.first :].any():
            return net_mw
        unpacked_mw = net_mw.copy()
        np.add.at(
            unpacked_mw, self._part, np.repeat(net_mw[self.first :], self._count, axis=0) * self._amount
        )
        unpacked_mw[self.first :] = 0.0
        return unpacked_mw

    def unpacked(self, by_cell: Entries) -> Entries:
        """The same for a matrix whose rows are cells."""
        if not len(self):
            return by_cell
        is_basket = by_cell.row >= self.first * self._periods
        cell, column, value = by_cell.take(is_basket)
        basket, period = np.divmod(cell - self.first * self._periods, self._periods)
        entry, part = spans(self._start[basket], self._count[basket])
        contents = Entries(
            self._part[part] * self._periods + period[entry],
            column[entry],
            value[entry] * self._amount[part, period[entry]],
        )
        return stacked(by_cell.take(~is_basket), contents)
