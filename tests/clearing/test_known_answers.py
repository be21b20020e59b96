"""Small cases whose answers were worked by arithmetic or by an independent solver."""

from dataclasses import replace

import pytest
from pytest import approx

from market_engine import DemandBid, InputError, PricingSettings, ProfiledUnit, Step, ThermalUnit, clear
from market_engine.market.carry_over import closing_states
from market_engine.settlement.ledger import ledger_entries
from tests.support.offers import BACKSTOP, day, on_at, unit

START_SETS_PRICE = [unit("A", 0, 100, 20), unit("B", 50, 100, 40, start=1000)]
SCARF = [
    *(unit(f"smokestack {k}", 0, 16, 3, no_load=53) for k in range(6)),
    *(unit(f"high tech {k}", 0, 7, 2, no_load=30) for k in range(5)),
    *(unit(f"med tech {k}", 2, 6, 7) for k in range(5)),
]


@pytest.fixture(params=["compiled", "pulp"])
def cleared(request):
    def run(offers, demand_mw, **settings):
        result = clear(day(offers, demand_mw, pricing=PricingSettings(oracle=request.param), **settings))
        assert result.status == "optimal"
        return result

    return run


def prices(result):
    return list(result.prices.energy["system"])


def output(result, name):
    return list(result.units[name].output_mw)


def paid_cents(case, policy, participant, kinds=None):
    entries = ledger_entries(case, clear(case), policy)
    return sum(
        e.amount_cents for e in entries if e.participant == participant and (not kinds or e.kind in kinds)
    )


def test_a_start_sets_the_price(cleared):
    result = cleared(START_SETS_PRICE, [130])
    assert (output(result, "A"), output(result, "B"), prices(result)) == ([80], [50], [50])
    assert (result.cost, result.dual_value) == (4600, 3500)
    assert [result.units[name].lost_opportunity for name in "AB"] == [600, 500]
    assert result.price_ranges.system == ((50, 50),)


def test_load_pays_by_the_uplift_policy():
    case = day(START_SETS_PRICE, [130])
    assert paid_cents(case, "lost_opportunity", "load") == -760_000
    assert paid_cents(case, "make_whole", "load") == -700_000


def test_one_start_is_spread_evenly_over_two_hours(cleared):
    result = cleared(START_SETS_PRICE, [130, 130])
    assert (result.dual_value, prices(result)) == (6700, [45, 45])
    assert result.price_ranges.system == ((40, 50), (40, 50))


def test_an_idle_unit_sets_the_price(cleared):
    result = cleared([unit("A", 10, 50, 50, start=100), unit("B", 50, 50, 10, start=100)], [35])
    assert (result.cost, prices(result), result.uplift) == (1850, [12], 1430)


def test_a_ramp_sets_the_price(cleared):
    slow = unit("B", 0, 100, 56, no_load=600, ramp=60, start_limit_mw=60)
    result = cleared([unit("A", 0, 100, 60), slow], [70, 100, 170])
    assert (result.cost, prices(result), result.uplift) == (20960, [60, 60, 65.6], approx(168))


def test_scarf(cleared):
    result = cleared(SCARF, [61])
    assert (result.cost, prices(result), result.uplift) == (388, [6.3125], approx(3.875))


def test_reserve(cleared):
    offers = [unit("A", 0, 100, 20), unit("B", 0, 100, 40), unit("C", 20, 50, 60, start=500)]
    result = cleared(offers, [150], reserve_mw=70)
    assert [output(result, name) for name in "ABC"] == [[100], [30], [20]]
    assert (result.cost, prices(result), result.prices.reserve) == (4900, [58], (18,))
    assert result.uplift == approx(540)
    assert sum(u.reserve_mw[0] for u in result.units.values()) == approx(70)


def test_state_crosses_midnight():
    first = day([unit("A", 40, 100, 10, min_down_h=3, initial=on_at(80)), BACKSTOP], [80, 80, 20])
    evening = clear(first)
    states = closing_states(first, evening)
    morning = clear(day([offer.opening_from(states.get(offer.name)) for offer in first.offers], [80, 80, 80]))
    assert (output(evening, "A"), output(morning, "A")) == ([80, 80, 0], [0, 0, 80])


def test_part_of_an_hour_rounds_up(cleared):
    offers = [unit("A", 50, 100, 80, min_up_h=2.4, initial=on_at(50, hours=1)), BACKSTOP]
    result = cleared(offers, [60, 60, 60])
    assert (output(result, "A"), result.cost) == ([50, 50, 0], 12000)
    assert paid_cents(day(offers, [60, 60, 60]), "lost_opportunity", "A", ["uplift"]) == 300_000


