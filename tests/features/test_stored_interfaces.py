"""Interfaces in a stored market, from the command line. The days are the known answers, 24 times over."""

import json
from datetime import timedelta

import pytest

from market_engine.operation import exchange as exchange_module
from tests.support.databases import on_sqlite
from tests.support.stored import DAY
from tests.support.terminal import Terminal, unwrapped

NEXT_DAY, THIRD_DAY = DAY + timedelta(1), DAY + timedelta(2)
OFFERS = "participant,unit,bus,max_mw,price_per_mwh\nAlder,A,1,200,10\n"
LINES = "line,from_bus,to_bus,reactance,limit_mw\neast,1,2,0.1,60\nwest,1,2,0.1,60\n"
GATE = "interface,line,weight,limit_mw\ngate,east,1,70\ngate,west,1,70\n"
DOMAIN = "interface,bus,weight,limit_mw\ndomain,1,0.6,80\ndomain,2,0.2,\n"


class Desk(Terminal):
    def __init__(self, db_address, folder):
        super().__init__(db_address)
        self.folder = folder

    def send(self, group, text, *options, exit_code=0):
        """What `GROUP import`, or the like, says of a file with this text."""
        path = self.folder / ("market.toml" if group == "market" else f"{group}.csv")
        path.write_text(text)
        verb = {"market": "create", "bids": "submit"}.get(group, "import")
        return unwrapped(self.run(group, verb, path, *options, exit_code=exit_code).output)

    def demand(self, mw, *options, exit_code=0):
        rows = (f"{day}T{hour:02}:00Z,{mw}\n" for day in (DAY, NEXT_DAY, THIRD_DAY) for hour in range(24))
        return self.send("demand", "time,demand_mw\n" + "".join(rows), *options, exit_code=exit_code)

    def hourly_cost(self, day, *options):
        return pytest.approx(self.json("clear", day, *options)[0]["cost"] / 24)


@pytest.fixture
def desk(exchange, db_address, tmp_path, monkeypatch):
    monkeypatch.setattr(exchange_module, "system_clock", exchange.clock)
    return Desk(db_address, tmp_path)


def on_lines(desk, settings=""):
    desk.send("market", f'name = "north"\n{settings}')
    desk.send("network", LINES)
    desk.send("bids", OFFERS + "Poplar,P,2,200,50\n")
    desk.demand(100, "--bus", "2")


def with_no_lines(desk, settings=""):
    desk.send("market", f'name = "north"\n{settings}')
    desk.send("bids", OFFERS + "Birch,B,2,200,30\nPoplar,P,3,200,50\n")
    desk.demand(200, "--bus", "3")


@pytest.mark.parametrize(
    ("prepare", "text", "name", "cost", "prices", "flow_mw", "price", "terms"),
    [
        (on_lines, GATE, "gate", 2200, [10, 50], 70, 40, "the flow on east plus the flow on west to 70 MW"),
        (with_no_lines, DOMAIN, "domain", 4000, [10, 30, 40], 80, 50, "0.6 × the injection at bus 1 plus"),
    ],
    ids=["flowgate", "flow-based"],
)
def test_a_day_is_settled_shown_explained_and_replayed(
    desk, prepare, text, name, cost, prices, flow_mw, price, terms
):
    prepare(desk)
    desk.send("interfaces", text)
    assert desk.hourly_cost(DAY) == cost

    shown, rent = desk.json("show", DAY), 24 * flow_mw * price
    assert [series[0] for series in shown["prices"]["energy"].values()] == pytest.approx(prices)
    assert shown["interfaces"] == [
        {"interface": name, "flow_mw": [flow_mw] * 24, "price_per_mwh": [price] * 24}
    ]
    assert shown["congestion_rent"] == shown["interface_rents"][0]["congestion_rent"] == rent
    assert name in desk.text("show", DAY)
    assert [row["name"] for row in desk.csv("show", DAY) if row["record"] == "interface"] == [name] * 24
    query = """SELECT (SELECT sum(congestion_rent) FROM interface_flows) AS rent,
        CAST((SELECT sum(amount_cents) FROM ledger) AS INTEGER) AS total,
        CAST((SELECT sum(amount_cents) FROM ledger WHERE kind = 'congestion_rent') AS INTEGER) AS cents"""
    assert desk.json("sql", query) == [{"rent": rent, "total": 0, "cents": 100 * rent}]
    desk.run("verify", DAY, "--prove")

    for viewer in ((), ("--participant", "Alder")):
        explained = unwrapped(desk.text("explain", DAY, "--period", 1, "--bus", "1", *viewer))
        assert f"Interface {name} limits {terms}" in explained
        assert f"from interface {name}" in explained
        assert ("in the schedule" in explained) == (not viewer)
    assert desk.json("show", DAY, "--participant", "Alder")["interfaces"] == [
        {"interface": name, "price_per_mwh": [price] * 24}
    ]
    desk.run("backtest", "--from", DAY, "--to", NEXT_DAY, "--rules", "chp,ip", "--workers", 1)
    assert {row["congestion_rent"] for row in desk.json("sql", "SELECT * FROM backtest_days")} == {rent}
    desk.run("report", DAY, "--out", page := desk.folder / "report.html")
    assert f"{name} (interface)" in page.read_text()


