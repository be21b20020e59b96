"""Clearing a case: prices under a rule, the schedule, and the check before anything is published."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from enum import Enum, auto
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from market_engine.checker import check
from market_engine.clearing.constraints import pool
from market_engine.clearing.day import Day
from market_engine.clearing.day_solver import DaySolver
from market_engine.clearing.deadline import Deadline
from market_engine.clearing.forced_use import over_budget
from market_engine.clearing.look_ahead import SHARE_OF_TIME, LookAhead, endings_of, look_ahead, unbalanced_mw
from market_engine.clearing.near_duals import NearDuals, duals_of
from market_engine.clearing.outcome.accounts import accounts
from market_engine.clearing.outcome.awards import best_plans
from market_engine.clearing.outcome.certificate import certificate_of
from market_engine.clearing.outcome.result import priced, with_answers, with_ranges, with_schedule
from market_engine.clearing.outcome.scheduled import given_awards
from market_engine.clearing.outside import outside_schedule, with_gap
from market_engine.clearing.pricing import detours
from market_engine.clearing.resources.base import Resource
from market_engine.clearing.resources.plans import is_missing
from market_engine.clearing.rules import RULES
from market_engine.clearing.servable import unservable_orders
from market_engine.clearing.solver.machine_code import load_off_the_clock
from market_engine.market.answers import stages_of_rounds
from market_engine.market.case import Case
from market_engine.market.errors import (
    AboutUnit,
    ClearingError,
    FailedForUnits,
    ImpossibleOffers,
    InputError,
    MissedLevel,
    NoSchedule,
    UnservableOrders,
)
from market_engine.market.kinds import PrivateOffer, StorageUnit
from market_engine.market.lossy_links import with_lossy_links
from market_engine.market.resolved import resolved
from market_engine.market.responder import Ask
from market_engine.market.result import Ending, OnProgress, Result
from market_engine.market.set_aside import with_orders_served, without_offers
from market_engine.market.settings import NO_PRICE_LIMIT
from market_engine.market.validation import validate_case
from market_engine.market.validation.reserves import unserved_requirements

_LEAST_IMBALANCE_MW = 1e-5
# The extra time for testing whether orders can be served: a share of the time limit, plus some seconds.
_TEST_SHARE, _TEST_S = 0.2, 20.0


class FindRanges(Enum):
    """When to compute the range of each price. `IF_CHEAP` skips a result that has prices only."""

    NEVER = auto()
    IF_CHEAP = auto()
    ALWAYS = auto()


def clear(
    case: Case,
    on_progress: OnProgress | None = None,
    *,
    prices_only: bool = False,
    ranges: bool = False,
    schedule: Result | Mapping[str, Any] | None = None,
    ask: Ask | None = None,
) -> Result:
    """Price and schedule a case, and check the result.

    `ranges` works out each price's range, whatever that takes. With `schedule`, the quantities of that
    result are priced and accounted for, and no others are looked for. It may also give each unit's output
    by name, or just the commitment, as in `{"coal": {"on": [0, 1]}}`, which is then dispatched.
    `ask` puts each price round to the case's private offers.
    Raises `InputError` for a case that makes no sense, and `ClearingError` if nothing can be published.
    """
    validate_case(case)
    find_ranges = FindRanges.ALWAYS if ranges else FindRanges.IF_CHEAP
    if schedule is None or isinstance(schedule, Result):
        return Clearing(case, on_progress, schedule, ask=ask).result(
            case.pricing.rule, prices_only, find_ranges
        )
    given = outside_schedule(case, schedule, partial(clear, on_progress=on_progress, ask=ask))
    clearing = Clearing(case, on_progress, given, ask=ask)
    result = clearing.result(case.pricing.rule, prices_only, find_ranges)
    hull = result if result.rule == "chp" else clearing.result("chp", prices_only=True)
    return with_gap(case, result, hull.dual_value)


def clear_market_day(
    case: Case,
    on_progress: OnProgress | None = None,
    schedule: Result | None = None,
    *,
    ask: Ask | None = None,
) -> Result:
    """Clear a stored market's day. Raises `UnservableOrders` if orders must be cut or set aside."""
    validate_case(case)
    clearing = Clearing(case, on_progress, schedule, is_stored=True, ask=ask)
    result = clearing.result(case.pricing.rule)
    clearing.require_servable(result)
    return result


