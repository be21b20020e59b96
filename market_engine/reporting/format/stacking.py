"""Tables that are too wide for a screen become a labelled block for each row, so that no figure is cut."""

import re
from html import unescape
from itertools import cycle

from markupsafe import Markup

from market_engine.reporting.format.text import width

# For each class in `page.css`: the room on its narrowest screen, and the width of a digit and of a gap.
_SCREENS_PX = {"desktop": (850, 8.9, 14), "tablet": (510, 8.9, 14), "phone": (336, 7.7, 8)}
_PROSE_CHARACTERS, _BOLD = 14, 1.15
_CELL = re.compile(r"<(t[dh])\b([^>]*)>(.*?)</\1>", re.DOTALL)


def stacking(table: str) -> Markup:
    """A filter for one rendered table, in which users' text is already escaped and no cell spans columns.

    It labels each cell with its header, and says from which screen down the table is to be stacked.
    """
    head, _, body = str(table).partition("</thead>")
    headers = [_text(cell[3]) for cell in _CELL.finditer(head)]
    widths, columns = list(map(_longest_word, headers)), cycle(range(len(headers)))

    def labelled(cell: re.Match[str]) -> str:
        column, text = next(columns), _text(cell[3])
        needed = _digits(text) * (_BOLD if "<strong" in cell[3] else 1)
        if "text" in cell[2]:  # Prose wraps, but has a least width.
            needed = max(_longest_word(text), _PROSE_CHARACTERS)
        elif "name" in cell[2]:
            needed = max(_longest_word(text), min(needed, _PROSE_CHARACTERS))
        widths[column] = max(widths[column], needed)
        label = Markup.escape(headers[column])
        return f'<{cell[1]} data-label="{label}"{cell[2]}>{cell[3].strip()}</{cell[1]}>'

    body = _CELL.sub(labelled, body)
    for screen, (room_px, digit_px, gap_px) in _SCREENS_PX.items():
        if sum(widths) * digit_px + len(widths) * gap_px > room_px:
            head = head.replace("<table", f'<table data-stacks="{screen}"', 1)
            break
    return Markup(f"{head}</thead>{body}")


def _text(html: str) -> str:
    return " ".join(unescape(re.sub("<[^>]*>", " ", html)).split())


def _digits(text: str) -> float:
    """About how many digits would be as wide."""
    return width(text) - sum(map(text.count, " .,:-")) / 2


def _longest_word(text: str) -> float:
    return max(map(_digits, text.split()), default=0)
