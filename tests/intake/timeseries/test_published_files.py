"""Operators' own files, against the figures that come with them."""

import json
from collections import defaultdict
from zoneinfo import ZoneInfo

import pytest

from market_engine.intake.problems import InputFile
from market_engine.intake.timeseries.forms import ReadOptions
from tests.support.files import refusal
from tests.support.loads import read_demand

ENCODINGS = {"rte-eco2mix-en-cours-tr-201606.xls": "cp1252", "tepco-juyo-2012.csv": "cp932"}


def options_from(arguments):
    given = {
        flag.removeprefix("--"): value for flag, value in zip(arguments[::2], arguments[1::2], strict=True)
    }
    return ReadOptions(**given | {"where": [given["where"]] if "where" in given else []})


def test_every_file_gives_its_expected_days(data_dir):
    files = json.loads((data_dir / "demand/expected.json").read_text(encoding="utf-8"))
    assert len(files) >= 10
    for file in files:
        path, zone = data_dir / "demand" / file["file"], file["timezone"]
        path = InputFile(str(path), encoding=ENCODINGS.get(file["file"]))
        read = read_demand(path, options_from(file["options"]), timezone=zone, period_minutes=60)
        days = defaultdict(list)
        for record in read.records:
            days[record.starts_at.astimezone(ZoneInfo(zone)).date().isoformat()].append(record.demand_mw)
        for day, expected in file["days"].items():
            found = {"periods": len(days[day]), "mwh": sum(days[day]), "first_mw": days[day][0]}
            assert found == pytest.approx(expected, abs=1e-3), (file["file"], day)


@pytest.mark.parametrize(
    ("name", "zone", "option"),
    [
        ("nyiso-20171122pal.csv", "America/New_York", "--where 'Name=CAPITL'"),
        ("nyiso-20171122isolf.csv", "America/New_York", "--column"),
        ("neso-demanddata-2022.csv", "Europe/London", "--column"),
        ("entsoe-total-load-bg-2019.csv", "Europe/Brussels", "--column"),
        ("smard-stromverbrauch-2025.csv", "Europe/Berlin", "--column"),
    ],
)
def test_a_file_that_needs_an_option_names_it(data_dir, name, zone, option):
    assert option in refusal(read_demand, data_dir / "demand" / name, timezone=zone, period_minutes=60)
