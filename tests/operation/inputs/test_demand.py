import json
import math
from dataclasses import replace
from datetime import UTC, datetime, time, timedelta
from itertools import accumulate, pairwise
from statistics import fmean, stdev

import pytest
from hypothesis import given
from hypothesis import strategies as st

from market_engine.market.demand import DemandRecord, Load
from market_engine.market.errors import InputError
from market_engine.market.settings import DemandResponse, MarketSettings
from market_engine.operation.day.demand_response import draw_noise, split_demand
from market_engine.operation.inputs.demand_import import plan_demand_withdrawal
from market_engine.operation.inputs.markets import update_market
from market_engine.operation.inputs.periods import Calendars, cut_into_periods
from market_engine.store.day.versions import load_case, load_day
from tests.support.databases import on_sqlite, query
from tests.support.stored import DAY, clear_day, event_kinds, make_market, put_demand

SECOND, THIRD = DAY + timedelta(days=1), DAY + timedelta(days=2)


def update(exchange, market, **changes):
    with exchange.changing(market.id) as change:
        return update_market(change, replace(market.settings, **changes))


def demand_by_day(exchange):
    sql = "SELECT day, count(*), sum(demand_mw * minutes / 60) FROM demand_series GROUP BY day ORDER BY day"
    return query(exchange.database, sql)


@on_sqlite
def test_the_same_records_again_change_nothing_even_on_a_settled_day(exchange):
    market = make_market(exchange)
    put_demand(exchange, market, 80.1)
    clear_day(exchange, market)
    events = event_kinds(exchange)

    assert put_demand(exchange, market, 80.1).message == "Nothing changed: 24 periods already stored"
    assert event_kinds(exchange) == events


@on_sqlite
def test_after_the_gate_a_gap_may_be_filled_but_a_correction_needs_a_reason(exchange):
    market = make_market(exchange, gate_closure=time(22), first_day=DAY)
    put_demand(exchange, market, [80.0] * 20)
    exchange.clock.move_to("2026-01-04T23:00Z")

    assert clear_day(exchange, market).day.reason == "demand is missing for load in periods 21-24"
    with pytest.raises(InputError, match="amend=REASON"):
        put_demand(exchange, market, 81.0, DAY, SECOND)
    assert demand_by_day(exchange) == [("2026-01-05", 20, 1600)]
    put_demand(exchange, market, 80.0)
    assert clear_day(exchange, market).result.cost == 24 * 800


@on_sqlite
def test_a_correction_replaces_only_the_periods_that_differ(exchange):
    market = make_market(exchange)
    put_demand(exchange, market, [1.0] * 6)

    assert (
        "3 corrected; 3 already stored"
        in put_demand(exchange, market, [2.0, 2.0, 1.0, 2.0, 1.0, 1.0]).message
    )
    assert demand_by_day(exchange) == [("2026-01-05", 6, 9)]


def test_a_new_load_on_a_settled_day_needs_a_reason(exchange):
    market = make_market(exchange)
    put_demand(exchange, market)
    clear_day(exchange, market)

    with pytest.raises(InputError, match="already settled"):
        put_demand(exchange, market, 5.0, participant="town")
    put_demand(exchange, market, [90.0], amend="metered")
    assert query(exchange.database, "SELECT demand_mw, cleared_mw FROM demand_series WHERE period = 1") == [
        (90, 80)
    ]


@on_sqlite
def test_a_whole_day_missing_from_one_of_two_loads_is_a_gap(exchange):
    market = make_market(exchange)
    put_demand(exchange, market, 50.0, DAY, THIRD)
    for day in (DAY, THIRD):
        put_demand(exchange, market, 5.0, day, participant="town")

    assert clear_day(exchange, market, SECOND).day.reason == "demand is missing for town in periods 1-24"


@on_sqlite
def test_a_nightly_market_waits_for_yesterdays_loads_until_one_ends_with_zeros(exchange):
    market = make_market(exchange, gate_closure=time(22), first_day=SECOND)
    put_demand(exchange, market, 50.0, DAY, THIRD)
    put_demand(exchange, market, 5.0, participant="town")
    exchange.clock.move_to("2026-01-07T00:00Z")

    assert clear_day(exchange, market, SECOND).day.state == "failed"
    put_demand(exchange, market, 0.0, SECOND, participant="town")
    assert [clear_day(exchange, market, day).day.state for day in (SECOND, THIRD)] == ["settled"] * 2


