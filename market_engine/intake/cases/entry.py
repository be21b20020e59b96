"""Typed access to a case's JSON, which reports the keys that were never read."""

import math
from collections.abc import Iterator
from typing import Any

from market_engine.intake.problems import FilePath, Problems, did_you_mean, listed
from market_engine.market.errors import InputError
from market_engine.market.remedies import Option
from market_engine.market.series import PerPeriod, collapsed
from market_engine.market.values import figure, shown

REQUIRED: Any = object()


class Reading(Problems):
    """One reading of a case: its problems, its notices, and what it holds that the engine does not model."""

    def __init__(self, path: FilePath) -> None:
        super().__init__(path)
        self._notices: dict[str, list[str]] = {}
        self._unsupported: dict[tuple[str, str], list[str]] = {}

    def notice(self, text: str, at: str = "") -> None:
        self._notices.setdefault(text, []).append(at)

    def unsupported(self, what: str, at: str = "", remedy: str = "") -> None:
        self._unsupported.setdefault((what, remedy), []).append(at)

    def finish(self, ignore_unsupported: bool) -> list[str]:
        """Raise the problems, with what is not modelled first since it may cause others; or give notices."""
        if self._unsupported and not ignore_unsupported:
            causes = Problems(self.file)
            for (what, remedy), places in self._unsupported.items():
                cause = f"the engine does not model {_placed(what, places)}"
                causes.add(f"{cause}; {remedy}" if remedy else cause)
            causes.add(f"to go on without what is not modelled, use {Option('ignore_unsupported')}")
            raise InputError(*causes.messages, *sorted(self.messages, key=self._row_of))
        self.raise_any()
        notices = [f"left out {_placed(what, places)}" for (what, _), places in self._unsupported.items()]
        notices += (_placed(text, places) for text, places in self._notices.items())
        return [f"{self.file}: {notice}" for notice in notices]


def _placed(text: str, places: list[str]) -> str:
    return f"{text} ({listed(places, 3)})" if any(places) else text


class Entry:
    """One JSON object. An invalid value is reported and replaced by a harmless one, so reading goes on."""

    def __init__(
        self, values: dict[str, Any], at: str, reading: Reading, parent: "Entry | None" = None
    ) -> None:
        self.values, self.at, self.reading, self._parent = values, at, reading, parent
        self.sound = True
        self._known: set[str] = set()

    def problem(self, cause: str) -> None:
        self.reading.add(cause, self.at)
        self.sound = False
        if self._parent:
            self._parent.sound = False

    def take(self, key: str, default: Any = REQUIRED) -> Any:
        self._known.add(key)
        value = self.values.get(key)
        if value is not None:
            return value
        if default is REQUIRED:
            self.problem(f"{key!r} is missing")
            return None
        return default

    def number(self, key: str, default: Any = REQUIRED) -> float:
        value = self.take(key, default)
        return value if value is default else self.as_number(key, value)

    def as_number(self, key: str, value: Any) -> float:
        if type(value) is float and value == value:
            return value
        if value is not None:
            self.problem(f"{key!r} must be a number, not {shown(value)}")
        return 0.0

    def count(self, key: str, most: int, default: Any = REQUIRED) -> int:
        """A whole number that the rest depends on, so reading stops if it is invalid."""
        value = self.number(key, default)
        if self.sound and not (1 <= value <= most and value == math.floor(value)):
            self.problem(f"{key!r} is {figure(value)}, but must be a whole number from 1 to {most:,}")
        if not self.sound:
            self.reading.raise_any()
        return int(value)

    def series(self, key: str, periods: int, default: Any = REQUIRED) -> PerPeriod:
        value = self.take(key, default)
        return value if value is default else self.as_series(key, value, periods)

    def as_series(self, key: str, value: Any, periods: int) -> PerPeriod:
        """One number, or one for each period. A constant series becomes one number."""
        if not isinstance(value, list):
            return self.as_number(key, value)
        if len(value) != periods:
            self.problem(f"{key!r} has {len(value):,} values for {periods} periods")
            return 0.0
        for period, number in enumerate(value, 1):
            if type(number) is not float or number != number:
                self.problem(f"{key!r} in period {period} must be a number, not {shown(number)}")
                return 0.0
        return collapsed(value)

    def flag(self, key: str, default: Any = REQUIRED) -> bool:
        value = self.take(key, default)
        if value not in (True, False, None):
            self.problem(f"{key!r} must be true or false (or 1 or 0), not {shown(value)}")
        return bool(value)

    def flags(self, key: str, periods: int, default: bool | None) -> Any:
        """One flag, or a tuple with one for each period. A null takes the default."""
        value = self.take(key, default)
        flags = value if isinstance(value, list) else [value] * periods
        if len(flags) != periods or any(flag not in (True, False, None) for flag in flags):
            self.problem(f"{key!r} must be true or false, or a list of {periods} such, not {shown(value)}")
            return default
        return collapsed([default if flag is None else bool(flag) for flag in flags])

    def text(self, key: str, default: Any = REQUIRED) -> str:
        value = self.take(key, default)
        if isinstance(value, str):
            return value
        if value is not None:
            self.problem(f"{key!r} must be text, not {shown(value)}")
        return ""

    def items(self, key: str, most: int, default: Any = REQUIRED) -> list[Any]:
        value = self.take(key, default)
        if isinstance(value, list) and len(value) <= most and None not in value:
            return value
        if isinstance(value, list) and len(value) > most:
            self.problem(f"{key!r} has {len(value):,} items; the limit is {most:,}")
        elif value is not None:
            self.problem(f"{key!r} must be a list with no gaps, not {shown(value)}")
        return []

    def child(self, values: Any, label: str) -> "Entry":
        at = f"{self.at}, {label}" if self.at else label
        if isinstance(values, dict):
            return Entry(values, at, self.reading, self if self.at else None)
        self.problem(f"{label} must be an object, not {shown(values)}")
        stand_in = Entry({}, at, _Silent(self.reading.file))
        stand_in.sound = False
        return stand_in

    def members(
        self, key: str, noun: str, most: int, default: Any = REQUIRED
    ) -> Iterator[tuple[str, "Entry"]]:
        """The named objects of a section."""
        section = self.take(key, default) or {}
        if not isinstance(section, dict):
            self.problem(f"{key!r} must be an object with one entry for each {noun}, not {shown(section)}")
            return
        if len(section) > most:
            self.reading.refuse(f"{key!r} has {len(section):,} entries; the limit is {most:,}")
        for name, values in section.items():
            member = self.child(values, f"{noun} {shown(name)}")
            yield name, member
            member.close()

    def close(self, *remarks: str) -> None:
        """Report the keys that were never read, except `remarks`, which say nothing about the market."""
        if self._known.issuperset(self.values):
            return
        for key, value in self.values.items():
            if key not in self._known and key not in remarks and value not in (None, [], {}):
                hint = did_you_mean(key, sorted(self._known - self.values.keys()))
                self.reading.unsupported(f"the key {shown(key)}{hint}", self.at)


class _Silent(Reading):
    """Discards problems, for the stand-in of an object whose absence has been reported."""

    def add(self, cause: str, at: str = "") -> None:
        """Nothing more to say."""
