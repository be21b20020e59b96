"""Giving and revoking tokens, and telling from a token or a session who is calling."""

import hashlib
import secrets
import unicodedata
from datetime import datetime, timedelta
from types import SimpleNamespace
from typing import NamedTuple

from sqlalchemy import Connection

from market_engine.intake.problems import did_you_mean
from market_engine.market.errors import InputError
from market_engine.market.validation.values import name_problems, shown
from market_engine.operation.access import PUBLIC, Caller, NotSignedIn
from market_engine.operation.exchange import Change, Exchange, Receipt
from market_engine.operation.wording import count_of
from market_engine.store import participants
from market_engine.store.markets import Market

SESSION_LASTS = timedelta(hours=12)

# It lets a scanner of leaked secrets know a token, and keeps one from beginning like an option.
_TOKEN_PREFIX = "met_"


class NewToken(NamedTuple):
    participant: str
    number: int
    token: str


def add_participant(change: Change, name: str) -> tuple[NewToken, Receipt]:
    """Give a new token, to a name that is new or known. Earlier tokens stay valid."""
    connection, market, journal = change
    if problems := list(name_problems(SimpleNamespace(name=name), "name")):
        raise InputError(*problems)
    name = unicodedata.normalize("NFC", name.strip())  # as a file's cell is read
    known, token = participants.list_participants(connection, market.id), _TOKEN_PREFIX + _secret()
    number = participants.add_token(connection, market.id, name, _hashed(token), change.now)
    message = f"Gave {name} token {number}" if name in known else f"Added {name}, with token {number}"
    journal.record("token_issued", None, message, participant=name, number=number)
    alike = [other for other in known if other.casefold() == name.casefold()] * (name not in known)
    warnings = [f"there is also a participant {shown(other)}, and this is another" for other in alike]
    return NewToken(name, number, token), Receipt(message, warnings=warnings)


def revoke(change: Change, name: str, number: int | None = None) -> Receipt:
    """One token, or all of them. The participant's offers stand, and its money stays in the ledger."""
    connection, market, journal = change
    name = unicodedata.normalize("NFC", name)
    if name not in (known := participants.list_participants(connection, market.id)):
        raise InputError(f"There is no participant {shown(name)}{did_you_mean(name, known) or '.'}")
    tokens = [
        token
        for token in participants.list_tokens(connection, market.id)
        if token.participant == name and number in (None, token.number)
    ]
    if number is not None and not tokens:
        raise InputError(f"{name} has no token {number}. `participants list` shows those that it has.")
    if not (live := [token for token in tokens if not token.revoked_at]):
        return Receipt(f"Nothing changed: {name} has no {'such ' * (number is not None)}valid token")
    participants.revoke_tokens(connection, (token.id for token in live), change.now)
    message = f"Revoked {count_of(len(live), 'token') if number is None else f'token {number}'} of {name}"
    journal.record("token_revoked", None, message, participant=name, numbers=[t.number for t in live])
    return Receipt(message)


def caller_with_token(connection: Connection, market: Market, token: str) -> Caller:
    """The public, if it is no valid token of this market."""
    found = participants.live_token(connection, market.id, _hashed(token))
    return Caller(found.participant, found) if found else PUBLIC


def caller_in_session(connection: Connection, market: Market, session: str, now: datetime) -> Caller:
    found = participants.token_of_session(connection, market.id, _hashed(session), now)
    return Caller(found.participant, found) if found else PUBLIC


def sign_in(exchange: Exchange, market: Market, token: str) -> tuple[Caller, str]:
    """Gives a new session's secret, so that a browser need not keep the token."""
    with exchange.database.reading() as connection:
        caller = caller_with_token(connection, market, token.strip())
    if not caller.token:
        raise NotSignedIn("That is no valid token of this market.")
    session, now = _secret(), exchange.clock()
    with exchange.database.writing() as connection:
        participants.delete_sessions(connection, now)
        participants.add_session(connection, caller.token.id, _hashed(session), now + SESSION_LASTS)
    return caller, session


def sign_out(exchange: Exchange, session: str) -> None:
    with exchange.database.writing() as connection:
        participants.delete_sessions(connection, exchange.clock(), _hashed(session))


def _secret() -> str:
    return secrets.token_urlsafe(32)


def _hashed(secret: str) -> str:
    """A secret of 256 random bits cannot be guessed, so it needs no salt and no slow hash."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
