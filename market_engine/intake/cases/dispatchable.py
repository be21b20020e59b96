"""A generator with no commitment decision, whose output may be negative."""

from dataclasses import replace
from typing import Any

from market_engine.intake.cases.entry import Reading
from market_engine.market.demand import Load
from market_engine.market.kinds import DemandBid, Offer, ProfiledUnit, Step, ThermalUnit
from market_engine.market.series import PerPeriod, by_period, collapsed
from market_engine.market.values import shown, side_by_side

UNLIMITED_MW = 1e7
"""Stands in for a larger capacity, such as that of a generator that sheds load."""


def simplest_offer(
    reading: Reading, unit: ThermalUnit, may_be_a_bid: bool = True
) -> tuple[Offer, tuple[Load, ...]]:
    """The offer with the limits and costs of a unit that must run, and any load that goes with it.

    The unit's first price holds below 0 MW too.
    """
    place: dict[str, Any] = {"participant": unit.participant, "bus": unit.bus}
    ramps_mw = min(unit.ramp_up_mw_per_h, unit.ramp_down_mw_per_h)
    is_plain = ramps_mw == float("inf") and not (
        unit.quadratic_cost or any(by_period(unit.no_load_cost_per_h, 1)) or unit.start_costs
    )
    last, drawn_mw = unit.steps[-1], -min(by_period(unit.min_mw, 1))
    if drawn_mw <= 0:
        if is_plain and len(unit.steps) == 1:
            return ProfiledUnit(unit.name, last.max_mw, last.price_per_mwh, min_mw=unit.min_mw, **place), ()
        return unit, ()
    if may_be_a_bid and not any(by_period(last.max_mw, 1)) and (bid := _as_bid(unit, ramps_mw)):
        return DemandBid(unit.name, bid, **place), ()
    reading.notice(
        "a generator whose output may be negative becomes a fixed load of the most that it can draw, "
        "and a unit whose output counts from there",
        shown(unit.name),
    )
    return _counted_from(unit, drawn_mw), (Load(drawn_mw, **place),)


def _as_bid(unit: ThermalUnit, ramps_mw: float) -> tuple[Step, ...]:
    """The unit's steps as a demand bid's, or none if a bid cannot express its limits and costs."""
    if unit.quadratic_cost or ramps_mw < float("inf"):
        return ()
    # Drawing nothing must cost nothing.
    if any(abs(cost) > 1e-6 for cost in by_period(_cost_at_zero(unit), 1)):
        return ()
    starts_mw = [unit.min_mw, *(step.max_mw for step in unit.steps[:-1])]
    steps = [
        Step(collapsed([0.0 - mw for mw in by_period(from_mw, 1)]), step.price_per_mwh)
        for from_mw, step in zip(starts_mw, unit.steps, strict=True)
    ]
    return tuple(reversed(steps))


def _cost_at_zero(unit: ThermalUnit) -> PerPeriod:
    """The hourly cost at 0 MW. Several steps come only from a curve, which is the same in every period."""
    rises = sum(
        (by_period(later.price_per_mwh, 1)[0] - by_period(step.price_per_mwh, 1)[0])
        * -by_period(step.max_mw, 1)[0]
        for step, later in zip(unit.steps, unit.steps[1:], strict=False)
    )
    return _plus(unit.no_load_cost_per_h, rises)


def _counted_from(unit: ThermalUnit, drawn_mw: float) -> ThermalUnit:
    """The unit with its output shifted up by `drawn_mw`, at the same costs."""
    square = unit.quadratic_cost
    firsts = side_by_side(unit.no_load_cost_per_h, unit.steps[0].price_per_mwh)
    return replace(
        unit,
        steps=tuple(
            Step(_plus(step.max_mw, drawn_mw), _plus(step.price_per_mwh, -2 * square * drawn_mw))
            for step in unit.steps
        ),
        min_mw=_plus(unit.min_mw, drawn_mw),
        no_load_cost_per_h=collapsed(
            [cost - price * drawn_mw + square * drawn_mw**2 for _, (cost, price) in firsts]
        ),
        initial=replace(unit.initial, output_mw=max(unit.initial.output_mw + drawn_mw, 0.0)),
    )


def _plus(value: PerPeriod, amount: float) -> PerPeriod:
    return collapsed([each + amount for each in by_period(value, 1)])
