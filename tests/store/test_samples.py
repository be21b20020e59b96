"""A database of each released format still upgrades, and reads as it did."""

import sqlite3
from collections import Counter
from contextlib import closing
from pathlib import Path

import pytest
from sqlalchemy import inspect

from market_engine.store.db.address import parse_address
from market_engine.store.db.backup import copy_tables
from market_engine.store.db.database import Database
from tests.support.terminal import Terminal

SAMPLES = sorted(Path(__file__).with_name("samples").glob("*.sql"))


def load(sample, address, folder):
    """SQLite gets the very tables that were released; Postgres gets their rows."""
    target = parse_address(address)
    path = target.path or folder / "sample.db"
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(sample.read_text(encoding="utf-8"))
    if not target.path:
        with Database(parse_address(str(path))) as source, Database(target) as database:
            database.migrate(sample.stem)
            with source.reading() as reader, database.connected() as writer:
                copy_tables(reader, writer)
                writer.commit()


def views(address):
    """The columns and the rows of each."""
    with Database(parse_address(address)) as database, database.reading() as connection:
        found = {
            name: connection.exec_driver_sql(f"SELECT * FROM {name}")
            for name in inspect(connection).get_view_names()
        }
        return {name: (list(rows.keys()), list(map(tuple, rows))) for name, rows in found.items()}


def check_what_strangers_were_paid(terminal, folder):
    """The rules of its time paid for an order that could not be served, and for a stated opening state."""
    uplift = terminal.json(
        "sql", "SELECT unit, amount_cents FROM ledger WHERE market = 'strangers' AND kind = 'uplift'"
    )
    paid = {row["unit"]: row["amount_cents"] / 100 for row in uplift}
    assert (paid["lot"], paid["stuck"]) == (995_000, 24 * 5000)
    for market, unit, day in (("strangers", "lot", 5), ("strangers", "stuck", 6), ("north", "coal", 6)):
        assert unit in terminal.text("explain", f"2026-01-0{day}", "--market", market, "--unit", unit)
    assert "adjustment" in terminal.text("invoices", "show", 1, "--market", "north", "--format", "csv")
    terminal.run("report", "2026-01-05", "--market", "north", "--out", folder / "north.html")
    assert terminal.json("show", "2026-01-05", "--backtest", "kept")["congestion_rent"] == pytest.approx(2400)


def check_days_that_were_left_open(terminal):
    """Of two suspect days, the one that is not invoiced yet is held. A token's gap holds up nothing."""
    market = ("--market", "strangers")
    assert [day["held"] for day in terminal.json("days", *market)] == [None, "outsized_uplift"]
    terminal.run("clear", "2026-01-07", *market)
    issued = terminal.json("invoices", "issue", "--through", "2026-01-07", *market)
    assert {each["participant"]: each["amount_cents"] for each in issued}["town"] == -1000 * (30 + 23 * 25)
    terminal.run("verify", *market)


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.stem)
def test_a_released_database_upgrades_and_reads_the_same(sample, db_address, tmp_path):
    load(sample, db_address, tmp_path)
    terminal, before = Terminal(db_address), views(db_address)
    terminal.run("db", "upgrade")
    after = views(db_address)
    for view, (columns, rows) in before.items():
        assert after[view][0][: len(columns)] == columns, view
        assert Counter(row[: len(columns)] for row in after[view][1]) == Counter(rows), view

    listed = terminal.json("participants", "list", "--market", "amended")
    assert [each["participant"] for each in listed] == ["A", "B", "load", "operator"]
    assert {event["actor"] for event in terminal.json("events", "--market", "amended")} == {"operator"}

    def show(market, *options):
        return terminal.json("show", "2026-01-05", "--market", market, *options)

    said = terminal.text("verify", "--prove")
    if sample.stem >= "0010":
        assert "Verified 9 days and 8 invoices" in said
        check_what_strangers_were_paid(terminal, tmp_path)
        check_days_that_were_left_open(terminal)
        # What tokens had sent counts as entered.
        limits = terminal.json("participants", "list", "--market", "strangers")
        assert {each["participant"]: each["max_buy_mw"] for each in limits if each["max_buy_mw"]} == {
            "load": 2 * 60,
            "town": 2 * 30,
            "Yew": 2 * 1000,
        }
        assert {"unit": "stuck", "max_mw": 1} in terminal.json(
            "sql", "SELECT unit, max_mw FROM entered_units"
        )
    else:
        assert "Verified 5 days" in said
        assert "grid: no certificate was stored for 2026-01-05" in said
    assert show("grid", "--ranges")["price_ranges"] == {"1": [[10, 10]], "2": [[50, 50]]}
    first = show("amended", "--version", 1)
    assert (first["cost"], first["uplift"], show("amended")["cost"]) == pytest.approx((4600, 1100, 1800))
    assert show("grid")["congestion_rent"] == pytest.approx(2400)
    assert show("storage")["units"]["S"]["level_mwh"] == pytest.approx([16, 0])
    assert show("short")["shortage_mw"] == pytest.approx([0, 40])
    states = [day["state"] for day in terminal.json("days", "--market", "nightly")]
    assert states == ["settled", "skipped", "failed"]
    if sample.stem >= "0002":
        terminal.run("report", "--backtest", "kept", "--out", tmp_path / "kept.html")
        assert "2,400.00" in (tmp_path / "kept.html").read_text(encoding="utf-8")
    terminal.run("backtest", "--from", "2026-01-05", "--to", "2026-01-05", "--market", "storage")
    terminal.run("clear", "2026-01-05", "--market", "storage", "--amend", "after the upgrade")
    assert show("storage")["cost"] == pytest.approx(2400)
    lines = terminal.json("statement", "load", "--market", "short", "--lines")
    assert [(line["detail"], line["mwh"]) for line in lines if line["period"] == 2] == [
        ("schedule", -120),
        ("shortage", pytest.approx(40)),
    ]
    issued = terminal.json("invoices", "issue", "--through", "2026-01-05", "--market", "amended")
    assert {each["participant"]: each["amount_cents"] for each in issued} == {
        "A": 180_000,
        "B": 0,
        "load": -180_000,
    }
