"""What a file leaves open is settled by the rest of it, or refused with the option that settles it."""

from datetime import date, datetime, time, timedelta

import pytest

from market_engine.cli.remedies import with_flags
from tests.support.files import refusal, workbook
from tests.support.loads import demand_mw, read_text


def hours_of(*days, mw="100"):
    return "time;load\n" + "".join(f"{day} {hour:02}:00;{mw}\n" for day in days for hour in range(24))


def column_of(*values, header="time;load"):
    mark = header[4]
    return "\n".join(
        [header, *(f"2027-01-15 {hour:02}:00{mark}{value}" for hour, value in enumerate(values))]
    )


@pytest.mark.parametrize(
    ("days", "first_day"),
    [
        (["03/04/2027", "13/04/2027"], "2027-04-03"),
        (["03/04/2027", "03/14/2027"], "2027-03-04"),
        (["03/04/2027", "04/04/2027"], "2027-04-03"),
        (["03/04/2027", "03/05/2027"], "2027-03-04"),
        (["03.04.2027"], "2027-04-03"),
        (["05/05/27"], "2027-05-05"),
        (["27/01/30", "27/01/31"], "2027-01-30"),
        (["3-Apr-27"], "2027-04-03"),
        (["3. März 2027"], "2027-03-03"),
    ],
)
def test_the_whole_file_settles_day_and_month(tmp_path, days, first_day):
    assert read_text(tmp_path, hours_of(*days)).understood["first day"] == first_day


@pytest.mark.parametrize("days", [["03/04/2027"], ["03/04/2027", "03/09/2027"]])
def test_dates_left_open_need_the_option(tmp_path, days):
    message = refusal(read_text, tmp_path, hours_of(*days))
    assert "row 2: '03/04/2027' could be 2027-04-03 or 2027-03-04" in message
    assert "--dates" in message
    assert read_text(tmp_path, hours_of(*days), dates="month-first").understood["first day"] == "2027-03-04"


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (["1,234", "1,5"], [1.234, 1.5]),
        (["1,234", "1,234.5"], [1234, 1234.5]),
        (["1.234", "1.234,5"], [1234, 1234.5]),
        (["1,034", "987"], [1034, 987]),
        (["1.034", "987"], [1034, 987]),
        (["99.125", "100"], [99.125, 100]),
        (["0,987", "1,034"], [0.987, 1.034]),
        (["1\xa0234,5", "1'234,5", "１２３"], [1234.5, 1234.5, 123]),
        (["1,23,456", "1.5e3"], [123_456, 1500]),
    ],
)
def test_the_whole_file_settles_the_decimal_mark(tmp_path, values, expected):
    assert demand_mw(read_text(tmp_path, column_of(*values))) == expected


def test_another_column_settles_the_decimal_mark(tmp_path):
    assert demand_mw(read_text(tmp_path, column_of("1.234;30,5", header="time;load;price"))) == [1234]


def test_a_mark_left_open_needs_the_option(tmp_path):
    rows = column_of("1,234", "2,345")
    assert "row 2: '1,234' could be 1234 or 1.234" in refusal(read_text, tmp_path, rows)
    assert demand_mw(read_text(tmp_path, rows, decimal="comma")) == [1.234, 2.345]
    assert demand_mw(read_text(tmp_path, column_of("1.234", header="time,load"))) == [1.234]


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (column_of("1;2", header="time;north;south"), {}, "'north', 'south'; choose one with --column"),
        (column_of("1;2", header="time;load;load forecast"), {}, "--column"),
        (column_of("1", header="time;price"), {}, "no column that looks like the demand"),
        (column_of("1"), {"column": "laod"}, "did you mean 'load'?"),
        (
            column_of("1;N", header="time;load;zone"),
            {"where": ["zone=S"]},
            "no row has 'S' under 'zone'. It holds 'N'",
        ),
        (column_of("1"), {"where": ["zone"]}, "--where must be NAME=VALUE"),
        (column_of("1"), {"timezone": "Berlin"}, "did you mean 'Europe/Berlin'?"),
        (column_of("1"), {"scale": float("nan")}, "--scale must be a finite number"),
        (column_of("1", header="time;load (thousands)"), {}, "--scale"),
        (column_of("1", "about 2"), {}, "row 3: 'load' is 'about 2', which is not a finite number"),
        (column_of("1", "inf"), {}, "row 3: 'load' is 'inf'"),
        (column_of("1", "-9999"), {}, "row 3: 'load' is '-9999', but demand cannot be negative"),
        (column_of("1", "1e30"), {}, "row 3: 1e+30 is above the limit"),
        (
            column_of("1.5", "2.5", "3,5"),
            {},
            "row 4: 'load' is '3,5', but the file is read with a decimal point",
        ),
        (column_of("1", "1,234", header="time,load"), {}, "row 3: has 3 cells for 2 columns"),
        (column_of("", ""), {}, "has no values under 'load'"),
        (column_of("1") + "\n2027-02-30 00:00;1", {}, "row 3: '2027-02-30 00:00' is not a valid date"),
        (column_of("1") + "\n2027-01-15 25:00;1", {}, "row 3: '2027-01-15 25:00' is not a valid date"),
        ("time;load\n2027-1 00:00;1\n2027-01-15 01:00;1", {}, "row 2: '2027-1 00:00' is not a date"),
        ("day;period;load\n2027-01-15;1;5\n2027-01-15;2;6", {}, "their length is unknown"),
        ("time;load\n", {}, "has no rows with a date and a value"),
        (column_of("1", '"2', "3"), {}, "row 3: opens a quote that is never closed"),
    ],
)
def test_a_refusal_names_the_cause(tmp_path, content, options, cause):
    assert cause in refusal(read_text, tmp_path, content, **options)


