"""The view `offers` has a row for each period of a start cost that varies."""

from alembic import op

from market_engine.store.schema_tools import define_views

revision = "0019"
down_revision = "0018"


def upgrade() -> None:
    define_views(op.get_bind(), revision, ["offers"])
