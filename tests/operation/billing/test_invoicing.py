from dataclasses import replace
from datetime import date, timedelta

import pytest
from sqlalchemy import Table

from market_engine.cli.remedies import with_flags
from market_engine.market.errors import InputError, StoreError
from market_engine.operation.billing.invoicing import find_invoice
from market_engine.operation.day.failed_days import skip_day
from market_engine.operation.inputs.markets import update_market
from market_engine.store.tables import ledger
from tests.support import by_hand
from tests.support.approvals import approve
from tests.support.databases import execute, on_sqlite, query
from tests.support.metering import (
    assert_sound,
    invoice,
    net_amounts,
    problems,
    put_adjustment,
    put_prices,
    put_readings,
    settle,
)
from tests.support.stored import DAY, clear_day, make_market, put_demand, store_case

NEXT_DAY = DAY + timedelta(days=1)
INVOICES = "SELECT number, participant, through_day, amount_cents FROM invoices ORDER BY number"
GUARDED = [table.name for table in vars(ledger).values() if isinstance(table, Table)]

# Each change, and words that only the check meant to find it would use.
TAMPERING = {
    "UPDATE meter_series SET series = '[41.0]' WHERE unit = 'B'": "the imbalance entry of B for B is",
    "UPDATE meter_series SET series = '[80.0000000001]' WHERE unit = 'A'": "the readings of A are not",
    "UPDATE imbalance_price_series SET series = '[61.0]'": "the imbalance prices are not",
    "UPDATE posting_entries SET amount_cents = 1 WHERE kind = 'imbalance'": "not to zero",
    "UPDATE posting_entries SET amount_cents = -amount_cents WHERE kind = 'adjustment'": "entry of A is",
    "UPDATE postings SET reason = 'no reason' WHERE kind = 'adjustment'": "is not as it was posted",
    "UPDATE postings SET reason = 'none' WHERE kind = 'day_ahead'": "its day-ahead posting",
    "UPDATE postings SET number = 7 WHERE kind = 'adjustment'": "the events and the ledger disagree",
    "UPDATE posting_lines SET mwh = 1 WHERE detail = 'share'": "its charge lines are not",
    "UPDATE posting_lines SET detail = 'rounding', amount = 1 WHERE detail = 'day'": "do not add up",
    "UPDATE posting_imbalances SET mwh = '[-9.0]'": "its charge lines are not",
    "UPDATE posting_prices SET price_per_mwh = '[1.0]'": "its charge lines are not",
    "UPDATE issued_invoices SET amount_cents = 5 WHERE number = 2": "invoice 2 is for 5 cents",
    "UPDATE invoice_runs SET due_day = '2030-01-01'": "invoice 1 is not as it was issued",
    "DELETE FROM issued_invoices WHERE number = 4": "operator has no invoice",
    "DELETE FROM issued_invoices": "without gaps",
    "DELETE FROM invoiced_postings WHERE posting_id = 3": "where its entries give",
}


@pytest.fixture
def invoiced(exchange):
    """A day with an imbalance settlement and an adjustment, and its four invoices."""
    market = store_case(exchange, *by_hand.start_sets_price())
    put_readings(exchange, market, {"A/A": [80], "B/B": [40]})
    put_prices(exchange, market, {"": [60]})
    settle(exchange, market)
    put_adjustment(exchange, market, "A", "25")
    approve(exchange, market)  # for its outsized uplift
    invoice(exchange, market)
    return market


def test_an_invoice_holds_what_no_other_does_and_a_correction_goes_on_the_next(exchange):
    market = make_market(exchange, invoice_due_days=30, timezone="Pacific/Auckland")
    put_demand(exchange, market, 80.0, DAY, NEXT_DAY)
    for day in (DAY, NEXT_DAY):
        clear_day(exchange, market, day)
    terms = invoice(exchange, market).invoices[0].terms
    first = [(1, "Alder", "2026-01-05", 1_920_000), (2, "load", "2026-01-05", -1_920_000)]

    assert (terms.issue_day, terms.due_day) == (date(2026, 1, 2), date(2026, 2, 1))
    assert not invoice(exchange, market).invoices
    assert query(exchange.database, INVOICES) == first
    put_demand(exchange, market, 90.0, amend="mistyped")
    assert "await `clear --amend`" in with_flags(invoice(exchange, market).warnings[0])
    clear_day(exchange, market, amend="mistyped")
    invoice(exchange, market, NEXT_DAY)
    assert query(exchange.database, INVOICES) == [
        *first,
        (3, "Alder", "2026-01-06", 240_000 + 1_920_000),
        (4, "load", "2026-01-06", -240_000 - 1_920_000),
    ]
    assert_sound(exchange, market)


