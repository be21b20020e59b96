"""A case without some of its offers, or with some of its orders cut."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from market_engine.market.case import Case
from market_engine.market.errors import UnservableOrders
from market_engine.market.kinds import Offer
from market_engine.market.orders import descendants
from market_engine.market.values import shown


def with_orphans(offers: Sequence[Offer], causes: Mapping[str, str]) -> dict[str, str]:
    """Why each offer is set aside: those of `causes`, and the blocks that cannot do without them."""
    orphans = descendants(offers, causes) if causes else {}
    return {**causes} | {
        child: f"its parent {shown(parent)} was set aside"
        for child, parent in orphans.items()
        if child not in causes
    }


def without_offers(case: Case, names: Collection[str]) -> Case:
    return replace(
        case,
        offers=tuple(offer for offer in case.offers if offer.name not in names),
        budgets=tuple(budget.among(budget.weights.keys() - set(names)) for budget in case.budgets),
        available_mw={name: mw for name, mw in case.available_mw.items() if name not in names},
        servable_mw={name: mw for name, mw in case.servable_mw.items() if name not in names},
        look_ahead=case.look_ahead and without_offers(case.look_ahead, names),
    )


def with_orders_served(case: Case, unservable: UnservableOrders) -> Case:
    case = replace(case, servable_mw={**case.servable_mw, **unservable.servable_mw})
    return without_offers(case, with_orphans(case.offers, unservable.causes))
