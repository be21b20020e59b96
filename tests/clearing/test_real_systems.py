"""Reservoirs, converters, lossy links and budgets, against arithmetic, enumeration and PyPSA."""

import os
import re
from dataclasses import replace
from random import Random

import numpy as np
import pytest

from market_engine import (
    Budget,
    Case,
    ClearingError,
    Converter,
    InputError,
    Line,
    Load,
    PricingSettings,
    ProfiledUnit,
    ScheduleSettings,
    Step,
    StorageUnit,
    ThermalUnit,
    clear,
    read_case,
)
from market_engine.checker import check
from market_engine.clearing.arrays import Entries
from market_engine.clearing.null_space import null_space
from market_engine.clearing.proof import prove
from tests.support.enumeration import penalties
from tests.support.real_systems import SystemEnumeration, random_system

A, P = ProfiledUnit("A", 100, price_per_mwh=10), ProfiledUnit("P", 200, price_per_mwh=50)


@pytest.mark.parametrize("simultaneous", [False, True])
def test_a_cyclic_store_opens_where_it_does_most_good(simultaneous):
    rates = {"max_charge_mw": 20, "max_discharge_mw": 20, "simultaneous": simultaneous}
    result = clear(
        Case(2, (A, P, StorageUnit("S", max_level_mwh=20, cyclic=True, **rates)), (Load((130, 50)),))
    )
    assert (result.cost, result.prices.energy["system"]) == (2200, (50, 10))
    assert (result.units["S"].output_mw, result.units["S"].level_mwh) == ((20, -20), (0, 20))


def test_inflow_that_cannot_be_held_is_spilled():
    dam = StorageUnit("S", max_charge_mw=0, max_discharge_mw=30, max_level_mwh=20, inflow_mw=(60, 0))
    result = clear(Case(2, (P, dam), (Load(100),)))
    assert (result.cost, result.units["S"].output_mw) == (7500, (30, 20))


def test_a_lossy_link_sets_the_price_beyond_it():
    link = Line("link", "1", "2", 0, limit_mw=100, kind="link", efficiency=0.9, cost_per_mwh=2)
    offers = (replace(A, max_mw=200, bus="1"), replace(P, bus="2"))
    result = clear(Case(1, offers, (Load(45, bus="2"),), lines=(link,)))
    assert (result.cost, result.units["A"].output_mw, result.lines["link"].flow_mw) == (600, (50,), (50,))
    assert [result.prices.energy[bus][0] for bus in "12"] == pytest.approx([10, 12 / 0.9])


@pytest.mark.parametrize(
    ("north", "south", "expected"),
    [
        (10, 50, [(35, 20, 20)]),
        (50, 10, [(-35, 30, -30)]),
        (-50, -50, [(5, 20, 20), (-5, 30, -30)]),  # each MW that is lost earns 50
    ],
)
def test_each_full_direction_of_a_lossy_link_is_a_constraint(north, south, expected):
    link = Line("link", "1", "2", 0, limit_mw=20, reverse_limit_mw=30, kind="link", efficiency=0.9)
    offers = [ThermalUnit(bus, (Step(200, price),), bus=bus) for bus, price in (("1", north), ("2", south))]
    case = Case(1, offers, (Load(60, "a", "1"), Load(60, "b", "2")), lines=(link,))
    result = clear(case)
    assert result.constraints == tuple(("link", None, 1, *figures) for figures in expected)
    assert [one[3:] for one in clear(case, prices_only=True).constraints] == [
        (price, limit_mw, None) for price, limit_mw, _ in expected
    ]
    assert "link link" in check(case, replace(result, constraints=()))[0]


def test_an_emission_cap_has_a_price_that_reaches_energy():
    result = clear(Case(2, (A, P), (Load(100),), budgets=(Budget("CO2", 150, {"A": 1, "P": 0.5}),)))
    assert (result.cost, result.prices.energy["system"]) == (6000, (90, 90))
    assert result.budgets["CO2"] == pytest.approx((80, 150, 150))


@pytest.mark.parametrize(
    "unit", [replace(A, min_mw=50), ThermalUnit("A", (Step(100, 10),), min_mw=50, must_run=True)]
)
def test_a_budget_that_no_schedule_keeps_is_named(unit):
    with pytest.raises((ClearingError, InputError), match="budget 'CO2'"):
        clear(Case(2, (unit, P), (Load(100),), budgets=(Budget("CO2", 99, {"A": 1}),)))


