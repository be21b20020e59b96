"""A link whose losses begin or end with a new grid."""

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
    assert ("Limits with a price: cable" in said) == (efficiencies[0] < 1)
