"""A participant's side of price rounds: reading its own questions, and sending its answers."""

import json
from itertools import islice
from typing import Any, NamedTuple

from sqlalchemy import Connection

from market_engine.intake.problems import listed
from market_engine.intake.round_messages import AnswersDocument, read_message, shape_problems
from market_engine.market.errors import InputError
from market_engine.market.settings import Market
from market_engine.market.values import shown
from market_engine.operation.access.callers import Caller, NotFound
from market_engine.operation.access.permission import NotPermitted, TooLate
from market_engine.operation.exchange import Exchange
from market_engine.operation.rounds.records import answers_text, questions_of
from market_engine.store.day import rounds
from market_engine.store.day.rounds import AskedUnit, StoredRound

_MOST_PROBLEMS = 20


class TakenAnswers(NamedTuple):
    """By name, the units whose answers were `stored`, and those that had sent the same ones before."""

    stored: list[str]
    repeated: list[str]


def newest_open_round(connection: Connection, market: Market) -> int:
    """A number that changes whenever a round opens."""
    return rounds.newest_open_round_id(connection, market.id)


def next_round(connection: Connection, market: Market, caller: Caller, after: int) -> dict[str, Any] | None:
    """The open round, with the questions that the caller has yet to answer. The operator sees everyone's."""
    if not (found := rounds.round_awaiting(connection, market.id, caller.participant, after)):
        return None
    units = [u for u in rounds.units_of_round(connection, found.id, caller.participant) if not u.answers]
    texts = rounds.prices_of_round(connection, found.id, {unit.bus for unit in units})
    prices = {bus: json.loads(text) for bus, text in texts.items()}
    asked = {u.unit: json.loads(u.sizes) | {"questions": questions_of(u, prices[u.bus])} for u in units}
    head = {"id": found.id, "day": found.day, "round": found.number, "closes_at": found.closes_at}
    return head | json.loads(found.terms) | {"units": asked}


def take_answers(
    exchange: Exchange, market: Market, caller: Caller, round_id: int, body: bytes
) -> TakenAnswers:
    """Store all of a message's answers, or none. A unit answers a round once, so a repeat changes nothing."""
    if (participant := caller.participant) is None:
        raise NotPermitted("Answers are settled as a unit's costs, so only its owner may give them.")
    found, own = exchange.read(_own_part, market, participant, round_id)
    sent = read_message(AnswersDocument, body).units
    if others := list(islice((name for name in sent if name not in own), _MOST_PROBLEMS)):
        raise NotPermitted(*(f"{shown(participant)} has no unit {shown(n)} in this round" for n in others))
    terms = json.loads(found.terms)
    shape = found.price_sets, terms["periods"], [product["name"] for product in terms["products"]]
    problems = (f"unit {shown(name)}: {why}" for name in sent for why in shape_problems(sent[name], *shape))
    if wrong := list(islice(problems, _MOST_PROBLEMS)):
        raise InputError(*wrong)
    texts = {name: answers_text(answers) for name, answers in sent.items()}
    with exchange.changing(market.id) as change:
        found, own = _own_part(change.connection, market, participant, round_id)
        new = {name: text for name, text in texts.items() if own[name].answers != text}
        if changed := [name for name in new if own[name].answers]:
            raise TooLate(f"Other answers for {listed(changed)} came first, and those stand.")
        if new and found.closed_at:
            raise TooLate(f"Round {found.number} of {found.day} has closed.")
        rounds.save_answers(change.connection, round_id, new, change.now)
    return TakenAnswers(list(new), [name for name in texts if name not in new])


def _own_part(
    connection: Connection, market: Market, participant: str, round_id: int
) -> tuple[StoredRound, dict[str, AskedUnit]]:
    found = rounds.round_by_id(connection, market.id, round_id)
    if not (found and (units := rounds.units_of_round(connection, round_id, participant))):
        raise NotFound(f"No round with the id {round_id} asked {shown(participant)} anything.")
    return found, {unit.unit: unit for unit in units}
