"""Storing forecasts of the MW that units will have available."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from itertools import groupby
from typing import TYPE_CHECKING, Any, NamedTuple

from market_engine.market.calendar import Span, each_day
from market_engine.market.demand import DemandRecord
from market_engine.market.errors import InputError
from market_engine.market.receipts import Difference
from market_engine.market.values import SIZE, number_problem, shown
from market_engine.market.words import counted
from market_engine.operation.access.permission import (
    owners_of_units,
    require_own_units,
    unknown_name,
)
from market_engine.operation.exchange import Change, Receipt
from market_engine.operation.inputs.availability import NEARBY, in_periods_of
from market_engine.operation.inputs.changes import UNIT_DAYS, CheckedChange, over_days, with_event
from market_engine.operation.inputs.differences import Values, series_differences
from market_engine.operation.inputs.gates import Gates
from market_engine.operation.inputs.periods import Calendars, cut_into_periods
from market_engine.operation.wording import days_text
from market_engine.store.inputs.availability import (
    REQUIREMENT,
    UNIT,
    Forecast,
    add_forecasts,
    forecast_row,
    forecasts_between,
)
from market_engine.store.inputs.bids import units_ever_offered

if TYPE_CHECKING:
    from market_engine.intake.timeseries.forms import Series

_MOST_NAMED = 20
_EVENTS = {UNIT: ("forecasts_imported", "forecasts"), REQUIREMENT: ("requirements_imported", "MW")}


class UnitForecast(NamedTuple):
    """One unit's available MW, in order of time. `place` says where in a file, for errors."""

    unit: str
    records: Iterable[DemandRecord]
    place: str = ""


class ForecastEdit(NamedTuple):
    """A unit's day as it will be, and how many of its periods are new or corrected. `old` has those."""

    forecast: Forecast
    added: int
    corrected: int
    old: Values


def forecasts_in(file: str, series: Sequence["Series"]) -> list[UnitForecast]:
    return [UnitForecast(one.key["unit"], one.records(), f"{file}, {one.place}: ") for one in series]


def plan_forecasts(
    view: Change, forecasts: Sequence[UnitForecast], amend: str | None = None, participant: str | None = None
) -> CheckedChange:
    """Each period takes the place of any earlier forecast for it. Closed days are left as they are.

    The operator needs no reason to supply a forecast that a closed day lacks, until that day is settled.
    """
    connection, market, _ = view
    gates = Gates(view, amend, participant)
    owners = owners_of_units(connection, market.id)
    # The days matter only for a unit that is to change hands.
    last_owners = owners_of_units(connection, market.id, date.max, withdrawn_too=True)
    changing = {unit for unit, owner in last_owners.items() if owners.get(unit, owner) != owner}
    coming = {unit for unit in changing if last_owners[unit] == participant}
    require_own_units(connection, market.id, (f.unit for f in forecasts if f.unit not in coming), participant)
    _require_known(forecasts, {*owners, *units_ever_offered(connection, market.id)})
    by_day = forecast_edits(view, forecasts, UNIT)
    names = {each.unit for each in forecasts}
    for unit in names & changing if participant else ():
        if dates := [day for day, edits in by_day.items() if any(e.forecast.unit == unit for e in edits)]:
            require_own_units(connection, market.id, [unit], participant, Span(min(dates), max(dates)))
            owners[unit] = str(participant)
    participants = {owners[unit] for unit in names if unit in owners}
    if not by_day:
        receipt = Receipt("Nothing changed: these forecasts are already stored")
        return CheckedChange(receipt, participants=participants, names=names)
    return replace(plan_edits(view, by_day, gates, UNIT, owners), participants=participants, names=names)


def forecast_edits(
    view: Change, forecasts: Sequence[UnitForecast], kind: str
) -> dict[date, list[ForecastEdit]]:
    """What these forecasts change, by day."""
    calendars = Calendars.of_market(view.connection, view.market)
    by_day: defaultdict[date, list[ForecastEdit]] = defaultdict(list)
    for forecast in forecasts:
        for edit in _edits(view, forecast, calendars, kind):
            by_day[edit.forecast.calendar.day].append(edit)
    return by_day


