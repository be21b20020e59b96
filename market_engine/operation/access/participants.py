"""Giving and revoking tokens, setting their limits, and telling from a token or a session who is calling."""

import hashlib
import secrets
import unicodedata
from collections import defaultdict
from datetime import datetime, timedelta
from types import SimpleNamespace
from typing import NamedTuple

from sqlalchemy import Connection

from market_engine.intake.problems import did_you_mean
from market_engine.market.errors import InputError
from market_engine.market.kinds.order import SIDES
from market_engine.market.names import OPERATOR
from market_engine.market.remedies import Action
from market_engine.market.settings import Market
from market_engine.market.values import SIZE, figure, name_problems, number_problems, shown
from market_engine.market.words import counted
from market_engine.operation.access.callers import PUBLIC, Caller, NotSignedIn
from market_engine.operation.access.names import twin_participants
from market_engine.operation.access.trading_limits import standing_excess
from market_engine.operation.exchange import Change, Exchange, Receipt
from market_engine.operation.inputs.changes import CheckedChange
from market_engine.operation.inputs.differences import value_differences
from market_engine.store.access import participants
from market_engine.store.access.trading_limits import TradingLimits, load_limits, save_limits

SESSION_LASTS = timedelta(hours=12)

# It lets a scanner of leaked secrets know a token, and keeps one from beginning like an option.
_TOKEN_PREFIX = "met_"


class NewToken(NamedTuple):
    participant: str
    number: int
    token: str


class ListedParticipant(NamedTuple):
    """`tokens` are the numbers of its valid ones. The operator has no limits."""

    participant: str
    tokens: list[int]
    last_issued_at: datetime | None
    max_buy_mw: float | None
    max_sell_mw: float | None


def listed_participants(connection: Connection, market: Market) -> list[ListedParticipant]:
    limits, valid, found = load_limits(connection, market.id), defaultdict(list), []
    for token in participants.list_tokens(connection, market.id):
        if not token.revoked_at:
            valid[token.participant].append(token)
    for name in participants.list_participants(connection, market.id):
        numbers = [t.number for t in valid[name]]
        issued_at = valid[name][-1].issued_at if valid[name] else None
        buy_mw, sell_mw = (None if name == OPERATOR else limits[name].limit_mw(side) for side in SIDES)
        found.append(ListedParticipant(name, numbers, issued_at, buy_mw, sell_mw))
    return found


def add_participant(
    change: Change, name: str, max_buy_mw: float | None = None, max_sell_mw: float | None = None
) -> tuple[NewToken, Receipt]:
    """Give a new token, to a name that is new or known. Earlier tokens stay valid."""
    name, token = _new_name(change, name), new_token()
    new = NewToken(name, _next_number(change, name), token)
    return new, plan_participant(change, name, token, max_buy_mw, max_sell_mw).store(change)


def new_token() -> str:
    return _TOKEN_PREFIX + _secret()


def plan_participant(
    view: Change, name: str, token: str, max_buy_mw: float | None = None, max_sell_mw: float | None = None
) -> CheckedChange:
    """Give `token`, which comes from `new_token`, to a name that is new or known."""
    name, known = _new_name(view, name), participants.list_participants(view.connection, view.market.id)
    number = _next_number(view, name)
    message = f"Gave {name} token {number}" if name in known else f"Added {name}, with token {number}"
    alike = [] if name in known else [other for other in known if other.casefold() == name.casefold()]
    warnings = [f"there is also a participant {shown(other)}, and this is another" for other in alike]
    is_limited = (max_buy_mw, max_sell_mw) != (None, None)
    limits = _plan_limits(view, name, max_buy_mw, max_sell_mw) if is_limited else CheckedChange(Receipt(""))

    def write(change: Change) -> None:
        participants.add_token(change.connection, change.market.id, name, _hashed(token), change.now)
        change.journal.record("token_issued", None, message, participant=name, number=number)
        limits.store(change)

    receipt = limits.receipt._replace(message=message)
    return CheckedChange(receipt, write, affects_clearing=False).warning(*warnings)


def set_limits(
    change: Change, name: str, max_buy_mw: float | None = None, max_sell_mw: float | None = None
) -> Receipt:
    return plan_limits(change, name, max_buy_mw, max_sell_mw).store(change)


def plan_limits(
    view: Change, name: str, max_buy_mw: float | None, max_sell_mw: float | None
) -> CheckedChange:
    """Set the trading limits that are given. What the participant has already submitted stands."""
    return _plan_limits(view, _known_name(view, name), max_buy_mw, max_sell_mw)


