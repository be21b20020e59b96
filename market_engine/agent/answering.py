"""The agent's loop: offer units privately, then wait for each round and answer it."""

import json
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

from market_engine.agent.client import ApiClient, RefusedRequest
from market_engine.intake.offers.writing import offer_rows
from market_engine.intake.round_messages import AnswersDocument, BestSchedule, RoundDocument, read_message
from market_engine.market.errors import InputError
from market_engine.market.kinds import PrivateOffer
from market_engine.market.names import SYSTEM_BUS
from market_engine.market.responder import Ask, Replies

WAIT_S = 25
_PERIODS_A_MESSAGE = 50_000
"""Over all its answers. This keeps a message well under the server's default limit."""


def offer_privately(client: ApiClient, offers: Sequence[PrivateOffer]) -> str:
    """Submit standing offers, and give the receipt's message. Sending them again changes nothing."""
    columns, rows = offer_rows(offers)
    try:
        receipt = client.call("/bids", json.dumps([dict(zip(columns, row, strict=True)) for row in rows]))
    except RefusedRequest as refusal:
        raise InputError(f"The server refused the private offers with {refusal}") from None
    return str(json.loads(receipt)["message"])


def answer_rounds(client: ApiClient, for_day: Callable[[RoundDocument], Ask]) -> NoReturn:
    """Answer rounds until stopped. `for_day` prepares the answers for a day, given one of its rounds.

    It keeps nothing that it cannot ask for again, so either end may restart at any time.
    """
    after, ask, prepared = 0, None, set[Any]()
    while True:
        if not (text := client.call(f"/rounds/next?wait={WAIT_S}&after={after}")):
            after = 0  # a database that was restored numbers its rounds anew
            continue
        asked = read_message(RoundDocument, text)
        terms = {(asked.day, name, unit.max_mw, unit.buy_mw) for name, unit in asked.units.items()}
        if ask is None or asked.round == 1 or not terms <= prepared:
            ask, prepared = for_day(asked), terms
        questions = {
            name: [question.as_prices(SYSTEM_BUS, asked.round) for question in unit.questions]
            for name, unit in asked.units.items()
        }
        after, replies = asked.id, ask(asked.round, questions)
        try:
            _send(client, asked, replies)
            outcome = f"answered for {len(replies)} of {len(questions)} units"
        except RefusedRequest as refusal:
            outcome = f"the answers were not taken ({refusal})"
        client.report(f"{asked.day}, round {asked.round}: {outcome}")


def _send(client: ApiClient, asked: RoundDocument, replies: Replies) -> None:
    names, sets = list(replies), max(map(len, replies.values()), default=1)
    size = max(1, _PERIODS_A_MESSAGE // (sets * asked.periods))
    for start in range(0, len(names), size):
        units = {
            n: [BestSchedule.of(each) if each else None for each in replies[n]]
            for n in names[start : start + size]
        }
        body = AnswersDocument(units=units).model_dump_json(exclude_defaults=True)
        client.call(f"/rounds/{asked.id}/answers", body)
