"""The compiled best responses against their reference, each unit's own PuLP model."""

import math
from collections import Counter
from dataclasses import replace
from random import Random

import numpy as np
import pytest
from pytest import approx

from market_engine import Case, StartCost, StorageUnit
from market_engine.clearing.day import Day
from market_engine.clearing.deadline import Deadline
from market_engine.clearing.resources.modelled import MemberModel
from market_engine.clearing.resources.plans import COST, IS_ON, MW, profits
from market_engine.market.kinds import UnitState
from market_engine.market.reserves import ReserveRequirement
from market_engine.market.resolved import resolved
from tests.support.offers import unit
from tests.support.random_cases import offering_reserves, random_products, random_thermal

PERIODS = 8
NO_HURRY = Deadline(math.inf)
LIFTED = {
    "min_up_h": 0,
    "min_down_h": 0,
    "ramp_up_mw_per_h": np.inf,
    "ramp_down_mw_per_h": np.inf,
    "start_limit_mw": np.inf,
    "stop_limit_mw": np.inf,
    "must_run": False,
    "must_stop": False,
    "min_mw": 0,
    "offers_reserve": True,
    "start_costs": (StartCost(0),),
}


def resource_of(offer, **terms):
    return Day(resolved(Case(PERIODS, [offer], **terms))[0], NO_HURRY).resources[0]


def best_profit(resource, prices):
    plans = resource.best_response(prices, np.arange(1), resource.status)
    return profits(plans, resource.commodities, prices)[0]


def assert_equals_its_model(resource, prices):
    """It earns as much, and the model allows its plan at the same cost."""
    (plan,) = resource.best_response(prices, np.arange(1), resource.status)
    model = MemberModel(resource, 0, resource.status[0], relaxed=False)
    expected = profits(model.solve(prices, NO_HURRY)[0][None], resource.commodities, prices)[0]
    assert best_profit(resource, prices) == approx(expected, abs=1e-5), resource.offers
    if expected > -np.inf:
        fields = {field: plan[field] for field in (*[IS_ON][: resource.is_committed], *range(MW, len(plan)))}
        assert model.least_cost_of(fields, 1e-7) == approx(plan[COST].sum(), abs=1e-3), resource.offers


def random_prices(random, rows=12):
    prices = [[random.uniform(-60, 130) for _ in range(PERIODS)]]
    prices += [[random.choice([0, random.uniform(0, 40)]) for _ in range(PERIODS)] for _ in range(rows)]
    # Round prices make ties.
    return np.round(prices, random.choice([-1, 9]))


def reserve_terms(random, offer):
    products = random_products(random)
    requirements = [ReserveRequirement(product.name, [product.name], 1) for product in products]
    return offering_reserves(random, offer, products), {"products": products, "requirements": requirements}


def with_wishes(random, offer):
    wishes = random.choices(["run", "stop", "free"], [1, 1, 6], k=PERIODS)
    return replace(
        offer,
        must_run=[w == "run" for w in wishes],
        must_stop=[w == "stop" for w in wishes],
        strict_limits=False,
    )


def test_a_thermal_unit_equals_its_model_where_every_kind_of_limit_binds():
    random, binding = Random(1), Counter()
    for _ in range(200):
        offer, prices = random_thermal(random, "A", PERIODS), random_prices(random)
        offer = with_wishes(random, offer) if random.random() < 0.3 else offer
        terms = {"period_minutes": random.choice([60, 30]), "reserve_mw": 1}
        assert_equals_its_model(resource := resource_of(offer, **terms), prices)
        for limit, lifted in LIFTED.items():
            freed = resource_of(replace(offer, **{limit: lifted}), **terms)
            binding[limit] += best_profit(freed, prices) > best_profit(resource, prices) + 1e-6
    assert min(binding.values()) >= 5, binding


def test_screening_keeps_the_start_of_a_slow_unit_that_only_just_pays():
    random = Random(4)
    for _ in range(60):
        prices = random_prices(random) * np.array([0.3, *[random.choice([1, 5])] * 12])[:, None]
        limits = {"ramp": random.uniform(2, 45), "start_limit_mw": random.choice([20, 30, 120])}
        limits |= {"min_up_h": random.randint(1, 4), "ramps_total_output": random.random() < 0.5}
        free = resource_of(unit("A", 20, 120, 15, **limits), reserve_mw=1)
        plan = free.best_response(prices, np.arange(1), free.status)[0]
        starts = np.count_nonzero(np.diff(plan[IS_ON], prepend=0) > 0)
        offer = unit("A", 20, 120, 15, start=0.99 * best_profit(free, prices) / max(starts, 1), **limits)
        assert_equals_its_model(resource_of(offer, reserve_mw=1), prices)


@pytest.mark.parametrize("ramp", [5, np.inf])
@pytest.mark.parametrize(("start", "profit"), [(399, 6 * 200 - 399), (401, 6 * 200 - 400)])
def test_a_unit_rests_through_a_lull_only_if_that_saves_more_than_its_restart(ramp, start, profit):
    offer = replace(unit("A", 20, 120, 15, start=start, ramp=ramp), initial=UnitState(True, 5, 20))
    offer = replace(offer, no_load_cost_per_h=-200)
    prices = np.array([[15, 15, 15, -5, -5, 15, 15, 15]], dtype=float)
    assert best_profit(resource_of(offer), prices) == approx(profit)


