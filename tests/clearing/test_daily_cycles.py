"""A cyclic store under a look-ahead. Days have two periods, and energy costs 10 up to 100 MW, then 50."""

from dataclasses import replace

from pytest import approx

from market_engine import Budget, Case, Load, StartCost, Step, StorageUnit, ThermalUnit, UnitState, clear

FLEET = ThermalUnit("A", (Step(100, 10),)), ThermalUnit("P", (Step(200, 50),))
STORE = StorageUnit(
    "S", max_charge_mw=40, max_discharge_mw=40, max_level_mwh=100, cyclic=True
).with_opening_state(40.0)


def cleared(offers, demand_mw, **later):
    day = Case(2, offers, (Load(demand_mw[:2]),))
    result = clear(replace(day, look_ahead=Case(4, offers, (Load(demand_mw),), **later)))
    assert not result.warnings
    return result


def test_it_makes_up_its_losses_on_the_day_though_tomorrow_is_cheaper():
    result = cleared((*FLEET, replace(STORE, loss_per_period=0.5)), (150, 150, 50, 50))
    # It sells the 20 MWh that the first period leaves, and buys all 40 back in the second.
    assert result.units["S"].level_mwh == approx((0, 40))
    assert result.cost == approx(200 * 10 + (100 - 20 + 40) * 50)


def test_tomorrow_counts_on_it_as_far_as_it_is_available_and_its_budget_allows():
    """Without the store's 30 MW in the third period, B is worth keeping on overnight."""
    terms = {"no_load_cost_per_h": 100, "start_costs": (StartCost(5000),), "initial": UnitState(True, 5)}
    offers, demand_mw = (*FLEET, STORE, ThermalUnit("B", (Step(50, 10),), **terms)), (50, 50, 130, 50)
    assert cleared(offers, demand_mw).units["B"].on == (0, 0)
    assert cleared(offers, demand_mw, available_mw={"S": (40, 40, 0, 40)}).units["B"].on == (1, 1)
    assert cleared(offers, demand_mw, budgets=(Budget("x", 0, {"S": (0, 0, 1, 0)}),)).units["B"].on == (1, 1)
