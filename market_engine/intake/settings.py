"""Reading `market.toml`."""

import re
import tomllib
import unicodedata
from dataclasses import fields, replace
from datetime import date, time
from typing import Any, get_type_hints

from pydantic import TypeAdapter, ValidationError

from market_engine.intake.encodings import decoded
from market_engine.intake.files import read_bytes
from market_engine.intake.limits import MOST_NESTING, MOST_SETTINGS_BYTES
from market_engine.intake.nesting import nests_too_deep
from market_engine.intake.problems import FilePath, Problems, did_you_mean
from market_engine.intake.zones import zone_name
from market_engine.market.errors import InputError
from market_engine.market.settings import (
    DemandResponse,
    MarketSettings,
    NetworkSettings,
    PricingSettings,
    ScheduleSettings,
)
from market_engine.market.validation import settings_problems
from market_engine.market.validation.values import shown

_SECTIONS = {
    "pricing": PricingSettings,
    "schedule": ScheduleSettings,
    "network": NetworkSettings,
    "demand_response": DemandResponse,
}
_HOMES = {field.name: f"under [{name}]" for name, kind in _SECTIONS.items() for field in fields(kind)} | {
    field.name: "at the top, before any [section]" for field in fields(MarketSettings)
}
_KEYWORDS = {"uplift", "congestion_rent", "rule", "method", "oracle", "contingencies"}
_WANTED: dict[Any, str] = {
    str: "text in quotes",
    int: "a whole number",
    time | None: 'a local time such as "22:00"',
    date | None: "a day such as 2027-01-01",
    tuple[str, ...] | str: '"all", or a list of lines such as ["dam-city"]',
}
_LONG_KEY = re.compile(rf"^[^#=\n.]*+(?:\.[^=\n.]*+){{{MOST_NESTING}}}", re.MULTILINE)


def read_settings(path: FilePath) -> MarketSettings:
    """A market's settings. Raises `InputError` with every problem of the file."""
    problems = Problems(path)
    text = re.sub(r"\r\n?", "\n", decoded(read_bytes(problems, MOST_SETTINGS_BYTES), problems))
    document = _parsed(text, problems)
    reader = _Reader(text, problems)
    if "name" not in document:
        problems.add('name is missing: give the market one, as in name = "north"')
    settings = replace(MarketSettings(name="unnamed"), **reader.values(document, MarketSettings))
    try:
        settings = replace(settings, timezone=zone_name(settings.timezone))
    except InputError as error:
        reader.report("timezone", f"timezone {error}")
    for problem in settings_problems(settings):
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


class _Reader:
    def __init__(self, text: str, problems: Problems) -> None:
        self.lines, self.problems = text.split("\n"), problems

    def report(self, key: str, cause: str) -> None:
        starts = re.compile(rf"\s*\[?\s*(\w+\.)?{re.escape(key)}\s*[=\]]")
        numbers = (number for number, line in enumerate(self.lines, 1) if starts.match(line))
        self.problems.add(cause, next((f"line {number}" for number in numbers), ""))

    def values(self, table: dict[str, Any], kind: type, prefix: str = "") -> dict[str, Any]:
        """The settings of one section that are known and of the right type."""
        types, values = get_type_hints(kind), {}
        for key, value in table.items():
            if key not in types:
                hint = f"; it belongs {_HOMES[key]}" if key in _HOMES else did_you_mean(key, types)
                self.report(key, f"unknown setting {shown(prefix + key)}{hint or did_you_mean(key, _HOMES)}")
            elif key in _SECTIONS and isinstance(value, dict):
                values[key] = _SECTIONS[key](**self.values(value, _SECTIONS[key], f"{key}."))
            elif key in _SECTIONS:
                self.report(key, f"{key} must be a section, written [{key}]")
            elif (converted := _converted(key, value, types[key])) is not None:
                values[key] = converted
            else:
                wanted = _WANTED.get(types[key], "a number")
                self.report(key, f"{prefix}{key} must be {wanted}, not {shown(_as_typed(value))}")
        return values


def _as_typed(value: Any) -> Any:
    return value.isoformat() if isinstance(value, date | time) else value


def _converted(key: str, value: Any, wanted: Any) -> Any:
    """The value in the setting's type, or `None` if it has no such meaning."""
    if isinstance(value, str):
        value = unicodedata.normalize("NFC", value).strip()
        value = value.lower() if key in _KEYWORDS else value
    if key == "contingencies" and (value == "none" or isinstance(value, list)):
        # A line may be called by a number.
        names = [str(name) for name in value if type(name) in (str, int)] if value != "none" else []
        is_whole = value == "none" or len(names) == len(value)
        return tuple(unicodedata.normalize("NFC", name).strip() for name in names) if is_whole else None
    if wanted in (time | None, date | None):
        # A bare number would otherwise count as seconds.
        value = re.sub(r"^(?=\d:)", "0", str(_as_typed(value)))
        if not re.fullmatch(r"\d\d:\d\d(:\d\d)?|\d{4}-\d\d-\d\d", value):
            return None
    try:
        return None if isinstance(value, bool) else TypeAdapter(wanted).validate_python(value)
    except ValidationError:
        return None
