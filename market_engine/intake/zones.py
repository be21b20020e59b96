"""Time zones as users name them."""

import re
from datetime import timedelta, timezone, tzinfo
from functools import cache
from importlib.resources import files

from market_engine.intake.problems import did_you_mean
from market_engine.market.calendar import time_zone
from market_engine.market.errors import InputError
from market_engine.market.values import shown

_OFFSET = re.compile(r"(?i)(?:UTC|GMT)? ?([+−–-]) ?(0?\d|1[0-4])(?::?([0-5]\d)|[.,](0|5|75))?h?")


@cache
def known_zones() -> dict[str, str]:
    """The names in the time zone database, by their lower case."""
    names = files("tzdata").joinpath("zones").read_text().split()
    return {name.casefold(): name for name in sorted(names) if name != "Factory"}


def zone_name(name: str) -> str:
    """The zone's name as the time zone database spells it."""
    known, wanted = known_zones(), name.strip().replace(" ", "_").casefold()
    if wanted in known:
        return known[wanted]
    by_city = [zone for folded, zone in known.items() if folded.endswith(f"/{wanted}")]
    hint = f"; did you mean {by_city[0]!r}?" if by_city else did_you_mean(name, known.values())
    raise InputError(f"{shown(name)} is not a time zone{hint or '; give a name such as Europe/Berlin'}")


def fixed_offset(text: str) -> timezone | None:
    """The zone that `UTC+10`, `GMT+5.5` or `-05:00` means."""
    if not (match := _OFFSET.fullmatch(text.strip())):
        return None
    offset = timedelta(hours=float(f"{match[2]}.{match[4] or 0}"), minutes=int(match[3] or 0))
    return timezone(offset if match[1] == "+" else -offset)


def find_zone(name: str) -> tzinfo:
    return fixed_offset(name) or time_zone(zone_name(name))
