"""Which intervals are dispatched and when, by `serve` and by hand, and what `verify` and `status` say."""

from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta

import pytest

from market_engine.market.errors import ClearingError, InputError
from market_engine.market.settings import RealTimeSettings
from market_engine.operation.access.permission import NotPermitted
from market_engine.operation.day.clearing_day import ClearingService
from market_engine.operation.day.due import standings
from market_engine.operation.inputs.markets import update_market
from market_engine.operation.inputs.outages import add_outage
from market_engine.operation.real_time.intervals import run_intervals
from market_engine.operation.service.scheduler import Scheduler
from tests.support.databases import execute, on_sqlite, query
from tests.support.dispatching import FAST, HOURLY, LULL_MW, WIND, dispatch_day, put_actuals, windy_market
from tests.support.metering import assert_sound, net_amounts, problems
from tests.support.stored import CHEAP, DAY, clear_day, event_kinds, make_market, put_demand

NEXT_DAY = DAY + timedelta(1)


def served_at(exchange, instant):
    """A new server each time, which knows only what is stored."""
    exchange.clock.move_to(instant)
    Scheduler(ClearingService(exchange), lambda *said: pytest.fail(str(said))).do_what_is_due()


def gated(exchange):
    return windy_market(exchange, last=NEXT_DAY, gate_closure=time(23, 59), first_day=DAY)


def output_mw(exchange, unit, day=DAY):
    sql = "SELECT output_mw FROM real_time_dispatch WHERE unit = :unit AND day = :day ORDER BY period"
    return [mw for (mw,) in query(exchange.database, sql, unit=unit, day=str(day))]


def status(exchange, market):
    found = exchange.read(standings, market, exchange.clock(), timedelta(minutes=45))
    return {each.state: each.detail for each in found}


def test_serve_dispatches_as_actuals_come_and_repeats_the_last_error_if_they_are_late(exchange):
    market = gated(exchange)
    served_at(exchange, "2026-01-05T00:10Z")
    put_actuals(exchange, market, {"Willow/W": [40.0], "load": [125.0]})
    served_at(exchange, "2026-01-05T00:11Z")
    assert output_mw(exchange, "A") == [85]

    put_actuals(exchange, market, {"load": [120.0]}, first_period=2)
    served_at(exchange, "2026-01-05T02:04Z")
    assert output_mw(exchange, "A") == [85]
    assert status(exchange, market)["real_time"].endswith("interval 2 waits for the actuals of W")
    served_at(exchange, "2026-01-05T02:05Z")
    assert output_mw(exchange, "A") == [85, 80]
    assert event_kinds(exchange, DAY)[-2:] == ["intervals_dispatched", "day_flagged"]
    assert status(exchange, market)["flagged"].endswith("repeated in 1 real-time interval")

    receipt = put_actuals(
        exchange, market, {"Willow/W": [0.0] + [50.0] * 22, "load": [120.0] * 23}, first_period=2
    )
    assert "left as they are" in receipt.warnings[0]
    exchange.clock.move_to("2026-01-05T04:00Z")
    assert "late" in status(exchange, market)
    served_at(exchange, "2026-01-05T04:00Z")
    assert output_mw(exchange, "A") == [85, 80] + [70] * 22
    assert net_amounts(exchange)["Alder", "imbalance"] == 250
    assert_sound(exchange, market)


@on_sqlite
def test_a_participant_cannot_run_the_market_ahead_or_speak_for_others(exchange):
    market = gated(exchange)
    served_at(exchange, "2026-01-05T00:00Z")
    put_actuals(exchange, market, {"/W": LULL_MW}, sender="Willow")
    served_at(exchange, "2026-01-05T01:30Z")
    assert output_mw(exchange, "W") == [50, 50]

    for actuals, sender in (({"load": [0.0]}, "load"), ({"/A": [0.0]}, "Willow"), ({"/W": [50.0]}, "Willow")):
        with pytest.raises(NotPermitted):
            put_actuals(exchange, market, actuals, first_period=6, sender=sender)
    with pytest.raises(InputError, match=r"has 51 MW available, but its size is 50 MW$"):
        put_actuals(exchange, market, {"/W": [51.0]}, NEXT_DAY, sender="Willow")


@on_sqlite
def test_an_outage_after_the_gate_counts_from_when_it_begins(exchange):
    market = windy_market(exchange)
    clear_day(exchange, market)
    hours = (datetime(2026, 1, 5, hour, tzinfo=UTC) for hour in (2, 4))
    exchange.write(market, add_outage, "A", *hours)
    dispatch_day(exchange, market, estimate_after=timedelta(0))

    assert output_mw(exchange, "P")[:5] == [0, 0, 70, 70, 0]
    assert net_amounts(exchange, "participant = 'Alder' AND posting = 2") == {("Alder", "imbalance"): -7000}
    assert query(exchange.database, "SELECT inputs_changed FROM day_summary") == [(0,)]


