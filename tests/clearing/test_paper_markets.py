"""The paper's two markets, against figures computed independently."""

import numpy as np
import pytest
from pytest import approx

from market_engine import clear
from market_engine.demos.paper_markets import GRIBIK, SCARF

LOWER_UTILITY = GRIBIK.with_demand_response(utility=33_000)
EXACT, UPDATES = {}, {"method": "subgradient"}


@pytest.mark.parametrize(
    ("market", "pricing", "prices", "demand_mwh", "utility", "profit", "uplift"),
    [
        (GRIBIK, EXACT, (95, 95, 95), 9859.166, 368557.2, 184726.821, 7273.179),
        (GRIBIK, UPDATES, (88.4236, 94.0521, 95.1744), 9880.180, 375585.9, 177303.902, 8043.946),
        (LOWER_UTILITY, EXACT, (90.0655, 94.4620, 95), 9565.907, 247796.7, 181049.801, 7076.821),
        (LOWER_UTILITY, UPDATES, (82.6947, 92.7040, 95.1488), 9601.376, 260639.3, 167435.707, 8206.649),
        (SCARF, EXACT, (6.3125, 6.3125, 6.3125), 2318.140, 3194.4, -30.504, 53.004),
        (SCARF, UPDATES, (6.3075, 6.8317, 7.4581), 2293.174, 1832.1, 1319.866, 422.989),
    ],
)
def test_the_expected_figures(market, pricing, prices, demand_mwh, utility, profit, uplift):
    result = clear(market.case(**pricing))
    price = np.array(result.prices.energy["system"])
    generators = [unit for unit in result.units.values() if unit.kind == "thermal"]
    assert (price.min(), price.mean(), price.max()) == approx(prices, rel=1e-4)
    assert sum(result.demand_mw) == approx(demand_mwh, rel=1e-4)
    assert result.demand_value - price @ result.demand_mw == approx(utility, rel=1e-4)
    assert sum(unit.profit for unit in generators) == approx(profit, rel=1e-4)
    assert result.uplift == approx(uplift, rel=1e-4)
    assert result.status == ("optimal" if pricing is EXACT else "feasible")


@pytest.mark.parametrize(
    ("updates", "mean_price", "uplift"), [(1, 90.6693, 15186.394), (10, 93.2962, 9891.901)]
)
def test_the_price_after_so_many_updates(updates, mean_price, uplift):
    result = clear(GRIBIK.case(method="subgradient", iterations=updates))
    assert [iteration.number for iteration in result.iterations] == list(range(updates + 1))
    assert result.iterations[0].price_per_mwh == (100,) * 24
    assert np.mean(result.prices.energy["system"]) == approx(mean_price, rel=1e-5)
    assert result.uplift == approx(uplift, rel=1e-5)


def test_the_subgradient_method_says_how_close_it_came():
    near, best = (clear(SCARF.case(**pricing), prices_only=True) for pricing in (UPDATES, EXACT))
    assert near.price_gap == approx((best.dual_value - near.dual_value) / abs(near.dual_value), rel=1e-6)


@pytest.mark.parametrize("market", [GRIBIK, LOWER_UTILITY, SCARF])
@pytest.mark.parametrize("pricing", [EXACT, UPDATES])
def test_pulp_gives_the_same_prices(market, pricing):
    compiled, pulp = (
        clear(market.case(oracle=oracle, **pricing), prices_only=True) for oracle in ("compiled", "pulp")
    )
    assert pulp.prices.energy["system"] == approx(compiled.prices.energy["system"], rel=1e-6)


def test_identical_units_run_by_name_in_every_hour():
    units = clear(SCARF.case()).units
    for kind in ("smokestack", "high-tech", "med-tech"):
        on = np.array([unit.on for name, unit in sorted(units.items()) if name.startswith(kind)])
        assert (np.diff(on, axis=0) <= 0).all()
