"""Backtests. Nothing here is read by a market day, and any of it may be deleted."""

from sqlalchemy import (
    BigInteger,
    Column,
    Date,
    Double,
    ForeignKeyConstraint,
    Integer,
    LargeBinary,
    Table,
    Text,
    UniqueConstraint,
)
from sqlalchemy.schema import SchemaItem

from market_engine.store.tables.columns import Instant, check, key, metadata, reference, required, row_id
from market_engine.store.tables.reserves import requirement_columns, zone_columns, zone_price_columns

# One row for each market of a backtest.
backtests = Table(
    "backtests",
    metadata,
    row_id(),
    required("name", Text),
    reference("market_id", "markets"),
    required("terms", Text),
    UniqueConstraint("name", "market_id", name="one_backtest_of_a_name"),
    check("backtest_has_a_name", "name <> ''"),
    # A run that is still going must not write into a backtest that took the place of its own.
    sqlite_autoincrement=True,
)

# How the units ended a day, by the digest of all that the day depended on. Warm-up days are here too.
replayed_closings = Table(
    "replayed_closings",
    metadata,
    reference("backtest_id", "backtests", primary_key=True),
    key("digest", Text),
    required("states", Text),
    Column("real_time_state", Text),
)


def _by_day_and_rule(name: str, *items: SchemaItem, with_rowid: bool = False) -> Table:
    backtest_id = reference("backtest_id", "backtests", primary_key=True)
    return Table(
        name, metadata, backtest_id, key("day", Date), key("rule", Text), *items, sqlite_with_rowid=with_rowid
    )


def _of_a_day(name: str, *items: SchemaItem, with_rowid: bool = False) -> Table:
    names = ("backtest_id", "day", "rule")
    of_day = ForeignKeyConstraint(names, [f"replayed_days.{n}" for n in names])
    return _by_day_and_rule(name, *items, of_day, with_rowid=with_rowid)


def _figures(names: str, nullable: bool = False) -> list[Column]:
    return [Column(name, Double, nullable=nullable) for name in names.split()]


# A day that failed has its reason, and nothing else.
replayed_days = _by_day_and_rule(
    "replayed_days",
    required("status", Text),
    Column("reason", Text),
    Column("digest", Text),
    Column("starts_at", Instant),
    Column("periods", Integer),
    Column("period_minutes", Integer),
    *_figures(
        "hours demand_mwh shortage_mwh min_price_per_mwh mean_price_per_mwh max_price_per_mwh cost"
        " demand_value dual_value uplift make_whole network_shortfall congestion_rent price_gap"
        " schedule_gap curve_error_per_mwh",
        nullable=True,
    ),
    Column("load_pays_cents", BigInteger),
    Column("uplift_paid_cents", BigInteger),
    Column("details", Text),
    Column("paradoxically_rejected", Integer, nullable=False, server_default="0"),
    Column("load_weighted_price_per_mwh", Double),
    Column("uplift_policy", Text),
    Column("real_time_totals", Text),
    check("replay_status_is_known", "status IN ('optimal', 'feasible', 'failed')"),
    check("failed_replay_says_why", "(status = 'failed') = (reason IS NOT NULL)"),
)

replayed_prices = _of_a_day(
    "replayed_prices",
    key("bus", Text),
    key("period", Integer),
    required("starts_at", Instant),
    *_figures("price_per_mwh reserve_price_per_mwh system_demand_mw"),
)

replayed_zones = _of_a_day("replayed_zones", *zone_columns())
replayed_zone_prices = _of_a_day("replayed_zone_prices", *zone_price_columns())
replayed_requirements = _of_a_day("replayed_requirements", *requirement_columns())

replayed_earnings = _of_a_day(
    "replayed_earnings",
    key("participant", Text),
    required("amount_cents", BigInteger),
    required("uplift_cents", BigInteger),
    required("net_benefit", Double),
    Column("markup", Double, nullable=False, server_default="0"),
)

replayed_units = _of_a_day(
    "replayed_units",
    key("unit", Text),
    required("participant", Text),
    required("kind", Text),
    *_figures("energy_mwh cost profit lost_opportunity make_whole"),
    required("is_on", Text),
    required("output_mw", Text),
    Column("forgone_surplus", Double),
)

# The day in full, as `store.studies.day_documents` packs it. SQLite keeps long rows better with a rowid.
replayed_documents = _of_a_day(
    "replayed_documents",
    required("packed_case", LargeBinary),
    required("packed_result", LargeBinary),
    Column("packed_dispatch", LargeBinary),
    with_rowid=True,
)

RESERVE_TABLES = (replayed_zones, replayed_zone_prices, replayed_requirements)
TABLES_OF_A_DAY = (
    *RESERVE_TABLES,
    replayed_documents,
    replayed_units,
    replayed_earnings,
    replayed_prices,
    replayed_days,
)
"""In an order in which their rows can be deleted."""
