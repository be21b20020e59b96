"""Short ways to meter, settle, adjust and invoice a stored day."""

from decimal import Decimal

import numpy as np

from market_engine.intake.timeseries.forms import Series
from market_engine.market.calendar import midnight
from market_engine.operation.audit.ledger_audit import invoice_problems
from market_engine.operation.audit.verification import days_to_verify, verify_day
from market_engine.operation.billing.adjustments import adjust
from market_engine.operation.billing.imbalance import settle_day
from market_engine.operation.billing.invoicing import issue_invoices
from market_engine.operation.billing.metering import plan_prices, plan_readings
from tests.support.databases import query
from tests.support.stored import DAY


def _series(market, day, minutes, first_period, keyed):
    step_s = 60 * minutes
    start_s = int(midnight(day, market.settings.timezone).timestamp()) + step_s * (first_period - 1)
    return [
        Series(key, f"row {row}", start_s + step_s * np.arange(len(values)), np.array(values, float), step_s)
        for row, (key, values) in enumerate(keyed, 2)
    ]


def series_of(market, readings, day, minutes, first_period):
    """MW by period, under "participant/unit" or "participant", and then "@bus" if there is one."""
    keyed = []
    for name, mw in readings.items():
        who, _, bus = name.partition("@")
        participant, _, unit = who.partition("/")
        keyed.append(({"participant": participant, "unit": unit, "bus": bus}, mw))
    return _series(market, day, minutes, first_period, keyed)


def put_readings(exchange, market, readings, day=DAY, amend=None, minutes=None, first_period=1):
    series = series_of(market, readings, day, minutes or market.settings.period_minutes, first_period)
    with exchange.changing(market.id) as change:
        return plan_readings(change, "meters.csv", series, amend, confirm=True).store(change)


def put_prices(exchange, market, prices, day=DAY, amend=None, first_period=1):
    """By bus, where "" is every bus."""
    minutes = market.settings.period_minutes
    series = _series(market, day, minutes, first_period, [({"bus": bus}, own) for bus, own in prices.items()])
    with exchange.changing(market.id) as change:
        return plan_prices(change, "prices.csv", series, amend, confirm=True).store(change)


def settle(exchange, market, day=DAY):
    with exchange.changing(market.id) as change:
        return settle_day(change, day)


def put_adjustment(exchange, market, participant, amount, day=DAY, reason="a dispute"):
    with exchange.changing(market.id) as change:
        return adjust(change, participant, Decimal(amount), day, reason)


def invoice(exchange, market, through_day=DAY):
    with exchange.changing(market.id) as change:
        return issue_invoices(change, through_day)


def net_amounts(exchange, where="1 = 1"):
    """Whole units of money by participant and kind, from the view `ledger`. Zeros are left out."""
    sql = f"SELECT participant, kind, sum(amount_cents) FROM ledger WHERE {where} GROUP BY 1, 2"
    return {(name, kind): int(cents) / 100 for name, kind, cents in query(exchange.database, sql) if cents}


def problems(connection, market):
    """All that `verify` would report."""
    found = [
        each for day in days_to_verify(connection, market) for each in verify_day(connection, market, day)
    ]
    return found + invoice_problems(connection, market)[1]


def assert_sound(exchange, market):
    with exchange.database.reading() as connection:
        found = problems(connection, market)
    assert not found, found
