"""Families of block orders."""

from collections.abc import Iterable

from market_engine.market.offers import Order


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
