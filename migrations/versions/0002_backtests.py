"""Backtests, apart from the ledger."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

ROW_ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
INSTANT = sa.DateTime(timezone=True).with_variant(sa.Text(), "sqlite")

VIEW = """
    CREATE VIEW {view} AS
    SELECT b.name AS backtest, m.name AS market, {day} AS day, r.rule, {columns}
    FROM backtests b JOIN markets m ON m.id = b.market_id JOIN {table} r ON r.backtest_id = b.id
"""
VIEWS = {
    ("backtest_days", "replayed_days"): """
        r.status, r.reason, r.hours, r.demand_mwh, r.shortage_mwh,
        r.min_price_per_mwh, r.mean_price_per_mwh, r.max_price_per_mwh,
        r.cost, r.demand_value, r.demand_value - r.cost AS welfare, r.dual_value, r.uplift, r.make_whole,
        r.network_shortfall, r.congestion_rent, r.load_pays_cents, r.uplift_paid_cents,
        r.price_gap, r.schedule_gap""",
    ("backtest_prices", "replayed_prices"): """
        r.period, {starts_at} AS starts_at, r.bus, r.price_per_mwh, r.reserve_price_per_mwh,
        r.system_demand_mw""",
    ("backtest_participants", "replayed_earnings"): """
        r.participant, r.amount_cents, r.uplift_cents, r.net_benefit""",
    ("backtest_units", "replayed_units"): """
        r.participant, r.unit, r.kind, r.energy_mwh, r.cost, r.profit, r.lost_opportunity, r.make_whole""",
}
SQLITE_TIMES = {"day": "CAST(r.day AS TEXT)", "starts_at": "r.starts_at"}
POSTGRES_TIMES = {
    "day": "to_char(r.day, 'YYYY-MM-DD')",
    "starts_at": """to_char(r.starts_at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS"Z"')""",
}


def upgrade() -> None:
    _create_backtests()
    _create_days()
    _create_details()
    times = SQLITE_TIMES if op.get_bind().dialect.name == "sqlite" else POSTGRES_TIMES
    for (view, table), columns in VIEWS.items():
        op.get_bind().exec_driver_sql(
            VIEW.format(view=view, table=table, columns=columns.format(**times), **times)
        )


def _create_backtests() -> None:
    op.create_table(
        "backtests",
        sa.Column("id", ROW_ID, primary_key=True),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("market_id", ROW_ID, sa.ForeignKey("markets.id"), nullable=False),
        sa.Column("terms", sa.Text, nullable=False),
        sa.UniqueConstraint("name", "market_id", name="one_backtest_of_a_name"),
        sa.CheckConstraint("name <> ''", name="backtest_has_a_name"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "replayed_closings",
        sa.Column("backtest_id", ROW_ID, sa.ForeignKey("backtests.id"), primary_key=True),
        sa.Column("digest", sa.Text, primary_key=True),
        sa.Column("states", sa.Text, nullable=False),
    )


def _create_days() -> None:
    _create_by_day_and_rule(
        "replayed_days",
        sa.Column("status", sa.Text, nullable=False),
        sa.Column("reason", sa.Text),
        sa.Column("digest", sa.Text),
        sa.Column("starts_at", INSTANT),
        sa.Column("periods", sa.Integer),
        sa.Column("period_minutes", sa.Integer),
        *_figures("hours", "demand_mwh", "shortage_mwh", nullable=True),
        *_figures("min_price_per_mwh", "mean_price_per_mwh", "max_price_per_mwh", nullable=True),
        *_figures("cost", "demand_value", "dual_value", "uplift", "make_whole", nullable=True),
        *_figures("network_shortfall", "congestion_rent", nullable=True),
        *_figures("price_gap", "schedule_gap", "curve_error_per_mwh", nullable=True),
        sa.Column("load_pays_cents", sa.BigInteger),
        sa.Column("uplift_paid_cents", sa.BigInteger),
        sa.Column("details", sa.Text),
        sa.CheckConstraint("status IN ('optimal', 'feasible', 'failed')", name="replay_status_is_known"),
        sa.CheckConstraint("(status = 'failed') = (reason IS NOT NULL)", name="failed_replay_says_why"),
    )


def _create_details() -> None:
    _create_of_a_day(
        "replayed_prices",
        sa.Column("bus", sa.Text, primary_key=True),
        sa.Column("period", sa.Integer, primary_key=True),
        sa.Column("starts_at", INSTANT, nullable=False),
        *_figures("price_per_mwh", "reserve_price_per_mwh", "system_demand_mw"),
    )
    _create_of_a_day(
        "replayed_earnings",
        sa.Column("participant", sa.Text, primary_key=True),
        sa.Column("amount_cents", sa.BigInteger, nullable=False),
        sa.Column("uplift_cents", sa.BigInteger, nullable=False),
        *_figures("net_benefit"),
    )
    _create_of_a_day(
        "replayed_units",
        sa.Column("unit", sa.Text, primary_key=True),
        sa.Column("participant", sa.Text, nullable=False),
        sa.Column("kind", sa.Text, nullable=False),
        *_figures("energy_mwh", "cost", "profit", "lost_opportunity", "make_whole"),
        sa.Column("is_on", sa.Text, nullable=False),
        sa.Column("output_mw", sa.Text, nullable=False),
    )


def _create_by_day_and_rule(name: str, *items: sa.schema.SchemaItem) -> None:
    op.create_table(
        name,
        sa.Column("backtest_id", ROW_ID, sa.ForeignKey("backtests.id"), primary_key=True),
        sa.Column("day", sa.Date, primary_key=True),
        sa.Column("rule", sa.Text, primary_key=True),
        *items,
        sqlite_with_rowid=False,
    )


def _create_of_a_day(name: str, *items: sa.schema.SchemaItem) -> None:
    keys = ("backtest_id", "day", "rule")
    _create_by_day_and_rule(name, *items, sa.ForeignKeyConstraint(keys, [f"replayed_days.{k}" for k in keys]))


def _figures(*names: str, nullable: bool = False) -> list[sa.Column]:
    return [sa.Column(name, sa.Double, nullable=nullable) for name in names]
