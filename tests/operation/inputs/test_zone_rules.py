"""A zone's rules change while a market runs, as Alberta's did for the winter of 2026."""

import os
import shutil
import subprocess
import sys
from datetime import UTC, date, datetime, timedelta, timezone
from importlib.resources import files

import pytest

from market_engine.market import calendar
from market_engine.market.demand import DemandRecord
from market_engine.operation.inputs.demand_import import import_demand
from tests.support.databases import execute, query
from tests.support.stored import clear_day, make_market, put_demand
from tests.support.terminal import Terminal

FIRST = date(2027, 1, 15)
DAYS = [FIRST + timedelta(days=n) for n in range(4)]
MATCHED = """
    SELECT p.day, min(p.starts_at), count(*), count(d.starts_at) FROM period_prices p
    LEFT JOIN demand_series d ON (d.day, d.period, d.starts_at) = (p.day, p.period, p.starts_at)
    GROUP BY p.day ORDER BY p.day
"""


@pytest.fixture
def set_offset(monkeypatch):
    return lambda hours: monkeypatch.setattr(
        calendar, "time_zone", lambda name: timezone(timedelta(hours=hours))
    )


@pytest.mark.parametrize("settled_first", [False, True])
@pytest.mark.parametrize(("new_offset_h", "bridge"), [(-6, 23), (-8, 25)])
def test_stored_days_keep_their_instants_and_the_next_day_bridges_the_change(
    exchange, db_address, set_offset, settled_first, new_offset_h, bridge
):
    set_offset(-7)
    market = make_market(exchange, timezone="America/Edmonton")
    put_demand(exchange, market, [float(10 + hour) for hour in range(24)], DAYS[0], DAYS[1])
    if settled_first:
        clear_day(exchange, market, DAYS[0])
    set_offset(new_offset_h)
    clear_day(exchange, market, DAYS[0])
    hours = [datetime(2027, 1, 17, 7, tzinfo=UTC) + timedelta(hours=n) for n in range(bridge + 24)]
    for part in (hours[:bridge], hours[bridge:]):
        with exchange.changing(market.id) as change:
            import_demand(change, [DemandRecord(at, at + timedelta(hours=1), 50) for at in part])
    results = [clear_day(exchange, market, day).result for day in DAYS[1:]]

    assert results[0].demand_mw == tuple(range(10, 34))
    assert query(exchange.database, MATCHED) == [
        ("2027-01-15", "2027-01-15T07:00:00Z", 24, 24),
        ("2027-01-16", "2027-01-16T07:00:00Z", 24, 24),
        ("2027-01-17", "2027-01-17T07:00:00Z", bridge, bridge),
        ("2027-01-18", f"2027-01-18T{-new_offset_h:02}:00:00Z", 24, 24),
    ]
    Terminal(db_address).run("verify")


def test_a_day_that_was_settled_an_hour_off_is_found_and_can_be_mended(exchange, db_address):
    market = make_market(exchange)
    put_demand(exchange, market, first=FIRST)
    clear_day(exchange, market, FIRST)
    execute(
        exchange.database, "UPDATE demand_records SET starts_at = '2027-01-15T01:00:00Z' WHERE period = 1"
    )

    assert "for other times than its prices" in Terminal(db_address).run("verify", exit_code=1).stdout
    assert "import that again" in str(clear_day(exchange, market, FIRST, amend="again").error)
    assert "1 corrected" in put_demand(exchange, market, first=FIRST, amend="rules").message
    assert clear_day(exchange, market, FIRST, amend="again").error is None


def test_the_hosts_own_zone_files_play_no_part(tmp_path):
    (tmp_path / "Asia").mkdir()
    shutil.copy(files("tzdata.zoneinfo") / "UTC", tmp_path / "Asia" / "Tokyo")
    code = "from market_engine.market.calendar import *; print(midnight(date(2027, 1, 15), 'Asia/Tokyo'))"
    said = subprocess.check_output(
        [sys.executable, "-c", code], env=os.environ | {"PYTHONTZPATH": str(tmp_path)}
    )
    assert said.strip() == b"2027-01-14 15:00:00+00:00"
