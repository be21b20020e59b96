"""Real-time dispatch: a row for each day, and one for each of its series. A corrected day is kept."""

from sqlalchemy import Boolean, Index, Integer, LargeBinary, Table, Text

from market_engine.store.tables.columns import key, metadata, reference, required, row_id

# `event_id` dispatched its last interval so far. `is_outdated` says that its actuals were amended since.
dispatches = Table(
    "dispatches",
    metadata,
    row_id(),
    reference("day_id", "market_days"),
    reference("version_id", "day_versions"),
    reference("event_id", "events"),
    reference("replaced_by_event_id", "events", nullable=True),
    required("minutes", Integer),
    required("periods", Integer),
    required("estimated_periods", Integer),
    required("is_outdated", Boolean),
    required("digest", Text),
    required("details", LargeBinary),
    Index("dispatches_by_day", "day_id"),
)

# A series is a JSON list with a number for each interval. `is_on` has a digit for each.
dispatched_prices = Table(
    "dispatched_prices",
    metadata,
    reference("dispatch_id", "dispatches", primary_key=True),
    key("bus", Text),
    required("price_per_mwh", Text),
)

dispatched_units = Table(
    "dispatched_units",
    metadata,
    reference("dispatch_id", "dispatches", primary_key=True),
    key("unit", Text),
    required("participant", Text),
    required("is_on", Text),
    required("output_mw", Text),
)
