"""Submitting and withdrawing offers and demand bids."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from difflib import get_close_matches
from itertools import chain

from sqlalchemy import Connection

from market_engine.intake.problems import FilePath, listed
from market_engine.market.calendar import ONE_DAY, Span, midnight
from market_engine.market.errors import InputError
from market_engine.market.kinds import Offer
from market_engine.market.limits import MOST_ORDERS, MOST_UNITS
from market_engine.market.orders import descendants
from market_engine.market.receipts import Difference
from market_engine.market.remedies import Action, Option
from market_engine.market.settings import Market
from market_engine.market.values import shown
from market_engine.market.words import counted
from market_engine.operation.access.permission import (
    NotPermitted,
    owners_of_units,
    require_own_units,
    units_of_others,
)
from market_engine.operation.access.trading_limits import offers_over_limit, record_offers
from market_engine.operation.exchange import Change, Exchange, Receipt
from market_engine.operation.inputs.admission import RefusedOffers, admit
from market_engine.operation.inputs.changes import (
    OFFERS,
    ORDER_DAYS,
    CheckedChange,
    Planner,
    apply,
    with_event,
)
from market_engine.operation.inputs.differences import offer_differences
from market_engine.operation.inputs.gates import Gates, first_open_day
from market_engine.operation.inputs.network import flow_based_zones
from market_engine.operation.inputs.order_books import offers_for, orders_in, taken_names
from market_engine.operation.inputs.outages import outage_text
from market_engine.operation.inputs.periods import day_calendar
from market_engine.operation.inputs.standing_bids import coming_bids, standing_bids
from market_engine.operation.wording import days_text, span_text
from market_engine.store.day import days
from market_engine.store.inputs.availability import list_outages
from market_engine.store.inputs.bids import (
    Bid,
    BidRow,
    Names,
    OrderName,
    add_bids,
    bid_rows,
    dated_withdrawals,
    last_offer,
    latest_rows,
    one_day_bids,
    standing_after,
    unit_owners,
)


@dataclass(frozen=True)
class BidTerms:
    """The days that a bid is for: one `day`, all from `first_day`, or by default all that are open.

    `participant` is whoever asks, and may then change only its own; `None` is the operator.
    """

    day: date | None = None
    first_day: date | None = None
    amend: str | None = None
    participant: str | None = None


class OthersOffers(RefusedOffers, NotPermitted):
    """A participant has offered in another's name, or for another's unit."""


def submit_file(
    exchange: Exchange, market: Market, path: FilePath, terms: BidTerms, *, dry_run: bool = False
) -> Receipt:
    return apply(
        exchange, market, file_planner(exchange, market, path, terms, dry_run=dry_run), dry_run=dry_run
    )


def file_planner(
    exchange: Exchange, market: Market, path: FilePath, terms: BidTerms, *, dry_run: bool = False
) -> Planner:
    """Read the file, and give what checks its offers against the market."""
    from market_engine.intake.offers.reading import read_offer_file

    with exchange.database.reading() as connection:
        owners, periods = dict[str, str](), None
        if terms.participant is None:  # A participant is not told whose a unit is.
            owners = owners_of_units(
                connection, market.id, _span(connection, market, terms, exchange.clock()).first_day
            )
        if terms.day:
            periods = day_calendar(connection, market, terms.day).periods

    def others() -> list[Offer]:
        with exchange.database.reading() as connection:
            whose = None if terms.participant is None else [terms.participant]
            return offers_for(connection, market.id, terms.day, whose) if terms.day else []

    file = read_offer_file(path, market.settings, periods=periods, owners=owners, others=others)

    def planner(view: Change) -> CheckedChange:
        try:
            return plan_offers(view, file.offers, terms, with_details=dry_run)
        except RefusedOffers as refusal:
            raise type(refusal)(refusal.causes, file.place_of) from None

    return planner


def submit(change: Change, offers: Sequence[Offer], terms: BidTerms) -> Receipt:
    return plan_offers(change, offers, terms).store(change)


def plan_offers(
    view: Change, offers: Sequence[Offer], terms: BidTerms, with_details: bool = False
) -> CheckedChange:
    """Check offers, to be stored all or none. Raises `NotPermitted`, `RefusedOffers` or `TooLate`."""
    connection, market, _ = view
    span = _span(connection, market, terms, view.now)
    units = {offer.name for offer in offers if not offer.is_order}
    if not units <= (owners := owners_of_units(connection, market.id, names=units)).keys():
        owners = owners_of_units(connection, market.id)  # New ones count toward the market's limit.
    warnings = _check_offers(connection, market, offers, terms, span, owners)
    plan = plan_sound_offers(view, offers, terms)  # first, so that what is late gets its receipt
    if terms.participant is not None and (
        causes := offers_over_limit(connection, market, terms.participant, offers, span)
    ):
        raise RefusedOffers(causes)
    old = _replaced(connection, market, offers, terms, span)
    warnings += (
        f"{offer.name} changes its kind, from {was.kind} to {offer.kind}; another unit needs another name"
        for offer in offers
        if (was := old.get(offer.name)) and was.kind != offer.kind and not was.is_order
    )
    plan = plan.showing(
        row for offer in offers for row in offer_differences(old.get(offer.name), offer, span_text(span))
    )
    details = _consequences(connection, market, offers, span, old) if with_details else []
    room = _room(connection, market, offers, span, owners)
    return replace(plan, receipt=plan.receipt._replace(details=details), room=room).warning(*warnings)


def plan_sound_offers(view: Change, offers: Sequence[Offer], terms: BidTerms) -> CheckedChange:
    """For offers that need no checks, such as those of a valid case."""
    submissions = [BidRow(offer.name, offer.participant, offer, offer.is_order) for offer in offers]
    orders = sum(one.is_order for one in submissions)
    taken = {
        f"offers for {counted(len(offers) - orders, 'unit')}": len(offers) - orders,
        counted(orders, "order"): orders,
    }
    done = f"Took {' and '.join(what for what, count in taken.items() if count) or 'no offers'}"
    return _plan(view, "bid_submitted", done, submissions, terms)


def plan_withdrawal(change: Change, unit: str, terms: BidTerms) -> CheckedChange:
    span = _span(change.connection, change.market, terms, change.now)
    owners = unit_owners(change.connection, change.market.id, span.first_day)
    own = orders_in(change.connection, change.market.id, span, participant=terms.participant)
    if (named := [one for one in own if one.name == unit]) and (terms.day or unit not in owners):
        return _withdraw_orders(change, named, terms)
    owners = {one.name: one.participant for one in own} | owners
    if start := terms.day or terms.first_day:
        bids = standing_bids(change.connection, change.market.id, start)
        on_the_day = {bid.offer.name: bid.offer.participant for bid in bids}
        owners = on_the_day if terms.day else owners | on_the_day
    if terms.participant is not None and (owners.get(unit) != terms.participant or not terms.day):
        require_own_units(change.connection, change.market.id, [unit], terms.participant, span)
        owners = {name: owner for name, owner in owners.items() if owner == terms.participant}
    if unit not in owners:
        nearest = ", ".join(get_close_matches(unit, owners, cutoff=0))
        raise InputError(
            f"No offer of unit {unit!r} stands{f' for {terms.day}' if terms.day else ''}."
            + (f" The nearest: {nearest}." if nearest else "")
        )
    return _plan(change, "bid_withdrawn", f"Withdrew {unit}", [BidRow(unit, owners[unit])], terms)


def plan_restoration(view: Change, unit: str, terms: BidTerms) -> CheckedChange:
    """Undo a withdrawal, by submitting again the offer or order that it withdrew."""
    connection, market, _ = view
    span = _span(connection, market, terms, view.now)
    offer = last_offer(connection, market.id, unit, span.first_day, terms.participant)
    if offer is None:
        raise InputError(f"There is no earlier offer of {shown(unit)} to restore.")
    if not span.last_day and (offer.is_order or any(offer.value_problems(None))):
        raise InputError(f"The last offer of {shown(unit)} was for one day. Restore it with {Option('day')}.")
    return plan_offers(view, [offer.offering_only(market.settings.products)], terms)


def _withdraw_orders(change: Change, orders: Sequence[OrderName], terms: BidTerms) -> CheckedChange:
    """Withdraw the orders of one name, each for its day, and with its children."""
    if len(owners := sorted({one.participant for one in orders})) > 1:
        raise InputError(
            f"{listed(owners)} each have an order {shown(orders[0].name)}; say which with {Option('day')}."
        )
    plans = []
    for name, participant, day in orders:
        children = sorted(descendants(offers_for(change.connection, change.market.id, day, owners), [name]))
        done = f"Withdrew {name}" + (f", and with it its children {listed(children)}" if children else "")
        gone = [BidRow(each, participant, is_order=True) for each in (name, *children)]
        plans.append(_plan(change, "bid_withdrawn", done, gone, replace(terms, day=day, first_day=None)))
    messages, settled, warnings = zip(*(plan.receipt[:3] for plan in plans), strict=True)

    def write(change: Change) -> None:
        for plan in plans:
            assert plan.write
            plan.write(change)

    receipt = Receipt(". ".join(messages), [*chain(*settled)], [*dict.fromkeys(chain(*warnings))])
    counts = {OFFERS: sum(len(plan.names) for plan in plans), ORDER_DAYS: len(plans)}
    names = {name for plan in plans for name in plan.names}
    changes = chain(*(plan.receipt.changes for plan in plans))
    return CheckedChange(receipt, write, set(owners), names, counts=counts).showing(changes)


def _room(
    connection: Connection, market: Market, offers: Sequence[Offer], span: Span, owners: Mapping[str, str]
) -> float:
    """How many units or orders others may add before the new ones here would pass the market's limits."""
    orders = {offer.name for offer in offers if offer.is_order}
    units, room = {offer.name for offer in offers} - orders, math.inf
    if orders and not orders <= (stored := {one.name for one in orders_in(connection, market.id, span)}):
        room = MOST_ORDERS - len(orders | stored)
    return room if units <= owners.keys() else min(room, MOST_UNITS - len(units | owners.keys()))


