"""Money over both settlements. The amounts are worked out by hand."""

import random
from collections import Counter
from dataclasses import replace
from datetime import timedelta

import pytest

from market_engine.market.errors import InputError
from market_engine.market.kinds import Converter, DemandBid, ProfiledUnit, Step, StorageUnit, UnitState
from market_engine.market.network import Line
from market_engine.market.settings import PricingSettings, RealTimeSettings
from market_engine.operation.inputs.markets import update_market
from market_engine.operation.inputs.network import plan_network
from tests.support.databases import on_sqlite, query
from tests.support.dispatching import FAST, LULL_MW, SLOW, WIND, dispatch_day, put_actuals, windy_market
from tests.support.metering import assert_sound, invoice, net_amounts, put_prices, put_readings, settle
from tests.support.stored import BACKSTOP, CHEAP, DAY, clear_day, make_market, put_demand, put_offers

VIRTUAL_SALE = ProfiledUnit("V", 10, 5, participant="Vine", virtual=True)
LATER = "posting_kind = 'imbalance'"


def lull(exchange, others=(BACKSTOP,), **settings):
    market = windy_market(exchange, others, **settings)
    clear_day(exchange, market)
    put_actuals(exchange, market, {"Willow/W": LULL_MW})
    dispatch_day(exchange, market)
    return market


def of_the_lull(exchange):
    """Each participant's money for period 6, day-ahead and real time together, with any uplift."""
    sql = """SELECT participant, sum(amount) FROM charge_lines
        WHERE period = 6 OR kind LIKE '%uplift%' GROUP BY 1"""
    return {name: round(amount, 2) for name, amount in query(exchange.database, sql)}


def interval(exchange, period):
    [(price,)] = query(
        exchange.database, f"SELECT price_per_mwh FROM real_time_prices WHERE period = {period}"
    )
    sql = f"SELECT unit, output_mw FROM real_time_dispatch WHERE period = {period} AND output_mw <> 0"
    return price, dict(query(exchange.database, sql))


def test_a_lull_is_settled_at_the_real_time_price(exchange):
    market = lull(exchange)

    assert interval(exchange, 6) == (50, {"A": 100, "P": 10, "W": 10})
    assert interval(exchange, 7) == (10, {"A": 70, "W": 50})
    assert of_the_lull(exchange) == {"Alder": 2200, "Poplar": 500, "Willow": -1500, "load": -1200}
    assert settle(exchange, market).outcome == "already settled"
    assert_sound(exchange, market)


@on_sqlite
def test_a_virtual_sale_is_closed_at_the_real_time_price(exchange):
    market = lull(exchange, (BACKSTOP, VIRTUAL_SALE))
    put_readings(exchange, market, {"Vine/V": [10.0] * 24})
    settle(exchange, market)

    assert of_the_lull(exchange) == {
        "Alder": 2600,
        "Poplar": 500,
        "Willow": -1500,
        "Vine": -400,
        "load": -1200,
    }
    assert_sound(exchange, market)


@on_sqlite
def test_a_virtual_bid_gets_no_uplift_and_takes_nothing(exchange):
    """S sets a price of 50. At 45 the bid would rather not buy, but takes up what S must give."""
    lumpy = replace(SLOW, steps=(Step(100, 50),), min_mw=100, start_costs=())
    bid = DemandBid("V", (Step(90, 45),), participant="Vine", virtual=True)
    market = make_market(exchange, (CHEAP, lumpy, bid), real_time=RealTimeSettings(60, 0))
    put_demand(exchange, market, 130.0)
    result = clear_day(exchange, market).result
    dispatch_day(exchange, market, estimate_after=timedelta(0))

    assert result.units["V"].lost_opportunity == pytest.approx(24 * 70 * 5)
    assert ("Vine", "uplift") not in net_amounts(exchange)
    assert interval(exchange, 1) == (10, {"A": 30, "S": 100})
    assert net_amounts(exchange)["Vine", "imbalance"] == 24 * 70 * 10
    assert_sound(exchange, market)


@on_sqlite
def test_a_virtual_offer_needs_a_real_time_market(exchange):
    with pytest.raises(InputError, match=r"'V': is virtual, but the market has no \[real_time\]"):
        make_market(exchange, (VIRTUAL_SALE,), name="south")
    market = windy_market(exchange, (VIRTUAL_SALE,))
    with pytest.raises(InputError, match="no min_mw"):
        put_offers(exchange, market, [replace(VIRTUAL_SALE, min_mw=5)])

    receipt = exchange.write(market, update_market, replace(market.settings, real_time=None))
    assert "'V' will be set aside" in receipt.warnings[0]
    assert "V" not in clear_day(exchange, market).result.units


