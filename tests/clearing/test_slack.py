"""What gives way before load is shed, and what is named as the cause when it is."""

import math
from dataclasses import replace
from random import Random

import pytest
from pytest import approx

from market_engine import (
    Case,
    InputError,
    Line,
    Load,
    Order,
    OrderRow,
    PricingSettings,
    ReserveOffer,
    ReserveProduct,
    ReserveRequirement,
    StorageUnit,
    clear,
)
from tests.support.offers import BACKSTOP, day, on_at, unit
from tests.support.random_cases import random_case


def store(**fields):
    return StorageUnit("S", **{"max_charge_mw": 20, "max_discharge_mw": 20, "max_level_mwh": 100} | fields)


@pytest.mark.parametrize(
    ("offers", "demand_mw", "last_mwh", "short_mwh"),
    [
        ([BACKSTOP, store(min_final_level_mwh=30)], [190, 195], 15, 0),
        ([BACKSTOP, store(initial_level_mwh=50)], [230, 230], 10, 20),
        ([BACKSTOP, store(initial_level_mwh=30, max_final_level_mwh=0)], [5, 5], 20, 0),
        # A mix could run half of the block, so only the schedule shows the need.
        ([unit("A", 0, 100, 10), unit("B", 200, 200, 20), store(min_final_level_mwh=20)], [95], 5, 0),
    ],
    ids=["filling", "short in any case", "emptying", "a block too large to run"],
)
def test_a_final_level_gives_way_before_the_balance(offers, demand_mw, last_mwh, short_mwh):
    result = clear(day(offers, demand_mw))
    assert result.units["S"].level_mwh[-1] == approx(last_mwh, abs=1e-4)
    assert (sum(result.shortage_mw), sum(result.surplus_mw)) == approx((short_mwh, 0), abs=1e-4)
    assert f"S ends at {last_mwh} MWh" in result.warnings[-1]


def test_a_final_level_holds_where_missing_it_serves_no_load():
    result = clear(day([BACKSTOP, store(initial_level_mwh=50)], [230, 100]))
    assert (result.shortage_mw, result.units["S"].level_mwh, result.warnings) == ((10, 0), (30, 50), ())


def test_a_final_level_holds_in_a_case_that_prices_its_own_shortage():
    case = day([BACKSTOP, store(min_final_level_mwh=20)], [200], penalties_are_costs=True)
    (shortage,) = clear(case).imbalances
    assert shortage.mw == 20
    assert "S's need to charge" in shortage.cause


@pytest.mark.parametrize("seed", range(8))
def test_no_final_level_adds_to_shortage_or_surplus(seed):
    case = random_case(Random(seed), units=2, periods=4, buses=1 + seed % 2, storage=True)
    *others, battery = (offer for offer in case.offers if not offer.name.startswith("backstop"))

    def unbalanced_mw(low_mwh, high_mwh):
        ending = replace(battery, min_final_level_mwh=low_mwh, max_final_level_mwh=high_mwh)
        result = clear(replace(case, offers=(*others, ending)))
        return sum(result.shortage_mw) + sum(result.surplus_mw)

    assert unbalanced_mw(20, 20) == approx(unbalanced_mw(0, battery.max_level_mwh), abs=1e-4)


@pytest.mark.parametrize("loss", [0.5, 0.9, 0.99, 0.999, 1])
def test_a_store_that_leaks_fast_ends_as_high_as_it_can(loss):
    result = clear(day([BACKSTOP, store(initial_level_mwh=50, loss_per_period=loss)], [100] * 24))
    assert result.units["S"].level_mwh[-1] == approx(20 / loss, abs=1e-4)


def test_a_reserve_shortfall_names_only_units_that_could_have_served_it():
    def slow(name, bus, product, mw=50):
        offers = (ReserveOffer(product, mw),)
        return unit(
            name, 90, 100, 90, bus=bus, min_down_h=5, initial=replace(on_at(0, 1), on=False), reserves=offers
        )

    offers = [
        unit("base", 0, 100, 10, bus="1"),
        slow("inside", "2", "spin"),
        slow("outside", "1", "spin"),
        slow("other product", "2", "regulation"),
        slow("fully taken", "2", "standby", mw=5),
        store(bus="2", min_final_level_mwh=10),
    ]
    case = Case(
        1,
        offers,
        [Load(50, bus="2")],
        lines=[Line("tie", "1", "2", 0.1, math.inf)],
        products=[
            ReserveProduct("spin"),
            ReserveProduct("regulation"),
            ReserveProduct("standby", offline=True),
        ],
        requirements=[ReserveRequirement("south", ("spin", "standby"), 30, buses=("2",))],
    )
    (shortfall,) = clear(case).imbalances
    assert (shortfall.mw, shortfall.cause) == (25, "inside's minimum down time")


def test_shed_load_names_the_priced_line_before_those_that_are_merely_full():
    """Five lines each carry all that their town asks, and the sixth cannot."""
    towns = dict.fromkeys("abcde", 10) | {"z": 30}
    case = Case(
        1,
        [unit("A", 0, 200, 10, bus="hub")],
        [Load(mw, bus=name) for name, mw in towns.items()],
        lines=[Line(name, "hub", name, 0.1, 10) for name in towns],
    )
    (shortage,) = clear(case).imbalances
    assert shortage.cause.startswith("the limit of line z, ")


def test_shed_load_names_a_unit_that_is_out():
    (shortage,) = clear(day([BACKSTOP, unit("A", 20, 100, 10)], [250], available_mw={"A": 0})).imbalances
    assert shortage.cause == "A's unavailability"


@pytest.mark.parametrize("min_ratio", [0, 0.1, 1])
def test_under_european_load_is_shed_rather_than_a_block_run_at_a_loss(min_ratio):
    """Serving the first hour's last 10 MW would take 10 MW in the second too, where the price is 50."""
    rows = [OrderRow(period, 20, 8000) for period in (1, 2)]
    block = Order("B", "sell", rows, type="block", min_ratio=min_ratio)
    result = clear(day([BACKSTOP, block], [210, 100], pricing=PricingSettings(rule="european")))
    assert (result.shortage_mw, result.units["B"].output_mw) == ((10, 0), (0, 0))


def test_a_block_too_small_for_its_ratio_to_be_known_is_refused():
    with pytest.raises(InputError, match=r"'B'.*must reach 0\.001 MW"):
        clear(day([BACKSTOP, Order("B", "sell", [OrderRow(1, 1e-6, 10)], type="block")], [100]))


def test_reserve_falls_short_on_an_idle_day_whose_cheapest_offer_is_next_to_nothing():
    """A millionth, taken as the day's typical price, would put the cap beyond a solver's range."""
    reserves = (ReserveOffer("down", 25, 4), ReserveOffer("spin", 18))
    full = store(max_level_mwh=2500, initial_level_mwh=2500, charge_efficiency=0.87, reserves=reserves)
    case = day(
        [unit("A", 33, 33, 1e-6, min_down_h=30), BACKSTOP, unit("dear", 0, 16, 3000), full],
        [0] * 6,
        products=[ReserveProduct("spin"), ReserveProduct("down", direction="down")],
        requirements=[ReserveRequirement("up", ("spin",), 15), ReserveRequirement("down", ("down",), 5)],
    )
    result = clear(case)
    assert result.price_gap <= 1e-6
    assert result.reserve_shortfall_mw == approx([5] * 6)
