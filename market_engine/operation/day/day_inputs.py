"""Putting a day's case together from what is stored, without clearing it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from sqlalchemy import Connection

from market_engine.intake.problems import listed
from market_engine.market.availability import with_availability
from market_engine.market.case import Case
from market_engine.market.kinds import Offer
from market_engine.market.remedies import Action, Option
from market_engine.market.result import BUYER_KINDS
from market_engine.market.runs import with_later_must_runs, with_runs_bound
from market_engine.market.set_aside import without_offers
from market_engine.market.settings import Market
from market_engine.operation.day.cases import budgets_over, build_case
from market_engine.operation.day.look_ahead import LookAheadBuilder
from market_engine.operation.day.opening import UnitHistory
from market_engine.operation.day.recorded_load import MissingInputs, recorded_loads
from market_engine.operation.inputs.admission import unfit_for_day
from market_engine.operation.inputs.availability import availability_of
from market_engine.operation.inputs.budgets import unknown_units
from market_engine.operation.inputs.interface_fit import missing_interfaces, with_interfaces
from market_engine.operation.inputs.network import contingencies_on
from market_engine.operation.inputs.periods import day_calendar
from market_engine.operation.inputs.requirements import requirements_of
from market_engine.operation.inputs.reserves import lapsed_products
from market_engine.operation.rounds.private_days import private_units
from market_engine.store.day.days import MarketDay, find_day, kept_day_before
from market_engine.store.day.publishing import DayInputs
from market_engine.store.db.documents import IMPORTED_TERMS
from market_engine.store.inputs.bids import bids_for_day
from market_engine.store.inputs.interfaces import interfaces_for_day
from market_engine.store.inputs.networks import network_for_day
from market_engine.store.inputs.register import load_register
from market_engine.store.service.events import latest_event_id


def day_inputs(
    connection: Connection, market: Market, day: date, history: UnitHistory | None = None
) -> DayInputs:
    """The day under the market's present settings. Raises `MissingInputs` if it cannot clear yet.

    Units open as the ledger left them, unless `history` takes its place. Offers that the market no
    longer allows are set aside.
    """
    stored = find_day(connection, market.id, day)
    calendar = day_calendar(connection, market, day)
    before = kept_day_before(connection, market.id, day)
    if before and before.calendar.ends_at > calendar.starts_at:
        raise MissingInputs(f"it begins before the long day {before.day} has ended")
    frozen_by = stored.frozen_by_event_id if stored else None
    bids = bids_for_day(connection, market.id, day)
    register, offers = load_register(connection, market.id, frozen_by), [bid.offer for bid in bids]
    history = history or UnitHistory.of_ledger(connection, market.id, day, offers)
    offers = history.opened(calendar, offers, register.units)
    has_bids = any(offer.result_kind in BUYER_KINDS for offer in offers)
    _require_a_seller(offers, day, stored, {})
    as_of_event_id = latest_event_id(connection, market.id)
    loads = recorded_loads(connection, market, calendar, as_of_event_id, has_bids=has_bids)
    network = network_for_day(connection, market.id, day)
    requirements, lacking = requirements_of(connection, market, calendar)
    case, noise = build_case(
        replace(market.settings, requirements=requirements),
        calendar,
        offers,
        loads,
        network.lines,
        network.carriers,
    )
    if stored and stored.case_terms:
        case = _on_imported_terms(case, IMPORTED_TERMS.loads(stored.case_terms))
    case = replace(
        case,
        offers=tuple(offer.offering_only(case.products) for offer in offers),
        contingencies=contingencies_on(connection, market.id, case.contingencies, case.lines),
    )
    case = with_interfaces(case, interfaces_for_day(connection, market.id, day))
    if set_aside := unfit_for_day(case, bids, register, stored, market.settings.real_time is not None):
        case = without_offers(case, set_aside)
        _require_a_seller(case.offers, day, stored, set_aside)
    availability = availability_of(connection, market.id, calendar)
    case = with_availability(case, availability)
    if not (stored and stored.case_terms):  # the days of an imported case are parts of one offer
        case = with_runs_bound(case)
    inputs = DayInputs(
        calendar=calendar,
        case=case,
        settings_id=market.settings_id,
        network_id=network.id,
        bid_ids={bid.offer.name: bid.id for bid in bids if bid.offer.name not in set_aside},
        noise=noise,
        line_caps_mw=availability.lines_mw,
        set_aside=set_aside,
        warnings=(
            *lapsed_products(offers, case.products),
            *unknown_units(connection, market.id, market.settings.budgets, offers),
            *lacking,
            *missing_interfaces(connection, market.id, day),
        ),
    )
    if market.settings.look_ahead_h and private_units(case):
        why = "the day is scheduled with no look-ahead, since it has private offers"
        return replace(inputs, warnings=(*inputs.warnings, why))
    if not market.settings.look_ahead_h or _is_order_book(case.offers):
        return inputs
    inputs = LookAheadBuilder(connection, market, inputs, bids, loads, history, register.units).added(stored)
    return replace(inputs, case=with_later_must_runs(inputs.case))


def _is_order_book(offers: Sequence[Offer]) -> bool:
    """Whether it has orders, and no unit that carries a state. There is then nothing to look ahead for."""
    return any(offer.is_order for offer in offers) and all(offer.opening_state is None for offer in offers)


def _require_a_seller(
    offers: Sequence[Offer], day: date, stored: MarketDay | None, set_aside: Mapping[str, str]
) -> None:
    if all(offer.result_kind in BUYER_KINDS for offer in offers):
        causes = listed([f"{unit}: {why}" for unit, why in set_aside.items()], 3, "; ")
        hint = f", but for those set aside ({causes})" if set_aside else ""
        if stored and stored.is_frozen:
            hint += (
                f"; {Action('bids submit', 'FILE', Option('from', day), Option('amend', 'REASON'))} adds"
                " late ones"
            )
        raise MissingInputs(f"no offer stands for it{hint}")


def _on_imported_terms(case: Case, terms: dict[str, Any]) -> Case:
    """A case file's contingencies win over the market's, but the market's requirements and budgets win."""
    if case.requirements:
        terms = {name: terms[name] for name in terms.keys() - {"reserve_mw", "products", "requirements"}}
    terms["contingencies"] = terms.get("contingencies") or case.contingencies
    terms["budgets"] = budgets_over((*terms.get("budgets", ()), *case.budgets), case.offers)
    return replace(case, **terms)
