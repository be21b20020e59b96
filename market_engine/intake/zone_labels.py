"""Time zones in labels. A label that is only partly understood is refused, never guessed."""

import re
import unicodedata
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cache, lru_cache
from itertools import product

from market_engine.intake import words
from market_engine.intake.words import UnclearLabel
from market_engine.intake.zones import fixed_offset, known_zones
from market_engine.market.calendar import time_zone

_REGIONS = {
    "Europe_Western": ("Europe/Lisbon", "wet wez", "west wesz"),
    "British": ("Europe/London", "", "bst"),
    "Europe_Central": ("Europe/Brussels", "cet mez seč", "cest mesz selč"),
    "Europe_Eastern": ("Europe/Helsinki", "eet oez", "eest oesz"),
    "Moscow": ("Europe/Moscow", "msk мск московское", ""),
    "Japan": ("Asia/Tokyo", "jst", ""),
    "Korea": ("Asia/Seoul", "kst", ""),
    "Australia_Western": ("Australia/Perth", "awst", ""),
    "Australia_Central": ("Australia/Adelaide", "acst", "acdt"),
    "Australia_Eastern": ("Australia/Sydney", "aest nem", "aedt aet"),
    "New_Zealand": ("Pacific/Auckland", "nzst", "nzdt nzt"),
    "Atlantic": ("America/Halifax", "ast", "adt"),
    "America_Eastern": ("America/New_York", "est", "edt ept et eastern"),
    "America_Central": ("America/Chicago", "cst", "cdt cpt ct central"),
    "America_Mountain": ("America/Denver", "mst", "mdt mpt mt mountain"),
    "America_Pacific": ("America/Los_Angeles", "pst", "pdt ppt pt pacific"),
    "Hawaii": ("Pacific/Honolulu", "hst", ""),
}
"""By CLDR's name: a zone, and its abbreviations for standard time and for the clock on the wall."""

_ABBREVIATIONS = {
    word: (name, bool(is_wall))
    for name, *lists in _REGIONS.values()
    for is_wall, listed in enumerate(lists)
    for word in listed.split()
}
_ONLY_IN_AMERICA = {"cst", "ast", "et", "ct", "mt", "pt", "central"}
"""Elsewhere these are as likely to mean China, Arabia, Portugal and so on."""

_UNLISTED = re.compile(r"(?![dl]st)[a-z][sd]t|(?:ak|sa|ir|ch)[sd]t|(?:sg|hk|my|ph|ic|br|cl|tr|pk|np|wa)t|wib")
_OFFSET = re.compile(
    r"(?i)(?:utc|gmt) ?[+±-]? ?\d[\d:.,]*h?|(?<=[(\[ ])[+-](?:\d\d:?\d\d\b|\d\d?h?(?=[)\]]))"
)
_ABOUT_TIME = words.Meaning(
    "at of the and in is are all given as iso local lokal lokale locale ortszeit market settlement trading "
    "delivery operating prevailing clock civil legal zone column format number no half am pm s ms sec "
    "seconds standard normalzeit lst dst with 时间 时刻 日期 时段 일시 날짜 시간 时 現地 当地 дата время час "
    "tijd aika tiempo tempo locaal lokaal lokalny paikallinen местное"
)
_MEANINGS = (words.START, words.END, words.MINUTE, words.PERIOD, words.YEAR, words.MONTH, _ABOUT_TIME)
_STATEMENT = re.compile(
    r"(?i)(?:(time ?zone|zeitzone|(?:times|stamps)(?: are)?(?: given)? in)|times|hours)\b((?:[^.;]|\.\S)*)"
)
_WHEN_MADE = re.compile(r"(?i)(?<![+-])(?<![+-]\d)\d:\d\d|creat|updat|generated|export|publish|download|made")
_IDEOGRAPHS = "\u2e80"
_Found = list[tzinfo | None]
"""The zones that a label names, with `None` for each that it leaves in doubt."""


