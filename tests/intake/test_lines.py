import csv
import io
import math

import pytest

from market_engine import Line
from market_engine.intake.lines import line_rows
from tests.support.files import read_lines, refusal, written


def test_lines_with_and_without_a_limit(tmp_path):
    path = written(tmp_path, "Line;From bus;To bus;Reactance;Limit MW\na;1;2;0,1;40 MW\nb;1;2;0,2;\n")
    assert read_lines(path) == (Line("a", "1", "2", 0.1, 40), Line("b", "1", "2", 0.2, math.inf))


def test_every_problem_comes_at_once(tmp_path):
    rows = "a,1,2,0,40\nb,1,1,0.1,40\na,1,2,0.1,-4\nc,,2,0.1,40"
    path = written(tmp_path, f"line,from_bus,to_bus,reactance,limit_mw\n{rows}")
    assert refusal(read_lines, path).replace(f"{path}, ", "").splitlines() == [
        "row 2, line 'a': reactance must not be 0; a branch whose flow the market chooses is of kind link",
        "row 3, line 'b': starts and ends at the same bus, '1'",
        "row 4, line 'a': limit_mw is -4, but must not be negative",
        "row 4, line 'a': row 2 has the same name; parallel lines need a name each",
        "row 5, line 'c': from_bus is empty",
    ]


@pytest.mark.parametrize(
    "totals", ["Total,,,0.1,40", "TOTAL:,,,,40", "Summe,,,,40", "Total (1 lines),,,,40", ",,合計,,40"]
)
def test_a_row_of_totals_is_passed_over(tmp_path, totals):
    path = written(tmp_path, f"line,from_bus,to_bus,reactance,limit_mw\nSum,1,2,0.1,40\n{totals}")
    assert read_lines(path) == (Line("Sum", "1", "2", 0.1, 40),)


EVERY_COLUMN = """\
line,kind,from_bus,to_bus,period,reactance,limit_mw,reverse_limit_mw,emergency_limit_mw,in_service
capacitor,,1,2,,-0.05,40,,50,
derated,line,1,2,,0.1,100,,,
derated,line,1,2,2,,60,,70,
derated,line,1,2,3,,,,,no
border,link,2,3,1,,10,5,,
border,link,2,3,2,,20,,,
border,link,2,3,3,,,0,,
"""
AS_LINES = (
    Line("capacitor", "1", "2", -0.05, 40, emergency_limit_mw=50),
    Line(
        "derated",
        "1",
        "2",
        0.1,
        (100, 60, 100),
        emergency_limit_mw=(100, 70, 100),
        in_service=(True, True, False),
    ),
    Line("border", "2", "3", 0.0, (10, 20, math.inf), kind="link", reverse_limit_mw=(5, 20, 0)),
)


def test_links_and_limits_by_period_and_direction(tmp_path):
    assert read_lines(written(tmp_path, EVERY_COLUMN), 3) == AS_LINES


def test_what_is_written_is_read_back(tmp_path):
    lines = (*AS_LINES, Line("shifter", "1", "3", 0.2, math.inf, 500.0, phase_shift_mw=-7.5))
    header, rows = line_rows(lines)
    csv.writer(text := io.StringIO()).writerows([header, *rows])
    assert read_lines(written(tmp_path, text.getvalue()), 3) == lines


def test_periods_need_a_day(tmp_path):
    assert "row 4, line 'derated': has rows for single periods" in refusal(
        read_lines, written(tmp_path, EVERY_COLUMN)
    )


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ("a,line,1,2,,,40", "row 2, line 'a': reactance is empty; only a branch of kind link has none"),
        ("a,link,1,2,,0.1,40", "row 2, line 'a': reactance does not apply to a link"),
        ("a,lnk,1,2,,,40", "kind must be line or link, not 'lnk'; did you mean 'link'?"),
        ("a,link,1,2,1,,40", "must cover all 2 periods of the day, but has no row for 2"),
        ("a,link,1,2,,,40\na,link,1,2,3,,40", "row 3, line 'a': period is 3, but the day has 1 to 2"),
        ("a,link,1,2,,,40\na,link,1,2,1.5,,40", "period is 1.5"),
        ("a,link,1,2,1,,40\na,link,1,2,1,,40", "row 2 has the same name and period"),
        ("a,link,1,2,1,,40\na,link,2,1,2,,40", "row 3, line 'a': from_bus is '2' here, but '1' in row 2"),
        ("a,,1,2,1,0.1,40\na,,1,2,2,0.2,40", "reactance is 0.2 here, but 0.1 in row 2"),
    ],
)
def test_rows_that_do_not_fit_together(tmp_path, rows, said):
    path = written(tmp_path, f"line,kind,from_bus,to_bus,period,reactance,limit_mw\n{rows}")
    assert said in refusal(read_lines, path, 2)


def test_published_lines_load_as_they_are(data_dir):
    pool = read_lines(data_dir / "rts-gmlc/pool/lines.csv")
    assert (len(pool), pool[0], pool[-1]) == (
        121,
        Line("A1", "101", "102", 0.014, 175, emergency_limit_mw=193),
        Line("DC1", "113", "316", 0.0, 100, kind="link"),
    )
    borders = [read_lines(path, 24) for path in sorted(data_dir.glob("order-books/*/lines.csv"))]
    assert [len(links) for links in borders] == [1, *[6] * 7]
    assert (borders[0][0].limit_mw[0], borders[0][0].reverse_limit_mw[0]) == (3960, 3056)
