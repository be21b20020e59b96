"""A kind that only docs/extending.md knows of, from an offers file to an invoice."""

import re
import sys
from pathlib import Path
from types import ModuleType

import pytest

from market_engine import Case, Load, ProfiledUnit
from market_engine.checker.kinds import RULES_BY_KIND
from market_engine.clearing.resources import RESOURCES
from market_engine.market.kinds import OFFER_KINDS
from market_engine.reporting.explain.period import explain_period
from market_engine.reporting.explain.unit import explain_unit
from tests.support.by_files import DAY, NEXT_DAY, Desk, offer
from tests.support.databases import on_sqlite
from tests.support.explained import cleared_day, text_of
from tests.support.terminal import unwrapped

PAGE = Path(__file__).parents[2] / "docs" / "extending.md"
DAM = offer("dam", 50, 5, kind="dam", water_mwh=60)
FLEET = [offer("coal", 100, 20, kind="profiled"), offer("gas", 100, 70, kind="profiled")]


@pytest.fixture
def dam_class(monkeypatch):
    """Register the manual's dam in its three homes."""
    blocks = re.findall(r"^```python\n(.*?)^```", PAGE.read_text(), re.MULTILINE | re.DOTALL)
    module = ModuleType("dams")
    monkeypatch.setitem(sys.modules, "dams", module)
    exec("".join(blocks[:3]), vars(module))
    yield module.Dam
    del OFFER_KINDS["dam"], RULES_BY_KIND["dam"]
    RESOURCES.remove(module.Dams)


@pytest.fixture
def desk(dam_class, db_address, tmp_path):
    """The dam sells 10 MWh at the price of coal, 20, and 50 MWh at that of gas, 70."""
    desk = Desk(db_address, tmp_path)
    desk.open("", [DAM, *FLEET], ([80, 110, 160] + [0] * 21) * 2)
    desk.run("clear", DAY)
    return desk


@on_sqlite
def test_from_an_offer_to_an_invoice(desk):
    assert desk.json("show", DAY)["units"]["dam"]["output_mw"][:3] == [0, 10, 50]
    for viewer in ((), ("--participant", "dam")):
        [section] = desk.json("explain", DAY, "--unit", "dam", *viewer)["sections"]
        assert section["text"][0] == (
            "dam is a dam. Its terms are: maximum output, 50 MW; price, 5.00 per MWh;"
            " water for the day, 60 MWh."
        )
        assert [row["held_by"] for row in section["periods"][:3]] == [None, None, "maximum"]
        earnings = {row["item"]: row["scheduled"] for row in section["earnings"] if row["scheduled"]}
        assert earnings == {"Energy revenue": 3700, "Energy cost": -300, "Profit": 3400}
    assert "gas sets it" in unwrapped(desk.text("explain", DAY))
    assert "nothing is wrong" in desk.text("verify")
    desk.run("invoices", "issue", "--through", DAY)
    assert re.search(r"dam .* 3,700\.00", desk.text("invoices", "list"))


@on_sqlite
def test_a_large_fleets_report_has_it_in_the_dispatch_stack(dam_class, db_address, tmp_path):
    desk = Desk(db_address, tmp_path)
    desk.open("", [DAM, *(offer(f"gas {k}", 10, 70, kind="profiled") for k in range(9))], [90] * 24)
    desk.run("clear", DAY)
    desk.run("report", DAY, "--out", tmp_path / "day.html")
    assert "Other units" in (tmp_path / "day.html").read_text()


@on_sqlite
def test_it_is_missed_when_it_stops_offering(desk):
    desk.run("bids", "withdraw", "dam", "--from", NEXT_DAY)
    assert "dam offered the day before" in unwrapped(desk.run("clear", NEXT_DAY).output)


@pytest.mark.parametrize(
    ("water_mwh", "coal_prices", "how", "answer"),
    [(900, (20, 20), "own cost", "5.00 per MWh"), (110, (20, 90), "linked periods", "20.00 per MWh")],
)
def test_it_can_set_a_price(dam_class, water_mwh, coal_prices, how, answer):
    """With water to spare its price is its own. Without, it is that of the coal that must make up for it."""
    dam = dam_class("dam", max_mw=100, price_per_mwh=5, water_mwh=water_mwh)
    section = explain_period(
        cleared_day(Case(2, [dam, ProfiledUnit("coal", 99, coal_prices)], [Load(80)])), 1
    )
    assert section.facts["set_by"] == [{"product": "energy", "unit": "dam", "how": how}]
    assert answer in text_of(section)


def test_no_claim_is_made_about_limits_that_it_does_not_name(dam_class):
    dam = dam_class("dam", max_mw=100, water_mwh=10)
    day = cleared_day(Case(1, [dam, ProfiledUnit("coal", 99, 20)], [Load(80)]))
    assert "limits" not in text_of(explain_unit(day, "dam"))
