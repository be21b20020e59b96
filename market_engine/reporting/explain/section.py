"""An explanation's parts, and their forms for people and for programs."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from market_engine.market.words import fixed
from market_engine.reporting.day.day_context import DayContext
from market_engine.reporting.format.layout import MOST_PERIODS, paragraph, table_of_columns
from market_engine.reporting.format.text import width

COLUMNS = ("section", "part", "row", "field", "value")


class ExplanationColumn(NamedTuple):
    """A table's column. `key` names it in JSON and CSV; with no `header` the terminal leaves it out."""

    key: str
    header: str | None
    values: Sequence[Any]
    as_text: Callable[[Any], str] = str

    def text(self, row: int) -> str:
        return "" if self.values[row] is None else self.as_text(self.values[row])


class ExplanationTable(NamedTuple):
    """A table. If `shown` is given, the terminal prints only those rows."""

    key: str
    columns: Sequence[ExplanationColumn]
    shown: Sequence[int] | None = None

    def records(self) -> list[dict[str, Any]]:
        keys = [column.key for column in self.columns]
        rows = zip(*(column.values for column in self.columns), strict=True)
        return [dict(zip(keys, row, strict=True)) for row in rows]

    def lines(self) -> list[str]:
        rows = range(len(self.columns[0].values)) if self.shown is None else self.shown
        return table_of_columns(
            {c.header: list(map(c.text, rows)) for c in self.columns if c.header is not None}
        )


Part: TypeAlias = str | ExplanationTable
"""A paragraph or a table. An empty paragraph is left out."""


def period_table(
    context: DayContext, prices: Sequence[float], columns: Sequence[ExplanationColumn], everything: bool
) -> list[Part]:
    """A row for each period. On a long day a terminal gets only those in which one of `columns` changes."""
    periods = range(len(prices))
    leading = (
        ExplanationColumn("period", "Period", [t + 1 for t in periods]),
        ExplanationColumn("time", "Time", list(map(context.clock_time, periods))),
        ExplanationColumn("price_per_mwh", f"Price\n{context.price_unit}", prices, fixed),
    )
    states = [[column.text(t) for column in columns if column.header] for t in periods]
    changes = [t for t in periods if t == 0 or states[t] != states[t - 1]]
    if everything or len(periods) <= MOST_PERIODS or len(changes) == len(periods):
        return [ExplanationTable("periods", (*leading, *columns))]
    remark = "Periods in which nothing changes but the price are left out; --all lists every one."
    return [ExplanationTable("periods", (*leading, *columns), changes), remark]


@dataclass(frozen=True)
class ExplanationSection:
    """A titled run of paragraphs and tables. `facts` holds the paragraphs' main figures, for programs."""

    title: str
    parts: Sequence[Part]
    facts: dict[str, Any] = field(default_factory=dict)

    def lines(self) -> list[str]:
        blocks = [
            part.lines() if isinstance(part, ExplanationTable) else paragraph(part) for part in self.parts
        ]
        title = paragraph(self.title)
        return [
            *title,
            "=" * max(map(width, title)),
            *(line for block in blocks if block for line in ("", *block)),
        ]

    def to_dict(self) -> dict[str, Any]:
        text = [part for part in self.parts if isinstance(part, str) and part]
        tables = {part.key: part.records() for part in self.parts if isinstance(part, ExplanationTable)}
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
