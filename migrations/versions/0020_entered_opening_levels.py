"""The highest opening level that the operator has entered for a store. One entered earlier may be full."""

import sqlalchemy as sa
from alembic import op

revision = "0020"
down_revision = "0019"


def upgrade() -> None:
    op.add_column(
        "entered_units", sa.Column("initial_level_mwh", sa.Double, nullable=False, server_default="0")
    )
    op.execute("UPDATE entered_units SET initial_level_mwh = max_level_mwh")
