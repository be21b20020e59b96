import csv
import io
from dataclasses import replace

import pytest

from market_engine import DemandBid, ProfiledUnit, StartCost, Step, StorageUnit, ThermalUnit, UnitState
from market_engine.cli.output import print_csv
from market_engine.intake.cases import load_case
from market_engine.intake.offers.writing import offer_rows
from market_engine.market.settings import MarketSettings
from tests.support.files import read_offers, refusal, workbook, written

SETTINGS = MarketSettings(name="test", price_cap=3000, price_floor=-500, currency="EUR")
HEADER = "participant,unit,max_mw,price_per_mwh"
A = ThermalUnit(
    "A",
    (Step(100, 65.5), Step(1200, 110)),
    participant="Alder",
    min_mw=20,
    start_costs=(StartCost(6000),),
    must_run=True,
)


@pytest.fixture
def read(tmp_path):
    def read(content, periods=None, owners=None, settings=SETTINGS):
        return read_offers(written(tmp_path, content), settings, periods=periods, owners=owners or {})

    return read


@pytest.mark.parametrize(
    "content",
    [
        f"{HEADER},min_mw,start_cost,must_run\nAlder,A,100,65.5,20,6000,yes\nAlder,A,1200,110,,,",
        f"{HEADER},min_mw,start_cost,must_run\nAlder,A,100,65.5,20,6000,1\nAlder,A,1200,110,20,6000,1",
        " Participant , UNIT,Max MW,Price per MWh,Min (MW),Start-cost,Must run\r\n\r\n,,,\r\n"
        'Alder, A ,100 MW,€65.50/MWh,20,"€6,000.00",TRUE\r\n,A,"1,200",110\r\n',
        "Offers for January\n\nparticipant;unit;max_mw;price_per_mwh;min_mw;start_cost;must_run;\n"
        ";;MW;€/MWh;MW;€;;\nAlder;A;100;65,5 €;20;6.000 €;Yes;\nAlder;A;1 200;110;;;;\nTotal;;1300;;;;;\n"
        "Prices are before tax",
        workbook(
            Notes=[["Read me"]],
            Offers=[
                [*HEADER.split(","), "min_mw", "start_cost", "must_run"],
                ["Alder", "A", 100, 65.5, 20, 6000, True],
                [],
                ["Alder", "A", 1200, "110"],
            ],
        ),
    ],
    ids=["plain", "fields repeated", "typed by hand", "continental", "workbook"],
)
def test_one_offer_however_it_is_saved(read, content):
    assert read(content) == (A,)


def test_a_column_of_remarks_is_passed_over(read):
    assert read(f"{HEADER},Remarks\nP,A,10,20,back on 3 May") == read(f"{HEADER}\nP,A,10,20")


def test_start_tiers_and_the_state_before_the_day(read):
    columns = "min_mw,start_cost,warm_after_h,warm_start_cost,cold_after_h,cold_start_cost,initial_h"
    on, off = read(f"{HEADER},{columns}\nP,A,100,20,40,10,4,20,12,30,5\nP,B,100,20,40,,,,8,50,-3")
    assert on.start_costs == (StartCost(10), StartCost(20, 4), StartCost(30, 12))
    assert off.start_costs == (StartCost(0), StartCost(50, 8))
    assert (on.initial, off.initial) == (UnitState(True, 5, 40), UnitState(False, 3, 0))


def test_the_other_kinds(read):
    rows = "P,W,80,(15),Profiled,,\nP,D,10,90,demand,,\nP,D,30,40,,,\nP,S,20,2,storage,60,80%"
    assert read(f"{HEADER},kind,max_level_mwh,charge_efficiency\n{rows}") == (
        ProfiledUnit("W", 80, -15, participant="P"),
        DemandBid("D", (Step(10, 90), Step(30, 40)), participant="P"),
        StorageUnit(
            "S",
            participant="P",
            max_charge_mw=20,
            max_discharge_mw=20,
            max_level_mwh=60,
            discharge_cost_per_mwh=2,
            charge_efficiency=0.8,
        ),
    )


def test_rows_for_single_periods(read):
    (unit,) = read(f"{HEADER},period,min_mw\nP,A,50,20,2,10\nP,A,80,30,2,\nP,A,60,20,1,", periods=2)
    assert unit.steps == (Step((60, 50), 20), Step((60, 80), (20, 30)))
    assert unit.min_mw == 10


