"""What goes into a market. Each input names the event that brought it, and so its place in time."""

from sqlalchemy import Boolean, Column, Date, Double, Index, Integer, Table, Text, UniqueConstraint, false

from market_engine.store.tables.columns import Instant, check, key, metadata, reference, required, row_id

markets = Table(
    "markets",
    metadata,
    row_id(),
    required("name", Text),
    UniqueConstraint("name", name="one_market_of_a_name"),
    check("market_has_a_name", "name <> ''"),
)

events = Table(
    "events",
    metadata,
    row_id(),
    reference("market_id", "markets"),
    Column("day", Date),
    required("kind", Text),
    required("occurred_at", Instant),
    required("message", Text),
    required("details", Text),
    Column("actor", Text, nullable=False, server_default="operator"),
    Column("via", Text),
    Index("events_in_order", "market_id", "id"),
    Index("events_by_day", "market_id", "day"),
    check("event_has_a_kind", "kind <> ''"),
)

hook_outbox = Table(
    "hook_outbox",
    metadata,
    reference("event_id", "events", primary_key=True, autoincrement=False),
    required("attempts", Integer),
    required("due_at", Instant),
)

market_settings = Table(
    "market_settings",
    metadata,
    row_id(),
    reference("market_id", "markets"),
    reference("event_id", "events"),
    required("settings", Text),
)

# With no last day a grid stands; with no first day, for any day that is not settled.
networks = Table(
    "networks",
    metadata,
    row_id(),
    reference("market_id", "markets"),
    reference("event_id", "events"),
    required("lines", Text),
    Column("first_day", Date),
    Column("last_day", Date),
    Column("lone_buses", Text, nullable=False, server_default="[]"),
    Column("carriers", Text, nullable=False, server_default="{}"),
)

# Each row is all of the interfaces, as JSON. It is dated as a grid is.
interface_sets = Table(
    "interface_sets",
    metadata,
    row_id(),
    reference("market_id", "markets"),
    reference("event_id", "events"),
    required("interfaces", Text),
    Column("first_day", Date),
    Column("last_day", Date),
)

# A row with no offer is a withdrawal. With no last day it stands; with no first day, for any open day.
bids = Table(
    "bids",
    metadata,
    row_id(),
    reference("market_id", "markets"),
    reference("event_id", "events"),
    required("unit", Text),
    required("participant", Text),
    Column("first_day", Date),
    Column("last_day", Date),
    required("amends", Boolean),
    Column("offer", Text),
    Column("is_order", Boolean, nullable=False, server_default=false()),
    Index("bids_by_day", "market_id", "last_day", "unit", "first_day", "event_id", "amends"),
    Index("bids_by_unit", "market_id", "unit", "id"),
    Index("bids_of_participants", "market_id", "participant", "last_day"),
    Index("bids_of_units", "market_id", "is_order", "unit", "id"),
    check("bid_is_named", "unit <> '' AND participant <> '' AND participant <> 'operator'"),
    check(
        "bid_stands_or_is_for_a_day", "last_day IS NULL OR (first_day IS NOT NULL AND first_day = last_day)"
    ),
)

# The days are those of its first and last records in force, if it has any.
# A load `is_sent` once a participant's token has sent any of its records.
demand_sources = Table(
    "demand_sources",
    metadata,
    row_id(),
    reference("market_id", "markets"),
    required("participant", Text),
    required("bus", Text),
    Column("first_day", Date),
    Column("last_day", Date),
    Column("is_sent", Boolean, nullable=False, server_default=false()),
    UniqueConstraint("market_id", "participant", "bus", name="one_source_at_a_bus"),
    check("source_is_named", "bus <> '' AND participant <> '' AND participant <> 'operator'"),
    check("source_days_are_in_order", "first_day <= last_day"),
)

demand_records = Table(
    "demand_records",
    metadata,
    reference("source_id", "demand_sources", primary_key=True),
    key("day", Date),
    key("period", Integer),
    reference("event_id", "events", primary_key=True),
    required("starts_at", Instant),
    required("minutes", Integer),
    required("demand_mw", Double),
    reference("replaced_by_event_id", "events", nullable=True),
    Column("is_filled", Boolean, nullable=False, server_default=false()),
    check("record_is_a_period", "period >= 1 AND minutes >= 1"),
    check("record_is_finite", "abs(demand_mw) < 1e30"),
    check("record_is_replaced_later", "replaced_by_event_id > event_id"),
    sqlite_with_rowid=False,
)

# Bids that came after `frozen_by_event_id` count for the day only if they amend it.
market_days = Table(
    "market_days",
    metadata,
    row_id(),
    reference("market_id", "markets"),
    required("day", Date),
    required("starts_at", Instant),
    required("periods", Integer),
    required("period_minutes", Integer),
    required("state", Text),
    Column("version", Integer),
    reference("frozen_by_event_id", "events", nullable=True),
    Column("reason", Text),
    required("attempts", Integer),
    Column("retry_at", Instant),
    required("inputs_changed", Boolean),
    required("opening_changed", Boolean),
    Column("case_terms", Text),
    UniqueConstraint("market_id", "day", name="one_row_for_a_day"),
    check("day_has_periods", "periods >= 1 AND period_minutes >= 1"),
    check("day_state_is_known", "state IN ('open', 'closed', 'failed', 'skipped', 'settled')"),
    check("settled_day_has_a_version", "(state = 'settled') = (version IS NOT NULL)"),
    check("unsettled_day_says_why", "state NOT IN ('failed', 'skipped') OR reason IS NOT NULL"),
)
