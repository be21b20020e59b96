"""The terms on which answers in price rounds are taken, and what a result keeps of them."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from market_engine.market.reserves import ReserveProduct
from market_engine.market.responder import Answer, Prices

if TYPE_CHECKING:
    from market_engine.market.case import Case

LATE, REFUSED, ABSENT = "late", "refused", "absent"

ROUNDING_OF_MONEY, ROUNDING_SHARE = 0.02, 1e-7
"""Two answers may disagree by this much money, plus this share of their revenues and costs."""


class RoundTerms(NamedTuple):
    """What an answer is tested against, besides its unit's size and earlier answers."""

    period_h: float
    price_cap: float
    price_floor: float
    needs_profit: bool = True
    products: Sequence[ReserveProduct] = ()

    @classmethod
    def of(cls, case: "Case") -> "RoundTerms":
        return cls(case.period_h, *case.offer_price_limits, case.pricing.method == "exact", case.products)


class UsedAnswer(NamedTuple):
    """An answer that a result rests on, and its `weight` in the unit's schedule.

    `number` is the question's place in its round, from 1.
    """

    question: Prices
    number: int
    answer: Answer
    weight: float


class AnswerFault(NamedTuple):
    """The first round in which a unit was "late" or "refused". An "absent" one gave no usable answer."""

    unit: str
    kind: str
    round: int
    cause: str = ""

    @property
    def message(self) -> str:
        if self.kind == ABSENT:
            return f"{self.unit} gave no answer that could be used, so it is out of the day"
        if self.kind == LATE:
            return f"{self.unit} did not answer round {self.round} in time"
        return f"an answer of {self.unit} in round {self.round} was refused: {self.cause}"


def stages_of_rounds(rule: str, prices_only: bool = False) -> int:
    """How many stages share the rounds under a rule. Each but the schedule needs one round at least.

    Convex hull prices lead to the schedule. Other rules add their own prices, and `ip` a last question.
    """
    if rule == "ip":
        return 4
    return 1 if prices_only else 2 if rule == "chp" else 3
