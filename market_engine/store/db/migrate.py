"""Running the migrations. Alembic is slow to load, so this is imported only when they are due."""

from alembic import command
from alembic.config import Config
from sqlalchemy import Connection

from market_engine.store.db import revisions


def run_migrations(connection: Connection, revision: str) -> None:
    """Within the caller's transaction."""
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(revisions.migrations_folder()).replace("%", "%%"))
    command.upgrade(config, revision)
