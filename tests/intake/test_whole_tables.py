"""A table is read whole or refused, and its user can map and skip its columns."""

from datetime import UTC, datetime

import pytest
from click.testing import CliRunner

import market_engine
from market_engine.cli.main import main
from market_engine.intake.outages import read_outages
from market_engine.intake.problems import InputFile
from market_engine.intake.register import read_register
from market_engine.market.network import Line
from tests.support.files import read_lines, refusal, workbook, written
from tests.support.loads import demand_mw, read_demand

LINES = "line,from_bus,to_bus,reactance,limit_mw\nx,a,b,1,50\n"
OFFERS = "participant,unit,max_mw,price_per_mwh\nP,A,100,20\n"
FOREIGN = "UID,bus0,bus1,x,s_nom,length\nL1,a,b,0.1,50,12\n"
MAPPED = ("UID=line", "bus0=from_bus", "BUS1 = to_bus", "x=reactance", "s_nom=limit_mw")


def outages(path):
    return read_outages(path, "Europe/Berlin", datetime(2027, 1, 1, tzinfo=UTC))


@pytest.fixture
def file(tmp_path):
    return lambda content, **options: InputFile(str(written(tmp_path, content)), **options)


@pytest.mark.parametrize(
    ("read", "content", "said"),
    [
        (
            read_lines,
            f"{LINES}\nline,to_bus,from_bus,reactance,limit_mw\ny,a,b,1,5",
            "row 4: starts a second",
        ),
        (read_lines, f"line,from_bus,to_bus,limit_mw\ny,a,b,5\n\n{LINES}", "row 2: holds data"),
        (read_lines, f"w,a,b,1,5\n{LINES}", "row 1: holds data"),
        (read_lines, f"{LINES},,,,,,spare", "'spare' stands under no column name"),
        (
            read_register,
            "participant,unit,max_mw\nP,A,5\n\nunit,bus\nA,north",
            "row 4: starts a second table",
        ),
        (outages, "unit,from,to\nA,2027-01-05,2027-01-06\nunit,to,from", "row 3: starts a second table"),
        (market_engine.read_offers, f"{OFFERS}Big Power Co;B;100;20", "row 3: unit is empty"),
        (market_engine.read_offers, f"{OFFERS}P,B,100,7.5¢", "not '7.5¢'"),
        (market_engine.read_offers, f"{OFFERS}P,B,100,2 M€", "not '2 M€'"),
        (
            market_engine.read_offers,
            OFFERS.replace("max_mw", "Capacity (000 MW)"),
            "needs the column 'max_mw'",
        ),
    ],
)
def test_nothing_is_passed_over(file, read, content, said):
    assert said in refusal(read, file(content))


def test_a_header_that_is_printed_again_is_no_second_table(file):
    header = "Owner,Generator,Capacity (MW),Price\n"
    offers = market_engine.read_offers(file(f"{header}P,A,100,20\n\n{header}P,B,50,30"))
    assert [offer.name for offer in offers] == ["A", "B"]


def test_another_sheet_with_data_needs_a_choice(file):
    book = workbook(One=[row.split(",") for row in LINES.split()], More=[["y", "a", "b", 1, 5]])
    assert "several sheets ('One', 'More')" in refusal(read_lines, file(book))
    assert [line.name for line in read_lines(file(book, sheet="one"))] == ["x"]
    assert "its sheets are 'One', 'More'" in refusal(read_lines, file(book, sheet="Two"))


@pytest.mark.parametrize("label", ["bus0", "UID", "limit_kw", "reverse_limit_kw", "from_buss"])
def test_a_column_gets_no_advice_that_could_be_wrong(file, label):
    said = refusal(read_lines, file(LINES.replace("limit_mw", f"limit_mw,{label}")))
    assert "did you mean" not in said
    assert "--map-column" in said


