"""Checks that each unit's schedule and best plan keep its limits, and cost and earn what is reported."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from market_engine.checker import kinds
from market_engine.checker.subject import Subject
from market_engine.checker.tolerance import MONEY, MW, RELATIVE, differs, mismatch, over, shown
from market_engine.market.errors import blame
from market_engine.market.kinds import Offer
from market_engine.market.result import UnitResult

_ROUNDING_MW = 1e-9


def plans_and_profits(subject: Subject) -> Iterator[str]:
    """Check each unit's limits, costs, profits and uplift. A responder states no limits or costs."""
    case, offers, units = subject.case, subject.offers, list(subject.result.units.values())
    offered = [unit for unit in units if unit.name in offers]
    for label, own, plans in (
        ("", offered, [unit.schedule for unit in offered]),
        (
            "in its best plan, ",
            others := [u for u in offered if u.best != u.schedule],
            [u.best for u in others],
        ),
    ):
        for row, problem in kinds.problems([offers[unit.name] for unit in own], plans, case):
            yield blame(own[row].name, f"{label}{problem}")
    names = [unit.name for unit in units]
    revenues = subject.revenues(names, subject.scheduled_plans).tolist()
    best_revenues = subject.revenues(names, [unit.best for unit in units]).tolist()
    families: dict[str, list[tuple[UnitResult, float]]] = {}
    for unit, revenue, best_revenue in zip(units, revenues, best_revenues, strict=True):
        families.setdefault(subject.first_of.get(unit.name, unit.name), []).append((unit, best_revenue))
        slack = MONEY + RELATIVE * abs(unit.schedule.cost)
        profit = mismatch("its profit", unit.profit, revenue - unit.schedule.cost, slack)
        yield from (
            blame(unit.name, problem) for problem in (*profit, *_levels(subject, unit, offers.get(unit.name)))
        )
        yield from (blame(unit.name, problem) for problem in _other_buses(unit, offers.get(unit.name)))
    for name, family in families.items():
        yield from (blame(name, problem) for problem in _uplift(subject, offers.get(name), family))


def plain_choices_are_best(subject: Subject) -> Iterator[str]:
    for name, profit in subject.plain_best_profits.items():
        unit = subject.result.units[name]
        slack = MONEY + RELATIVE * abs(unit.best.cost)
        if over(profit, unit.best_profit, slack):
            # Its plans are rounded, which counts where a unit is tiny and its price is at the cap.
            slack += _ROUNDING_MW * np.abs(subject.own_prices([name])).sum() * subject.case.period_h
        if over(profit, unit.best_profit, slack):
            yield blame(
                name, f"its best profit is {shown(unit.best_profit)}, but it can make {shown(profit)}"
            )


def _levels(subject: Subject, unit: UnitResult, offer: Any) -> Iterator[str]:
    if levels_mwh := kinds.rules_of(offer).levels_mwh:
        levels = zip(unit.level_mwh or (), levels_mwh(offer, unit.schedule, subject.case), strict=True)
        for period, (reported, level) in enumerate(levels, 1):
            if differs(reported, level, MW * period):
                yield (
                    f"after period {period} its level is {shown(reported)} MWh, "
                    f"but works out at {shown(level)}"
                )


def _other_buses(unit: UnitResult, offer: Any) -> Iterator[str]:
    ratios = getattr(offer, "other_buses", {})
    for bus in sorted({*ratios, *unit.other_buses_mw}):
        stated_mw, given_mw = unit.other_buses_mw.get(bus, ()), -np.array(unit.output_mw) * ratios.get(bus, 0)
        if len(stated_mw) != len(given_mw) or not np.allclose(stated_mw, given_mw, RELATIVE, MW):
            yield f"its output at bus {bus} does not follow from its flow"


def _uplift(subject: Subject, offer: Any, family: list[tuple[UnitResult, float]]) -> Iterator[str]:
    """Check the uplift of a unit or a family of blocks, given with the revenues of their best plans."""
    units, rules = [unit for unit, _ in family], kinds.rules_of(offer)
    row, own_prices = subject.row(offer.bus) if offer else 0, subject.own_prices([units[0].name])[0]
    profit, best_profit = sum(unit.profit for unit in units), sum(unit.best_profit for unit in units)
    slack = MONEY + RELATIVE * sum(abs(unit.schedule.cost) + abs(unit.best.cost) for unit in units)
    if offer is not None:
        yield from mismatch(
            "its best profit", best_profit, sum(r - unit.best.cost for unit, r in family), slack
        )
    if not profit <= best_profit + slack:
        # The schedule may pass a limit by the solver's tolerance, and be paid for it.
        worth = sum(np.abs(prices[row]).sum() for prices in subject.award_prices) + np.abs(own_prices).sum()
        if over(profit, best_profit, slack + MW * worth * subject.case.period_h):
            yield f"its profit of {shown(profit)} beats its best profit of {shown(best_profit)}"
    lost = max(0.0, best_profit - profit)
    yield from mismatch("its lost opportunity", sum(unit.lost_opportunity for unit in units), lost, slack)
    if any(unit.self_committed != rules.is_self_committed(offer) for unit in units):
        yield "whether it committed itself is not as its opening state says"
    if any(unit.virtual != getattr(offer, "virtual", False) for unit in units):
        yield "whether it is virtual is not as its offer says"
    if best_profit < -MONEY and isinstance(offer, Offer) and (free := offer.with_free_ending()):
        (unit,) = units
        if not (plan := unit.best_with_free_ending):
            yield "its best plan with a free ending is missing"
            return
        for _, problem in kinds.problems([free], [plan], subject.case):
            yield f"in its best plan with a free ending, {problem}"
        free_profit = float(subject.revenues([unit.name], [plan])[0]) - plan.cost
        units = [replace(unit, best_profit=max(best_profit, free_profit))]
    owed = rules.make_whole(offer, units, subject.case, own_prices)
    yield from mismatch("its make-whole", sum(unit.make_whole for unit in units), owed, MONEY)
