import math

import pytest

from market_engine import Line
from market_engine.intake.lines import read_lines
from tests.support.files import refusal, written


def test_lines_with_and_without_a_limit(tmp_path):
    path = written(tmp_path, "Line;From bus;To bus;Reactance;Limit MW\na;1;2;0,1;40 MW\nb;1;2;0,2;\n")
    assert read_lines(path) == (Line("a", "1", "2", 0.1, 40), Line("b", "1", "2", 0.2, math.inf))


def test_every_problem_comes_at_once(tmp_path):
    rows = "a,1,2,0,40\nb,1,1,0.1,40\na,1,2,0.1,-4\nc,,2,0.1,40"
    path = written(tmp_path, f"line,from_bus,to_bus,reactance,limit_mw\n{rows}")
    assert refusal(read_lines, path).replace(f"{path}, ", "").splitlines() == [
        "row 2, line 'a': reactance is 0, but must be above 0",
        "row 3: line 'b': starts and ends at the same bus, '1'",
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
