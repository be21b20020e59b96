"""In a stored market, make-whole is for what the market chose, and a new offer lengthens no run."""

import os
import random
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import pytest

from market_engine import clear, next_day
from market_engine.checker import check
from market_engine.market.carry_over import final_states
from market_engine.market.kinds import DemandBid, Step, UnitState
from market_engine.market.register import RegisteredUnit
from market_engine.market.series import by_period
from market_engine.market.settings import PricingSettings
from market_engine.operation.audit.verification import verify_day
from market_engine.operation.day.clearing_day import ClearingService
from market_engine.operation.inputs.admission import RefusedOffers
from market_engine.operation.inputs.register import plan_register
from market_engine.store.day import version_rows
from market_engine.store.day.versions import load_case, load_day, load_result
from tests.support.databases import query
from tests.support.offers import day as case_of
from tests.support.offers import on_at, unit
from tests.support.stored import BACKSTOP, CHEAP, DAY, clear_day, make_market, put_demand, put_offers
from tests.support.terminal import Terminal, unwrapped

EXAMPLES = Path(__file__).parents[3] / "examples"
DAYS = [DAY + timedelta(k) for k in range(4)]
SEEDS = int(os.environ.get("MARKET_ENGINE_TEST_SEEDS", 6))
LATE_PEAK_MW = [80.0] * 23 + [160.0]
"""A gives 100 MW at 10, and P the rest at 50. So M, at 30, is worth starting only in the last hour."""


def mine(min_mw=50, max_mw=60, price=30, **limits):
    return unit("M", min_mw, max_mw, price, participant="Maple", **{"min_up_h": 4, **limits})


@pytest.fixture
def db_address(sqlite_address):
    return sqlite_address


def started(exchange, first=None, **settings):
    """A market that starts M in the last hour of its first day."""
    market = make_market(exchange, (CHEAP, BACKSTOP, mine()), **settings)
    if first:
        put_offers(exchange, market, [first], day=DAY)
    put_demand(exchange, market, LATE_PEAK_MW)
    put_demand(exchange, market, 80.0, DAYS[1], DAYS[3])
    assert settled(exchange, market, DAY)[0].on[-1]
    return market


def settled(exchange, market, day, offer=None, name="M"):
    """The unit's result, and the uplift that the ledger pays it."""
    if offer:
        put_offers(exchange, market, [offer], first_day=day)
    outcome = clear_day(exchange, market, day)
    assert outcome.error is None, outcome.error
    with exchange.database.reading() as connection:
        assert verify_day(connection, market, day) == []
    paid = f"SELECT amount_cents FROM ledger WHERE kind = 'uplift' AND unit = '{name}' AND day = '{day}'"
    return outcome.result.units.get(name), sum(cents for (cents,) in query(exchange.database, paid)) / 100


@pytest.mark.parametrize("policy", ["lost_opportunity", "make_whole"])
@pytest.mark.parametrize(
    ("offer", "hours_on", "paid"),
    [
        (None, 3, 3 * 50 * (30 - 10)),
        (mine(price=9000), 3, 3 * 50 * (30 - 10)),
        (mine(price=20), 3, 3 * 50 * (20 - 10)),
        (mine(60, 60, 10_000, min_up_h=8000), 3, 3 * 50 * (30 - 10)),
        (mine(price=9000, min_up_h=10), 3, 3 * 50 * (30 - 10)),
        (mine(price=9000, min_up_h=2), 1, 50 * (30 - 10)),
        (mine(1, price=9000, no_load=9000), 3, 3 * 1 * (30 - 10)),
        (mine(price=9000, must_run=True), 24, 0),
    ],
)
def test_a_minimum_run_is_paid_on_the_terms_of_its_start(exchange, policy, offer, hours_on, paid):
    own, uplift = settled(exchange, started(exchange, uplift=policy), DAYS[1], offer)
    assert (sum(own.on), uplift) == (hours_on, paid)


