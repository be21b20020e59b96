"""How a cell writes a date, a time of day, an interval or the number of a period."""

import re
import unicodedata
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from market_engine.market.limits import FIRST_YEAR, LAST_YEAR

HOUR_S, DAY_S = 3600, 86_400
DAY_FIRST, MONTH_FIRST, YEAR_FIRST = "day-first", "month-first", "year-first"

_MONTH_STEMS = (
    "jan ene gen jän", "feb fév fev", "mar mär mrz mrt", "apr avr abr", "may mai mag mei maj", "jun juin giu",
    "jul juil lug", "aug aoû aou ago", "sep set", "oct okt ott out", "nov", "dec dez déc dic des",
)  # fmt: skip
_MONTHS = {stem: number for number, stems in enumerate(_MONTH_STEMS, 1) for stem in stems.split()}
_MONTH = rf"(?:{'|'.join(_MONTHS)})[^\W\d_]{{0,7}}\.?"
_YEAR = r"(?:\d{4}|\d\d(?![\d:]))"
DATE = re.compile(
    r"(?<![\d:.])(?:"
    r"\d{4}([-/.]) ?\d\d?\1 ?\d\d?(?!\d)"
    rf"|\d\d?([-/.]) ?\d\d?\2 ?{_YEAR}"
    r"|\d{4} ?[年년] ?\d\d? ?[月월] ?\d\d? ?[日일]"
    r"|(?:19|20)\d\d(?:0[1-9]|1[0-2])[0-3]\d(?=$|[T _]|(?:\d\d){1,3}Z?$)"
    rf"|\d{{4}}[-/ ]{_MONTH}[-/ ]\d\d?(?!\d)"
    rf"|\d\d?(?:st|nd|rd|th)?[-/. ]{{0,2}}{_MONTH}[-/, ]{{0,2}}{_YEAR}"
    rf"|{_MONTH}[-/ ]\d\d?(?:st|nd|rd|th)?[-/, ]{{1,2}}\d{{4}})",
    re.IGNORECASE,
)
_WEEKDAY = re.compile(
    r"\W*(?:(?:mon|tue|wed|thu|fri|sat|sun|lun|mar|mer|jeu|ven|sam|dim|die|mit|don|fre|son)[a-z]*"
    r"|mo|di|mi|do|fr|sa|so)?\W*",
    re.IGNORECASE,
)
_CLOCK_FIRST = re.compile(r"\s*\d\d?:\d\d[^/]*")
_EPOCH = date(1970, 1, 1).toordinal()


def split_date(cell: str) -> tuple[str, str] | None:
    """The date in a cell, and the rest of it. A sentence that merely mentions a date has none."""
    if not (match := DATE.search(cell, 0, 100)):
        return None
    start, end = match.span()
    if not start or _WEEKDAY.fullmatch(cell, 0, start):
        return match[0], cell[end:]
    return (match[0], cell[:start] + cell[end:]) if _CLOCK_FIRST.fullmatch(cell, 0, start) else None


def day_number(text: str, order: str) -> int | None:
    """Days since 1970. `order` matters only where the text itself leaves it open."""
    numbers = re.findall(r"\d+", text)
    if len(numbers) == 1:
        year, month, day = text[:4], text[4:6], text[6:]
    elif len(numbers) == 2:
        year, day = numbers if len(numbers[0]) == 4 else reversed(numbers)
        month = str(next((number for stem, number in _MONTHS.items() if stem in text.casefold()), 0))
    elif len(numbers[0]) == 4 or order == YEAR_FIRST:
        year, month, day = numbers
    else:
        day, month, year = numbers if order == DAY_FIRST else (numbers[1], numbers[0], numbers[2])
    full_year = int(year) + (0 if len(year) > 2 else 2000 if int(year) < 70 else 1900)
    try:
        found = date(full_year, int(month), int(day))
    except ValueError:
        return None
    return found.toordinal() - _EPOCH if FIRST_YEAR <= full_year <= LAST_YEAR else None


def day_text(number: int) -> str:
    return date.fromordinal(int(number) + _EPOCH).isoformat()


def possible_orders(texts: list[str], label: str) -> list[str]:
    """The orders of day, month and year that fit most dates. Orders that give the same days count once."""
    days = {order: [day_number(text, order) for text in texts] for order in (DAY_FIRST, MONTH_FIRST)}
    if days[DAY_FIRST] == days[MONTH_FIRST]:
        return [DAY_FIRST]
    fewest = min(found.count(None) for found in days.values())
    orders = [order for order, found in days.items() if found.count(None) == fewest]
    if all(re.fullmatch(r"\d\d\D\d\d\D\d\d", text) for text in texts):
        year_first = [day_number(text, YEAR_FIRST) for text in texts]
        if None not in year_first and all(_span(year_first) < _span(days[order]) for order in orders):
            return [YEAR_FIRST]
    if len(orders) > 1 and (stated := re.search(r"(?i)(dd|tt|jj)\W?mm|mm\W?dd", label)):
        return [DAY_FIRST if stated[1] else MONTH_FIRST]
    # Nobody writes the month first between points.
    return orders[:1] if all("." in text for text in texts) else orders


def _span(days: list[int | None]) -> int:
    known = [day for day in days if day is not None]
    return max(known, default=0) - min(known, default=0)


_CLOCK = re.compile(
    r"(?:(?P<hour>\d\d?)(?P<pass>[ab](?=:))? ?[:.h時] ?(?P<minute>\d\d)分?"
    r"(?:[:.](?P<second>\d\d(?:[.,]\d+)?))?"
    r"|(?P<digits>\d\d\d\d(?:\d\d)?)|(?P<whole>\d\d?) ?[h時시]?)"
    r" ?(?:uhr|h(?:rs)?\b)? ?(?:(?P<half>[ap])\.? ?m\b\.?)?"
    r" ?\(?(?:(?P<utc>z|utc|gmt)? ?(?:(?P<sign>[+-])(?P<hours>\d\d?)(?::?(?P<minutes>\d\d))?)?)\)?"
    r" ?\(?(?P<mark>[a-z]{1,5}|\*)?\)?(?(sign)(?:\[[\w/+-]+\])?|(?(utc)(?:\[utc\])?))"
)
_NUMBER = re.compile(
    r"(?:he|hb|hr|hour(?: ?ending)?|h|sp|p|q|period)?[ _]?(\d{1,4})(?:\.0+)? ?(?:[時시h]|([abx*]))?"
)
_DASH = re.compile(r" ?(?:[-–—~〜/]|\bto\b|\bbis\b) ?")
_PASS_MARKS = {"", "a", "b", "x", "*", "dst"}


class Clock(NamedTuple):
    """A time of day in seconds. `zone` is an abbreviation, and `mark` tells repeated hours apart."""

    seconds: int
    offset_s: int | None = None
    zone: str = ""
    mark: str = ""


def tidy_clock(text: str) -> str:
    text = " ".join(unicodedata.normalize("NFKC", text[:100]).casefold().replace("−", "-").split())
    return re.sub(r"^(?:\(.\)|[ ,_:;]|- ?|t(?=\d)|at )+", "", text).rstrip(" ,")


def parse_clock(text: str) -> Clock | None:
    """Parse a time of day, as `tidy_clock` gives it. Empty text is midnight."""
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
    return Clock(seconds, offset, "", mark) if mark in _PASS_MARKS else Clock(seconds, offset, mark)


def parse_count(text: str) -> tuple[int, str] | None:
    """Parse an hour's or a period's number, and any mark of a repeated hour, as in `2b`."""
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
