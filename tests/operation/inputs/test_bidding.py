import threading
from dataclasses import replace
from datetime import time, timedelta

import pytest

from market_engine.market.errors import InputError
from market_engine.market.kinds import Step
from market_engine.operation.inputs.bidding import BidTerms, plan_withdrawal, submit
from market_engine.operation.inputs.markets import update_market
from market_engine.operation.inputs.standing_bids import standing_bids
from tests.support.databases import on_sqlite
from tests.support.stored import CHEAP, DAY, clear_day, make_market, put_demand, put_offers

DAYS = [DAY + timedelta(days=offset) for offset in range(4)]


def at_price(price):
    return [replace(CHEAP, steps=(Step(100, price),))]


def prices_of_a(exchange, market):
    with exchange.database.reading() as connection:
        by_day = [
            {bid.offer.name: bid.offer for bid in standing_bids(connection, market.id, day)} for day in DAYS
        ]
    return [offers["A"].steps[0].price_per_mwh if "A" in offers else None for offers in by_day]


def take_back(exchange, market, unit="A", **terms):
    with exchange.changing(market.id) as change:
        plan_withdrawal(change, unit, BidTerms(**terms)).store(change)


@pytest.fixture
def nightly(exchange):
    return make_market(exchange, gate_closure=time(22), first_day=DAY)


@on_sqlite
def test_the_last_word_on_each_day_stands(exchange):
    market = make_market(exchange)
    put_offers(exchange, market, at_price(11), first_day=DAYS[2])
    put_offers(exchange, market, at_price(12), day=DAYS[1])
    take_back(exchange, market, day=DAYS[2])
    assert prices_of_a(exchange, market) == [10, 12, None, 11]

    receipt = put_offers(exchange, market, at_price(13), first_day=DAYS[1])
    take_back(exchange, market, first_day=DAYS[3])
    assert prices_of_a(exchange, market) == [10, 13, 13, None]
    assert receipt.warnings[0] == "this replaces offers made for 2026-01-06 alone"
    assert receipt.warnings[1].startswith("A was withdrawn for 2026-01-07, and this offer puts it back")


@on_sqlite
def test_a_standing_offer_reaches_only_days_whose_gate_is_open(exchange, nightly):
    exchange.clock.move_to("2026-01-04T21:59:59.999Z")
    put_offers(exchange, nightly, at_price(11))
    exchange.clock.move_to("2026-01-04T22:00Z")
    put_offers(exchange, nightly, at_price(12))

    assert prices_of_a(exchange, nightly) == [11, 12, 12, 12]


@pytest.mark.parametrize("terms", [{"day": DAY}, {"first_day": DAY}])
@on_sqlite
def test_a_late_bid_needs_a_reason(exchange, nightly, terms):
    exchange.clock.move_to("2026-01-04T22:00Z")

    with pytest.raises(InputError, match="gate for 2026-01-05 closed at 2026-01-04 22:00 UTC"):
        put_offers(exchange, nightly, at_price(11), **terms)
    with pytest.raises(InputError, match="amend=REASON"):
        take_back(exchange, nightly, **terms)
    assert prices_of_a(exchange, nightly)[0] == 10
    put_offers(exchange, nightly, at_price(11), amend="line fault", **terms)
    assert prices_of_a(exchange, nightly)[0] == 11


@on_sqlite
def test_a_bid_from_before_a_settled_day_needs_a_reason(exchange):
    market = make_market(exchange)
    put_demand(exchange, market, first=DAYS[1])
    clear_day(exchange, market, DAYS[1])

    with pytest.raises(InputError, match="2026-01-06 is already settled"):
        put_offers(exchange, market, at_price(11), first_day=DAY)
    put_offers(exchange, market, at_price(12))
    assert prices_of_a(exchange, market) == [12, 10, 12, 12]


@on_sqlite
def test_neither_a_later_gate_nor_a_clock_set_back_opens_a_day_again(exchange, nightly):
    exchange.clock.move_to("2026-01-04T22:30Z")
    with exchange.changing(nightly.id) as change:
        update_market(change, replace(nightly.settings, gate_closure=time(23)))

    for instant in ("2026-01-04T22:31Z", "2026-01-04T08:00Z"):
        exchange.clock.move_to(instant)
        with pytest.raises(InputError, match="has closed"):
            put_offers(exchange, nightly, at_price(11), day=DAY)
        put_offers(exchange, nightly, at_price(12))
    assert prices_of_a(exchange, nightly) == [10, 12, 12, 12]


def test_a_bid_still_being_written_as_the_gate_closes_is_in_the_day(exchange, nightly):
    put_demand(exchange, nightly)
    outcomes = []
    clearing = threading.Thread(target=lambda: outcomes.append(clear_day(exchange, nightly)))

    exchange.clock.move_to("2026-01-04T21:59:59Z")
    with exchange.changing(nightly.id) as change:
        submit(change, at_price(11), BidTerms(day=DAY))
        exchange.clock.move_to("2026-01-04T22:00Z")
        clearing.start()
        clearing.join(0.3)
    clearing.join()
    assert outcomes[0].result.cost == 24 * 880


def test_a_bid_that_waits_for_its_turn_until_the_gate_has_closed_is_late(exchange, nightly):
    refusals = []

    def bid():
        with pytest.raises(InputError, match="Too late") as refusal:
            put_offers(exchange, nightly, at_price(11), day=DAY)
        refusals.append(refusal)

    exchange.clock.move_to("2026-01-04T21:59:59Z")
    with exchange.changing(nightly.id):
        (bidding := threading.Thread(target=bid)).start()
        bidding.join(0.2)
        exchange.clock.move_to("2026-01-04T22:00Z")
    bidding.join()
    assert len(refusals) == 1


@on_sqlite
def test_a_unit_changes_hands_only_once_withdrawn(exchange):
    market, sold = make_market(exchange), [replace(CHEAP, participant="Birch")]

    with pytest.raises(InputError, match="unit 'A': belongs to 'Alder'"):
        put_offers(exchange, market, sold)
    with pytest.raises(InputError, match=r"No offer of unit 'AA' stands\. The nearest: A"):
        take_back(exchange, market, "AA")
    take_back(exchange, market)
    put_offers(exchange, market, sold)
    assert prices_of_a(exchange, market) == [10] * 4
