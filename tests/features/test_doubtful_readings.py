"""Readings and imbalance prices far from the market's own figures are stored only when confirmed."""

import pytest

from market_engine import Step, ThermalUnit
from tests.support.files import written
from tests.support.stored import DAY, clear_day, make_market, put_demand
from tests.support.terminal import Terminal, unwrapped

pytestmark = pytest.mark.parametrize("db_address", ["sqlite"], indirect=True)


@pytest.fixture
def terminal(exchange, db_address):
    """A, of 200 MW, sold 100 MW at 30 all day. B, of 50 MW, sold nothing."""
    market = make_market(exchange, [ThermalUnit("A", (Step(200, 30),)), ThermalUnit("B", (Step(50, 90),))])
    put_demand(exchange, market, [100.0] * 24)
    clear_day(exchange, market)
    return Terminal(db_address)


@pytest.fixture
def file(tmp_path):
    def write(header, cells, day=DAY):
        return written(
            tmp_path, header + "".join(f"\n{day} {h:02}:00,{cell}" for h, cell in enumerate(cells))
        )

    return write


def refusal(terminal, *arguments):
    return unwrapped(terminal.run("meters", *arguments, exit_code=2).stderr)


def stored(terminal, view):
    return len(terminal.json("sql", f"SELECT * FROM {view}"))


def test_readings_far_from_a_size_or_a_schedule_need_confirming(terminal, file):
    header = "time,participant,unit,mw"
    for cell, doubt in {
        "A,A,100000": "reads 100000 MW, but its size is 200 MW",
        "B,B,120": "reads 120 MW, but its size is 50 MW",
        "load,,400": "reads 400 MW, but its highest demand is 100 MW",
        "load,,0.1": "reads at most 0.1 MW, but is scheduled for 100 MW",
        "A,A,-100": "reads -100 MW, with the opposite sign to its schedule",
    }.items():
        message = refusal(terminal, "import", file(header, [cell] * 24))
        assert doubt in message
        assert "--confirm" in message
    assert stored(terminal, "meter_readings") == 0

    path = file(header, ["load,,400"] * 24)
    terminal.run("meters", "import", path, "--confirm")
    assert stored(terminal, "meter_readings") == 24
    assert "already stored" in terminal.text("meters", "import", path)
    for cell in ("A,A,0", "A,A,220", "B,B,50", "B,B,0.1", "load,,150", "load,,0"):
        terminal.run("meters", "import", file(header, [cell] * 24))


def test_prices_far_from_the_market_s_need_confirming(terminal, file):
    header = "time,price_per_mwh"
    for cells, day, doubt in (
        ([7500] * 24, DAY, "prices of about 7500 per MWh, but day-ahead prices are about 30"),
        ([7500] * 24, "2026-01-09", "day-ahead prices are about 30"),
        ([0.075] * 24, DAY, "prices of about 0.075 per MWh"),
        ([50] * 23 + [12_000], DAY, "a price of 12000 per MWh, but the market's run from -1000 to 10000"),
        ([50] * 23 + [-2000], DAY, "a price of -2000 per MWh"),
    ):
        assert doubt in refusal(terminal, "prices", file(header, cells, day))
    assert "'GBP/MWh'; prices are in USD" in refusal(terminal, "prices", file("time,GBP/MWh", [50]))
    assert stored(terminal, "imbalance_prices") == 0

    terminal.run("meters", "prices", file(header, [50] * 20 + [9000, 4000, -500, 0]))
    terminal.run("meters", "prices", file(header, [12_000] * 24), "--confirm")
    assert {row["price_per_mwh"] for row in terminal.json("sql", "SELECT * FROM imbalance_prices")} == {
        12_000
    }
