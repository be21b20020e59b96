"""Folders in RTS-GMLC's format, from `solve` and `market import`."""

import pytest
from pytest import approx

from market_engine import StartCost, UnitState, read_case
from tests.support.terminal import Terminal, unwrapped


def series(header, periods, value, days=(1, 2, 3)):
    rows = (f"2020,1,{day},{t + 1},{value(day, t)}" for day in days for t in range(periods))
    return "\n".join([f"Year,Month,Day,Period,{header}", *rows])


FILES = {
    "SourceData/bus.csv": "Bus ID,MW Load,Area\n1,0,1\n2,30,1\n3.0,10,1",
    "SourceData/branch.csv": (
        "UID,From Bus,To Bus,X,Cont Rating,STE Rating,Tr Ratio\nA,1,2,0.1,500,600,0\nB,2,3,0.1,500,,1.5"
    ),
    "SourceData/dc_branch.csv": "UID,From Bus,To Bus,MW Load\nDC,1,3,20",
    "SourceData/gen.csv": (
        "GEN UID,Bus ID,Unit Type,Category,PMax MW,PMin MW,Min Down Time Hr,Min Up Time Hr,Ramp Rate MW/Min,"
        "Start Time Cold Hr,Start Time Warm Hr,Start Time Hot Hr,Start Heat Cold MBTU,Start Heat Warm MBTU,"
        "Start Heat Hot MBTU,Non Fuel Start Cost $,Fuel Price $/MMBTU,Output_pct_0,Output_pct_1,Output_pct_2,"
        "Output_pct_3,HR_avg_0,HR_incr_1,HR_incr_2,HR_incr_3\n"
        "coal,1,STEAM,Coal,200,40,4,8,2,12,3,0.5,300,200,100,10,2,0.2,0.5,1,NA,12000,8000,9000,NA\n"
        "wind,2,WIND,Wind,50,0\nriver,3,HYDRO,Hydro,20,0\nmirror,3,CSP,CSP,20,0\nidle,3,SYNC_COND,Sync_Cond,0,0"
    ),
    "SourceData/reserves.csv": (
        "Reserve Product,Timeframe (sec),Requirement (MW),Eligible Regions,"
        'Eligible Device SubCategories,Direction\nSpin_Up_R1,600,4,1,"(Coal,Wind)",Up'
    ),
    "SourceData/simulation_objects.csv": (
        "Simulation_Parameters,DAY_AHEAD,REAL_TIME\nPeriod_Resolution,21600,10800\nDate_From,1/1/20 0:00,\n"
        "Date_To,1/4/20 0:00,\nLook_Ahead_Periods_per_Step,2,1"
    ),
    "SourceData/timeseries_pointers.csv": "\n".join(
        [
            "Simulation,Category,Object,Parameter,Data File",
            "DAY_AHEAD,Reserve,Spin_Up_R1,Requirement,../series/spin.csv",
            *(
                f"{market},{what},../SERIES/{market}.csv"
                for market in ("DAY_AHEAD", "REAL_TIME")
                for what in (
                    "Area,1,MW Load",
                    "Generator,wind,PMax MW",
                    "Generator,river,PMax MW",
                    "Generator,river,PMin MW",
                )
            ),
        ]
    ),
    "series/DAY_AHEAD.csv": series("1,wind,river", 4, lambda day, t: f"{100 + 20 * day},{10 * t},5"),
    "series/REAL_TIME.csv": series("1,wind,river", 8, lambda day, t: f"{100 + 20 * day + 4 * t},7,5"),
    "series/spin.csv": "Year,Month,Day,1,2,3,4\n"
    + "\n".join(f"2020,1,{day},1,2,3,{day}" for day in (1, 2, 3)),
}


def folder_with(tmp_path, name="", old="", new=""):
    """The folder, with one file changed, or with no `old` text left out."""
    for path, text in FILES.items():
        if not (name and path.endswith(name)) or old:
            assert not (name and path.endswith(name)) or old in text
            (target := tmp_path / "grid" / path).parent.mkdir(exist_ok=True, parents=True)
            target.write_text(text.replace(old, new, 1) if name and path.endswith(name) else text)
    return tmp_path / "grid"


@pytest.mark.filterwarnings("ignore:.*(first day|left out)")
def test_the_tables_become_a_case(tmp_path):
    case = read_case(folder_with(tmp_path))
    coal, wind, river = case.offers
    assert [(step.max_mw, step.price_per_mwh) for step in coal.steps] == [(100, 16), (200, 18)]
    assert coal.no_load_cost_per_h + 40 * 16 == approx(40 * 12 * 2)
    # The minimum down time outlasts a hot start.
    assert coal.start_costs == (StartCost(410), StartCost(610, 12))
    assert (coal.notice_minutes, coal.ramp_up_mw_per_h, coal.initial) == (30, 120, UnitState(True, 9, 40))
    assert (wind.min_mw, river.min_mw, river.reserves) == (0, 20, ())
    assert case.available_mw == {"wind": (0, 10, 20, 30), "river": (5, 5, 5, 5)}
    assert {load.bus: load.demand_mw[0] for load in case.loads} == {"2": 90, "3": 30}
    assert [(line.kind, line.limit_mw) for line in case.lines] == [("line", 500), ("line", 500), ("link", 20)]
    assert case.lines[1].reactance == approx(0.15)
    assert (case.products[0].name, case.products[0].response_minutes) == ("Spin_Up", 10)
    assert case.requirements[0].mw == (1, 2, 3, 1)
    assert (case.periods, case.period_minutes, case.look_ahead.periods) == (4, 360, 6)


