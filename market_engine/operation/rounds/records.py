"""A round's questions and answers as the JSON that is stored, and back."""

import json
from collections.abc import Sequence
from typing import Any

from pydantic import TypeAdapter

from market_engine.intake.round_messages import BestSchedule, Question
from market_engine.market.responder import Answer, Prices
from market_engine.store.day.rounds import AskedUnit
from market_engine.store.db.codec import compact_json

_QUESTIONS, _ANSWERS = TypeAdapter(list[Question]), TypeAdapter(list[BestSchedule | None])


def prices_text(asked: Sequence[Prices]) -> str:
    """The questions without their holds, which is what the units at one bus share."""
    questions = list(map(Question.of, asked))
    return _QUESTIONS.dump_json(questions, exclude={"__all__": {"hold"}}, exclude_defaults=True).decode()


def holds_text(asked: Sequence[Prices]) -> str:
    """A hold that repeats an earlier one is just that one's number."""
    holds = [each.hold for each in asked]
    return compact_json(
        [hold and (earlier or hold) for hold, earlier in zip(holds, _repeats(holds), strict=True)]
    )


def questions_of(unit: AskedUnit, prices: Sequence[dict[str, Any]]) -> list[dict[str, Any]]:
    """A unit's questions as plain data, given the parsed `prices_text` of its bus."""
    holds = json.loads(unit.holds)
    return [
        each | {"hold": holds[hold - 1] if isinstance(hold, int) else hold}
        for each, hold in zip(prices, holds, strict=True)
    ]


def answers_text(answers: list[BestSchedule | None]) -> str:
    """An answer that repeats an earlier one's schedule has just its profit, and that one's number."""
    items = _ANSWERS.dump_python(answers, exclude_defaults=True)
    schedules = [item and item | {"profit": None} for item in items]
    return compact_json(
        [
            {"same_as": earlier, "profit": item.get("profit")} if item and earlier else item
            for item, earlier in zip(items, _repeats(schedules), strict=True)
        ]
    )


def answers_of(unit: AskedUnit, bus: str) -> list[Answer | None]:
    """Empty for a unit that gave none."""
    items = json.loads(unit.answers or "[]")
    whole = [items[item.pop("same_as") - 1] | item if item and "same_as" in item else item for item in items]
    return [each.as_answer(bus) if each else None for each in _ANSWERS.validate_python(whole)]


def _repeats(items: list[Any]) -> list[int | None]:
    """For each item, the number from 1 of an earlier one that equals it."""
    return [first + 1 if (first := items.index(item)) < k else None for k, item in enumerate(items)]
