"""A time zone, a unit or a multiple is read right, or refused with its words quoted."""

from datetime import UTC, datetime, timedelta

import pytest

from tests.support.files import refusal
from tests.support.loads import demand_mw, read_text, slots

CHICAGO, BERLIN, SYDNEY = "America/Chicago", "Europe/Berlin", "Australia/Sydney"


def offset_h(tmp_path, header, market_zone, cell="", **options):
    """How far ahead of UTC a time in July is taken to be."""
    rows = "".join(f"\n2027-07-15 {hour}:00{cell};5" for hour in (12, 13, 14))
    read = read_text(tmp_path, f"{header};load{rows}", market_zone, 15, **options)
    return (datetime(2027, 7, 15, 12, tzinfo=UTC) - read.records[0].starts_at) / timedelta(hours=1)


@pytest.mark.parametrize(
    ("header", "market_zone", "expected_h"),
    [
        *(
            (label, CHICAGO, 0)
            for label in ("UTCTime", "utctime", "TIMEUTC", "GMTDate", "Time (Z)", "Zulu time")
        ),
        ("Time (Coordinated Universal Time)", CHICAGO, 0),
        ("Time (Greenwich Mean Time)", CHICAGO, 0),
        ("Time (Eastern European Time)", "UTC", 3),
        ("Eastern European Standard Time", "UTC", 2),
        ("Time (Central European Time)", CHICAGO, 2),
        ("Western European Time", BERLIN, 1),
        ("Time (Eastern Standard Time)", "UTC", -5),
        ("Eastern Prevailing Time", "UTC", -4),
        ("Local Timestamp Eastern Time (Interval Beginning)", "UTC", -4),
        ("Central Standard Time", "UTC", -6),
        ("Time (Central)", "America/New_York", -5),
        ("Time (Pacific Time)", "UTC", -7),
        ("Australian Eastern Standard Time", "UTC", 10),
        ("Time (India Standard Time)", "UTC", 5.5),
        ("Time (W. Europe Standard Time)", "UTC", 2),
        ("Zeit (Mitteleuropäische Zeit)", "UTC", 2),
        ("Date (heure normale d’Europe centrale)", "UTC", 1),
        ("时间(北京时间)", "UTC", 8),
        ("Time (Etc/GMT+5)", "UTC", -5),
        ("Time (US/Central)", "UTC", -5),
        ("time_america/argentina/buenos_aires", "UTC", -3),
        ("Time (America/Port-au-Prince)", "UTC", -4),
        *((f"Time ({zone})", "UTC", -5) for zone in ("UTC−5", "UTC – 05:00", "GMT-0500", "-05:00", "UTC-5h")),
        *((f"Time ({zone})", "UTC", 5.5) for zone in ("UTC+5.5", "GMT+5:30", "ＵＴＣ＋５：３０")),
        ("MTU (CET/CEST)", "UTC", 2),
        ("Time CET (UTC+1)", "UTC", 2),
        ("Time (GMT/BST)", "UTC", 1),
        ("Time (EST/EDT)", "UTC", -4),
        ("Time (CST)", "Asia/Shanghai", 8),
        ("Time (CST)", "America/New_York", -6),
        ("Time (IST)", "Asia/Kolkata", 5.5),
        ("Time (local standard time)", BERLIN, 1),
        ("Time (Tokyo)", "UTC", 9),
        ("time_utc_minus_5", "UTC", -5),
        ("Time (GMT Standard Time)", "UTC", 1),
        ("Date (inclusive)", BERLIN, 2),
        ("Finnish time", "UTC", 3),
        ("Time zone: US/Central\nTime", "UTC", -5),
        ("All times are in Eastern European Time.\nTime", "UTC", 3),
        ("Hourly load (UTC+08:00)\nTime", "UTC", 8),
        ("Exported 2027-08-01 09:00 UTC\nTime", BERLIN, 2),
        ("Pacific Gas and Electric, West\nTime", BERLIN, 2),
        *(
            (label, BERLIN, 2)
            for label in ("Date/Time", "Date et heure", "Time (local)", "Datum (TT.MM.JJJJ)")
        ),
        *((label, BERLIN, 2) for label in ("Timestamp (ISO 8601)", "Delivery start", "Mgmt time", "HourDK")),
    ],
)
def test_a_zone_is_read_from_the_header(tmp_path, header, market_zone, expected_h):
    assert offset_h(tmp_path, header, market_zone) == expected_h


