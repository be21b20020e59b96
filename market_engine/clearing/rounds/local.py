"""A participant's side of price rounds: answers from its own offers, worked out with the engine's kernels."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from market_engine.clearing.arrays import TOLERANCE_MW, Flags, Floats, Ints
from market_engine.clearing.commodities import Commodities
from market_engine.clearing.network.grid import Grid
from market_engine.clearing.resources.plans import COST, FREE, IS_ON, MW, OFF, is_missing
from market_engine.clearing.resources.private.answer_book import holds_of
from market_engine.clearing.resources.steps import Steps, offered_steps
from market_engine.clearing.resources.thermal.fleet import ThermalFleet
from market_engine.market.case import Case
from market_engine.market.errors import InputError
from market_engine.market.kinds import DemandBid, PrivateOffer, ProfiledUnit, ThermalUnit
from market_engine.market.names import SYSTEM_BUS
from market_engine.market.reserve_shorthand import SYSTEM_RESERVE, product_price, with_reserve_as_product
from market_engine.market.resolved import resolved
from market_engine.market.responder import Answer, Prices, Questions, Replies
from market_engine.market.values import shown

_MIXABLE = (ThermalUnit, ProfiledUnit, DemandBid)


class LocalAnswers:
    """Answers rounds for the offers of a case, as an `Ask`. Its demand and its network are not used."""

    def __init__(self, case: Case) -> None:
        if others := [offer for offer in case.offers if not isinstance(offer, _MIXABLE)]:
            raise InputError(
                *(
                    f"{offer.noun} {shown(offer.name)}: is of kind {offer.kind}, but only thermal and "
                    "profiled units and demand bids can answer price rounds"
                    for offer in others
                )
            )
        own = Case(
            case.periods,
            [replace(offer, bus=SYSTEM_BUS) for offer in case.offers],
            period_minutes=case.period_minutes,
            reserve_mw=0.0 if case.products else 1.0,
            products=case.products,
            available_mw=case.available_mw,
            pricing=case.pricing,
        )
        self._case = own = with_reserve_as_product(resolved(own)[0])
        units = [offer for offer in own.offers if ThermalFleet.takes(offer)]
        self._members = {offer.name: member for member, offer in enumerate(units)}
        self._steps = {
            o.name: offered_steps(o, 0, own.periods) for o in own.offers if o.name not in self._members
        }
        if units:
            self._fleet = ThermalFleet(units, own, Commodities(Grid(own), own))  # type: ignore[arg-type]
            self._fleet.prepare(lambda: None)
            # Each unit gets legs of its own, since units at different buses are asked different prices.
            legs = self._fleet.commodities
            self._fleet.commodities = np.arange(legs.size).reshape(legs.shape)

    def __call__(self, round: int, questions: Questions) -> Replies:
        asked = {
            name: own
            for name, own in questions.items()
            if own and (name in self._members or name in self._steps)
        }
        # Units at one bus often share one list of questions, which is then read only once.
        lists = {id(own): own for own in asked.values()}
        read = {
            key: (np.array([self._prices(one) for one in own]), holds_of(own)) for key, own in lists.items()
        }
        arrays = {name: read[id(own)] for name, own in asked.items()}
        plans = self._unit_plans({name: own for name, own in arrays.items() if name in self._members})
        plans |= {name: self._step_plans(name, *own) for name, own in arrays.items() if name in self._steps}
        return {
            name: self._answers(plans[name], prices, next(iter(asked[name][0].energy)))
            for name, (prices, _) in arrays.items()
        }

    def _prices(self, question: Prices) -> list[tuple[float, ...]]:
        bus, nothing = next(iter(question.energy)), (0.0,) * self._case.periods
        products = (
            product_price(question, one, bus) if one.name in ("", *question.products) else nothing
            for one in self._case.products
        )
        return [question.energy[bus], *products]

    def _unit_plans(self, asked: Mapping[str, tuple[Floats, Ints]]) -> dict[str, Floats]:
        if not asked:
            return {}
        fleet, count = self._fleet, np.zeros(len(self._members), dtype=int)
        count[[self._members[name] for name in asked]] = [len(holds) for _, holds in asked.values()]
        prices = np.zeros((count.max(), *fleet.commodities.shape, fleet.periods))
        status = np.repeat(fleet.status[None], len(prices), axis=0)
        for name, (own, holds) in asked.items():
            at = (slice(len(own)), self._members[name])
            prices[at], status[at] = own, np.where(holds[:, None] == FREE, status[at], holds[:, None])
        plans = np.zeros((len(prices), len(count), *fleet.plan_shape))
        for k, own in enumerate(plans):
            members = np.flatnonzero(count > k)
            own[members] = fleet.best_response(
                prices[k].reshape(-1, fleet.periods), members, status[k, members]
            )
            own[((fleet.status != FREE) & (status[k] != fleet.status)).any(axis=(1, 2)), COST, 0] = math.inf
            if SYSTEM_RESERVE in self._case.products:
                # Spinning reserve is free, so all headroom is offered even where it has no price.
                own[:, MW + 1] = fleet.spinning_reserve_mw(own)
        return {name: plans[: count[self._members[name]], self._members[name]] for name in asked}

    def _step_plans(self, name: str, prices: Floats, holds: Ints) -> Floats:
        steps, plans = self._steps[name], np.zeros((len(prices), MW + prices.shape[1], prices.shape[2]))
        offer = self._case.offers_and_consumers[name]
        for plan, at, hold in zip(plans, prices, holds, strict=True):
            is_off = hold[steps.cell] == OFF
            mw = steps.best_response(at[0]) * ~is_off
            if isinstance(offer, ProfiledUnit) and offer.has_daily_limits:
                mw = self._within_energy_limits(offer, steps, at[0], is_off)
                is_short = mw.sum() * self._case.period_h < offer.min_energy_mwh - TOLERANCE_MW
                plan[COST, 0] += math.inf if is_short else 0.0
            np.add.at(plan[MW], steps.cell, mw)
            np.add.at(plan[COST], steps.cell, mw * steps.price)
            plan[IS_ON] = hold != OFF
            plan[COST, 0] += math.inf if steps.least_mw[is_off].any() else 0.0
        return plans

    def _within_energy_limits(
        self, unit: ProfiledUnit, steps: Steps, prices: Floats, is_off: Flags
    ) -> Floats:
        """Its best output: the most profitable periods are filled first."""
        mw, room_mw, margin = steps.low_mw * ~is_off, steps.width_mw * ~is_off, prices - steps.price
        limits_mwh = unit.min_energy_mwh, math.inf if unit.max_energy_mwh is None else unit.max_energy_mwh
        least_mw, most_mw = np.divide(limits_mwh, self._case.period_h) - mw.sum()
        total_mw, order = (
            np.clip(room_mw[margin > 0].sum(), least_mw, most_mw),
            np.argsort(-margin, kind="stable"),
        )
        earlier_mw = np.cumsum(room_mw[order]) - room_mw[order]
        mw[order] += np.clip(total_mw - earlier_mw, 0.0, room_mw[order])
        return mw

    def _answers(self, plans: Floats, prices: Floats, bus: str) -> list[Answer | None]:
        case = self._case
        profits = ((plans[:, MW:] * prices).sum(axis=(1, 2)) - plans[:, COST].sum(axis=1)) * case.period_h
        names, answers = [product.name for product in case.products], list[Answer | None]()
        rows = (is_missing(plans), plans[:, IS_ON] > 0.5, plans[:, MW:] + 0.0, profits)
        for missing, on, (net_mw, *held_mw), profit in zip(*(part.tolist() for part in rows), strict=True):
            products_mw = dict(zip(names, map(tuple, held_mw), strict=True))
            reserve_mw = products_mw.pop(SYSTEM_RESERVE.name, None)
            answers.append(
                None if missing else Answer({bus: tuple(net_mw)}, profit, reserve_mw, tuple(on), products_mw)
            )
        return answers


def with_private_units(case: Case) -> tuple[Case, LocalAnswers]:
    """The case with every thermal unit made private, and what answers for them."""
    units = {offer.name: offer for offer in case.offers if isinstance(offer, ThermalUnit)}
    available_mw = {name: mw for name, mw in case.available_mw.items() if name in units}
    offers = tuple(
        PrivateOffer(offer.name, offer.resolved(case).size_mw, participant=offer.participant, bus=offer.bus)
        if offer.name in units
        else offer
        for offer in case.offers
    )
    own = replace(case, offers=tuple(units.values()), available_mw=available_mw)
    return replace(case, offers=offers), LocalAnswers(own)
