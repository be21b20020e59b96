"""Units of power and energy, and finding one in a label."""

import re
import unicodedata
from typing import NamedTuple


class Unit(NamedTuple):
    """`factor` gives MW, or for energy the MWh of one record."""

    name: str
    factor: float
    is_energy: bool


_PREFIXES = {"M": 1.0, "k": 1e-3, "G": 1e3, "万k": 10.0, "千k": 1.0}
UNITS = {
    f"{prefix}W{hour}": Unit(f"{prefix}W{hour}", factor, bool(hour))
    for hour in ("", "h")
    for prefix, factor in _PREFIXES.items()
} | {"W": Unit("W", 1e-6, False), "Wh": Unit("Wh", 1e-6, True), "TWh": Unit("TWh", 1e6, True)}
_BY_FOLDED = {name.casefold(): unit for name, unit in UNITS.items()}
_SPELLINGS = (
    (r"(?<=[a-z])(?=[MG]W|kW)", " "),
    (r"(?i)(?<![a-z])([kmg]) (?=wh?\b)", r"\1"),
    (r"(?i)(?<=[万千])[ _]+(?=kw)", ""),
    (r"(?i)mega[ -]?watts?|\bMAW\b|МВт", "MW"),
    (r"(?i)kilo[ -]?watts?|кВт|千瓦", "kW"),
    (r"(?i)giga[ -]?watts?|ГВт", "GW"),
    (r"(?i)\bwatts?\b", "(W)"),
    (r"(?i)(?<=[kmg]w)[ _·*-]?(?:hours?\b|hrs?\b|h(?![a-z])|ч)", "h"),
    (r"(?i)(?<=[kmg]w)(?:h ?(?:/|per) ?h(?:our)?\b|med\b)", ""),
)
_UNIT = re.compile(r"(?<![a-z])((?:[万千]k|[kmg])wh?|twh|(?<=[(\[_])wh?(?=[)\]]|$))(?![a-z])", re.IGNORECASE)
_MULTIPLE = re.compile(
    r"(?i)\b(?:x ?)?10+ ?[kmg]w|thousand|million|tausend|'000|\b000s|[百十]万|万(?![ _]*[kｋ千])"
)


def unit_named(name: str) -> Unit | None:
    return _BY_FOLDED.get(name.strip().casefold())


def units_in(label: str) -> set[Unit]:
    label = unicodedata.normalize("NFKC", label)
    for spelling, usual in _SPELLINGS:
        label = re.sub(spelling, usual, label)
    return {_BY_FOLDED[name.casefold()] for name in _UNIT.findall(label)}


def states_a_multiple(label: str) -> bool:
    """As in `1000 kW` or `thousand MWh`."""
    return bool(_MULTIPLE.search(label))
