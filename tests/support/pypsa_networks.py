"""Seeded PyPSA networks, and PyPSA's own solution of them."""

import logging
import warnings
from math import inf, nan
from random import Random

import pandas as pd
import pypsa
import pytest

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


class Draws(Random):
    """Random values for a network's attributes."""

    def __init__(self, seed, snapshots):
        super().__init__(seed)
        self.snapshots = snapshots

    def of(self, *values):
        return self.choice(values)

    def series(self, low, high):
        return pd.Series([self.uniform(low, high) for _ in self.snapshots], self.snapshots)

    def either(self, low, high):
        return self.series(low, high) if self.random() < 0.4 else self.uniform(low, high)

    def now_and_then(self, value):
        return pd.Series([self.of(nan, nan, nan, value) for _ in self.snapshots], self.snapshots)


# Whether units are committed, a snapshot's minutes, and its weightings for the objective and stores in hours.
FRAMES = [
    (True, 60, 1, 1),
    (False, 30, 0.5, 0.5),
    (True, 15, 0.25, 0.25),
    (True, 60, 365, 1),
    (False, 180, 3, 3),
    (True, 30, 0.5, 0.5),
    (True, 60, 365, 365),
    (False, 60, 7, 1),
    (True, 60, 1, 1),
    (True, 60, 1, 2),
]


def random_network(seed):
    """A network that draws on every attribute that is read. Every bus can shed load and spill."""
    committed, minutes, objective_h, stores_h = FRAMES[seed % len(FRAMES)]
    network = new_network(6, minutes)
    network.snapshot_weightings = network.snapshot_weightings.assign(objective=objective_h, stores=stores_h)
    draw = Draws(seed, network.snapshots)
    buses = _add_grid(network, draw)
    for bus in buses:
        network.add("Generator", f"{bus} shed", bus=bus, p_nom=1e4, marginal_cost=draw.uniform(900, 990))
        network.add(
            "Generator", f"{bus} spill", bus=bus, p_nom=1e4, sign=-1, marginal_cost=draw.uniform(20, 90)
        )
        network.add("Load", f"{bus} load", bus=bus, p_set=draw.series(5, 90))
    odd_load = {"p_set": draw.either(-9, 9), "sign": draw.of(-1, 1, -0.5), "active": draw.of(True, False)}
    network.add("Load", "odd load", bus=draw.choice(buses), **odd_load)
    for k, attributes in enumerate(draw.sample(_plain(draw, not committed), 6)):
        network.add("Generator", f"plain {k}", bus=draw.choice(buses), **attributes)
    for k in range(4 * committed):
        network.add("Generator", f"unit {k}", bus=draw.choice(buses), **_committed(draw))
    network.add("StorageUnit", "store", bus=draw.choice(buses), **_storage(draw, minutes))
    _add_other_carriers(network, draw, buses)
    return network


def _add_other_carriers(network, draw, buses):
    """Lossy links, a heat bus and a hydrogen bus with their converters and stores, and emission caps."""
    network.add("Carrier", ["gas", "oil"], co2_emissions=[0.2, 0.3])
    network.add("Bus", ["heat", "H2"], carrier=["heat", "H2"])
    network.add("Load", "homes", bus="heat", p_set=draw.series(5, 30))
    network.add("Generator", "boiler", bus="heat", p_nom=100, marginal_cost=draw.either(60, 120))
    for fuel in ("gas", "oil"):
        burner = {"p_nom": 60, "efficiency": draw.either(0.3, 0.6), "marginal_cost": draw.either(1, 25)}
        network.add("Generator", fuel, bus=draw.choice(buses), carrier=fuel, **burner)
    hours = network.snapshot_weightings.generators.sum()
    caps = [
        {"sense": "<=", "constant": hours * draw.uniform(5, 60)},
        {"sense": draw.of(">=", "=="), "constant": hours / len(network.snapshots) * draw.uniform(25, 45)},
        {"type": "operational_limit", "carrier_attribute": "gas", "sense": "<=", "constant": hours * 20},
    ]
    for k, cap in enumerate(draw.sample(caps, draw.of(0, 1, 1))):
        network.add("GlobalConstraint", f"cap {k}", **cap)
    one, other = draw.sample(buses, 2)
    lossy = {"efficiency": draw.either(0.9, 1), "marginal_cost": draw.either(0, 3)}
    lossy |= {"p_min_pu": draw.of(0, -1, 0.1), "p_set": draw.now_and_then(9.0)}
    network.add("Link", "lossy", bus0=one, bus1=other, p_nom=40, **lossy)
    pump = {"efficiency": draw.either(2, 3), "p_max_pu": draw.either(0.5, 1), "p_init": draw.of(nan, 0.0)}
    pump |= {f"ramp_limit_{way}": draw.of(nan, 0.2) for way in ("up", "down")}
    network.add("Link", "pump", bus0=draw.choice(buses), bus1="heat", p_nom=10, **pump)
    network.add("Link", "electrolysis", bus0=draw.choice(buses), bus1="H2", p_nom=30, efficiency=0.7)
    cell = {"efficiency": 0.5, "bus2": "heat", "efficiency2": draw.either(0.1, 0.4)}
    network.add("Link", "fuel cell", bus0="H2", bus1=draw.choice(buses), p_nom=30, **cell)
    for bus in ("heat", "H2"):
        tank = {"e_nom": 60, "e_max_pu": draw.either(0.7, 1), "e_min_pu": draw.of(0, draw.either(0, 0.1))}
        tank |= {"e_initial": 25, "e_cyclic": draw.of(True, False), "e_set": draw.now_and_then(24.0)}
        tank |= {
            "standing_loss": draw.of(0, draw.either(0, 0.02)),
            "marginal_cost": draw.of(0, draw.either(0, 2)),
        }
        network.add("Generator", f"{bus} vent", bus=bus, p_nom=1e4, sign=-1, marginal_cost=5)
        network.add("Store", f"{bus} tank", bus=bus, **tank)


