"""`python -m tests.trials markets` runs thousands of these seeds."""

import pytest

from tests.support.random_markets import try_market


@pytest.fixture
def db_address(sqlite_address):
    return sqlite_address


# 18 has a family of blocks on a grid. In 1205, a unit of a million MW defeats the dual simplex.
@pytest.mark.parametrize(
    "seed", [0, 18, 1205, *(pytest.param(k, marks=pytest.mark.slow) for k in range(1, 8))]
)
def test_each_offer_is_refused_by_name_or_the_day_clears_is_checked_and_sums_to_zero(exchange, seed):
    tally = try_market(exchange, seed)

    assert tally["days"]
    assert not tally["solver failed first"]
