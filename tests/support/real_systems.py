"""Seeded markets with converters, reservoirs, lossy links and budgets, and their enumeration."""

import math
from dataclasses import replace
from itertools import product

import pulp

from market_engine import Budget, Converter, Line, Load, ProfiledUnit, StorageUnit
from tests.support.enumeration import Enumeration, at
from tests.support.random_cases import random_case, with_random_grid


def random_system(random, periods=3):
    buses = random.choice([1, 3])
    case = random_case(random, random.choice([1, 2, 3]), periods, buses, storage=random.random() < 0.3)
    if buses > 1:
        case = with_random_grid(random, case)
    places = sorted(case.buses)

    def series(low, high):
        return tuple(float(random.randint(low, high)) for _ in range(periods))

    def store(name, bus):
        return StorageUnit(
            name,
            bus=bus,
            max_charge_mw=random.choice([0, 15, 30]),
            max_discharge_mw=25,
            max_level_mwh=40,
            initial_level_mwh=random.choice([0, 20]),
            charge_efficiency=random.choice([1, 0.8]),
            discharge_cost_per_mwh=random.choice([0, 3]),
            inflow_mw=random.choice([0, series(0, 40)]),
            cyclic=random.random() < 0.5,
            simultaneous=random.random() < 0.5,
        )

    ramps = random.choice([{}, {"ramp_up_mw_per_h": 6, "ramp_down_mw_per_h": 9, "initial_flow_mw": 4}])
    offers = (
        *case.offers,
        ProfiledUnit("gas", 400, price_per_mwh=series(60, 140), bus=random.choice(places)),
        ProfiledUnit("boiler", 100, price_per_mwh=series(20, 90), bus="heat"),
        ProfiledUnit("well", 60, price_per_mwh=random.randint(5, 40), bus="fuel"),
        Converter("pump", 20, {"heat": series(2, 3)}, 1, bus=random.choice(places), **ramps),
        Converter("plant", series(20, 80), {random.choice(places): 0.4, "heat": 0.3}, 2, bus="fuel"),
        store("reservoir", random.choice(places)),
        store("tank", "heat"),
    )
    lines = case.lines
    if lines:
        lines += (Line("cable", *random.sample(places, 2), 0, limit_mw=30, kind="link", efficiency=0.9),)
    emitters = ["gas", "plant", *(offer.name for offer in case.offers if offer.kind == "thermal")]
    weights = {name: random.choice([0.2, 0.5, 1]) for name in emitters}
    budgets = random.choice(
        [(), (Budget("carbon", random.randint(100, 200) * case.period_h * 1.5, weights),)]
    )
    return replace(
        case,
        offers=offers,
        loads=(*case.loads, Load(series(10, 60), "homes", "heat")),
        lines=lines,
        carriers={"heat": "heat", "fuel": "gas"},
        budgets=budgets,
    )


class SystemEnumeration(Enumeration):
    def __init__(self, case, **options):
        self.outputs = {}
        super().__init__(case, **options)

    def thermal(self, unit):
        self.noting_output(unit, super().thermal)

    def profiled(self, unit):
        self.noting_output(unit, super().profiled)

    def noting_output(self, unit, add):
        cells = [self.net[self.case.priced_at(unit.bus), t] for t in range(self.case.periods)]
        sizes = [len(cell) for cell in cells]
        add(unit)
        self.outputs[unit.name] = [pulp.lpSum(cell[size:]) for cell, size in zip(cells, sizes, strict=True)]

    def storage(self, unit):
        if isinstance(unit, Converter):
            self.converter(unit)
        elif unit.cyclic or unit.simultaneous or unit.inflow_mw:
            self.reservoir(unit)
        else:
            super().storage(unit)

    def converter(self, unit):
        flows, before = [], unit.initial_flow_mw
        for t in range(self.case.periods):
            flows.append(flow := self.new(at(unit.min_mw, t), at(unit.max_mw, t), at(unit.price_per_mwh, t)))
            for bus, ratio in {unit.bus: -1, **unit.gives}.items():
                self.net[bus, t].append(flow * at(ratio, t))
            if before is not None and unit.ramp_up_mw_per_h < math.inf:
                self.problem += flow - before <= unit.ramp_up_mw_per_h * self.hours
                self.problem += before - flow <= unit.ramp_down_mw_per_h * self.hours
            before = flow
        self.outputs[unit.name] = flows

    def reservoir(self, unit):
        weights = []
        for pattern in product(["both"] if unit.simultaneous else ["in", "out"], repeat=self.case.periods):
            weights.append(weight := self.new(high=1, integer=self.whole))
            level = opening = self.new() if unit.cyclic else weight * unit.initial_level_mwh
            for t, way in enumerate(pattern):
                charge, inflow = self.new(), self.new()
                discharge = self.new(price=unit.discharge_cost_per_mwh)
                self.problem += charge <= weight * unit.max_charge_mw * (way != "out")
                self.problem += discharge <= weight * unit.max_discharge_mw * (way != "in")
                self.problem += inflow <= weight * at(unit.inflow_mw, t)
                level = level + (charge * unit.charge_efficiency + inflow - discharge) * self.hours
                self.problem += level >= 0
                self.problem += level <= weight * unit.max_level_mwh
                self.net[unit.bus, t].append(discharge - charge)
            self.problem += level == opening
        self.problem += pulp.lpSum(weights) == 1

    def network(self):
        case = self.case
        for budget in case.budgets:
            used = [
                mw * weight * self.hours for n, weight in budget.weights.items() for mw in self.outputs[n]
            ]
            self.problem += pulp.lpSum(used) <= budget.limit
        lossy = [line for line in case.lines if line.efficiency != 1]
        for line in lossy:
            for start, end in ((line.from_bus, line.to_bus), (line.to_bus, line.from_bus)):
                self.converter(Converter(line.name, line.limit_mw, {end: line.efficiency}, bus=start))
        self.case = replace(case, lines=tuple(line for line in case.lines if line not in lossy))
        super().network()
