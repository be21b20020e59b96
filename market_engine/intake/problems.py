"""Collecting a file's problems, so that the user sees them all at once."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, field
from os import PathLike, fspath
from typing import NoReturn, TypeAlias

from market_engine.intake.limits import MOST_PROBLEMS
from market_engine.market.errors import InputError
from market_engine.market.values import shown

FilePath: TypeAlias = str | PathLike[str]


@dataclass(frozen=True)
class InputFile:
    """A file's path, with what its user says about how to read it. Any reader takes one as a path.

    Each of `map_columns` is "LABEL=NAME": the file's own label of a column, and the name to read it by.
    """

    name: str
    _: KW_ONLY
    encoding: str | None = None
    sheet: str | None = None
    map_columns: Sequence[str] = ()
    skip_columns: Sequence[str] = ()

    def __fspath__(self) -> str:
        return self.name

    __str__ = __fspath__


@dataclass(frozen=True)
class Upload(InputFile):
    """A file that is held in memory. Its `name` is only for messages."""

    data: bytes = field(repr=False)
    most_unpacked_bytes: int


class Problems:
    """The problems of one file. Each message starts with the file's name."""

    def __init__(self, path: FilePath) -> None:
        self.file = fspath(path)
        self.source = path if isinstance(path, InputFile) else InputFile(self.file)
        self.upload = path if isinstance(path, Upload) else None
        self.messages: list[str] = []

    def add(self, cause: str, at: str = "") -> None:
        self.messages.append(f"{self.file}, {at}: {cause}" if at else f"{self.file}: {cause}")
        if len(self.messages) >= MOST_PROBLEMS:
            raise InputError(*self.messages, f"{self.file}: stopped after {MOST_PROBLEMS:,} problems")

    def refuse(self, cause: str, at: str = "") -> NoReturn:
        """Stop at a problem that leaves nothing more to check."""
        raise self.refusal(cause, at)

    def refusal(self, cause: str, at: str = "") -> InputError:
        self.add(cause, at)
        return InputError(*self.messages)

    def raise_any(self) -> None:
        if self.messages:
            raise InputError(*sorted(self.messages, key=self._row_of))

    def _row_of(self, message: str) -> float:
        """The row that a message names, to sort by: a file is corrected from the top down."""
        row = re.match(r", (?:row|line) (\d+)", message[len(self.file) :])
        return int(row[1]) if row else math.inf


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """The end of a message that offers the nearest known name, if one is near."""
    from difflib import get_close_matches

    by_folded = {candidate.casefold(): candidate for candidate in known}
    nearest = get_close_matches(name.casefold()[:200], by_folded, n=1, cutoff=0.55)
    return f"; did you mean {by_folded[nearest[0]]!r}?" if nearest else ""


def listed(items: Iterable[object], most: int = 8, separator: str = ", ") -> str:
    texts = [str(item) for item in items]
    return separator.join(texts[:most]) + (f" and {len(texts) - most:,} more" if len(texts) > most else "")


def quoted(texts: Iterable[str], most: int = 8) -> str:
    return listed(map(shown, texts), most)
