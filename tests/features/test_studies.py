"""Studies: policies by rule, a backtest's day, scenarios and true costs. Figures are worked by hand."""

from dataclasses import replace

import pytest

from market_engine import Case, Load, Order, OrderRow, ProfiledUnit, Step, clear, open_market
from market_engine.market.calendar import DayCalendar, midnight
from market_engine.market.day_summary import Money
from market_engine.reporting.studies.comparison import Comparison
from market_engine.reporting.studies.comparison_view import remarks
from market_engine.settlement.day_summary import summarise_day
from tests.support import studies
from tests.support.databases import execute, on_sqlite, query
from tests.support.offers import BACKSTOP, unit
from tests.support.stored import DAY, clear_day, import_case, make_market, put_demand, put_offers
from tests.support.studies import START_SETS_PRICE, daily, days, linked_market, nth
from tests.support.terminal import Terminal, unwrapped

HERE = ("--workers", 1)


@pytest.fixture
def terminal(db_address):
    return Terminal(db_address)


def test_each_rule_has_its_own_policy(exchange, terminal, tmp_path):
    """At the LMP of 20, B loses 2,000. At 50, it loses 500, and A forgoes 600."""
    import_case(exchange, START_SETS_PRICE, "north", DAY)
    rules = ("--rules", "ip:make_whole,chp,chp:make_whole")
    found = terminal.json("backtest", *days(1, 1), *rules, "--name", "b")["markets"]["north"]["rules"]
    paid = {"ip:make_whole": (2000, 4600), "chp": (1100, 7600), "chp:make_whole": (500, 7000)}
    for each in (found, terminal.json("compare", DAY, *rules)["rules"]):
        assert {rule: (own["uplift_paid"], own["load_pays"]) for rule, own in each.items()} == paid
    assert dict(query(exchange.database, "SELECT rule, uplift_policy FROM backtest_days")) == {
        "ip:make_whole": "make_whole",
        "chp": "lost_opportunity",
        "chp:make_whole": "make_whole",
    }
    assert terminal.json("show", DAY, "--backtest", "b", "--rule", "ip")["uplift_paid"] == 2000
    told = terminal.text("explain", DAY, "--backtest", "b", "--rule", "chp:make_whole", "--unit", "A")
    assert "paid uplift of 0.00" in unwrapped(told)
    terminal.run("db", "backup", backup := tmp_path / "backup.db")
    assert Terminal(str(backup)).json("show", DAY, "--backtest", "b")["uplift_paid"] == 2000
    terminal.run("report", "--backtest", "b", "--out", tmp_path / "b.html")
    assert "Gain under chp:make_whole" in (tmp_path / "b.html").read_text(encoding="utf-8")
    for label, why in (("ip:all", "no uplift policy"), ("european:make_whole", "pays no"), ("ip:", "policy")):
        assert why in terminal.refusal("backtest", *days(1, 1), "--rules", label)


def test_a_backtests_day_reads_like_the_settled_one(exchange, terminal, db_address):
    market = linked_market(exchange, 2, look_ahead_h=2)
    terminal.run("backtest", *days(1, 2), "--rules", "chp,ip", "--name", "b", *HERE)
    terminal.run("clear", nth(1), "--to", nth(2))
    put_offers(exchange, market, [unit("P", 0, 200, 60)])
    assert terminal.json("show", nth(2), "--backtest", "b") == terminal.json("show", nth(2))
    for about in ((), ("--period", 24), ("--unit", "A")):
        replayed, settled = (terminal.json("explain", nth(2), *about, *b) for b in (("--backtest", "b"), ()))
        assert replayed["sections"] == settled["sections"]
    assert open_market(db_address).load(nth(2), backtest="b", rule="ip").case.pricing.rule == "ip"

    assert "not in the backtest" in terminal.refusal("show", nth(3), "--backtest", "b")
    assert "It has chp, ip" in terminal.refusal("show", DAY, "--backtest", "b", "--rule", "convex")
    assert "needs --backtest" in terminal.refusal("show", DAY, "--rule", "ip")
    assert "for settled days" in terminal.refusal("explain", DAY, "--backtest", "b", "--public")
    execute(exchange.database, "DELETE FROM replayed_documents")
    assert "earlier release" in terminal.refusal("show", DAY, "--backtest", "b")


@on_sqlite
def test_prices_are_weighted_by_load_over_buses_and_days(exchange, terminal):
    grid = replace(studies.PARALLEL_LINES, loads=[Load(25, bus="1"), Load(100, bus="2")])
    import_case(exchange, grid, "grid", DAY)
    market = make_market(exchange)
    put_demand(exchange, market, 50.0)
    put_demand(exchange, market, 150.0, nth(2))
    terminal.run("backtest", *days(1, 1), "--market", "grid", "--name", "g")
    assert daily(terminal, "load_weighted_price_per_mwh", "g") == [(25 * 10 + 100 * 50) / 125]
    row = terminal.csv("backtest", *days(1, 2), "--market", "north", *HERE)[0]
    assert (float(row["mean_price_per_mwh"]), float(row["load_weighted_price_per_mwh"])) == (30, 40)


