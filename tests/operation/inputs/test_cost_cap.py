"""A stored market's cap and floor bound an offer's whole cost, and the register may cap its price."""

from dataclasses import replace

import pytest

from market_engine import clear
from market_engine.market.kinds import Order, OrderRow, ProfiledUnit, StartCost, Step, StorageUnit
from market_engine.market.register import RegisteredUnit, register_problems
from market_engine.operation.inputs.admission import RefusedOffers
from market_engine.operation.inputs.bidding import BidTerms, plan_sound_offers
from tests.support.databases import query
from tests.support.offers import day, unit
from tests.support.stored import CHEAP, DAY, clear_day, make_market, put_demand, put_offers, store_case
from tests.support.terminal import Terminal, unwrapped

DEAR = unit("E", 0, 5, 10, start=1e9)
STORE = StorageUnit("E", max_charge_mw=5, max_discharge_mw=5, max_level_mwh=20, charge_efficiency=0.5)
ROWS = (OrderRow(1, 2, 100), OrderRow(2, 3, 100))


@pytest.fixture
def db_address(sqlite_address):
    return sqlite_address


@pytest.mark.parametrize(
    ("offer_of", "most"),
    [
        (lambda cost: unit("E", 0, 5, 10, start=cost), 5 * 9990),
        (lambda cost: unit("E", 0, 5, 10, start=950, no_load=cost), 49_000),
        (lambda cost: unit("E", 0, 5, 10, no_load=cost, quadratic_cost=100), 49_950 - 2500),
        (lambda cost: replace(DEAR, start_costs=(StartCost(1), StartCost(cost, 9))), 49_950),
        (lambda cost: replace(unit("E", 0, 0, 0, start=cost), steps=(Step(2, 0), Step(5, 1000))), 47_000),
        (lambda cost: unit("E", 0, [900.0] * 22 + [0.0, 5.0], 10, start=cost), 49_950),
        (lambda cost: unit("E", 0, 5, 10, no_load=[0.0] * 23 + [cost]), 49_950),
        (lambda cost: unit("E", 0, 5, 10, no_load=-cost, start=9000), 5 * 510),
        (lambda cost: replace(STORE, charge_cost_per_mwh=cost, discharge_cost_per_mwh=2000), 4000),
        (lambda cost: Order("E", "sell", ROWS, type="complex", fixed_cost=cost), 5 * 9900),
        (lambda cost: Order("E", "buy", ROWS, type="complex", fixed_cost=cost), 5 * 600),
    ],
)
def test_an_offer_may_cost_up_to_the_limit_and_no_more(exchange, offer_of, most):
    market = make_market(exchange, price_cap=10_000, price_floor=-500)
    with pytest.raises(RefusedOffers, match=r"the price (cap of 10000|floor of -500); only the operator can"):
        put_offers(exchange, market, [offer_of(most + 1.0)], day=DAY)
    put_offers(exchange, market, [offer_of(float(most))], day=DAY)


def test_a_refusal_names_the_row_and_stores_nothing(exchange, db_address, tmp_path):
    make_market(exchange, ())
    path = tmp_path / "offers.csv"
    path.write_text("participant,unit,max_mw,price_per_mwh,start_cost\nAlder,A,100,10,0\nElm,E,5,10,1e9\n")
    text = unwrapped(Terminal(db_address).refusal("bids", "submit", path))
    assert "row 3" in text
    assert "costs 200,000,010.00 per MWh, which is above the price cap of 10000" in text
    assert query(exchange.database, "SELECT count(*) FROM bids") == [(0,)]


def test_a_standing_offer_from_before_the_rule_is_set_aside(exchange):
    market = make_market(exchange, [CHEAP])
    with exchange.changing(market.id) as change:
        plan_sound_offers(change, [DEAR], BidTerms()).store(change)
    put_demand(exchange, market, [101.0] + [0.0] * 23)
    assert "E" not in clear_day(exchange, market).result.units
    assert ("offer_set_aside", "E") in query(exchange.database, "SELECT flag, unit FROM day_flags")


def test_a_case_is_cleared_as_stated_even_once_imported(exchange):
    case = day([CHEAP, DEAR], [101.0])
    assert clear(case).cost == 1e9 + 1010
    store_case(exchange, case)
    assert query(exchange.database, "SELECT cost FROM day_versions") == [(1e9 + 1010,)]


@pytest.mark.parametrize(
    "offer_of",
    [
        lambda price: replace(DEAR, steps=(Step(2, 0), Step(5, [0.0, price]))),
        lambda price: unit("E", 0, 5, price - 10, quadratic_cost=1),
        lambda price: ProfiledUnit("E", 5, price),
        lambda price: replace(STORE, charge_cost_per_mwh=10, discharge_cost_per_mwh=price - 20),
        lambda price: Order("E", "sell", (OrderRow(1, 5, price),)),
    ],
)
def test_the_register_caps_the_price_of_each_kind_of_seller(offer_of):
    register = {"E": RegisteredUnit("E", "E", max_mw=5, max_price_per_mwh=80)}
    assert list(register_problems(offer_of(80.0), register)) == []
    (problem,) = register_problems(offer_of(81.0), register)
    assert "81 is above its registered max_price_per_mwh of 80" in problem


def test_the_registers_price_cap_is_read_stored_and_held_against_standing_offers(
    exchange, db_address, tmp_path
):
    market, terminal, path = make_market(exchange), Terminal(db_address), tmp_path / "units.csv"
    path.write_text("participant,unit,max_mw,max_price_per_mwh\nAlder,A,100,9\nPoplar,P,200,\n")
    assert "unit 'A' will be set aside" in unwrapped(terminal.run("units", "import", path).output)
    assert [row["max_price_per_mwh"] for row in terminal.json("units", "list")] == [9, None]
    with pytest.raises(RefusedOffers, match="only the operator can raise that, in the register"):
        put_offers(exchange, market, [CHEAP])
