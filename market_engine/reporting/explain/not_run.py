"""Why a unit gave less than it offered, or a bid got less: its price, a tie, or the schedule's gap."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from market_engine.checker.kinds import plan_cost
from market_engine.market.kinds.explainers import Explainer
from market_engine.market.kinds.explainers.plans import HALF_CENT, TOLERANCE_MW, same_price
from market_engine.market.result import Plan
from market_engine.market.words import (
    fixed,
    listed,
    mwh_text,
    periods_text,
    price_text,
    range_text,
    sentences,
)
from market_engine.reporting.explain.cleared_day import ClearedDay
from market_engine.reporting.explain.earnings import earnings, fixed_costs_in, is_feasible


def why_not_more(day: ClearedDay, unit: Explainer) -> tuple[str, dict[str, Any]]:
    """The text, and its facts. `runs_at_per_mwh` is the mean price at which an idle unit would run."""
    winners = list(_winners_of_a_tie(day, unit)) if unit.is_committed else []
    is_idle = all(abs(mw) <= TOLERANCE_MW for mw in unit.result.output_mw)
    rivals = [each.name for each in winners]
    if is_idle and unit.is_committed:
        text, price = _break_even(day, unit)
    else:
        shared = _shared_steps(day, unit)
        text = sentences(unit.off_text(), *_step_texts(unit, shared))
        first_steps = [bands[0].price_per_mwh for bands in unit.bands if bands and is_idle]
        price = (max if unit.result.is_buyer else min)(first_steps, default=None)
        rivals += (name for names in shared.values() for name in names)
    facts = {"tied_with": list(dict.fromkeys(rivals)), "runs_at_per_mwh": price}
    return sentences(_tie_text(unit, winners), _idle_cost_text(unit), text), facts


def _idle_cost_text(unit: Explainer) -> str:
    """The fixed costs of giving nothing all day, such as a stop, if its limits allow that at all."""
    zeros = (0,) * unit.case.periods
    idle = Plan(zeros, zeros, zeros, 0.0)
    costs = [f"{fixed(amount)} in {cost.name}" for cost, amount in fixed_costs_in(unit, earnings(unit, idle))]
    return f"To be off all day costs it {listed(costs)}." if costs and is_feasible(unit, idle) else ""


def _winners_of_a_tie(day: ClearedDay, unit: Explainer) -> Iterator[Explainer]:
    """Units at the same prices that run longer, and with which it could swap schedules at no cost."""
    own = unit.result.schedule
    for other in day.units.values():
        theirs = other.result.schedule
        if type(other) is type(unit) and sum(theirs.on) > sum(own.on) and other.prices == unit.prices:
            swapped = plan_cost(unit.offer, theirs, day.case) + plan_cost(other.offer, own, day.case)
            is_equal = math.isclose(swapped, own.cost + theirs.cost, rel_tol=1e-9, abs_tol=1e-4)
            if is_equal and is_feasible(unit, theirs) and is_feasible(other, own):
                yield other


def _tie_text(unit: Explainer, winners: list[Explainer]) -> str:
    if not winners:
        return ""
    named = {"name": unit.name, "participant": unit.offer.participant}
    by_name = all(each.name < unit.name and replace(each.offer, **named) == unit.offer for each in winners)
    return sentences(
        f"It lost a tie to {listed([each.name for each in winners])}:"
        f" swapping its schedule with {'theirs' if winners[1:] else 'that one'} would cost the same.",
        "Of identical units, the one whose name comes first runs first." if by_name else "",
        "A lower offer, by however little, would make the swap cheaper.",
    )


def _break_even(day: ClearedDay, unit: Explainer) -> tuple[str, float | None]:
    """For an idle unit: the mean price at which its best run pays, with all its limits counted."""

    def run_of(plan: Plan) -> tuple[str, float, float]:
        mwh = math.fsum(plan.output_mw) * day.case.period_h
        periods = periods_text(t for t, mw in enumerate(plan.output_mw) if mw > TOLERANCE_MW)
        return periods, mwh, earnings(unit, plan).energy_revenue / mwh

    if max(unit.result.best.output_mw) > TOLERANCE_MW and unit.result.lost_opportunity >= HALF_CENT:
        run, mwh, mean_price = run_of(unit.result.best)
        price = mean_price - unit.result.lost_opportunity / mwh
        text = f"Its offer is below the price: a run in {run} pays at a mean price above {price_text(price)}."
        return text, price
    from market_engine.clearing.responses import Responses

    room = day.case.highest_price - min(unit.prices)
    turns = Responses(day.case, day.result, [unit.offer]).first_turns([1] * day.case.periods, room)
    if not turns:
        return "No price up to the cap would make it run on this day.", None
    rise, (run, mwh, mean_price) = turns[0].change_per_mwh, run_of(turns[0].after)
    if same_price(mean_price + rise, mean_price, 1e-5):
        text = (
            f"Its offer is just at the price: a run in {run} breaks even at their mean of"
            f" {price_text(mean_price)}, and at any higher price it would choose to run."
        )
        return text, mean_price
    loss = f"{fixed(rise * mwh)}{' more than being off,' if _idle_cost_text(unit) else ''}"
    text = (
        f"Its offer is above the price. The run that comes nearest to paying is {mwh_text(mwh)} in {run},"
        f" which would lose {loss} at a mean price of {price_text(mean_price)}. It would choose"
        f" to run if prices were {price_text(rise)} higher, at a mean of {price_text(mean_price + rise)}."
    )
    return text, mean_price + rise


def _shared_steps(day: ClearedDay, unit: Explainer) -> dict[int, list[str]]:
    """For each period in which its next MW is at just the price, the others that are awarded such MW."""
    shared = {}
    for t, mw in enumerate(unit.result.output_mw):
        band = unit.is_running(unit.result.schedule, t) and unit.next_band(t, abs(mw))
        if band and same_price(band.price_per_mwh, unit.prices[t]):
            shared[t] = [
                other.name
                for other in day.near_a_step[t]
                if other is not unit and other.result.is_buyer == unit.result.is_buyer
                for theirs in other.bands[t]
                if same_price(theirs.price_per_mwh, band.price_per_mwh)
                and same_price(other.prices[t], unit.prices[t])
                and abs(other.result.output_mw[t]) > theirs.from_mw + TOLERANCE_MW
            ]
    return shared


def _step_texts(unit: Explainer, shared: dict[int, list[str]]) -> Iterator[str]:
    buys, beyond = unit.result.is_buyer, {}
    for t, mw in enumerate(unit.result.output_mw):
        band = unit.is_running(unit.result.schedule, t) and unit.next_band(t, abs(mw))
        would_choose_more = abs(unit.result.best.output_mw[t]) > abs(mw) + TOLERANCE_MW
        if would_choose_more and unit.result.lost_opportunity >= HALF_CENT:
            continue  # its departures tell of these periods
        if band and t not in shared and (band.price_per_mwh < unit.prices[t]) == buys:
            beyond[t] = band.price_per_mwh
    if beyond:
        what = "bid below the price. It would be served" if buys else "offered above the price. It would run"
        yield (
            f"In {periods_text(beyond)} its next MW is {what} at its own price,"
            f" {range_text(beyond.values(), price_text)}."
        )
    if tied := {t: names for t, names in shared.items() if names}:
        rivals = list(dict.fromkeys(name for names in tied.values() for name in names))
        yield (
            f"In {periods_text(tied)} its next MW ties with {listed(rivals)} at the price. Equal steps share"
            " pro rata as far as limits allow,"
            f" and a {'higher bid' if buys else 'lower offer'} would go first."
        )
    if alone := [t for t, names in shared.items() if not names]:
        yield f"In {periods_text(alone)} its next MW is at just the price, and no more is needed."
