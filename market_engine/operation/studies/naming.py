"""Which stored backtest a request is for: the one to go on with, or a new one."""

from collections.abc import Mapping, Sequence
from itertools import count

from market_engine.market.backtests import Backtest, BacktestTerms
from market_engine.market.errors import InputError
from market_engine.market.remedies import Option
from market_engine.market.settings import Market
from market_engine.market.words import counted
from market_engine.store.db.database import Database
from market_engine.store.studies import backtests


def open_backtest(
    database: Database, name: str | None, wanted: Mapping[Market, BacktestTerms], replace: bool = False
) -> list[Backtest]:
    """With no name, an earlier backtest on the same terms is taken up again."""
    with database.writing() as connection:
        backtests.lock_names(connection)
        stored = backtests.list_backtests(connection)
        name = name or _name_for(wanted, stored)
        parts = stored.get(name, [])
        if parts and not replace:
            if not _asks_the_same(parts, wanted):
                raise InputError(
                    f"The backtest {name} was run on other terms ({_described(parts)}). Give another"
                    f" {Option('name')}, or {Option('replace')} to discard it, or just {Option('name')} to"
                    " go on with it."
                )
            return parts
        for part in parts:
            backtests.delete_backtest(connection, part)
        return [backtests.add_backtest(connection, name, market, terms) for market, terms in wanted.items()]


def find_backtest(database: Database, name: str) -> list[Backtest]:
    """The stored backtest of that name, as one part for each of its markets."""
    with database.reading() as connection:
        return backtests.pick_backtest(connection, name)


def discard_backtest(database: Database, name: str) -> None:
    with database.writing() as connection:
        backtests.lock_names(connection)
        for part in backtests.pick_backtest(connection, name):
            backtests.delete_backtest(connection, part)


def _name_for(wanted: Mapping[Market, BacktestTerms], stored: Mapping[str, Sequence[Backtest]]) -> str:
    """Only names of this form are taken up, so that one which a user chose is never changed unasked."""
    market, terms = next(iter(wanted.items()))
    stem = f"{market.name if len(wanted) == 1 else 'markets'}-{terms.first}-to-{terms.last}"
    for name, parts in stored.items():
        if name.startswith(stem) and _asks_the_same(parts, wanted):
            return name
    return next(name for n in count(1) if (name := stem if n == 1 else f"{stem}-{n}") not in stored)


def _asks_the_same(parts: Sequence[Backtest], wanted: Mapping[Market, BacktestTerms]) -> bool:
    return {part.market.id: part.terms for part in parts} == {m.id: terms for m, terms in wanted.items()}


def _described(parts: Sequence[Backtest]) -> str:
    given = {name: value for name, value in vars(parts[0].terms).items() if value}
    given["rules"] = ",".join(given["rules"])
    if offers := given.pop("true_offers", None):
        given["true costs of"] = counted(len(offers), "unit")
    terms = (f"{name.replace('_', ' ')} {value}" for name, value in given.items())
    return ", ".join([*(f"market {part.market.name}" for part in parts), *terms])
