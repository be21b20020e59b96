"""A place for the fields of a result that have no column of their own."""

import sqlalchemy as sa
from alembic import op

revision = "0012"
down_revision = "0011"


def upgrade() -> None:
    op.add_column("version_proofs", sa.Column("other_fields", sa.Text))
