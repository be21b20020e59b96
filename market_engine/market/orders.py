"""Families of block orders, which parents and exclusive groups tie together."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from market_engine.market.kinds import Order
from market_engine.market.kinds.order import OrderRows
from market_engine.market.limits import MOST_IN_A_FAMILY
from market_engine.market.values import shown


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