def clear_under_rules(
    case: Case,
    rules: Sequence[str],
    on_progress: OnProgress | None = None,
    schedules: dict[bytes, Any] | None = None,
    *,
    is_stored: bool = False,
    ask: Ask | None = None,
) -> dict[str, Result]:
    """Clear a case under several rules. Those with the same demand share one schedule.

    Each rule has the whole time limit, so that a long search for the first leaves the others their prices.
    `schedules` collects what is solved, so that another call on the same case need not solve it again. With
    `is_stored`, orders are tested as by `clear_market_day`.
    """
    validate_case(case, rules)
    clearing = Clearing(case, on_progress, schedules=schedules, is_stored=is_stored, ask=ask)
    results: dict[str, Result] = {}
    for rule in rules:
        if results:
            clearing.restart_clock()
        results[rule] = clearing.result(rule, ranges=FindRanges.NEVER)
    for result in results.values() if is_stored else ():
        clearing.require_servable(result)
    return results


def impossible_offers(case: Case) -> dict[str, str]:
    """The offers of a valid case that have no feasible schedule, by name, each with the cause."""
    case = without_offers(case, {offer.name for offer in case.offers if isinstance(offer, PrivateOffer)})
    try:
        Clearing(
            replace(case, look_ahead=None, lines=(), interfaces=(), contingencies=(), requirements=()), None
        )
    except ImpossibleOffers as error:
        return error.causes
    return {}


