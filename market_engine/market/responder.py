"""Price rounds as a participant sees them: the prices that it is asked about, and its answer."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol, TypeAlias

from market_engine.market.series import Series


@dataclass(frozen=True)
class Prices:
    """Per MWh, for each period. `energy` is by bus: just "system" when there is no network.

    `reserve` is the price of a case's `reserve_mw`. `products` is by reserve product, and then by bus.
    `carriers` names what a bus carries, where that is not electricity.
    In a question, `round` counts from 1, and `hold` may hold the unit on or off in each period.
    """

    energy: Mapping[str, Series]
    reserve: Series
    products: Mapping[str, Mapping[str, Series]] = field(default_factory=dict)
    round: int = 0
    hold: tuple[bool | None, ...] | None = None
    carriers: Mapping[str, str] = field(default_factory=dict)

    @property
    def electricity(self) -> Mapping[str, Series]:
        """The part of `energy` that means and extremes are taken over. With no such bus, it is all."""
        if not self.carriers:
            return self.energy
        return {bus: own for bus, own in self.energy.items() if bus not in self.carriers} or self.energy


@dataclass(frozen=True)
class Answer:
    """The schedule that is best for a participant, and the profit it makes over the whole day.

    `net_mw` is by bus and period: positive to sell, negative to buy. Giving `on` promises that any mix of
    answers with the same `on` is feasible, and costs at most the mix of their costs. Only the subgradient
    method can do without `profit`. `products_mw` is by reserve product.
    """

    net_mw: Mapping[str, Sequence[float]]
    profit: float | None = None
    reserve_mw: Sequence[float] | None = None
    on: Sequence[bool] | None = None
    products_mw: Mapping[str, Sequence[float]] = field(default_factory=dict)


class Responder(Protocol):
    """A participant whose costs the engine never sees. It answers `None` to a hold that it cannot keep."""

    @property
    def name(self) -> str: ...

    def answer(self, prices: Prices) -> Answer | None: ...


Questions: TypeAlias = Mapping[str, Sequence[Prices]]
"""A round's questions, by unit."""

Replies: TypeAlias = Mapping[str, Sequence[Answer | None]]
"""By unit, an answer to each of its questions. A unit that did not answer in time is left out."""

Ask: TypeAlias = Callable[[int, Questions], Replies]
"""Puts a round, given by its number and its questions, to the private offers, and waits for their replies."""
