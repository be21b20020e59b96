"""Cutting cases in time and joining them, which is how a day gets the hours that follow it."""

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import Any, TypeVar

from market_engine.market.attributes import in_periods, joined_fields, varying_fields
from market_engine.market.budgets import Budget
from market_engine.market.case import Case
from market_engine.market.interfaces import Interface
from market_engine.market.kinds import (
    Offer,
    Order,
    StorageUnit,
)
from market_engine.market.network import Line
from market_engine.market.series import PerPeriod, joined_series, picked, varies

T = TypeVar("T")


def part_of(case: Case, periods: range, pro_rata: bool = True) -> Case:
    """The case in these periods. `pro_rata` is for limits on an offer's whole day: see `Offer.part_of`."""
    groups: dict[str, Any] = {
        field: tuple(in_periods(each, periods) for each in getattr(case, field))
        for field in ("loads", "consumers", "lines", "requirements")
    }
    groups["offers"] = without_empty_orders([offer.part_of(case, periods, pro_rata) for offer in case.offers])
    groups["interfaces"] = tuple(interface.in_periods(periods) for interface in case.interfaces)
    names = {offer.name for offer in groups["offers"]}
    available_mw = {name: picked(mw, periods) for name, mw in case.available_mw.items() if name in names}
    groups["budgets"] = tuple(
        filter(None, (_part_of_budget(each, periods, case.periods) for each in case.budgets))
    )
    reserve_mw = picked(case.reserve_mw, periods)
    return replace(case, periods=len(periods), available_mw=available_mw, reserve_mw=reserve_mw, **groups)


