"""Clearing a case: prices under a rule, the schedule, and the check before anything is published."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from market_engine.clearing import rules
from market_engine.clearing.checker import check
from market_engine.clearing.model.arrays import Floats
from market_engine.clearing.model.day import Day
from market_engine.clearing.model.plans import COST, MW, injections_mw
from market_engine.clearing.outcome.result import priced, with_flows, with_schedule
from market_engine.clearing.pricing.loop import Pricing, exact_prices, subgradient_prices
from market_engine.clearing.pricing.posting import Posting, Responders
from market_engine.clearing.responders.machine_code import kernel
from market_engine.market.case import Case
from market_engine.market.curves import with_stepped_curves
from market_engine.market.errors import ClearingError, InputError
from market_engine.market.result import OnProgress, Progress, Result
from market_engine.market.validation import validate_case

if TYPE_CHECKING:
    from market_engine.clearing.scheduling.search import Searched


def clear(case: Case, on_progress: OnProgress | None = None, *, prices_only: bool = False) -> Result:
    """Price and schedule a case, and check the result.

    Raises `InputError` for a case that makes no sense, and `ClearingError` if nothing can be published.
    """
    validate_case(case)
    return _Clearing(case, on_progress, prices_only).result(case.pricing.rule)


def clear_under_rules(
    case: Case,
    rules: Sequence[str],
    on_progress: OnProgress | None = None,
    schedules: "dict[bytes, Searched] | None" = None,
) -> dict[str, Result]:
    """The same case under several rules. Those that leave demand the same share one schedule, solved once.

    `schedules` collects what is solved, so that another call on the same case need not solve it again.
    """
    for rule in rules:
        validate_case(_under(case, rule))
    clearing = _Clearing(case, on_progress, prices_only=False, schedules=schedules)
    return {rule: clearing.result(rule) for rule in rules}


def _under(case: Case, rule: str) -> Case:
    return replace(case, pricing=replace(case.pricing, rule=rule))


class _Clearing:
    """The scheduling modules bring PuLP with them, so they load only when a schedule is wanted."""

    def __init__(
        self,
        case: Case,
        on_progress: OnProgress | None,
        prices_only: bool,
        schedules: "dict[bytes, Searched] | None" = None,
    ) -> None:
        self._case, self._prices_only = case, prices_only
        self._on_progress = on_progress or (lambda progress: None)
        kernel(lambda: self._on_progress(Progress("compiling")))
        stepped, self._curve_error_per_mwh = with_stepped_curves(case)
        self._day = Day(stepped)
        self._offered = rules.as_offered(self._day)
        self._schedules = {} if schedules is None else schedules
        self._refuse_units_with_no_plan()

    def result(self, rule: str) -> Result:
        pricing, thermals = self._pricing(rule), self._day.thermals
        true = (
            pricing.posting
            if rule == "chp"
            else self._offered.post(pricing.posting.duals, pricing.posting.prices)
        )
        result = priced(self._day, rule, pricing, true, self._curve_error_per_mwh)
        if not self._prices_only:
            from market_engine.clearing.outcome.imbalances import imbalances
            from market_engine.clearing.outcome.units import Accounts

            settled = self._chp.posting if rule == "ip" else true
            schedule, gap, proved = self._schedule(settled)
            if rule == "ip":
                thermals = rules.committed(self._day, schedule.on)
            units = Accounts(self._day, schedule, pricing, true, settled).units(thermals)
            result = with_schedule(result, self._day, units, imbalances(self._day, schedule), gap, proved)
            result = with_flows(result, self._day, schedule.net_mw)
        if problems := check(_under(self._case, rule), result):
            raise ClearingError(
                "the result failed its check, so nothing is published:\n" + "\n".join(problems[:10])
            )
        return result

    def _pricing(self, rule: str) -> Pricing:
        if rule == "chp":
            return self._chp
        if rule == "ip":
            schedule = self._schedule(self._chp.posting).schedule
            demand_mw = self._settled_demand_mw(self._chp.posting)
            responders = rules.as_committed(self._offered, schedule.on, schedule.storage[:, MW], demand_mw)
        else:
            responders = {"dispatchable": rules.as_dispatchable, "convex": rules.as_convex}[rule](
                self._offered
            )
        return self._by_method(responders, self._exact(responders))

    @cached_property
    def _exact_chp(self) -> Pricing:
        return self._exact(self._offered)

    @cached_property
    def _chp(self) -> Pricing:
        return self._by_method(self._offered, self._exact_chp)

    def _exact(self, responders: Responders) -> Pricing:
        explained = not self._prices_only and self._case.pricing.method == "exact"
        return exact_prices(responders, self._on_progress, explained)

    def _by_method(self, responders: Responders, exact: Pricing) -> Pricing:
        if self._case.pricing.method == "exact":
            return exact
        return subgradient_prices(responders, exact, self._on_progress)

    def _schedule(self, settled: Posting) -> "Searched":
        from market_engine.clearing.scheduling.search import find_schedule

        demand_mw = self._settled_demand_mw(settled)
        if (key := demand_mw.tobytes()) not in self._schedules:
            fixed = rules.with_demand_settled(self._offered, demand_mw)
            self._schedules[key] = find_schedule(fixed, self._exact_chp, self._on_progress)
        return self._schedules[key]

    def _settled_demand_mw(self, posting: Posting) -> Floats:
        """Demand by node, once responsive consumers and plug-ins are scheduled at their answers."""
        plug_ins = self._offered.groups[rules.PLUG_IN]
        given_mw = injections_mw(
            posting.plans[rules.PLUG_IN], plug_ins.nodes, plug_ins.count, posting.prices.shape
        )
        for consumer in self._offered.smooth:
            given_mw[consumer.bus] += consumer.net_mw(posting.prices[consumer.bus])
        return self._day.demand_mw - given_mw

    def _refuse_units_with_no_plan(self) -> None:
        day = self._day
        prices = np.zeros(day.demand_mw.shape)
        thermal, storage = (
            np.isinf(group.answer(prices)[:, COST, 0]) for group in self._offered.groups[: rules.PLUG_IN]
        )
        if not thermal.any() and not storage.any():
            return
        stuck = {unit for unit, is_stuck in zip(self._offered.thermals, thermal, strict=True) if is_stuck}
        problems = [
            f"{offer.name}: no schedule keeps its ramps, limits and minimum times from its opening state"
            for offer, unit in zip(day.thermal_offers, day.thermals, strict=True)
            if unit in stuck
        ]
        problems += [
            f"{offer.name}: no schedule leads from {offer.initial_level_mwh:g} MWh to its final level"
            for offer, is_stuck in zip(day.storage, storage, strict=True)
            if is_stuck
        ]
        raise InputError(*problems)
