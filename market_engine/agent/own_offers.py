"""Answering price rounds from offers that never leave the participant's machine."""

import math
from collections.abc import Sequence
from functools import partial
from typing import NoReturn

from market_engine.agent.answering import answer_rounds, offer_privately
from market_engine.agent.client import ApiClient
from market_engine.agent.opening import opened
from market_engine.clearing.rounds.local import LocalAnswers
from market_engine.intake.round_messages import RoundDocument
from market_engine.market.case import Case
from market_engine.market.kinds import Offer, PrivateOffer
from market_engine.market.validation import offer_problems


def run_agent(client: ApiClient, offers: Sequence[Offer]) -> NoReturn:
    """Offer these units by bus and size alone, and answer for them until stopped."""
    # This refuses kinds that cannot answer, and compiles the kernels before a round waits for them.
    LocalAnswers(Case(1, [o if o.is_order else o.idle(0) for o in offers]))
    client.report(offer_privately(client, list(map(_as_private, offers))))
    answer_rounds(client, partial(_for_day, client, offers))


def _as_private(offer: Offer) -> PrivateOffer:
    max_mw, buy_mw = (0.0, offer.peak_mw) if offer.is_buyer else (offer.peak_mw, 0.0)
    return PrivateOffer(offer.name, max_mw, buy_mw, participant=offer.participant, bus=offer.bus)


def _for_day(client: ApiClient, offers: Sequence[Offer], asked: RoundDocument) -> LocalAnswers:
    """The offers in their opening states, within the sizes that the market has for the day."""
    fit, caps_mw = [], {}
    for offer in opened(client, [offer for offer in offers if offer.name in asked.units], asked.day):
        limits = {"price_cap": math.inf, "price_floor": -math.inf}
        if problems := offer_problems(offer, periods=asked.periods, in_a_case=True, **limits):
            client.report(f"{asked.day}: {offer.name} cannot answer, since {problems[0]}")
            continue
        fit.append(offer.offering_only(asked.products))
        caps_mw[offer.name] = getattr(asked.units[offer.name], "buy_mw" if offer.is_buyer else "max_mw")
    return LocalAnswers(
        Case(
            asked.periods,
            fit,
            period_minutes=asked.period_minutes,
            products=asked.products,
            available_mw=caps_mw,
        )
    )
