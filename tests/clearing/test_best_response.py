"""The compiled best response against its reference, the one-unit PuLP model."""

from collections import Counter
from dataclasses import replace
from random import Random

import numpy as np
from pytest import approx

from market_engine import Case, StartCost
from market_engine.clearing.model.day import Day
from market_engine.clearing.model.plans import profits
from market_engine.clearing.model.thermal_model import thermal_model
from market_engine.clearing.responders.fleet import Fleet
from market_engine.clearing.responders.modelled import Modelled
from tests.support.random_cases import random_thermal

PERIODS = 10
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


def best_profit(offer, prices, period_minutes, compiled=True):
    (unit,) = Day(Case(PERIODS, [offer], reserve_mw=1, period_minutes=period_minutes)).thermals
    one = np.ones(1)
    group = Fleet([unit], one, 1, PERIODS) if compiled else Modelled([thermal_model(unit)], [0], one, 1)
    return profits(group.answer(prices), group.nodes, prices)[0]


def test_it_equals_the_reference_where_every_kind_of_limit_binds():
    random, binding = Random(1), Counter()
    for _ in range(300):
        offer, period_minutes = random_thermal(random, "A", PERIODS), random.choice([60, 30])
        if not offer.must_run and random.random() < 0.2:
            wishes = random.choices(["run", "stop", "free"], [1, 1, 6], k=PERIODS)
            offer = replace(
                offer, must_run=[w == "run" for w in wishes], must_stop=[w == "stop" for w in wishes]
            )
        energy = [random.uniform(-40, 130) for _ in range(PERIODS)]
        prices = np.array([energy, [random.choice([0, random.uniform(0, 40)]) for _ in range(PERIODS)]])
        profit = best_profit(offer, prices, period_minutes)
        assert profit == approx(best_profit(offer, prices, period_minutes, compiled=False), abs=1e-5), offer
        for limit, lifted in LIFTED.items():
            binding[limit] += (
                best_profit(replace(offer, **{limit: lifted}), prices, period_minutes) > profit + 1e-6
            )
    assert min(binding.values()) >= 10, binding


def test_the_number_of_threads_changes_nothing(monkeypatch):
    random = Random(2)
    day = Day(Case(24, [random_thermal(random, f"unit {k}", 24) for k in range(400)], reserve_mw=1))
    prices = np.random.default_rng(2).uniform(0, 90, (2, 24))
    answers = []
    for threads in ("1", "2"):
        monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
        answers.append(Fleet(day.thermals, np.ones(400), 1, 24).answer(prices))
    assert np.array_equal(*answers)
