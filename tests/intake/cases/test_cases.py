import gzip
import json
import subprocess
import sys
from itertools import pairwise
from pathlib import Path

import pytest

from market_engine import Line, Load, ProfiledUnit, StartCost, Step, UnitState, read_case
from market_engine.intake.cases import load_case
from market_engine.market.settings import NO_PRICE_LIMIT
from tests.support.files import refusal, written

EXAMPLES = Path(__file__).parents[3] / "examples"
PGLIB, UCJL = EXAMPLES / "case.json", EXAMPLES / "grid/case.json"


@pytest.fixture
def changed(tmp_path):
    """An example with values set at paths such as `Buses > city > Load (MW)`; `None` removes one."""

    def changed(example, changes):
        document = json.loads(example.read_text())
        for path, value in changes.items():
            *parents, key = path.split(" > ")
            entry = document
            for parent in parents:
                entry = entry.setdefault(parent, {})
            entry.pop(key) if value is None else entry.update({key: value})
        return written(tmp_path, gzip.compress(json.dumps(document).encode()), "case.json.gz")

    return changed


def test_a_pglib_case():
    case = read_case(PGLIB)
    coal, gas, wind = case.offers
    # 1,750 more for 70 MW is 25 a MWh, and 2,400 at 80 MW leaves 400 at none.
    assert (coal.steps, coal.no_load_cost_per_h) == ((Step(150, 25), Step(200, 30)), 400)
    assert coal.start_costs == (StartCost(6000, 4), StartCost(9000, 12))
    assert (coal.initial, gas.initial) == (UnitState(True, 24, 120), UnitState(False, 10, 0))
    assert wind == ProfiledUnit("wind", (45, 35, 20, 30))
    assert (case.loads, case.reserve_mw) == ((Load((150, 230, 310, 190)),), (10, 15, 20, 10))
    assert (case.price_cap, case.price_floor) == (NO_PRICE_LIMIT, -NO_PRICE_LIMIT)


def test_a_curve_of_one_point(changed):
    gas = "thermal_generators > gas > "
    changes = {gas + "power_output_maximum": 40, gas + "piecewise_production": [{"mw": 40, "cost": 900}]}
    unit = read_case(changed(PGLIB, changes)).offers[1]
    assert (unit.min_mw, unit.steps, unit.no_load_cost_per_h) == (40, (Step(40, 0),), 900)


@pytest.mark.parametrize("name", ["rts_gmlc/2020-01-27", "ca/2014-09-01_reserves_3", "ferc/2015-07-01_lw"])
def test_published_curves_keep_their_costs(pglib_dir, name):
    path = pglib_dir / f"{name}.json"
    units = {offer.name: offer for offer in read_case(path).offers}
    for name, generator in json.loads(path.read_text())["thermal_generators"].items():
        ends = [0, *(step.max_mw for step in units[name].steps)]
        for point in generator["piecewise_production"]:
            widths = (max(0, min(point["mw"], to_mw) - from_mw) for from_mw, to_mw in pairwise(ends))
            energy = sum(mw * step.price_per_mwh for mw, step in zip(widths, units[name].steps, strict=True))
            assert units[name].no_load_cost_per_h + energy == pytest.approx(point["cost"], rel=1e-9, abs=1e-9)


def test_a_unit_commitment_jl_case():
    case, notices = load_case(UCJL)
    hydro, turbine, battery = case.offers
    assert hydro == ProfiledUnit("hydro", 200, 12, bus="dam")
    assert (turbine.steps, turbine.no_load_cost_per_h, turbine.offers_reserve) == (
        (Step(120, 90),),
        300,
        False,
    )
    assert battery.final_levels_mwh == (0, 30)
    assert case.lines == (Line("dam-city", "dam", "city", 0.1, 100, 5000, emergency_limit_mw=float("inf")),)
    assert case.loads == (Load(0, bus="dam"), Load((60, 160), bus="city"))
    assert (case.price_cap, case.price_floor, case.penalties_are_costs, notices) == (
        1000,
        -NO_PRICE_LIMIT,
        True,
        [],
    )


def test_figures_for_a_time_step_become_figures_for_an_hour(changed):
    changes = {
        "Parameters": {"Time horizon (min)": 30, "Time step (min)": 15},
        "Generators > turbine > Ramp up limit (MW)": 10,
        "Reserves > r": {"Type": "spinning", "Amount (MW)": 5, "Shortfall penalty ($/MW)": [7, -1]},
        "Price-sensitive loads > p": {"Bus": "city", "Demand (MW)": 9, "Revenue ($/MW)": 20},
    }
    case = read_case(changed(UCJL, changes))
    hydro, turbine, battery, bid = case.offers
    assert (case.periods, case.period_minutes, case.price_cap) == (2, 15, 4000)
    assert (turbine.steps, turbine.no_load_cost_per_h) == ((Step(120, 360),), 1200)
    assert (turbine.ramp_up_mw_per_h, turbine.start_costs) == (40, (StartCost(600, 1),))
    assert (hydro.price_per_mwh, battery.discharge_cost_per_mwh, bid.steps) == (48, 8, (Step(9, 80),))
    assert (case.lines[0].penalty_per_mwh, case.reserve_penalty_per_mwh) == (20_000, (28, NO_PRICE_LIMIT))


