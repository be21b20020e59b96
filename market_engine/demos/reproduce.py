"""The experiments of Ito, Takeda and Namerikawa, run through the engine on the printed parameters."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from market_engine.clearing.engine import clear, clear_under_rules
from market_engine.demos.experiments import Curves, Experiment, ExperimentRun, TimedUplift
from market_engine.demos.paper_markets import GRIBIK, PaperMarket
from market_engine.market.case import Case
from market_engine.market.demand import Load
from market_engine.market.kinds import ThermalUnit
from market_engine.market.result import OnProgress, Plan, Progress, Result
from market_engine.market.series import Series, by_period
from market_engine.market.settings import ScheduleSettings

UPDATES = (1, 5, 10, 100)
TIMED_HOUR = 1
"""The paper times the hour from 01:00."""

_TIMED_UPDATES = (0, 1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 70, 100)
_MOST_POINTS = 200
_LEAST_COST = ScheduleSettings(gap=0.0)


def run_experiment(market: PaperMarket, on_progress: OnProgress | None = None) -> Experiment:
    def run(of: PaperMarket = market, **pricing: Any) -> ExperimentRun:
        return _run(of, clear(of.case(**pricing), on_progress))

    variant, variants = _variants(market, run)
    curves = _curves(market, on_progress)
    return Experiment(
        fleet=market.settings.name,
        recorded_mw=market.recorded_mw,
        curves=curves,
        first_hour_utility=_first_hour_utility(market.case(), curves.demand_mw),
        exact=run(),
        convex=run(rule="convex"),
        updates={count: run(method="subgradient", iterations=count) for count in UPDATES},
        timings={rule: _timings(market, rule) for rule in ("chp", "convex")},
        variant=variant,
        variants=variants,
    )


def _variants(market: PaperMarket, run: Callable[..., ExperimentRun]) -> tuple[str, dict[str, ExperimentRun]]:
    """The one change to each fleet's parameters that comes near the printed results."""
    if market != GRIBIK:
        return "step 0.1", {"100 updates": run(method="subgradient", step=0.1)}
    other = market.with_demand_response(utility=33_000)
    return "utility 33,000", {
        "exact": run(other),
        "100 updates": run(other, method="subgradient"),
        "convex": run(other, rule="convex"),
    }


def _run(market: PaperMarket, result: Result) -> ExperimentRun:
    (prices,) = result.prices.energy.values()
    units = [(offer, result.units[offer.name]) for offer in market.offers]
    uplift = [
        math.fsum(
            _profit(offer, unit.best, t, price) - _profit(offer, unit.schedule, t, price)
            for offer, unit in units
        )
        for t, price in enumerate(prices)
    ]
    return ExperimentRun(
        price_per_mwh=prices,
        demand_mw=result.demand_mw,
        uplift_by_hour=tuple(uplift),
        cost=result.cost or 0.0,
        utility=result.demand_value
        - math.fsum(p * mw for p, mw in zip(prices, result.demand_mw, strict=True)),
        profit=math.fsum(unit.profit for _, unit in units),
    )


def _profit(offer: ThermalUnit, plan: Plan, t: int, price: float) -> float:
    """A plan's profit in one hour. The paper's hours are independent, so profit splits by hour."""
    output_mw, from_mw = plan.output_mw[t], 0.0
    cost = plan.on[t] * by_period(offer.no_load_cost_per_h, 1)[0]
    for step in offer.steps:
        (to_mw,), (step_price,) = by_period(step.max_mw, 1), by_period(step.price_per_mwh, 1)
        cost += step_price * max(0.0, min(output_mw, to_mw) - from_mw)
        from_mw = to_mw
    return price * output_mw - cost


def _curves(market: PaperMarket, on_progress: OnProgress | None) -> Curves:
    capacity_mw = round(sum(by_period(offer.steps[-1].max_mw, 1)[0] for offer in market.offers))
    step_mw = next(mw for mw in (1, 5, 10) if capacity_mw <= mw * _MOST_POINTS)
    free_to_run = [replace(offer, no_load_cost_per_h=0.0) for offer in market.offers]
    rows = []
    for mw in range(0, capacity_mw + 1, step_mw):
        case = Case(1, market.offers, [Load(mw)], schedule=_LEAST_COST)
        chp, relaxed = clear_under_rules(case, ("chp", "dispatchable"), on_progress).values()
        # A result's own dual value is that of the true offers; the loop's is the relaxation's least cost.
        costs = (chp.cost, chp.dual_value, relaxed.iterations[-1].dual_value)
        no_startup = clear(replace(case, offers=free_to_run)).cost
        quadratic = market.settings.pricing.convex_cost * mw**2
        rows.append((float(mw), *costs, no_startup, quadratic, chp.uplift, relaxed.uplift))
    return Curves(*zip(*rows, strict=True))


def _first_hour_utility(case: Case, demand_mw: Series) -> dict[float, float]:
    hour = _one_hour(case, 0)
    (load,), (consumer,) = hour.loads, hour.consumers
    (fixed_mw,), (spend,) = by_period(load.demand_mw, 1), by_period(consumer.spend_per_h, 1)
    return {
        mw: spend * math.log(mw - fixed_mw) + consumer.constant_per_h for mw in demand_mw if mw > fixed_mw
    }


def _timings(market: PaperMarket, rule: str) -> tuple[TimedUplift, ...]:
    """Time the price updates of one hour. The uplift after each is worked out later, off the clock."""

    def case(updates: int) -> Case:
        return _one_hour(market.case(rule=rule, method="subgradient", iterations=updates), TIMED_HOUR)

    # The exact loop runs first, for its bound; the updates then overwrite its times.
    reached_s: dict[int, float] = {}

    def clock(progress: Progress) -> None:
        if progress.stage == "prices":
            reached_s[progress.step] = time.thread_time()

    clear(case(_TIMED_UPDATES[-1]), clock, prices_only=True)
    return tuple(TimedUplift(k, reached_s[k] - reached_s[0], clear(case(k)).uplift) for k in _TIMED_UPDATES)


def _one_hour(case: Case, t: int) -> Case:
    return replace(
        case,
        periods=1,
        loads=[replace(each, demand_mw=by_period(each.demand_mw, case.periods)[t]) for each in case.loads],
        consumers=[
            replace(each, spend_per_h=by_period(each.spend_per_h, case.periods)[t]) for each in case.consumers
        ],
    )
