"""Make-whole payments: which losses the market covers."""

from market_engine.market.offers import DemandBid, Order, ProfiledUnit, StorageUnit, ThermalUnit
from market_engine.market.series import by_period


def make_whole(offer: object, profit: float, best_profit: float) -> float:
    """A participant's loss, but for what it chose itself: by must-run, a minimum, a final level or its own
    answer.
    """
    if isinstance(offer, ThermalUnit):
        # An earlier day's commitment can force a loss on a thermal unit, so even its best plan's is covered.
        return 0.0 if any(by_period(offer.must_run, 1)) else max(0.0, -profit)
    if isinstance(offer, ProfiledUnit | DemandBid | StorageUnit | Order):
        return max(0.0, -profit - max(0.0, -best_profit))
    return 0.0
