"""Make-whole payments: which losses the market covers."""

from collections.abc import Sequence
from itertools import accumulate, takewhile

from market_engine.market.case import Case
from market_engine.market.offers import DemandBid, Order, ProfiledUnit, Run, StorageUnit, ThermalUnit
from market_engine.market.result import Plan
from market_engine.market.runs import cost_per_h, must_run, quickest_stop_mw, terms_in, within_limits
from market_engine.market.series import by_period, whole_periods


def make_whole(
    offer: object, profit: float, best_profit: float, best: Plan, prices: Sequence[float], case: Case
) -> float:
    """A participant's loss, less any that it brought on itself. `prices` are those of its bus."""
    loss, unavoidable = max(0.0, -profit), max(0.0, -best_profit)
    if isinstance(offer, ProfiledUnit | DemandBid | StorageUnit | Order):
        return max(0.0, loss - unavoidable)
    if not isinstance(offer, ThermalUnit) or must_run(offer):
        return 0.0
    if not (loss and (run := offer.initial.run)):
        return loss
    if offer.final_on and not run.must_run_later:
        # The look-ahead keeps it on for tomorrow, which is the market's choice.
        outputs_mw = enumerate(quickest_stop_mw(offer, case.periods, case.period_minutes))
        forced = sum(cost_per_h(terms_in(offer, t), mw) - prices[t] * mw for t, mw in outputs_mw)
        unavoidable = min(unavoidable, max(0.0, forced * case.period_h))
    covered = min(unavoidable, _loss_of_run(offer, run, best, prices, case))
    return min(loss, covered if run.self_committed else max(0.0, loss - unavoidable + covered))


def _loss_of_run(unit: ThermalUnit, run: Run, best: Plan, prices: Sequence[float], case: Case) -> float:
    """What the paid hours of its minimum run lose on the terms of its start."""
    paid = len(list(takewhile(bool, best.on[: whole_periods(run.paid_h, case.period_minutes)])))
    if not (paid and (terms := run.terms)):
        return 0.0

    def profit(t: int, mw: float) -> float:
        return (prices[t] * mw - cost_per_h(terms, mw) + run.discount_per_h) * case.period_h

    if all(terms_in(unit, t) == terms for t in range(case.periods)):
        return max(0.0, -sum(map(profit, range(paid), best.output_mw)))
    # The offer has changed, so count the most that the old one could have made, by running on if that pays.
    opening_mw, profits = within_limits(terms, unit.initial.output_mw), []
    ends_mw = [0.0, *(by_period(step.max_mw, 1)[0] for step in terms.steps)]
    for t in range(case.periods):
        hours = (t + 1) * case.period_h
        low_mw = within_limits(terms, opening_mw - terms.ramp_down_mw_per_h * hours)
        high_mw = within_limits(terms, opening_mw + terms.ramp_up_mw_per_h * hours)
        outputs_mw = {min(max(mw, low_mw), high_mw) for mw in ends_mw}
        if t < paid:  # no loss is paid on output that its new offer spares it
            outputs_mw.add(min(best.output_mw[t], low_mw))
        profits.append(max(profit(t, mw) for mw in outputs_mw))
    return max(0.0, -max(list(accumulate(profits))[paid - 1 :]))