@lru_cache(1000)
def zone_in_label(label: str, market_zone: tzinfo, is_prose: bool = False) -> tzinfo | None:
    """The zone that a label such as `Time (CET)` names. In prose, only unambiguous names count."""
    text, found = re.sub("[−–]", "-", unicodedata.normalize("NFKC", label[:300])), _Found()
    for name in re.findall(r"(?i)[a-z]+(?:/[a-z][\w+-]*)+", text):
        if known := known_zones().get(name.casefold()):
            found.append(time_zone(known))
            text = text.replace(name, " ")
        elif re.search("(?i)(africa|america|asia|australia|europe|pacific|etc)/", name):
            found.append(None)
    text = re.sub("(?i)minus(?= ?\\d)", "-", re.sub("(?i)plus(?= ?\\d)", "+", text.replace("_", " ")))
    found += map(fixed_offset, _OFFSET.findall(text))
    text = _OFFSET.sub(" ", text)
    # Each step takes the words that it understands out of `rest`.
    rest = f" {' '.join(words.words_of(text))} ".replace(" prevailing ", " ")
    if not all(map(_is_about_time, re.sub(r"utc|gmt(?! standard)", "", rest).split())):
        rest = _take_names(rest, found, market_zone, is_prose)
    rest = _take_abbreviations(rest, text, found, market_zone, is_prose)
    if not is_prose and {"standard", "normalzeit", "lst"}.intersection(rest.split()):
        found = [zone and _standard_time(zone) for zone in found or [market_zone]]
    # `CET (UTC+1)` and `EST/EDT` each name one clock, and one of its offsets.
    zones = sorted(filter(None, found), key=lambda zone: -len(set(_offsets_s(zone))))
    agree = all(set(_offsets_s(zone)) <= set(_offsets_s(zones[0])) for zone in zones)
    if None in found or not agree or (not is_prose and _may_name_a_zone(rest, text)):
        raise UnclearLabel(label)
    return zones[0] if zones else None


def zone_in_titles(titles: list[str], market_zone: tzinfo) -> tzinfo | None:
    """The zone that the title rows state. One that says when the file was made does not count."""
    for title in titles:
        zone, statement = None, _STATEMENT.search(title)
        if statement and statement[1]:
            zone = zone_in_label(f"({statement[2].strip(' :=')})", market_zone)
        elif statement or (re.search("(?i)time|utc|gmt|/", title) and not _WHEN_MADE.search(title)):
            zone = zone_in_label(statement[2] if statement else title, market_zone, is_prose=True)
        if zone:
            return zone
    return None


@lru_cache(1000)
def offset_in_cell(name: str, zone: tzinfo, year: int) -> int | None:
    """The UTC offset, in seconds, that a row's zone cell fixes. `CET` is standard time; `EPT` fixes none."""
    if re.fullmatch(r"[a-z]{3,4}", name) and name not in ("utc", "gmt") and name[1:] != "pt":
        return _abbreviation_offset_s(name, zone, year)
    with suppress(UnclearLabel):
        named = fixed_offset(name) or zone_in_label(f"({name})", zone)
        return _offsets_s(named)[0] if isinstance(named, timezone) else None
    return None


@lru_cache(1000)
def _offsets_s(zone: tzinfo) -> list[int]:
    """The offset at noon of each day of a recent year."""
    noons = (datetime(2025, 1, 1, 12, tzinfo=UTC) + timedelta(days=day) for day in range(365))
    return [int((noon.astimezone(zone).utcoffset() or timedelta()).total_seconds()) for noon in noons]


def _standard_time(zone: tzinfo) -> tzinfo:
    return timezone(timedelta(seconds=min(_offsets_s(zone))))


def _abbreviation_offset_s(word: str, zone: tzinfo, year: int = 2025) -> int | None:
    """An abbreviation's UTC offset. The file's zone is tried first: CST differs in Chicago and Shanghai."""
    for moment in (datetime(year, month, 15, tzinfo=zone) for month in (1, 7)):
        if moment.tzname() == word.upper():
            return int((moment.utcoffset() or timedelta()).total_seconds())
    name, is_summer = _ABBREVIATIONS.get(word, ("", False))
    is_abroad = name.startswith("America/") and not str(zone).startswith(("America/", "US/", "Canada/"))
    if not name or (is_abroad and (word in _ONLY_IN_AMERICA or "Australia" in str(zone))):
        return None
    return (max if is_summer else min)(_offsets_s(time_zone(name)))


def _is_about_time(word: str) -> bool:
    is_format = re.fullmatch(r"(?:yy|jj|aa|ss|mi|[tdmyh])+", word)
    is_time = (words.TIME(word) or words.HOUR(word)) and (word.isascii() or len(word) < 4)
    return bool(is_format) or is_time or any(meaning(word) for meaning in _MEANINGS)


