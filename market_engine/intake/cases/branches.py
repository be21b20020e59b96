"""Branches as a DC optimal power flow states them, and the grid that they make."""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from market_engine.intake.cases.entry import Reading
from market_engine.market.network import Line
from market_engine.market.series import PerPeriod, by_period, collapsed
from market_engine.market.values import shown

BASE_MVA = 100.0
"""Reactances are per unit of this."""
_LEAST_REACTANCE = 1e-7


def ac_line(
    reading: Reading,
    name: str,
    ends: tuple[str, str],
    reactance: float,
    rating_mw: PerPeriod,
    shift_deg: float,
) -> Line:
    """A line whose flow is (angle difference − shift) / reactance."""
    if reactance == 0:
        reading.notice(f"a reactance of 0 is taken as {_LEAST_REACTANCE:g} per unit", shown(name))
        reactance = _LEAST_REACTANCE
    shift_mw = -shift_deg * (math.radians(BASE_MVA) / reactance)
    return Line(name, *ends, reactance, rating_mw, phase_shift_mw=shift_mw or 0.0)


def within_angles(
    reading: Reading, line: Line, reactance: float, shift_deg: float, angles_deg: tuple[float, float]
) -> Line:
    """The line, with limits on its angle difference turned into limits on its flow."""
    mw_per_deg = math.radians(BASE_MVA) / reactance
    low_mw, high_mw = sorted((angle - shift_deg) * mw_per_deg for angle in angles_deg)
    if not low_mw <= 0 <= high_mw:
        reading.unsupported(
            "angle limits that force a flow", shown(line.name), "widen them past the phase shift"
        )
        return line
    forward_mw, reverse_mw = (
        collapsed([min(mw, most_mw) for mw in by_period(line.limit_mw, 1)])
        for most_mw in (high_mw, abs(low_mw))
    )
    is_even = reverse_mw == forward_mw and line.kind != "link"
    return replace(line, limit_mw=forward_mw, reverse_limit_mw=None if is_even else reverse_mw)


def link(name: str, ends: tuple[str, str], forward_mw: PerPeriod, reverse_mw: PerPeriod) -> Line:
    return Line(name, *ends, 0.0, forward_mw, kind="link", reverse_limit_mw=reverse_mw)


def islands(buses: Iterable[str], pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
    """Map each bus to the first bus of its connected component."""
    neighbours: dict[str, list[str]] = {bus: [] for bus in buses}
    for one, other in pairs:
        neighbours[one].append(other)
        neighbours[other].append(one)
    island_of: dict[str, str] = {}
    for first in neighbours:
        waiting = [first]
        while waiting:
            if (bus := waiting.pop()) not in island_of:
                island_of[bus] = first
                waiting += neighbours[bus]
    return island_of


def as_grid(reading: Reading, lines: Sequence[Line], buses_in_use: Collection[str]) -> tuple[Line, ...]:
    """The lines without self-loops. If none is left, a 0 MW link keeps several buses' prices apart."""
    for line in lines:
        if line.from_bus == line.to_bus:
            reading.notice("a branch from a bus to itself plays no part", shown(line.name))
    kept = tuple(line for line in lines if line.from_bus != line.to_bus)
    if kept or len(buses_in_use) < 2:
        return kept
    first, second, *_ = sorted(buses_in_use)
    reading.notice("no branch joins its buses, so a link of 0 MW named 'none' keeps their prices apart")
    return (link("none", (first, second), 0.0, 0.0),)
