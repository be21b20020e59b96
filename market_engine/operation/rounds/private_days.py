"""Telling whether a day needs price rounds, and whether they may go on."""

from market_engine.intake.problems import listed
from market_engine.market.case import Case
from market_engine.market.kinds import PrivateOffer


class RoundsEnded(Exception):
    """Another process has settled, failed or skipped the day since its rounds began."""


def private_units(case: Case) -> list[PrivateOffer]:
    return [offer for offer in case.offers if isinstance(offer, PrivateOffer)]


def why_needs_rounds(case: Case, study: str) -> str | None:
    """Why a `study`, such as "a dry run", cannot clear the case. `None` if it can."""
    if not (names := [offer.name for offer in private_units(case)]):
        return None
    return (
        f"it has private offers ({listed(names)}), whose costs are known only by asking in price rounds,"
        f" and {study} asks no participant"
    )
