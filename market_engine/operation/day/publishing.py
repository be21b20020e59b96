"""Settling a cleared day, and publishing it with its events in one transaction."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from sqlalchemy import Connection

from market_engine.intake.problems import listed
from market_engine.market.carry_over import States, opening_states
from market_engine.market.case import Case
from market_engine.market.flags import SET_ASIDE, Flag, by_kind, flag_text
from market_engine.market.kinds import UnitState
from market_engine.market.ledger import LedgerEntry
from market_engine.market.result import Result
from market_engine.market.runs import is_another_run
from market_engine.market.settings import Market, MarketSettings
from market_engine.market.words import counted
from market_engine.operation.access.permission import owners_of_units
from market_engine.operation.billing import imbalance
from market_engine.operation.day.demand_filling import store_fills
from market_engine.operation.day.flags import flags_of
from market_engine.operation.day.opening import UnitHistory
from market_engine.operation.exchange import Change
from market_engine.settlement.ledger import day_ahead_posting
from market_engine.settlement.uplift import uplift_paid_cents
from market_engine.store.day import days
from market_engine.store.day.publishing import DayInputs, SettledDay, add_version
from market_engine.store.day.versions import load_day, load_unit_links
from market_engine.store.inputs.bids import bids_by_id
from market_engine.store.inputs.register import load_register


def settle(inputs: DayInputs, case: Case, result: Result, settings: MarketSettings) -> SettledDay:
    return SettledDay(
        inputs=replace(inputs, case=case),
        result=replace(result, warnings=(*inputs.warnings, *result.warnings)),
        posting=day_ahead_posting(case, result, settings.uplift, settings.congestion_rent),
        uplift_cents={
            name: uplift_paid_cents(result, unit, settings.uplift) for name, unit in result.units.items()
        },
    )


def entries_to_publish(connection: Connection, market: Market, settled: SettledDay) -> list[LedgerEntry]:
    """The new version's ledger entries, and those of the imbalance that would be settled again."""
    again = imbalance.carried_over(connection, market, settled, None)
    return [*settled.posting.entries, *(again.imbalance.posting.entries if again else ())]


def publish(
    change: Change,
    stored: days.MarketDay | None,
    settled: SettledDay,
    inputs_event_id: int,
    reason: str | None,
) -> days.MarketDay:
    connection, market, _ = change
    calendar, version = settled.inputs.calendar, (stored.version or 0) + 1 if stored else 1
    inputs_event_id = store_fills(change, calendar) or inputs_event_id
    flags = flags_of(connection, market, settled)
    _record_steps(change, calendar.day, version, settled, reason, flags)
    day = days.save_day(
        connection,
        market.id,
        calendar,
        stored,
        state="settled",
        version=version,
        frozen_by_event_id=(stored and stored.frozen_by_event_id) or inputs_event_id,
        reason=None,
        retry_at=None,
        inputs_changed=False,
        opening_changed=False,
    )
    add_version(
        connection, day, settled, inputs_event_id=inputs_event_id, now=change.now, reason=reason, flags=flags
    )
    # The last imbalance was measured against the version that is now reversed.
    if version > 1 and (again := imbalance.carried_over(connection, market, settled, reason)):
        imbalance.post(change, again)
    _flag_day_after(change, day)
    return day


def _record_steps(
    change: Change, day: date, version: int, settled: SettledDay, reason: str | None, flags: Sequence[Flag]
) -> None:
    def record(kind: str, message: str, **details: object) -> None:
        change.journal.record(kind, day, message, version=version, **details)

    result, currency = settled.result, change.market.settings.currency
    owners = owners_of_units(change.connection, change.market.id) if settled.inputs.set_aside else {}
    uplift_paid = sum(settled.uplift_cents.values()) / 100
    if version > 1:
        kept = settled.inputs.schedule is not None
        message = f"Version {version} reverses version {version - 1}"
        message += ", and keeps its schedule" if kept else ""
        record("day_amended", f"{message}: {reason}", reason=reason, kept_schedule=kept)
    for flag in (kinds := by_kind(flags)).get(SET_ASIDE, ()):
        why = settled.inputs.set_aside[flag.unit or ""]
        record(SET_ASIDE, flag.message, unit=flag.unit, participant=owners.get(flag.unit or ""), reason=why)
    message = f"Cleared under {result.rule}: {result.status}"
    if result.warnings:
        message += f", with {counted(len(result.warnings), 'warning')}: {listed(result.warnings, 3, '; ')}"
    record("day_cleared", message, rule=result.rule, status=result.status)
    record("day_checked", "Every limit holds, and every cost was recomputed")
    record(
        "day_settled",
        f"Settled at a cost of {result.cost:,.2f} {currency}, with {result.uplift:,.2f} of uplift"
        f" and {uplift_paid:,.2f} paid",
        cost=result.cost,
        uplift=result.uplift,
        uplift_paid=uplift_paid,
        currency=currency,
        status=result.status,
        entries=len(settled.posting.entries),
        shortage_mwh=math.fsum(result.shortage_mw) * result.period_minutes / 60,
        flags=list(kinds),
    )
    record(
        "day_published", f"Published version {version}, with prices for {counted(result.periods, 'period')}"
    )
    for kind, same in kinds.items():
        if kind != SET_ASIDE:
            record("day_flagged", flag_text(same), flag=kind, units=[each.unit for each in same if each.unit])


def _flag_day_after(change: Change, day: days.MarketDay) -> None:
    """Flag the next settled day if its opening state has changed. Clearing it again flags the one after."""
    connection, market, journal = change
    after = days.kept_day_after(connection, market.id, day.day)
    if not (after and after.version and after.starts_at == day.calendar.ends_at):
        return
    links = load_unit_links(connection, load_day(connection, market, after.day))
    offers = [bid.offer for bid in bids_by_id(connection, links.bid_ids.values())]
    register = load_register(connection, market.id, after.frozen_by_event_id).units
    opened = UnitHistory.of_ledger(connection, market.id, after.day, offers).opened(
        after.calendar, offers, register
    )
    units = _changed_units(links.opening, opening_states(opened))
    days.set_flag(connection, [after.id], "opening_changed", bool(units))
    if units:
        message = f"Clearing {day.day} changed the opening state of {counted(len(units), 'unit')}"
        journal.record("day_flagged", after.day, message, flag="opening_changed", units=units)


def _changed_units(was: States, now: States) -> list[str]:
    return [
        unit
        for unit in was
        if any(
            abs(old - new) > 1e-6 for old, new in zip(_figures(was[unit]), _figures(now[unit]), strict=True)
        )
        or is_another_run(was[unit], now[unit])
    ]


def _figures(state: UnitState | float) -> tuple[float, ...]:
    return (state.on, state.hours, state.output_mw) if isinstance(state, UnitState) else (state,)
