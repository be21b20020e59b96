"""A power exchange's orders."""

import math
from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from itertools import chain
from operator import mul
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

from market_engine.market import attributes
from market_engine.market.errors import ImpossibleOffers
from market_engine.market.kinds.base import Figure, Offer
from market_engine.market.limits import LARGEST_MW, LEAST_BLOCK_MW, MOST_ORDER_ROWS
from market_engine.market.series import PerPeriod, Series
from market_engine.market.values import COST, MONEY, SHARE, SIZE, figure, number_problems, shown

if TYPE_CHECKING:
    from market_engine.market.case import Case

SIDES = ("buy", "sell")
ORDER_TYPES = ("step", "block", "complex")


class OrderRow(NamedTuple):
    """So many MW in one period, counted from 1, at a price. `min_mw` is for a complex order."""

    period: int
    mw: float
    price_per_mwh: float
    min_mw: float = 0.0


class OrderRows(Sequence[OrderRow]):
    """An order's rows, held by column. A book has very many, and most work on them is by column."""

    __slots__ = ("min_mw", "mw", "period", "price_per_mwh")

    def __init__(
        self,
        period: Iterable[float],
        mw: Iterable[float],
        price_per_mwh: Iterable[float],
        min_mw: Iterable[float] | None = None,
    ) -> None:
        self.period = array("q", list(map(int, period)))
        self.mw, self.price_per_mwh = array("d", mw), array("d", price_per_mwh)
        self.min_mw = array("d", [0.0]) * len(self) if min_mw is None else array("d", min_mw)

    @classmethod
    def of(cls, order: "Order") -> "OrderRows":
        """The rows of a valid order."""
        return order.rows if type(order.rows) is cls else cls(*zip(*order.rows, strict=True))

    @property
    def columns(self) -> tuple[Sequence[Any], ...]:
        return self.period, self.mw, self.price_per_mwh, self.min_mw

    def __len__(self) -> int:
        return len(self.period)

    def __getitem__(self, index: Any) -> Any:
        return (OrderRows if isinstance(index, slice) else OrderRow)(*(own[index] for own in self.columns))

    def __iter__(self) -> Iterator[OrderRow]:
        return map(OrderRow, *self.columns)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, OrderRows):
            return self.columns == other.columns
        return isinstance(other, Sequence) and tuple(self) == tuple(other)

    def __hash__(self) -> int:
        return hash(tuple(self))

    def __repr__(self) -> str:
        return f"OrderRows{tuple(map(list, self.columns))}"


