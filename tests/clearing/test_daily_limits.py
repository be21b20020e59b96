"""Limits on a day's starts and energy, and start costs by period. P is 0-200 MW at 50."""

import math
from collections import Counter
from dataclasses import replace
from random import Random

import numpy as np
import pytest
from pytest import approx

from market_engine import PricingSettings, ProfiledUnit, StartCost, ThermalUnit, clear, read_case
from market_engine.checker import check
from market_engine.clearing.day import Day
from market_engine.clearing.deadline import Deadline
from market_engine.clearing.proof import prove
from market_engine.clearing.resources.plans import MW
from market_engine.clearing.resources.thermal import layout
from market_engine.market.errors import ImpossibleOffers, InputError
from market_engine.market.kinds.daily_limits import DailyLimits
from market_engine.market.look_ahead import joined, part_of
from tests.clearing.test_best_response import (
    PERIODS,
    assert_equals_its_model,
    best_profit,
    random_prices,
    reserve_terms,
    resource_of,
    with_wishes,
)
from tests.clearing.test_properties import cleared_as_enumerated
from tests.support.enumeration import Enumeration
from tests.support.offers import BACKSTOP, day, on_at, unit
from tests.support.random_cases import random_case, random_thermal, with_daily_limits, with_random_products

NO_LIMITS = {"max_starts": None, "min_energy_mwh": 0.0, "max_energy_mwh": None, "later_limits": ()}
both_oracles = pytest.mark.parametrize(
    "pricing", [PricingSettings(), PricingSettings(oracle="pulp")], ids=["compiled", "pulp"]
)


@both_oracles
def test_one_start_a_day(pricing):
    result = clear(day([unit("A", 50, 100, 10, max_starts=1), BACKSTOP], [100, 0, 80], pricing=pricing))
    assert (result.units["A"].output_mw, result.cost) == ((100, 0, 0), 5000)


@both_oracles
@pytest.mark.parametrize(("most_mwh", "periods_on", "cost"), [(120, 2, 5200), (80, 1, 6800)])
def test_an_energy_limit(pricing, most_mwh, periods_on, cost):
    case = day([unit("A", 50, 100, 10, max_energy_mwh=most_mwh), BACKSTOP], [100, 100], pricing=pricing)
    result = clear(case)
    assert (sum(result.units["A"].on), result.cost) == (periods_on, approx(cost))
    assert result.prices.energy["system"] == (50, 50)
    assert prove(case, result) == []


@both_oracles
def test_a_unit_starts_early_where_that_is_cheaper(pricing):
    """An hour at 50 MW loses 500, and saves 900 on the start."""
    offer = replace(unit("A", 50, 100, 60), start_costs=(StartCost([100, 1000]),))
    result = clear(day([offer, BACKSTOP], [100, 300], pricing=pricing))
    assert (result.units["A"].output_mw, result.cost) == ((50, 100), 100 + 150 * 60 + 250 * 50)


@pytest.mark.parametrize("rule", ["chp", "ip", "dispatchable"])
def test_water_goes_to_the_dearest_hours_and_evens_out_their_prices(rule):
    water = ProfiledUnit("W", 100, max_energy_mwh=60)
    offers = [water, unit("A", 0, 100, 10), BACKSTOP]
    result = clear(day(offers, [120, 130, 50], pricing=PricingSettings(rule=rule)))
    assert (result.cost, result.prices.energy["system"]) == (approx(2400), (10, 10, 10))
    assert sum(result.units["W"].output_mw) == approx(60)


@pytest.mark.parametrize(
    "offer", [unit("A", 0, 100, 80), ProfiledUnit("A", 100, 80)], ids=["thermal", "profiled"]
)
def test_a_loss_that_its_own_least_energy_forces_is_not_made_whole(offer):
    own = clear(day([replace(offer, min_energy_mwh=60), BACKSTOP], [100, 100])).units["A"]
    assert (own.profit, own.make_whole, own.lost_opportunity) == (approx(-60 * 30), 0, 0)


def test_a_further_loss_that_the_market_chooses_is_made_whole():
    """Alone, A would give 50 MWh at a loss of 1,500. The market needs it in both hours, and ip pays 50."""
    offers = [unit("A", 50, 100, 80, min_energy_mwh=50), BACKSTOP]
    own = clear(day(offers, [210, 210], pricing=PricingSettings(rule="ip"))).units["A"]
    assert (own.profit, own.make_whole) == (-3000, 1500)


