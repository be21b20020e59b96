"""Buses' carriers, budgets' prices, and the converters and inflows that the operator has entered."""

import sqlalchemy as sa
from alembic import op

from market_engine.store.schema_tools import define_views

revision = "0015"
down_revision = "0014"

ROW_ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.add_column("networks", sa.Column("carriers", sa.Text, nullable=False, server_default="{}"))
    for name in ("inflow_mw", "reverse_mw"):
        op.add_column("entered_units", sa.Column(name, sa.Double, nullable=False, server_default="0"))
    op.add_column("entered_units", sa.Column("ratios", sa.Text, nullable=False, server_default="{}"))
    _add_to_versions(
        "version_budgets",
        sa.Column("budget", sa.Text, primary_key=True),
        *(sa.Column(name, sa.Double, nullable=False) for name in ("price", "day_limit", "used")),
    )
    _add_to_versions(
        "version_carriers",
        sa.Column("bus", sa.Text, primary_key=True),
        sa.Column("carrier", sa.Text, nullable=False),
    )
    define_views(op.get_bind(), revision, ["budget_prices", "bus_carriers"])


def _add_to_versions(name: str, *columns: sa.Column) -> None:
    version_id = sa.Column(
        "version_id", ROW_ID, sa.ForeignKey("day_versions.id"), primary_key=True, autoincrement=False
    )
    op.create_table(name, version_id, *columns, sqlite_with_rowid=False)
