"""Which directions a store's schedule holds its other plans to."""

import pytest

from market_engine.checker.storage import keeps_direction
from market_engine.market.kinds import StorageUnit
from market_engine.market.result import Plan


@pytest.mark.parametrize(
    ("scheduled_mw", "mw", "is_kept"),
    [(0.0, -2, True), (1e-9, -2, True), (-1e-9, 2, True), (1, 2, True), (0.001, -2, False), (-1, 2, False)],
)
def test_an_idle_store_may_go_either_way_even_if_its_zero_is_noisy(scheduled_mw, mw, is_kept):
    store = StorageUnit("B", max_charge_mw=5, max_discharge_mw=5, max_level_mwh=5, charge_efficiency=0.9)
    plan, schedule = (Plan((1,), (each,), (0.0,), 0.0) for each in (mw, scheduled_mw))
    assert keeps_direction(store, plan, schedule, True) == is_kept
