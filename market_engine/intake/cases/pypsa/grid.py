"""PyPSA's lines, transformers and links."""

import csv
import math
from collections.abc import Iterator, Mapping
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import numpy as np

from market_engine.intake.cases.branches import BASE_MVA, ac_line, islands, link, within_angles
from market_engine.intake.cases.pypsa.links import plain_link
from market_engine.intake.cases.pypsa.snapshots import Snapshots
from market_engine.intake.cases.pypsa.tables import Component, ComponentTable, PypsaNetwork, Value
from market_engine.market.network import Line
from market_engine.market.values import shown


class _Branch(NamedTuple):
    """A line or a transformer. Its reactance and resistance are per unit of `BASE_MVA`."""

    reactance: float
    resistance: float
    rating_mva: Value
    most_deg: float
    shift_deg: float = 0.0


def grid_lines(
    network: PypsaNetwork, rows: Mapping[str, Component], buses: Mapping[str, Component], snapshots: Snapshots
) -> Iterator[Line]:
    """`rows` are the branches, by the names that they take."""
    passive = {name: row for name, row in rows.items() if row.kind != "Link"}
    first_bus = islands(buses, map(_ends, passive.values()))
    branches, impedances = dict[str, _Branch](), dict[str, float]()
    for name, row in passive.items():
        bus = row.text("bus0")
        branch = _line(row, buses[bus], network) if row.kind == "Line" else _transformer(row, network)
        # A sub-network has the carrier of its first bus. Unless that is AC, resistance divides the flow.
        is_ac = buses[first_bus[bus]].text("carrier") == "AC"
        branches[name], impedances[name] = branch, branch.reactance if is_ac else branch.resistance
    with_angles = {first_bus[row.text("bus0")] for name, row in passive.items() if impedances[name]}
    for name, row in passive.items():
        reactance, _, rating_mva, most_deg, shift_deg = branches[name]
        rating_mw = snapshots.per_period(_share(rating_mva, row.series("s_max_pu")))
        if not math.isfinite(impedances[name]):
            row.problem("its impedance per unit is not finite; see s_nom, v_nom and num_parallel")
            continue
        if first_bus[row.text("bus0")] in with_angles:
            line = ac_line(row.reading, name, _ends(row), impedances[name], rating_mw, shift_deg)
        else:
            row.notice("lines with no impedance at all become links")
            line = link(name, _ends(row), rating_mw, rating_mw)
        if reactance and math.isfinite(most_deg):
            line = within_angles(row.reading, line, reactance, shift_deg, (-most_deg, most_deg))
        yield line
    yield from (plain_link(row, name, snapshots) for name, row in rows.items() if row.kind == "Link")


def _share(capacity: Value, share: Value) -> Value:
    return np.where(share == 0, 0.0, capacity * share)


def _ends(row: Component) -> tuple[str, str]:
    return row.text("bus0"), row.text("bus1")


def _line(row: Component, bus: Component, network: PypsaNetwork) -> _Branch:
    x, r = row.number("x"), row.number("r")
    if standard := _standard_type(row, "line_types", network):
        length = row.number("length") / row.number("num_parallel")
        x, r = standard.number("x_per_length") * length, standard.number("r_per_length") * length
    per_unit = BASE_MVA / bus.number("v_nom") ** 2
    most_deg = row.number("v_ang_max") if (row.text("carrier") or bus.text("carrier")) == "AC" else math.inf
    return _Branch(float(x * per_unit), float(r * per_unit), row.number("s_nom"), float(most_deg))


def _transformer(row: Component, network: PypsaNetwork) -> _Branch:
    if row.number("phase_shift_min") < row.number("phase_shift_max"):
        row.unsupported("phase_shift_min and phase_shift_max", "set both to 0, and give a phase_shift")
    x, r, tap = row.number("x"), row.number("r"), row.number("tap_ratio")
    if standard := _standard_type(row, "transformer_types", network):
        r = standard.number("vscr") / 100 / row.number("num_parallel")
        x = np.sqrt((standard.number("vsc") / 100 / row.number("num_parallel")) ** 2 - r**2)
        steps = row.number("tap_position") - standard.number("tap_neutral")
        tap = 1 + steps * standard.number("tap_step") / 100
    rating_mva = (standard or row).number("s_nom")
    # A type overwrites the static value, but not a series.
    shift_deg = (row if row.has_series("phase_shift") else standard or row).number("phase_shift")
    per_unit, most_deg = BASE_MVA * tap / rating_mva, float(row.number("v_ang_max"))
    return _Branch(float(x * per_unit), float(r * per_unit), rating_mva, most_deg, float(shift_deg))


def _standard_type(row: Component, list_name: str, network: PypsaNetwork) -> Component | None:
    if not (name := row.text("type")):
        return None
    table = network.tables.get(list_name, ComponentTable())
    if name not in table.names:
        table = _built_in_types(list_name) or row.reading.refuse(
            "uses PyPSA's standard types, which need the extra: pip install 'market-engine[pypsa]'"
        )
    if name not in table.names:
        row.problem(f"its type {shown(name)} is not among the {list_name}")
        return None
    return Component(list_name, table, table.names.index(name), row.reading)


@cache
def _built_in_types(list_name: str) -> ComponentTable | None:
    """The types that come with PyPSA, which a file leaves out. Importing it takes seconds, and warns."""
    if not (package := find_spec("pypsa")) or not package.origin:
        return None
    path = Path(package.origin).parent / "data" / "standard_types" / f"{list_name}.csv"
    header, *rows = csv.reader(path.read_text(encoding="utf-8").splitlines())
    columns = {attribute: [row[k] for row in rows] for k, attribute in enumerate(header)}
    return ComponentTable(columns.pop("name"), columns)
