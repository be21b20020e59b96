import random
import re

import pytest

from market_engine import UnitState, clear
from market_engine.reporting.explain.overview import explain_day
from market_engine.reporting.explain.unit import explain_unit
from tests.support import by_hand
from tests.support.explained import cleared_day, text_of
from tests.support.offers import BACKSTOP, day, on_at, unit
from tests.support.random_cases import random_case


@pytest.mark.parametrize(
    ("offer", "demand_mw", "held_by"),
    [
        (
            unit("A", 20, 100, 10, ramp=30, start_limit_mw=40),
            [150] * 3,
            ["start limit", "ramp up", "maximum"],
        ),
        (
            unit("A", 20, 100, 80, ramp=30, stop_limit_mw=40, initial=on_at(100)),
            [100] * 3,
            ["stop limit, ramp down", "ramp down", None],
        ),
        (
            unit("A", 50, 100, 80, min_up_h=2.4, initial=on_at(50, 1)),
            [60] * 3,
            ["minimum up time, minimum"] * 2 + [None],
        ),
        (
            unit("A", 40, 100, 10, min_down_h=3, initial=UnitState(False, 1)),
            [80] * 3,
            ["minimum down time"] * 2 + [None],
        ),
        (
            unit("A", 20, 100, 10, ramp=30, start_limit_mw=50, ramps_total_output=True),
            [150] * 3,
            ["start limit", "ramp up", "maximum"],
        ),
        (
            unit(
                "A",
                (20, 20, 50, 20),
                100,
                80,
                ramp=15,
                must_run=True,
                initial=on_at(20),
                ramps_total_output=True,
            ),
            [100] * 4,
            ["must run, minimum", "must run, ramp up", "must run, minimum", "must run, ramp down"],
        ),
        (unit("A", 30, 100, 80, must_run=True), [60], ["must run, minimum"]),
        (unit("A", 30, 100, 10, must_stop=True), [60], ["must stop"]),
    ],
)
def test_the_limit_that_holds_each_period_is_named(offer, demand_mw, held_by):
    section = explain_unit(cleared_day(day([offer, BACKSTOP], demand_mw)), "A")
    assert [row["held_by"] for row in section.to_dict()["periods"]] == held_by


def test_the_arithmetic_of_uplift():
    section = explain_unit(cleared_day(*by_hand.start_sets_price()), "B")
    earnings = {row["item"]: (row["scheduled"], row["best"]) for row in section.to_dict()["earnings"]}
    assert earnings["Energy revenue"] == (2500, 0)
    assert earnings["Energy cost"] == (-2000, 0)
    assert earnings["Start cost"] == (-1000, 0)
    assert earnings["Profit"] == (-500, 0)
    for phrase in ("keeps it on in period 1", "0.00 - (-500.00) = 500.00", "paid uplift of 500.00 EUR"):
        assert phrase in text_of(section)


@pytest.mark.parametrize(("policy", "paid"), [("lost_opportunity", "600.00"), ("make_whole", "0.00")])
def test_the_policy_decides_what_is_paid(policy, paid):
    text = text_of(explain_unit(cleared_day(*by_hand.start_sets_price(), policy), "A"))
    assert "takes less from it in period 1" in text
    assert "3,000.00 - 2,400.00 = 600.00. Its make-whole is 0.00. The market pays" in text
    assert f"paid uplift of {paid} EUR" in text


def test_a_forced_loss_is_paid_unless_the_unit_chose_it():
    def text(**limits):
        return text_of(
            explain_unit(cleared_day(day([unit("A", 50, 100, 80, **limits), BACKSTOP], [60])), "A")
        )

    assert "paid uplift of 1,500.00" in text(min_up_h=2, initial=on_at(50, 1))
    assert "earns no make-whole" in text(must_run=True)


def test_storage_shows_its_level_and_what_bounds_it():
    section = explain_unit(cleared_day(*by_hand.arbitrage()), "S")
    rows = [(row["output_mw"], row["level_mwh"], row["held_by"]) for row in section.to_dict()["periods"]]
    assert rows == [(-20, 16, "charge rate"), (16, 0, "empty")]
    assert "gives back 80%" in text_of(section)


def test_a_bid_is_told_as_a_buyer():
    lines = explain_unit(cleared_day(*by_hand.wind_and_bids()), "D").lines()
    assert ["Value", "of", "energy", "17,000.00", "17,000.00"] in [line.split() for line in lines]


def test_the_overview_names_imbalances_and_the_largest_uplift_first():
    imbalances = text_of(explain_day(cleared_day(*by_hand.short_then_surplus()))[1])
    assert "In period 2 there is a surplus of 20 MW. Cause: M must run." in imbalances
    uplift = text_of(explain_day(cleared_day(*by_hand.start_sets_price()))[-1])
    assert 0 < uplift.index("A is paid 600.00") < uplift.index("B is paid 500.00")


@pytest.mark.parametrize(
    ("stop_cost", "earnings", "phrase"),
    [
        (4000, {"Energy revenue": 5000, "Energy cost": -8000, "Profit": -3000}, "4,000.00 in stop cost"),
        (2000, {"Stop cost": -2000, "Profit": -2000}, "would lose 1,000.00 more than being off"),
    ],
)
def test_a_stop_cost_is_named_and_counted(stop_cost, earnings, phrase):
    """Two hours at its minimum lose 2 × 50 × (80 - 50) = 3,000, so it stops only if that costs less."""
    offer = unit("A", 50, 100, 80, initial=on_at(50), stop_cost=stop_cost)
    section = explain_unit(cleared_day(day([offer, BACKSTOP], [100, 100])), "A")
    rows = section.to_dict()["earnings"]
    assert {row["item"]: row["scheduled"] for row in rows if row["scheduled"]} == earnings
    assert f"with a stop cost of {stop_cost:,}" in text_of(section)
    assert phrase in text_of(section)


def periods_after(pattern, text):
    """The periods that the sentences of that pattern name."""
    spans = re.findall(r"(\d+)(?:-(\d+))?", " ".join(re.findall(pattern, text)))
    return {t for first, last in spans for t in range(int(first), int(last or first) + 1)}


def test_no_period_is_both_above_the_price_and_against_its_own_choice():
    above = r"(?:off in|In) periods? ([-\d, and]+)(?:where its offer is|its next MW is offered) above"
    against, seen = r"(?:keeps it off|takes less from it) in periods? ([-\d, and]+)", [0, 0]
    for seed in range(12):
        cleared = cleared_day(case := random_case(random.Random(seed)), clear(case))
        for name in cleared.units:
            text = text_of(explain_unit(cleared, name))
            found = periods_after(above, text), periods_after(against, text)
            assert not found[0] & found[1], text
            seen = [count + bool(own) for count, own in zip(seen, found, strict=True)]
    assert min(seen) > 0
