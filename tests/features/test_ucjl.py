"""UnitCommitment.jl files through `solve`. Answers follow from its `format.md` by arithmetic."""

import json

import pytest
from pytest import approx

from tests.support.terminal import Terminal, unwrapped
from tests.support.ucjl import BACKSTOP, generator, grid, line, on_at, one_bus


@pytest.fixture
def solve(tmp_path):
    def run(document, *options, exit_code=0):
        """The result, and what was said beside it."""
        (tmp_path / "case.json").write_text(json.dumps(document))
        arguments = ("solve", tmp_path / "case.json", "--format", "json", *options)
        outcome = Terminal().run(*arguments, exit_code=exit_code)
        return json.loads(outcome.stdout or "null"), unwrapped(outcome.stderr)

    return run


def ramping(mw):
    return {"Ramp up limit (MW)": mw, "Ramp down limit (MW)": mw}


def output(result, name="A"):
    return result["units"][name]["output_mw"]


def prices(result):
    return {bus: own[0] for bus, own in result["prices"]["energy"].items()}


MUST_RUN = {"Must run?": True}


def test_only_the_start_limit_holds_at_a_start(solve):
    unit = generator(20, 100, 10) | ramping(30) | {"Startup limit (MW)": 100}
    result, _ = solve(one_bus([100, 100], A=unit, P=BACKSTOP))
    assert (output(result), result["cost"], result["dual_value"]) == ([100, 100], 2000, 2000)


def test_only_the_shutdown_limit_holds_at_a_stop(solve):
    unit = generator(20, 100, 80) | ramping(30) | on_at(100) | {"Shutdown limit (MW)": 100}
    assert output(solve(one_bus([100, 100], A=unit, P=BACKSTOP))[0]) == [0, 0]


def test_ramps_bind_total_output(solve):
    steady = generator([20, 80, 20], 100, 10) | ramping(10) | on_at(100) | MUST_RUN
    assert solve(one_bus([100] * 3, A=steady))[0]["cost"] == 3000
    dear = generator([20, 20, 50, 20], 100, 80) | ramping(15) | on_at(20) | MUST_RUN
    result, _ = solve(one_bus([100] * 4, A=dear, P=BACKSTOP))
    assert (output(result), result["cost"], result["dual_value"]) == (
        [20, 35, 50, 35],
        24_200,
        approx(24_200),
    )


RESTING = {"Initial status (h)": -1, "Minimum downtime (h)": 3}


@pytest.mark.parametrize(
    ("state", "status", "exit_code"),
    [
        (on_at(50, hours=1) | {"Minimum uptime (h)": 3}, [False, None, None], 2),
        (on_at(100) | {"Shutdown limit (MW)": 50}, [False, None, None], 2),
        ({"Minimum uptime (h)": 3}, [True, False, None], 2),
        (on_at(50) | {"Minimum downtime (h)": 2}, [False, True, None], 2),
        (MUST_RUN, [None, False, None], 2),
        (RESTING, [True, None, None], 0),
        (RESTING | MUST_RUN, None, 0),
    ],
)
def test_a_commitment_status_that_the_state_contradicts_is_named(solve, state, status, exit_code):
    unit = generator(50, 100, 10) | state | {"Commitment status": status}
    _, said = solve(one_bus([100] * 3, Alpha=unit, P=BACKSTOP), exit_code=exit_code)
    assert "Alpha" in said and "failed its check" not in said


def test_a_bid_may_set_a_price_above_the_balance_penalty(solve):
    bid = {"Price-sensitive loads": {"D": {"Bus": "b1", "Demand (MW)": 150, "Revenue ($/MW)": 2000}}}
    for load_mw in (0, 30):
        result, _ = solve(one_bus([load_mw], A=generator(0, 100, 10)) | bid)
        assert (prices(result), result["bids"]["D"]["served_mw"]) == ({"system": 2000}, [100])
        assert result["shortage_mw"] == [load_mw]


def test_a_curve_that_is_not_convex_is_repaired(solve):
    curve = {"Production cost curve (MW)": [0, 50, 100], "Production cost curve ($)": [0, 2000, 2500]}
    result, said = solve(one_bus([100], A=generator(0, 100, 10) | curve))
    assert result["cost"] == 4000
    assert "not convex" in said and "'A'" in said


@pytest.mark.parametrize(
    ("delays", "costs", "hours_off", "paid", "said"),
    [
        ([2, 2], [100, 500], 2, 100, "delay that does not rise"),
        ([2, 2], [100, 500], 3, 500, "delay that does not rise"),
        ([1, 4], [500, 100], 9, 500, "cost that falls"),
    ],
)
def test_start_tiers_are_repaired(solve, delays, costs, hours_off, paid, said):
    tiers = {"Startup delays (h)": delays, "Startup costs ($)": costs, "Initial status (h)": -hours_off}
    result, warned = solve(one_bus([100], A=generator(20, 100, 10) | tiers))
    assert result["cost"] == 1000 + paid and said in warned


def test_a_start_limit_below_the_minimum_is_raised(solve):
    result, said = solve(
        one_bus([100, 100], A=generator(50, 100, 10) | {"Startup limit (MW)": 30}, P=BACKSTOP)
    )
    assert output(result) == [50, 100] and "raised" in said


