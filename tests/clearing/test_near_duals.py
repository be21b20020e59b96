from dataclasses import replace
from random import Random

import pytest
from pytest import approx

from market_engine import clear
from market_engine.clearing import near_duals
from market_engine.market.look_ahead import part_of
from tests.support.random_cases import random_case, with_random_grid, with_random_products


@pytest.mark.parametrize("seed", range(8))
def test_starting_at_the_look_ahead_s_duals_changes_no_price(seed, monkeypatch):
    random = Random(seed)
    longer = with_random_products(random, random_case(random, units=3, periods=6, buses=1 + seed % 4))
    longer = with_random_grid(random, longer) if seed % 4 == 2 else longer
    case = replace(part_of(longer, range(4)), look_ahead=longer)
    expected = clear(case)
    monkeypatch.setattr(near_duals, "UNIT_PERIODS_WORTH_ROUNDS", 0)
    found = clear(case)

    assert found.dual_value == approx(expected.dual_value, rel=1e-8, abs=1e-5)
    assert found.warnings == expected.warnings
    for bus, prices in expected.prices.energy.items():
        assert found.prices.energy[bus] == approx(prices, abs=1e-4)
