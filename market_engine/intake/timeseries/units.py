"""The unit that a label states, with its multiple. One that is not understood whole is never guessed."""

import math
import re
import unicodedata
from functools import cache
from itertools import product
from typing import NamedTuple

from market_engine.intake.problems import Problems, listed
from market_engine.intake.timeseries import words
from market_engine.market.validation.values import shown


class Unit(NamedTuple):
    """`factor` gives MW, or for energy the MWh of one record. `per_s` is the record's length, if stated."""

    name: str
    factor: float
    is_energy: bool
    per_s: int = 0


class UnclearLabel(ValueError):
    """Holds the text whose unit or time zone is not understood."""


UNITS = {
    f"{prefix}w{hour}".casefold(): Unit(f"{prefix}W{hour}", factor, bool(hour))
    for hour in ("", "h")
    for prefix, factor in {"": 1e-6, "k": 1e-3, "M": 1.0, "G": 1e3, "T": 1e6}.items()
}
_SPELLINGS = (
    (r"(?<=[a-z])(?=[MG]W|kW)|_", " "),
    (r"(?i)(?<![a-z])([kmg]) (?=wh?\b)", r"\1"),
    (r"(?i)mega[ -]?watts?|\bMAW\b|МВт", "MW"),
    (r"(?i)kilo[ -]?watts?|кВт", "kW"),
    (r"(?<=[万萬亿億千(])度", "kWh"),
    (r"(?i)giga[ -]?watts?|ГВт", "GW"),
    (r"(?i)\bwatt(?:s?\b|[ -]?(h)ours?)|(?<= )w(h?)$", r"(W\1\2)"),
    (r"(?i)(?<=[kmg]w)[ ·⋅∙*.-]?(?:hours?\b|hrs?\b|h(?![a-z])|stunden?|heures?|ч|год|小?[时時]|시)", "h"),
    (r"(?i)(?<=[kmg]w)(?:h ?(?:/|per) ?h(?:our|r)?|med|moy|avg|el?|ac|[ap])\b", ""),
)
_UNIT = re.compile(r"(?i)(?<![a-z])(?:[kmg]wh?|twh|(?:(?<=[(\[])|^)t?wh?(?=[)\]]|$))(?![a-z])")
_OTHER_UNIT = re.compile(
    r"(?<![^\W\d])(?:[kKMG](?i:var?h?)|[kMG]W(?!h(?![a-z]))[a-zà-ž]+|GJ|[kMG]cal"
    r"|(?i:(?:mm)?btu|therms?|[km]?toe))\b"
    r"|[(\[] ?(?:[kMTP]?J|VA|k?A|hp|p\.?u\.?|%|m3|MU) ?[)\]]"
)
_PER = re.compile(r"(?i) ?(?:/|per\b) ?(?:(\d+) ?-?min\w*|(d(?:ay)?)\b|(half.?hour)|interval|period)")
_POWER_OF_TEN = re.compile(r"(?i)(?<![\w.,^])(?:[x×*] ?)?(?:10 ?(?:\^|\*\*) ?|1?(?<=\d)e\+?)(-?\d\d?)(?!\d)")
_ZEROS = r"(?<![\w.,^])(?:[x×*] ?)?(?:1|['’]?(?=000))(0+(?:[ ,.']000)*|(?:[ ,.']000)+)(?:'?s\b)?(?![\d.,])"
_NUMERALS = dict.fromkeys("万萬만", 1e4) | dict.fromkeys("千천", 1e3) | dict.fromkeys("亿億억", 1e8)
_NUMERALS |= dict.fromkeys("百백", 100) | dict.fromkeys("十십", 10)
_MULTIPLES = dict.fromkeys(("thousands", "tsd", "milliers", "miles", "milhares", "migliaia"), 1e3)
_MULTIPLES |= {"hundred": 100, "hundreds": 100, "lakh": 1e5, "crore": 1e7}
_FILLERS = {
    "in",
    "of",
    "en",
    "de",
    "em",
    "per",
    "avg",
    "net",
    "max",
    "sum",
    "ac",
    "el",
    "単位",
    "单位",
    "단위",
}
_CENTS = re.compile(r"(?i)(?:¢|(?<![a-z])(?:c|ct|cents?|p|pence|öre|øre|rp)\b)")
_FIGURE = re.compile(r"(?i)(?<![\d.,^'’])(?!1[ ,.]?0+(?:[ ,.]000)*(?![\d.,])|1e|000)[\d.,]+ ?[kmg]wh?")
_PLACES = ("the rows", "the header", "the header's other rows", "the title")


