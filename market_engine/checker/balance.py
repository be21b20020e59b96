"""Checks that supply meets demand and reserve meets its requirements, apart from declared imbalances."""

from collections.abc import Iterator

import numpy as np

from market_engine.checker.plans import table
from market_engine.checker.subject import Dispatch, Subject
from market_engine.checker.tolerance import mismatch, over, shown
from market_engine.market.names import SYSTEM_BUS
from market_engine.market.reserve_shorthand import SYSTEM_RESERVE


def schedule_balances(subject: Subject) -> Iterator[str]:
    yield from energy_balances(subject, subject.schedule)
    yield from requirements_are_met(subject, subject.schedule)


def system_reserve_is_not_exceeded(subject: Subject) -> Iterator[str]:
    """A case's `reserve_mw` is awarded only up to its requirement, unless units keep their last answers."""
    case, result, units = subject.case, subject.result, subject.result.units.values()
    if SYSTEM_RESERVE not in case.products:
        return
    held_mw = subject.schedule.awards_mw[0].sum(axis=0) + result.reserve_shortfall_mw
    required_mw = table([case.requirements[0].mw], case.periods)[0]
    kept = result.answers if result.method != "exact" else {}
    unasked_mw = np.sum([unit.reserve_mw for unit in units if unit.name in kept], axis=0)
    for t in np.flatnonzero(held_mw > np.maximum(required_mw, unasked_mw) + subject.slack_mw):
        yield _reserve_problem("", t, held_mw[t], SYSTEM_BUS, required_mw[t])


def energy_balances(subject: Subject, dispatch: Dispatch) -> Iterator[str]:
    excess_mw = dispatch.net_mw.sum(axis=0)
    for t in np.flatnonzero(~(abs(excess_mw) <= subject.slack_mw)):
        yield f"{dispatch.label}period {t + 1}: supply less demand is {shown(excess_mw[t])} MW, not zero"


def requirements_are_met(subject: Subject, dispatch: Dispatch) -> Iterator[str]:
    case = subject.case
    for requirement in case.requirements:
        counted = [product.name in requirement.products for product in case.products]
        held_mw = np.array(dispatch.awards_mw)[counted][:, subject.zone(requirement)].sum(axis=(0, 1))
        short_mw, required_mw = np.zeros(case.periods), table([requirement.mw], case.periods)[0]
        for item in dispatch.imbalances:
            if (item.kind, item.place) == ("reserve_shortfall", requirement.name):
                short_mw[item.period - 1] += item.mw
        apart_mw = held_mw + short_mw - required_mw
        for t in np.flatnonzero(
            (apart_mw < -subject.slack_mw) | ((short_mw > 0) & (apart_mw > subject.slack_mw))
        ):
            yield _reserve_problem(
                dispatch.label, t, held_mw[t] + short_mw[t], requirement.name, required_mw[t]
            )


def _reserve_problem(label: str, t: int | np.integer, held_mw: float, name: str, required_mw: float) -> str:
    return (
        f"{label}period {t + 1}: reserve and its shortfall come to {shown(held_mw)} MW, "
        f"but requirement {name} is {shown(required_mw)}"
    )


def shortage_is_of_load(subject: Subject) -> Iterator[str]:
    """No bus is short by more than its load."""
    load_mw = subject.load_mw.copy()
    for unit in subject.result.units.values():
        if unit.kind in ("responsive", "responder", "private_demand"):
            for bus, mw in (unit.net_mw or {unit.bus: unit.output_mw}).items():
                load_mw[subject.row(bus)] -= np.minimum(mw, 0.0)
    for item in subject.result.imbalances:
        if item.kind == "shortage":
            there_mw = max(0.0, load_mw[subject.row(item.place), item.period - 1])
            if over(item.mw, there_mw):
                yield (
                    f"period {item.period}: the shortage of {shown(item.mw)} MW at {item.place} "
                    f"is more than the load of {shown(there_mw)} there"
                )


def demand_adds_up(subject: Subject) -> Iterator[str]:
    result = subject.result
    bought_mw = -table(
        [
            unit.output_mw
            for unit in result.units.values()
            if unit.is_buyer and subject.case.is_electric(unit.bus)
        ],
        result.periods,
    ).sum(axis=0)
    load_mw = subject.load_mw[[subject.case.is_electric(bus) for bus in subject.buses]]
    for t, demand_mw in enumerate((load_mw.sum(axis=0) + bought_mw).tolist()):
        yield from mismatch(f"period {t + 1}: demand", result.demand_mw[t], demand_mw, subject.slack_mw)
