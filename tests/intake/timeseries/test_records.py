"""From records to periods: averaging, gaps, duplicates and clock changes."""

import random
from datetime import UTC, datetime, timedelta

import pytest

from tests.support.files import refusal
from tests.support.loads import demand_mw, read_text, slots

BERLIN = "Europe/Berlin"


def plain(*rows, header="time,demand_mw"):
    return "\n".join([header, *rows])


def on_one_day(*records, **header):
    return plain(*(f"2027-01-15T{clock},{mw}" for clock, mw in records), **header)


def hourly(zone="UTC", first_day="2027-01-15", days=1, minutes=60):
    return [f"{slot.start:%FT%R},{slot.mw}" for slot in slots(zone, first_day, days, minutes)]


def test_the_plain_file_and_what_is_said_of_it(tmp_path):
    read = read_text(tmp_path, plain(*hourly(BERLIN, days=2)), BERLIN)
    start = datetime(2027, 1, 14, 23, tzinfo=UTC)
    assert read.records[0] == (start, start + timedelta(hours=1), 12_000)
    assert read.warnings == []
    said = read.understood
    assert (said["column"], said["step"]) == ("demand_mw", "1 hour")
    assert (said["first day"], said["last day"]) == ("2027-01-15", "2027-01-16")
    assert said["peak"] == "12,188 MW at 2027-01-16 23:00"
    assert said["unit"].startswith("MW ")
    assert said["time zone"].startswith(BERLIN)


@pytest.mark.parametrize(
    ("records", "expected"),
    [
        ([("00:00", 10), ("00:15", 20), ("00:30", 30), ("00:45", 60)], [30]),
        ([("00:00", 100), ("00:45", 200), ("01:00", 80), ("01:45", 40)], [125, 70]),
        ([("00:00", 60), ("00:10", 120), ("00:40", 30), ("01:00", 50)], [80]),
        ([("00:00", 60), ("00:10", 120), ("01:00", 7), ("02:00", 8)], [110, 7, 8]),
        ([("00:00", 1), ("03:00", 2), ("06:00", 3)], [1, 1, 1, 2, 2, 2, 3, 3, 3]),
        ([("00:30", 10), ("01:30", 20), ("02:30", 40)], [15, 30]),
        ([("05:00", 130)], [130]),
    ],
)
def test_records_are_averaged_by_time(tmp_path, records, expected):
    assert demand_mw(read_text(tmp_path, on_one_day(*records))) == expected


def test_an_hour_fills_each_of_its_quarters(tmp_path):
    read = read_text(tmp_path, on_one_day(("00:00", 10.1), ("01:00", 20.2)), minutes=15)
    assert demand_mw(read) == [10.1] * 4 + [20.2] * 4


def test_energy_is_divided_by_the_length_of_its_record(tmp_path):
    halves = on_one_day(("00:00", 10), ("00:30", 30), header="time,load_mwh")
    assert demand_mw(read_text(tmp_path, halves)) == [40]
    days = plain("2023-03-25,240", "2023-03-26,460", header="date,load (MWh)")
    assert demand_mw(read_text(tmp_path, days, BERLIN)) == [10] * 24 + [20] * 23


def test_periods_start_at_local_midnight(tmp_path):
    rows = plain("2027-01-14T18:00Z,10", "2027-01-14T19:00Z,20", "2027-01-14T20:00Z,40")
    read = read_text(tmp_path, rows, "Asia/Kathmandu")
    assert read.records[0].starts_at == datetime(2027, 1, 14, 18, 15, tzinfo=UTC)
    assert demand_mw(read) == [12.5, 25]


def test_a_file_may_change_its_step(tmp_path):
    read = read_text(tmp_path, plain(*hourly(days=2), *hourly(first_day="2027-01-17", minutes=15)))
    assert demand_mw(read) == [12_000 + 4 * i for i in range(48)] + [12_006 + 16 * i for i in range(24)]
    assert read.warnings == []


@pytest.mark.parametrize("minutes", [5, 15, 60])
@pytest.mark.parametrize("hole", [None, "", "-", "n/a", "NaN", "#N/A"])
def test_a_gap_is_named_and_never_filled(tmp_path, minutes, hole):
    rows, at = hourly(minutes=minutes), 7 * 60 // minutes
    rows[at : at + 1] = [] if hole is None else [f"2027-01-15T07:00,{hole}"]
    read = read_text(tmp_path, plain(*rows))
    assert [record.starts_at.hour for record in read.records] == [h for h in range(24) if h != 7]
    assert len(read.warnings) == 1
    assert "gap: no demand from 2027-01-15 07:00" in read.warnings[0]