class Clearing:
    """A valid case, ready to be cleared under any rule that it allows. The time limit starts here."""

    def __init__(
        self,
        case: Case,
        on_progress: OnProgress | None,
        given: Result | None = None,
        schedules: dict[bytes, Any] | None = None,
        deadline: Deadline | None = None,
        *,
        is_stored: bool = False,
        ask: Ask | None = None,
    ) -> None:
        self._rounds = None
        if case.has_private_units:
            from market_engine.clearing.rounds.asking import Rounds

            self._rounds = Rounds(case, ask)
        self._schedules = {} if schedules is None or self._rounds else schedules
        self._case, self._on_progress, self._is_stored = case, on_progress, is_stored
        self._is_given = given is not None
        self._deadline = deadline or Deadline(case.schedule.time_limit_s, on_progress)
        self._ahead = LookAhead()
        if given is None and case.look_ahead is not None and self._rounds:
            self._ahead = LookAhead(
                None, ("the day was scheduled alone, since private units answer for one day",)
            )
        elif given is None and case.look_ahead is not None:
            # The same day may come again with some offers set aside.
            key = f"look-ahead for {len(case.offers)} offers".encode()
            if key not in self._schedules:
                with self._deadline.share(SHARE_OF_TIME) as part:
                    self._schedules[key] = look_ahead(
                        case, partial(_look_ahead_schedule, on_progress, part, is_stored)
                    )
            self._ahead = self._schedules[key]
            given = self._ahead.result
        self._endings = endings_of(case, given) if given else {}
        self._given = given
        has_storage = any(isinstance(offer, StorageUnit) for offer in case.offers)
        self._may_relax_levels = has_storage and given is None and not case.penalties_are_costs
        self._may_relax_levels &= not self._rounds or case.pricing.method == "exact"
        self._prepare()

    def result(
        self, rule: str, prices_only: bool = False, ranges: FindRanges = FindRanges.IF_CHEAP
    ) -> Result:
        """Clear the case under a rule, and check the result."""
        if rule == "european" and self._ahead.result:
            # This rule makes its own schedule, so the look-ahead's is of no use.
            return Clearing(replace(self._case, look_ahead=None), self._on_progress).result(
                rule, prices_only, ranges
            )
        if self._rounds:
            self._rounds.allow(stages_of_rounds(rule, prices_only))
        result = self._solve_relaxing_final_levels(partial(self._unchecked_result, rule, prices_only, ranges))
        self._deadline.report("check")
        case = replace(self._case, pricing=replace(self._case.pricing, rule=rule))
        if problems := check(case, result, self._deadline.poll):
            if self._is_given:
                raise InputError("the given schedule does not suit the case:", *problems[:10])
            raise FailedForUnits(
                "the result failed its check, so nothing is published:\n" + "\n".join(problems[:10]),
                {
                    p.unit: p.removeprefix(f"{p.unit}: ")
                    for p in reversed(problems)
                    if isinstance(p, AboutUnit)
                },
            )
        return result

    def require_servable(self, result: Result) -> None:
        self._deadline.restart(_TEST_SHARE * self._case.schedule.time_limit_s + _TEST_S)
        if unservable := self.unservable(result):
            raise unservable

    def unservable(self, result: Result) -> UnservableOrders | None:
        """The orders that cannot be served. Accepted ones count if the day balances better without them."""
        day, before_mw = self._solver.day, unbalanced_mw(result)
        if before_mw and not (self._is_given or self._rounds) and (found := unservable_orders(day, None)):
            with suppress(ClearingError, InputError):
                if any(any(result.units[name].on) for name in (*found.causes, *found.servable_mw)):
                    other = Clearing(
                        with_orders_served(self._case, found), self._on_progress, deadline=self._deadline
                    )
                    if (
                        unbalanced_mw(other.result(result.rule, ranges=FindRanges.NEVER))
                        < before_mw - _LEAST_IMBALANCE_MW
                    ):
                        return found
        return unservable_orders(day, result)

    def hull_duals(self) -> NearDuals:
        return duals_of(self._solver.exact_hull_prices)

    def restart_clock(self) -> None:
        self._deadline.restart(self._case.schedule.time_limit_s)

    def write_model(self, rule: str, path: Path) -> list[str]:
        """Write the day's unit commitment model as a file for other solvers. Gives warnings."""
        from market_engine.clearing.commitment.export import write_model

        return list(write_model(self._solver.search(RULES[rule](self._solver).demand_at()), path))

    def _prepare(self) -> None:
        day = self._build_day(self._endings)
        if self._given is None and (
            near := {k: v for r in day.resources for k, v in r.reachable_endings().items()}
        ):
            self._endings |= near
            day = self._build_day(self._endings)
        self._require_plans(day)
        if self._rounds and self._given:
            self._rounds.recall(self._given)
        given = given_awards(day, self._given) if self._given else None
        self._solver = DaySolver(day, given, self._schedules, self._rounds, self._ahead.duals)

    def _require_plans(self, day: Day) -> None:
        """Raise if an offer has no feasible plan.

        A stored market sets such an offer aside, so there the unit's PuLP model must confirm it.
        """
        nothing, causes, faults = np.zeros(day.commodities.shape), {}, {}
        for resource in (resource for resource in day.resources if not resource.is_private):
            plans = resource.best_response(nothing, np.arange(len(resource.offers)), resource.status)
            for member in np.flatnonzero(is_missing(plans)).tolist():
                if self._is_stored and _model_has_plan(day, resource, member):
                    faults[resource.offers[member].name] = "the compiled oracle found no plan for it"
                else:
                    causes[resource.offers[member].name] = resource.why_no_plan(member)
        if self._is_stored and self._given is None and not (causes or faults):
            causes = over_budget(day)
        if causes:
            raise ImpossibleOffers(causes)
        if faults and day.case.pricing.oracle == "compiled":
            raise FailedForUnits("\n".join(f"{name}: {why}" for name, why in faults.items()), faults)

    def _build_day(self, endings: Mapping[str, Ending]) -> Day:
        case, self._curve_error_per_mwh = resolved(self._case, endings)
        day = Day(case, self._deadline)
        if self._rounds:
            self._rounds.join(day)
        always = detours.KERNEL.load, pool.KERNEL.load
        for prepare in (*(r.prepare for r in day.resources), day.flow_limits.prepare, *always):
            load_off_the_clock(prepare, self._deadline)
        return day

    def _unchecked_result(self, name: str, prices_only: bool, ranges: FindRanges) -> Result:
        solver, day, rule = self._solver, self._solver.day, RULES[name](self._solver)
        pricing, true = rule.pricing, rule.true
        awards = None if prices_only else rule.awards
        if self._rounds:
            from market_engine.clearing.rounds.prices import on_all_answers

            pricing, true = (
                on_all_answers(pricing),
                solver.offered.evaluate(true.duals, true.prices, true.plans),
            )
        certificate = certificate_of(pricing, rule.fixed_plans(), rule.relaxes)
        result = priced(solver.offered, name, pricing, true, certificate)
        at_any_cost = ranges is FindRanges.ALWAYS
        if at_any_cost or (ranges is FindRanges.IF_CHEAP and not prices_only):
            result = with_ranges(result, day, pricing.ranges(at_any_cost), pricing.price_scale)
        if awards is None:
            warnings = tuple(warning for resource in day.resources for warning in resource.warnings(None))
        else:
            units = accounts(day, true.prices, awards.plans, best_plans(solver.offered, true), certificate)
            result = with_schedule(result, pricing, awards, units)
            warnings = (*awards.warnings, *_unmet_requirements(day, result))
        if self._rounds:
            result = with_answers(result, self._rounds, true.prices)
        unserved = (
            unserved_requirements(day.case.requirements, day.case.offers) if self._case.products else ()
        )
        warnings = (
            *warnings,
            *unserved,
            *self._ahead.warnings,
            *self._missed_levels(result),
            *result.warnings,
        )
        return replace(
            with_lossy_links(self._case, result),
            curve_error_per_mwh=self._curve_error_per_mwh,
            endings=dict(self._endings),
            warnings=warnings,
        )

    def _solve_relaxing_final_levels(self, solve: Callable[[], Result]) -> Result:
        """Solve, relaxing storage's final levels if they would cause an imbalance or infeasibility.

        The pricing mix usually shows the need in advance, which saves a second search for a schedule.
        """
        if self._may_relax_levels and self._mix_is_unbalanced():
            self._relax_final_levels()
        try:
            result = solve()
        except NoSchedule:
            if not self._relax_final_levels(is_infeasible=True):
                raise
            return solve()
        if self._may_relax_levels and unbalanced_mw(result) and not self._deadline.passed():
            before = dict(self._endings), self._solver
            with suppress(ClearingError):
                if self._relax_final_levels() and unbalanced_mw(other := solve()) < unbalanced_mw(result):
                    return other
            self._endings, self._solver = before
            if self._rounds:
                self._rounds.join(self._solver.day)
        return result

    def _mix_is_unbalanced(self) -> bool:
        slack_mw = self._solver.exact_hull_prices.mix.slack_mw[self._solver.day.commodities.energy]
        return bool(np.abs(slack_mw).max() > _LEAST_IMBALANCE_MW)

    def _relax_final_levels(self, is_infeasible: bool = False) -> bool:
        """Widen storage's final levels as little as the market needs, and say whether any changed.

        `is_infeasible` says that the day has no schedule otherwise.
        """
        from market_engine.clearing.commitment.endings import nearest_endings
        from market_engine.clearing.commitment.schedule import commitment_problem

        stores = [
            offer
            for offer in self._solver.day.case.offers
            if isinstance(offer, StorageUnit) and not offer.chooses_opening_level
        ]
        if not stores or (self._rounds and not self._rounds.allow_another_stage()):
            return False
        self._may_relax_levels = False
        loose = DaySolver(self._build_day(self._endings | {store.name: (0.0, np.inf) for store in stores}))
        hull = loose.exact_hull_prices
        if self._rounds:
            self._rounds.join(self._solver.day)
        problem = commitment_problem(loose.offered.with_demand_fixed(hull.published), hull)
        near = nearest_endings(problem, {store.name: store.final_levels_mwh for store in stores})
        if near is None and is_infeasible:
            # Even with any final level, some store's minimum level needs more energy than the market has.
            needy = [store for store in stores if np.any(store.min_level_mwh)]
            if needy:
                raise ImpossibleOffers(
                    {s.name: "the market has too little energy to keep its minimum level" for s in needy}
                )
        if near:
            self._endings |= near
            self._prepare()
        return bool(near)

    def _missed_levels(self, result: Result) -> Iterator[str]:
        if self._case.look_ahead is not None and self._given is not None:
            return  # final levels hold at the end of the look-ahead, which says where they are missed
        for offer in self._case.offers:
            if isinstance(offer, StorageUnit) and offer.name in self._endings:
                unit, (low_mwh, high_mwh) = result.units.get(offer.name), offer.final_levels_mwh
                if unit is None or unit.level_mwh is None:
                    yield (
                        f"{offer.name} may not be able to reach its final level, "
                        "and is priced as coming near it"
                    )
                elif (miss_mwh := max(low_mwh - unit.level_mwh[-1], unit.level_mwh[-1] - high_mwh)) > 1e-5:
                    yield MissedLevel(
                        f"{offer.name} ends at {unit.level_mwh[-1]:,.6g} MWh, "
                        f"and so misses its final level by {miss_mwh:,.6g} MWh",
                        offer.name,
                    )


