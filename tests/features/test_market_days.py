"""A market's life through the commands: settings, offers, demand, clearing, corrections."""

import csv
import shlex
from itertools import groupby, pairwise

import pytest

from market_engine.cli.commands.demo import NEXT_STEPS
from tests.support.databases import execute, on_sqlite
from tests.support.terminal import Terminal

OFFERS = """participant,unit,min_mw,max_mw,price_per_mwh,start_cost
Alder,A,0,100,20,
Birch,B,50,100,40,1000
"""


def demand_file(demand_mw):
    return "time,demand_mw\n" + "".join(f"2026-01-05T{hour:02}:00,{demand_mw}\n" for hour in range(24))


@pytest.fixture
def write(tmp_path):
    def written(name, text):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return written


@pytest.fixture
def terminal(db_address, write):
    """With a study market, its offers and a day of demand."""
    terminal = Terminal(db_address)
    terminal.run("market", "create", write("market.toml", 'name = "north"\ncurrency = "EUR"'))
    terminal.run("bids", "submit", write("offers.csv", OFFERS))
    terminal.run("demand", "import", write("demand.csv", demand_file(130)))
    return terminal


def test_the_demo_gives_the_papers_uplift_and_can_be_run_again(db_address):
    terminal = Terminal(db_address)
    assert terminal.text("demo") == terminal.text("demo")

    days = terminal.json("sql", "SELECT market, version, uplift FROM day_summary ORDER BY market")
    assert [tuple(day.values()) for day in days] == [
        ("gribik", 1, pytest.approx(7273.179, rel=1e-4)),
        ("scarf", 1, pytest.approx(53.004, rel=1e-4)),
    ]
    assert "Verified 2 days" in terminal.text("verify")
    assert "Say which market" in terminal.refusal("clear", "2012-08-30")


