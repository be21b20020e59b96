"""Cutting cases in time and joining them, which is how a day gets the hours that follow it."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import Any, TypeVar

from market_engine.market.case import Case
from market_engine.market.demand import Load, ResponsiveConsumer
from market_engine.market.network import Line
from market_engine.market.offers import (
    DemandBid,
    Offer,
    Order,
    ProfiledUnit,
    Step,
    StorageUnit,
    ThermalUnit,
    UnitState,
)
from market_engine.market.reserves import ReserveOffer, ReserveRequirement
from market_engine.market.series import PerPeriod, by_period

T = TypeVar("T")

_BY_PERIOD: dict[type, tuple[str, ...]] = {
    ThermalUnit: ("min_mw", "no_load_cost_per_h", "must_run", "must_stop"),
    ProfiledUnit: ("max_mw", "price_per_mwh", "min_mw"),
    DemandBid: (),
    StorageUnit: (
        *("max_charge_mw", "max_discharge_mw", "min_charge_mw", "min_discharge_mw"),
        *("max_level_mwh", "min_level_mwh", "charge_efficiency", "discharge_efficiency", "loss_per_period"),
        *("charge_cost_per_mwh", "discharge_cost_per_mwh"),
    ),
    Step: ("max_mw", "price_per_mwh"),
    ReserveOffer: ("max_mw", "price_per_mwh"),
    ReserveRequirement: ("mw",),
    Load: ("demand_mw",),
    ResponsiveConsumer: ("spend_per_h",),
    Line: ("limit_mw", "penalty_per_mwh", "reverse_limit_mw", "emergency_limit_mw", "in_service"),
}
"""The fields that may vary by period. Every other holds for a whole case."""


def in_periods(thing: T, periods: Sequence[int]) -> T:
    """An offer, load, line or requirement as it is in these periods, counted from 0."""
    if isinstance(thing, Order):
        rows = defaultdict(list)
        for row in thing.rows:
            rows[row.period - 1].append(row)
        picked = (row._replace(period=t) for t, s in enumerate(periods, 1) for row in rows[s])
        return replace(thing, rows=tuple(picked))
    changes = {
        field: _picked(value, periods)
        for field in _BY_PERIOD[type(thing)]
        if _varies(value := getattr(thing, field))
    }
    for field in ("steps", "reserves"):
        if parts := getattr(thing, field, ()):
            changes[field] = tuple(in_periods(part, periods) for part in parts)
    return replace(thing, **changes) if changes else thing  # type: ignore[type-var]


def part_of(case: Case, periods: range) -> Case:
    groups: dict[str, Any] = {
        field: tuple(in_periods(each, periods) for each in getattr(case, field))
        for field in ("offers", "loads", "consumers", "lines", "requirements")
    }
    groups["offers"] = without_empty_orders(groups["offers"])
    names = {offer.name for offer in groups["offers"]}
    available_mw = {name: _picked(mw, periods) for name, mw in case.available_mw.items() if name in names}
    reserve_mw = _picked(case.reserve_mw, periods)
    return replace(case, periods=len(periods), available_mw=available_mw, reserve_mw=reserve_mw, **groups)


def without_empty_orders(offers: Sequence[Offer]) -> tuple[Offer, ...]:
    """Those that have no MW left once they are cut go, and their children stand alone."""
    gone = {
        offer.name for offer in offers if isinstance(offer, Order) and not any(row.mw for row in offer.rows)
    }
    return tuple(
        replace(offer, parent=None)
        if getattr(offer, "parent", None) in gone and isinstance(offer, Order)
        else offer
        for offer in offers
        if offer.name not in gone
    )


def joined(first: Case, then: Case) -> Case:
    """One case of both, in that order, on the terms of the first. They must have the same requirements.

    What cannot vary by period, such as a ramp or a start cost, is as the first has it. A unit or line that
    only one of them has is out in the other's periods. One that changes its kind or its place counts
    as two, and so does an order.
    """
    sizes = first.periods, then.periods
    offers, available_mw = [], {}
    pairs = list(_paired(first.offers, then.offers, _unit_identity, first.periods))
    later_names = {other.name: name for name, _, other in pairs if other}
    groups = {getattr(offer, "exclusive_group", None) for offer in first.offers} - {None}
    for name, one, other in pairs:
        if not isinstance(one or other, Order):
            offers.append(replace(_joined_offer(one, other, sizes), name=name))
        else:
            offers.append(one or _later_order(other, first.periods, later_names, groups))
            if (one or other).name not in (first if one else then).available_mw:
                continue
        if (caps_mw := _series(_caps_mw(first, one), _caps_mw(then, other), sizes)) != math.inf:
            available_mw[name] = caps_mw
    lines = list(_paired(first.lines, then.lines, _line_identity, first.periods))
    return replace(
        first,
        periods=sum(sizes),
        offers=tuple(offers),
        available_mw=available_mw,
        loads=_joined_demand(first.loads, then.loads, sizes, lambda load: (load.participant, load.bus)),
        consumers=_joined_demand(first.consumers, then.consumers, sizes, lambda consumer: consumer.name),
        lines=tuple(replace(_joined_line(one, other, sizes), name=name) for name, one, other in lines),
        contingencies=_joined_contingencies(first, then, lines),
        reserve_mw=_series(first.reserve_mw, then.reserve_mw, sizes),
        requirements=tuple(
            _joined(one, other, sizes)
            for one, other in zip(first.requirements, then.requirements, strict=True)
        ),
    )


def _paired(
    first: Sequence[Any], then: Sequence[Any], identity: Callable[[Any], object], periods: int
) -> Iterator[tuple[str, Any, Any]]:
    """Each one's name in the joined case, and what it is in either part: `None` where it is absent."""
    later = {each.name: each for each in then}
    taken, renamed = {*later, *(each.name for each in first)}, {}
    for one in first:
        other = later.pop(one.name, None)
        if other is None or identity(one) == identity(other):
            yield one.name, one, other
            continue
        yield one.name, one, None
        taken.add(name := _renamed(one.name, periods, taken))
        renamed[name] = other
    yield from ((name, None, other) for name, other in (later | renamed).items())


