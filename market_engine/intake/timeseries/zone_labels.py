"""The time zone that a label names. One that is not understood whole is never guessed."""

import re
import unicodedata
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cache, lru_cache

from market_engine.intake.timeseries import words
from market_engine.intake.timeseries.units import UnclearLabel
from market_engine.intake.zones import fixed_offset, known_zones
from market_engine.market.calendar import time_zone

_REGIONS = {
    "Europe_Western": ("Europe/Lisbon", "wet wez", "west wesz"),
    "British": ("Europe/London", "", "bst"),
    "Europe_Central": ("Europe/Brussels", "cet mez seč", "cest mesz selč"),
    "Europe_Eastern": ("Europe/Helsinki", "eet oez", "eest oesz"),
    "Moscow": ("Europe/Moscow", "msk мск", ""),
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

_UNLISTED = re.compile(
    r"(?!dst|lst)[a-z][sd]t|(?:ak|sa|ir|ch)[sd]t|(?:sg|hk|my|ph|ic|br|cl|co|tr|pk|np|wa)t|wib"
)
_OFFSET = re.compile(
    r"(?i)(?:utc|gmt|(?<=[(\[ ])(?=[+-]\d\d:?\d\d\b|[+-]\d\d?h?[)\]])) ?(?:[+-] ?|(?=\d))[\d:.,]*\dh?"
)
_ABOUT_TIME = words.Meaning(
    "at of the and in is are all given as iso local lokal lokale locale ortszeit market settlement trading "
    "delivery operating prevailing clock civil legal zone column format number no half am pm s ms "
    "sec seconds standard normalzeit lst dst with "
    "时间 时刻 日期 时段 일시 날짜 시간 时 時間 時刻 現地 当地 дата время час"
)
_MEANINGS = (words.START, words.END, words.MINUTE, words.PERIOD, words.YEAR, words.MONTH, _ABOUT_TIME)
_STATEMENT = re.compile(
    r"(?i)(?:(time ?zone|zeitzone|(?:times|stamps)(?: are)?(?: given)? in)|times|hours)\b([^.;]*)"
)


@lru_cache(1000)
def offsets_s(zone: tzinfo) -> list[int]:
    """The offset at noon of each day of a recent year."""
    noons = (datetime(2025, 1, 1, 12, tzinfo=UTC) + timedelta(days=day) for day in range(365))
    return [int((noon.astimezone(zone).utcoffset() or timedelta()).total_seconds()) for noon in noons]


@lru_cache(1000)
def offset_in_cell(name: str, zone: tzinfo, year: int) -> int | None:
    """The offset that one row's zone fixes. `CET` is standard time there, while `EPT` may be either."""
    if re.fullmatch(r"[a-z]{3,4}", name) and name not in ("utc", "gmt") and name[1:] != "pt":
        return _abbreviation_offset_s(name, zone, year)
    with suppress(UnclearLabel):
        named = fixed_offset(name) or zone_in_label(f"({name})", zone)
        if named and (offset := named.utcoffset(None)) is not None:
            return int(offset.total_seconds())
    return None


def _abbreviation_offset_s(word: str, zone: tzinfo, year: int = 2025) -> int | None:
    """The file's own zone is asked first, since CST is not the same in Chicago and Shanghai."""
    for month in (1, 7):
        moment = datetime(year, month, 15, tzinfo=zone)
        if moment.tzname() == word.upper():
            return int((moment.utcoffset() or timedelta()).total_seconds())
    if word not in _ABBREVIATIONS:
        return None
    name, is_summer = _ABBREVIATIONS[word]
    is_american = str(zone).startswith(("America/", "US/", "Canada/"))
    if (
        name.startswith("America/")
        and not is_american
        and (word in _ONLY_IN_AMERICA or "Austral" in str(zone))
    ):
        return None
    return (max if is_summer else min)(offsets_s(time_zone(name)))


@lru_cache(1000)
def zone_in_label(label: str, market_zone: tzinfo, is_prose: bool = False) -> tzinfo | None:
    """As in `Time (CET)` or `start_utc`. In prose, such as a title, only what can be nothing else counts."""
    text, found = re.sub("[−–]", "-", unicodedata.normalize("NFKC", label[:300])), list[tzinfo | None]()
    for name in re.findall(r"(?i)[a-z]+(?:/[a-z][\w+-]*)+", text):
        if known := known_zones().get(name.casefold()):
            found.append(time_zone(known))
            text = text.replace(name, " ")
    found += [fixed_offset(offset) for offset in _OFFSET.findall(text)]
    text = _OFFSET.sub(" ", text)
    run = f" {' '.join(words.words_of(text))} ".replace(" prevailing ", " ")
    if not all(map(_is_about_time, re.sub(r"utc|gmt", "", run).split())):
        run = _take_names(run, found, market_zone, is_prose)
    run = _take_abbreviations(run, text, found, market_zone, is_prose)
    unknown = {word for word in run.split() if not _is_about_time(word)}
    if not is_prose and _looks_like_a_zone(unknown, run, text):
        raise UnclearLabel(label)
    if not is_prose and {"standard", "normalzeit", "lst"}.intersection(run.split()):
        found = [_standard_time(zone) for zone in found or [market_zone]]
    return _agreed(found, label)


def zone_in_titles(titles: list[str], market_zone: tzinfo) -> tzinfo | None:
    """A title that holds a time of day tells when the file was made, and nothing of its rows."""
    for title in titles:
        statement = _STATEMENT.search(title)
        if statement and statement[1] and re.search(r"\w", statement[2]):
            zone = zone_in_label(f"({statement[2].strip(' :=')})", market_zone)
        elif statement or not re.search(r"(?<![+-])(?<![+-]\d)\d:\d\d", title):
            zone = zone_in_label(statement[2] if statement else title, market_zone, is_prose=True)
        else:
            continue
        if zone:
            return zone
    return None


def _is_about_time(word: str) -> bool:
    is_format = re.fullmatch(r"(?:yy|jj|aa|mm|dd|tt|hh|ss|mi|[tdmyh])+", word)
    is_time = (words.TIME(word) or words.HOUR(word)) and (word.isascii() or len(word) < 4)
    return bool(is_format) or is_time or any(meaning(word) for meaning in _MEANINGS)


def _looks_like_a_zone(unknown: set[str], run: str, text: str) -> bool:
    """Whether words that were not understood stand where the name of a zone would."""
    for bracket in words.BRACKETED.findall(text):
        if unknown.intersection(words.words_of(bracket)) and (
            bracket != bracket.lower() or words.TIME(bracket)
        ):
            return True
    before_kind = re.findall(r"(\w+) (?:standard|daylight|summer|winter|mean) time", run)
    is_dangling = re.search(r"(?i)(?:utc|gmt) ?[+±-] ?\W|(?:utc|gmt) (?:plus|minus)|[a-z]{4}/[A-Z]\w+_", text)
    is_kind = re.search(r"(?:daylight(?: savings?)?|summer|winter) ?(?:time|zeit)|sommerzeit", run)
    return bool(unknown.intersection(before_kind) or is_dangling or is_kind)


def _take_names(run: str, found: list[tzinfo | None], market_zone: tzinfo, is_prose: bool) -> str:
    for name, (candidates, kind) in _names().items():
        spaced = f" {name} " if name[0] < "\u2e80" else name
        if spaced in run and not (is_prose and kind == "place"):
            zones = [time_zone(candidate) for candidate in candidates]
            zone = market_zone if str(market_zone) in candidates else zones[0]
            is_clear = zone is market_zone or all(offsets_s(other) == offsets_s(zone) for other in zones[1:])
            if (
                "Austral" in str(market_zone)
                and name.startswith(("eastern", "central"))
                and "euro" not in name
            ):
                is_clear = False
            found.append(None if not is_clear else _standard_time(zone) if kind == "standard" else zone)
            run = run.replace(spaced, " ")
    return run


def _take_abbreviations(
    run: str, text: str, found: list[tzinfo | None], market_zone: tzinfo, is_prose: bool
) -> str:
    for word in run.split():
        is_last = run.endswith(f" {word} ") or f"({word})" in text.casefold()
        is_word = word == "west" or len(word) < 3 or word in ("nem", "central")
        if re.fullmatch(r"utc.*|gmt.*|.*utc|.*(?<!m)gmt|zulu", word) or (word == "z" and is_last):
            # Beside BST or an offset, it says only what that is counted from.
            found += [] if found else [UTC]
        elif (is_prose and (is_word or word.upper() not in text)) or (is_word and not is_last):
            continue
        elif word in _ABBREVIATIONS or (_UNLISTED.fullmatch(word) and not is_prose):
            offset_s = _abbreviation_offset_s(word, market_zone)
            name, is_wall = _ABBREVIATIONS.get(word, ("", False))
            # Over a whole column, Europeans write CET for the clock on the wall, summer time included.
            if offset_s is not None and (is_wall or name.startswith("Europe/")):
                found.append(time_zone(name))
            else:
                found.append(None if offset_s is None else timezone(timedelta(seconds=offset_s)))
        else:
            continue
        run = run.replace(f" {word} ", " ")
    return run


def _standard_time(zone: tzinfo | None) -> tzinfo | None:
    return zone and timezone(timedelta(seconds=min(offsets_s(zone))))


def _agreed(found: list[tzinfo | None], label: str) -> tzinfo | None:
    """`CET (UTC+1)` and `EST/EDT` each name one clock, and one of its offsets."""
    zones = sorted(filter(None, found), key=lambda zone: -len(set(offsets_s(zone))))
    if None in found or any(not set(offsets_s(zone)) <= set(offsets_s(zones[0])) for zone in zones[1:]):
        raise UnclearLabel(label)
    return zones[0] if zones else None


@cache
def _names() -> dict[str, tuple[list[str], str]]:
    """Names of zones, and of places, the longest first: the zones that each may mean, and its kind."""
    from babel.core import get_global

    english, zones_of = words.locales()[0], get_global("territory_zones")
    cities = (name for name in known_zones().values() if re.match("A[fms]|Australia/[ABDHMPS]|Eu", name))
    names = {name.rpartition("/")[2]: ([name], "place") for name in cities if not name.endswith("/South")}
    for code, zones in zones_of.items():
        names[english.territories.get(code, "")] = list(zones), "place"
    for language, tag in get_global("likely_subtags").items():
        if len(language) == 2 and language in english.languages and language != "en":
            names[f"{english.languages[language]} time"] = list(zones_of.get(tag[-2:], ())), "place"
    names |= dict.fromkeys(("Beijing", "北京时间"), (["Asia/Shanghai"], "place"))
    names["UK time"] = ["Europe/London"], "place"
    names |= {name: ([zone], "generic") for name, zone in get_global("windows_zone_mapping").items()}
    members = {region: [name] for region, (name, *_) in _REGIONS.items()} | {"GMT": ["UTC"]}
    for zone, region in get_global("meta_zones").items():
        if region not in _REGIONS and region != "GMT":
            members.setdefault(region, []).append(zone)
    for locale in reversed(words.locales()):
        for region, zones in members.items():
            spelt = locale.meta_zones.get(region, {}).get("long", {})
            names |= {name: (zones, kind) for kind, name in spelt.items() if " " in name or name > "\u2e80"}
        names[locale.time_zones.get("Etc/UTC", {}).get("long", {}).get("standard", "")] = ["UTC"], "generic"
    known = {" ".join(words.words_of(name)): meant for name, meant in names.items() if meant[0]}
    return {name: known[name] for name in sorted(known, key=len, reverse=True) if name not in ("", "utc")}
