"""How units would respond to other energy prices than a result's. Used by explanations."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from market_engine.clearing.arrays import Floats
from market_engine.clearing.day import Day
from market_engine.clearing.day_solver import DaySolver
from market_engine.clearing.deadline import Deadline
from market_engine.clearing.resources.plans import MW
from market_engine.market.case import Case
from market_engine.market.kinds import Offer
from market_engine.market.names import ELECTRICITY
from market_engine.market.reserve_shorthand import product_price
from market_engine.market.result import Plan, Result

# Dinkelbach's iteration converges superlinearly, so this is only a backstop.
_MOST_ROUNDS = 30
_NOTHING_MW = 1e-5


class Turn(NamedTuple):
    """A unit's switch from the plan `before` to `after`, once prices have moved by `change_per_mwh`."""

    name: str
    change_per_mwh: float
    before: Plan
    after: Plan


class _Response(NamedTuple):
    """A best response, with its profit at the result's prices, for periods of an hour."""

    plan: Plan
    output_mw: Floats
    profit: float


class Responses:
    """The best responses under `rule` of some `offers` of a resolved case."""

    def __init__(self, case: Case, result: Result, offers: Sequence[Offer], rule: str = "chp") -> None:
        # Naming each bus's carrier keeps the buses apart, without the cost of a grid.
        buses = {bus for offer in offers for bus in (offer.bus, *offer.other_buses) if case.is_nodal}
        own = replace(
            case,
            offers=offers,
            lines=(),
            interfaces=(),
            carriers={bus: case.carriers.get(bus, ELECTRICITY) for bus in buses},
            reserve_mw=float(any(result.prices.reserve)),  # it matters only where it has a price
            pricing=replace(case.pricing, oracle="compiled"),
            loads=(),
            consumers=(),
            responders=(),
            contingencies=(),
        )
        day = Day(own, Deadline(math.inf))
        self._energy, self._prices = day.commodities.energy, np.zeros(day.commodities.shape)
        self._prices[self._energy] = [result.prices.energy[bus] for bus in day.grid.buses]
        for product, by_bus in zip(day.case.products, day.commodities.reserve_at, strict=True):
            self._prices[by_bus] = [product_price(result.prices, product, bus) for bus in day.grid.buses]
        for at, budget in enumerate(day.commodities.case_budgets, day.commodities.budgets.start):
            self._prices[at] = result.budgets[budget.name].price
        self._priced = day.commodities.baskets.priced
        self._priced(self._prices)
        self._is_electric = (day.commodities.is_electric | ~day.commodities.is_electric.any())[:, None]
        status, schedule = [], {offer.name: result.units[offer.name].schedule for offer in offers}
        for resource in day.resources:
            resource.prepare(lambda: None)
            held = resource.decisions(resource.from_published(schedule), np.arange(len(resource.offers)))
            status.append(held if rule in ("ip", "european") else resource.status)
        self._groups = DaySolver(day).groups(status, relaxed=rule == "dispatchable")
        self._tolerance = 1e-6 * max(1.0, float(np.abs(self._prices).max()))

    def first_turns(self, direction: Sequence[float], most_per_mwh: float) -> list[Turn]:
        """Find the first units to change output as prices move in `direction`, by up to `most_per_mwh`.

        `direction` is 1, -1 or 0 for each period. A unit that is indifferent already turns at no change.
        """
        way = np.array(direction, dtype=float)
        before, change, found = self._at(-self._tolerance * way), most_per_mwh, list[Turn]()
        for _ in range(_MOST_ROUNDS):
            turns = [
                Turn(
                    name,
                    max(0.0, (before[name].profit - after.profit) / extra_mw),
                    before[name].plan,
                    after.plan,
                )
                for name, after in self._at(change * way).items()
                if (extra_mw := float((after.output_mw - before[name].output_mw) @ way)) > _NOTHING_MW
            ]
            if not turns:
                break
            least = min(turn.change_per_mwh for turn in turns)
            found = [turn for turn in turns if turn.change_per_mwh <= least + self._tolerance]
            if least + 2 * self._tolerance >= change:
                break
            change = least + self._tolerance
        return found

    def _at(self, change: Floats) -> dict[str, _Response]:
        prices, responses = self._prices.copy(), dict[str, _Response]()
        prices[self._energy] += change * self._is_electric
        self._priced(prices)
        for group in self._groups:
            plans = group.best_response(prices)
            profits, members = group.profits(plans, self._prices), np.arange(len(group.position))
            for k, named in zip(
                group.position, group.resource.published(plans[group.position], members), strict=True
            ):
                responses |= {
                    name: _Response(plan, plans[k, MW], float(profits[k])) for name, plan in named.items()
                }
        return responses