def _renamed(name: str, periods: int, taken: Collection[str | None]) -> str:
    names = (f"{name[:150]} from period {number}" for number in count(periods + 1))
    return next(name for name in names if name not in taken)


def _later_order(
    order: Order, periods: int, names: Mapping[str, str], groups: Collection[str | None]
) -> Order:
    """It follows so many periods, whose orders have already taken these exclusive groups."""
    group = order.exclusive_group
    return replace(
        order,
        name=names[order.name],
        rows=tuple(row._replace(period=row.period + periods) for row in order.rows),
        parent=order.parent and names.get(order.parent),
        exclusive_group=_renamed(group, periods, groups) if group and group in groups else group,
    )


def _caps_mw(case: Case, offer: Offer | None) -> PerPeriod:
    return case.available_mw.get(offer.name, math.inf) if offer else 0.0


def _unit_identity(offer: Offer) -> object:
    return object() if isinstance(offer, Order) else (offer.kind, offer.bus)


def _line_identity(line: Line) -> object:
    stated = [getattr(line, field) is None for field in _BY_PERIOD[Line]]
    return line.kind, line.from_bus, line.to_bus, line.reactance, line.phase_shift_mw, stated


def _joined_offer(one: Any, other: Any, sizes: tuple[int, int]) -> Any:
    if one is None:
        one = _idle(other, 0)
        if isinstance(one, ThermalUnit) and one.initial.on:
            one = replace(one, initial=UnitState())
    other = other or _idle(one, sizes[0] - 1)
    if isinstance(one, ThermalUnit) and max(by_period(other.min_mw, 1)) > one.start_limit_mw:
        other = replace(
            other, min_mw=tuple(min(mw, one.start_limit_mw) for mw in by_period(other.min_mw, sizes[1]))
        )
    offer = _joined(one, other, sizes)
    if isinstance(one, ThermalUnit | DemandBid):
        most = max(len(one.steps), len(other.steps))
        padded = ((*steps, *[steps[-1]] * (most - len(steps))) for steps in (one.steps, other.steps))
        offer = replace(offer, steps=tuple(_joined(a, b, sizes) for a, b in zip(*padded, strict=True)))
    if not isinstance(one, DemandBid) and (one.reserves or other.reserves):
        parts = [{each.product: each for each in part.reserves} for part in (one, other)]
        pairs = ([part.get(name, ReserveOffer(name, 0.0)) for part in parts] for name in parts[0] | parts[1])
        offer = replace(offer, reserves=tuple(_joined(a, b, sizes) for a, b in pairs))
    if isinstance(one, StorageUnit):
        least_mwh, most_mwh = (by_period(mwh, 1)[-1] for mwh in (other.min_level_mwh, other.max_level_mwh))
        low_mwh, high_mwh = (min(max(mwh, least_mwh), most_mwh) for mwh in other.final_levels_mwh)
        offer = replace(offer, min_final_level_mwh=low_mwh, max_final_level_mwh=high_mwh)
    return offer


