"""Lossy links through the command line: one that is full, and one whose losses begin with a new grid."""

import re

import pytest

from tests.support.by_files import DAY, NEXT_DAY, Desk, offer
from tests.support.terminal import unwrapped


@pytest.mark.parametrize("db_address", ["sqlite"], indirect=True)
@pytest.mark.parametrize("efficiencies", [(1, 0.9), (0.9, 1)])
def test_a_look_ahead_crosses_a_change_in_a_links_losses(db_address, tmp_path, efficiencies):
    desk = Desk(db_address, tmp_path)
    desk.run("market", "create", desk.settings("look_ahead_h = 2"))
    for day, efficiency in zip((DAY, NEXT_DAY), efficiencies, strict=True):
        lines = f"line,kind,from_bus,to_bus,limit_mw,efficiency\ncable,link,hills,town,100,{efficiency}\n"
        desk.run("network", "import", desk.file(lines), "--from", day)
    units = offer("coal", 200, 10, bus="hills"), offer("gas", 200, 50, bus="town")
    desk.run("bids", "submit", desk.offers(*units))
    desk.demand([150] * 48, "--participant", "city", "--bus", "town")

    assert "scheduled alone" not in desk.run("clear", DAY).stderr
    desk.run("verify")
    assert desk.json("show", DAY)["cost"] == pytest.approx(
        24 * (100 * 10 + (150 - 100 * efficiencies[0]) * 50)
    )
    price = f"{50 * efficiencies[0] - 10:.2f}"
    said = unwrapped(desk.text("show", DAY) + desk.text("explain", DAY, "--period", 1))
    assert "No line" not in said
    for text in (said, unwrapped(desk.text("explain", DAY, "--period", 1, "--public"))):
        assert "Link cable limits the flow from bus hills to bus town to 100 MW" in text
        assert f"One more MW of limit would save {price}" in text
    assert "cable" in desk.text("explain", DAY)
    for viewer in ((), ("--public",), ("--participant", "city")):
        assert re.search(rf"cable +24 +{price}", desk.text("show", DAY, *viewer))
        desk.run("report", DAY, *viewer, "--out", page := tmp_path / f"page{len(viewer)}.html")
        cells = " ".join(re.sub("<[^>]*>", " ", page.read_text()).split())
        assert f"hills – town 24 {price}" in cells


def test_a_full_lossy_link_is_listed_wherever_binding_limits_are(db_address, tmp_path):
    """The link is stated from town to hills, and carries 100 MW the other way: 0.9 * 50 - 10 - 2 = 33."""
    desk = Desk(db_address, tmp_path)
    desk.run("market", "create", desk.settings("[real_time]\nperiod_minutes = 60\nlook_ahead_minutes = 0"))
    header = "line,kind,from_bus,to_bus,limit_mw,efficiency,cost_per_mwh"
    desk.run("network", "import", desk.file(f"{header}\ncable,link,town,hills,100,0.9,2\n"))
    units = offer("coal", 200, 10, bus="hills"), offer("gas", 200, 50, bus="town")
    desk.run("bids", "submit", desk.offers(*units))
    desk.demand([150] + [45] * 23, "--participant", "city", "--bus", "town")
    desk.run("clear", DAY)
    actuals = "".join(f"{DAY}T{h:02}:00Z,city,town,{150 if h == 1 else 45}\n" for h in range(24))
    desk.run("actuals", "import", desk.file("time,participant,bus,mw\n" + actuals))
    desk.run("dispatch", DAY)

    listed = {"line": "cable", "outage": None, "period": 1, "price_per_mwh": -33}
    for viewer in ((), ("--public",), ("--participant", "city")):
        assert desk.json("show", DAY, *viewer)["constraints"] == [listed]
        assert desk.json("show", DAY, "--real-time", *viewer)["constraints"] == [listed | {"period": 2}]
    query = "SELECT line, outage, period, price_per_mwh, limit_mw, flow_mw FROM binding_constraints"
    assert desk.json("sql", query) == [listed | {"limit_mw": 100, "flow_mw": -100}]
    said = unwrapped(desk.text("explain", DAY, "--real-time", "--period", 2))
    assert "Flow limits with a price: cable at 33.00" in said
    desk.run("verify", "--prove")


@pytest.mark.parametrize("db_address", ["sqlite"], indirect=True)
def test_a_link_that_is_full_both_ways_counts_each_hour_once(db_address, tmp_path):
    """At a price of -50, each MW that is sent earns 5 by its losses."""
    desk = Desk(db_address, tmp_path)
    desk.run("market", "create", desk.settings(""))
    lines = "line,kind,from_bus,to_bus,limit_mw,efficiency\ncable,link,hills,town,20,0.9\n"
    desk.run("network", "import", desk.file(lines))
    desk.run("bids", "submit", desk.offers(*(offer(bus, 200, -50, bus=bus) for bus in ("hills", "town"))))
    desk.demand([60] * 24, "--participant", "city", "--bus", "town")
    desk.run("clear", DAY)

    assert [one["price_per_mwh"] for one in desk.json("show", DAY)["constraints"]] == [5, -5] * 24
    for viewer in ((), ("--public",)):
        desk.run("report", DAY, *viewer, "--out", page := tmp_path / "page.html")
        assert "hills – town 24 5.00" in " ".join(re.sub("<[^>]*>", " ", page.read_text()).split())
