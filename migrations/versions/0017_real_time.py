"""The real-time market: actuals, dispatch, its uplift in the ledger, and its part in backtests."""

import sqlalchemy as sa
from alembic import op

from market_engine.store.schema_tools import define_views

revision = "0017"
down_revision = "0016"

ROW_ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
INSTANT = sa.DateTime(timezone=True).with_variant(sa.Text(), "sqlite")


def upgrade() -> None:
    _create_actuals()
    _create_dispatches()
    _allow_real_time_uplift()
    op.add_column("replayed_closings", sa.Column("real_time_state", sa.Text))
    op.add_column("replayed_days", sa.Column("real_time_totals", sa.Text))
    op.add_column("replayed_documents", sa.Column("packed_dispatch", sa.LargeBinary))
    define_views(
        op.get_bind(),
        revision,
        ("posted_lines", "participant_days", "actuals", "real_time_prices", "real_time_dispatch"),
    )


def _reference(name: str, table: str, nullable: bool = False, **options: bool) -> sa.Column:
    return sa.Column(name, ROW_ID, sa.ForeignKey(f"{table}.id"), nullable=nullable, **options)


def _create_actuals() -> None:
    op.create_table(
        "actual_series",
        sa.Column("id", ROW_ID, primary_key=True),
        _reference("market_id", "markets"),
        sa.Column("day", sa.Date, nullable=False),
        _reference("event_id", "events"),
        _reference("replaced_by_event_id", "events", nullable=True),
        sa.Column("participant", sa.Text, nullable=False),
        sa.Column("unit", sa.Text),
        sa.Column("bus", sa.Text, nullable=False),
        sa.Column("is_buyer", sa.Boolean, nullable=False),
        sa.Column("starts_at", INSTANT, nullable=False),
        sa.Column("minutes", sa.Integer, nullable=False),
        sa.Column("digest", sa.Text, nullable=False),
        sa.Column("series", sa.Text, nullable=False),
        sa.Index("actual_series_by_day", "market_id", "day"),
        sa.CheckConstraint("replaced_by_event_id > event_id", name="actual_series_is_replaced_later"),
    )


def _create_dispatches() -> None:
    op.create_table(
        "dispatches",
        sa.Column("id", ROW_ID, primary_key=True),
        _reference("day_id", "market_days"),
        _reference("version_id", "day_versions"),
        _reference("event_id", "events"),
        _reference("replaced_by_event_id", "events", nullable=True),
        *(
            sa.Column(name, sa.Integer, nullable=False)
            for name in ("minutes", "periods", "estimated_periods")
        ),
        sa.Column("is_outdated", sa.Boolean, nullable=False),
        sa.Column("digest", sa.Text, nullable=False),
        sa.Column("details", sa.LargeBinary, nullable=False),
        sa.Index("dispatches_by_day", "day_id"),
    )
    for table, name, others in (
        ("dispatched_prices", "bus", ("price_per_mwh",)),
        ("dispatched_units", "unit", ("participant", "is_on", "output_mw")),
    ):
        op.create_table(
            table,
            _reference("dispatch_id", "dispatches", primary_key=True),
            sa.Column(name, sa.Text, primary_key=True),
            *(sa.Column(other, sa.Text, nullable=False) for other in others),
        )


def _allow_real_time_uplift() -> None:
    connection, last, longer = op.get_bind(), "'adjustment')", "'adjustment', 'real_time_uplift')"
    if connection.dialect.name != "sqlite":
        op.drop_constraint("posted_kind_is_known", "posting_entries")
        kinds = f"('imbalance', 'imbalance_charge', 'uplift', 'uplift_charge', 'rounding', {longer}"
        op.create_check_constraint("posted_kind_is_known", "posting_entries", f"kind IN {kinds}")
        return
    # SQLite cannot alter a check. The table is made again under its own name, so that views of it stand.
    own = "SELECT sql FROM sqlite_master WHERE tbl_name = 'posting_entries' AND sql IS NOT NULL"
    table, *triggers = connection.exec_driver_sql(f"{own} ORDER BY type <> 'table'").scalars().all()
    for statement in (
        "CREATE TABLE entries_so_far AS SELECT * FROM posting_entries",
        "DROP TABLE posting_entries",
        table.replace(last, longer),
        "INSERT INTO posting_entries SELECT * FROM entries_so_far",
        "DROP TABLE entries_so_far",
        *triggers,
    ):
        connection.exec_driver_sql(statement)
