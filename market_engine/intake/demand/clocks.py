"""Times of day, intervals and period numbers in a cell."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

HOUR_S, DAY_S = 3600, 86_400

_CLOCK = re.compile(
    r"(?:(?P<hour>\d\d?)(?P<pass>[ab](?=:))? ?[:.h時] ?(?P<minute>\d\d)分?"
    r"(?:[:.](?P<second>\d\d(?:[.,]\d+)?))?"
    r"|(?P<digits>\d\d\d\d(?:\d\d)?)|(?P<whole>\d\d?) ?[h時시]?)"
    r" ?(?:uhr|h(?:rs)?\b)? ?(?:(?P<half>[ap])\.? ?m\b\.?)?"
    r" ?\(?(?:(?P<utc>z|utc|gmt)? ?(?:(?P<sign>[+-])(?P<hours>\d\d?)(?::?(?P<minutes>\d\d))?)?)\)?"
    r" ?\(?(?P<mark>[a-z]{1,5}|\*)?\)?(?:\[[\w/+-]+\])?"
)
_NUMBER = re.compile(
    r"(?:he|hb|hr|hour(?: ?ending)?|h|sp|p|q|period)?[ _]?(\d{1,4})(?:\.0+)? ?(?:[時시h]|([abx*]))?"
)
_DASH = re.compile(r" ?(?:[-–—~〜/]|\bto\b|\bbis\b) ?")
_PASS_MARKS = {"", "a", "b", "x", "*", "dst"}


class Clock(NamedTuple):
    """Seconds from midnight. `zone` is an abbreviation, and `mark` tells a repeated hour from its twin."""

    seconds: int
    offset_s: int | None = None
    zone: str = ""
    mark: str = ""


def tidy_clock(text: str) -> str:
    text = " ".join(unicodedata.normalize("NFKC", text[:100]).casefold().replace("−", "-").split())
    return re.sub(r"^(?:\(.\)|[ ,_:;]|- ?|t(?=\d)|at )+", "", text).rstrip(" ,")


def parse_clock(text: str) -> Clock | None:
    """A tidied time of day. No time at all is midnight."""
    if not (match := _CLOCK.fullmatch(text if text[:1].isdigit() else f"00:00{text}")):
        return None
    digits = match["digits"] or ""
    hour = int(match["hour"] or match["whole"] or digits[:2])
    minute = int(match["minute"] or digits[2:4] or 0)
    second = round(float((match["second"] or digits[4:] or "0").replace(",", ".")))
    if match["half"]:
        if hour > 12:
            return None
        hour = hour % 12 + 12 * (match["half"] == "p")
    seconds = hour * HOUR_S + minute * 60 + second
    offset_s = int(match["hours"] or 0) * HOUR_S + int(match["minutes"] or 0) * 60
    if minute > 59 or second > 60 or seconds > DAY_S or offset_s > 14 * HOUR_S:
        return None
    offset = (-offset_s if match["sign"] == "-" else offset_s) if match["sign"] or match["utc"] else None
    mark = match["mark"] or match["pass"] or ""
    return Clock(seconds, offset, "", mark) if mark in _PASS_MARKS else Clock(seconds, offset, mark.upper())


def parse_count(text: str) -> tuple[int, str] | None:
    """A tidied hour or period number, and its mark."""
    if re.fullmatch(r"\d(\.\d+)?e\+?0*[0-2]", text):
        text = f"{float(text):g}"
    match = _NUMBER.fullmatch(text)
    return (int(match[1]), match[2] or "") if match else None


def parse_interval(text: str) -> tuple[Clock, Clock] | None:
    for dash in _DASH.finditer(text):
        before, after = text[: dash.start()], text[dash.end() :]
        if before[:1].isdigit() and after[:1].isdigit():
            start, end = parse_clock(before), parse_clock(after)
            if start and end:
                return start, end
    return None


def are_intervals(texts: Sequence[str]) -> bool:
    """Tell the interval `00:00-01:00` from the offset `00:00-05:00`, which does not move with the time."""
    pairs = [(text, pair) for text in texts if (pair := parse_interval(text))]
    if len(pairs) <= len(texts) / 2:
        return False
    if any(parse_clock(text) is None or " - " in text for text, _ in pairs):
        return True
    lengths = {(end.seconds - start.seconds) % DAY_S for _, (start, end) in pairs}
    return len(lengths) < len({end.seconds for _, (_, end) in pairs})
