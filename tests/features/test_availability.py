"""Outages and forecasts, from the command line. Costs are worked by hand: A is at 10, and P at 50."""

from dataclasses import replace
from datetime import UTC, datetime, time, timedelta

import pytest

from market_engine.market.calendar import Span, calendar_of
from market_engine.market.errors import InputError
from market_engine.market.kinds import ProfiledUnit, Step, ThermalUnit
from market_engine.market.network import Line
from market_engine.operation import exchange as exchange_module
from market_engine.operation.access.permission import NotPermitted, TooLate
from market_engine.operation.day.clearing_day import solve_case
from market_engine.operation.inputs.availability import availability_of
from market_engine.operation.inputs.forecasts import UnitForecast, plan_forecasts
from market_engine.operation.inputs.markets import update_market
from market_engine.operation.inputs.network import plan_sound_network
from market_engine.operation.inputs.outages import add_outage, plan_cancellation
from market_engine.operation.inputs.periods import day_records
from market_engine.store.day.versions import load_case, load_day
from market_engine.store.inputs.networks import Network
from tests.support.databases import on_sqlite
from tests.support.stored import BACKSTOP, CHEAP, DAY, clear_day, make_market, put_demand
from tests.support.terminal import Terminal, unwrapped

NEXT_DAY, THIRD_DAY = DAY + timedelta(1), DAY + timedelta(2)
ALL_DAY = ("--from", DAY, "--to", NEXT_DAY)
WIND = ProfiledUnit("W", 100.0, participant="Willow")
SLOW = """\
participant,unit,min_mw,max_mw,price_per_mwh,ramp_down_mw_per_h,min_up_h,initial_h,initial_mw,must_stop
Alder,A,20,100,10,20,8,2,100,{}
Poplar,P,0,200,50,,,,,
"""


@pytest.fixture
def terminal(exchange, db_address, monkeypatch):
    monkeypatch.setattr(exchange_module, "system_clock", exchange.clock)
    return Terminal(db_address)


@pytest.fixture
def file(tmp_path):
    def written(text):
        (tmp_path / "file.csv").write_text(text)
        return tmp_path / "file.csv"

    return written


def hourly(header, values, first=DAY):
    start = datetime.combine(first, time())
    return header + "".join(f"\n{start + timedelta(hours=h):%FT%R},{each}" for h, each in enumerate(values))


def cost_of(terminal, day=DAY, *options):
    return terminal.json("clear", day, *options)[0]["cost"]


def caps_of(exchange, market, day=DAY, **changes):
    with exchange.database.reading() as connection:
        span = replace(calendar_of(market.settings, day), **changes)
        return availability_of(connection, market.id, span).units_mw


@pytest.mark.parametrize("offered_again", [False, True])
@pytest.mark.parametrize(
    ("outage", "output_mw", "cost"),
    [
        (ALL_DAY, [0] * 24, 120_000),
        (("--from", f"{DAY}T01:00", "--to", NEXT_DAY, "--max-mw", 40), [100] + [40] * 23, 79_200),
    ],
)
@on_sqlite
def test_an_outage_wins_over_ramps_and_minimum_times_and_later_offers(
    exchange, terminal, file, outage, output_mw, cost, offered_again
):
    put_demand(exchange, make_market(exchange, ()), 100.0)
    terminal.run("bids", "submit", file(SLOW.format("")))
    terminal.run("outages", "add", "A", *outage)
    if offered_again:
        terminal.run("bids", "submit", file(SLOW.format("")))

    assert "overrides its ramp down" in terminal.run("clear", DAY).stderr
    day = terminal.json("show", DAY)
    assert (day["cost"], day["units"]["A"]["output_mw"]) == (pytest.approx(cost), pytest.approx(output_mw))
    terminal.run("verify")


@on_sqlite
def test_must_stop_is_as_good_as_an_outage(exchange, terminal, file):
    put_demand(exchange, make_market(exchange, ()), 100.0)
    terminal.run("bids", "submit", file(SLOW.format("yes")))

    assert "A is unavailable in period 1" in terminal.run("clear", DAY).stderr
    assert terminal.json("show", DAY)["cost"] == pytest.approx(120_000)


@on_sqlite
def test_an_outage_caps_each_period_that_it_touches_and_the_lowest_cap_holds(exchange, terminal):
    market = make_market(exchange, timezone="Europe/Berlin")
    terminal.run("outages", "add", "A", "--from", f"{DAY}T01:59", "--to", f"{DAY}T03:01", "--max-mw", 60)
    terminal.run("outages", "add", "A", "--from", f"{DAY}T02:00Z", "--to", f"{DAY}T05:00", "--max-mw", 30)

    assert caps_of(exchange, market)["A"][:6] == (float("inf"), 60, 60, 30, 30, float("inf"))
    assert [(row["id"], row["from"]) for row in terminal.json("outages", "list")] == [
        (1, "2026-01-05T01:59+01:00"),
        (2, "2026-01-05T03:00+01:00"),
    ]
    terminal.run("outages", "cancel", 2)
    assert caps_of(exchange, market)["A"][3:5] == (60, float("inf"))
    assert [row["id"] for row in terminal.json("outages", "list")] == [1]
    assert terminal.json("outages", "list", "--from", NEXT_DAY) == []


