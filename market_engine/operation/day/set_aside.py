"""Clearing a case without the offers that would stop it, or that cannot be served. No database is used."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from market_engine.market.case import Case
from market_engine.market.errors import (
    ClearingError,
    FailedForUnits,
    ImpossibleOffers,
    InputError,
    UnservableOrders,
)
from market_engine.market.set_aside import with_orders_served, with_orphans, without_offers
from market_engine.market.validation.offers import outlier_problems

T = TypeVar("T")

_MOST_ROUNDS = 20


def solved_without_impossible(case: Case, solve: Callable[[Case], T]) -> tuple[Case, T, dict[str, str]]:
    """The case as it was solved, what that gave, and why each offer that it lacks was set aside.

    If the solvers fail, the suspects are the units that the error blames, or else those of freak size or
    cost. They are set aside only if the PuLP oracle fails too.
    """
    causes: dict[str, str] = {}
    pricing, suspects = case.pricing, dict[str, str]()
    for _ in range(_MOST_ROUNDS):
        try:
            return case, solve(case), causes
        except UnservableOrders as error:
            causes |= with_orphans(case.offers, error.causes)
            case = with_orders_served(case, error)
            continue
        except ImpossibleOffers as error:
            found = error.causes
        except ClearingError as error:
            if case.pricing == pricing:
                suspects = _suspects(case, error)
            if suspects and case.pricing.oracle != "pulp":
                case = replace(case, pricing=replace(pricing, oracle="pulp"))
                continue
            # Where half are suspects, the trouble is the market's own.
            if not 0 < 2 * len(suspects) < len(case.offers):
                raise
            found, case = suspects, replace(case, pricing=pricing)
        causes |= (found := with_orphans(case.offers, found))
        case = without_offers(case, found)
        if not case.offers:
            break
    raise InputError(*(f"{unit}: {why}" for unit, why in causes.items()))


def _suspects(case: Case, error: ClearingError) -> dict[str, str]:
    blamed = error.causes if isinstance(error, FailedForUnits) else {}
    found = {offer.name: blamed[offer.name] for offer in case.offers if offer.name in blamed}
    found = found or {o.name: why for o in case.offers if (why := next(outlier_problems(o), None))}
    return {unit: f"the day could not be solved with it: {why}" for unit, why in found.items()}
