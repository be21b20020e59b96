"""Phrases that events and errors share."""

from collections.abc import Sequence
from datetime import date
from itertools import groupby

from market_engine.market.names import SYSTEM_BUS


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


def periods_text(periods: Sequence[int]) -> str:
    """As in "periods 1-3, 7". They must be in order."""
    runs = [[period for _, period in run] for _, run in groupby(enumerate(periods), lambda at: at[1] - at[0])]
    spans = ", ".join(str(run[0]) if len(run) == 1 else f"{run[0]}-{run[-1]}" for run in runs)
    return f"period{'s' * (len(periods) > 1)} {spans}"


def some_of(items: Sequence[object], joint: str = ", ", most: int = 8) -> str:
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return joint.join(map(str, items[:most])) + more
