"""Storing a version of a day: its result, its ledger entries, and the reversal of the version before."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from sqlalchemy import Connection, Table, select

from market_engine.market.calendar import DayCalendar
from market_engine.market.case import Case
from market_engine.market.flags import Flag
from market_engine.market.ledger import Posting
from market_engine.market.result import Result
from market_engine.market.series import Series
from market_engine.store.billing.ledger import DAY_AHEAD, add_posting
from market_engine.store.day.days import MarketDay
from market_engine.store.day.digests import fingerprint, input_fingerprints
from market_engine.store.day.look_ahead import look_ahead_text
from market_engine.store.day.reserve_rows import Rows
from market_engine.store.day.rounds import link_rounds
from market_engine.store.day.version_rows import result_rows, summary_values
from market_engine.store.db.bulk import insert_rows
from market_engine.store.db.codec import SERIES, compact_json
from market_engine.store.db.documents import CASE_TERMS
from market_engine.store.tables.results import (
    day_versions,
    settlements,
    version_cases,
    version_flags,
    version_line_caps,
    version_look_aheads,
)


@dataclass(frozen=True, kw_only=True)
class DayInputs:
    """A day's case, and the stored rows that it was put together from. A `schedule` is one to keep.

    `line_caps_mw` are already in the case's lines. `set_aside` are the offers left out of it, with why.
    `warnings` are published with the result's own.
    """

    calendar: DayCalendar
    case: Case
    settings_id: int
    network_id: int | None
    bid_ids: Mapping[str, int]
    noise: Series | None
    schedule: Result | None = None
    line_caps_mw: Mapping[str, Series] = field(default_factory=dict)
    set_aside: Mapping[str, str] = field(default_factory=dict)
    warnings: Sequence[str] = field(default=(), compare=False)


@dataclass(frozen=True, kw_only=True)
class SettledDay:
    """`round_ids` are the price rounds that the result came from."""

    inputs: DayInputs
    result: Result
    posting: Posting
    uplift_cents: Mapping[str, int]
    round_ids: Sequence[int] = ()


def add_version(
    connection: Connection,
    day: MarketDay,
    settled: SettledDay,
    *,
    inputs_event_id: int,
    now: datetime,
    reason: str | None,
    flags: Sequence[Flag] = (),
) -> None:
    """Store a cleared day as version `day.version`, with its posting and the digests of its rows."""
    inputs = settled.inputs
    head = summary_values(settled.result) | {
        "day_id": day.id,
        "version": day.version,
        "settings_id": inputs.settings_id,
        "network_id": inputs.network_id,
        "inputs_event_id": inputs_event_id,
        "reason": reason,
    }
    insert = day_versions.insert().returning(day_versions.c.id)
    version_id = connection.execute(insert, head | {"settled_at": now}).scalar_one()
    link_rounds(connection, settled.round_ids, version_id)
    rows = result_rows(inputs.calendar, inputs.case, settled.result, inputs.bid_ids, settled.uplift_cents)
    entries = [*_reversals(connection, day), *((*entry, None) for entry in settled.posting.entries)]
    rows[settlements] = [(position, *entry) for position, entry in enumerate(entries)]
    caps = enumerate(inputs.line_caps_mw.items())
    rows[version_line_caps] = [(position, line, SERIES.dumps(mw)) for position, (line, mw) in caps]
    rows[version_flags] = [(position, *flag) for position, flag in enumerate(flags)]
    if longer := inputs.case.look_ahead:
        rows[version_look_aheads] = [(look_ahead_text(inputs.case, longer),)]
    for table, own in rows.items():
        insert_rows(connection, table, [(version_id, *row) for row in own])
    terms = (CASE_TERMS.dumps(inputs.case), None if inputs.noise is None else SERIES.dumps(inputs.noise))
    digests = {
        day_versions.name: fingerprint(list(head), [tuple(head.values())]),
        version_cases.name: fingerprint(("terms", "noise"), [terms]),
        **{table.name: fingerprint(_own_columns(table), own) for table, own in rows.items()},
        **input_fingerprints(connection, version_id),
    }
    insert_rows(connection, version_cases, [(version_id, *terms, compact_json(digests))])
    add_posting(connection, day, DAY_AHEAD, settled.posting, now, reason)


def _reversals(connection: Connection, day: MarketDay) -> Rows:
    """Ledger entries that undo those of the version before."""
    if not day.version or day.version == 1:
        return []
    s, v = settlements.c, day_versions.c
    query = (
        select(s.participant, s.unit, s.kind, -s.amount_cents, v.version)
        .join(day_versions)
        .where(v.day_id == day.id, v.version == day.version - 1, s.reverses_version.is_(None))
    )
    return [tuple(row) for row in connection.execute(query.order_by(s.position))]


def _own_columns(table: Table) -> list[str]:
    return table.columns.keys()[1:]