@pytest.mark.parametrize(
    ("label", "options", "expected_mw"),
    [
        ("load_kw", {}, 2),
        ("Load [GW]", {}, 2_000_000),
        ("需要(万kW)", {}, 20_000),
        ("需要 (万 K W)", {}, 20_000),
        ("Load MWh/h", {}, 2000),
        ("Load (W)", {}, 0.002),
        ("load_kw", {"unit": "mw", "scale": 0.5}, 1000),
        ("Darmstadt-Kwai", {}, 2000),
    ],
)
def test_the_unit_comes_from_the_header_or_the_option(tmp_path, label, options, expected_mw):
    assert demand_mw(read_text(tmp_path, column_of(2000, header=f"time;{label}"), **options)) == [expected_mw]


def test_times_from_one_step_in_up_to_midnight_are_ends(tmp_path):
    times = (datetime(2027, 1, 15) + timedelta(hours=hour) for hour in range(1, 25))
    rows = "".join(f"{moment},5\n" for moment in times)
    inferred = read_text(tmp_path, "stamp,load\n" + rows)
    assert inferred.records[0].starts_at.hour == 0
    assert "--stamps start" in with_flags(inferred.warnings[0])
    assert read_text(tmp_path, "stamp,load\n" + rows, stamps="start").records[0].starts_at.hour == 1
    assert read_text(tmp_path, "time,demand_mw\n" + rows).records[0].starts_at.hour == 1


def test_a_workbook_with_a_cover_and_real_dates(tmp_path):
    clocks = [*(time(hour) for hour in range(1, 24)), timedelta(days=1)]
    rows = [
        ["Load"],
        [],
        ["Day", "Hour ending", "MW"],
        *([date(2027, 3, 4), t, 1.234] for t in clocks),
        ["Note"],
    ]
    read = read_text(tmp_path, workbook(Cover=[["Made", date(2027, 5, 1)]], Data=rows))
    assert demand_mw(read) == [1.234] * 24
    assert (read.understood["sheet"], read.understood["last day"]) == ("Data", "2027-03-04")


def test_a_first_row_with_a_garbled_date_is_not_the_header(tmp_path):
    rows = (f"{'2027-01-15' if hour > 1 else 'x'},{hour:.1E},{hour}0" for hour in range(1, 25))
    read = read_text(tmp_path, "\n".join(["day,hour,load", *rows]))
    assert (read.understood["column"], demand_mw(read)) == ("load", list(range(20, 250, 10)))
    assert read.warnings[0].endswith("hold a number but no time: 2")


def test_serial_numbers_are_dates(tmp_path):
    read = read_text(tmp_path, "time,load\n46402,5\n46402.04167,6\n46402.08333,7")
    assert [str(record.starts_at) for record in read.records][1] == "2027-01-15 01:00:00+00:00"


def test_several_sheets_need_the_option(tmp_path):
    book = workbook(
        **{name: [["time", "load"], [datetime(2027, 1, 1), mw]] for name, mw in (("N", 1), ("S", 2))}
    )
    assert "'N', 'S'; choose one with --sheet" in refusal(read_text, tmp_path, book)
    assert demand_mw(read_text(tmp_path, book, sheet="s")) == [2]
