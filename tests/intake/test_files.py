"""Archives, encodings and limits, which every reader shares."""

import gzip
import io
import tracemalloc
import zipfile

import pytest

from market_engine.intake.encodings import decoded
from market_engine.intake.files import read_bytes
from market_engine.intake.limits import MB
from market_engine.intake.lines import read_lines
from market_engine.intake.offers import read_offers
from market_engine.intake.problems import Problems
from market_engine.market.settings import MarketSettings
from tests.support.files import refusal, workbook, written
from tests.support.loads import demand_mw, read_text

TABLE = b"time,demand_mw\n2027-01-01T00:00,5\n"


def zipped(**members):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        gzip.compress(TABLE),
        zipped(**{"2027/load.csv": TABLE, "__MACOSX/._load.csv": b"x", "README.txt": b"x"}),
        zipped(book=workbook(Load=[["time", "demand_mw"], ["2027-01-01T00:00", 5]])),
        TABLE.replace(b"\n", b"\r"),
        b"sep=|\n" + TABLE.replace(b",", b"|"),
    ],
    ids=["gzip", "zip", "zipped workbook", "old line ends", "stated delimiter"],
)
def test_a_file_is_known_by_its_contents(tmp_path, content):
    assert demand_mw(read_text(tmp_path, content)) == [5]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *(("Größe €,負荷", name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-32")),
        *(("time,Größe,load", name) for name in ("utf-16-le", "utf-16-be")),
        ("Données réalisées;Prévision;Énergie", "cp1252"),
        ("Müller’s – 5 €", "cp1252"),
        ("São João,créée", "cp1252"),
        ("DATE,TIME,実績(万kW)", "cp932"),
        ("time,load(万kW)", "cp932"),
        ("東京電力,ユニット", "cp932"),
    ],
)
def test_an_encoding_is_recognised(text, encoding):
    assert decoded(text.encode(encoding), Problems("file")) == text


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (gzip.compress(TABLE)[:-9], "is a damaged or locked archive"),
        (zipped(a=TABLE, b=TABLE), "must hold one table, but holds 'a', 'b'"),
        (zipped(**{"[Content_Types].xml": b"<"}), "is not a readable .xlsx workbook"),
        (gzip.compress(gzip.compress(gzip.compress(TABLE))), "is packed more than 2 times"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "save it as .xlsx or CSV"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "is not a text file"),
        (b"<!DOCTYPE html><p>Please log in", "holds HTML, XML or JSON"),
        (TABLE + b"x" * 2 * MB, "has a row longer than the limit of 1 MB"),
        (TABLE + b"1," * 3000, "row 3: has 3,001 columns; the limit is 2,000"),
        (TABLE + b"\n" * 5_000_001, "has more than the limit of 5,000,000 rows"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_cannot_be_read_says_why(tmp_path, content, cause):
    assert cause in refusal(read_text, tmp_path, content)


def test_a_missing_file_and_a_folder(tmp_path):
    assert "cannot be read: No such file" in refusal(read_lines, tmp_path / "none.csv")
    assert "cannot be read: Is a directory" in refusal(read_lines, tmp_path)


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda data: zipped(a=data)])
def test_a_file_past_the_limit_is_refused_without_being_held(tmp_path, pack):
    problems = Problems(written(tmp_path, pack(b"0" * 30 * MB)))
    tracemalloc.start()
    try:
        assert "is larger than the limit of 20 MB" in refusal(read_bytes, problems, 20 * MB)
        assert tracemalloc.get_traced_memory()[1] < 8 * MB
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("row", "count", "cause"),
    [("P,U{0},10,20", 20_001, "limit of 20,000 units"), ("P,A,{0},20", 1_001, "limit of 1,000 rows")],
)
def test_too_many_units_or_steps(tmp_path, row, count, cause):
    rows = "\n".join(map(row.format, range(1, count + 1)))
    path = written(tmp_path, f"participant,unit,max_mw,price_per_mwh\n{rows}")
    assert cause in refusal(read_offers, path, MarketSettings(name="n"), periods=None, owners={})