def _part_of_budget(budget: Budget, periods: range, whole: int) -> Budget | None:
    """Its limit is shared evenly among the periods in which it has weights. A part with none lacks it."""
    series = [weight for weight in budget.weights.values() if weight != 0]
    counted = set(range(whole))
    if series and all(map(varies, series)):
        counted = {t for t, weights in enumerate(zip(*series, strict=True)) if any(weights)} or counted
    weights = {unit: picked(weight, periods) for unit, weight in budget.weights.items()}
    share = len(counted.intersection(periods)) / len(counted)
    return Budget(budget.name, budget.limit * share, weights) if share else None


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

    What cannot vary by period, such as a ramp, is as the first has it. A unit or line that
    only one of them has is out in the other's periods. One that changes its kind or its place counts
    as two, and so does an order. One whose later offer conflicts with the first's terms is out then.
    """
    sizes = first.periods, then.periods
    offers, available_mw = [], {}
    pairs = list(_paired(first.offers, then.offers, _unit_identity, first.periods))
    later_names = {other.name: name for name, _, other in pairs if other}
    groups = {getattr(offer, "exclusive_group", None) for offer in first.offers} - {None}
    for name, one, other in pairs:
        if not isinstance(one or other, Order):
            offer = _joined_offer(one, other, sizes)
            if one and other and one != other and any(offer.conflicts(in_a_case=True)):
                offer, other = _joined_offer(one, None, sizes), None
            offers.append(replace(offer, name=name))
        else:
            offers.append(one or _later_order(other, first.periods, later_names, groups))
            if (one or other).name not in (first if one else then).available_mw:
                continue
        if (caps_mw := joined_series(_caps_mw(first, one), _caps_mw(then, other), sizes)) != math.inf:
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
        budgets=_joined_budgets(first, then, later_names),
        interfaces=_joined_interfaces(first, then, lines),
        carriers={**then.carriers, **first.carriers},
        reserve_mw=joined_series(first.reserve_mw, then.reserve_mw, sizes),
        requirements=tuple(
            joined_fields(one, other, sizes)
            for one, other in zip(first.requirements, then.requirements, strict=True)
        ),
    )


def with_daily_cycles(day: Case, longer: Case) -> Case:
    """The longer case with each of the day's cyclic stores as two: one for the day, and one for after it.

    Both open at the day's opening level. A single one could put off its refill every night, and so run dry.
    """
    later = range(day.periods, longer.periods)
    stores = {o.name: o for o in day.offers if isinstance(o, StorageUnit) and o.cyclic and later}
    sizes, taken = (day.periods, len(later)), {offer.name for offer in longer.offers}
    offers, available_mw, twins = [], dict(longer.available_mw), {}
    for offer in longer.offers:
        if (store := stores.get(name := offer.name)) is None:
            offers.append(offer)
            continue
        twins[name] = twin = _renamed(name, day.periods, taken)
        taken.add(twin)
        offers.append(_joined_offer(store, None, sizes))
        offers.append(replace(_joined_offer(offer.idle(0), offer.in_periods(later), sizes), name=twin))
        available_mw[name] = joined_series(_caps_mw(day, store), 0.0, sizes)
        available_mw[twin] = joined_series(0.0, picked(_caps_mw(longer, offer), later), sizes)
    budgets = tuple(
        replace(each, weights={twins.get(u, u): w for u, w in each.weights.items()} | {**each.weights})
        for each in longer.budgets
    )
    return replace(longer, offers=tuple(offers), available_mw=available_mw, budgets=budgets)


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
    stated = [getattr(line, field) is None for field in varying_fields(Line)]
    return line.kind, line.is_lossy, line.from_bus, line.to_bus, line.reactance, line.phase_shift_mw, stated


def _joined_offer(one: Any, other: Any, sizes: tuple[int, int]) -> Offer:
    one = one or other.idle(0)
    return one.followed_by(other or one.idle(sizes[0] - 1), sizes)


def _joined_budgets(first: Case, then: Case, later_names: Mapping[str, str]) -> tuple[Budget, ...]:
    """Each part keeps to its own budgets."""
    sizes, taken = (first.periods, then.periods), [budget.name for budget in first.budgets]
    budgets = [
        replace(each, weights={unit: joined_series(w, 0.0, sizes) for unit, w in each.weights.items()})
        for each in first.budgets
    ]
    for each in then.budgets:
        weights = {later_names[unit]: joined_series(0.0, w, sizes) for unit, w in each.weights.items()}
        budgets.append(Budget(_renamed(each.name, first.periods, taken), each.limit, weights))
    return tuple(budgets)


def _joined_line(one: Any, other: Any, sizes: tuple[int, int]) -> Line:
    one = one or replace(in_periods(other, [0]), in_service=False)
    return joined_fields(one, other or replace(in_periods(one, [sizes[0] - 1]), in_service=False), sizes)


def _joined_contingencies(
    first: Case, then: Case, lines: Iterable[tuple[str, Any, Any]]
) -> Sequence[str] | str:
    if isinstance(first.contingencies, str):
        return first.contingencies
    listed = set(then.contingencies)
    later = (name for name, _, line in lines if line and line.name in listed)
    return tuple(dict.fromkeys((*first.contingencies, *later)))


def _joined_interfaces(
    first: Case, then: Case, lines: Iterable[tuple[str, Any, Any]]
) -> tuple[Interface, ...]:
    """An interface that only one of them has is without limits in the other's periods."""
    renamed = {line.name: name for name, _, line in lines if line}
    ones = {each.name: each for each in first.interfaces}
    others = {
        each.name: replace(
            each, lines={renamed.get(name, name): weight for name, weight in each.lines.items()}
        )
        for each in then.interfaces
    }
    return tuple(
        ones.get(name, absent).followed_by(others.get(name, absent), (first.periods, then.periods))
        for name in {**ones, **others}
        for absent in [Interface(name, math.inf)]
    )


def _joined_demand(
    first: Sequence[T], then: Sequence[T], sizes: tuple[int, int], key: Callable[[T], object]
) -> tuple[T, ...]:
    def nothing(demand: Any) -> Any:
        return replace(demand, **dict.fromkeys(varying_fields(demand.__class__), 0.0))

    ones, others = ({key(each): each for each in part} for part in (first, then))
    return tuple(
        joined_fields(ones.get(name) or nothing(either), others.get(name) or nothing(either), sizes)
        for name, either in (others | ones).items()
    )