def test_chosen_days_are_imported_cleared_and_dispatched(tmp_path, db_address):
    terminal = Terminal(db_address)
    said = terminal.run(
        "market", "import", folder_with(tmp_path), "--from", "2020-01-02", "--to", "2020-01-02"
    )
    assert "forecasts and actuals from 2020-01-02 to 2020-01-02" in said.stdout
    assert "left out solar thermal plants" in said.stderr
    settings = terminal.json("market", "show")
    assert (settings["name"], settings["look_ahead_h"]) == ("grid", 12)
    assert settings["real_time"] == {"period_minutes": 180, "look_ahead_minutes": 180}
    assert "look-ahead" not in terminal.run("clear", "2020-01-02").stderr
    terminal.run("dispatch", "2020-01-02")
    day = terminal.json("show", "2020-01-02", "--real-time")
    assert day["units"]["coal"]["output_mw"] == approx([140 + 4 * t - 12 for t in range(8)])


def test_settings_take_the_place_of_the_folder_s_one_by_one(tmp_path, db_address):
    (path := tmp_path / "own.toml").write_text("price_cap = 900\n[real_time]\nlook_ahead_minutes = 0")
    terminal = Terminal(db_address)
    terminal.run("market", "import", folder_with(tmp_path), "--settings", path)
    settings = terminal.json("market", "show")
    assert (settings["name"], settings["price_cap"], settings["look_ahead_h"]) == ("grid", 900, 12)
    assert settings["real_time"] == {"period_minutes": 180, "look_ahead_minutes": 0}
    assert [each["name"] for each in settings["requirements"]] == ["Spin_Up_R1"]
    path.write_text('name = "named"')
    assert "market named" in terminal.text("market", "import", tmp_path / "grid", "--settings", path)
    assert "market own" in terminal.text(
        "market", "import", tmp_path / "grid", "--settings", path, "--name", "own"
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("\nprice_cup = 9", "own.toml, line 2: unknown setting 'price_cup'"),
        ("[real_time]\nperiod_minutes = 7", "period_minutes"),
        (
            "[[requirement]]\nname = 'far'\nproducts = ['Spin_Up']\nmw = 1\nbuses = ['99']",
            "no line reaches bus 99",
        ),
    ],
)
def test_bad_settings_store_no_market(tmp_path, text, expected):
    (path := tmp_path / "own.toml").write_text(text)
    terminal, folder = Terminal(str(tmp_path / "market.db")), folder_with(tmp_path)
    assert expected in unwrapped(terminal.refusal("market", "import", folder, "--settings", path))
    assert "Created" in terminal.text("market", "import", folder)


def test_a_backtest_imports_its_days_as_market_import_does(tmp_path):
    (path := tmp_path / "own.toml").write_text("[real_time]\nlook_ahead_minutes = 0")
    days, folder = ("--from", "2020-01-02", "--to", "2020-01-03"), folder_with(tmp_path)
    apart, at_once = Terminal(str(tmp_path / "apart.db")), Terminal(str(tmp_path / "at_once.db"))
    run = ("backtest", *days, "--real-time", "--rules", "chp", "--workers", "1")
    apart.run("market", "import", folder, *days, "--settings", path)
    expected = apart.json(*run)

    assert at_once.json(*run, "--import", folder, "--settings", path) == expected
    assert at_once.json("market", "show") == apart.json("market", "show")
    assert "leave out --import" in unwrapped(at_once.refusal(*run, "--import", folder))
    assert list(at_once.json(*run, "--import", folder, "--market", "other")["markets"]) == ["other"]
    assert "--settings needs --import" in at_once.refusal(*run, "--settings", path)
    assert "needs --from and --to" in at_once.refusal("backtest", "--name", "x", "--import", folder)


@pytest.mark.filterwarnings("ignore:.*(first day|left out)")
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("form", ["2020,1,{}", '"2020","01","{}"', "2020,        1,        {}"])
def test_series_may_be_in_any_order_and_form(tmp_path, ending, form):
    rows = [f"{form.format(day)},{t},100,{10 * day + t},5" for day in (2, 10, 1) for t in (4, 3, 2, 1)]
    rows = ["\ufeffYear,Month,Day,Period,1,wind,river", *rows[:-2], "", ",,,,", *rows[-2:], ""]
    (folder_with(tmp_path) / "series/DAY_AHEAD.csv").write_bytes(ending.join(rows).encode())
    assert read_case(tmp_path / "grid").look_ahead.available_mw["wind"] == (11, 12, 13, 14, 21, 22)