@pytest.mark.parametrize(
    ("words", "market_zone"),
    [
        *((words, "UTC") for words in ("CST", "IST", "XYZT", "Ship time", "Mars Standard Time", "Foo/Bar")),
        *((words, "UTC") for words in ("UTC+25", "UTC±5", "UTC 5", "UTC+5.3", "EST/CET", "United States")),
        ("Europe/Berlinn", BERLIN),
        ("hora peninsular", "UTC"),
        ("xyzt", "UTC"),
        ("PT", "Europe/Lisbon"),
        ("Eastern Standard Time", SYDNEY),
        ("summer time", BERLIN),
    ],
)
def test_a_zone_that_is_not_understood_is_quoted_until_it_is_given(tmp_path, words, market_zone):
    for header in (f"Time ({words})", f"Time zone: {words}\nTime"):
        message = refusal(offset_h, tmp_path, header, market_zone)
        assert words in message
        assert "--timezone" in message
        assert offset_h(tmp_path, header, market_zone, timezone="UTC−3") == -3


@pytest.mark.parametrize(
    ("cell", "expected_h"),
    [("US/Central", -5), ("Eastern Standard Time", -5), ("UTC−5", -5), ("EPT", -4), ("UTC", 0)],
)
def test_a_zone_is_read_from_its_column(tmp_path, cell, expected_h):
    assert offset_h(tmp_path, "Time;Time zone", BERLIN, f";{cell}") == expected_h


@pytest.mark.parametrize(
    ("header", "cell"), [("Time;tz", ";Mars"), ("Time", "[Asia/Tokyo]"), ("Time", " IST")]
)
def test_a_row_with_an_unknown_zone_is_quoted(tmp_path, header, cell):
    assert cell[1:] in refusal(offset_h, tmp_path, header, BERLIN, cell)


def test_a_utc_column_is_preferred_however_it_is_spelt(tmp_path):
    expected = slots(CHICAGO, "2027-01-15", 1)
    rows = "".join(f"\n{slot.utc:%F %R},{slot.start:%F %R},{slot.mw}" for slot in expected)
    read = read_text(tmp_path, "UTCTime,LocalTime,load" + rows, CHICAGO)
    assert [(r.starts_at, r.demand_mw) for r in read.records] == [(s.utc, s.mw) for s in expected]


def halves(header):
    return f"{header}\n2027-01-15 00:00;2000\n2027-01-15 00:30;2000"


@pytest.mark.parametrize(
    ("label", "expected_mw"),
    [
        *((label, 20_000) for label in ("load (만kW)", "负荷(万千瓦)", "負載(萬瓩)", "load 万 kW")),
        *(
            (label, 4)
            for label in ("电量(千瓦时)", "Verbrauch (Kilowattstunden)", "Consumo (kilovatios hora)")
        ),
        *((label, 4) for label in ("Потребление, кВт·ч", "load (kW-h)", "load (kWh/30min)", "用电量(度)")),
        *(
            (label, 2)
            for label in ("load (kWe)", "Carga (quilowatts)", "수요(킬로와트)", "Load (avg kW)", "KW")
        ),
        *((label, 2000) for label in ("负荷(兆瓦)", "Load (North, MW)", "Zone 10 load", "千葉 MW", "NYC MW")),
        ("电量(万千瓦时)", 40_000),
        ("LOADKW", 2),
        ("需要(千kW)", 2000),
        ("需要(百万kW)", 2_000_000),
        ("Load (TW)", 2e9 / 4),
    ],
)
def test_a_unit_is_read_from_the_header(tmp_path, label, expected_mw):
    scale = {"scale": 0.25} if "TW" in label else {}
    assert demand_mw(read_text(tmp_path, halves(f"time;{label}"), **scale)) == [expected_mw]