def test_a_settled_day_keeps_its_interfaces_until_an_import_names_it(desk):
    on_lines(desk)
    desk.send("interfaces", GATE)
    desk.run("clear", DAY)
    assert "changed gate" in desk.send("interfaces", GATE.replace("70", "50"))
    desk.run("interfaces", "clear", "--from", THIRD_DAY)
    desk.run("market", "copy", "north", "twin")

    assert desk.hourly_cost(DAY, "--market", "twin") == 2200
    assert desk.hourly_cost(NEXT_DAY, "--market", "twin") == 3000
    assert desk.hourly_cost(THIRD_DAY, "--market", "twin") == 1000
    north = ("--market", "north")
    assert desk.hourly_cost(DAY, "--amend", "again", *north) == 2200
    assert "--amend" in desk.send("interfaces", GATE.replace("70", "90"), "--day", DAY, *north)
    assert desk.hourly_cost(DAY, "--amend", "a wrong limit", *north) == 1400
    assert [row["interfaces"] for row in desk.json("interfaces", "list", *north)] == [1, 1, 0, 1]
    desk.run("verify", DAY, *north)


@on_sqlite
def test_a_days_domain_varies_by_period_and_is_shown_as_it_can_be_imported(desk):
    """In period 2 bus 1 alone counts, so A gives 80. In period 3 nothing binds."""
    with_no_lines(desk, "look_ahead_h = 2")
    text = "interface,bus,period,weight,limit_mw\nd,1,,0.6,80\nd,2,,0.2,\nd,1,2,1,\nd,2,2,0,\nd,,3,,500\n"
    assert "name the day with --day" in desk.send("interfaces", text, exit_code=2)
    desk.send("interfaces", text, "--day", DAY)

    listed = desk.text("interfaces", "show", "--day", DAY, "--format", "csv")
    assert "Nothing changed" in desk.send("interfaces", listed, "--day", DAY)
    desk.run("clear", DAY, "--to", NEXT_DAY)
    shown = desk.json("show", DAY)
    assert shown["units"]["A"]["output_mw"][:4] == pytest.approx([100, 80, 200, 100])
    assert not [warning for warning in shown["warnings"] if "no look-ahead" in warning]
    assert f"no interfaces are imported for {NEXT_DAY}" in " ".join(desk.json("show", NEXT_DAY)["warnings"])


@on_sqlite
def test_a_domain_may_come_first_and_may_have_a_bus_with_no_offer(desk):
    desk.send("market", 'name = "north"')
    desk.send("interfaces", DOMAIN + "domain,transit,0.4,\ndomain,3,0,\n")

    assert "names no bus" in desk.send("bids", "participant,unit,max_mw,price_per_mwh\nX,X,1,1", exit_code=2)
    assert "The market has a network" in desk.demand(200, exit_code=2)
    desk.send("bids", OFFERS + "Birch,B,2,200,30\n")
    desk.demand(200, "--bus", "3")
    desk.run("clear", DAY)
    assert desk.json("show", DAY)["prices"]["energy"]["transit"][0] == pytest.approx(20)


