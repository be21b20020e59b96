import random
import re
from dataclasses import replace

import pytest

from market_engine import (
    Case,
    DemandBid,
    PricingSettings,
    ProfiledUnit,
    ResponsiveConsumer,
    Step,
    StorageUnit,
    ThermalUnit,
    UnitState,
    clear,
)
from market_engine.demos.paper_markets import GRIBIK
from market_engine.reporting.explain.causes import PriceCauses
from market_engine.reporting.explain.period import explain_period
from tests.support.explained import cleared_day, text_of
from tests.support.offers import BACKSTOP, day, on_at, unit

PAIR = [unit("A", 0, 100, 20), unit("B", 50, 100, 40, start=1000)]
STORE = StorageUnit("S", max_charge_mw=50, max_discharge_mw=50, max_level_mwh=50, charge_efficiency=0.8)
MUST_RUN = day([unit("M", 50, 100, 20, must_run=True)], [130, 30], price_cap=3000, price_floor=-500)
RAMPING = unit("B", 0, 100, 56, no_load=600, ramp=60, start_limit_mw=60)
CURVED = ThermalUnit("A", [Step(200, 10)], quadratic_cost=0.1)
WITH_RESERVE = day(
    [unit("A", 0, 100, 20), unit("B", 0, 100, 40), unit("C", 20, 50, 60, start=500)], [150], reserve_mw=70
)


def under(rule, case):
    return replace(case, pricing=PricingSettings(rule=rule))


# Each is a case, a period, who sets its price and how, and phrases with figures worked out by hand.
KNOWN = {
    "a step": (
        day(PAIR, [60]),
        1,
        ["A"],
        "energy step",
        ["0 to 100 MW at 20.00", "has it at 60 MW", "No other"],
    ),
    "the end of a step": (day(PAIR, [100]), 1, ["A"], "energy step", ["from 20.00 to 50.00", "The lowest"]),
    "a start": (
        day(PAIR, [130]),
        1,
        ["B"],
        "start cost",
        ["1,000.00 in start cost", "that is 50.00 per MWh"],
    ),
    "a start that fills up": (day(PAIR, [200]), 1, ["B"], "start cost", ["from 50.00 to 10,000.00"]),
    "a start over two hours": (
        day(PAIR, [130, 130]),
        2,
        ["B"],
        "start cost",
        ["runs in periods 1-2", "costs 9,000.00", "leaves 4,500.00", "from 40.00 to 50.00", "spread evenly"],
    ),
    "a stop that is saved": (
        day([unit("A", 100, 100, 60, initial=on_at(100), stop_cost=2000), BACKSTOP], [100]),
        1,
        ["A"],
        "stop cost",
        ["-2,000.00 in stop cost", "that is 40.00 per MWh"],
    ),
    "an idle unit": (
        day([unit("A", 10, 50, 50, start=100), unit("B", 50, 50, 10, start=100)], [35]),
        1,
        ["B"],
        "start cost",
        ["12.00 per MWh", "The schedule leaves it off"],
    ),
    "a run held back by a ramp": (
        day([unit("A", 0, 100, 60), RAMPING], [70, 100, 170]),
        3,
        ["B"],
        "no-load cost",
        ["ramp up of 60 MW an hour holds it down in period 2", "1,200.00 in no-load cost", "65.60 per MWh"],
    ),
    "a ramp from another hour": (
        day([unit("A", 0, 200, 20, ramp=30, initial=on_at(50)), BACKSTOP], [50, 120]),
        1,
        ["A"],
        "ramp",
        ["more output in period 2", "-10.00 per MWh"],
    ),
    "reserve": (
        WITH_RESERVE,
        1,
        ["C"],
        "start cost",
        ["540.00 on reserve", "40.00 and the reserve price of 18.00"],
    ),
    "equal offers": (
        day([unit("B", 0, 50, 30), unit("A", 0, 100, 30)], [90]),
        1,
        ["A", "B"],
        "energy step",
        ["150 MW in all at 30.00", "takes 90 MW"],
    ),
    "wind": (day([ProfiledUnit("W", 80, -15), BACKSTOP], [50]), 1, ["W"], "energy step", ["at -15.00"]),
    "a bid": (
        Case(1, [unit("A", 0, 100, 20), DemandBid("D", [Step(150, 70)])]),
        1,
        ["D"],
        "demand bid",
        ["at most 70.00 for 0 to 150 MW"],
    ),
    "storage": (
        day([unit("A", 0, 100, 10), BACKSTOP, STORE], [20, 110]),
        2,
        ["S"],
        "storage",
        ["more charging in period 1", "12.50 per MWh"],
    ),
    "a curve": (day([CURVED, BACKSTOP], [50]), 1, ["A"], "cost curve", ["within 0.10 per MWh"]),
    "responsive demand": (
        day([unit("A", 0, 100, 20), BACKSTOP], [70], consumers=[ResponsiveConsumer(900, name="R")]),
        1,
        ["R"],
        "responsive demand",
        ["leaves 30 MW", "at 30.00", "A's at 20.00", "P's at 50.00"],
    ),
    "the paper's fleet": (
        GRIBIK.case(),
        15,
        ["B"],
        "no-load cost",
        ["6,000.00 in no-load cost", "95.00 per MWh"],
    ),
    "shortage": (MUST_RUN, 1, [None], "scarcity", ["cap of 3,000.00", "shortage of 30 MW. Cause:"]),
    "surplus": (MUST_RUN, 2, [None], "surplus", ["floor of -500.00", "surplus of 20 MW. Cause:"]),
    "ip": (under("ip", day(PAIR, [130])), 1, ["A"], "energy step", ["held on or off", "at 20.00"]),
    "dispatchable": (under("dispatchable", day(PAIR, [130])), 1, ["B"], "start cost", ["running in part"]),
    "convex": (under("convex", day(PAIR, [130])), 1, [None], "convex cost", ["at 130 MW is 26.00"]),
    "subgradient": (GRIBIK.case(method="subgradient"), 15, [None], "subgradient", ["100 updates"]),
}


