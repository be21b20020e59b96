"""A case as it is cleared and checked, with all that it only implies spelled out in its offers."""

from collections.abc import Mapping
from dataclasses import replace

from market_engine.market.case import Case
from market_engine.market.errors import ImpossibleOffers
from market_engine.market.lossy_links import with_links_as_converters
from market_engine.market.result import Ending


def resolved(case: Case, endings: Mapping[str, Ending] | None = None) -> tuple[Case, float]:
    """Curves become steps and lossy links converters, availability caps offers, and requirements are in MW.

    `endings` are those of a result. Also gives how far a step's price can be from its curve's slope.
    """
    case = with_links_as_converters(case)
    offers, causes = [], dict[str, str]()
    for offer in case.offers:
        try:
            offer = offer.resolved(case)
        except ImpossibleOffers as error:
            causes |= error.causes
        offers.append(offer.ending_in(endings[offer.name]) if endings and offer.name in endings else offer)
    if causes:
        raise ImpossibleOffers(causes)
    requirements = tuple(
        requirement.in_mw(case.electric_loads, case.periods) for requirement in case.requirements
    )
    error_per_mwh = max((offer.curve_error_per_mwh(case) for offer in case.offers), default=0.0)
    return replace(case, offers=tuple(offers), available_mw={}, requirements=requirements), error_per_mwh
