"""Migrations stand alone, so that later changes to the package cannot break an upgrade."""

import ast
from importlib import import_module

from market_engine import DemandBid, Order, OrderRow, ProfiledUnit, Step, StorageUnit
from market_engine.store.db.revisions import migrations_folder
from tests.support.databases import execute, query
from tests.support.stored import DAY, make_market, put_demand, put_offers
from tests.support.studies import nth


def test_a_migration_imports_nothing_of_the_package_but_the_schema_tools():
    for path in (migrations_folder() / "versions").glob("*.py"):
        nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
        modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
        modules |= {name.name for node in nodes if isinstance(node, ast.Import) for name in node.names}
        own = {module for module in modules if module.startswith("market_engine")}
        assert own <= {"market_engine.store.schema_tools"}, path.name


def test_what_was_stored_before_there_were_limits_counts_as_entered(exchange):
    def order(name, side, mw, **terms):
        return Order(name, side, (OrderRow(3, mw, 20),), participant="load", type="block", **terms)

    def mill(mw):
        return DemandBid("mill", (Step(mw, 90),), participant="load")

    cell = StorageUnit("cell", max_charge_mw=2, max_discharge_mw=3, max_level_mwh=4)
    market = make_market(exchange, (ProfiledUnit("wind", 500), cell, mill(7)))
    put_offers(exchange, market, [ProfiledUnit("wind", 400)])
    put_demand(exchange, market, [10.0, 20.0, 30.0], DAY, nth(2))
    either = [order(f"buy {mw}", "buy", mw, exclusive_group="g") for mw in (40, 50)]
    put_offers(exchange, market, [*either, order("lot", "sell", 6), mill(1)], day=DAY)
    execute(exchange.database, "DELETE FROM entered_units")
    execute(exchange.database, "UPDATE participants SET entered_buy_mw = 0, entered_sell_mw = 0")

    migration = import_module("migrations.versions.0011_trading_limits")
    with exchange.database.writing() as connection:
        migration.enter_what_is_stored(connection)

    sizes = "SELECT unit, max_mw, charge_mw, max_level_mwh FROM entered_units ORDER BY unit"
    assert query(exchange.database, sizes) == [("cell", 3, 2, 4), ("wind", 500, 0, 0)]
    limits = "SELECT entered_buy_mw, entered_sell_mw FROM participants WHERE name = 'load'"
    assert query(exchange.database, limits) == [(30 + 50 + 1, 6)]