@pytest.mark.parametrize(("cap", "cost"), [((), 24 * 1000 + 1600), (("--max-mw", 45), 24 * 1000 + 400)])
@on_sqlite
def test_a_line_is_out_or_derated_and_the_stored_day_is_the_one_that_was_cleared(
    exchange, terminal, cap, cost
):
    offers = (ThermalUnit("A", (Step(200, 10),), bus="1"), replace(BACKSTOP, bus="2"))
    market, cleared = make_market(exchange, offers), []
    with exchange.changing(market.id) as change:
        # As from a case file, in which a line and a unit may share a name.
        lines = tuple(Line(name, "1", "2", 0.1, 60.0, emergency_limit_mw=70.0) for name in "xA")
        plan_sound_network(change.market, Network(None, lines), Span(), Network()).store(change)
    put_demand(exchange, market, 100.0, bus="2")
    second_hour = ("--from", f"{DAY}T01:00", "--to", f"{DAY}T02:00")
    assert "both a unit and a line" in terminal.refusal("outages", "add", "A", *second_hour)
    terminal.run("outages", "add", "A", "--kind", "line", *second_hour, *cap)
    terminal.run("outages", "add", "P", *second_hour, "--max-mw", 150)

    outcome = clear_day(exchange, market, solve=lambda case: cleared.append(case) or solve_case(case))
    assert outcome.result.cost == pytest.approx(cost)
    terminal.run("outages", "cancel", 1, "--amend", "it was in")
    assert cost_of(terminal, DAY, "--amend", "it was in") == pytest.approx(24_000)
    with exchange.database.reading() as connection:
        assert [load_case(connection, load_day(connection, market, DAY, 1))] == cleared
    terminal.run("verify")


def test_a_day_is_amended_on_its_own_availability_unless_the_amendment_changes_it(exchange, terminal):
    put_demand(exchange, make_market(exchange), 80.0, DAY, NEXT_DAY)
    assert cost_of(terminal) == 24 * 800

    assert "already settled" in terminal.refusal("outages", "add", "A", *ALL_DAY)
    both_days = ("outages", "add", "A", "--from", DAY, "--to", THIRD_DAY)
    assert f"does not change {DAY}" in terminal.run(*both_days).stderr
    assert (cost_of(terminal, DAY, "--amend", "again"), cost_of(terminal, NEXT_DAY)) == (24 * 800, 24 * 4000)
    assert f"until `clear {DAY} --amend" in terminal.run(*both_days, "--amend", "leak").stderr
    assert "Nothing changed" in terminal.text(*both_days, "--amend", "leak")
    assert cost_of(terminal, DAY, "--amend", "leak") == 24 * 4000
    assert "already settled" in terminal.refusal("outages", "cancel", 1)


@on_sqlite
def test_a_closed_gate_keeps_the_availability_that_stood_at_it_with_no_server_running(exchange, terminal):
    market = make_market(exchange, gate_closure=time(22), first_day=DAY)
    terminal.run("outages", "add", "P", "--from", DAY, "--to", THIRD_DAY, "--max-mw", 90)
    exchange.clock.move_to("2026-01-04T22:00Z")
    terminal.run("outages", "add", "A", "--from", "now", "--to", THIRD_DAY)
    terminal.run("outages", "cancel", 1)

    assert [list(caps_of(exchange, market, day)) for day in (DAY, NEXT_DAY)] == [["P"], ["A"]]
    assert caps_of(exchange, market, periods=48) == {"P": (90,) * 48}


def test_forecasts_cap_units_in_clear_compare_and_backtests(exchange, terminal, file):
    put_demand(exchange, make_market(exchange, (WIND, CHEAP, BACKSTOP)), 80.0)
    wide = file(hourly("time,W,A", ["30,100"] * 23 + ["0,60"]))
    assert "dry run" in terminal.text("forecasts", "import", wide, "--dry-run")
    assert terminal.json("forecasts", "list", "--day", DAY) == []
    terminal.run("forecasts", "import", wide)
    assert "1 corrected" in terminal.text("forecasts", "import", file(hourly("time,unit,mw", ["W,80"])))
    listed = file(terminal.text("forecasts", "list", "--day", DAY, "--format", "csv"))
    assert "Nothing changed" in terminal.text("forecasts", "import", listed)

    cost = pytest.approx(22 * 500 + 600 + 1000)
    assert terminal.json("compare", DAY, "--rules", "ip")["rules"]["ip"]["cost"] == cost
    terminal.run("backtest", "--from", DAY, "--to", DAY, "--rules", "chp", "--workers", 1)
    assert terminal.json("sql", "SELECT cost FROM backtest_days")[0]["cost"] == cost
    assert cost_of(terminal) == cost