@pytest.mark.parametrize(
    "limits",
    [
        {"min_up_h": 8000},
        {"ramp": 0.001},
        {"ramp": 0.001, "ramps_total_output": True, "stop_limit_mw": 50},
        {"ramp": 1, "stop_limit_mw": 50},
        {"min_mw": 1, "ramp": 10},
    ],
)
@pytest.mark.parametrize(("min_up_h", "hours_left"), [(0, 0), (4, 3)])
def test_no_limit_of_a_new_offer_lengthens_the_run(exchange, limits, min_up_h, hours_left):
    market = started(exchange, mine(min_up_h=min_up_h))
    own, uplift = settled(exchange, market, DAYS[1], mine(price=9000, **limits))
    assert sum(own.on) == hours_left
    assert uplift <= hours_left * 50 * (30 - 10)


def test_an_unchanged_ramp_still_holds_the_unit_on_but_is_paid_only_within_the_minimum_run(exchange):
    slow = mine(20, 60, min_up_h=2, ramp=10, ramps_total_output=True, stop_limit_mw=20)
    own, uplift = settled(exchange, started(exchange, slow), DAYS[1], slow)
    assert (own.output_mw[:5], uplift) == ((50, 40, 30, 20, 0), 50 * (30 - 10))


def test_a_run_is_paid_for_48_hours_in_the_ledger_and_in_a_dry_run(exchange):
    market = started(exchange, mine(min_up_h=8000))
    put_offers(exchange, market, [mine(min_up_h=8000)])
    expected = [24 * 1000, 23 * 1000, 0]
    assert [day.uplift_paid for day in ClearingService(exchange).preview(market.id, DAYS[1:])] == expected
    assert [settled(exchange, market, day)[1] for day in DAYS[1:]] == expected


def test_a_run_in_progress_at_the_upgrade_is_found_from_the_days_before(exchange, monkeypatch):
    with monkeypatch.context() as release:
        release.setattr(version_rows, "closing_states", final_states)
        market = started(exchange, mine(min_up_h=30))
        settled(exchange, market, DAYS[1], mine(min_up_h=30))
    own, uplift = settled(exchange, market, DAYS[2], mine(price=9000, min_up_h=8000))
    assert (sum(own.on), uplift) == (5, 5 * 1000)


def test_an_offer_that_is_cheap_only_at_midnight_is_held_to_that_price(exchange):
    market = started(exchange, mine(price=[9000.0] * 23 + [12.0], min_up_h=48))
    assert settled(exchange, market, DAYS[1], mine(price=9000, min_up_h=48))[1] == 24 * 50 * (12 - 10)


def test_an_offer_that_is_dear_only_at_midnight_is_held_to_its_mean(exchange):
    first = mine(50, 50, [-400.0] * 23 + [8000.0], min_up_h=48)
    assert settled(exchange, started(exchange, first), DAYS[1], mine(50, 50, 8000, min_up_h=48))[1] == 0


def test_a_start_for_its_owners_demand_counts_as_no_dearer_than_other_sellers(exchange):
    market = make_market(exchange, (CHEAP, BACKSTOP, mine(50, 50, 9000, min_up_h=48)))
    put_demand(exchange, market, 80.0, DAY, DAYS[1])
    put_demand(exchange, market, [0.0] * 23 + [270.0], participant="Maple")
    put_demand(exchange, market, 0.0, DAYS[1], participant="Maple")
    assert settled(exchange, market, DAY)[0].on[-1]
    assert settled(exchange, market, DAYS[1])[1] == 24 * 50 * (50 - 10)


def test_a_run_that_began_by_must_run_earns_nothing(exchange):
    market = started(exchange, mine(price=9000, must_run=[False] * 23 + [True]))
    own, uplift = settled(exchange, market, DAYS[1], mine(price=9000))
    assert (sum(own.on), uplift) == (3, 0)


def test_must_run_tomorrow_earns_nothing_today(exchange):
    dear = mine(price=9000, min_down_h=48, initial=on_at(50))
    market = make_market(exchange, (CHEAP, BACKSTOP, dear), look_ahead_h=12)
    put_offers(exchange, market, [replace(dear, must_run=True)], day=DAYS[1])
    put_demand(exchange, market, 80.0, DAY, DAYS[1])
    own, uplift = settled(exchange, market, DAY)
    assert (sum(own.on), uplift) == (24, 0)