def with_reserve(amount_mw):
    eligible = {"Reserve eligibility": ["r"]}
    document = one_bus([100], A=generator(0, 100, 10) | eligible, B=generator(20, 50, 60) | eligible)
    return document | {"Reserves": {"r": {"Type": "spinning", "Amount (MW)": amount_mw}}}


def test_the_old_reserve_penalty_softens_only_old_files(solve):
    new = with_reserve(30)
    new["Parameters"]["Reserve shortfall penalty ($/MW)"] = 1
    result, said = solve(new)
    assert (result["reserve_shortfall_mw"], result["cost"]) == ([0], 2000) and "no effect" in said
    old = one_bus([100], A=generator(0, 100, 10), B=generator(20, 50, 60)) | {
        "Reserves": {"Spinning (MW)": 30}
    }
    old["Parameters"] = {"Time horizon (h)": 1, "Reserve shortfall penalty ($/MW)": 1}
    assert solve(old)[0]["reserve_shortfall_mw"] == [30]


def test_a_reserve_that_must_be_held_and_cannot_be_is_a_warning(solve):
    result, said = solve(with_reserve(500))
    assert result["reserve_shortfall_mw"][0] > 0 and "must be held, but falls short" in said


def test_versions_and_scenarios(solve):
    document = one_bus([100], P=BACKSTOP)
    document["Parameters"] |= {"Scenario name": "cold snap", "Scenario weight": 0.2}
    assert solve(document)[0]["cost"] == 5000
    document["Parameters"]["Version"] = "7.3"
    assert "'Version' is '7.3'" in solve(document, exit_code=2)[1]


def test_a_unit_that_can_never_stop(solve):
    unit = generator(50, 100, 80) | on_at(50) | {"Shutdown limit (MW)": 35}
    result, _ = solve(one_bus([100, 100], B=unit, P=BACKSTOP))
    assert (output(result, "B"), result["cost"]) == ([50, 50], 13_000)


@pytest.mark.parametrize("gap", [0.002, pytest.param(0, marks=pytest.mark.slow)])
def test_the_or_library_case_costs_what_its_source_says(data_dir, gap):
    result = Terminal().json("solve", data_dir / "unitcommitment-jl/or-lib-10_0_1_w.json.gz", "--gap", gap)
    cost = result["cost"] + 1000 * sum(result["shortage_mw"] + result["surplus_mw"])
    assert result["status"] == "optimal" and 1_926_223 <= cost <= 1_926_225 * (1 + gap)


TWINS = {name: line("b1", "b2", 0.1, 60, 70) for name in "xy"}


def test_n_minus_one(solve):
    result, _ = solve(grid(TWINS, 100, lost="xy"))
    assert (output(result), result["cost"], result["congestion_rent"]) == ([70], 2200, 2800)
    assert prices(result) == {"b1": 10, "b2": 50}
    assert {frozenset((one["line"], one["outage"])) for one in result["constraints"]} == {frozenset("xy")}
    assert sum(one["price_per_mwh"] for one in result["constraints"]) == 40
    result, _ = solve(grid(TWINS, 100, lost="xy"), "--no-contingencies")
    assert (result["cost"], result["constraints"]) == (1000, [])


def test_a_series_capacitor(solve):
    lines = {"a": line("b1", "b2", -0.05), "b": line("b2", "b3", 0.1), "c": line("b1", "b3", 0.1, 40)}
    result, _ = solve(grid(lines, 150))
    assert (output(result), result["cost"]) == (approx([120]), approx(2700))
    assert result["constraints"] == [{"line": "c", "outage": None, "period": 1, "price_per_mwh": approx(120)}]


def test_a_line_pays_once_for_its_worst_overload(solve):
    """With A at 150, each line carries 75 of 60 intact, and 150 of 70 alone."""
    lines = {name: own | {"Flow limit penalty ($/MW)": 5} for name, own in TWINS.items()}
    result, _ = solve(grid(lines, 150, lost="xy"))
    assert [(one["place"], one["mw"]) for one in result["imbalances"]] == [("x", 80), ("y", 80)]
    assert (result["dual_value"], prices(result)) == (1500 + 2 * 80 * 5, {"b1": 10, "b2": 20})


def test_what_is_wrong_with_a_grid_is_named(solve):
    cancelling = {"x": line("b1", "b2", 0.1, 60), "y": line("b1", "b2", -0.1, 60)}
    assert "singular: the reactances of lines 'x', 'y'" in solve(grid(cancelling, 100), exit_code=2)[1]
    assert (
        "contingency 'c z': 'Affected lines' names 'z'" in solve(grid(TWINS, 100, lost="z"), exit_code=2)[1]
    )
    result, said = solve(grid(TWINS | {"spur": line("b2", "b3", 0.1)}, 100, lost=["x", "spur"]))
    assert "the loss of line spur would split the grid" in said and result["cost"] == 2200
    limited = {name: own | {"Emergency flow limit (MW)": 70} for name, own in cancelling.items()}
    said = solve(grid(limited | {"z": line("b1", "b2", 0.2)}, 100, lost="z"), exit_code=2)[1]
    assert "the loss of line 'z' leaves the grid singular" in said