def _check_offers(
    connection: Connection,
    market: Market,
    offers: Sequence[Offer],
    terms: BidTerms,
    span: Span,
    owners: Mapping[str, str],
) -> list[str]:
    if terms.participant is not None:
        _require_own(connection, market, offers, terms.participant, span)
    if not offers:
        raise InputError("There are no offers to take.")
    buses = (bus for offer in offers for bus in (offer.bus, *offer.other_buses))
    warnings = admit(connection, market, offers, span, flow_based_zones(connection, market, span, buses))
    if len(owners.keys() | {offer.name for offer in offers if not offer.is_order}) > MOST_UNITS:
        coming = (*(bid.offer for bid in coming_bids(connection, market.id)), *offers)
        if (count := len({offer.name for offer in coming if not offer.is_order})) > MOST_UNITS:
            raise InputError(f"The market would have {count:,} units and bids; the limit is {MOST_UNITS:,}.")
    return warnings


def _require_own(
    connection: Connection, market: Market, offers: Sequence[Offer], asker: str, span: Span
) -> None:
    """Refuse offers in another's name, or for another's unit. Only the operator hands a unit over."""
    names = [offer.name for offer in offers]
    others = units_of_others(connection, market.id, asker, span, names)
    taken, causes = taken_names(offers, orders_in(connection, market.id, span, names)), {}
    for offer in offers:
        if offer.participant != asker:
            causes[offer.name] = [f"participant must be {shown(asker)}"]
        elif offer.name in others:
            causes[offer.name] = [f"unit is another's, so {shown(asker)} cannot offer it"]
        elif offer.name in taken:
            causes[offer.name] = [f"the name is taken for {taken[offer.name].day}; choose another"]
    if causes:
        raise OthersOffers(causes)


