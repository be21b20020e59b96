"""Checks of transmission lines."""

from market_engine.market.network import Line
from market_engine.market.validation.values import (
    COST,
    LIMIT,
    POSITIVE,
    name_problems,
    number_problems,
    series_problems,
    shown,
)


def line_problems(line: Line, *, periods: int | None) -> list[str]:
    """Everything wrong with a line, each naming it."""
    penalty = {} if line.penalty_per_mwh is None else {"penalty_per_mwh": COST}
    problems = [
        *name_problems(line, "name", "from_bus", "to_bus"),
        *number_problems(line, {"reactance": POSITIVE}),
        *series_problems(line, {"limit_mw": LIMIT} | penalty, periods),
    ]
    if line.from_bus and line.from_bus == line.to_bus:
        problems.append(f"starts and ends at the same bus, {shown(line.from_bus)}")
    return [f"line {shown(line.name)}: {problem}" for problem in problems]