def _plain(draw, may_curve):
    plain = [
        {"p_nom": 80, "p_max_pu": draw.series(0, 1), "marginal_cost": draw.either(0.5, 3)},
        {
            "p_nom": 100,
            "p_min_pu": draw.either(0, 0.2),
            "marginal_cost": draw.either(20, 60),
            "p_nom_mod": 50,
        },
        {"p_nom": 20, "p_min_pu": -1, "p_max_pu": 0, "marginal_cost": draw.either(30, 90)},
        {"p_nom": 25, "p_min_pu": draw.either(-1, -0.5), "marginal_cost": draw.either(30, 70)},
        {"p_nom": 30_000, "sign": 1e-3, "marginal_cost": draw.either(0.03, 0.08)},
        {"p_nom": 500, "marginal_cost": 1, "active": False},
        {"p_nom": 40, "marginal_cost": 45, "p_set": draw.now_and_then(17.0), "start_up_cost": 99},
        {"p_nom": 50, "marginal_cost": 20, "marginal_cost_quadratic": 0.1 * may_curve * draw.of(0, 1)},
        {"p_nom": 70, "p_max_pu": draw.either(0.3, 1), "marginal_cost": _curve(draw)},
    ]
    for ranges in (
        {"p_nom": 150, "p_max_pu": draw.either(0.9, 1), "p_init": draw.of(nan, 10.0, 150.0)},
        {"p_nom": 40, "p_max_pu": 1.5, "p_init": draw.of(nan, 0.0)},
        {"p_nom": 30, "p_min_pu": -1, "p_init": draw.of(nan, -30.0, 31.0)},
        {"p_nom": 15, "sign": -1, "p_min_pu": draw.either(0, 0.1), "p_init": draw.of(nan, 0.0, 9.0)},
    ):
        limits = {
            f"ramp_limit_{way}": draw.of(nan, 0.1, 0.3) for way in ("up", "down", "start_up", "shut_down")
        }
        plain.append(ranges | limits | {"marginal_cost": ranges.get("sign", 1) * draw.series(5, 90)})
    return plain


def _curve(draw):
    return {0.0: 0.0, 0.5: draw.uniform(10, 30), 1.0: draw.uniform(30, 70)}


def _committed(draw):
    least = draw.of(0.2, 0.3, 0.4)
    ramps = {}
    for running, switching in (("up", "start_up"), ("down", "shut_down")):
        # Every way to give a pair, so long as the unit may still start and stop at its minimum.
        pairs = [(nan, nan), (1 - least, nan), (nan, least + 0.1), (0.3, least + 0.15), (0.2, least)]
        ramps[f"ramp_limit_{running}"], ramps[f"ramp_limit_{switching}"] = draw.choice(pairs)
    most = draw.of(draw.either(0.85, 1), draw.either(0.85, 1), 1.5)
    return ramps | {
        "committable": True,
        "p_nom": 100,
        "p_min_pu": least + draw.of(0, 0, draw.series(0, 0.15)),
        "p_max_pu": most,
        "marginal_cost": draw.of(draw.either(10, 80), draw.series(10, 80), draw.series(10, 80), _curve(draw)),
        "start_up_cost": draw.of(0, 300, 1500),
        "shut_down_cost": draw.of(0, 0, 700),
        "stand_by_cost": draw.either(0, 400),
        "min_up_time": draw.of(0, 2, 3, 5),
        "min_down_time": draw.of(0, 2, 3, 5),
        "up_time_before": draw.of(0, 1, 2, 9),
        "down_time_before": draw.of(0, 0, 0, 1, 3),
        "p_init": draw.of(nan, 60.0, 100.0, 100 * least - 2),
    }


