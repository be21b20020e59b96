"""One case under several rules. No database is involved, so a worker can do this anywhere."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from market_engine.market.appraisal import Appraisal
from market_engine.market.calendar import DayCalendar
from market_engine.market.carry_over import States, closing_states
from market_engine.market.case import Case
from market_engine.market.errors import ClearingError, MarketError
from market_engine.market.result import OnProgress, Result
from market_engine.market.validation.case import rule_problems
from market_engine.operation.set_aside import solved_without_impossible
from market_engine.settlement.appraisal import appraise


class DayCase(NamedTuple):
    """`set_aside` says why the case lacks some of the day's offers, by unit."""

    calendar: DayCalendar
    case: Case
    uplift_policy: str
    congestion_rent: str = "operator"
    set_aside: Mapping[str, str] = {}


class Study(NamedTuple):
    """By rule: its appraisal, or why it has none. `closing` follows the first rule that cleared."""

    appraisals: dict[str, Appraisal]
    failures: dict[str, MarketError]
    closing: States | None
    set_aside: Mapping[str, str] = {}


def study_rules(
    day: DayCase,
    rules: Sequence[str],
    on_progress: OnProgress | None = None,
    schedules: dict[bytes, Any] | None = None,
) -> Study:
    """One rule's failure is not the others'. `schedules` holds those already solved for this case."""
    from market_engine.clearing.engine import clear_under_rules

    schedules = {} if schedules is None else schedules

    def solve(case: Case) -> dict[str, Result]:
        """A schedule is shared only for the case as it was given."""
        return clear_under_rules(case, rules, on_progress, schedules if case is day.case else {})

    try:
        case, results, set_aside = solved_without_impossible(day.case, solve)
    except MarketError as error:
        # Rules that share a schedule would each spend the time limit on not finding it.
        none_found = isinstance(error, ClearingError) and not (schedules or day.case.consumers)
        if len(rules) == 1 or none_found:
            return Study({}, dict.fromkeys(rules, error), None)
        return _joined([study_rules(day, [rule], on_progress, schedules) for rule in rules])
    appraisals = {
        rule: appraise(day.calendar, case, result, day.uplift_policy, day.congestion_rent)
        for rule, result in results.items()
    }
    return Study(appraisals, {}, closing_states(case, results[rules[0]]), {**day.set_aside, **set_aside})


def why_not(case: Case, rule: str) -> str | None:
    """Why the rule does not apply to a case that is otherwise sound."""
    return "; ".join(rule_problems(case, rule)) or None


def _joined(studies: Sequence[Study]) -> Study:
    return Study(
        {rule: appraisal for study in studies for rule, appraisal in study.appraisals.items()},
        {rule: error for study in studies for rule, error in study.failures.items()},
        next((study.closing for study in studies if study.appraisals), None),
        {unit: why for study in studies for unit, why in study.set_aside.items()},
    )
