"""Currencies, running totals, registers and second tables are read right, or refused by what they say."""

import random
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import accumulate

import pytest

from market_engine.intake.timeseries.forms import DEMAND, FORECASTS, METERS, PRICES, ReadOptions
from market_engine.intake.timeseries.reading import read_series
from tests.support.files import refusal, written
from tests.support.loads import slots

METER = replace(METERS, required=())


@pytest.fixture
def read(tmp_path):
    def values(form, content, zone="UTC", **options):
        path = written(tmp_path, content)
        [series] = read_series(path, form, ReadOptions(**options), timezone=zone, period_minutes=60).series
        return series.values.tolist()

    return values


def table(header, cells, minutes=60, day=15):
    times = (datetime(2027, 1, day) + timedelta(minutes=minutes * i) for i in range(len(cells)))
    return header + "".join(f"\n{time:%F %R};{cell}" for time, cell in zip(times, cells, strict=True))


def prices_in(currency):
    return replace(PRICES, currency=currency)


@pytest.mark.parametrize(
    ("currency", "header", "cell", "expected"),
    [
        *(
            ("EUR", f"time;Price [{unit}/kWh]", "7.50", 75)
            for unit in ("EURct", "ct", "€ct", "c€", "Eurocent")
        ),
        *(("EUR", f"time;{label}", "7.50", 75) for label in ("price_ct_kwh", "Preis in Cent pro kWh")),
        *(("GBP", f"time;Price ({unit}/kWh)", "7.50", 75) for unit in ("GBp", "p", "pence", "GBX")),
        *(
            ("EUR", f"time;{label}", "7.50", 7.5)
            for label in ("EUR/MWh", "price_eur_per_mwh", "SpotPriceEUR")
        ),
        ("€", "time;Price (EUR/MWh, excl. VAT)", "7.50", 7.5),
        ("NOK", "time;Pris (øre/kWh)", "7.50", 75),
        ("USD", "time;LBMP ($/MWHr)", "$7.50", 7.5),
        ("AUD", "time;Price (c/kWh)", "7.50", 75),
        ("JPY", "time;単価(円/kWh)", "7.50", 7500),
        ("credits", "time;Price (credits/MWh)", "7.50", 7.5),
        ("EUR", "Prices in ct/kWh\ntime;price", "7.50", 75),
        ("EUR", "time;price;measure", "7.50;ct/kWh", 75),
    ],
)
def test_a_price_is_read_with_its_whole_unit(read, currency, header, cell, expected):
    assert read(prices_in(currency), table(header, [cell] * 2)) == [expected] * 2


@pytest.mark.parametrize(
    ("header", "cell", "words"),
    [
        *(
            (f"time;{label}", "7.50", label)
            for label in (
                *(
                    "GBP/MWh",
                    "Price (GBp/kWh)",
                    "Price ($/MWh)",
                    "Price (p/kWh)",
                    "price_gbp",
                    "SpotPriceDKK",
                ),
                *("Price (HUF/MWh)", "Price (mills/kWh)", "Price (ct)", "Price (c)", "Price (EUR/100 kWh)"),
                *(
                    "Price in cents (per kWh)",
                    "Price (EUR/MWh/h)",
                    "Price (EUR/Mvarh)",
                    "Price (TEUR/MWh)",
                    "Price US cents/kWh",
                    "Price (EUR/MWh) x 1000",
                    "Price (€/t)",
                    "price_huf",
                ),
            )
        ),
        ("time;price", "£7.50", "£"),
        ("time;price;currency", "7.50;GBP", "GBP"),
        ("All prices in GBP\ntime;price_per_mwh", "7.50", "All prices in GBP"),
        ("time;price_per_mwh\n;ct/kWh", "7.50", "ct/kWh"),
    ],
)
def test_another_currency_or_an_unknown_part_is_quoted_until_the_unit_is_given(read, header, cell, words):
    content = table(header, [cell] * 2)
    assert repr(words) in refusal(read, prices_in("EUR"), content)
    assert read(prices_in("EUR"), content, unit="MWh", scale=2) == [15, 15]


@pytest.mark.parametrize(("label", "expected_mw"), [("Wh", 0.0005), ("Energy (Wh)", 0.0005), ("TWh", 5e8)])
def test_the_smallest_and_largest_units(read, label, expected_mw):
    assert read(METER, table(f"time;{label}", [500] * 2)) == [expected_mw] * 2


