"""Units of measure in labels. A label that is only partly understood is refused, never guessed."""

import re
import unicodedata
from contextlib import suppress
from functools import cache
from itertools import product
from typing import NamedTuple

from market_engine.intake import words
from market_engine.intake.currencies import HUNDREDTHS, currencies_of, fits, foreign_word, money_words
from market_engine.intake.words import UnclearLabel


class Unit(NamedTuple):
    """A unit of power or energy. `factor` converts to MW or MWh; `per_s` is a record's stated length."""

    name: str
    factor: float
    is_energy: bool
    per_s: int = 0


_PREFIXES = {
    "": 1e-6,
    "k": 1e-3,
    "M": 1.0,
    "G": 1e3,
    "T": 1e6,
    "千k": 1.0,
    "万k": 10.0,
    "百万k": 1e3,
    "亿k": 1e5,
}
UNITS = {
    f"{prefix}w{hour}".casefold(): Unit(f"{prefix}W{hour}", factor, bool(hour))
    for (prefix, factor), hour in product(_PREFIXES.items(), ("", "h"))
}
_SPELLINGS = (
    (r"(?<=[a-z])(?=[MG]W|kW)|(?i:(?<=[a-z]{3})(?=[kmg]wh?(?![a-z])))|_", " "),
    (r"(?i)(?<![a-z])([kmg]) (?=wh?\b)", r"\1"),
    (r"(?i)mega[ -]?watts?|\bMAW\b|МВт", "MW"),
    (r"(?i)kilo[ -]?watts?|кВт|千瓦|瓩", "kW"),
    (r"(?i)giga[ -]?watts?|ГВт", "GW"),
    (r"(?<=[万亿千(])度", "kWh"),
    (r"(?i)(?<=[万亿千]) +(?=kw)", ""),
    (r"(?i)\bwatt(?:s?\b|[ -]?(h)ours?)|(?<= )w(h?)$", r"(W\1\2)"),
    (r"(?i)(?<=[kmg]w)[ ·⋅∙*.-]?(?:hours?\b|hrs?\b|h(?![a-z])|stunden?|heures?|ч|год|小?[时時]|시)", "h"),
    (r"(?i)(?<=[kmg]w)(?:h ?(?:/|per) ?h(?:our|r)?|med|moy|avg|el?|ac|[ap])\b", ""),
)
_NUMERALS = str.maketrans("萬만천백億억", "万万千百亿亿")
_UNIT = re.compile(
    r"(?i)(?:百万|[万千亿])kwh?|(?<![a-z])(?:[kmgt]wh?|(?:(?<=[(\[])|^)wh?(?=[)\]]|$))(?![a-z])"
)
_PER = re.compile(r"(?i) ?(?:/|per\b) ?(?:(\d+) ?-?min\w*|(d(?:ay)?)\b|(half.?hour)|interval|period)")

_OTHER_UNIT = re.compile(
    r"(?<![^\W\d])(?:(?i:[kmg]var?h?|varh|pwh?)|[kMG]W(?!h(?![a-z]))[a-zà-ž]+|GJ|[kMG]cal|(?i:(?:mm)?btu|therms?))\b"
    r"|[(\[] ?(?:[kMTP]?J|(?i:var?h?)|k?[AV]|hp|p\.?u\.?|%|[$€£¥]|EUR|USD|GBP|m3|MU|[kM]?toe) ?[)\]]"
    r"|(?i:horsepower|joule|ampere|\bamps\b|calorie)|[кМГ](?:кал|ВА|вар|Дж)"
)
_MULTIPLE = re.compile(
    r"(?i)10 ?[*^]|\b10?e[+-]?\d|['’]000|\b000s|\b1[ ,.']?000\b|\b10+ ?[kmg]w|(?:\bx|[×*÷]) ?\d"
    r"|[(\[] ?(?:10+|k|0{3}) ?[)\]]|thous|hundred|million|\b(?:tsd|ths|lakhs?|crores?|milliers|miles de)\b"
    r"|(?<!\d)(?<!\d[ ,.:])000\b|\bk kW|[万亿]|[十百千](?= ?(?:[)\]kmg]|$))"
)
_FILLERS = {"a", "in", "en", "em", "per", "avg", "net", "max", "sum", "ac", "el", "単位", "单位", "단위"}


def units_named(label: str) -> set[Unit]:
    return {UNITS[name.casefold()] for name in _UNIT.findall(_with_symbols(label))}


def names_a_unit(label: str) -> bool:
    return bool(units_named(label))


def names_a_quantity(label: str) -> bool:
    """Whether it names any unit of measure, even one that is not of power or energy."""
    return names_a_unit(label) or bool(_OTHER_UNIT.search(label[:300]))


