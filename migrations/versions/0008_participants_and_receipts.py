"""Participants, their tokens, sessions and receipts, and who caused each event."""

import json

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"

ROW_ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
INSTANT = sa.DateTime(timezone=True).with_variant(sa.Text(), "sqlite")


def _required(name: str, kind: object) -> sa.Column:
    return sa.Column(name, kind, nullable=False)


def _reference(name: str, table: str, nullable: bool = False) -> sa.Column:
    return sa.Column(name, ROW_ID, sa.ForeignKey(f"{table}.id"), nullable=nullable)


def upgrade() -> None:
    # Until now only the operator could change a market.
    op.add_column("events", sa.Column("actor", sa.Text, nullable=False, server_default="operator"))
    op.add_column("events", sa.Column("via", sa.Text))
    participants = op.create_table(
        "participants",
        sa.Column("id", ROW_ID, primary_key=True),
        _reference("market_id", "markets"),
        _required("name", sa.Text),
        sa.UniqueConstraint("market_id", "name", name="one_participant_of_a_name"),
        sa.CheckConstraint("name <> ''", name="participant_has_a_name"),
    )
    op.create_table(
        "tokens",
        sa.Column("id", ROW_ID, primary_key=True),
        _reference("participant_id", "participants"),
        _required("number", sa.Integer),
        _required("sha256", sa.Text),
        _required("issued_at", INSTANT),
        sa.Column("revoked_at", INSTANT),
        sa.UniqueConstraint("sha256", name="one_token_of_a_hash"),
        sa.UniqueConstraint("participant_id", "number", name="one_token_of_a_number"),
    )
    op.create_table(
        "sessions",
        sa.Column("sha256", sa.Text, primary_key=True),
        _reference("token_id", "tokens"),
        _required("expires_at", INSTANT),
    )
    op.create_table(
        "receipts",
        sa.Column("participant_id", ROW_ID, sa.ForeignKey("participants.id"), primary_key=True),
        sa.Column("number", sa.Integer, primary_key=True, autoincrement=False),
        _reference("event_id", "events", nullable=True),
        _required("kind", sa.Text),
        _required("status", sa.Text),
        _required("received_at", INSTANT),
        _required("sha256", sa.Text),
        _required("message", sa.Text),
        _required("warnings", sa.Text),
        sa.Column("idempotency_key", sa.Text),
        _required("request_sha256", sa.Text),
        sa.UniqueConstraint("participant_id", "idempotency_key", name="one_receipt_for_a_key"),
        sa.CheckConstraint("status IN ('accepted', 'late')", name="receipt_status_is_known"),
    )
    op.bulk_insert(participants, [{"market_id": market, "name": name} for market, name in _names()])


def _names() -> list[tuple[int, str]]:
    run = op.get_bind().exec_driver_sql
    query = "SELECT market_id, participant FROM bids UNION SELECT market_id, participant FROM demand_sources"
    names = {tuple(row) for row in run(query)}
    for market_id, units in run("SELECT market_id, units FROM registers").all():
        names.update((market_id, entry["participant"]) for entry in json.loads(units))
    return sorted(names)