@pytest.mark.parametrize(
    ("columns", "rows", "cause"),
    [
        (",min_mv", "P,A,100,20,5", "row 1: unknown column 'min_mv'; did you mean 'min_mw'?"),
        (",Max MW", "P,A,100,20,5", "the column 'max_mw' appears twice"),
        ("", "P,A,NaN,20", "row 2, unit 'A': max_mw must be a finite number, not 'NaN'"),
        (",ramp_up_mw_per_h", "P,A,1,20,inf", "ramp_up_mw_per_h must be a finite number"),
        ("", "P,A,1e999,20", "max_mw must be a finite number"),
        ("", "P,A,100 kW,20", "not '100 kW'"),
        ("", "P,A,-5,20", "max_mw is -5, but must not be negative"),
        ("", "P,A,,20", "max_mw is empty"),
        ("", ",A,10,20", "participant is empty"),
        ("", "P,,10,20", "row 2: unit is empty"),
        ("", "Operator,A,10,20", "'operator' is reserved"),
        ("", "P,A,1,200,20", "'20' stands under no column name"),
        ("", 'P,A,"1,200",20', "'1,200' could be 1200 or 1.2"),
        (",min_mw", "P,A,100,20,150", "min_mw 150 is above max_mw 100"),
        (
            "",
            "P,A,100,20\nP,A,200,3001",
            "row 3, unit 'A': price_per_mwh 3001 is above the price cap of 3000",
        ),
        ("", "P,A,100,-501", "below the price floor of -500"),
        ("", "P,A,50,40\nP,A,100,10", "row 3, unit 'A': the price falls from 40 to 10"),
        ("", "P,A,50,40\nP,A,50,10", "row 3, unit 'A': max_mw is 50, as in row 2"),
        ("", "P,A,50,40\nQ,A,60,50", "participant is 'Q' here, but 'P' in its first row, 2"),
        (",min_mw", "P,A,50,40,\nP,A,60,50,10", "min_mw is 10 here, but empty in its first row"),
        (",min_mw,start_limit_mw", "P,A,100,20,50,30", "min_mw 50 is above start_limit_mw 30"),
        (",must_run", "P,A,100,20,maybe", "must_run must be yes or no, not 'maybe'"),
        (",kind", "P,A,100,20,termal", "did you mean 'thermal'?"),
        (
            ",kind,start_cost",
            "P,A,100,20,profiled,5",
            "start_cost does not apply to an offer of kind 'profiled'",
        ),
        (",kind", "P,A,100,20,storage", "max_level_mwh is empty"),
        (",warm_after_h", "P,A,100,20,4", "warm_after_h and warm_start_cost go together"),
        (",initial_h", "P,A,100,20,0", "initial_h is 0"),
        (",initial_mw", "P,A,100,20,50", "initial_h must say"),
        (
            ",initial_h,initial_mw",
            "P,A,100,20,2,150",
            "initial_mw is 150, but the unit is on and runs at 0 to 100",
        ),
        (",period", "P,A,100,20,1", "name the day with --day"),
    ],
)
def test_a_problem_is_named_by_row_unit_and_cause(read, columns, rows, cause):
    assert cause in refusal(read, f"{HEADER}{columns}\n{rows}")


@pytest.mark.parametrize(
    ("periods", "cause"),
    [
        ("1 3", "has no row for 2"),
        ("1 2 3 4", "period is 4, but the day has 1 to 3"),
        ("1 2 ", "has no period"),
    ],
)
def test_single_periods_must_cover_the_day(read, periods, cause):
    rows = "".join(f"P,A,10,20,{period}\n" for period in periods.split(" "))
    assert cause in refusal(read, f"{HEADER},period\n{rows}", periods=3)


def test_every_problem_comes_at_once_in_order_of_row(read):
    rows = "P,A,10,20,30,\nP,B,x,9999,,\nP,C,10,20,,\nP,D,10,20,-1,"
    lines = refusal(read, f"{HEADER},min_mw,colour\n{rows}", owners={"C": "Q"}).splitlines()
    assert [line.split(", ")[1][:5] for line in lines] == [f"row {row}" for row in (1, 2, 3, 3, 4, 5)]
    assert lines[4].endswith("unit 'C': belongs to 'Q', so 'P' cannot offer it")


def test_a_formula_with_no_saved_value_is_not_an_empty_cell(read):
    book = workbook(Offers=[[*HEADER.split(","), "min_mw"], ["P", "A", 100, 20, "=C2/2"]])
    assert "cell E2: holds a formula with no saved value" in refusal(read, book)


