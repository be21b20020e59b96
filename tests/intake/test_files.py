"""Archives, encodings and limits, which every reader shares."""

import gzip
import io
import random
import tracemalloc
import zipfile
from datetime import datetime

import pytest
import xlwt
from openpyxl import load_workbook

from market_engine.intake.files import decoded, read_bytes
from market_engine.intake.limits import MB
from market_engine.intake.problems import InputFile, Problems
from market_engine.market.errors import InputError
from market_engine.market.remedies import Option
from market_engine.market.settings import MarketSettings
from tests.support.files import read_lines, read_offers, refusal, workbook, written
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
    ("name", "encoding", "row"),
    [
        ("Dolna Odra Śląsk", "iso-8859-2", 3),
        ("Köln", "cp850", 3),
        ("Třinec", "cp1250", 3),
        ("Müller’s", "cp1252", 3),
        ("東京電力", "cp932", 3),
        *(("Plain", name, 1) for name in ("utf-16", "utf-16-le", "utf-16-be", "utf-32")),
    ],
)
def test_text_that_is_not_utf_8_needs_its_encoding_named(tmp_path, name, encoding, row):
    text = f"line,from_bus,to_bus,reactance,limit_mw\r\nx,a,b,1,5\r\n{name},a,b,1,5\r\n"
    path = written(tmp_path, text.encode(encoding))
    advice = f"{Option('encoding')}.*cp1252.*utf-16.*cp932"
    with pytest.raises(InputError, match=f"row {row}: is not UTF-8 .*{advice}"):
        read_lines(path)
    assert [line.name for line in read_lines(InputFile(str(path), encoding=encoding))] == ["x", name]


@pytest.mark.parametrize("encoding", [None, "utf8", "utf-8-sig"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
def test_a_byte_order_mark_is_no_part_of_the_text(encoding, mark):
    assert decoded(f"{mark}Größe €".encode(), Problems(InputFile("file", encoding=encoding))) == "Größe €"


@pytest.mark.parametrize("encoding", ["klingon", "hex", "zlib", "rot13", "punycode", "unicode_escape", "a\0"])
def test_only_a_text_encoding_may_be_named(encoding):
    with pytest.raises(InputError, match="is not a text encoding"):
        decoded(b"abcd", Problems(InputFile("file", encoding=encoding)))


def binary_workbook(rows, counts_from_1904=False):
    book = xlwt.Workbook()
    book.dates_1904 = counts_from_1904
    sheet, as_time = book.add_sheet("Load"), xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm")
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell, *[as_time] * isinstance(cell, datetime))
    book.save(data := io.BytesIO())
    return data.getvalue()


def modern_workbook(rows, counts_from_1904):
    book = load_workbook(io.BytesIO(workbook(Load=[])))
    book.epoch = datetime(1904, 1, 1) if counts_from_1904 else book.epoch
    for row in rows:
        book["Load"].append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


@pytest.mark.parametrize("write", [binary_workbook, modern_workbook])
@pytest.mark.parametrize(
    ("time", "counts_from_1904"),
    [
        (datetime(2027, 1, 15, 6), False),
        (datetime(2027, 1, 15, 6), True),
        (46402.25, False),
        (44940.25, True),
    ],
)
def test_a_workbook_has_its_own_first_day(tmp_path, write, time, counts_from_1904):
    read = read_text(tmp_path, write([["time", "load"], [time, 1.234]], counts_from_1904))
    assert [(str(r.starts_at), r.demand_mw) for r in read.records] == [("2027-01-15 06:00:00+00:00", 1.234)]


def open_document(repeats=1, last=""):
    cell = '<table:table-cell office:value-type="string" office:string-value="{}"/>'.format
    rows = [cell("time") + cell("load"), cell("2027-01-01T00:00") + (last or cell("5"))]
    rows = "".join(
        f'<table:table-row table:number-rows-repeated="{repeats}">{r}</table:table-row>' for r in rows
    )
    content = (
        '<office:document-content xmlns:office="o" xmlns:table="t" xmlns:text="x">'
        f'<table:table table:name="L">{rows}</table:table></office:document-content>'
    )
    parts = {"content.xml": content, "META-INF/manifest.xml": "<manifest/>"}
    return zipped(mimetype="application/vnd.oasis.opendocument.spreadsheet", **parts)


def test_an_open_document_is_read(tmp_path):
    assert demand_mw(read_text(tmp_path, open_document())) == [5]


def test_an_error_in_a_workbook_is_not_an_empty_cell(tmp_path):
    header = ["line", "from_bus", "to_bus", "reactance", "limit_mw", "notes"]
    rows = [header, ["x", "a", "b", 1, 5, "#N/A"], ["y", "a", "#N/A", 1, "#REF!"]]
    said = refusal(read_lines, written(tmp_path, workbook(Cover=[["Lines"]], Lines=rows)))
    assert "row 3, line 'y': limit_mw must be a finite number, not '#REF!'" in said
    assert "row 3, line 'y': to_bus holds the spreadsheet error '#N/A'" in said
    assert "row 2" not in said

    book = xlwt.Workbook()
    book.add_sheet("Lines").row(1).set_cell_error(4, "#DIV/0!")
    book.save(binary := io.BytesIO())
    error = (
        '<table:table-cell table:formula="of:=1/0" office:value-type="string" office:string-value="">'
        "<text:p>#DIV/0!</text:p></table:table-cell>"
    )
    for content in (binary.getvalue(), open_document(last=error)):
        assert "has a cell with an error" in refusal(read_lines, written(tmp_path, content))


def test_a_small_workbook_with_a_vast_sheet_is_refused(tmp_path):
    book = load_workbook(io.BytesIO(workbook(Lines=[["line"]])))
    book["Lines"]["XFD1048576"] = 1
    book.save(data := io.BytesIO())
    assert "too large" in refusal(read_lines, written(tmp_path, data.getvalue()))


def test_a_damaged_binary_workbook_is_refused_or_read(tmp_path):
    dice, whole = random.Random(1), binary_workbook([["time", "load"], [datetime(2027, 1, 15), 5]])
    for _ in range(15):
        content = bytearray(whole)
        for _ in range(20):
            content[dice.randrange(8, len(content))] = dice.choice([0, 255, dice.randrange(256)])
        try:
            assert len(read_text(tmp_path, bytes(content)).records) == 1
        except InputError as error:
            assert "input.csv" in str(error)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (gzip.compress(TABLE)[:-9], "is a damaged or locked archive"),
        (zipped(a=TABLE, b=TABLE), "must hold one table, but holds 'a', 'b'"),
        (zipped(**{"[Content_Types].xml": b"<"}), "is not a readable workbook"),
        (gzip.compress(gzip.compress(gzip.compress(TABLE))), "is packed more than 2 times"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "save it as .xlsx or CSV"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "is not UTF-8 text"),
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
