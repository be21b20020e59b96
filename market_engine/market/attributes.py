"""Fields as data. Checks, files, forms and the joining of days all follow from a dataclass's annotations."""

from collections.abc import Iterator, Sequence
from dataclasses import MISSING, fields, replace
from functools import cache
from types import NoneType
from typing import Annotated, Any, NamedTuple, TypeVar, cast, get_args, get_origin

from market_engine.market import values
from market_engine.market.limits import MOST_STORED_MW
from market_engine.market.series import joined_series, picked, varies
from market_engine.market.values import Range, flag_problems, number_problem, series_problem

T = TypeVar("T")


class Quantity(NamedTuple):
    """What a number measures, and the values that it may take.

    A case takes any value in `allowed`. A stored market takes only those in `accepted`: beside units of
    100 MW, the solvers' tolerances begin to fail at ten to a hundred times those. No real unit lies outside
    `usual`. `python -m tests.trials sizes` measures both.
    """

    measure: str
    allowed: Range
    accepted: Range | None = None
    usual: Range | None = None


MW = Quantity("MW", values.SIZE, Range(-MOST_STORED_MW, MOST_STORED_MW), Range(-5e4, 5e4))
SIGNED_MW = MW._replace(allowed=values.SIGNED_SIZE)
RATE_MW = MW._replace(allowed=values.LIMIT)
MWH = Quantity("MWh", values.SIZE, Range(-1e8, 1e8), Range(-1e7, 1e7))
COST = Quantity("money", values.COST, Range(-1e10, 1e10), Range(-1e7, 1e7))
HOURLY_COST = COST._replace(measure="hourly cost", allowed=values.MONEY)
PRICE = Quantity("price", values.MONEY)
HOURS = Quantity("h", values.HOURS)
MW_LIMIT = Quantity("MW", values.LIMIT)
RAMP = Quantity("MW/h", values.LIMIT)
EFFICIENCY = Quantity("share", values.EFFICIENCY, Range(0.01, 1.0), Range(0.1, 1.0))
LOSS = Quantity("share", values.SHARE, Range(0.0, 0.9), Range(0.0, 0.2))


class Attribute(NamedTuple):
    """How a field appears to users. One with no `quantity` is a flag.

    `column` is its name in an offers file, if that is not the field's own. An empty cell takes the value of
    the column `falls_back_on`, if one is named. The portal's form always shows those that are `on_form`.
    """

    label: str
    quantity: Quantity | None = None
    column: str = ""
    falls_back_on: str = ""
    on_form: bool = False


class DeclaredField(NamedTuple):
    """A dataclass field with its `Attribute`. Its type says whether it may vary by period, or be `None`."""

    name: str
    column: str
    attribute: Attribute
    default: Any
    may_vary: bool
    may_be_none: bool

    @property
    def is_required(self) -> bool:
        return self.default is MISSING


@cache
def declared_fields(cls: Any) -> tuple[DeclaredField, ...]:
    """The fields that are annotated with an `Attribute`."""
    found = []
    for field in fields(cls):
        if get_origin(field.type) is Annotated:
            hint, attribute = get_args(field.type)
            column, may_be_none = attribute.column or field.name, NoneType in get_args(hint)
            found.append(
                DeclaredField(field.name, column, attribute, field.default, _may_vary(hint), may_be_none)
            )
    return tuple(found)


@cache
def varying_fields(cls: Any) -> tuple[str, ...]:
    """The fields of any dataclass that may vary by period."""
    hints = {f.name: get_args(f.type)[0] if get_origin(f.type) is Annotated else f.type for f in fields(cls)}
    return tuple(name for name, hint in hints.items() if _may_vary(hint))


def _may_vary(hint: Any) -> bool:
    choices = set(get_args(hint))
    return {float, Sequence[float]} <= choices or {bool, Sequence[bool]} <= choices


def field_problems(owner: Any, periods: int | None) -> Iterator[str]:
    """What is wrong with each declared field, taken alone."""
    for name, _, attribute, default, may_vary, may_be_none in declared_fields(owner.__class__):
        if (value := getattr(owner, name)) is default or (value is None and may_be_none):
            continue
        if attribute.quantity is None:
            yield from flag_problems(owner, name, periods if may_vary else None)
            continue
        allowed = attribute.quantity.allowed
        if problem := series_problem(value, allowed, periods) if may_vary else number_problem(value, allowed):
            yield f"{name} {problem}"


def in_periods(thing: T, periods: Sequence[int]) -> T:
    """A dataclass with its own series cut to these periods, counted from 0."""
    changes = {}
    for name in varying_fields(cast(Any, thing).__class__):
        if varies(value := getattr(thing, name)):
            changes[name] = picked(value, periods)
    return replace(thing, **changes) if changes else thing  # type: ignore[type-var]


def joined_fields(first: T, then: T, sizes: tuple[int, int]) -> T:
    """`first`, with its own series continued by those of `then`. `sizes` are their numbers of periods."""
    pairs = {
        name: (getattr(first, name), getattr(then, name))
        for name in varying_fields(cast(Any, first).__class__)
    }
    changes = {name: joined_series(a, b, sizes) for name, (a, b) in pairs.items() if varies(a) or a != b}
    return replace(first, **changes) if changes else first  # type: ignore[type-var]
