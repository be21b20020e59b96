"""Outages and forecasts as caps on a case's units and lines."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from market_engine.market.case import Case
from market_engine.market.network import Line
from market_engine.market.series import PerPeriod, Series, by_period
from market_engine.market.words import number, periods_text, range_text


class Availability(NamedTuple):
    """By name, the most MW in each period: infinite where there is no cap. A line at 0 is out of service."""

    units_mw: Mapping[str, Series]
    lines_mw: Mapping[str, Series]


def with_availability(case: Case, availability: Availability) -> Case:
    """Caps on what the case does not have are passed over."""
    caps_mw = availability.units_mw
    return replace(
        case,
        available_mw={offer.name: caps_mw[offer.name] for offer in case.offers if offer.name in caps_mw},
        lines=capped_lines(case.lines, availability.lines_mw),
    )


def cap_text(case: Case, unit: str) -> str:
    """How outages and forecasts capped a unit, if they did."""
    series = by_period(case.available_mw.get(unit, math.inf), case.periods)
    out = [t for t, mw in enumerate(series) if not mw]
    caps_mw = {t: mw for t, mw in enumerate(series) if 0 < mw < math.inf}
    clauses = [f"left {unit} unavailable in {periods_text(out)}"] if out else []
    if caps_mw:
        span = range_text(caps_mw.values(), lambda mw: number(mw, 3))
        clauses.append(f"capped {'it' if out else unit} at {span} MW in {periods_text(caps_mw)}")
    return f"An outage or a forecast {', and '.join(clauses)}." if clauses else ""


def capped_lines(lines: Sequence[Line], caps_mw: Mapping[str, Series]) -> tuple[Line, ...]:
    return tuple(_capped(line, caps_mw[line.name]) if line.name in caps_mw else line for line in lines)


def _capped(line: Line, caps_mw: Series) -> Line:
    """A cap holds both ways, and after a contingency too."""

    def lowered(limit_mw: PerPeriod) -> Series:
        pairs = zip(by_period(limit_mw, len(caps_mw)), caps_mw, strict=True)
        return tuple(min(float(mw), cap_mw or math.inf) for mw, cap_mw in pairs)

    if not all(caps_mw):
        states = zip(by_period(line.in_service, len(caps_mw)), caps_mw, strict=True)
        line = replace(line, in_service=tuple(is_in and cap_mw > 0 for is_in, cap_mw in states))
    if not any(0 < cap_mw < math.inf for cap_mw in caps_mw):
        return line
    return replace(
        line,
        limit_mw=lowered(line.limit_mw),
        reverse_limit_mw=None if line.reverse_limit_mw is None else lowered(line.reverse_limit_mw),
        emergency_limit_mw=None if line.emergency_limit_mw is None else lowered(line.emergency_limit_mw),
    )
