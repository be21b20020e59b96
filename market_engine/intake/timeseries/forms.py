"""The kinds of time series, what a user may say about a file, and what comes of reading it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta, tzinfo
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from market_engine.intake import words
from market_engine.intake.problems import Problems
from market_engine.intake.units import UNITS
from market_engine.intake.zones import find_zone
from market_engine.market.demand import DemandRecord
from market_engine.market.errors import InputError
from market_engine.market.remedies import Option
from market_engine.market.values import POSITIVE, number_problem, shown

Ints: TypeAlias = NDArray[Any]
Floats: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_CHOICES = {
    "stamps": ("start", "end"),
    "dates": ("day-first", "month-first"),
    "decimal": ("point", "comma"),
    "values": ("interval", "cumulative"),
}


@dataclass(frozen=True)
class SeriesForm:
    """A kind of file. Rows with the same cells under `keys` make one series.

    `column` is the values' usual label, and `meaning` recognises others. With `may_run_across`, a file with
    no key has a column for each series. With `is_strict`, a gap in a series or a repeated row is refused.
    With `needs_unit`, so are values with no unit of measure. Prices must be in `currency`, if that is given.
    """

    noun: str
    column: str
    meaning: words.Meaning
    keys: tuple[str, ...]
    required: tuple[str, ...] = ()
    may_run_across: bool = False
    is_signed: bool = False
    is_price: bool = False
    is_strict: bool = False
    needs_unit: bool = False
    currency: str = ""


DEMAND = SeriesForm("demand", "demand_mw", words.LOAD, ("participant", "bus"))
METERS = SeriesForm(
    "reading",
    "mw",
    words.READING,
    ("participant", "unit", "bus"),
    ("participant",),
    is_signed=True,
    is_strict=True,
    needs_unit=True,
)
ACTUALS = replace(METERS, noun="actual", meaning=words.ACTUAL)
PRICES = SeriesForm(
    "price", "price_per_mwh", words.PRICE, ("bus",), is_signed=True, is_price=True, is_strict=True
)
FORECASTS = SeriesForm("forecast", "mw", words.FORECAST, ("unit",), ("unit",), may_run_across=True)
REQUIREMENTS = SeriesForm(
    "requirement", "mw", words.RESERVE, ("requirement",), ("requirement",), may_run_across=True
)


def meter_form(form: SeriesForm, wide: bool = False) -> SeriesForm:
    """The form for a file that need not name participants. In a `wide` one, each column is a meter."""
    if wide:
        return replace(form, keys=("unit", "participant", "bus"), required=("unit",), may_run_across=True)
    return replace(form, required=())


@dataclass(frozen=True)
class ReadOptions:
    """How the user says to read a file. `None` is inferred, and `where` holds `NAME=VALUE` filters."""

    column: str | None = None
    where: Sequence[str] = ()
    unit: str | None = None
    scale: float = 1.0
    timezone: str | None = None
    stamps: str | None = None
    dates: str | None = None
    decimal: str | None = None
    table: int | None = None
    values: str | None = None

    def problems(self) -> Iterator[str]:
        for option, choices in _CHOICES.items():
            if getattr(self, option) not in (None, *choices):
                yield f"{Option(option)} must be {' or '.join(choices)}, not {shown(getattr(self, option))}"
        if self.unit is not None and self.unit.casefold() not in UNITS:
            yield (
                f"{Option('unit')} must be a unit of power or energy, such as MW or kWh, not"
                f" {shown(self.unit)}"
            )
        if problem := number_problem(self.scale, POSITIVE):
            yield f"{Option('scale')} {problem}"
        if self.table is not None and self.table < 1:
            yield f"{Option('table')} counts from 1, so it cannot be {self.table}"
        yield from (
            f"{Option('where')} must be NAME=VALUE, not {shown(item)}"
            for item in self.where
            if "=" not in item
        )
        try:
            find_zone("+0" if self.timezone is None else self.timezone)
        except InputError as error:
            yield f"{Option('timezone')} {error}"


class Request(NamedTuple):
    """One file to read, for one market."""

    form: SeriesForm
    options: ReadOptions
    market_zone: tzinfo
    period_s: int
    problems: Problems

    @property
    def local_zone(self) -> tzinfo:
        return find_zone(self.options.timezone) if self.options.timezone else self.market_zone


class Series(NamedTuple):
    """The mean, in MW or per MWh, over each market period that is covered whole. Times are Unix time.

    `key` has "" for a name that the file does not give, and `place` is the series' first row or its column.
    `rows` holds the number of each period's first row, if the series is from a file.
    """

    key: dict[str, str]
    place: str
    starts_s: Ints
    values: Floats
    period_s: int
    rows: Ints | None = None

    def place_at(self, instant: datetime) -> str:
        """The row of the period that holds this instant."""
        index = self.starts_s.searchsorted(instant.timestamp(), "right") - 1
        return self.place if self.rows is None else f"row {self.rows[index]}"

    def records(self) -> Iterator[DemandRecord]:
        period = timedelta(seconds=self.period_s)
        for start_s, value in zip(map(int, self.starts_s), map(float, self.values), strict=True):
            starts_at = EPOCH + timedelta(seconds=start_s)
            yield DemandRecord(starts_at, starts_at + period, value)


class SeriesFile(NamedTuple):
    """A file's series. `understood` tells the user how the file was read."""

    series: list[Series]
    understood: dict[str, str]
    warnings: list[str]
