"""The price loop's short cuts change its path, and never its answer."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest
from pytest import approx

from market_engine import Load, ProfiledUnit, Step, UnitState, clear
from market_engine.clearing.pricing import curvature, master, opening, ties
from market_engine.clearing.pricing.column_generation import ColumnGeneration
from market_engine.clearing.pricing.detours import ON_BASE, find_detours
from market_engine.clearing.resources.plans import COST, MW, PHASE
from market_engine.clearing.resources.storage.fleet import StorageFleet
from tests.support.enumeration import Enumeration
from tests.support.offers import BACKSTOP, day, unit
from tests.support.random_cases import random_case, random_storage, with_random_grid, with_random_products

SIZES = ("max_charge_mw", "max_discharge_mw", "max_level_mwh", "initial_level_mwh", "min_charge_mw")


def part_of(store, share, name):
    return replace(store, name=name, **{size: share * getattr(store, size) for size in SIZES})


def same_prices(result, expected):
    assert (result.price_gap, result.dual_value) == (0, approx(expected.dual_value, rel=1e-8, abs=1e-6))
    for bus, prices in expected.prices.energy.items():
        assert result.prices.energy[bus] == approx(prices, abs=1e-5)


@pytest.mark.parametrize("seed", range(6))
def test_a_store_cut_into_forty_five_has_the_same_convex_hull(seed):
    random = Random(seed)
    case, store = random_case(random, units=3, periods=3), random_storage(random, "whole")
    parts = [part_of(store, k / 1035, f"part {k}") for k in range(1, 46)]
    result = clear(replace(case, offers=(*case.offers, *parts)), prices_only=True)
    expected = Enumeration(replace(case, offers=(*case.offers, store))).value()
    assert result.dual_value == approx(expected, rel=1e-7, abs=1e-5)


@pytest.mark.parametrize("seed", range(4))
def test_unlike_stores_get_the_prices_that_they_would_without_aggregation(seed, monkeypatch):
    random = Random(seed)
    case = random_case(random, units=5, periods=8, buses=1 + seed % 2)
    stores = [
        part_of(random_storage(random, "store", random.choice(case.buses)), random.uniform(0.01, 0.1), str(k))
        for k in range(50)
    ]
    case = replace(case, offers=(*case.offers, *stores))
    result = clear(case, prices_only=True)
    monkeypatch.setattr(StorageFleet, "representatives", lambda self, members, count: (members, count))
    same_prices(result, clear(case, prices_only=True))


@pytest.mark.parametrize("seed", range(12))
def test_the_loop_closes_even_if_it_forgets_every_idle_plan_at_once(seed, monkeypatch):
    case = random_case(Random(seed), units=12, periods=12, buses=1 + seed % 3, storage=True)
    expected = clear(case, prices_only=True)
    monkeypatch.setattr(opening, "ColumnGeneration", lambda first, *_, **__: ColumnGeneration(first, 0))
    same_prices(clear(case, prices_only=True), expected)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("threshold", ["ROWS_WORTH_A_WARM_START", "JUNCTIONS_WORTH_A_BASIS"])
def test_a_starting_basis_changes_no_price(threshold, seed, monkeypatch):
    case = random_case(Random(seed), units=12, periods=12, buses=1 + seed % 3, storage=True)
    monkeypatch.setattr(master, threshold, np.inf)
    expected = clear(case, prices_only=True)
    monkeypatch.setattr(master, threshold, 0)
    same_prices(clear(case, prices_only=True), expected)


@pytest.mark.parametrize("seed", range(8))
def test_a_guess_from_rounds_with_momentum_changes_no_price(seed, monkeypatch):
    case = random_case(Random(seed), units=12, periods=6, buses=3 + 2 * seed, storage=True, period_minutes=60)
    monkeypatch.setattr(opening, "UNIT_PERIODS_WORTH_ROUNDS", np.inf)
    expected = clear(case, prices_only=True)
    monkeypatch.setattr(opening, "UNIT_PERIODS_WORTH_ROUNDS", 0)
    same_prices(clear(case, prices_only=True), expected)


@pytest.mark.parametrize("seed", range(20))
def test_a_guess_from_quasi_newton_rounds_changes_no_price(seed, monkeypatch):
    """A requirement has no row where it is zero."""
    random = Random(seed)
    settings = {"period_minutes": [5, 15][seed % 2], "reserve_mw": tuple(random.choices([0, 20, 400], k=20))}
    case = random_case(random, 6, 20, 1 + seed % 3 * 2, storage=seed % 4 == 0, **settings)
    case = with_random_grid(random, case) if seed % 6 == 1 else case
    case = with_random_products(random, case) if seed % 5 == 2 else case
    monkeypatch.setattr(curvature, "_ROWS_IN_A_BLOCK", random.choice([16, 300]))
    monkeypatch.setattr(opening, "UNIT_PERIODS_WORTH_ROUNDS", np.inf)
    expected = clear(case, prices_only=True)
    monkeypatch.setattr(opening, "UNIT_PERIODS_WORTH_ROUNDS", 0)
    same_prices(clear(case, prices_only=True), expected)


@pytest.mark.parametrize("seed", range(16))
def test_estimated_masters_change_no_price(seed, monkeypatch):
    random = Random(seed)
    case = random_case(random, units=12, periods=8, buses=1 + seed, storage=seed % 2 == 0)
    case = with_random_grid(random, case) if seed % 4 == 1 else case
    case = with_random_products(random, case) if seed % 4 == 2 else case
    expected = clear(case, prices_only=True)
    monkeypatch.setattr(master, "MANY_PRICED_ROWS", -1)
    same_prices(clear(case, prices_only=True), expected)


def test_estimates_leave_no_error_in_the_last_digits_of_a_price(monkeypatch):
    monkeypatch.setattr(master, "MANY_PRICED_ROWS", -1)
    offers = [ProfiledUnit("water", 100, max_energy_mwh=60), unit("A", 0, 100, 10), BACKSTOP]
    assert clear(day(offers, [120, 130, 50]), prices_only=True).prices.energy["system"] == (10, 10, 10)


@pytest.mark.parametrize("seed", range(2))
def test_units_that_cannot_start_move_no_price_of_a_day_of_five_minute_periods(seed):
    """With more periods than units, a day gets momentum and a line search."""
    case = random_case(Random(seed), units=22, periods=120, storage=seed % 2 == 0, period_minutes=5)
    case = replace(case, loads=[Load(tuple(800 + 300 * np.sin(np.arange(120) / 12)))])
    idle = (unit(f"idle {k}", 1, 2 + k, 50, min_down_h=99, initial=UnitState(False, 1)) for k in range(120))
    crowded = replace(case, offers=(*case.offers, *idle))
    same_prices(clear(case, prices_only=True), clear(crowded, prices_only=True))


def test_detours_that_cross_are_cut_there_and_potentials_leave_each_path_its_loss():
    # Both plans pass through state 1 after the first period, and meet the base after the second.
    base, plans = np.zeros((1, MW + 1, 2)), np.zeros((2, MW + 1, 2))
    plans[:, PHASE, 0] = 1
    plans[:, MW], plans[:, COST] = [[10, 20], [30, 40]], [[5, 70], [40, 55]]
    found = find_detours(
        np.tile(plans, (2, 1, 1)), np.zeros(4, int), base, np.zeros((1, 1), int), np.ones((1, 2))
    )
    there, back = found.leaves == ON_BASE, found.joins == ON_BASE
    # At a price of 1, the ways there lose -5 and 10, and the ways back 50 and 15.
    assert np.add.outer(found.loss[there], found.loss[back]).tolist() == [[45, 10], [60, 25]]
    assert (found.loss.min(), found.loss[found.tree].tolist()) == (0, [0])


def test_ties_along_a_long_run_that_is_mostly_not_made_are_broken_in_a_few_rounds(monkeypatch):
    """Three tenths of A meet demand at the end of one of its steps, so each price lies between two steps'.

    The sum is least where only the periods of full output pay for the start.
    """
    monkeypatch.setattr(ties, "_MOST_ROUNDS", 10)
    steps_used = Random(0).choices(range(2, 11), k=96)
    profit_at_lowest = sum(100 * (k - j) for k in steps_used for j in range(1, k))
    start = profit_at_lowest + 5 * 100 * steps_used.count(10)
    steps = tuple(Step(10 * k, 10 * k) for k in range(1, 11))
    offers = [replace(unit("A", 10, 100, 0, start=start, min_up_h=96), steps=steps), unit("P", 0, 99, 999)]
    result = clear(day(offers, [3 * k for k in steps_used]), prices_only=True)
    assert result.prices.energy["system"] == approx([105 if k == 10 else 10 * k for k in steps_used])
    assert not result.warnings