@pytest.mark.parametrize(("rule", "price", "uplift"), [("chp", 50, 300), ("ip", 10, 1100)])
def test_a_fast_start_is_made_whole(exchange, rule, price, uplift):
    market = lull(exchange, (FAST, SLOW), pricing=PricingSettings(rule=rule))

    assert interval(exchange, 6) == (price, {"A": 90, "F": 20, "W": 10})
    assert net_amounts(exchange, "kind LIKE '%uplift%'") == {
        ("Fir", "real_time_uplift"): uplift,
        ("load", "uplift_charge"): -uplift,
    }
    sql = "SELECT real_time_uplift_cents, total_cents FROM participant_days WHERE participant = 'Fir'"
    assert query(exchange.database, sql) == [(100 * uplift, 130_000)]
    invoice(exchange, market)
    assert query(exchange.database, "SELECT amount_cents FROM invoices WHERE participant = 'Fir'") == [
        (130_000,)
    ]
    assert_sound(exchange, market)


@on_sqlite
def test_readings_take_the_place_of_the_dispatch_and_judge_delivery(exchange):
    market = lull(exchange, (FAST, SLOW))
    put_readings(exchange, market, {"Fir/F": [0.0] * 5 + [17.0] + [0.0] * 18})

    assert settle(exchange, market).imbalance.forfeited == ["F"]
    assert net_amounts(exchange, "participant = 'Fir'") == {("Fir", "imbalance"): 17 * 50}
    with pytest.raises(InputError, match="whose imbalance is settled"):
        put_readings(exchange, market, {"Fir/F": [18.0]}, first_period=6)
    put_readings(exchange, market, {"Fir/F": [18.0]}, first_period=6, amend="validated")
    settle(exchange, market)
    assert net_amounts(exchange, "participant = 'Fir'") == {
        ("Fir", "imbalance"): 900,
        ("Fir", "real_time_uplift"): 300,
    }
    assert_sound(exchange, market)


@on_sqlite
def test_a_unit_that_is_dispatched_down_keeps_its_day_ahead_uplift(exchange):
    """F starts for 20 MW at a price of 40, so A is owed for 10 MW that it gives up. Then load halves."""
    market = make_market(exchange, (CHEAP, replace(FAST, start_costs=())), real_time=RealTimeSettings(60, 0))
    put_demand(exchange, market, 110.0)
    clear_day(exchange, market)
    put_actuals(exchange, market, {"load": [55.0] * 24})
    dispatch_day(exchange, market)
    put_readings(exchange, market, {"Alder/A": [35.0] * 24})
    settle(exchange, market)

    assert net_amounts(exchange)["Alder", "uplift"] == 24 * 10 * (40 - 10)


@on_sqlite
def test_imported_prices_win(exchange):
    market = lull(exchange)
    put_prices(exchange, market, {"": [30.0]}, first_period=6)
    settle(exchange, market)

    assert net_amounts(exchange, LATER) == {
        ("Alder", "imbalance"): 900,
        ("Poplar", "imbalance"): 300,
        ("Poplar", "real_time_uplift"): 200,
        ("Willow", "imbalance"): -1200,
        ("load", "uplift_charge"): -200,
    }
    assert_sound(exchange, market)


@on_sqlite
def test_each_five_minutes_has_its_own_price_and_an_hours_reading_follows_the_dispatch(exchange):
    offers = (
        replace(CHEAP, ramp_up_mw_per_h=120, ramp_down_mw_per_h=120, initial=UnitState(True, 24, 70)),
        BACKSTOP,
    )
    market = make_market(exchange, offers, real_time=RealTimeSettings(5, 0))
    put_demand(exchange, market, 70.0)
    clear_day(exchange, market)
    put_actuals(exchange, market, {"load": [70.0] * 276 + [100.0] * 12})
    dispatch_day(exchange, market)

    assert [interval(exchange, t) for t in (277, 278)] == [(50, {"A": 80, "P": 20}), (50, {"A": 90, "P": 10})]
    assert interval(exchange, 279)[1] == {"A": 100}
    before = net_amounts(exchange)
    assert before["Poplar", "imbalance"] == 30 * 50 / 12
    put_readings(exchange, market, {"Poplar/P": [0.0] * 23 + [2.5]})
    assert settle(exchange, market).outcome == "posted"
    assert net_amounts(exchange) == before
    assert_sound(exchange, market)


@on_sqlite
def test_a_day_is_not_settled_before_it_is_dispatched(exchange):
    market = windy_market(exchange)
    clear_day(exchange, market)
    put_actuals(exchange, market, {"Willow/W": LULL_MW[:7]})

    assert dispatch_day(exchange, market)[1:] == (24, 7, 7, 0, None, "interval 8 waits for its actuals")
    with pytest.raises(InputError, match="until all its real-time intervals are dispatched"):
        settle(exchange, market)


