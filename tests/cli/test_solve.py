import json

import pytest

from tests.support.terminal import Terminal, loaded_by


def generator(mw, cost, start_cost=0):
    return {
        "Bus": "b1",
        "Production cost curve (MW)": mw,
        "Production cost curve ($)": cost,
        "Startup costs ($)": [start_cost],
        "Startup delays (h)": [1],
        "Initial status (h)": -9,
        "Initial power (MW)": 0,
    }


CASE = {
    "Parameters": {"Version": "0.3", "Time horizon (h)": 1},
    "Buses": {"b1": {"Load (MW)": 130}},
    "Generators": {"A": generator([0, 100], [0, 2000]), "B": generator([50, 100], [2000, 4000], 1000)},
}


@pytest.fixture
def case_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "case.json").write_text(json.dumps(CASE))
    return tmp_path / "case.json"


def test_a_case_file_clears_with_no_database(case_path):
    result = Terminal().json("solve", case_path)
    assert result["prices"]["energy"] == {"system": [50]}
    assert (result["cost"], result["dual_value"], result["uplift"]) == (4600, 3500, 1100)
    assert result["units"]["B"]["output_mw"] == [50]
    assert "4,600.00" in Terminal().text("solve", case_path, "--gap", 0, "--time-limit", 60)
    assert list(case_path.parent.iterdir()) == [case_path]


def test_prices_only_leaves_out_the_schedule(case_path):
    result = Terminal().json("solve", case_path, "--prices-only")
    assert result["dual_value"] == 3500
    assert not {"cost", "units", "uplift"} & set(result)
    assert "Cost" not in Terminal().text("solve", case_path, "--prices-only")
    assert [row["record"] for row in Terminal().csv("solve", case_path, "--prices-only")] == ["price", "day"]


def test_the_rule_and_method_can_be_chosen(case_path):
    assert Terminal().json("solve", case_path, "--rule", "ip")["uplift"] == 2000
    assert Terminal().json("solve", case_path, "--method", "subgradient")["iterations"] == 100


def test_what_is_not_modelled_is_refused_or_named(case_path):
    case_path.write_text(json.dumps(CASE | {"Contingencies": {"c1": {"Affected generators": ["A"]}}}))
    assert "--ignore-unsupported" in Terminal().refusal("solve", case_path)
    outcome = Terminal().run("solve", case_path, "--ignore-unsupported", "--format", "json")
    assert "ontingenc" in outcome.stderr
    assert json.loads(outcome.stdout)["cost"] == 4600


def test_a_missing_file_is_bad_input():
    assert "absent.json" in Terminal().refusal("solve", "absent.json")


def test_solve_loads_no_database_library(case_path):
    assert not loaded_by("solve", str(case_path)) & {
        "sqlalchemy",
        "pydantic",
        "alembic",
        "rich",
        "matplotlib",
    }
