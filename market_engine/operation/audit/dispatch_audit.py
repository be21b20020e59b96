"""Checking a day's real-time intervals against their actuals, their limits and their events."""

import math
from collections.abc import Iterator
from datetime import date

from sqlalchemy import Connection

from market_engine.market.case import Case
from market_engine.market.dispatched_day import DECIMALS, DispatchedDay
from market_engine.market.ledger import Meter
from market_engine.market.series import by_period
from market_engine.market.settings import Market
from market_engine.operation.real_time.day_actuals import DayActuals
from market_engine.operation.real_time.stored_actuals import read_actuals
from market_engine.operation.wording import periods_text
from market_engine.store.billing import meters
from market_engine.store.day.dispatches import every_dispatch, is_as_dispatched, load_dispatch
from market_engine.store.day.versions import load_case, load_day
from market_engine.store.service.events import list_events

_MW = 1e-3


def dispatch_problems(connection: Connection, market: Market, day: date) -> Iterator[str]:
    for subject in meters.changed_series(connection, meters.ACTUALS, market.id, day):
        yield f"the actuals of {Meter(*subject[:3])} are not those that were imported"
    found = every_dispatch(connection, market.id, day)
    told: list[int] = []
    for event in list_events(connection, market.id, first=day, last=day, kinds=["intervals_dispatched"]):
        if (first := event.details["first_period"]) > 1 and (not told or told.pop() != first - 1):
            yield f"real-time interval {first} does not follow the last that was dispatched"
        told.append(event.details["last_period"])
    if told != [each.periods for each in found]:
        yield "the events and the stored dispatch disagree on which real-time intervals were dispatched"
    for stored in found:
        if not is_as_dispatched(connection, stored):
            yield "its real-time prices or dispatch are not those that were published"
        elif not stored.is_replaced:
            case = load_case(connection, load_day(connection, market, day, stored.version))
            dispatch = load_dispatch(connection, stored)
            yield from _interval_problems(case, dispatch)
            if not stored.is_outdated:
                yield from _actual_problems(
                    case, dispatch, read_actuals(connection, market.id, stored.calendar)
                )


def _interval_problems(case: Case, day: DispatchedDay) -> Iterator[str]:
    low, high = case.lowest_price - 10**-DECIMALS, case.highest_price + 10**-DECIMALS
    faults = {
        f"{name} gives more than it has available": [
            mw > max(most_mw, 0.0) + _MW
            for mw, most_mw in zip(unit.output_mw, unit.available_mw, strict=True)
        ]
        for name, unit in day.units.items()
    }
    # With losses or conversion the sum is not zero, and on a grid congestion may pass the price limits.
    if not (
        any(min(by_period(line.efficiency, 1)) < 1 for line in case.lines)
        or any(o.other_buses for o in case.offers)
    ):
        faults["supply does not meet demand"] = [abs(mw) > _MW for mw in _excess_mw(day)]
    if not case.is_nodal:
        faults["the price passes its limits"] = [
            not low <= p <= high for own in day.prices.values() for p in own
        ]
    for fault, flags in faults.items():
        if periods := [period for period, is_wrong in enumerate(flags, 1) if is_wrong]:
            yield f"in real-time {periods_text(periods)}, {fault}"


def _excess_mw(day: DispatchedDay) -> list[float]:
    parts = [unit.output_mw for unit in day.units.values()]
    parts += (tuple(-mw for mw in load.demand_mw) for load in day.loads)
    excess_mw = list(map(math.fsum, zip(*parts, strict=True)))
    for each in day.imbalances:
        excess_mw[each.period - 1] += {"shortage": each.mw, "surplus": -each.mw}.get(each.kind, 0.0)
    return excess_mw


def _actual_problems(case: Case, day: DispatchedDay, actuals: DayActuals) -> Iterator[str]:
    responsive = {(consumer.participant, consumer.bus) for consumer in case.consumers}
    loads = {(load.participant, load.bus): load.demand_mw for load in day.loads}
    for meter, series in actuals.mw.items():
        if meter.unit and meter.unit in day.units:
            pairs = zip(day.units[meter.unit].output_mw, series, strict=False)
            wrong = [actual is not None and mw > actual + _MW for mw, actual in pairs]
        else:
            own_mw = (
                () if meter.unit or meter.key in responsive else loads.get((meter.participant, meter.bus), ())
            )
            wrong = [
                actual is not None and abs(mw - actual) > _MW
                for mw, actual in zip(own_mw, series, strict=False)
            ]
        if periods := [period for period, is_wrong in enumerate(wrong, 1) if is_wrong]:
            yield f"in real-time {periods_text(periods)}, {meter} was not dispatched on its actuals"
