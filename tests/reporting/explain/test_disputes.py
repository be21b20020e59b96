"""The plain disputes: a gap, a withdrawal, a tie, an offer above the price, and several setters."""

import re
from dataclasses import replace

import pytest

from market_engine import DemandBid, ProfiledUnit, Step, clear
from market_engine.operation.inputs.bidding import BidTerms, plan_withdrawal
from market_engine.operation.inputs.markets import update_market
from market_engine.reporting.explain.causes import PriceCauses
from market_engine.reporting.explain.overview import explain_day
from market_engine.reporting.explain.unit import explain_unit
from tests.reporting.explain.test_period import random_case, under
from tests.support.explained import cleared_day, text_of
from tests.support.offers import BACKSTOP, day, unit
from tests.support.stored import CHEAP, clear_day, make_market, put_demand, put_offers
from tests.support.studies import days, nth
from tests.support.terminal import Terminal, unwrapped

BASE = unit("A", 0, 100, 20)


def explained(case, name, result=None):
    section = explain_unit(cleared_day(case, result), name)
    return text_of(section), section.facts


def test_a_gap_is_named_as_a_possible_cause():
    """B would give the 50 MW for 1,964 and P does for 2,500: 36 more on 4,464 is 0.8%."""
    case = day([BASE, unit("B", 50, 50, 49.28), BACKSTOP], [150])
    loose = clear(case, schedule={"B": {"on": [0]}})
    assert (
        "within 0.81% of the least cost, and that gap is a possible cause" in explained(case, "B", loose)[0]
    )
    assert "gap is a possible cause" in text_of(explain_day(cleared_day(case, loose))[-1])
    assert clear(case).units["B"].on == (1,) and "gap" not in explained(case, "B")[0]


def test_a_unit_above_the_price_is_told_at_what_price_it_would_run():
    """Its two hours cost 1,000 + 200 × 60, which is 65 per MWh. The best two have a price of 50."""
    dear = unit("D", 50, 100, 60, start=1000, min_up_h=2)
    text, facts = explained(day([BASE, BACKSTOP, dear], [50, 150, 150, 50]), "D")
    assert facts["runs_at_per_mwh"] == pytest.approx(65)
    for phrase in (
        "above the price",
        "200 MWh in periods 2-3",
        "lose 3,000.00",
        "15.00 higher, at a mean of 65.00",
    ):
        assert phrase in text
    assert "No price up to" in explained(day([BASE, replace(dear, must_stop=True)], [50]), "D")[0]


@pytest.mark.parametrize("seed", range(10))
def test_that_price_is_where_it_begins_to_run(seed):
    """Against a flat price from a large buyer, it runs just above the figure and not just below."""
    offer = replace(random_case(seed).offers[-1], initial=BASE.initial)

    def against(price):
        return day([offer, DemandBid("buyer", [Step(999, price)])], [0] * 4)

    price = explained(against(1), "C")[1]["runs_at_per_mwh"]
    assert [any(clear(against(price + more)).units["C"].output_mw) for more in (-0.01, 0.01)] == [False, True]


def test_steps_and_bids_beyond_the_price():
    peaker = unit("K", 10, 50, 30, no_load=500)
    others = [ProfiledUnit("W", 10, 70), DemandBid("D", [Step(10, 15)])]
    case = day([BASE, BACKSTOP, peaker, *others], [50, 170])
    assert "offered above the price. It would run at its own price, 70.00" in explained(case, "W")[0]
    assert "bid below the price. It would be served at its own price, 15.00" in explained(case, "D")[0]
    assert "off in period 1, where its offer is above the price" in (text := explained(case, "K")[0])
    assert "breaks even at 40.00" in text


