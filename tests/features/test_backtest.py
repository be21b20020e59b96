import json
from dataclasses import replace

import pytest

from market_engine.clearing import engine
from market_engine.market.settings import DemandResponse
from tests.support import studies
from tests.support.offers import BACKSTOP, unit
from tests.support.stored import DAY, import_case, make_market, put_demand, put_offers
from tests.support.studies import FRESH_DAY_COST, NEXT_DAY_COST, daily, days, linked_market, nth, stored_rows
from tests.support.terminal import Terminal, unwrapped

HERE = ("--workers", 1)


@pytest.fixture
def local(sqlite_address):
    with studies.on_sqlite(sqlite_address) as opened:
        yield opened


@pytest.fixture
def solved(monkeypatch):
    """The cases that reach the engine. With `stop_at`, that call is Ctrl-C."""

    class Solved(list):
        stop_at = None

    cases, clear_under_rules = Solved(), engine.clear_under_rules

    def counting(case, *rest, **options):
        cases.append(case)
        if len(cases) == cases.stop_at:
            raise KeyboardInterrupt
        return clear_under_rules(case, *rest, **options)

    monkeypatch.setattr(engine, "clear_under_rules", counting)
    return cases


def test_units_carry_their_state_and_the_ledger_is_untouched(exchange, db_address):
    linked_market(exchange, 3)
    terminal = Terminal(db_address)
    events = terminal.json("events")
    summary = terminal.json("backtest", *days(1, 3), "--name", "three", *HERE)["markets"]["north"]

    for rule in ("chp", "ip", "dispatchable"):
        assert daily(terminal, "cost", "three", rule) == [FRESH_DAY_COST, NEXT_DAY_COST, NEXT_DAY_COST]
        assert summary["rules"][rule]["cost"] == FRESH_DAY_COST + 2 * NEXT_DAY_COST
    assert daily(terminal, "day", "three") == ["2026-01-05", "2026-01-06", "2026-01-07"]
    first = terminal.json("sql", "SELECT * FROM backtest_prices WHERE rule = 'ip' ORDER BY day, period")[0]
    assert (first["starts_at"], first["price_per_mwh"], first["system_demand_mw"]) == (
        "2026-01-05T00:00:00Z",
        10,
        80,
    )
    sums = terminal.json("sql", "SELECT sum(amount_cents) AS s FROM backtest_participants GROUP BY day, rule")
    assert [row["s"] for row in sums] == [0] * 9
    assert terminal.json("events") == events
    assert terminal.json("days") == terminal.json("sql", "SELECT * FROM ledger") == []

    terminal.run("backtest", "--name", "three", "--delete")
    assert stored_rows(terminal, "three") == [[]] * 4


@pytest.mark.parametrize("rule", ["chp", "ip", "dispatchable", "convex"])
def test_each_rule_gives_what_the_market_would_under_it(local, rule):
    """Demand responds, so each rule has its own schedule; one unit sits a day out; a day has 23 hours."""
    exchange, terminal = local
    peaker = unit("B", 30, 60, 25, start=900, min_down_h=30)
    settings = {"timezone": "Europe/Berlin", "demand_response": DemandResponse(utility=4000, noise=0.05)}
    market = make_market(exchange, (studies.RESTING, peaker, BACKSTOP), **settings)
    put_demand(exchange, market, 110.0, nth(82), nth(85))
    put_offers(exchange, market, [unit("B", 0, 1, 99)], day=nth(83))
    terminal.run("clear", nth(82), "--rule", rule)
    terminal.run("bids", "withdraw", "A", "--day", nth(83))
    terminal.run("backtest", *days(83, 85), "--rules", rule, "--name", "b", *HERE)
    terminal.run("clear", nth(83), "--to", nth(85), "--rule", rule)

    assert daily(terminal, "hours", "b", rule) == [24, 23, 24]
    for column in ("cost", "uplift", "mean_price_per_mwh"):
        assert daily(terminal, column, "b", rule) == [day[column] for day in terminal.json("days")[1:]]
    paid = "SELECT participant, sum(amount_cents) AS cents FROM {} GROUP BY 1 HAVING cents <> 0 ORDER BY 1"
    ledger = terminal.json("sql", paid.format(f"ledger WHERE day > '{nth(82)}'"))
    assert terminal.json("sql", paid.format("backtest_participants")) == ledger


def test_a_failed_day_is_reported_and_tried_again(local, solved):
    exchange, terminal = local
    market = linked_market(exchange, 2)
    put_demand(exchange, market, studies.ENDS_LOW_MW, nth(4), nth(5))
    outcome = terminal.run("backtest", *days(1, 5), "--name", "b", *HERE, exit_code=1)
    assert "Warning: north 2026-01-07 failed" in outcome.stderr
    assert "4 of 5 days cleared" in outcome.stdout
    assert "2026-01-07 failed: there is no demand" in outcome.stdout
    assert daily(terminal, "cost", "b") == [
        FRESH_DAY_COST,
        NEXT_DAY_COST,
        None,
        FRESH_DAY_COST,
        NEXT_DAY_COST,
    ]

    put_demand(exchange, market, studies.ENDS_LOW_MW, nth(3))
    solved.clear()
    terminal.run("backtest", "--name", "b", *HERE)
    assert daily(terminal, "cost", "b") == [FRESH_DAY_COST] + [NEXT_DAY_COST] * 4
    assert len(solved) == 2  # the last day opens as it did


