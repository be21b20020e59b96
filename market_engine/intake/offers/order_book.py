"""An order book as a table: reading it, and writing it back."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import fields, replace
from typing import Any

from market_engine.intake.problems import Problems
from market_engine.intake.tables.cells import Choice, Name, Number
from market_engine.intake.tables.form import Form, place, read_columns
from market_engine.intake.tables.sheet import Sheet
from market_engine.market.kinds import Offer, Order
from market_engine.market.kinds.order import ORDER_TYPES, OrderRows
from market_engine.market.limits import MOST_ORDER_ROWS, MOST_ORDERS
from market_engine.market.orders import family_problems
from market_engine.market.validation import offer_problems
from market_engine.market.values import COST, MONEY, SHARE, SIZE, figure, price_limit_problems, shown

_SIDES = dict.fromkeys(("buy", "b", "bid", "purchase", "demand"), "buy")
_SIDES |= dict.fromkeys(("sell", "s", "ask", "offer", "sale", "supply"), "sell")
_TYPES = {name: name for name in ORDER_TYPES} | dict.fromkeys(("simple", "hourly"), "step")

BOOK = Form(
    columns={
        "participant": Name(),
        "order": Name(),
        "type": Choice(_TYPES, "step, block or complex"),
        "side": Choice(_SIDES, "buy or sell"),
        "bus": Name(),
        "period": Number(MONEY),
        "mw": Number(SIZE, "MW"),
        "price_per_mwh": Number(MONEY, "price"),
        "min_mw": Number(SIZE, "MW"),
        "fixed_cost": Number(COST, "money"),
        "min_ratio": Number(SHARE, "share"),
        "parent": Name(),
        "exclusive_group": Name(),
    },
    required=("participant", "order", "side", "period", "mw", "price_per_mwh"),
    may_be_empty=("participant", "side"),
    subject="order",
    most_subjects=MOST_ORDERS,
    most_rows_each=MOST_ORDER_ROWS,
    aliases={
        "participant": ("owner", "company", "market participant", "member"),
        "order": ("order id", "order name", "bid id"),
        "type": ("order type",),
        "side": ("direction", "buy/sell"),
        "bus": ("zone", "bidding zone", "area", "node"),
        "mw": ("quantity", "quantity mw", "volume", "volume mw"),
        "price_per_mwh": ("price", "limit price"),
        "min_ratio": ("mar", "minimum acceptance ratio"),
        "parent": ("parent order", "parent id"),
    },
)
# Only where a period is an hour is its number the hour's, and its MW the same as its MWh.
HOURLY_BOOK = replace(
    BOOK,
    aliases={
        **BOOK.aliases,
        "period": ("hour",),
        "mw": (*BOOK.aliases["mw"], "mwh", "quantity mwh", "volume mwh", "energy mwh"),
    },
)
_OF_THE_ROW = ("period", "mw", "price_per_mwh", "min_mw")
_OF_THE_ORDER = tuple(column for column in BOOK.columns if column not in ("order", *_OF_THE_ROW))
_ADVICE = {
    "participant": "each order of a day needs a name of its own, whoever's it is",
    "side": "an order has one side",
    "bus": "an order is at one bus",
}


class OrderBook:
    """A file's orders. What is wrong with them goes to `problems`, by row.

    `others` gives the offers that the day already has, among which a block may have its parent.
    """

    def __init__(
        self,
        problems: Problems,
        form: Form,
        sheets: Sequence[Sheet],
        periods: int,
        price_limits: tuple[float, float],
        others: Callable[[], Iterable[Offer]] = tuple,
    ) -> None:
        self._problems, self._periods, self._price_limits = problems, periods, price_limits
        self._columns = read_columns(problems, form, sheets)
        self._cells = self._columns.values
        self._indices: defaultdict[str, list[int]] = defaultdict(list)
        for index, name in enumerate(self._cells["order"]):
            self._indices[name].append(index)
        self._indices.pop(None, None)  # type: ignore[call-overload]
        self._unsound = {self._cells["order"][index] for index in self._columns.faulty}
        if "min_mw" in self._cells:
            self._cells["min_mw"] = [mw or 0.0 for mw in self._cells["min_mw"]]
        self._check_rows()
        self.orders = tuple(filter(None, map(self._order, self._indices)))
        if any(order.parent for order in self.orders):
            self._check_parents(others())

    def place_of(self, name: str, cause: str) -> str:
        """The order's row that fills the column which `cause` names, or else its first."""
        indices = self._indices[name]
        column = next((word for word in cause.split()[:2] if word.rstrip("s") in self._cells), "order")
        stating = (index for index in indices if self._cells[column.rstrip("s")][index])
        return place(self._columns.record(next(stating, indices[0])), BOOK)

    def _report(self, cause: str, index: int) -> None:
        self._unsound.add(self._cells["order"][index])
        self._problems.add(cause, place(self._columns.record(index), BOOK))

    def _check_rows(self) -> None:
        floor, cap = self._price_limits
        periods, prices = self._cells["period"], self._cells["price_per_mwh"]
        if strays := set(periods).difference([None], range(1, self._periods + 1)):
            for index in (k for k, period in enumerate(periods) if period in strays):
                cause = f"period is {figure(periods[index])}, but the day has 1 to {self._periods}"
                self._report(cause, index)
        for index in (k for k, price in enumerate(prices) if price is not None and not floor <= price <= cap):
            for cause in price_limit_problems("price_per_mwh", prices[index], cap, floor):
                self._report(cause, index)
        for index, min_mw in enumerate(self._cells.get("min_mw", ())):
            if min_mw and (mw := self._cells["mw"][index]) is not None and min_mw > mw:
                self._report(f"min_mw {figure(min_mw)} is above mw {figure(mw)}", index)

    def _order(self, name: str) -> Order | None:
        indices = self._indices[name]
        terms = dict(self._terms(indices))
        for column in BOOK.may_be_empty:
            if column not in terms and not any(column in self._columns.faulty.get(k, ()) for k in indices):
                self._report(f"{column} is empty", indices[0])
        if name in self._unsound:
            return None
        if terms.get("type") != "block" and terms.get("min_ratio") == 0:
            del terms["min_ratio"]  # a spreadsheet's filler
        rows = OrderRows(*(map(self._cells[c].__getitem__, indices) for c in _OF_THE_ROW if c in self._cells))
        order = Order(name, rows=rows, **terms)
        floor, cap = self._price_limits
        for problem in offer_problems(order, periods=self._periods, price_cap=cap, price_floor=floor):
            self._refuse(name, problem)
        return None if name in self._unsound else order

    def _terms(self, indices: list[int]) -> Iterator[tuple[str, Any]]:
        """The values that hold for a whole order. They may stand on any of its rows, but must agree."""
        for column in filter(self._cells.__contains__, _OF_THE_ORDER):
            cells, unstated = self._cells[column], (None, 0.0) if column == "fixed_cost" else (None,)
            values = set(map(cells.__getitem__, indices)).difference(unstated)
            if len(values) > 1:
                first, *later = (k for k in indices if cells[k] in values)
                other = next(k for k in later if cells[k] != cells[first])
                here, there = (
                    figure(v) if isinstance(v, float) else shown(v) for v in (cells[other], cells[first])
                )
                advice = _ADVICE.get(column, "it holds for the whole order")
                cause = f"{column} is {here} here, but {there} in row {self._columns.rows[first]}; {advice}"
                self._report(cause, other)
            if values:
                yield column, values.pop()

    def _check_parents(self, others: Iterable[Offer]) -> None:
        """Check linked blocks, except those whose parent has already been refused."""
        own = {order.name: order for order in self.orders}
        for name, cause in family_problems(
            [*(o for o in others if o.name not in self._indices), *self.orders]
        ):
            if name in own and own[name].parent not in self._unsound - {None, *own}:
                self._problems.add(cause, self.place_of(name, cause))

    def _refuse(self, name: str, cause: str) -> None:
        self._unsound.add(name)
        self._problems.add(cause, self.place_of(name, cause))


def order_rows(orders: Sequence[Order]) -> tuple[list[str], list[list[Any]]]:
    """The columns that these orders use, and their rows. An empty cell is `None`."""
    defaults = {field.name: field.default for field in fields(Order) if field.name != "type"}
    stated = [
        {"order": order.name}
        | {c: value for c in _OF_THE_ORDER if (value := getattr(order, c)) != defaults.get(c)}
        for order in orders
    ]
    used = {*BOOK.required, "type"}.union(*stated)
    used |= {"min_mw"} if any(row.min_mw for order in orders for row in order.rows) else set()
    columns, rows = [column for column in BOOK.columns if column in used], []
    for order, cells in zip(orders, stated, strict=True):
        for period, mw, price, min_mw in order.rows:
            cells.update(period=period, mw=mw, price_per_mwh=price, min_mw=min_mw or None)
            rows.append(list(map(cells.get, columns)))
            cells.pop("fixed_cost", None)  # once, so that the column adds up
    return columns, rows
