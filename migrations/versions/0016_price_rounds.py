"""Price rounds, and private units' answers."""

import sqlalchemy as sa
from alembic import op

from market_engine.store.schema_tools import define_views

revision = "0016"
down_revision = "0015"

ROW_ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
INSTANT = sa.DateTime(timezone=True).with_variant(sa.Text(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "posted_rounds",
        sa.Column("id", ROW_ID, primary_key=True),
        sa.Column("market_id", ROW_ID, sa.ForeignKey("markets.id"), nullable=False),
        sa.Column("day", sa.Date, nullable=False),
        sa.Column("number", sa.Integer, nullable=False),
        sa.Column("price_sets", sa.Integer, nullable=False),
        sa.Column("terms", sa.Text, nullable=False),
        sa.Column("digest", sa.Text),
        sa.Column("opened_at", INSTANT, nullable=False),
        sa.Column("closes_at", INSTANT, nullable=False),
        sa.Column("closed_at", INSTANT),
        sa.Column("version_id", ROW_ID, sa.ForeignKey("day_versions.id")),
    )
    op.create_index("one_round_of_a_digest", "posted_rounds", ["market_id", "digest"], unique=True)
    op.create_index("open_rounds", "posted_rounds", ["market_id", "closed_at"])
    op.create_index("rounds_of_versions", "posted_rounds", ["version_id"])
    op.create_table(
        "posted_prices",
        sa.Column("round_id", ROW_ID, sa.ForeignKey("posted_rounds.id"), primary_key=True),
        sa.Column("bus", sa.Text, primary_key=True),
        sa.Column("prices", sa.Text, nullable=False),
    )
    op.create_table(
        "asked_units",
        sa.Column("round_id", ROW_ID, sa.ForeignKey("posted_rounds.id"), primary_key=True),
        sa.Column("unit", sa.Text, primary_key=True),
        sa.Column("participant", sa.Text, nullable=False),
        sa.Column("bus", sa.Text, nullable=False),
        sa.Column("received_at", INSTANT),
        sa.Column("sizes", sa.Text, nullable=False),
        sa.Column("holds", sa.Text, nullable=False),
        sa.Column("answers", sa.Text),
    )
    define_views(op.get_bind(), revision, ["price_rounds", "round_answers"])
