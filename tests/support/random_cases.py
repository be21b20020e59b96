"""Seeded random units and cases, with round numbers so that ties and binding limits are common."""

import math

from market_engine import (
    Case,
    DemandBid,
    Line,
    Load,
    ProfiledUnit,
    StartCost,
    Step,
    StorageUnit,
    ThermalUnit,
    UnitState,
)


def random_thermal(random, name, periods, bus="system", varying=True):
    def sometimes(value, otherwise, chance=0.5):
        return value if random.random() < chance else otherwise

    min_mw = random.choice([0, 10, 20, 40])
    ends_mw = sorted(random.sample(range(min_mw + 10, min_mw + 110, 10), random.randint(1, 3)))
    prices = sorted(random.choices(range(-10, 90, 5), k=len(ends_mw)))
    steps = [Step(*step) for step in zip(ends_mw, prices, strict=True)]
    top_mw, lowest_mw = ends_mw[-1], min_mw
    if varying and random.random() < 0.25:
        steps[-1] = Step(tuple(top_mw + random.choice([0, 5]) for _ in range(periods)), prices[-1])
        min_mw = tuple(max(0, min_mw - random.choice([0, 5])) for _ in range(periods))
    after_h = [0, *sorted(random.sample([1.5, 2, 3, 4, 6], random.randint(0, 2)))]
    start_costs = random.choices([0, 50, 200, 600], k=len(after_h))
    on = random.random() < 0.5
    return ThermalUnit(
        name,
        tuple(steps),
        bus=bus,
        min_mw=min_mw,
        no_load_cost_per_h=random.choice([0, 0, 100, 400, -50]),
        start_costs=tuple(map(StartCost, sometimes(sorted(start_costs), start_costs, 0.8), after_h)),
        min_up_h=random.choice([0, 0, 2, 2.4, 4]),
        min_down_h=random.choice([0, 0, 2, 3]),
        ramp_up_mw_per_h=sometimes(random.choice([20, 25, 40]), math.inf),
        ramp_down_mw_per_h=sometimes(random.choice([20, 30, 40]), math.inf),
        start_limit_mw=sometimes(lowest_mw + random.choice([0, 10, 30]), math.inf),
        stop_limit_mw=sometimes(lowest_mw + random.choice([0, 10, 30]), math.inf),
        must_run=random.random() < 0.1,
        offers_reserve=random.random() < 0.85,
        initial=UnitState(on, random.choice([0.5, 1, 2, 10]), random.randint(lowest_mw, top_mw) * on),
    )


def random_storage(random, name, bus="system"):
    return StorageUnit(
        name,
        bus=bus,
        max_charge_mw=random.choice([10, 20]),
        max_discharge_mw=random.choice([10, 20]),
        max_level_mwh=random.choice([20, 40]),
        initial_level_mwh=random.choice([0, 10, 20]),
        charge_efficiency=random.choice([0.8, 1]),
        discharge_efficiency=random.choice([0.9, 1]),
        discharge_cost_per_mwh=random.choice([0, 2]),
        min_charge_mw=random.choice([0, 0, 5]),
    )


def random_case(random, units=4, periods=5, buses=1, storage=False, **settings):
    names = ["system"] if buses == 1 else [f"bus {k}" for k in range(buses)]

    def series(choices):
        return tuple(random.choice(choices) for _ in range(periods))

    offers = [random_thermal(random, f"unit {k}", periods, random.choice(names)) for k in range(units)]
    offers += [
        ThermalUnit(f"backstop {bus}", (Step(40 * units, 120),), bus=bus)
        for bus in names
        if random.random() < 0.7
    ]
    if random.random() < 0.5:
        offers.append(
            ProfiledUnit("wind", series([0, 20, 60]), random.choice([-15, 0]), bus=random.choice(names))
        )
    if random.random() < 0.4:
        offers.append(DemandBid("mill", (Step(10, 70), Step(30, 35)), bus=random.choice(names)))
    if storage:
        offers.append(random_storage(random, "battery", random.choice(names)))
    loads = [Load(series(range(0, 60 * units // buses, 10)), f"town {bus}", bus) for bus in names]
    pairs = [
        (names[k], names[random.randrange(k)]) for k in range(1, buses) if k == 1 or random.random() < 0.9
    ]
    pairs += [random.sample(names, 2) for _ in range(buses - 1)]
    lines = [
        Line(f"line {k}", *pair, random.choice([0.1, 0.2]), random.choice([10, 30, 60]))
        for k, pair in enumerate(pairs)
    ]
    defaults = {
        "period_minutes": random.choice([60, 60, 30]),
        "reserve_mw": random.choice([0, 0, 20]),
        "price_cap": 3000,
    }
    return Case(periods, tuple(offers), tuple(loads), lines=tuple(lines), **defaults | settings)
