from dataclasses import replace
from datetime import date, timedelta

import pytest

from market_engine.market.errors import ClearingError
from market_engine.market.kinds import DemandBid, Step, StorageUnit, ThermalUnit, UnitState
from market_engine.market.network import Line
from market_engine.operation.audit.verification import verify_day
from market_engine.operation.day.clearing_day import solve_case
from market_engine.operation.inputs.bidding import BidTerms, plan_withdrawal
from market_engine.operation.inputs.network import plan_network
from market_engine.store.day.versions import load_case, load_day
from tests.support.databases import on_sqlite, query
from tests.support.stored import (
    BACKSTOP,
    CHEAP,
    DAY,
    clear_day,
    event_kinds,
    make_market,
    put_demand,
    put_offers,
)

NEXT_DAY = DAY + timedelta(days=1)
SLOW_TO_RESTART = ThermalUnit("A", (Step(100, 10),), min_mw=40, min_down_h=3, initial=UnitState(True, 9, 80))


def cents_of(exchange, participant):
    sql = "SELECT sum(amount_cents) FROM ledger WHERE participant = :participant"
    return query(exchange.database, sql, participant=participant)[0][0]


def flags(exchange):
    return query(exchange.database, "SELECT inputs_changed, opening_changed FROM day_summary ORDER BY day")


@on_sqlite
def test_a_unit_that_stopped_before_midnight_stays_off_after_it(exchange):
    market = make_market(exchange, (SLOW_TO_RESTART, BACKSTOP))
    put_demand(exchange, market, [80.0] * 23 + [20.0])
    put_demand(exchange, market, 80.0, NEXT_DAY)

    assert clear_day(exchange, market).result.units["A"].output_mw[-3:] == (80, 80, 0)
    assert clear_day(exchange, market, NEXT_DAY).result.units["A"].output_mw[:3] == (0, 0, 80)
    with exchange.database.reading() as connection:
        case = load_case(connection, load_day(connection, market, NEXT_DAY))
    assert case.offers[0].initial == UnitState(False, 1, 0)


def test_a_unit_that_sat_out_a_day_comes_back_from_being_off(exchange):
    market, third = (
        make_market(exchange, (replace(SLOW_TO_RESTART, min_down_h=26), BACKSTOP)),
        date(2026, 1, 7),
    )
    put_demand(exchange, market, 80.0, DAY, third)
    with exchange.changing(market.id) as change:
        plan_withdrawal(change, "A", BidTerms(day=NEXT_DAY)).store(change)
    for day in (DAY, NEXT_DAY):
        clear_day(exchange, market, day)

    assert clear_day(exchange, market, third).result.units["A"].output_mw[:3] == (0, 0, 80)
    clear_day(exchange, market, NEXT_DAY, amend="nothing new")
    assert flags(exchange) == [(0, 0)] * 3


@on_sqlite
def test_storage_opens_at_the_level_at_which_it_closed(exchange):
    store = StorageUnit("S", max_charge_mw=5, max_discharge_mw=5, max_level_mwh=20, min_final_level_mwh=12)
    market = make_market(exchange, (CHEAP, store))
    put_demand(exchange, market, 50.0, DAY, NEXT_DAY)

    assert clear_day(exchange, market).result.cost == pytest.approx(10 * (24 * 50 + 12))
    assert clear_day(exchange, market, NEXT_DAY).result.cost == pytest.approx(10 * 24 * 50)


def test_days_of_a_clock_change_have_their_own_number_of_periods(exchange):
    market = make_market(exchange, timezone="Europe/Berlin")
    spring, autumn = date(2026, 3, 29), date(2026, 10, 25)
    put_demand(exchange, market, [80.0] * 3 + [120.0] + [80.0] * 21, autumn)
    put_demand(exchange, market, 80.0, spring)

    clear_day(exchange, market, autumn)
    assert cents_of(exchange, "load") == -2_520_000
    clear_day(exchange, market, spring)
    assert query(exchange.database, "SELECT periods, cost FROM day_summary ORDER BY day") == [
        (23, 18_400),
        (25, 21_200),
    ]


def test_a_network_gives_bus_prices_and_congestion_rent(exchange):
    offers = (ThermalUnit("A", (Step(200, 10),), bus="1"), replace(BACKSTOP, bus="2"))
    market = make_market(exchange, offers)
    with exchange.changing(market.id) as change:
        plan_network(change, (Line("x", "1", "2", 0.1, 40.0), Line("y", "1", "2", 0.2, 40.0))).store(change)
    put_demand(exchange, market, 100.0, bus="2")
    clear_day(exchange, market)

    sql = "SELECT {} FROM {} WHERE period = 1 ORDER BY 1"
    assert dict(query(exchange.database, sql.format("bus, price_per_mwh", "period_prices"))) == pytest.approx(
        {"1": 10, "2": 50}
    )
    assert dict(query(exchange.database, sql.format("line, flow_mw", "line_flows"))) == pytest.approx(
        {"x": 40, "y": 20}
    )
    assert cents_of(exchange, "operator") == 24 * 240_000


