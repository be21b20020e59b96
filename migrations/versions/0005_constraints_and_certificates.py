"""Dated grids, binding flow limits by outage, and the certificate of each version's prices."""

import sqlalchemy as sa
from alembic import op

from market_engine.store.schema_tools import define_views

revision = "0005"
down_revision = "0004"

ROW_ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def _version_id() -> sa.Column:
    return sa.Column(
        "version_id", ROW_ID, sa.ForeignKey("day_versions.id"), primary_key=True, autoincrement=False
    )


def upgrade() -> None:
    op.add_column("networks", sa.Column("first_day", sa.Date))
    op.add_column("networks", sa.Column("last_day", sa.Date))
    op.create_table(
        "round_constraints",
        _version_id(),
        sa.Column("position", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("line", sa.Text, nullable=False),
        sa.Column("outage", sa.Text),
        sa.Column("period", sa.Integer, nullable=False),
        sa.Column("price_per_mwh", sa.Double, nullable=False),
        sa.Column("limit_mw", sa.Double, nullable=False),
        sa.Column("flow_mw", sa.Double, nullable=False),
        sa.ForeignKeyConstraint(
            ["version_id", "period"], ["hourly_rounds.version_id", "hourly_rounds.period"]
        ),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "version_proofs",
        _version_id(),
        sa.Column("certificate", sa.Text),
        sa.Column("endings", sa.Text, nullable=False),
        sa.Column("bus_price_ranges", sa.Text),
    )
    # Until now a line had one limit, on the intact grid, and its price was that limit's.
    op.execute(
        "INSERT INTO round_constraints (version_id, position, line, period, price_per_mwh, limit_mw, flow_mw)"
        " SELECT version_id, row_number() OVER (PARTITION BY version_id ORDER BY period, position) - 1,"
        " line, period, price_per_mwh, limit_mw, flow_mw"
        " FROM round_flows WHERE price_per_mwh <> 0 AND limit_mw IS NOT NULL"
    )
    define_views(op.get_bind(), revision, ["binding_constraints"])