@on_sqlite
def test_with_no_grid_a_misspelt_bus_makes_no_new_zone(desk):
    with_no_lines(desk)
    assert "unit 'P': no interface weighs bus '3'" in desk.send("interfaces", DOMAIN)
    desk.send("bids", OFFERS + "Poplar,Q,3,10,50\n")
    refusal = desk.send("bids", OFFERS + "Birch,B,02,200,30\n", exit_code=2)
    assert "bus '02' is not in the flow-based domain; did you mean '2'?" in refusal
    assert "network import" in desk.demand(5, "--bus", "east", exit_code=2)
    desk.send("network", "line,from_bus,to_bus,limit_mw\n,1,,\n,2,,\n,3,,\n,east,,\n")
    desk.demand(5, "--bus", "east")


@on_sqlite
def test_bad_interfaces_are_refused_by_file_and_row(desk):
    on_lines(desk)
    for rows, refusal in [
        (
            "g,east,,1,70,\ng,eastt,,1,70,",
            "row 3, interface 'g': there is no line 'eastt'; did you mean 'east'?",
        ),
        ("g,,9,1,70,", "row 2, interface 'g': there is no bus '9'"),
        ("g,east,,1,70,\ng,west,,1,80,", "row 3, interface 'g': limit_mw 80 contradicts the 70 in row 2"),
        ("g,east,,1,70,-71", "row 2, interface 'g': limit_mw 70 contradicts reverse_limit_mw -71"),
        (
            "g,east,,1,30,\nh,west,,1,,-40",
            "row 2, interface 'g': in period 1 its limit contradicts that of interface 'h'",
        ),
        ("g,east,,1,70,\ng,east,,2,,", "row 3, interface 'g': row 2 already weighs line 'east'"),
        ("g,east,1,1,70,", "row 2, interface 'g': names a line and a bus"),
        ("g,east,,1,,", "row 2, interface 'g': limit_mw is empty"),
        ("g,,,,70,", "row 2, interface 'g': names no line and no bus"),
        ("g,east,,x,70,", "row 2, interface 'g': weight must be a finite number"),
        ("west,east,,1,70,", "row 2, interface 'west': has the name of a line"),
    ]:
        text = f"interface,line,bus,weight,limit_mw,reverse_limit_mw\n{rows}\n"
        assert f"interfaces.csv, {refusal}" in desk.send("interfaces", text, exit_code=2)
    assert desk.json("interfaces", "list") == []


@on_sqlite
def test_with_no_lines_a_bus_must_be_in_use(desk):
    with_no_lines(desk)

    assert "row 4, interface 'domain': there is no bus '4'" in desk.send(
        "interfaces", DOMAIN + "domain,4,1,", exit_code=2
    )


@on_sqlite
def test_a_grid_that_would_strand_an_interface_is_refused(desk):
    on_lines(desk)
    desk.send("interfaces", GATE, "--from", NEXT_DAY)
    one_line = LINES.rpartition("west")[0]

    assert "interface 'gate': there is no line 'west'" in desk.send("network", one_line, exit_code=2)
    assert "row 4, line 'gate'" in desk.send("network", LINES + "gate,1,2,0.1,9", exit_code=2)
    desk.send("network", one_line, "--day", DAY)
    assert f"on the grid of {DAY}" in desk.send("interfaces", GATE, exit_code=2)


@on_sqlite
def test_an_imported_case_keeps_its_interfaces(desk):
    def unit(bus, price):
        return {"Bus": bus, "Type": "Profiled", "Maximum power (MW)": 200, "Cost ($/MW)": price}

    document = {
        "Parameters": {"Version": "0.4", "Time horizon (h)": 2},
        "Buses": {"1": {"Load (MW)": 0}, "2": {"Load (MW)": 100}},
        "Generators": {"A": unit("1", 10), "P": unit("2", 50)},
        "Transmission lines": {"tie": {"Source bus": "1", "Target bus": "2", "Susceptance (S)": 10}},
        "Interfaces": {"gate": {"Branches": {"tie": -1}, "Net flow lower limit (MW)": [-70, -50]}},
    }
    (path := desk.folder / "case.json").write_text(json.dumps(document))
    desk.run("market", "import", path, "--name", "study", "--day", DAY)

    assert desk.json("clear", DAY)[0]["cost"] == pytest.approx(2200 + 3000)