@dataclass(frozen=True)
class Order(Offer):
    """An order to "buy" or "sell" on a power exchange.

    A "step" order is accepted row by row, in any amount. A "block" is accepted in all its rows by one ratio:
    0, or from `min_ratio` to 1. That is never more than its `parent`'s, and the ratios in one participant's
    `exclusive_group` sum to at most 1. A "complex" order is accepted as a whole or not at all. If it is, it
    costs `fixed_cost`, and each row gives from its `min_mw` to its `mw`.
    """

    noun: ClassVar[str] = "order"
    is_order: ClassVar[bool] = True
    is_plant: ClassVar[bool] = False

    side: str
    rows: Sequence[OrderRow]
    _: KW_ONLY
    type: str = "step"
    fixed_cost: float = 0.0
    min_ratio: float = 1.0
    parent: str | None = None
    exclusive_group: str | None = None

    @property
    def kind(self) -> str:  # type: ignore[override]
        return f"{self.side}_order"

    @property
    def is_buyer(self) -> bool:
        return self.side == "buy"

    @property
    def is_linear(self) -> bool:
        return self.type == "step"

    @property
    def description(self) -> str:
        return f"{self.side} {self.type}"

    @property
    def size_mw(self) -> PerPeriod:
        return offered_mw(self)

    def prices(self) -> Iterator[tuple[str, PerPeriod]]:
        """Only the lowest and the highest."""
        prices = OrderRows.of(self).price_per_mwh
        return (("price_per_mwh", price) for price in sorted({min(prices), max(prices)}))

    def figures(self) -> Iterator[Figure]:
        yield Figure("mw", attributes.MW, max(OrderRows.of(self).mw))
        yield Figure("fixed_cost", attributes.COST, self.fixed_cost)

    def value_problems(self, periods: int | None) -> Iterator[str]:
        for field, choices in (("side", SIDES), ("type", ORDER_TYPES)):
            if getattr(self, field) not in choices:
                yield f"{field} must be {' or '.join(choices)}, not {shown(getattr(self, field))}"
        yield from number_problems(self, {"fixed_cost": COST, "min_ratio": SHARE})
        for field in ("parent", "exclusive_group"):
            if not isinstance(getattr(self, field), str | None):
                yield f"{field} must be text, not {shown(getattr(self, field))}"
        if periods is None:
            yield "is an order, so it must be for one day"
        elif not _holds_rows(self.rows):
            yield f"rows must be a list of OrderRow, not {shown(self.rows)}"
        elif not 1 <= len(self.rows) <= MOST_ORDER_ROWS:
            yield f"has {len(self.rows):,} rows, but must have from 1 to {MOST_ORDER_ROWS:,}"
        elif not _plainly_sound(self.rows, periods):
            for number, row in enumerate(self.rows, 1):
                yield from (f"its row {number}: {problem}" for problem in _row_problems(row, periods))

    def conflicts(self, in_a_case: bool) -> Iterator[str]:
        rows = OrderRows.of(self)
        stated = {
            "fixed_cost": ("complex", self.fixed_cost != 0),
            "min_mw": ("complex", any(rows.min_mw)),
            "min_ratio": ("block", self.min_ratio != 1),
            "parent": ("block", bool(self.parent)),
            "exclusive_group": ("block", bool(self.exclusive_group)),
        }
        for field, (only_for, is_stated) in stated.items():
            if is_stated and self.type != only_for:
                yield f"{field} is only for a {only_for} order, and this is a {self.type} order"
        if self.type == "block" and max(rows.mw) < LEAST_BLOCK_MW:
            size = figure(max(rows.mw))
            yield f"is a block of {size} MW, but must reach {LEAST_BLOCK_MW} MW in some period"

    def all_in_costs(self, period_h: float) -> Iterator[tuple[str, float]]:
        if self.fixed_cost and (total_mw := sum((rows := OrderRows.of(self)).mw)):
            fixed = self.fixed_cost / period_h * (-1 if self.is_buyer else 1)
            mean = (math.fsum(map(mul, rows.mw, rows.price_per_mwh)) + fixed) / total_mw
            yield "its fixed_cost brings the whole order to", mean

    def resolved(self, case: "Case") -> Self:
        order = super().resolved(case)
        is_cut = self.type == "complex" and self.name in case.servable_mw
        return order.capped(case.servable_mw[self.name]) if is_cut else order

    def capped(self, caps_mw: Series) -> Self:
        """Its least competitive MW go first. A cap below a period's minimum leaves it nothing there."""
        limits = enumerate(zip(offered_mw(self, len(caps_mw)), caps_mw, strict=True))
        cut = next((t for t, (mw, cap_mw) in limits if mw > cap_mw * (1 + 1e-9)), None)
        if cut is None:
            return self
        if self.type == "block":
            why = f"only {caps_mw[cut]:,.6g} MW are available in period {cut + 1}"
            raise ImpossibleOffers({self.name: f"{why}, and a block cannot be cut"})
        room_mw, rows = list(caps_mw), []
        for row in self.rows:
            room_mw[row.period - 1] -= row.min_mw
        is_out = [mw < -1e-9 for mw in room_mw]
        for row in sorted(self.rows, key=lambda row: row.price_per_mwh, reverse=self.is_buyer):
            more_mw = max(0.0, min(row.mw - row.min_mw, room_mw[row.period - 1]))
            room_mw[row.period - 1] -= more_mw
            rows.append(
                row._replace(mw=0.0, min_mw=0.0)
                if is_out[row.period - 1]
                else row._replace(mw=row.min_mw + more_mw)
            )
        return replace(self, rows=tuple(rows))

    def in_periods(self, periods: Sequence[int]) -> Self:
        rows = defaultdict(list)
        for row in self.rows:
            rows[row.period - 1].append(row)
        picked = (row._replace(period=t) for t, s in enumerate(periods, 1) for row in rows[s])
        return replace(self, rows=tuple(picked))


def offered_mw(order: Order, periods: int = 0) -> list[float]:
    """The MW in each period, up to its last one if that is later than `periods`."""
    rows = OrderRows.of(order)
    total_mw = [0.0] * max(periods, *rows.period)
    for period, mw in zip(rows.period, rows.mw, strict=True):
        total_mw[period - 1] += mw
    return total_mw


def _row_problems(row: OrderRow, periods: int) -> Iterator[str]:
    if row.period not in range(1, periods + 1):
        yield f"period is {shown(row.period)}, but the day has periods 1 to {periods}"
    problems = list(number_problems(row, {"mw": SIZE, "min_mw": SIZE, "price_per_mwh": MONEY}))
    yield from problems
    if not problems and row.min_mw > row.mw:
        yield f"min_mw {figure(row.min_mw)} is above mw {figure(row.mw)}"


def _holds_rows(rows: object) -> bool:
    return type(rows) is OrderRows or (isinstance(rows, Sequence) and {*map(type, rows)} <= {OrderRow})


def _plainly_sound(rows: Sequence[OrderRow], periods: int) -> bool:
    """A quick look at a whole order, since a book has very many rows."""
    period, mw, price, min_mw = rows.columns if type(rows) is OrderRows else zip(*rows, strict=True)
    if type(rows) is not OrderRows and (
        {*map(type, period)} != {int} or {*map(type, chain(mw, price, min_mw))} - {float, int}
    ):
        return False
    # A NaN can hide from min and max, but not from a sum.
    sizes_fit = min(mw) >= 0 and sum(mw) <= LARGEST_MW and not any(min_mw)
    return sizes_fit and sum(map(abs, price)) <= MONEY.high and min(period) >= 1 and max(period) <= periods