def _replaced(
    connection: Connection, market: Market, offers: Sequence[Offer], terms: BidTerms, span: Span
) -> dict[str, Offer]:
    """By name, the offer that each would replace: that of its first day, or a later one that differs."""
    first = span.first_day or days.day_after_last_kept(connection, market.id) or date.min
    offered = {offer.name: offer for offer in offers}
    rows = latest_rows(connection, market.id, first, terms.participant, offered)
    old = {row.unit: row.offer for row in rows if row.offer}
    for bid in _later_standing_bids(connection, market.id, span, offered):
        name, is_own = bid.offer.name, terms.participant in (None, bid.offer.participant)
        if is_own and old.get(name, offered.get(name)) == offered.get(name):
            old[name] = bid.offer
    return old


def _consequences(
    connection: Connection, market: Market, offers: Sequence[Offer], span: Span, standing: Mapping[str, Offer]
) -> list[str]:
    """Which offers are new or changed, and the outages that would still hold."""
    first = span.first_day or days.day_after_last_kept(connection, market.id)
    groups = {
        "New": [offer.name for offer in offers if offer.name not in standing],
        "Changed": [offer.name for offer in offers if standing.get(offer.name, offer) != offer],
        "Unchanged": [offer.name for offer in offers if standing.get(offer.name) == offer],
    }
    lines = [f"{what}: {listed(units, most=20)}." for what, units in groups.items() if units]
    zone, units = market.settings.timezone, {offer.name for offer in offers}
    return lines + [
        f"Outage {outage.id} still holds: {outage_text(outage, zone)}."
        for outage in list_outages(connection, market.id)
        if outage.kind == "unit"
        and outage.name in units
        and not outage.is_cancelled
        and (first is None or outage.ends_at > midnight(first, zone))
        and (span.last_day is None or outage.starts_at < midnight(span.last_day + ONE_DAY, zone))
    ]


