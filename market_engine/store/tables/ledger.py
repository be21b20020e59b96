"""Postings, their entries and charge lines, and invoices. The database refuses to change any of them."""

from sqlalchemy import BigInteger, Column, Date, Double, Integer, Table, Text, UniqueConstraint
from sqlalchemy.schema import SchemaItem

from market_engine.store.tables.columns import Instant, check, key, metadata, reference, required, row_id


def _of_a_posting(name: str, *items: SchemaItem, with_rowid: bool = False) -> Table:
    posting_id = reference("posting_id", "postings", primary_key=True)
    return Table(name, metadata, posting_id, *items, sqlite_with_rowid=with_rowid)


# Each version of a day has a `day_ahead` posting, whose entries are in `settlements`.
# A posting is in force until a later one `reverses` its number.
postings = Table(
    "postings",
    metadata,
    row_id(),
    reference("day_id", "market_days"),
    required("number", Integer),
    required("kind", Text),
    reference("version_id", "day_versions", nullable=True),
    Column("reverses", Integer),
    reference("readings_event_id", "events", nullable=True),
    required("posted_at", Instant),
    Column("reason", Text),
    Column("digest", Text),
    UniqueConstraint("day_id", "number", name="one_posting_of_a_number"),
    UniqueConstraint("day_id", "reverses", name="posting_is_reversed_once"),
    check("posting_kind_is_known", "kind IN ('day_ahead', 'imbalance', 'adjustment')"),
    check("posting_reverses_an_earlier", "number >= 1 AND reverses < number"),
    check("adjustment_says_why", "kind <> 'adjustment' OR reason IS NOT NULL"),
)

posting_entries = _of_a_posting(
    "posting_entries",
    key("position", Integer),
    required("participant", Text),
    Column("unit", Text),
    required("kind", Text),
    required("amount_cents", BigInteger),
    Column("reverses_version", Integer),
    Column("reverses_posting", Integer),
    check(
        "posted_kind_is_known",
        "kind IN ('imbalance', 'imbalance_charge', 'uplift', 'uplift_charge', 'rounding', 'adjustment',"
        " 'real_time_uplift')",
    ),
    check("posted_is_whole_cents", "participant <> '' AND amount_cents = CAST(amount_cents AS BIGINT)"),
)

# Only the lines that the view `posted_lines` cannot read off a schedule, demand record or imbalance.
posting_lines = _of_a_posting(
    "posting_lines",
    key("position", Integer),
    required("participant", Text),
    Column("unit", Text),
    required("kind", Text),
    required("detail", Text),
    required("amount", Double),
    Column("period", Integer),
    Column("bus", Text),
    Column("mwh", Double),
    Column("price_per_mwh", Double),
)

# In these two, each series is a JSON list with one number for each period. SQLite packs such long rows
# better with a rowid.
posting_imbalances = _of_a_posting(
    "posting_imbalances",
    key("position", Integer),
    required("participant", Text),
    Column("unit", Text),
    required("bus", Text),
    required("mwh", Text),
    with_rowid=True,
)

posting_prices = _of_a_posting(
    "posting_prices", key("bus", Text), required("price_per_mwh", Text), with_rowid=True
)

# A run takes whole postings, and makes one invoice for each participant in them.
invoice_runs = Table(
    "invoice_runs",
    metadata,
    row_id(),
    reference("market_id", "markets"),
    reference("event_id", "events"),
    required("through_day", Date),
    required("issued_at", Instant),
    required("issue_day", Date),
    required("due_day", Date),
    required("currency", Text),
)

invoiced_postings = Table(
    "invoiced_postings",
    metadata,
    reference("posting_id", "postings", primary_key=True, autoincrement=False),
    reference("run_id", "invoice_runs", index=True),
)

issued_invoices = Table(
    "issued_invoices",
    metadata,
    reference("market_id", "markets", primary_key=True),
    key("number", Integer),
    reference("run_id", "invoice_runs"),
    required("participant", Text),
    required("amount_cents", BigInteger),
    required("digest", Text),
    UniqueConstraint("run_id", "participant", name="one_invoice_in_a_run"),
    check("invoices_count_from_one", "number >= 1"),
    sqlite_with_rowid=False,
)
