"""Events: what happened in a market, and who caused it."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any, NamedTuple

from market_engine.market.names import OPERATOR


class Actor(NamedTuple):
    """Who causes an event, and by what: "cli", "serve" or "token 2". Earlier releases did not record how."""

    name: str
    via: str | None


COMMAND_LINE, SCHEDULER = Actor(OPERATOR, "cli"), Actor(OPERATOR, "serve")


SUBMISSION_EVENTS = (
    *("bid_submitted", "bid_withdrawn", "demand_imported", "demand_withdrawn", "forecasts_imported"),
    *("outage_added", "outage_cancelled"),
)
"""The kinds of event that change only the inputs of the participants that they name."""


@dataclass(frozen=True)
class Event:
    """`message` is one line for people; `details` holds the same facts as plain data."""

    id: int
    market: str
    day: date | None
    kind: str
    occurred_at: datetime
    message: str
    details: Mapping[str, Any]
    actor: Actor = COMMAND_LINE

    @property
    def participants(self) -> list[str | None]:
        """Those that its details name, or `[None]` if they name nobody."""
        return list(self.details.get("participants") or [self.details.get("participant")])

    def to_dict(self) -> dict[str, Any]:
        return {
            "id": self.id,
            "time": self.occurred_at.isoformat(timespec="seconds"),
            "market": self.market,
            "day": self.day and self.day.isoformat(),
            "kind": self.kind,
            "message": self.message,
            "details": dict(self.details),
            "actor": self.actor.name,
            "via": self.actor.via,
        }
