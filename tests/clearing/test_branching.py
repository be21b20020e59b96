"""Branching finds the optimum, and proves no more than is true."""

import math
from dataclasses import replace
from itertools import product
from random import Random

import numpy as np
import pytest

from market_engine import ThermalUnit, clear
from market_engine.clearing.arrays import Entries
from market_engine.clearing.commitment import branch_and_price, diving, incumbent, search
from market_engine.clearing.commitment.branching import Leaf, collapsed
from market_engine.clearing.commitment.milp import Effort, branch_and_bound
from market_engine.clearing.deadline import Deadline
from market_engine.clearing.pricing import master
from market_engine.clearing.solver.program import Program
from tests.support.offers import day, unit
from tests.support.random_cases import random_case, with_random_grid, with_random_products


@pytest.mark.parametrize("items", [1, 3, 4, 5, 6, 10, 12])
def test_a_knapsack_is_filled_as_by_enumeration(items):
    size = np.random.default_rng(items).uniform(1, 9, items)
    cost, ones = -size - 1, np.ones(items)
    low, high = np.array([0.3 * size.sum()]), np.array([0.5 * size.sum()])
    matrix = Entries(np.zeros(items, int), np.arange(items), size)
    program = Program(cost, 0 * ones, ones, matrix, low, high, ones > 0)
    fitting = [cost @ x for x in product((0, 1), repeat=items) if low[0] <= size @ x <= high[0]]
    x, bound, _ = branch_and_bound(program, Effort(0.0, Deadline(math.inf)), 10_000)
    assert (math.inf if x is None else cost @ x) == pytest.approx(min(fitting, default=math.inf))
    assert bound == pytest.approx(min(fitting, default=math.inf))


@pytest.mark.parametrize("threads", ["1", "2"])
def test_a_large_day_of_alike_units_is_proved_where_the_dual_value_is_far_below(threads, monkeypatch):
    """450 MW take five units. The dual value pays for starting four and a half."""
    monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
    units = [unit(f"unit {k}", 10, 100, 20 + k / 100, start=9000, min_up_h=2) for k in range(24)]
    result = clear(day(units, [450] * 24))
    least_cost = 5 * 9000 + 24 * (100 * (20 + 20.01 + 20.02 + 20.03) + 50 * 20.04)
    assert result.dual_value == pytest.approx(least_cost - 4500)
    assert result.status == "optimal"
    assert result.cost == pytest.approx(least_cost, rel=5e-4)


def varied_case(seed):
    """A market of identical pairs of units, with a grid, products, a store or daily limits by turns."""
    random = Random(seed)
    case = random_case(random, 8, 6, 3 if seed % 3 == 1 else 1, seed % 4 == 0, penalties_are_costs=True)
    units = [offer for offer in case.offers if isinstance(offer, ThermalUnit)]
    if seed % 5 == 0:
        units[0] = replace(units[0], strict_limits=False, must_run=False, max_starts=1, max_energy_mwh=150)
    units[4:8] = [replace(own, name=f"twin of {own.name}") for own in units[:4]]
    case = replace(case, offers=(*units, *case.offers[len(units) :]))
    case = with_random_grid(random, case) if seed % 6 == 1 else case
    return with_random_products(random, case) if seed % 2 == 0 else case


def searched_by_the_tree_alone(case, monkeypatch):
    """The result, and the search's bound on its own measure of cost beside that measure."""
    found, whole_search = [], search.branch_and_price

    def recorded(diver):
        found.append((whole_search(diver), diver.cutoff, diver.bound))
        return found[-1][0]

    with monkeypatch.context() as patched:
        patched.setattr(search, "is_small_day", lambda *_: False)
        patched.setattr(search, "_by_rounding", lambda *_: None)
        patched.setattr(search, "branch_and_price", recorded)
        patched.setattr(diving, "_FEW_NODES", 0)
        patched.setattr(diving, "_WIDE_GAP", math.inf)
        patched.setattr(incumbent.Incumbent, "finish_large_day", lambda self: None)
        # Short rounds carry many leaves from one master to the next.
        patched.setattr(branch_and_price, "_FIRST_PIVOTS", 5.0)
        return clear(case), *found[-1]


