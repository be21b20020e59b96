"""Clearing a case without the offers that would stop it. No database is involved."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from market_engine.market.case import Case
from market_engine.market.errors import ClearingError, ImpossibleOffers, InputError
from market_engine.market.offers import Offer
from market_engine.market.orders import descendants
from market_engine.market.validation.sizes import outlier_problems
from market_engine.market.validation.values import shown

T = TypeVar("T")

_MOST_ROUNDS = 10


def solved_without_impossible(case: Case, solve: Callable[[Case], T]) -> tuple[Case, T, dict[str, str]]:
    """The case as it was solved, what that gave, and why each offer that it lacks was set aside.

    If the solvers fail, they are tried again without the units that the check blames, or else those of
    freak size or cost.
    """
    causes: dict[str, str] = {}
    for _ in range(_MOST_ROUNDS):
        try:
            return case, solve(case), causes
        except ImpossibleOffers as error:
            found = error.causes
        except ClearingError as error:
            if not (found := _suspects(case, error)):
                raise
        causes |= (found := with_orphans(case.offers, found))
        case = without_offers(case, found)
        if not case.offers:
            break
    raise InputError(*(f"{unit}: {why}" for unit, why in causes.items()))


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
        available_mw={name: mw for name, mw in case.available_mw.items() if name not in names},
        look_ahead=case.look_ahead and without_offers(case.look_ahead, names),
    )


def _suspects(case: Case, error: ClearingError) -> dict[str, str]:
    blamed = {unit: why for unit, _, why in (line.partition(": ") for line in str(error).splitlines()[:0:-1])}
    found = {offer.name: blamed[offer.name] for offer in case.offers if offer.name in blamed}
    found = found or {o.name: why for o in case.offers if (why := next(outlier_problems(o), None))}
    # Where half are suspects, the trouble is the market's own.
    if 2 * len(found) >= len(case.offers):
        return {}
    return {unit: f"the day could not be solved with it: {why}" for unit, why in found.items()}
