"""A long case cut into days keeps its stores' levels and its budgets."""

from dataclasses import replace

import pytest
from pytest import approx

from market_engine import Budget, Case, Load, ProfiledUnit, Step, StorageUnit, ThermalUnit, clear
from market_engine.market.look_ahead import part_of
from market_engine.operation.inputs.long_horizon import tied_days
from tests.support.terminal import Terminal

CHEAP, DEAR = ProfiledUnit("A", 100, 10), ProfiledUnit("P", 100, 50)
STORE = StorageUnit("S", max_charge_mw=20, max_discharge_mw=20, max_level_mwh=20, cyclic=True)


def tied(whole):
    """Each period is a day."""
    return tied_days(whole, [part_of(whole, range(t, t + 1)) for t in range(whole.periods)])


def test_a_cyclic_store_opens_full_and_is_refilled_on_the_last_day():
    days, warnings = tied(Case(2, [CHEAP, DEAR, STORE], [Load([130, 50])]))
    levels = [(day.offers[2].initial_level_mwh, *day.offers[2].final_levels_mwh) for day in days]
    assert (levels, warnings) == ([(20, 0, 0), (0, 20, 20)], [])
    assert [clear(day).cost for day in days] == [1500, 700]


@pytest.mark.parametrize(("limit", "shares"), [(100, [100, 0]), (250, [125, 125])])
def test_a_budget_goes_to_the_days_that_gain_most_and_the_rest_is_shared_evenly(limit, shares):
    other = replace(DEAR, price_per_mwh=[50, 20])
    days, _ = tied(Case(2, [CHEAP, other], [Load(100)], budgets=[Budget("co2", limit, {"A": 1})]))
    assert [day.budgets[0].limit for day in days] == approx(shares)


def test_a_committed_unit_counts_at_its_mean_cost():
    unit = ThermalUnit("A", [Step(100, 10)], min_mw=80, no_load_cost_per_h=2000)
    other = replace(DEAR, price_per_mwh=[31, 29])
    whole = Case(2, [unit, other], [Load(50)], budgets=[Budget("co2", 100, {"A": 1})])
    days, warnings = tied(whole)
    assert ([day.budgets[0].limit for day in days], warnings) == (approx([75, 25]), [])


@pytest.mark.parametrize(
    ("limits", "shares"),
    [({"max_energy_mwh": 60}, [(0, 60), (0, 0)]), ({"min_energy_mwh": 60}, [(60, None), (0, None)])],
)
def test_a_units_energy_goes_to_the_day_that_needs_it(limits, shares):
    water = ProfiledUnit("W", 100, 70, **limits)
    days, _ = tied(Case(2, [water, CHEAP], [Load([160, 50])]))
    assert [(day.offers[0].min_energy_mwh, day.offers[0].max_energy_mwh) for day in days] == shares
    assert sum(clear(day).cost for day in days) == 60 * 70 + 150 * 10


def test_with_commitment_energy_is_shared_evenly_if_the_horizon_gains_nothing_otherwise():
    """Each day, 10 MWh of W spare G a start."""
    gas = ThermalUnit("G", [Step(100, 50)], min_mw=50)
    days, _ = tied(Case(2, [ProfiledUnit("W", 100, max_energy_mwh=20), CHEAP, gas], [Load(110)]))
    assert [clear(day).cost for day in days] == [1000, 1000]


def capped(limit, is_budget):
    """Day 2 needs 10 MW of G, which cannot give under 50. On day 1, G only saves money."""
    gas = ThermalUnit("G", [Step(100, 10)], min_mw=[0, 50], max_energy_mwh=None if is_budget else limit)
    budgets = [Budget("co2", 2 * limit, {"G": 2})] if is_budget else []
    return Case(2, [gas, replace(DEAR, price_per_mwh=[50, 5])], [Load([100, 110])], budgets=budgets)


@pytest.mark.parametrize("is_budget", [True, False])
def test_a_day_that_commitment_leaves_short_takes_from_another(is_budget):
    days, warnings = tied(capped(80, is_budget))
    results = [clear(day) for day in days]
    assert ([result.imbalances for result in results], warnings) == ([(), ()], [])
    assert [result.units["G"].output_mw[0] for result in results] == approx([30, 50])


def test_a_limit_gives_way_to_load_with_a_warning():
    days, [warning] = tied(capped(40, is_budget=True))
    assert "the days pass the budget 'co2', 80, by 20" in warning
    assert not any(clear(day).imbalances for day in days)


def test_with_no_solution_of_the_whole_no_store_empties():
    whole = Case(2, [CHEAP, STORE], [Load(50)], budgets=[Budget("none", -1, {"A": 1})])
    days, [warning] = tied(whole)
    assert "each store ends every day where it opened it" in warning
    assert [(day.offers[1].cyclic, day.offers[1].initial_level_mwh) for day in days] == [(True, 10)] * 2


@pytest.mark.parametrize(
    ("name", "objective"),
    [
        ("heat-and-power", 1500),
        ("storage-hvdc", 33_533.48),
        pytest.param("eur-6-week", 38_172_910.56, marks=pytest.mark.slow),
        pytest.param("zones-30-week", 6_057_954.47, marks=pytest.mark.slow),
    ],
)
def test_the_days_of_a_real_network_cost_what_pypsa_finds_for_the_whole(name, objective, data_dir, tmp_path):
    terminal = Terminal(str(tmp_path / "market.db"))
    terminal.run("market", "import", data_dir / "pypsa" / f"{name}.nc", "--name", "it", "--day", "2030-01-01")
    days = [row["day"] for row in terminal.json("sql", "select day from day_summary order by day")]
    terminal.run("clear", days[0], "--to", days[-1])
    [totals] = terminal.json("sql", "select sum(cost) as cost, sum(shortage_mwh) as shed from day_summary")
    assert totals == {"cost": approx(objective, abs=0.01), "shed": 0}
    terminal.run("invoices", "issue", "--through", days[-1])
    terminal.run("verify")