def listed_as_csv(offers, capsys):
    print_csv(*offer_rows(offers))
    return capsys.readouterr().out


def test_hostile_names_come_back_from_a_listing(read, capsys):
    names = [
        "=cmd()",
        "+1",
        "-x",
        "@y",
        "'=z",
        "'q",
        'a,"b"',
        "a;b\tc",
        "two\nlines",
        "\x1b[31m",
        "007",
        "total",
        "<b>",
        "h",
    ]
    offers = tuple(replace(A, name=name, participant=name, bus=name) for name in names)
    text = listed_as_csv(offers, capsys)
    assert not any(row[0].startswith(("=", "+", "-", "@")) for row in csv.reader(io.StringIO(text)))
    assert read(text) == offers


def test_what_only_a_case_file_holds_comes_back_from_a_listing(read, capsys):
    tiers = tuple(StartCost(100.5 * hours, hours) for hours in (1, 2, 4, 8, 16))
    unit = replace(
        A, start_costs=tiers, must_run=(True, False), must_stop=(False, True), offers_reserve=False
    )
    assert read(listed_as_csv([unit], capsys), periods=2) == (unit,)


@pytest.mark.parametrize(
    "name",
    [
        "pglib-uc/rts_gmlc/2020-07-06.json",
        "pglib-uc/ca/2014-09-01_reserves_0.json",
        "pglib-uc/ferc/2015-01-01_hw.json",
        "unitcommitment-jl/case14-storage.json.gz",
        "unitcommitment-jl/case14-fixed-status.json.gz",
        "unitcommitment-jl/case118-initcond.json.gz",
    ],
)
def test_a_published_fleet_comes_back_from_a_listing(read, capsys, request, name):
    folder = request.getfixturevalue("pglib_dir" if name.startswith("pglib-uc/") else "data_dir")
    case, _ = load_case(folder / name.removeprefix("pglib-uc/"), ignore_unsupported=True)
    settings = replace(SETTINGS, price_cap=1e6, price_floor=-1e6)
    assert read(listed_as_csv(case.offers, capsys), case.periods, settings=settings) == case.offers


def test_the_rts_fleet(data_dir):
    offers = read_offers(data_dir / "rts-gmlc/offers.csv", SETTINGS, periods=None, owners={})
    assert (len(offers), sum(offer.steps[-1].max_mw for offer in offers)) == (73, 8076)


@pytest.mark.parametrize(
    "header",
    [
        "Generator,Owner,Capacity (MW),Marginal cost",
        "unit,participant,max_mw,marginal_cost",
        "Plant,Company,Pmax [MW],Price (€/MWh)",
    ],
)
def test_a_fleet_table_may_use_the_fields_usual_words(read, header):
    assert read(f"{header}\nA,Alder,100,20") == (ThermalUnit("A", (Step(100, 20),), participant="Alder"),)


@pytest.mark.parametrize(
    ("header", "cause"),
    [
        ("unit,owner,Capacity (kW),price", "unknown column 'Capacity (kW)'"),
        ("unit,owner,capacity,Marginal cost (ct/kWh)", "unknown column 'Marginal cost (ct/kWh)'"),
        ("unit,owner,capacity,marginal_costs", "did you mean 'price_per_mwh'?"),
        ("unit,owner,price_per_mwh,marginal_cost", "the file already has 'price_per_mwh'"),
        ("Kraftwerk,Betreiber,Leistung,Kosten", "but has 'Kraftwerk', 'Betreiber'"),
    ],
)
def test_a_header_that_may_mean_something_else_is_quoted(read, header, cause):
    assert cause in refusal(read, f"{header}\nA,Alder,100,20")


@pytest.mark.parametrize(
    "name", ["a\u202bb\u202c", "\u2067שלום\u2069", "a\u200fb", "a\u2028b", "a\x85b", "\ufffeb"]
)
def test_a_listed_name_comes_back_as_it_was(read, capsys, name):
    print_csv(HEADER.split(","), [[name, name, 100, 20]])
    assert [(offer.participant, offer.name) for offer in read(capsys.readouterr().out)] == [(name, name)]


def test_a_unit_may_be_called_total(read):
    rows = f"{HEADER}\nTotal,Total,100,20\n,Total,150,30\n,Sum,150,"
    assert read(rows) == (ThermalUnit("Total", (Step(100, 20), Step(150, 30)), participant="Total"),)
