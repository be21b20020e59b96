"""Reading `market.toml`."""

import re
import tomllib
import unicodedata
from dataclasses import fields, replace
from datetime import date, time
from itertools import chain, repeat
from typing import Any, get_type_hints

from market_engine.intake.files import decoded, read_bytes
from market_engine.intake.limits import MOST_NESTING, MOST_SETTINGS_BYTES, nests_too_deep
from market_engine.intake.offers.products import column_clashes
from market_engine.intake.problems import FilePath, Problems, did_you_mean
from market_engine.intake.zones import zone_name
from market_engine.market.budgets import Budget
from market_engine.market.errors import InputError
from market_engine.market.reserves import ReserveProduct, ReserveRequirement
from market_engine.market.settings import (
    ROUND_LIMITS,
    DemandResponse,
    MarketSettings,
    NetworkSettings,
    PricingSettings,
    RealTimeSettings,
    RoundSettings,
    ScheduleSettings,
)
from market_engine.market.validation import settings_problems
from market_engine.market.values import shown

_SECTIONS = {
    "pricing": PricingSettings,
    "schedule": ScheduleSettings,
    "network": NetworkSettings,
    "rounds": RoundSettings,
    "demand_response": DemandResponse,
    "real_time": RealTimeSettings,
}
_LISTS: dict[str, Any] = {"product": ReserveProduct, "requirement": ReserveRequirement, "budget": Budget}
"""Sections that repeat, written [[product]]. The setting's name is their plural."""
_NAMES = tuple[str, ...]
_STEPS = tuple[tuple[float, float], ...]
_WEIGHTS = dict[str, float]
_TYPES: dict[type, dict[str, Any]] = {
    Budget: {"name": str, "limit": float, "weights": _WEIGHTS},
    ReserveProduct: {
        "name": str,
        "direction": str,
        "offline": bool,
        "response_minutes": float,
        "sustain_minutes": float,
    },
    ReserveRequirement: {
        "name": str,
        "products": _NAMES,
        "buses": _NAMES,
        "mw": float,
        "share": float,
        "shortage": _STEPS,
    },
}
_HOMES = (
    {key: f"under [[{name}]]" for name, kind in _LISTS.items() for key in _TYPES[kind]}
    | {field.name: f"under [{name}]" for name, kind in _SECTIONS.items() for field in fields(kind)}
    | {
        field.name: "at the top, before any [section]"
        for field in fields(MarketSettings)
        if field.name[:-1] not in _LISTS
    }
)
_KEYWORDS = {"uplift", "congestion_rent", "rule", "method", "oracle", "contingencies", "direction"}
_WANTED: dict[Any, str] = {
    str: "text in quotes",
    int: "a whole number",
    bool: "true or false",
    _NAMES: 'a list of names such as ["spin"]',
    _WEIGHTS: 'a number for each unit, such as { coal = 1.0, "gas 2" = 0.4 }',
    _STEPS: "a list of [MW short, price], such as [[20, 15], [inf, 300]]",
    time | None: 'a local time such as "22:00"',
    date | None: "a day such as 2027-01-01",
    tuple[str, ...] | str: '"all", or a list of lines such as ["dam-city"]',
}
_LONG_KEY = re.compile(rf"^[^#=\n.]*+(?:\.[^=\n.]*+){{{MOST_NESTING}}}", re.MULTILINE)


def read_settings(path: FilePath, base: MarketSettings | None = None) -> MarketSettings:
    """A market's settings. Raises `InputError` with every problem of the file.

    What the file leaves out is as in `base`, or else has its default.
    """
    problems = Problems(path)
    text = re.sub(r"\r\n?", "\n", decoded(read_bytes(problems, MOST_SETTINGS_BYTES), problems))
    document = _parsed(text, problems)
    reader = _TomlReader(text, problems)
    if base is None and "name" not in document:
        problems.add('name is missing: give the market one, as in name = "north"')
    base = base or MarketSettings(name="unnamed")
    lists: dict[str, Any] = {f"{n}s": reader.members(n, document.pop(n)) for n in _LISTS if n in document}
    settings = replace(base, **reader.values(document, MarketSettings, base=base) | lists)
    try:
        settings = replace(settings, timezone=zone_name(settings.timezone))
    except InputError as error:
        reader.report("timezone", f"timezone {error}")
    inherited = set(settings_problems(base))  # an import may have longer periods than a file can ask for
    for problem in (*settings_problems(settings), *column_clashes([each.name for each in settings.products])):
        if problem not in inherited:
            reader.report(problem.split()[0].rpartition(".")[2], problem)
    problems.raise_any()
    return settings


def _parsed(text: str, problems: Problems) -> dict[str, Any]:
    if nests_too_deep(text) or _LONG_KEY.search(text):
        problems.refuse(f"nests deeper than the limit of {MOST_NESTING} levels")
    # Text copied from a page brings no-break spaces and code fences with it.
    text = re.sub(r"(?m)^```\w*$", "", text.replace("\xa0", " "))
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        found = re.search(r"line (\d+)", str(error))
        line = f": {shown(text.split(chr(10))[int(found[1]) - 1])}" if found else ""
        problems.refuse(f"is not valid TOML: {error}{line}")


