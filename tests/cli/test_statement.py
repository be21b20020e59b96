from datetime import date, datetime

import pytest
from openpyxl import load_workbook

from market_engine import Step, ThermalUnit
from market_engine.reporting.billing.statement import Statement
from market_engine.reporting.billing.statement_view import statement_lines
from market_engine.store.billing.ledger import PostedEntry
from tests.support.databases import query
from tests.support.stored import BACKSTOP, DAY, clear_day, make_market, put_demand
from tests.support.terminal import Terminal

NEXT_DAY = date(2026, 1, 6)
OWNER = "=cmd()"


@pytest.fixture
def terminal(exchange, db_address):
    """Two days of 80 MW at 10, of which the first is amended to 90 MW."""
    market = make_market(exchange, [ThermalUnit("=A1", (Step(100, 10),), participant=OWNER), BACKSTOP])
    put_demand(exchange, market, 80.0, DAY, NEXT_DAY)
    for day in (DAY, NEXT_DAY):
        clear_day(exchange, market, day)
    put_demand(exchange, market, 90.0, amend="a meter was misread")
    clear_day(exchange, market, amend="a meter was misread")
    return Terminal(db_address)


def test_corrections_are_shown_and_totals_equal_the_ledger(terminal, database):
    document = terminal.json("statement", OWNER)
    postings = [(row["version"], row["reverses_version"], row["energy_cents"]) for row in document["days"]]
    assert postings == [(1, None, 1_920_000), (2, 1, -1_920_000), (2, None, 2_160_000), (1, None, 1_920_000)]
    [(ledger_cents,)] = query(
        database, "SELECT sum(amount_cents) FROM ledger WHERE participant = :p", p=OWNER
    )
    assert document["totals"]["total_cents"] == ledger_cents == 4_080_000
    assert sum(int(row["total_cents"]) for row in terminal.csv("statement", "load")) == -ledger_cents
    rows = [line.split() for line in terminal.text("statement", OWNER).splitlines()]
    assert ["version", "1", "reversed", "-19,200.00", "-19,200.00"] in rows
    assert rows[-1] == ["Total", "40,800.00", "40,800.00"]
    assert terminal.json("statement", OWNER, "--from", NEXT_DAY)["totals"]["total_cents"] == 1_920_000


def test_each_posting_names_its_invoice(terminal):
    terminal.run("invoices", "issue", "--through", DAY)
    [number] = (row["number"] for row in terminal.json("invoices", "list", "--participant", OWNER))

    assert [row["invoice"] for row in terminal.json("statement", OWNER)["days"]] == [*[number] * 3, None]
    assert "Not yet invoiced: 19,200.00 USD" in terminal.text("statement", OWNER)


@pytest.mark.parametrize("db_address", ["sqlite"], indirect=True)
def test_an_idle_participant_is_not_an_unknown_one(terminal):
    assert "no ledger entries" in terminal.text("statement", "Poplar")
    assert "The nearest: Poplar" in terminal.refusal("statement", "poplar")


@pytest.mark.parametrize("db_address", ["sqlite"], indirect=True)
def test_the_workbook_holds_numbers_dates_and_no_formula(terminal, tmp_path):
    terminal.run("statement", OWNER, "--out", tmp_path / "statement.xlsx")
    book = load_workbook(tmp_path / "statement.xlsx")
    days = list(book["Days"].values)
    assert days[1][:4] == ("north", OWNER, datetime(2026, 1, 5), 1)
    assert days[-1][-1] == sum(row[-1] for row in list(book["Entries"].values)[1:]) == 40_800
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    assert "must end in .xlsx" in terminal.refusal("statement", OWNER, "--out", tmp_path / "market.db")
    assert "nowhere/s.xlsx" in terminal.refusal("statement", OWNER, "--out", tmp_path / "nowhere" / "s.xlsx")


def test_a_long_statement_of_large_sums_goes_by_month_within_80_columns():
    amounts = {
        "energy": -2_000_000_001,
        "reserve": -30_000_000,
        "uplift": 4_000_000,
        "uplift_charge": -50_000_000,
    }
    days = [date.fromordinal(date(2026, 1, 1).toordinal() + n) for n in range(365)]
    entries = [PostedEntry(day, 1, "load", None, *amount, None) for day in days for amount in amounts.items()]
    lines = statement_lines(Statement("north", "load", "USD", entries), everything=False)
    assert max(map(len, lines)) <= 80
    assert sum(line.startswith("2026-") for line in lines) == 12
    assert "7577400003.65" in lines[-2].replace(",", "")
