"""A market in a database, for reading."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import partial
from os import PathLike, fspath
from typing import TYPE_CHECKING, NamedTuple

from market_engine.library.days import Settlement, settle
from market_engine.library.remedies import keywords
from market_engine.market.case import Case
from market_engine.market.errors import InputError
from market_engine.market.flags import set_aside_flags
from market_engine.market.result import Result
from market_engine.market.settings import Market, MarketSettings
from market_engine.operation.exchange import Exchange, connect
from market_engine.operation.studies.compare import day_to_compare
from market_engine.operation.studies.naming import find_backtest
from market_engine.operation.studies.stored_day import replayed_day
from market_engine.reporting.day.stored import cautions, settled_days, whole_day
from market_engine.reporting.format.frames import query_frame

if TYPE_CHECKING:
    from pandas import DataFrame


_in_keywords = partial(keywords, "db", market="name")


class LoadedDay(NamedTuple):
    case: Case
    result: Result


@dataclass(frozen=True)
class StoredMarket:
    """Each call opens the database anew, so there is nothing to close. A day is a date or its ISO text."""

    name: str
    _address: str = field(repr=False)

    def days(self) -> list[date]:
        """The settled days, oldest first."""
        with self._opened() as (exchange, market):
            return exchange.read(settled_days, market)

    def load(
        self,
        day: date | str,
        *,
        version: int | None = None,
        backtest: str | None = None,
        rule: str | None = None,
    ) -> LoadedDay:
        """A settled day as it was cleared; or that of a `backtest`, by default under its first rule."""
        if backtest is None and rule is None:
            return self._settled(day, version)[1]
        if backtest is None or version is not None:
            raise InputError("A backtest's day has a rule, and a settled day a version.")
        with self._opened() as (exchange, market):
            parts = [one for one in find_backtest(exchange.database, backtest) if one.market.id == market.id]
            if not parts:
                raise InputError(f"The backtest {backtest} is not of market {self.name}.")
            replayed = exchange.read(replayed_day, parts[0], _as_date(day), rule)
        return LoadedDay(replayed.case, replayed.result)

    def settlement(self, day: date | str, *, version: int | None = None) -> Settlement:
        """A settled day's day-ahead posting, under the settings that it was cleared with."""
        settings, loaded = self._settled(day, version)
        return settle(*loaded, uplift=settings.uplift, congestion_rent=settings.congestion_rent)

    def case(self, day: date | str) -> Case:
        """A settled day as it was cleared, and any other as its inputs now stand."""
        with self._opened() as (exchange, market):
            found, _ = exchange.read(day_to_compare, market, _as_date(day))
        _warn((flag.message for flag in set_aside_flags(found.set_aside)), stacklevel=3)
        return found.case

    def sql(self, query: str) -> "DataFrame":
        """One `SELECT` on the views, which hold every market of the database. Needs the extra `pandas`."""
        with _in_keywords(), connect(self._address) as exchange, exchange.sql(query) as (columns, rows):
            return query_frame(columns, list(rows))

    def _settled(self, day: date | str, version: int | None) -> tuple[MarketSettings, LoadedDay]:
        with self._opened() as (exchange, market):
            stored, case, result = exchange.read(whole_day, market, _as_date(day), version)
        _warn(cautions(stored), stacklevel=4)
        return stored.settings, LoadedDay(case, result)

    @contextmanager
    def _opened(self) -> Iterator[tuple[Exchange, Market]]:
        with _in_keywords(), connect(self._address) as exchange:
            yield exchange, exchange.market(self.name)


def open_market(db: str | PathLike[str], name: str | None = None) -> StoredMarket:
    """The market of that name, or the only one. `db` is a SQLite file or a Postgres address."""
    with _in_keywords(), connect(fspath(db)) as exchange:
        return StoredMarket(exchange.market(name).name, fspath(db))


def _warn(messages: Iterable[str], stacklevel: int) -> None:
    with _in_keywords() as worded:
        for message in messages:
            warnings.warn(worded(message), stacklevel=stacklevel)


def _as_date(day: date | str) -> date:
    if isinstance(day, date):
        return day.date() if isinstance(day, datetime) else day
    with suppress(TypeError, ValueError):
        return date.fromisoformat(day)
    raise InputError(f"{day!r} is not a day. Give a date, or text like 2012-08-30.")
