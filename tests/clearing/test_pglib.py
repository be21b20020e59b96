"""The pglib-uc cases, against the figures published beside them."""

import json
import re
from dataclasses import replace

import pytest
from click.testing import CliRunner
from pytest import approx

from market_engine import ScheduleSettings, clear, read_case
from market_engine.cli.main import main


def published(data_dir, name):
    """The dual value, and the best known cost where there is one."""
    row = re.search(rf"\| {name} \|(.*)\|", (data_dir / "pglib-uc" / "README.md").read_text())
    return [float(figure) for figure in row[1].split("|")]


@pytest.mark.parametrize(("family", "cases"), [("rts_gmlc", 12), ("ca", 20), ("ferc", 24)])
def test_every_dual_value(data_dir, family, cases):
    paths = sorted((data_dir / "pglib-uc" / family).glob("*.json"))
    assert len(paths) == cases
    for path in paths:
        run = CliRunner().invoke(main, ["solve", str(path), "--prices-only", "--format", "json"])
        result = json.loads(run.stdout)
        assert result["dual_value"] == approx(published(data_dir, path.stem)[0], rel=2e-6), path.name
        assert (result["status"], result["price_gap"] <= 1e-6) == ("optimal", True)


@pytest.mark.parametrize("name", ["ca/2014-12-01_reserves_3", "ferc/2015-02-01_hw"])
def test_a_large_day_is_scheduled_near_its_dual_value(data_dir, name):
    result = clear(read_case(data_dir / "pglib-uc" / f"{name}.json"))
    (dual_value,) = published(data_dir, name.split("/")[1])
    assert (result.status, result.imbalances) == ("optimal", ())
    assert dual_value <= result.cost <= dual_value * 1.0005


def test_a_windy_day_is_scheduled_near_its_best_known_cost(data_dir):
    result = clear(read_case(data_dir / "pglib-uc" / "rts_gmlc" / "2020-09-20.json"))
    dual_value, best_cost = published(data_dir, "2020-09-20")
    assert result.cost <= best_cost * 1.003
    assert result.cost / (1 + result.schedule_gap) <= best_cost
    assert result.schedule_gap <= result.cost / dual_value - 1 + 2e-6


def test_with_no_time_a_large_day_still_ends_with_a_checked_schedule(data_dir):
    case = read_case(data_dir / "pglib-uc" / "rts_gmlc" / "2020-01-27.json")
    result = clear(replace(case, schedule=ScheduleSettings(time_limit_s=1e-6)))
    assert (result.status, result.imbalances) == ("feasible", ())
    assert result.schedule_gap == approx(result.cost / published(data_dir, "2020-01-27")[0] - 1, abs=3e-6)