@pytest.mark.parametrize(
    ("offer", "cause"),
    [
        (
            unit("A", 0, 100, 10, min_energy_mwh=90, max_energy_mwh=80),
            "min_energy_mwh 90 is above max_energy_mwh 80",
        ),
        (unit("A", 0, 100, 10, max_starts=1.5), "max_starts is 1.5, but must be a whole number"),
        (unit("A", 0, 100, 10, max_starts=-1), "max_starts is -1, but must not be negative"),
        (unit("A", 0, 100, 10, min_energy_mwh=201), "min_energy_mwh is 201, but max_mw allows only 200 MWh"),
        (
            ProfiledUnit("A", 100, min_mw=40, max_energy_mwh=79),
            "max_energy_mwh is 79, but min_mw forces 80 MWh",
        ),
        (
            unit("A", 40, 100, 10, must_run=True, max_energy_mwh=79),
            "max_energy_mwh is 79, but min_mw forces 80",
        ),
        (unit("A", 0, 100, 10, min_energy_mwh=9, max_starts=0), "it is off and max_starts is 0"),
        (unit("A", 0, 100, 10, must_run=True, max_starts=0), "no schedule keeps .* with max_starts 0"),
        (
            unit("A", 50, 60, 10, min_energy_mwh=70, max_energy_mwh=90),
            "min_energy_mwh 70 and max_energy_mwh 90",
        ),
        (unit("A", 0, 100, 10, start=(1, 2, 3)), "start tier 1: cost has 3 values for 2 periods"),
        (unit("A", 0, 100, 10, later_limits=[DailyLimits(2)]), "later_limits must be the DailyLimits of"),
    ],
)
def test_limits_that_contradict_each_other_are_refused_by_name(offer, cause):
    with pytest.raises((InputError, ImpossibleOffers), match=f"A.*{cause}"):
        clear(day([offer, BACKSTOP], [100, 100]))


@pytest.mark.parametrize(
    ("offer", "available_mw", "output_mw"),
    [
        (ProfiledUnit("A", 100, 80, min_energy_mwh=300), (100, 0, 20, 100), (100, 0, 20, 100)),
        (unit("A", 10, 100, 80, min_energy_mwh=300, min_down_h=2), (100, 0, 60, 100), (100, 0, 0, 100)),
        (unit("A", 10, 100, 80, min_energy_mwh=300, max_starts=1), (100, 0, 100, 100), (0, 0, 100, 100)),
        (unit("A", 10, 100, 80, must_run=True, max_starts=1), (100, 0, 100, 100), (10, 0, 10, 10)),
        (unit("A", 10, 100, 80, min_energy_mwh=400, ramp=40), math.inf, (50, 90, 100, 100)),
        (
            unit("A", 50, 100, 10, max_energy_mwh=60, min_up_h=3, initial=on_at(50, 1)),
            math.inf,
            (50, 50, 0, 0),
        ),
    ],
)
def test_limits_give_way_to_an_outage_and_to_the_opening_state(offer, available_mw, output_mw):
    result = clear(day([offer, BACKSTOP], [100] * 4, available_mw={"A": available_mw}))
    assert result.units["A"].output_mw == approx(output_mw)


@pytest.mark.parametrize(
    ("limit", "problem"),
    [
        ({"max_starts": 1}, "its starts come to 2, past its 1"),
        ({"max_energy_mwh": 179}, "it gives 180 MWh, past its 179"),
        ({"min_energy_mwh": 181}, "it gives 180 MWh, short of 181"),
    ],
)
def test_the_checker_finds_a_broken_limit(limit, problem):
    case = day([offer := unit("A", 50, 100, 10), BACKSTOP], [100, 0, 80])
    problems = check(replace(case, offers=(replace(offer, **limit), BACKSTOP)), clear(case))
    assert f"A: in periods 1 to 3 {problem}" in problems


def test_joined_days_keep_their_own_limits_and_start_costs():
    days = [
        day([unit("A", 50, 100, 10, start=start, **limits), BACKSTOP], [100, 100])
        for start, limits in ((7, {"max_energy_mwh": 120}), (9, {}), ((3, 4), {"max_energy_mwh": 150}))
    ]
    both = joined(days[0], joined(*days[1:]))
    output_mw = clear(both).units["A"].output_mw
    assert [sum(output_mw[t : t + 2]) for t in (0, 2, 4)] == approx([120, 200, 150])
    assert [part_of(both, range(t, t + 2)).offers for t in (0, 2, 4)] == [each.offers for each in days]


def test_a_part_of_a_day_has_its_share_of_the_limits_or_what_the_rest_leaves():
    case = day(
        [ProfiledUnit("A", 100, min_mw=(20, 20, 0, 0), min_energy_mwh=220, max_energy_mwh=310)], [0] * 4
    )
    for pro_rata, expected in ((True, (120, 160)), (False, (20, 310))):
        (offer,) = part_of(case, range(2), pro_rata).offers
        assert (offer.min_energy_mwh, offer.max_energy_mwh) == approx(expected)


