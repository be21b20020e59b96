import pytest

from market_engine.operation.audit.verification import verify_day
from tests.support.by_hand import WORKED, start_sets_price
from tests.support.databases import execute
from tests.support.stored import DAY, store_case

# Each change, and words that only the check meant to find it would use.
TAMPERING = {
    "UPDATE round_prices SET price_per_mwh = 51": "the energy entry of A for A is 400,000 cents",
    "UPDATE round_prices SET price_per_mwh = 50.000000001": "its prices",
    "UPDATE schedules SET output_mw = output_mw + 30": "the stored day gives 550,000",
    "UPDATE settlements SET amount_cents = amount_cents + 1 WHERE position = 0": "sum to 1 cents",
    "UPDATE settlements SET participant = 'B' WHERE participant = 'A'": "entry of B for A",
    "UPDATE uplift_payments SET paid_cents = 1": "uplift_payments",
    "UPDATE day_versions SET uplift = 0": "its totals",
    "UPDATE demand_records SET demand_mw = 131": "demand record of load for period 1",
    "UPDATE bids SET offer = replace(offer, '20.0', '21.0')": "the table bids",
    "UPDATE market_settings SET settings = replace(settings, 'USD', 'EUR')": "market_settings",
    "UPDATE unit_results SET mix = '['": "too damaged",
    "DELETE FROM schedules": "its schedules",
    "UPDATE market_days SET state = 'open', version = NULL": "not the day's current version",
}
UNGUARD = {
    "sqlite": "DROP TRIGGER settlements_refuse_update",
    "postgresql": "DROP TRIGGER settlements_refuse_change ON settlements",
}


def test_days_worked_by_hand_pass(exchange):
    for worked in WORKED:
        market = store_case(exchange, *worked(), worked.__name__)
        with exchange.database.reading() as connection:
            assert verify_day(connection, market, DAY) == []


def test_each_kind_of_change_is_found(exchange):
    market, database = store_case(exchange, *start_sets_price()), exchange.database
    execute(database, UNGUARD[database.engine.name])

    for statement, words in TAMPERING.items():
        with pytest.raises(InterruptedError), database.writing() as connection:
            connection.exec_driver_sql(statement)
            assert words in "\n".join(verify_day(connection, market, DAY)), statement
            raise InterruptedError  # undoes the change
