"""Private units for tests: open offers that are hidden behind their answers."""

from dataclasses import replace

from market_engine import Answer, Case, PrivateOffer
from market_engine.clearing.rounds.local import LocalAnswers


class Plant:
    """A responder that answers for one offer, and counts its questions."""

    def __init__(self, offer, periods, gives_states=True, quantities_only=False):
        self.name, self.questions, self.last = offer.name, 0, None
        self._ask = LocalAnswers(Case(periods, [offer]))
        self._gives_states, self._quantities_only = gives_states, quantities_only

    def answer(self, prices):
        (answer,) = self._ask(prices.round, {self.name: [prices]})[self.name]
        if self._quantities_only:
            answer = Answer(answer.net_mw)
        elif not self._gives_states:
            assert prices.hold is None
            answer = replace(answer, on=None)
        self.questions, self.last = self.questions + 1, answer
        return answer


def hidden(case, names, as_responders=False):
    """The case with these offers made private, and what answers for them."""
    own = [offer for offer in case.offers if offer.name in list(names)]
    others = [offer for offer in case.offers if offer not in own]
    if as_responders:
        return replace(case, offers=others, responders=[Plant(offer, case.periods) for offer in own]), None
    stated = [
        PrivateOffer(offer.name, **{"buy_mw" if offer.is_buyer else "max_mw": offer.size_mw}, bus=offer.bus)
        for offer in own
    ]
    return replace(case, offers=[*others, *stated]), LocalAnswers(replace(case, offers=own))


def recording(ask):
    """`ask`, with each round's number, questions and replies kept in its `rounds`."""

    def recorded(number, questions):
        recorded.rounds.append((number, questions, ask(number, questions)))
        return recorded.rounds[-1][2]

    recorded.rounds = []
    return recorded
