"""A backtest: which days of a market it replays, and under which rules."""

from dataclasses import dataclass
from datetime import date

from market_engine.market.kinds import Offer
from market_engine.market.settings import Market
from market_engine.market.variants import truthful


@dataclass(frozen=True, kw_only=True)
class BacktestTerms:
    """`method`, `gap` and `time_limit_s` take the place of the market's own where they are given.

    `rules` are labels, as `Variant` reads them. `true_offers` state some units' true costs.
    With `real_time`, each day is also dispatched on its actuals, and settled twice.
    """

    first: date
    last: date
    rules: tuple[str, ...]
    block_days: int | None = None
    warm_up_days: int = 0
    method: str | None = None
    gap: float | None = None
    time_limit_s: float | None = None
    true_offers: tuple[Offer, ...] = ()
    real_time: bool = False

    @property
    def runs(self) -> tuple[str, ...]:
        """The labels that each day is stored under: the rules, and with true costs their truthful runs."""
        return (*self.rules, *(map(truthful, self.rules) if self.true_offers else ()))

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1


@dataclass(frozen=True)
class Backtest:
    """One market's part of a backtest."""

    id: int
    name: str
    market: Market
    terms: BacktestTerms
