"""Submitting and withdrawing offers and demand bids."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from difflib import get_close_matches
from pathlib import Path

from market_engine.market.errors import InputError
from market_engine.market.offers import Offer
from market_engine.operation.bus_names import stray_buses
from market_engine.operation.exchange import Change, Exchange, Receipt
from market_engine.operation.gates import first_open_day, why_closed
from market_engine.operation.periods import day_calendar
from market_engine.operation.standing_bids import standing_bids
from market_engine.operation.wording import amendment_text, count_of, days_text
from market_engine.store import days
from market_engine.store.bids import Span, Submission, add_bids, one_day_bids, unit_owners
from market_engine.store.markets import Market


@dataclass(frozen=True)
class BidTerms:
    """One `day`, or standing from `first_day`; with neither, standing for every day still open."""

    day: date | None = None
    first_day: date | None = None
    amend: str | None = None


def submit_file(exchange: Exchange, market: Market, path: Path, terms: BidTerms) -> Receipt:
    from market_engine.intake.offers import read_offers

    with exchange.database.reading() as connection:
        owners, periods = unit_owners(connection, market.id), None
        if terms.day:
            periods = day_calendar(
                connection, market, terms.day, days.find_day(connection, market.id, terms.day)
            ).periods
    offers = read_offers(path, market.settings, periods=periods, owners=owners)
    with exchange.changing(market.id) as change:
        if change.market.settings != market.settings:
            raise InputError(f"The market's settings changed while {path} was read. Submit it again.")
        return submit(change, offers, terms)


def submit(change: Change, offers: Sequence[Offer], terms: BidTerms) -> Receipt:
    owners = unit_owners(change.connection, change.market.id)
    if taken := [offer for offer in offers if owners.get(offer.name, offer.participant) != offer.participant]:
        raise InputError(*(f"Unit {offer.name} belongs to {owners[offer.name]}" for offer in taken))
    submissions = [Submission(offer.name, offer.participant, offer) for offer in offers]
    return _store(
        change, "bid_submitted", f"Took offers for {count_of(len(offers), 'unit')}", submissions, terms
    )


def withdraw(change: Change, unit: str, terms: BidTerms) -> Receipt:
    owners = unit_owners(change.connection, change.market.id)
    if start := terms.day or terms.first_day:
        bids = standing_bids(change.connection, change.market.id, start)
        on_the_day = {bid.offer.name: bid.offer.participant for bid in bids}
        owners = on_the_day if terms.day else owners | on_the_day
    if unit not in owners:
        nearest = ", ".join(get_close_matches(unit, owners, cutoff=0))
        raise InputError(
            f"No offer of unit {unit!r} stands{f' for {terms.day}' if terms.day else ''}."
            + (f" The nearest: {nearest}." if nearest else "")
        )
    return _store(change, "bid_withdrawn", f"Withdrew {unit}", [Submission(unit, owners[unit])], terms)


def _store(
    change: Change, kind: str, done: str, submissions: Sequence[Submission], terms: BidTerms
) -> Receipt:
    connection, market, journal = change
    span = _span(change, terms)
    reached = [] if span.first_day is None else days.days_between(connection, market.id, *span)
    late = _lateness(change, span, reached)
    if late and not terms.amend:
        raise InputError(
            f"Too late: {late}. Nothing was stored. To change it all the same, add --amend REASON."
        )
    reason = terms.amend if late else None
    warnings = _replaced_one_day_offers(change, span, submissions, amends=bool(late))
    places = {one.offer.bus: f"unit {one.unit!r}: " for one in reversed(submissions) if one.offer}
    warnings += stray_buses(change, dict(reversed(places.items())), span)
    if terms.amend and not late:
        warnings.append("no closed day is named by --day or --from, so nothing was amended")
    message = f"{done}, {_span_text(span)}{amendment_text(reason)}"
    event_id = journal.record(
        kind,
        span.first_day,
        message,
        units=[submission.unit for submission in submissions],
        participants=sorted({submission.participant for submission in submissions}),
        standing=span.last_day is None,
        reason=reason,
    )
    add_bids(connection, market.id, event_id, submissions, span, amends=bool(late))
    settled = [day for day in reached if day.state == "settled"]
    days.set_flag(connection, [day.id for day in settled], "inputs_changed")
    days.retry_at_once(connection, market.id)
    return Receipt(message, [day.day for day in settled], warnings)


def _span(change: Change, terms: BidTerms) -> Span:
    if terms.day or terms.first_day or change.market.settings.gate_closure is None:
        return Span(terms.day or terms.first_day, terms.day)
    return Span(first_open_day(change.connection, change.market, change.now))


def _lateness(change: Change, span: Span, reached: Sequence[days.MarketDay]) -> str | None:
    if span.first_day is None:
        return None
    stored = {span.first_day: None} | {day.day: day for day in reached}
    causes = (why_closed(change.market.settings, day, row, change.now) for day, row in stored.items())
    return next(filter(None, causes), None)


def _replaced_one_day_offers(
    change: Change, span: Span, submissions: Sequence[Submission], amends: bool
) -> list[str]:
    if span.last_day:
        return []
    connection, market, _ = change
    units = {submission.unit for submission in submissions}
    replaced = {day for unit, day in one_day_bids(connection, market.id, span.first_day) if unit in units}
    if replaced and not amends:
        stored = days.days_between(connection, market.id, min(replaced))
        replaced -= {day.day for day in stored if day.is_frozen}
    return [f"this replaces offers made for {days_text(sorted(replaced))} alone"] if replaced else []


def _span_text(span: Span) -> str:
    if span.last_day:
        return f"for {span.last_day}"
    return f"from {span.first_day} on" if span.first_day else "for every day not yet settled"
