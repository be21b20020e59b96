"""What a page is made of. The templates know these shapes, and nothing of markets."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

# Okabe and Ito's colours, which people with any common colour blindness can tell apart.
BLUE, ORANGE, GREEN, PINK = "#0072b2", "#e69f00", "#009e73", "#cc79a7"
SKY, VERMILION, YELLOW, GREY = "#56b4e9", "#d55e00", "#f0e442", "#999999"
INK = "#1b2430"


class Tick(NamedTuple):
    """`share` runs from 0 at the left, or the bottom, to 1."""

    share: float
    label: str


class Mark(NamedTuple):
    """`style` is "area", "band", "solid", "dashed", "dotted" or "dash-dot"; `path` fills a 1,000 square."""

    label: str
    colour: str
    style: str
    path: str


@dataclass(frozen=True)
class Plot:
    """With `rows`, the vertical axis is a list of names, each with a line's height."""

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
    """The first `text_columns` hold names, and the others figures. `bars` are shares, drawn in each row."""

    shape: ClassVar[str] = "table"

    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    caption: str = ""
    text_columns: int = 1
    bars: Sequence[float] = ()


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
