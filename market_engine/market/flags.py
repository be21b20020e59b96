"""What is called out about a day that has cleared."""

from typing import NamedTuple


class Flag(NamedTuple):
    """`flag` names its kind. `unit` is the one unit that it is about, if there is one."""

    flag: str
    unit: str | None
    message: str
