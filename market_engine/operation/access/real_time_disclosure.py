"""Who may see what of real time: prices and total demand are public, and a unit is its owner's."""

from collections.abc import Iterator
from datetime import date

from sqlalchemy import Connection

from market_engine.market.backtests import Backtest
from market_engine.market.errors import InputError
from market_engine.market.publication import PublishedDispatch, case_for, dispatch_for, result_for
from market_engine.market.remedies import Action, Option
from market_engine.market.settings import Market
from market_engine.operation.access.callers import Caller, NotFound
from market_engine.operation.access.disclosure import settled_day
from market_engine.operation.studies.stored_day import replayed_day
from market_engine.settlement.imbalance import settle_imbalance
from market_engine.store.billing.ledger import IMBALANCE, entries_of, last_of_kind, list_postings
from market_engine.store.day.dispatches import find_dispatch, list_dispatches, load_dispatch
from market_engine.store.day.versions import load_case, load_result
from market_engine.store.studies.backtest_days import list_calendars, stored_digests


def read_dispatch(
    connection: Connection,
    market: Market,
    caller: Caller,
    day: date,
    version: int | None = None,
    *,
    with_case: bool = False,
) -> PublishedDispatch:
    """The intervals dispatched so far, beside a `version` of the day-ahead market."""
    stored = settled_day(connection, market, day, version)
    if not (found := find_dispatch(connection, market.id, day)):
        raise NotFound(f"No real-time interval of {day} is dispatched in market {market.name}.")
    dispatch, owner = load_dispatch(connection, found), None if caller.is_operator else caller.name or ""
    result = load_result(connection, stored, light=True, owner=owner)
    posting = last_of_kind(list_postings(connection, market.id, day), IMBALANCE) if caller.name else None
    entries = (
        each.entry
        for each in (entries_of(connection, posting) if posting else ())
        if not each.reverses_posting
    )
    return PublishedDispatch(
        identity={"market": market.name, "day": day, "version": stored.version},
        settings=stored.settings,
        dispatch=dispatch if caller.is_operator else dispatch_for(dispatch, caller.owns),
        demand_mw=dispatch.demand_mw(result.prices.carriers),
        day_ahead=result_for(result, caller.owns),
        case=case_for(load_case(connection, stored, owner=owner), caller.owns) if with_case else None,
        entries=[entry for entry in entries if caller.owns(entry.participant)],
        is_whole=caller.is_operator,
    )


def read_dispatches(
    connection: Connection,
    market: Market,
    caller: Caller,
    first: date,
    last: date,
    version: int | None = None,
) -> Iterator[PublishedDispatch]:
    """Those of the days that have one, each read as it is used."""
    for each in list_dispatches(connection, market.id, first, last):
        yield read_dispatch(connection, market, caller, each.calendar.day, version)


def replayed_dispatch(
    connection: Connection, backtest: Backtest, day: date, rule: str | None
) -> PublishedDispatch:
    found, settings = replayed_day(connection, backtest, day, rule), backtest.market.settings
    if not (dispatch := found.dispatch):
        again = Action("backtest", Option("real_time"))
        raise InputError(f"The backtest {backtest.name} has no real time. {again} runs one that has.")
    terms = (found.uplift_policy, settings.uplift_tolerance)
    return PublishedDispatch(
        identity={"market": settings.name, "day": day, "backtest": backtest.name, "rule": found.rule},
        settings=settings,
        dispatch=dispatch,
        demand_mw=dispatch.demand_mw(found.result.prices.carriers),
        day_ahead=found.result,
        case=found.case,
        entries=settle_imbalance(found.case, found.result, (), {}, *terms, dispatch).posting.entries,
        is_whole=True,
    )


def replayed_dispatches(
    connection: Connection, backtest: Backtest, first: date, last: date
) -> Iterator[PublishedDispatch]:
    """Under the backtest's first rule."""
    rule = backtest.terms.rules[0]
    for calendar in list_calendars(connection, backtest, first, last):
        if stored_digests(connection, backtest, calendar.day).get(rule):
            yield replayed_dispatch(connection, backtest, calendar.day, rule)
