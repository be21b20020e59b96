"""Which format a database has. Alembic is slow to load, so this does without it."""

from functools import cache
from pathlib import Path

from sqlalchemy import Connection, inspect

from market_engine.market.errors import FormatError
from market_engine.market.remedies import Action
from market_engine.store.db.address import Address
from market_engine.store.db.failures import not_ours

STATEMENT_END = ";\n\n"

_OUR_TABLES = {"alembic_version", "markets", "market_days", "settlements"}

# Hosts install extensions such as PostGIS in every new database, and a restored dump can orphan its table.
_TABLES_OF_EXTENSIONS = """
    SELECT relname FROM pg_catalog.pg_class c JOIN pg_catalog.pg_depend d ON d.objid = c.oid
    WHERE d.classid = 'pg_catalog.pg_class'::regclass AND d.deptype = 'e'
    UNION SELECT 'spatial_ref_sys'
"""


def migrations_folder() -> Path:
    """Inside the package when installed from a wheel, and beside it in a checkout."""
    package = Path(__file__).resolve().parents[2]
    return package / "migrations" if (package / "migrations").is_dir() else package.parent / "migrations"


@cache
def known_revisions() -> tuple[str, ...]:
    """Oldest first. A migration's file name begins with its revision."""
    return tuple(sorted(path.name[:4] for path in (migrations_folder() / "versions").glob("[0-9]*.py")))


def newest_revision() -> str:
    return known_revisions()[-1]


def sqlite_schema_file() -> Path:
    """The statements that make what all the migrations would, in a small part of their time."""
    return migrations_folder() / "sql" / f"{newest_revision()}_sqlite_schema.sql"


def stored_revision(connection: Connection) -> str | None:
    return connection.exec_driver_sql("SELECT max(version_num) FROM alembic_version").scalar()


def recognised_revision(connection: Connection, address: Address) -> str | None:
    """`None` for an empty database. Another program's is refused, and so is a newer release's."""
    inspector = inspect(connection)
    tables = set(inspector.get_table_names())
    if not address.path and not tables >= _OUR_TABLES:
        tables -= set(connection.exec_driver_sql(_TABLES_OF_EXTENSIONS).scalars())
    if not tables and not (address.path and inspector.get_view_names()):
        return None
    if not tables >= _OUR_TABLES or (revision := stored_revision(connection)) is None:
        raise not_ours(address)
    _require_known(revision, address)
    return revision


def require_newest(revision: str | None, address: Address) -> None:
    _require_known(revision, address)
    if revision != newest_revision():
        raise FormatError(
            f"{address.shown} has format {revision}, and this release uses {newest_revision()}. Run"
            f" {Action('db upgrade')}."
        )


def _require_known(revision: str | None, address: Address) -> None:
    if revision not in known_revisions():
        raise FormatError(
            f"{address.shown} has format {revision}, from a newer release of market-engine; this one knows"
            f" up to {newest_revision()}. It was left as it is: install the newer release."
        )