@on_sqlite
def test_a_scenario_is_compared_with_its_source(exchange, terminal):
    """A rests for the first two hours of day 2, so P gives 180 MWh a day, and 10 more for each is 1,800."""
    clear_day(exchange, linked_market(exchange, 3))
    terminal.run("market", "copy", "north", "dear")
    put_offers(exchange, exchange.market("dear"), [unit("P", 0, 200, 60)])
    terminal.run("backtest", *days(2, 3), "--rules", "chp,ip", "--market", "north", "--name", "base", *HERE)
    terminal.run("backtest", *days(2, 3), "--rules", "ip", "--market", "dear", "--name", "european", *HERE)
    both = ("compare", "--backtest", "base", "--backtest", "european")
    [found] = terminal.json(*both)["comparisons"]
    assert (found["days"], found["scenario"]["rule"]) == (2, "ip")
    assert (found["baseline"]["cost"], found["scenario"]["cost"]) == (51_600, 55_200)
    assert "Cost 51,600.00 55,200.00 +3,600.00" in unwrapped(terminal.text(*both))
    assert [row["market"] for row in terminal.csv(*both)] == ["north", "dear"]
    assert "did not both run chp" in terminal.refusal(*both, "--rules", "chp")

    terminal.run("backtest", *days(1, 1), "--rules", "chp", "--name", "two", *HERE)
    [found] = terminal.json("compare", "--backtest", "two")["comparisons"]
    assert found["scenario"]["cost"] - found["baseline"]["cost"] == 200
    assert "No day has cleared in both" in terminal.refusal(*both[:4], "two", "--market", "north")
    assert "--backtest twice" in terminal.refusal(*both[:3])
    assert "already a market" in terminal.refusal("market", "copy", "north", "dear")
    assert terminal.json("days", "--market", "dear") == []


def test_a_copy_has_what_counted_for_each_day(exchange, terminal, db_address, tmp_path):
    """After each settled day, something changes that comes too late for it."""

    def run(*arguments, text=None):
        (path := tmp_path / "input.csv").write_text(text or "")
        terminal.run(*arguments, *[path] * bool(text), "--market", "north")

    def lines(limit_mw):
        run(
            "network",
            "import",
            text=f"line,from_bus,to_bus,reactance,limit_mw\nl,system,far,0.1,{limit_mw}\n",
        )

    def forecast(mw):
        hours = "".join(f"{nth(n)} {t:02}:00,{mw}\n" for n in range(2, 6) for t in range(24))
        run("forecasts", "import", text=f"time,W\n{hours}")

    market = make_market(exchange, [unit("A", 0, 100, 10), BACKSTOP, ProfiledUnit("W", 50)])
    put_demand(exchange, market, 120.0, last=nth(5))
    forecast(20)
    run("outages", "add", "A", "--from", f"{nth(1)}T06:00", "--to", f"{nth(5)}T06:00", "--max-mw", 60)
    run("clear", nth(1))
    lines(10)
    put_offers(exchange, market, [unit("A", 0, 100, 11), unit("N", 0, 10, 5)])
    run("clear", nth(2))
    lines(20)
    run("bids", "withdraw", "P")
    run("outages", "cancel", 1)
    put_demand(exchange, market, 90.0, nth(4))
    run("clear", nth(3))
    terminal.run("market", "copy", "north", "copy")

    source, copy = open_market(db_address, "north"), open_market(db_address, "copy")
    cases = [[each.case(nth(n)) for n in range(1, 6)] for each in (source, copy)]
    for one, other in zip(*cases, strict=True):
        assert replace(one, offers=()) == replace(other, offers=())
        offers = [{(o.name, getattr(o, "steps", None)) for o in each.offers} for each in (one, other)]
        assert offers[0] == offers[1]
    assert len({(len(c.offers), c.lines, "A" in c.available_mw) for c in cases[1]}) == 3
    put_offers(exchange, exchange.market("copy"), [unit("A", 0, 100, 12)])
    assert [o.steps for o in copy.case(DAY).offers if o.name == "A"] == [(Step(100, 12),)]


@on_sqlite
def test_a_copy_keeps_an_imported_day(exchange, terminal):
    import_case(exchange, studies.ARBITRAGE, "north", DAY)
    terminal.run("market", "copy", "north", "copy")
    assert terminal.json("compare", DAY, "--market", "copy")["rules"]["chp"]["cost"] == pytest.approx(2400)


