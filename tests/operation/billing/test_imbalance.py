from dataclasses import replace
from datetime import date, time, timedelta

import pytest

from market_engine.market.errors import InputError
from market_engine.market.kinds import DemandBid, Step
from market_engine.market.remedies import Option
from market_engine.operation.billing.metering import plan_readings_withdrawal
from market_engine.operation.day.clearing_day import ClearingService
from market_engine.operation.inputs.markets import update_market
from market_engine.operation.service.scheduler import Scheduler
from tests.support import by_hand
from tests.support.databases import on_sqlite, query
from tests.support.metering import assert_sound, net_amounts, put_adjustment, put_prices, put_readings, settle
from tests.support.stored import (
    BACKSTOP,
    CHEAP,
    DAY,
    clear_day,
    event_kinds,
    make_market,
    put_demand,
    store_case,
)

NEXT_DAY = DAY + timedelta(days=1)


@pytest.fixture
def market(exchange):
    """Alder's A sells 80 MW at 10 all day."""
    made = make_market(exchange)
    put_demand(exchange, made, 80.0, DAY, NEXT_DAY)
    clear_day(exchange, made)
    return made


def imbalance(exchange):
    return net_amounts(exchange, "posting_kind = 'imbalance'")


def test_new_readings_need_a_reason_and_reverse_the_last_settlement(exchange, market):
    schedule = query(exchange.database, "SELECT * FROM unit_schedules")
    put_readings(exchange, market, {"Alder/A": [79] * 24})
    assert [settle(exchange, market).outcome for _ in range(2)] == ["posted", "already settled"]
    assert imbalance(exchange) == {("Alder", "imbalance"): -240, ("load", "imbalance_charge"): 240}

    assert "Nothing changed" in put_readings(exchange, market, {"Alder/A": [79] * 24}).message
    for change in (
        lambda **amend: put_readings(exchange, market, {"Alder/A": [70]}, first_period=3, **amend),
        lambda **amend: put_prices(exchange, market, {"": [100]}, first_period=3, **amend),
    ):
        with pytest.raises(InputError, match=f"add {Option('amend', 'REASON')}"):
            change()
        change(amend="validated")
    settle(exchange, market)

    assert imbalance(exchange)["Alder", "imbalance"] == -23 * 10 - 10 * 100
    assert query(
        exchange.database,
        "SELECT posting, reverses_posting, reverses_version, amount_cents, reason FROM ledger"
        " WHERE kind = 'imbalance' ORDER BY posting, amount_cents DESC",
    ) == [
        (2, None, None, -24_000, None),
        (3, 2, None, 24_000, "validated"),
        (3, None, None, -123_000, "validated"),
    ]
    assert query(
        exchange.database,
        "SELECT imbalance_cents, total_cents FROM participant_days WHERE participant = 'Alder'",
    ) == [(-123_000, 1_920_000 - 123_000)]
    assert query(
        exchange.database, "SELECT period, starts_at, unit, mw FROM meter_readings WHERE mw < 79"
    ) == [(3, "2026-01-05T02:00:00Z", "A", 70)]
    assert query(exchange.database, "SELECT period, bus, price_per_mwh FROM imbalance_prices") == [
        (3, None, 100)
    ]
    assert query(exchange.database, "SELECT * FROM unit_schedules") == schedule
    assert_sound(exchange, market)


def test_a_new_version_settles_the_same_readings_again_and_keeps_adjustments(exchange, market):
    put_readings(exchange, market, {"Alder/A": [85] * 24, "load": [85] * 24})
    settle(exchange, market)
    put_adjustment(exchange, market, "Alder", "12.34")
    put_readings(exchange, market, {"Alder/A": [1] * 24}, amend="not settled yet")
    put_demand(exchange, market, 90.0, amend="mistyped")
    [preview] = ClearingService(exchange, amend="mistyped").preview(market.id, [DAY])
    clear_day(exchange, market, amend="mistyped")

    assert preview.effects == []
    assert net_amounts(exchange, "participant = 'Alder'") == {
        ("Alder", "energy"): 90 * 240,
        ("Alder", "imbalance"): -5 * 240,
        ("Alder", "adjustment"): 12.34,
    }
    assert settle(exchange, market).outcome == "posted"
    assert imbalance(exchange)["Alder", "imbalance"] == -89 * 240
    assert_sound(exchange, market)


def test_uplift_paid_is_what_the_ledger_pays(exchange):
    case, result = by_hand.start_sets_price()
    market = store_case(exchange, case, result)

    def paid():
        return query(exchange.database, "SELECT uplift, uplift_paid FROM day_summary")

    assert paid() == [(1100, 1100)]
    put_readings(exchange, market, {"B/B": [0]})
    assert settle(exchange, market).imbalance.forfeited == ["B"]
    assert paid() == [(1100, 600)]
    clear_day(exchange, market, amend="again", solve=lambda _: result)
    assert paid() == [(1100, 600)]
    with exchange.changing(market.id) as change:
        plan_readings_withdrawal(change, DAY, DAY, unit="B", amend="another unit's meter").store(change)
    settle(exchange, market)
    assert (paid(), imbalance(exchange)) == ([(1100, 1100)], {})
    assert_sound(exchange, market)


