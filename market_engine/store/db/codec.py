"""Building blocks for stored JSON."""

import json
import math
from collections.abc import Callable
from typing import Any, NamedTuple


class Codec(NamedTuple):
    """A value to plain JSON data, and back."""

    encode: Callable[[Any], Any]
    decode: Callable[[Any], Any]

    def dumps(self, value: Any) -> str:
        return compact_json(self.encode(value))

    def loads(self, text: str) -> Any:
        return self.decode(json.loads(text))


compact_json = json.JSONEncoder(separators=(",", ":"), allow_nan=False).encode


def _number(value: float) -> float | str:
    """JSON has no infinity, so that is the text "inf" or "-inf"."""
    return float(value) if math.isfinite(value) else str(float(value))


def _numbers(values: Any) -> list[Any]:
    numbers = list(map(float, values))
    return numbers if math.isfinite(sum(numbers)) else list(map(_number, numbers))


TEXT = Codec(str, str)
WHOLE = Codec(int, int)
FLAG = Codec(bool, bool)
NUMBER = Codec(_number, float)
SERIES = Codec(_numbers, lambda values: tuple(map(float, values)))


def many(item: Codec) -> Codec:
    return Codec(lambda values: list(map(item.encode, values)), lambda data: tuple(map(item.decode, data)))


def by_name(item: Codec) -> Codec:
    return Codec(
        lambda values: {name: item.encode(value) for name, value in values.items()},
        lambda data: {name: item.decode(value) for name, value in data.items()},
    )


def row(build: Callable[..., Any], *items: Codec) -> Codec:
    """A few values in a fixed order, as a list."""
    return Codec(
        lambda values: [item.encode(value) for item, value in zip(items, values, strict=True)],
        lambda data: build(*(item.decode(value) for item, value in zip(items, data, strict=True))),
    )


def without_empty(inner: Codec) -> Codec:
    """A record, less the fields that are empty or `None`, which must be their defaults."""
    return inner._replace(
        encode=lambda value: {
            name: data for name, data in inner.encode(value).items() if data not in (None, {})
        }
    )


def optional(inner: Codec) -> Codec:
    return Codec(
        lambda value: None if value is None else inner.encode(value),
        lambda data: None if data is None else inner.decode(data),
    )


def per_period(item: Codec) -> Codec:
    """One value for the day, or a list with one for each period."""
    series = many(item)
    return Codec(
        lambda value: (series if hasattr(value, "__len__") else item).encode(value),
        lambda data: (series if isinstance(data, list) else item).decode(data),
    )


def record(build: Callable[..., Any], /, **fields: Codec) -> Codec:
    """An object with these fields. One that older data lacks takes the type's default."""
    return Codec(
        lambda value: {name: field.encode(getattr(value, name)) for name, field in fields.items()},
        lambda data: build(**{name: fields[name].decode(value) for name, value in data.items()}),
    )