@pytest.mark.parametrize("is_registered", [False, True])
def test_a_stated_state_earns_nothing(exchange, db_address, is_registered):
    new = mine(1, 1, 0, no_load=9000, min_up_h=48)
    market = make_market(exchange)
    if is_registered:
        entries = [RegisteredUnit(o.participant, o.name, max_mw=200) for o in (CHEAP, BACKSTOP)]
        with exchange.changing(market.id) as change:
            plan_register(change, [*entries, RegisteredUnit("Maple", "M", max_mw=1, initial_h=1)]).store(
                change
            )
    put_offers(exchange, market, [new if is_registered else replace(new, initial=on_at(1, hours=1))])
    put_demand(exchange, market, 80.0, DAY, DAYS[1])
    for day, hours_on in zip(DAYS, (24, 23), strict=False):
        own, uplift = settled(exchange, market, day)
        assert (sum(own.on), uplift) == (hours_on, 0)
    text = unwrapped(Terminal(db_address).text("explain", DAY, "--unit", "M"))
    assert "Of its loss of 215,760.00, its make-whole is 0.00" in text
    assert "a state that its offer or the register stated" in text


def test_a_case_is_still_priced_as_stated():
    case = case_of([BACKSTOP, mine(price=9000, min_up_h=10, initial=on_at(50, hours=1))], [80.0] * 2)
    result = clear(case)
    assert result.units["M"].make_whole == 2 * 50 * (9000 - 50)
    assert next_day(case, result).offers[1].initial == UnitState(True, 3, 50)


def test_the_example_coal_unit_earns_no_uplift_by_a_new_offer(db_address, exchange):
    terminal = Terminal(db_address)
    market, first = make_market(exchange, (), timezone="Europe/Berlin"), DAY.replace(2027, 1, 1)
    terminal.run("bids", "submit", EXAMPLES / "offers.csv")
    terminal.run("demand", "import", EXAMPLES / "demand.csv")
    assert settled(exchange, market, first, name="coal")[0].on[-1]
    dear = unit("coal", 200, 200, 10_000, participant="Alder", min_up_h=8000)
    put_offers(exchange, market, [dear], first_day=first + timedelta(1))
    assert [settled(exchange, market, first + timedelta(k), name="coal")[1] for k in (1, 2)] == [0, 0]
    assert terminal.json("show", "2027-01-02")["uplift_paid"] < 20_000
    assert max(terminal.json("show", "2027-01-02")["prices"]["energy"]["system"]) < 200
    text = unwrapped(terminal.text("explain", "2027-01-02", "--unit", "coal"))
    assert "Its own offer would have kept it on all day, so running was its choice" in text


def test_explain_says_which_limit_gave_way_to_the_run(exchange, db_address):
    settled(exchange, started(exchange), DAYS[1], mine(price=9000, min_up_h=10))
    text = unwrapped(Terminal(db_address).text("explain", DAYS[1], "--unit", "M"))
    assert "A new offer cannot lengthen a run in progress, so 3 h of its minimum up time were left" in text
    assert "its make-whole is 3,000.00. A loss that its opening state forces is paid for the 3 h left" in text


def test_the_checker_refuses_any_other_make_whole(exchange):
    market = started(exchange)
    settled(exchange, market, DAYS[1], mine(price=9000))
    with exchange.database.reading() as connection:
        stored = load_day(connection, market, DAYS[1])
        case, result = load_case(connection, stored), load_result(connection, stored)
    own = result.units["M"]
    for forged in (-own.profit, 0.0):
        units = {**result.units, "M": replace(own, make_whole=forged)}
        assert any("its make-whole" in problem for problem in check(case, replace(result, units=units)))


