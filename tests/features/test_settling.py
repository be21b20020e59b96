"""A settlement desk's day, through the command line."""

import re

import pytest
from openpyxl import load_workbook

from market_engine import Step, ThermalUnit
from market_engine.reporting.billing import statement_workbook
from tests.support import by_hand
from tests.support.databases import on_sqlite
from tests.support.metering import put_readings, settle
from tests.support.stored import DAY, clear_day, make_market, put_demand, put_offers, store_case
from tests.support.terminal import Terminal, unwrapped

OWNER = "=<b>Alder</b>"
HEADER = "time,participant,unit,bus,mw\n"


def readings(first_mw=(90, 95)):
    hours = [(hour, first_mw if hour == 0 else (0, 0)) for hour in range(24)]
    return HEADER + "".join(
        f"{DAY} {h:02}:00,{OWNER},A,,{a}\n{DAY} {h:02}:00,load,,,{b}\n" for h, (a, b) in hours
    )


@pytest.fixture
def write(tmp_path):
    def written(text, name="meters.csv"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return written


@pytest.fixture
def terminal(exchange, db_address):
    """In the first hour A sold 100 MWh at 30, and the load bought them."""
    market = make_market(exchange, [ThermalUnit("A", (Step(200, 30),), participant=OWNER)])
    put_demand(exchange, market, [100.0] + [0.0] * 23)
    clear_day(exchange, market)
    return Terminal(db_address)


@pytest.fixture
def settled(terminal, write):
    terminal.run("meters", "import", write(readings()))
    terminal.run("meters", "prices", write(f"time,price_per_mwh\n{DAY} 00:00,50\n", "prices.csv"))
    terminal.run("settle", DAY)
    return terminal


def ledger(terminal):
    rows = terminal.json(
        "sql", "SELECT participant, kind, sum(amount_cents) AS cents FROM ledger GROUP BY 1, 2"
    )
    return {(row["participant"], row["kind"]): row["cents"] / 100 for row in rows if row["cents"]}


def test_from_schedule_to_invoice(settled):
    assert ledger(settled) == {
        (OWNER, "energy"): 3000,
        (OWNER, "imbalance"): -500,
        ("load", "energy"): -3000,
        ("load", "imbalance"): 250,
        ("load", "imbalance_charge"): 250,
    }
    lines = settled.json("statement", "load", "--lines")
    assert [(n["kind"], n["period"], n["mwh"], n["price_per_mwh"], n["amount"]) for n in lines] == [
        ("energy", 1, -100, 30, -3000),
        ("imbalance", 1, 5, 50, 250),
        ("imbalance_charge", None, -95, pytest.approx(-250 / 95), 250),
    ]
    assert "meter 1 system -10.0000 50.0000 -500.0000" in unwrapped(
        settled.text("statement", OWNER, "--lines")
    )
    assert settled.csv("statement", OWNER, "--lines")[0]["participant"] == f"'{OWNER}"

    settled.run("adjust", "load", "-12.5", "--day", DAY, "--reason", "late fee")
    issued = settled.json("invoices", "issue", "--through", DAY)
    assert [(each["number"], each["participant"], each["amount_cents"]) for each in issued] == [
        (1, OWNER, 250_000),
        (2, "load", -251_250),
        (3, "operator", 1250),
    ]
    assert settled.json("invoices", "list") == issued
    shown = unwrapped(settled.text("invoices", "show", 2))
    assert f"load is to pay the market 2,512.50 USD by {issued[1]['due_day']}" in shown
    assert "Adjustment for 2026-01-05: late fee" in shown
    assert "Nothing is left" in settled.text("invoices", "issue", "--through", DAY)
    assert "Verified 1 day and 3 invoices" in settled.text("verify")


@on_sqlite
def test_quarter_hourly_kilowatt_hours_in_another_zone_and_layout(terminal, write):
    ends = [divmod(60 + 15 * quarter, 60) for quarter in range(1, 97)]
    rows = [
        f"{5 + h // 24:02}.01.2026 {h % 24:02}:{m:02};load;{'23.750,0' if n < 4 else '0,0'}"
        for n, (h, m) in enumerate(ends)
    ]
    path = write("Zeit;participant;Energy [kWh]\n" + "\n".join(rows))
    terminal.run(
        "meters", "import", path, "--timezone", "Europe/Berlin", "--stamps", "end", "--dates", "day-first"
    )

    [day] = terminal.json("settle", DAY)
    assert (day["imbalance_mwh"], day["imbalance_cents"], day["unmetered"]) == (5, 15_000, ["A"])


@on_sqlite
@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda rows: [*rows, f"{DAY} 00:00,x,ghost,,1"], r"row 50: there is no unit 'ghost'"),
        (lambda rows: [*rows, rows[3]], "rows 4 and 50: "),
        (lambda rows: rows[:5] + rows[6:], r"row 7: "),
        (lambda rows: rows[:-1], r"row 3: the load of load has a gap in period 24"),
        (lambda rows: rows[:2] + rows[3:], r"row 4: the load of load has a gap in period 1 "),
    ],
)
def test_a_bad_file_is_refused_by_row_and_stores_nothing(terminal, write, change, words):
    path = write("\n".join(change(readings().splitlines())))

    assert re.search(rf"meters\.csv, {words}", terminal.run("meters", "import", path, exit_code=2).stderr)
    assert terminal.json("sql", "SELECT * FROM meter_readings") == []


