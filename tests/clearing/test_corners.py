"""The rules for the corners."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from market_engine import (
    Answer,
    Case,
    InputError,
    Line,
    Load,
    PricingSettings,
    ProfiledUnit,
    ResponsiveConsumer,
    StartCost,
    Step,
    StorageUnit,
    clear,
)
from tests.support.offers import BACKSTOP, day, on_at, unit


def prices(result):
    return list(result.prices.energy["system"])


@pytest.mark.parametrize(
    ("demand_mw", "price"), [(100, 20), (0.1 + 0.2 + 99.7, 20), (100.001, 40), (200, 40)]
)
def test_the_price_is_that_of_the_last_mw_served(demand_mw, price):
    assert prices(clear(day([unit("A", 0, 100, 20), unit("B", 0, 100, 40)], [demand_mw]))) == [price]


def test_prices_that_cannot_all_reach_zero_share_the_distance_evenly():
    # With no demand, a start for both hours must not pay: 10 MW × (first + second + 2 × 50) is at most 400.
    eager = unit("eager", 10, 10, -50, start=400, min_up_h=2)
    assert clear(day([eager], [0, 0])).prices.energy["system"] == approx((-30, -30))


def test_a_range_down_to_the_floor_gives_the_dearest_step_dispatched():
    result = clear(day([unit("M", 50, 100, 20, must_run=True), BACKSTOP], [50]))
    assert (prices(result), result.price_ranges.system) == ([20], ((-1000, 20),))


def isolated_prices(offers, demand_mw, **settings):
    """The prices at a bus that no line reaches and that has no load."""
    loads = (Load(tuple(demand_mw), "town", "a"), Load(0, "nobody", "isolated"))
    offers = tuple(replace(offer, bus="a") for offer in offers)
    case = Case(len(demand_mw), offers, loads, lines=(Line("ab", "a", "b", 0.1),), **settings)
    return clear(case, prices_only=True).prices.energy["isolated"]


@pytest.mark.parametrize("oracle", ["compiled", "pulp"])
@pytest.mark.parametrize("names", ["AB", "BA"])
def test_the_dearest_step_is_that_of_any_equally_cheap_dispatch(names, oracle):
    """Both cost 30 for each MWh, but the first's step is at 20."""
    offers = [unit(names[0], 100, 100, 20, no_load=1000), unit(names[1], 0, 100, 30)]
    assert isolated_prices(offers, [50], pricing=PricingSettings(oracle=oracle)) == approx([30])


@pytest.mark.parametrize(
    "dear", [unit("B", 0, 100, 30), ProfiledUnit("B", 100, 30), ProfiledUnit("B", 100, 30, max_energy_mwh=50)]
)
def test_a_step_that_a_store_lets_run_in_either_period_counts_in_both(dear):
    store = StorageUnit("S", max_charge_mw=50, max_discharge_mw=50, max_level_mwh=100, initial_level_mwh=50)
    assert isolated_prices([unit("A", 0, 100, 20), dear, store], [100, 110]) == approx([30, 30])


@pytest.mark.parametrize(
    "idle", [unit("C", 0, 100, 42, must_stop=(False, True)), ProfiledUnit("C", (100, 0), 42)]
)
def test_a_step_that_only_bounds_the_price_is_not_dispatched(idle):
    """B's start adds 12 over its two hours. C holds the first to 42, and runs in no cheapest dispatch."""
    offers = [unit("B", 0, 100, 40, start=1200), idle]
    assert isolated_prices(offers, [50, 50]) == approx([40, 40])


def test_a_start_is_spread_over_all_the_hours_of_its_run():
    result = clear(day([unit("A", 0, 100, 20), unit("B", 50, 100, 40, start=1200)], [50, 130, 130, 130, 50]))
    assert prices(result) == approx([20, 44, 44, 44, 20])


