"""All that pricing needs of a participant: its answer to posted prices."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from market_engine.market.series import Series


@dataclass(frozen=True)
class Prices:
    """Per MWh, for each period. `energy` is by bus: just "system" when there is no network.

    `reserve` is the price of a case's `reserve_mw`. `products` is by reserve product, and then by bus.
    """

    energy: Mapping[str, Series]
    reserve: Series
    products: Mapping[str, Mapping[str, Series]] = field(default_factory=dict)


@dataclass(frozen=True)
class Answer:
    """The schedule that is best for a participant, and the profit it makes over the whole day.

    `net_mw` is by bus and period: positive to sell, negative to buy.
    """

    net_mw: Mapping[str, Sequence[float]]
    profit: float
    reserve_mw: Sequence[float] | None = None


class Responder(Protocol):
    """A participant whose costs the engine never sees. It is scheduled at its answer to the final prices."""

    @property
    def name(self) -> str: ...

    def answer(self, prices: Prices) -> Answer: ...
