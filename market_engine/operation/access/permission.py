"""Who may change what, and when. `participant` is whoever asks; `None` is the operator, who may do all."""

from collections.abc import Collection, Iterable
from datetime import date

from sqlalchemy import Connection

from market_engine.intake.problems import did_you_mean
from market_engine.market.calendar import Span
from market_engine.market.errors import InputError
from market_engine.market.values import shown
from market_engine.store.inputs.bids import Names, unit_owners
from market_engine.store.inputs.register import load_register


class NotPermitted(InputError):
    """A participant has asked to change what is not its own."""


class TooLate(InputError):
    """The change is for a day whose gate has closed, or that is settled."""

    def __init__(self, message: str, day: date | None = None) -> None:
        super().__init__(message)
        self.day = day


def owners_of_units(
    connection: Connection,
    market_id: int,
    day: date | None = None,
    *,
    withdrawn_too: bool = False,
    names: Names = None,
) -> dict[str, str]:
    """By unit: its owner in the register, or else whoever offers it on `day`, as `unit_owners` has it."""
    register = load_register(connection, market_id).units
    return unit_owners(connection, market_id, day, withdrawn_too=withdrawn_too, names=names) | {
        unit: entry.participant for unit, entry in register.items()
    }


def units_of_others(
    connection: Connection, market_id: int, participant: str, span: Span, names: Names
) -> set[str]:
    """The units that are another's at either end of the span. A withdrawn unit stays its last bidder's."""
    return {
        unit
        for day in {span.first_day, span.last_day or date.max}
        for unit, owner in owners_of_units(
            connection, market_id, day, withdrawn_too=True, names=names
        ).items()
        if owner != participant
    }


def require_own_units(
    connection: Connection,
    market_id: int,
    units: Iterable[str],
    participant: str | None,
    span: Span | None = None,
) -> None:
    """Refuse units that are not its own throughout `span`, or else now, without saying whether they exist."""
    if participant is None:
        return
    units = list(units)
    owners = owners_of_units(connection, market_id, span.first_day if span else None, names=units)
    handed_over = units_of_others(connection, market_id, participant, span, units) if span else set()
    if others := [unit for unit in units if owners.get(unit) != participant or unit in handed_over]:
        raise NotPermitted(*(f"{shown(participant)} has no unit {shown(unit)}" for unit in others))


def unknown_name(noun: str, name: str, known: Collection[str]) -> str:
    hint = did_you_mean(name, known) or "; a unit is known once it is offered or registered"
    return f"there is no {noun} {shown(name)}{hint}"