@pytest.mark.parametrize("periods", [1, 40])
@pytest.mark.parametrize("max_mw", [(100, 100), (100, 80), (80, 100)])
def test_a_tie_for_a_start_goes_by_name(max_mw, periods):
    offers = [unit(name, 20, mw, 30, start=500) for name, mw in zip("BA", max_mw, strict=True)]
    result = clear(day(offers, [60] * periods))
    assert (set(result.units["A"].on), set(result.units["B"].on)) == ({1}, {0})


def test_equal_offers_share_what_a_ramp_leaves_them():
    slow = unit("A", 0, 500, 30, ramp=10, initial=on_at(0))
    result = clear(day([slow, unit("B", 0, 100, 30), ProfiledUnit("C", 50, 30)], [100]))
    assert [result.units[name].output_mw[0] for name in "ABC"] == approx([10, 60, 30])


def test_reserve_is_shared_pro_rata_up_to_the_requirement():
    result = clear(day([unit("A", 0, 100, 30), unit("B", 0, 50, 30)], [90], reserve_mw=30))
    assert [result.units[name].reserve_mw[0] for name in "AB"] == approx([20, 10])


def test_reserve_falls_short_before_load_does():
    result = clear(day([unit("A", 0, 100, 20)], [90], reserve_mw=30))
    assert (result.shortage_mw, result.reserve_shortfall_mw, result.cost) == ((0,), (20,), 1800)


def test_a_shortage_is_a_last_resort_even_where_the_cap_is_cheaper():
    case = day([unit("A", 0, 100, 20), unit("B", 0, 100, 40, start=50_000)], [101], price_cap=100)
    assert (clear(case).shortage_mw, clear(case).cost, prices(clear(case))) == ((0,), 52_040, [100])
    assert clear(replace(case, penalties_are_costs=True)).shortage_mw == (1,)


def test_a_minimum_down_time_is_named_as_the_cause():
    resting = replace(unit("A", 10, 100, 20, min_down_h=2), initial=replace(on_at(0, hours=1), on=False))
    (shortage,) = clear(day([resting], [50, 50])).imbalances
    assert (shortage.period, shortage.mw, shortage.cause) == (1, 50, "A's minimum down time")


def test_a_day_with_no_offers_is_short_not_infeasible():
    result = clear(Case(2, [], [Load((5, 0))]))
    assert (result.shortage_mw, prices(result), result.cost) == ((5, 0), [10_000, 0], 0)


def test_a_start_costs_by_the_hours_since_before_the_day():
    tiers = (StartCost(100), StartCost(300, 4), StartCost(900, 8))
    for off_h, cost in ((1.5, 100), (2, 300), (6, 900)):
        offer = replace(unit("A", 10, 100, 0), start_costs=tiers, initial=replace(on_at(0, off_h), on=False))
        assert clear(day([offer], [0, 0, 50])).cost == cost


def test_a_unit_that_cannot_keep_its_own_limits_is_refused_by_name():
    falling = replace(
        unit("A", 0, 100, 20, ramp=10, initial=on_at(100)), steps=(Step((100, 20), 20),), strict_limits=True
    )
    with pytest.raises(InputError, match="A: no schedule"):
        clear(day([falling, BACKSTOP], [50, 50]))


@pytest.mark.parametrize("scale", [1e-4, 1e5])
def test_the_currency_does_not_matter(scale):
    offers = [unit("A", 0, 100, 20 * scale), unit("B", 50, 100, 40 * scale, start=1000 * scale)]
    result = clear(day(offers, [130, 130], price_cap=1e4 * scale, price_floor=-1e3 * scale))
    assert prices(result) == approx([45 * scale] * 2, rel=1e-9)


class Secret:
    """Costs 10 × MW + 0.1 × MW², which the engine is never told."""

    name = "secret"

    def answer(self, prices):
        price = np.array(prices.energy["system"])
        mw = np.clip((price - 10) / 0.2, 0, 200)
        return Answer({"system": mw}, float((price * mw - 10 * mw - 0.1 * mw**2).sum()))


