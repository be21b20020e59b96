"""Certificates, ranges and the exported model, from the command line."""

import json
from pathlib import Path

import pytest

from tests.support.databases import execute
from tests.support.stored import DAY
from tests.support.terminal import Terminal, unwrapped
from tests.support.ucjl import generator, grid, line, one_bus

# One start serves two hours, so prices of 40 and 50, or any between that sum to 90, are right.
TWO_HOURS = one_bus([130, 130], A=generator(0, 100, 20), B=generator(50, 100, 40, start_cost=1000))
SECURE = grid({name: line("b1", "b2", 0.1, 60, 70) for name in "xy"}, 100, lost="xy")
CHECK = ("verify", "--case", "case.json", "--certificate", "proof.json")


@pytest.fixture
def terminal(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("case.json").write_text(json.dumps(TWO_HOURS))
    return Terminal()


def certificate(terminal, *options):
    terminal.run("solve", "case.json", "--certificate", "proof.json", *options)
    return json.loads(Path("proof.json").read_text())


def test_an_outsider_proves_both_bounds_from_two_files(terminal):
    proof = certificate(terminal, "--prices-only")
    assert (proof["prices"]["energy"], proof["constraints"]) == ({"system": [45, 45]}, [])
    assert (proof["lower_bound"], proof["upper_bound"]) == (6700, 6700)
    mixed_mw = [
        sum(plan["weight"] * plan["output_mw"][t] for own in proof["mix"].values() for plan in own)
        for t in (0, 1)
    ]
    assert mixed_mw == pytest.approx([130, 130])
    assert "--prove also proves the lower bound" in terminal.text(*CHECK)
    assert "the prices are exact" in terminal.text(*CHECK, "--prove")
    assert terminal.json(*CHECK, "--prove") == [
        {
            "rule": "chp",
            "lower_bound": 6700,
            "upper_bound": 6700,
            "proved": True,
            "passed": True,
            "problem": "",
        }
    ]
    assert sorted(path.name for path in Path().iterdir()) == ["case.json", "proof.json"]


@pytest.mark.parametrize("rule", ["ip", "dispatchable", "convex"])
def test_under_the_other_rules(terminal, rule):
    assert certificate(terminal, "--rule", rule, "--prices-only")["rule"] == rule
    assert rule in terminal.text(*CHECK, "--prove")


def test_a_certificate_of_another_case_fails(terminal):
    certificate(terminal)
    Path("case.json").write_text(json.dumps(TWO_HOURS | {"Buses": {"b1": {"Load (MW)": [130, 131]}}}))
    assert "period 2: supply less demand is -1 MW" in terminal.run(*CHECK, exit_code=1).stdout
    Path("case.json").write_text(json.dumps(SECURE))
    assert "2 periods" in terminal.run(*CHECK, "--no-contingencies", exit_code=1).stdout


def test_prices_from_rounds_are_proved_against_the_costs_that_were_hidden(terminal):
    assert certificate(terminal, "--private")["prices"]["energy"] == {"system": [45, 45]}
    assert "the prices are exact" in terminal.text(*CHECK, "--prove")
    assert terminal.json("solve", "case.json", "--private", "--most-rounds", "4")["rounds"] <= 4
    paper = ("solve", "case.json", "--private", "--method", "subgradient")
    assert "no gap claimed" in terminal.text(*paper)
    assert "proves nothing" in terminal.refusal(*paper, "--certificate", "proof.json")


def test_contingencies_cannot_be_left_out_unseen(terminal):
    Path("case.json").write_text(json.dumps(SECURE))
    assert certificate(terminal)["constraints"] == terminal.json("solve", "case.json")["constraints"]
    terminal.run(*CHECK, "--prove")
    proof = certificate(terminal, "--no-contingencies")
    assert "leaves out the case's contingencies" in terminal.run(*CHECK, exit_code=1).stdout
    terminal.run(*CHECK, "--no-contingencies", "--prove")
    Path("proof.json").write_text(json.dumps(proof | {"with_contingencies": True}))
    assert "after the loss of" in terminal.run(*CHECK, exit_code=1).stdout


@pytest.mark.parametrize(
    ("damage", "said"),
    [
        (lambda text: text[: len(text) // 2], "is not valid JSON"),
        (lambda text: "", "is empty"),
        (lambda text: json.dumps(TWO_HOURS), "is not a certificate"),
        (lambda text: text.replace('"upper_bound"', '"upper"'), "is damaged: upper_bound is missing"),
        (lambda text: text.replace("45.0", "NaN"), "prices.energy.system[0] is nan"),
        (lambda text: text.replace('"weight": 1.0', '"weight": "all"'), "mix.A[0].weight is 'all'"),
        (lambda text: text.replace('"output_mw"', '"mw"'), "mix.A[0].output_mw is missing"),
        (lambda text: text.replace('_format": 1', '_format": 2'), "this release reads only 1"),
    ],
)
def test_a_damaged_certificate_is_refused_by_place(terminal, damage, said):
    certificate(terminal)
    Path("proof.json").write_text(damage(Path("proof.json").read_text()))
    refusal = terminal.refusal(*CHECK)
    assert "proof.json" in refusal and said in refusal


def test_files_are_written_whole_or_not_at_all(terminal, monkeypatch):
    solve = ("solve", "case.json")
    assert "there is no folder" in terminal.refusal(*solve, "--certificate", "absent/proof.json")
    assert "already the case" in terminal.refusal(*solve, "--certificate", "case.json")
    assert "must end in .mps or .lp" in terminal.refusal(*solve, "--write-model", "day.txt")
    terminal.run(*solve, "--write-model", "day.mps")
    before = Path("day.mps").read_text()
    assert before.endswith("ENDATA\n")

    def fill_the_disk(self, name):
        Path(name).write_text("half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("pulp.LpProblem.writeMPS", fill_the_disk)
    assert "day.mps: No space" in terminal.run(*solve, "--write-model", "day.mps", exit_code=1).stderr
    assert Path("day.mps").read_text() == before
    assert sorted(path.name for path in Path().iterdir()) == ["case.json", "day.mps"]


RANGES = {"system": [[40, 50], [40, 50]]}


@pytest.mark.parametrize("options", [(), ("--prices-only",), ("--method", "subgradient")])
def test_ranges_of_a_case(terminal, options):
    assert "price_ranges" not in terminal.json("solve", "case.json", *options)
    assert terminal.json("solve", "case.json", "--ranges", *options)["price_ranges"] == RANGES
    row = terminal.csv("solve", "case.json", "--ranges", *options)[0]
    assert (row["lowest_price_per_mwh"], row["highest_price_per_mwh"]) == ("40.0", "50.0")
    assert "40.00 50.00" in unwrapped(terminal.text("solve", "case.json", "--ranges", *options))


def test_a_stored_day_has_ranges_and_is_proved(terminal, db_address, database):
    terminal = Terminal(db_address)
    terminal.run("market", "import", "case.json", "--name", "study", "--day", DAY)
    terminal.run("clear", DAY)
    assert terminal.json("show", DAY, "--ranges")["price_ranges"] == RANGES
    assert (
        terminal.text("verify", "--prove")
        == "Verified 1 day, solving each unit's model again: nothing is wrong.\n"
    )
    terminal.run("report", DAY, "--out", "day.html")
    assert f"in period 1 of {DAY}, is from 40.00 to 50.00" in Path("day.html").read_text(encoding="utf-8")
    execute(database, "UPDATE version_proofs SET bus_price_ranges = NULL")
    assert terminal.json("show", DAY, "--ranges")["price_ranges"] == RANGES
    assert "version_proofs" in terminal.run("verify", exit_code=1).stdout


def test_a_day_that_was_not_priced_exactly_says_so(terminal, sqlite_address):
    terminal = Terminal(sqlite_address)
    terminal.run("market", "import", "case.json", "--name", "study", "--day", DAY)
    terminal.run("clear", DAY, "--method", "subgradient")
    assert f"the prices of {DAY} were not published as exact" in terminal.text("verify", "--prove")
    assert terminal.json("show", DAY, "--ranges")["price_ranges"] == RANGES
    assert "--ranges works them out" in unwrapped(terminal.text("explain", DAY, "--period", 1))
    assert "from 40.00 to 50.00" in unwrapped(terminal.text("explain", DAY, "--period", 1, "--ranges"))
