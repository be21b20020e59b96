"""A forecast may be of a reserve requirement's MW."""

import sqlalchemy as sa
from alembic import op

revision = "0013"
down_revision = "0012"


def upgrade() -> None:
    op.add_column("forecasts", sa.Column("kind", sa.Text, nullable=False, server_default="unit"))
