"""Writes the statements that set up a new SQLite file, from what the migrations make.

python -m scripts.write_schema
"""

import tempfile
from pathlib import Path

from market_engine.store.db import revisions
from market_engine.store.db.address import parse_address
from market_engine.store.db.database import Database


def migrated_schema(folder: Path) -> list[str]:
    query = "SELECT sql FROM sqlite_master WHERE name NOT GLOB 'sqlite_*' ORDER BY type <> 'table', name"
    with Database(parse_address(str(folder / "migrated.db"))) as database:
        database.migrate(revision := revisions.newest_revision())
        with database.reading() as connection:
            statements = list(connection.exec_driver_sql(query).scalars())
    statements.append(f"INSERT INTO alembic_version VALUES ('{revision}')")
    return ["\n".join(filter(None, map(str.rstrip, each.splitlines()))) for each in statements]


if __name__ == "__main__":
    path = revisions.sqlite_schema_file()
    for old in path.parent.glob(f"*{path.name[4:]}"):
        old.unlink()
    with tempfile.TemporaryDirectory() as name:
        text = "".join(each + revisions.STATEMENT_END for each in migrated_schema(Path(name)))
    path.write_text(f"-- Written by `python -m scripts.write_schema`. Do not edit.\n{text}", encoding="utf-8")
