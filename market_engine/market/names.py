"""The names that the market keeps for itself."""

from collections.abc import Iterator

SYSTEM_BUS = "system"
"""The one bus of a market with no network."""

ELECTRICITY = "electricity"
"""The carrier of every bus that names no other."""

OPERATOR = "operator"
"""The reserved participant that takes rounding and congestion rent."""


def reserved_name_problems(participant: object) -> Iterator[str]:
    if isinstance(participant, str) and participant.strip().casefold() == OPERATOR:
        yield f"the participant name {OPERATOR!r} is reserved for the market's own account"
