"""The lines that the view derives, and those that an upgrade gives to days stored before it."""

from collections import Counter
from dataclasses import replace

import pytest
from alembic.script import ScriptDirectory

from market_engine.market.demand import Load
from market_engine.market.result import Imbalance
from market_engine.market.settings import DemandResponse
from market_engine.store.db import revisions
from tests.support import by_hand
from tests.support.databases import query
from tests.support.metering import put_adjustment, put_prices, put_readings, settle
from tests.support.stored import CHEAP, clear_day, make_market, put_demand, store_case

LINES = "SELECT kind, detail, period, bus, mwh, price_per_mwh, amount FROM charge_lines"


def lines_of(exchange, participant):
    found = query(exchange.database, f"{LINES} WHERE participant = :name", name=participant)
    return sorted(found, key=lambda line: (*line[:2], line[2] or 0))


def in_thirds():
    case, result = by_hand.with_reserve()
    return replace(case, loads=[Load(50, name) for name in "xyz"]), by_hand.with_unit(
        result, "C", best_profit=1
    )


def short_and_in_surplus_on_a_grid():
    case, result = by_hand.parallel_lines()
    case = replace(case, loads=[Load(70.07, "town", "2"), Load(39.93, "port", "2"), Load(25, "mill", "1")])
    imbalances = (Imbalance("shortage", 1, "2", 10, ""), Imbalance("surplus", 1, "1", 5, ""))
    return case, by_hand.with_unit(replace(result, imbalances=imbalances), "A", schedule=by_hand.plan([90]))


def with_no_buyers():
    case, result = by_hand.short_then_surplus()
    surpluses = tuple(Imbalance("surplus", t, "system", mw, "") for t, mw in ((1, 100), (2, 50)))
    result = by_hand.with_unit(replace(result, imbalances=surpluses), "M", best_profit=272_010)
    return replace(case, loads=[Load(0)]), result


def store_every_kind_of_day(exchange):
    for worked in (*by_hand.WORKED, in_thirds, short_and_in_surplus_on_a_grid, with_no_buyers):
        store_case(exchange, *worked(), name=worked.__name__)
    response = DemandResponse(utility=5000, noise=0.01)
    market = make_market(exchange, [CHEAP], "responsive", demand_response=response, period_minutes=30)
    put_demand(exchange, market, [70.3, 140.0] * 24)
    clear_day(exchange, market)


def test_every_entry_is_the_sum_of_its_lines_and_every_line_is_mwh_times_price(exchange):
    store_every_kind_of_day(exchange)
    left, entry = Counter(), "market, participant, unit, kind"
    for *key, cents in query(exchange.database, f"SELECT {entry}, amount_cents FROM ledger"):
        left[tuple(key)] += cents / 100
    for *key, detail, mwh, price, amount in query(
        exchange.database, f"SELECT {entry}, detail, mwh, price_per_mwh, amount FROM charge_lines"
    ):
        left[tuple(key)] -= amount
        assert mwh is None or amount == pytest.approx(mwh * price)
        assert detail != "rounding" or key[3] == "rounding" or abs(amount) <= 0.005

    assert max(map(abs, left.values())) < 1e-6


@pytest.mark.parametrize("db_address", ["sqlite"], indirect=True)
def test_the_upgrade_gives_earlier_days_the_lines_that_new_ones_get(exchange):
    store_every_kind_of_day(exchange)
    scripts = ScriptDirectory(str(revisions.migrations_folder())).walk_revisions()
    [earlier_version] = [s.module.EarlierVersion for s in scripts if hasattr(s.module, "EarlierVersion")]
    with exchange.database.reading() as connection:
        for posting_id, version_id in connection.exec_driver_sql("SELECT id, version_id FROM postings").all():
            stored = connection.exec_driver_sql(
                f"SELECT * FROM posting_lines WHERE posting_id = {posting_id}"
            )
            ours = sorted((tuple(row[2:]) for row in stored), key=lambda line: str((line[:4], line[5:7])))
            theirs = sorted(
                earlier_version(connection, version_id).lines(), key=lambda line: str((line[:4], line[5:7]))
            )

            assert [pytest.approx(line, abs=1e-7) for line in theirs] == ours


def test_a_buyers_lines_by_hand(exchange):
    market = store_case(exchange, *in_thirds())
    put_readings(exchange, market, {"x": [60]})
    put_prices(exchange, market, {"": [80]})
    settle(exchange, market)
    put_adjustment(exchange, market, "x", "-7.5")

    assert lines_of(exchange, "x") == [
        ("adjustment", "day", None, None, None, None, -7.5),
        ("energy", "schedule", 1, "system", -50, 58, -2900),
        ("imbalance", "meter", 1, "system", -10, 80, -800),
        ("imbalance_charge", "share", None, None, -60, -5, 300),
        ("reserve", "share", None, None, -50, 8.4, -420),
        pytest.approx(("uplift_charge", "rounding", None, None, None, None, 541 / 3 - 180.33), abs=1e-8),
        pytest.approx(("uplift_charge", "share", None, None, -50, 541 / 150, -541 / 3)),
    ]
    assert lines_of(exchange, "B")[1] == ("reserve", "schedule", 1, "system", 70, 18, 1260)


def test_a_shortage_is_credited_and_a_surplus_is_billed(exchange):
    store_case(exchange, *by_hand.short_then_surplus())

    assert lines_of(exchange, "load") == [
        ("energy", "schedule", 1, "system", -130, 3000, -390_000),
        ("energy", "schedule", 2, "system", -30, -500, 15_000),
        pytest.approx(("energy", "shortage", 1, "system", 30, 3000, 90_000)),
        ("energy", "surplus", 2, "system", -20, -500, 10_000),
    ]
