"""Looking past midnight. A is worth keeping on through two lean hours, but only if tomorrow needs it."""

from datetime import UTC, date, datetime

import pytest
from sqlalchemy import text

from market_engine import Step, ThermalUnit, clear
from market_engine.market.calendar import ONE_DAY, calendar_of
from market_engine.operation.day.day_inputs import day_inputs
from market_engine.store.day.versions import load_case, load_day
from tests.support.by_files import DAY, NEXT_DAY, Desk, offer
from tests.support.databases import on_sqlite
from tests.support.stored import clear_day, put_offers
from tests.support.terminal import unwrapped

AHEAD = "look_ahead_h = 24"
A = offer("A", 100, 20, min_mw=50, start_cost=10_000, initial_h=5)
C, P = offer("C", 50, 10), offer("P", 200, 50)
TODAY = [100] * 22 + [50] * 2
STAYS_ON, STOPS = 35_000, 34_000


def warnings_of_clearing(desk):
    """Keeping a unit on for tomorrow is rightly flagged for its uplift, which these tests are not about."""
    return [line for line in desk.run("clear", DAY).stderr.splitlines() if "outsized uplift" not in line]


@pytest.fixture
def desk(db_address, tmp_path):
    return Desk(db_address, tmp_path)


def costs(desk):
    return [cost for (cost,) in desk.rows("SELECT cost FROM day_summary WHERE cost > 0 ORDER BY day")]


@pytest.mark.parametrize(("hours", "expected"), [(0, [STOPS, 46_000]), (24, [STAYS_ON, 36_000])])
@on_sqlite
def test_known_answer(desk, hours, expected):
    desk.open(f"look_ahead_h = {hours}", [A, C, P], TODAY + [100] * 24)
    replayed = desk.json("backtest", "--from", DAY, "--to", NEXT_DAY, "--workers", 1)["markets"]["north"]
    assert [rule["cost"] for rule in replayed["rules"].values()] == [sum(expected)] * 3
    assert [rule["cost"] for rule in desk.json("compare", DAY)["rules"].values()][:3] == [expected[0]] * 3
    desk.run("clear", DAY, "--to", NEXT_DAY)
    assert costs(desk) == expected
    assert desk.json("show", DAY)["periods"] == 24
    desk.run("verify")


@on_sqlite
def test_a_unit_kept_on_for_tomorrow_is_made_whole(desk):
    """Under ip the last two hours are priced at C's 10, so A loses 10 on each of 100 MWh."""
    desk.open(
        f'{AHEAD}\nuplift = "make_whole"\n[pricing]\nrule = "ip"',
        [A, C, P],
        [110] * 22 + [60] * 2 + [110] * 24,
    )
    desk.run("clear", DAY)
    assert desk.rows("SELECT unit, amount_cents FROM ledger WHERE kind = 'uplift'") == [("A", 100_000)]
    assert "looked 24 h ahead" in unwrapped(desk.text("explain", DAY, "--unit", "A"))


@on_sqlite
def test_hours_with_no_demand_repeat_the_days_own(desk):
    desk.open(AHEAD, [A, C, P], TODAY)
    assert f"{NEXT_DAY} has no demand yet, so the look-ahead repeats" in desk.run("clear", DAY).stderr
    assert costs(desk) == [STAYS_ON]
    assert "no demand yet" in desk.json("show", DAY)["warnings"][0]


@on_sqlite
@pytest.mark.parametrize(
    ("today", "tomorrow", "expected"),
    [
        ("2026-10-24", [], [0, 1, 2, 2, *range(3, 24)]),
        ("2026-03-28", [], [0, 1, *range(3, 24), 0, 1]),
        ("2026-10-25", [], [0, 1, 2, *range(4, 25), 0]),
        ("2026-03-29", [], [0, 1, 2, 2, *range(3, 23), 0]),
        ("2026-06-01", [70, 80], [70, 80, *range(2, 24), 0]),
    ],
)
def test_repeated_demand_follows_the_clock(desk, exchange, today, tomorrow, expected):
    """Each period's demand is its number, and the look-ahead has 25 hours."""
    desk.open('timezone = "Europe/Berlin"\nlook_ahead_h = 25', [P])
    day = date.fromisoformat(today)
    calendar = calendar_of(exchange.market("north").settings, day)
    desk.demand([*range(calendar.periods), *tomorrow], first=f"{calendar.starts_at:%FT%H:%M}")
    with exchange.database.reading() as connection:
        case = day_inputs(connection, exchange.market("north"), day).case
    assert list(case.look_ahead.loads[0].demand_mw[case.periods :]) == expected