@pytest.mark.parametrize(
    "label",
    [
        "kvarh",
        "Reading (VArh)",
        "MVA",
        "thousand MW",
        "Reading (V)",
        "PWh",
        "000 kWh",
        "k MW",
        "kWh*40",
        "kW-min",
        "Reading (€)",
    ],
)
def test_another_quantity_is_no_reading(read, label):
    assert f"not understood: {label!r}" in refusal(read, METER, table(f"time;{label}", [500] * 2))


def test_readings_need_a_unit_of_measure(read):
    content = table("time;reading", [500] * 2)
    assert "names no unit of measure for 'reading'; give --unit" in refusal(read, METER, content)
    assert read(METER, content, unit="kW") == [0.5] * 2


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("time;Read Value;Read Type", "500;Active Import Interval (kW)"),
        ("time;value;unit", "500;kW"),
        ("time;MPRN;Meter Serial Number;Read Value;Read Type", "10012345678;31774820;500;Import (kW)"),
        ("time;Meter;Volume;Eenheid", "31774820;500;kW"),
        ("time;Meter number;kW;site", "17;500;Roof 12 MW"),
    ],
)
def test_a_unit_in_another_cell_is_read_and_meter_numbers_are_passed_over(read, header, cell):
    assert sum(read(METER, table(header, [cell] * 48, 30))) == 12


def test_a_meter_number_is_never_the_reading(read):
    assert "no column of numbers" in refusal(read, METER, table("time;Meter no.", [31774820] * 4), unit="kW")


def test_one_register_of_two_columns_is_not_taken_unasked(read):
    assert "several columns" in refusal(read, METER, table("time;Day (kWh);Night (kWh)", ["5;1"] * 3))


def test_units_that_disagree_are_refused(read):
    assert "several units: 'Import (kW)', 'mw'" in refusal(
        read, METER, table("time;mw;type", ["5;Import (kW)"])
    )
    mixed = table("time;value;type", ["5;Import (kW)", "5;Import (MW)"])
    assert "rows are in several units" in refusal(read, METER, mixed, unit="kW")
    assert "'Import (kvarh)'" in refusal(read, METER, table("time;value;type", ["5;Import (kvarh)"]))


@pytest.mark.parametrize("form", [METER, DEMAND])
def test_a_running_total_is_refused_until_its_differences_are_asked_for(read, form):
    content = table("time;Meter reading (kWh)", [8000 + i / 4 for i in range(97)], 15)
    assert "row 2: its values look like a running total, from 8000 to 8024" in refusal(read, form, content)
    assert read(form, content, values="cumulative") == [0.001] * 24


@pytest.mark.parametrize(
    ("label", "totals"),
    [
        ("kWh", [8000, 8000.25, 8000.5]),
        ("kWh", [0] * 7 + [*range(1, 11)] + [10] * 7),
        ("kWh", [*range(24)] * 3),
        ("Cumulative energy (kWh)", [5, 5]),
    ],
)
def test_short_idle_and_reset_totals_are_noticed(read, label, totals):
    assert "--values cumulative" in refusal(read, METER, table(f"time;{label}", totals))


def test_a_total_that_falls_or_is_of_power_is_refused(read):
    falls = table("time;kWh", [5, 6, 1, 2])
    assert "row 4: the running total falls" in refusal(read, METER, falls, values="cumulative")
    assert "totals of energy" in refusal(read, METER, table("time;kW", [5, 6]), values="cumulative")


def test_a_gap_in_a_total_is_not_put_into_the_next_record(read):
    assert read(DEMAND, table("time;MWh", [0, 1, 3, "", 10, 15]), values="cumulative") == [1, 2, 5]


@pytest.mark.parametrize("seed", range(6))
def test_the_totals_of_two_registers_give_back_their_energy_over_clock_changes(read, seed):
    dice, zone = random.Random(seed), "Europe/Berlin"
    hours = slots(zone, ["2023-03-25", "2023-10-28"][seed % 2], 3)
    used = [[dice.randrange(50) for _ in hours] for _ in range(2)]
    times = [hours[0].start, *(hour.end for hour in hours)]
    totals = zip(times, *(accumulate(each, initial=9000) for each in used), strict=True)
    content = "time;register;MWh" + "".join(f"\n{t:%F %R};T1;{a}\n{t:%F %R};T2;{b}" for t, a, b in totals)
    found = read(METER, content, zone, where=["register=T1", "register=T2"], values="cumulative")
    assert found == [a + b for a, b in zip(*used, strict=True)]


