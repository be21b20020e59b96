"""One table, whatever file it came from."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from itertools import islice
from typing import TypeAlias

from market_engine.intake.limits import MOST_TITLE_ROWS

Row: TypeAlias = tuple[int, list[str]]
"""A row's number as an editor shows it, and its cells."""


class StoredNumber(str):
    """A workbook's numeric cell. Its point is a decimal point, whatever the text cells use."""


@dataclass(frozen=True)
class Sheet:
    """A table. Each call of `rows` starts from the top, skips empty rows and leaves cells unstripped."""

    rows: Callable[[], Iterator[Row]]
    name: str = ""
    delimiter: str = ""
    epoch: datetime = datetime(1899, 12, 30)
    """The day that has the serial number 0. Some workbooks count from 1904."""

    def top(self, count: int = MOST_TITLE_ROWS) -> list[Row]:
        """The first rows, where titles and the header are."""
        return list(islice(self.rows(), count))


def fullest(rows: Iterable[Row]) -> list[str]:
    """The filled cells of the first row that has most, which is likely to be the header."""
    return max(([cell for cell in cells if cell.strip()] for _, cells in rows), key=len, default=[])


@lru_cache(maxsize=1024)
def folded(label: str) -> str:
    """A label without what people vary freely: letter case, width, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", label).casefold())
