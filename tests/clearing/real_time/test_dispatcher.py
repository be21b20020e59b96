"""The rules of the real-time dispatch, on markets small enough to work out by hand."""

from dataclasses import replace

import pytest

from market_engine import (
    Budget,
    Case,
    Converter,
    DemandBid,
    InputError,
    Line,
    Load,
    Order,
    OrderRow,
    PricingSettings,
    ProfiledUnit,
    ResponsiveConsumer,
    StartCost,
    Step,
    StorageUnit,
    ThermalUnit,
    UnitState,
    clear,
)
from market_engine.clearing.real_time.dispatcher import Dispatcher
from market_engine.market.real_time import Actuals
from market_engine.market.reserves import ReserveOffer, ReserveProduct, ReserveRequirement
from market_engine.market.settings import RealTimeSettings
from tests.support.real_time import HOURLY, dispatched, load, outputs_mw, prices

A, P = ThermalUnit("A", [Step(100, 10)]), ThermalUnit("P", [Step(100, 50)])
W = ProfiledUnit("W", 100)
F = ThermalUnit("F", [Step(50, 40)], min_mw=20, start_costs=[StartCost(500)], notice_minutes=0)
S = ThermalUnit("S", [Step(100, 20)], min_mw=20, start_costs=[StartCost(100)], notice_minutes=240)
LITTLE_WIND = Actuals(available_mw={"W": 10})


def windy(*others, periods=3, rule="chp"):
    """A day-ahead schedule of W 50 and A 70, at a price of 10."""
    return Case(
        periods, [A, W, *others], [Load(120)], available_mw={"W": 50}, pricing=PricingSettings(rule=rule)
    )


def test_a_peaker_makes_up_for_the_wind():
    intervals = dispatched(windy(P), [Actuals(), LITTLE_WIND, Actuals()])
    assert outputs_mw(intervals, "A") == [70, 100, 70]
    assert outputs_mw(intervals, "P") == [0, 10, 0]
    assert prices(intervals) == [10, 50, 10]
    assert intervals[1].units["A"] == (True, 100, 1000, 700, 100)
    assert intervals[1].units["W"] == (True, 10, 0, 0, 10)


@pytest.mark.parametrize(("rule", "price"), [("chp", 50), ("ip", 10), ("dispatchable", 50)])
def test_only_a_unit_with_short_notice_starts_and_the_rule_prices_it(rule, price):
    intervals = dispatched(windy(F, S, rule=rule), [Actuals(), LITTLE_WIND, Actuals()])
    assert [outputs_mw(intervals, name) for name in "AFS"] == [[70, 90, 70], [0, 20, 0], [0, 0, 0]]
    assert prices(intervals) == [10, price, 10]
    assert intervals[1].units["F"].cost == 1300


@pytest.mark.parametrize("look_ahead_minutes", [0, 60])
def test_ramps_hold_between_five_minute_intervals(look_ahead_minutes):
    slow = replace(A, ramp_up_mw_per_h=120, ramp_down_mw_per_h=120, initial=UnitState(True, 9, 70))
    actuals = [load(70), load(100), load(100), load(100)]
    intervals = dispatched(Case(2, [slow, P], [Load(70)]), actuals, RealTimeSettings(5, look_ahead_minutes))
    assert outputs_mw(intervals, "A") == [70, 80, 90, 100]
    assert outputs_mw(intervals, "P") == [0, 20, 10, 0]
    assert prices(intervals) == [10, 50, 50, 10]


def test_the_look_ahead_ramps_early_for_the_forecast_shifted_by_the_error():
    slow = replace(A, ramp_up_mw_per_h=10, initial=UnitState(True, 9, 20))
    case = Case(2, [slow, P, ProfiledUnit("W", [50, 0])], [Load(50)])
    # At 45 MW of load, the next hour should need 45. Each MW that A gives now, for 10, saves 40 then.
    assert outputs_mw(dispatched(case, [load(45)], RealTimeSettings(60, 60)), "A") == [30]
    assert outputs_mw(dispatched(case, [load(15)], RealTimeSettings(60, 60)), "A") == [5]
    assert outputs_mw(dispatched(case, [load(45)]), "A") == [0]


def test_equal_offers_stay_at_their_schedule():
    case = Case(1, [A, replace(A, name="B", participant="B"), ProfiledUnit("W", 30, 10)], [Load(115)])
    (interval,) = dispatched(case, [Actuals()])
    assert [outputs_mw([interval], name) for name in "ABW"] == [[50], [50], [15]]


