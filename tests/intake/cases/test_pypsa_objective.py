"""PyPSA networks, and windows of solved ones, cost what PyPSA finds.

`MARKET_ENGINE_TEST_SEEDS` says how many seeded networks to try.
"""

import math
import os
from dataclasses import replace

import pandas as pd
import pytest

from market_engine import InputError, ScheduleSettings, clear, from_pypsa
from tests.support.pypsa_networks import new_network, optimum, random_network, town

pytestmark = pytest.mark.filterwarnings("ignore")


def cost_of(network, snapshots=None):
    result = clear(replace(from_pypsa(network, snapshots=snapshots), schedule=ScheduleSettings(gap=0)))
    return result.cost - result.demand_value


def assert_costs_the_same(network, snapshots):
    case = from_pypsa(network, snapshots=snapshots)
    hours = case.periods * case.period_h
    weight = network.snapshot_weightings.objective[snapshots].sum() / hours
    # A quadratic cost becomes steps, each within 0.01 per MWh of it.
    generators = network.generators
    error = 0.01 * hours * generators.p_nom[generators.marginal_cost_quadratic > 0].sum()
    cost = cost_of(network, snapshots)
    expected = optimum(network, snapshots) / weight
    assert cost == pytest.approx(expected, rel=1e-7, abs=error + 1e-4)


@pytest.mark.parametrize("seed", range(int(os.environ.get("MARKET_ENGINE_TEST_SEEDS", "2"))))
def test_the_cost_is_pypsas_objective(seed):
    network = random_network(seed)
    assert_costs_the_same(network, network.snapshots)
    assert_costs_the_same(network, network.snapshots[1 + seed % 5 :])


def coal_and_gas(demand_mw, **coal):
    """Coal of 100 MW at 10, and gas at 100."""
    network = new_network(len(demand_mw))
    network.add("Bus", "town")
    network.add("Load", "homes", bus="town", p_set=demand_mw)
    network.add("Generator", "coal", bus="town", p_nom=100, marginal_cost=10, **coal)
    network.add("Generator", "gas", bus="town", p_nom=500, marginal_cost=100)
    return network


def with_solution(network, **by_attribute):
    for attribute, values in by_attribute.items():
        network.generators_t[attribute] = pd.DataFrame({"coal": values}, network.snapshots, dtype=float)
    return network


COMMITTED = {"committable": True, "p_min_pu": 0.5}


@pytest.mark.parametrize("weighting_h", [1, 0.5])
def test_energy_sums_and_start_costs_by_snapshot(weighting_h):
    starts = {"start_up_cost": [900, 10, 4000, 4000], "up_time_before": 0}
    network = coal_and_gas([120, 60, 200, 180], e_sum_max=110, **COMMITTED, **starts)
    network.snapshot_weightings["generators"] = weighting_h
    for name, terms in {
        "water": {"e_sum_max": 25},
        "contract": {"marginal_cost": [300, 200, 400, 500], "e_sum_min": 15},
        "trader": {"p_min_pu": -1, "marginal_cost": [150, 50, 20, 30], "e_sum_min": -20, "e_sum_max": -5},
        "mill": {"sign": -1, "marginal_cost": -170, "e_sum_max": 10},
    }.items():
        network.add("Generator", name, bus="town", p_nom=40, **terms)
    assert_costs_the_same(network, network.snapshots)


@pytest.mark.parametrize(
    ("coal", "status", "p", "cost"),
    [
        (COMMITTED | {"start_up_cost": 5000}, [0, 0, 1, 1], [0, 0, 100, 100], 7000),
        (COMMITTED | {"start_up_cost": 5000, "up_time_before": 0}, [0, 1, 1, 1], [0, 50, 100, 100], 2000),
        (COMMITTED | {"min_down_time": 3}, [0, 0, 0, 1], [0, 0, 0, 100], 11_000),
        (COMMITTED | {"min_down_time": 3, "down_time_before": 1}, [0, 0, 1, 1], [0, 0, 100, 100], 2000),
        ({"ramp_limit_up": 0.4}, [1] * 4, [0, 20, 60, 100], 1600 + 4000),
    ],
)
def test_a_window_opens_from_the_solution_before_it(coal, status, p, cost):
    network = with_solution(coal_and_gas([0, 0, 100, 100], **coal), status=status, p=p)
    assert cost_of(network, network.snapshots[2:]) == pytest.approx(cost)


