"""`demand import` of a file with many loads."""

from pathlib import Path

import pytest

from tests.support.databases import on_sqlite, query
from tests.support.files import written
from tests.support.stored import DAY, clear_day, event_kinds, make_market
from tests.support.terminal import Terminal

EXAMPLES = Path(__file__).parents[2] / "examples"
STORED = "SELECT participant, bus, count(*), sum(demand_mw) FROM demand_series GROUP BY 1, 2 ORDER BY 1, 2"


def nodal(folder, *loads, day=DAY):
    rows = [f"{day}T{hour:02}:00,{load}" for hour in range(24) for load in loads]
    return written(folder, "\n".join(["time,participant,bus,demand_mw", *rows]))


@pytest.fixture
def terminal(exchange, db_address):
    make_market(exchange)
    return Terminal(db_address)


@on_sqlite
def test_many_loads_go_in_under_one_event(terminal, exchange, tmp_path):
    path = nodal(tmp_path, "Elm,n,10", "Elm,s,20", "Fir,s,5")

    assert "72 periods of demand for 3 loads of 2 participants" in terminal.text("demand", "import", path)
    assert "Nothing changed" in terminal.text("demand", "import", path)
    assert event_kinds(exchange).count("demand_imported") == 1
    assert query(exchange.database, STORED) == [
        ("Elm", "n", 24, 240),
        ("Elm", "s", 24, 480),
        ("Fir", "s", 24, 120),
    ]
    assert clear_day(exchange, exchange.market()).result.cost == 24 * 350


@pytest.mark.parametrize(
    ("last_load", "options", "cause"),
    [
        ("operator,s,5", (), "row 4: The participant 'operator' is reserved"),
        (",s,5", (), "row 4: participant is empty"),
        ("Fir,s,-5", (), "row 4: 'demand_mw' is '-5'"),
        ("Fir,s,5", ("--bus", "n"), "--bus cannot stand for them"),
        ("Fir,s,5", (), "add --amend REASON"),
    ],
)
@on_sqlite
def test_one_bad_load_stores_none(terminal, exchange, tmp_path, last_load, options, cause):
    terminal.run("demand", "import", nodal(tmp_path, "Elm,n,10"))
    clear_day(exchange, exchange.market())
    path = nodal(tmp_path, "Elm,n,10", "Elm,s,20", last_load)

    assert cause in terminal.run("demand", "import", path, *options, exit_code=2).stderr
    assert query(exchange.database, STORED) == [("Elm", "n", 24, 240)]


def test_an_option_names_a_single_load_in_place_of_the_file(terminal, exchange, tmp_path):
    path = nodal(tmp_path, "Elm,n,10", "Fir,s,5")
    terminal.run("demand", "import", path, "--where", "bus=s", "--participant", "load", "--bus", "system")

    assert query(exchange.database, STORED) == [("load", "system", 24, 120)]
    assert "adds to the demand stored for `load`" in terminal.run("demand", "import", path).stderr


@on_sqlite
def test_a_bus_that_no_line_reaches_is_named_with_the_nearest(terminal, tmp_path):
    for unit in "AP":
        terminal.run("bids", "withdraw", unit)
    terminal.run("network", "import", EXAMPLES / "grid/lines.csv")

    said = terminal.run("demand", "import", nodal(tmp_path, "Elm,dam,1", "Elm,City,1"), exit_code=2).stderr
    assert "row 3: bus 'City' is not in the grid; did you mean 'city'?" in said
    assert (
        "row 2: The market has a network"
        in terminal.run("demand", "import", nodal(tmp_path, "Elm,,1"), exit_code=2).stderr
    )


def test_the_rts_gmlc_pool_goes_in_with_one_command(data_dir, terminal, exchange):
    terminal.run("demand", "import", data_dir / "rts-gmlc/pool/demand.csv.gz")
    counts = "SELECT count(DISTINCT participant), count(DISTINCT bus), count(*) FROM demand_series"
    assert query(exchange.database, counts) == [(3, 51, 51 * 9 * 24)]