def test_a_unit_runs_an_hour_at_a_loss_to_stay_warm():
    offer = replace(
        unit("A", 10, 10, 20),
        start_costs=(StartCost(100), StartCost(900, after_h=4)),
        initial=UnitState(False, 1),
    )
    prices = np.array([[0, 0, 19, 0, 0, 0, 200, 0]], dtype=float)
    assert best_profit(resource_of(offer), prices) == approx(10 * (200 - 20) - 10 - 2 * 100)


def test_a_unit_whose_opening_output_is_unknown_does_as_well_as_from_the_best_one():
    random = Random(3)
    for _ in range(40):
        offer, prices = random_thermal(random, "A", PERIODS, varying=False), random_prices(random)
        offer = replace(offer, ramps_total_output=True)

        def opening(mw, known, offer=offer):
            return resource_of(replace(offer, initial=UnitState(True, 2, mw, known)))

        outputs_mw = range(offer.min_mw, offer.steps[-1].max_mw + 1, 5)
        best = max(best_profit(opening(mw, True), prices) for mw in outputs_mw)
        unknown = opening(outputs_mw[-1], False)
        assert best_profit(unknown, prices) == approx(best)
        assert_equals_its_model(unknown, prices)


def test_a_thermal_unit_equals_its_model_with_products_outages_and_either_kind_of_ramp():
    random = Random(2)
    for _ in range(200):
        offer, terms = random_thermal(random, "A", PERIODS), {"reserve_mw": 1}
        offer = replace(
            offer, ramps_total_output=random.random() < 0.5, final_on=random.choice([None, True, False])
        )
        if random.random() < 0.6:
            offer, terms = reserve_terms(random, offer)
        if random.random() < 0.4:
            terms["available_mw"] = {"A": random.choices([math.inf, 0, 15, 45], [4, 1, 1, 1], k=PERIODS)}
        assert_equals_its_model(resource_of(offer, **terms), random_prices(random))


@pytest.mark.parametrize("with_reserve", [False, True])
def test_storage_equals_its_model_under_negative_prices_and_minimum_rates(with_reserve):
    random = Random(3)

    def figure(*choices):
        return tuple(random.choices(choices, k=PERIODS)) if random.random() < 0.3 else random.choice(choices)

    for _ in range(80):
        offer = StorageUnit(
            "S",
            max_charge_mw=figure(10, 13.3, 20),
            max_discharge_mw=figure(10, 17.1, 20),
            min_charge_mw=figure(0, 0, 5, 10),
            min_discharge_mw=figure(0, 0, 5, 10),
            max_level_mwh=figure(40, 55),
            min_level_mwh=figure(0, 0, 5),
            charge_efficiency=figure(0.8, 0.93, 1),
            discharge_efficiency=figure(0.9, 1),
            charge_cost_per_mwh=figure(0, 1),
            discharge_cost_per_mwh=figure(0, 2, -5),
            loss_per_period=figure(0, 0, 0, 0, 0.01, 0.3, 1),
            initial_level_mwh=random.choice([5, 10, 20]),
            min_final_level_mwh=random.choice([None, 0]),
            max_final_level_mwh=random.choice([None, 30]),
        )
        offer, terms = reserve_terms(random, offer) if with_reserve else (offer, {})
        resource = resource_of(offer, period_minutes=random.choice([60, 30]), **terms)
        resource.status[0, random.randrange(2), random.randrange(PERIODS)] = random.choice([-1, -1, 0, 1])
        assert_equals_its_model(resource, random_prices(random))


def test_storage_with_too_many_pieces_brackets_its_best_profit():
    # Every plan is a string of -7, 0 and 10 MW, so they can all be listed.
    periods = 11
    rates = {"max_charge_mw": 7, "min_charge_mw": 7, "max_discharge_mw": 10, "min_discharge_mw": 10}
    ends = {"initial_level_mwh": 50, "min_final_level_mwh": 48.5, "max_final_level_mwh": 51.5}
    store = StorageUnit("S", **rates, **ends, max_level_mwh=100, loss_per_period=0.003)
    mw = np.array(np.meshgrid(*[[-7.0, 0.0, 10.0]] * periods)).reshape(periods, -1)
    level, allowed = 50.0, True
    for t in range(periods):
        level = 0.997 * level - mw[t]
        allowed &= (level >= 0) & (level <= 100)
    (resource,), gaps = Day(Case(periods, [store]), NO_HURRY).resources, []
    for prices in np.random.default_rng(0).uniform(-20, 90, (20, 1, periods)):
        best, found = (
            (prices @ mw)[0, allowed & (abs(level - 50) <= 1.5)].max(),
            best_profit(resource, prices),
        )
        (unproved,) = resource.unproved_profit(prices, np.arange(1), resource.status, np.array([found]))
        assert 0.9 * best <= found <= best + 1e-9 <= found + unproved + 1e-6 <= 1.2 * best
        gaps.append(unproved)
    assert max(gaps) > 0


def test_the_number_of_threads_changes_nothing(monkeypatch):
    random = Random(2)
    case = Case(24, [random_thermal(random, f"unit {k}", 24) for k in range(400)], reserve_mw=1)
    (fleet,), prices = Day(case, NO_HURRY).resources, np.random.default_rng(2).uniform(0, 90, (3, 24))
    answers = []
    for threads in ("1", "2"):
        monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
        answers.append(fleet.best_response(prices, np.arange(400), fleet.status))
    assert np.array_equal(*answers)
