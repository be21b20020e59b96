"""Numbers as people write them, and which mark is a file's decimal one."""

import re
import unicodedata
from collections.abc import Iterable

from market_engine.intake.tables.sheet import StoredNumber

POINT, COMMA = ".", ","

_SPELLINGS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+|[1-9]\d?(?:,\d\d)+{indian})(?:[{mark}]\d*)?"
        rf"|[{mark}]\d+)(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, group, indian in ((POINT, COMMA, r",\d{3}"), (COMMA, POINT, "(?!)"))
}
_SIGNS = str.maketrans({"−": "-", "–": "-", "’": "'", "\u200b": None, "\u200e": None, "\0": None})


def tidied(text: str) -> str:
    """A number's text with ASCII digits and spaces, and its sign in front."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_SIGNS)
        text = re.sub(r"\d", lambda digit: str(int(digit[0])), text)
    text = text.strip()
    if text.endswith(")") and text.startswith("("):
        return f"-{text[1:-1].strip()}"
    return f"-{text[:-1].strip()}" if text.endswith("-") and len(text) > 1 else text


def parse_number(text: str, mark: str) -> float | None:
    """The value of a cell in a file whose decimal mark is `mark`, if it is a number there."""
    if isinstance(text, StoredNumber):
        return float(text)
    text = tidied(text)
    if not _SPELLINGS[mark].fullmatch(text):
        return None
    group = COMMA if mark == POINT else POINT
    return float(text.replace(group, "").replace(" ", "").replace("'", "").replace(mark, POINT))


def is_number(text: str) -> bool:
    return parse_number(text, POINT) is not None or parse_number(text, COMMA) is not None


def is_ambiguous(text: str) -> bool:
    """Whether it is one number with a decimal point and another with a decimal comma, as `1,234` is."""
    readings = {parse_number(text, POINT), parse_number(text, COMMA)}
    return len(readings) == 2 and None not in readings


def evident_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark that most of the cells with only one reading use."""
    votes = {POINT: 0, COMMA: 0}
    for text in texts:
        if not text.isdigit() and not isinstance(text, StoredNumber):
            fitting = [mark for mark in votes if parse_number(text, mark) is not None]
            if len(fitting) == 1:
                votes[fitting[0]] += 1
                if abs(votes[POINT] - votes[COMMA]) > 100:
                    break
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def doubtful_number(texts: Iterable[str], delimiter: str) -> str | None:
    """The first cell whose value depends on the decimal mark. In comma-separated text a point is decimal."""
    doubtful = (text for text in texts if not text.isdigit() and (delimiter != "," or COMMA in tidied(text)))
    return next(filter(is_ambiguous, doubtful), None)


def both_readings(text: str) -> str:
    return " or ".join(f"{parse_number(text, mark):.12g}" for mark in (POINT, COMMA))