def _storage(draw, minutes):
    levels_mwh = pd.Series(nan, draw.snapshots)
    levels_mwh.iloc[draw.of(-1, -2)] = draw.of(nan, 12.0 if minutes > 15 else 6.0)
    return {
        "p_nom": 30,
        "max_hours": draw.of(1, 3),
        "p_min_pu": draw.either(-1, -0.8),
        "p_max_pu": draw.either(0.8, 1),
        "efficiency_store": draw.either(0.85, 1),
        "efficiency_dispatch": draw.either(0.9, 1),
        "standing_loss": draw.of(0, draw.either(0, 0.02)),
        "marginal_cost": draw.either(0, 2),
        "state_of_charge_initial": draw.of(0, 20),
        "state_of_charge_set": levels_mwh,
        "inflow": draw.of(0, draw.either(0, 40)),
        "cyclic_state_of_charge": draw.of(True, False, False),
        "active": draw.random() < 0.9,
    }


def _add_grid(network, draw):
    buses, volts = [f"bus {k}" for k in range(5)], [380, 380, 380, 110, 220]
    for k in draw.sample(range(5), 5):
        network.add("Bus", buses[k], v_nom=volts[k], carrier=draw.of("AC", "AC", "AC", "DC"))
    network.add("LineType", "own", x_per_length=0.3, r_per_length=0.1, f_nom=50, c_per_length=9)
    own = {"s_nom": 90, "vsc": 11, "vscr": 3, "phase_shift": 0.2, "tap_neutral": 1, "tap_step": 2}
    network.add("TransformerType", "own", **own)

    def limits():
        return {"s_max_pu": draw.either(0.3, 1), "active": draw.random() < 0.9}

    for k, (one, other) in enumerate(((0, 1), (1, 2), (2, 0), (1, 0))):
        typed = {"type": draw.of("Al/St 240/40 4-bundle 380.0", "own"), "length": 90 + 20 * k}
        line = draw.of({"x": draw.uniform(10, 60), "r": draw.uniform(1, 9)}, typed) | limits()
        line |= {"num_parallel": draw.of(1, 2), "carrier": draw.of("", "", "AC", "DC", "overhead")}
        ends = {"bus0": buses[one], "bus1": buses[other]}
        network.add("Line", f"line {k}", s_nom=90, v_ang_max=draw.of(0.3, inf), **ends, **line)
    for k in range(2):
        plain = {"x": 0.1, "r": 0.04, "s_nom": 100, "tap_ratio": draw.of(1, 1.05), "b": draw.of(0, 0.1)}
        typed = {"type": draw.of("160 MVA 380/110 kV", "own"), "tap_position": draw.of(0, 2)}
        shift_deg = draw.uniform(-0.05, 0.05)
        transformer = draw.of(plain, typed) | limits() | {"num_parallel": draw.of(1, 2)}
        ends = dict(zip(draw.sample(["bus0", "bus1"], 2), (buses[k], buses[3]), strict=True))
        shift = draw.of(shift_deg, pd.Series(shift_deg, draw.snapshots))
        network.add(
            "Transformer",
            f"transformer {k}",
            v_ang_max=draw.of(1.5, inf),
            phase_shift=shift,
            **ends,
            **transformer,
        )
    cable = {"p_nom": 70, "p_min_pu": draw.of(0, draw.either(-0.4, 0)), "p_max_pu": draw.either(0.3, 0.6)}
    cable |= {f"ramp_limit_{way}": draw.of(nan, 1.0) for way in ("up", "down", "start_up", "shut_down")}
    cable |= {"p_init": draw.of(nan, 5.0), "active": draw.random() < 0.9}
    network.add("Link", "cable", bus0=buses[2], bus1=buses[4], **cable)
    return buses


def optimum(network, snapshots=None):
    """PyPSA's least cost. The network keeps the solution."""
    options = {"mip_rel_gap": 0, "qp_iteration_limit": 5000, "output_flag": False}
    with warnings.catch_warnings(action="ignore"):
        status = network.optimize(snapshots, solver_options=options)
    if status[1] == "iteration_limit":
        pytest.skip("HiGHS does not finish PyPSA's quadratic program")
    assert status == ("ok", "optimal")
    return network.objective