def _plan(
    change: Change, kind: str, done: str, submissions: Sequence[BidRow], terms: BidTerms
) -> CheckedChange:
    connection, market, _ = change
    span = _span(connection, market, terms, change.now)
    gates = Gates(change, terms.amend, terms.participant, span.first_day or date.max, span.last_day)
    late = gates.closed({span.first_day, *gates.stored}) if span.first_day else {}
    reason = gates.reason(late)
    warnings = _replaced_one_day_offers(change, span, submissions, amends=bool(late))
    warnings += _undone_withdrawals(change, span, submissions, amends=bool(late))
    warnings += _replaced_later_offers(change, span, submissions)
    if terms.amend and not late:
        warnings.append(
            f"no closed day is named by {Option('day')} or {Option('from')}, so nothing was amended"
        )
    rows = bid_rows(submissions, span, bool(late))
    units, participants = [one.unit for one in submissions], {one.participant for one in submissions}

    def write(connection: Connection, event_id: int) -> None:
        if terms.participant is None:
            record_offers(connection, market.id, [one.offer for one in submissions if one.offer], span)
        add_bids(connection, market.id, event_id, rows)

    plan = with_event(
        kind,
        f"{done}, {span_text(span)}",
        write,
        span.first_day,
        gates.settled(late),
        units=units,
        participants=sorted(participants),
        standing=span.last_day is None,
        reason=reason,
    )
    plan = plan.showing(_withdrawn(submissions, span)).warning(*warnings)
    return replace(plan, participants=participants, names=set(units), counts={OFFERS: len(rows)})


def _withdrawn(submissions: Sequence[BidRow], span: Span) -> Iterator[Difference]:
    for one in submissions:
        if one.offer is None:
            yield Difference(
                one.unit, span_text(span), "Order" if one.is_order else "Offer", "stands", "withdrawn"
            )


def _span(connection: Connection, market: Market, terms: BidTerms, now: datetime) -> Span:
    if terms.day or terms.first_day or market.settings.gate_closure is None:
        return Span(terms.day or terms.first_day, terms.day)
    return Span(first_open_day(connection, market, now))


def _replaced_one_day_offers(
    change: Change, span: Span, submissions: Sequence[BidRow], amends: bool
) -> list[str]:
    if span.last_day:
        return []
    connection, market, _ = change
    units = {submission.unit for submission in submissions}
    replaced = {
        day for unit, day in one_day_bids(connection, market.id, span.first_day, units) if unit in units
    }
    if replaced and not amends:
        stored = days.days_between(connection, market.id, min(replaced))
        replaced -= {day.day for day in stored if day.is_frozen}
    return [f"this replaces offers made for {days_text(sorted(replaced))} alone"] if replaced else []


def _replaced_later_offers(change: Change, span: Span, submissions: Sequence[BidRow]) -> list[str]:
    units = {submission.unit for submission in submissions}
    later = defaultdict(list)
    for bid in _later_standing_bids(change.connection, change.market.id, span, units):
        if bid.offer.name in units:
            later[bid.span.first_day].append(bid.offer.name)
    return [
        f"this also replaces the offer of {listed(names)} that stood from {day}; to keep that, submit it"
        f" again with {Option('from', day)}"
        for day, names in later.items()
    ]


def _later_standing_bids(connection: Connection, market_id: int, span: Span, names: Names) -> list[Bid]:
    """The standing offers that are yet to begin when a standing span does."""
    if span.last_day:
        return []
    first = span.first_day or days.day_after_last_kept(connection, market_id) or date.min
    return standing_after(connection, market_id, first, names)


def _undone_withdrawals(change: Change, span: Span, submissions: Sequence[BidRow], amends: bool) -> list[str]:
    """Warnings that a standing offer undoes a withdrawal for other days, which may not be meant."""
    connection, market, _ = change
    units = {one.unit for one in submissions if one.offer and not span.last_day}
    undone: dict[str, list[date]] = {}
    for unit, withdrawn in dated_withdrawals(connection, market.id, span.first_day, units) if units else ():
        if unit in units and withdrawn != span and withdrawn.first_day:
            stored = days.find_day(connection, market.id, withdrawn.first_day)
            if amends or not (stored and stored.is_frozen):
                undone.setdefault(unit, []).append(withdrawn.first_day)
    return [
        f"{unit} was withdrawn for {days_text(dates)}, and this offer puts it back. If it is down, use"
        f" {Action('outages add', unit, Option('from', dates[0]), Option('to', dates[0] + ONE_DAY))}, which"
        " no offer undoes"
        for unit, dates in undone.items()
    ]