def test_records_missing_at_random_are_never_filled(tmp_path):
    for seed in range(40):
        dice = random.Random(seed)
        minutes, missing = dice.choice([5, 15, 30, 60]), dice.choice([0.02, 0.1, 0.3])
        every = slots(BERLIN, dice.choice(["2023-03-25", "2023-07-01"]), 3, minutes)
        kept = [slot for slot in every if dice.random() > missing]
        rows = [f"{slot.start:%FT%R},{slot.mw}" for slot in kept]
        dice.shuffle(rows)
        read = read_text(tmp_path, plain(*rows), BERLIN, minutes)
        assert [(r.starts_at, r.demand_mw) for r in read.records] == [(s.utc, s.mw) for s in kept], seed


def test_half_hours_in_a_table_of_quarter_hours(tmp_path):
    rows = [row if i % 2 == 0 else row.rpartition(",")[0] for i, row in enumerate(hourly(minutes=15))]
    read = read_text(tmp_path, plain(*rows))
    assert demand_mw(read) == [12_004 + 16 * i for i in range(24)]
    assert "finer grid" in read.warnings[0]


def test_empty_rows_at_the_start_are_a_gap(tmp_path):
    read = read_text(tmp_path, plain("2027-01-14T23:00,", *hourly()))
    assert "the rows from 2027-01-14 23:00 to 2027-01-15 00:00 have no values" in read.warnings[0]


def test_a_wrong_end_does_not_cover_a_gap(tmp_path):
    rows = [f"{s.start:%F %R},{s.end:%F %R},{s.mw}" for s in slots("UTC", "2027-01-15", 3)]
    rows[23:48] = ["2027-01-15 23:00,2027-01-17 00:00,5"]
    assert len(read_text(tmp_path, plain(*rows, header="from,to,load")).records) == 48


def test_a_repeated_row_is_harmless_but_a_conflict_is_refused(tmp_path):
    rows = hourly()
    assert len(read_text(tmp_path, plain(*rows, "time,demand_mw", *rows)).records) == 24
    message = refusal(read_text, tmp_path, plain(*rows, "2027-01-15T03:00,99"))
    assert "rows 5 and 26: '2027-01-15T03:00' has two different values, 12012 and 99" in message


def test_overlapping_records_are_refused(tmp_path):
    rows = plain("2027-01-15,00:00 - 01:00,5", "2027-01-15,00:30 - 01:30,6", header="day,time,load")
    assert "row 2: the record of '2027-01-15 00:00 - 01:00' overlaps that of row 3" in refusal(
        read_text, tmp_path, rows
    )


def test_a_repeated_hour_given_once_is_a_gap(tmp_path):
    read = read_text(tmp_path, plain(*hourly("UTC", "2023-10-29")), BERLIN)
    assert len(read.records) == 24
    assert "from 2023-10-29 02:00 CET to 2023-10-29 03:00" in read.warnings[0]


def test_standard_time_all_year_is_refused_until_it_is_named(tmp_path):
    rows = plain(*hourly("UTC", "2023-03-26"))
    message = refusal(read_text, tmp_path, rows, BERLIN)
    assert "row 4: '2023-03-26T02:00' does not exist in Europe/Berlin" in message
    assert "--timezone" in message
    assert demand_mw(read_text(tmp_path, rows, BERLIN, timezone="UTC+1")) == [
        12_000 + 4 * i for i in range(24)
    ]


def test_a_skipped_hour_padded_with_a_copy_is_left_out(tmp_path):
    rows = hourly(BERLIN, "2023-03-26")
    read = read_text(tmp_path, plain(*rows[:2], "2023-03-26T02:00,12008", *rows[2:]), BERLIN)
    assert demand_mw(read) == [12_000 + 4 * i for i in range(23)]
    assert "row 4" in read.warnings[0]


def test_hour_25_is_placed_where_the_file_lists_it(tmp_path):
    hours = [1, 2, 25, *range(3, 25)]
    rows = plain(*(f"2023-11-05,{hour},{100 + i}" for i, hour in enumerate(hours)), header="day,hour,load")
    assert demand_mw(read_text(tmp_path, rows, "America/Los_Angeles")) == list(range(100, 125))


@pytest.mark.parametrize("day", ["2018-11-03", "2018-02-16"])
def test_clocks_that_change_at_midnight(tmp_path, day):
    expected = slots("America/Sao_Paulo", day, days=3)
    for header, row in (
        ("time,load", "{0.start:%F %R},{0.mw}"),
        ("day,hour,load", "{0.start:%F},{0.number},{0.mw}"),
    ):
        read = read_text(tmp_path, plain(*map(row.format, expected), header=header), "America/Sao_Paulo")
        assert [(r.starts_at, r.demand_mw) for r in read.records] == [(s.utc, s.mw) for s in expected]
