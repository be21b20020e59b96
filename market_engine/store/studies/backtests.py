"""Backtests by name, and what each was asked to do."""

from sqlalchemy import Connection, func, select

from market_engine.market.backtests import Backtest, BacktestTerms
from market_engine.market.errors import InputError, MarketError
from market_engine.market.nearest import require_known
from market_engine.market.remedies import Action, Option
from market_engine.market.settings import Market
from market_engine.store.db.codec import codec_of
from market_engine.store.inputs.markets import list_markets
from market_engine.store.tables import backtests as tables
from market_engine.store.tables.backtests import backtests

_NAMING_LOCK = 0x6261636B74657374


_TERMS = codec_of(BacktestTerms)


def list_backtests(connection: Connection) -> dict[str, list[Backtest]]:
    """By name, oldest first."""
    markets = {market.id: market for market in list_markets(connection)}
    found: dict[str, list[Backtest]] = {}
    for row in connection.execute(select(backtests).order_by(backtests.c.id)):
        part = Backtest(row.id, row.name, markets[row.market_id], _TERMS.loads(row.terms))
        found.setdefault(row.name, []).append(part)
    return found


def pick_backtest(connection: Connection, name: str) -> list[Backtest]:
    if not (found := list_backtests(connection)):
        run = Action("backtest", Option("from", "DAY"), Option("to", "DAY"))
        raise InputError(f"There is no backtest {name!r}. Run one with {run}.")
    require_known("backtest", name, found)
    return found[name]


def lock_names(connection: Connection) -> None:
    """Wait for others who add or delete a backtest. SQLite has one writer anyway."""
    if connection.dialect.name != "sqlite":
        connection.execute(select(func.pg_advisory_xact_lock(_NAMING_LOCK)))


def lock_backtest(connection: Connection, backtest: Backtest) -> None:
    query = select(backtests.c.id).where(backtests.c.id == backtest.id).with_for_update()
    if not connection.execute(query).first():
        raise MarketError(f"The backtest {backtest.name} was deleted or replaced while it ran.")


def add_backtest(connection: Connection, name: str, market: Market, terms: BacktestTerms) -> Backtest:
    row = {"name": name, "market_id": market.id, "terms": _TERMS.dumps(terms)}
    backtest_id = connection.execute(backtests.insert().returning(backtests.c.id), row).scalar_one()
    return Backtest(backtest_id, name, market, terms)


def delete_backtest(connection: Connection, backtest: Backtest) -> None:
    lock_backtest(connection, backtest)
    for table in (*tables.TABLES_OF_A_DAY, tables.replayed_closings):
        connection.execute(table.delete().where(table.c.backtest_id == backtest.id))
    connection.execute(backtests.delete().where(backtests.c.id == backtest.id))
