"""Which unit, load or bus the names in a file of readings or prices stand for."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from datetime import date
from functools import cache, lru_cache

from sqlalchemy import Connection

from market_engine.intake.problems import did_you_mean, listed
from market_engine.market.errors import InputError
from market_engine.market.ledger import Meter
from market_engine.market.names import OPERATOR, SYSTEM_BUS
from market_engine.market.remedies import Option
from market_engine.market.settings import Market
from market_engine.store.billing import meters
from market_engine.store.day.days import find_day
from market_engine.store.inputs.bids import unit_owners
from market_engine.store.inputs.demand import source_names
from market_engine.store.inputs.networks import network_for_day


class KnownMeters:
    """A unit is as the day was cleared with it, or else as it last offered. A load is one with demand."""

    def __init__(self, connection: Connection, market: Market) -> None:
        self._connection, self._market = connection, market
        self._offered = cache(lambda unit: meters.offered_unit(connection, market.id, unit))
        self._day: date | None = None
        self._cleared: Mapping[str, tuple[Meter, bool]] = {}
        self._loads: defaultdict[str, set[str]] = defaultdict(set)
        for participant, bus in source_names(connection, market.id).values():
            self._loads[participant].add(bus)
        self._unknown: dict[str, InputError] = {}

    def subject(self, names: Mapping[str, str], day: date) -> tuple[str, str | None, str, bool]:
        """Participant, unit, bus, and whether it buys. An empty name is worked out from the others."""
        participant, unit, bus = (names.get(column, "") for column in ("participant", "unit", "bus"))
        if not (participant or unit):
            raise InputError(
                f"it names no participant or unit: give {Option('participant')}, or {Option('wide')} if each"
                " column is a meter"
            )
        # A column of a wide file may be headed by a load's participant.
        if not participant and unit in self._loads and not self._offered(unit):
            participant, unit = unit, ""
        if not unit:
            return participant, None, self._load_bus(participant, bus), True
        meter, is_buyer = self._unit(unit, day)
        if meter.participant == OPERATOR:
            raise InputError(f"{unit} is a link, whose flows are settled as scheduled")
        if participant and participant != meter.participant:
            raise InputError(f"unit {unit} belongs to {meter.participant} on {day}, not to {participant}")
        if bus and SYSTEM_BUS not in (bus, meter.bus) and bus != meter.bus:
            raise InputError(f"unit {unit} is at bus {meter.bus} on {day}, not at {bus}")
        return *meter, is_buyer

    def _unit(self, unit: str, day: date) -> tuple[Meter, bool]:
        if day != self._day:
            row = find_day(self._connection, self._market.id, day)
            self._day, self._cleared = day, meters.cleared_units(self._connection, row) if row else {}
        if found := self._cleared.get(unit) or self._offered(unit):
            return found
        if unit not in self._unknown:
            known = self._cleared or unit_owners(self._connection, self._market.id)
            self._unknown[unit] = InputError(f"there is no unit {unit!r}{did_you_mean(unit, known)}")
        raise self._unknown[unit]

    def _load_bus(self, participant: str, bus: str) -> str:
        if not (buses := self._loads.get(participant)):
            hint = (
                did_you_mean(participant, self._loads)
                or "; a unit's or a bid's readings name it under `unit`"
            )
            raise InputError(f"{participant!r} has no load{hint}")
        if bus in buses:
            return bus
        if buses == {SYSTEM_BUS} or (len(buses) == 1 and bus in ("", SYSTEM_BUS)):
            return next(iter(buses))
        if not bus and SYSTEM_BUS in buses:
            return SYSTEM_BUS
        fault = f"has no load at bus {bus!r}" if bus else "has several loads, so the bus must be given"
        raise InputError(f"{participant} {fault}: it has load at {listed(sorted(buses))}")


def price_bus(
    connection: Connection, market: Market
) -> Callable[[Mapping[str, str], date], tuple[str | None]]:
    """From a series' names and a day to its bus. `None` is every bus, as is `system` with no network."""
    others = {bus for _, bus in source_names(connection, market.id).values()}

    @lru_cache(maxsize=1)
    def buses(day: date) -> tuple[set[str], set[str]]:
        """Those with a day-ahead price, and all that are known."""
        row = find_day(connection, market.id, day)
        priced = meters.priced_buses(connection, row) if row else set()
        units = meters.cleared_units(connection, row) if row else {}
        on_the_grid = network_for_day(connection, market.id, day).buses
        return priced, priced | others | on_the_grid | {meter.bus for meter, _ in units.values()}

    def subject(names: Mapping[str, str], day: date) -> tuple[str | None]:
        bus = names.get("bus", "")
        if not bus or (bus == SYSTEM_BUS and len(buses(day)[0]) <= 1):
            return (None,)
        if bus not in (known := buses(day)[1]):
            raise InputError(f"there is no bus {bus!r} on {day}{did_you_mean(bus, known)}")
        return (bus,)

    return subject