@on_sqlite
def test_a_closed_day_takes_a_missing_forecast_but_a_correction_needs_a_reason(exchange, terminal, file):
    market = make_market(exchange, (WIND, CHEAP), gate_closure=time(22), first_day=DAY)
    exchange.clock.move_to("2026-01-04T23:00Z")
    terminal.run("forecasts", "import", file(hourly("time,W", [30] * 24)))

    assert (
        "Too late"
        in terminal.run("forecasts", "import", file(hourly("time,W", [40] * 24)), exit_code=2).stderr
    )
    two_days = file(hourly("time,W", [40] * 48))
    assert f"does not change {DAY}" in terminal.run("forecasts", "import", two_days).stderr
    assert [caps_of(exchange, market, day)["W"][0] for day in (DAY, NEXT_DAY)] == [30, 40]
    terminal.run("forecasts", "import", two_days, "--amend", "a better forecast")
    assert caps_of(exchange, market, periods=49)["W"] == (40,) * 48 + (float("inf"),)


@on_sqlite
def test_forecasts_follow_a_change_of_period_and_of_time_zone(exchange, terminal, file):
    market = make_market(exchange, (WIND,), period_minutes=15)
    rows = "".join(f"{DAY}T00:{minute:02},{minute}\n" for minute in (0, 15, 30, 45))
    terminal.run("forecasts", "import", file("time,W\n" + rows))
    with exchange.changing(market.id) as change:
        update_market(change, replace(market.settings, period_minutes=60, timezone="America/Chicago"))

    assert caps_of(exchange, exchange.market(), DAY - timedelta(1))["W"][17:20] == (
        float("inf"),
        22.5,
        float("inf"),
    )


@pytest.mark.parametrize(
    ("arguments", "refusal"),
    [
        (("add", "a", *ALL_DAY), "there is no unit 'a'; did you mean 'A'?"),
        (("add", "A", "--from", NEXT_DAY, "--to", DAY), "not after its start"),
        (("add", "A", "--from", "5 Jan", "--to", DAY), "'5 Jan' is not a time"),
        (("add", "A", "--from", DAY, "--to", "9999-12-31"), "not between the years"),
        (("add", "A", "--from", DAY, "--to", "2026-10-25T02:30"), "comes twice"),
        (("add", "A", "--from", DAY, "--to", "2026-03-29T02:30"), "is skipped"),
        (("add", "A", *ALL_DAY, "--max-mw", "1e10"), "must be at most"),
        (("cancel", 10**30), "There is no outage"),
    ],
)
@on_sqlite
def test_a_bad_outage_is_refused(exchange, terminal, arguments, refusal):
    make_market(exchange, timezone="Europe/Berlin")

    assert refusal in unwrapped(terminal.refusal("outages", *arguments))
    assert terminal.json("outages", "list", "--all") == []


@on_sqlite
def test_a_forecast_for_an_unknown_unit_is_refused_by_its_column(exchange, terminal, file):
    market = make_market(exchange, (WIND, CHEAP))
    outcome = terminal.run("forecasts", "import", file(hourly("time,A,w", ["1,2"] * 2)), exit_code=2)

    assert "column 'w': there is no unit 'w'; did you mean 'W'?" in outcome.stderr
    assert caps_of(exchange, market) == {}


@on_sqlite
def test_a_participant_changes_only_its_own_units_and_only_before_the_gate(exchange):
    market = make_market(exchange, gate_closure=time(22), first_day=DAY)
    calendar, start = calendar_of(market.settings, DAY), datetime.combine(DAY, time(), UTC)
    forecast = [UnitForecast("A", day_records(calendar, [50.0] * 24))]
    with exchange.changing(market.id) as change:
        add_outage(change, "A", start, calendar.ends_at, participant="Alder")
        for refused in (
            lambda: add_outage(change, "A", start, calendar.ends_at, participant="Poplar"),
            lambda: add_outage(change, "A", start, calendar.ends_at, amend="why", participant="Alder"),
            lambda: plan_forecasts(change, forecast, participant="Poplar").store(change),
        ):
            with pytest.raises(NotPermitted):
                refused()
        with pytest.raises(InputError, match="no outage 1"):
            plan_cancellation(change, 1, participant="Poplar").store(change)
    exchange.clock.move_to("2026-01-04T22:00Z")
    with pytest.raises(TooLate), exchange.changing(market.id) as change:
        plan_forecasts(change, forecast, participant="Alder").store(change)
