"""Guessing at a commitment: probe the private units' limits, and schedule the day on estimates of them.

Answers are whole days, and mix too coarsely to show what a change of pattern is worth. Estimates do show it,
and let the search for open offers do the work.
"""

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from market_engine.clearing.arrays import Floats, Ints
from market_engine.clearing.commitment.schedule import Schedule
from market_engine.clearing.commitment.search import find_schedule
from market_engine.clearing.pricing.dual import Group, Lagrangian
from market_engine.clearing.pricing.loop import Pricing
from market_engine.clearing.resources.base import Resource
from market_engine.clearing.resources.plans import FREE, OFF, ON, is_missing
from market_engine.clearing.resources.private.units import PrivateUnits
from market_engine.clearing.resources.thermal.fleet import ThermalFleet
from market_engine.clearing.rounds.estimates import estimated_unit
from market_engine.market.errors import ClearingError

# A probe's highest price, in typical prices. One period at it pays for almost any start.
_EXTREME = 200.0
_SHARE_OF_TIME_KEPT = 0.5


class Probe(NamedTuple):
    """A question that shows a limit or a cost. `energy` is in typical prices, by period."""

    energy: Floats
    reserve_share: float
    hold: Ints


class Guess(NamedTuple):
    """A `status` for each of the day's resources, and the schedule on estimates that it comes from."""

    status: list[Ints]
    hoped: Schedule


def probes(periods: int, random: np.random.Generator) -> Iterator[Probe]:
    """Endless probes, those that tell most first."""
    t, on = np.arange(periods), np.full(periods, ON)
    # Prices that shrink through the day put a forced run or rest as late as it can be.
    high = _EXTREME * (1 - t / (2 * periods))

    def rest(first: int, length: int) -> Probe:
        return Probe(high, 0.0, np.where((t >= first) & (t < first + length), OFF, FREE))

    def run(at: int) -> Probe:
        return Probe(-high, 0.0, np.where(t == at, ON, FREE))

    def any_length() -> int:
        return int(periods ** random.uniform())

    yield from (Probe(-high, 0.0, on), Probe(high, 0.0, on), rest(periods // 2, 1), run(periods // 2))
    yield from (Probe(np.where(3 * t // periods == 1, high, -high), 0.0, on), rest(0, 1), run(0))
    while True:
        energy = np.exp(random.uniform(-2.0, 2.5, periods))[t // any_length()]
        yield Probe(energy, random.uniform(0.0, 2.0) * random.integers(2), on)
        yield rest(int(random.integers(periods)), any_length())
        yield run(int(random.integers(periods)))
        yield rest(0, any_length())
        yield rest(int(random.integers(1 + periods // 3)), any_length())


def possible_holds(units: PrivateUnits, holds: Ints) -> Ints:
    """A status for each hold. A unit that has only ever had one state in a period is held to that.

    "On all day" becomes its longest answer, since a short outage may force a longer rest.
    """
    status = np.repeat(units.status[None], len(holds), axis=0)
    for member in range(len(units.offers)):
        on = units.known(member).decisions[:, 0]
        status[:, member, 0] = np.where(holds == FREE, FREE, holds.clip(on.min(axis=0), on.max(axis=0)))
        status[(holds == ON).all(axis=1), member, 0] = on[on.sum(axis=1).argmax()]
    return status


def guessed_commitment(lagrangian: Lagrangian, hull: Pricing, left_out: Collection[str]) -> Guess | None:
    """The least cost on estimates. A unit that has none, or is `left_out`, takes part with its answers."""
    day, groups, thermal, estimates = lagrangian.day, list[Group](), list[Any](), {}
    for group in lagrangian.groups:
        if isinstance(resource := group.resource, PrivateUnits):
            for member, offer in enumerate(resource.offers):
                day.deadline.poll()
                if offer.name not in left_out and (unit := estimated_unit(resource, member)):
                    estimates[offer.name] = unit
            if others := [k for k, offer in enumerate(resource.offers) if offer.name not in estimates]:
                groups.append(_group(resource.only(others)))
        elif isinstance(resource, ThermalFleet):
            thermal += resource.offers
        else:
            groups.append(group)
    if not estimates:
        return None
    fleet = ThermalFleet(
        sorted([*thermal, *estimates.values()], key=lambda unit: unit.name), day.case, day.commodities
    )
    with day.deadline.paused():
        fleet.prepare(day.deadline.poll)
    plans = fleet.best_response(hull.published.prices, np.arange(len(fleet.offers)), fleet.status)
    missing = {fleet.offers[k].name for k in np.flatnonzero(is_missing(plans)).tolist()}
    if impossible := missing & estimates.keys():
        return guessed_commitment(lagrangian, hull, {*left_out, *impossible})
    found = None
    with day.deadline.sparing(_SHARE_OF_TIME_KEPT), suppress(ClearingError):
        found = find_schedule(replace(lagrangian, groups=[_group(fleet), *groups]), hull)
    if found is None:
        return None
    by_name = {
        offer.name: own
        for resource, status in zip(found.problem.resources, found.schedule.status, strict=True)
        if isinstance(resource, PrivateUnits | ThermalFleet)
        for offer, own in zip(resource.offers, status, strict=True)
    }
    kept, status = dict(zip(found.problem.resources, found.schedule.status, strict=True)), []
    for group in lagrangian.groups:
        status.append(kept.get(group.resource, np.zeros_like(group.resource.status)))
        for member, offer in enumerate(() if group.resource in kept else group.resource.offers):
            status[-1][member, : len(by_name[offer.name])] = by_name[offer.name]
    return Guess(status, found.schedule)


def _group(resource: Resource) -> Group:
    return Group.of(resource, resource.best_response, resource.status)
