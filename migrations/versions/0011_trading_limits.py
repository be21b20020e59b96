"""Trading limits, and what the operator has entered for each participant."""

import sqlalchemy as sa
from alembic import op

revision = "0011"
down_revision = "0010"

ROW_ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    _add_trading_limits()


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
