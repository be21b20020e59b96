"""Price rounds: what private units were asked, and what they answered. Prices and answers are JSON."""

from sqlalchemy import Column, Date, Index, Integer, Table, Text

from market_engine.store.tables.columns import Instant, key, metadata, reference, required, row_id

# `digest` covers a round's questions and all before them. A clearing that starts again finds its rounds by
# it. It is erased once the day has settled or failed, and the rounds that were used then get a `version_id`.
posted_rounds = Table(
    "posted_rounds",
    metadata,
    row_id(),
    reference("market_id", "markets"),
    required("day", Date),
    required("number", Integer),
    required("price_sets", Integer),
    required("terms", Text),
    Column("digest", Text),
    required("opened_at", Instant),
    required("closes_at", Instant),
    Column("closed_at", Instant),
    reference("version_id", "day_versions", nullable=True),
    Index("one_round_of_a_digest", "market_id", "digest", unique=True),
    Index("open_rounds", "market_id", "closed_at"),
    Index("rounds_of_versions", "version_id"),
)

posted_prices = Table(
    "posted_prices",
    metadata,
    reference("round_id", "posted_rounds", primary_key=True),
    key("bus", Text),
    required("prices", Text),
)

# `answers` is null for a unit that gave none in time.
asked_units = Table(
    "asked_units",
    metadata,
    reference("round_id", "posted_rounds", primary_key=True),
    key("unit", Text),
    required("participant", Text),
    required("bus", Text),
    Column("received_at", Instant),
    required("sizes", Text),
    required("holds", Text),
    Column("answers", Text),
)
