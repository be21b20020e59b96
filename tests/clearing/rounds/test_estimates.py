"""Estimates of private units, and the schedules that are guessed from them."""

from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from pytest import approx

from market_engine import (
    Case,
    Load,
    Prices,
    ReserveOffer,
    ReserveProduct,
    ReserveRequirement,
    StartCost,
    Step,
    ThermalUnit,
    UnitState,
    clear,
)
from market_engine.clearing.day import Day
from market_engine.clearing.deadline import Deadline
from market_engine.clearing.rounds.asking import PriceSet, Rounds
from market_engine.clearing.rounds.estimates import estimated_unit
from market_engine.clearing.rounds.guessing import possible_holds, probes
from market_engine.clearing.rounds.local import LocalAnswers, with_private_units
from tests.support.offers import unit

PERIODS = 12
COAL = ThermalUnit(
    "coal",
    (Step(60, 20), Step(85, 26), Step(100, 41)),
    min_mw=40,
    no_load_cost_per_h=300,
    start_costs=(StartCost(200), StartCost(500, 4)),
    min_up_h=3,
    min_down_h=2,
    ramp_up_mw_per_h=25,
    ramp_down_mw_per_h=35,
    start_limit_mw=50,
    stop_limit_mw=60,
)


@pytest.mark.parametrize(
    "true",
    [
        COAL,
        replace(COAL, initial=UnitState(True, 1, 90), stop_cost=70),
        replace(COAL, initial=UnitState(False, 1)),
        ThermalUnit("coal", (Step(100, (20,) * 6 + (35,) * 6),), min_mw=40, no_load_cost_per_h=300),
    ],
)
def test_an_estimate_makes_the_true_profit_at_prices_that_were_never_asked(true):
    case, ask = with_private_units(Case(PERIODS, [true]))
    rounds, random = Rounds(case, ask), np.random.default_rng(0)
    rounds.join(Day(case, Deadline(60)))
    (units,) = rounds.resources
    rounds.post([PriceSet(np.full((1, PERIODS), price), {}) for price in (0.0, 1000.0)])
    rounds.post(
        [
            PriceSet(30 * probe.energy[None], {units: possible_holds(units, probe.hold[None])[0]})
            for probe in islice(probes(PERIODS, random), 64)
        ]
    )

    asked = [Prices({"system": tuple(own)}, (0.0,) * PERIODS) for own in random.uniform(0, 60, (30, PERIODS))]
    estimated, expected = (
        [answer.profit for answer in LocalAnswers(Case(PERIODS, [offer]))(1, {"coal": asked})["coal"]]
        for offer in (estimated_unit(units, 0), true)
    )
    assert estimated == approx(expected, abs=0.1)


def test_a_limit_that_no_estimate_has_is_kept_all_the_same():
    """The cheap unit may start only once, and cannot run through the trough, so it serves the higher peak."""
    offers = [replace(unit("cheap", 50, 100, 10), max_starts=1), unit("dear", 0, 100, 50)]
    case, ask = with_private_units(Case(3, offers, [Load([80, 20, 90])]))
    result = clear(case, ask=ask)
    assert result.units["cheap"].output_mw == approx((0, 0, 90))
    assert result.cost == approx(90 * 10 + 100 * 50)


def test_a_unit_shows_its_minimum_though_a_short_outage_forces_a_longer_rest():
    coal = replace(unit("coal", 40, 100, 10), min_down_h=4, min_up_h=4, initial=UnitState(True, 9, 60))
    available_mw = {"coal": (100, 100, 0, *[100] * 21)}
    offers = [coal, unit("dear", 0, 100, 50)]
    case, ask = with_private_units(Case(24, offers, [Load([60] * 24)], available_mw=available_mw))
    rounds = Rounds(case, ask)
    rounds.join(Day(case, Deadline(60)))
    (units,) = rounds.resources
    rising = np.linspace(100.0, 1000.0, 24)  # it rests early at rising prices, and late at falling ones
    rounds.post([PriceSet(prices[None], {}) for prices in (0 * rising, rising, rising[::-1])])
    first = next(probes(24, np.random.default_rng(0)))
    rounds.post([PriceSet(30 * first.energy[None], {units: possible_holds(units, first.hold[None])[0]})])
    assert estimated_unit(units, 0).min_mw == 40


@pytest.mark.parametrize("direction", ["up", "down"])
def test_an_estimate_ramps_fast_enough_for_the_reserve_that_was_answered(direction):
    """30 MW in ten minutes is 180 MW an hour, though its output can never change by more than 60."""
    coal = replace(unit("coal", 40, 100, 10), reserves=(ReserveOffer("fast", 30),))
    products = [ReserveProduct("fast", direction=direction, response_minutes=10)]
    needs = [ReserveRequirement("all", ["fast"], 30)]
    case, ask = with_private_units(Case(2, [coal], products=products, requirements=needs))
    rounds = Rounds(case, ask)
    rounds.join(day := Day(case, Deadline(60)))
    prices = np.full(day.commodities.shape, 50.0)
    prices[day.commodities.energy] = 9, 11
    rounds.post([PriceSet(prices, {})])
    assert getattr(estimated_unit(rounds.resources[0], 0), f"ramp_{direction}_mw_per_h") == 180
