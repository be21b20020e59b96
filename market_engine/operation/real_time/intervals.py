"""Running a day's next intervals. No database is involved, so a worker can do this anywhere."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from market_engine.market.calendar import DayCalendar
from market_engine.market.case import Case
from market_engine.market.dispatched_day import DispatchedDay
from market_engine.market.errors import MarketError
from market_engine.market.real_time import Actuals, DispatchState, Interval
from market_engine.market.result import OnProgress, Progress, Result
from market_engine.market.settings import RealTimeSettings
from market_engine.operation.real_time.day_actuals import DayActuals


class IntervalInputs(NamedTuple):
    """In an interval that `is_estimated`, the last error stands in for each missing actual."""

    actuals: Actuals
    is_estimated: bool


class IntervalRun(NamedTuple):
    """The intervals that follow the dispatch `so_far`, or else the state `carried` from the day before.

    `following` is the next day's case and result, for the look-ahead.
    """

    settings: RealTimeSettings
    calendar: DayCalendar
    case: Case
    result: Result
    intervals: Sequence[IntervalInputs]
    so_far: DispatchedDay | None = None
    carried: DispatchState | None = None
    following: tuple[Case, Result] | None = None


def interval_inputs(actuals: DayActuals, first: int, stop: int) -> list[IntervalInputs]:
    return [IntervalInputs(actuals.at(t), not actuals.is_whole(t)) for t in range(first, stop)]


def run_intervals(
    run: IntervalRun, on_progress: OnProgress | None = None
) -> tuple[DispatchedDay, str | None]:
    """The day with these intervals. If one fails, it has those before, and comes with the reason."""
    (day,), failure = run_under_rules(run, [run.result.rule], on_progress)
    return day, failure


def run_under_rules(
    run: IntervalRun, rules: Sequence[str], on_progress: OnProgress | None = None
) -> tuple[list[DispatchedDay], str | None]:
    """The same for rules that share the day-ahead schedule, and so the dispatch: a day for each."""
    from market_engine.clearing.real_time.dispatcher import Dispatcher

    dispatcher = Dispatcher(run.settings, run.case, run.result, run.following)
    if not (day := run.so_far):
        opening = dispatcher.opening_state(run.carried)
        day = DispatchedDay(calendar=run.calendar, settings=run.settings, opening=opening, closing=opening)
    state, done, estimated, failure = day.closing, list[list[Interval]](), [], None
    for actuals, is_estimated in run.intervals:
        if on_progress:
            on_progress(Progress("intervals", state.period + 1))
        actuals = _less_responsive(actuals, run, state.period)
        try:
            intervals, state = dispatcher.dispatch_under(
                rules, state, dispatcher.with_last_errors(state, actuals) if is_estimated else actuals
            )
        except MarketError as error:
            failure = f"interval {state.period + 1} cannot be dispatched: {error}"
            break
        done.append(intervals)
        estimated += [state.period] if is_estimated else []
    if not done:
        return [day] * len(rules), failure
    first, *others = zip(*done, strict=True)
    day = day.extended(first, state, run.result, estimated)
    return [day, *map(day.repriced, others)], failure


def _less_responsive(actuals: Actuals, run: IntervalRun, t: int) -> Actuals:
    """A load's actual counts its responsive part, which stays at its award."""
    load_mw = {name: dict(buses) for name, buses in actuals.load_mw.items()}
    for consumer in run.case.consumers:
        if consumer.bus in (buses := load_mw.get(consumer.participant, {})):
            award_mw = run.result.units[consumer.name].output_mw
            buses[consumer.bus] += award_mw[t * run.case.periods // run.calendar.periods]
    return replace(actuals, load_mw=load_mw)
