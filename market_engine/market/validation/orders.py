"""Checks of a power exchange's orders."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from market_engine.market.limits import LARGEST_MW, LEAST_BLOCK_MW, MOST_IN_A_FAMILY, MOST_ORDER_ROWS
from market_engine.market.offers import ORDER_TYPES, SIDES, Order, OrderRow
from market_engine.market.orders import OrderRows, block_families
from market_engine.market.values import COST, MONEY, SHARE, SIZE, figure, number_problems, shown


def order_value_problems(order: Order, periods: int | None) -> Iterator[str]:
    for field, choices in (("side", SIDES), ("type", ORDER_TYPES)):
        if getattr(order, field) not in choices:
            yield f"{field} must be {' or '.join(choices)}, not {shown(getattr(order, field))}"
    yield from number_problems(order, {"fixed_cost": COST, "min_ratio": SHARE})
    for field in ("parent", "exclusive_group"):
        if not isinstance(getattr(order, field), str | None):
            yield f"{field} must be text, not {shown(getattr(order, field))}"
    if periods is None:
        yield "is an order, so it must be for one day"
    elif not _holds_rows(order.rows):
        yield f"rows must be a list of OrderRow, not {shown(order.rows)}"
    elif not 1 <= len(order.rows) <= MOST_ORDER_ROWS:
        yield f"has {len(order.rows):,} rows, but must have from 1 to {MOST_ORDER_ROWS:,}"
    elif not _plainly_sound(order.rows, periods):
        for number, row in enumerate(order.rows, 1):
            yield from (f"its row {number}: {problem}" for problem in row_problems(row, periods))


def row_problems(row: OrderRow, periods: int) -> Iterator[str]:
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


def order_conflicts(order: Order) -> Iterator[str]:
    """Values that are each sound, but not together."""
    rows = OrderRows.of(order)
    stated = {
        "fixed_cost": ("complex", order.fixed_cost != 0),
        "min_mw": ("complex", any(rows.min_mw)),
        "min_ratio": ("block", order.min_ratio != 1),
        "parent": ("block", bool(order.parent)),
        "exclusive_group": ("block", bool(order.exclusive_group)),
    }
    for field, (only_for, is_stated) in stated.items():
        if is_stated and order.type != only_for:
            yield f"{field} is only for a {only_for} order, and this is a {order.type} order"
    if order.type == "block" and max(rows.mw) < LEAST_BLOCK_MW:
        yield f"is a block of {figure(max(rows.mw))} MW, but must reach {LEAST_BLOCK_MW} MW in some period"


def family_problems(offers: Iterable[object]) -> Iterator[tuple[str, str]]:
    """The name of each sound order that does not fit with the others, and why."""
    orders = {offer.name: offer for offer in offers if isinstance(offer, Order)}
    is_sound = True
    for name, order in orders.items():
        if order.parent and (problem := _parent_problem(order, orders)):
            is_sound = False
            yield name, problem
    position = {name: k for k, name in enumerate(orders)}
    for family in block_families(orders.values()) if is_sound else ():
        if len(family) > MOST_IN_A_FAMILY:
            last = max((block.name for block in family), key=position.__getitem__)
            yield last, f"its family has {len(family):,} blocks; the limit is {MOST_IN_A_FAMILY}"


def _parent_problem(order: Order, orders: dict[str, Order]) -> str | None:
    parent = orders.get(order.parent or "")
    if parent is None or parent.participant != order.participant:
        return f"its parent {shown(order.parent)} is no order of {shown(order.participant)}"
    if parent.type != "block":
        return f"its parent {shown(parent.name)} is a {parent.type} order, not a block"
    line = [order.name]
    while parent and parent.name not in line and len(line) <= MOST_IN_A_FAMILY:
        line.append(parent.name)
        parent = orders.get(parent.parent or "")
    if parent and parent.name == order.name:
        return f"its parents go in a cycle: {' to '.join(map(shown, [*line, order.name]))}"
    return None
