"""Numbers and users' names as text that is safe to show."""

import re
import unicodedata
from collections.abc import Sequence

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


def fixed(value: float, decimals: int = 2) -> str:
    """With thousands separators, and never as minus zero."""
    return f"{value:z,.{decimals}f}"


def number(value: float, decimals: int = 2) -> str:
    """As `fixed`, without trailing zeros."""
    text = fixed(value, decimals)
    return text.rstrip("0").rstrip(".") if "." in text else text


def cents(amount_cents: int) -> str:
    whole, part = divmod(abs(amount_cents), 100)
    return f"{'-' if amount_cents < 0 else ''}{whole:,}.{part:02}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(words: Sequence[str], most: int = 6, joint: str = "and") -> str:
    """ "A, B and C", with a count in place of those past `most`."""
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1:,} more"]
    return f"{', '.join(words[:-1])} {joint} {words[-1]}" if len(words) > 1 else "".join(words)


def money(amount: float, currency: str) -> str:
    return f"{fixed(amount)} {currency}".rstrip()
