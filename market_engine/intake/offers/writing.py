"""Offers as the rows of a table that reads back as the same offers."""

from collections.abc import Iterator, Sequence
from typing import Any

from market_engine.intake.offers.columns import REQUIRED, columns_of, offers_form
from market_engine.intake.offers.order_book import order_rows
from market_engine.intake.offers.products import product_columns
from market_engine.market.kinds import Offer, Order
from market_engine.market.names import SYSTEM_BUS
from market_engine.market.values import is_series

_ALWAYS = {*REQUIRED, "kind", "min_mw"}


def offer_rows(offers: Sequence[Offer]) -> tuple[list[str], list[list[Any]]]:
    """The columns that these offers use, and a row for each step. An empty cell is `None`.

    Orders have a table of their own, so give either orders or other offers.
    """
    if offers and all(isinstance(offer, Order) for offer in offers):
        return order_rows([offer for offer in offers if isinstance(offer, Order)])
    rows = [row for offer in offers for row in _rows(offer)]
    used = _ALWAYS.union(*rows)
    known = offers_form().columns
    columns = [column for column in known if column in used]
    columns += dict.fromkeys(column for row in rows for column in row if column not in known)
    return columns, [[row.get(column) for column in columns] for row in rows]


def _rows(offer: Offer) -> Iterator[dict[str, Any]]:
    stated = {
        column: value
        for column, field in columns_of(offer.kind).by_period.items()
        if is_series(value := getattr(offer, field.name)) or column in _ALWAYS or value != field.default
    }
    stated |= _compound_cells(offer, varying=True)
    for reserve in offer.reserve_offers:
        stated |= zip(product_columns(reserve.product), (reserve.max_mw, reserve.price_per_mwh), strict=True)
    steps = [(step.max_mw, step.price_per_mwh) for step in getattr(offer, "steps", ())]
    everything = (*stated.values(), *(value for step in steps for value in step))
    periods = max((len(value) for value in everything if is_series(value)), default=0)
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
    for column, field in columns_of(offer.kind).by_day.items():
        if (value := getattr(offer, field.name)) != field.default or field.attribute.falls_back_on:
            cells[column] = value
    return cells | _compound_cells(offer, varying=False)


def _compound_cells(offer: Offer, varying: bool) -> dict[str, Any]:
    return {
        column: value
        for compound in columns_of(offer.kind).compounds
        for column, value in compound.write(offer).items()
        if (column in compound.varying) == varying
    }