STORE = offer("S", 20, 0, kind="storage", max_level_mwh=20, charge_efficiency=0.8)


@on_sqlite
def test_storage_carries_energy_into_a_dearer_tomorrow_and_spends_it_there(desk):
    """It buys 25 MWh at 10, and gives 20 in tomorrow's one hour at 50."""
    desk.open(AHEAD, [offer("B", 100, 10), P, STORE], [50] * 24 + [130] + [100] * 23 + [50] * 24)
    desk.run("clear", DAY, "--to", NEXT_DAY)
    assert desk.rows(
        "SELECT round(level_mwh, 6) FROM unit_schedules WHERE unit = 'S' AND period = 24 ORDER BY day"
    ) == [(20,), (0,)]
    assert costs(desk) == pytest.approx([12_000 + 250, 24_000 + 10 * 50])
    assert desk.rows("SELECT sum(amount_cents) FROM ledger WHERE kind = 'uplift'") == [(None,)]
    desk.run("verify", "--prove")


def hourly(unit, **series):
    return [unit | {"period": t + 1} | {name: own[t] for name, own in series.items()} for t in range(24)]


def submit(desk, units, *terms):
    return desk.run("bids", "submit", desk.offers(*units), *terms)


TOMORROW = {
    "withdrawn": (lambda desk: desk.run("bids", "withdraw", "A", "--from", NEXT_DAY), STOPS),
    "out": (lambda desk: desk.run("outages", "add", "A", "--from", NEXT_DAY, "--to", "2026-01-07"), STOPS),
    "dearer": (lambda desk: submit(desk, [A | {"price_per_mwh": 60}], "--day", NEXT_DAY), STOPS),
    "a rival appears": (
        lambda desk: submit(desk, [offer("N", 50, 15, must_run="yes")], "--from", NEXT_DAY),
        STOPS,
    ),
    "another kind": (
        lambda desk: submit(desk, [offer("A", 100, 20, kind="profiled")], "--day", NEXT_DAY),
        STOPS,
    ),
    "more steps": (lambda desk: submit(desk, [A, offer("A", 150, 30)], "--day", NEXT_DAY), STAYS_ON),
    "hourly limits": (
        lambda desk: submit(desk, hourly(A, max_mw=range(60, 84), min_mw=range(30, 54)), "--day", NEXT_DAY),
        STAYS_ON,
    ),
    "a store appears": (
        lambda desk: submit(desk, [STORE | {"min_level_mwh": 5}], "--from", NEXT_DAY),
        STAYS_ON,
    ),
}


@on_sqlite
@pytest.mark.parametrize("change", TOMORROW)
def test_tomorrow_counts_as_it_is_stored(desk, exchange, change):
    make, cost = TOMORROW[change]
    desk.open("look_ahead_h = 20", [A, C, P], TODAY + [100] * 24)
    make(desk)
    market, day = exchange.market("north"), date.fromisoformat(DAY)
    with exchange.database.reading() as connection:
        case = day_inputs(connection, market, day).case
    assert warnings_of_clearing(desk) == []
    assert costs(desk) == [cost]
    with exchange.database.reading() as connection:
        assert load_case(connection, load_day(connection, market, day)) == case


@on_sqlite
def test_offers_made_day_by_day_are_repeated_until_tomorrows_are_in(desk):
    desk.run("market", "create", desk.settings(AHEAD))
    submit(desk, [A, C, P], "--day", DAY)
    desk.demand(TODAY + [100] * 24)
    assert "repeats the day's offers of A, C" in desk.run("clear", DAY, "--dry-run").stderr
    assert desk.json("compare", DAY)["rules"]["chp"]["cost"] == STAYS_ON
    submit(desk, [C, P], "--day", NEXT_DAY)
    assert warnings_of_clearing(desk) == []
    assert costs(desk) == [STOPS]


@on_sqlite
def test_a_forecast_that_ends_with_the_day_is_repeated(desk):
    """Uncapped, the sun would serve all of tomorrow."""
    desk.open(AHEAD, [A, C, P, offer("sun", 100, 0, kind="profiled")], TODAY + [100] * 24)
    desk.run(
        "forecasts", "import", desk.file("time,sun\n" + "".join(f"{DAY}T{t:02}:00Z,0\n" for t in range(24)))
    )
    assert "has no forecast yet for sun" in desk.run("clear", DAY).stderr
    assert costs(desk) == [STAYS_ON]


