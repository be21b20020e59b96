"""Creating a market, and changing its settings."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import date, datetime
from typing import Any

from market_engine.market.calendar import ONE_DAY, calendar_of, gate_has_closed, next_gate_day
from market_engine.market.errors import InputError
from market_engine.market.remedies import Action
from market_engine.market.settings import ROUND_LIMITS, Market, MarketSettings
from market_engine.operation.exchange import Change, Exchange, Receipt
from market_engine.operation.inputs.budgets import unknown_units
from market_engine.operation.inputs.demand_import import recut_demand
from market_engine.operation.inputs.gates import close_gate
from market_engine.operation.inputs.network import unknown_contingencies
from market_engine.operation.inputs.reserves import offer_cautions, stray_zones
from market_engine.operation.inputs.standing_bids import unfit_offers
from market_engine.store.day import days
from market_engine.store.db.documents import SETTINGS
from market_engine.store.inputs import markets
from market_engine.store.inputs.networks import network_for_day
from market_engine.store.service.events import Journal

# A new time zone would settle some hours twice, and a new currency would mix two in one ledger.
_FIXED_ONCE_SETTLED = ("timezone", "currency")
_REPEATED = ("product", "requirement", "budget")


class MarketExists(InputError):
    pass


@contextmanager
def creating_market(exchange: Exchange, settings: MarketSettings) -> Iterator[Change]:
    """Whatever is added inside is stored with the market, or neither is."""
    with exchange.database.writing() as connection:
        market_id = markets.add_market(connection, settings.name)
        if market_id is None:
            raise MarketExists(
                f"There is already a market {settings.name!r}. {Action('market update')} changes it."
            )
        journal = Journal(connection, market_id, settings.name, exchange.clock(), exchange.actor)
        settings = _with_first_day(settings, None, journal.now)
        event_id = journal.record("market_created", None, f"Created market {settings.name}")
        yield Change(connection, markets.add_settings(connection, market_id, event_id, settings), journal)


def create_market(exchange: Exchange, settings: MarketSettings) -> tuple[Market, list[str]]:
    """The new market, and warnings of reserve zones that it has no network for."""
    with creating_market(exchange, settings) as change:
        return change.market, stray_zones(change.connection, change.market)


def replace_settings(exchange: Exchange, settings: MarketSettings) -> Receipt:
    """Update the market that `settings` name, once the bids that met its last gate are stored."""
    old = exchange.market(settings.name)
    if old.settings.gate_closure is not None:  # A later gate freezes the day that has just closed.
        exchange.wait_for_submissions(old.id, next_gate_day(old.settings, exchange.clock()) - ONE_DAY)
    return exchange.write(old, update_market, settings)


def update_market(change: Change, settings: MarketSettings) -> Receipt:
    connection, market, journal = change
    settings = _with_first_day(settings, market.settings.first_day, change.now)
    changes = setting_changes(market.settings, settings)
    if not changes:
        return Receipt(f"Nothing changed in market {market.name}")
    if days.kept_day_after(connection, market.id, date.min):
        _refuse_fixed_settings(changes)
    zones = stray_zones(connection, replace(market, settings=settings))
    if (
        zones
        and settings.requirements != market.settings.requirements
        and network_for_day(connection, market.id).lines
    ):
        raise InputError(*zones)
    _keep_gates_closed(change, settings)
    message = _changes_text(market.settings, settings, changes)
    event_id = journal.record("market_updated", None, message.replace("None", "none"), changes=changes)
    change = change._replace(market=markets.add_settings(connection, market.id, event_id, settings))
    if changes.keys() & {"timezone", "period_minutes"}:
        recut_demand(change, event_id)
        for day in days.days_between(connection, market.id):
            if not day.keeps_calendar:
                days.save_day(connection, market.id, calendar_of(settings, day.day), day)
    days.retry_at_once(connection, market.id)
    warnings = [*unfit_offers(change), *unknown_contingencies(connection, change.market), *zones]
    warnings += unknown_units(connection, market.id, settings.budgets)
    if market.settings.products or settings.products:
        warnings += offer_cautions(connection, change.market)
    return Receipt(f"{journal.events[-1].message}, for days not yet settled", warnings=warnings)


def settings_document(settings: MarketSettings) -> dict[str, Any]:
    """Plain nested values, defaults included."""
    document = SETTINGS.encode(settings)
    for name in ROUND_LIMITS:
        del document["pricing"][name]
    return document


def flat_settings(settings: MarketSettings) -> dict[str, Any]:
    """Plain values by name, as in `pricing.rule` or `product.spin.direction`."""
    flat: dict[str, Any] = {}
    document = settings_document(settings)
    for noun in _REPEATED:
        document |= {f"{noun}.{member.pop('name')}": member for member in document.pop(f"{noun}s")}
    for name, value in document.items():
        flat |= (
            {f"{name}.{key}": item for key, item in value.items()}
            if isinstance(value, dict)
            else {name: value}
        )
    return flat


def setting_changes(old: MarketSettings, new: MarketSettings) -> dict[str, tuple[Any, Any]]:
    before, after = flat_settings(old), flat_settings(new)
    pairs = {name: (before.get(name), after.get(name)) for name in before | after}
    return {name: pair for name, pair in pairs.items() if pair[0] != pair[1]}


def _changes_text(old: MarketSettings, new: MarketSettings, changes: dict[str, tuple[Any, Any]]) -> str:
    """A product, requirement or budget that comes or goes is named once, and not by each of its settings."""
    was, now = (
        {(noun, each.name) for noun in _REPEATED for each in getattr(own, f"{noun}s")} for own in (old, new)
    )
    whole = tuple(f"{noun}.{name}." for noun, name in was ^ now)
    parts = {
        "changed": [
            f"{name} from {a} to {b}" for name, (a, b) in changes.items() if not name.startswith(whole)
        ],
        "added": [" ".join(member) for member in sorted(now - was)],
        "removed": [" ".join(member) for member in sorted(was - now)],
    }
    text = "; ".join(f"{verb} {', '.join(own)}" for verb, own in parts.items() if own)
    return text[0].upper() + text[1:]


def _with_first_day(settings: MarketSettings, earlier: date | None, now: datetime) -> MarketSettings:
    """The default is worked out once, so that days missed from then on are caught up."""
    if settings.gate_closure is None or settings.first_day:
        return settings
    return replace(settings, first_day=earlier or next_gate_day(settings, now))


def _refuse_fixed_settings(changes: dict[str, tuple[Any, Any]]) -> None:
    if problems := [
        f"{name} must stay {changes[name][0]}, since the market has settled or imported days"
        for name in _FIXED_ONCE_SETTLED
        if name in changes
    ]:
        raise InputError(*problems)


def _keep_gates_closed(change: Change, new: MarketSettings) -> None:
    """A later gate must not open a day again, even if no server saw it close."""
    old = change.market.settings
    if old.gate_closure is None or new.gate_closure is None:
        return
    day = next_gate_day(new, change.now)
    while gate_has_closed(old, day, change.now):
        if day >= (new.first_day or day):
            close_gate(change, day)
        day += ONE_DAY
