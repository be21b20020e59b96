"""What a version of a day published. Rows are written once, with their version."""

from sqlalchemy import (
    BigInteger,
    Column,
    Double,
    ForeignKeyConstraint,
    Integer,
    Table,
    Text,
    UniqueConstraint,
)
from sqlalchemy.schema import SchemaItem

from market_engine.store.tables.columns import Instant, check, key, metadata, reference, required, row_id
from market_engine.store.tables.reserves import requirement_columns, zone_columns, zone_price_columns


def _of_a_version(name: str, *items: SchemaItem, with_rowid: bool = False) -> Table:
    """A table keyed first by version, so that reading one costs the same however many are stored."""
    version_id = reference("version_id", "day_versions", primary_key=True, autoincrement=False)
    return Table(name, metadata, version_id, *items, sqlite_with_rowid=with_rowid)


def _belongs_to(table: str, column: str) -> ForeignKeyConstraint:
    return ForeignKeyConstraint(["version_id", column], [f"{table}.version_id", f"{table}.{column}"])


# Its demand is the records as they stood after `inputs_event_id`.
day_versions = Table(
    "day_versions",
    metadata,
    row_id(),
    reference("day_id", "market_days"),
    required("version", Integer),
    reference("settings_id", "market_settings"),
    reference("network_id", "networks", nullable=True),
    reference("inputs_event_id", "events"),
    required("settled_at", Instant),
    Column("reason", Text),
    required("rule", Text),
    required("method", Text),
    required("status", Text),
    required("cost", Double),
    required("demand_value", Double),
    required("dual_value", Double),
    required("price_gap", Double),
    Column("schedule_gap", Double),
    required("curve_error_per_mwh", Double),
    required("uplift", Double),
    required("make_whole", Double),
    required("congestion_rent", Double),
    required("network_shortfall", Double),
    required("demand_mwh", Double),
    required("shortage_mwh", Double),
    required("min_price_per_mwh", Double),
    required("mean_price_per_mwh", Double),
    required("max_price_per_mwh", Double),
    required("iterations", Integer),
    required("warnings", Text),
    UniqueConstraint("day_id", "version", name="one_row_for_a_version"),
    check("later_version_says_why", "version = 1 OR (version > 1 AND reason IS NOT NULL)"),
    check("status_is_known", "status IN ('optimal', 'feasible')"),
)

# The case apart from its offers and lines, the noise drawn for it, and a digest of each table's rows.
version_cases = _of_a_version(
    "version_cases",
    required("terms", Text),
    Column("noise", Text),
    required("digests", Text),
    with_rowid=True,
)

hourly_rounds = _of_a_version(
    "hourly_rounds",
    key("period", Integer),
    required("starts_at", Instant),
    required("minutes", Integer),
    required("demand_mw", Double),
    required("reserve_price_per_mwh", Double),
    Column("lowest_price_per_mwh", Double),
    Column("highest_price_per_mwh", Double),
    check("round_is_a_period", "period >= 1 AND minutes >= 1"),
)

round_prices = _of_a_version(
    "round_prices",
    key("bus", Text),
    key("period", Integer),
    required("price_per_mwh", Double),
    _belongs_to("hourly_rounds", "period"),
    check("price_is_finite", "abs(price_per_mwh) < 1e30"),
)

round_flows = _of_a_version(
    "round_flows",
    key("position", Integer),
    key("period", Integer),
    required("line", Text),
    required("from_bus", Text),
    required("to_bus", Text),
    Column("limit_mw", Double),
    required("flow_mw", Double),
    required("price_per_mwh", Double),
    _belongs_to("hourly_rounds", "period"),
)

round_interfaces = _of_a_version(
    "round_interfaces",
    key("interface", Text),
    key("period", Integer),
    required("price_per_mwh", Double),
    required("flow_mw", Double),
    Column("limit_mw", Double),
    Column("reverse_limit_mw", Double),
    _belongs_to("hourly_rounds", "period"),
)

round_constraints = _of_a_version(
    "round_constraints",
    key("position", Integer),
    required("line", Text),
    Column("outage", Text),
    required("period", Integer),
    required("price_per_mwh", Double),
    required("limit_mw", Double),
    required("flow_mw", Double),
    _belongs_to("hourly_rounds", "period"),
)

# The parts of a result that are JSON: see also `store.day.other_fields`. The certificate's mix is in
# `unit_results`. A version stored in format 0004 or earlier has no row here.
version_proofs = _of_a_version(
    "version_proofs",
    Column("certificate", Text),
    required("endings", Text),
    Column("bus_price_ranges", Text),
    Column("other_fields", Text),
    with_rowid=True,
)

