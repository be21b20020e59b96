import math
from dataclasses import replace

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from market_engine import UnitState, clear
from market_engine.market.backtests import Backtest, BacktestTerms
from market_engine.market.settings import DemandResponse
from market_engine.operation.studies.plan import plan_backtest
from market_engine.operation.studies.run import useful_workers
from tests.support import studies
from tests.support.offers import BACKSTOP, day, unit
from tests.support.stored import make_market, put_offers
from tests.support.studies import nth


def mostly(usual, *others):
    return st.sampled_from([usual] * 4 + list(others))


UNITS = st.builds(
    unit,
    st.just("A"),
    st.sampled_from([0, 40]),
    st.just(100),
    st.sampled_from([10, 70]),
    start=mostly(0, 300),
    no_load=st.sampled_from([0, 500]),
    ramp=mostly(math.inf, 20, 60, 100),
    min_up_h=mostly(0, 1, 2),
    min_down_h=mostly(0, 1, 2),
    start_limit_mw=mostly(math.inf, 50, 100),
    stop_limit_mw=mostly(math.inf, 50, 100),
    initial=mostly(UnitState(), UnitState(True, 0.5, 100), UnitState(False, 0.5)),
)


@settings(max_examples=40)
@given(UNITS, st.sampled_from([UnitState(True, 1, 100), UnitState(True, 1, 40), UnitState(False, 1)]))
def test_a_unit_that_carries_nothing_over_clears_alike_from_any_state(offer, state):
    assume(not offer.links_days(1.0))
    fresh, carried = (
        clear(day([each, BACKSTOP], [130, 20])) for each in (offer, replace(offer, initial=state))
    )
    assert (carried.cost, carried.dual_value) == pytest.approx((fresh.cost, fresh.dual_value))


def plan_of(exchange, market, **terms):
    terms = BacktestTerms(first=nth(1), last=nth(5), rules=("chp", "ip", "dispatchable"), **terms)
    with exchange.database.reading() as connection:
        return plan_backtest(connection, Backtest(1, "b", market, terms))


def test_how_work_is_cut_up(sqlite_address):
    with studies.on_sqlite(sqlite_address) as (exchange, _):
        free = make_market(exchange, name="free")
        assert useful_workers([plan_of(exchange, free)], 64) == 5

        put_offers(exchange, free, [studies.BATTERY], day=nth(4))
        assert useful_workers([plan_of(exchange, free)], 64) == 2
        spans = plan_of(exchange, free, block_days=2, warm_up_days=3).spans()
        assert [span[:3] for span in spans] == [tuple(map(nth, n)) for n in ((1, 1, 2), (1, 3, 4), (2, 5, 5))]

        responsive = studies.linked_market(exchange, 1, demand_response=DemandResponse())
        assert [span.rules for span in plan_of(exchange, responsive).spans()] == [
            ("chp", "ip"),
            ("dispatchable",),
        ]
