"""Offers as the rows of a table that reads back as the same offers."""

from collections.abc import Iterator, Sequence
from typing import Any

from market_engine.intake.offers.building import DEFAULTS
from market_engine.intake.offers.columns import COLUMNS, DAY_FIELDS, FORM, PERIOD_FIELDS, START_TIERS
from market_engine.intake.offers.order_book import order_rows
from market_engine.intake.offers.products import product_columns
from market_engine.market.offers import (
    SYSTEM_BUS,
    DemandBid,
    Offer,
    Order,
    StorageUnit,
    ThermalUnit,
    UnitState,
)
from market_engine.market.values import is_series

_ALWAYS = {*FORM.required, "kind", "min_mw"}
_JUST_NOW_H = 1e-9
"""`initial_h` shows on or off by its sign, which zero lacks."""


def offer_rows(offers: Sequence[Offer]) -> tuple[list[str], list[list[Any]]]:
    """The columns that these offers use, and a row for each step. An empty cell is `None`.

    Orders have a table of their own, so give either orders or other offers.
    """
    if offers and all(isinstance(offer, Order) for offer in offers):
        return order_rows([offer for offer in offers if isinstance(offer, Order)])
    rows = [row for offer in offers for row in _rows(offer)]
    used = _ALWAYS.union(*rows)
    columns = [column for column in COLUMNS if column in used]
    columns += dict.fromkeys(column for row in rows for column in row if column not in COLUMNS)
    return columns, [[row.get(column) for column in columns] for row in rows]


def _rows(offer: Offer) -> Iterator[dict[str, Any]]:
    stated = {
        column: value
        for column, field in PERIOD_FIELDS[offer.kind].items()
        if is_series(value := getattr(offer, field))
        or column in _ALWAYS
        or value != DEFAULTS[offer.kind][field]
    }
    for reserve in getattr(offer, "reserves", ()):
        stated |= zip(product_columns(reserve.product), (reserve.max_mw, reserve.price_per_mwh), strict=True)
    offered = offer.steps if isinstance(offer, ThermalUnit | DemandBid) else ()
    steps = [(step.max_mw, step.price_per_mwh) for step in offered]
    everything = (*stated.values(), *(value for step in steps for value in step))
    periods = max((len(value) for value in everything if is_series(value)), default=0)  # type: ignore[arg-type]
    pending = _day_cells(offer)
    for t in range(periods or 1):
        lead = {"participant": offer.participant, "unit": offer.name} | ({"period": t + 1} if periods else {})
        pending |= {column: _at(value, t) for column, value in stated.items()}
        if not steps:
            yield lead | pending
            pending = {}
        from_mw = None
        for max_mw, price in steps:
            if _at(max_mw, t) != from_mw:
                from_mw = _at(max_mw, t)
                yield lead | pending | {"max_mw": from_mw, "price_per_mwh": _at(price, t)}
                pending = {}


def _at(value: Any, t: int) -> Any:
    return value[t] if is_series(value) else value


def _day_cells(offer: Offer) -> dict[str, Any]:
    cells: dict[str, Any] = {"kind": offer.kind} | ({} if offer.bus == SYSTEM_BUS else {"bus": offer.bus})
    for column in DAY_FIELDS[offer.kind]:
        if getattr(offer, column) != DEFAULTS[offer.kind][column]:
            cells[column] = getattr(offer, column)
    if isinstance(offer, StorageUnit):
        cells["initial_level_mwh"] = offer.initial_level_mwh
    if isinstance(offer, ThermalUnit):
        cells |= _start_cells(offer)
        if (state := offer.initial) != UnitState():
            hours = state.hours or _JUST_NOW_H
            cells |= {"initial_h": hours if state.on else -hours, "initial_mw": state.output_mw}
            cells |= {} if state.output_known else {"initial_mw_known": False}
    return cells


def _start_cells(unit: ThermalUnit) -> dict[str, Any]:
    cells: dict[str, Any] = {}
    for (hours, cost), tier in zip(START_TIERS, unit.start_costs, strict=False):
        cells |= {cost: tier.cost} | ({hours: tier.after_h} if tier.after_h else {})
    if colder := unit.start_costs[len(START_TIERS) :]:
        cells["colder_starts"] = " ".join(f"{float(tier.after_h)!r}={float(tier.cost)!r}" for tier in colder)
    return cells
