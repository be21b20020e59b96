"""Phrases that events and errors share."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime

from market_engine.intake.problems import listed
from market_engine.market.calendar import Span, time_zone
from market_engine.market.names import SYSTEM_BUS
from market_engine.market.words import cents, spells


def days_text(days: Sequence[date]) -> str:
    """One or two days by date, or more by their count and range. They must be in order."""
    if len(days) <= 2:
        return " and ".join(map(str, days))
    return f"{len(days):,} days from {days[0]} to {days[-1]}"


def span_text(span: Span) -> str:
    """The days that an offer holds for."""
    if span.last_day:
        return f"for {span.last_day}"
    return f"from {span.first_day} on" if span.first_day else "for every day not yet settled"


def time_text(at: datetime, timezone: str) -> str:
    """Local time, with seconds only where there are any."""
    return f"{at.astimezone(time_zone(timezone)):%Y-%m-%d %H:%M:%S}".removesuffix(":00")


def differences(old: Mapping[str, object], new: Mapping[str, object]) -> dict[str, list[str]]:
    """The names that were "added", "removed" and "changed"."""
    return {
        "added": [name for name in new if name not in old],
        "removed": [name for name in old if name not in new],
        "changed": [name for name in new if old.get(name, new[name]) != new[name]],
    }


def differences_text(found: Mapping[str, Sequence[str]]) -> str:
    return "; ".join(f"{verb} {listed(names, most=3)}" for verb, names in found.items() if names)


def amendment_text(reason: str | None) -> str:
    return f" (amended: {reason})" if reason else ""


def load_text(participant: str, bus: str) -> str:
    return participant if bus == SYSTEM_BUS else f"{participant} at bus {bus}"


def periods_text(periods: Sequence[int]) -> str:
    """As in "periods 1-3, 7"."""
    spans = ", ".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in spells(periods))
    return f"periods {spans}" if len(periods) > 1 else f"period {spans}"


def money_text(amount_cents: int, currency: str) -> str:
    return f"{cents(amount_cents)} {currency}"