@on_sqlite
def test_each_market_numbers_its_own_and_a_participant_finds_only_its_own(exchange, invoiced):
    other = store_case(exchange, *by_hand.arbitrage(), name="south")

    assert invoice(exchange, other).invoices[0].number == 1
    with exchange.database.reading() as connection:
        assert find_invoice(connection, invoiced, 2, "B").amount_cents == 250_000 - 60_000
        for number in (1, 99, 10**30):
            with pytest.raises(InputError, match=f"^B has no invoice {number} in market north.$"):
                find_invoice(connection, invoiced, number, "B")


@on_sqlite
def test_congestion_rent_can_go_to_buyers(exchange):
    case, result = by_hand.parallel_lines()
    loads = [
        replace(case.loads[0], participant=name, demand_mw=mw) for name, mw in (("town", 75), ("mill", 25))
    ]
    market = store_case(exchange, replace(case, loads=loads), result)
    with exchange.changing(market.id) as change:
        update_market(change, replace(market.settings, congestion_rent="buyers"))
    clear_day(exchange, market, amend="rent", solve=lambda _: result)

    assert net_amounts(exchange, "kind = 'congestion_rent'") == {
        ("town", "congestion_rent"): 1800,
        ("mill", "congestion_rent"): 600,
    }
    assert_sound(exchange, market)


@on_sqlite
@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("A", "0"), "must not be zero"),
        (("A", "NaN"), "must not be zero"),
        (("A", "1e13"), "or beyond"),
        (("A", "1.005"), "not whole cents"),
        (("a", "1"), "The nearest"),
        (("operator", "1"), "name the other side"),
        (("A", "1", NEXT_DAY), "not settled or skipped"),
        (("A", "1", DAY, " "), "needs a reason"),
    ],
)
def test_a_bad_adjustment_is_refused(exchange, arguments, words):
    market = store_case(exchange, *by_hand.start_sets_price())
    with pytest.raises(InputError, match=words):
        put_adjustment(exchange, market, *arguments)


def test_a_skipped_day_can_be_adjusted_and_a_repeat_is_pointed_out(exchange):
    market = make_market(exchange)
    with exchange.changing(market.id) as change:
        skip_day(change, DAY, "an outage")

    assert [len(put_adjustment(exchange, market, "Alder", "10").warnings) for _ in range(2)] == [0, 1]
    assert [each.amount_cents for each in invoice(exchange, market).invoices] == [2000, -2000]
    put_demand(exchange, market)
    clear_day(exchange, market, amend="cleared after all")
    assert_sound(exchange, market)


def test_the_database_refuses_to_change_a_posting_or_an_invoice(exchange, invoiced):
    database = exchange.database
    other_way = "REPLACE INTO {0} SELECT * FROM {0}" if database.is_sqlite else "TRUNCATE {0} CASCADE"

    assert len(GUARDED) == 8
    for table in GUARDED:
        column = ledger.metadata.tables[table].columns.keys()[-1]
        for statement in (f"UPDATE {table} SET {column} = {column}", "DELETE FROM {0}", other_way):
            with pytest.raises(StoreError, match="never changed or deleted"):
                execute(database, statement.format(table))


def test_verify_finds_each_kind_of_change(exchange, invoiced):
    database = exchange.database
    drops = ["{0}_refuse_update", "{0}_refuse_delete"] if database.is_sqlite else ["{0}_refuse_change ON {0}"]
    execute(database, *(f"DROP TRIGGER {drop.format(table)}" for table in GUARDED for drop in drops))

    assert_sound(exchange, invoiced)
    for statement, words in TAMPERING.items():
        with pytest.raises(InterruptedError), database.writing() as connection:
            connection.exec_driver_sql(statement)
            assert words in "\n".join(problems(connection, invoiced)), statement
            raise InterruptedError  # undoes the change
