"""A result as frames, and in a notebook. The figures are worked by hand."""

import sys
from dataclasses import replace
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest

from market_engine import MarketError, ReserveOffer, ReserveProduct, ReserveRequirement, clear
from tests.support.offers import BACKSTOP, day, unit
from tests.support.studies import ARBITRAGE, PARALLEL_LINES, START_SETS_PRICE


def rows(frame, *columns):
    return frame[list(columns)].to_numpy().tolist()


def test_units_and_prices():
    frames = clear(START_SETS_PRICE).frames()
    assert rows(frames["prices"], "period", "bus", "price_per_mwh") == [[1, "system", 50]]
    assert rows(frames["units"], "unit", "energy_mwh", "cost", "profit", "lost_opportunity") == [
        ["A", 80, 1600, 2400, 600],
        ["B", 50, 3000, -500, 500],
    ]


def test_schedules_have_a_row_for_each_unit_and_period():
    schedules = clear(ARBITRAGE).frames()["schedules"].set_index(["unit", "period"])
    assert schedules.output_mw["S"].tolist() == pytest.approx([-20, 16])
    assert schedules.level_mwh["S"].tolist() == pytest.approx([16, 0])
    assert schedules.level_mwh["A"].isna().all()
    assert schedules.output_mw.groupby("period").sum().tolist() == pytest.approx([50, 130])


def test_flows_and_constraints():
    frames = clear(PARALLEL_LINES, ranges=True).frames()
    assert frames["flows"].set_index("line").flow_mw.to_dict() == pytest.approx({"short": 40, "long": 20})
    assert rows(frames["constraints"], "line", "outage", "limit_mw") == [["short", None, 40]]
    assert rows(frames["prices"], "bus", "low_per_mwh", "high_per_mwh") == [["1", 10, 10], ["2", 50, 50]]


def test_reserves_and_shortage():
    offer = unit("A", 0, 100, 10, reserves=[ReserveOffer("spin", 50, 3)])
    needs = {"products": [ReserveProduct("spin")], "requirements": [ReserveRequirement("all", ["spin"], 20)]}
    frames = clear(day([offer], [50], **needs)).frames()
    assert rows(frames["product_awards"], "unit", "product", "award_mw") == [["A", "spin", 20]]
    assert rows(frames["product_prices"], "product", "price_per_mwh") == [["spin", 3]]
    assert rows(frames["requirement_prices"], "requirement", "price_per_mwh") == [["all", 3]]
    frames = clear(day([BACKSTOP], [100, 230])).frames()
    assert rows(frames["imbalances"], "period", "kind", "mw") == [[2, "shortage", 30]]
    assert frames["periods"].shortage_mw.tolist() == [0, 30]


def test_every_result_has_the_same_frames_and_types():
    whole, prices = clear(PARALLEL_LINES).frames(), clear(ARBITRAGE, prices_only=True).frames()
    assert prices["units"].empty and prices["periods"].shortage_mw.isna().all()
    assert {k: f.dtypes.to_dict() for k, f in whole.items()} == {
        k: f.dtypes.to_dict() for k, f in prices.items()
    }


def test_without_pandas_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(MarketError, match=r"market-engine\[pandas\]"):
        clear(START_SETS_PRICE).frames()


def test_a_notebook_shows_names_as_text_and_only_the_largest_units():
    named = replace(START_SETS_PRICE.offers[0], name="<b>A</b> & co")
    idle = [unit(f"idle {n}", 0, 10, 900) for n in range(30)]
    result = clear(replace(START_SETS_PRICE, offers=[named, START_SETS_PRICE.offers[1], *idle]))
    page = ElementTree.fromstring(result._repr_html_())
    cells = [[cell.text for cell in row] for row in page.iter("tr")]
    assert ["<b>A</b> & co", "80.0", "2,400.00", "600.00", "0.00"] in cells
    assert ["Uplift", "1,100.00"] in cells
    assert "The 10 of 32 units" in "".join(page.itertext())
    said = []
    clear(PARALLEL_LINES, prices_only=True)._repr_pretty_(SimpleNamespace(text=said.append), False)
    assert said[0].startswith("Result under chp: optimal, 1 × 60 minutes, 2 buses, prices only")
