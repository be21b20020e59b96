"""Joining days that differ in every way, and clearing the first of them."""

from dataclasses import replace
from random import Random

import pytest

from market_engine import Case, Load, Order, OrderRow, PricingSettings, StorageUnit, clear
from market_engine.clearing.engine import clear_under_rules
from market_engine.market.look_ahead import joined, part_of
from tests.support.offers import BACKSTOP, day, on_at, unit
from tests.support.random_cases import offering_reserves, random_case, with_random_grid, with_random_products


def looking_ahead(today, tomorrow):
    return replace(today, look_ahead=joined(today, tomorrow))


def two_random_days(random):
    buses = random.choice([1, 3])

    def random_day(periods):
        case = random_case(random, random.choice([3, 4]), periods, buses, storage=True, period_minutes=60)
        case = with_random_grid(random, case) if buses > 1 else case
        offers = [replace(o, strict_limits=False) if o.kind == "thermal" else o for o in case.offers]
        return replace(case, offers=tuple(offers))

    today, tomorrow = with_random_products(random, random_day(4)), random_day(3)
    offers = [
        o if o.kind == "demand" else offering_reserves(random, o, today.products) for o in tomorrow.offers
    ]
    terms = {"products": today.products, "requirements": today.requirements, "reserve_mw": 0}
    return today, replace(tomorrow, offers=tuple(offers), **terms)


@pytest.mark.parametrize("seed", range(6))
def test_the_day_is_the_start_of_the_longer_schedule_under_every_rule(seed):
    today, tomorrow = two_random_days(Random(seed))
    case = looking_ahead(today, tomorrow)
    assert joined(today, part_of(case.look_ahead, range(4, 7))) == case.look_ahead
    longer = clear(case.look_ahead)
    for result in clear_under_rules(case, ["chp", "ip", "dispatchable"]).values():
        assert not [warning for warning in result.warnings if "alone" in warning]
        for offer in today.offers:
            own = result.units[offer.name]
            assert own.output_mw == longer.units[offer.name].output_mw[:4]
            assert list(own.products_mw) == [each.product for each in getattr(offer, "reserves", ())]


def test_no_load_is_shed_today_for_tomorrows_sake():
    """Today's 10 MW from the store would be worth 20 MW tomorrow, when it has no losses."""
    store = StorageUnit(
        "S",
        max_charge_mw=0,
        max_discharge_mw=20,
        max_level_mwh=20,
        initial_level_mwh=20,
        min_final_level_mwh=0,
    )
    today = day([BACKSTOP, replace(store, discharge_efficiency=0.5)], [210])
    result = clear(looking_ahead(today, day([BACKSTOP, store], [220])))
    assert result.shortage_mw == (0,)
    assert result.warnings == ("the day was scheduled alone, which leaves it less shortage or surplus",)


def test_a_day_whose_look_ahead_has_no_schedule_clears_alone():
    store = StorageUnit("S", max_charge_mw=1, max_discharge_mw=1, max_level_mwh=20)
    tomorrow = day([BACKSTOP, replace(store, min_level_mwh=20, initial_level_mwh=20)], [10])
    result = clear(looking_ahead(day([BACKSTOP, store], [10]), tomorrow))
    assert result.cost == 500
    assert "the day was scheduled alone, since the look-ahead failed: S" in result.warnings[0]


def block(name, price, **terms):
    return Order(name, "sell", [OrderRow(1, 50, price)], type="block", participant="X", **terms)


def test_each_day_has_its_own_orders():
    """Tomorrow's blocks have today's names and group. They serve all of it, so A need not stay on."""
    base = unit("A", 50, 100, 20, start=10_000, initial=on_at(50))
    today = day([base, BACKSTOP, block("one", 5, exclusive_group="g")], [50])
    book = [block("one", 5, exclusive_group="g"), block("two", 5, parent="one")]
    assert clear(looking_ahead(today, day([base, BACKSTOP, *book], [100]))).cost == 250
    assert clear(looking_ahead(today, day([base, BACKSTOP], [100]))).cost == 1000


def test_the_european_rule_keeps_its_own_schedule():
    """One block of two is accepted, as a second would lose money."""
    orders = [Order("S", "sell", [OrderRow(1, 60, 10)]), block("one", 100), block("two", 100)]
    buyer = Order("B", "buy", [OrderRow(1, 140, 1000)])
    case = Case(1, [*orders, buyer], [Load(0)], pricing=PricingSettings(rule="european"))
    assert clear(looking_ahead(case, case)).demand_mw == (110,)


def test_a_later_offer_that_conflicts_with_the_days_terms_puts_only_its_own_unit_out():
    cell = StorageUnit("S", max_charge_mw=10, max_discharge_mw=10, max_level_mwh=10)
    today = day([BACKSTOP, replace(cell, simultaneous=True)], [50])

    case = looking_ahead(today, day([BACKSTOP, replace(cell, min_charge_mw=5)], [50]))

    assert case.look_ahead.available_mw == {"S": (float("inf"), 0)}
    assert clear(case).warnings == ()
