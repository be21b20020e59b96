"""Participants, their tokens, and the portal's sessions. A name is enrolled as it first enters a market."""

from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import Connection, bindparam, func, select

from market_engine.market.events import Actor
from market_engine.market.names import OPERATOR
from market_engine.store.tables.access import participants, sessions, tokens


class Token(NamedTuple):
    """A participant's access token, without its secret. `number` counts that participant's tokens."""

    id: int
    participant_id: int
    participant: str
    number: int
    issued_at: datetime
    revoked_at: datetime | None

    @property
    def actor(self) -> Actor:
        return Actor(self.participant, f"token {self.number}")


_p, _t, _s = participants.c, tokens.c, sessions.c
_TOKENS = select(_t.id, _p.id, _p.name, _t.number, _t.issued_at, _t.revoked_at).select_from(
    tokens.join(participants)
)
_TOKENS = _TOKENS.where(_p.market_id == bindparam("market_id"))
_LIVE = _TOKENS.where(_t.revoked_at.is_(None))
_BY_HASH = _LIVE.where(_t.sha256 == bindparam("sha256"))
_BY_SESSION = _LIVE.join(sessions).where(_s.sha256 == bindparam("sha256"), _s.expires_at > bindparam("now"))


def list_participants(connection: Connection, market_id: int) -> list[str]:
    """The names of the market's participants, the operator included."""
    return sorted({*connection.scalars(select(_p.name).where(_p.market_id == market_id)), OPERATOR})


def enrol(connection: Connection, market_id: int, names: Iterable[str]) -> None:
    """Add those of the names that are not participants yet."""
    new = set(names)
    known = select(_p.name).where(_p.market_id == market_id)
    new.difference_update(connection.scalars(known.where(_p.name.in_(new)) if len(new) < 100 else known))
    if new:
        connection.execute(participants.insert(), [{"market_id": market_id, "name": n} for n in sorted(new)])


def add_token(connection: Connection, market_id: int, participant: str, sha256: str, now: datetime) -> int:
    """Store a token's hash, and return the token's number."""
    enrol(connection, market_id, [participant])
    owner_id = connection.scalar(select(_p.id).filter_by(market_id=market_id, name=participant))
    number = (connection.scalar(select(func.max(_t.number)).where(_t.participant_id == owner_id)) or 0) + 1
    row = {"participant_id": owner_id, "number": number, "sha256": sha256, "issued_at": now}
    connection.execute(tokens.insert(), row)
    return number


def list_tokens(connection: Connection, market_id: int) -> list[Token]:
    """The market's tokens, revoked ones included, oldest first."""
    return [Token(*row) for row in connection.execute(_TOKENS.order_by(_t.id), {"market_id": market_id})]


def live_token(connection: Connection, market_id: int, sha256: str) -> Token | None:
    row = connection.execute(_BY_HASH, {"market_id": market_id, "sha256": sha256}).first()
    return None if row is None else Token(*row)


def is_revoked(connection: Connection, token_id: int) -> bool:
    return connection.scalar(select(_t.revoked_at).where(_t.id == token_id)) is not None


def revoke_tokens(connection: Connection, token_ids: Iterable[int], now: datetime) -> None:
    connection.execute(tokens.update().where(_t.id.in_(list(token_ids))).values(revoked_at=now))


def add_session(connection: Connection, token_id: int, sha256: str, expires_at: datetime) -> None:
    connection.execute(sessions.insert(), {"sha256": sha256, "token_id": token_id, "expires_at": expires_at})


def token_of_session(connection: Connection, market_id: int, sha256: str, now: datetime) -> Token | None:
    """The token that began a session, unless the session has expired or the token is revoked."""
    row = connection.execute(_BY_SESSION, {"market_id": market_id, "sha256": sha256, "now": now}).first()
    return None if row is None else Token(*row)


def delete_sessions(connection: Connection, now: datetime, sha256: str = "") -> None:
    """Delete the session with that hash, and all that have expired."""
    connection.execute(sessions.delete().where((_s.sha256 == sha256) | (_s.expires_at <= now)))