@on_sqlite
@pytest.mark.parametrize(
    ("readings", "words"),
    [
        ({"Alder/a": [1]}, "row 3: there is no unit 'a'; did you mean 'A'?"),
        ({"Poplar/A": [1]}, "row 3: unit A belongs to Alder on 2026-01-05, not to Poplar"),
        ({"Load": [1]}, "row 3: 'Load' has no load; did you mean 'load'?"),
        ({"Alder": [1]}, "row 3: 'Alder' has no load; a unit's"),
        (
            {"load@system": [1] * 24},
            "row 3: the load of load is given twice for periods 1-24 of 2026-01-05: see row 2",
        ),
        ({"Alder/A": [1] * 23}, "row 3: A has a gap in period 24 of 2026-01-05"),
        ({"Alder/A": [1e10] * 24}, "row 3: its series has a reading of 1e+10"),
    ],
)
def test_bad_readings_are_named_by_row_and_nothing_is_stored(exchange, market, readings, words):
    with pytest.raises(InputError) as refusal:
        put_readings(exchange, market, {"load": [80] * 24} | readings)

    assert f"meters.csv, {words}" in str(refusal.value)
    assert query(exchange.database, "SELECT * FROM meter_readings") == []
    assert "meters_imported" not in event_kinds(exchange)


@on_sqlite
def test_buses_are_checked_where_there_is_a_network(exchange):
    market = store_case(exchange, *by_hand.parallel_lines())
    for readings, words in (({"A/A@2": [1]}, "A is at bus 1"), ({"load@1": [1]}, "has no load at bus '1'")):
        with pytest.raises(InputError, match=words):
            put_readings(exchange, market, readings)
    with pytest.raises(InputError, match="row 2: there is no bus '3'"):
        put_prices(exchange, market, {"3": [1]})

    put_readings(exchange, market, {"A/A": [59], "load": [101]})
    put_prices(exchange, market, {"2": [80]})
    settle(exchange, market)
    assert imbalance(exchange) == {
        ("A", "imbalance"): -10,
        ("load", "imbalance"): -80,
        ("load", "imbalance_charge"): 90,
    }


@on_sqlite
def test_a_day_is_settled_only_once_it_is_cleared_and_its_meters_are_whole(exchange, market):
    assert settle(exchange, market).outcome == "no readings"
    assert "only part of the day" in put_readings(exchange, market, {"load": [81] * 10}).warnings[0]
    with pytest.raises(InputError, match="missing for the load of load in periods 11-24"):
        settle(exchange, market)

    assert (
        "2026-01-06: not cleared"
        in put_readings(exchange, market, {"load": [81] * 38}, first_period=11).warnings[0]
    )
    with pytest.raises(InputError, match="2026-01-06 is not settled"):
        settle(exchange, market, NEXT_DAY)
    clear_day(exchange, market, NEXT_DAY)
    assert [settle(exchange, market, day).imbalance_cents for day in (DAY, NEXT_DAY)] == [-24_000] * 2


@on_sqlite
def test_readings_fit_a_long_day_and_the_periods_that_a_day_was_cleared_in(exchange):
    market, long_day = make_market(exchange, timezone="Europe/Berlin"), date(2026, 10, 25)
    put_demand(exchange, market, 80.0, long_day)
    clear_day(exchange, market, long_day)
    with exchange.changing(market.id) as change:
        update_market(change, replace(market.settings, period_minutes=15))

    put_readings(exchange, market, {"Alder/A": [80, 80, 80, 84] * 25}, long_day, minutes=15)
    assert settle(exchange, market, long_day).imbalance_cents == 25 * 1 * 1000


@on_sqlite
@pytest.mark.parametrize("sign", [1, -1])
def test_a_bids_readings_are_what_it_took_under_either_sign(exchange, sign):
    market = make_market(exchange, [CHEAP, DemandBid("mill", (Step(30, 100),), participant="Mill")])
    clear_day(exchange, market)
    put_readings(exchange, market, {"Mill/mill": [sign * 32] * 24})

    assert settle(exchange, market).imbalance_cents == -2 * 24 * 1000


@on_sqlite
def test_amounts_too_large_for_the_ledger_are_refused(exchange, market):
    put_readings(exchange, market, {"Alder/A": [1e9] * 24})
    put_prices(exchange, market, {"": [1e12] * 24})

    with pytest.raises(InputError, match="too large for the ledger"):
        settle(exchange, market)


@on_sqlite
def test_a_server_settles_a_day_once_its_readings_are_whole(exchange):
    market = make_market(exchange, [CHEAP, BACKSTOP], gate_closure=time(22), first_day=DAY)
    third_day = DAY + timedelta(days=2)
    put_demand(exchange, market, 80.0, DAY, third_day)
    exchange.clock.move_to("2026-01-07T12:00Z")
    remarks = []
    night = Scheduler(ClearingService(exchange), lambda _, message: remarks.append(message))

    def settlements(day):
        night.do_what_is_due()
        return event_kinds(exchange, day).count("imbalance_settled")

    # With no day to go by, all that is scheduled is awaited.
    put_readings(exchange, market, {"Alder/A": [79] * 12})
    assert settlements(DAY) == 0
    put_readings(exchange, market, {"Alder/A": [79] * 24})
    put_prices(exchange, market, {"": [50] * 24})
    assert (settlements(DAY), settlements(DAY)) == (0, 0)
    assert remarks[1:] == [
        "north 2026-01-05: its imbalance waits, since there are no readings for the load of load"
    ]

    # Settling by hand shows that the load has no meter, and that prices are imported.
    settle(exchange, market)
    put_readings(exchange, market, {"Alder/A": [79] * 24}, NEXT_DAY)
    assert settlements(NEXT_DAY) == 0
    put_prices(exchange, market, {"": [50] * 24}, NEXT_DAY)
    assert settlements(NEXT_DAY) == 1

    put_readings(exchange, market, {"Alder/A": [78] * 24}, NEXT_DAY, amend="validated")
    assert settlements(NEXT_DAY) == 2
    assert imbalance(exchange)["Alder", "imbalance"] == -3 * 24 * 50
    assert night.is_well
