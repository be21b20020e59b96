"""Seeded PyPSA networks, and PyPSA's own solution of them."""

import logging
import warnings
from random import Random

import pandas as pd
import pypsa

# PyPSA would otherwise look for a newer release whenever it opens a file.
pypsa.options.general.allow_network_requests = False
for name in ("pypsa", "linopy"):
    logging.getLogger(name).setLevel(logging.ERROR)


def new_network(periods, minutes=60, start="2027-01-01"):
    network = pypsa.Network()
    network.set_snapshots(pd.date_range(start, periods=periods, freq=f"{minutes}min"))
    network.snapshot_weightings = network.snapshot_weightings * minutes / 60
    return network


def town(periods=3, **times):
    """Two buses, with a cheap generator behind a line and a dear one in town."""
    network = new_network(periods, **times)
    network.add("Bus", ["hills", "town"])
    network.add("Line", "tie", bus0="hills", bus1="town", x=0.1, s_nom=60)
    network.add("Generator", ["river", "turbine"], bus=["hills", "town"], p_nom=200, marginal_cost=[10, 50])
    demand_mw = pd.Series([30.0 + 35 * (t % 3) for t in range(periods)], network.snapshots)
    network.add("Load", "homes", bus="town", p_set=demand_mw)
    return network


def random_network(seed, committed, periods=6, minutes=None):
    """Some of everything that is modelled. Every bus can shed load, so PyPSA has a solution."""
    random = Random(seed)
    network = new_network(periods, minutes or random.choice([60, 60, 30, 15]))

    def series(low, high):
        return pd.Series([random.uniform(low, high) for _ in range(periods)], network.snapshots)

    def either(low, high):
        return series(low, high) if random.random() < 0.4 else random.uniform(low, high)

    buses = _add_grid(network, random, either)
    network.add(
        "Generator", buses, suffix=" shed", bus=buses, p_nom=1e4, marginal_cost=[900, 913, 931, 947, 970]
    )
    for bus in buses:
        network.add("Load", f"{bus} load", bus=bus, p_set=series(15, 70))
    plain = [
        {"p_nom": 80, "p_max_pu": series(0, 1), "marginal_cost": either(0.5, 3)},
        {"p_nom": 100, "p_min_pu": 0.1, "marginal_cost": either(20, 60)},
        {"p_nom": 150, "marginal_cost": either(15, 40), "ramp_limit_up": 0.1, "ramp_limit_down": 0.2},
        {"p_nom": 60, "marginal_cost": either(15, 70), "ramp_limit_up": 0.2, "p_init": 10.0},
        {"p_nom": 20, "p_min_pu": -1, "p_max_pu": 0, "marginal_cost": either(30, 90)},
        {"p_nom": 25, "p_min_pu": either(-1, -0.5), "marginal_cost": either(30, 70)},
        {"p_nom": 15, "sign": -1, "marginal_cost": either(-80, -30), "ramp_limit_down": 0.3},
        {"p_nom": 30_000, "sign": 1e-3, "marginal_cost": either(0.03, 0.08)},
        {"p_nom": 500, "marginal_cost": 1, "active": False},
    ]
    for k, attributes in enumerate(random.sample(plain, 6)):
        network.add("Generator", f"plain {k}", bus=random.choice(buses), **attributes)
    for k in range(4 * committed):
        network.add("Generator", f"unit {k}", bus=random.choice(buses), **_committed(random, either))
    levels_mwh = pd.Series(float("nan"), network.snapshots)
    levels_mwh.iloc[random.choice([-1, -3])] = random.choice([float("nan"), 12.0])
    network.add(
        "StorageUnit",
        "store",
        bus=random.choice(buses),
        p_nom=30,
        max_hours=random.choice([1, 3]),
        p_min_pu=either(-1, -0.8),
        efficiency_store=either(0.85, 1),
        efficiency_dispatch=0.95,
        standing_loss=random.choice([0, 0.02]),
        marginal_cost=either(0, 2),
        state_of_charge_initial=random.choice([0, 20]),
        state_of_charge_set=levels_mwh,
    )
    return network


def _add_grid(network, random, either):
    buses = [f"bus {k}" for k in range(5)]
    network.add("Bus", buses, v_nom=[380, 380, 380, 110, 220])
    for k, (one, other) in enumerate(((0, 1), (1, 2), (2, 0))):
        impedance = random.choice(
            [{"x": random.uniform(10, 60)}, {"type": "Al/St 240/40 4-bundle 380.0", "length": 90 + 20 * k}]
        )
        limits = {"s_nom": 120, "s_max_pu": either(0.4, 1), "v_ang_max": random.choice([0.5, float("inf")])}
        network.add("Line", f"line {k}", bus0=buses[one], bus1=buses[other], **impedance, **limits)
    shifter = {"x": 0.1, "s_nom": 150, "tap_ratio": 1.05, "phase_shift": random.uniform(-2, 2)}
    network.add("Transformer", "shifter", bus0=buses[0], bus1=buses[3], **shifter)
    standard = {"type": "160 MVA 380/110 kV", "tap_position": 2, "num_parallel": 2, "s_max_pu": 0.5}
    network.add("Transformer", "standard", bus0=buses[1], bus1=buses[3], **standard)
    cable = {"p_nom": 70, "p_min_pu": random.choice([0, -0.6]), "p_max_pu": either(0.5, 1)}
    network.add("Link", "cable", bus0=buses[2], bus1=buses[4], **cable)
    return buses


def _committed(random, either):
    least = random.choice([0.2, 0.3, 0.4])
    ramps = {
        "ramp_limit_up": random.choice([0.2, 0.3]),
        "ramp_limit_down": random.choice([0.2, 0.4]),
        "ramp_limit_start_up": least + random.choice([0, 0.15]),
        "ramp_limit_shut_down": least + random.choice([0, 0.15]),
    }
    openings = [{}, {"up_time_before": 0}, {"down_time_before": 1}, {"up_time_before": 2, "p_init": 60.0}]
    return {
        "committable": True,
        "p_nom": 100,
        "p_min_pu": least,
        "p_max_pu": either(0.8, 1),
        "marginal_cost": either(10, 80),
        "start_up_cost": random.choice([0, 300, 1500]),
        "stand_by_cost": either(0, 400),
        "min_up_time": random.choice([0, 2, 3]),
        "min_down_time": random.choice([0, 2, 3]),
        **random.choice([{}, ramps, ramps]),
        **random.choice(openings),
    }


def optimum(network, snapshots=None):
    """PyPSA's least cost. The network keeps the solution."""
    with warnings.catch_warnings(action="ignore"):
        status = network.optimize(snapshots, solver_options={"mip_rel_gap": 0, "output_flag": False})
    assert status == ("ok", "optimal")
    return network.objective