# Only for a version that looked ahead: the longer case over which it was scheduled.
version_look_aheads = _of_a_version("version_look_aheads", required("inputs", Text), with_rowid=True)

round_imbalances = _of_a_version(
    "round_imbalances",
    key("position", Integer),
    required("kind", Text),
    required("period", Integer),
    required("place", Text),
    required("mw", Double),
    required("cause", Text),
    _belongs_to("hourly_rounds", "period"),
    check("imbalance_has_a_size", "mw >= 0"),
)

# Each series is a JSON list with one number for each period.
price_iterations = _of_a_version(
    "price_iterations",
    key("position", Integer),
    required("iteration", Integer),
    required("dual_value", Double),
    Column("bound", Double),
    required("price_per_mwh", Text),
    required("supply_mw", Text),
    required("demand_mw", Text),
    check("iteration_counts_from_zero", "iteration >= 0"),
)

# A unit with no `best_plan` would have chosen its schedule.
unit_results = _of_a_version(
    "unit_results",
    key("position", Integer),
    required("unit", Text),
    required("participant", Text),
    required("kind", Text),
    required("bus", Text),
    reference("bid_id", "bids", nullable=True),
    Column("opening_state", Text),
    Column("closing_state", Text),
    required("cost", Double),
    required("profit", Double),
    required("best_profit", Double),
    Column("best_plan", Text),
    required("mix", Text),
)

schedules = _of_a_version(
    "schedules",
    key("position", Integer),
    key("period", Integer),
    required("is_on", Integer),
    required("output_mw", Double),
    required("reserve_mw", Double),
    Column("level_mwh", Double),
    _belongs_to("unit_results", "position"),
    check("schedule_is_possible", "period >= 1 AND is_on IN (0, 1) AND abs(output_mw) < 1e30"),
    check("reserve_is_not_negative", "reserve_mw > -1e-3"),
)

product_schedules = _of_a_version(
    "product_schedules",
    key("position", Integer),
    key("product", Text),
    key("period", Integer),
    required("award_mw", Double),
    _belongs_to("unit_results", "position"),
)

# Its columns are those of an `OrderResult`.
version_orders = _of_a_version(
    "version_orders",
    key("position", Integer),
    required("type", Text),
    required("status", Text),
    required("offered_mwh", Double),
    required("accepted_mwh", Double),
    Column("forgone_surplus", Double),
    _belongs_to("unit_results", "position"),
)

version_budgets = _of_a_version(
    "version_budgets",
    key("budget", Text),
    *(required(name, Double) for name in ("price", "day_limit", "used")),
)

# Only the buses that carry something other than electricity.
version_carriers = _of_a_version("version_carriers", key("bus", Text), required("carrier", Text))

round_zones = _of_a_version("round_zones", *zone_columns())
round_zone_prices = _of_a_version("round_zone_prices", *zone_price_columns())
round_requirements = _of_a_version("round_requirements", *requirement_columns())
RESERVE_TABLES = (round_zones, round_zone_prices, round_requirements)

uplift_payments = _of_a_version(
    "uplift_payments",
    key("position", Integer),
    required("lost_opportunity", Double),
    required("make_whole", Double),
    required("paid_cents", BigInteger),
    _belongs_to("unit_results", "position"),
    check("uplift_is_not_negative", "lost_opportunity >= 0 AND make_whole >= 0 AND paid_cents >= 0"),
)

settlements = _of_a_version(
    "settlements",
    key("position", Integer),
    required("participant", Text),
    Column("unit", Text),
    required("kind", Text),
    required("amount_cents", BigInteger),
    Column("reverses_version", Integer),
    check(
        "entry_kind_is_known",
        "kind IN ('energy', 'reserve', 'uplift', 'uplift_charge', 'congestion_rent', 'rounding')",
    ),
    check("entry_is_whole_cents", "participant <> '' AND amount_cents = CAST(amount_cents AS BIGINT)"),
)

# `max_mw` is a JSON list with the line's cap in each period. The units' caps are in `version_cases`.
version_line_caps = _of_a_version(
    "version_line_caps", key("position", Integer), required("line", Text), required("max_mw", Text)
)

version_flags = _of_a_version(
    "version_flags",
    key("position", Integer),
    required("flag", Text),
    Column("unit", Text),
    required("message", Text),
)

# Added later, when the operator lets the version be invoiced despite this kind of flag.
version_approvals = _of_a_version(
    "version_approvals",
    key("flag", Text),
    reference("event_id", "events"),
    required("reason", Text),
    with_rowid=True,
)
