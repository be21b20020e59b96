"""Reserve products, for settled days and for backtests, and the look-ahead that a day used."""

import sqlalchemy as sa
from alembic import op

from market_engine.store.schema_tools import define_views

revision = "0007"
down_revision = "0006"

ROW_ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
VIEWS = (
    *("product_prices", "product_awards", "reserve_requirements", "posted_lines"),
    *("backtest_product_prices", "backtest_products", "backtest_requirements"),
)


def upgrade() -> None:
    for prefix, owner in (("round", _of_a_version), ("replayed", _of_a_replayed_day)):
        _create(
            f"{prefix}_zones",
            *owner(),
            _key("product", sa.Text),
            _key("bus", sa.Text),
            sa.Column("zone", sa.Integer, nullable=False),
        )
        _create(
            f"{prefix}_zone_prices",
            *owner(),
            _key("zone", sa.Integer),
            _key("period", sa.Integer),
            *_figures("price_per_mwh", "award_mw"),
        )
        _create(
            f"{prefix}_requirements",
            *owner(),
            _key("position", sa.Integer),
            _key("period", sa.Integer),
            sa.Column("requirement", sa.Text, nullable=False),
            *_figures("required_mw", "held_mw", "shortfall_mw", "price_per_mwh"),
        )
    _create(
        "product_schedules",
        *_of_a_version(),
        _key("position", sa.Integer),
        _key("product", sa.Text),
        _key("period", sa.Integer),
        *_figures("award_mw"),
        sa.ForeignKeyConstraint(
            ["version_id", "position"], ["unit_results.version_id", "unit_results.position"]
        ),
    )
    op.create_table(
        "version_look_aheads",
        sa.Column(
            "version_id", ROW_ID, sa.ForeignKey("day_versions.id"), primary_key=True, autoincrement=False
        ),
        sa.Column("inputs", sa.Text, nullable=False),
    )
    define_views(op.get_bind(), revision, VIEWS)


def _create(name: str, *items: sa.schema.SchemaItem) -> None:
    op.create_table(name, *items, sqlite_with_rowid=False)


def _of_a_version() -> list[sa.schema.SchemaItem]:
    return [sa.Column("version_id", ROW_ID, sa.ForeignKey("day_versions.id"), primary_key=True)]


def _of_a_replayed_day() -> list[sa.schema.SchemaItem]:
    keys = ("backtest_id", "day", "rule")
    return [
        sa.Column("backtest_id", ROW_ID, sa.ForeignKey("backtests.id"), primary_key=True),
        _key("day", sa.Date),
        _key("rule", sa.Text),
        sa.ForeignKeyConstraint(keys, [f"replayed_days.{name}" for name in keys]),
    ]


def _key(name: str, kind: type[sa.types.TypeEngine]) -> sa.Column:
    return sa.Column(name, kind, primary_key=True, autoincrement=False)


def _figures(*names: str) -> list[sa.Column]:
    return [sa.Column(name, sa.Double, nullable=False) for name in names]