def test_a_plug_in_is_scheduled_at_its_answer_to_the_final_prices():
    result = clear(day([unit("A", 0, 200, 30)], [150, 180], responders=[Secret()]))
    assert prices(result) == approx([30, 30])
    assert result.units["secret"].output_mw == approx((100, 100))
    assert (result.cost, result.uplift) == approx((2 * 2000 + 130 * 30, 0), abs=1e-4)


def test_a_plug_in_can_set_the_price():
    result = clear(day([unit("A", 0, 200, 30)], [20, 50, 80], responders=[Secret()]), prices_only=True)
    assert prices(result) == approx([14, 20, 26], rel=1e-4)


def test_a_plug_in_with_a_wrong_answer_is_refused_by_name():
    class Short(Secret):
        def answer(self, prices):
            return Answer({"system": [1.0]}, 0.0)

    with pytest.raises(InputError, match="secret must answer with one finite MW for each of 2 periods"):
        clear(day([BACKSTOP], [10, 10], responders=[Short()]))


def test_a_start_is_spread_over_a_day_of_five_minute_periods_in_few_iterations():
    result = clear(day([unit("A", 20, 100, 30, start=480)], [60] * 288, period_minutes=5), prices_only=True)
    assert prices(result) == approx([30 + 480 / (100 * 24)] * 288)
    assert len(result.iterations) < 40


@pytest.mark.parametrize("spend", [1000, 1100, 1234.5, 1777, 2000.1])
def test_a_consumer_that_sets_the_price_takes_exactly_what_is_left(spend):
    offers = [unit("A", 0, 100, 20), unit("B", 0, 100, 90, start=5000)]
    result = clear(day(offers, [70, 61.3], consumers=[ResponsiveConsumer(spend)]))
    assert prices(result) == approx([spend / 30, spend / 38.7], rel=1e-9)
    assert (result.units["B"].on, result.imbalances) == ((0, 0), ())


def test_a_consumers_price_is_found_between_far_floor_and_cap():
    offers = [
        unit("A", 50, 50, 0, min_up_h=30),
        StorageUnit("S", max_charge_mw=20, max_discharge_mw=20, max_level_mwh=40),
    ]
    case = day(offers, [100, 40, 130, 0], consumers=[ResponsiveConsumer(400)], price_cap=1e6)
    result = clear(case, prices_only=True)
    assert prices(result) == approx([1e6, 1e6, 1e6, 400 / 50], rel=1e-6)
    assert len(result.iterations) < 100


def test_a_loss_that_a_unit_forces_on_itself_is_not_made_whole():
    filling = StorageUnit(
        "S", max_charge_mw=20, max_discharge_mw=20, max_level_mwh=20, min_final_level_mwh=20
    )
    result = clear(day([BACKSTOP, ProfiledUnit("W", 30, 9000, min_mw=30), filling], [50]))
    assert [result.units[name].profit for name in "WS"] == [30 * (50 - 9000), -20 * 50]
    assert result.make_whole == 0


def test_a_carried_level_is_held_within_a_changed_offer():
    smaller = StorageUnit("S", max_charge_mw=20, max_discharge_mw=20, min_level_mwh=10, max_level_mwh=50)
    for carried_mwh, level_mwh in ((80, 50), (0, 10), (30, 30)):
        result = clear(day([BACKSTOP, smaller.opening_from(carried_mwh)], [50]))
        assert result.units["S"].level_mwh == (level_mwh,)


def test_a_carried_state_that_overrides_an_offer_gives_a_warning():
    shrunk = unit("A", 0, 60, 20, ramp=20, initial=on_at(180))
    resting = unit("M", 0, 60, 20, must_run=True, min_down_h=3, initial=replace(on_at(0, hours=1), on=False))
    first, second = clear(day([shrunk, resting], [50])).warnings
    assert "A opens at 180 MW" in first
    assert "M must run, but stays off" in second
