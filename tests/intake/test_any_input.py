"""Whatever is done to a good file, a reader ends in a sound result or a clear error."""

import gzip
import json
import math
import re
from itertools import pairwise
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from market_engine import Case
from market_engine.intake.cases import load_case
from market_engine.intake.settings import read_settings
from market_engine.intake.timeseries.forms import DEMAND, FORECASTS, METERS, PRICES, ReadOptions
from market_engine.intake.timeseries.reading import read_series
from market_engine.market.errors import InputError
from market_engine.market.settings import MarketSettings
from market_engine.market.validation import line_problems, settings_problems, validate_case
from tests.support.files import read_lines, read_offers, workbook, written
from tests.support.layouts import FIRST_DAYS, LAYOUTS
from tests.support.loads import read_demand, slots

EXAMPLES = Path(__file__).parents[2] / "examples"
RUNS = settings(max_examples=250)
ODD_TEXT = [
    *(
        "",
        " ",
        "0",
        "-1",
        "1e308",
        "1e-320",
        "nan",
        "inf",
        "9" * 400,
        "1,234",
        "1.234",
        "²",
        "٣",
        "(5)",
        "5%",
    ),
    *('"', ",", ";", "\n", "\t", "\0", "\x1b[2J", "[", "=", "true", "storage", "demand", "period", "unit"),
    *("24:00", "99:99", "0001-01-01", "9999-12-31", "1900-01-01", "2200-12-31", "+99:00", "Z", "EST", "25"),
    *("(UTC+5)", "(Asia/Tokyo)", "(万kW)", "MWh/day", "participant", "tz", "hour", "€"),
]
ODD_JSON = [
    None,
    True,
    0,
    -1,
    0.5,
    1e308,
    1e-320,
    math.inf,
    math.nan,
    "",
    "\ud800",
    [],
    [[]],
    [1],
    [None],
    {},
    {"a": 1},
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("damaged")


@st.composite
def damaged(draw, texts):
    """A text with a few of its words or cells replaced, or its rows dropped, copied or cut short."""
    text = draw(texts)
    for _ in range(draw(st.integers(1, 4))):
        parts = re.split(draw(st.sampled_from([r"(\W)", r"([,;\n])", r"(\n)"])), text)
        at = draw(st.integers(0, len(parts) - 1))
        if draw(st.integers(0, 9)) == 0:
            del parts[at:]
        else:
            parts[at] = draw(st.sampled_from(ODD_TEXT) | st.sampled_from(parts) | st.text(max_size=4))
        text = "".join(parts)
    return text.encode(draw(st.sampled_from(["utf-8", "utf-8", "utf-16", "cp1252"])), "replace")


def example(*names):
    return st.sampled_from([(EXAMPLES / name).read_text() for name in names])


def outcome(read, folder, content, **options):
    """The result, or `None` after an error that names the file."""
    path = written(folder, content)
    try:
        return read(path, **options)
    except InputError as error:
        assert error.problems
        assert all(problem.startswith(str(path)) and "\x1b" not in problem for problem in error.problems)
        return None


@st.composite
def load_files(draw):
    layout = draw(st.sampled_from(list(LAYOUTS.values())))
    records = slots(layout.zone, draw(st.sampled_from(FIRST_DAYS[layout.zone])), 2, max(layout.minutes, 30))
    kept = records[draw(st.sampled_from([0, 22, len(records) - 2])) :]
    return "\n".join([layout.header, *map(layout.row, kept)])


@RUNS
@given(damaged(load_files()), st.sampled_from(list(FIRST_DAYS)), st.sampled_from([None, "start", "end"]))
def test_demand(folder, content, zone, stamps):
    options = {"options": ReadOptions(stamps=stamps), "timezone": zone, "period_minutes": 30}
    if read := outcome(read_demand, folder, content, **options):
        assert read.records
        assert all(0 <= record.demand_mw < math.inf for record in read.records)
        assert all(early.ends_at <= late.starts_at for early, late in pairwise(read.records))


@RUNS
@given(damaged(example("offers.csv", "grid/offers.csv")))
def test_offers(folder, content):
    if offers := outcome(
        read_offers, folder, content, settings=MarketSettings(name="n"), periods=24, owners={}
    ):
        assert validate_case(Case(24, offers)) is None


@RUNS
@given(damaged(example("grid/lines.csv")))
def test_lines(folder, content):
    assert not any(line_problems(line, periods=None) for line in outcome(read_lines, folder, content) or ())


@RUNS
@given(damaged(example("market.toml").map(lambda text: text + 'gate_closure = "12:00"\n[pricing]\nstep = 1')))
def test_settings(folder, content):
    if market := outcome(read_settings, folder, content):
        assert settings_problems(market) == []


@st.composite
def damaged_documents(draw):
    document = json.loads(draw(example("case.json", "grid/case.json")))
    parent = document
    while True:
        key = draw(st.sampled_from(list(parent) if isinstance(parent, dict) else range(len(parent))))
        if not isinstance(parent[key], dict | list) or draw(st.integers(0, 4)) == 0:
            parent[key] = draw(st.sampled_from(ODD_JSON))
            return json.dumps(document)
        parent = parent[key]


@RUNS
@given(damaged_documents() | damaged(example("case.json", "grid/case.json")))
def test_cases(folder, content):
    if loaded := outcome(load_case, folder, content, ignore_unsupported=True):
        assert validate_case(loaded[0]) is None


TABLE = [["time", "demand_mw"], ["2027-01-01T00:00", 5]]
PACKED = [gzip.compress(b"time,demand_mw\n2027-01-01T00:00,5", mtime=0), workbook(Load=TABLE)]


@pytest.mark.slow
@RUNS
@given(st.sampled_from(PACKED), st.floats(0, 1), st.binary(min_size=1, max_size=3))
def test_a_damaged_archive_is_refused_or_still_right(folder, content, place, noise):
    at = int(place * len(content))
    content = content[:at] + noise + content[at + len(noise) :]
    if read := outcome(read_demand, folder, content, timezone="UTC", period_minutes=60):
        assert [record.demand_mw for record in read.records] == [5]


SERIES = {
    DEMAND: "time,participant,bus,demand_mw"
    + "".join(f"\n2027-03-28T0{h}:00,P,{b},5.5" for h in "0134" for b in "ns"),
    METERS: "time;participant;unit;bus;kWh"
    + "".join(f"\n2027-10-31 02:{m};P;;n;-1,5" for m in ("00", "30") * 2),
    PRICES: "Date,Hour,UTC,Price (ct/kWh)"
    + "".join(f"\n2027-01-15,{h + 2},2027-01-15 0{h}:00,-3" for h in range(5)),
    FORECASTS: "Times in CET\ntime,wind (MW),sun" + "".join(f"\n15.01.2027 0{h}:00,1,2" for h in range(4)),
}


@pytest.mark.parametrize("form", SERIES, ids=lambda form: form.noun)
@settings(max_examples=120)
@given(st.data())
def test_many_series(folder, form, data):
    content = data.draw(damaged(st.just(SERIES[form])))
    if read := outcome(read_series, folder, content, form=form, timezone="Europe/Berlin", period_minutes=30):
        for series in read.series:
            assert all(map(math.isfinite, series.values))
            assert all(late - early >= 1800 for early, late in pairwise(series.starts_s))


@settings(max_examples=100)
@given(
    st.binary(max_size=300),
    st.sampled_from([b"", b"time,load\n2027-01-15,", b"PK\3\4", b"\x1f\x8b", b"{", b"\xff\xfe"]),
)
def test_any_bytes(folder, noise, start):
    outcome(read_demand, folder, start + noise, timezone="UTC", period_minutes=60)
    outcome(read_offers, folder, start + noise, settings=MarketSettings(name="n"), periods=24, owners={})
    for read in (read_lines, read_settings, load_case):
        outcome(read, folder, start + noise)
