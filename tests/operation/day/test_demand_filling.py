"""No participant's missing or odd demand holds up a day."""

import random
from dataclasses import replace
from datetime import date, time, timedelta

import pytest

from market_engine.intake.problems import Upload
from market_engine.market.calendar import ONE_DAY, calendar_of, each_day
from market_engine.market.kinds import DemandBid, Step
from market_engine.operation.access.disclosure import own_events
from market_engine.operation.access.oversight import own_cautions
from market_engine.operation.access.participants import add_participant, caller_with_token, revoke
from market_engine.operation.day.clearing_day import ClearingService
from market_engine.operation.day.day_inputs import day_inputs
from market_engine.operation.day.due import standings
from market_engine.operation.day.failed_days import skip_day
from market_engine.operation.inputs.demand_import import plan_demand_withdrawal
from market_engine.operation.inputs.markets import update_market
from market_engine.operation.inputs.submissions import Submission, submit
from market_engine.operation.service.scheduler import Scheduler
from market_engine.operation.studies.market_copy import copy_market
from market_engine.store.access.trading_limits import load_limits
from tests.support.databases import on_sqlite, query
from tests.support.metering import assert_sound, net_amounts
from tests.support.stored import CHEAP, DAY, clear_day, make_market, put_demand, put_offers
from tests.support.terminal import Terminal

SECOND, THIRD = DAY + ONE_DAY, DAY + 2 * ONE_DAY


class Sender:
    """A participant with a token. One period that the operator entered long ago gives it a limit."""

    def __init__(self, exchange, market, name="town"):
        self.exchange, self.market = exchange, market
        put_demand(exchange, market, [50.0], date(2025, 12, 1), participant=name)
        with exchange.changing(market.id) as change:
            self.caller = caller_with_token(change.connection, market, add_participant(change, name)[0].token)

    def send(self, by_day, bus=None):
        """MW for the first periods of each day."""
        rows = [
            f"{start:%FT%H:%MZ},{mw}\n"
            for day, series in by_day.items()
            for start, mw in zip(calendar_of(self.market.settings, day).period_starts, series, strict=False)
        ]
        data = ("time,demand_mw\n" + "".join(rows)).encode()
        submission = Submission("demand", Upload("demand.csv", data, len(data)), bus=bus)
        return submit(self.exchange, self.market, self.caller, submission).receipt


def nightly(exchange, first_day=DAY, days=3, **settings):
    """The operator's own load is 40 MW, and energy costs 10 up to 100 MW."""
    exchange.clock.move_to("2026-01-01T12:00Z")
    market = make_market(exchange, gate_closure=time(10), first_day=first_day, **settings)
    put_demand(exchange, market, 40.0, first_day, first_day + (days - 1) * ONE_DAY)
    return market


def serve_through(exchange, day):
    exchange.clock.move_to(f"{day - ONE_DAY}T12:00Z")
    scheduler = Scheduler(ClearingService(exchange), lambda *said: pytest.fail(str(said)))
    scheduler.do_what_is_due()
    return [reason for (reason,) in query(exchange.database, "SELECT reason FROM day_summary") if reason]


def cleared_mw(exchange, day, name="town"):
    sql = (
        f"SELECT cleared_mw FROM demand_series WHERE day = '{day}' AND participant = '{name}' ORDER BY period"
    )
    return [mw for (mw,) in query(exchange.database, sql)]


def filled_days(exchange):
    sql = "SELECT day FROM day_flags WHERE flag = 'filled_demand' ORDER BY day"
    return [date.fromisoformat(day) for (day,) in query(exchange.database, sql)]


def loads_on(exchange, market, day):
    with exchange.database.reading() as connection:
        return {load.participant: load.demand_mw for load in day_inputs(connection, market, day).case.loads}


def test_four_rows_900_days_apart_hold_up_no_day_and_status_says_so_first(exchange):
    market = nightly(exchange)
    alder = Sender(exchange, market, "Alder")
    receipt = alder.send({DAY: [0, 0], DAY + timedelta(days=900): [0, 0]})

    assert any("last complete day" in warning for warning in receipt.warnings)
    with exchange.database.reading() as connection:
        said = standings(connection, market, exchange.clock(), timedelta(0))
        cautions = own_cautions(connection, market, alder.caller, DAY)
    assert [(row.day, row.days, row.detail) for row in said if row.state == "flagged"] == [
        (DAY, 1, "missing demand will be filled in for Alder in periods 3-24 (as zero)"),
        (SECOND, 900, "missing demand will be filled in for Alder, unless it comes"),
    ]
    assert cautions == ["Missing demand will be filled in for Alder in periods 3-24 (as zero)"]
    assert serve_through(exchange, THIRD) == []
    assert filled_days(exchange) == [DAY, SECOND, THIRD]
    assert net_amounts(exchange) == {("Alder", "energy"): 3 * 9600, ("load", "energy"): -3 * 9600}
    assert_sound(exchange, market)


