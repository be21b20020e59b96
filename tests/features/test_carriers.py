"""A heat pump and a boiler that can together give homes 55 MW."""

import pytest

from tests.support.by_files import DAY, Desk, offer
from tests.support.terminal import unwrapped

pytestmark = pytest.mark.parametrize("db_address", ["sqlite"], indirect=True)

SETTINGS = "[real_time]\nperiod_minutes = 60\nlook_ahead_minutes = 0"


@pytest.fixture
def town(db_address, tmp_path):
    desk = Desk(db_address, tmp_path)
    desk.run("market", "create", desk.settings(SETTINGS))
    desk.run(
        "network", "import", desk.file("line,from_bus,to_bus,limit_mw,carrier\n,town,,,\n,homes,,,heat\n")
    )
    pump = offer("pump", 10, 0, kind="converter", bus="town", gives="homes=3")
    units = offer("gas", 100, 50, bus="town"), offer("boiler", 25, 30, bus="homes"), pump
    desk.run("bids", "submit", desk.offers(*units))
    return desk


def test_new_settings_are_held_against_the_grid_that_the_market_has(town):
    assert town.run("market", "update", town.settings(f"price_cap = 900\n{SETTINGS}")).stderr == ""


def test_a_real_time_shortage_of_heat_is_not_one_of_electricity(town):
    town.demand([50] * 24, "--participant", "flats", "--bus", "homes")
    town.run("clear", DAY)
    rows = "".join(f"{DAY}T{hour:02}:00Z,flats,{50 if hour else 65}\n" for hour in range(24))
    town.run("actuals", "import", town.file("time,participant,mw\n" + rows))
    town.run("dispatch", DAY)

    assert town.json("show", DAY, "--real-time")["shortage_mwh"] == 0
    assert "Shortage of heat 10.000 MWh at bus homes" in unwrapped(town.text("show", DAY, "--real-time"))
    assert "In heat, 10 MW of load" in unwrapped(town.text("explain", DAY, "--real-time", "--period", 1))
