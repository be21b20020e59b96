"""Studies: a backtest's whole days, uplift policies, load-weighted prices, true costs, and offers in SQL."""

import sqlalchemy as sa
from alembic import op

from market_engine.store.schema_tools import define_views

revision = "0010"
down_revision = "0009"

ROW_ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")

# Demand by bus was not kept, so a day on a network gets this only when it is cleared again.
WEIGH_PRICES = """
    UPDATE replayed_days SET load_weighted_price_per_mwh = (
        SELECT sum(p.price_per_mwh * p.system_demand_mw) / nullif(sum(p.system_demand_mw), 0)
        FROM replayed_prices p
        WHERE p.backtest_id = replayed_days.backtest_id AND p.day = replayed_days.day
          AND p.rule = replayed_days.rule
        GROUP BY p.backtest_id HAVING count(DISTINCT p.bus) = 1
    ) WHERE demand_mwh > 0
"""


def upgrade() -> None:
    op.add_column("replayed_days", sa.Column("load_weighted_price_per_mwh", sa.Double))
    op.add_column("replayed_days", sa.Column("uplift_policy", sa.Text))
    op.add_column("replayed_earnings", sa.Column("markup", sa.Double, nullable=False, server_default="0"))
    op.execute(WEIGH_PRICES)
    keys = ("backtest_id", "day", "rule")
    op.create_table(
        "replayed_documents",
        sa.Column("backtest_id", ROW_ID, sa.ForeignKey("backtests.id"), primary_key=True),
        sa.Column("day", sa.Date, primary_key=True),
        sa.Column("rule", sa.Text, primary_key=True),
        sa.Column("packed_case", sa.LargeBinary, nullable=False),
        sa.Column("packed_result", sa.LargeBinary, nullable=False),
        sa.ForeignKeyConstraint(keys, [f"replayed_days.{key}" for key in keys]),
    )
    define_views(op.get_bind(), revision, ("backtest_days", "backtest_participants", "unit_uplift", "offers"))