def _hostile_offer(rng, is_first):
    """At most 60 MW, so that the town never needs it."""

    def by_hour(*values):
        day, midnight = rng.choice(values), rng.choice(values)
        return rng.choice([day, [float(day)] * 23 + [float(midnight)]])

    max_mw = rng.choice([20, 60])
    return mine(
        by_hour(1, 20, max_mw, max_mw),
        max_mw,
        by_hour(-400, 5, 12, 30, 45, *[9000] * (1 if is_first else 5)),
        no_load=by_hour(0, 0, 0, 300, 9000),
        start=rng.choice([0, 0, 200]),
        ramp=rng.choice([0.01, 8, 1000, 1000]),
        ramps_total_output=rng.random() < 0.3,
        stop_limit_mw=rng.choice([max_mw, 1000]),
        min_up_h=rng.choice([0, 5, 30, 48, 8000]),
        min_down_h=rng.choice([0, 0, 48]),
        must_run=rng.choice([False] * 8 + [True, [False] * 23 + [True]]),
        initial=rng.choice([UnitState()] * 3 + [on_at(max_mw, hours=1)]),
    )


@pytest.mark.parametrize("seed", range(SEEDS))
def test_no_participant_gains_by_a_loss_that_it_forces_on_itself(exchange, seed):
    """Uplift beyond lost opportunity must be the loss of a run that the market started, on those terms.

    Nor can it pass what the dearest rival asks for as much energy.
    """
    rng = random.Random(seed)
    looks_ahead = rng.random() < 0.3
    market = make_market(
        exchange,
        uplift=rng.choice(["lost_opportunity", "make_whole"]),
        pricing=PricingSettings(rule=rng.choice(["chp", "chp", "ip", "dispatchable"])),
        look_ahead_h=6 * looks_ahead,
    )
    offers = []
    for day in DAYS[:3]:
        while len(offers) <= DAYS.index(day):
            try:
                put_offers(exchange, market, [offer := _hostile_offer(rng, day == DAY)], day=day)
                offers.append(offer)
            except RefusedOffers:
                continue
        town_mw = [rng.choice([70.0, 90.0]) for _ in range(22)] + [rng.choice([90.0, 170.0]), 170.0]
        put_demand(exchange, market, town_mw, day)
        put_demand(exchange, market, [0.0] * 23 + [rng.choice([0.0, 0.0, 140.0])], day, participant="Maple")
        if rng.random() < 0.2:
            bid = DemandBid("wash", (Step([0.0] * 23 + [150.0], 10_000),), participant="Maple")
            put_offers(exchange, market, [bid], day=day)

    start, was_on = None, False  # the hour and the offer of the market's last start
    for number, (day, offer) in enumerate(zip(DAYS, offers, strict=False)):
        own, uplift = settled(exchange, market, day)
        if own is None:
            start, was_on = None, False
            continue
        with exchange.database.reading() as connection:
            result = load_result(connection, load_day(connection, market, day), light=True)
        prices, owed = result.prices.energy["system"], 0.0
        for t, is_on in enumerate(own.best.on):
            if not (is_on and start) or 24 * number + t >= start[0] + min(48, start[1].min_up_h):
                break
            mw = min(own.best.output_mw[t], start[1].steps[0].max_mw)
            price, no_load = (
                by_period(x, 24)[-1] for x in (start[1].steps[0].price_per_mwh, start[1].no_load_cost_per_h)
            )
            owed += max(0.0, no_load + (price - prices[t]) * mw)
        forced = uplift - own.lost_opportunity
        must_run_later = any(by_period(offers[min(number + 1, 2)].must_run, 24)[:6]) and number < 2
        if not (looks_ahead and own.on[-1]) or must_run_later:
            assert forced <= owed + 0.01
        if max(result.demand_mw) <= 300:  # beyond what its rivals have, it is pivotal on the day itself
            assert forced <= sum(60 * max(0.0, 50 - price) for price in prices) + 0.01
        was_on = was_on or (number == 0 and offer.initial.on)
        if not (all(own.on) and was_on):
            hours_on = (*reversed(own.on), 0).index(0)
            is_chosen = hours_on and not any(by_period(offer.must_run, 24))
            start = (24 * (number + 1) - hours_on, offer) if is_chosen else None
        was_on = own.on[-1]
