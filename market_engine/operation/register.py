"""Keeping the register of units."""

from collections import Counter
from collections.abc import Sequence

from market_engine.market.errors import InputError
from market_engine.market.register import RegisteredUnit, entry_problems, states_own_opening
from market_engine.market.validation.limits import MOST_UNITS
from market_engine.market.validation.values import shown
from market_engine.operation.bus_names import stray_buses
from market_engine.operation.exchange import Change, Receipt
from market_engine.operation.standing_bids import coming_bids, unfit_offers
from market_engine.operation.wording import count_of, some_of
from market_engine.store import days
from market_engine.store.bids import Span
from market_engine.store.register import load_register, save_register


def register_units(change: Change, entries: Sequence[RegisteredUnit], *, replace: bool = False) -> Receipt:
    """Each entry takes the place of its unit's. With `replace`, all other units leave the register."""
    connection, market, journal = change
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
    changes = {
        "added": [unit for unit in new if unit not in old],
        "changed": [unit for unit in new if old.get(unit, new[unit]) != new[unit]],
        "removed": [unit for unit in old if unit not in new],
    }
    if not any(changes.values()):
        return Receipt("Nothing changed: these units are already registered")
    what = "; ".join(f"{verb} {some_of(units, most=3)}" for verb, units in changes.items() if units)
    message = f"The register has {count_of(len(new), 'unit')}: {what}"
    save_register(connection, market.id, journal.record("units_registered", None, message, **changes), new)
    days.retry_at_once(connection, market.id)
    warnings = stray_buses(change, {e.bus: f"unit {shown(e.unit)}: " for e in reversed(entries)}, Span())
    offers = [bid.offer for bid in coming_bids(connection, market.id) if bid.offer.name in changes["added"]]
    if stating := list(dict.fromkeys(offer.name for offer in offers if states_own_opening(offer, new))):
        warnings.append(
            f"the register's opening state now takes the place of the one offered for {some_of(stating)}"
        )
    return Receipt(message, warnings=[*warnings, *unfit_offers(change)])