@pytest.mark.parametrize(
    "label",
    [
        *("Tsd. kWh", "load (10^4 kW)", "load (10⁴ kW)", "load 1e3 kW", "load (1000 kW)", "load (kW x 1000)"),
        *("load ('000 kWh)", "Mio. kWh", "Verbrauch in Tausend (kWh)", "тыс. кВт·ч", "tys. kWh", "mil kWh"),
        *(
            "load (lakh kWh)",
            "load (k kWh)",
            "load (x100 kW)",
            "load_10_kw",
            "十万kW",
            "负荷(万)",
            "load (500 kW)",
        ),
        *("load (MVA)", "load_kvar", "load [GJ]", "load (p.u.)", "load (%)", "load (MW/min)", "load (kW/MW)"),
        *("load (Megawattuur)", "load (MWh/year)", "megavatios hora", "load ÍòkW"),
        *("load 10*3 kW", "load (thous. kWh)", "load (Гкал)", "load (amps)", "load (MW)/2"),
    ],
)
def test_a_unit_that_is_not_understood_is_quoted_until_it_is_given(tmp_path, label):
    assert f"{label!r}; give --unit" in refusal(read_text, tmp_path, halves(f"time;{label}"))
    assert demand_mw(read_text(tmp_path, halves(f"time;{label}"), unit="kWh", scale=1000)) == [4000]


@pytest.mark.parametrize(
    "header", ["Unit: 1000 kW\ntime;load", "Figures in thousands\ntime;kWh", "time;load\n;10^4 kW"]
)
def test_a_multiple_outside_the_header_is_not_dropped(tmp_path, header):
    assert "--scale" in refusal(read_text, tmp_path, halves(header))


def test_a_figure_in_a_title_is_no_unit_and_a_scale_answers_for_a_multiple(tmp_path):
    assert demand_mw(read_text(tmp_path, halves("Peak in July: 1,250 kW\ntime;load"))) == [2000]
    assert demand_mw(read_text(tmp_path, halves("time;load (1000 kW)"), scale=1000)) == [2000]
    assert "records last 30 minutes" in refusal(read_text, tmp_path, halves("time;load (GWh/day)"))


@pytest.mark.parametrize("minutes_past", [0, 60])
@pytest.mark.parametrize("first_day", ["2027-01-15", "2027-03-13", "2027-11-06"])
def test_numbered_hours_show_whether_a_utc_column_has_starts_or_ends(tmp_path, minutes_past, first_day):
    expected, past = slots(CHICAGO, first_day, 3), timedelta(minutes=minutes_past)
    rows = "Date,Hour,UTC,load" + "".join(
        f"\n{s.start:%F},{s.number},{s.utc + past:%F %R},{s.mw}" for s in expected
    )
    for zone, options in ((CHICAGO, {}), ("UTC", {"timezone": CHICAGO})):
        read = read_text(tmp_path, rows, zone, **options)
        assert [(r.starts_at, r.demand_mw) for r in read.records] == [(s.utc, s.mw) for s in expected]
    assert "give --stamps" in refusal(read_text, tmp_path, rows, "UTC")


@pytest.mark.parametrize("zone", ["Australia/Brisbane", SYDNEY])
def test_part_of_a_month_from_aemo_has_ends_in_market_time(tmp_path, zone):
    expected = slots("Australia/Brisbane", "2027-01-15", 1, 30)[7:30]
    rows = "".join(f"\nNSW1,{slot.end:%Y/%m/%d %T},{slot.mw},55.1" for slot in expected)
    read = read_text(tmp_path, "REGION,SETTLEMENTDATE,TOTALDEMAND,RRP" + rows, zone, 30)
    assert [(r.starts_at, r.demand_mw) for r in read.records] == [(s.utc, s.mw) for s in expected]


def test_rows_that_are_left_out_still_settle_the_decimal_mark(tmp_path):
    rows = 'time,zone,load\n2027-01-15 00:00,N,"14,000"\n2027-01-15 00:00,S,420'
    assert demand_mw(read_text(tmp_path, rows, where=["zone=N"])) == [14_000]


@pytest.mark.parametrize("header", ["LOAD_TYPE;POS;MW", "customers;solar;MW", "n;share;[MW]"])
def test_a_column_headed_by_a_bare_unit_is_the_load(tmp_path, header):
    assert demand_mw(read_text(tmp_path, f"time;{header}\n2027-01-15 00:00;1;2;3")) == [3]
