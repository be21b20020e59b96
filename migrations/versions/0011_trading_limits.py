"""Trading limits, and what the operator has entered for each participant."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from itertools import groupby
from typing import Any

import sqlalchemy as sa
from alembic import op

from market_engine.store.schema_tools import define_views, make_append_only

revision = "0011"
down_revision = "0010"

ROW_ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
UNIT_SIZES = ("max_mw", "charge_mw", "max_level_mwh")
EVERY_PERIOD = 0

Position = Counter[tuple[str, int]]
"""MW by side and period. What is held under `EVERY_PERIOD` adds to each period's own."""


def upgrade() -> None:
    _add_trading_limits()
    _add_filled_demand()
    _add_approvals()
    op.create_index("outages_by_number", "outages", ["market_id", "number"])
    enter_what_is_stored(op.get_bind())


def _add_trading_limits() -> None:
    for side in ("buy", "sell"):
        op.add_column("participants", sa.Column(f"max_{side}_mw", sa.Double))
        op.add_column(
            "participants", sa.Column(f"entered_{side}_mw", sa.Double, nullable=False, server_default="0")
        )
    op.create_table(
        "entered_units",
        sa.Column("market_id", ROW_ID, sa.ForeignKey("markets.id"), primary_key=True),
        sa.Column("participant", sa.Text, primary_key=True),
        sa.Column("unit", sa.Text, primary_key=True),
        sa.Column("bus", sa.Text, nullable=False),
        *(sa.Column(name, sa.Double, nullable=False) for name in UNIT_SIZES),
    )
    op.add_column("networks", sa.Column("lone_buses", sa.Text, nullable=False, server_default="[]"))
    op.create_index("bids_of_participants", "bids", ["market_id", "participant", "last_day"])


def _add_filled_demand() -> None:
    for table, name in (("demand_sources", "is_sent"), ("demand_records", "is_filled")):
        op.add_column(table, sa.Column(name, sa.Boolean, nullable=False, server_default=sa.false()))
    op.execute(
        """UPDATE demand_sources SET is_sent = id IN (
            SELECT r.source_id FROM demand_records r
            WHERE r.event_id IN (SELECT e.id FROM events e WHERE e.actor <> 'operator'))"""
    )


def _add_approvals() -> None:
    op.create_table(
        "version_approvals",
        sa.Column("version_id", ROW_ID, sa.ForeignKey("day_versions.id"), primary_key=True),
        sa.Column("flag", sa.Text, primary_key=True),
        sa.Column("event_id", ROW_ID, sa.ForeignKey("events.id"), nullable=False),
        sa.Column("reason", sa.Text, nullable=False),
    )
    make_append_only(op.get_bind(), "version_approvals", "version_id flag")
    define_views(op.get_bind(), revision, ["day_approvals"])


def enter_what_is_stored(connection: sa.Connection) -> None:
    """All that is stored counts as entered by the operator, whoever sent it."""
    _enter_units(connection)
    _enter_positions(connection)


def _enter_units(connection: sa.Connection) -> None:
    """Each unit gets the largest size that it was ever offered at, and its last bus."""
    units: dict[tuple[int, str, str], dict[str, Any]] = {}
    query = "SELECT market_id, participant, unit, offer FROM bids WHERE NOT is_order AND offer IS NOT NULL"
    for row in connection.exec_driver_sql(f"{query} ORDER BY id"):
        ((kind, offer),) = json.loads(row.offer).items()
        if kind == "demand":
            continue
        keys = {"market_id": row.market_id, "participant": row.participant, "unit": row.unit}
        unit = units.setdefault(row[:3], keys | dict.fromkeys(UNIT_SIZES, 0.0))
        unit["bus"] = offer["bus"]
        for name, size in zip(UNIT_SIZES, _sizes(kind, offer), strict=False):
            unit[name] = max(unit[name], *map(float, size if isinstance(size, list) else [size]))
    if rows := list(units.values()):
        connection.execute(sa.table("entered_units", *map(sa.column, rows[0])).insert(), rows)


