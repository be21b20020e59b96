"""PyPSA's lines, transformers and links."""

import math
from collections.abc import Iterator, Mapping
from functools import cache
from typing import NamedTuple

import numpy as np

from market_engine.intake.cases.branches import BASE_MVA, ac_line, link
from market_engine.intake.cases.entry import Reading
from market_engine.intake.cases.pypsa.in_memory import table_of
from market_engine.intake.cases.pypsa.snapshots import Snapshots
from market_engine.intake.cases.pypsa.tables import Component, Network, Table, Value
from market_engine.market.network import Line
from market_engine.market.validation.values import shown


class _Branch(NamedTuple):
    """A line or a transformer. Its reactance is per unit of 1 MVA."""

    row: Component
    ends: tuple[str, str]
    reactance: float
    rating_mva: Value
    shift_deg: float = 0.0


def grid_lines(
    network: Network, rows: Mapping[str, Component], buses: Mapping[str, Component], snapshots: Snapshots
) -> Iterator[Line]:
    """`rows` are the branches, by the names that they take."""
    passive = {
        name: (_line if row.kind == "Line" else _transformer)(row, buses[row.text("bus0")], network)
        for name, row in rows.items()
        if row.kind != "Link"
    }
    island_of = _islands([branch.ends for branch in passive.values()])
    with_angles = {island_of[branch.ends[0]] for branch in passive.values() if branch.reactance}
    for name, (row, ends, reactance, rating_mva, shift_deg) in passive.items():
        rating_mw = snapshots.per_period(_share(rating_mva, row.series("s_max_pu")))
        if island_of[ends[0]] not in with_angles:
            row.notice("lines with no impedance at all become links")
            yield link(name, ends, rating_mw, rating_mw)
            continue
        most_deg = float(row.number("v_ang_max")) if buses[ends[0]].text("carrier") == "AC" else math.inf
        if not math.isfinite(reactance):
            row.problem("its impedance per unit is not finite; see s_nom, v_nom and num_parallel")
            continue
        yield ac_line(
            row.reading, name, ends, reactance * BASE_MVA, rating_mw, shift_deg, (-most_deg, most_deg)
        )
    for name, row in rows.items():
        if row.kind == "Link":
            low_mw, high_mw = (
                _share(row.number("p_nom"), row.series(f"p_{end}_pu")) for end in ("min", "max")
            )
            if np.any(low_mw > 0) or np.any(high_mw < 0):
                row.unsupported("p_min_pu above 0 or p_max_pu below it")
            limits_mw = (snapshots.per_period(np.maximum(mw, 0.0)) for mw in (high_mw, -low_mw))
            yield link(name, _ends(row), *limits_mw)


def _share(capacity: Value, share: Value) -> Value:
    return np.where(share == 0, 0.0, capacity * share)


def _ends(row: Component) -> tuple[str, str]:
    return row.text("bus0"), row.text("bus1")


def _line(row: Component, bus: Component, network: Network) -> _Branch:
    """Between buses that are not AC, resistance divides the flow."""
    attribute = "x" if bus.text("carrier") == "AC" else "r"
    ohms = row.number(attribute)
    if standard := _standard_type(row, "line_types", network):
        ohms = standard.number(f"{attribute}_per_length") * row.number("length") / row.number("num_parallel")
    return _Branch(row, _ends(row), float(ohms / bus.number("v_nom") ** 2), row.number("s_nom"))


def _transformer(row: Component, bus: Component, network: Network) -> _Branch:
    if row.number("phase_shift_min") < row.number("phase_shift_max"):
        row.unsupported("phase_shift_min and phase_shift_max")
    x, r, tap = row.number("x"), row.number("r"), row.number("tap_ratio")
    if standard := _standard_type(row, "transformer_types", network):
        r = standard.number("vscr") / 100 / row.number("num_parallel")
        x = np.sqrt((standard.number("vsc") / 100 / row.number("num_parallel")) ** 2 - r**2)
        steps = row.number("tap_position") - standard.number("tap_neutral")
        tap = 1 + steps * standard.number("tap_step") / 100
    rating_mva, shift_deg = ((standard or row).number(each) for each in ("s_nom", "phase_shift"))
    impedance = x if bus.text("carrier") == "AC" else r
    return _Branch(row, _ends(row), float(impedance * tap / rating_mva), rating_mva, float(shift_deg))


def _standard_type(row: Component, list_name: str, network: Network) -> Component | None:
    if not (name := row.text("type")):
        return None
    table = network.tables.get(list_name, Table())
    if name not in table.names:
        table = _built_in_types(list_name, row.reading)
    if name not in table.names:
        row.problem(f"its type {shown(name)} is not among the {list_name}")
        return None
    return Component(list_name, table, table.names.index(name), row.reading)


def _built_in_types(list_name: str, reading: Reading) -> Table:
    """A file leaves out those that come with PyPSA."""
    try:
        return _types_of_pypsa(list_name)
    except ImportError:
        reading.refuse(
            "uses PyPSA's standard types, which need the extra: pip install 'market-engine[pypsa]'"
        )


@cache
def _types_of_pypsa(list_name: str) -> Table:
    import pypsa

    return table_of(pypsa.Network().components[list_name], ())


def _islands(pairs: list[tuple[str, str]]) -> dict[str, str]:
    """For each bus, one that stands for all those that these pairs join to it."""
    neighbours: dict[str, list[str]] = {}
    for one, other in pairs:
        neighbours.setdefault(one, []).append(other)
        neighbours.setdefault(other, []).append(one)
    island_of: dict[str, str] = {}
    for first in neighbours:
        waiting = [first]
        while waiting:
            if (bus := waiting.pop()) not in island_of:
                island_of[bus] = first
                waiting += neighbours[bus]
    return island_of
