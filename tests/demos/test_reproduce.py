"""Expected figures were computed independently of this engine, with no noise."""

import csv

import pytest

from tests.support.terminal import Terminal, unwrapped

pytestmark = pytest.mark.slow

COLUMNS = ("min_price", "mean_price", "max_price", "demand_mwh", "utility", "profit", "uplift")
EXPECTED = {
    "gribik chp exact printed": (95, 95, 95, 9859.166, 368557.2, 184726.821, 7273.179),
    "gribik chp 100 updates printed": (88.4236, 94.0521, 95.1744, 9880.180, 375585.9, 177303.902, 8043.946),
    "gribik convex exact printed": (68.2134, 84.5184, 97.2836, 10142.205, 457497.8, 89873.754, 29322.348),
    "gribik chp exact utility 33,000": (90.0655, 94.4620, 95, 9565.907, 247796.7, 181049.801, 7076.821),
    "gribik convex exact utility 33,000": (
        65.4975,
        82.1225,
        95.1245,
        9854.696,
        352538.3,
        69991.851,
        33365.408,
    ),
    "scarf chp exact printed": (6.3125, 6.3125, 6.3125, 2318.140, 3194.4, -30.504, 53.004),
    "scarf chp 100 updates printed": (6.3075, 6.8317, 7.4581, 2293.174, 1832.1, 1319.866, 422.989),
    "scarf convex exact printed": (3.6047, 4.5188, 5.2337, 2464.790, 7241.1, -4259.474, 4259.474),
}


@pytest.fixture(scope="module")
def reproduced(tmp_path_factory):
    folder = tmp_path_factory.mktemp("paper") / "new" / "folder"
    return folder, Terminal().text("reproduce", "--out", folder)


def rows(reproduced, name, **wanted):
    with (reproduced[0] / name).open(newline="") as file:
        return [row for row in csv.DictReader(file) if wanted.items() <= row.items()]


def test_the_tables(reproduced):
    found = {" ".join(list(row.values())[:4]): row for row in rows(reproduced, "tables.csv")}
    for run, expected in EXPECTED.items():
        assert [float(found[run][name]) for name in COLUMNS] == pytest.approx(expected, rel=1e-4), run


def test_the_papers_figures_stand_beside_ours(reproduced):
    assert "Profit 181,574.5 184,726.8 177,303.9 181,049.8" in unwrapped(reproduced[1])
    assert "Highest price 6.40 6.31 7.46 6.39" in unwrapped(reproduced[1])
    assert max(map(len, reproduced[1].splitlines())) <= 80


def test_the_cost_curves(reproduced):
    (gribik,) = rows(reproduced, "curves.csv", fleet="gribik", demand_mw="480.0")
    # With no no-load cost: 100 MW each at 25, 35, 40 and 65, and 80 MW at 90.
    expected = {"commitment": 37700, "convex_hull": 37600, "no_startup": 23700, "quadratic": 23040}
    # Relaxed, no-load adds 40 to each of C's steps and 30 to B's: 65, 65, 70, 75, then 80 MW at 110.
    expected |= {"dispatchable": 36300, "chp_uplift": 100, "dispatchable_uplift": 400}
    assert {name: float(gribik[name]) for name in expected} == pytest.approx(expected)
    (scarf,) = rows(reproduced, "curves.csv", fleet="scarf", demand_mw="61.0")
    assert (float(scarf["commitment"]), float(scarf["chp_uplift"])) == pytest.approx((388, 3.875))
    for row in rows(reproduced, "curves.csv"):
        costs = [float(row[name]) for name in ("no_startup", "dispatchable", "convex_hull", "commitment")]
        assert costs == pytest.approx(sorted(costs), abs=1e-5)


def test_uplift_by_hour_adds_up_to_the_days(reproduced):
    for run, uplift in (("after 1", 15186.394), ("after 10", 9891.901), ("convex", 29322.348)):
        hours = rows(reproduced, "hours.csv", fleet="gribik", run=run)
        assert sum(float(hour["uplift"]) for hour in hours) == pytest.approx(uplift, rel=1e-4)


def test_the_timed_hour_ends_where_the_day_has_it(reproduced):
    (hour,) = rows(reproduced, "hours.csv", fleet="gribik", run="after 100", hour="1")
    (lap,) = rows(reproduced, "times.csv", fleet="gribik", rule="chp", updates="100")
    assert float(lap["uplift"]) == pytest.approx(float(hour["uplift"]))


def test_the_claims_hold_but_for_scarfs_ten_updates(reproduced):
    text = unwrapped(reproduced[1])
    assert text.count("half the convex rule's uplift: yes") == 2
    assert "updates: 1, 5, 10 and 100." in text
    assert "of the convex rule's uplift: yes. scarf" in text
    assert "of the convex rule's uplift: no." in text


def test_six_pictures_are_drawn(reproduced):
    from matplotlib.image import imread

    assert [imread(path).std() > 0.05 for path in reproduced[0].glob("*.png")] == [True] * 6
