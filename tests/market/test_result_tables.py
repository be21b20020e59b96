"""A table that is declared once reaches every format, and the public only by choice."""

import pytest

from market_engine import clear
from market_engine.market.publication import result_for
from market_engine.market.result_json import listed_tables
from market_engine.market.result_tables import TABLES, ResultTable
from market_engine.reporting.day.day_context import DayContext
from market_engine.reporting.day.day_csv import day_csv
from tests.support.studies import PARALLEL_LINES


@pytest.fixture
def result(monkeypatch):
    """The lines carry 40 and 20 MW."""

    def items(result):
        return ((name, [2 * round(mw) for mw in line.flow_mw]) for name, line in result.lines.items())

    monkeypatch.setitem(TABLES, "doubles", ResultTable("double", items, {"line": str}, {"twice_mw": float}))
    return clear(PARALLEL_LINES)


def test_a_new_table_is_in_frames_json_and_csv(result):
    assert result.frames()["doubles"].to_numpy().tolist() == [[1, "long", 40], [1, "short", 80]]
    document = result.to_dict()
    assert document["doubles"] == [{"line": "long", "twice_mw": [40]}, {"line": "short", "twice_mw": [80]}]
    header, rows = day_csv(result, DayContext(""), document)
    records = [dict(zip(header, row, strict=True)) for row in rows if row[0] == "double"]
    assert header[-1] == "twice_mw"
    assert [(row["period"], row["name"], row["twice_mw"]) for row in records] == [
        (1, "long", 40),
        (1, "short", 80),
    ]


def test_a_new_table_of_private_figures_stays_private(result):
    public = result_for(result, owns=lambda participant: False)
    assert listed_tables(public) == {}
    _, rows = day_csv(public, DayContext(""), {})
    assert {row[0] for row in rows} == {"price", "constraint", "day"}
