from dataclasses import replace
from datetime import date, time, timedelta

import pytest

from market_engine.market.errors import ClearingError, InputError, MarketError
from market_engine.market.kinds import Step
from market_engine.operation.day.clearing_day import ClearingService, solve_case
from market_engine.operation.day.due import standings
from market_engine.operation.day.failed_days import skip_day
from market_engine.operation.inputs.markets import update_market
from market_engine.operation.service.scheduler import Scheduler
from market_engine.store.service.events import list_events
from tests.support.databases import execute, on_sqlite, query
from tests.support.stored import CHEAP, DAY, clear_day, event_kinds, make_market, put_demand, put_offers

DAYS = [DAY + timedelta(days=offset) for offset in range(3)]
ALL_THREE_DUE = "2026-01-06T22:00Z"


def nightly(exchange, name="north", **settings):
    return make_market(exchange, name=name, **{"gate_closure": time(22), "first_day": DAY} | settings)


def night_of(exchange, solve=solve_case, remarks=None):
    return Scheduler(ClearingService(exchange, solve), lambda *remark: remarks.append(remark))


def run_night(exchange, instant):
    exchange.clock.move_to(instant)
    (night := night_of(exchange)).do_what_is_due()
    return night


def states(exchange, market="north"):
    sql = "SELECT state FROM day_summary WHERE market = :market ORDER BY day"
    return [state for (state,) in query(exchange.database, sql, market=market)]


@on_sqlite
def test_a_day_is_cleared_at_its_gate_and_not_before(exchange):
    market = nightly(exchange)
    put_demand(exchange, market, 80.0, DAY, DAYS[1])

    run_night(exchange, "2026-01-04T21:59:59Z")
    with pytest.raises(InputError, match="takes bids until 2026-01-04 22:00 UTC"):
        clear_day(exchange, market)
    assert states(exchange) == []
    assert run_night(exchange, "2026-01-04T22:00Z").is_well
    assert event_kinds(exchange, DAY) == [
        "gate_closed",
        "day_cleared",
        "day_checked",
        "day_settled",
        "day_published",
    ]
    assert states(exchange) == ["settled"]


def test_missed_days_are_cleared_in_order_on_the_bids_that_stood_at_their_gates(exchange):
    market = nightly(exchange, first_day=None)
    assert market.settings.first_day == date(2026, 1, 2)
    put_demand(exchange, market, 1.0, date(2026, 1, 2), DAY)
    for instant, price in (("2026-01-02T09:00Z", 11), ("2026-01-03T23:00Z", 12), ("2026-01-04T23:00Z", 13)):
        exchange.clock.move_to(instant)
        put_offers(exchange, market, [replace(CHEAP, steps=(Step(100, price),))])

    run_night(exchange, "2026-01-04T23:30Z")
    with exchange.database.reading() as connection:
        settled = list_events(connection, kinds=["day_settled"])
    assert [(event.day.day, event.details["cost"] / 24) for event in settled] == [
        (2, 10),
        (3, 11),
        (4, 11),
        (5, 12),
    ]


@pytest.mark.parametrize(("eve", "gate"), [("2026-03-29", "01:30"), ("2026-10-25", "00:30")])
def test_a_gate_at_half_past_two_fires_once_when_the_clocks_change(exchange, eve, gate):
    day = date.fromisoformat(eve) + timedelta(days=1)
    market = nightly(exchange, timezone="Europe/Berlin", gate_closure=time(2, 30), first_day=day)
    put_demand(exchange, market, 80.0, day)

    for minutes in range(0, 240, 10):
        run_night(exchange, f"{eve}T{minutes // 60:02}:{minutes % 60:02}Z")
    sql = "SELECT settled_at FROM day_summary"
    assert query(exchange.database, sql) == [(f"{eve}T{gate}:00Z",)]
    assert event_kinds(exchange).count("gate_closed") == 1


