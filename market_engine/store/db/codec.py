"""The one serialiser: stored JSON, derived from a type's annotations.

The JSON is a promised format. A field may be added, with a default that older documents then take. None
may be renamed, or change its meaning. pydantic could do this, but importing it would slow every command.
"""

import json
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields, is_dataclass
from datetime import date, time
from functools import cache
from types import NoneType, UnionType
from typing import Any, NamedTuple, Union, get_args, get_origin, get_type_hints

from market_engine.market.day_summary import BindingLine, Bounds
from market_engine.market.kinds import OFFER_KINDS, Offer, Order, OrderRow, ThermalUnit, UnitState
from market_engine.market.kinds.order import OrderRows
from market_engine.market.result import Plan

compact_json = json.JSONEncoder(separators=(",", ":"), allow_nan=False).encode

_SPARSE = (Plan, Order, UnitState)
"""These are stored so often that their empty fields are left out."""


class Codec(NamedTuple):
    """A value to plain JSON data, and back."""

    encode: Callable[[Any], Any]
    decode: Callable[[Any], Any]

    def dumps(self, value: Any) -> str:
        return compact_json(self.encode(value))

    def loads(self, text: str) -> Any:
        return self.decode(json.loads(text))


@cache
def codec_of(hint: Any) -> Codec:
    """A dataclass becomes an object, a sequence or tuple a list, and an offer an object under its kind."""
    origin, args = get_origin(hint), get_args(hint)
    if hint in _BY_HAND:
        return _BY_HAND[hint]
    if origin in (Union, UnionType):
        return _either([arg for arg in args if arg is not NoneType])
    if origin is Sequence or args[1:] == (...,):
        return SERIES if args[0] is float else _many(codec_of(args[0]))
    if origin is Mapping:
        return _by_name(codec_of(args[1]))
    if origin is tuple:
        return _row(lambda *values: values, args)
    if issubclass(hint, Offer):
        return Codec(_offer_data, _offer_of)
    if hasattr(hint, "_make") and hint not in (BindingLine, Bounds):
        return _row(hint, get_type_hints(hint).values())
    return record(hint)


@cache
def record(cls: Any, *, only: tuple[str, ...] = (), without: tuple[str, ...] = ()) -> Codec:
    """An object with a class's fields. Given `only` or `without`, it is read as keyword arguments."""
    hints = get_type_hints(cls, localns={"ThermalUnit": ThermalUnit})
    names = only or ([field.name for field in fields(cls)] if is_dataclass(cls) else cls._fields)
    codecs = {name: codec_of(hints[name]) for name in names if name not in without}
    build, is_sparse = dict if only or without else cls, cls in _SPARSE

    def encode(value: Any) -> dict[str, Any]:
        data = {name: codec.encode(getattr(value, name)) for name, codec in codecs.items()}
        return {name: each for name, each in data.items() if each not in (None, {})} if is_sparse else data

    return Codec(
        encode, lambda data: build(**{name: codecs[name].decode(each) for name, each in data.items()})
    )


def short_json(values: Sequence[float | None]) -> str:
    """A list of numbers, in which whole ones have no decimal point. A view must cast them."""
    return compact_json(values).replace(".0,", ",")


def _offer_data(offer: Offer) -> dict[str, Any]:
    return {offer.kind: record(offer.__class__).encode(offer)}


def _offer_of(data: dict[str, Any]) -> Offer:
    ((kind, own),) = data.items()
    return record(Order if kind.endswith("_order") else OFFER_KINDS[kind]).decode(own)


def _either(choices: Sequence[Any]) -> Codec:
    """`None`, or one of types whose JSON differs in shape: a list, an object or a single value."""
    shapes = {_shape(choice): codec_of(choice) for choice in choices}
    usual = shapes.get(None) or next(iter(shapes.values()))
    as_list, as_object = shapes.get(list, usual), shapes.get(dict, usual)

    def encode(value: Any) -> Any:
        if value is None or type(value) in (float, bool, str):
            return None if value is None else usual.encode(value)
        return (as_object if is_dataclass(value) else as_list if hasattr(value, "__len__") else usual).encode(
            value
        )

    def decode(data: Any) -> Any:
        codec = as_list if type(data) is list else as_object if type(data) is dict else usual
        return None if data is None else codec.decode(data)

    return Codec(encode, decode)


def _shape(hint: Any) -> type | None:
    return list if get_origin(hint) in (Sequence, tuple) else dict if is_dataclass(hint) else None


def _many(item: Codec) -> Codec:
    return Codec(lambda values: list(map(item.encode, values)), lambda data: tuple(map(item.decode, data)))


def _by_name(item: Codec) -> Codec:
    return Codec(
        lambda values: {name: item.encode(value) for name, value in values.items()},
        lambda data: {name: item.decode(value) for name, value in data.items()},
    )


def _row(build: Callable[..., Any], hints: Any) -> Codec:
    """A tuple as a list. An older list may lack a named tuple's last fields, which take their defaults."""
    items = list(map(codec_of, hints))
    return Codec(
        lambda values: [item.encode(value) for item, value in zip(items, values, strict=True)],
        lambda data: build(
            *[item.decode(value) for item, value in zip(items[: len(data)], data, strict=True)]
        ),
    )


def _number(value: float) -> float | str:
    """JSON has no infinity, so that is the text "inf" or "-inf"."""
    return float(value) if math.isfinite(value) else str(float(value))


def _numbers(values: Any) -> list[Any]:
    numbers = list(map(float, values))
    return numbers if math.isfinite(sum(numbers)) else list(map(_number, numbers))


def _order_columns(rows: Sequence[OrderRow]) -> list[list[float]]:
    """An order's rows by column: periods, MW and prices, and minimum MW if there are any."""
    period, mw, price, min_mw = rows.columns if isinstance(rows, OrderRows) else zip(*rows, strict=True)
    return [list(map(int, period)), *(list(map(float, own)) for own in (mw, price, *[min_mw] * any(min_mw)))]


SERIES = Codec(_numbers, lambda values: tuple(map(float, values)))
_BY_HAND: dict[Any, Codec] = {
    **{plain: Codec(plain, plain) for plain in (str, int, bool)},
    float: Codec(_number, float),
    date: Codec(date.isoformat, date.fromisoformat),
    time: Codec(time.isoformat, time.fromisoformat),
    Sequence[OrderRow]: Codec(_order_columns, lambda columns: OrderRows(*columns)),
}