def test_a_lost_tie_is_named():
    twins = [unit(name, 50, 100, 40, start=1000) for name in ("B1", "B2")]
    text, facts = explained(day([BASE, *twins], [130]), "B2")
    assert (facts["tied_with"], facts["runs_at_per_mwh"]) == (["B1"], pytest.approx(50))
    assert "lost a tie to B1" in text and "name comes first" in text and "just at the price" in text
    assert explained(day([BASE, *twins], [130]), "B1")[1]["tied_with"] == []

    unlike = day([unit("X", 50, 50, 40, start=1000), unit("Y", 50, 50, 60), unit("Z", 50, 50, 61)], [50])
    text, facts = explained(unlike, "Y")
    assert facts["tied_with"] == ["X"] and "name comes first" not in text
    assert explained(unlike, "Z")[1]["tied_with"] == []
    text, facts = explained(day([ProfiledUnit("V", 50), ProfiledUnit("W", 100)], [90]), "V")
    assert facts["tied_with"] == ["W"] and "pro rata" in text


@pytest.mark.parametrize(("rule", "seeds"), [("chp", range(30)), ("dispatchable", range(16))])
def test_the_offers_that_set_a_price_together_are_named(rule, seeds):
    together = 0
    for case in (under(rule, random_case(seed)) for seed in seeds):
        causes = PriceCauses(cleared := cleared_day(case))
        for t, setter in enumerate(causes.of_energy(t)[0] for t in range(case.periods)):
            assert setter.how != "no single offer"
            if setter.how in ("several offers", "linked periods"):
                together += 1
                assert all(name in setter.text for name in setter.units)
                sums = set(re.findall(r"(-?[\d.]+) per MWh", setter.text))
                assert list(map(float, sums)) == pytest.approx([cleared.mean_price(t)], abs=0.006)
    assert together


def test_a_price_between_two_offers_names_both():
    """A is full and P idle, so any price from 20 to 50 is right. This result is given one in between."""
    case = day([BASE, BACKSTOP], [100])
    result = clear(case)
    units = {name: replace(own, mix=()) for name, own in result.units.items()}
    result = replace(result, prices=replace(result.prices, energy={"system": (30.0,)}), units=units)
    [setter] = PriceCauses(cleared_day(case, result)).of_energy(0)
    assert setter.units == ("A", "P")
    assert "below 20.00, A would supply less; above 50.00, P would supply more" in setter.text


def test_why_a_unit_has_no_part_in_a_day(exchange, db_address):
    terminal = Terminal(db_address)
    market = make_market(exchange, (CHEAP, BACKSTOP, unit("D", 0, 9, 900)), timezone="Europe/Berlin")
    put_demand(exchange, market)
    put_offers(exchange, market, [unit("Later", 0, 9, 1)], day=nth(2))
    with exchange.changing(market.id) as change:
        plan_withdrawal(change, "A", BidTerms(day=nth(1))).store(change)
        update_market(change, replace(market.settings, price_cap=500))
    clear_day(exchange, market)
    put_offers(exchange, market, [unit("New", 0, 9, 1)])
    terminal.run("backtest", *days(1, 1), "--rules", "chp", "--name", "b")

    def told(name, *options):
        return unwrapped(terminal.text("explain", nth(1), "--unit", name, *options))

    withdrawn = "A was withdrawn on 2026-01-01 at 13:00 (Europe/Berlin) by operator, for 2026-01-05 alone"
    for options in ((), ("--backtest", "b")):
        assert withdrawn in told("A", *options)
        assert "The offer of D was set aside" in told("D", *options)
        assert "too late for this day" in told("New", *options)
        assert "for 2026-01-06 alone" in told("Later", *options)
    assert withdrawn in told("A", "--participant", "Alder")
    assert terminal.json("explain", nth(1), "--unit", "A")["sections"][0]["absent"] == "withdrawn"
    assert "There is no unit" in terminal.refusal("explain", nth(1), "--unit", "A", "--participant", "P")
    assert "There is no unit" in terminal.refusal("explain", nth(1), "--unit", "Q\0")
