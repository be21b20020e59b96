"""One reason for a price."""

from typing import NamedTuple


class Setter(NamedTuple):
    """`how` is a short, stable label such as "energy step". Scarcity and the like have no `units`."""

    units: tuple[str, ...]
    how: str
    text: str
