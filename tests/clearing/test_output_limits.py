"""The limits that lines put on single units raise the search's first bound, but never past the least cost."""

from dataclasses import replace
from random import Random

import pytest
from pytest import approx

from market_engine import Case, Line, Load, Step, ThermalUnit, clear
from market_engine.clearing.commitment import search
from market_engine.clearing.commitment.diving import Diver
from market_engine.clearing.commitment.gap import GapTracker
from market_engine.clearing.commitment.schedule import commitment_problem
from tests.support.random_cases import random_case, random_storage, with_random_products


def first_bound(case, monkeypatch):
    """The result, the bound at the search's root, and the least cost with penalties by the exact model."""
    found, find_schedule = [], search.find_schedule

    def recorded(lagrangian, hull):
        tracker = GapTracker(5e-4, lagrangian.day.deadline, 1.0)
        bound = Diver(commitment_problem(lagrangian, hull), hull, tracker).bound
        searched = find_schedule(lagrangian, hull)
        found.append((bound * case.period_h, searched.schedule.objective * case.period_h))
        return searched

    with monkeypatch.context() as patched:
        patched.setattr(search, "find_schedule", recorded)
        return clear(case), *found[0]


def plant_behind_a_line(limit_mw, penalty_per_mwh=None, backstop_price=60):
    plant = ThermalUnit("plant", (Step(100, 10),), min_mw=40, no_load_cost_per_h=1000, bus="remote")
    backstop = ThermalUnit("backstop", (Step(200, backstop_price),), bus="city")
    line = Line("tie", "remote", "city", 0.1, limit_mw, penalty_per_mwh)
    loads = (Load((90, 90), "town", "city"),)
    return Case(2, (plant, backstop), loads, lines=(line,), price_floor=-10_000, penalties_are_costs=True)


def test_a_unit_that_a_line_holds_back_pays_its_whole_no_load_cost(monkeypatch):
    result, bound, _ = first_bound(plant_behind_a_line(70), monkeypatch)
    assert result.dual_value == approx(2 * (0.7 * 1000 + 70 * 10 + 20 * 60))
    assert bound == result.cost == approx(2 * (1000 + 70 * 10 + 20 * 60))


@pytest.mark.parametrize(
    ("case", "least_cost"),
    [
        (plant_behind_a_line(70, penalty_per_mwh=5), 2 * (1000 + 90 * 10 + 20 * 5)),
        (plant_behind_a_line(30), 2 * 90 * 60),
        (plant_behind_a_line(39.9, penalty_per_mwh=5000), 2 * (1000 + 40 * 10 + 0.1 * 5000 + 50 * 60)),
    ],
    ids=["an overload is cheap", "the line cannot take the minimum", "the minimum is worth an overload"],
)
def test_the_bound_allows_for_what_an_overload_makes_possible(case, least_cost, monkeypatch):
    result, bound, cost = first_bound(case, monkeypatch)
    assert cost == approx(least_cost)
    assert result.dual_value - 1e-6 <= bound <= least_cost + 1e-6


def with_spurs(random, case):
    """Most units move to three buses that each hang on one line, with now and then a load or a store."""
    spurs = [f"spur {k}" for k in range(3)]
    lines = [
        Line(f"to {bus}", bus, random.choice(case.buses), 0.1, random.choice([15, 30, 45]), penalty)
        for bus, penalty in zip(spurs, random.choices([None, 40, 2000], k=3), strict=True)
    ]
    moved = [replace(offer, bus=bus) for offer, bus in zip(case.offers[:4], [*spurs, spurs[0]], strict=True)]
    extra = [random_storage(random, "store", spurs[1])] if random.random() < 0.3 else []
    village = Load(tuple(random.choices([0, 5, 10], k=case.periods)), "village", random.choice(spurs))
    offers = (*moved, *case.offers[4:], *extra)
    return replace(case, offers=offers, loads=(*case.loads, village), lines=(*case.lines, *lines))


def spurred_case(seed):
    random = Random(seed)
    case = with_spurs(random, random_case(random, 6, 4, 2, penalties_are_costs=True))
    return with_random_products(random, case) if seed % 3 == 0 else case


def test_the_bound_lies_between_the_dual_value_and_the_least_cost(monkeypatch):
    raised = 0
    for seed in range(25):
        result, bound, cost = first_bound(spurred_case(seed), monkeypatch)
        assert bound <= cost + 1e-6 * abs(cost), seed
        raised += bound > result.dual_value + 1e-6 * abs(cost)
    assert raised >= 5
