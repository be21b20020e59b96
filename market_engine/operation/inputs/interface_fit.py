"""Holding a stored market's interfaces against a grid, and putting them into a day's case."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from datetime import date

from sqlalchemy import Connection

from market_engine.market.attributes import varying_fields
from market_engine.market.calendar import Span
from market_engine.market.case import Case
from market_engine.market.interfaces import Interface
from market_engine.market.names import ELECTRICITY
from market_engine.market.network import Line
from market_engine.market.series import by_period
from market_engine.market.validation.interfaces import InterfaceFault, grid_faults
from market_engine.store.inputs.interfaces import has_daily_sets, interface_set_ids
from market_engine.store.inputs.networks import Network


def with_interfaces(case: Case, interfaces: Sequence[Interface]) -> Case:
    """A bus that they name is declared by its carrier, so the day clears even if nothing is offered there."""
    if not interfaces:
        return case
    unwired = {bus for each in interfaces for bus in each.buses} - case.network_buses
    carriers = dict.fromkeys(sorted(unwired), ELECTRICITY) | dict(case.carriers)
    return replace(case, interfaces=tuple(interfaces), carriers=carriers)


def missing_interfaces(connection: Connection, market_id: int, day: date) -> list[str]:
    """A warning if interfaces are imported day by day, and none covers this day."""
    if (
        has_daily_sets(connection, market_id)
        and not interface_set_ids(connection, market_id, Span(day, day))[day]
    ):
        return [f"no interfaces are imported for {day}, though other days have their own"]
    return []


def misfits(
    interfaces: Sequence[Interface], grid: Network, in_use: Collection[str] | None = None
) -> Iterator[InterfaceFault]:
    """Why these cannot hold on a grid. With no grid, their buses must be `in_use`, if that is given."""
    if faults := list(grid_faults(interfaces, grid.lines, grid.buses or in_use)):
        yield from faults
    elif any(
        min(by_period(mw, 1)) < 0 for each in interfaces for mw in (each.limit_mw, each.reverse_limit_mw)
    ):
        from market_engine.clearing.network.grid import Grid
        from market_engine.clearing.network.interfaces import InterfaceFlows

        lengths = (
            len(by_period(getattr(ln, name) or 0, 1)) for ln in grid.lines for name in varying_fields(Line)
        )
        periods = max(1, *(each.stated_periods for each in interfaces), *lengths)
        # With no grid, a bus that no interface names may yet be given offers.
        carriers = dict.fromkeys(grid.buses or [""], ELECTRICITY) | dict(grid.carriers)
        case = Case(periods, (), lines=grid.lines, carriers=carriers, interfaces=interfaces)
        yield from InterfaceFlows(Grid(case), interfaces).contradictions()
