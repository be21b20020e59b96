"""The columns that hold reserve products, which are the same for a settled day and for a backtest's.

A product's price is kept once for each zone: the buses at which it is the same all day.
"""

from sqlalchemy import Column, Double, Integer, Text

from market_engine.store.tables.columns import key, required


def zone_columns() -> list[Column]:
    return [key("product", Text), key("bus", Text), required("zone", Integer)]


def zone_price_columns() -> list[Column]:
    figures = (required(name, Double) for name in ("price_per_mwh", "award_mw"))
    return [key("zone", Integer), key("period", Integer), *figures]


def requirement_columns() -> list[Column]:
    figures = (required(name, Double) for name in ("required_mw", "held_mw", "shortfall_mw", "price_per_mwh"))
    return [key("position", Integer), key("period", Integer), required("requirement", Text), *figures]
