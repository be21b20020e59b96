"""A market's interfaces, and their flows and prices in each version of a day."""

import sqlalchemy as sa
from alembic import op

from market_engine.store.schema_tools import define_views

revision = "0018"
down_revision = "0017"

ROW_ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "interface_sets",
        sa.Column("id", ROW_ID, primary_key=True),
        sa.Column("market_id", ROW_ID, sa.ForeignKey("markets.id"), nullable=False),
        sa.Column("event_id", ROW_ID, sa.ForeignKey("events.id"), nullable=False),
        sa.Column("interfaces", sa.Text, nullable=False),
        sa.Column("first_day", sa.Date),
        sa.Column("last_day", sa.Date),
    )
    op.create_table(
        "round_interfaces",
        sa.Column(
            "version_id", ROW_ID, sa.ForeignKey("day_versions.id"), primary_key=True, autoincrement=False
        ),
        sa.Column("interface", sa.Text, primary_key=True),
        sa.Column("period", sa.Integer, primary_key=True, autoincrement=False),
        *(sa.Column(name, sa.Double, nullable=False) for name in ("price_per_mwh", "flow_mw")),
        *(sa.Column(name, sa.Double) for name in ("limit_mw", "reverse_limit_mw")),
        sa.ForeignKeyConstraint(
            ["version_id", "period"], ["hourly_rounds.version_id", "hourly_rounds.period"]
        ),
        sqlite_with_rowid=False,
    )
    define_views(op.get_bind(), revision, ["interface_flows"])
