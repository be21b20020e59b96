"""A thermal unit's make-whole. A stored market may leave unpaid a loss that the opening state forces."""

from collections.abc import Sequence

import numpy as np

from market_engine.checker.plans import table
from market_engine.market.case import Case
from market_engine.market.kinds import ThermalUnit
from market_engine.market.kinds.thermal_runs import Run
from market_engine.market.result import Plan, UnitResult
from market_engine.market.series import whole_periods


def make_whole_owed(offer: ThermalUnit, units: Sequence[UnitResult], case: Case, prices: np.ndarray) -> float:
    (unit,) = units
    run, loss = offer.initial.run, max(0.0, -unit.profit)
    if np.any(offer.must_run):
        return 0.0
    forced = max(0.0, -unit.best_profit)
    if run is None or not loss:
        return max(0.0, loss - forced) if offer.min_energy_mwh else loss
    covered = min(forced, max(0.0, -_profit_at_terms(offer, run, unit.best, case, prices)))
    return min(loss, covered + (0.0 if run.self_committed else max(-covered, loss - forced)))


def _profit_at_terms(offer: ThermalUnit, run: Run, best: Plan, case: Case, prices: np.ndarray) -> float:
    """The profit of the paid part of a run that began earlier, at the offer under which it began."""
    paid = min(whole_periods(run.paid_h, case.period_minutes), (*best.on, 0).index(0))
    if run.terms is None or not paid:
        return 0.0
    terms, discount = run.terms, run.discount_per_h * case.period_h
    if np.array_equal(_costs_and_limits(offer, case), _costs_and_limits(terms, case)):
        return float((_profits(terms, case, prices, np.array(best.output_mw)) + discount)[:paid].sum())
    low_mw = _lowest_mw(terms, case, offer.initial.output_mw)
    high_mw = low_mw[0] + terms.ramp_up_mw_per_h * case.period_h * np.arange(1, case.periods + 1)
    ends_mw = table([0.0, *(step.max_mw for step in terms.steps)], case.periods)
    choices_mw = np.maximum(np.minimum(ends_mw, high_mw), low_mw[1:])
    spared_mw = np.where(np.arange(case.periods) < paid, np.minimum(best.output_mw, low_mw[1:]), low_mw[1:])
    profits = _profits(terms, case, prices, np.vstack([choices_mw, spared_mw])).max(axis=0) + discount
    return float(profits.cumsum()[paid - 1 :].max())


def _costs_and_limits(offer: ThermalUnit, case: Case) -> np.ndarray:
    """Its running costs and output limits, by period."""
    steps = (figure for step in offer.steps for figure in (step.max_mw, step.price_per_mwh))
    ramps = offer.ramp_up_mw_per_h, offer.ramp_down_mw_per_h, offer.ramps_total_output
    return table([offer.min_mw, offer.no_load_cost_per_h, offer.stop_limit_mw, *ramps, *steps], case.periods)


def _profits(offer: ThermalUnit, case: Case, prices: np.ndarray, mw: np.ndarray) -> np.ndarray:
    """The profit in each period of being on at these outputs."""
    ends_mw = np.maximum.accumulate(table([0.0, *(step.max_mw for step in offer.steps)], case.periods))
    step_prices = table([step.price_per_mwh for step in offer.steps], case.periods)
    profits = prices * mw - table([offer.no_load_cost_per_h], case.periods)[0]
    for from_mw, to_mw, price in zip(ends_mw, ends_mw[1:], step_prices, strict=False):
        profits -= (np.clip(mw, from_mw, to_mw) - from_mw) * price
    return np.asarray(profits * case.period_h)


def _lowest_mw(offer: ThermalUnit, case: Case, opening_mw: float) -> np.ndarray:
    """Its opening output, and then the least that it can give in each period while it stays on."""
    low, high = table([offer.min_mw, offer.steps[-1].max_mw], case.periods)
    rises = np.diff(low, prepend=low[0]) * (not offer.ramps_total_output)
    mw = [max(low[0], min(opening_mw, high[0]))]
    for t in range(case.periods):
        reached = mw[-1] + rises[t] - offer.ramp_down_mw_per_h * case.period_h
        mw.append(max(low[t], min(reached, high[t])))
    return np.array(mw)