def test_corrections_reverse_and_post_again(exchange):
    market = lull(exchange)
    invoice(exchange, market)
    with pytest.raises(InputError, match="Too late"):
        put_actuals(exchange, market, {"Willow/W": [30.0]}, first_period=6)
    put_actuals(exchange, market, {"Willow/W": [30.0]}, first_period=6, amend="a telemetry fault")
    assert dispatch_day(exchange, market).new == 0
    assert_sound(exchange, market)

    dispatch_day(exchange, market, amend="a telemetry fault")
    assert interval(exchange, 6) == (10, {"A": 90, "W": 30})
    assert net_amounts(exchange, LATER) == {("Alder", "imbalance"): 200, ("Willow", "imbalance"): -200}

    put_offers(exchange, market, [replace(WIND, max_mw=40)], day=DAY, amend="a wrong offer")
    clear_day(exchange, market, amend="a wrong offer")
    assert net_amounts(exchange, LATER) == {("Alder", "imbalance"): -2200, ("Willow", "imbalance"): 2200}
    assert query(exchange.database, "SELECT max(posting) FROM ledger") == [(5,)]
    assert_sound(exchange, market)


@on_sqlite
@pytest.mark.parametrize("seed", range(6))
def test_the_ledger_sums_to_zero_and_a_unit_that_follows_never_loses(exchange, seed):
    draw = random.Random(seed)
    others = [
        replace(FAST, min_up_h=draw.choice([0, 2]), bus="town"),
        replace(BACKSTOP, steps=(Step(draw.choice([15, 200]), 63.7),), bus="town"),
        replace(VIRTUAL_SALE, bus="hill"),
        DemandBid("mill", (Step(7.3, 90),), bus="town", virtual=draw.random() < 0.5),
        StorageUnit("cell", max_discharge_mw=9, max_charge_mw=9, max_level_mwh=20, bus="town"),
    ]
    offers = [replace(CHEAP, bus="hill", ramp_up_mw_per_h=70), replace(WIND, bus="hill"), *others]
    pricing = PricingSettings(rule=("chp", "ip", "dispatchable")[seed % 3])
    market = make_market(exchange, offers, real_time=RealTimeSettings(30, 30 * (seed % 2)), pricing=pricing)
    with exchange.changing(market.id) as change:
        plan_network(change, [Line("tie", "hill", "town", 0.1, 115.0)]).store(change)
    for bus, mw in (("hill", 20), ("town", 110)):
        put_demand(
            exchange, market, [mw * draw.uniform(0.6, 1.1) for _ in range(24)], bus=bus, participant=bus
        )
    assert clear_day(exchange, market).error is None
    actuals = {
        name: [draw.uniform(*mw) for _ in range(48)]
        for name, mw in (("Willow/W", (0, 50)), ("town", (30, 190)))
    }
    put_actuals(exchange, market, actuals)
    dispatch_day(exchange, market)

    paid = Counter()
    for (name, _), amount in net_amounts(exchange, LATER).items():
        paid[name] += amount
    sql = """SELECT sum(r.output_mw - s.output_mw) / 2 FROM real_time_dispatch r
        JOIN unit_schedules s ON s.unit = r.unit AND s.period = (r.period + 1) / 2 WHERE r.unit = :unit"""
    for name, unit, price in (("Alder", "A", 10), ("Poplar", "P", 63.7)):
        assert paid[name] >= query(exchange.database, sql, unit=unit)[0][0] * price - 0.02
    put_readings(exchange, market, {"town": [draw.uniform(50, 150) for _ in range(24)]})
    settle(exchange, market)
    assert query(exchange.database, "SELECT posting, sum(amount_cents) FROM ledger GROUP BY 1") == [
        (1, 0),
        (2, 0),
        (3, 0),
    ]
    assert_sound(exchange, market)


@on_sqlite
def test_a_virtual_offer_for_one_day_is_not_missed_on_the_next(exchange):
    market = windy_market(exchange, last=DAY + timedelta(1))
    put_offers(exchange, market, [VIRTUAL_SALE], day=DAY)
    for offset in range(2):
        clear_day(exchange, market, DAY + timedelta(offset))

    assert query(exchange.database, "SELECT flag FROM day_flags") == []


@on_sqlite
def test_a_converter_is_settled_at_both_its_buses(exchange):
    """In the lull the turbine gives 10 MW for 20 MW of gas at 15, and the well gives that gas."""
    offers = [
        *(replace(offer, bus="town") for offer in (CHEAP, WIND)),
        ProfiledUnit("well", 500, 15, participant="Gasco", bus="gas"),
        Converter("turbine", 100, {"town": 0.5}, participant="Teak", bus="gas"),
    ]
    market = make_market(exchange, (), real_time=RealTimeSettings(30, 0))
    with exchange.changing(market.id) as change:
        plan_network(change, [], lone_buses=["town", "gas"], carriers={"gas": "gas"}).store(change)
    put_offers(exchange, market, offers)
    put_demand(exchange, market, 120.0, bus="town")
    clear_day(exchange, market)
    put_actuals(exchange, market, {"/W": [50.0] * 10 + [10.0] * 2 + [50.0] * 36})
    dispatch_day(exchange, market)

    assert net_amounts(exchange, LATER) == {
        ("Alder", "imbalance"): 30 * 30,
        ("Gasco", "imbalance"): 20 * 15,
        ("Willow", "imbalance"): -40 * 30,
    }
    assert_sound(exchange, market)