def test_missing_periods_repeat_the_last_day_that_was_sent_whole_even_after_revocation(exchange):
    market = nightly(exchange, look_ahead_h=6)
    Sender(exchange, market).send({DAY: range(24), SECOND: [30, 30]})
    with exchange.changing(market.id) as change:
        revoke(change, "town")
    exchange.clock.move_to("2026-01-06T12:00Z")
    previews = list(ClearingService(exchange).preview(market.id, [DAY, SECOND, THIRD]))
    assert cleared_mw(exchange, THIRD) == []

    assert serve_through(exchange, THIRD) == []
    assert cleared_mw(exchange, SECOND) == [30, 30, *range(2, 24)]
    assert cleared_mw(exchange, THIRD) == list(range(24))
    assert [[flag.flag for flag in each.flags] for each in previews] == [[], *[["filled_demand"]] * 2]
    bills = [-10 * 276, -10 * (275 + 60), -10 * 276]
    assert [
        e.change_cents / 100 for each in previews for e in each.effects if e.participant == "town"
    ] == bills
    assert net_amounts(exchange)["town", "energy"] == sum(bills)
    assert_sound(exchange, market)


@on_sqlite
def test_the_operators_own_demand_is_still_waited_for(exchange):
    market = nightly(exchange, days=1)
    Sender(exchange, market).send({DAY: [5] * 24})

    assert serve_through(exchange, SECOND) == ["demand is missing for load in periods 1-24"]
    assert cleared_mw(exchange, SECOND) == []


@on_sqlite
def test_a_tokens_rows_do_not_let_a_day_clear_without_the_operators_demand(exchange):
    market = nightly(exchange, days=1)
    Sender(exchange, market).send({THIRD: [0, 0]})
    with exchange.changing(market.id) as change:
        skip_day(change, SECOND, "no forecast")

    assert "there is no demand of the operator's for it yet" in serve_through(exchange, THIRD)
    put_demand(exchange, market, 40.0, THIRD)
    assert clear_day(exchange, market, THIRD).result.cost == 24 * 400


@on_sqlite
def test_a_last_day_of_zeros_ends_a_load(exchange):
    market = nightly(exchange)
    Sender(exchange, market).send({DAY: [5] * 24, SECOND: [0] * 24})

    assert serve_through(exchange, THIRD) == []
    assert (filled_days(exchange), cleared_mw(exchange, THIRD)) == ([], [])


@pytest.mark.parametrize("offers", [(CHEAP,), (CHEAP, DemandBid("mill", (Step(10, 100),)))])
@on_sqlite
def test_a_market_with_no_demand_of_the_operators_waits_for_none(exchange, offers):
    exchange.clock.move_to("2026-01-01T12:00Z")
    market = make_market(exchange, offers, gate_closure=time(10), first_day=DAY)
    Sender(exchange, market).send({SECOND: [5] * 24})

    assert serve_through(exchange, THIRD) == []
    assert [sum(cleared_mw(exchange, day)) for day in (DAY, SECOND, THIRD)] == [0, 120, 120]


@pytest.mark.parametrize(
    ("complete", "expected"),
    [
        (date(2026, 3, 28), [0, 1, *range(3, 24)]),  # the next day has no 02:00
        (date(2026, 3, 29), [0, 1, 2, *range(2, 23)]),
        (date(2026, 10, 24), [0, 1, 2, *range(2, 24)]),  # the next day has it twice
        (date(2026, 10, 25), [0, 1, 2, *range(4, 25)]),
    ],
)
@on_sqlite
def test_periods_are_matched_by_the_clock_when_it_changes(exchange, complete, expected):
    market = nightly(exchange, complete, timezone="Europe/Berlin")
    Sender(exchange, market).send({complete: range(25)})

    assert loads_on(exchange, market, complete + ONE_DAY)["town"] == tuple(expected)


@on_sqlite
def test_a_complete_day_of_other_periods_gives_their_mean(exchange):
    market = nightly(exchange, period_minutes=30)
    Sender(exchange, market).send({DAY: range(48)})
    serve_through(exchange, DAY)
    with exchange.changing(market.id) as change:
        update_market(change, replace(market.settings, period_minutes=60))

    assert loads_on(exchange, exchange.market(), SECOND)["town"] == tuple(2 * t + 0.5 for t in range(24))


