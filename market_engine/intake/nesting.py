"""Measuring how deep brackets nest, before a recursive parser meets them."""

from itertools import accumulate

from market_engine.intake.limits import MOST_NESTING

_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
_DEPTH_CHANGE = {ord("["): 1, ord("{"): 1, ord("]"): -1, ord("}"): -1}


def nests_too_deep(text: str) -> bool:
    brackets = text.encode(errors="replace").translate(None, _NOT_BRACKETS)
    return MOST_NESTING + 1 in accumulate(map(_DEPTH_CHANGE.__getitem__, brackets))
