import shutil

import pytest

from market_engine.operation.exchange import Exchange
from market_engine.store.db.database import open_database
from tests.support.clock import MovedClock
from tests.support.web import NOW, full_market, serving


@pytest.fixture(scope="session")
def full(tmp_path_factory):
    """The path of a database that holds `full_market`, and its tokens. Tests change only copies of it."""
    folder = tmp_path_factory.mktemp("full")
    return folder / "market.db", full_market(str(folder / "market.db"), folder)


@pytest.fixture
def tokens(full):
    return full[1]


@pytest.fixture
def full_exchange(full, tmp_path):
    with open_database(str(shutil.copy(full[0], tmp_path))) as database:
        yield Exchange(database, MovedClock(NOW))


@pytest.fixture
def served(full_exchange):
    with serving(full_exchange) as running:
        yield running
