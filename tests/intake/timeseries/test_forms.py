"""Files of many series: nodal demand, meter readings, prices and forecasts."""

import random

import pytest

from market_engine.intake.timeseries.forms import DEMAND, FORECASTS, METERS, PRICES, ReadOptions
from market_engine.intake.timeseries.reading import read_series
from tests.support.files import refusal, written
from tests.support.layouts import FIRST_DAYS, LAYOUTS
from tests.support.loads import slots

BERLIN = "Europe/Berlin"


def values_by_key(folder, form, content, zone="UTC", minutes=60, **options):
    read = read_series(
        written(folder, content), form, ReadOptions(**options), timezone=zone, period_minutes=minutes
    )
    return {tuple(series.key.values()): series.values.tolist() for series in read.series}


def on_one_day(header, *rows):
    return "\n".join([header, *(f"2027-01-15 {row}" for row in rows)])


@pytest.mark.parametrize(
    "name",
    ["ends on the true clock", "hours from zero", "2A and 2B", "days that close with 00:00 of the same date",
     "from and to, energy in kWh, a row of units", "hour and quarter, with a flag", "a zone column"],
)  # fmt: skip
@pytest.mark.parametrize("by_time", [True, False])
def test_each_series_is_read_as_it_would_be_alone(tmp_path, name, by_time):
    layout = LAYOUTS[name]
    mark = ";" if ";" in layout.header else ","
    header, *units = layout.header.split("\n")
    for first_day in FIRST_DAYS[layout.zone]:
        expected = slots(layout.zone, first_day, 3, layout.minutes)
        records = [(bus, slot._replace(mw=slot.mw + bus)) for bus in (101, 102) for slot in expected]
        records.sort(key=lambda record: record[1].utc if by_time else 0)
        rows = [f"{layout.row(slot)}{mark}P{mark}{bus}" for bus, slot in records]
        content = "\n".join([f"{header}{mark}Participant{mark}Bus", *units, *rows])
        found = values_by_key(tmp_path, DEMAND, content, layout.zone, layout.minutes, values="interval")
        assert found == {("P", str(bus)): [slot.mw + bus for slot in expected] for bus in (101, 102)}


def test_meters_may_come_in_any_order_and_each_at_its_own_interval(tmp_path):
    rows = [f"{slot.utc:%FT%RZ},A,gas,n,{slot.mw}" for slot in slots("UTC", "2027-01-15", 1, 15)]
    rows += [f"{slot.utc:%FT%RZ},B,,n,-500" for slot in slots("UTC", "2027-01-15", 1)]
    rows += ["2027-01-15T05:00Z, C ,,s,250", "2027-01-15T05:15Z,C,,s,250"]
    random.Random(0).shuffle(rows)
    found = values_by_key(
        tmp_path, METERS, "\n".join(["time,participant,unit,bus,kWh", *rows]), minutes=30, values="interval"
    )

    assert found["A", "gas", "n"] == pytest.approx([(24_004 + 16 * i) / 500 for i in range(48)])
    assert (found["B", "", "n"], found["C", "", "s"]) == ([-0.5] * 48, [1])


def test_two_scattered_rows_do_not_fill_the_hours_between_them(tmp_path):
    rows = [f"{hour:02}:00,n,1" for hour in range(8)] + ["00:00,s,2", "04:00,s,3"]
    assert values_by_key(tmp_path, DEMAND, on_one_day("time,bus,demand_mw", *rows))["", "s"] == [2, 3]


@pytest.mark.parametrize(
    ("label", "cell", "expected"),
    [
        ("price_per_mwh", "-5.5", -5.5),
        ("Price (€/MWh)", "€ 31", 31),
        ("Preis [ct/kWh]", "8", 80),
        ("$/kWh", "0.25", 250),
    ],
)
def test_a_price_is_per_mwh(tmp_path, label, cell, expected):
    rows = on_one_day(f"time,{label}", f"00:00,{cell}", f"00:30,{cell}")
    assert values_by_key(tmp_path, PRICES, rows) == {("",): [expected]}


def test_forecasts_run_down_or_across(tmp_path):
    expected = {("wind",): [1, 3], ("PV 10 kW",): [2, 4]}
    down = on_one_day("time,unit,mw", "00:00,wind,1", "00:00,PV 10 kW,2", "01:00,wind,3", "01:00,PV 10 kW,4")
    across = on_one_day("time,wind (kW),PV 10 kW,notes", "00:00,1000,2,calm", "01:00,3000,4,")
    assert values_by_key(tmp_path, FORECASTS, down) == values_by_key(tmp_path, FORECASTS, across) == expected


@pytest.mark.parametrize(
    ("form", "rows", "cause"),
    [
        (METERS, ["time,unit,mw", "00:00,a,1"], "needs the column 'participant'"),
        (METERS, ["time,participant,mw", "00:00,A,1", "00:00,,1"], "row 3: participant is empty"),
        (
            METERS,
            ["time,participant,mw", "00:00,A,1", "00:00,B,1", "00:00,A,1"],
            "rows 2 and 4: '2027-01-15 00:00' is given twice",
        ),
        (
            METERS,
            ["time,participant,mw", "00:00,A,1", "01:00,A,1", "03:00,A,1"],
            "row 4: the record of '2027-01-15 03:00' follows a gap",
        ),
        (METERS, ["time,participant,mw", "00:00,A,1", "00:00,B,one"], "row 3: 'mw' is 'one'"),
        (
            DEMAND,
            ["time,bus,demand_mw", "00:00,n,1", f"00:00,{'s' * 201},1"],
            "row 3: bus has 201 characters",
        ),
        (PRICES, ["time,price (k€/MWh)", "00:00,1"], "not understood: 'price (k€/MWh)'"),
        (PRICES, ["time,price ($/MW)", "00:00,1"], "not understood: 'price ($/MW)'"),
        (FORECASTS, ["time,mw", "00:00,1"], "needs the column 'unit'"),
        (FORECASTS, ["time,a,b", "00:00,1,2", "01:00,1,-2"], "row 3: 'b' is '-2'"),
        (FORECASTS, ["time,a,a (MW)", "00:00,1,2"], "has two columns for one unit"),
    ],
)
def test_a_fault_is_named_by_its_row(tmp_path, form, rows, cause):
    assert cause in refusal(values_by_key, tmp_path, form, on_one_day(*rows))


def test_a_gap_that_many_series_share_is_told_once(tmp_path):
    rows = [f"{hour:02}:00,{bus},1" for bus in range(50) for hour in range(24) if hour != 7]
    path = written(tmp_path, on_one_day("time,bus,demand_mw", *rows))
    [warning] = read_series(path, DEMAND, timezone="UTC", period_minutes=60).warnings
    assert "from 2027-01-15 07:00 to 2027-01-15 08:00" in warning
    assert warning.endswith("(bus 0; bus 1; bus 2 and 47 more)")


@pytest.mark.parametrize("typo", ["ELM", "Elm.", "Ｅｌｍ"])
def test_names_that_barely_differ_are_pointed_out(tmp_path, typo):
    path = written(tmp_path, on_one_day("time,participant,demand_mw", "00:00,Elm,1", f"01:00,{typo},1"))
    warnings = read_series(path, DEMAND, timezone="UTC", period_minutes=60).warnings
    assert f"row 3: participant {typo!r} is much like 'Elm'" in warnings[0]
