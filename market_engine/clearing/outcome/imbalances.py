"""Each shortage, surplus, reserve shortfall and overload, with its cause."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache

import numpy as np

from market_engine.clearing.arrays import Floats, Ints, totals
from market_engine.clearing.constraints.flow import INTACT, FlowLimit
from market_engine.clearing.constraints.reserve import Requirement
from market_engine.clearing.day import PRICED, Day
from market_engine.clearing.pricing.dual import Evaluation
from market_engine.clearing.resources.base import Resource
from market_engine.market.kinds import ProfiledUnit
from market_engine.market.result import Imbalance
from market_engine.market.series import by_period

_MOST_NAMED = 4
_FULL_MW = 1e-6

Cause = Callable[[str, int, int], str]
"""Describes the cause of an imbalance, given its kind, commodity and period."""


def imbalances(
    day: Day, step_mw: Floats, slack_mw: Floats, net_mw: Floats, least_mw: float, cause: Cause | None = None
) -> tuple[Imbalance, ...]:
    """The imbalances of a schedule or a mix that exceed `least_mw`."""
    commodities, grid, constraints = day.commodities, day.grid, day.constraints
    net_mw = commodities.baskets.unpacked_mw(net_mw)
    system = day.steps.take(day.system_steps)
    mw = slack_mw + totals(system.cell, step_mw[day.system_steps], slack_mw.shape)
    mw[commodities.links] = np.maximum(
        np.maximum(*(np.array([[[1]], [[-1]]]) * net_mw[commodities.links] - grid.link_limit_mw)), 0.0
    )
    # A shortfall is computed from the awards, since free slack may be larger than needed.
    awarded_mw, rows = net_mw.copy(), constraints.first_rows[~constraints.is_equality[constraints.first_rows]]
    rows = np.array([row for row in rows if isinstance(constraints.rows[row].key, Requirement)], dtype=int)
    awarded_mw[commodities.shortfalls] = mw[commodities.shortfalls] = 0.0
    for row, surplus_mw in zip(rows.tolist(), constraints.surplus_mw(awarded_mw, rows).tolist(), strict=True):
        key, t = constraints.rows[row][:2]
        mw[commodities.shortfalls.start + key.number, t] = max(-surplus_mw, 0.0)
    if mw[commodities.overloads].any():
        flows_mw = grid.flows_mw(net_mw[commodities.energy], net_mw[commodities.links])
        line, _, _, period, excess_mw = day.flow_limits.excesses(flows_mw, np.zeros(flows_mw.shape))
        worst_mw = np.zeros(flows_mw.shape)
        np.maximum.at(worst_mw, (line, period), excess_mw)
        mw[commodities.overloads] = worst_mw[grid.soft_lines]
    found = []
    for t, commodity in np.argwhere(np.abs(mw.T) > least_mw).tolist():
        if commodity < commodities.energy.stop:
            kind = "shortage" if mw[commodity, t] > 0 else "surplus"
        else:
            kind = "overload" if commodity < commodities.overloads.stop else "reserve_shortfall"
        size_mw = abs(round(float(mw[commodity, t]), 9 if cause else 12))
        found.append(
            Imbalance(
                kind, t + 1, commodities.names[commodity], size_mw, cause(kind, commodity, t) if cause else ""
            )
        )
    return tuple(found)


def causes(
    day: Day, resources: Sequence[Resource], plans: Sequence[Floats], net_mw: Floats, at: Evaluation
) -> Cause:
    """A function that names the limits behind each imbalance. The prices of `at` rank the full lines."""
    grid, commodities = day.grid, day.commodities
    net_mw = commodities.baskets.unpacked_mw(net_mw)

    @cache
    def full_lines() -> tuple[np.ndarray, ...]:
        flows_mw = grid.flows_mw(net_mw[commodities.energy], net_mw[commodities.links])
        return day.flow_limits.excesses(flows_mw, np.full(flows_mw.shape, -_FULL_MW))

    @cache
    def behind_balance(kind: str, island: int, t: int) -> str:
        reached = grid.islands(grid.state[t]) == island
        found = _full_branches(day, full_lines(), net_mw, at, reached, t)
        for resource, own in zip(resources, plans, strict=True):
            members = np.flatnonzero(
                (reached[buses := commodities.bus_of[resource.commodities]] & (buses >= 0)).any(axis=1)
            )
            found += _limits(resource, members.tolist(), own, kind, t)
        found += [
            f"{offer.name}'s minimum output"
            for offer in (day.divisible if kind == "surplus" else ())
            if isinstance(offer, ProfiledUnit)
            and reached[grid.bus(offer.bus)]
            and by_period(offer.min_mw, day.periods)[t]
        ]
        priced = zip(commodities.case_budgets, at.prices[commodities.budgets, 0], strict=True)
        return _listed([f"the budget {budget.name}" for budget, price in priced if price] + found)

    def behind_requirement(number: int, t: int) -> str:
        """The limits of the units in a requirement's zone that offer more reserve than they hold."""
        found, counts = [], commodities.counts_toward[:, number]
        for resource, own in zip(resources, plans, strict=True):
            members = []
            for member, bus in enumerate(commodities.bus_of[resource.commodities[:, 0]].tolist()):
                counted = counts[commodities.reserve_at[:, bus] - commodities.reserves.start]
                unused_mw = resource.unused_reserve_mw(member, own[member], t)[counted]
                if (unused_mw > _FULL_MW).any():
                    members.append(member)
            found += _limits(resource, members, own, "reserve_shortfall", t)
        return _listed(found)

    def cause(kind: str, commodity: int, t: int) -> str:
        if kind == "overload":
            return "passing the limit costs less, at the line's penalty, than keeping it"
        if kind == "reserve_shortfall":
            given = behind_requirement(commodity - commodities.shortfalls.start, t)
        else:
            given = behind_balance(kind, int(grid.islands(grid.state[t])[commodity]), t)
        if day.slack_kind[commodity] == PRICED or (
            kind == "reserve_shortfall" and _has_curve(day, commodity)
        ):
            whose = "the case's penalty" if day.case.penalties_are_costs else "the shortage price"
            return f"{whose} is the cheaper way out, given {given or 'the capacity and prices offered'}"
        return given or (
            "demand is negative" if kind == "surplus" else "capacity: all that is offered is in use"
        )

    return cause


