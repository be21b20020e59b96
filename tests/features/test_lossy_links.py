"""A link whose losses begin or end with a new grid."""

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
    said = unwrapped(desk.text("show", DAY) + desk.text("explain", DAY, "--period", 1))
    assert "No line" not in said
    for text in (said, unwrapped(desk.text("explain", DAY, "--period", 1, "--public"))):
        assert ("lossy link cable would save 35.00" in text) == (efficiencies[0] < 1)
    assert "cable" in desk.text("explain", DAY)
    price = f"{50 * efficiencies[0] - 10:.2f}"
    for viewer in ((), ("--public",), ("--participant", "city")):
        assert re.search(rf"cable +24 +{price}", desk.text("show", DAY, *viewer))
        desk.run("report", DAY, *viewer, "--out", page := tmp_path / f"page{len(viewer)}.html")
        cells = " ".join(re.sub("<[^>]*>", " ", page.read_text()).split())
        assert f"hills – town 24 {price}" in cells
