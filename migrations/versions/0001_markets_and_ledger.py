"""Markets, their inputs, their settled days, and the ledger."""

import re
from pathlib import Path

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

ROW_ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
INSTANT = sa.DateTime(timezone=True).with_variant(sa.Text(), "sqlite")

SHORTHAND = {
    "CURRENT_VERSIONS": "markets m JOIN market_days d ON d.market_id = m.id"
    " JOIN day_versions v ON v.day_id = d.id AND v.version = d.version",
    "CENTS_OF": "CAST(sum(CASE WHEN s.kind = '{0}' THEN s.amount_cents ELSE 0 END) AS BIGINT) AS {0}_cents",
}
SQLITE_SHORTHAND = {
    "DAY_TEXT": "CAST({0} AS TEXT)",
    "INSTANT_TEXT": "{0}",
    "IN_PERIOD": "json_extract({0}, '$[' || (r.period - 1) || ']')",
}
POSTGRES_SHORTHAND = {
    "DAY_TEXT": "to_char({0}, 'YYYY-MM-DD')",
    "INSTANT_TEXT": """to_char({0} AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS"Z"')""",
    "IN_PERIOD": "CAST(CAST({0} AS json) ->> (r.period - 1) AS double precision)",
}


def upgrade() -> None:
    _create_markets()
    _create_bids_and_demand()
    _create_versions()
    _create_rounds()
    _create_schedules_and_money()
    on_sqlite = op.get_bind().dialect.name == "sqlite"
    for statement in _views(on_sqlite) + (_sqlite_guards() if on_sqlite else _postgres_guards()):
        op.get_bind().exec_driver_sql(statement)


def _views(on_sqlite: bool) -> list[str]:
    shorthand = SHORTHAND | (SQLITE_SHORTHAND if on_sqlite else POSTGRES_SHORTHAND)
    text = (Path(__file__).parents[1] / "sql" / "0001_views.sql").read_text(encoding="utf-8")
    pattern = rf"\b({'|'.join(shorthand)})(?:\(([\w.]+)\))?"
    text = re.sub(pattern, lambda found: shorthand[found[1]].format(found[2]), re.sub("--.*", "", text))
    return [statement.strip() for statement in text.split(";") if statement.strip()]


def _sqlite_guards() -> list[str]:
    """INSERT OR REPLACE fires no delete trigger, so it needs a guard of its own."""
    same_key = {
        "events": "id = NEW.id",
        "settlements": "version_id = NEW.version_id AND position = NEW.position",
    }
    return [
        f"CREATE TRIGGER {table}_refuse_{name} BEFORE {action} ON {table} {condition}"
        f" BEGIN SELECT RAISE(ABORT, '{table} are never changed or deleted'); END"
        for table, key in same_key.items()
        for name, action, condition in (
            ("update", "UPDATE", ""),
            ("delete", "DELETE", ""),
            ("replace", "INSERT", f"WHEN EXISTS (SELECT 1 FROM {table} WHERE {key})"),
        )
    ]


def _postgres_guards() -> list[str]:
    return [
        "CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN"
        " RAISE EXCEPTION USING MESSAGE = TG_TABLE_NAME || ' are never changed or deleted'; END $$",
        *(
            f"CREATE TRIGGER {table}_refuse_change BEFORE UPDATE OR DELETE OR TRUNCATE ON {table}"
            " FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()"
            for table in ("events", "settlements")
        ),
    ]