def test_a_failed_day_holds_up_its_own_market_only_until_demand_comes(exchange):
    north, south = nightly(exchange), nightly(exchange, "south")
    put_demand(exchange, north, 80.0, DAYS[1], DAYS[2])
    put_demand(exchange, south, 80.0, DAY, DAYS[2])

    assert run_night(exchange, ALL_THREE_DUE).stuck["north"].reason == "there is no demand for it yet"
    assert (states(exchange), states(exchange, "south")) == (["failed", "closed", "closed"], ["settled"] * 3)
    with pytest.raises(MarketError, match="2026-01-06 waits for 2026-01-05"):
        clear_day(exchange, north, DAYS[1])
    put_demand(exchange, north)
    assert run_night(exchange, ALL_THREE_DUE).is_well
    assert states(exchange) == ["settled"] * 3


def test_a_skipped_day_lets_later_ones_clear_and_can_be_settled_by_amendment(exchange):
    market = nightly(exchange)
    put_demand(exchange, market, 80.0, DAYS[1], DAYS[2])
    run_night(exchange, ALL_THREE_DUE)
    with exchange.changing(market.id) as change:
        skip_day(change, DAY, "no forecast")

    assert run_night(exchange, ALL_THREE_DUE).is_well
    put_demand(exchange, market)
    assert clear_day(exchange, market).day.state == "skipped"
    assert clear_day(exchange, market, amend="found it").day.version == 1
    with pytest.raises(InputError, match="cannot be skipped"), exchange.changing(market.id) as change:
        skip_day(change, DAY, "too late")


@on_sqlite
def test_retries_back_off_and_make_one_event(exchange):
    put_demand(exchange, nightly(exchange))
    exchange.clock.move_to("2026-01-04T22:00Z")
    gate, tried_at_minutes = exchange.clock(), []

    def fail(case):
        tried_at_minutes.append((exchange.clock() - gate) / timedelta(minutes=1))
        raise ClearingError("no schedule")

    night = night_of(exchange, fail)
    for _ in range(190):
        night.do_what_is_due()
        assert not night.is_well
        exchange.clock.advance(minutes=1)
    assert tried_at_minutes == [0, 1, 3, 7, 15, 31, 63, 123, 183]
    assert event_kinds(exchange).count("clearing_failed") == 1


@on_sqlite
def test_new_markets_and_settings_are_picked_up(exchange):
    night = run_night(exchange, "2026-01-04T12:00Z")
    market = nightly(exchange)
    put_demand(exchange, market)
    with exchange.changing(market.id) as change:
        update_market(change, replace(market.settings, gate_closure=time(11)))

    night.do_what_is_due()
    assert states(exchange) == ["settled"]


def test_a_fault_in_one_market_is_told_once_and_stops_no_other(exchange):
    for name in ("north", "south"):
        put_demand(exchange, nightly(exchange, name))
    execute(exchange.database, "UPDATE bids SET offer = '?' || offer WHERE market_id = 1")
    exchange.clock.move_to("2026-01-04T22:00Z")
    night = night_of(exchange, remarks=(remarks := []))

    for _ in range(5):
        night.do_what_is_due()
        exchange.clock.advance(minutes=5)
    assert (night.is_well, states(exchange, "south")) == (False, ["settled"])
    execute(exchange.database, "UPDATE bids SET offer = substr(offer, 2) WHERE market_id = 1")
    night.do_what_is_due()
    assert (night.is_well, states(exchange)) == (True, ["settled"])
    assert [level for level, _ in remarks] == ["error", "info"]


@on_sqlite
def test_a_day_is_open_then_due_then_late_then_failed(exchange):
    market = nightly(exchange)

    def worst_at(instant):
        exchange.clock.move_to(instant)
        with exchange.database.reading() as connection:
            return standings(connection, market, exchange.clock(), timedelta(minutes=45))[0][1:4]

    assert worst_at("2026-01-04T21:59Z") == ("open", DAY, 1)
    assert worst_at("2026-01-04T22:44Z") == ("due", DAY, 1)
    assert worst_at("2026-01-05T22:45Z") == ("late", DAY, 2)
    run_night(exchange, "2026-01-05T22:45Z")
    assert worst_at("2026-01-05T22:45Z") == ("failed", DAY, 1)
