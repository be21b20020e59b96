"""Grids in a stored market. A is 0-200 at 10 at bus 1; P is 0-200 at 50, with 100 MW of load, at bus 2."""

from datetime import timedelta

import pytest

from market_engine import Line
from market_engine.operation.inputs.bus_names import lookalike_buses
from tests.support.databases import on_sqlite
from tests.support.files import read_lines, written
from tests.support.stored import DAY
from tests.support.terminal import Terminal, unwrapped

HEADER = "line,kind,from_bus,to_bus,period,reactance,limit_mw,emergency_limit_mw,in_service\n"
TWINS = "x,,1,2,,0.1,60,70,\ny,,1,2,,0.1,60,70,\n"
SECOND, THIRD = DAY + timedelta(1), DAY + timedelta(2)


class Grid(Terminal):
    def __init__(self, address, folder, network="", buses=("1", "2")):
        super().__init__(address)
        self.folder = folder
        self.run("market", "create", self.settings(network))
        offers = f"participant,unit,bus,max_mw,price_per_mwh\nAl,A,{buses[0]},200,10\nPo,P,{buses[1]},200,50"
        self.run("bids", "submit", written(folder, offers))
        hours = (f"{day}T{hour:02}:00Z,100" for day in (DAY, SECOND, THIRD) for hour in range(24))
        self.run(
            "demand", "import", written(folder, "time,demand_mw\n" + "\n".join(hours)), "--bus", buses[1]
        )

    def settings(self, network):
        return written(self.folder, f'name = "north"\n[network]\n{network}', "market.toml")

    def put(self, rows, *options, exit_code=0):
        return self.run(
            "network", "import", written(self.folder, HEADER + rows), *options, exit_code=exit_code
        )

    def hourly_cost(self, day, *options):
        self.run("clear", day, *options)
        return self.json("show", day)["cost"] / 24


def single(limit_mw):
    return f"x,,1,2,,0.1,{limit_mw},,\n"


@pytest.fixture
def grid(sqlite_address, tmp_path):
    return Grid(sqlite_address, tmp_path)


@pytest.mark.parametrize("listed", ['"all"', '["x", "y"]', '["y"]'])
@on_sqlite
def test_contingencies_hold_in_a_stored_market(db_address, tmp_path, listed):
    grid = Grid(db_address, tmp_path, f"contingencies = {listed}")
    grid.put(TWINS)
    assert grid.hourly_cost(DAY) == pytest.approx(2200)
    shown = grid.json("show", DAY)
    assert (shown["prices"]["energy"], shown["congestion_rent"]) == (
        {"1": [10] * 24, "2": [50] * 24},
        2800 * 24,
    )
    bound = grid.json("sql", "select line, outage, limit_mw from binding_constraints where period = 1")
    assert bound and all(
        {row["line"], row["outage"]} == {"x", "y"} and row["limit_mw"] == 70 for row in bound
    )
    grid.run("verify")
    grid.run("market", "update", grid.settings('contingencies = "none"'))
    assert grid.hourly_cost(SECOND) == pytest.approx(1000)


def test_a_line_out_a_link_and_a_series_capacitor(grid):
    grid.put(TWINS + "y,,1,2,2,,,,no\n", "--day", DAY)
    grid.put(single(40) + "dc,link,1,2,,,30,,\n", "--day", SECOND)
    grid.put("a,,1,3,,-0.05,,,\nb,,3,2,,0.1,,,\nc,,1,2,,0.1,20,,\n", "--from", THIRD)
    # A third of the flow takes line c.
    costs = [(23 * 1000 + 2600) / 24, 2200, 60 * 10 + 40 * 50]
    assert [grid.hourly_cost(day) for day in (DAY, SECOND, THIRD)] == pytest.approx(costs)
    grid.run("verify")
    listed = [
        (row["first_day"], row["last_day"], row["lines"], row["links"])
        for row in grid.json("network", "list")
    ]
    assert listed == [(str(DAY), str(DAY), 2, 0), (str(SECOND), str(SECOND), 1, 1), (str(THIRD), None, 3, 0)]
    again = written(grid.folder, grid.text("network", "show", "--day", DAY, "--format", "csv"), "again.csv")
    assert "Nothing changed" in grid.text("network", "import", again, "--day", DAY)


def test_a_day_is_amended_on_its_own_lines(db_address, tmp_path):
    grid = Grid(db_address, tmp_path)
    grid.put(single(40))
    assert grid.hourly_cost(DAY) == 3400
    assert "changed x" in grid.put(single(80)).stdout
    amended = grid.run("clear", DAY, "--amend", "again")
    assert (grid.hourly_cost(DAY), amended.stderr, grid.hourly_cost(SECOND)) == (3400, "", 1800)

    assert f"clear {DAY} --amend" in grid.put(single(80), "--from", DAY).stderr
    flags = grid.json("sql", "select inputs_changed from day_summary order by day")
    assert [row["inputs_changed"] for row in flags] == [1, 0]
    assert "the lines differ" in grid.run("clear", DAY, "--amend", "wrong limit").stderr
    assert grid.hourly_cost(DAY) == 1800
    grid.run("verify")


