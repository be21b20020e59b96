"""The register of units. Each import stores it whole, so a day keeps the one that it was cleared under."""

from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import Connection, select

from market_engine.market.register import Register, RegisteredUnit
from market_engine.store.access.participants import enrol
from market_engine.store.db.codec import codec_of
from market_engine.store.tables.units import registers

_UNITS = codec_of(Sequence[RegisteredUnit])


class StoredRegister(NamedTuple):
    units: Register
    event_id: int


def load_register(
    connection: Connection, market_id: int, as_of_event_id: int | None = None
) -> StoredRegister:
    r = registers.c
    query = select(r.units, r.event_id).where(r.market_id == market_id).order_by(r.id.desc()).limit(1)
    row = connection.execute(query.where(r.event_id <= as_of_event_id) if as_of_event_id else query).first()
    if row is None:
        return StoredRegister({}, 0)
    return StoredRegister({entry.unit: entry for entry in _UNITS.loads(row.units)}, row.event_id)


def save_register(connection: Connection, market_id: int, event_id: int, register: Register) -> None:
    row = {"market_id": market_id, "event_id": event_id, "units": _UNITS.dumps(register.values())}
    connection.execute(registers.insert(), row)
    enrol(connection, market_id, (entry.participant for entry in register.values()))
