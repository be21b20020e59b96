"""Each participant's schedule beside its best response, at the published prices."""

from collections.abc import Mapping
from dataclasses import replace
from types import SimpleNamespace
from typing import Any

import numpy as np

from market_engine.checker.kinds import rules_of
from market_engine.clearing.arrays import Floats, as_series, table, totals
from market_engine.clearing.day import Day
from market_engine.clearing.resources import resources_of
from market_engine.clearing.resources.private.units import Responders
from market_engine.market.kinds import Offer
from market_engine.market.reserve_shorthand import award_mw
from market_engine.market.result import Certificate, Plan, UnitResult


def accounts(
    day: Day,
    prices: Floats,
    scheduled: Mapping[str, Plan],
    best: Mapping[str, Plan],
    certificate: Certificate,
) -> dict[str, UnitResult]:
    case, responders = day.case, (one for r in day.resources if isinstance(r, Responders) for one in r.offers)
    offers: list[Any] = sorted((*case.offers, *case.consumers, *responders), key=lambda offer: offer.name)
    profits, error = _profits(day, prices, offers, scheduled)
    best_profits, _ = _profits(day, prices, offers, best)
    # A family of blocks responds as one, and its first order carries its uplift.
    position = {offer.name: k for k, offer in enumerate(offers)}
    first = np.arange(len(offers))
    for resource in day.resources:
        for names in map(resource.names, range(len(resource.offers))):
            first[[position[name] for name in names]] = position[names[0]]
    whole, family_best, family_error = (
        totals(first, np.array(own), len(offers)).tolist() for own in (profits, best_profits, error)
    )
    losing = (offer for offer, most in zip(offers, best_profits, strict=True) if most < 0)
    freed = [free for offer in losing if isinstance(offer, Offer) and (free := offer.with_free_ending())]
    free_plans = _best_plans(day, prices, freed)
    free_profits = (
        dict(zip((o.name for o in freed), _profits(day, prices, freed, free_plans)[0], strict=True))
        if freed
        else {}
    )
    units = {}
    for k, (offer, profit) in enumerate(zip(offers, profits, strict=True)):
        plan, kind = scheduled[offer.name], getattr(offer, "result_kind", "responsive")
        # A schedule that earns as much as the best response is reported as the best plan.
        is_best = family_best[first[k]] <= whole[first[k]] + family_error[first[k]]
        best_profit = whole[k] if is_best else family_best[k]
        best_plan = plan if is_best else best[offer.name]
        make_whole = 0.0
        if isinstance(offer, Offer) and whole[k] < 0:
            own_prices = prices[day.commodities.traded_by(offer)].tolist()
            own_best = max(best_profit, free_profits.get(offer.name, best_profit))
            make_whole = offer.make_whole(whole[k], own_best, best_plan, own_prices, case)
        elif kind == "responder":
            make_whole = max(0.0, min(-whole[k], best_profit - whole[k]))
        levels_mwh = None if kind == "responder" else rules_of(offer).levels_mwh
        units[offer.name] = UnitResult(
            name=offer.name,
            participant=offer.participant,
            kind=kind,
            bus=offer.bus if kind == "responder" else case.priced_at(offer.bus),
            schedule=plan,
            best=best_plan,
            profit=profit,
            best_profit=best_profit + (profit - whole[k]),
            make_whole=make_whole,
            mix=certificate.mix.get(offer.name, ()),
            level_mwh=as_series(np.array(levels_mwh(offer, plan, case))) if levels_mwh else None,
            net_mw=plan.net_mw,
            self_committed=isinstance(offer, Offer) and offer.is_self_committed,
            virtual=isinstance(offer, Offer) and offer.is_virtual,
            other_buses_mw=offer.other_buses_mw(plan.output_mw) if isinstance(offer, Offer) else {},
            best_with_free_ending=free_plans.get(offer.name),
        )
    return units


def _best_plans(day: Day, prices: Floats, offers: list[Offer]) -> dict[str, Plan]:
    """The best responses of changed offers, in place of the day's own."""
    plans: dict[str, Plan] = {}
    for resource in resources_of(offers, replace(day.case, responders=()), day.commodities) if offers else ():
        members = np.arange(len(resource.offers))
        for named in resource.published(resource.best_response(prices, members, resource.status), members):
            plans |= named
    return plans


def _profits(
    day: Day, prices: Floats, offers: list[Any], plans: Mapping[str, Plan]
) -> tuple[list[float], list[float]]:
    """Each offer's profit, and the size of its rounding error."""
    commodities, own = day.commodities, [plans[offer.name] for offer in offers]
    anywhere = SimpleNamespace(name="", bus=day.grid.buses[0])
    legs = commodities.legs(
        [offer if plan.net_mw is None else anywhere for offer, plan in zip(offers, own, strict=True)]
    )
    mw = np.zeros((*legs.shape, day.periods))
    mw[:, 0] = np.reshape([plan.output_mw for plan in own], (-1, day.periods))
    for leg, product in enumerate(commodities.products, 1):
        mw[:, leg] = table([award_mw(plan, product) for plan in own], day.periods)
    revenue, cost = mw * prices[legs] * day.case.period_h, np.array([plan.cost for plan in own])
    for row, plan in zip(revenue, own, strict=True):
        if plan.net_mw is not None:
            row[0] = (np.array(list(plan.net_mw.values())) * prices[commodities.energy]).sum(
                axis=0
            ) * day.case.period_h
    error = 1e-12 * (np.abs(revenue).sum(axis=(1, 2)) + np.abs(cost)) + 1e-9 * np.abs(
        prices[legs] * (mw != 0)
    ).sum(axis=(1, 2))
    profit = revenue.sum(axis=(1, 2)) - cost
    return (np.where(np.abs(profit) > error, profit.round(9), 0.0) + 0.0).tolist(), error.tolist()
