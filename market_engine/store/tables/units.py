"""Outages, forecasts and the register of units."""

from sqlalchemy import Boolean, Column, Date, Double, Index, Integer, Table, Text

from market_engine.store.tables.columns import Instant, check, metadata, reference, required, row_id

# A row that `cancels` repeats that outage. Like a bid, a row counts from `first_day` on, for each day that
# was not yet frozen at its event; one that `amends` counts for every day.
outages = Table(
    "outages",
    metadata,
    row_id(),
    reference("market_id", "markets"),
    reference("event_id", "events"),
    required("number", Integer),
    required("cancels", Boolean),
    required("kind", Text),
    required("name", Text),
    required("starts_at", Instant),
    required("ends_at", Instant),
    required("max_mw", Double),
    Column("first_day", Date),
    required("amends", Boolean),
    Index("outages_by_end", "market_id", "ends_at"),
    Index("outages_by_number", "market_id", "number"),
    check("outage_is_of_a_unit_or_line", "kind IN ('unit', 'line') AND name <> ''"),
    check("outage_is_a_cap_for_a_time", "starts_at < ends_at AND max_mw >= 0"),
)

# A unit's whole forecast for a day: `series` is a JSON list with MW, or null, for each period.
# Where `kind` is "requirement", `unit` names a reserve requirement, and the MW are what it asks for.
forecasts = Table(
    "forecasts",
    metadata,
    row_id(),
    reference("market_id", "markets"),
    reference("event_id", "events"),
    required("unit", Text),
    required("day", Date),
    required("starts_at", Instant),
    required("minutes", Integer),
    required("series", Text),
    required("amends", Boolean),
    Column("kind", Text, nullable=False, server_default="unit"),
    Index("forecasts_by_day", "market_id", "day", "unit"),
    Index("forecasts_by_unit", "market_id", "unit", "day"),
    check("forecast_has_periods", "unit <> '' AND minutes >= 1"),
)

# Each row is the whole register, as JSON.
registers = Table(
    "registers",
    metadata,
    row_id(),
    reference("market_id", "markets"),
    reference("event_id", "events"),
    required("units", Text),
)
