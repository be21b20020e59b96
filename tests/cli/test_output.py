import csv
import io
import json
import math
import re
from contextlib import redirect_stdout
from datetime import date
from decimal import Decimal

from hypothesis import given
from hypothesis import strategies as st

from market_engine.cli.output import print_json, print_rows, say


def printed(rows, output_format):
    with redirect_stdout(io.StringIO()) as stream:
        print_rows([f"c{i}" for i in range(len(rows[0]))], rows, output_format)
    return stream.getvalue()


def csv_cells(*values):
    return list(csv.reader(io.StringIO(printed([values], "csv"), newline="")))[1]


def test_formulas_are_defused_but_numbers_are_not():
    assert csv_cells("=cmd()", "+1", "-x", "@a", "\tb", -5, -0.5) == [
        *("'=cmd()", "'+1", "'-x", "'@a", "'\tb", "-5", "-0.5")
    ]


@given(st.text("'=+-@\t\r\n\",a ", min_size=1))
def test_text_in_csv_can_be_had_back(text):
    [cell] = csv_cells(text)
    assert cell[0] not in "=+-@\t\r"
    assert (cell[1:] if re.match(r"'+[=+\-@\t\r]", cell) else cell) == text


@given(st.text(), st.sampled_from(["table", "csv", "json"]))
def test_no_control_code_reaches_the_terminal(text, output_format):
    output = printed([[f"\x1b[31m{text}\x9b\u202e"]], output_format)
    assert not re.search("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202e]", output)


def test_json_is_strict_and_plain(capsys):
    print_json(
        {"day": date(2026, 1, 5), "sum": Decimal(7), "limits": [1.5, math.inf], "none": {}, "x": [[1]]}
    )
    assert json.loads(capsys.readouterr().out) == {
        "day": "2026-01-05",
        "sum": 7,
        "limits": [1.5, None],
        "none": {},
        "x": [[1]],
    }


def test_a_plain_terminal_gets_plain_bars_but_a_csv_file_keeps_every_name():
    stream = io.TextIOWrapper(io.BytesIO(), encoding="ascii", write_through=True)
    with redirect_stdout(stream):
        say("Süd ██▌")
        print_rows(["unit"], [["Süd"]], "csv")
    assert stream.buffer.getvalue().decode() == "S?d ##\nunit\nSüd\n"
