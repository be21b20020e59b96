"""Checks of lines, links and contingencies."""

from collections.abc import Iterator, Sequence
from difflib import get_close_matches

from market_engine.market.network import ALL_LINES, LINE_KINDS, Line
from market_engine.market.values import (
    COST,
    EFFICIENCY,
    LIMIT,
    MONEY,
    SIGNED_SIZE,
    flag_problems,
    name_problems,
    number_problems,
    series_problems,
    shown,
)

_SERIES = {"limit_mw": LIMIT, "efficiency": EFFICIENCY, "cost_per_mwh": COST}
_OPTIONAL = {"penalty_per_mwh": COST, "reverse_limit_mw": LIMIT, "emergency_limit_mw": LIMIT}
_MOST_TO_SUGGEST_FOR = 5


def line_problems(line: Line, *, periods: int | None) -> list[str]:
    """Everything wrong with a line, each naming it."""
    stated = {field: allowed for field, allowed in _OPTIONAL.items() if getattr(line, field) is not None}
    problems = [
        *name_problems(line, "name", "from_bus", "to_bus"),
        *number_problems(line, {"reactance": MONEY, "phase_shift_mw": SIGNED_SIZE}),
        *series_problems(line, _SERIES | stated, periods),
        *flag_problems(line, "in_service", periods),
    ]
    if line.kind not in LINE_KINDS:
        problems.append(f"kind must be line or link, not {shown(line.kind)}")
    elif line.kind == "line" and not problems and abs(line.reactance) < 1e-12:
        problems.append("reactance must not be 0; a branch whose flow the market chooses is of kind link")
    elif line.kind == "link" and line.phase_shift_mw:
        problems.append("a link has no phase shift")
    elif not problems and line.kind == "line" and (line.efficiency, line.cost_per_mwh) != (1, 0):
        problems.append("only a link has an efficiency or a cost")
    elif not problems and line.is_lossy and line.penalty_per_mwh is not None:
        problems.append("a link with an efficiency or a cost has hard limits, and so no penalty")
    if line.from_bus and line.from_bus == line.to_bus:
        problems.append(f"starts and ends at the same bus, {shown(line.from_bus)}")
    return [f"line {shown(line.name)}: {problem}" for problem in problems]


def contingency_problems(contingencies: Sequence[str] | str, lines: Sequence[Line]) -> Iterator[str]:
    if isinstance(contingencies, str) and contingencies == ALL_LINES:
        return
    if isinstance(contingencies, str) or not all(isinstance(name, str) for name in contingencies):
        yield f"contingencies must be {ALL_LINES!r} or a list of lines, not {shown(contingencies)}"
        return
    kinds = {line.name: line.kind for line in lines}
    for number, name in enumerate(name for name in contingencies if kinds.get(name) != "line"):
        if name in kinds:
            yield f"contingency {shown(name)} is a link; only the loss of a line is modelled"
        else:
            nearest = get_close_matches(name, kinds, 1) if number < _MOST_TO_SUGGEST_FOR else []
            hint = f"; did you mean {shown(nearest[0])}?" if nearest else ""
            yield f"contingency {shown(name)} names no line of the network{hint}"