def _look_ahead_schedule(
    on_progress: OnProgress | None, deadline: Deadline, is_stored: bool, case: Case
) -> tuple[Result, NearDuals]:
    """Clear the longer case of a look-ahead. A stored market leaves out orders that cannot be served."""
    clearing = Clearing(case, on_progress, deadline=deadline)
    result = clearing.result("chp", ranges=FindRanges.NEVER)
    if is_stored and not deadline.passed() and (unservable := clearing.unservable(result)):
        with suppress(ClearingError):
            return _look_ahead_schedule(
                on_progress, deadline, is_stored, with_orders_served(case, unservable)
            )
    return result, clearing.hull_duals()


def _model_has_plan(day: Day, resource: Resource, member: int) -> bool:
    """Whether a member's PuLP model gives a plan that passes the checker."""
    from market_engine.checker.kinds import plan_problems
    from market_engine.clearing.resources.modelled import ModelledResponses

    with suppress(FailedForUnits):
        respond, nothing = ModelledResponses(resource, day.deadline), np.zeros(day.commodities.shape)
        members, offer = np.array([member]), resource.offers[member]
        if not is_missing(plans := respond(nothing, members, resource.status[members])).any():
            (by_name,) = resource.published(plans, members)
            return not plan_problems(offer, by_name[offer.name], day.case)
    return False


def _unmet_requirements(day: Day, result: Result) -> Iterator[str]:
    short = [item for item in result.imbalances if item.kind == "reserve_shortfall"]
    for number, requirement in enumerate(day.commodities.requirements):
        own = [item for item in short if item.place == requirement.name]
        is_hard = day.price_limits[1, day.commodities.shortfalls.start + number].max() >= NO_PRICE_LIMIT
        if own and is_hard:
            yield (
                f"the reserve of {requirement.name} must be held, but falls short in {len(own)} periods, "
                f"first in period {own[0].period}"
            )
