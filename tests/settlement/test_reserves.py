"""What holds of reserve products on any market."""

import math
from dataclasses import replace
from itertools import permutations
from random import Random

import pytest

from market_engine import PricingSettings, clear
from market_engine.market.reserve_results import price_zones, product_totals, requirement_results
from market_engine.market.runs import in_a_market
from market_engine.reporting.explain.overview import explain_day
from market_engine.reporting.explain.period import explain_period
from market_engine.settlement.ledger import day_ahead_posting
from market_engine.settlement.money import apportioned
from market_engine.store.day.versions import load_case, load_day, load_result
from tests.support.explained import cleared_day
from tests.support.random_cases import random_case, with_random_products
from tests.support.stored import DAY, store_case
from tests.support.terminal import Terminal


@pytest.fixture(scope="module")
def days():
    cases = []
    for seed in range(12):
        random, rule = Random(seed), ("chp", "ip", "dispatchable")[seed % 3]
        case = random_case(random, buses=1 + 2 * (seed % 2), storage=seed % 4 < 2)
        cases.append(replace(with_random_products(random, case), pricing=PricingSettings(rule=rule)))
    return [(case, clear(case)) for case in cases]


def test_a_product_that_counts_toward_more_requirements_is_never_cheaper(days):
    dearer = 0
    for case, result in days:
        served = {
            (product, bus): {
                each.name
                for each in case.requirements
                if product in each.products and (each.buses is None or bus in each.buses)
            }
            for product, by_bus in result.prices.products.items()
            for bus in by_bus
        }
        for more, fewer in permutations(served, 2):
            if served[more] >= served[fewer]:
                prices = [result.prices.products[product][bus] for product, bus in (more, fewer)]
                assert all(high >= low - 1e-9 for high, low in zip(*prices, strict=True))
                dearer += prices[0] != prices[1]
    assert dearer > 10


def test_buyers_pay_for_requirements_just_what_units_are_paid_for_products(days):
    for case, result in days:
        paid = math.fsum(
            totals.paid for totals in product_totals(price_zones(result), case.period_h).values()
        )
        costs = [each.cost(case.period_h) for each in requirement_results(case, result)]
        assert math.fsum(costs) == pytest.approx(paid, abs=1e-4)
        entries = [e for e in day_ahead_posting(case, result, "make_whole").entries if e.kind == "reserve"]
        assert sum(e.amount_cents for e in entries if e.unit) == pytest.approx(100 * paid, abs=len(entries))
        assert abs(sum(e.amount_cents for e in entries)) <= len(case.loads)


def test_every_price_is_given_a_reason(days):
    reasons = []
    for case, result in days:
        day = cleared_day(case, result)
        assert "What set the reserve prices" in [section.title for section in explain_day(day)]
        for t in range(case.periods):
            found = [each for each in explain_period(day, t).facts["set_by"] if each["product"] != "energy"]
            assert {each["product"] for each in found} == {product.name for product in case.products}
            reasons += [each["how"] for each in found if each["how"] != "no requirement binds"]
    assert reasons.count("no single offer") < 0.1 * len(reasons)


def test_days_load_back_whole(days, exchange, db_address):
    for number, (case, _) in enumerate(days[:4]):
        result = clear(replace(case, offers=tuple(in_a_market(offer, None) for offer in case.offers)))
        market = store_case(exchange, case, result, name=f"market {number}")
        with exchange.database.reading() as connection:
            stored = load_day(connection, market, DAY)
            assert load_result(connection, stored) == result
            assert load_case(connection, stored).products == case.products
        Terminal(db_address).run("verify", "--market", market.name)


def test_cents_are_apportioned_whole():
    assert apportioned(100, [1, 1, 1]) == [33, 34, 33]
    assert apportioned(7, [0, 2.5, 0]) == [0, 7, 0]
