"""Trading limits, and what the operator has entered for each participant."""

import sqlalchemy as sa
from alembic import op

from market_engine.store.access.trading_limits import enter_all_stored
from market_engine.store.schema_tools import define_views, make_append_only

revision = "0011"
down_revision = "0010"

ROW_ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    _add_trading_limits()
    _add_filled_demand()
    _add_approvals()
    op.create_index("outages_by_number", "outages", ["market_id", "number"])
    _enter_what_is_stored()


def _add_trading_limits() -> None:
    for side in ("buy", "sell"):
        op.add_column("participants", sa.Column(f"max_{side}_mw", sa.Double))
        op.add_column(
            "participants", sa.Column(f"entered_{side}_mw", sa.Double, nullable=False, server_default="0")
        )
    op.create_table(
        "entered_units",
        sa.Column("market_id", ROW_ID, sa.ForeignKey("markets.id"), primary_key=True),
        sa.Column("participant", sa.Text, primary_key=True),
        sa.Column("unit", sa.Text, primary_key=True),
        sa.Column("bus", sa.Text, nullable=False),
        *(sa.Column(name, sa.Double, nullable=False) for name in ("max_mw", "charge_mw", "max_level_mwh")),
    )
    op.add_column("networks", sa.Column("lone_buses", sa.Text, nullable=False, server_default="[]"))
    op.create_index("bids_of_participants", "bids", ["market_id", "participant", "last_day"])


def _enter_what_is_stored() -> None:
    connection = op.get_bind()
    for market_id in connection.exec_driver_sql("SELECT id FROM markets").scalars().all():
        enter_all_stored(connection, market_id)


def _add_filled_demand() -> None:
    for table, name in (("demand_sources", "is_sent"), ("demand_records", "is_filled")):
        op.add_column(table, sa.Column(name, sa.Boolean, nullable=False, server_default=sa.false()))
    op.execute(
        """UPDATE demand_sources SET is_sent = id IN (
            SELECT r.source_id FROM demand_records r
            WHERE r.event_id IN (SELECT e.id FROM events e WHERE e.actor <> 'operator'))"""
    )


def _add_approvals() -> None:
    op.create_table(
        "version_approvals",
        sa.Column("version_id", ROW_ID, sa.ForeignKey("day_versions.id"), primary_key=True),
        sa.Column("flag", sa.Text, primary_key=True),
        sa.Column("event_id", ROW_ID, sa.ForeignKey("events.id"), nullable=False),
        sa.Column("reason", sa.Text, nullable=False),
    )
    make_append_only(op.get_bind(), "version_approvals", "version_id flag")
    define_views(op.get_bind(), revision, ["day_approvals"])
