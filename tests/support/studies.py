"""Small markets for compare, backtest and report, with answers worked by hand."""

from contextlib import contextmanager
from dataclasses import replace
from datetime import timedelta

from market_engine import Case, Line, Load, Step, StorageUnit, ThermalUnit
from market_engine.operation.exchange import Exchange
from market_engine.store.db.database import open_database
from tests.support.clock import MovedClock
from tests.support.offers import BACKSTOP, day, on_at, unit
from tests.support.stored import DAY, make_market, put_demand
from tests.support.terminal import Terminal

VIEWS = ("backtest_days", "backtest_prices", "backtest_participants", "backtest_units")

START_SETS_PRICE = day([unit("A", 0, 100, 20), unit("B", 50, 100, 40, start=1000)], [130])
PARALLEL_LINES = Case(
    1,
    (unit("A", 0, 200, 10, bus="1"), replace(BACKSTOP, bus="2")),
    [Load(100, bus="2")],
    lines=(Line("short", "1", "2", 0.1, 40.0), Line("long", "1", "2", 0.2, 40.0)),
)
BATTERY = StorageUnit("S", max_charge_mw=20, max_discharge_mw=20, max_level_mwh=20, charge_efficiency=0.8)
ARBITRAGE = day([unit("A", 0, 100, 10), BACKSTOP, BATTERY], [50, 130])
QUADRATIC = day([ThermalUnit("A", (Step(200, 10),), quadratic_cost=0.1), unit("B", 0, 200, 30)], [50, 150])

# A must stop for each day's last hour, and so misses the next day's first two.
RESTING = unit("A", 40, 100, 10, min_down_h=3, initial=on_at(80))
ENDS_LOW_MW = [80.0] * 23 + [20.0]
FRESH_DAY_COST = 23 * 80 * 10 + 20 * 50
NEXT_DAY_COST = FRESH_DAY_COST + 2 * 80 * (50 - 10)


def nth(number):
    return DAY + timedelta(days=number - 1)


def days(first, last):
    return "--from", nth(first), "--to", nth(last)


@contextmanager
def on_sqlite(address):
    with open_database(address, create=True) as database:
        yield Exchange(database, MovedClock("2026-01-01T12:00Z")), Terminal(address)


def linked_market(exchange, count, name="north", **settings):
    market = make_market(exchange, (RESTING, BACKSTOP), name, **settings)
    put_demand(exchange, market, ENDS_LOW_MW, last=nth(count))
    return market


def hourly_market(exchange, count, name="south"):
    """Its units carry nothing over, and no two of its days are alike."""
    market = make_market(exchange, (unit("A", 0, 100, 20), unit("B", 50, 100, 40, no_load=1000)), name)
    for number in range(1, count + 1):
        put_demand(exchange, market, [60.0 + (7 * number + 5 * t) % 130 for t in range(24)], nth(number))
    return market


def stored_rows(terminal, name):
    """All that SQL shows of a backtest, apart from its name."""
    found = (terminal.json("sql", f"SELECT * FROM {view} WHERE backtest = '{name}'") for view in VIEWS)
    return [sorted(repr(list(row.values())[1:]) for row in rows) for rows in found]


def daily(terminal, column, name, rule="chp"):
    sql = (
        f"SELECT {column} AS x FROM backtest_days WHERE backtest = '{name}' AND rule = '{rule}' ORDER BY day"
    )
    return [row["x"] for row in terminal.json("sql", sql)]