@on_sqlite
def test_demand_imported_by_mistake_is_withdrawn_from_open_days(exchange):
    market = make_market(exchange)
    for participant in ("load", "laod"):
        put_demand(exchange, market, 40.0, DAY, SECOND, participant=participant)
    clear_day(exchange, market)

    with exchange.changing(market.id) as change:
        plan_demand_withdrawal(change, "laod", "system", None, None, None).store(change)
    assert clear_day(exchange, market, SECOND).result.cost == 24 * 400
    with exchange.changing(market.id) as change:
        plan_demand_withdrawal(change, "laod", "system", DAY, None, "doubled").store(change)
    assert clear_day(exchange, market, amend="doubled").result.cost == 24 * 400


def test_shorter_periods_recut_open_days_and_leave_settled_ones(exchange):
    market = make_market(exchange)
    put_demand(exchange, market, 80.0, DAY, SECOND)
    clear_day(exchange, market)
    update(exchange, market, period_minutes=15)

    assert demand_by_day(exchange) == [("2026-01-05", 24, 1920), ("2026-01-06", 96, 1920)]
    assert clear_day(exchange, market, SECOND).result.periods == 96
    put_demand(exchange, exchange.market(), [100.0, 100.0, 80.0, 80.0], amend="metered")
    assert clear_day(exchange, market, amend="metered").result.demand_mw == (90, *[80] * 23)


@on_sqlite
def test_the_time_zone_can_change_only_until_a_day_is_settled(exchange):
    market = make_market(exchange)
    put_demand(exchange, market, 80.0, DAY, SECOND)
    update(exchange, market, timezone="Europe/Berlin")

    assert [periods for _, periods, _ in demand_by_day(exchange)] == [23, 24, 1]
    clear_day(exchange, market, SECOND)
    with pytest.raises(InputError, match="timezone must stay Europe/Berlin"):
        update(exchange, market, timezone="UTC")


@given(st.lists(st.tuples(st.integers(1, 200), st.floats(0, 1e5)), max_size=40), st.sampled_from([5, 30, 60]))
def test_each_period_gets_the_mean_of_its_minutes(pieces, minutes):
    start = datetime(2026, 10, 24, 22, tzinfo=UTC)
    edges = accumulate((timedelta(minutes=length) for length, _ in pieces), initial=start)
    records = [DemandRecord(*span, mw) for span, (_, mw) in zip(pairwise(edges), pieces, strict=True)]
    by_minute = [mw for length, mw in pieces for _ in range(length)]
    calendars = Calendars(MarketSettings(name="m", timezone="Europe/Berlin", period_minutes=minutes), [])

    expected = [fmean(by_minute[end - minutes : end]) for end in range(minutes, len(by_minute) + 1, minutes)]
    assert [period.demand_mw for period in cut_into_periods(records, calendars)] == pytest.approx(expected)


def test_noise_is_normal_and_follows_from_the_seed_and_the_day():
    response = DemandResponse(noise=0.01, seed=3)
    draws = draw_noise(response, DAY, 10_000)

    assert (fmean(draws), stdev(draws)) == pytest.approx((0, 0.01), abs=3e-4)
    assert draw_noise(response, DAY, 24) == draws[:24] != draw_noise(response, SECOND, 24)
    assert draw_noise(replace(response, seed=4), DAY, 24) != draws[:24]


def test_the_noise_is_stored_with_the_day(exchange):
    market = make_market(exchange, demand_response=DemandResponse(utility=500, noise=0.05))
    put_demand(exchange, market)
    clear_day(exchange, market)

    with exchange.database.reading() as connection:
        stored = load_day(connection, market, DAY)
        case = load_case(connection, stored)
        noise = json.loads(connection.exec_driver_sql("SELECT noise FROM version_cases").scalar_one())
    assert len(set(noise)) == 24
    assert case.loads[0].demand_mw == pytest.approx([64] * 24)
    assert case.consumers[0].spend_per_h == pytest.approx([100 * (1 + draw) for draw in noise])


def test_several_loads_share_one_consumer_by_their_energy():
    loads = [Load((10, 20), "a"), Load((45, 45), "b"), Load((0, 0), "c")]
    _, consumers = split_demand(
        loads, DemandResponse(responsive_share=0.25, utility=800, constant=8), (0.0, 0.0)
    )

    assert [(each.participant, each.spend_per_h) for each in consumers] == [
        ("a", (50, 50)),
        ("b", (150, 150)),
    ]
    assert math.fsum(each.constant_per_h for each in consumers) == 8
    assert len({each.name for each in consumers}) == 2