class _TomlReader:
    def __init__(self, text: str, problems: Problems) -> None:
        self.lines, self.problems = text.split("\n"), problems
        self._line_of: dict[str, int] = {}
        """The first line of each repeated section, by the prefix of its messages: "product 'spin': "."""

    def report(self, key: str, cause: str) -> None:
        section, is_in_section, _ = cause.partition(f".{key} ")
        heads = (n for n, line in enumerate(self.lines, 1) if re.match(rf"\s*\[\s*{section}\s*\]", line))
        head = next(heads, 0) if is_in_section and section in _SECTIONS else 0
        starts = re.compile(rf"\s*\[*\s*(\w+\.)?{re.escape(key)}\s*[=\]]")
        first = next((number for lead, number in self._line_of.items() if cause.startswith(lead)), 0)
        numbers = (
            number
            for number, line in enumerate(self.lines, 1)
            if number > (first or head) and starts.match(line)
        )
        number = first if first and key in ("", *_LISTS) else next(numbers, first)
        self.problems.add(cause, f"line {number}" if number else "")

    def members(self, noun: str, tables: Any) -> tuple[Any, ...]:
        """The members of a repeated section, such as `[[product]]`."""
        if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
            self.report(noun, f"each {noun} must be a section of its own, written [[{noun}]]")
            return ()
        heads = [n for n, line in enumerate(self.lines, 1) if re.match(rf"\s*\[\[\s*{noun}\s*\]\]", line)]
        members = []
        for number, (table, line) in enumerate(zip(tables, chain(heads, repeat(0)), strict=False), 1):
            lead = f"{noun} {shown(table['name']) if 'name' in table else number}: "
            self._line_of.setdefault(lead, line)
            values = self.values(table, _LISTS[noun], lead=lead)
            if "name" not in table:
                self.report("", f"{lead}name is missing")
            if noun == "requirement" and not table.keys() & {"mw", "share"}:
                self.report("", f"{lead}needs mw, or a share of demand")
            if noun == "requirement" and "products" not in table:
                values["products"] = ()
            needed = {"limit", "weights"} if noun == "budget" else table.keys() & {"products"}
            for key in sorted(needed - table.keys()):
                self.report("", f"{lead}{key} is missing")
            if values.keys() >= {"name", *needed}:
                members.append(_LISTS[noun](**values))
        return tuple(members)

    def values(
        self, table: dict[str, Any], kind: type, prefix: str = "", lead: str = "", base: Any = None
    ) -> dict[str, Any]:
        """The settings of one section that are known and of the right type."""
        types, values = _TYPES.get(kind) or get_type_hints(kind), {}
        for key, value in table.items():
            if kind is MarketSettings and key[:-1] in _LISTS and key in types:
                self.report(key, f"each {key[:-1]} must be a section of its own, written [[{key[:-1]}]]")
            elif key not in types or (kind is PricingSettings and key in ROUND_LIMITS):
                hint = f"; it belongs {_HOMES[key]}" if key in _HOMES else did_you_mean(key, types)
                self.report(
                    key, f"{lead}unknown setting {shown(prefix + key)}{hint or did_you_mean(key, _HOMES)}"
                )
            elif key in _SECTIONS and isinstance(value, dict):
                section = getattr(base, key, None) or _SECTIONS[key]()
                values[key] = replace(section, **self.values(value, _SECTIONS[key], f"{key}."))
            elif key in _SECTIONS:
                self.report(key, f"{key} must be a section, written [{key}]")
            elif (converted := _converted(key, value, types[key])) is not None:
                values[key] = converted
            else:
                wanted = _WANTED.get(types[key], "a number")
                self.report(key, f"{lead}{prefix}{key} must be {wanted}, not {shown(_as_typed(value))}")
        return values


def _as_typed(value: Any) -> Any:
    return value.isoformat() if isinstance(value, date | time) else value


def _converted(key: str, value: Any, wanted: Any) -> Any:
    """The value in the setting's type, or `None` if it has no such meaning."""
    if isinstance(value, str):
        value = unicodedata.normalize("NFC", value).strip()
        value = value.lower() if key in _KEYWORDS else value
    if key == "contingencies" and (value == "none" or isinstance(value, list)):
        return _names([] if value == "none" else value)
    if wanted == _NAMES:
        return _names(value if isinstance(value, list) else [value])
    if wanted == _WEIGHTS and isinstance(value, dict):
        if any(type(weight) not in (int, float) for weight in value.values()):
            return None
        value = dict(zip(_names(list(value)) or (), value.values(), strict=True))
    if wanted is bool:
        return value if isinstance(value, bool) else None
    if wanted in (time | None, date | None):
        # A bare number would otherwise count as seconds.
        value = re.sub(r"^(?=\d:)", "0", str(_as_typed(value)))
        if not re.fullmatch(r"\d\d:\d\d(:\d\d)?|\d{4}-\d\d-\d\d", value):
            return None
    if type(value) is wanted:
        return value
    if wanted is float and type(value) is int and abs(value) < 2**53:
        return float(value)
    from pydantic import TypeAdapter, ValidationError  # slow to load, and seldom needed

    try:
        return None if isinstance(value, bool) else TypeAdapter(wanted).validate_python(value)
    except ValidationError:
        return None


def _names(values: list[Any]) -> tuple[str, ...] | None:
    """A list of names as text, or `None` if it is not one. A name may be written as a number."""
    if any(type(name) not in (str, int) for name in values):
        return None
    return tuple(unicodedata.normalize("NFC", str(name)).strip() for name in values)