def unit_in(label: str, *, is_scaled: bool = False) -> Unit | None:
    """The unit of power or energy that a label names. `is_scaled` says that the user gave a multiple."""
    text, is_plain = label[:300], label.isascii() and words.LOAD.is_all_of(label)
    for name, symbol in () if is_plain else _unit_names():
        text = name.sub(symbol, text)
    text = _with_symbols(text)
    found, rest = {UNITS[name.casefold()] for name in _UNIT.findall(text)}, _UNIT.sub("kW", text)
    if len(found) > 1 or _OTHER_UNIT.search(text):
        raise UnclearLabel(label)
    before, _, after = rest.partition("kW")
    unit = found.pop() if found else None
    if unit and unit.is_energy and (per := _PER.match(after)):
        per_s = int(per[1] or 0) * 60 + 86_400 * bool(per[2]) + 1800 * bool(per[3])
        unit, after = unit._replace(per_s=per_s), after[per.end() :]
    # A divisor may follow, or a word for "hour" that would make it energy.
    if re.match(r"(?i) ?(?:/|per\b)|[)\]] ?/ ?\d|[ -](?:min\b|hor|or[aăe]|tim|jam|giờ|час)", after):
        raise UnclearLabel(label)
    if not is_scaled and (
        _has_a_multiple(rest, is_plain) or (unit and not is_plain and _has_a_prefix(before))
    ):
        raise UnclearLabel(label)
    return unit


def price_unit_in(label: str, *, is_scaled: bool = False, currency: str = "") -> Unit | None:
    """The energy that a price is for, and the factor to `currency` per MWh."""
    text, found = _with_symbols(label).replace("[", "(").replace("]", ")"), units_named(label)
    before, _, after = _UNIT.sub("kW", text).partition("kW")
    # Each word that shares the unit's bracket, or stands just before it, must be understood.
    before = re.sub(r"(?i) ?(?:/|\b(?:per|pro|par)) ?$", "", before)
    near = re.search(r"\((?:[^()]*[,;:])?([^()]*)$", before) or re.search(r"(\S*) ?$", before)
    money = [w for w in money_words(near[1] if near and found else "") if w.casefold() != currency.casefold()]
    cents = [HUNDREDTHS[word] for word in map(str.casefold, money) if word in HUNDREDTHS]
    unknown = [
        w
        for w in money
        if not (w.casefold() in (*_FILLERS, *HUNDREDTHS) or currencies_of(w) or words.MONEY(w))
    ]
    far = [w.casefold() for w in money_words(text) if w not in money and (len(w) > 1 or f"({w})" in text)]
    is_multiple = unknown or _has_a_multiple(text) or re.search(r"\b[kKMT] ?(?:[$€£¥]|EUR|USD)", text)
    is_foreign = foreign_word(text, currency) or not all(fits(codes, currency) for codes in cents)
    is_per_other = (
        re.match(r" ?(?:/|per\b)", after) if found else re.search(r"(?:[$€£¥]|\([A-Z]{3}) ?/", text)
    )
    is_of_energy = len(found) < 2 and all(unit.is_energy for unit in found) and not is_per_other
    if (
        (is_multiple and not is_scaled)
        or is_foreign
        or not is_of_energy
        or not HUNDREDTHS.keys().isdisjoint(far)
    ):
        raise UnclearLabel(label)
    prefix, factor = ("cents per", 0.01) if cents else ("per", 1)
    return next((Unit(f"{prefix} {unit.name}", factor / unit.factor, False) for unit in found), None)


def _with_symbols(label: str) -> str:
    text = unicodedata.normalize("NFKC", re.sub("(?<=10)(?=[⁰¹²³⁴-⁹⁻])", "^", label[:300]))
    text = text.translate(_NUMERALS)
    for spelling, symbol in _SPELLINGS:
        text = re.sub(spelling, symbol, text)
    return text


def _has_a_multiple(text: str, is_plain: bool = False) -> bool:
    """Whether the text names a multiple, such as thousands. Short words count only next to the unit."""
    short = re.findall(r"([^\W\d]+)\.? ?(?:kW|[)\]])", text)
    found = {word.casefold() for word in (*short, *re.findall(r"[^\W\d]{6,}", text))}
    return bool(_MULTIPLE.search(text)) or not (is_plain or found.isdisjoint(_multiples()))


def _has_a_prefix(before: str) -> bool:
    """Whether an unknown word shares the unit's bracket or touches it, and so could be a multiple."""
    near = re.search(r"[(\[](?:[^()\[\]]*[,;:])?([^()\[\]]*)$", before) or re.search(r"([¡-ɏ]*)$", before)
    beside = re.findall(r"[^\W\d]+|[\d¡-¿]", near[1] if near else "")
    return any(word.casefold() not in _FILLERS and (len(word) < 4 or not word.isascii()) for word in beside)


@cache
def _multiples() -> set[str]:
    """The words for thousands, millions and billions in each language, such as `Tausend` and `тыс`."""
    from babel.numbers import format_compact_decimal

    texts = []
    for locale, size, length in product(words.locales(), (1e3, 5e3, 1e6, 5e6, 1e9, 5e9), ("short", "long")):
        with suppress(KeyError):  # Some releases lack a plural form here and there.
            texts.append(format_compact_decimal(size, format_type=length, locale=locale))
    return set(re.findall(r"[^\W\d]{3,}", " ".join(texts).casefold()))


@cache
def _unit_names() -> list[tuple[re.Pattern[str], str]]:
    """Units spelled out in each language, such as `kilovatios hora`, with their symbols. Longest first."""
    from babel.units import format_unit

    symbols = {"kilowatt": "kW", "megawatt": "MW", "gigawatt": "GW", "kilowatt-hour": "kWh"}
    names = {
        format_unit(count, unit, "long", locale=locale).lstrip("15 \xa0"): symbol
        for locale, count, (unit, symbol) in product(words.locales(), (1, 5), symbols.items())
    }
    longest = sorted(names, key=len, reverse=True)
    return [(re.compile(re.escape(name), re.IGNORECASE), names[name]) for name in longest]