def _create_markets() -> None:
    op.create_table(
        "markets",
        sa.Column("id", ROW_ID, primary_key=True),
        sa.Column("name", sa.Text, nullable=False),
        sa.CheckConstraint("name <> ''", name="market_has_a_name"),
        sa.UniqueConstraint("name", name="one_market_of_a_name"),
    )
    op.create_table(
        "events",
        sa.Column("id", ROW_ID, primary_key=True),
        sa.Column("market_id", ROW_ID, sa.ForeignKey("markets.id"), nullable=False),
        sa.Column("day", sa.Date),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("occurred_at", INSTANT, nullable=False),
        sa.Column("message", sa.Text, nullable=False),
        sa.Column("details", sa.Text, nullable=False),
        sa.CheckConstraint("kind <> ''", name="event_has_a_kind"),
        sa.Index("events_by_day", "market_id", "day"),
        sa.Index("events_in_order", "market_id", "id"),
    )
    op.create_table(
        "market_settings",
        sa.Column("id", ROW_ID, primary_key=True),
        sa.Column("market_id", ROW_ID, sa.ForeignKey("markets.id"), nullable=False),
        sa.Column("event_id", ROW_ID, sa.ForeignKey("events.id"), nullable=False),
        sa.Column("settings", sa.Text, nullable=False),
    )
    op.create_table(
        "networks",
        sa.Column("id", ROW_ID, primary_key=True),
        sa.Column("market_id", ROW_ID, sa.ForeignKey("markets.id"), nullable=False),
        sa.Column("event_id", ROW_ID, sa.ForeignKey("events.id"), nullable=False),
        sa.Column("lines", sa.Text, nullable=False),
    )
    op.create_table(
        "market_days",
        sa.Column("id", ROW_ID, primary_key=True),
        sa.Column("market_id", ROW_ID, sa.ForeignKey("markets.id"), nullable=False),
        sa.Column("day", sa.Date, nullable=False),
        sa.Column("starts_at", INSTANT, nullable=False),
        sa.Column("periods", sa.Integer, nullable=False),
        sa.Column("period_minutes", sa.Integer, nullable=False),
        sa.Column("state", sa.Text, nullable=False),
        sa.Column("version", sa.Integer),
        sa.Column("frozen_by_event_id", ROW_ID, sa.ForeignKey("events.id")),
        sa.Column("reason", sa.Text),
        sa.Column("attempts", sa.Integer, nullable=False),
        sa.Column("retry_at", INSTANT),
        sa.Column("inputs_changed", sa.Boolean, nullable=False),
        sa.Column("opening_changed", sa.Boolean, nullable=False),
        sa.Column("case_terms", sa.Text),
        sa.CheckConstraint("periods >= 1 AND period_minutes >= 1", name="day_has_periods"),
        sa.CheckConstraint(
            "state IN ('open', 'closed', 'failed', 'skipped', 'settled')", name="day_state_is_known"
        ),
        sa.CheckConstraint("(state = 'settled') = (version IS NOT NULL)", name="settled_day_has_a_version"),
        sa.CheckConstraint(
            "state NOT IN ('failed', 'skipped') OR reason IS NOT NULL", name="unsettled_day_says_why"
        ),
        sa.UniqueConstraint("market_id", "day", name="one_row_for_a_day"),
    )


def _create_bids_and_demand() -> None:
    op.create_table(
        "bids",
        sa.Column("id", ROW_ID, primary_key=True),
        sa.Column("market_id", ROW_ID, sa.ForeignKey("markets.id"), nullable=False),
        sa.Column("event_id", ROW_ID, sa.ForeignKey("events.id"), nullable=False),
        sa.Column("unit", sa.Text, nullable=False),
        sa.Column("participant", sa.Text, nullable=False),
        sa.Column("first_day", sa.Date),
        sa.Column("last_day", sa.Date),
        sa.Column("amends", sa.Boolean, nullable=False),
        sa.Column("offer", sa.Text),
        sa.CheckConstraint(
            "unit <> '' AND participant <> '' AND participant <> 'operator'", name="bid_is_named"
        ),
        sa.CheckConstraint(
            "last_day IS NULL OR (first_day IS NOT NULL AND first_day = last_day)",
            name="bid_stands_or_is_for_a_day",
        ),
        sa.Index("bids_by_day", "market_id", "last_day", "unit", "first_day", "event_id", "amends"),
        sa.Index("bids_by_unit", "market_id", "unit", "id"),
    )
    op.create_table(
        "demand_sources",
        sa.Column("id", ROW_ID, primary_key=True),
        sa.Column("market_id", ROW_ID, sa.ForeignKey("markets.id"), nullable=False),
        sa.Column("participant", sa.Text, nullable=False),
        sa.Column("bus", sa.Text, nullable=False),
        sa.Column("first_day", sa.Date),
        sa.Column("last_day", sa.Date),
        sa.CheckConstraint("first_day <= last_day", name="source_days_are_in_order"),
        sa.CheckConstraint(
            "bus <> '' AND participant <> '' AND participant <> 'operator'", name="source_is_named"
        ),
        sa.UniqueConstraint("market_id", "participant", "bus", name="one_source_at_a_bus"),
    )
    op.create_table(
        "demand_records",
        sa.Column("source_id", ROW_ID, sa.ForeignKey("demand_sources.id"), primary_key=True),
        sa.Column("day", sa.Date, primary_key=True),
        sa.Column("period", sa.Integer, primary_key=True),
        sa.Column("event_id", ROW_ID, sa.ForeignKey("events.id"), primary_key=True),
        sa.Column("starts_at", INSTANT, nullable=False),
        sa.Column("minutes", sa.Integer, nullable=False),
        sa.Column("demand_mw", sa.Double, nullable=False),
        sa.Column("replaced_by_event_id", ROW_ID, sa.ForeignKey("events.id")),
        sa.CheckConstraint("period >= 1 AND minutes >= 1", name="record_is_a_period"),
        sa.CheckConstraint("abs(demand_mw) < 1e30", name="record_is_finite"),
        sa.CheckConstraint("replaced_by_event_id > event_id", name="record_is_replaced_later"),
        sqlite_with_rowid=False,
    )


