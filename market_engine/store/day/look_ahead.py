"""The stored JSON of a day's look-ahead. Most of its offers and lines are the day's own, and are left out."""

import json
from collections.abc import Sequence
from typing import Any

from market_engine.market.case import Case
from market_engine.store.db.codec import Codec, compact_json
from market_engine.store.db.documents import CASE_TERMS, LINES, OFFER

_LINE = Codec(lambda line: LINES.encode([line])[0], lambda data: LINES.decode([data])[0])
_GROUPS = {"offers": OFFER, "lines": _LINE}


def look_ahead_text(day: Case, longer: Case) -> str:
    groups = {
        name: _changes(getattr(day, name), getattr(longer, name), codec) for name, codec in _GROUPS.items()
    }
    return compact_json({"terms": CASE_TERMS.encode(longer), **groups})


def read_look_ahead(day: Case, text: str) -> Case:
    data = json.loads(text)
    offers, lines = (_changed(getattr(day, name), data[name], codec) for name, codec in _GROUPS.items())
    return Case(offers=offers, lines=lines, **CASE_TERMS.decode(data["terms"]))


def _changes(own: Sequence[Any], longer: Sequence[Any], codec: Codec) -> dict[str, Any]:
    """By name, the offers or lines that are new or different in the longer case. It drops none."""
    by_name = {each.name: each for each in own}
    return {each.name: codec.encode(each) for each in longer if by_name.get(each.name) != each}


def _changed(own: Sequence[Any], changes: dict[str, Any], codec: Codec) -> tuple[Any, ...]:
    changed = {name: codec.decode(data) for name, data in changes.items()}
    return tuple(({each.name: each for each in own} | changed).values())