def plan_edits(
    view: Change,
    by_day: Mapping[date, Sequence[ForecastEdit]],
    gates: Gates,
    kind: str,
    owners: Mapping[str, str] | None = None,
) -> CheckedChange:
    """Store the edits that the gates allow. `owners` are those of units."""
    closed, settled = gates.closed(by_day), gates.settled(by_day)
    late = {
        day: why
        for day, why in closed.items()
        if gates.participant or day in settled or any(edit.corrected for edit in by_day[day])
    }
    kept = [day for day in sorted(by_day) if gates.amend or day not in late]
    reason = gates.reason(late, partly_open=bool(kept))
    edits = [edit for day in kept for edit in by_day[day]]
    names = sorted({edit.forecast.unit for edit in edits})
    periods, corrected = sum(edit.added + edit.corrected for edit in edits), sum(e.corrected for e in edits)
    event, noun = _EVENTS[kind]
    message = f"Stored {counted(periods, 'period')} of {noun} for {counted(len(names), kind)}"
    message += f", on {days_text(kept)}" + (f"; {corrected:,} corrected" if corrected else "")
    rows = [forecast_row(edit.forecast, day in closed, kind) for day in kept for edit in by_day[day]]
    details: dict[str, Any] = {f"{kind}s": names}
    if owners is not None:
        details["participants"] = sorted({owners[name] for name in names if name in owners})
    plan = with_event(
        event,
        message,
        lambda connection, event_id: add_forecasts(connection, view.market.id, event_id, rows),
        settled=gates.settled(kept),
        **details,
        **over_days(kept),
        reason=reason,
    ).warning(*gates.passed_over(late))
    plan = plan.showing(_differences(edits, "Forecast" if kind == UNIT else kind.capitalize()))
    return replace(plan, counts={UNIT_DAYS: len(rows)})


def _require_known(forecasts: Sequence[UnitForecast], known: set[str]) -> None:
    """A mistyped name would leave the real unit with no cap."""
    strangers = [each for each in forecasts if each.unit not in known]
    problems = [each.place + unknown_name("unit", each.unit, known) for each in strangers[:_MOST_NAMED]]
    if len(strangers) > _MOST_NAMED:
        problems.append(f"nor {len(strangers) - _MOST_NAMED:,} more")
    if len({each.unit for each in forecasts}) < len(forecasts):
        problems.append("a unit has more than one series of forecasts")
    if problems:
        raise InputError(*problems)


def _edits(change: Change, forecast: UnitForecast, calendars: Calendars, kind: str) -> Iterator[ForecastEdit]:
    """One for each day that the forecast changes."""
    if not (periods := list(cut_into_periods(forecast.records, calendars))):
        return
    first, last = periods[0].day - NEARBY, periods[-1].day + NEARBY
    earlier = forecasts_between(
        change.connection, change.market.id, first, last, unit=forecast.unit, kind=kind
    )
    by_day = {each.calendar.day: (order, each) for order, each in enumerate(earlier)}
    for day, records in groupby(periods, lambda record: record.day):
        nearby = sorted(by_day[near] for near in each_day(day - NEARBY, day + NEARBY) if near in by_day)
        available_mw = in_periods_of(calendars.of(day), [each for _, each in nearby])
        old: dict[int, float | None] = {}
        for _, period, starts_at, _, mw in records:
            if problem := number_problem(mw, SIZE):
                raise InputError(
                    f"{forecast.place}the forecast of {shown(forecast.unit)} at {starts_at} {problem}"
                )
            was_mw, available_mw[period - 1] = available_mw[period - 1], float(mw)
            if was_mw is None or abs(was_mw - mw) > 1e-9:
                old[period] = was_mw
        if old:
            new = Forecast(forecast.unit, calendars.of(day), available_mw)
            added = list(old.values()).count(None)
            yield ForecastEdit(new, added, len(old) - added, old)


def _differences(edits: Sequence[ForecastEdit], noun: str) -> Iterator[Difference]:
    by_name = defaultdict(list)
    for (name, calendar, series), _, _, old in edits:
        new = {period: series[period - 1] for period in old}
        by_name[name].append((calendar.day, calendar.period_minutes / 60, old, new))
    for name, days in by_name.items():
        yield from series_differences(name, days, noun)
