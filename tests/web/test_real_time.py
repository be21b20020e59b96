"""Actuals in, and real-time prices out."""

import pytest

from market_engine.market.settings import RealTimeSettings
from tests.support.dispatching import dispatch_day, windy_market
from tests.support.stored import DAY, clear_day
from tests.support.terminal import Terminal
from tests.support.web import serving


@pytest.mark.parametrize("db_address", ["sqlite"], indirect=True)
def test_one_interval_from_its_actuals_to_the_days_page(exchange, db_address):
    market = windy_market(exchange, real_time=RealTimeSettings(5, 0))
    clear_day(exchange, market)
    tokens = {
        name: Terminal(db_address).json("participants", "add", name)["token"]
        for name in ("Willow", "load", "operator")
    }
    wind, load = (
        [{"time": f"{DAY}T00:00Z"} | row]
        for row in ({"unit": "W", "mw": 10}, {"participant": "load", "mw": 125})
    )

    with serving(exchange) as served:
        willow, buyer, operator = map(served.client, tokens.values())
        address = f"/days/{DAY}/real-time/prices"
        assert served.client().get(address).status_code == 404
        assert [buyer.post("/actuals", json=rows).status_code for rows in (wind, load)] == [403, 403]
        assert willow.post("/actuals", json=wind).status_code == 201
        assert operator.post("/actuals", json=load).status_code == 201
        assert dispatch_day(exchange, market).new == 1
        assert willow.post("/actuals", json=[wind[0] | {"mw": 50}]).status_code == 409

        found = served.client().get(address).json()
        assert (found["periods"], found["periods_in_day"], found["demand_mw"]) == (1, 288, [125])
        assert (found["prices"]["energy"], found["day_ahead_prices"]["energy"]) == (
            {"system": [50]},
            {"system": [10]},
        )
        assert "Real-time and day-ahead price" in served.visitor().get(f"/days/{DAY}").text
