"""Offers that state units' true costs, beside those that were made. No database is involved."""

from collections.abc import Sequence
from dataclasses import replace

from market_engine.market.case import Case
from market_engine.market.errors import InputError
from market_engine.market.kinds import Offer
from market_engine.market.resolved import resolved
from market_engine.market.result import Result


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


def _in_place_of(offered: Offer, true: Offer, looks_ahead: bool) -> Offer:
    if true.kind != offered.kind:
        raise InputError(f"{true.name} is offered as {offered.kind}, but its true offer is {true.kind}")
    true = replace(true, participant=offered.participant, bus=offered.bus)
    if looks_ahead and offered.stated_ending:
        true = true.ending_in(offered.stated_ending)
    return true.with_opening_state(offered.opening_state)
