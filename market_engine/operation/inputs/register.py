"""Keeping the register of units."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from sqlalchemy import Connection

from market_engine.intake.problems import FilePath, listed
from market_engine.market.calendar import Span
from market_engine.market.errors import InputError
from market_engine.market.limits import MOST_UNITS
from market_engine.market.names import SYSTEM_BUS
from market_engine.market.register import LABELS, RegisteredUnit, entry_problems, states_own_opening
from market_engine.market.settings import Market
from market_engine.market.values import shown
from market_engine.market.words import counted
from market_engine.operation.access.names import twin_names, twin_participants
from market_engine.operation.access.permission import owners_of_units
from market_engine.operation.exchange import Change, Receipt
from market_engine.operation.inputs.bus_names import stray_buses
from market_engine.operation.inputs.changes import CheckedChange, Planner, with_event
from market_engine.operation.inputs.differences import value_differences
from market_engine.operation.inputs.standing_bids import coming_bids, first_coming_day, unfit_offers
from market_engine.operation.wording import differences, differences_text
from market_engine.store.access.participants import list_participants
from market_engine.store.inputs.networks import networks_in_span
from market_engine.store.inputs.register import StoredRegister, load_register, save_register
from market_engine.store.service.events import latest_event_id


def register_planner(path: FilePath, market: Market, *, replace: bool = False) -> Planner:
    """Read a file of entries, and give what checks them against the market."""
    from market_engine.intake.register import read_register

    entries = read_register(path, market.settings.currency)
    places = {entry.unit: place for place, entry in entries.items()}
    return lambda view: plan_register(view, list(entries.values()), replace=replace, places=places)


def plan_register(
    change: Change,
    entries: Sequence[RegisteredUnit],
    *,
    replace: bool = False,
    places: Mapping[str, str] | None = None,
) -> CheckedChange:
    """Each entry takes the place of its unit's. With `replace`, all other units leave the register.

    `places` gives each unit's file and row, for errors.
    """
    connection, market, _ = change
    problems = [f"unit {shown(entry.unit)}: {cause}" for entry in entries for cause in entry_problems(entry)]
    problems += (
        f"unit {shown(u)} is given {n} times" for u, n in Counter(e.unit for e in entries).items() if n > 1
    )
    old = load_register(connection, market.id).units
    new = ({} if replace else dict(old)) | {entry.unit: entry for entry in entries}
    if len(new) > MOST_UNITS:
        problems.append(f"the register would hold {len(new):,} units; the limit is {MOST_UNITS:,}")
    if problems:
        raise InputError(*problems)
    if misfits := list(_misfits(change, [entry for entry in entries if entry != old.get(entry.unit)])):
        raise InputError(*(f"{(places or {}).get(u, f'unit {shown(u)}')}: {why}" for u, why in misfits))
    found = differences(old, new)
    changes = {verb: found[verb] for verb in ("added", "changed", "removed")}
    if not any(changes.values()):
        return CheckedChange(Receipt("Nothing changed: these units are already registered"))
    message = f"The register has {counted(len(new), 'unit')}: {differences_text(changes)}"
    warnings = []
    offers = [bid.offer for bid in coming_bids(connection, market.id) if bid.offer.name in changes["added"]]
    if stating := list(dict.fromkeys(offer.name for offer in offers if states_own_opening(offer, new))):
        warnings.append(
            f"the register's opening state now takes the place of the one offered for {listed(stating)}"
        )
    warnings += unfit_offers(change, StoredRegister(new, latest_event_id(connection, market.id) + 1))

    def write(connection: Connection, event_id: int) -> None:
        save_register(connection, market.id, event_id, new)

    rows = (
        row
        for names in changes.values()
        for unit in names
        for row in value_differences(
            unit, "every open day", _labelled(old.get(unit)), _labelled(new.get(unit))
        )
    )
    return (
        with_event("units_registered", message, write, None, (), **changes).warning(*warnings).showing(rows)
    )


def _labelled(entry: RegisteredUnit | None) -> dict[str, object]:
    return {label: getattr(entry, name) for name, label in LABELS.items() if entry and name != "unit"}


def _misfits(change: Change, entries: Sequence[RegisteredUnit]) -> Iterator[tuple[str, str]]:
    """Each unit whose bus or names the market cannot take, and why.

    An entry has no date, so its bus need be in only one of the grids to come.
    """
    connection, market, _ = change
    grids = list(networks_in_span(connection, market.id, Span(first_coming_day(connection, market))))
    buses = dict.fromkeys(entry.bus for entry in entries)
    known = frozenset().union(*(grid.buses or {SYSTEM_BUS} for grid in grids))
    strays = stray_buses(grids, [bus for bus in buses if bus not in known])
    lines = {line.name for grid in grids for line in grid.lines}
    units = owners_of_units(connection, market.id)
    twins = twin_names((entry.unit for entry in entries), units)
    twin_owners = twin_participants(
        (e.participant for e in entries), set(list_participants(connection, market.id))
    )
    for entry in entries:
        if entry.bus in strays:
            yield entry.unit, strays[entry.bus]
        if entry.unit in lines and entry.unit not in units:
            yield entry.unit, "has the name of a line; choose another"
        if entry.unit in twins:
            yield entry.unit, f"the name {twins[entry.unit]}"
        if entry.participant in twin_owners:
            yield entry.unit, f"participant {twin_owners[entry.participant]}"
