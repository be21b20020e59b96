"""A thermal unit's stop cost, from file to invoice. A is 50-100 MW at 80, and on; P is 0-200 MW at 50."""

import pytest

from market_engine import PricingSettings, clear, read_case
from tests.support.by_files import DAY, Desk
from tests.support.databases import on_sqlite
from tests.support.offers import BACKSTOP, day, on_at, unit


@pytest.mark.parametrize("oracle", ["compiled", "pulp"])
@pytest.mark.parametrize(
    ("stop_cost", "output_mw", "cost"), [(4000, (50, 50), 13_000), (2000, (0, 0), 12_000)]
)
def test_it_stops_only_where_that_is_cheaper(oracle, stop_cost, output_mw, cost):
    offers = [unit("A", 50, 100, 80, stop_cost=stop_cost, initial=on_at(50)), BACKSTOP]
    result = clear(day(offers, [100, 100], pricing=PricingSettings(oracle=oracle)))
    assert (result.units["A"].output_mw, result.cost) == (output_mw, cost)


@pytest.mark.parametrize(("name", "cost"), [("uc-prices", 12_800), ("shut-down-cost", 491_025)])
def test_pypsas_examples_cost_what_it_says(data_dir, name, cost):
    assert clear(read_case(data_dir / "pypsa" / f"{name}.nc")).cost == pytest.approx(cost, rel=1e-9)


@on_sqlite
def test_a_stop_that_the_market_asks_for_is_invoiced(db_address, tmp_path):
    """Only A can serve the last 50 MW of the first hour. It then stops, and is made whole for that too."""
    desk = Desk(db_address, tmp_path)
    offers = "participant,unit,min_mw,max_mw,price_per_mwh,stop_cost\nA,A,50,50,80,300\nP,P,0,200,50,\n"
    desk.run("market", "create", desk.file('name = "m"\nuplift = "make_whole"\n', "toml"))
    desk.run("bids", "submit", desk.file(offers))
    desk.demand([250] + [100] * 23)
    desk.run("clear", DAY)
    desk.run("verify")
    invoices = desk.json("invoices", "issue", "--through", DAY)
    assert {each["participant"]: each["amount_cents"] for each in invoices}["A"] == (50 * 80 + 300) * 100
    assert desk.csv("bids", "list")[0]["stop_cost"] in ("300", "300.0")