@on_sqlite
def test_reserve_is_a_share_of_recorded_demand(exchange):
    market = make_market(exchange, reserve_share=0.1)
    put_demand(exchange, market, 50.0)
    put_demand(exchange, market, 30.0, participant="town")

    units = clear_day(exchange, market).result.units.values()
    assert sum(unit.reserve_mw[0] for unit in units) == pytest.approx(8)


@on_sqlite
def test_demand_bids_alone_clear_only_in_a_market_with_no_load(exchange):
    market = make_market(exchange, (CHEAP, DemandBid("mill", (Step(30, 100),))))

    assert clear_day(exchange, market).result.cost == 24 * 300
    put_demand(exchange, market, first=NEXT_DAY)
    assert clear_day(exchange, market, date(2026, 1, 7)).day.reason == "there is no demand for it yet"


@on_sqlite
def test_a_settled_day_is_left_alone(exchange):
    market = make_market(exchange)
    put_demand(exchange, market)
    clear_day(exchange, market)
    events = event_kinds(exchange)

    outcome = clear_day(exchange, market, solve=pytest.fail)
    assert (outcome.day.version, outcome.result, outcome.error) == (1, None, None)
    assert event_kinds(exchange) == events
    assert events[-4:] == ["day_cleared", "day_checked", "day_settled", "day_published"]


def test_inputs_that_change_during_the_solve_are_solved_again(exchange):
    market, solved = make_market(exchange), []
    put_demand(exchange, market, 80.0)

    def solve(case):
        if not solved:
            put_demand(exchange, market, 90.0)
        solved.append(case.loads[0].demand_mw[0])
        put_demand(exchange, market, 10.0 * len(solved), NEXT_DAY)
        return solve_case(case)

    assert clear_day(exchange, market, solve=solve).result.cost == 24 * 900
    assert solved == [80, 90]


def test_of_two_solves_at_once_only_the_first_to_finish_is_posted(exchange):
    market = make_market(exchange)
    put_demand(exchange, market)

    assert clear_day(exchange, market, solve=lambda case: clear_day(exchange, market).result).result is None
    assert cents_of(exchange, "load") == -24 * 80_000


@pytest.mark.parametrize("failure", [ClearingError("out of time"), ZeroDivisionError("out of time")])
@on_sqlite
def test_a_failed_solve_publishes_nothing_and_says_why(exchange, failure):
    market = make_market(exchange)
    put_demand(exchange, market)

    def solve(case):
        raise failure

    day = clear_day(exchange, market, solve=solve).day
    assert (day.state, cents_of(exchange, "load")) == ("failed", None)
    assert day.reason.endswith("out of time")
    assert clear_day(exchange, market).day.state == "settled"
    assert clear_day(exchange, market, solve=solve, amend="why").day.version == 1


def test_each_amendment_reverses_the_version_before(exchange):
    market = make_market(exchange)
    for demand_mw in (80.0, 90.0, 70.0):
        put_demand(exchange, market, demand_mw, amend="metered")
        clear_day(exchange, market, amend="metered")

    sql = (
        "SELECT version, reverses_version, amount_cents FROM ledger WHERE participant = 'load' ORDER BY 1, 3"
    )
    assert query(exchange.database, sql) == [
        (1, None, -1_920_000),
        (2, None, -2_160_000),
        (2, 1, 1_920_000),
        (3, None, -1_680_000),
        (3, 2, 2_160_000),
    ]
    assert query(exchange.database, "SELECT version, cost FROM day_summary") == [(3, 16_800)]
    assert event_kinds(exchange).count("day_amended") == 2
    with exchange.database.reading() as connection:
        assert load_case(connection, load_day(connection, market, DAY, 1)).loads[0].demand_mw[0] == 80
        assert verify_day(connection, market, DAY) == []


@on_sqlite
def test_the_next_day_is_flagged_only_while_its_opening_state_is_out_of_date(exchange):
    market = make_market(exchange, (SLOW_TO_RESTART, BACKSTOP))
    put_demand(exchange, market, 80.0, DAY, NEXT_DAY)
    for day in (DAY, NEXT_DAY):
        clear_day(exchange, market, day)

    put_demand(exchange, market, [90.0], amend="first hour")
    assert flags(exchange) == [(1, 0), (0, 0)]
    clear_day(exchange, market, amend="first hour")
    assert flags(exchange) == [(0, 0), (0, 0)]

    put_demand(exchange, market, [80.0] * 23 + [20.0], amend="last hour")
    clear_day(exchange, market, amend="last hour")
    assert flags(exchange) == [(0, 0), (0, 1)]
    assert clear_day(exchange, market, NEXT_DAY, amend="follows").result.units["A"].output_mw[:3] == (
        0,
        0,
        80,
    )
    assert flags(exchange) == [(0, 0), (0, 0)]


@on_sqlite
def test_an_amendment_takes_no_bid_that_came_later_without_a_reason(exchange):
    market = make_market(exchange)
    put_demand(exchange, market)
    clear_day(exchange, market)
    put_offers(exchange, market, [replace(CHEAP, steps=(Step(100, 20),))])

    assert clear_day(exchange, market, amend="again").result.cost == 24 * 800
    put_offers(exchange, market, [replace(CHEAP, steps=(Step(100, 30),))], day=DAY, amend="typo")
    assert clear_day(exchange, market, amend="typo").result.cost == 24 * 2400
