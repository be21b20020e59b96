"""An explanation's parts, and their forms for people and for programs."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from market_engine.reporting.layout import paragraph, table_of_columns
from market_engine.reporting.text import width

COLUMNS = ("section", "part", "row", "field", "value")


class Column(NamedTuple):
    """`key` names it for programs. With no `header` it is for programs alone."""

    key: str
    header: str | None
    values: Sequence[Any]
    as_text: Callable[[Any], str] = str


class Table(NamedTuple):
    """In a terminal, only the rows in `shown` appear, where that is given."""

    key: str
    columns: Sequence[Column]
    shown: Sequence[int] | None = None

    def records(self) -> list[dict[str, Any]]:
        keys = [column.key for column in self.columns]
        rows = zip(*(column.values for column in self.columns), strict=True)
        return [dict(zip(keys, row, strict=True)) for row in rows]

    def lines(self) -> list[str]:
        rows = range(len(self.columns[0].values)) if self.shown is None else self.shown
        return table_of_columns(
            {
                header: [None if values[row] is None else as_text(values[row]) for row in rows]
                for _, header, values, as_text in self.columns
                if header is not None
            }
        )


@dataclass(frozen=True)
class Section:
    """`parts` are paragraphs and tables, in order. `facts` holds the paragraphs' main figures."""

    title: str
    parts: Sequence[str | Table]
    facts: dict[str, Any] = field(default_factory=dict)

    def lines(self) -> list[str]:
        blocks = [part.lines() if isinstance(part, Table) else paragraph(part) for part in self.parts]
        title = paragraph(self.title)
        return [
            *title,
            "=" * max(map(width, title)),
            *(line for block in blocks if block for line in ("", *block)),
        ]

    def to_dict(self) -> dict[str, Any]:
        text = [part for part in self.parts if isinstance(part, str) and part]
        tables = {part.key: part.records() for part in self.parts if isinstance(part, Table)}
        return {"title": self.title, **self.facts, "text": text, **tables}

    def rows(self) -> Iterator[tuple[Any, ...]]:
        """One value to a row, under `COLUMNS`."""
        for part, content in self.to_dict().items():
            if not isinstance(content, list):
                yield self.title, part, None, None, content
                continue
            for row, item in enumerate(content, 1):
                for name, value in item.items() if isinstance(item, dict) else [(None, item)]:
                    yield self.title, part, row, name, value
