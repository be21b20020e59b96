"""Who is asking: the public, a participant or the operator.

`permission` says what each may change, and `disclosure` what each may see.
"""

from dataclasses import dataclass
from enum import StrEnum

from sqlalchemy import Connection

from market_engine.market.errors import InputError
from market_engine.market.names import OPERATOR
from market_engine.market.values import shown
from market_engine.operation.access.permission import NotPermitted
from market_engine.store.access.participants import Token, is_revoked

_NEEDS_A_TOKEN = "This needs a valid token of this market."


class NotSignedIn(InputError):
    """The public has asked for what needs a valid token."""


class NotFound(InputError):
    """It does not exist, or it is another's: the caller is not told which."""


class Audience(StrEnum):
    """Who may ask for something. Each includes those after it."""

    ANYONE = "anyone"
    PARTICIPANT = "participant"
    OPERATOR = "operator"


@dataclass(frozen=True)
class Caller:
    """Whoever makes a request. The public has no `name`, and the command line has no `token`."""

    name: str | None
    token: Token | None = None

    @property
    def is_operator(self) -> bool:
        return self.name == OPERATOR

    @property
    def participant(self) -> str | None:
        """The one participant whose affairs it is confined to. Only the operator gets `None`."""
        self.require(Audience.PARTICIPANT)
        return None if self.is_operator else self.name

    def owns(self, participant: str) -> bool:
        return self.is_operator or participant == self.name

    def require(self, audience: Audience) -> None:
        if audience != Audience.ANYONE and self.name is None:
            raise NotSignedIn(_NEEDS_A_TOKEN)
        if audience == Audience.OPERATOR and not self.is_operator:
            raise NotPermitted("This is for the operator alone.")

    def require_token(self) -> Token:
        if not self.token:
            raise NotSignedIn(_NEEDS_A_TOKEN)
        return self.token

    def acting_for(self, participant: str | None) -> "Caller":
        """The operator may see things as any participant does. A participant may name only itself."""
        own = self.participant
        if participant in (None, own):
            return self
        if own is not None:
            raise NotPermitted(f"{shown(own)} may ask only for its own.")
        return Caller(participant)


PUBLIC = Caller(None)


def require_unrevoked(connection: Connection, token: Token) -> None:
    """Call it with the market locked, since the token may have been revoked while its change was checked."""
    if is_revoked(connection, token.id):
        raise NotSignedIn("The token has just been revoked.")