def _create_versions() -> None:
    op.create_table(
        "day_versions",
        sa.Column("id", ROW_ID, primary_key=True),
        sa.Column("day_id", ROW_ID, sa.ForeignKey("market_days.id"), nullable=False),
        sa.Column("version", sa.Integer, nullable=False),
        sa.Column("settings_id", ROW_ID, sa.ForeignKey("market_settings.id"), nullable=False),
        sa.Column("network_id", ROW_ID, sa.ForeignKey("networks.id")),
        sa.Column("inputs_event_id", ROW_ID, sa.ForeignKey("events.id"), nullable=False),
        sa.Column("settled_at", INSTANT, nullable=False),
        sa.Column("reason", sa.Text),
        sa.Column("rule", sa.Text, nullable=False),
        sa.Column("method", sa.Text, nullable=False),
        sa.Column("status", sa.Text, nullable=False),
        sa.Column("cost", sa.Double, nullable=False),
        sa.Column("demand_value", sa.Double, nullable=False),
        sa.Column("dual_value", sa.Double, nullable=False),
        sa.Column("price_gap", sa.Double, nullable=False),
        sa.Column("schedule_gap", sa.Double),
        sa.Column("curve_error_per_mwh", sa.Double, nullable=False),
        sa.Column("uplift", sa.Double, nullable=False),
        sa.Column("make_whole", sa.Double, nullable=False),
        sa.Column("congestion_rent", sa.Double, nullable=False),
        sa.Column("network_shortfall", sa.Double, nullable=False),
        sa.Column("demand_mwh", sa.Double, nullable=False),
        sa.Column("shortage_mwh", sa.Double, nullable=False),
        sa.Column("min_price_per_mwh", sa.Double, nullable=False),
        sa.Column("mean_price_per_mwh", sa.Double, nullable=False),
        sa.Column("max_price_per_mwh", sa.Double, nullable=False),
        sa.Column("iterations", sa.Integer, nullable=False),
        sa.Column("warnings", sa.Text, nullable=False),
        sa.CheckConstraint(
            "version = 1 OR (version > 1 AND reason IS NOT NULL)", name="later_version_says_why"
        ),
        sa.CheckConstraint("status IN ('optimal', 'feasible')", name="status_is_known"),
        sa.UniqueConstraint("day_id", "version", name="one_row_for_a_version"),
    )
    op.create_table(
        "version_cases",
        sa.Column(
            "version_id", ROW_ID, sa.ForeignKey("day_versions.id"), primary_key=True, autoincrement=False
        ),
        sa.Column("terms", sa.Text, nullable=False),
        sa.Column("noise", sa.Text),
        sa.Column("digests", sa.Text, nullable=False),
    )
    op.create_table(
        "price_iterations",
        sa.Column("version_id", ROW_ID, sa.ForeignKey("day_versions.id"), primary_key=True),
        sa.Column("position", sa.Integer, primary_key=True),
        sa.Column("iteration", sa.Integer, nullable=False),
        sa.Column("dual_value", sa.Double, nullable=False),
        sa.Column("bound", sa.Double),
        sa.Column("price_per_mwh", sa.Text, nullable=False),
        sa.Column("supply_mw", sa.Text, nullable=False),
        sa.Column("demand_mw", sa.Text, nullable=False),
        sa.CheckConstraint("iteration >= 0", name="iteration_counts_from_zero"),
        sqlite_with_rowid=False,
    )


