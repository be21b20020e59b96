"""Seeded random units and cases, with round numbers so that ties and binding limits are common."""

import math
from dataclasses import replace
from itertools import pairwise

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
from market_engine.market.kinds.daily_limits import DailyLimits
from market_engine.market.reserves import ReserveOffer, ReserveProduct, ReserveRequirement
from market_engine.market.series import by_period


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
        stop_cost=sum(start_costs) % 150,
        start_costs=tuple(map(StartCost, sometimes(sorted(start_costs), start_costs, 0.8), after_h)),
        min_up_h=random.choice([0, 0, 2, 2.4, 4]),
        min_down_h=random.choice([0, 0, 2, 3]),
        ramp_up_mw_per_h=sometimes(random.choice([20, 25, 40]), math.inf),
        ramp_down_mw_per_h=sometimes(random.choice([20, 30, 40]), math.inf),
        start_limit_mw=sometimes(lowest_mw + random.choice([0, 10, 30]), math.inf),
        stop_limit_mw=sometimes(lowest_mw + random.choice([0, 10, 30]), math.inf),
        must_run=random.random() < 0.1,
        offers_reserve=random.random() < 0.85,
        strict_limits=True,
        initial=UnitState(on, random.choice([0.5, 1, 2, 10]), random.randint(lowest_mw, top_mw) * on),
    )


def with_daily_limits(random, unit, periods, period_h=1.0):
    """A generator with limits on one day or two, which may be past keeping, and start costs by period."""
    is_thermal, days = isinstance(unit, ThermalUnit), []
    for begins, ends in pairwise([0, *random.sample(range(1, periods), random.random() < 0.3), periods]):
        full_mwh = sum(by_period(unit.size_mw, periods)[begins:ends]) * period_h
        least_mwh, most_mwh = sorted(int(full_mwh * random.uniform(0.1, 0.9)) for _ in range(2))
        starts = random.choice([None, None, 0, 1, 1, 2]) if is_thermal else None
        days.append(
            DailyLimits(
                begins, random.choice([0, 0, least_mwh]), random.choice([None, *[most_mwh] * 2]), starts
            )
        )
    fields = {name: value for name, value in days[0]._asdict().items() if hasattr(unit, name)}
    if is_thermal and random.random() < 0.5:
        fields["start_costs"] = tuple(
            replace(tier, cost=tuple(tier.cost + random.choice([0, 30, 300]) for _ in range(periods)))
            for tier in unit.start_costs
        )
    return replace(unit, **fields, later_limits=tuple(days[1:]))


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


def with_random_grid(random, case):
    """The same buses under N-1, with every kind of branch and limit."""

    def sometimes(value, otherwise, chance=0.25):
        return value if random.random() < chance else otherwise

    def limit_mw():
        return sometimes(
            tuple(random.choices([15, 40, 70], k=case.periods)), random.choice([20, 40, 80, math.inf])
        )

    pairs = [(line.from_bus, line.to_bus) for line in case.lines] + [random.sample(case.buses, 2)]
    lines = []
    for k, pair in enumerate(pairs):
        is_link = random.random() < 0.15
        lines.append(
            Line(
                f"line {k}",
                *pair,
                sometimes(-0.0137, random.uniform(0.05, 0.3), 0.1),
                limit_mw(),
                sometimes(random.choice([15, 200]), None),
                kind="link" if is_link else "line",
                reverse_limit_mw=sometimes(limit_mw(), None),
                emergency_limit_mw=sometimes(random.choice([30, 60, 100]), None, 0.5),
                in_service=sometimes(tuple(random.random() < 0.6 for _ in range(case.periods)), True, 0.15),
                phase_shift_mw=0 if is_link else sometimes(random.choice([-4, 3]), 0, 0.1),
            )
        )
    listed = tuple(line.name for line in lines if line.kind == "line" and random.random() < 0.6)
    return replace(case, lines=tuple(lines), contingencies=sometimes(listed, "all", 0.5))


def random_products(random):
    return tuple(
        ReserveProduct(
            f"product {k}",
            direction=direction,
            offline=direction == "up" and random.random() < 0.4,
            response_minutes=random.choice([None, 30]),
            sustain_minutes=random.choice([15, 60, 60, 120]),
        )
        for k, direction in enumerate(random.choices(["up", "up", "down"], k=random.randint(1, 4)))
    )


def offering_reserves(random, offer, products):
    offers = (
        ReserveOffer(p.name, random.choice([5, 12, 30, math.inf]), random.choice([0, 2, 7])) for p in products
    )
    return replace(offer, reserves=tuple(one for one in offers if random.random() < 0.8))


def with_random_products(random, case):
    """Nested and zonal requirements, some with demand curves, in place of `reserve_mw`."""
    products, requirements = random_products(random), []
    for k in range(random.randint(1, 4)):
        direction = random.choice(products).direction
        names = [product.name for product in products if product.direction == direction]
        requirements.append(
            ReserveRequirement(
                f"requirement {k}",
                random.sample(names, random.randint(1, len(names))),
                random.choice([5, 20, 40]),
                buses=random.sample(case.buses, 2) if case.lines and random.random() < 0.5 else None,
                shortage=random.choice([(), (), ((10, 4), (math.inf, 60)), ((5, 20),)]),
            )
        )
    offers = [
        offer if isinstance(offer, DemandBid) else offering_reserves(random, offer, products)
        for offer in case.offers
    ]
    return replace(
        case, offers=tuple(offers), reserve_mw=0, products=products, requirements=tuple(requirements)
    )