def test_start_limit(cleared):
    result = cleared([unit("A", 20, 100, 10, ramp=30, start_limit_mw=40), BACKSTOP], [100] * 3)
    assert (output(result, "A"), result.cost, prices(result)) == ([40, 70, 100], 6600, [50, 50, 10])


def test_stop_limit(cleared):
    result = cleared(
        [unit("A", 20, 100, 80, ramp=30, stop_limit_mw=40, initial=on_at(100)), BACKSTOP], [100] * 4
    )
    assert (output(result, "A"), result.cost) == ([70, 40, 0, 0], 23300)


def test_must_run(cleared):
    result = cleared([unit("M", 30, 100, 80, no_load=100, start=500, must_run=True), BACKSTOP], [60, 60])
    assert (output(result, "M"), result.cost, prices(result)) == ([30, 30], 8500, [50, 50])
    assert (result.uplift, result.make_whole) == (0, 0)


def test_quarter_hours(cleared):
    slow = unit("A", 10, 100, 20, no_load=40, start=100, ramp=80, start_limit_mw=20)
    result = cleared([slow, BACKSTOP], [70] * 4, period_minutes=15)
    assert (output(result, "A"), result.cost, prices(result)) == ([20, 40, 60, 70], 2215, [50, 50, 50, 20])


def test_negative_price_with_load_and_with_bids(cleared):
    offers = [ProfiledUnit("W", 80, -15), unit("A", 0, 100, 20)]
    with_load = cleared(offers, [50, 120])
    with_bids = cleared([*offers, DemandBid("D", (Step((50, 120), 100),))], [0, 0])
    for result in (with_load, with_bids):
        assert (prices(result), result.cost, result.demand_mw) == ([-15, 20], -1150, (50, 120))
    assert with_bids.demand_value == 17000


@pytest.mark.parametrize("order", [1, -1])
def test_a_tie_is_shared_pro_rata(cleared, order):
    result = cleared([unit("A", 0, 100, 30), unit("B", 0, 50, 30)][::order], [90])
    assert (output(result, "A"), output(result, "B")) == ([60], [30])


def test_shortage_and_surplus(cleared):
    result = cleared([unit("M", 50, 100, 20, must_run=True)], [130, 30], price_cap=3000, price_floor=-500)
    assert (result.shortage_mw, result.surplus_mw) == ((30, 0), (0, 20))
    assert (prices(result), result.cost) == ([3000, -500], 3000)
    assert "capacity" in result.imbalances[0].cause
    assert "M's minimum output" in result.imbalances[1].cause


def test_short_by_a_ramp(cleared):
    result = cleared([unit("A", 0, 200, 20, ramp=30, initial=on_at(30))], [60, 120])
    assert (result.shortage_mw, prices(result)) == ((0, 30), [20, 10_000])
    assert result.imbalances[0].cause == "A's ramp"


def test_falling_steps_are_refused_by_name():
    with pytest.raises(InputError, match="A"):
        clear(day([ThermalUnit("A", (Step(50, 40), Step(100, 10)))], [10]))


def test_a_unit_that_can_never_start_is_refused_with_both_numbers():
    with pytest.raises(InputError, match=r"A.*50.*30"):
        clear(day([unit("A", 50, 100, 10, start_limit_mw=30)], [60]))


GRIBIK = [
    ThermalUnit("A", (Step(100, 65), Step(200, 110))),
    ThermalUnit("B", (Step(100, 40), Step(200, 90)), no_load_cost_per_h=6000),
    ThermalUnit("C", (Step(100, 25), Step(200, 35)), no_load_cost_per_h=8000),
]


@pytest.mark.parametrize(
    ("offers", "demand_mw", "rule", "cost", "price", "uplift"),
    [
        (START_SETS_PRICE, 130, "chp", 4600, 50, 1100),
        (START_SETS_PRICE, 130, "ip", 4600, 20, 2000),
        (START_SETS_PRICE, 130, "dispatchable", 4600, 50, 1100),
        (GRIBIK, 480, "chp", 37700, 95, 100),
        (GRIBIK, 480, "ip", 37700, 90, 1000),
        (GRIBIK, 480, "dispatchable", 37700, 110, 400),
    ],
)
def test_rules(offers, demand_mw, rule, cost, price, uplift):
    result = clear(replace(day(offers, [demand_mw]), pricing=PricingSettings(rule=rule)))
    assert (result.cost, prices(result), result.uplift) == (cost, [price], approx(uplift))
