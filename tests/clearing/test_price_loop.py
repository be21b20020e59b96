"""The price loop's short cuts change its path, and never its answer."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest
from pytest import approx

from market_engine import clear
from market_engine.clearing.pricing import dual, master, opening
from market_engine.clearing.pricing.detours import ON_BASE, find_detours
from market_engine.clearing.resources.plans import COST, MW, PHASE
from market_engine.clearing.resources.storage.fleet import StorageFleet
from tests.support.enumeration import Enumeration
from tests.support.random_cases import random_case, random_storage

SIZES = ("max_charge_mw", "max_discharge_mw", "max_level_mwh", "initial_level_mwh", "min_charge_mw")


def part_of(store, share, name):
    return replace(store, name=name, **{size: share * getattr(store, size) for size in SIZES})


def same_prices(result, expected):
    assert (result.price_gap, result.dual_value) == (0, approx(expected.dual_value, rel=1e-8, abs=1e-6))
    for bus, prices in expected.prices.energy.items():
        assert result.prices.energy[bus] == approx(prices, abs=1e-5)


@pytest.fixture
def openings(monkeypatch):
    """How many stores each aggregated market had."""
    sizes, nearly_closed = [], opening._nearly_closed

    def counted(loop):
        groups = loop.master.lagrangian.groups
        sizes.extend(len(group.members) for group in groups if isinstance(group.resource, StorageFleet))
        return nearly_closed(loop)

    monkeypatch.setattr(opening, "_nearly_closed", counted)
    return sizes


@pytest.mark.parametrize("seed", range(6))
def test_a_store_cut_into_thirty_has_the_same_convex_hull(seed, openings):
    random = Random(seed)
    case, store = random_case(random, units=3, periods=3), random_storage(random, "whole")
    parts = [part_of(store, k / 465, f"part {k}") for k in range(1, 31)]
    result = clear(replace(case, offers=(*case.offers, *parts)), prices_only=True)
    expected = Enumeration(replace(case, offers=(*case.offers, store))).value()
    assert (result.dual_value, openings) == (approx(expected, rel=1e-7, abs=1e-5), [5])


@pytest.mark.parametrize("seed", range(6))
def test_unlike_stores_get_the_prices_that_they_would_without_aggregation(seed, openings, monkeypatch):
    random = Random(seed)
    case = random_case(random, units=5, periods=8, buses=1 + seed % 2)
    stores = [
        part_of(random_storage(random, "store", random.choice(case.buses)), random.uniform(0.01, 0.1), str(k))
        for k in range(50)
    ]
    case = replace(case, offers=(*case.offers, *stores))
    result = clear(case, prices_only=True)
    monkeypatch.setattr(opening, "_aggregated", lambda group: group)
    same_prices(result, clear(case, prices_only=True))
    assert set(openings) == {5 * len(case.buses)}


@pytest.mark.parametrize("seed", range(12))
def test_the_loop_closes_even_if_it_forgets_every_idle_plan_at_once(seed, monkeypatch):
    case = random_case(Random(seed), units=12, periods=12, buses=1 + seed % 3, storage=True)
    expected = clear(case, prices_only=True)
    monkeypatch.setattr(opening, "_patience", lambda lagrangian: 0)
    same_prices(clear(case, prices_only=True), expected)


@pytest.mark.parametrize("seed", range(6))
def test_a_crash_basis_changes_no_price(seed, monkeypatch):
    case = random_case(Random(seed), units=12, periods=12, buses=1 + seed % 3, storage=True)
    monkeypatch.setattr(master, "_JUNCTIONS_WORTH_A_BASIS", np.inf)
    expected = clear(case, prices_only=True)
    monkeypatch.setattr(master, "_JUNCTIONS_WORTH_A_BASIS", 0)
    same_prices(clear(case, prices_only=True), expected)


@pytest.mark.parametrize("seed", range(6))
def test_momentum_and_a_line_search_change_no_price(seed, monkeypatch):
    case = random_case(Random(seed), units=8, periods=24, buses=1 + seed % 3, storage=seed % 2 == 0)
    expected = clear(case, prices_only=True)
    monkeypatch.setattr(dual, "_MANY_PERIODS", 0)
    monkeypatch.setattr(opening, "_ROUNDS_BEFORE_MOMENTUM", 1)
    monkeypatch.setattr(opening, "_A_RISE", -1.0)
    result = clear(case, prices_only=True)
    same_prices(result, expected)
    assert len(result.iterations) > opening._MOMENTUM_ROUNDS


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


def test_a_rounding_error_in_the_sum_of_prices_does_not_undo_the_even_spread(monkeypatch):
    # The last two prices at bus 0 can trade places, until the later one falls to that of bus 1.
    case = random_case(Random(10), units=12, periods=12, buses=2, storage=True)
    monkeypatch.setattr(opening, "_patience", lambda lagrangian: 0)
    prices = clear(case, prices_only=True).prices.energy
    assert prices["bus 0"][-1] == approx(prices["bus 1"][-1])
