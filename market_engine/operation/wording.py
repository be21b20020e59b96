"""Phrases that events and errors share."""

from collections.abc import Sequence
from datetime import date

from market_engine.market.offers import SYSTEM_BUS


def count_of(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + "s" * (count != 1)


def days_text(days: Sequence[date]) -> str:
    """The days must be in order."""
    if len(days) <= 2:
        return " and ".join(map(str, days))
    return f"{len(days):,} days from {days[0]} to {days[-1]}"


def amendment_text(reason: str | None) -> str:
    return f" (amended: {reason})" if reason else ""


def load_text(participant: str, bus: str) -> str:
    return participant if bus == SYSTEM_BUS else f"{participant} at bus {bus}"
