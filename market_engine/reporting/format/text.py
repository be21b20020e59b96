"""Users' text made safe for a terminal, and measured and cut in its columns."""

import re
import unicodedata

# Control codes, line separators, lone surrogates, and the marks that reorder text.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str, keep: str = "") -> str:
    """Spell out, as in `\\x1b`, each character that a terminal would obey rather than show."""
    return _UNPRINTABLE.sub(lambda found: found[0] if found[0] in keep else ascii(found[0])[1:-1], text)


def width(text: str) -> int:
    """How many columns of a terminal the text fills."""
    if text.isascii():
        return len(text)
    wide = sum(unicodedata.east_asian_width(character) in "WF" for character in text)
    return len(text) + wide - sum(bool(unicodedata.combining(character)) for character in text)


def shortened(text: str, columns: int) -> str:
    """Cut from the middle, since names in a fleet tend to differ at their ends."""
    if width(text) <= columns:
        return text
    kept = columns - 1
    while width(short := text[: (kept + 1) // 2] + "…" + text[len(text) - kept // 2 :]) > columns:
        kept -= 1
    return short
