"""Why a unit gave less than it offered, or a bid got less: its price, a tie, or the schedule's gap."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from market_engine.checker.kinds import plan_cost
from market_engine.market.result import Plan, Result
from market_engine.market.series import by_period
from market_engine.reporting.explain.cleared_day import CRUMB_MW, ClearedDay, ExplainedUnit, State, same_price
from market_engine.reporting.explain.words import mwh_text, periods_text, price_text, sentences
from market_engine.reporting.format.text import fixed, listed

SMALLEST_GAP = 1e-6


class NotRun(NamedTuple):
    """`runs_at_per_mwh` is the mean price at which a unit that gave nothing all day would begin to run."""

    text: str
    tied_with: list[str]
    runs_at_per_mwh: float | None

    def facts(self) -> dict[str, Any]:
        return {"tied_with": self.tied_with, "runs_at_per_mwh": self.runs_at_per_mwh}


def why_not_more(day: ClearedDay, unit: ExplainedUnit) -> NotRun:
    winners = list(_winners_of_a_tie(day, unit)) if unit.kind == "thermal" else []
    is_idle = all(abs(mw) <= CRUMB_MW for mw in unit.result.output_mw)
    if is_idle and unit.kind == "thermal":
        text, price = _break_even(day, unit)
        return NotRun(sentences(_tie_text(unit, winners), text), [each.name for each in winners], price)
    shared = _shared_steps(day, unit)
    text = sentences(_tie_text(unit, winners), *_off_texts(unit), *_step_texts(unit, shared))
    steps = [bands[0].price_per_mwh for bands in unit.bands if bands and is_idle]
    price = (max if unit.result.is_buyer else min)(steps, default=None)
    rivals = [*(each.name for each in winners), *(name for names in shared.values() for name in names)]
    return NotRun(text, list(dict.fromkeys(rivals)), price)


def gap_text(result: Result, subject: str) -> str:
    """A participant's day has no figure for the gap, which would tell of others' costs."""
    cause = f"that gap is a possible cause: a cheaper schedule might treat {subject} differently."
    if result.schedule_gap is None:
        return f"The schedule is not proved to cost least, and {cause}" * (result.status != "optimal")
    return (
        f"The schedule is proved only within {100 * result.schedule_gap:.2g}% of the least cost, and {cause}"
        " Clearing with --gap 0 would tell."
    ) * (result.schedule_gap >= SMALLEST_GAP)


def _winners_of_a_tie(day: ClearedDay, unit: ExplainedUnit) -> Iterator[ExplainedUnit]:
    """Units at the same prices that run longer, and with which it could swap schedules at no cost."""
    own = unit.result.schedule
    for other in day.units.values():
        theirs = other.result.schedule
        if other.kind == "thermal" and sum(theirs.on) > sum(own.on) and other.prices == unit.prices:
            swapped = plan_cost(unit.offer, theirs, day.case) + plan_cost(other.offer, own, day.case)
            is_equal = math.isclose(swapped, own.cost + theirs.cost, rel_tol=1e-9, abs_tol=1e-4)
            if is_equal and unit.allows(theirs) and other.allows(own):
                yield other


def _tie_text(unit: ExplainedUnit, winners: list[ExplainedUnit]) -> str:
    if not winners:
        return ""
    named = {"name": unit.name, "participant": unit.offer.participant}
    by_name = all(each.name < unit.name and replace(each.offer, **named) == unit.offer for each in winners)
    return sentences(
        f"It lost a tie to {listed([each.name for each in winners])}:"
        f" swapping its schedule with {'theirs' if winners[1:] else 'that one'} would cost the same.",
        "Of identical units, the one whose name comes first runs first." * by_name,
        "A lower offer, by however little, would make the swap cheaper.",
    )


def _break_even(day: ClearedDay, unit: ExplainedUnit) -> tuple[str, float | None]:
    """The least rise in all of the day's prices at which some run pays, with all its limits counted."""
    if any(mw > CRUMB_MW for mw in unit.result.best.output_mw) and unit.result.lost_opportunity >= 0.005:
        best = unit.result.best
        price = (unit.earnings(best).energy_revenue - unit.result.lost_opportunity) / _energy_mwh(unit, best)
        run = periods_text(t for t, mw in enumerate(best.output_mw) if mw > CRUMB_MW)
        return (
            f"Its offer is below the price: a run in {run} pays at a mean price above {price_text(price)}.",
            price,
        )
    from market_engine.clearing.responses import Responses

    room = day.case.highest_price - min(unit.prices)
    turns = Responses(day.case, day.result, [unit.offer]).first_turns([1] * day.case.periods, room)
    if not turns:
        return "No price up to the cap would make it run on this day.", None
    _, rise, _, plan = turns[0]
    mwh, run = (
        _energy_mwh(unit, plan),
        periods_text(t for t, mw in enumerate(plan.output_mw) if mw > CRUMB_MW),
    )
    mean_price = unit.earnings(plan).energy_revenue / mwh
    if same_price(mean_price + rise, mean_price, 1e-5):
        text = (
            f"Its offer is just at the price: a run in {run} breaks even at their mean of"
            f" {price_text(mean_price)}, and at any higher price it would choose to run."
        )
        return text, mean_price
    text = (
        f"Its offer is above the price. The run that comes nearest to paying is {mwh_text(mwh)} in {run},"
        f" which would lose {fixed(rise * mwh)} at a mean price of {price_text(mean_price)}. It would choose"
        f" to run if prices were {price_text(rise)} higher, at a mean of {price_text(mean_price + rise)}."
    )
    return text, mean_price + rise