def test_the_steps_that_the_demo_suggests_work(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    terminal = Terminal(str(tmp_path / "market.db"))
    terminal.text("demo")
    assert "scarf" in [terminal.text(*shlex.split(step)) for step in NEXT_STEPS][-1]
    assert (tmp_path / "report.html").exists()


def test_a_correction_makes_a_version_and_the_first_stays_readable(terminal, write):
    terminal.run("clear", "2026-01-05")
    first, metered = terminal.json("show", "2026-01-05"), write("metered.csv", demand_file(90))
    assert first["cost"] == 24 * 3600 + 1000

    assert "--amend" in terminal.run("demand", "import", metered, exit_code=2).stderr
    terminal.run("demand", "import", metered, "--amend", "metered")
    again = terminal.run("clear", "2026-01-05")
    assert "left alone" in again.stdout
    assert "is flagged" in again.stderr
    assert "as version 2" in terminal.text("clear", "2026-01-05", "--amend", "metered")
    assert terminal.json("show", "2026-01-05")["cost"] == 24 * 1800
    assert terminal.json("show", "2026-01-05", "--version", "1") == first


@on_sqlite
def test_new_settings_alter_no_settled_day(terminal, write):
    terminal.run("clear", "2026-01-05", "--rule", "ip")
    shown = terminal.json("show", "2026-01-05")
    changed = write("market.toml", 'name = "north"\ncurrency = "EUR"\nprice_cap = 30\nuplift = "make_whole"')

    assert "will be set aside until its offer is replaced" in terminal.run("market", "update", changed).stderr
    assert terminal.json("market", "show")["price_cap"] == 30
    assert terminal.json("show", "2026-01-05") == shown
    assert shown["rule"] == "ip"
    assert "Nothing changed" in terminal.text("market", "update", changed)
    assert "already a market" in terminal.refusal("market", "create", changed)
    assert [market["name"] for market in terminal.json("market", "list")] == ["north"]
    terminal.run("verify", "2026-01-05")
    amended = terminal.run("clear", "2026-01-05", "--amend", "why", exit_code=2)
    assert "these differ: price_cap, uplift, pricing.rule" in amended.stderr
    assert terminal.json("show", "2026-01-05") == shown


@on_sqlite
def test_a_range_stops_at_the_first_day_that_fails(terminal):
    failed = terminal.run("clear", "2026-01-05", "--to", "2026-01-07", exit_code=1)

    assert "2026-01-06 did not clear: there is no demand for it yet" in failed.stderr
    assert [day["state"] for day in terminal.json("days")] == ["settled", "failed"]
    assert "is before" in terminal.refusal("clear", "2026-01-05", "--to", "2026-01-04")


def test_listed_bids_can_be_submitted_again(terminal, write):
    listed = terminal.text("bids", "list", "--format", "csv")
    terminal.run("bids", "withdraw", "B")

    assert [row["unit"] for row in terminal.csv("bids", "list")] == ["A"]
    terminal.run("bids", "submit", write("listed.csv", listed))
    assert terminal.text("bids", "list", "--format", "csv") == listed
    assert "Birch" in terminal.text("bids", "list", "--day", "tomorrow")
    assert "The nearest: Birch" in terminal.refusal("bids", "list", "--participant", "Brich")
    assert "not both" in terminal.refusal("bids", "withdraw", "A", "--day", "today", "--from", "today")


@on_sqlite
def test_a_dry_run_stores_nothing(terminal, write):
    terminal.run("demand", "import", write("other.csv", demand_file(1)), "--dry-run")

    assert terminal.json("sql", "SELECT min(demand_mw) AS mw FROM demand_series") == [{"mw": 130}]


@on_sqlite
def test_with_a_network_demand_must_name_its_bus(terminal, write):
    lines = write("lines.csv", "line,from_bus,to_bus,reactance,limit_mw\nx,1,2,0.1,40\n")
    demand = write("town.csv", demand_file(1))

    assert "no line reaches bus system" in terminal.refusal("network", "import", lines)
    for unit in "AB":
        terminal.run("bids", "withdraw", unit)
    terminal.run("demand", "withdraw")
    terminal.run("network", "import", lines)
    assert "--bus" in terminal.run("demand", "import", demand, exit_code=2).stderr
    assert (
        "'3' is not in the grid" in terminal.run("demand", "import", demand, "--bus", 3, exit_code=2).stderr
    )


def test_verify_exits_with_1_and_names_the_day(terminal, database):
    terminal.run("clear", "2026-01-05")
    execute(database, "UPDATE round_prices SET price_per_mwh = 1 WHERE period = 7")

    assert "north 2026-01-05: its prices" in terminal.run("verify", exit_code=1).stdout
    assert "nearest settled days: 2026-01-05" in terminal.refusal("verify", "2026-01-06")


@pytest.mark.parametrize("name", ["case14-storage", "case14-sub-hourly", "lmp_simple_test_4"])
@on_sqlite
def test_an_imported_case_clears_as_it_solves(db_address, data_dir, name):
    terminal, path = Terminal(db_address), data_dir / "unitcommitment-jl" / f"{name}.json.gz"
    terminal.run("market", "import", path, "--name", "study", "--day", "2026-01-05", "--ignore-unsupported")
    terminal.run("clear", "2026-01-05")

    assert terminal.json("show", "2026-01-05") == terminal.json("solve", path, "--ignore-unsupported")
    terminal.run("verify")


@pytest.mark.slow
def test_a_real_fleet_settles_a_real_week(sqlite_address, data_dir, write):
    terminal, folder = Terminal(sqlite_address), data_dir / "rts-gmlc"
    terminal.run("market", "create", write("market.toml", 'name = "rts"'))
    terminal.run("bids", "submit", folder / "offers.csv")
    terminal.run("demand", "import", folder / "demand.csv")
    terminal.run("clear", "2020-07-06", "--to", "2020-07-12")

    rows = terminal.json("sql", "SELECT unit, is_on, output_mw FROM unit_schedules ORDER BY unit, starts_at")
    assert sum(row["output_mw"] for row in rows) == pytest.approx(854_145.07, abs=0.01)
    with (folder / "offers.csv").open() as file:
        offers = {row["unit"]: row for row in csv.DictReader(file) if row["min_mw"]}
    for unit, week in groupby(rows, lambda row: row["unit"]):
        assert_keeps_its_limits(offers[unit], [(row["is_on"], row["output_mw"]) for row in week])
    paid = terminal.json(
        "sql", "SELECT participant, sum(amount_cents) AS cents FROM ledger WHERE kind = 'uplift' GROUP BY 1"
    )
    assert {row["participant"] for row in paid} <= {offer["participant"] for offer in offers.values()}
    assert sum(row["cents"] for row in paid) / 100 >= sum(day["uplift"] for day in terminal.json("days")) - 1
    terminal.run("verify")


def assert_keeps_its_limits(offer, week):
    """Over 168 hours with no regard to midnight, from the offer's own row in the file."""
    limit = {name: float(text) for name, text in offer.items() if name.endswith(("_mw", "_h")) and text}
    before = [(int(limit["initial_h"] > 0), limit["initial_mw"])] * int(abs(limit["initial_h"]))
    assert len(week) == 168
    for (was_on, was_mw), (is_on, mw) in pairwise(before[-1:] + week):
        rise_mw = (mw - is_on * limit["min_mw"]) - (was_mw - was_on * limit["min_mw"])
        assert -limit["ramp_down_mw_per_h"] - 1e-4 <= rise_mw <= limit["ramp_up_mw_per_h"] + 1e-4
        assert was_on or mw <= limit["start_limit_mw"] + 1e-4
        assert is_on or was_mw <= limit["stop_limit_mw"] + 1e-4
    runs = [(is_on, len(list(run))) for is_on, run in groupby(is_on for is_on, _ in before + week)]
    assert all(hours >= limit["min_up_h" if is_on else "min_down_h"] for is_on, hours in runs[:-1])
