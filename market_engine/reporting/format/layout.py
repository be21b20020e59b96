"""Tables and paragraphs for a terminal."""

import re
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, time
from decimal import Decimal

from market_engine.market.words import number
from market_engine.reporting.format.text import printable, shortened, width

PAGE_WIDTH = 80
MOST_PERIODS = 50
_NARROWEST_TEXT = 12
_FIGURE = re.compile(r"[-+]?[\d,]+(\.\d+)?(e[-+]\d+)?%?|-|")


def table(
    headers: Sequence[str], rows: Iterable[Sequence[object]], page_width: int | None = PAGE_WIDTH
) -> list[str]:
    """A table's lines. Figures are right-aligned, long text is cut, and a header may have several lines."""
    body = [[printable(cell_text(value)) for value in row] for row in rows]
    titles = [[printable(line) for line in header.split("\n")] for header in headers]
    depth = max(map(len, titles), default=0)
    head = list(zip(*([""] * (depth - len(title)) + title for title in titles), strict=True))
    figures = [all(_FIGURE.fullmatch(row[i]) for row in body) for i in range(len(headers))]
    widths = [max(width(row[i]) for row in (*head, *body)) for i in range(len(headers))]
    text_columns = [i for i, figure in enumerate(figures) if not figure]
    widths, gap = _fitted(widths, text_columns, page_width) if page_width else (widths, "  ")
    rule = ["-" * columns for columns in widths]
    return [gap.join(map(_padded, row, widths, figures)).rstrip() for row in (*head, rule, *body)]


def table_of_columns(columns: Mapping[str, Sequence[object]]) -> list[str]:
    """A table from its columns by header, less those that hold nothing."""
    filled = {header: cells for header, cells in columns.items() if any(map(cell_text, cells))}
    return table(list(filled), zip(*filled.values(), strict=True)) if filled else []


def paragraph(text: str, bullet: str = "") -> list[str]:
    """Wrapped to the page, with `bullet` hanging to its left."""
    # textwrap counts characters, so each wide one is given a filler for its second column.
    filled = "".join(character.ljust(width(character), "\0") for character in printable(text))
    # A break may part a character from its filler, which costs one more column.
    room = PAGE_WIDTH - width(bullet) - ("\0" in filled)
    lines = textwrap.wrap(filled, max(_NARROWEST_TEXT, room), break_on_hyphens=False)
    return [(" " * width(bullet) if i else bullet) + line.replace("\0", "") for i, line in enumerate(lines)]


def facts(pairs: Sequence[tuple[str, str]]) -> list[str]:
    """Labels, each with its text beside it."""
    label_width = max((width(label) for label, _ in pairs), default=0)
    labels = [_padded(printable(label), label_width, False) + "  " for label, _ in pairs]
    return [line for label, (_, text) in zip(labels, pairs, strict=True) for line in paragraph(text, label)]


def spaced(*blocks: Sequence[str]) -> list[str]:
    """The blocks that have lines, with a blank line between them."""
    return [line for block in blocks if block for line in ("", *block)][1:]


def cut_note(shown: int, total: int, noun: str = "", which: str = "largest") -> list[str]:
    """The line under a table that shows only some of its rows."""
    count = f"{total:,} {noun}".strip()
    return [f"The {which} {shown} of {count}; --all lists every one."] if shown < total else []


def periods_per_row(periods: int, period_minutes: int, everything: bool) -> int:
    """One, or an hour's worth where a row for each period would be too many."""
    return 1 if everything or periods <= MOST_PERIODS else max(1, 60 // period_minutes)


def mean_note(size: int, noun: str = "periods") -> list[str]:
    """The line under a table whose rows are each the mean of several periods."""
    return [f"Each row is the mean of {size} {noun}; --all lists every one."] if size > 1 else []


def cell_text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float | Decimal):
        size = abs(float(value))
        return f"{float(value):.4g}" if 0 < size < 0.1 else number(float(value), 4).replace(",", "")
    return value.isoformat() if isinstance(value, date | time) else str(value)


def _fitted(widths: list[int], text_columns: list[int], page_width: int) -> tuple[list[int], str]:
    """Column widths and the gap that fit the page. A table that could never fit is left whole."""
    spare = sum(max(0, widths[i] - _NARROWEST_TEXT) for i in text_columns)
    for gap in ("  ", " "):
        if (excess := sum(widths) + len(gap) * (len(widths) - 1) - page_width) <= spare:
            for _ in range(excess):
                widths[max(text_columns, key=widths.__getitem__)] -= 1
            return widths, gap
    return widths, "  "


def _padded(text: str, columns: int, to_right: bool) -> str:
    text = shortened(text, columns)
    padding = " " * (columns - width(text))
    return padding + text if to_right else text + padding