@on_sqlite
def test_dry_runs_say_who_would_gain_and_change_nothing(settled, exchange, write):
    def gains(*command):
        return {each["participant"]: each["change_cents"] for each in settled.json(*command, "--dry-run")}

    corrected = write(readings((100, 95)))
    assert "--amend REASON" in settled.run("meters", "import", corrected, exit_code=2).stderr
    settled.run("meters", "import", corrected, "--amend", "validated", "--dry-run")
    assert "already settled" in settled.text("settle", DAY)
    settled.run("meters", "import", corrected, "--amend", "validated")
    assert "metered" in [row["state"] for row in settled.json("status")]
    put_offers(
        exchange,
        exchange.market(),
        [ThermalUnit("A", (Step(200, 32),), participant=OWNER)],
        day=DAY,
        amend="typo",
    )
    before = ledger(settled), settled.json("events")

    assert gains("settle", DAY) == {OWNER: 50_000, "load": -50_000}
    assert gains("clear", DAY, "--amend", "typo") == {OWNER: 20_000, "load": -20_000}
    assert "load -2,500.00 -2,492.75 7.25" in unwrapped(
        settled.text("adjust", "load", "7.25", "--day", DAY, "--reason", "x", "--dry-run")
    )
    assert len(settled.json("invoices", "issue", "--through", DAY, "--dry-run")) == 2
    assert (ledger(settled), settled.json("events")) == before
    assert settled.json("invoices", "list") == []


@on_sqlite
def test_an_invoice_as_a_page_and_a_workbook(settled, write, tmp_path):
    settled.run("invoices", "issue", "--through", DAY)
    settled.run("meters", "withdraw", DAY, "--prices", "--amend", "<i>wrong</i> day")
    settled.run("settle", DAY)
    settled.run("invoices", "issue", "--through", DAY)
    for name in ("3.html", "3.xlsx"):
        settled.run("invoices", "show", 3, "--out", tmp_path / name)
    page, book = (tmp_path / "3.html").read_text(), load_workbook(tmp_path / "3.xlsx")

    assert "The market is to pay =&lt;b&gt;Alder&lt;/b&gt; 200.00 USD" in page
    assert not re.search("<[bi]>|https?:", page)
    assert list(book["Invoice"].values)[-1] == ("Total", None, 200)
    assert [row[-4:] for row in book["Lines"].values][1:] == [
        ("meter, reversed", 10, 50, 500),
        ("meter", -10, 30, -300),
    ]
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    assert [int(row["amount_cents"]) for row in settled.csv("invoices", "show", 3)] == [50_000, -30_000]
    assert "Its last is number 4" in settled.refusal("invoices", "show", 5)
    assert "must end in .html" in settled.refusal("invoices", "show", 3, "--out", tmp_path / "3.pdf")
    assert "no commas" in settled.refusal("adjust", "load", "1,250", "--day", DAY, "--reason", "x")


@on_sqlite
def test_very_many_lines_go_in_a_workbook_only_if_asked_and_then_on_several_sheets(
    settled, tmp_path, monkeypatch
):
    monkeypatch.setattr("market_engine.reporting.billing.statement.MOST_LINES_UNASKED", 2)
    monkeypatch.setattr(statement_workbook, "MOST_SHEET_ROWS", 3)
    path = tmp_path / "load.xlsx"

    assert "--lines puts them in" in settled.run("statement", "load", "--out", path).stderr
    assert "Lines" not in load_workbook(path)
    settled.run("statement", "load", "--out", path, "--lines")
    book = load_workbook(path)
    assert [[row[-1] for row in book[name].values][1:] for name in ("Lines", "Lines 2")] == [
        [-3000, 250],
        [250],
    ]


@on_sqlite
def test_uplift_paid_is_shown_wherever_uplift_is(exchange, db_address, tmp_path):
    market, terminal = store_case(exchange, *by_hand.start_sets_price()), Terminal(db_address)
    put_readings(exchange, market, {"B/B": [0]})
    settle(exchange, market)
    terminal.run("report", DAY, "--out", tmp_path / "day.html")

    assert terminal.json("show", DAY)["uplift_paid"] == terminal.json("clear", DAY)[0]["uplift_paid"] == 600
    assert terminal.csv("show", DAY)[-1]["uplift_paid"] == terminal.csv("days")[0]["uplift_paid"] == "600.0"
    assert "Uplift paid 600.00 USD" in unwrapped(terminal.text("show", DAY))
    assert "B has since lost its uplift" in terminal.run("explain", DAY).stderr
    assert "policy pays 600.00" in (tmp_path / "day.html").read_text()


@on_sqlite
def test_a_file_of_one_load_and_one_with_a_column_for_each_meter(terminal, write):
    def stored():
        return {
            (row["participant"], row["unit"]): row["mw"]
            for row in terminal.json("sql", "SELECT * FROM meter_readings")
        }

    alone = write(f"time,Consumption (kW)\n{DAY} 00:00,97000\n")
    assert "row 2: it names no participant" in terminal.run("meters", "import", alone, exit_code=2).stderr
    terminal.run("meters", "import", alone, "--participant", "load")
    assert stored() == {("load", None): 97}
    terminal.run("meters", "import", write(f"time,A (kW),load (MW)\n{DAY} 00:00,90000,95\n"), "--wide")
    assert stored() == {(OWNER, "A"): 90, ("load", None): 95}
