import math
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest

from market_engine.market.errors import InputError
from market_engine.market.result import PriceIteration, PriceRange, PriceRanges, WeightedPlan
from market_engine.store.day.digests import changed_tables
from market_engine.store.day.versions import load_case, load_day, load_result
from tests.support.by_hand import WORKED, plan, start_sets_price, with_unit
from tests.support.databases import query
from tests.support.stored import DAY, store_case


def read_back(exchange, market, **options):
    with exchange.database.reading() as connection:
        stored = load_day(connection, market, DAY)
        assert changed_tables(connection, stored.id) == []
        return load_case(connection, stored), load_result(connection, stored, **options)


def with_proof(result):
    b = result.units["B"]
    mix = (WeightedPlan(0.5, b.best), WeightedPlan(0.2, b.schedule), WeightedPlan(0.3, plan([100.0], 5000.0)))
    iterations = (
        PriceIteration(0, 2600.0, None, (20.0,), (100.0,), (130.0,)),
        PriceIteration(1, 3400.0, math.inf, (1 / 3,), (0.0,), (130.0,)),
        PriceIteration(2, 3500.0, 3500.0, (50.0,), (200.0,), (130.0,)),
    )
    ranges = PriceRanges(((-math.inf, 50.0),), (PriceRange("system", 1, -1000.0, 50.0),))
    return replace(
        with_unit(result, "B", mix=mix), iterations=iterations, price_ranges=ranges, warnings=("é",)
    )


def test_every_kind_of_result_comes_back_whole(exchange):
    for worked in WORKED:
        case, result = worked()
        stored_case, stored_result = read_back(exchange, store_case(exchange, case, result, worked.__name__))

        assert stored_result == result
        assert stored_result.to_dict() == result.to_dict()
        assert [offer.name for offer in stored_case.offers] == [offer.name for offer in case.offers]
        assert stored_case.lines == tuple(case.lines)


def test_iterations_mixes_and_ranges_come_back_whole(exchange):
    case, result = start_sets_price()
    market = store_case(exchange, case, with_proof(result))

    assert read_back(exchange, market)[1] == with_proof(result)
    assert read_back(exchange, market, light=True)[1].to_dict() == with_proof(result).to_dict()
    assert query(exchange.database, "SELECT iteration, supply_mw FROM iteration_prices ORDER BY 1") == [
        (0, 100),
        (1, 0),
        (2, 200),
    ]


def test_numpy_numbers_and_minus_zero_are_stored_as_plain_numbers(exchange):
    case, result = start_sets_price()
    schedule = plan(np.array([80.0]), np.float64(1600), reserve_mw=[-0.0], on=[np.int64(1)])
    market = store_case(exchange, case, with_unit(result, "A", schedule=schedule))

    assert read_back(exchange, market)[1] == result
    assert query(exchange.database, "SELECT sum(is_on), sum(output_mw) FROM unit_schedules") == [(2, 130)]


def test_the_views_read_the_same_on_either_database(exchange):
    store_case(exchange, *start_sets_price())

    def rows(sql):
        return query(exchange.database, sql)

    assert rows(
        "SELECT market, day, version, state, rule, status, cost, uplift, price_gap FROM day_summary"
    ) == [("north", "2026-01-05", 1, "settled", "chp", "optimal", 4600, 1100, 0)]
    assert rows("SELECT day, period, starts_at, bus, price_per_mwh FROM period_prices") == [
        ("2026-01-05", 1, "2026-01-05T00:00:00Z", "system", 50)
    ]
    assert rows("SELECT day, starts_at, participant, demand_mw, cleared_mw FROM demand_series") == [
        ("2026-01-05", "2026-01-05T00:00:00Z", "load", 130, 130)
    ]
    assert rows(
        "SELECT participant, sum(amount_cents) FROM ledger WHERE day LIKE '2026-01%' GROUP BY 1 ORDER BY 2"
    ) == [
        ("load", -760_000),
        ("B", 300_000),
        ("A", 460_000),
    ]
    assert rows("SELECT unit, lost_opportunity, make_whole, paid_cents FROM unit_uplift ORDER BY 1") == [
        ("A", 600, 0, 60_000),
        ("B", 500, 500, 50_000),
    ]
    assert rows(
        "SELECT energy_cents, uplift_charge_cents FROM participant_days WHERE participant = 'load'"
    ) == [(-650_000, -110_000)]


def test_instants_keep_their_zone(exchange):
    market = store_case(exchange, *start_sets_price())
    with exchange.database.reading() as connection:
        stored = load_day(connection, market, DAY)

    assert stored.settled_at == datetime(2026, 1, 1, 12, tzinfo=UTC)
    assert stored.calendar.period_starts == (datetime(2026, 1, 5, tzinfo=UTC),)


def test_a_missing_day_or_version_names_what_there_is(exchange):
    market = store_case(exchange, *start_sets_price())
    with exchange.database.reading() as connection:
        with pytest.raises(InputError, match="nearest settled days: 2026-01-05"):
            load_day(connection, market, DAY.replace(day=9))
        with pytest.raises(InputError, match="no version 2: it has only version 1"):
            load_day(connection, market, DAY, 2)
