"""Participants' trading limits, and the units that the operator has entered for them."""

from collections.abc import Iterable, Mapping
from datetime import date
from operator import itemgetter
from typing import NamedTuple

from sqlalchemy import Connection, bindparam, select

from market_engine.market.kinds import Offer
from market_engine.market.kinds.order import SIDES
from market_engine.market.positions import Position, Ratios, UnitSize, ratio_ranges, unit_size
from market_engine.store.db.bulk import insert_rows
from market_engine.store.db.codec import codec_of
from market_engine.store.tables.access import entered_units, participants

DEFAULT_MULTIPLE = 2
_RATIOS = codec_of(Ratios)


class TradingLimits(NamedTuple):
    """How much a participant's tokens may buy and sell in one period.

    A `max_` is a limit that the operator stated. An `entered_` is the most that the operator has itself
    entered for the participant, from which the default follows.
    """

    max_buy_mw: float | None = None
    max_sell_mw: float | None = None
    entered_buy_mw: float = 0.0
    entered_sell_mw: float = 0.0

    def limit_mw(self, side: str) -> float:
        """The limit in force for "buy" or "sell"."""
        stated_mw: float | None = getattr(self, f"max_{side}_mw")
        return DEFAULT_MULTIPLE * getattr(self, f"entered_{side}_mw") if stated_mw is None else stated_mw


class EnteredUnit(NamedTuple):
    bus: str
    size: UnitSize
    ratios: Ratios


_p, _u = participants.c, entered_units.c


def load_limits(
    connection: Connection, market_id: int, participant: str | None = None
) -> dict[str, TradingLimits]:
    """The limits of one participant, or of all, by name."""
    query = select(_p.name, *(_p[name] for name in TradingLimits._fields)).where(_p.market_id == market_id)
    rows = connection.execute(query if participant is None else query.where(_p.name == participant))
    return {row.name: TradingLimits(*row[1:]) for row in rows}


def save_limits(connection: Connection, market_id: int, limits: Mapping[str, TradingLimits]) -> None:
    if limits:
        update = participants.update().where(_p.market_id == market_id, _p.name == bindparam("whose"))
        connection.execute(update, [{"whose": name, **own._asdict()} for name, own in limits.items()])


def enter_positions(
    connection: Connection, market_id: int, found: Iterable[tuple[str, date, Position]]
) -> None:
    """Raise each participant's entered MW to the peak of these positions."""
    old = load_limits(connection, market_id)
    new = dict(old)
    for participant, _, position in found:
        own = new[participant]
        buy_mw, sell_mw = (max(was, position.peak_mw(side)) for was, side in zip(own[2:], SIDES, strict=True))
        new[participant] = own._replace(entered_buy_mw=buy_mw, entered_sell_mw=sell_mw)
    save_limits(connection, market_id, {name: own for name, own in new.items() if own != old[name]})


def load_entered_units(
    connection: Connection, market_id: int, participant: str | None = None
) -> dict[tuple[str, str], EnteredUnit]:
    """The units that the operator has entered, by participant and name."""
    query = select(_u.participant, _u.unit, _u.bus, *(_u[name] for name in UnitSize._fields), _u.ratios)
    query = query.where(_u.market_id == market_id)
    rows = connection.execute(query if participant is None else query.where(_u.participant == participant))
    return {
        (row.participant, row.unit): EnteredUnit(row.bus, UnitSize(*row[3:-1]), _RATIOS.loads(row.ratios))
        for row in rows
    }


def enter_units(connection: Connection, market_id: int, offers: Iterable[Offer]) -> None:
    """Each unit keeps the largest size and the widest ratios that were entered, and takes the last buses.

    One that becomes a store, or ceases to be one, begins anew.
    """
    old = load_entered_units(connection, market_id)
    new = dict(old)
    for offer in offers:
        if size := unit_size(offer):
            was = new.get((offer.participant, offer.name))
            largest = (
                UnitSize(*map(max, size, was.size)) if was and was.size.is_store == size.is_store else size
            )
            new[offer.participant, offer.name] = EnteredUnit(
                offer.bus, largest, ratio_ranges(offer, was.ratios if was else {})
            )
    if new != old:
        save_entered_units(connection, market_id, new)


def save_entered_units(
    connection: Connection, market_id: int, units: Mapping[tuple[str, str], EnteredUnit]
) -> None:
    connection.execute(entered_units.delete().where(_u.market_id == market_id))
    rows = (
        {"market_id": market_id, "participant": participant, "unit": unit, "bus": own.bus}
        | {**own.size._asdict(), "ratios": _RATIOS.dumps(own.ratios)}
        for (participant, unit), own in units.items()
    )
    insert_rows(connection, entered_units, [itemgetter(*entered_units.c.keys())(row) for row in rows])
