"""Tiny and huge units in one day pass the check.

`MARKET_ENGINE_TEST_SEEDS` says how many days to try.
"""

import os
from random import Random

import pytest

from market_engine import (
    Case,
    DemandBid,
    Line,
    Load,
    Order,
    OrderRow,
    ProfiledUnit,
    StartCost,
    Step,
    StorageUnit,
    ThermalUnit,
    clear,
)
from market_engine.checker import check
from market_engine.intake.cases import load_case
from market_engine.market.limits import LEAST_BLOCK_MW

PERIODS = 4


def offers_of_each_kind(random, name, exponents, buses):
    def size_mw():
        return 10 ** random.uniform(*exponents)

    def price():
        return random.uniform(5, 120)

    def bus():
        return random.choice(buses)

    unit_mw, wind_mw, store_mw = size_mw(), size_mw(), size_mw()
    yield ThermalUnit(
        f"{name} thermal",
        [Step(unit_mw, price())],
        bus=bus(),
        min_mw=unit_mw * random.choice([0, 0.4]),
        start_costs=[StartCost(unit_mw * price())],
        ramp_up_mw_per_h=unit_mw * random.choice([0.3, 1]),
        min_up_h=random.choice([0, 2]),
    )
    yield ProfiledUnit(
        f"{name} wind", [wind_mw * random.random() for _ in range(PERIODS)], price(), bus=bus()
    )
    yield DemandBid(f"{name} bid", [Step(size_mw(), price())], bus=bus())
    yield StorageUnit(
        f"{name} store",
        bus=bus(),
        max_charge_mw=store_mw,
        max_discharge_mw=store_mw,
        max_level_mwh=2 * store_mw,
        initial_level_mwh=store_mw * random.choice([0, 1]),
        charge_efficiency=0.9,
        discharge_cost_per_mwh=0.01,
    )
    kind = random.choice(["step", "complex", "block"])
    least_mw = LEAST_BLOCK_MW if kind == "block" else 0
    rows = [OrderRow(t + 1, max(size_mw(), least_mw), price()) for t in range(PERIODS)]
    side = "sell" if kind == "complex" else random.choice(["buy", "sell"])
    yield Order(f"{name} order", side, rows, type=kind, bus=bus())


def day_of_all_sizes(seed):
    random = Random(seed)
    buses = random.choice([["system"], ["a", "b", "c"]])
    sizes = {"tiny": (-10, -5), "small": (-5, 0), "large": (0, 6)}
    offers = [
        offer
        for name in random.sample(sorted(sizes), random.randint(1, 3))
        for offer in offers_of_each_kind(random, name, sizes[name], buses)
    ]
    peak_mw = 10 ** random.uniform(0, 5)
    demand_mw = [peak_mw * random.uniform(0.3, 1) for _ in range(PERIODS)]
    # As after an expansion, the peak may take all but a trace of the capacity.
    spare_mw = random.choice([peak_mw, 10 ** random.uniform(-9, -5)])
    offers.append(ProfiledUnit("peaker", max(demand_mw) + spare_mw, 150, bus=buses[0]))
    lines = [
        Line("ab", "a", "b", 0.1, 10 ** random.uniform(-3, 5)),
        Line("bc", "b", "c", 0, 10 ** random.uniform(-10, 3), kind="link"),
    ]
    cap = random.choice([4000, 1e6])
    loads = [Load(demand_mw, bus=buses[0])]
    return Case(
        PERIODS, offers, loads, lines=lines if len(buses) > 1 else (), price_cap=cap, price_floor=-cap
    )


@pytest.mark.parametrize("seed", range(int(os.environ.get("MARKET_ENGINE_TEST_SEEDS", "12"))))
def test_units_of_every_kind_and_size_clear_together(seed):
    case = day_of_all_sizes(seed)
    result = clear(case)
    assert not check(case, result) and result.price_gap < 1e-4


def test_a_share_of_a_huge_block_does_not_hide_in_the_solvers_tolerance():
    case = day_of_all_sizes(60)
    assert not check(case, clear(case))


def test_a_buy_block_that_nothing_can_serve_is_rejected_beside_storage():
    block = Order("block", "buy", [OrderRow(1, 10, 110), OrderRow(2, 1050, 110)], type="block")
    store = StorageUnit("store", max_charge_mw=1, max_discharge_mw=1, max_level_mwh=1)
    result = clear(Case(2, [ProfiledUnit("wind", 1000, 10), block, store], [Load(5)]))
    assert result.cost == pytest.approx(2 * 5 * 10)


def test_a_network_whose_peak_takes_all_but_a_trace_of_its_capacity_has_pypsas_cost(data_dir):
    case, _ = load_case(data_dir / "pypsa/eur-6-tiny-batteries.nc")
    assert clear(case).cost == pytest.approx(6_686_559.85, abs=0.01)