def find_unit(
    places: tuple[list[str], ...], stated: str | None, scale: float, is_price: bool, problems: Problems
) -> Unit:
    """The first unit in `_PLACES`. Its name says where, and its factor has any multiple."""
    unit, multiple = UNITS[(stated or ("mwh" if is_price else "mw")).casefold()], 1.0
    source = "from --unit" if stated else ""
    # In a title, a number before a unit is a figure, such as the peak.
    titles = [_FIGURE.sub("", title) for title in places[-1] if not is_price]
    titles = [
        title for title in titles if names_a_unit(title) or re.search(r"(?i)\b(in|units?) ?:? \D", title)
    ]
    for place, texts in zip(() if stated else _PLACES, (*places[:-1], titles), strict=False):
        # Once the unit is known, other places can only add a multiple.
        texts = [text.strip() for text in texts if text.strip() and not (source and names_a_unit(text))]
        try:
            found = set(map(_price_unit if is_price else _stated_unit, texts)) - {(None, 1)}
            if len(found) > 1 or any(times != 1 != multiple for _, times in found):
                raise UnclearLabel(*texts)
        except UnclearLabel as unclear:
            quoted = listed(map(shown, unclear.args))
            problems.refuse(
                f"the unit in {place} is not understood: {quoted}; give --unit, and --scale for a multiple"
            )
        for named, times in found:
            multiple *= times
            unit, source = (named, f"from {place}") if named and not source else (unit, source)
    if multiple != 1 and not source:
        problems.refuse(
            f"{shown(places[1][0])} has a multiple, {multiple:g}, but no unit; give --unit and --scale"
        )
    if is_price and not unit.is_energy:
        problems.refuse("a price is for energy, so --unit must be MWh or kWh")
    multiple *= 1 if scale == multiple else scale  # The option may only repeat what the file says.
    source = source or "assumed, as the file names none; --unit changes it"
    name = f"{'per ' * is_price}{unit.name} ({source})" + f", times {multiple:g}" * (multiple != 1)
    factor = multiple / unit.factor if is_price else multiple * unit.factor
    return Unit(name, factor, unit.is_energy and not is_price, unit.per_s)


def names_a_unit(label: str) -> bool:
    return bool(_UNIT.search(_with_symbols(label)))


def _stated_unit(label: str) -> tuple[Unit | None, float]:
    """The unit of power or energy, if any, and the multiple of it."""
    text, is_plain = label[:300], words.LOAD.is_all_of(label)
    for name, symbol in () if is_plain else _unit_names():
        text = name.sub(symbol, text)
    text = _with_symbols(text)
    found = {UNITS[name.casefold()] for name in _UNIT.findall(text)}
    text, multiple = _without_multiples(text, is_plain)
    if len(found) > 1 or _OTHER_UNIT.search(text) or math.isnan(multiple):
        raise UnclearLabel(label)
    if not (match := _UNIT.search(text)):
        return None, multiple
    unit, before, after = found.pop(), text[: match.start()], text[match.end() :]
    if unit.is_energy and (per := _PER.match(after)):
        per_s = int(per[1] or 0) * 60 + 86_400 * bool(per[2]) + 1800 * bool(per[3])
        unit, after = unit._replace(per_s=per_s), after[per.end() :]
    # What shares a bracket with the unit, or touches it, may be a multiple that nobody has listed.
    near = re.search(r"[(\[](?:[^()\[\]]*[,;:])?([^()\[\]]*)$", before) or re.search(r"([À-ɏ]*)$", before)
    beside = re.findall(r"[^\W\d]+|[\d^×*]", near[1] if near else "")
    is_odd = any(w.casefold() not in _FILLERS and (len(w) < 4 or not w.isascii()) for w in beside)
    # After it may come a divisor, or a word for "hour" that would make it energy.
    if is_odd or re.match(r"(?i) ?(?:/|per\b|[x×*÷] ?\d)|[ -](?:hor|or[aăe]|tim|jam|giờ|час)", after):
        raise UnclearLabel(label)
    return unit, multiple


