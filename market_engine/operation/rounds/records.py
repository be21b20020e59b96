"""A round's questions and answers as the JSON that is stored, and back."""

import json
from collections.abc import Sequence
from typing import Any

from pydantic import TypeAdapter

from market_engine.intake.round_messages import BestSchedule, Question
from market_engine.market.responder import Answer, Prices
from market_engine.store.day.rounds import AskedUnit

_QUESTIONS, _ANSWERS = TypeAdapter(list[Question]), TypeAdapter(list[BestSchedule | None])


def prices_text(asked: Sequence[Prices]) -> str:
    """The questions without their holds, which is what the units at one bus share."""
    questions = list(map(Question.of, asked))
    return _QUESTIONS.dump_json(questions, exclude={"__all__": {"hold"}}, exclude_defaults=True).decode()


def questions_of(unit: AskedUnit, prices: Sequence[dict[str, Any]]) -> list[dict[str, Any]]:
    """A unit's questions as plain data, given the parsed `prices_text` of its bus."""
    return [each | {"hold": hold} for each, hold in zip(prices, json.loads(unit.holds), strict=True)]


def answers_text(answers: list[BestSchedule | None]) -> str:
    return _ANSWERS.dump_json(answers, exclude_defaults=True).decode()


def answers_of(unit: AskedUnit) -> list[Answer | None]:
    """Empty for a unit that gave none."""
    return [
        each.as_answer(unit.bus) if each else None for each in _ANSWERS.validate_json(unit.answers or "[]")
    ]