@on_sqlite
@pytest.mark.parametrize(
    ("line", "cost"),
    [("tie,hill,town,0.1,10", STOPS), ("tie,hill,town,0.2,90", STAYS_ON), ("new,hill,town,1,", STAYS_ON)],
)
def test_tomorrow_has_its_own_grid(desk, line, cost):
    desk.open(
        AHEAD,
        [A | {"bus": "hill"}, C | {"bus": "town"}, P | {"bus": "town"}],
        lines="tie,hill,town,0.1,100\n",
    )
    desk.demand(TODAY + [100] * 24, "--bus", "town")
    desk.run(
        "network",
        "import",
        desk.file(f"line,from_bus,to_bus,reactance,limit_mw\n{line}\n"),
        "--day",
        NEXT_DAY,
    )
    assert warnings_of_clearing(desk) == []
    assert costs(desk) == [cost]


@on_sqlite
def test_tomorrows_changes_never_alter_or_flag_a_settled_day(desk, database):
    desk.open(AHEAD, [A, C, P], TODAY + [100] * 24)
    desk.run("clear", DAY)
    desk.run("bids", "withdraw", "A", "--from", NEXT_DAY)
    desk.demand([40] * 24, first=NEXT_DAY)
    assert desk.rows(f"SELECT inputs_changed + opening_changed FROM day_summary WHERE day = '{DAY}'") == [
        (0,)
    ]
    assert desk.json("compare", DAY)["rules"]["chp"]["cost"] == STAYS_ON
    for options in ((), ("--keep-schedule",)):
        assert desk.json("clear", DAY, "--amend", "again", "--dry-run", *options) == []
    submit(desk, [P | {"price_per_mwh": 55}, offer("late", 5, 90)], "--day", DAY, "--amend", "mistyped")
    for options in (("--keep-schedule",), ()):
        desk.run("clear", DAY, "--amend", "mistyped", *options)
        assert costs(desk) == [STAYS_ON]
    desk.run("verify")
    with database.writing() as connection:
        connection.execute(text("UPDATE version_look_aheads SET inputs = replace(inputs, '100.0', '90.0')"))
    assert "version_look_aheads" in desk.run("verify", exit_code=1).output


@on_sqlite
def test_an_amended_standing_offer_is_amended_in_the_look_ahead_too(desk):
    """At 20.50 for P, A saves only 600 tomorrow, and staying on costs 1,000."""
    desk.open(AHEAD, [A, C, P], TODAY + [100] * 24)
    desk.run("clear", DAY)
    submit(desk, [P | {"price_per_mwh": 20.5}], "--from", DAY, "--amend", "mistyped")
    desk.run("clear", DAY, "--amend", "mistyped")
    assert costs(desk) == [STOPS]


@on_sqlite
def test_bids_for_tomorrow_do_not_restart_a_clearing(desk, exchange):
    desk.open(AHEAD, [A, C, P], TODAY + [100] * 24)
    market, solved = exchange.market("north"), []

    def solve(case):
        solved.append(case)
        assert len(solved) == 1
        put_offers(exchange, market, [ThermalUnit("N", (Step(99, 1),))], day=date.fromisoformat(NEXT_DAY))
        return clear(case)

    assert clear_day(exchange, market, solve=solve).result.cost == STAYS_ON


@on_sqlite
def test_an_impossible_tomorrow_does_not_fail_the_day(desk):
    """The store cannot fill in tomorrow's first hour, whatever it does today."""
    desk.open(AHEAD, [A, C, P, STORE | {"charge_mw": 0}], TODAY + [100] * 24)
    full = STORE | {"min_level_mwh": 20, "charge_mw": 1}
    submit(desk, [full], "--day", NEXT_DAY)
    assert "look-ahead" in desk.run("clear", DAY).stderr
    desk.run("verify")


@on_sqlite
def test_serve_looks_ahead(desk):
    today = datetime.now(UTC).date()
    first = today - 3 * ONE_DAY
    desk.run("market", "create", desk.settings(f'{AHEAD}\ngate_closure = "12:00"\nfirst_day = {first}'))
    submit(desk, [A, C, P], "--from", first, "--amend", "the first offers")
    desk.demand(TODAY + [100] * 24 * 6, first=str(first))
    desk.run("serve", "--once")
    assert costs(desk)[:2] == [STAYS_ON, 36_000]
