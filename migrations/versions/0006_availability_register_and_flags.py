"""Outages, forecasts, the register of units, and each version's line caps and flags."""

import sqlalchemy as sa
from alembic import op

from market_engine.store.schema_tools import define_views

revision = "0006"
down_revision = "0005"

ROW_ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
INSTANT = sa.DateTime(timezone=True).with_variant(sa.Text(), "sqlite")


def _required(name: str, kind: object) -> sa.Column:
    return sa.Column(name, kind, nullable=False)


def _create_input(name: str, *items: object) -> None:
    op.create_table(
        name,
        sa.Column("id", ROW_ID, primary_key=True),
        sa.Column("market_id", ROW_ID, sa.ForeignKey("markets.id"), nullable=False),
        sa.Column("event_id", ROW_ID, sa.ForeignKey("events.id"), nullable=False),
        *items,
    )


def _create_for_versions(name: str, *items: object) -> None:
    op.create_table(
        name,
        sa.Column("version_id", ROW_ID, sa.ForeignKey("day_versions.id"), primary_key=True),
        sa.Column("position", sa.Integer, primary_key=True, autoincrement=False),
        *items,
        sqlite_with_rowid=False,
    )


def upgrade() -> None:
    _create_input(
        "outages",
        _required("number", sa.Integer),
        _required("cancels", sa.Boolean),
        _required("kind", sa.Text),
        _required("name", sa.Text),
        _required("starts_at", INSTANT),
        _required("ends_at", INSTANT),
        _required("max_mw", sa.Double),
        sa.Column("first_day", sa.Date),
        _required("amends", sa.Boolean),
        sa.CheckConstraint("kind IN ('unit', 'line') AND name <> ''", name="outage_is_of_a_unit_or_line"),
        sa.CheckConstraint("starts_at < ends_at AND max_mw >= 0", name="outage_is_a_cap_for_a_time"),
    )
    op.create_index("outages_by_end", "outages", ["market_id", "ends_at"])
    _create_input(
        "forecasts",
        _required("unit", sa.Text),
        _required("day", sa.Date),
        _required("starts_at", INSTANT),
        _required("minutes", sa.Integer),
        _required("series", sa.Text),
        _required("amends", sa.Boolean),
        sa.CheckConstraint("unit <> '' AND minutes >= 1", name="forecast_has_periods"),
    )
    op.create_index("forecasts_by_day", "forecasts", ["market_id", "day", "unit"])
    op.create_index("forecasts_by_unit", "forecasts", ["market_id", "unit", "day"])
    _create_input("registers", _required("units", sa.Text))
    _create_for_versions("version_line_caps", _required("line", sa.Text), _required("max_mw", sa.Text))
    _create_for_versions(
        "version_flags", _required("flag", sa.Text), sa.Column("unit", sa.Text), _required("message", sa.Text)
    )
    define_views(op.get_bind(), revision, ["day_flags"])
