"""Orders: their rows, their sizes, and families of blocks."""

from array import array
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from market_engine.market.offers import Order, OrderRow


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
    def of(cls, order: Order) -> "OrderRows":
        """For an order that is sound."""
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


def offered_mw(order: Order, periods: int = 0) -> list[float]:
    """By period, up to its last one if that is later than `periods`."""
    rows = OrderRows.of(order)
    total_mw = [0.0] * max(periods, *rows.period)
    for period, mw in zip(rows.period, rows.mw, strict=True):
        total_mw[period - 1] += mw
    return total_mw


def max_ratio(block: Order, servable_mw: Mapping[str, Sequence[float]]) -> float:
    """The greatest ratio by which a block may be accepted: 1, unless it was cut."""
    if block.name not in servable_mw or block.type != "block":
        return 1.0
    return min(max(sum(servable_mw[block.name]) / sum(OrderRows.of(block).mw), block.min_ratio), 1.0)


def descendants(offers: Iterable[object], names: Iterable[str]) -> dict[str, str]:
    """The blocks that cannot do without one of these, each with its parent."""
    children: dict[str, list[str]] = {}
    for offer in offers:
        if isinstance(offer, Order) and offer.parent:
            children.setdefault(offer.parent, []).append(offer.name)
    found, pending = {}, list(names)
    while pending:
        for child in children.pop(parent := pending.pop(), ()):
            found[child] = parent
            pending.append(child)
    return found


def block_families(offers: Iterable[object]) -> list[tuple[Order, ...]]:
    """The block orders, in groups that parents and exclusive groups join, all in order of name.

    A family answers prices, and is paid uplift, as a whole. Its first order takes the payment.
    """
    blocks = {o.name: o for o in offers if isinstance(o, Order) and o.type == "block"}
    family_of = {name: [name] for name in sorted(blocks)}
    first_in_group: dict[tuple[str, str], str] = {}
    for name, block in blocks.items():
        group = block.exclusive_group and first_in_group.setdefault(
            (block.participant, block.exclusive_group), name
        )
        for relative in (block.parent, group):
            if relative in blocks and family_of[relative] is not family_of[name]:
                small, large = sorted((family_of[name], family_of[relative]), key=len)
                large += small
                family_of.update(dict.fromkeys(small, large))
    distinct = {id(family): family for family in family_of.values()}
    return [tuple(blocks[name] for name in sorted(family)) for family in distinct.values()]


def with_descendants(family: tuple[Order, ...]) -> list[list[int]]:
    """For each order of a family: its own position, and those of its children, their children and so on."""
    position = {block.name: k for k, block in enumerate(family)}
    found: list[list[int]] = [[] for _ in family]
    for k, block in enumerate(family):
        ancestor: str | None = block.name
        while ancestor:
            found[position[ancestor]].append(k)
            ancestor = family[position[ancestor]].parent
    return found
