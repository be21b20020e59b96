"""Outages as rows."""

from market_engine.market.calendar import time_zone
from market_engine.store.inputs.availability import Outage

OUTAGE_COLUMNS = ("id", "kind", "name", "from", "to", "max_mw", "cancelled")


def outage_row(outage: Outage, timezone: str, timespec: str = "minutes") -> tuple[object, ...]:
    starts, ends = (
        at.astimezone(time_zone(timezone)).isoformat(timespec="seconds" if at.second else timespec)
        for at in (outage.starts_at, outage.ends_at)
    )
    return outage.id, outage.kind, outage.name, starts, ends, outage.max_mw, outage.is_cancelled
