"""Refusing an unknown name, with the nearest known ones as suggestions."""

from collections.abc import Collection

from market_engine.market.errors import InputError


def require_known(noun: str, name: str, known: Collection[str], where: str = "") -> None:
    if name in known:
        return
    from difflib import SequenceMatcher

    typed = name.casefold()

    def distance(other: str) -> tuple[bool, float, str]:
        folded = other.casefold()
        return typed not in folded, -SequenceMatcher(None, typed, folded).ratio(), other

    nearest = ", ".join(sorted(known, key=distance)[:5])
    raise InputError(f"There is no {noun} {f'{name!r} {where}'.rstrip()}. The nearest: {nearest}.")
