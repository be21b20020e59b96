"""Telling how a file's text is encoded."""

import codecs
import re
from itertools import islice

from market_engine.intake.limits import MB
from market_engine.intake.problems import Problems

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_SCRIPTS = ["cp932", "cp949", "gb18030", "cp950", "cp1251", "cp1253", "euc_jp", "cp1252"]


def encoding_of(data: bytes, problems: Problems) -> str:
    """An encoding in which all of `data` decodes."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked_utf16(data)
    if encoding is None and b"\0" in data[:4096] and re.search(rb"[\x01-\x08]", data[:4096]):
        problems.refuse("is not a text file")
    if encoding is None:
        return "utf-8" if data.isascii() or _decodes(data, "utf-8") else _legacy_encoding(data)
    if not _decodes(data, encoding):
        problems.refuse(f"starts as {encoding.removesuffix('-sig').upper()} text, but is damaged further on")
    return encoding


def decoded(data: bytes, problems: Problems) -> str:
    return data.decode(encoding_of(data, problems)).lstrip("\ufeff").rstrip("\0\x1a")


def _unmarked_utf16(data: bytes) -> str | None:
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decodes(data: bytes, encoding: str) -> bool:
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        for start in range(0, len(data), MB):
            decoder.decode(data[start : start + MB], final=start + MB >= len(data))
    except UnicodeError:
        return False
    return True


def _legacy_encoding(data: bytes) -> str:
    """Western text has its accents one by one among plain letters; other scripts come in runs."""
    found = islice(re.finditer(rb"[\x80-\xff][^\r\n]{0,200}", data), 200)
    sample = b"\n".join(match[0] for match in found)
    if _decodes(data, "cp932") and _reads_as_japanese(sample.decode("cp932", "ignore")):
        return "cp932"
    runs = re.findall(rb"[\x80-\xff]+", sample)
    if sum(len(run) for run in runs if len(run) > 3) > sum(map(len, runs)) / 2:
        from charset_normalizer import from_bytes

        best = from_bytes(sample, cp_isolation=_OTHER_SCRIPTS).best()
        if best and _decodes(data, best.encoding):
            return best.encoding
    return "cp1252" if _decodes(data, "cp1252") else "latin-1"


def _reads_as_japanese(text: str) -> bool:
    """Western accents can decode as kanji too, but only as rare ones, and seldom two in a row."""
    wide = [character for character in text if not character.isascii()]
    common = sum(b"\x81" <= character.encode("cp932", "replace") < b"\x99" for character in wide)
    return common > len(wide) / 2 and bool(re.search(r"[\u3040-\u30ff\u4e00-\u9fff]{2}|万k", text))