def _plan_limits(
    view: Change, name: str, max_buy_mw: float | None, max_sell_mw: float | None
) -> CheckedChange:
    connection, market, _ = view
    if name == OPERATOR:
        raise InputError("The operator's tokens have no trading limits.")
    given = {"max_buy_mw": max_buy_mw, "max_sell_mw": max_sell_mw}
    stated = {column: mw for column, mw in given.items() if mw is not None}
    if problems := list(number_problems(SimpleNamespace(**stated), dict.fromkeys(stated, SIZE))):
        raise InputError(*problems)
    old = load_limits(connection, market.id, name).get(name, TradingLimits())
    new = old._replace(**stated)
    buy, sell = (figure(new.limit_mw(side)) for side in SIDES)
    message = f"{name} may buy up to {buy} MW and sell up to {sell} MW in a period"
    if new == old:
        return CheckedChange(Receipt(f"Nothing changed: {message}"))

    def write(change: Change) -> None:
        save_limits(change.connection, market.id, {name: new})
        change.journal.record("limits_set", None, message, participant=name, **stated)

    before, after = ({f"May {side} up to, MW": own.limit_mw(side) for side in SIDES} for own in (old, new))
    receipt = Receipt(message, warnings=standing_excess(connection, market, name, new))
    return CheckedChange(receipt, write, affects_clearing=False).showing(
        value_differences(name, "from now on", before, after)
    )


def revoke(change: Change, name: str, number: int | None = None) -> Receipt:
    return plan_revocation(change, name, number).store(change)


def plan_revocation(view: Change, name: str, number: int | None = None) -> CheckedChange:
    """Revoke one token, or all. The participant's offers stand, and its money stays in the ledger."""
    name = _known_name(view, name)
    tokens = [
        token
        for token in participants.list_tokens(view.connection, view.market.id)
        if token.participant == name and number in (None, token.number)
    ]
    if number is not None and not tokens:
        raise InputError(
            f"{name} has no token {number}. {Action('participants list')} shows those that it has."
        )
    if not (live := [token for token in tokens if not token.revoked_at]):
        such = "" if number is None else "such "
        return CheckedChange(Receipt(f"Nothing changed: {name} has no {such}valid token"))
    message = f"Revoked {counted(len(live), 'token') if number is None else f'token {number}'} of {name}"

    def write(change: Change) -> None:
        participants.revoke_tokens(change.connection, (token.id for token in live), change.now)
        change.journal.record(
            "token_revoked", None, message, participant=name, numbers=[t.number for t in live]
        )

    return CheckedChange(Receipt(message), write, affects_clearing=False)


def caller_with_token(connection: Connection, market: Market, token: str) -> Caller:
    """The token's holder, or the public if it is no valid token of this market."""
    found = participants.live_token(connection, market.id, _hashed(token))
    return Caller(found.participant, found) if found else PUBLIC


def caller_in_session(connection: Connection, market: Market, session: str, now: datetime) -> Caller:
    found = participants.token_of_session(connection, market.id, _hashed(session), now)
    return Caller(found.participant, found) if found else PUBLIC


def sign_in(exchange: Exchange, market: Market, token: str) -> tuple[Caller, str]:
    """Start a session and return its secret, so that a browser need not keep the token."""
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


def _new_name(view: Change, name: str) -> str:
    if problems := list(name_problems(SimpleNamespace(name=name), "name")):
        raise InputError(*problems)
    name = unicodedata.normalize("NFC", name)  # as a file's cell is read
    if twins := twin_participants([name], participants.list_participants(view.connection, view.market.id)):
        raise InputError(f"The name {twins[name]}.")
    return name.strip()


def _next_number(view: Change, name: str) -> int:
    tokens = participants.list_tokens(view.connection, view.market.id)
    return 1 + max((token.number for token in tokens if token.participant == name), default=0)


def _known_name(change: Change, name: str) -> str:
    name = unicodedata.normalize("NFC", name)
    if name not in (known := participants.list_participants(change.connection, change.market.id)):
        raise InputError(f"There is no participant {shown(name)}{did_you_mean(name, known) or '.'}")
    return name


def _secret() -> str:
    return secrets.token_urlsafe(32)


def _hashed(secret: str) -> str:
    """A secret of 256 random bits cannot be guessed, so it needs no salt and no slow hash."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
