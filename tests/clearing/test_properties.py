"""Invariants on seeded random cases. `clear` also runs the independent checker on each."""

from dataclasses import replace
from random import Random

import pytest
from pytest import approx

from market_engine import clear
from market_engine.clearing.engine import clear_under_rules
from tests.support.enumeration import Enumeration
from tests.support.random_cases import random_case


def small_case(seed):
    return random_case(Random(seed), units=3, periods=3, buses=1 + seed % 4, storage=seed % 3 == 0)


@pytest.mark.parametrize("seed", range(40))
def test_dual_value_and_cost_equal_those_of_every_pattern_enumerated(seed):
    case = small_case(seed)
    result = clear(case)
    assert result.status == "optimal"
    assert result.dual_value == approx(Enumeration(case).value(), rel=1e-7, abs=1e-5)
    least_cost = Enumeration(case, whole=True).value()
    assert bool(result.imbalances) == (least_cost is None)
    if least_cost is not None:
        assert result.cost - result.demand_value == approx(least_cost, rel=1e-7, abs=1e-5)


@pytest.mark.parametrize("seed", range(100, 125))
def test_no_rule_has_less_uplift_than_convex_hull_prices(seed):
    case = random_case(Random(seed), buses=1 + seed % 2, storage=seed % 3 == 0)
    rules = ["chp", "ip", "dispatchable"]
    if not (case.lines or case.reserve_mw or seed % 3 == 0):
        rules.append("convex")
    results = clear_under_rules(case, rules)
    chp = results["chp"]
    for result in results.values():
        assert result.cost == chp.cost
        assert result.dual_value <= chp.dual_value + 1e-4
        if not chp.imbalances:
            assert result.uplift >= chp.uplift - 1e-4
            assert result.cost - result.demand_value - result.dual_value == approx(result.uplift, abs=1e-4)


@pytest.mark.parametrize("seed", range(200, 210))
def test_the_order_of_the_input_never_matters(seed):
    case = random_case(Random(seed), buses=1 + seed % 3, storage=seed % 2 == 0)
    turned = replace(case, offers=case.offers[::-1], loads=case.loads[::-1], lines=case.lines[::-1])
    assert clear(turned) == clear(case)


@pytest.mark.parametrize("seed", range(300, 315))
def test_both_oracles_publish_the_same_prices(seed):
    case = random_case(Random(seed))
    on_pulp = replace(case, pricing=replace(case.pricing, oracle="pulp"))
    compiled, pulp = (clear(each, prices_only=True).prices for each in (case, on_pulp))
    assert pulp.energy["system"] == approx(compiled.energy["system"], abs=1e-4)
    assert pulp.reserve == approx(compiled.reserve, abs=1e-4)
