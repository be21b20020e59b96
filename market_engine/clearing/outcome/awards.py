"""A schedule or a mix as each participant's `Plan`."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from market_engine.clearing.arrays import TOLERANCE_MW, Floats, as_rows, as_series, totals
from market_engine.clearing.day import Day
from market_engine.clearing.pricing.dual import Evaluation, Lagrangian
from market_engine.clearing.resources.elastic import Consumer
from market_engine.market.result import Imbalance, Plan


@dataclass(frozen=True)
class Awards:
    """A schedule, by name, whatever the prices. `link_flows_mw` is by link and period."""

    plans: Mapping[str, Plan]
    imbalances: tuple[Imbalance, ...]
    link_flows_mw: Floats
    gap: float
    proved: bool
    warnings: tuple[str, ...] = field(default=())


def divisible_plans(day: Day, step_mw: Floats) -> dict[str, Plan]:
    """The plans of the divisible offers. Offers whose steps were merged share them pro rata."""
    merged, offered, shape = day.steps, day.offered, (len(day.divisible), day.periods)
    share = np.divide(
        step_mw - merged.least_mw, merged.width_mw, out=np.zeros(len(step_mw)), where=merged.width_mw != 0
    )
    mw = offered.least_mw + share[day.merged_into] * offered.width_mw
    output_mw = totals(day.owner * day.periods + offered.cell % day.periods, mw, shape)
    plans = _simple_plans(day, output_mw, totals(day.owner, mw * offered.price, len(day.divisible)))
    return dict(zip((offer.name for offer in day.divisible), plans, strict=True))


def consumer_plans(day: Day, net_mw: Floats) -> dict[str, Plan]:
    """The plans of the responsive consumers, from their net MW by consumer and period."""
    curves = [Consumer(consumer, day.grid.bus(consumer.bus), day.periods) for consumer in day.consumers]
    net_mw = net_mw[: len(curves)].reshape(-1, day.periods)
    cost = np.array([curve.cost(mw).sum() for curve, mw in zip(curves, net_mw, strict=True)])
    return dict(
        zip((consumer.name for consumer in day.consumers), _simple_plans(day, net_mw, cost), strict=True)
    )


def best_plans(lagrangian: Lagrangian, at: Evaluation) -> dict[str, Plan]:
    """Every participant's best response."""
    plans = consumers_at(lagrangian, at)
    for group, own in zip(lagrangian.groups, at.plans, strict=True):
        for named in group.resource.published(own[group.position], np.arange(len(group.position))):
            plans |= named
    return plans | divisible_plans(lagrangian.day, at.step_mw)


def consumers_at(lagrangian: Lagrangian, at: Evaluation) -> dict[str, Plan]:
    net_mw = np.array([curve.net_mw(at.prices[curve.bus]) for curve in lagrangian.curves])
    return consumer_plans(lagrangian.day, net_mw)


def net_supply_mw(day: Day, awards: Awards) -> Floats:
    """Supply less demand by commodity and period. At a bus, that is its injection into the grid."""
    grid, offers, net_mw = day.grid, day.case.offers_and_consumers, -day.demand_mw
    for name, plan in awards.plans.items():
        if plan.net_mw is None:
            net_mw[day.commodities.traded_by(offers[name])] += plan.output_mw
        for bus, mw in (plan.net_mw or {}).items():
            net_mw[grid.bus(bus)] += mw
    for item in awards.imbalances:
        if item.kind in ("shortage", "surplus"):
            net_mw[grid.bus(item.place), item.period - 1] += item.mw if item.kind == "shortage" else -item.mw
    return day.commodities.baskets.unpacked_mw(net_mw)


def link_flows(day: Day, flows_mw: Floats) -> dict[str, tuple[float, ...]]:
    return {link.name: as_series(mw) for link, mw in zip(day.grid.links, flows_mw, strict=True)}


def _simple_plans(day: Day, output_mw: Floats, cost: Floats) -> Iterator[Plan]:
    on, nothing = (np.abs(output_mw) > TOLERANCE_MW).astype(int).tolist(), (0.0,) * day.periods
    money = ((cost * day.case.period_h).round(9) + 0.0).tolist()
    for own_on, own_mw, own_cost in zip(on, as_rows(output_mw), money, strict=True):
        yield Plan(tuple(own_on), own_mw, nothing, own_cost)
