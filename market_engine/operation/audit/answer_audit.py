"""Checking that the answers which a settled day rests on are those that its private units sent."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import replace

from sqlalchemy import Connection

from market_engine.checker.private import unstored_answers
from market_engine.intake.round_messages import Question
from market_engine.market.answers import UsedAnswer
from market_engine.market.responder import Answer, Prices
from market_engine.market.result import Result
from market_engine.operation.rounds.records import answers_of, questions_of
from market_engine.store.day.rounds import unit_in_versions


def answer_problems(connection: Connection, result: Result, version_ids: Sequence[int]) -> Iterator[str]:
    """`version_ids` are the result's own version and the earlier ones, from which it may keep a schedule."""
    for name, answers in result.answers.items():
        for used in answers:
            alone = replace(result, answers={name: (used,)})
            sent = [*_sent(connection, version_ids, name, used)] or [None]
            found = [unstored_answers(alone, lambda *_, each=each: each) for each in sent]
            if all(found):
                yield from found[0]


def _sent(
    connection: Connection, version_ids: Sequence[int], name: str, used: UsedAnswer
) -> Iterator[tuple[Prices, Answer] | None]:
    """The question and the answer that each version has in that place."""
    round_number, k = used.question.round, used.number - 1
    for unit, prices in unit_in_versions(connection, version_ids, round_number, name):
        if 0 <= k < len(answers := answers_of(unit, unit.bus)) and (answer := answers[k]):
            question = Question(**questions_of(unit, json.loads(prices))[k])
            yield question.as_prices(unit.bus, round_number), answer
