import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest

from market_engine import ClearingError, DemandBid, Step
from market_engine.clearing import engine
from market_engine.demos.paper_database import set_up_paper_market
from market_engine.demos.paper_markets import GRIBIK, PAPER_DAY
from tests.support import studies
from tests.support.offers import day, unit
from tests.support.stored import DAY, import_case, make_market, put_demand, put_offers, store_case
from tests.support.terminal import Terminal, unwrapped


@pytest.fixture
def compared(sqlite_address):
    """Stores a case without clearing it, and gives what compare says of it."""
    with studies.on_sqlite(sqlite_address) as (exchange, terminal):

        def compare(case, *options):
            import_case(exchange, case, "north", DAY)
            return terminal.json("compare", DAY, *options)

        yield compare


def figures(document, name):
    return {rule: found[name] for rule, found in document["rules"].items() if rule != "convex"}


def test_a_start_sets_the_price_under_some_rules(compared):
    document = compared(studies.START_SETS_PRICE)
    assert list(document["rules"]) == ["chp", "ip", "dispatchable", "convex"]
    assert figures(document, "max_price_per_mwh") == pytest.approx({"chp": 50, "ip": 20, "dispatchable": 50})
    assert figures(document, "uplift") == pytest.approx({"chp": 1100, "ip": 2000, "dispatchable": 1100})
    assert figures(document, "make_whole") == pytest.approx({"chp": 500, "ip": 2000, "dispatchable": 500})
    assert figures(document, "load_pays") == {"chp": 7600, "ip": 4600, "dispatchable": 7600}
    assert set(figures(document, "welfare").values()) == {-4600}
    gains = {name: found["gain"] for name, found in document["rules"]["ip"]["participants"].items()}
    assert gains == {"A": -3000, "B": 0, "load": 3000}


def test_the_gribik_fleet_at_480_mw_against_the_first_rule_given(compared):
    document = compared(day(GRIBIK.offers, [480]), "--rules", "IP, chp,dispatchable")
    assert document["baseline"] == "ip"
    prices = {rule: found["energy"]["system"][0] for rule, found in figures(document, "prices").items()}
    assert prices == pytest.approx({"chp": 95, "ip": 90, "dispatchable": 110})
    assert figures(document, "uplift") == pytest.approx({"chp": 100, "ip": 1000, "dispatchable": 400})
    assert document["rules"]["chp"]["participants"]["load"]["gain"] == 480 * 90 + 1000 - 480 * 95 - 100


def test_a_network_has_its_rent_and_no_convex_rule(compared, sqlite_address):
    document = compared(studies.PARALLEL_LINES)
    assert "not for a network" in document["left_out"]["convex"]
    for found in document["rules"].values():
        assert found["prices"]["energy"] == {"1": [10], "2": [50]}
        assert (found["congestion_rent"], found["load_pays"]) == pytest.approx((2400, 5000))
        assert found["participants"]["operator"]["net_benefit"] == 2400
    assert "not for a network" in Terminal(sqlite_address).refusal("compare", DAY, "--rules", "chp,convex")


def test_storage_earns_its_arbitrage(compared):
    document = compared(studies.ARBITRAGE)
    assert [found["participants"]["S"]["net_benefit"] for found in document["rules"].values()] == [600] * 3


def test_curved_costs_are_priced_within_their_bound(compared):
    for found in compared(studies.QUADRATIC, "--rules", "chp,ip,dispatchable")["rules"].values():
        bound = found["curve_error_per_mwh"] + 1e-9
        assert bound <= 0.1001
        assert found["prices"]["energy"]["system"] == pytest.approx([20, 30], abs=bound)


def test_a_bid_counts_as_load_and_its_value_as_welfare(compared):
    found = compared(day([unit("A", 0, 100, 20), DemandBid("mill", (Step(30, 70),))], [50]))["rules"]["chp"]
    assert (found["load_pays"], found["welfare"]) == (80 * 20, 30 * 70 - 80 * 20)
    assert found["participants"]["mill"]["net_benefit"] == 30 * (70 - 20)


def test_responsive_demand_differs_by_rule(sqlite_address):
    with studies.on_sqlite(sqlite_address) as (exchange, terminal):
        set_up_paper_market(exchange, GRIBIK)
    rules = terminal.json("compare", PAPER_DAY)["rules"]
    found = [
        [rules[rule][name] for name in ("demand_mwh", "uplift", "welfare")] for rule in ("chp", "convex")
    ]
    assert found[0] == pytest.approx([9859.166, 7273.179, 368557.2 + 184726.821], rel=1e-4)
    assert found[1] == pytest.approx([10142.205, 29322.348, 457497.8 + 89873.754], rel=1e-4)


def test_a_settled_day_is_taken_as_it_was_cleared_and_nothing_is_stored(sqlite_address):
    with studies.on_sqlite(sqlite_address) as (exchange, terminal):
        market = store_case(exchange, studies.START_SETS_PRICE)
        put_offers(exchange, market, [unit("A", 0, 200, 1)], day=DAY, amend="a typo")
    with closing(sqlite3.connect(sqlite_address)) as connection:
        before = list(connection.iterdump())
        outcome = terminal.run("compare", DAY)
        assert list(connection.iterdump()) == before
    assert "Load pays 7,600.00 4,600.00 7,600.00" in unwrapped(outcome.stdout)
    assert "amended" in outcome.stderr
    assert max(map(len, outcome.stdout.splitlines())) <= 80


def test_the_markets_uplift_policy_decides_what_load_pays(sqlite_address):
    with studies.on_sqlite(sqlite_address) as (exchange, terminal):
        offers = (unit("A", 0, 100, 20), unit("B", 50, 100, 40, no_load=1000))
        put_demand(exchange, make_market(exchange, offers, uplift="make_whole"), 130.0)
    assert float(terminal.csv("compare", DAY)[0]["load_pays"]) == 24 * 7000


def test_one_rules_failure_leaves_the_others(compared, sqlite_address, monkeypatch):
    compared(studies.START_SETS_PRICE)
    check = engine.check

    def failing(case, result, poll):
        if result.rule == "ip":
            raise ClearingError("out of luck")
        return check(case, result)

    monkeypatch.setattr(engine, "check", failing)
    outcome = Terminal(sqlite_address).run("compare", DAY, "--format", "csv", exit_code=1)
    assert [line.split(",")[2] for line in outcome.stdout.splitlines()[1:]] == [
        "chp",
        "dispatchable",
        "convex",
    ]
    assert "failed under ip: out of luck" in outcome.stderr


def test_refusals_say_what_is_wrong(sqlite_address):
    with studies.on_sqlite(sqlite_address) as (exchange, terminal):
        store_case(exchange, replace(studies.START_SETS_PRICE, reserve_mw=5.0))
    assert f"The nearest settled days: {DAY}" in terminal.refusal("compare", studies.nth(9))
    assert "'lmp' is no rule" in terminal.refusal("compare", DAY, "--rules", "chp,lmp")
    assert "is no rule" in terminal.refusal("compare", DAY, "--rules", ",")
    assert "not for reserve" in unwrapped(terminal.text("compare", DAY))