def test_columns_are_mapped_and_skipped(file):
    path = file(f"Our grid\n{FOREIGN}", map_columns=MAPPED, skip_columns=["length"])
    assert read_lines(path) == (Line("L1", from_bus="a", to_bus="b", reactance=0.1, limit_mw=50),)
    (swapped,) = read_lines(file(LINES, map_columns=["from_bus=to_bus", "to_bus=from_bus"]))
    assert (swapped.from_bus, swapped.to_bus) == ("b", "a")
    path = file("time,load,demand\n2027-01-01T00:00,5,6", skip_columns=["load"])
    assert demand_mw(read_demand(path, timezone="UTC", period_minutes=60)) == [6]
    path = file("participant,Bloc,max_mw,price_per_mwh,fuel\nP,Třinec,100,20,coal".encode("cp1250"))
    how = {"encoding": "cp1250", "map_columns": {"Bloc": "unit"}, "skip_columns": ["fuel"]}
    assert [offer.name for offer in market_engine.read_offers(path, **how)] == ["Třinec"]


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"skip_columns": ["lenght"]}, "has no column 'lenght' to map or skip; it has 'UID', 'bus0'"),
        ({"map_columns": ["bus0"]}, "takes LABEL=NAME"),
        ({"map_columns": ["x=reactance"], "skip_columns": ["X"]}, "mapped or skipped twice"),
        ({"map_columns": ["Rating (kW)=limit_mw"]}, "converts nothing"),
        ({"map_columns": [*MAPPED, "length=limit_mw"]}, "'limit_mw' appears twice"),
    ],
)
def test_a_mapping_that_does_not_fit_is_refused(file, options, said):
    assert said in refusal(read_lines, file(FOREIGN, **options))


def test_a_command_takes_the_options(tmp_path):
    def run(*arguments):
        return CliRunner().invoke(main, ["--db", str(tmp_path / "m.db"), *map(str, arguments)])

    settings = written(tmp_path, 'name = "Köln"'.encode("cp850"), "market.toml")
    assert run("market", "create", settings).exit_code == 2
    assert "Köln" in run("market", "create", settings, "--encoding", "cp850").output
    units = written(tmp_path, "participant,Blok,max_mw,fuel\nP,Śląsk,5,coal".encode("iso-8859-2"))
    run("units", "import", units, "--encoding=iso-8859-2", "--map-column=Blok=unit", "--skip-column=fuel")
    assert "Śląsk" in run("units", "list").output


def test_foreign_bid_curves_are_refused_by_their_header(file):
    curves = "Mercado;Emitido;;Diario;;;;\n\nHora;Fecha;Pais;Energía;Precio;\n1;21/06/2025;MI;3,5;4;"
    assert "but has 'Hora', 'Fecha', 'Pais', 'Energía'" in refusal(market_engine.read_offers, file(curves))


@pytest.mark.parametrize(
    "start",
    ["15.01.2027 08:00", "15/01/2027 8:00", "1/15/2027 8:00 AM", "15 Jan 2027 07:00 UTC", "2027/01/15 08:00"],
)
def test_an_outage_has_times_as_demand_has(file, start):
    (outage,) = outages(file(f"unit,from,to\nA,{start},2027-01-15T24:00"))
    assert outage.starts_at == datetime(2027, 1, 15, 7, tzinfo=UTC)
    assert outage.ends_at == datetime(2027, 1, 15, 23, tzinfo=UTC)


def test_an_outage_s_date_is_not_guessed(file):
    assert "could be on 2027-03-04 or 2027-04-03" in refusal(
        outages, file("unit,from,to\nA,03/04/2027,2028-01-01")
    )
    assert "is not a time" in refusal(outages, file("unit,from,to\nA,27-01-15,2028-01-01"))
    (outage,) = outages(file("unit,from,to\nA,03/04/2027 12:00,13/04/2027"))
    assert outage.starts_at == datetime(2027, 4, 3, 10, tzinfo=UTC)


@pytest.mark.parametrize(
    ("read", "content"),
    [
        (outages, "unit,from,to\nA,soon,2027-01-06\nB,2027-01-06,2027-01-05"),
        (market_engine.read_offers, "participant,unit,min_mw,max_mw,price_per_mwh\nP,A,0,x,1\nP,B,9,5,1"),
        (read_lines, "line,from_bus,to_bus,reactance,limit_mw\nx,a,b,1,many\ny,a,a,1,5"),
        (read_register, "participant,unit,max_mw,initial_mw,initial_h\nP,A,x\nP,B,5,9,1"),
    ],
)
def test_an_unreadable_row_and_an_invalid_one_are_both_named(file, read, content):
    said = refusal(read, file(content))
    assert "row 2" in said
    assert "row 3" in said