@pytest.mark.parametrize(("status", "said"), [([1, 0.5, 1], "not 0 or 1"), ([0, 1, 1], "breaks a minimum")])
def test_a_window_after_a_status_that_no_commitment_gives_is_refused(status, said):
    network = with_solution(coal_and_gas([60] * 3, min_down_time=3, **COMMITTED), status=status)
    with pytest.raises(InputError, match=said):
        from_pypsa(network, snapshots=network.snapshots[2:])


@pytest.mark.parametrize(
    ("coal", "output_mw"),
    [
        (COMMITTED | {"up_time_before": 0, "ramp_limit_up": 0.5}, 100 + 150),
        (COMMITTED | {"up_time_before": 0, "ramp_limit_down": 0.5}, 150 + 150),
        ({"p_init": 0.0, "ramp_limit_start_up": 0.1}, 100 + 150),
        ({"p_init": 20.0, "p_min_pu": 0.4, "ramp_limit_up": 0.3}, 50 + 80),
        (COMMITTED | {"p_init": 30.0, "ramp_limit_up": 0.5}, 80 + 130),
    ],
)
def test_a_missing_ramp_limit_counts_as_1_and_ramps_start_from_p_init_itself(coal, output_mw):
    network = coal_and_gas([150, 150], p_max_pu=1.5, **coal)
    assert cost_of(network) == pytest.approx(10 * output_mw + 100 * (300 - output_mw))


def test_a_day_that_stands_for_a_year_has_a_days_cost():
    network = coal_and_gas([100] * 24, start_up_cost=36_500, up_time_before=0, **COMMITTED)
    network.snapshot_weightings["objective"] = 365.0
    with pytest.warns(UserWarning, match="objective is 365 times the cost"):
        assert 365 * cost_of(network) == pytest.approx(365 * 24 * 1000 + 36_500)


@pytest.mark.parametrize(("first", "carried_mw"), [("AC", 40), ("DC", 20)])
def test_the_first_bus_of_a_sub_network_says_whether_reactance_divides_the_flow(first, carried_mw):
    network = coal_and_gas([100])
    network.buses.loc["town", "carrier"] = first
    network.add("Bus", ["a", "b"], carrier="DC" if first == "AC" else "AC")
    network.generators.loc["coal", "bus"] = "b"
    network.add("Transformer", "in", bus0="town", bus1="a", x=0.1, r=0.1, s_nom=100)
    network.add("Line", ["0", "1"], bus0="a", bus1="b", x=[3, 1], r=[1, 1], s_nom=[10, 100])
    assert cost_of(network) == pytest.approx(10 * carried_mw + 100 * (100 - carried_mw))


@pytest.mark.parametrize(
    ("buses", "line", "limit_mw"),
    [("AC", "", 10), ("AC", "overhead", 60), ("DC", "", 60), ("DC", "AC", 10)],
)
def test_an_angle_limit_goes_by_the_lines_carrier_and_reactance(buses, line, limit_mw):
    network = town()
    network.buses["carrier"] = buses
    network.lines.loc["tie", ["carrier", "r", "v_ang_max"]] = line, 7, math.degrees(1)
    assert from_pypsa(network).lines[0].limits_mw() == pytest.approx((limit_mw, limit_mw))


@pytest.mark.parametrize(("phase_shift", "shift_deg"), [(2, 0), ([2, 2, 2], 2)])
def test_a_transformers_type_overwrites_its_phase_shift_but_not_a_series(phase_shift, shift_deg):
    network = town()
    network.add(
        "Transformer", "t", bus0="hills", bus1="town", type="160 MVA 380/110 kV", phase_shift=phase_shift
    )
    line = from_pypsa(network).lines[1]
    assert line.phase_shift_mw * line.reactance == pytest.approx(-100 * math.radians(shift_deg))


def test_a_store_may_open_with_more_than_it_can_hold_after_the_first_snapshot():
    network = coal_and_gas([100, 100])
    network.add("Store", "tank", bus="town", e_nom=50, e_max_pu=0.2, e_initial=50)
    assert cost_of(network) == pytest.approx(10 * 150)
