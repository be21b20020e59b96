"""What outages and forecasts leave of each unit and line, over any span of periods."""

import math
from collections import defaultdict
from collections.abc import Sequence
from datetime import date, timedelta

from sqlalchemy import Connection

from market_engine.market.availability import Availability
from market_engine.market.calendar import DayCalendar
from market_engine.market.series import Series
from market_engine.market.settings import Market
from market_engine.operation.inputs.periods import day_calendar
from market_engine.store.day.days import freezing_event_id
from market_engine.store.inputs.availability import UNIT, Forecast, forecasts_between, outages_during

NEARBY = timedelta(days=2)
"""How far a forecast's day can lie from its instants, once the market's time zone has changed."""


def availability_of(connection: Connection, market_id: int, span: DayCalendar) -> Availability:
    """The caps on units and lines as at the gate of `span.day`, with amendments. The span may be longer.

    An outage caps every period that it touches, since a schedule must be met throughout each.
    """
    caps_mw: dict[str, dict[str, list[float]]] = {"unit": {}, "line": {}}
    for unit, forecast_mw in forecasts_of(connection, market_id, span).items():
        caps_mw["unit"][unit] = [math.inf if mw is None else mw for mw in forecast_mw]
    for outage in outages_during(connection, market_id, span):
        series = caps_mw[outage.kind].setdefault(outage.name, [math.inf] * span.periods)
        for t, starts_at in enumerate(span.period_starts):
            if starts_at < outage.ends_at and outage.starts_at < starts_at + span.period:
                series[t] = min(series[t], outage.max_mw)
    return Availability(_by_name(caps_mw["unit"]), _by_name(caps_mw["line"]))


def day_forecasts(
    connection: Connection, market: Market, day: date, kind: str = UNIT
) -> tuple[DayCalendar, dict[str, list[float | None]]]:
    """A day's periods, and by unit or requirement the MW that count for it."""
    calendar = day_calendar(connection, market, day)
    return calendar, forecasts_of(connection, market.id, calendar, kind)


def forecasts_of(
    connection: Connection, market_id: int, span: DayCalendar, kind: str = UNIT
) -> dict[str, list[float | None]]:
    """The forecast MW by unit and period, for each unit that has any in the span."""
    first, last = span.starts_at.date() - NEARBY, span.ends_at.date() + NEARBY
    by_unit, frozen_by = defaultdict(list), freezing_event_id(connection, market_id, span.day)
    for forecast in forecasts_between(
        connection, market_id, first, last, frozen_by_event_id=frozen_by, kind=kind
    ):
        by_unit[forecast.unit].append(forecast)
    found = {unit: in_periods_of(span, forecasts) for unit, forecasts in by_unit.items()}
    return {unit: series for unit, series in found.items() if any(mw is not None for mw in series)}


def in_periods_of(span: DayCalendar, forecasts: Sequence[Forecast]) -> list[float | None]:
    """The mean of what is forecast in each period. A later forecast wins.

    The market's periods may have changed since they were stored, so both are cut into a common step.
    """
    placed = [
        (int((own.starts_at - span.starts_at).total_seconds()), 60 * own.period_minutes, series)
        for _, own, series in forecasts
        if own.starts_at < span.ends_at and span.starts_at < own.ends_at
    ]
    step_s = math.gcd(60 * span.period_minutes, *(seconds for each in placed for seconds in each[:2]))
    per_period = 60 * span.period_minutes // step_s
    steps: list[float | None] = [None] * (span.periods * per_period)
    for offset_s, period_s, series in placed:
        spread = (mw for mw in series for _ in range(period_s // step_s))
        for at, mw in enumerate(spread, offset_s // step_s):
            if mw is not None and 0 <= at < len(steps):
                steps[at] = mw
    if per_period == 1:
        return steps
    periods = (steps[at : at + per_period] for at in range(0, len(steps), per_period))
    known = ([mw for mw in period if mw is not None] for period in periods)
    return [math.fsum(mw) / len(mw) if mw else None for mw in known]


def _by_name(caps_mw: dict[str, list[float]]) -> dict[str, Series]:
    return {name: tuple(caps_mw[name]) for name in sorted(caps_mw)}
