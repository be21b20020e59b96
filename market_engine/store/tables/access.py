"""Who takes part in a market, how each proves it, and what each has sent. Secrets are stored as hashes."""

from sqlalchemy import Column, Double, Integer, Table, Text, UniqueConstraint

from market_engine.store.tables.columns import Instant, check, key, metadata, reference, required, row_id

# A `max_` is a limit that the operator stated. An `entered_` is the most that it has entered for a period.
participants = Table(
    "participants",
    metadata,
    row_id(),
    reference("market_id", "markets"),
    required("name", Text),
    Column("max_buy_mw", Double),
    Column("entered_buy_mw", Double, nullable=False, server_default="0"),
    Column("max_sell_mw", Double),
    Column("entered_sell_mw", Double, nullable=False, server_default="0"),
    UniqueConstraint("market_id", "name", name="one_participant_of_a_name"),
    check("participant_has_a_name", "name <> ''"),
)

# The largest size at which the operator has offered each unit, and the bus of its last such offer.
# `ratios` is a converter's lowest and highest ratio by bus, as JSON.
entered_units = Table(
    "entered_units",
    metadata,
    reference("market_id", "markets", primary_key=True),
    key("participant", Text),
    key("unit", Text),
    required("bus", Text),
    required("max_mw", Double),
    required("charge_mw", Double),
    required("max_level_mwh", Double),
    Column("inflow_mw", Double, nullable=False, server_default="0"),
    Column("reverse_mw", Double, nullable=False, server_default="0"),
    Column("ratios", Text, nullable=False, server_default="{}"),
    Column("initial_level_mwh", Double, nullable=False, server_default="0"),
)

tokens = Table(
    "tokens",
    metadata,
    row_id(),
    reference("participant_id", "participants"),
    required("number", Integer),
    required("sha256", Text),
    required("issued_at", Instant),
    Column("revoked_at", Instant),
    UniqueConstraint("sha256", name="one_token_of_a_hash"),
    UniqueConstraint("participant_id", "number", name="one_token_of_a_number"),
)

sessions = Table(
    "sessions",
    metadata,
    key("sha256", Text),
    reference("token_id", "tokens"),
    required("expires_at", Instant),
)

# `sha256` is of the file, and `request_sha256` of all that was asked. What changed nothing has no event.
receipts = Table(
    "receipts",
    metadata,
    reference("participant_id", "participants", primary_key=True),
    key("number", Integer),
    reference("event_id", "events", nullable=True),
    required("kind", Text),
    required("status", Text),
    required("received_at", Instant),
    required("sha256", Text),
    required("message", Text),
    required("warnings", Text),
    Column("idempotency_key", Text),
    required("request_sha256", Text),
    Column("file", Text),
    Column("changes", Text),
    UniqueConstraint("participant_id", "idempotency_key", name="one_receipt_for_a_key"),
    check("receipt_status_is_known", "status IN ('accepted', 'late')"),
)
