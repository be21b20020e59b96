"""Invariants of the real-time dispatch, on seeded markets with every kind of offer, reserve and grid."""

from contextlib import suppress
from dataclasses import replace
from random import Random

import pytest

from market_engine import (
    Budget,
    ClearingError,
    Converter,
    InputError,
    Load,
    PricingSettings,
    ScheduleSettings,
    clear,
)
from market_engine.clearing.real_time.dispatcher import Dispatcher
from market_engine.market.real_time import DispatchState
from market_engine.market.settings import RealTimeSettings
from market_engine.store.db.codec import codec_of
from tests.support.random_cases import random_case, with_random_grid, with_random_products
from tests.support.real_time import random_actuals, with_notice


def cleared_market(random):
    while True:
        rule = random.choice(["chp", "chp", "ip", "dispatchable"])
        buses, units = random.choice([1, 3, 4]), random.choice([3, 4, 4, 10])
        case = random_case(
            random,
            units,
            3,
            buses,
            random.random() < 0.5,
            pricing=PricingSettings(rule=rule),
            schedule=ScheduleSettings(gap=0.05),
        )
        if buses > 1 and random.random() < 0.6:
            case = with_random_grid(random, case)
        if random.random() < 0.5:
            case = with_random_products(random, case)
        if buses > 1 and random.random() < 0.4:
            ramp = random.choice([12, float("inf")])
            boiler = Converter("boiler", 30, {"heat": 0.9}, 1, bus="bus 0", ramp_up_mw_per_h=ramp)
            loads = (*case.loads, Load(10, "homes", "heat"))
            case = replace(case, offers=(*case.offers, boiler), loads=loads, carriers={"heat": "heat"})
        if random.random() < 0.3:
            case = replace(
                case, budgets=[Budget("carbon", random.choice([60, 150]), {"unit 0": 1, "unit 1": 0.5})]
            )
        with suppress(InputError, ClearingError):
            return (case := with_notice(random, case)), clear(case)


@pytest.mark.parametrize("seed", range(6))
def test_a_day_passes_its_checks_and_goes_on_alike_from_a_stored_state(seed):
    random = Random(seed)
    case, result = cleared_market(random)
    settings = RealTimeSettings(random.choice([15, 30]), random.choice([0, 30, 90]))
    following = (case, result) if random.random() < 0.5 else None
    actuals, dispatcher = (
        random_actuals(random, case, settings),
        Dispatcher(settings, case, result, following),
    )
    states, intervals = [dispatcher.opening_state()], []
    for each in actuals:
        interval, state = dispatcher.dispatch(states[-1], each)
        intervals.append(interval)
        states.append(state)

    # Another future, and a state that has been stored, change nothing up to here.
    restart, codec = random.randrange(1, len(actuals)), codec_of(DispatchState)
    fresh, state = Dispatcher(settings, case, result, following), codec.loads(codec.dumps(states[restart]))
    fresh.dispatch(states[-2], random_actuals(random, case, settings)[-1])
    for k in range(restart, min(restart + 3, len(actuals))):
        interval, state = fresh.dispatch(state, actuals[k])
        assert (interval, state) == (intervals[k], states[k + 1])

    assert dispatcher.dispatch(dispatcher.opening_state(states[-1]), actuals[0])[0].period == 1


@pytest.mark.parametrize("seed", range(3))
def test_rules_that_share_a_dispatch_get_the_prices_that_each_has_alone(seed):
    random = Random(seed)
    case, result = cleared_market(random)
    settings, rules = RealTimeSettings(30, 30), random.sample(["chp", "ip", "dispatchable"], 3)
    together = Dispatcher(settings, case, result)
    alone = [Dispatcher(settings, case, replace(result, rule=rule)) for rule in rules]
    state = together.opening_state()
    for actuals in random_actuals(random, case, settings):
        expected = [each.dispatch(state, actuals)[0] for each in alone]
        intervals, state = together.dispatch_under(rules, state, actuals)
        for interval, own in zip(intervals, expected, strict=True):
            assert interval.units == own.units
            assert interval.price_per_mwh == pytest.approx(own.price_per_mwh, abs=1e-4)
