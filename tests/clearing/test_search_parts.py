"""Each part of the search for a schedule, with the others switched off, against the exact model.

The seeds are of days on which the part matters. No part gains on every day.
"""

from dataclasses import replace
from functools import cache
from random import Random

import numpy as np
import pytest
from pytest import approx

from market_engine import Case, Line, Load, ScheduleSettings, clear
from market_engine.clearing.commitment import diving, neighbourhoods, search
from tests.support.offers import day, unit

Diver, Search = diving.Diver, neighbourhoods.NeighbourhoodSearch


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


def only_rounding(self, status, parameters, rounding):
    self._round(self._solved(self.root, float("inf")))


def greedy_step(self, node, fixings):
    return self._solved(self._child(node, fixings), self._cutoff), fixings


def nothing_free(self):
    return self.best.status


SWITCHES = {
    "diving": (Diver, "_dive", only_rounding),
    "strong branching": (Diver, "_strong_step", greedy_step),
    "dives in some periods": (Diver, "_some_periods", nothing_free),
    "dives in some units": (Diver, "_some_units", nothing_free),
    "neighbourhood search": (Search, "_improve", lambda *arguments: None),
    "reduced-cost fixing": (Search, "prove", lambda *arguments: None),
    "removing slack": (Search, "remove_slack", lambda self: None),
}


def searched(case, *parts):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(search, "_is_small", lambda problem, status: False)
        for part in SWITCHES.keys() - set(parts):
            patch.setattr(*SWITCHES[part])
        return clear(case)


@pytest.mark.parametrize(
    ("part", "seeds"),
    [
        ("diving", (4, 8)),
        ("strong branching", (4, 6, 8)),
        ("dives in some periods", (5, 6, 8)),
        ("dives in some units", (2, 4, 8)),
        ("neighbourhood search", (3, 5)),
        ("reduced-cost fixing", (3, 5)),
    ],
)
def test_a_part_closes_most_of_what_is_left_without_it(part, seeds):
    before = {"diving"} - {part}
    excess_with, excess_without = (
        sum(searched(lumpy_day(seed), *parts).cost / least_cost(seed) - 1 for seed in seeds)
        for parts in ({*before, part}, before)
    )
    assert -1e-9 <= excess_with < excess_without / 2
    assert excess_without > 0.002


def whole_day_only(self, size):
    self._improve(self._doubtful(size, np.ones(self._problem.day.periods, dtype=bool)), 2 * size)


@pytest.mark.parametrize(
    ("without", "seeds"),
    [
        ((Search, "_search_windows", whole_day_only), (2, 11, 12)),
        ((Diver, "mean_on_share", property(lambda self: np.full(self._on_shares.shape, 0.5))), (2, 11)),
    ],
    ids=["each half of the day", "where the dives disagreed"],
)
def test_a_small_neighbourhood_finds_more_for_how_it_is_chosen(without, seeds, monkeypatch):
    def excess():
        costs = (searched(lumpy_day(seed), "diving", "neighbourhood search").cost for seed in seeds)
        return sum(cost / least_cost(seed) - 1 for cost, seed in zip(costs, seeds, strict=True))

    monkeypatch.setattr(neighbourhoods, "_SIZES", (10,))
    excess_with = excess()
    monkeypatch.setattr(*without)
    assert -1e-9 <= excess_with < excess() / 2


def test_reduced_cost_fixing_proves_what_the_dual_value_cannot():
    case = replace(lumpy_day(3), schedule=ScheduleSettings(gap=1e-6))
    result = searched(case, "diving", "reduced-cost fixing")
    assert result.cost == approx(least_cost(3))
    assert (result.status, result.cost > 1.002 * result.dual_value) == ("optimal", True)


def test_a_surplus_that_rounding_leaves_is_removed():
    # Rounding starts the cheap unit, whose minimum is over the load. Only the dear one fits.
    case = day([unit("cheap", 80, 100, 10), unit("dear", 0, 100, 50, start=100)], [50, 50])
    assert searched(case).surplus_mw == approx((30, 30))
    result = searched(case, "removing slack")
    assert (result.imbalances, result.cost) == ((), approx(100 * 50 + 100))


def test_strong_branching_leaves_off_a_unit_whose_minimum_overloads_its_line():
    offers = [unit("far", 80, 100, 10, bus="far"), unit("near", 0, 200, 50, bus="near")]
    line = Line("line", "far", "near", 0.1, 60, penalty_per_mwh=5000)
    case = Case(periods=2, offers=offers, loads=[Load(150, bus="near")], lines=[line])
    assert [item.mw for item in searched(case, "diving").imbalances] == approx([20, 20])
    result = searched(case, "diving", "strong branching")
    assert (result.imbalances, result.cost) == ((), approx(2 * 150 * 50))