def test_every_day_is_imported_by_default(tmp_path):
    said = Terminal(str(tmp_path / "m.db")).text(
        "market", "import", folder_with(tmp_path) / "SourceData", "--name", "all"
    )
    assert "from 2020-01-01 to 2020-01-03" in said


@pytest.mark.parametrize(
    ("name", "old", "new", "expected"),
    [
        ("gen.csv", "", "", "gen.csv: is missing"),
        (
            "spin.csv",
            "",
            "",
            "timeseries_pointers.csv, row 2: points to '../series/spin.csv', which is not there",
        ),
        (
            "pointers.csv",
            "wind,PMax",
            "wynd,PMax",
            "row 4: there is no generator 'wynd'; did you mean 'wind'?",
        ),
        ("pointers.csv", "wind,PMax MW", "wind,Fuel Price", "does not model a series of 'Fuel Price'"),
        ("DAY_AHEAD.csv", ",wind,", ",gust,", "row 4: DAY_AHEAD.csv has no column 'wind'"),
        (
            "DAY_AHEAD.csv",
            "2020,1,2,3,140,20,5\n",
            "",
            "DAY_AHEAD.csv: has a gap: it lacks period 3 of 2020-01-02",
        ),
        (
            "DAY_AHEAD.csv",
            "2020,1,3,2,160,10,5\n",
            "",
            "DAY_AHEAD.csv: has a gap: it lacks period 2 of 2020-01-03",
        ),
        (
            "REAL_TIME.csv",
            "2020,1,3,1,160,7,5\n",
            "",
            "REAL_TIME.csv: has a gap: it lacks period 1 of 2020-01-03",
        ),
        ("REAL_TIME.csv", "1,2,1,140,7", "1,2,1,140,", "row 10: column 'wind' is empty, which leaves a gap"),
        ("REAL_TIME.csv", "1,2,1,140,7", "1,2,1,nan,7", "row 10: column '1' must be a number, not 'nan'"),
        ("REAL_TIME.csv", "1,2,1,140,7", "1,2,1,140,-7", "row 10: wind is -7, but cannot be negative"),
        ("REAL_TIME.csv", "2020,1,2,2,", "2020,1,2,1,", "row 11: has period 1 of 2020-01-02 twice"),
        ("REAL_TIME.csv", "2020,1,2,2,", "2020,1,2,9,", "row 11: Period is 9, but a day has 8"),
        ("REAL_TIME.csv", "2020,1,2,2,", "2020,2,30,2,", "row 11: '2020,2,30' is no year, month and day"),
        ("gen.csv", "coal,1,", "coal,9,", "gen.csv, row 2: Bus ID is '9', which is not in bus.csv"),
        ("gen.csv", "Coal,200", "Coal,big", "gen.csv, row 2: PMax MW must be a number, not 'big'"),
        ("gen.csv", "8000,9000", "9000,8000", "the price falls from 18 to 16"),
        ("bus.csv", "MW Load", "Load", "bus.csv: lacks the column 'MW Load'"),
        ("objects.csv", "21600", "7000", "Period_Resolution must be whole minutes that divide a day"),
        ("objects.csv", "1/1/20", "soon", "Date_From must be a date"),
    ],
)
def test_a_fault_is_named_and_nothing_is_stored(tmp_path, name, old, new, expected):
    folder, database = folder_with(tmp_path, name, old, new), tmp_path / "market.db"
    assert expected in unwrapped(Terminal(str(database)).refusal("market", "import", folder))
    assert not database.exists()


def test_days_that_the_folder_lacks_are_refused(tmp_path):
    terminal, folder = Terminal(str(tmp_path / "market.db")), folder_with(tmp_path)
    assert "lacks period 1 of 2020-01-04" in unwrapped(
        terminal.refusal("market", "import", folder, "--to", "2020-01-09")
    )
    assert "from 2020-01-03 to 2020-01-02" in unwrapped(
        terminal.refusal("market", "import", folder, "--from", "2020-01-03", "--to", "2020-01-02")
    )


@pytest.mark.slow
def test_a_day_of_five_buses_costs_what_prescient_finds(tmp_path, data_dir):
    """Prescient 2.2.3 serves 2,914.409 MWh for 49,149, with five-minute intervals and no look-ahead."""
    terminal, day = Terminal(str(tmp_path / "market.db")), "2020-07-10"
    terminal.run("market", "import", data_dir / "prescient/5bus", "--from", day, "--to", day)
    settings = 'name = "5bus"\nlook_ahead_h = 12\nreserve_share = 0.1\n[real_time]\nlook_ahead_minutes = 0\n'
    (tmp_path / "market.toml").write_text(settings)
    terminal.run("market", "update", tmp_path / "market.toml")
    terminal.run("clear", day)
    terminal.run("dispatch", day)
    shown = terminal.json("show", day, "--real-time")
    assert sum(shown["demand_mw"]) / 12 == approx(2914.409, abs=1e-3)
    assert shown["cost"] == approx(49_149, rel=0.02)