def test_an_amendment_keeps_what_was_filled_in_until_the_operator_replaces_it(exchange):
    market = nightly(exchange)
    (town := Sender(exchange, market)).send({DAY: [5] * 24})
    serve_through(exchange, SECOND)
    with exchange.database.reading() as connection:
        told = own_events(connection, market, town.caller, 1)[0].message
    assert told == f"Filled in the missing demand of town in periods 1-24 (as on {DAY})"

    clear_day(exchange, market, SECOND, amend="again", keep_schedule=True)
    assert (filled_days(exchange), cleared_mw(exchange, SECOND)) == ([SECOND], [5] * 24)
    put_demand(exchange, market, 7.0, SECOND, participant="town", amend="it came by post")
    clear_day(exchange, market, SECOND, amend="it came by post")
    assert (filled_days(exchange), cleared_mw(exchange, SECOND)) == ([], [7] * 24)
    with exchange.changing(market.id) as change:
        plan_demand_withdrawal(change, "town", "system", SECOND, SECOND, "it had left").store(change)
    assert clear_day(exchange, market, SECOND, amend="it had left").result.cost == 24 * 400
    assert_sound(exchange, market)


def test_backtests_and_copies_fill_in_as_the_market_would(exchange, db_address):
    market = nightly(exchange)
    Sender(exchange, market).send({DAY: [5] * 24, THIRD: [8]})
    copy_market(exchange, market, "copy")
    terminal = Terminal(db_address)
    span = ("--from", DAY, "--to", THIRD, "--rules", "chp", "--workers", 1)
    terminal.run("backtest", "--market", "north", "--name", "b", *span)
    terminal.run("clear", DAY, "--to", THIRD, "--market", "copy")

    for view in ("backtest_days", "day_summary"):
        assert query(exchange.database, f"SELECT cost FROM {view} ORDER BY day") == [
            (10800,),
            (10800,),
            (10830,),
        ]


@pytest.mark.parametrize("seed", range(2))
@on_sqlite
def test_whatever_tokens_send_every_day_clears_and_keeps_what_was_sent(exchange, seed):
    rng, days = random.Random(seed), list(each_day(DAY, DAY + 3 * ONE_DAY))
    market = nightly(exchange, days=4, look_ahead_h=rng.choice([0, 12]), reserve_share=0.05)
    sent = {}
    for name in ("town", "Alder", "load"):
        chosen = sorted(rng.sample([*days, DAY + timedelta(days=700)], 2))
        sent[name] = {day: [rng.randint(0, 30) for _ in range(rng.choice([2, 23, 24]))] for day in chosen}
        Sender(exchange, market, name).send(sent[name])

    assert serve_through(exchange, days[-1]) == []
    for name, by_day in sent.items():
        for day in by_day.keys() & days:
            assert cleared_mw(exchange, day, name)[: len(by_day[day])] == by_day[day]
    assert_sound(exchange, market)


@on_sqlite
def test_demand_that_moves_to_a_bus_is_neither_doubled_nor_waited_for(exchange):
    market = nightly(exchange, days=4)
    put_demand(exchange, market, 20.0, participant="town")
    Sender(exchange, market).send({SECOND: [7, 7], THIRD: [9] * 24}, bus="east")

    assert serve_through(exchange, THIRD + ONE_DAY) == []
    totals_mwh = [sum(cleared_mw(exchange, day)) for day in each_day(DAY, THIRD + ONE_DAY)]
    assert totals_mwh == [24 * 20, 2 * 7 + 22 * 20, 24 * 9, 24 * 9]


@on_sqlite
def test_what_is_filled_in_stays_within_the_trading_limit_and_never_raises_it(exchange):
    market = nightly(exchange)
    town = Sender(exchange, market)  # with a limit of 100 MW
    for day, bus, mw in ((DAY, "a", 100), (SECOND, "b", 60)):
        town.send({day: [mw] * 24}, bus=bus)
    put_offers(exchange, market, [DemandBid("mill", (Step(20, 5),), participant="town")], day=THIRD)

    assert serve_through(exchange, THIRD) == []
    assert sorted(set(cleared_mw(exchange, SECOND))) == [40, 60]
    assert sorted(set(cleared_mw(exchange, THIRD))) == [30, 50]
    put_demand(exchange, market, [1.0], THIRD, participant="town", bus="c", amend="a late meter")
    with exchange.database.reading() as connection:
        assert load_limits(connection, market.id)["town"].limit_mw("buy") == 100
    assert_sound(exchange, market)
