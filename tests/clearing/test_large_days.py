"""The search that large days get, run on days that are small enough to solve exactly too."""

from dataclasses import replace
from functools import cache
from random import Random

import pytest
from pytest import approx

from market_engine import Case, Line, Load, ScheduleSettings, clear
from market_engine.clearing.commitment import search
from tests.support.offers import day, unit


def lumpy_day(seed):
    random = Random(seed)
    units = []
    for k in range(10):
        mw, hours = random.uniform(40, 160), random.randint(1, 4)
        limits = {"start": random.uniform(200, 3000), "min_up_h": hours, "min_down_h": hours}
        units.append(unit(f"unit {k}", 0.6 * mw, mw, random.uniform(15, 40), no_load=3 * mw, **limits))
    return day([*units, unit("dear", 0, 1000, 90)], [random.uniform(200, 650) for _ in range(10)])


@cache
def least_cost(seed):
    return clear(lumpy_day(seed)).cost


def searched(case):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(search, "SMALL_DAY", 0)
        return clear(case)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_the_search_comes_within_its_default_gap_of_the_least_cost_and_claims_no_more(seed):
    result = searched(lumpy_day(seed))
    assert -1e-9 <= result.cost / least_cost(seed) - 1 <= min(0.0005, result.schedule_gap + 1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_a_stated_gap_is_proved_where_the_dual_value_cannot_prove_it(seed):
    result = searched(replace(lumpy_day(seed), schedule=ScheduleSettings(gap=1e-6)))
    assert (result.status, result.cost) == ("optimal", approx(least_cost(seed), rel=2e-6))
    assert result.cost > 1.0001 * result.dual_value


def test_no_surplus_is_left_where_rounding_would_leave_one():
    # Rounding starts the cheap unit, whose minimum is over the load. Only the dear one fits.
    result = searched(day([unit("cheap", 80, 100, 10), unit("dear", 0, 100, 50, start=100)], [50, 50]))
    assert (result.imbalances, result.cost) == ((), approx(100 * 50 + 100))


def test_a_unit_whose_minimum_overloads_its_line_stays_off():
    offers = [unit("far", 80, 100, 10, start=1, bus="far"), unit("near", 0, 200, 50, bus="near")]
    line = Line("line", "far", "near", 0.1, 60, penalty_per_mwh=5000)
    result = searched(Case(periods=2, offers=offers, loads=[Load(150, bus="near")], lines=[line]))
    assert (result.imbalances, result.cost) == ((), approx(2 * 150 * 50))
