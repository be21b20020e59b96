"""Importing a market's interfaces, and clearing them."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date

from market_engine.intake.problems import FilePath
from market_engine.market.calendar import Span
from market_engine.market.errors import InputError
from market_engine.market.interfaces import Interface
from market_engine.market.names import SYSTEM_BUS
from market_engine.market.remedies import Option
from market_engine.market.settings import Market
from market_engine.market.validation.interfaces import InterfaceFault, interface_problems
from market_engine.market.values import shown
from market_engine.market.words import counted
from market_engine.operation.exchange import Change, Exchange, Receipt
from market_engine.operation.inputs.changes import CheckedChange, apply, with_event
from market_engine.operation.inputs.gates import Gates
from market_engine.operation.inputs.interface_fit import misfits
from market_engine.operation.inputs.network import buses_in_use, days_to_check, periods_of_span, span_suffix
from market_engine.operation.inputs.standing_bids import coming_bids
from market_engine.operation.wording import differences, differences_text
from market_engine.store.inputs import interfaces as stored
from market_engine.store.inputs.networks import network_by_id, network_ids
from market_engine.store.inputs.register import load_register

_MOST_NAMED = 20


def import_interfaces_file(
    exchange: Exchange, market: Market, path: FilePath, span: Span, amend: str | None, dry_run: bool = False
) -> Receipt:
    from market_engine.intake.interfaces import read_interfaces

    file = read_interfaces(path, exchange.read(periods_of_span, market, span))
    return apply(
        exchange,
        market,
        lambda view: plan_interfaces(view, file.interfaces, span, amend, file.described),
        dry_run=dry_run,
    )


def plan_interfaces(
    view: Change,
    interfaces: Sequence[Interface],
    span: Span,
    amend: str | None = None,
    described: Callable[[InterfaceFault], str] = str,
) -> CheckedChange:
    """These take the place of all before them on the days of `span`: by default, unsettled ones.

    With none, those days have no interfaces. `described` words a fault, with its place in a file.
    """
    connection, market, _ = view
    periods = periods_of_span(connection, market, span)
    faults = [InterfaceFault(i.name, why) for i in interfaces for why in interface_problems(i, periods)]
    if problems := [*map(described, faults)] or [*_problems_on_the_grids(view, interfaces, span, described)]:
        more = [f"and {len(problems) - _MOST_NAMED:,} more"] if len(problems) > _MOST_NAMED else []
        raise InputError(*problems[:_MOST_NAMED], *more)
    new, in_force = _by_name(interfaces), stored.interface_set_ids(connection, market.id, span)
    same = {
        one for one in set(in_force.values()) if _by_name(stored.interfaces_by_id(connection, one)) == new
    }
    if not (changed := [day for day, one in in_force.items() if one not in same]):
        what = "already has these" if interfaces else "has no"
        return CheckedChange(Receipt(f"Nothing changed: the market {what} interfaces{span_suffix(span)}"))
    settled = Gates(view, amend).settled(changed) if span.first_day else []
    before = stored.interfaces_for_day(connection, market.id, span.first_day)
    plan = plan_sound_interfaces(market, interfaces, span, before, settled, amend if settled else None)
    return plan.warning(*_unweighed_buses(view, interfaces, span))


def plan_sound_interfaces(
    market: Market,
    interfaces: Sequence[Interface],
    span: Span,
    before: Sequence[Interface],
    settled: Sequence[date] = (),
    reason: str | None = None,
) -> CheckedChange:
    """For interfaces that need no checks, such as those of a valid case."""
    changes = differences_text(differences(_by_name(before), _by_name(interfaces))) if before else ""
    done = f"Stored {counted(len(interfaces), 'interface')}" if interfaces else "Cleared the interfaces"
    return with_event(
        "interfaces_imported",
        f"{done}{span_suffix(span)}: {changes}" if changes else f"{done}{span_suffix(span)}",
        lambda connection, event_id: stored.add_interfaces(connection, market.id, event_id, interfaces, span),
        span.first_day,
        settled,
        interfaces=len(interfaces),
        changes=changes,
        reason=reason,
    )


def _by_name(interfaces: Sequence[Interface]) -> dict[str, Interface]:
    return {interface.name: interface for interface in interfaces}


def _problems_on_the_grids(
    view: Change, interfaces: Sequence[Interface], span: Span, described: Callable[[InterfaceFault], str]
) -> Iterator[str]:
    """The problems on the first of the span's grids that has any."""
    connection, market, _ = view
    turns = network_ids(connection, market.id, days_to_check(view, span))
    first_days = dict(reversed([(network_id, day) for day, network_id in turns.items()]))
    for network_id in dict.fromkeys(turns.values()) if interfaces else ():
        grid = network_by_id(connection, network_id)
        in_use = {} if grid.buses else buses_in_use(connection, market, span)
        named = {bus for each in interfaces for bus in each.buses}
        problems = [
            *map(described, misfits(interfaces, grid, None if grid.buses else _known_buses(view, span)))
        ]
        if named and SYSTEM_BUS in in_use.keys() - named:
            problems.append(f"{in_use[SYSTEM_BUS]}names no bus, but interfaces give each bus its own price")
        if problems and len(first_days) > 1:
            day = first_days[network_id]
            which = "the earliest days" if day == date.min else day
            problems[-1] += f" (on the grid of {which}; {Option('from')} or {Option('day')} names other days)"
        if problems:
            yield from problems
            return


def _known_buses(view: Change, span: Span) -> set[str] | None:
    """The buses of a market with no grid. Until its offers have buses, any will do."""
    connection, market, _ = view
    if all(bid.offer.bus == SYSTEM_BUS for bid in coming_bids(connection, market.id)):
        return None
    registered = (entry.bus for entry in load_register(connection, market.id).units.values())
    return {
        *buses_in_use(connection, market, span),
        *registered,
        *stored.weighed_buses(connection, market.id, Span()),
    }


def _unweighed_buses(view: Change, interfaces: Sequence[Interface], span: Span) -> list[str]:
    """With no grid, nothing has checked the bus names that came before the domain."""
    connection, market, _ = view
    named = {bus for each in interfaces for bus in each.buses}
    if not named or None not in network_ids(connection, market.id, days_to_check(view, span)).values():
        return []
    return [
        f"{user}no interface weighs bus {shown(bus)}, so it is a zone of its own with a weight of 0"
        for bus, user in buses_in_use(connection, market, span).items()
        if bus not in named
    ][:_MOST_NAMED]
