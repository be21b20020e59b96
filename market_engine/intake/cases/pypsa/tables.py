"""A PyPSA network as plain tables, whether it came from memory or from a file."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, TypeAlias

import numpy as np

from market_engine.intake.cases.entry import Reading
from market_engine.intake.cases.pypsa.attributes import KINDS, NOT_MODELLED, OF_NO_ACCOUNT, READ, Default
from market_engine.market.values import shown

Value: TypeAlias = Any
"""One number, or an array with one for each snapshot."""

_DEFAULTS: dict[str, dict[str, Default]] = {
    list_name: {"active": 1, **read, **NOT_MODELLED.get(list_name, {})} for list_name, read in READ.items()
}


@dataclass
class ComponentTable:
    """Columns by attribute. Series, and the breakpoints of curves, are by attribute and then by component."""

    names: list[str] = field(default_factory=list)
    static: dict[str, list[Any]] = field(default_factory=dict)
    series: dict[str, dict[str, Any]] = field(default_factory=dict)
    curves: dict[str, dict[str, dict[str, Any]]] = field(default_factory=dict)


@dataclass
class PypsaNetwork:
    """`weightings` are by their purpose. `times` are in UTC, and absent if the snapshots are only labels."""

    snapshots: int
    weightings: dict[str, Any]
    times: list[datetime] | None
    tables: dict[str, ComponentTable]


class Component:
    """One row of a table, with its series. A value that is wrong is reported, and read as its default."""

    def __init__(self, list_name: str, table: ComponentTable, row: int, reading: Reading) -> None:
        self.kind, self.name, self.reading = KINDS.get(list_name, list_name), table.names[row], reading
        self._table, self._row = table, row
        self._defaults = _DEFAULTS.get(list_name, {"active": 1})

    def problem(self, cause: str) -> None:
        self.reading.add(cause, f"{self.kind} {shown(self.name)}")

    def notice(self, text: str) -> None:
        self.reading.notice(text, shown(self.name))

    def unsupported(self, what: str, remedy: str = "") -> None:
        self.reading.unsupported(f"a {self.kind}'s {what}", shown(self.name), remedy)

    def text(self, attribute: str) -> str:
        value = self._static(attribute)
        return str(self._defaults[attribute] if value is None else value)

    def series(self, attribute: str) -> Value:
        default = float(self._defaults[attribute])
        value = self._table.series.get(attribute, {}).get(self.name, self._static(attribute))
        if value is None or isinstance(value, float | int):
            return np.float64(default if value is None else value)
        try:
            values = np.asarray(value, dtype=float)
        except (TypeError, ValueError):
            self.problem(f"{attribute} must be a number, not {shown(np.ravel(value).tolist()[0])}")
            return np.float64(default)
        missing = np.isnan(values)
        if missing.any() and not np.isnan(default):
            self.problem(f"{attribute} has no value in snapshot {missing.argmax() + 1}")
            return np.float64(default)
        return values.flat[0] if missing.all() or (values == values.flat[0]).all() else values

    def number(self, attribute: str) -> Value:
        """One that the engine holds the same in every period."""
        value = self.series(attribute)
        if not value.ndim:
            return value
        self.unsupported(f"{attribute} that varies by snapshot", "give it one value")
        return value[0]

    def has_series(self, attribute: str) -> bool:
        return self.name in self._table.series.get(attribute, {})

    def curve(self, attribute: str) -> dict[str, Any] | None:
        return self._table.curves.get(attribute, {}).get(self.name)

    def departs_from_default(self, attribute: str) -> bool:
        default = self._defaults[attribute]
        if isinstance(default, str):
            return self.text(attribute) != default
        value = self.series(attribute)
        return not np.all(np.isnan(value) if np.isnan(default) else value == default)

    def _static(self, attribute: str) -> Any:
        """`None` where the cell is empty."""
        column = self._table.static.get(attribute)
        value = None if column is None else column[self._row]
        return None if isinstance(value, float) and value != value else value


def components(network: PypsaNetwork, list_name: str, reading: Reading) -> Iterator[Component]:
    """The active ones, once what they hold beyond the engine's model is reported."""
    table = network.tables.get(list_name, ComponentTable())
    refused, given = NOT_MODELLED.get(list_name, {}), table.static.keys() | table.series.keys()
    for attribute in sorted(given - READ[list_name].keys() - refused.keys()):
        if not re.fullmatch(OF_NO_ACCOUNT, attribute):
            reading.notice(f"passed over columns of {list_name} that it does not know", shown(attribute))
    for row in range(len(table.names)):
        component = Component(list_name, table, row, reading)
        if not component.number("active"):
            continue
        for attribute in refused:
            if attribute in given and component.departs_from_default(attribute):
                component.unsupported(attribute, f"set it to {refused[attribute]!r}")
        for attribute in table.curves:
            is_offer = attribute == "marginal_cost" and list_name == "generators"
            matters = attribute in refused or attribute in READ[list_name]
            if matters and not is_offer and component.curve(attribute):
                component.unsupported(f"piecewise {attribute}", "give it one value")
        yield component