def test_curves_and_commitment_by_period(changed):
    turbine = "Generators > turbine > "
    changes = {
        turbine + "Production cost curve (MW)": [20, [120, 20]],
        turbine + "Commitment status": [True, False],
    }
    unit = read_case(changed(UCJL, changes)).offers[1]
    assert (unit.steps, unit.no_load_cost_per_h) == ((Step((120, 20), (90, 0)),), (300, 2100))
    assert (unit.must_run, unit.must_stop) == ((True, False), (False, True))


@pytest.mark.parametrize(
    ("changes", "name"),
    [
        ({"Contingencies > c": {"Affected generators": ["turbine"]}}, "the loss of a generator"),
        ({"Reserves > r": {"Type": "flexiramp", "Amount (MW)": 5}}, "'flexiramp' (reserve 'r')"),
        ({"Parameters > Power balance penalty ($/MW)": [1, 2000]}, "Power balance penalty"),
        ({"Pipelines > i": {"Limit": 1}}, "'Pipelines'"),
        ({"Generators > turbine > Ramp up limit": 5}, "did you mean 'Ramp up limit (MW)'? (unit 'turbine')"),
    ],
)
def test_what_is_not_modelled_is_refused_or_else_named(changed, changes, name):
    path = changed(UCJL, changes)
    message = refusal(read_case, path)
    assert name in message
    assert "use `ignore_unsupported=`" in message
    with pytest.warns(UserWarning, match="left out") as notices:
        read_case(path, ignore_unsupported=True)
    assert name in str(notices[0].message)


def test_storage_that_may_charge_while_it_discharges_gets_a_notice(changed):
    path = changed(UCJL, {"Storage units > battery > Allow simultaneous charging and discharging": None})
    assert "never charges and discharges at once" in load_case(path)[1][0]


GAS, TURBINE = "thermal_generators > gas > ", "Generators > turbine > "


@pytest.mark.parametrize(
    ("example", "changes", "cause"),
    [
        (PGLIB, {GAS + "ramp_up_limit": None}, "case.json.gz, unit 'gas': 'ramp_up_limit' is missing"),
        (PGLIB, {GAS + "ramp_up_limit": "fast"}, "unit 'gas': 'ramp_up_limit' must be a number, not 'fast'"),
        (PGLIB, {GAS + "ramp_up_limit": float("nan")}, "'ramp_up_limit' must be a number, not nan"),
        (PGLIB, {GAS + "ramp_startup_limit": 30}, "unit 'gas': min_mw 40 is above start_limit_mw 30"),
        (PGLIB, {GAS + "power_output_maximum": 150}, "runs from 40 to 140 MW"),
        (PGLIB, {GAS + "startup": [{"lag": 1}]}, "unit 'gas', 'startup' item 1: 'cost' is missing"),
        (PGLIB, {"demand": [1, 2]}, "'demand' has 2 values for 4 periods"),
        (PGLIB, {"time_periods": 1e9}, "must be a whole number from 1 to 2,016"),
        (
            UCJL,
            {TURBINE + "Bus": "citi"},
            "'Bus' is 'citi', which is not under 'Buses'; did you mean 'city'?",
        ),
        (UCJL, {TURBINE + "Initial status (h)": 0}, "'Initial status (h)' is 0"),
        (UCJL, {TURBINE + "Reserve eligibility": ["r"]}, "names 'r', which is not under 'Reserves'"),
        (UCJL, {TURBINE + "Production cost curve ($)": [1]}, "has 2 outputs and 1 costs"),
        (UCJL, {"Transmission lines > dam-city > Susceptance (S)": 0}, "'Susceptance (S)' is 0"),
        (UCJL, {"Parameters": True}, "'Parameters' must be an object"),
        (UCJL, {"Parameters > Time step (min)": 7}, "does not divide an hour"),
        (UCJL, {"Parameters > Time horizon (h)": 1e9}, "the limit of 2,016"),
    ],
)
def test_a_problem_is_named_by_file_unit_and_key(changed, example, changes, cause):
    assert cause in refusal(read_case, changed(example, changes))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"demand": [1,\n]}', "line 2, column 1: is not valid JSON"),
        ("[1]", "must hold one JSON object"),
        ('{"a": 1}', "is neither a pglib-uc case"),
        ("[" * 100_000, "nests deeper than the limit of 32"),
        (PGLIB.read_text().replace('"gas"', '"coal"'), "the key 'coal' appears 2 times"),
        (PGLIB.read_text() * 2, "Extra data"),
    ],
    ids=lambda text: text[:20],
)
def test_a_file_that_is_no_case(tmp_path, text, cause):
    assert cause in refusal(read_case, written(tmp_path, text))


def test_every_published_sample_is_read(data_dir):
    paths = sorted((data_dir / "unitcommitment-jl").glob("*.json.gz"))
    cases = {path.name: load_case(path, ignore_unsupported=True)[0] for path in paths}
    assert len(cases) == 16
    old, new = cases["ucjl-0.2.json.gz"], cases["ucjl-0.3.json.gz"]
    assert old.reserve_mw == (57.30552, 53.88429, 51.31838, 50.46307)
    assert (old.loads, old.lines, old.offers[0].steps) == (new.loads, new.lines, new.offers[0].steps)


def test_reading_a_case_loads_no_heavy_library():
    code = (
        f"import sys, market_engine; market_engine.read_case({str(PGLIB)!r}); "
        "print({'numpy', 'pydantic', 'openpyxl', 'sqlalchemy'} & sys.modules.keys())"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