def _idle(offer: Any, t: int) -> Any:
    """Stands in where a unit has no offer, and so is capped at nothing: it is bound to nothing either."""
    idle = in_periods(offer, [t])
    if isinstance(offer, ThermalUnit):
        return replace(idle, must_run=False, reserves=())
    if isinstance(offer, StorageUnit):
        most_mwh = max(by_period(offer.max_level_mwh, 1))
        return replace(idle, min_level_mwh=0.0, max_level_mwh=most_mwh, loss_per_period=0.0, reserves=())
    return replace(idle, reserves=()) if isinstance(offer, ProfiledUnit) else idle


def _joined_line(one: Any, other: Any, sizes: tuple[int, int]) -> Line:
    one = one or replace(in_periods(other, [0]), in_service=False)
    return _joined(one, other or replace(in_periods(one, [sizes[0] - 1]), in_service=False), sizes)


def _joined_contingencies(
    first: Case, then: Case, lines: Iterable[tuple[str, Any, Any]]
) -> Sequence[str] | str:
    if isinstance(first.contingencies, str):
        return first.contingencies
    listed = set(then.contingencies)
    later = (name for name, _, line in lines if line and line.name in listed)
    return tuple(dict.fromkeys((*first.contingencies, *later)))


def _joined_demand(
    first: Sequence[T], then: Sequence[T], sizes: tuple[int, int], key: Callable[[T], object]
) -> tuple[T, ...]:
    def nothing(demand: Any) -> Any:
        return replace(demand, **dict.fromkeys(_BY_PERIOD[type(demand)], 0.0))

    ones, others = ({key(each): each for each in part} for part in (first, then))
    return tuple(
        _joined(ones.get(name) or nothing(either), others.get(name) or nothing(either), sizes)
        for name, either in (others | ones).items()
    )


def _joined(one: T, other: T, sizes: tuple[int, int]) -> T:
    pairs = {field: (getattr(one, field), getattr(other, field)) for field in _BY_PERIOD[type(one)]}
    changes = {field: _series(a, b, sizes) for field, (a, b) in pairs.items() if _varies(a) or a != b}
    return replace(one, **changes) if changes else one  # type: ignore[type-var]


def _series(one: Any, other: Any, sizes: tuple[int, int]) -> Any:
    return _collapsed(by_period(one, sizes[0]) + by_period(other, sizes[1]))


def _picked(value: Any, periods: Sequence[int]) -> Any:
    return _collapsed(tuple(value[t] for t in periods)) if _varies(value) else value


def _collapsed(values: tuple[Any, ...]) -> Any:
    return values[0] if values.count(values[0]) == len(values) else values


def _varies(value: Any) -> bool:
    return hasattr(value, "__len__")