def test_the_same_grid_again_changes_nothing(grid):
    grid.put(TWINS)
    grid.run("clear", DAY)
    turned = "".join(reversed(TWINS.splitlines(keepends=True)))
    for options in ((), ("--day", DAY), ("--from", DAY)):
        assert "Nothing changed" in grid.put(turned, *options).stdout
    grid.put(single(40))
    grid.put(TWINS, "--from", DAY)
    assert grid.run("clear", DAY, "--amend", "again").stderr == ""


def test_the_last_import_that_covers_a_day_holds(grid):
    grid.put(single(10), "--from", SECOND)
    assert "no lines are stored" in grid.run("clear", DAY, "--dry-run").stderr
    grid.put(single(20), "--day", THIRD)
    assert f"replaces the lines imported for {SECOND} and {THIRD}" in grid.put(single(30)).stderr
    grid.put(single(40), "--day", SECOND)
    limits = [grid.json("network", "show", "--day", day)[0]["limit_mw"] for day in (DAY, SECOND, THIRD)]
    assert limits == [30, 40, 30]


def test_backtests_and_compare_use_each_days_grid(sqlite_address, tmp_path):
    grid = Grid(sqlite_address, tmp_path, 'contingencies = "all"')
    grid.put(TWINS)
    grid.put(TWINS.replace("70", "90"), "--day", SECOND)
    grid.run("backtest", "--from", DAY, "--to", THIRD, "--rules", "chp,ip", "--workers", 1)
    rows = grid.json("sql", "select cost, congestion_rent from backtest_days order by day, rule")
    usual, raised = [2200 * 24, 2800 * 24], [1400 * 24, 3600 * 24]
    assert [list(row.values()) for row in rows] == [usual, usual, raised, raised, usual, usual]
    assert "33,600.00" in grid.text("compare", SECOND)


def test_an_unknown_line_in_a_contingency_is_named(sqlite_address, tmp_path):
    grid = Grid(sqlite_address, tmp_path, 'contingencies = ["x", "yy"]')
    said = "contingency 'yy' names no line of the network; did you mean 'y'?"
    assert said in grid.put(TWINS).stderr
    assert said in grid.run("clear", DAY, exit_code=2).stderr
    assert "'yy'" in grid.run("market", "update", grid.settings('contingencies = ["yy"]')).stderr
    assert 'must be "all", "none" or a list' in grid.refusal(
        "market", "update", grid.settings('contingencies = "x"')
    )


def test_a_listed_line_may_be_missing_from_some_days(sqlite_address, tmp_path):
    grid = Grid(sqlite_address, tmp_path, 'contingencies = ["x", "y"]')
    grid.put(TWINS)
    assert grid.put(single(60), "--from", SECOND).stderr == ""
    assert "the loss of line x would split the grid" in unwrapped(grid.run("clear", SECOND).stderr)
    assert grid.hourly_cost(SECOND) == 2600


def test_a_singular_grid_is_refused_at_import(grid):
    said = grid.put("x,,1,2,,0.1,60,,\ny,,1,2,,-0.1,60,,\n", exit_code=2).stderr
    assert "singular: the reactances of lines 'x', 'y' cancel" in said
    assert grid.json("network", "list") == []


def test_a_mistyped_bus_is_questioned_or_refused_at_once(sqlite_address, tmp_path):
    grid = Grid(sqlite_address, tmp_path, buses=("dam", "city"))
    rows = "a,,dam,city,,0.1,,,\nb,,dam,port,,0.1,,,\nc,,port,city,,0.1,,,\n"
    assert grid.put(rows).stderr == ""
    assert (
        "line 'b' ends at a new bus, 'Dam'; did you mean 'dam'?"
        in grid.put(rows.replace("b,,dam", "b,,Dam")).stderr
    )
    lines = written(tmp_path, "line,from_bus,to_bus,reactance,limit_mw\na,damm,city,0.1,\n")
    assert "unit 'A': no line reaches bus dam; did you mean 'damm'?" in grid.refusal(
        "network", "import", lines
    )
    offer = written(tmp_path, "participant,unit,bus,max_mw,price_per_mwh\nAl,B,ctiy,200,10")
    assert "unit 'B': bus 'ctiy' is not in the grid; did you mean 'city'?" in grid.refusal(
        "bids", "submit", offer
    )


@pytest.mark.parametrize(
    ("usual", "new", "is_questioned"),
    [
        *(
            ("North Hill", name, True)
            for name in ("north hill", "North_Hill", "Nörth Hill", "Norht Hill", "Nort Hill")
        ),
        ("101", "0101", True),
        ("101", "101.0", True),
        ("101", "102", False),
        ("1-11", "11-1", False),
        ("bus10", "bus1", False),
        ("north", "south", False),
        ("A", "B", False),
    ],
)
def test_which_names_look_alike(usual, new, is_questioned):
    ends = [(usual, "p"), (usual, "q"), ("p", "q"), ("q", new)]
    lines = [Line(f"l{number}", *pair, 0.1) for number, pair in enumerate(ends)]
    expected = [f"line 'l3' ends at a new bus, {new!r}; did you mean {usual!r}?"] * is_questioned
    assert lookalike_buses(lines, ()) == expected
    assert lookalike_buses(lines, {new, usual}) == []


def test_no_bus_of_a_published_grid_is_questioned(data_dir):
    for path in [data_dir / "rts-gmlc/pool/lines.csv", *data_dir.glob("order-books/*/lines.csv")]:
        assert lookalike_buses(read_lines(path, 24), ()) == []
