"""Figures and periods as they read in a sentence."""

from collections.abc import Iterable
from itertools import groupby

from market_engine.reporting.format.text import fixed, listed, number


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


def span_text(spell: range) -> str:
    return str(spell.stop) if len(spell) == 1 else f"{spell.start + 1}-{spell.stop}"


def periods_text(indices: Iterable[int]) -> str:
    """Such as "periods 1-3 and 7", from indices that count from 0."""
    runs = spells(indices)
    noun = "period" if sum(map(len, runs)) == 1 else "periods"
    return f"{noun} {listed([span_text(run) for run in runs], most=12)}"


def sentences(*texts: str) -> str:
    return " ".join(filter(None, texts))