def _sizes(kind: str, offer: dict[str, Any]) -> list[Any]:
    if kind == "storage":
        return [offer["max_discharge_mw"], offer["max_charge_mw"], offer["max_level_mwh"]]
    return [offer["steps"][-1]["max_mw"] if kind == "thermal" else offer["max_mw"]]


def _enter_positions(connection: sa.Connection) -> None:
    """Each participant gets the most that it would buy, and sell, in any one period."""
    update = sa.text(
        "UPDATE participants SET entered_buy_mw = :buy, entered_sell_mw = :sell"
        " WHERE market_id = :market_id AND name = :name"
    )
    for keys in connection.exec_driver_sql("SELECT market_id, name FROM participants").mappings().all():
        peaks_mw = {"buy": 0.0, "sell": 0.0}
        for position in _positions(connection, dict(keys)):
            for (side, period), mw in position.items():
                total_mw = mw if period == EVERY_PERIOD else mw + position[side, EVERY_PERIOD]
                peaks_mw[side] = max(peaks_mw[side], total_mw)
        connection.execute(update, {**keys, **peaks_mw})


def _positions(connection: sa.Connection, keys: dict[str, Any]) -> Iterator[Position]:
    """One participant's, on each day on which it may change. Of the bids of one name, the last counts."""
    query = sa.text(
        """SELECT id, unit, first_day, last_day,
                  CASE WHEN is_order OR offer LIKE '{"demand"%' THEN offer END AS offer
           FROM bids WHERE market_id = :market_id AND participant = :name ORDER BY id"""
    ).columns(first_day=sa.Date, last_day=sa.Date)
    beginning, for_the_day = defaultdict(dict), defaultdict(dict)
    for bid in connection.execute(query, keys):
        (for_the_day if bid.last_day else beginning)[bid.first_day or date.min][bid.unit] = bid
    demand, standing = _demand(connection, keys), {}
    days_after = (day + timedelta(1) for day in for_the_day if day < date.max)
    for day in sorted({*beginning, *for_the_day, *days_after, *demand}):
        standing = _latest(standing, beginning[day])
        position = _offered(bid.offer for bid in _latest(standing, for_the_day[day]).values() if bid.offer)
        position.update(demand.get(day, {}))
        yield position


def _latest(bids: dict[str, sa.Row], others: dict[str, sa.Row]) -> dict[str, sa.Row]:
    return bids | {name: bid for name, bid in others.items() if name not in bids or bid.id > bids[name].id}


def _offered(texts: Iterable[str]) -> Position:
    """Of the orders in an exclusive group, the largest in each period counts."""
    position, groups = Position(), defaultdict(Position)
    for text in texts:
        ((kind, offer),) = json.loads(text).items()
        own = Position()
        if kind == "demand":
            size = offer["steps"][-1]["max_mw"]
            side, rows = "buy", enumerate(size, 1) if isinstance(size, list) else [(EVERY_PERIOD, size)]
        else:
            side, rows = offer["side"], zip(*offer["rows"][:2], strict=True)
        for period, mw in rows:
            own[side, period] += float(mw)
        if group := offer.get("exclusive_group"):
            groups[group] |= own
        else:
            position.update(own)
    return sum(groups.values(), position)


def _demand(connection: sa.Connection, keys: dict[str, Any]) -> dict[date, Position]:
    """Negative demand is a sale, and loads of the two signs do not cancel."""
    query = sa.text(
        """SELECT r.day, r.period, sum(r.demand_mw)
           FROM demand_sources s JOIN demand_records r ON r.source_id = s.id
           WHERE s.market_id = :market_id AND s.participant = :name
             AND r.replaced_by_event_id IS NULL AND r.demand_mw <> 0
           GROUP BY r.day, r.period, r.demand_mw > 0 ORDER BY r.day"""
    ).columns(day=sa.Date)
    return {
        day: Position({("buy" if mw > 0 else "sell", period): abs(mw) for _, period, mw in rows})
        for day, rows in groupby(connection.execute(query, keys), lambda row: row.day)
    }
