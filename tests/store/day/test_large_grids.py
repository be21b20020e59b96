"""A large grid stores the flows that bind, and the others are worked out again."""

import json

import pytest

from tests.support.stored import DAY
from tests.support.terminal import Terminal, unwrapped
from tests.support.ucjl import grid, line

# Each of the twins may carry 70 alone. The spur of 1,100 lines beyond them has no limit.
SPUR = {f"s{k}": line(f"b{k + 2:04}", f"b{k + 3:04}", 0.1) for k in range(1100)}
LINES = {"x": line("b1", "b0002", 0.1, 60, 70), "y": line("b1", "b0002", 0.1, 60, 80)} | SPUR


@pytest.fixture
def case_path(tmp_path):
    document = grid(LINES, 0, lost="xy")
    document["Generators"]["P"]["Bus"] = "b1102"
    document["Buses"]["b1102"]["Load (MW)"] = 100
    (tmp_path / "case.json").write_text(json.dumps(document))
    return tmp_path / "case.json"


def test_a_large_day_reads_back_as_it_was_solved(db_address, case_path, tmp_path):
    terminal = Terminal(db_address)
    terminal.run("market", "import", case_path, "--name", "long", "--day", DAY)
    terminal.run("clear", DAY)
    assert terminal.json("sql", "select line, flow_mw from line_flows") == [
        {"line": "x", "flow_mw": pytest.approx(35)}
    ]
    shown, solved = terminal.json("show", DAY), Terminal().json("solve", case_path)
    assert list(shown["lines"]) == list(solved["lines"]) == sorted(LINES)
    assert [shown["lines"][name]["flow_mw"][0] for name in ("y", "s0", "s1099")] == pytest.approx(
        [35, 70, 70]
    )
    assert (shown["prices"], shown["constraints"]) == (solved["prices"], solved["constraints"])
    terminal.run("verify", "--prove")

    assert "x y 1 40.00 1 70.0 70.0" in unwrapped(text := terminal.text("show", DAY))
    explained = terminal.text("explain", DAY, "--period", 1)
    assert "-40.00 from line x after the loss of y" in unwrapped(explained)
    assert max(len(text.splitlines()), len(explained.splitlines())) < 60
    assert terminal.json("explain", DAY)["sections"][0]["periods"][0]["outage"] == "y"
    terminal.run("report", DAY, "--out", tmp_path / "day.html")
    assert "After the loss of" in (tmp_path / "day.html").read_text(encoding="utf-8")
    terminal.run("clear", DAY, "--amend", "again", "--keep-schedule")
    terminal.run("verify")
