"""The engine's test of a reply, for whoever receives one before the engine does."""

from collections.abc import Sequence

from market_engine.clearing.resources.private.answer_book import AnswerBook, holds_of
from market_engine.market.answers import RoundTerms
from market_engine.market.kinds import PrivateOffer
from market_engine.market.responder import Answer, Prices


def refusals(
    offer: PrivateOffer,
    terms: RoundTerms,
    earlier: Sequence[tuple[Prices, Answer | None]],
    questions: Sequence[Prices],
    answers: Sequence[Answer | None],
) -> list[str | None]:
    """Why each answer of a reply is refused, or `None`. `earlier` are all of the unit's, in order."""
    asked, given = [question for question, _ in earlier], [answer for _, answer in earlier]
    book = AnswerBook(offer, tuple(questions[0].energy), len(questions[0].reserve), terms)
    prices = book.prices_of([*asked, *questions])
    if asked:
        book.add(prices[: len(asked)], holds_of(asked), given)
    return [cause and f"it {cause}" for cause in book.add(prices, holds_of(questions), answers).causes]
