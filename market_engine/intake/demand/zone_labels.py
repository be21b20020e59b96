"""Time zones as load files name them."""

import re
from datetime import datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

from market_engine.intake.demand.words import words_of
from market_engine.intake.zones import fixed_offset

_OFFSETS_H = {
    "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "BST": 1, "CET": 1, "CEST": 2, "MEZ": 1, "MESZ": 2,
    "EET": 2, "EEST": 3, "MSK": 3, "JST": 9, "KST": 9, "AWST": 8, "ACST": 9.5, "ACDT": 10.5,
    "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13, "EST": -5, "EDT": -4, "CST": -6, "CDT": -5,
    "MST": -7, "MDT": -6, "PST": -8, "PDT": -7, "HST": -10,
}  # fmt: skip
_CIVIL_ZONES = {
    "Europe/Brussels": "cet cest mez mesz",
    "Europe/Helsinki": "eet eest",
    "Europe/Lisbon": "wet",
    "Europe/London": "bst",
    "America/New_York": "ept edt eastern",
    "America/Chicago": "cpt cdt",
    "America/Denver": "mpt mdt mountain",
    "America/Los_Angeles": "ppt pdt pacific",
    "Australia/Sydney": "aedt",
    "Pacific/Auckland": "nzdt",
}
"""Labels that, over a whole column, mean the clock on the wall, summer time included."""

_STATED_IN_TITLE = re.compile(
    r"(?i)(?:time ?zone|zeitzone|(?:times|stamps|hours)(?: are)?(?: given)?(?: in)?)\b(.{1,30})"
)


def abbreviation_offset_s(abbreviation: str, zone: tzinfo, year: int) -> int | None:
    """The file's own zone is asked first, since CST is not the same in Chicago and Shanghai."""
    for month in (1, 7):
        moment = datetime(year, month, 15, tzinfo=zone)
        if moment.tzname() == abbreviation:
            return int((moment.utcoffset() or timedelta()).total_seconds())
    return int(_OFFSETS_H[abbreviation] * 3600) if abbreviation in _OFFSETS_H else None


def zone_in_label(label: str, market_zone: tzinfo) -> tzinfo | None:
    """The zone that a column's label names, as in `Time (CET)` or `start_utc`."""
    if (stated := re.search(r"(?i)(?:UTC|GMT) ?[+-]\d\d?(?::?\d\d)?", label)) and not re.search(
        r"(?i)CES?T", label
    ):
        return fixed_offset(stated[0])
    if named := re.search(r"\b[A-Z][a-z]+/[A-Z][A-Za-z_]+", label):
        try:
            return ZoneInfo(named[0])
        except (KeyError, OSError):
            pass  # As in "Date/Time".
    words = words_of(label)
    for name, labels in _CIVIL_ZONES.items():
        if not set(labels.split()).isdisjoint(words) and "standard" not in words:
            return ZoneInfo(name)
    for word in map(str.upper, words):
        word = word[-3:] if word.endswith(("UTC", "GMT")) else word
        if word in _OFFSETS_H and word != "WEST":
            offset_s = abbreviation_offset_s(word, market_zone, 2020) or 0
            return timezone(timedelta(seconds=offset_s))
    if "standard" in words:
        moment = datetime(2020, 1, 15, tzinfo=market_zone)
        return timezone((moment.utcoffset() or timedelta()) - (moment.dst() or timedelta()))
    return None


def zone_in_titles(titles: list[str], market_zone: tzinfo) -> tzinfo | None:
    """Only a sentence about the file's times counts: the time of an export says nothing of them."""
    statements = (match[1] for title in titles for match in _STATED_IN_TITLE.finditer(title))
    return next(filter(None, (zone_in_label(statement, market_zone) for statement in statements)), None)
