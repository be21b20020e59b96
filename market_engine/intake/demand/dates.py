"""Dates in a cell, and the days that they may mean."""

import re
from datetime import date

from market_engine.market.validation.limits import FIRST_YEAR, LAST_YEAR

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
    """The orders under which most dates exist, leaving out one that gives the same days as another."""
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
