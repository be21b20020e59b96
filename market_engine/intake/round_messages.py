"""The JSON of a price round and of its answers, for the server, the database and the agent alike."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime
from typing import Annotated, Self, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from market_engine.market.errors import InputError
from market_engine.market.reserves import ReserveProduct
from market_engine.market.responder import Answer, Prices
from market_engine.market.values import shown

M = TypeVar("M", bound=BaseModel)

_MOST_PROBLEMS = 20
# Far beyond any real figure, yet sums of products of two cannot overflow.
_Figure = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=-1e30, le=1e30)]
_Series = tuple[_Figure, ...]


class Question(BaseModel):
    """One set of prices at a unit's own bus. Every series has a value for each period."""

    prices: _Series = Field(description="Of energy, per MWh.")
    hold: tuple[bool | None, ...] | None = Field(None, description="Be on, be off, or with null, choose.")
    reserve_prices: _Series = Field((), description="Empty where the market's `reserve_share` pays nothing.")
    product_prices: dict[str, _Series] = Field({}, description="By reserve product.")

    @classmethod
    def of(cls, asked: Prices) -> Self:
        [(bus, prices)] = asked.energy.items()
        return cls(
            prices=prices,
            hold=asked.hold,
            reserve_prices=asked.reserve if any(asked.reserve) else (),
            product_prices={product: by_bus[bus] for product, by_bus in asked.products.items()},
        )

    def as_prices(self, bus: str, number: int) -> Prices:
        products = {product: {bus: prices} for product, prices in self.product_prices.items()}
        reserve = self.reserve_prices or (0.0,) * len(self.prices)
        return Prices({bus: self.prices}, reserve, products, number, self.hold)


class UnitQuestions(BaseModel):
    max_mw: _Series = Field(description="The most that it may sell, after outages and forecasts.")
    buy_mw: _Series = Field(description="The most that it may buy.")
    questions: list[Question]


class RoundDocument(BaseModel):
    id: int
    day: date
    round: int = Field(description="From 1, in each clearing of the day.")
    closes_at: datetime = Field(description="It closes sooner once every unit has answered.")
    periods: int
    period_minutes: int
    products: list[ReserveProduct] = Field(description="The market's reserve products.")
    units: dict[str, UnitQuestions] = Field(description="Those of the caller that have yet to answer.")


class BestSchedule(BaseModel):
    """A unit's answer to one question."""

    model_config = ConfigDict(extra="forbid")

    net_mw: _Series = Field(description="Positive to sell, negative to buy.")
    on: tuple[bool, ...] | None = Field(None, description="Without it, answers are never mixed.")
    profit: _Figure | None = Field(None, description="Over the day. Only `subgradient` can do without.")
    reserve_mw: _Series | None = None
    products_mw: dict[str, _Series] = {}

    @classmethod
    def of(cls, answer: Answer) -> Self:
        [net_mw] = answer.net_mw.values()
        return cls.model_validate(vars(answer) | {"net_mw": net_mw})

    def as_answer(self, bus: str) -> Answer:
        return Answer({bus: self.net_mw}, self.profit, self.reserve_mw, self.on, self.products_mw)


class AnswersDocument(BaseModel):
    model_config = ConfigDict(extra="forbid")

    units: dict[str, list[BestSchedule | None]] = Field(
        min_length=1, description="An answer to each question, in order: null if it cannot keep the hold."
    )


def read_message(model: type[M], text: str | bytes) -> M:
    """Parse JSON as one of these documents. Raises `InputError` with the place of each fault."""
    try:
        return model.model_validate_json(text)
    except ValidationError as error:
        faults = error.errors(include_input=False, include_url=False)[:_MOST_PROBLEMS]
        places = ("/".join(str(part)[:100] for part in fault["loc"]) for fault in faults)
        raise InputError(
            *(f"{place or 'the body'}: {fault['msg']}" for place, fault in zip(places, faults, strict=True))
        ) from None


def shape_problems(
    answers: Sequence[BestSchedule | None], questions: int, periods: int, products: Sequence[str]
) -> Iterator[str]:
    """Why one unit's answers do not fit the round. Whether they make sense is judged when it closes."""
    if len(answers) != questions:
        yield f"has {len(answers):,} answers, for {questions} questions"
        return
    for number, answer in enumerate(answers, 1):
        if answer is None:
            continue
        series = {"net_mw": answer.net_mw, "on": answer.on, "reserve_mw": answer.reserve_mw}
        for product, mw in answer.products_mw.items():
            if product not in products:
                yield f"answer {number}: there is no reserve product {shown(product)}"
            series[f"products_mw of {shown(product)}"] = mw
        for name, values in series.items():
            if values is not None and len(values) != periods:
                yield f"answer {number}: {name} has {len(values):,} values, for {periods} periods"