def test_the_tree_brackets_the_least_cost_and_nearly_always_closes(monkeypatch):
    needed_a_tree = closed = 0
    for seed in range(30):
        least = clear(case := varied_case(seed))
        result, bound, cost, at_the_root = searched_by_the_tree_alone(case, monkeypatch)
        above = (result.cost - result.demand_value) - (least.cost - least.demand_value)
        if result.imbalances == least.imbalances == ():
            assert -1e-3 <= above <= (cost - bound) * case.period_h + 1e-3, seed
        needed_a_tree += cost - at_the_root > 5e-4 * abs(cost)
        closed += cost - at_the_root > 5e-4 * abs(cost) >= cost - bound
    assert closed >= 0.8 * needed_a_tree >= 8


@pytest.mark.parametrize("seed", range(6))
def test_a_search_that_estimates_its_masters_brackets_the_least_cost(seed, monkeypatch):
    least = clear(case := varied_case(seed))
    monkeypatch.setattr(master, "MANY_PRICED_ROWS", -1)
    monkeypatch.setattr(diving, "_MANY_FRACTIONS", -1)
    monkeypatch.setattr(diving, "_MANY_FLOW_LIMITS", -1)
    result, bound, cost, _ = searched_by_the_tree_alone(case, monkeypatch)
    above = (result.cost - result.demand_value) - (least.cost - least.demand_value)
    assert result.dual_value == pytest.approx(least.dual_value)
    if result.imbalances == least.imbalances == ():
        assert -1e-3 <= above <= (cost - bound) * case.period_h + 1e-3


@pytest.mark.parametrize("seed", [2, 3, 7])
def test_the_number_of_cores_changes_nothing(seed, monkeypatch):
    outcomes = []
    for threads in "12":
        monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
        result, *figures = searched_by_the_tree_alone(varied_case(seed), monkeypatch)
        outcomes.append((result.units, figures))
    assert outcomes[0] == outcomes[1]


def test_a_whole_dive_follows_a_tree_that_leaves_a_wide_gap(monkeypatch):
    """The mix has a tenth of the large unit on. Rounding that up would spill 40 MW."""
    monkeypatch.setattr(diving, "_FEW_NODES", 0)
    monkeypatch.setattr(search, "branch_and_price", lambda diver: diver.bound)
    monkeypatch.setattr(search, "is_small_day", lambda *_: False)
    monkeypatch.setattr(search, "_by_rounding", lambda *_: None)
    monkeypatch.setattr(incumbent.Incumbent, "finish_large_day", lambda self: None)
    units = [unit("large", 50, 100, 10, start=1000), unit("small", 0, 20, 40)]
    assert clear(day(units, [10])).cost == pytest.approx(10 * 40)


def test_a_node_that_costs_too_much_to_branch_on_replaces_its_leaves():
    root = Leaf({}, bound=0.0, cost=0.0)
    dear, cheap = Leaf({}, 1.0, 9.0, parent=root), Leaf({}, 1.0, 5.0, parent=root)
    dearer = Leaf({}, 1.0, 10.0, parent=dear)
    below_dear = [Leaf({}, 3.0, 11.0, parent=dearer), Leaf({}, 4.0, 12.0, parent=dearer)]
    below_dear.append(Leaf({}, 2.0, 9.5, parent=dear))
    below_cheap = [Leaf({}, 1.0, 6.0, parent=cheap), Leaf({}, 1.0, 20.0, parent=cheap)]
    assert collapsed([*below_dear, *below_cheap], least_cost=8.0) == [dear, *below_cheap]
    assert dear.bound == 2.0
