"""The library gives what the commands give."""

import re
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from random import Random

import pandas as pd
import pytest

import market_engine
from market_engine import InputError, PricingSettings, clear, next_day, open_market, read_offers, settle
from tests.support.databases import query
from tests.support.offers import BACKSTOP, day, on_at, unit
from tests.support.order_books import random_book
from tests.support.random_cases import random_case, with_random_grid, with_random_products
from tests.support.stored import DAY, clear_day
from tests.support.studies import (
    ARBITRAGE,
    ENDS_LOW_MW,
    NEXT_DAY_COST,
    PARALLEL_LINES,
    RESTING,
    START_SETS_PRICE,
    linked_market,
    nth,
)

ROOT = Path(__file__).parents[2]


def test_the_manual_has_every_public_name():
    page = (ROOT / "docs/python.md").read_text()
    assert [name for name in market_engine.__all__ if not re.search(f"`{name}[`(]", page)] == []
    assert all(getattr(market_engine, name) for name in market_engine.__all__)


def test_a_stored_market(exchange, db_address):
    stored = linked_market(exchange, 2, uplift="make_whole")
    clear_day(exchange, stored)
    market = open_market(db_address)
    case, result = market.load(str(DAY))
    assert market.days() == [DAY] and market.case(datetime(2026, 1, 5)) == case
    ledger = query(exchange.database, "SELECT participant, unit, kind, amount_cents FROM ledger")
    assert set(market.settlement(DAY)) == set(settle(case, result, uplift="make_whole")) == set(ledger)
    # Only a stored market holds a unit to its run.
    stored_offers = [replace(o, initial=replace(o.initial, run=None)) for o in market.case(nth(2)).offers]
    assert list(next_day(case, result).offers) == stored_offers
    assert market.sql("SELECT sum(amount_cents) AS cents FROM ledger").cents.tolist() == [0]
    for call, why in [
        (lambda: market.load(nth(2)), "is not settled"),
        (lambda: market.load("Monday"), "is not a day"),
        (lambda: market.sql("DELETE FROM bids"), "read-only"),
        (lambda: open_market(db_address, "nort"), "The nearest: north"),
    ]:
        with pytest.raises(InputError, match=why):
            call()


def test_settling_under_each_policy():
    result = clear(START_SETS_PRICE)
    earned = settle(START_SETS_PRICE, result).frames()["participants"].set_index("participant")
    assert earned.net_benefit.to_dict() == {"A": 3000, "B": 0, "load": -7600}
    ledger = settle(START_SETS_PRICE, result, uplift="make_whole").frames()["ledger"]
    assert ledger[ledger.kind == "uplift"].set_index("unit").amount_cents.to_dict() == {"B": 50_000}
    with pytest.raises(InputError, match="congestion_rent must be"):
        settle(START_SETS_PRICE, result, congestion_rent="sellers")


@pytest.mark.parametrize("function", [settle, next_day])
def test_a_result_must_be_the_cases_own(function):
    with pytest.raises(InputError, match="prices only"):
        function(ARBITRAGE, clear(ARBITRAGE, prices_only=True))
    with pytest.raises(InputError, match="not that of this case"):
        function(ARBITRAGE, clear(START_SETS_PRICE))


def test_a_minimum_down_time_reaches_into_the_next_day():
    case = day([RESTING, BACKSTOP], ENDS_LOW_MW)
    assert clear(next_day(case, clear(case))).cost == NEXT_DAY_COST


def test_offers_are_read_with_no_market(tmp_path):
    coal = read_offers(ROOT / "examples/reserves/offers.csv")[0]
    assert [(each.product, each.max_mw) for each in coal.reserves] == [("spin", 30), ("lower", 40)]
    assert read_offers(ROOT / "examples/exchange/orders.csv")[0].rows[1][:3] == (2, 1250.5, 1000)
    head, path = "participant,unit,kind,period,max_mw,price_per_mwh", tmp_path / "offers.csv"
    path.write_text(f"{head}\nA,wind,profiled,1,5,20000\nA,wind,profiled,2,7,20000\n")
    assert read_offers(path)[0].max_mw == (5, 7)
    path.write_text(f"{head},mn_mw\nA,wind,profiled,,5,x,1\n")
    with pytest.raises(InputError, match=r"(?s)did you mean 'min_mw'.*row 2, unit 'wind': price_per_mwh"):
        read_offers(path)


def test_an_outside_schedule_is_priced_as_it_stands():
    """A alone would do, at 20. B is held at its minimum, and loses 50 × (40 − 20) and its start."""
    case = replace(START_SETS_PRICE, loads=day([], [90]).loads)
    for schedule in ({"B": {"on": [1]}}, {"A": [40], "B": [50]}, pd.DataFrame({"A": [40], "B": [50]})):
        for rule in ("chp", "ip"):
            result = clear(replace(case, pricing=PricingSettings(rule=rule)), schedule=schedule)
            assert (result.prices.energy["system"], result.cost, result.make_whole) == ((20,), 3800, 2000)
            assert (result.status, result.schedule_gap) == ("feasible", pytest.approx(2000 / 1800))


@pytest.mark.parametrize("seed", range(12))
def test_a_results_own_json_prices_the_same(seed):
    random = Random(seed)
    case = random_case(random, buses=1 + 2 * (seed % 3 == 0), storage=True)
    case = with_random_grid(random, case) if case.lines else case
    case = random_book(random) if seed > 8 else with_random_products(random, case) if seed % 2 else case
    result = clear(case)
    document = result.to_dict()
    on = {name: {"on": own.on} for name, own in result.units.items() if own.kind == "thermal"}
    whole = document["units"] | document["bids"] | document.get("lines", {})
    for schedule in filter(None, (on, not result.imbalances and whole)):
        again = clear(case, schedule=schedule)
        assert (again.cost - again.demand_value, again.dual_value) == pytest.approx(
            (result.cost - result.demand_value, result.dual_value)
        )


@pytest.mark.parametrize(
    ("case", "schedule", "why"),
    [
        (START_SETS_PRICE, {"A": [70], "B": [50]}, "supply less demand is -10"),
        (START_SETS_PRICE, {"A": [100], "B": [30]}, "B: .*minimum"),
        (START_SETS_PRICE, {"A": [80, 1]}, "A: .* each of the 1 periods"),
        (START_SETS_PRICE, {"A": ["x"]}, "A: .* needs a number"),
        (START_SETS_PRICE, {"C": [1]}, "C .* no unit or line"),
        (START_SETS_PRICE, {"A": [80], "B": {"on": [1]}}, "B has no output_mw"),
        (START_SETS_PRICE, {"B": {"on": [0.5]}}, "0 or 1"),
        (START_SETS_PRICE, [80, 50], "a schedule is"),
        (START_SETS_PRICE, {}, "empty"),
        (PARALLEL_LINES, {"A": [100]}, "line short"),
        (day([unit("A", 5, 50, 1, min_up_h=3), BACKSTOP], [9, 9]), {"A": {"on": [1, 0]}}, "A: "),
        (day([replace(RESTING, initial=on_at(80))], [80, 0, 80]), {"A": {"on": [1, 0, 1]}}, "A: "),
    ],
)
def test_a_schedule_that_does_not_suit_is_refused(case, schedule, why):
    with pytest.raises(InputError, match=why):
        clear(case, schedule=schedule)
