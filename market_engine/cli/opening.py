"""Opening the database that `--db` names, and the market that `--market` names."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from market_engine.cli.options import database_address
from market_engine.market.settings import Market
from market_engine.operation.exchange import Exchange, connect


def open_exchange(*, create: bool = False) -> AbstractContextManager[Exchange]:
    return connect(database_address(), create=create)


@contextmanager
def open_market(market_name: str | None) -> Iterator[tuple[Exchange, Market]]:
    with open_exchange() as exchange:
        yield exchange, exchange.market(market_name)
