"""Orders: their rows, their sizes, and families of blocks."""

from collections.abc import Iterable, Sequence
from functools import partial
from itertools import repeat

from market_engine.market.offers import Order, OrderRow

# A book has very many rows, and this is twice as fast as the class's own constructor.
_as_row = partial(tuple.__new__, OrderRow)


def rows_from_columns(
    period: Sequence[float],
    mw: Sequence[float],
    price_per_mwh: Sequence[float],
    min_mw: Sequence[float] | None = None,
) -> tuple[OrderRow, ...]:
    return tuple(map(_as_row, zip(map(int, period), mw, price_per_mwh, min_mw or repeat(0.0), strict=False)))


def offered_mw(order: Order, periods: int = 0) -> list[float]:
    """By period, up to its last one if that is later than `periods`."""
    total_mw = [0.0] * max(periods, max(order.rows).period)
    for period, mw, _, _ in order.rows:
        total_mw[period - 1] += mw
    return total_mw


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
