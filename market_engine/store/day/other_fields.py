"""The fields of a result that no column holds. A settled day keeps them in one JSON document.

So a new field is stored and read back with no change here. Give it a column only if a view needs one.
"""

import json
from collections.abc import Mapping
from dataclasses import MISSING, Field, fields
from typing import Any

from market_engine.market.responder import Prices
from market_engine.market.result import LineResult, Plan, Result, UnitResult
from market_engine.store.db.codec import compact_json, record

IN_COLUMNS: Mapping[type, set[str]] = {
    Result: {
        *("rule", "method", "status", "periods", "period_minutes", "prices", "demand_mw", "dual_value"),
        *("price_gap", "iterations", "price_ranges", "curve_error_per_mwh", "cost", "demand_value"),
        *("schedule_gap", "units", "imbalances", "lines", "congestion_rent", "network_shortfall", "warnings"),
        *("constraints", "requirement_prices", "endings", "certificate", "budgets", "interfaces"),
    },
    Prices: {"energy", "reserve", "products", "carriers"},
    UnitResult: {
        *("name", "participant", "kind", "bus", "schedule", "best", "profit", "best_profit", "make_whole"),
        *("mix", "level_mwh", "self_committed"),
    },
    Plan: {"on", "output_mw", "reserve_mw", "cost", "products_mw"},
    LineResult: {"flow_mw", "price_per_mwh"},
}
"""What `version_rows` writes and `results` reads by name."""

# The keys of the stored document, which must not change.
_KEYS = {Result: "result", Prices: "prices", UnitResult: "units", Plan: "schedules", LineResult: "lines"}


def other_fields_text(result: Result) -> str | None:
    """`None` if every such field has its default."""
    units = result.units.items()
    schedules = ((name, unit.schedule) for name, unit in units)
    document: dict[str, dict[str, Any]] = {}
    parts: list[tuple[str, Any]] = [("", result), ("", result.prices), *units, *schedules]
    for name, part in (*parts, *result.lines.items()):
        cls: Any = part.__class__
        others = (field for field in fields(part) if field.name not in IN_COLUMNS[cls])
        if names := tuple(field.name for field in others if getattr(part, field.name) != _default(field)):
            document.setdefault(_KEYS[cls], {})[name] = record(cls, only=names).encode(part)
    return compact_json(document) if document else None


class OtherFields:
    """The stored document, read back."""

    def __init__(self, text: str | None) -> None:
        self._document = json.loads(text or "{}")

    def of(self, cls: type, name: str = "") -> dict[str, Any]:
        """Keyword arguments for `cls`. `name` is that of the unit or line."""
        data = self._document.get(_KEYS[cls], {}).get(name)
        return record(cls, only=tuple(data)).decode(data) if data else {}


def _default(field: Field) -> Any:
    return field.default if field.default_factory is MISSING else field.default_factory()
