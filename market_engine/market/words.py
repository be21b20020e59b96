"""Figures and periods as they read in a sentence."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import groupby


def fixed(value: float, decimals: int = 2) -> str:
    """With thousands separators, and never as minus zero."""
    return f"{value:z,.{decimals}f}"


def number(value: float, decimals: int = 2) -> str:
    """As `fixed`, without trailing zeros."""
    text = fixed(value, decimals)
    return text.rstrip("0").rstrip(".") if "." in text else text


def listed(words: Sequence[str], most: int = 6, joint: str = "and") -> str:
    """ "A, B and C", with a count in place of those past `most`."""
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1:,} more"]
    return f"{', '.join(words[:-1])} {joint} {words[-1]}" if len(words) > 1 else "".join(words)


def price_text(price: float) -> str:
    """Two decimals, or for a small price up to four."""
    text = fixed(price, 4 if abs(price) < 10 else 2)
    whole, _, decimals = text.partition(".")
    return f"{whole}.{decimals.rstrip('0'):0<2}"


def mw_text(mw: float) -> str:
    return f"{number(mw, 2 if abs(mw) >= 0.1 else 6)} MW"


def mwh_text(mwh: float) -> str:
    return mw_text(mwh) + "h"


def spells(indices: Iterable[int]) -> list[range]:
    """The runs of consecutive periods among these."""
    grouped = groupby(enumerate(sorted(set(indices))), lambda pair: pair[1] - pair[0])
    runs = [[t for _, t in pairs] for _, pairs in grouped]
    return [range(run[0], run[-1] + 1) for run in runs]


def range_text(values: Iterable[float], as_text: Callable[[float], str] = number) -> str:
    """Such as "20 to 50", or "20" if all read the same."""
    ordered = sorted(values)
    return " to ".join(dict.fromkeys(map(as_text, (ordered[0], ordered[-1]))))


def periods_text(indices: Iterable[int]) -> str:
    """Such as "periods 1-3 and 7", from indices that count from 0."""
    runs = spells(indices)
    noun = "period" if sum(map(len, runs)) == 1 else "periods"
    spans = [f"{run.start + 1}-{run.stop}" if run[1:] else str(run.stop) for run in runs]
    return f"{noun} {listed(spans, most=12)}"


def sentences(*texts: str) -> str:
    return " ".join(filter(None, texts))


def period_clauses(texts: Iterable[tuple[int, str]]) -> list[str]:
    """Each distinct text, followed by its periods: "more output in periods 1-3". Empty ones are left out."""
    periods: dict[str, list[int]] = {}
    for t, text in texts:
        periods.setdefault(text, []).append(t)
    return [f"{text} in {periods_text(own)}" for text, own in periods.items() if text]


def cents(amount_cents: int) -> str:
    whole, part = divmod(abs(amount_cents), 100)
    return f"{'-' if amount_cents < 0 else ''}{whole:,}.{part:02}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def money(amount: float, currency: str) -> str:
    return f"{fixed(amount)} {currency}".rstrip()


def decimals_for(prices: Iterable[float]) -> int:
    """Two decimal places, or four where every price is small."""
    return 2 if max(map(abs, prices)) >= 10 else 4


def price_gap_text(price_gap: float) -> str:
    """Price rounds by the subgradient method prove nothing, and give an infinite gap."""
    return f"a gap of {price_gap:.1g}" if price_gap < math.inf else "no gap claimed"
