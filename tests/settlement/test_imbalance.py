from collections import Counter
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from market_engine.market.case import Case
from market_engine.market.demand import Load, ResponsiveConsumer
from market_engine.market.kinds import Step, ThermalUnit
from market_engine.market.ledger import Meter, Readings
from market_engine.settlement.imbalance import settle_imbalance
from tests.support import by_hand
from tests.support.by_hand import plan, result_of, unit_result, with_unit


def unit(name, *mw, bus="system", is_buyer=False):
    return Readings(Meter(name, name, bus), is_buyer, mw)


def load(name, *mw, bus="system"):
    return Readings(Meter(name, None, bus), True, mw)


def settled(day, *readings, prices=None, tolerance=0.9):
    """Whole units of money by participant and kind."""
    totals = Counter()
    for entry in settle_imbalance(
        *day, readings, prices or {}, "lost_opportunity", tolerance
    ).posting.entries:
        totals[entry.participant, entry.kind] += entry.amount_cents
    assert sum(totals.values()) == 0
    return {key: cents / 100 for key, cents in totals.items()}


def sale_of_100_at_30(loads=None, period_minutes=60):
    a = ThermalUnit("A", [Step(200, 30)])
    case = Case(1, [a], loads or [Load(100)], period_minutes=period_minutes)
    return case, result_of(case, [30], [unit_result(a, plan([100], 3000))])


def test_a_unit_that_gives_too_little_and_a_load_that_takes_less():
    assert settled(sale_of_100_at_30(), unit("A", 90), load("load", 95), prices={None: [50]}) == {
        ("A", "imbalance"): -500,
        ("load", "imbalance"): 250,
        ("load", "imbalance_charge"): 250,
    }


def test_with_no_price_imported_the_day_ahead_price_holds_and_a_quarter_hour_counts_a_quarter():
    assert settled(sale_of_100_at_30(period_minutes=15), unit("A", 90))["A", "imbalance"] == -10 / 4 * 30


def test_a_price_for_the_bus_comes_before_one_for_every_bus_and_that_before_the_day_ahead_price():
    readings = (unit("A", 61, bus="1"), unit("P", 41, bus="2"))

    def paid(prices):
        amounts = settled(by_hand.parallel_lines(), *readings, prices=prices)
        return amounts["A", "imbalance"], amounts["P", "imbalance"]

    assert paid({}) == (10, 50)
    assert paid({"2": [-70]}) == (10, -70)
    assert paid({None: [5], "2": [70], "1": [None]}) == (5, 70)


def test_what_is_left_goes_to_buyers_by_metered_energy_and_one_with_no_meter_counts_as_scheduled():
    day = sale_of_100_at_30([Load(60, "town"), Load(40, "mill")])
    amounts = settled(day, unit("A", 100), load("town", 120))

    assert amounts == {
        ("town", "imbalance"): -1800,
        ("town", "imbalance_charge"): 1800 * 120 / 160,
        ("mill", "imbalance_charge"): 1800 * 40 / 160,
    }
    unmetered = settle_imbalance(*day, [load("town", 120)], {}, "make_whole", 0.9).unmetered
    assert list(map(str, unmetered)) == ["A", "the load of mill"]


def test_with_no_metered_purchases_the_operator_bears_what_is_left():
    assert settled(sale_of_100_at_30(), load("load", 0)) == {
        ("load", "imbalance"): 3000,
        ("operator", "imbalance_charge"): -3000,
    }


@pytest.mark.parametrize(
    ("mw", "tolerance", "loses"), [(45, 0.9, False), (44.99, 0.9, True), (0, 0, False), (49, 1, True)]
)
def test_a_unit_that_falls_short_loses_its_uplift(mw, tolerance, loses):
    amounts = settled(by_hand.start_sets_price(), unit("B", mw), tolerance=tolerance)

    assert (amounts.get(("B", "uplift")), amounts.get(("load", "uplift_charge"))) == (
        (-500, 500) if loses else (None, None)
    )


def test_lost_uplift_goes_back_as_it_was_borne_whatever_the_meters_say():
    case, result = by_hand.start_sets_price()
    day = replace(case, loads=[Load(104, "town"), Load(26, "mill")]), result
    amounts = settled(day, unit("B", 0), load("town", 1), load("mill", 79))

    assert (amounts["town", "uplift_charge"], amounts["mill", "uplift_charge"]) == (400, 100)


def test_a_unit_that_is_paid_to_stay_off_keeps_its_uplift():
    case, result = by_hand.start_sets_price()

    assert settled((case, with_unit(result, "B", schedule=plan([0]))), unit("B", 0)) == {}


def test_storage_is_judged_on_what_it_gives_and_is_no_buyer():
    case, result = by_hand.arbitrage()
    day = case, with_unit(result, "S", best_profit=700)

    assert settled(day, unit("S", -25, 16)) == {("S", "imbalance"): -50, ("load", "imbalance_charge"): 50}
    assert settled(day, unit("S", 0, 14))["S", "uplift"] == -100


def test_a_bid_that_takes_more_pays_for_it():
    amounts = settled(by_hand.wind_and_bids(), unit("D", 50, 125, is_buyer=True))

    assert amounts["D", "imbalance"] == -5 * 20


def test_load_that_was_shed_is_not_paid_again_for_taking_less():
    assert settled(by_hand.short_then_surplus(), load("load", 100, 30), unit("M", 100, 50)) == {}


def test_a_loads_meter_counts_its_responsive_part():
    a, consumer = ThermalUnit("A", [Step(200, 30)]), ResponsiveConsumer(600)
    case = Case(1, [a], [Load(80)], consumers=[consumer])
    day = case, result_of(case, [30], [unit_result(a, plan([100])), unit_result(consumer, plan([-20]))])

    assert settled(day, load("load", 101))["load", "imbalance"] == -30


def test_a_unit_with_no_schedule_is_paid_for_all_that_it_gives():
    assert settled(sale_of_100_at_30(), unit("new", 2))["new", "imbalance"] == 60


@given(st.lists(st.floats(-50, 300), min_size=10, max_size=10), st.floats(-500, 3000))
def test_any_readings_sum_to_zero_in_any_order_with_only_rounding_left(mw, price):
    case, result = by_hand.arbitrage()
    case = replace(case, loads=[Load((20, 100), "town"), Load((30, 30), "mill")])
    day = case, with_unit(result, "P", best_profit=33.33)
    meters = [(unit, "A"), (unit, "P"), (unit, "S"), (load, "town"), (load, "mill")]
    readings = [kind(name, *mw[2 * i : 2 * i + 2]) for i, (kind, name) in enumerate(meters)]
    amounts = settled(day, *readings, prices={None: [price, None]})

    assert amounts == settled(day, *readings[::-1], prices={None: [price, None]})
    assert abs(amounts.get(("operator", "rounding"), 0)) <= 0.02
    assert amounts.get(("A", "imbalance"), 0) == pytest.approx(
        (mw[0] - 70) * price + (mw[1] - 100) * 50, abs=0.00501
    )