def _may_name_a_zone(rest: str, text: str) -> bool:
    """Whether words that were not understood stand where the name of a zone would."""
    unknown = {word for word in rest.split() if not _is_about_time(word)}
    # A long word in lower case, as in `Date (inclusive)`, is the one thing in brackets that may be unknown.
    suspects = [inner for inner in words.BRACKETED.findall(text) if not re.fullmatch("[a-z]{6,}", inner)]
    suspects += re.findall(r"(\w+) (?:standard|mean) time", rest) + re.findall(r"[a-z] ?([A-Z]{2,3}T)$", text)
    is_seasonal = re.search(r"(?:daylight(?: savings?)?|s[uo]mmer|winter) ?(?:time|zeit)", rest)
    return bool(unknown.intersection(words.words_of(" ".join(suspects))) or is_seasonal)


def _take_names(rest: str, found: _Found, market_zone: tzinfo, is_prose: bool) -> str:
    for name, (candidates, kind) in _names().items():
        spaced = name if name >= _IDEOGRAPHS else f" {name} "
        if spaced in rest and not (is_prose and kind == "place"):
            zones = [market_zone] if str(market_zone) in candidates else [*map(time_zone, candidates)]
            zones = [*map(_standard_time, zones)] if kind == "standard" else zones
            # Australia has its own eastern and central times.
            is_shared = "Australia" in str(market_zone) and re.match("(eastern|central) (?!euro)", name)
            is_clear = not is_shared and all(_offsets_s(zone) == _offsets_s(zones[0]) for zone in zones)
            found.append(zones[0] if is_clear else None)
            rest = rest.replace(spaced, " ")
    return rest


def _take_abbreviations(rest: str, text: str, found: _Found, market_zone: tzinfo, is_prose: bool) -> str:
    for word in rest.split():
        is_last = rest.endswith(f" {word} ") or f"({word})" in text.casefold()
        may_be_a_word = word in ("west", "nem", "central") or len(word) < 3
        name, is_wall = _ABBREVIATIONS.get(word, ("", False))
        if (
            is_prose
            and not (name and word.upper() in text and not may_be_a_word)
            and word not in ("utc", "gmt")
        ):
            continue
        if re.fullmatch(r"(utc|gmt).*|.*(utc|(?<!m)gmt)|zulu", word) or (
            word == "z" and is_last and words.TIME(text)
        ):
            found += [] if found else [UTC]  # Beside an offset, it says only what that is counted from.
        elif (name or _UNLISTED.fullmatch(word)) and (is_last or not may_be_a_word):
            if (offset_s := _abbreviation_offset_s(word, market_zone)) is None:
                found.append(None)
            # Over a whole column, Europeans write CET for the clock on the wall, summer time included.
            elif is_wall or name.startswith("Europe/"):
                found.append(time_zone(name))
            else:
                found.append(timezone(timedelta(seconds=offset_s)))
        else:
            continue
        rest = rest.replace(f" {word} ", " ")
    return rest


@cache
def _names() -> dict[str, tuple[list[str], str]]:
    """Names of zones and places, the longest first: the zones that each may mean, and its kind."""
    from babel.core import get_global

    english, zones_of = words.locales()[0], get_global("territory_zones")
    cities = (name for name in known_zones().values() if re.match("A[fms]|Australia/[ABDHMP]|Eu", name))
    places = {name.rpartition("/")[2]: [name] for name in (*cities, "Australia/Sydney")}
    places |= {english.territories.get(code, ""): zones for code, zones in zones_of.items()}
    for language, tag in get_global("likely_subtags").items():
        if len(language) == 2 and language in english.languages and language not in ("en", "zu"):
            places[f"{english.languages[language]} time"] = zones_of.get(tag[-2:], [])
    places |= {"Beijing": ["Asia/Shanghai"], "北京时间": ["Asia/Shanghai"], "UK time": ["Europe/London"]}
    names = {name: (list(zones), "place") for name, zones in places.items()}
    names |= {name: ([zone], "generic") for name, zone in get_global("windows_zone_mapping").items()}
    members: dict[str, list[str]] = {}
    for zone, region in get_global("meta_zones").items():
        members.setdefault(region, []).append(zone)
    members |= {region: [name] for region, (name, *_) in _REGIONS.items()} | {"GMT": ["UTC"]}
    for locale, (region, zones) in product(reversed(words.locales()), members.items()):
        spelt = locale.meta_zones.get(region, {}).get("long", {})
        names |= {name: (zones, kind) for kind, name in spelt.items() if " " in name or name >= _IDEOGRAPHS}
    names |= dict.fromkeys(("Coordinated Universal Time", "Universal Time"), (["UTC"], "standard"))
    known = {" ".join(words.words_of(name)): meant for name, meant in names.items() if meant[0]}
    return {name: known[name] for name in sorted(known, key=len, reverse=True) if name not in ("", "utc")}
