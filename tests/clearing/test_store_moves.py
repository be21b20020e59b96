"""Stores' rates as variables of the master give the prices that columns alone give."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest

from market_engine import Case, Load, ProfiledUnit, Step, StorageUnit, ThermalUnit, clear
from market_engine.clearing.engine import Clearing
from market_engine.clearing.pricing import master
from tests.support.random_cases import random_case


def with_stores_and_wind(random, periods):
    case = random_case(random, units=3, periods=periods, buses=random.choice([1, 1, 3]), storage=True)

    def figure(*choices):
        varies = random.random() < 0.2
        return tuple(random.choices(choices, k=periods)) if varies else random.choice(choices)

    stores = [
        StorageUnit(
            f"store {k}",
            bus=random.choice(case.buses),
            max_charge_mw=figure(0, 5, 10, 25),
            max_discharge_mw=figure(5, 10, 25),
            max_level_mwh=figure(25, 40),
            initial_level_mwh=random.choice([0, 20]),
            charge_efficiency=random.choice([1, 0.9, 0.7]),
            discharge_cost_per_mwh=random.choice([0, 0, 2]),
            loss_per_period=random.choice([0, 0, 0, 0.01]),
        )
        for k in range(4)
    ]
    twin = replace(stores[0], name="twin", participant="twin")
    gusts_mw = tuple(random.choices([0, 60, 400], k=periods))
    wind = ProfiledUnit("offshore", gusts_mw, random.choice([0, -40]), bus=case.buses[0])
    return replace(case, offers=(*case.offers, *stores, twin, wind))


@pytest.mark.parametrize("seed", range(12))
def test_prices_and_their_ranges_are_those_of_columns_alone(seed, monkeypatch):
    case = with_stores_and_wind(Random(seed), periods=4 + seed)
    result = clear(case, prices_only=True, ranges=True)
    monkeypatch.setattr(master, "has_linear_rates", lambda group: False)
    expected = clear(case, prices_only=True, ranges=True)
    assert (result.price_gap, result.dual_value) == (0, pytest.approx(expected.dual_value, rel=1e-8))
    for bus, ranges in expected.ranges_by_bus().items():
        assert result.prices.energy[bus] == pytest.approx(expected.prices.energy[bus], abs=1e-5)
        assert np.array(result.ranges_by_bus()[bus]) == pytest.approx(np.array(ranges), abs=1e-4)


def test_a_store_that_shaves_a_peak_ties_its_prices_together():
    """It buys at 10 and delivers 80%. Its 90 MW replace the dear unit, which leaves it marginal."""
    store = StorageUnit(
        "store", max_charge_mw=200, max_discharge_mw=90, max_level_mwh=999, charge_efficiency=0.8
    )
    units = (ThermalUnit("cheap", (Step(300, 10),)), ThermalUnit("dear", (Step(300, 50),)))
    case = Case(6, (*units, store), (Load((200, 200, 200, 320, 350, 330)),))
    pricing = Clearing(case, None)._solver.exact_hull_prices
    assert pricing.published.prices[0] == pytest.approx([10, 10, 10, 12.5, 12.5, 12.5])
    assert pricing.face.dimension == 0
