"""How much a participant may buy and sell in each period of a day, and how large its units are."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple, Self, TypeAlias

from market_engine.market.kinds import DemandBid, Offer, Order, PrivateOffer
from market_engine.market.kinds.order import OrderRows
from market_engine.market.series import by_period
from market_engine.market.values import is_series

EVERY_PERIOD = 0


class Position:
    """Gross MW by side and period. What is held under `EVERY_PERIOD` adds to each period's own."""

    def __init__(self, offers: Iterable[Offer] = ()) -> None:
        """Of an exclusive group, the largest in each period counts. Real units count for nothing."""
        self.mw: defaultdict[tuple[str, int], float] = defaultdict(float)
        self.order_rows = 0
        groups: defaultdict[str, dict[tuple[str, int], float]] = defaultdict(dict)
        for offer in offers:
            if offer.is_virtual or (isinstance(offer, DemandBid | PrivateOffer) and offer.is_buyer):
                side, size = "buy" if offer.is_buyer else "sell", offer.size_mw
                for period, mw in enumerate(by_period(size, 1), 1 if is_series(size) else EVERY_PERIOD):
                    self.mw[side, period] += mw
            elif isinstance(offer, Order):
                rows, own = OrderRows.of(offer), defaultdict(float) if offer.exclusive_group else self.mw
                self.order_rows += len(rows)
                for period, mw in zip(rows.period, rows.mw, strict=True):
                    own[offer.side, period] += mw
                if offer.exclusive_group:
                    group = groups[offer.exclusive_group]
                    group |= {key: max(mw, group.get(key, 0.0)) for key, mw in own.items()}
        for group in groups.values():
            for key, mw in group.items():
                self.mw[key] += mw

    def add(self, other: "Position", sign: int = 1) -> Self:
        self.order_rows += sign * other.order_rows
        for key, mw in other.mw.items():
            self.mw[key] += sign * mw
        return self

    def add_demand(self, period: int, demand_mw: float, sign: int = 1) -> None:
        """Negative demand is a sale."""
        self.mw["buy" if demand_mw >= 0 else "sell", period] += sign * abs(demand_mw)

    def total_mw(self, side: str, period: int) -> float:
        own_mw = 0.0 if period == EVERY_PERIOD else self.mw.get((side, period), 0.0)
        return own_mw + self.mw.get((side, EVERY_PERIOD), 0.0)

    def peak_mw(self, side: str) -> float:
        own = [mw for (each, period), mw in self.mw.items() if each == side and period != EVERY_PERIOD]
        return max(own, default=0.0) + self.total_mw(side, EVERY_PERIOD)


class UnitSize(NamedTuple):
    """Each is the most in any period, under its name in an offers file. `reverse_mw` is minus `min_mw`."""

    max_mw: float
    charge_mw: float = 0.0
    max_level_mwh: float = 0.0
    inflow_mw: float = 0.0
    reverse_mw: float = 0.0
    initial_level_mwh: float = 0.0

    @property
    def is_store(self) -> bool:
        return bool(self.max_level_mwh or self.inflow_mw)


Ratios: TypeAlias = Mapping[str, tuple[float, float]]
"""By further bus, a converter's lowest and highest ratio."""


def ratio_ranges(offer: Offer, earlier: Ratios) -> Ratios:
    """The offer's own, widened to take in the earlier ones at the same buses."""
    ratios = {bus: (*by_period(ratio, 1), *earlier.get(bus, ())) for bus, ratio in offer.other_buses.items()}
    return {bus: (min(own), max(own)) for bus, own in ratios.items()}


def unit_size(offer: Offer) -> UnitSize | None:
    """A demand bid, a virtual offer or an order has none."""
    if not offer.is_plant:
        return None
    # What a private plant buys is held to what was entered, as a store's charging is.
    figures = (("charge_mw" if column == "buy_mw" else column, value) for column, _, value in offer.figures())
    sizes = {column: value for column, value in figures if column in UnitSize._fields}
    return UnitSize(**{column: float(max(by_period(value, 1))) for column, value in sizes.items()})