@on_sqlite
def test_real_time_carries_its_own_state_over_midnight(exchange):
    market = windy_market(exchange, [replace(FAST, min_up_h=3)], NEXT_DAY)
    for day in (DAY, NEXT_DAY):
        clear_day(exchange, market, day)
    put_actuals(exchange, market, {"/W": [50.0] * 23})
    put_actuals(exchange, market, {"/W": [50.0] * 24}, NEXT_DAY)
    dispatch_day(exchange, market)
    with pytest.raises(InputError, match="waits for 2026-01-05, which is dispatched only to interval 23"):
        dispatch_day(exchange, market, NEXT_DAY)

    put_actuals(exchange, market, {"/W": [10.0]}, first_period=24)
    for day in (DAY, NEXT_DAY):
        dispatch_day(exchange, market, day)
    assert output_mw(exchange, "F", NEXT_DAY)[:3] == [20, 20, 0]
    assert net_amounts(exchange, f"day = '{NEXT_DAY}'")["Fir", "real_time_uplift"] == 2 * 20 * (40 - 10)
    assert "flagged" not in status(exchange, market)

    put_actuals(exchange, market, {"/W": [50.0]}, first_period=24, amend="no lull")
    dispatch_day(exchange, market, amend="no lull")
    flagged = exchange.read(standings, market, exchange.clock(), timedelta(0))[0]
    assert (flagged.day, flagged.state) == (NEXT_DAY, "flagged")


@on_sqlite
def test_of_two_at_once_only_the_first_stores_an_interval(exchange):
    market = windy_market(exchange)
    clear_day(exchange, market)
    put_actuals(exchange, market, {"/W": LULL_MW})

    def overtaken(run):
        dispatch_day(exchange, market)
        return run_intervals(run)

    assert dispatch_day(exchange, market, run=overtaken).new == 0
    assert event_kinds(exchange, DAY).count("imbalance_settled") == 1
    assert_sound(exchange, market)


@on_sqlite
def test_intervals_before_a_failure_are_kept(exchange):
    market = windy_market(exchange)
    clear_day(exchange, market)
    put_actuals(exchange, market, {"/W": LULL_MW})

    with pytest.raises(ClearingError, match="no good"):
        dispatch_day(
            exchange,
            market,
            run=lambda run: (run_intervals(run._replace(intervals=run.intervals[:3]))[0], "no good"),
        )
    assert dispatch_day(exchange, market).new == 21
    assert output_mw(exchange, "W") == LULL_MW
    assert_sound(exchange, market)


@on_sqlite
@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (
            "UPDATE dispatched_prices SET price_per_mwh = replace(price_per_mwh, '50', '51')",
            "not those that were published",
        ),
        ("DELETE FROM dispatched_units WHERE unit = 'P'", "not those that were published"),
        ("UPDATE dispatches SET periods = 23", "disagree on which real-time intervals"),
        (
            "UPDATE actual_series SET series = replace(series, '10', '9')",
            "period 6, W was not dispatched on its actuals",
        ),
    ],
)
def test_verify_finds_damage(exchange, damage, words):
    market = windy_market(exchange)
    clear_day(exchange, market)
    put_actuals(exchange, market, {"/W": LULL_MW})
    dispatch_day(exchange, market)
    execute(exchange.database, damage)

    assert words in "; ".join(exchange.read(problems, market))


@on_sqlite
def test_verify_finds_an_interval_that_does_not_balance(exchange):
    market = windy_market(exchange)
    clear_day(exchange, market)

    def wasteful(run):
        day, _ = run_intervals(run)
        unit = day.units["A"]._replace(output_mw=(101.0, *day.units["A"].output_mw[1:]))
        return replace(day, units={**day.units, "A": unit}), None

    dispatch_day(exchange, market, run=wasteful, estimate_after=timedelta(0))
    assert exchange.read(problems, market) == [
        "in real-time period 1, A gives more than it has available",
        "in real-time period 1, supply does not meet demand",
    ]


@on_sqlite
def test_shed_load_is_flagged_and_not_billed(exchange):
    market = windy_market(exchange, others=())
    clear_day(exchange, market)
    put_actuals(exchange, market, {"/W": LULL_MW})
    dispatch_day(exchange, market)

    assert "day_flagged" in event_kinds(exchange, DAY)
    assert net_amounts(exchange)["load", "imbalance"] == 10 * market.settings.price_cap


@on_sqlite
def test_a_long_day_has_its_extra_hour_and_actuals_follow_a_new_length_of_interval(exchange):
    day = date(2026, 10, 25)
    market = make_market(exchange, (CHEAP, WIND), timezone="Europe/Berlin", real_time=RealTimeSettings(30, 0))
    put_demand(exchange, market, 120.0, day)
    put_actuals(exchange, market, {"/W": [30.0, 50.0] * 25}, day)
    exchange.write(market, update_market, replace(market.settings, real_time=HOURLY))
    clear_day(exchange, market, day)
    dispatch_day(exchange, market, day)

    assert output_mw(exchange, "W", day) == [40] * 25
    assert_sound(exchange, market)