def test_a_day_that_one_rule_fails_counts_for_none(local, monkeypatch):
    exchange, terminal = local
    linked_market(exchange, 2)

    def faults(case, result, poll):
        return ["broken"] if result.rule == "ip" and result.cost == FRESH_DAY_COST else []

    monkeypatch.setattr(engine, "check", faults)
    outcome = terminal.run("backtest", *days(1, 2), "--format", "json", *HERE, exit_code=1)
    summary = json.loads(outcome.stdout)["markets"]["north"]
    assert [(failure["day"], failure["rules"]) for failure in summary["failures"]] == [(str(DAY), ["ip"])]
    assert {found["cost"] for found in summary["rules"].values()} == {NEXT_DAY_COST}


def test_it_resumes_where_it_was_interrupted(local, solved):
    exchange, terminal = local
    linked_market(exchange, 4)
    solved.stop_at = 3
    assert "2 days done" in terminal.run("backtest", *days(1, 4), *HERE, exit_code=130).stderr
    assert "Kept 2 days" in terminal.run("backtest", *days(1, 4), *HERE).stderr
    assert len(solved) == 5
    terminal.run("backtest", *days(1, 4), "--name", "unbroken", *HERE)
    assert stored_rows(terminal, "north-2026-01-05-to-2026-01-08") == stored_rows(terminal, "unbroken")


def test_no_stale_day_is_kept(local):
    exchange, terminal = local
    market = linked_market(exchange, 2)
    terminal.run("backtest", *days(1, 2), "--name", "b", *HERE)
    put_offers(exchange, market, [unit("P", 0, 200, 60)])
    terminal.run("backtest", *days(1, 2), "--name", "b", *HERE)
    assert daily(terminal, "cost", "b") == [FRESH_DAY_COST + 20 * 10, NEXT_DAY_COST + 180 * 10]


@pytest.mark.parametrize(("warm_up_days", "third_cost"), [(0, FRESH_DAY_COST), (1, NEXT_DAY_COST)])
def test_blocks_open_after_their_warm_up_and_say_so(local, solved, warm_up_days, third_cost):
    exchange, terminal = local
    linked_market(exchange, 4)
    blocks = ("--block-days", 2, "--warm-up-days", warm_up_days)
    text = terminal.text("backtest", *days(1, 4), *blocks, "--name", "b", *HERE)
    assert f"blocks of 2 days, each after {warm_up_days} warm-up day" in unwrapped(text)
    assert daily(terminal, "cost", "b") == [FRESH_DAY_COST, NEXT_DAY_COST, third_cost, NEXT_DAY_COST]
    assert terminal.csv("backtest", "--name", "b", *HERE)[0]["block_days"] == "2"
    assert len(solved) == 4 + warm_up_days


@pytest.mark.parametrize(
    ("case", "cost", "rent"),
    [(studies.PARALLEL_LINES, 2600, 2400), (studies.ARBITRAGE, 2400, 0), (studies.QUADRATIC, 4250, 0)],
    ids=["network", "storage", "curve"],
)
def test_networks_storage_and_curves(local, case, cost, rent):
    exchange, terminal = local
    import_case(exchange, case, "north", DAY)
    for row in terminal.csv("backtest", *days(1, 1)):
        assert (float(row["cost"]), float(row["congestion_rent"])) == pytest.approx((cost, rent), rel=1e-4)


def test_storage_carries_its_level(local):
    exchange, terminal = local
    battery = replace(studies.BATTERY, initial_level_mwh=20, min_final_level_mwh=5, max_final_level_mwh=5)
    put_demand(exchange, make_market(exchange, (BACKSTOP, battery)), 100.0, last=nth(2))
    terminal.run("backtest", *days(1, 2), "--name", "b", *HERE)
    assert daily(terminal, "cost", "b") == pytest.approx([(2400 - 15) * 50, 2400 * 50])


def test_a_name_is_not_overwritten_unasked(local):
    exchange, terminal = local
    linked_market(exchange, 2)
    name = "=it's <b>"
    assert terminal.csv("backtest", *days(1, 1), "--name", name)[0]["backtest"] == f"'{name}"
    assert "other terms" in terminal.refusal("backtest", *days(1, 2), "--name", name)
    assert terminal.json("backtest", *days(1, 2), "--name", name, "--replace", *HERE)["backtest"] == name
    names = [
        terminal.json("backtest", *days(1, 1), "--rules", rule)["backtest"] for rule in ("ip", "chp", "ip")
    ]
    assert names == [f"north-{DAY}-to-{DAY}{ending}" for ending in ("", "-2", "")]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (days(2, 1), "is before"),
        (days(7, 8), "no day to replay"),
        (("--from", DAY), "Give --from and --to"),
        (("--name", "b", "--gap", 0), "Give --from and --to"),
        (("--name", "nope"), "no backtest 'nope'"),
        ((*days(1, 1), "--rules", "convex"), "not for reserve"),
        ((*days(1, 1), "--market", "nort"), "The nearest: north"),
        ((*days(1, 1), "--warm-up-days", 1), "needs --block-days"),
        ((*days(1, 1), "--workers", 0), "not in the range"),
        ((*days(1, 1), "--name", "b", "--delete"), "nothing else"),
    ],
)
def test_a_refusal_stores_nothing(local, arguments, cause):
    exchange, terminal = local
    linked_market(exchange, 1, reserve_share=0.1)
    assert cause in terminal.refusal("backtest", *arguments)
    assert terminal.json("sql", "SELECT * FROM backtests") == []