def _has_curve(day: Day, commodity: int) -> bool:
    return bool(day.commodities.requirements[commodity - day.commodities.shortfalls.start].shortage)


def _limits(resource: Resource, members: Sequence[int], plans: Floats, kind: str, t: int) -> list[str]:
    limits = ((member, resource.limit_behind(kind, member, plans[member], t)) for member in members)
    return [f"{resource.offers[member].name}'s {limit}" for member, limit in limits if limit]


def _listed(found: list[str]) -> str:
    more = len(found) - _MOST_NAMED
    return ", ".join([*found[:_MOST_NAMED], f"{more} more limits"] if more > 0 else found)


def _full_interfaces(day: Day, net_mw: Floats, reached: np.ndarray, t: int) -> Iterator[str]:
    """The interfaces that are at a limit, and that the buses reached bear on."""
    commodities, flows = day.commodities, day.commodities.interface_flows
    flows_mw = flows.flows_mw(net_mw[commodities.energy], net_mw[commodities.links])[:, t]
    is_full = (np.array([flows_mw, -flows_mw]) >= flows.limit_mw[:, :, t] - _FULL_MW).any(axis=0)
    for number in np.flatnonzero(is_full).tolist():
        by_bus, by_link = flows.shift_factors(number, t)
        if by_bus[reached].any() or by_link[reached[day.grid.link_ends].any(axis=0)].any():
            yield flows.interfaces[number].name


def _full_branches(
    day: Day, full: tuple[np.ndarray, ...], net_mw: Floats, at: Evaluation, reached: np.ndarray, t: int
) -> list[str]:
    """Describe the lines, links and interfaces that are at a limit, highest shadow price first."""
    grid, links, (line, outage, _, period, _) = day.grid, day.commodities.links, full
    here: Ints = np.flatnonzero((period == t) & reached[grid.line_ends[0][line]])
    worst: dict[int, tuple[float, int]] = {}
    for one, other in zip(line[here].tolist(), outage[here].tolist(), strict=True):
        worst.setdefault(one, (0.0, other))
    for row in np.flatnonzero(at.duals).tolist():
        key, when = day.constraints.rows[row][:2]
        if when == t and isinstance(key, FlowLimit) and key.line in worst:
            worst[key.line] = max(worst[key.line], (float(at.duals[row]), key.outage))
    found = [
        (
            price,
            f"the limit of line {grid.lines[one].name}"
            + ("" if other == INTACT else f" after the loss of {grid.lines[other].name}"),
        )
        for one, (price, other) in sorted(worst.items())
    ]
    flows_mw, (forward_mw, reverse_mw) = net_mw[links, t], grid.link_limit_mw[:, :, t]
    is_full = (flows_mw >= forward_mw - _FULL_MW) | (-flows_mw >= reverse_mw - _FULL_MW)
    found += [
        (abs(float(at.prices[links][link, t])), f"the limit of link {grid.links[link].name}")
        for link in np.flatnonzero(is_full & reached[grid.link_ends].any(axis=0))
    ]
    found += ((0.0, f"the limit of interface {name}") for name in _full_interfaces(day, net_mw, reached, t))
    return [text for _, text in sorted(found, key=lambda pair: -pair[0])]
