"""Telling how a file's text is encoded."""

import codecs
import re
from functools import partial
from itertools import islice, pairwise

from market_engine.intake.limits import MB
from market_engine.intake.problems import Problems
from market_engine.market.validation.values import shown

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LEGACY: dict[str, str | range] = {
    "cp1252": "äöüß àâæçéèêëîïôœùûüÿ áéíñóúüºª¿¡ áâãàçéêíóôõúºª àèéìòù åäöé æøåéóò áðéíóúýþæöø "
    "àçèéíïòóúü äöõüšž",
    "cp1250": "ąćęłńóśźż áčďéěíňóřšťúůýž áäčďéíĺľňóôŕšťúýž áéíóöőúüű čćđšž ăâîşţ äöüß",
    "cp1254": "çğıöşüâî",
    "cp1257": "ąčęėįšųūž āčēģīķļņšūž",
    "cp932": range(0x81, 0x99),
    "cp949": range(0xA1, 0xC9),
    "gb18030": range(0xA1, 0xD8),
    "cp950": range(0xA1, 0xC7),
    "euc_jp": range(0xA1, 0xD0),
    "cp1251": "абвгдеёжзийклмнопрстуфхцчшщъыьэюяіїєґў№",
    "cp1253": "αβγδεζηθικλμνξοπρσςτυφχψωάέήίόύώϊϋΐΰ",
}
"""In order of preference: the letters of each of its languages, or its common characters' first bytes."""

_TELLING = re.compile(
    "[万萬만]k|千瓦|兆瓦|时间|時間|日期|日付|時刻|负荷|負載|用电|电厂|電廠|发电|需要|実績|電力|発電|수요|일시|시간|발전"
    "|[кМ]Вт|(?i:дата|время|нагрузка|φορτίο|ώρα)"
)


def encoding_of(data: bytes, problems: Problems) -> str:
    """An encoding in which all of `data` decodes."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked_utf16(data)
    if encoding is None and b"\0" in data[:4096] and re.search(rb"[\x01-\x08]", data[:4096]):
        problems.refuse("is not a text file")
    if encoding is None:
        return "utf-8" if data.isascii() or _decodes(data, "utf-8") else _legacy_encoding(data, problems)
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


def _legacy_encoding(data: bytes, problems: Problems) -> str:
    """The encoding in which most words are spelt as in some language. A tie is told in a warning."""
    lines = islice(
        re.finditer(rb"[^\r\n,;\t]{0,40}[\x80-\xff][^\r\n]{0,200}", data[_first_high(data) :][:MB]), 200
    )
    sample = b"\n".join(match[0] for match in lines)
    texts = {name: sample.decode(name, "replace") for name in _LEGACY if _decodes(data, name)}
    scores = {name: _score(text, name) for name, text in texts.items()}
    best = [name for name in texts if scores[name] == max(scores.values())] or ["latin-1"]
    words = {name: _foreign_words(sample.decode(name, "replace")) for name in best}
    rivals = [
        pair
        for name in best[1:]
        for pair in zip(words[best[0]], words[name], strict=False)
        if pair[0] != pair[1]
    ]
    if rivals or scores.get(best[0], (0,))[0] < 1:
        word, rival = rivals[0] if rivals else (next(iter(words[best[0]]), ""), "")
        advice = "if that is wrong, save it as UTF-8"
        gives = shown(word) + f" and not {shown(rival)}" * bool(rival)
        problems.warn(f"is not UTF-8, and was read as {best[0]}, which gives {gives}; {advice}")
    return best[0]


def _first_high(data: bytes) -> int:
    found = re.search(rb"[\x80-\xff]", data)
    return max(found.start() - 40, 0) if found else 0


def _foreign_words(text: str) -> list[str]:
    return [word for word in re.findall(r"[^\0-@\[-`{-\x7f\xa0]+", text) if not word.isascii()]


def _score(text: str, encoding: str) -> tuple[float, bool]:
    """The share of words that are well spelt, and whether any is one that load files use."""
    found, spelt = _foreign_words(text), _LEGACY[encoding]
    fits = (
        partial(_is_common, encoding, spelt)
        if isinstance(spelt, range)
        else partial(_fits_an_alphabet, spelt)
    )
    return sum(map(fits, found)) / max(len(found), 1), bool(_TELLING.search(text))


def _is_common(encoding: str, lead_bytes: range, word: str) -> bool:
    """Western accents can decode as ideographs too, but mostly as rare ones, or singly within a word."""
    codes = [character.encode(encoding, "replace") for character in word if not character.isascii()]
    has_own_trail = encoding in ("cp932", "cp950")
    common = [
        code
        for code in codes
        if len(code) == 2 and code[0] in lead_bytes and (has_own_trail or code[1] > 0xA0)
    ]
    stands_alone = re.search(r"[^\0-\x7f]{2}|^[^\0-\x7f](?:[kK][wW]|$)", word)
    return len(common) > len(codes) / 2 and bool(stands_alone)


def _fits_an_alphabet(alphabets: str, word: str) -> bool:
    """Signs may stand round a word, but not within it, nor may capitals follow small letters."""
    for part in re.split("[’‘“”„«»–—…·•×€°´]", re.sub(r"^[£¥](?![a-z]{3})|[²³º®™©§±µ¢]$", "", word)):
        foreign = {letter for letter in part.lower().replace("i̇", "ı") if not letter.isascii()}
        is_mixed = any(a.islower() and b.isupper() and not (a + b).isascii() for a, b in pairwise(part))
        is_own_script, plain = max(alphabets) > "\u0370", sum(map(str.isascii, part))
        if foreign and is_own_script and (plain or len(part) < 2):
            return False
        if not is_own_script and (is_mixed or re.search(r"[^\0-\x7f]{4}", part) or len(part) > 1 > plain):
            return False
        if (is_mixed and part not in ("кВт", "кВтч")) or not any(
            foreign <= set(letters) for letters in alphabets.split()
        ):
            return False
    return True
