"""The parts of a page: plots, tables and sections. The templates know these, and nothing of markets."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

# Okabe and Ito's colours, which people with any common colour blindness can tell apart.
BLUE, ORANGE, GREEN, PINK = "#0072b2", "#e69f00", "#009e73", "#cc79a7"
SKY, VERMILION, YELLOW, GREY = "#56b4e9", "#d55e00", "#f0e442", "#999999"
INK = "#1b2430"


class Tick(NamedTuple):
    """A label on an axis. `share` runs from 0 at the left, or the bottom, to 1."""

    share: float
    label: str


class Mark(NamedTuple):
    """One drawn series, as an SVG `path` in a square of side 1,000.

    `style` is "area", "band", "solid", "dashed", "dotted" or "dash-dot".
    """

    label: str
    colour: str
    style: str
    path: str


@dataclass(frozen=True)
class Plot:
    """A chart. A `low` one is drawn less tall. With `rows`, its vertical axis is a list of names."""

    shape: ClassVar[str] = "plot"

    title: str
    x_title: str
    y_title: str
    x_ticks: Sequence[Tick]
    y_ticks: Sequence[Tick]
    marks: Sequence[Mark]
    caption: str = ""
    low: bool = False
    rows: bool = False


@dataclass(frozen=True)
class Table:
    """A table whose first `text_columns` hold names. `bars` are shares, drawn one in each row.

    The first `unit_rows` each begin with the name of a unit.
    """

    shape: ClassVar[str] = "table"

    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    caption: str = ""
    text_columns: int = 1
    bars: Sequence[float] = ()
    unit_rows: int = 0


@dataclass(frozen=True)
class Section:
    key: str
    title: str
    text: str
    parts: Sequence[Plot | Table]


class Headline(NamedTuple):
    label: str
    figure: str
    unit: str
