"""Invariants on seeded random cases. `clear` also runs the independent checker on each."""

from dataclasses import replace
from itertools import permutations
from random import Random

import pytest
from pytest import approx

from market_engine import clear
from market_engine.clearing.engine import clear_under_rules
from tests.support.enumeration import Enumeration, penalties
from tests.support.random_cases import random_case, with_random_grid, with_random_products


def small_case(seed):
    return random_case(Random(seed), units=3, periods=3, buses=1 + seed % 4, storage=seed % 3 == 0)


def cleared_as_enumerated(case):
    result = clear(case)
    assert result.status == "optimal"
    assert result.dual_value == approx(Enumeration(case, endings=result.endings).value(), rel=1e-7, abs=1e-5)
    if result.endings:
        assert Enumeration(replace(case, reserve_mw=0, requirements=()), whole=True).value() is None
    least_cost = Enumeration(case, whole=True, endings=result.endings).value()
    priced = {requirement.name for requirement in case.requirements if requirement.shortage}
    if least_cost is None:
        assert result.imbalances
    else:
        assert all(item.kind == "overload" or item.place in priced for item in result.imbalances)
        cost = result.cost - result.demand_value + penalties(case, result)
        assert cost == approx(least_cost, rel=1e-7, abs=1e-5)
    return result


@pytest.mark.parametrize("seed", range(40))
def test_dual_value_and_cost_equal_those_of_every_pattern_enumerated(seed):
    cleared_as_enumerated(small_case(seed))


@pytest.mark.parametrize("seed", range(400, 420))
def test_with_reserve_products_too_and_one_that_counts_for_more_is_never_cheaper(seed):
    case = with_random_products(Random(seed), small_case(seed))
    prices = cleared_as_enumerated(case).prices.products
    counted_by = {
        (product.name, bus): {
            r.name for r in case.requirements if product.name in r.products and bus in (r.buses or case.buses)
        }
        for product in case.products
        for bus in case.buses
    }
    for (one, here), (other, there) in permutations(counted_by, 2):
        if counted_by[one, here] >= counted_by[other, there]:
            assert all(a >= b - 1e-6 for a, b in zip(prices[one][here], prices[other][there], strict=True))


@pytest.mark.parametrize("seed", range(500, 520))
def test_with_a_secure_grid_too(seed):
    random = Random(seed)
    case = with_random_grid(random, random_case(random, 3, 3, buses=2 + seed % 3, storage=seed % 4 == 0))
    cleared_as_enumerated(with_random_products(random, case) if seed % 5 == 0 else case)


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
