"""A receipt's file name, and the values that its submission replaced."""

import sqlalchemy as sa
from alembic import op

revision = "0014"
down_revision = "0013"


def upgrade() -> None:
    op.add_column("receipts", sa.Column("file", sa.Text))
    op.add_column("receipts", sa.Column("changes", sa.Text))