def test_what_misreporting_gains(exchange, terminal, tmp_path):
    """B's start truly costs 400, not 1,000.

    Under ip it is made whole either way, and keeps the 600. Under chp the price rises from 44 to 50: on
    50 MW it keeps the 600 too, and A gains 6 on all of its 100 MW.
    """
    import_case(exchange, START_SETS_PRICE, "north", DAY)
    path, head = tmp_path / "true.csv", "participant,unit,min_mw,max_mw,price_per_mwh,start_cost"
    study = ("backtest", *days(1, 1), "--rules", "ip:make_whole,chp", "--true-costs", path, *HERE)
    path.write_text(f"{head}\nB,B,50,100,40,400\n")
    rules = terminal.json(*study, "--name", "b")["markets"]["north"]["rules"]
    assert rules["ip:make_whole"]["misreporting"]["participants"] == {"A": 0, "B": 600, "load": -600}
    assert rules["chp"]["misreporting"] == {
        "gain": 600,
        "load_pays_more": 1200,
        "welfare_lost": 0,
        "within_gaps": False,
        "participants": {"A": 600, "B": 600, "load": -1200},
    }
    path.unlink()
    assert "Their gain +600.00 +600.00" in unwrapped(terminal.text("backtest", "--name", "b", *HERE))
    shown = terminal.json("show", DAY, "--backtest", "b", "--rule", "chp:truthful")
    assert shown["prices"]["energy"]["system"] == [44]
    sql = "SELECT true_net_benefit FROM backtest_participants WHERE participant = 'B' AND rule = 'chp'"
    assert query(exchange.database, sql) == [(600,)]

    path.write_text(f"{head}\nB,C,50,100,40,400\n")
    assert "row 2, unit 'C': has no offer" in terminal.refusal(*study)
    path.write_text(f"{head}\nB,B,60,100,40,400\n")
    assert "B cannot follow its schedule" in unwrapped(terminal.run(*study, exit_code=1).stdout)


@on_sqlite
def test_misreporting_that_changes_the_schedule_loses_welfare(exchange, terminal, tmp_path):
    """A truly costs 10, but offers at 60. So P serves 80 MW all day at 50, and A has nothing to gain."""
    put_demand(exchange, make_market(exchange, [unit("A", 0, 100, 60, min_down_h=3), BACKSTOP]), last=nth(2))
    (path := tmp_path / "true.csv").write_text("participant,unit,max_mw,price_per_mwh\nA,A,100,10\n")
    found = terminal.json("backtest", *days(1, 2), "--rules", "chp", "--true-costs", path, *HERE)
    figures = found["markets"]["north"]["rules"]["chp"]["misreporting"]
    assert (figures["gain"], figures["welfare_lost"]) == (0, 48 * 80 * 40)


@pytest.mark.parametrize(("gap", "close"), [(0.0, []), (0.01, ["cost"]), (0.2, ["cost", "uplift_paid"])])
def test_differences_within_the_gaps_are_called_out(gap, close):
    """Gaps of 1% and 20% on a cost of 4,600 are 46 and 920."""
    calendar = DayCalendar(DAY, midnight(DAY, "UTC"), 1, 60)
    base = summarise_day(calendar, START_SETS_PRICE, clear(START_SETS_PRICE), "lost_opportunity").money
    first = base.totals._replace(schedule_gap=gap)
    other = base.totals._replace(cost=4560, uplift_paid_cents=50_000, load_pays_cents=500_000)
    comparison = Comparison(["chp", "ip"], "USD")
    comparison.add({"chp": Money(first, {}), "ip": Money(other, {})})
    assert comparison.to_dict("ip")["within_gaps"] == close
    assert any("within the schedules' gaps" in text for text in remarks(comparison)) == bool(close)


def test_the_view_of_offers(exchange):
    offers = [
        replace(unit("A", 10, 50, 20, start=7, min_up_h=2), steps=(Step(30, 20), Step((50, 60), 25))),
        ProfiledUnit("W", (5, 6), -1),
        studies.BATTERY,
        Order("O", "buy", [OrderRow(2, 9, 70), OrderRow(2, 4, 60)]),
    ]
    import_case(exchange, Case(2, [*offers, BACKSTOP], [Load(20)]), "north", DAY)
    clear_day(exchange, market := exchange.market("north"))
    put_offers(exchange, market, [unit("P", 0, 200, 60)])
    columns = "unit, kind, step, period, min_mw, max_mw, price_per_mwh, start_cost, first_day, is_latest"
    day = str(DAY)
    assert query(
        exchange.database, f"SELECT {columns} FROM offers ORDER BY unit, offer_id, step, period"
    ) == [
        ("A", "thermal", 1, None, 10, 30, 20, 7, day, 1),
        ("A", "thermal", 2, 1, 10, 50, 25, 7, day, 1),
        ("A", "thermal", 2, 2, 10, 60, 25, 7, day, 1),
        ("O", "buy_order", 1, 2, 0, 9, 70, 0, day, 1),
        ("O", "buy_order", 2, 2, 0, 4, 60, 0, day, 1),
        ("P", "thermal", 1, None, 0, 200, 50, 0, day, 0),
        ("P", "thermal", 1, None, 0, 200, 60, 0, None, 1),
        ("S", "storage", 1, None, 0, 20, 0, None, day, 1),
        ("W", "profiled", 1, 1, 0, 5, -1, None, day, 1),
        ("W", "profiled", 1, 2, 0, 6, -1, None, day, 1),
    ]
    cleared_on = "SELECT price_per_mwh FROM offers JOIN unit_uplift u USING (offer_id) WHERE u.unit = 'P'"
    assert query(exchange.database, cleared_on) == [(50,)]
