"""Offers that state units' true costs, beside those that were made. No database is involved."""

from collections.abc import Sequence
from dataclasses import replace

from market_engine.market.case import Case
from market_engine.market.dispatched_day import DispatchedDay, by_interval
from market_engine.market.errors import InputError
from market_engine.market.kinds import Offer
from market_engine.market.real_time import is_dispatched
from market_engine.market.resolved import resolved
from market_engine.market.result import Plan, Result


def with_true_offers(case: Case, true_offers: Sequence[Offer]) -> Case:
    """The case with true offers in place of those made. Each unit keeps its bus and opening state."""
    by_name = {offer.name: offer.offering_only(case.products) for offer in true_offers}

    def replaced(own: Case, looks_ahead: bool) -> Case:
        offers = (
            _in_place_of(o, by_name[o.name], looks_ahead) if o.name in by_name else o for o in own.offers
        )
        return replace(own, offers=tuple(offers))

    return replace(replaced(case, False), look_ahead=case.look_ahead and replaced(case.look_ahead, True))


def markups(case: Case, result: Result, true_offers: Sequence[Offer]) -> dict[str, float]:
    """By unit, the offered cost of its schedule less the true cost."""
    if not true_offers:
        return {}
    from market_engine.checker.kinds import plan_cost, plan_problems

    true_case, _ = resolved(with_true_offers(case, true_offers), result.endings)
    names, found = {offer.name for offer in true_offers}, {}
    for offer in (offer for offer in true_case.offers if offer.name in names):
        plan = result.units[offer.name].schedule
        if problems := plan_problems(offer, plan, true_case):
            raise InputError(f"by its true offer, {offer.name} cannot follow its schedule: {problems[0]}")
        found[offer.name] = round(plan.cost - plan_cost(offer, plan, true_case), 6)
    return found


def dispatch_markups(
    case: Case, result: Result, dispatch: DispatchedDay, true_offers: Sequence[Offer]
) -> dict[str, float]:
    """The same for its real-time dispatch, which has no cost for reserve."""
    found = markups(case, result, true_offers)
    if not found:
        return found
    from market_engine.checker.kinds import plan_cost

    minutes, periods = dispatch.calendar.period_minutes, by_interval(range(case.periods), dispatch.periods)
    intervals = replace(case, periods=dispatch.periods, period_minutes=minutes, products=())

    def costs(own: Case) -> dict[str, float]:
        return {
            offer.name: plan_cost(
                offer.in_periods(periods).with_opening_state(dispatch.opening.units.get(offer.name)),
                Plan(unit.on, unit.output_mw, (), 0.0),
                intervals,
            )
            for offer in resolved(replace(own, available_mw={}, look_ahead=None))[0].offers
            if offer.name in found and is_dispatched(offer)
            for unit in [dispatch.units[offer.name]]
        }

    offered, true = costs(case), costs(with_true_offers(case, true_offers))
    virtual = {offer.name: 0.0 for offer in case.offers if offer.is_virtual and offer.name in found}
    return found | virtual | {name: round(offered[name] - true[name], 6) for name in offered.keys() & true}


def _in_place_of(offered: Offer, true: Offer, looks_ahead: bool) -> Offer:
    if true.kind != offered.kind:
        raise InputError(f"{true.name} is offered as {offered.kind}, but its true offer is {true.kind}")
    true = replace(true, participant=offered.participant, bus=offered.bus)
    if looks_ahead and offered.stated_ending:
        true = true.ending_in(offered.stated_ending)
    return true.with_opening_state(offered.opening_state)
