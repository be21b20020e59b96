"""Invented load in the layouts that operators use, over plain days and both clock changes."""

import pytest

from tests.support.layouts import FIRST_DAYS, LAYOUTS
from tests.support.loads import read_text, slots


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_layout_gives_back_every_record(tmp_path, name):
    layout = LAYOUTS[name]
    for first_day in ("2023-07-01", *FIRST_DAYS[layout.zone]):
        expected = slots(layout.zone, first_day, days=3, minutes=layout.minutes)
        rows = [layout.row(slot) for slot in expected][:: -1 if layout.newest_first else 1]
        content = "\r\n".join([layout.header, *rows, layout.footer]).encode(layout.encoding)
        read = read_text(
            tmp_path,
            content,
            layout.zone,
            layout.minutes,
            layout.encoding,
            values="interval",
            **layout.options or {},
        )
        found = [(record.starts_at, record.demand_mw) for record in read.records]
        assert found == [(slot.utc, slot.mw) for slot in expected], first_day
        assert not [warning for warning in read.warnings if "gap" in warning]


@pytest.mark.parametrize(
    ("minutes", "label"),
    [
        (60, lambda s: str(s.number)),
        (60, lambda s: f"HE{s.number:02}"),
        (60, lambda s: f"{s.start:%H}h"),
        (30, lambda s: str(s.number)),
        (30, lambda s: f"{s.end:%R}"),
        (15, lambda s: f"{s.start:%R}-{s.end:%R}"),
    ],
)
def test_a_row_for_each_day_and_a_column_for_each_period(tmp_path, minutes, label):
    expected = slots("UTC", "2023-07-01", days=2, minutes=minutes)
    days = [expected[: len(expected) // 2], expected[len(expected) // 2 :]]
    rows = [["Date", *map(label, days[0]), "Total"]]
    rows += ([f"{day[0].start:%F}", *(str(slot.mw) for slot in day), "1"] for day in days)
    read = read_text(tmp_path, "Load by hour\n" + "\n".join(map(",".join, rows)), minutes=minutes)
    assert [(r.starts_at, r.demand_mw) for r in read.records] == [(slot.utc, slot.mw) for slot in expected]
