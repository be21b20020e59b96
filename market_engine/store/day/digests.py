"""Digests of a version's rows, by which `verify` finds any later change to them."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from sqlalchemy import Connection, Select, Table, bindparam, select

from market_engine.store.tables import metadata
from market_engine.store.tables.columns import RowId
from market_engine.store.tables.inputs import bids, market_settings, networks
from market_engine.store.tables.results import day_versions, unit_results, version_cases
from market_engine.store.tables.rounds import asked_units, posted_prices, posted_rounds

Fingerprint = dict[str, Any]
"""The columns covered and their digest, so that columns added by a later format change nothing."""

_ID = bindparam("version_id", type_=RowId)


def _of_rounds(table: Table, *columns: str) -> Select:
    query = select(posted_rounds.c.number, *(table.c[name] for name in columns))
    return query.join_from(posted_rounds, table).where(posted_rounds.c.version_id == _ID)


_INPUTS = {
    "bids": select(bids.c.id, bids.c.offer)
    .where(bids.c.id.in_(select(unit_results.c.bid_id).where(unit_results.c.version_id == _ID)))
    .order_by(bids.c.id),
    "market_settings": select(market_settings.c.settings).join(day_versions).where(day_versions.c.id == _ID),
    "networks": select(networks.c.lines).join(day_versions).where(day_versions.c.id == _ID),
    "posted_prices": _of_rounds(posted_prices, "bus", "prices"),
    "asked_units": _of_rounds(asked_units, "unit", "participant", "bus", "sizes", "holds", "answers"),
}


def fingerprint(columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> Fingerprint:
    """The digest of some rows, which must be in the order of their keys."""
    text = json.dumps(rows, separators=(",", ":"), default=_as_text)
    return {
        "columns": " ".join(columns),
        "sha256": hashlib.sha256(text.encode()).hexdigest()[:32],
    }


def input_fingerprints(connection: Connection, version_id: int) -> dict[str, Fingerprint]:
    found = {
        name: connection.execute(query, {"version_id": version_id}).all() for name, query in _INPUTS.items()
    }
    # Sorted here, since the two databases put text in different orders.
    return {name: fingerprint((), sorted(map(tuple, rows))) for name, rows in found.items()}


def changed_tables(connection: Connection, version_id: int) -> list[str]:
    """The tables in which this version's rows are no longer what was stored."""
    query = select(version_cases.c.digests).where(version_cases.c.version_id == version_id)
    stored: Mapping[str, Fingerprint] = json.loads(connection.execute(query).scalar_one())
    inputs = input_fingerprints(connection, version_id)
    return [
        name
        for name, was in stored.items()
        if was
        != (inputs.get(name) or _read_fingerprint(connection, version_id, name, was["columns"].split()))
    ]


def _read_fingerprint(connection: Connection, version_id: int, name: str, columns: list[str]) -> Fingerprint:
    table = metadata.tables[name]
    version_key, *own_keys = table.primary_key.columns
    query = select(*(table.c[column] for column in columns)).where(version_key == version_id)
    # Sorted here, since the two databases put text in different orders.
    rows = sorted((tuple(row) for row in connection.execute(query)), key=lambda row: row[: len(own_keys)])
    return fingerprint(columns, rows)


def _as_text(value: object) -> str:
    return value.isoformat() if isinstance(value, date) else repr(value)