def _price_unit(label: str) -> tuple[Unit | None, float]:
    """The energy that a price is for, and 0.01 if it is in cents. Its currency is not read."""
    text = _with_symbols(label)
    if not (match := _UNIT.search(text)):
        return None, _stated_unit(label)[1] * (0.01 if _CENTS.search(text) else 1)
    money = re.sub(r"(?i)^.*[(\[]|(?:/|per|pro|par)\s*$", "", text[: match.start()])
    unit = UNITS[match[0].casefold()]
    is_multiple = re.search(r"\d|\b[kKMT](?:[$€£¥]|EUR|USD)", money) or _stated_unit(money)[1] != 1
    if is_multiple or not unit.is_energy:
        raise UnclearLabel(label)
    return unit, 0.01 if _CENTS.search(money) else 1


def _with_symbols(label: str) -> str:
    text = unicodedata.normalize("NFKC", re.sub("(?<=10)(?=[⁰¹²³⁴-⁹⁻])", "^", label[:300])).replace("−", "-")
    for spelling, symbol in _SPELLINGS:
        text = re.sub(spelling, symbol, text)
    return text


def _without_multiples(text: str, is_plain: bool) -> tuple[str, float]:
    """The multiple is NaN if its word means different things in different languages."""
    factors = [10.0 ** int(power) for power in _POWER_OF_TEN.findall(text)]
    text = _POWER_OF_TEN.sub("", text)
    # A bare 10 or 100 may be part of a name, so it counts only in brackets or after a sign for times.
    for found in list(re.finditer(_ZEROS, text)):
        before, after = text[: found.start()].rstrip(), text[found.end() :].lstrip()
        is_sure = found[0][0] != "1" or before.endswith(("(", "[", " in", ":", "=")) or not before
        if is_sure or _UNIT.match(after):
            factors.append(10.0 ** found[1].count("0") if is_sure else math.nan)
            text = text.replace(found[0], " " * len(found[0]), 1)
    for numerals in re.findall(f"(?i)[{''.join(_NUMERALS)}]+(?= *(?:[kmg]w|[)\\]]|$))", text):
        factors += [_NUMERALS[numeral] for numeral in numerals]
        text = text.replace(numerals, "", 1)
    for word in [] if is_plain else re.findall(r"[^\W\d]{3,}", text):
        is_beside_unit = re.search(rf"{word}\.? *(?:of |de )?(?i:[kmg]w)|[(\[](?:in )?{word}\.?[)\]]", text)
        if word.casefold() in _multiples() and (is_beside_unit or len(word) > 5):
            factors.append(_multiples()[word.casefold()])
            text = text.replace(word, "", 1)
    return text, math.prod(factors)


@cache
def _multiples() -> dict[str, float]:
    from babel.numbers import format_compact_decimal

    found = dict(_MULTIPLES)
    for locale, size, count, length in product(words.locales(), (1e3, 1e6, 1e9), (1, 5), ("short", "long")):
        text = format_compact_decimal(count * size, format_type=length, locale=locale)
        if word := re.fullmatch(rf"{count}\s?([^\W\d]{{3,}})\.?", text.casefold()):
            found[word[1]] = size if found.get(word[1], size) == size else math.nan
    return found | {"billion": math.nan}


@cache
def _unit_names() -> list[tuple[re.Pattern[str], str]]:
    """Names such as `kilovatios hora` and `千瓦时`, the longest first."""
    from babel.units import format_unit

    symbols = {"power-kilowatt": "kW", "power-megawatt": "MW", "power-gigawatt": "GW"}
    symbols["energy-kilowatt-hour"] = "kWh"
    names = {
        format_unit(count, unit, "long", locale=locale).lstrip("15 \xa0"): symbol
        for locale, count, (unit, symbol) in product(words.locales(), (1, 5), symbols.items())
    } | {"千瓦": "kW", "瓩": "kW"}
    longest = sorted(names, key=len, reverse=True)
    return [(re.compile(re.escape(name), re.IGNORECASE), names[name]) for name in longest]
