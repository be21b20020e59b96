"""Checks of a whole day, made before every clearing."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from market_engine.market.case import Case
from market_engine.market.demand import LOWEST_RESPONSIVE_PRICE, Load, ResponsiveConsumer
from market_engine.market.errors import InputError
from market_engine.market.network import Line
from market_engine.market.offers import SYSTEM_BUS, Offer, StorageUnit
from market_engine.market.series import by_period
from market_engine.market.settings import PricingSettings, ScheduleSettings
from market_engine.market.validation.limits import MOST_LINES, MOST_PERIODS, MOST_UNITS
from market_engine.market.validation.network import line_problems
from market_engine.market.validation.offers import offer_problems, reserved_name_problems
from market_engine.market.validation.settings import count_problems, price_range_problems, solver_problems
from market_engine.market.validation.storage import unreachable_levels
from market_engine.market.validation.values import (
    COST,
    MONEY,
    SIGNED_SIZE,
    SIZE,
    figure,
    name_problems,
    number_problems,
    series_problems,
    shown,
)

_MEMBERS: dict[str, tuple[Any, str, int]] = {
    "offers": (Offer, "offers", MOST_UNITS),
    "loads": (Load, "Load", 5 * MOST_UNITS),
    "consumers": (ResponsiveConsumer, "ResponsiveConsumer", MOST_UNITS),
    "responders": (object, "responders", MOST_UNITS),
    "lines": (Line, "Line", MOST_LINES),
}


def validate_case(case: Case) -> None:
    """Raise an `InputError` that holds every problem of the case."""
    problems = list(_shape_problems(case))
    if not problems:
        problems += solver_problems(case.pricing, case.schedule)
        problems += _offer_problems(case)
        problems += _demand_problems(case)
        problems += (problem for line in case.lines for problem in line_problems(line, periods=case.periods))
    if not problems:
        problems += (*_name_clashes(case), *_unplaced(case), *_rule_problems(case))
    if problems:
        raise InputError(*problems)


def _shape_problems(case: Case) -> Iterator[str]:
    """What the other checks rely on."""
    yield from count_problems(case, "periods", 1, MOST_PERIODS)
    yield from count_problems(case, "period_minutes", 1, 60)
    yield from price_range_problems(case)
    for field, (kind, kind_name, most) in _MEMBERS.items():
        members = getattr(case, field)
        if not isinstance(members, Sequence) or not all(isinstance(member, kind) for member in members):
            yield f"{field} must be a list of {kind_name}, not {shown(members)}"
        elif len(members) > most:
            yield f"there are {len(members):,} {field}; the limit is {most:,}"
    for field, kind in (("pricing", PricingSettings), ("schedule", ScheduleSettings)):
        if not isinstance(getattr(case, field), kind):
            yield f"{field} must be {kind.__name__}, not {shown(getattr(case, field))}"


def _offer_problems(case: Case) -> Iterator[str]:
    # A case's own penalties are costs to weigh against the offers, not limits on them.
    cap, floor = (math.inf, -math.inf) if case.penalties_are_costs else (case.price_cap, case.price_floor)
    for offer in case.offers:
        problems = offer_problems(offer, periods=case.periods, price_cap=cap, price_floor=floor)
        yield from problems
        if isinstance(offer, StorageUnit) and not problems:
            for problem in unreachable_levels(offer, case.periods, case.period_h):
                yield f"unit {shown(offer.name)}: {problem}"
    for responder in case.responders:
        if not hasattr(responder, "name") or not callable(getattr(responder, "answer", None)):
            yield f"responder {shown(responder)} needs a name and an answer method"
        else:
            for problem in (*name_problems(responder, "name"), *reserved_name_problems(responder.name)):
                yield f"responder {shown(responder.name)}: {problem}"


def _demand_problems(case: Case) -> Iterator[str]:
    penalty = {} if case.reserve_penalty_per_mwh is None else {"reserve_penalty_per_mwh": COST}
    yield from series_problems(case, {"reserve_mw": SIZE} | penalty, case.periods)
    for load in case.loads:
        for problem in (
            *series_problems(load, {"demand_mw": SIGNED_SIZE}, case.periods),
            *name_problems(load, "participant", "bus"),
            *reserved_name_problems(load.participant),
        ):
            yield f"load of {shown(load.participant)} at bus {shown(load.bus)}: {problem}"
    for consumer in case.consumers:
        for problem in (
            *series_problems(consumer, {"spend_per_h": COST}, case.periods),
            *number_problems(consumer, {"constant_per_h": MONEY}),
            *name_problems(consumer, "name", "participant", "bus"),
            *reserved_name_problems(consumer.participant),
        ):
            yield f"consumer {shown(consumer.name)}: {problem}"
    if case.consumers and case.price_cap <= LOWEST_RESPONSIVE_PRICE:
        yield f"a responsive consumer needs a price cap above {figure(LOWEST_RESPONSIVE_PRICE)}"


def _name_clashes(case: Case) -> Iterator[str]:
    groups: dict[str, Sequence[Any]] = {
        "units": (*case.offers, *case.consumers, *case.responders),
        "lines": case.lines,
    }
    for plural, members in groups.items():
        for name, count in Counter(member.name for member in members).items():
            if count > 1:
                yield f"{count} {plural} have the name {shown(name)}"


def _unplaced(case: Case) -> Iterator[str]:
    """On a network, the default bus is an island that nobody meant."""
    if not case.lines or any(SYSTEM_BUS in (line.from_bus, line.to_bus) for line in case.lines):
        return
    cause = "names no bus, but the market has a network"
    for group in (case.offers, case.consumers):
        yield from (f"unit {shown(unit.name)}: {cause}" for unit in group if unit.bus == SYSTEM_BUS)
    for load in case.loads:
        if load.bus == SYSTEM_BUS:
            yield f"load of {shown(load.participant)}: {cause}"


def _rule_problems(case: Case) -> Iterator[str]:
    if case.pricing.rule != "convex":
        return
    present = {
        "a network": bool(case.lines),
        "reserve": any(by_period(case.reserve_mw, case.periods)),
        "storage": any(isinstance(offer, StorageUnit) for offer in case.offers),
    }
    if found := [part for part, there in present.items() if there]:
        yield f"the convex rule is for one bus with no reserve or storage, not for {' and '.join(found)}"