def _create_rounds() -> None:
    op.create_table(
        "hourly_rounds",
        sa.Column("version_id", ROW_ID, sa.ForeignKey("day_versions.id"), primary_key=True),
        sa.Column("period", sa.Integer, primary_key=True),
        sa.Column("starts_at", INSTANT, nullable=False),
        sa.Column("minutes", sa.Integer, nullable=False),
        sa.Column("demand_mw", sa.Double, nullable=False),
        sa.Column("reserve_price_per_mwh", sa.Double, nullable=False),
        sa.Column("lowest_price_per_mwh", sa.Double),
        sa.Column("highest_price_per_mwh", sa.Double),
        sa.CheckConstraint("period >= 1 AND minutes >= 1", name="round_is_a_period"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "round_prices",
        sa.Column("version_id", ROW_ID, sa.ForeignKey("day_versions.id"), primary_key=True),
        sa.Column("bus", sa.Text, primary_key=True),
        sa.Column("period", sa.Integer, primary_key=True),
        sa.Column("price_per_mwh", sa.Double, nullable=False),
        sa.CheckConstraint("abs(price_per_mwh) < 1e30", name="price_is_finite"),
        sa.ForeignKeyConstraint(
            ["version_id", "period"], ["hourly_rounds.version_id", "hourly_rounds.period"]
        ),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "round_flows",
        sa.Column("version_id", ROW_ID, sa.ForeignKey("day_versions.id"), primary_key=True),
        sa.Column("position", sa.Integer, primary_key=True),
        sa.Column("period", sa.Integer, primary_key=True),
        sa.Column("line", sa.Text, nullable=False),
        sa.Column("from_bus", sa.Text, nullable=False),
        sa.Column("to_bus", sa.Text, nullable=False),
        sa.Column("limit_mw", sa.Double),
        sa.Column("flow_mw", sa.Double, nullable=False),
        sa.Column("price_per_mwh", sa.Double, nullable=False),
        sa.ForeignKeyConstraint(
            ["version_id", "period"], ["hourly_rounds.version_id", "hourly_rounds.period"]
        ),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "round_imbalances",
        sa.Column("version_id", ROW_ID, sa.ForeignKey("day_versions.id"), primary_key=True),
        sa.Column("position", sa.Integer, primary_key=True),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("period", sa.Integer, nullable=False),
        sa.Column("place", sa.Text, nullable=False),
        sa.Column("mw", sa.Double, nullable=False),
        sa.Column("cause", sa.Text, nullable=False),
        sa.CheckConstraint("mw >= 0", name="imbalance_has_a_size"),
        sa.ForeignKeyConstraint(
            ["version_id", "period"], ["hourly_rounds.version_id", "hourly_rounds.period"]
        ),
        sqlite_with_rowid=False,
    )


def _create_schedules_and_money() -> None:
    op.create_table(
        "unit_results",
        sa.Column("version_id", ROW_ID, sa.ForeignKey("day_versions.id"), primary_key=True),
        sa.Column("position", sa.Integer, primary_key=True),
        sa.Column("unit", sa.Text, nullable=False),
        sa.Column("participant", sa.Text, nullable=False),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("bus", sa.Text, nullable=False),
        sa.Column("bid_id", ROW_ID, sa.ForeignKey("bids.id")),
        sa.Column("opening_state", sa.Text),
        sa.Column("closing_state", sa.Text),
        sa.Column("cost", sa.Double, nullable=False),
        sa.Column("profit", sa.Double, nullable=False),
        sa.Column("best_profit", sa.Double, nullable=False),
        sa.Column("best_plan", sa.Text),
        sa.Column("mix", sa.Text, nullable=False),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "schedules",
        sa.Column("version_id", ROW_ID, sa.ForeignKey("day_versions.id"), primary_key=True),
        sa.Column("position", sa.Integer, primary_key=True),
        sa.Column("period", sa.Integer, primary_key=True),
        sa.Column("is_on", sa.Integer, nullable=False),
        sa.Column("output_mw", sa.Double, nullable=False),
        sa.Column("reserve_mw", sa.Double, nullable=False),
        sa.Column("level_mwh", sa.Double),
        sa.CheckConstraint("reserve_mw > -1e-3", name="reserve_is_not_negative"),
        sa.CheckConstraint(
            "period >= 1 AND is_on IN (0, 1) AND abs(output_mw) < 1e30", name="schedule_is_possible"
        ),
        sa.ForeignKeyConstraint(
            ["version_id", "position"], ["unit_results.version_id", "unit_results.position"]
        ),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "uplift_payments",
        sa.Column("version_id", ROW_ID, sa.ForeignKey("day_versions.id"), primary_key=True),
        sa.Column("position", sa.Integer, primary_key=True),
        sa.Column("lost_opportunity", sa.Double, nullable=False),
        sa.Column("make_whole", sa.Double, nullable=False),
        sa.Column("paid_cents", sa.BigInteger, nullable=False),
        sa.CheckConstraint(
            "lost_opportunity >= 0 AND make_whole >= 0 AND paid_cents >= 0", name="uplift_is_not_negative"
        ),
        sa.ForeignKeyConstraint(
            ["version_id", "position"], ["unit_results.version_id", "unit_results.position"]
        ),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "settlements",
        sa.Column("version_id", ROW_ID, sa.ForeignKey("day_versions.id"), primary_key=True),
        sa.Column("position", sa.Integer, primary_key=True),
        sa.Column("participant", sa.Text, nullable=False),
        sa.Column("unit", sa.Text),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("amount_cents", sa.BigInteger, nullable=False),
        sa.Column("reverses_version", sa.Integer),
        sa.CheckConstraint(
            "participant <> '' AND amount_cents = CAST(amount_cents AS BIGINT)", name="entry_is_whole_cents"
        ),
        sa.CheckConstraint(
            "kind IN ('energy', 'reserve', 'uplift', 'uplift_charge', 'congestion_rent', 'rounding')",
            name="entry_kind_is_known",
        ),
        sqlite_with_rowid=False,
    )
