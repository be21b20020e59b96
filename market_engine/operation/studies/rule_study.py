"""One case under several rules. No database is involved, so a worker can do this anywhere."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from market_engine.market.calendar import DayCalendar
from market_engine.market.carry_over import States, closing_states
from market_engine.market.case import Case
from market_engine.market.day_summary import DaySummary
from market_engine.market.dispatched_day import DispatchedDay
from market_engine.market.errors import ClearingError, InputError, MarketError
from market_engine.market.kinds import Offer
from market_engine.market.real_time import DispatchState
from market_engine.market.result import OnProgress, Result
from market_engine.market.settings import MarketSettings, RealTimeSettings
from market_engine.market.validation.case import rule_problems
from market_engine.market.variants import Variant, rule_of
from market_engine.operation.day.set_aside import solved_without_impossible
from market_engine.operation.real_time.day_actuals import DayActuals
from market_engine.operation.real_time.intervals import IntervalRun, interval_inputs, run_under_rules
from market_engine.operation.rounds.private_days import why_needs_rounds
from market_engine.operation.studies.true_costs import dispatch_markups, markups
from market_engine.settlement.day_summary import summarise_day, with_real_time

if TYPE_CHECKING:
    from market_engine.store.day.publishing import DayInputs


class RealTimeCase(NamedTuple):
    """What a study dispatches a day on. `carried` is how real time ended the day before."""

    settings: RealTimeSettings
    actuals: DayActuals
    carried: DispatchState | None


class DayCase(NamedTuple):
    """A day's case, with the terms that it is settled on.

    `set_aside` says, by unit, why the case lacks some of the day's offers. `true_offers` state participants'
    true costs. `warnings` are about the inputs.
    """

    calendar: DayCalendar
    case: Case
    uplift_policy: str
    congestion_rent: str = "operator"
    set_aside: Mapping[str, str] = {}
    true_offers: Sequence[Offer] = ()
    warnings: Sequence[str] = ()
    real_time: RealTimeCase | None = None

    @classmethod
    def of(cls, inputs: "DayInputs", settings: MarketSettings) -> "DayCase":
        terms = (settings.uplift, settings.congestion_rent)
        return cls(inputs.calendar, inputs.case, *terms, inputs.set_aside, warnings=inputs.warnings)


class Study(NamedTuple):
    """One day's outcome under several rules, by label.

    `cleared` has each case as it was solved, and its result. `closing` is how the units end the day under
    the first rule that cleared.
    """

    summaries: dict[str, DaySummary]
    failures: dict[str, MarketError]
    closing: States | None
    set_aside: Mapping[str, str] = {}
    cleared: Mapping[str, tuple[Case, Result]] = {}
    dispatches: Mapping[str, DispatchedDay] = {}


def study_rules(
    day: DayCase,
    rules: Sequence[str],
    on_progress: OnProgress | None = None,
    schedules: dict[bytes, Any] | None = None,
) -> Study:
    """Clear a day under each rule. A rule that fails does not stop the others.

    `rules` are labels: those that differ only in their uplift policy share one result.
    `schedules` holds the schedules that were already solved for this case.
    """
    from market_engine.clearing.engine import clear_under_rules

    if why := why_needs_rounds(day.case, "a comparison or a backtest"):
        return Study({}, dict.fromkeys(rules, InputError(why)), None)
    schedules = {} if schedules is None else schedules

    def solve(case: Case) -> dict[str, Result]:
        """A schedule is shared only for the case as it was given."""
        distinct = list(dict.fromkeys(map(rule_of, rules)))
        return clear_under_rules(
            case, distinct, on_progress, schedules if case is day.case else {}, is_stored=True
        )

    try:
        case, results, set_aside = solved_without_impossible(day.case, solve)
        markup = {rule: markups(case, result, day.true_offers) for rule, result in results.items()}
        dispatched = _dispatched(day.real_time, case, results, on_progress) if day.real_time else {}
    except MarketError as error:
        # Rules that share a schedule would each spend the time limit on not finding it.
        none_found = isinstance(error, ClearingError) and not (schedules or day.case.consumers)
        if len(rules) == 1 or none_found:
            return Study({}, dict.fromkeys(rules, error), None)
        return _joined([study_rules(day, [rule], on_progress, schedules) for rule in rules])
    summaries = {
        label: summarise_day(
            day.calendar, case, results[rule], uplift or day.uplift_policy, day.congestion_rent, markup[rule]
        )
        for label in rules
        for rule, uplift, _ in [Variant.of(label)]
    }
    cleared = {label: (case, results[rule_of(label)]) for label in rules}
    dispatches = {label: dispatched[rule_of(label)] for label in rules if dispatched}
    for label, dispatch in dispatches.items():
        policy = Variant.of(label).uplift or day.uplift_policy
        own = dispatch_markups(*cleared[label], dispatch, day.true_offers)
        summaries[label] = with_real_time(summaries[label], *cleared[label], dispatch, policy, own)
    return Study(
        summaries, {}, closing_states(*cleared[rules[0]]), {**day.set_aside, **set_aside}, cleared, dispatches
    )


def _dispatched(
    real_time: RealTimeCase, case: Case, results: Mapping[str, Result], on_progress: OnProgress | None
) -> dict[str, DispatchedDay]:
    """Each rule's real time. Those with the same schedule share a dispatch."""
    settings, actuals, carried = real_time
    intervals = interval_inputs(actuals, 0, actuals.calendar.periods)
    schedules = {rule: [unit.schedule for unit in own.units.values()] for rule, own in results.items()}
    dispatched: dict[str, DispatchedDay] = {}
    for rule, result in results.items():
        if rule not in dispatched:
            alike = [other for other in results if schedules[other] == schedules[rule]]
            run = IntervalRun(settings, actuals.calendar, case, result, intervals, carried=carried)
            days, failure = run_under_rules(run, alike, on_progress)
            if failure:
                raise MarketError(failure)
            dispatched |= zip(alike, days, strict=True)
    return dispatched


def why_not(case: Case, rule: str) -> str | None:
    """Why the rule does not apply to a case that is otherwise sound."""
    return "; ".join(rule_problems(case, rule_of(rule))) or None


def _joined(studies: Sequence[Study]) -> Study:
    return Study(
        {rule: summary for study in studies for rule, summary in study.summaries.items()},
        {rule: error for study in studies for rule, error in study.failures.items()},
        next((study.closing for study in studies if study.summaries), None),
        {unit: why for study in studies for unit, why in study.set_aside.items()},
        {rule: cleared for study in studies for rule, cleared in study.cleared.items()},
        {rule: dispatch for study in studies for rule, dispatch in study.dispatches.items()},
    )
