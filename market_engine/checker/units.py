"""Each unit's schedule and best plan keep its limits, and cost and earn what the result says."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from market_engine.checker import kinds
from market_engine.checker.storage import levels_mwh
from market_engine.checker.subject import Subject
from market_engine.checker.tolerance import MONEY, MW, RELATIVE, differs, mismatch, over, shown
from market_engine.market.offers import StorageUnit, ThermalUnit
from market_engine.market.result import UnitResult
from market_engine.market.series import by_period


def plans_and_profits(subject: Subject) -> Iterator[str]:
    """A plug-in has made no offer, so its plans are its own affair."""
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
            yield f"{own[row].name}: {label}{problem}"
    names = [unit.name for unit in units]
    revenues = subject.revenues(names, subject.scheduled_plans).tolist()
    best_revenues = subject.revenues(names, [unit.best for unit in units]).tolist()
    for unit, revenue, best_revenue in zip(units, revenues, best_revenues, strict=True):
        offer = offers.get(unit.name)
        for problem in (*_money(subject, unit, offer, revenue, best_revenue), *_levels(subject, unit, offer)):
            yield f"{unit.name}: {problem}"


def _levels(subject: Subject, unit: UnitResult, offer: Any) -> Iterator[str]:
    if isinstance(offer, StorageUnit):
        levels = zip(unit.level_mwh or (), levels_mwh(offer, unit.schedule, subject.case), strict=True)
        for period, (reported, level) in enumerate(levels, 1):
            if differs(reported, level, MW * period):
                yield (
                    f"after period {period} its level is {shown(reported)} MWh, "
                    f"but works out at {shown(level)}"
                )


def _money(
    subject: Subject, unit: UnitResult, offer: Any, revenue: float, best_revenue: float
) -> Iterator[str]:
    slack = MONEY + RELATIVE * (abs(unit.schedule.cost) + abs(unit.best.cost))
    yield from mismatch("its profit", unit.profit, revenue - unit.schedule.cost, slack)
    if offer is not None:
        yield from mismatch("its best profit", unit.best_profit, best_revenue - unit.best.cost, slack)
    if not unit.profit <= unit.best_profit + slack:
        # The schedule may pass a limit by the solver's tolerance, and be paid for it.
        row = subject.row(unit.bus) if offer else 0
        worth = sum(np.abs(prices[row]).sum() for prices in (subject.prices, *subject.award_prices))
        if over(unit.profit, unit.best_profit, slack + MW * worth * subject.case.period_h):
            yield f"its profit of {shown(unit.profit)} beats its best profit of {shown(unit.best_profit)}"
    if isinstance(offer, ThermalUnit):
        owed = 0.0 if any(by_period(offer.must_run, 1)) else max(0.0, -unit.profit)
    else:
        owed = (
            0.0
            if unit.kind in ("responsive", "responder")
            else min(max(0.0, -unit.profit), unit.lost_opportunity)
        )
    yield from mismatch("its make-whole", unit.make_whole, owed, MONEY)
