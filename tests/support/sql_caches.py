"""Work that one command does once, but that hundreds of commands in one process would each repeat."""

from pathlib import Path

import pytest
from sqlalchemy import Engine, event, inspect
from sqlalchemy.util import LRUCache

from market_engine.store.db import migrate

_TESTS = Path(__file__).parents[1]
_OF_MIGRATIONS = (_TESTS / "store", _TESTS / "cli" / "test_db.py")
_run_migrations = migrate.run_migrations
_recorded = {}


class _CompiledStatements(LRUCache):
    """One cache for all engines. SQLAlchemy's key begins with the engine's own dialect object."""

    def get(self, key, default=None):
        return super().get((key[0].name, *key[1:]), default)

    def __setitem__(self, key, value):
        super().__setitem__((key[0].name, *key[1:]), value)


_compiled = _CompiledStatements(3000)


@event.listens_for(Engine, "engine_connect")
def _share_compiled_statements(connection):
    connection.execution_options(compiled_cache=_compiled)


def _replay_migrations(connection, revision):
    """Alembic sets up the first empty database of each kind. Later ones get the statements that it sent."""
    key = connection.dialect.name, revision
    if inspect(connection).get_table_names():
        _run_migrations(connection, revision)
    elif key in _recorded:
        cursor = connection.connection.cursor()
        for statement, parameters in _recorded[key]:
            cursor.execute(statement, parameters)
    else:
        sent = []

        @event.listens_for(connection, "after_cursor_execute")
        def record(connection, cursor, statement, parameters, context, executemany):
            if not statement.lstrip().startswith("SELECT"):
                sent.append((statement, parameters))

        _run_migrations(connection, revision)
        _recorded[key] = list(sent)


@pytest.fixture(scope="module", autouse=True)
def replayed_migrations(request):
    with pytest.MonkeyPatch.context() as patch:
        if not any(map(request.path.is_relative_to, _OF_MIGRATIONS)):
            patch.setattr(migrate, "run_migrations", _replay_migrations)
        yield
