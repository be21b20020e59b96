import random
from dataclasses import replace
from datetime import date

import pytest

from market_engine.market.kinds import ProfiledUnit, Step, ThermalUnit
from market_engine.operation.inputs.differences import (
    MOST_DIFFERENCES,
    first_differences,
    offer_differences,
    series_differences,
)
from tests.support.random_cases import random_case

COAL = ThermalUnit("coal", [Step(100, 20), Step(150, 30)], min_mw=40)


def changes(old, new):
    return [row[2:] for row in offer_differences(old, new, "")]


def test_only_what_differs_is_listed_under_its_label():
    assert changes(COAL, replace(COAL, steps=[Step(100, 20)], min_up_h=4)) == [
        ("Minimum up time, h", "", "4"),
        ("Up to, MW, step 2", "150", ""),
        ("Price per MWh, step 2", "30", ""),
    ]
    [(what, *values)] = changes(ProfiledUnit("wind", (1, 2, 3), 0), ProfiledUnit("wind", (1, 5, 3), 0))
    assert what.endswith("MW, period 2") and values == ["2", "5"]


@pytest.mark.parametrize("seed", range(5))
def test_offers_that_differ_never_read_the_same(seed):
    offers = [replace(offer, name="x", participant="x") for offer in random_case(random.Random(seed)).offers]

    for old in offers:
        for new in offers:
            assert bool(changes(old, new)) == (old != new)
            assert {(what, b, a) for what, a, b in changes(old, new)} == set(changes(new, old))


def test_many_days_are_summed_and_a_long_list_says_that_it_is_cut():
    days = [(date.fromordinal(740_000 + k), 0.25, {1: 8, 2: None}, {1: 4, 2: 8}) for k in range(300)]

    rows = first_differences(series_differences("Elm", days, "Demand"))

    assert rows[0][2:] == ("Demand, MWh", "2", "3") and rows[0].when.endswith("periods 1-2")
    assert len(rows) == MOST_DIFFERENCES + 1 and "only the first" in rows[-1].what