def test_day_and_night_registers_are_added_up(read):
    both, hours = ["register=Import day", "register=import night"], range(24)
    tariffs = ["day" if 7 <= hour < 22 else "night" for hour in hours]
    imports = table(
        "time;register;kWh", [f"Import {tariff};{500 + h % 2}" for h, tariff in enumerate(tariffs)]
    )
    exports = table("", [f"Export {tariff};9" for tariff in tariffs])
    assert "or several to add them up" in refusal(read, METER, imports + exports)
    assert read(METER, imports + exports, where=both) == [0.5, 0.501] * 12

    paired = table("time;register;kWh", ["Import day;300"] * 3) + table("", ["Import night;200"] * 3)
    assert read(METER, paired, where=both) == [0.5] * 3
    assert "row 4: '2027-01-15 02:00' has a value in fewer" in refusal(read, METER, paired[:-3], where=both)
    assert "no row has 'nihgt'" in refusal(read, METER, paired, where=[both[0], "register=nihgt"])


@pytest.mark.parametrize(
    ("second", "expected_mw"),
    [
        (table("time;forecast", [7] * 30, day=16), 7),
        (table("Zeitpunkt;Last (kW)", [7] * 30, day=16), 0.007),
        (table("Figures in kW\ntime;load", [7] * 30, day=16), 0.007),
        (table("Next day\nzone;time;load", [7] * 30, day=16).replace("\n2027", "\nN;2027"), 7),
    ],
    ids=["another column", "other words", "another unit", "other places"],
)
def test_a_second_table_is_refused_unless_one_is_chosen(read, second, expected_mw):
    content = table("time;load", [100] * 24) + "\nTotal;2400\n\n" + second
    assert "another table starts here" in refusal(read, DEMAND, content)
    assert read(DEMAND, content, table=1) == [100] * 24
    assert read(DEMAND, content, table=2) == [expected_mw] * 30
    assert "has no table 3" in refusal(read, DEMAND, content, table=3)


def test_values_are_not_given_the_times_of_the_table_beside_them(read):
    content = table("time;load;;day;plan", [f"5;;2027-02-01 0{hour}:00;3" for hour in range(3)])
    assert read(DEMAND, content) == [5] * 3
    assert "'plan' is in a second table beside the first" in refusal(read, DEMAND, content, column="plan")


def test_joined_files_are_one_table_but_records_out_of_place_are_refused(read):
    first, second = (table(f"Day;{day} January\ntime;load\n;MW", [day] * 24, day=day) for day in (15, 16))
    assert read(DEMAND, f"{first}\n{second}\nSource;the operator") == [15] * 24 + [16] * 24
    shifted = table("", [7] * 5, day=16).replace("\n", "\nN;")
    assert "has its date outside the column of dates: 'N', " in refusal(read, DEMAND, first + shifted)


NEM12 = "100,NEM12,202707161149,MDP,RETAIL\n200,NMI0000001,E1,1,E1,N1,M1,kWh,30,\n" + "".join(
    f"300,202707{day},{'0.5,' * 48}A,,,20270716121004,\n" for day in (14, 15)
)
BID_CURVES = "Hora;Fecha;Pais;Tipo Oferta;Energía (MWh);Precio\n" + "".join(
    f"{hour};14/07/2027;MI;{side};{10 + k},5;{180 - k},3\n"
    for hour in range(1, 25)
    for side in "CV"
    for k in range(4)
)


@pytest.mark.parametrize("form", [DEMAND, METER, PRICES, FORECASTS])
def test_an_unknown_layout_or_stamp_is_quoted(read, form):
    assert "not understood: the row above its first record has '200', 'NMI0000001'" in refusal(
        read, form, NEM12
    )
    assert "row 2 has '20270714000000AD', '5'" in refusal(read, form, "time,mw\n20270714000000AD,5")


def test_bid_curves_are_not_offered_as_a_choice_of_rows(read):
    message = refusal(read, DEMAND, BID_CURVES)
    assert "its layout is not understood" in message
    assert "'Tipo Oferta'" in message
    assert "--where" not in message
