"""Checks of interfaces: each alone, and against the lines and buses that they name."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from difflib import get_close_matches
from typing import NamedTuple

from market_engine.market.interfaces import Interface
from market_engine.market.limits import LARGEST_MW
from market_engine.market.network import Line
from market_engine.market.values import Range, figure, name_problems, series_problem, shown, side_by_side

WEIGHT = Range(-1e3, 1e3)
SIGNED_LIMIT = Range(-LARGEST_MW, float("inf"))
_MOST_NAMED = 10


class InterfaceFault(NamedTuple):
    """Why an interface cannot be had. `term` is "line" or "bus" and its name, if one of those is at fault."""

    interface: str
    cause: str
    term: tuple[str, str] | None = None

    def __str__(self) -> str:
        return f"interface {shown(self.interface)}: {self.cause}"


def interface_problems(interface: Interface, periods: int | None) -> list[str]:
    """What is wrong with an interface, whatever the grid."""
    problems = list(name_problems(interface, "name"))
    for field in ("limit_mw", "reverse_limit_mw"):
        if problem := series_problem(getattr(interface, field), SIGNED_LIMIT, periods):
            problems.append(f"{field} {problem}")
    for field, weights in (("lines", interface.lines), ("buses", interface.buses)):
        if not isinstance(weights, Mapping) or not all(isinstance(name, str) for name in weights):
            return [*problems, f"{field} must give a weight for each name, not {shown(weights)}"]
        found = ((name, series_problem(weight, WEIGHT, periods)) for name, weight in weights.items())
        problems += (f"the weight of {shown(name)} {problem}" for name, problem in found if problem)
    if not (interface.lines or interface.buses):
        problems.append("names no line and no bus")
    limits = () if problems else side_by_side(interface.limit_mw, interface.reverse_limit_mw)
    for when, (most_mw, reverse_mw) in limits:
        if most_mw < -reverse_mw:
            return [
                f"limit_mw {figure(most_mw)} contradicts reverse_limit_mw {figure(reverse_mw)}{when}:"
                f" no flow is at most {figure(most_mw)} and at least {figure(0.0 - reverse_mw)}"
            ]
    return problems


def grid_faults(
    interfaces: Sequence[Interface], lines: Sequence[Line], buses: Collection[str] | None
) -> Iterator[InterfaceFault]:
    """Where sound interfaces do not fit these lines and buses. With `buses=None`, any bus will do."""
    by_name, unknown = {line.name: line for line in lines}, 0
    for name, count in Counter(interface.name for interface in interfaces).items():
        if count > 1:
            yield InterfaceFault(name, f"{count} interfaces have this name")
        if name in by_name:
            yield InterfaceFault(name, "has the name of a line; choose another")
    for interface in interfaces:
        for noun, names, known in (("line", interface.lines, by_name), ("bus", interface.buses, buses)):
            for name in (name for name in names if known is not None and name not in known):
                nearest = (
                    get_close_matches(name, known or (), 1) if (unknown := unknown + 1) < _MOST_NAMED else []
                )
                hint = f"; did you mean {shown(nearest[0])}?" if nearest else ""
                yield InterfaceFault(interface.name, f"there is no {noun} {shown(name)}{hint}", (noun, name))
        for name in (name for name in interface.lines if name in by_name and by_name[name].is_lossy):
            cause = f"link {shown(name)} has an efficiency or a cost, so it cannot be weighted"
            yield InterfaceFault(interface.name, cause, ("line", name))
