"""Who has taken part in a market."""

from sqlalchemy import Connection, select, union

from market_engine.market.offers import OPERATOR
from market_engine.store.tables.inputs import bids, demand_sources


def list_participants(connection: Connection, market_id: int) -> list[str]:
    """Everyone who ever bid or had demand recorded, and the operator."""
    names = union(
        *(select(t.c.participant).where(t.c.market_id == market_id) for t in (bids, demand_sources))
    )
    return sorted({*connection.scalars(names), OPERATOR})
