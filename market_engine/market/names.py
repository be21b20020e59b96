"""The names that the market keeps for itself."""

import re
from collections.abc import Iterator

SYSTEM_BUS = "system"
"""The one bus of a market with no network."""

ELECTRICITY = "electricity"
"""The carrier of every bus that names no other."""

_ELECTRIC = r"(?i)|ac|dc|hvdc|elec\w*|power|(?:low|medium|high) voltage"

OPERATOR = "operator"
"""The reserved participant that takes rounding and congestion rent."""


def carrier_named(word: str) -> str:
    """The carrier that a file means by this word. Electricity has several."""
    return ELECTRICITY if re.fullmatch(_ELECTRIC, word) else word


def reserved_name_problems(participant: object) -> Iterator[str]:
    if isinstance(participant, str) and participant.strip().casefold() == OPERATOR:
        yield f"the participant name {OPERATOR!r} is reserved for the market's own account"