def limited_resources(seed, count):
    """Random limited units, each with its terms and prices. Plainly impossible ones are left out."""
    random = Random(seed)
    for _ in range(count):
        offer, terms = random_thermal(random, "A", PERIODS), {"reserve_mw": 1}
        offer = with_wishes(random, offer) if random.random() < 0.3 else offer
        if random.random() < 0.3:
            offer, terms = reserve_terms(random, offer)
        terms["period_minutes"] = random.choice([60, 30])
        offer = with_daily_limits(random, offer, PERIODS, terms["period_minutes"] / 60)
        prices = random_prices(random)
        if not offer.why_infeasible(PERIODS, terms["period_minutes"] / 60):
            yield resource_of(offer, **terms), resource_of(replace(offer, **NO_LIMITS), **terms), prices


def test_the_kernel_equals_the_model_with_no_last_resort():
    outcomes = Counter()
    for resource, free, prices in limited_resources(1, 150):
        assert_equals_its_model(resource, prices)
        assert "_modelled" not in vars(resource)
        profit = best_profit(resource, prices)
        outcomes["none" if profit == -np.inf else profit < best_profit(free, prices) - 1e-6] += 1
    assert min(outcomes[key] for key in ("none", True, False)) >= 5, outcomes


def test_where_the_search_gives_up_the_model_answers(monkeypatch):
    expected = [best_profit(resource, prices) for resource, _, prices in limited_resources(2, 12)]
    monkeypatch.setattr(layout, "_PIVOTS_WORTH_A_MODEL", 1)
    resources = list(limited_resources(2, 12))
    assert [best_profit(resource, prices) for resource, _, prices in resources] == approx(expected)
    assert sum("_modelled" in vars(resource) for resource, *_ in resources) >= 4


def test_periods_that_tie_need_no_last_resort():
    """Any 10 of 96 periods will do, and 1,040 MWh are too few for an eleventh."""
    case = day([unit("A", 95, 100, 10, no_load=100, max_energy_mwh=1040)], [0] * 96)
    (resource,) = Day(case, Deadline(math.inf)).resources
    (plan,) = resource.best_response(np.full((1, 96), 50.0), np.arange(1), resource.status)
    assert (plan[MW].sum(), "_modelled" in vars(resource)) == (approx(1000), False)


def test_a_real_fleet_is_priced_with_no_last_resort(pglib_dir, monkeypatch):
    """Its units' masters are degenerate, and rounding error must not make the simplex method cycle."""
    case = read_case(pglib_dir / "rts_gmlc" / "2020-01-27.json")
    mixes = clear(case, prices_only=True).certificate.mix
    mwh = {name: sum(weight * sum(plan.output_mw) for weight, plan in mix) for name, mix in mixes.items()}
    offers = [
        replace(each, max_energy_mwh=0.85 * mwh[each.name], max_starts=1, strict_limits=False)
        if k % 2 and each.kind == "thermal" and not each.must_run and mwh[each.name] > 1
        else each
        for k, each in enumerate(case.offers)
    ]
    monkeypatch.delattr("market_engine.clearing.resources.modelled.ModelledResponses")
    assert clear(replace(case, offers=tuple(offers)), prices_only=True).price_gap <= 1e-9


def limited_case(seed):
    random = Random(seed)
    case = random_case(random, units=3, periods=4, buses=1 + seed % 2)
    case = with_random_products(random, case) if seed % 3 == 0 else case
    offers = [
        with_daily_limits(random, offer, case.periods, case.period_h)
        if isinstance(offer, ProfiledUnit | ThermalUnit) and not offer.name.startswith("backstop")
        else offer
        for offer in case.offers
    ]
    return replace(case, offers=tuple(offers)), case


@pytest.mark.parametrize("seed", range(24))
def test_dual_value_and_cost_equal_an_enumerations(seed):
    """A unit that is refused has no pattern in the enumeration either, and then goes without its limits."""
    case, free = limited_case(seed)
    for _ in range(2):
        try:
            clear(case)
            break
        except ImpossibleOffers as error:
            for offer in (offer for offer in case.offers if offer.name in error.causes):
                assert Enumeration(replace(case, offers=(offer,))).value() is None
            pairs = zip(case.offers, free.offers, strict=True)
            case = replace(case, offers=tuple(b if a.name in error.causes else a for a, b in pairs))
    cleared_as_enumerated(case)
