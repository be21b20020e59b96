"""Order books: which bids are orders, and what became of each order."""

import sqlalchemy as sa
from alembic import op

from market_engine.store.schema_tools import define_views

revision = "0009"
down_revision = "0008"

ROW_ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.add_column("bids", sa.Column("is_order", sa.Boolean, nullable=False, server_default=sa.false()))
    op.create_index("bids_of_units", "bids", ["market_id", "is_order", "unit", "id"])
    op.create_table(
        "version_orders",
        sa.Column("version_id", ROW_ID, sa.ForeignKey("day_versions.id"), primary_key=True),
        sa.Column("position", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("type", sa.Text, nullable=False),
        sa.Column("status", sa.Text, nullable=False),
        sa.Column("offered_mwh", sa.Double, nullable=False),
        sa.Column("accepted_mwh", sa.Double, nullable=False),
        sa.Column("forgone_surplus", sa.Double),
        sa.ForeignKeyConstraint(
            ["version_id", "position"], ["unit_results.version_id", "unit_results.position"]
        ),
        sqlite_with_rowid=False,
    )
    op.add_column(
        "replayed_days", sa.Column("paradoxically_rejected", sa.Integer, nullable=False, server_default="0")
    )
    op.add_column("replayed_units", sa.Column("forgone_surplus", sa.Double))
    views = ("order_results", "paradoxically_rejected", "backtest_paradoxically_rejected")
    define_views(op.get_bind(), revision, views)