@pytest.mark.parametrize(("case", "period", "units", "how", "phrases"), KNOWN.values(), ids=KNOWN)
def test_known_prices(case, period, units, how, phrases):
    section = explain_period(cleared_day(case), period - 1)
    setters = [setter for setter in section.facts["set_by"] if setter["product"] == "energy"]
    assert [(setter["unit"], setter["how"]) for setter in setters] == [(name, how) for name in units]
    assert [phrase for phrase in phrases if phrase not in text_of(section)] == []


def random_case(seed):
    draw = random.Random(seed)
    offers = [unit("P", 0, 300, 90), *[STORE] * (draw.random() < 0.2)]
    for name in "ABC":
        low = draw.choice([0, 10, 30])
        limits = {"start": draw.choice([0, 100, 700]), "no_load": draw.choice([0, 150])}
        limits |= {"ramp": draw.choice([10, 30, 999]), "min_up_h": draw.choice([0, 2])}
        limits |= {"initial": draw.choice([UnitState(), on_at(low + 10)])}
        offers.append(unit(name, low, low + draw.choice([20, 70]), draw.randint(5, 45), **limits))
    demand_mw = [draw.randrange(40, 160, 10) for _ in range(draw.randint(2, 5))]
    return day(offers, demand_mw, reserve_mw=draw.choice([0, 0, 250]))


def test_every_price_has_a_setter_whose_sum_gives_that_price():
    labels, sums = [], 0
    for case in map(random_case, range(30)):
        result = clear(case)
        causes = PriceCauses(cleared_day(case, result))
        for t, price in enumerate(result.prices.energy["system"]):
            setters = causes.of_energy(t)
            labels.append(setters[0].how)
            for answer in re.findall(r"(-?[\d,.]+) per MWh", " ".join(setter.text for setter in setters)):
                assert float(answer.replace(",", "")) == pytest.approx(price, abs=0.006)
                sums += 1
    assert sums > 20
    assert "no single offer" not in labels