def test_a_start_counts_its_whole_minimum_run_and_then_has_to_serve_it():
    intervals = dispatched(windy(replace(F, min_up_h=3), periods=4), [LITTLE_WIND, *[Actuals()] * 3])
    assert outputs_mw(intervals, "F") == [20, 20, 20, 0]
    assert prices(intervals) == [40 + (500 + 2 * 20 * 40) / 50, 10, 10, 10]
    assert [interval.units["F"].cost for interval in intervals] == [1300, 800, 800, 0]


def test_a_unit_that_could_not_rest_before_its_day_ahead_start_stays_on():
    case = Case(4, [A, replace(F, min_down_h=3)], [Load([90, 90, 90, 130])])
    assert outputs_mw(dispatched(case, [load(130), *[Actuals()] * 3]), "F") == [30, 20, 20, 30]


def test_a_unit_comes_down_in_time_for_its_day_ahead_stop():
    slow = replace(S, ramp_down_mw_per_h=60, initial=UnitState(True, 9, 60), stop_limit_mw=60)
    case = Case(2, [slow, P], [Load([60, 0])])
    intervals = dispatched(case, [load(100)] * 4 + [load(0)], RealTimeSettings(15, 0))
    assert outputs_mw(intervals, "S") == [80, 65, 50, 35, 0]


def test_it_also_comes_down_for_a_stop_at_midnight_if_the_next_day_is_known():
    slow = replace(S, ramp_down_mw_per_h=60, initial=UnitState(True, 9, 60))
    today, tomorrow = (Case(1, [slow, P], [Load(mw)]) for mw in (60, 0))
    following = (tomorrow, clear(tomorrow))
    assert outputs_mw(dispatched(today, [load(60)] * 2, RealTimeSettings(30, 0), following), "S") == [60, 50]
    assert outputs_mw(dispatched(today, [load(60)] * 2, RealTimeSettings(30, 0)), "S") == [60, 60]


def test_real_time_carries_its_own_state_over_midnight():
    case = windy(replace(F, min_up_h=2), periods=1)
    dispatcher = Dispatcher(HOURLY, case, clear(case))
    _, state = dispatcher.dispatch(dispatcher.opening_state(), LITTLE_WIND)
    interval, _ = dispatcher.dispatch(dispatcher.opening_state(state), Actuals())
    assert interval.units["F"][:3] == (True, 20, 800)


def test_an_outage_stops_a_unit_at_once_and_it_rests_before_it_returns():
    unit = replace(S, ramp_down_mw_per_h=10, min_down_h=2, stop_cost=70, initial=UnitState(True, 9, 80))
    actuals = [Actuals(), Actuals(unit_outages_mw={"S": 0}), Actuals(), Actuals()]
    intervals = dispatched(Case(4, [unit, P], [Load(80)]), actuals)
    assert outputs_mw(intervals, "S") == [80, 0, 0, 80]
    assert intervals[1].units["S"] == (False, 0, 0, 0, 0)


def test_late_actuals_repeat_the_last_error():
    case = Case(2, [A, W, P], [Load([120, 100])], available_mw={"W": [50, 30]})
    dispatcher = Dispatcher(HOURLY, case, clear(case))
    _, state = dispatcher.dispatch(dispatcher.opening_state(), load(125, available_mw={"W": 10}))
    assert dispatcher.with_last_errors(state, Actuals()) == load(105, available_mw={"W": 0})
    assert dispatcher.with_last_errors(state, load(7)) == load(7, available_mw={"W": 0})


def test_bids_stay_at_their_awards_and_virtual_offers_give_nothing():
    offers = [A, P, DemandBid("mill", [Step(10, 30)]), ProfiledUnit("V", 15, 5, virtual=True)]
    intervals = dispatched(Case(1, offers, [Load(60)]), [load(95)])
    assert [outputs_mw(intervals, name) for name in ("mill", "V", "P")] == [[-10], [0], [5]]
    assert prices(intervals) == [50]


def test_storage_keeps_to_its_level_until_load_would_be_shed_and_then_makes_it_up():
    store = StorageUnit("B", max_charge_mw=20, max_discharge_mw=20, max_level_mwh=40, initial_level_mwh=20)
    intervals = dispatched(Case(3, [A, P, store], [Load(50)]), [load(150), load(208), load(50)])
    assert outputs_mw(intervals, "B") == [0, 8, -8]
    assert prices(intervals) == [50, 50, 10]


def test_reserve_is_held_and_gives_way_before_load():
    case = Case(3, [A, replace(P, steps=[Step(30, 50)])], [Load(60)], reserve_mw=20, price_cap=500)
    intervals = dispatched(case, [load(105), load(125), load(140)])
    found = [[(each.kind, each.mw) for each in interval.imbalances] for interval in intervals]
    assert found == [[], [("reserve_shortfall", 15)], [("shortage", 10), ("reserve_shortfall", 20)]]
    assert prices(intervals) == [50, 500, 500]