@pytest.mark.parametrize(
    ("terms", "said"),
    [
        ({"budgets": (Budget("CO2", 1, {"B": 1}),)}, "names 'B', which has no offer"),
        ({"offers": (Converter("C", 5, {"heat": 1}, min_mw=6),)}, "C.*min_mw.*max_mw"),
        ({"offers": (Converter("C", 5, {}),)}, "gives must map"),
        ({"periods": 8785}, "8,784"),
    ],
)
def test_a_contradiction_is_refused_by_name(terms, said):
    with pytest.raises(InputError, match=said):
        clear(replace(Case(2, (A, P), (Load(100),)), **terms))


@pytest.mark.parametrize("seed", range(int(os.environ.get("MARKET_ENGINE_TEST_SEEDS", "8"))))
def test_old_and_new_kinds_together_agree_with_an_enumeration(seed):
    case = replace(random_system(Random(seed)), schedule=ScheduleSettings(gap=0))
    if (dual_value := SystemEnumeration(case).value()) is None:
        with pytest.raises(ClearingError, match="carbon"):
            clear(case)
        return
    result = clear(case)
    if not result.endings:
        assert result.dual_value == pytest.approx(dual_value, rel=1e-7, abs=1e-4)
        if (least_cost := SystemEnumeration(case, whole=True).value()) is not None:
            cost = result.cost - result.demand_value + penalties(case, result)
            assert cost == pytest.approx(least_cost, rel=1e-7, abs=1e-4)
    assert prove(case, result) == []


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "name",
    [
        *("ac-dc-meshed", "storage-hvdc", "heat-and-power", "carbon-management", "eur-4-two-days"),
        *(pytest.param(name, marks=pytest.mark.slow) for name in ("eur-6-week", "zones-30-week")),
    ],
)
def test_real_networks_cost_pypsas_objective(name, data_dir):
    folder = data_dir / "pypsa"
    row = re.search(rf"`{name}\.nc`(.*)\| ([\d,.]+) \|[^|]*\|$", (folder / "README.md").read_text(), re.M)
    result = clear(read_case(folder / f"{name}.nc"))
    assert result.cost == pytest.approx(float(row[2].replace(",", "")), abs=0.006, rel=1e-9)
    if price := re.search(r"price is ([\d.]+)", row[1]):
        assert [own.price for own in result.budgets.values()] == pytest.approx([float(price[1])], abs=1e-3)


@pytest.mark.parametrize("seed", range(20))
def test_a_sparse_null_space_spans_what_the_dense_one_does(seed):
    random = np.random.default_rng(seed)
    rows, unknowns = random.integers(1, 25, 2)
    matrix = random.integers(-3, 4, (rows, unknowns)) * (
        random.random((rows, unknowns)) < random.random() / 2
    )
    basis, dimension = null_space(Entries(*np.nonzero(matrix), matrix[matrix != 0] * 1.0), unknowns)
    dense = np.zeros((unknowns, dimension))
    np.add.at(dense, (basis.row, basis.column), basis.value)
    assert (
        dimension == unknowns - np.linalg.matrix_rank(matrix) == (dimension and np.linalg.matrix_rank(dense))
    )
    assert np.abs(matrix @ dense).max(initial=0) < 1e-9


@pytest.mark.parametrize("seed", range(2))
def test_many_batteries_at_negative_prices_come_near_the_least_cost(seed):
    random, periods = Random(seed), 24
    stores = [
        StorageUnit(
            f"battery {k}",
            max_charge_mw=(mw := random.uniform(1, 4)),
            max_discharge_mw=mw,
            max_level_mwh=mw * random.uniform(1, 4),
            charge_efficiency=0.85,
        )
        for k in range(22)
    ]
    coal = ThermalUnit("coal", (Step(400, 20),), min_mw=150, no_load_cost_per_h=9000, min_up_h=4)
    offers = (coal, replace(P, max_mw=900), ProfiledUnit("wind", 380, -45), *stores)
    case = Case(periods, offers, (Load(tuple(random.uniform(200, 800) for _ in range(periods))),))
    result = clear(case)
    least = clear(replace(case, pricing=PricingSettings(oracle="pulp"), schedule=ScheduleSettings(gap=1e-4)))
    assert min(result.prices.energy["system"]) < 0
    assert result.cost == pytest.approx(least.cost, rel=5e-4)
