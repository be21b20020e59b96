"""A case and a result as arrays, which the checks share."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from market_engine.checker import kinds
from market_engine.checker.plans import table
from market_engine.checker.power_flow import PowerFlow, power_flows
from market_engine.checker.tolerance import MW, MW_PER_VARIABLE, RELATIVE
from market_engine.market.case import Case
from market_engine.market.kinds import Order
from market_engine.market.orders import block_families
from market_engine.market.reserve_shorthand import award_mw, product_price, with_reserve_as_product
from market_engine.market.reserves import ReserveRequirement
from market_engine.market.result import Imbalance, Plan, Result
from market_engine.market.series import Series


class Dispatch(NamedTuple):
    """The totals of a schedule or a mix, by bus and period.

    `net_mw` is the net injection into the network, and `awards_mw` is by product.
    """

    label: str
    net_mw: np.ndarray
    awards_mw: list[np.ndarray]
    link_flows_mw: Mapping[str, Series]
    imbalances: Sequence[Imbalance]
    budgets_used: Mapping[str, float]


class Subject:
    """A resolved case and the result under test, with the arrays that several checks need."""

    def __init__(self, case: Case, result: Result, poll: Callable[[], None]) -> None:
        self.case = case = with_reserve_as_product(case)
        self.result, self.poll = result, poll
        self.buses = case.buses
        self._rows = {bus: row for row, bus in enumerate(self.buses)}
        self.offers: dict[str, Any] = case.offers_and_consumers
        self.prices = np.array([result.prices.energy[bus] for bus in self.buses], dtype=float)
        self.load_mw = self.by_bus(
            (load.bus for load in case.loads), table([load.demand_mw for load in case.loads], case.periods)
        )
        self.slack_mw = MW + MW_PER_VARIABLE * len(self.offers) + RELATIVE * max(map(abs, result.demand_mw))
        """The tolerance of a sum over all units."""

    def row(self, bus: str) -> int:
        return self._rows[self.case.priced_at(bus)]

    def by_bus(self, buses: Iterable[str], mw: np.ndarray) -> np.ndarray:
        total_mw = np.zeros((len(self.buses), self.case.periods))
        np.add.at(total_mw, [self.row(bus) for bus in buses], mw)
        return total_mw

    def zone(self, requirement: ReserveRequirement) -> np.ndarray:
        return (
            np.ones(len(self.buses), dtype=bool)
            if requirement.buses is None
            else np.isin(self.buses, requirement.buses)
        )

    @cached_property
    def power_flows(self) -> list[PowerFlow]:
        return power_flows(self.case)

    @cached_property
    def families(self) -> list[tuple[Order, ...]]:
        """The families that have more than one block."""
        return [family for family in block_families(self.case.offers) if len(family) > 1]

    @cached_property
    def first_of(self) -> dict[str, str]:
        """For each block of `families`, the first block, which carries the family's uplift."""
        return {block.name: family[0].name for family in self.families for block in family}

    def power_flow_in(self, t: int) -> PowerFlow:
        return next(flow for flow in self.power_flows if t in flow.periods)

    @cached_property
    def award_prices(self) -> list[np.ndarray]:
        """Each product's prices, by bus and period."""
        return [
            np.array([product_price(self.result.prices, product, bus) for bus in self.buses], dtype=float)
            for product in self.case.products
        ]

    @cached_property
    def budget_weights(self) -> list[dict[str, np.ndarray]]:
        """For each budget and unit, how much a MWh of output uses. A converter's weight is on its flow."""
        return [
            {
                name: np.broadcast_to(weight, self.case.periods)
                * (-1.0 if self.offers[name].other_buses else 1.0)
                for name, weight in budget.weights.items()
            }
            for budget in self.case.budgets
        ]

    def _other_buses(self, name: str) -> Mapping[str, Any]:
        return getattr(self.offers.get(name), "other_buses", {})

    def own_prices(self, names: Sequence[str]) -> np.ndarray:
        """What each unit earns for a MWh of its output: its bus's price, less other flows and budgets."""
        prices = self.prices[self._bus_rows(names)]
        for own, name in zip(prices, names, strict=True):
            for bus, ratio in self._other_buses(name).items():
                own -= self.prices[self.row(bus)] * ratio
            for budget, weights in zip(self.case.budgets, self.budget_weights, strict=True):
                if name in weights:
                    own -= self.result.budgets[budget.name].price * weights[name]
        return prices

    def revenues(self, names: Sequence[str], plans: Sequence[Plan]) -> np.ndarray:
        rows, (output_mw, *awards_mw) = self._bus_rows(names), self._quantities_mw(plans)
        revenue = (output_mw * self.own_prices(names)).sum(axis=1)
        for k, plan in enumerate(plans):
            if plan.net_mw is not None:
                revenue[k] = sum(np.dot(mw, self.prices[self.row(bus)]) for bus, mw in plan.net_mw.items())
        revenue += sum(
            (mw * prices[rows]).sum(axis=1) for mw, prices in zip(awards_mw, self.award_prices, strict=True)
        )
        return revenue * self.case.period_h

    @cached_property
    def plain_best_profits(self) -> dict[str, float]:
        """The best energy profit of each offer whose best output takes no solver."""
        case, profits = self.case, dict[str, float]()
        plain = [one for one in self.offers.values() if kinds.rules_of(one).best_mw]
        nothing = Plan((0,) * case.periods, (0.0,) * case.periods, (0.0,) * case.periods, 0.0)
        for _, own in kinds.by_kind(plain, [nothing] * len(plain), case):
            prices = self.own_prices([offer.name for offer in own.offers])
            best_mw = kinds.rules_of(own.offers[0]).best_mw
            own.output_mw = best_mw(own, prices) if best_mw else own.output_mw
            best = (own.output_mw * prices).sum(axis=1) * case.period_h - kinds.costs(own)
            profits |= zip((offer.name for offer in own.offers), best.tolist(), strict=True)
        return {name: profit for name, profit in profits.items() if not np.isnan(profit)}

    @cached_property
    def scheduled_plans(self) -> list[Plan]:
        """The units' schedules in the result's order, with each responder's output by bus."""
        return [
            u.schedule if u.net_mw is None else replace(u.schedule, net_mw=u.net_mw)
            for u in self.result.units.values()
        ]

    @cached_property
    def schedule(self) -> Dispatch:
        result = self.result
        links = {
            line.name: result.lines[line.name].flow_mw for line in self.case.lines if line.kind == "link"
        }
        return self._dispatch(
            "", list(result.units), self.scheduled_plans, np.ones(len(result.units)), links, result.imbalances
        )

    @cached_property
    def mixed(self) -> tuple[list[str], list[Plan], np.ndarray]:
        """The name, plan and weight of each entry of the certificate's mix."""
        assert self.result.certificate is not None
        mix = self.result.certificate.mix
        names = [name for name, weighted in mix.items() for _ in weighted]
        entries = [entry for weighted in mix.values() for entry in weighted]
        return names, [plan for _, plan in entries], np.array([weight for weight, _ in entries], dtype=float)

    @cached_property
    def mix(self) -> Dispatch:
        certificate = self.result.certificate
        assert certificate is not None
        return self._dispatch(
            "in the certificate, ", *self.mixed, certificate.link_flows_mw, certificate.imbalances
        )

    def _dispatch(
        self,
        label: str,
        names: Sequence[str],
        plans: Sequence[Plan],
        weights: np.ndarray,
        links: Mapping[str, Series],
        imbalances: Sequence[Imbalance],
    ) -> Dispatch:
        rows, quantities_mw = self._bus_rows(names), self._quantities_mw(plans)
        totals_mw = np.zeros((len(quantities_mw), *self.prices.shape))
        for k, plan in enumerate(plans):
            for bus, mw in (plan.net_mw or {}).items():
                totals_mw[0, self.row(bus)] += weights[k] * np.array(mw)
                quantities_mw[0][k] = 0.0
        used = dict.fromkeys((budget.name for budget in self.case.budgets), 0.0)
        for name, output_mw in zip(names, quantities_mw[0] * weights[:, None], strict=True):
            for bus, ratio in self._other_buses(name).items():
                totals_mw[0, self.row(bus)] -= output_mw * ratio
            for budget, by_unit in zip(used, self.budget_weights, strict=True):
                if name in by_unit:
                    used[budget] += float(np.dot(output_mw, by_unit[name])) * self.case.period_h
        for total_mw, own_mw in zip(totals_mw, quantities_mw, strict=True):
            np.add.at(total_mw, rows, own_mw * weights[:, None])
        net_mw = totals_mw[0] - self.load_mw
        for item in imbalances:
            if item.kind in ("shortage", "surplus"):
                net_mw[self._rows[item.place], item.period - 1] += (
                    item.mw if item.kind == "shortage" else -item.mw
                )
        return Dispatch(label, net_mw, list(totals_mw[1:]), links, imbalances, used)

    def _bus_rows(self, names: Sequence[str]) -> list[int]:
        return [self.row(self.offers[name].bus) if name in self.offers else 0 for name in names]

    def _quantities_mw(self, plans: Sequence[Plan]) -> list[np.ndarray]:
        periods = self.case.periods
        output_mw = np.array([plan.output_mw for plan in plans], dtype=float).reshape(-1, periods)
        return [
            output_mw,
            *(table([award_mw(plan, p) for plan in plans], periods) for p in self.case.products),
        ]