def test_what_cannot_be_turned_down_is_spilled_at_the_floor():
    case = Case(2, [replace(S, must_run=True, initial=UnitState(True, 9, 20))], [Load(50)], price_floor=-70)
    intervals = dispatched(case, [load(20), load(12)])
    assert [interval.spilled_mw for interval in intervals] == [0, 8]
    assert prices(intervals) == [20, -70]


@pytest.mark.parametrize("as_budget", [False, True])
def test_a_daily_limit_keeps_what_later_periods_need_until_load_would_be_shed(as_budget):
    water = ProfiledUnit("H", 100, max_energy_mwh=None if as_budget else 40)
    budgets = [Budget("water", 80, {"H": 2})] if as_budget else []
    case = Case(4, [A, P, water], [Load([100, 100, 100, 140])], budgets=budgets)
    intervals = dispatched(case, [load(150), load(230), load(230), load(140)])
    assert outputs_mw(intervals, "H") == [0, 30, 10, 0]
    assert [interval.shed_mw for interval in intervals] == [0, 0, 20, 0]


def test_an_emission_cap_reaches_the_price_and_is_kept_over_the_day():
    """A emits a tonne for each MWh, and may emit 150 in two hours. The dearer P gives the rest."""
    case = Case(2, [A, P], [Load(100)], budgets=[Budget("carbon", 150, {"A": 1})])
    intervals = dispatched(case, [load(60), load(130)], RealTimeSettings(60, 60))
    # The first hour expects 60 MW twice, which the cap allows. That leaves 90 tonnes for the second.
    assert outputs_mw(intervals, "A") == [60, 90]
    assert outputs_mw(intervals, "P") == [0, 40]
    assert prices(intervals) == [10, 50]


def test_a_fast_start_stays_within_an_emission_cap():
    case = replace(windy(F), budgets=[Budget("carbon", 15, {"F": 0.5})])
    intervals = dispatched(case, [LITTLE_WIND, LITTLE_WIND, Actuals()])
    # Its minimum of 20 MW emits 10 tonnes an hour, so it can run only once.
    assert outputs_mw(intervals, "F") == [20, 0, 0]
    assert [interval.shed_mw for interval in intervals] == [0, 10, 0]


def test_reserve_comes_from_the_cheapest_unit_though_another_has_more_room():
    def offering(unit, price):
        return replace(unit, reserves=[ReserveOffer("up", 100, price)])

    case = Case(
        1,
        [offering(A, 1), offering(P, 30)],
        [Load(60)],
        products=[ReserveProduct("up")],
        requirements=[ReserveRequirement("up", ["up"], 20)],
    )
    # A MW more from A moves a MW of reserve to P, at 29 more.
    assert prices(dispatched(case, [load(90)])) == [39]


def test_load_is_shed_at_a_small_bus_that_is_cut_off():
    loads, lines = [Load(70, bus="north"), Load(10, bus="south")], [Line("tie", "north", "south", 0.1, 15)]
    case = Case(1, [replace(A, bus="north")], loads, lines=lines)
    (interval,) = dispatched(case, [load(25, "south")])
    assert interval.shed_mw == 10
    assert interval.price_per_mwh == {"north": 10, "south": case.price_cap}


def test_a_unit_makes_up_its_least_energy():
    case = Case(2, [A, ProfiledUnit("H", [30, 100], [20, 30], min_energy_mwh=40)], [Load(60)])
    assert outputs_mw(dispatched(case, [Actuals(available_mw={"H": 5}), Actuals()]), "H") == [5, 35]


def test_a_fast_start_pays_its_periods_start_cost_and_keeps_its_energy_limit():
    limited = replace(F, start_costs=[StartCost([900, 300, 700])], max_energy_mwh=30)
    intervals = dispatched(windy(limited), [Actuals(), LITTLE_WIND, LITTLE_WIND])
    assert outputs_mw(intervals, "F") == [0, 20, 0]
    assert intervals[1].units["F"].cost == 300 + 20 * 40


def test_starts_count_what_is_left():
    intervals = dispatched(windy(replace(F, max_starts=1)), [LITTLE_WIND, Actuals(), LITTLE_WIND])
    assert outputs_mw(intervals, "F") == [20, 0, 0]
    assert intervals[2].shed_mw == 10


