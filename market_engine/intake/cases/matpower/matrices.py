"""The matrices of a MATPOWER case, with their columns by the names that MATPOWER gives them."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from market_engine.intake.cases.entry import Reading
from market_engine.intake.cases.matpower.script import Field
from market_engine.market.values import figure

# Counted from 1, as in MATPOWER's manual. The others belong to AC power flow, or to a solution.
_COLUMNS = {
    "baseMVA": {"baseMVA": 1},
    "bus": {"BUS_I": 1, "BUS_TYPE": 2, "PD": 3, "GS": 5},
    "gen": {"GEN_BUS": 1, "GEN_STATUS": 8, "PMAX": 9, "PMIN": 10},
    "branch": {"F_BUS": 1, "T_BUS": 2, "BR_X": 4, "RATE_A": 6, "RATE_C": 8, "TAP": 9, "SHIFT": 10}
    | {"BR_STATUS": 11, "ANGMIN": 12, "ANGMAX": 13},
    "gencost": {"MODEL": 1, "STARTUP": 2, "SHUTDOWN": 3, "NCOST": 4},
    "dcline": {"F_BUS": 1, "T_BUS": 2, "BR_STATUS": 3, "PMIN": 10, "PMAX": 11, "LOSS0": 16, "LOSS1": 17},
}
_OPTIONAL = ("ANGMIN", "ANGMAX")
_MAY_BE_INFINITE = ("PMAX", "PMIN", "RATE_A", "RATE_C", *_OPTIONAL)
_LARGEST = 1e15

MATRICES = tuple(_COLUMNS)


class MatrixRow(NamedTuple):
    """A row: its number from 1, its place in the file, its named columns, and the columns after them."""

    number: int
    at: str
    named: dict[str, float]
    rest: list[float]


def records(fields: Mapping[str, Field], matrix: str, most: int, reading: Reading) -> Iterator[MatrixRow]:
    if matrix not in fields:
        return
    columns = _COLUMNS[matrix]
    needed = max(column for name, column in columns.items() if name not in _OPTIONAL)
    for number, (at, values) in enumerate(fields[matrix].rows(reading), 1):
        if number > most:
            reading.refuse(f"is past the limit of {most:,} rows", at)
        if len(values) < needed:
            reading.refuse(f"has {len(values)} columns, but needs at least {needed}", at)
        named = {
            name: values[column - 1] if column <= len(values) else 0.0 for name, column in columns.items()
        }
        for name, value in named.items():
            if not (abs(value) <= _LARGEST or (name in _MAY_BE_INFINITE and not math.isnan(value))):
                reading.refuse(f"{name} must be a number of ordinary size, not {figure(value)}", at)
        yield MatrixRow(number, at, named, values[needed:])
