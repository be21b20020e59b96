"""What the public and a participant are told of a settled day.

Both are built field by field, so whatever is added to a case or a result is private until it is added here.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

from market_engine.market.calendar import DayCalendar
from market_engine.market.case import Case
from market_engine.market.dispatched_day import DispatchedDay
from market_engine.market.interfaces import InterfaceResult
from market_engine.market.ledger import LedgerEntry
from market_engine.market.names import ELECTRICITY
from market_engine.market.real_time import DispatchState
from market_engine.market.result import BindingConstraint, Result
from market_engine.market.series import Series
from market_engine.market.settings import MarketSettings


class Notice(NamedTuple):
    """What befell one of the viewer's own units, apart from prices."""

    unit: str
    text: str


class RoundSummary(NamedTuple):
    """One price round, and how many of the viewer's units were asked and answered in time."""

    number: int
    opened_at: datetime
    price_sets: int
    units_asked: int
    units_answered: int


@dataclass(frozen=True, kw_only=True)
class PublishedDay:
    """`result` has the public figures and the viewer's own units, so its sums are not the market's.

    `uplift` and `uplift_paid` are. `case` has the grid and the viewer's own offers and loads, and is there
    only if it was asked for. `amounts_cents` is the participant's money for the day, by kind.
    """

    settings: MarketSettings
    calendar: DayCalendar
    version: int
    current_version: int
    settled_at: datetime
    result: Result
    uplift: float
    uplift_paid: float
    participant: str | None = None
    case: Case | None = None
    amounts_cents: Mapping[str, int]
    notices: Sequence[Notice] = ()
    unserved_mw: Mapping[str, Series] = field(default_factory=dict)
    """By bus, the participant's fixed load that was shed."""
    forfeited_units: Sequence[str] = ()
    """The viewer's units that lost their uplift by delivering too little."""
    line_ends: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    """The buses of each line whose limit has a price."""
    rounds: Sequence[RoundSummary] = ()

    @property
    def file_stem(self) -> str:
        """How the name of a download begins. That of a corrected day says which version it is."""
        version = f"-v{self.version}" if self.current_version > 1 else ""
        return f"{self.settings.name}-{self.calendar.day}{version}"


@dataclass(frozen=True, kw_only=True)
class PublishedDispatch:
    """A day's real-time intervals beside its day-ahead result, with the viewer's own units and money.

    `identity` says which day it is, in the keys of a JSON document. `entries` are the imbalance posting's.
    `is_whole` is for the operator, who sees everyone.
    """

    identity: Mapping[str, Any]
    settings: MarketSettings
    dispatch: DispatchedDay
    demand_mw: Series
    day_ahead: Result
    case: Case | None
    entries: Sequence[LedgerEntry]
    is_whole: bool


def dispatch_for(day: DispatchedDay, owns: Callable[[str], bool]) -> DispatchedDay:
    """Left out, besides others' units and loads: the states, the flows and the imbalances."""
    return DispatchedDay(
        calendar=day.calendar,
        settings=day.settings,
        opening=DispatchState(),
        closing=DispatchState(period=day.periods),
        prices=day.prices,
        units={name: unit for name, unit in day.units.items() if owns(unit.participant)},
        loads=tuple(load for load in day.loads if owns(load.participant)),
        constraints=tuple(BindingConstraint(*one[:5]) for one in day.constraints),
        estimated=day.estimated,
    )


def result_for(result: Result, owns: Callable[[str], bool]) -> Result:
    """Left out, besides others' units: the costs and flows, from which their offers and output could be
    worked out; the prices' ranges, which end at their offers; and all free text."""
    units = {name: unit for name, unit in result.units.items() if owns(unit.participant)}
    return Result(
        rule=result.rule,
        method=result.method,
        status=result.status,
        periods=result.periods,
        period_minutes=result.period_minutes,
        prices=result.prices,
        requirement_prices=result.requirement_prices,
        budgets={name: budget._replace(used=None) for name, budget in result.budgets.items()},
        demand_mw=result.demand_mw,
        constraints=tuple(BindingConstraint(*one[:5]) for one in result.constraints),
        interfaces={name: InterfaceResult(own.price_per_mwh) for name, own in result.interfaces.items()},
        price_gap=result.price_gap,
        schedule_gap=result.schedule_gap,
        dual_value=0.0,
        cost=0.0,
        iterations=(),
        rounds=result.rounds,
        answer_faults=tuple(fault for fault in result.answer_faults if fault.unit in units),
        answers={name: answers for name, answers in result.answers.items() if name in units},
        units=units,
        endings={name: ending for name, ending in result.endings.items() if name in units},
    )


def case_for(case: Case, owns: Callable[[str], bool]) -> Case:
    offers = tuple(offer for offer in case.offers if owns(offer.participant))
    # A bus that the network does not name may be known only from others' offers.
    buses = sorted(set(case.buses) - case.network_buses) if case.is_nodal else ()
    return Case(
        case.periods,
        offers,
        tuple(load for load in case.loads if owns(load.participant)),
        consumers=tuple(consumer for consumer in case.consumers if owns(consumer.participant)),
        available_mw={o.name: case.available_mw[o.name] for o in offers if o.name in case.available_mw},
        servable_mw={o.name: case.servable_mw[o.name] for o in offers if o.name in case.servable_mw},
        look_ahead=case.look_ahead and Case(case.look_ahead.periods, ()),
        period_minutes=case.period_minutes,
        price_cap=case.price_cap,
        price_floor=case.price_floor,
        pricing=case.pricing,
        lines=case.lines,
        interfaces=case.interfaces,
        domain_buses=case.flow_based_buses,
        contingencies=case.contingencies,
        products=case.products,
        budgets=tuple(budget.among({offer.name for offer in offers}) for budget in case.budgets),
        carriers=dict.fromkeys(buses, ELECTRICITY) | dict(case.carriers),
    )
