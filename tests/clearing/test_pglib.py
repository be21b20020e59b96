"""The pglib-uc cases, against the figures published beside them."""

import json
from dataclasses import replace
from random import Random

import pytest
from click.testing import CliRunner
from pytest import approx

from market_engine import ScheduleSettings, clear, read_case
from market_engine.cli.main import main
from tests.support.reference import reference_figure


def published(name, column="dual_value"):
    return reference_figure("pglib_uc", name, column)


@pytest.mark.parametrize(
    ("family", "cases"),
    [
        ("rts_gmlc", 12),
        pytest.param("ca", 20, marks=pytest.mark.slow),
        pytest.param("ferc", 24, marks=pytest.mark.slow),
    ],
)
def test_every_dual_value(pglib_dir, family, cases):
    paths = sorted((pglib_dir / family).glob("*.json"))
    assert len(paths) == cases
    for path in paths:
        run = CliRunner().invoke(main, ["solve", str(path), "--prices-only", "--format", "json"])
        result = json.loads(run.stdout)
        dual_value = published(f"{family}/{path.stem}")
        assert result["dual_value"] == approx(dual_value, rel=2e-6), path.name
        assert (result["status"], result["price_gap"] <= 1e-6) == ("optimal", True)


@pytest.mark.parametrize(
    "name", ["ca/2014-12-01_reserves_3", pytest.param("ferc/2015-02-01_hw", marks=pytest.mark.slow)]
)
def test_a_large_day_is_scheduled_near_its_dual_value(pglib_dir, name):
    result = clear(read_case(pglib_dir / f"{name}.json"))
    dual_value = published(name)
    assert (result.status, result.imbalances) == ("optimal", ())
    assert dual_value <= result.cost <= dual_value * 1.0005


@pytest.mark.slow
def test_a_windy_day_is_scheduled_near_its_best_known_cost(pglib_dir):
    result = clear(read_case(pglib_dir / "rts_gmlc" / "2020-09-20.json"))
    dual_value, best_cost = (
        published("rts_gmlc/2020-09-20"),
        published("rts_gmlc/2020-09-20", "best_known_cost"),
    )
    assert result.cost <= best_cost * 1.003
    assert result.cost / (1 + result.schedule_gap) <= best_cost
    assert result.schedule_gap <= result.cost / dual_value - 1 + 2e-6


def test_with_no_time_a_large_day_still_ends_with_a_checked_schedule(pglib_dir):
    case = read_case(pglib_dir / "rts_gmlc" / "2020-01-27.json")
    result = clear(replace(case, schedule=ScheduleSettings(time_limit_s=1e-6)))
    assert (result.status, result.imbalances) == ("feasible", ())
    assert result.schedule_gap == approx(result.cost / published("rts_gmlc/2020-01-27") - 1, abs=3e-6)


@pytest.mark.parametrize(
    "name",
    [
        "rts_gmlc/2020-04-03",
        "ca/2015-03-01_reserves_3",
        pytest.param("ferc/2015-01-01_hw", marks=pytest.mark.slow),
    ],
)
def test_renaming_and_reordering_units_moves_no_price(pglib_dir, name):
    case = read_case(pglib_dir / f"{name}.json")
    shuffled = Random(0).sample(case.offers, len(case.offers))
    renamed = replace(case, offers=[replace(offer, name=f"unit {k}") for k, offer in enumerate(shuffled)])
    one, two = clear(case, prices_only=True), clear(renamed, prices_only=True)
    assert two.prices.energy["system"] == approx(one.prices.energy["system"], abs=1e-4)
    assert two.prices.reserve == approx(one.prices.reserve, abs=1e-4)
    assert one.certificate.lower_bound == approx(one.certificate.upper_bound, rel=1e-9)
