"""Meter readings, imbalance prices and actuals: a row for each series and day. A corrected one is kept."""

from sqlalchemy import Boolean, Column, Date, Index, Integer, Table, Text
from sqlalchemy.schema import SchemaItem

from market_engine.store.tables.columns import Instant, check, key, metadata, reference, required, row_id


def _daily_series(name: str, *subject: SchemaItem) -> Table:
    """`series` is a JSON list with a number, or null, for each period."""
    return Table(
        name,
        metadata,
        row_id(),
        reference("market_id", "markets"),
        required("day", Date),
        reference("event_id", "events"),
        reference("replaced_by_event_id", "events", nullable=True),
        *subject,
        required("starts_at", Instant),
        required("minutes", Integer),
        required("digest", Text),
        required("series", Text),
        Index(f"{name}_by_day", "market_id", "day"),
        check(f"{name}_is_replaced_later", "replaced_by_event_id > event_id"),
    )


def _by_meter(name: str) -> Table:
    return _daily_series(
        name,
        required("participant", Text),
        Column("unit", Text),
        required("bus", Text),
        required("is_buyer", Boolean),
    )


meter_series = _by_meter("meter_series")

# By real-time interval: a load's MW, or a unit's available MW.
actual_series = _by_meter("actual_series")

# With no bus, a price holds at every bus.
imbalance_price_series = _daily_series("imbalance_price_series", Column("bus", Text))

# The last event that changed a day's readings or prices, so that what is due is found without reading them.
metered_days = Table(
    "metered_days",
    metadata,
    reference("market_id", "markets", primary_key=True),
    key("day", Date),
    reference("event_id", "events"),
    Column("reason", Text),
    sqlite_with_rowid=False,
)