def test_flows_keep_their_limits_after_any_loss_and_follow_an_outage():
    lines = [Line(name, "north", "south", 0.1, 60) for name in ("east", "west")]
    offers = [replace(A, bus="north"), replace(P, bus="south")]
    case = Case(2, offers, [Load(50, bus="south")], lines=lines, contingencies=["east"])
    actuals = [load(90, "south"), load(90, "south", line_outages_mw={"west": 25})]
    intervals = dispatched(case, actuals)
    assert outputs_mw(intervals, "A") == [60, 25]
    assert (prices(intervals, "north"), prices(intervals, "south")) == ([10, 10], [50, 50])
    assert intervals[1].constraints == (("west", "east", 2, 40, 25, 25),)


def test_a_lossy_link_and_a_converter_are_dispatched_again():
    link = Line("cable", "north", "south", 1, 50, kind="link", efficiency=0.8)
    pump = Converter("pump", 10, {"heat": 2}, bus="south")
    loads = [Load(20, bus="south"), Load(10, "homes", "heat")]
    offers = [replace(A, bus="north"), replace(P, bus="south"), pump]
    case = Case(2, offers, loads, lines=[link], carriers={"heat": "heat"})
    actuals = [Actuals(load_mw={"homes": {"heat": 16}}), Actuals(line_outages_mw={"cable": 0})]
    intervals = dispatched(case, actuals)
    assert [outputs_mw(intervals, name) for name in ("A", "P", "pump")] == [[35, 0], [0, 25], [-8, -5]]
    assert prices(intervals, "heat") == [6.25, 25]


def test_a_lossy_link_that_an_outage_fills_is_a_binding_limit():
    link = Line("cable", "north", "south", 1, 50, kind="link", efficiency=0.8)
    case = Case(2, [replace(A, bus="north"), replace(P, bus="south")], [Load(20, bus="south")], lines=[link])
    intervals = dispatched(case, [Actuals(), Actuals(line_outages_mw={"cable": 15})])
    assert [each.constraints for each in intervals] == [(), (("cable", None, 2, 0.8 * 50 - 10, 15, 15),)]


def test_the_convex_rule_prices_by_its_curve():
    case = replace(windy(P, rule="convex"), pricing=PricingSettings(rule="convex", convex_cost=0.1))
    assert prices(dispatched(case, [load(130)])) == [26]


def test_among_many_fast_units_a_small_start_is_found_for_a_small_need():
    large = [replace(F, name=f"F{k}", participant="", start_costs=[StartCost(500 + k)]) for k in range(12)]
    small = ThermalUnit("oil", [Step(12, 70)], min_mw=2, start_costs=[StartCost(30)], notice_minutes=0)
    intervals = dispatched(windy(*large, small), [LITTLE_WIND], RealTimeSettings(10, 50))
    assert {name for name, unit in intervals[0].units.items() if unit.on} == {"A", "W", "oil"}


def test_a_book_of_orders_with_no_plant_can_only_shed_or_spill():
    order = Order("sale", side="sell", type="step", rows=[OrderRow(1, 80, 30)])
    case = Case(1, [order], [Load(50)], pricing=PricingSettings(rule="european"), price_cap=900)
    (exact,), (short,) = (dispatched(case, [load(mw)]) for mw in (50, 60))
    assert (exact.imbalances, short.shed_mw, prices([short])) == ((), 10, [900])


def test_responsive_demand_stays_at_its_award_and_keeps_prices_above_zero():
    case = Case(1, [A, W], [Load(120)], consumers=[ResponsiveConsumer(100)], available_mw={"W": 50})
    intervals = dispatched(case, [load(20, available_mw={"W": 90})])
    assert outputs_mw(intervals, "responsive demand") == [-10]
    assert (outputs_mw(intervals, "W"), prices(intervals)) == ([30], [0.01])


def test_the_next_day_may_have_other_units_loads_and_reserve():
    today = Case(1, [A, P], [Load(30), Load(40)])
    for tomorrow in (Case(1, [P, W], [Load(90, "mill")]), replace(today, reserve_mw=10)):
        intervals = dispatched(today, [Actuals()], RealTimeSettings(60, 120), (tomorrow, clear(tomorrow)))
        assert (outputs_mw(intervals, "A"), intervals[0].load_mw) == ([70], {"load": {"system": 70}})


def test_what_cannot_be_dispatched_is_refused():
    case = windy(P, periods=1)
    with pytest.raises(InputError, match="prices only"):
        Dispatcher(HOURLY, case, clear(case, prices_only=True))
    with pytest.raises(InputError, match="do not divide"):
        Dispatcher(RealTimeSettings(7, 0), case, clear(case))
    with pytest.raises(InputError, match="none follows"):
        dispatched(case, [Actuals()] * 2)
