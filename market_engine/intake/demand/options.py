"""What a user may say about a load file, and what comes of reading it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from market_engine.intake.demand.units import UNITS, unit_named
from market_engine.intake.zones import find_zone
from market_engine.market.demand import DemandRecord
from market_engine.market.errors import InputError
from market_engine.market.validation.values import POSITIVE, number_problem, shown

_CHOICES = {"stamps": ("start", "end"), "dates": ("day-first", "month-first"), "decimal": ("point", "comma")}


@dataclass(frozen=True)
class DemandOptions:
    """Whatever is left at `None` is worked out from the file. `where` holds `NAME=VALUE` texts, or pairs."""

    column: str | None = None
    where: Sequence[str | tuple[str, str]] = ()
    unit: str | None = None
    scale: float = 1.0
    timezone: str | None = None
    stamps: str | None = None
    dates: str | None = None
    decimal: str | None = None
    sheet: str | None = None

    @property
    def filters(self) -> list[tuple[str, str]]:
        return [item.partition("=")[::2] if isinstance(item, str) else item for item in self.where]

    def problems(self) -> Iterator[str]:
        for option, choices in _CHOICES.items():
            if getattr(self, option) not in (None, *choices):
                yield f"--{option} must be {' or '.join(choices)}, not {shown(getattr(self, option))}"
        if self.unit is not None and not unit_named(self.unit):
            yield f"--unit must be one of {', '.join(UNITS)}, not {shown(self.unit)}"
        if problem := number_problem(self.scale, POSITIVE):
            yield f"--scale {problem}"
        for item in self.where:
            if isinstance(item, str) and "=" not in item:
                yield f"--where must be NAME=VALUE, not {shown(item)}"
        if self.timezone is not None:
            try:
                find_zone(self.timezone)
            except InputError as error:
                yield f"--timezone {error}"


@dataclass(frozen=True)
class DemandImport:
    """A record for each market period that the file covers whole, in order, and how the file was read."""

    records: Sequence[DemandRecord]
    understood: dict[str, str]
    warnings: list[str]
