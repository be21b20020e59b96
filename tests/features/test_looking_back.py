"""`days`, `show`, `iterations`, `events` and `explain`, on days in a database."""

import re
from dataclasses import replace
from datetime import date

import pytest

from market_engine import Case, Load, Step, ThermalUnit
from market_engine.market.result import PriceIteration
from market_engine.reporting.format.text import width
from tests.support import by_hand
from tests.support.by_hand import plan, result_of, unit_result
from tests.support.databases import on_sqlite
from tests.support.stored import DAY, clear_day, make_market, put_demand, store_case
from tests.support.terminal import Terminal, unwrapped

ODD_NAMES = ("=cmd()", "<script>", "[red]", "$x$", "東京" * 20)


@pytest.fixture
def terminal(db_address):
    return Terminal(db_address)


def large_day(names, periods=96):
    """Each unit gives 10 MW at a price of 30, and the nth would rather give n more."""
    offers = [ThermalUnit(name, [Step(10 + n, 20)]) for n, name in enumerate(names)]
    hours, demand_mw = periods / 4, 10 * len(names)
    units = [
        unit_result(
            offer,
            plan([10] * periods, 200 * hours),
            100 * hours,
            plan([mw] * periods, 20 * mw * hours),
            10 * mw * hours,
        )
        for mw, offer in enumerate(offers, 10)
    ]
    case = Case(periods, offers, [Load(demand_mw)], period_minutes=15)
    result = result_of(
        case, [30] * periods, units, demand_mw=(demand_mw,) * periods, cost=20 * demand_mw * hours
    )
    steps = [
        PriceIteration(k, 1e7 + k, 2e7, (30,) * periods, (0,) * periods, (9,) * periods) for k in range(99)
    ]
    return case, replace(result, iterations=tuple(steps))


@pytest.mark.parametrize("worked", [by_hand.parallel_lines, by_hand.arbitrage, by_hand.short_then_surplus])
def test_show_gives_back_the_result(exchange, terminal, worked):
    case, result = worked()
    store_case(exchange, case, result)
    assert terminal.json("show", DAY) == result.to_dict()
    rows = terminal.csv("show", DAY)
    prices = {
        (row["bus"], int(row["period"])): float(row["price_per_mwh"])
        for row in rows
        if row["record"] == "price"
    }
    assert prices == {(bus, t): p for bus, own in result.prices.energy.items() for t, p in enumerate(own, 1)}
    assert sum(row["record"] == "schedule" for row in rows) == len(case.offers) * case.periods
    assert float(rows[-1]["cost"]) == result.cost


def test_every_version_stays_readable(exchange, terminal):
    case, result = by_hand.start_sets_price()
    market = store_case(exchange, case, by_hand.with_unit(result, "A", best_profit=3200))
    clear_day(exchange, market, amend="a slip", solve=lambda _: result)
    assert [terminal.json("show", DAY, *version)["uplift"] for version in ([], ["--version", 1])] == [
        1100,
        1300,
    ]
    assert "version 2 of 2: a slip" in terminal.text("show", DAY)
    assert "settled v2" in terminal.text("days")
    assert "versions 1 to 2" in terminal.refusal("show", DAY, "--version", 3)


@on_sqlite
def test_what_does_not_exist_gets_the_nearest_that_does(exchange, terminal):
    store_case(exchange, *large_day(["Alder_1", "Birch_1"], periods=2))
    assert str(DAY) in terminal.refusal("show", "2026-03-01")
    assert "north" in terminal.refusal("days", "--market", "nroth")
    assert "The nearest: Birch_1" in terminal.refusal("explain", DAY, "--unit", "birch")
    assert "The nearest: system" in terminal.refusal("explain", DAY, "--period", 1, "--bus", "7")
    assert "periods 1 to 2" in terminal.refusal("explain", DAY, "--period", 0)
    assert "periods 1 to 2" in terminal.refusal("iterations", DAY, "--period", 3)
    assert "day_settled" in terminal.run("events", "--kind", "settled").stderr
    assert "is before" in terminal.refusal("days", "--from", "2026-02-01", "--to", "2026-01-01")


@on_sqlite
def test_a_large_day_is_brief_and_fits_80_columns(exchange, terminal):
    names = [*(f"unit {n}" for n in range(40)), *ODD_NAMES]
    store_case(exchange, *large_day(names))
    for command in (
        *(["days"], ["events"], ["show", DAY], ["iterations", DAY], ["iterations", DAY, "--period", 9]),
        *(
            ["explain", DAY],
            ["explain", DAY, "--unit", ODD_NAMES[-1]],
            ["statement", ODD_NAMES[-1]],
            ["statement", "load"],
        ),
    ):
        lines = terminal.text(*command).splitlines()
        assert max(map(width, lines)) <= 80, command
        assert len(lines) < 60, command
    shown = terminal.text("show", DAY)
    assert 0 < shown.index("$x$") < shown.index("[red]") < shown.index("<script>") < shown.index("=cmd()")
    assert "unit 7 " not in shown
    assert "unit 7 " in terminal.text("show", DAY, "--all")
    assert {row["name"] for row in terminal.csv("show", DAY)} >= {"'=cmd()", "<script>", "unit 7"}
    assert len(terminal.json("iterations", DAY)) == 99
    assert len(terminal.csv("iterations", DAY)) == 99 * 96


@on_sqlite
def test_times_are_local_and_tell_a_repeated_hour_apart(exchange, terminal):
    day, market = date(2026, 10, 25), make_market(exchange, timezone="Europe/Berlin", currency="EUR")
    put_demand(exchange, market, [80, 80, 80, 120] + [80] * 21, day)
    clear_day(exchange, market, day)
    shown = terminal.text("show", day)
    assert re.search(r"3 +02:00 CEST +80.0 +10.00 +█{6}\n +4 +02:00 CET +120.0 +50.00 +█{30}\n", shown)
    assert "EUR/MWh" in shown
    assert terminal.csv("show", day)[3]["starts_at"] == "2026-10-25T02:00:00+01:00"
    assert "2026-01-01 13:00:00  market_created" in terminal.text("events")
    assert "period 4 (02:00 CET)" in terminal.text("explain", day, "--period", 4)


@on_sqlite
def test_tables_keep_the_newest_but_data_is_complete(exchange, terminal):
    market = make_market(exchange)
    for day in (date.fromordinal(DAY.toordinal() + n) for n in range(33)):
        clear_day(exchange, market, day)
    assert str(DAY) not in terminal.text("days")
    assert f"! {DAY} failed:" in terminal.text("days", "--all")
    assert [day["state"] for day in terminal.json("days")] == ["failed"] * 33
    assert len(terminal.csv("days", "--from", "2026-02-01")) == 6
    assert "market_created" not in terminal.text("events")
    assert terminal.json("events")[0]["kind"] == "market_created"
    assert len(terminal.csv("events", "--kind", "clearing_failed", "--to", "2026-01-06")) == 2


@on_sqlite
def test_explain_works_from_what_is_stored(exchange, terminal):
    store_case(exchange, by_hand.start_sets_price()[0])
    assert "B sets it through a start cost" in unwrapped(terminal.text("explain", DAY))
    period, unit = terminal.json("explain", DAY, "--period", 1, "--unit", "A")["sections"]
    assert period["set_by"] == [{"product": "energy", "unit": "B", "how": "start cost"}]
    assert (unit["paid_cents"], unit["periods"][0]["best_output_mw"]) == (60_000, 100)
    assert {"part": "paid_cents", "value": "50000"}.items() <= next(
        row for row in terminal.csv("explain", DAY, "--unit", "B") if row["part"] == "paid_cents"
    ).items()