def _off_texts(unit: ExplainedUnit) -> Iterator[str]:
    """Periods in which it is off, and would lose money even with no start to pay for."""
    plan, costs = unit.result.schedule, {}
    for t in range(unit.case.periods) if unit.kind == "thermal" else ():
        sizes_mw = [mw for mw in (unit.min_mw[t], *(band.to_mw for band in unit.bands[t])) if mw > CRUMB_MW]
        if sizes_mw and not unit.is_running(plan, t) and not by_period(unit.offer.must_stop, t + 1)[t]:
            loss_per_mwh = min(-unit.margin(t, State(1, mw)) / mw / unit.case.period_h for mw in sizes_mw)
            if loss_per_mwh >= 0.005:
                costs[t] = unit.prices[t] + loss_per_mwh
    if costs:
        yield (
            f"It is off in {periods_text(costs)}, where its offer is above the price: before any start cost,"
            f" a period's running breaks even at {_span(list(costs.values()))}."
        )


def _shared_steps(day: ClearedDay, unit: ExplainedUnit) -> dict[int, list[str]]:
    """By period in which its next MW is offered at just the price: the others that are given that step."""
    shared = {}
    for t, mw in enumerate(unit.result.output_mw):
        band = unit.is_running(unit.result.schedule, t) and unit.next_band(t, abs(mw))
        if band and same_price(band.price_per_mwh, unit.prices[t]):
            shared[t] = [
                other.name
                for other in day.near_a_step(t)
                if other is not unit and other.result.is_buyer == unit.result.is_buyer
                for theirs in other.bands[t]
                if same_price(theirs.price_per_mwh, band.price_per_mwh)
                and same_price(other.prices[t], unit.prices[t])
                and abs(other.result.output_mw[t]) > theirs.from_mw + CRUMB_MW
            ]
    return shared


def _step_texts(unit: ExplainedUnit, shared: dict[int, list[str]]) -> Iterator[str]:
    buys, beyond = unit.result.is_buyer, {}
    for t, mw in enumerate(unit.result.output_mw):
        band = unit.is_running(unit.result.schedule, t) and unit.next_band(t, abs(mw))
        if band and t not in shared and (band.price_per_mwh < unit.prices[t]) == buys:
            beyond[t] = band.price_per_mwh
    if beyond:
        what = "bid below the price. It would be served" if buys else "offered above the price. It would run"
        yield (
            f"In {periods_text(beyond)} its next MW is {what} at its own price,"
            f" {_span(list(beyond.values()))}."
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


def _energy_mwh(unit: ExplainedUnit, plan: Plan) -> float:
    return math.fsum(plan.output_mw) * unit.case.period_h


def _span(prices: list[float]) -> str:
    return " to ".join(dict.fromkeys(map(price_text, (min(prices), max(prices)))))
