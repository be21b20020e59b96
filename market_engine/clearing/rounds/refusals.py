"""Which answers are refused: those that are malformed, pass a limit, or contradict the unit's others."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from market_engine.clearing.arrays import Flags, Floats, Ints, series
from market_engine.market.answers import ROUNDING_OF_MONEY, ROUNDING_SHARE, RoundTerms
from market_engine.market.kinds import PrivateOffer
from market_engine.market.names import SYSTEM_BUS
from market_engine.market.reserve_shorthand import SYSTEM_RESERVE, product_price
from market_engine.market.responder import Answer, Prices
from market_engine.market.values import SIGNED_SIZE, figure, shown

UNSTATED = -1
"""In place of on or off: a period that a hold leaves free, or of an answer that gives no states."""

_ROUNDING_MW = 1e-6
_MOST_MONEY = 1e18


class Malformed(ValueError):
    """An answer that does not have the shape of one."""


def refusals(
    offer: PrivateOffer,
    terms: RoundTerms,
    earlier: Sequence[tuple[Prices, Answer | None]],
    questions: Sequence[Prices],
    answers: Sequence[Answer | None],
) -> list[str | None]:
    """Why each answer of a reply is refused, or `None`. `earlier` are all of the unit's, in order."""
    asked, given = [question for question, _ in earlier], [answer for _, answer in earlier]
    (bus,) = questions[0].energy
    book = AnswerBook(offer, (bus,), len(questions[0].reserve), terms)
    prices = np.array(
        [
            [one.energy[bus], *(product_price(one, p, bus) for p in book.products)]
            for one in (*asked, *questions)
        ]
    )
    if asked:
        book.add(prices[: len(asked)], holds_of(asked), given)
    return book.add(prices, holds_of(questions), answers).causes


def holds_of(questions: Sequence[Prices]) -> Ints:
    free = (None,) * len(questions[0].reserve)
    return np.array(
        [[UNSTATED if on is None else on for on in one.hold or free] for one in questions], np.int8
    )


def keeps(on: Ints, hold: Ints) -> Flags:
    """Whether on/off states keep a hold. Periods are the last axis of each."""
    return np.asarray(((hold == UNSTATED) | (on == hold)).all(axis=-1))


class Filed(NamedTuple):
    """For each answer of a reply: why it is refused, and its row in the book, or -1."""

    causes: list[str | None]
    rows: Ints


class AnswerBook:
    """One unit's distinct accepted answers: `on` by period, `mw` by leg and period, and `cost` for the day.

    The legs are `buses`, then `products`. A cost is revenue less the stated profit, or NaN if none is stated.
    A responder has no `offer`, and so no size.
    """

    def __init__(
        self, offer: PrivateOffer | None, buses: Sequence[str], periods: int, terms: RoundTerms
    ) -> None:
        self.buses, self._terms, self._periods = buses, terms, periods
        self.products = (offer and terms.products) or (SYSTEM_RESERVE,)
        sizes = (offer.max_mw, offer.buy_mw) if offer else (SIGNED_SIZE.high,) * 2
        self._max_mw, self._buy_mw = (series(mw, periods) for mw in sizes)
        self._dearest = max(terms.price_cap, -terms.price_floor) if offer else math.inf
        self.on: Ints = np.zeros((0, periods), dtype=np.int8)
        self.mw: Floats = np.zeros((0, len(buses) + len(self.products), periods))
        self.cost: Floats = np.zeros(0)
        self._rows: dict[bytes, int] = {}
        # The questions that it has answered: their rows in the posted prices, holds, profits and rounding.
        self._asked, self._holds = np.zeros(0, dtype=int), self.on
        self._profit, self._rounding = np.zeros((2, 0))

    def add(self, posted: Floats, holds: Ints, answers: Any) -> Filed:
        """File a reply. `posted` has all prices so far, by leg and period. The last are its questions'."""
        count = len(holds)
        if not isinstance(answers, Sequence) or len(answers) != count:
            return Filed([f"the reply must have {count} answers"] * count, np.full(count, -1))
        causes: list[str | None] = [None] * count
        on, mw = np.full(holds.shape, UNSTATED, np.int8), np.zeros((count, *self.mw.shape[1:]))
        profit, is_taken = np.zeros(count), np.array([answer is not None for answer in answers])
        for k in np.flatnonzero(is_taken).tolist():
            try:
                profit[k] = self.read(answers[k], on[k], mw[k])
            except Malformed as error:
                causes[k], is_taken[k], mw[k] = str(error), False, 0.0
        is_finite = (np.abs(mw) < _MOST_MONEY).all(axis=(1, 2)) & ~(np.abs(profit) > _MOST_MONEY)
        mw[~is_finite], profit[~is_finite] = 0.0, 0.0
        money = posted[-count:] * mw * self._terms.period_h
        cost = money.sum(axis=(1, 2)) - profit
        rounding = ROUNDING_OF_MONEY / 2 + ROUNDING_SHARE * (np.abs(money).sum(axis=(1, 2)) + np.abs(cost))
        for is_wrong, cause in (
            (~is_finite, "it has a figure that is not a finite number of a sane size"),
            (~keeps(on, holds), "it does not keep the hold"),
            *self._limits_passed(on, mw, cost, rounding),
        ):
            for k in np.flatnonzero(is_wrong & is_taken).tolist():
                causes[k], is_taken[k] = cause, False
        taken = np.flatnonzero(is_taken)
        new = (len(posted) - count + taken, holds[taken], profit[taken], rounding[taken])
        for k, cause in zip(
            taken, self._contradictions(posted, new, on[taken], mw[taken], cost[taken]), strict=True
        ):
            causes[k] = cause
        agrees = np.array([causes[k] is None for k in taken], dtype=bool)
        old = (self._asked, self._holds, self._profit, self._rounding)
        self._asked, self._holds, self._profit, self._rounding = (
            np.concatenate([before, now[agrees]]) for before, now in zip(old, new, strict=True)
        )
        rows, taken = np.full(count, -1), taken[agrees]
        rows[taken] = self.keep(on[taken], mw[taken], cost[taken])
        return Filed(causes, rows)

    def keep(self, on: Ints, mw: Floats, cost: Floats) -> Ints:
        """Add the schedules that are new, and give each one's row. A schedule keeps its first cost."""
        keys = [states.tobytes() + own.tobytes() for states, own in zip(on, mw.round(9) + 0.0, strict=True)]
        found = np.array([self._rows.setdefault(key, len(self._rows)) for key in keys], dtype=int)
        rows, first = np.unique(found, return_index=True)
        if len(first := first[rows >= len(self.cost)]):
            self.on, self.mw = np.concatenate([self.on, on[first]]), np.concatenate([self.mw, mw[first]])
            self.cost = np.concatenate([self.cost, cost[first]])
        return found

    def read(self, answer: Answer, on: Ints, mw: Floats) -> float:
        """Fill in an answer's states and MW, and give its profit. Raises `Malformed`."""
        if not isinstance(answer, Answer):
            raise Malformed(f"{shown(answer)} is not an Answer")
        try:
            for bus, net_mw in answer.net_mw.items():
                if bus not in self.buses and tuple(self.buses) != (SYSTEM_BUS,):
                    raise Malformed(f"it is for bus {shown(bus)}, which the question has no price for")
                mw[self.buses.index(bus) if len(self.buses) > 1 else 0] += self._by_period(net_mw)
            for leg, product in enumerate(self.products, len(self.buses)):
                if (
                    held_mw := answer.products_mw.get(product.name) if product.name else answer.reserve_mw
                ) is not None:
                    mw[leg] = self._by_period(held_mw)
            if answer.on is not None:
                if not set(self._by_period(answer.on)) <= {0, 1}:
                    raise Malformed("each of its states must be on or off")
                on[:] = answer.on
            if answer.profit is None and self._terms.needs_profit:
                raise Malformed("it states no profit, which only the subgradient method can do without")
            # NaN stands for no profit, so a stated one must not be mistaken for that.
            return (
                math.nan
                if answer.profit is None
                else math.inf
                if math.isnan(answer.profit)
                else float(answer.profit)
            )
        except Malformed:
            raise
        except (AttributeError, OverflowError, TypeError, ValueError):
            raise Malformed("its MW, states and profit must be numbers") from None

    def _by_period(self, values: Any) -> Any:
        if len(values) != self._periods:
            raise Malformed(f"it must have one figure for each of {self._periods} periods")
        return values

    def _limits_passed(self, on: Ints, mw: Floats, cost: Floats, rounding: Floats) -> list[tuple[Flags, str]]:
        energy_mw, reserves_mw = mw[:, : len(self.buses)], mw[:, len(self.buses) :]
        is_down = np.array([product.direction == "down" for product in self.products])
        is_offline = np.array([product.offline for product in self.products])
        beyond_mw = np.maximum(
            energy_mw.max(axis=1) + reserves_mw[:, ~is_down].sum(axis=1) - self._max_mw,
            reserves_mw[:, is_down].sum(axis=1) - energy_mw.min(axis=1) - self._buy_mw,
        )
        is_used = np.abs(mw) > _ROUNDING_MW
        needs_on = is_used[:, np.append(np.ones(len(self.buses), dtype=bool), ~is_offline)].any(axis=1)
        size_mwh = (((on == 1) | is_used.any(axis=1)) * np.maximum(self._max_mw, self._buy_mw)).sum(axis=1)
        most = self._dearest * size_mwh * self._terms.period_h if self._dearest < math.inf else math.inf
        return [
            ((beyond_mw > _ROUNDING_MW).any(axis=1), "it passes the unit's size"),
            ((reserves_mw < -_ROUNDING_MW).any(axis=(1, 2)), "it holds less than no reserve"),
            ((needs_on & (on == 0)).any(axis=1), "it gives or takes MW in a period in which it is off"),
            (
                np.abs(cost) > most + rounding,
                f"its cost or value is more than {figure(self._dearest)} per MWh of its size while on",
            ),
        ]

    def _contradictions(
        self, posted: Floats, asked: tuple[Ints, Ints, Floats, Floats], on: Ints, mw: Floats, cost: Floats
    ) -> list[str | None]:
        """Test each new answer against the accepted ones before it, both ways."""
        rows, holds, profit, rounding = asked
        prices = posted.reshape(len(posted), -1)
        mwh, old_mwh = (own.reshape(-1, prices.shape[1]) * self._terms.period_h for own in (mw, self.mw))

        def beats(profits: Floats, states: Ints, held: Ints, stated: Floats, allowed: Floats) -> Flags:
            """By question and schedule: whether the schedule keeps the hold, and beats the stated profit."""
            found = profits > stated[:, None] + allowed
            question, schedule = np.nonzero(found)
            found[question, schedule] = keeps(states[schedule], held[question])
            return found

        old_rounding = ROUNDING_OF_MONEY / 2 + ROUNDING_SHARE * np.abs(self.cost)
        at_all = prices @ mwh.T - cost
        is_beaten = beats(
            prices[rows] @ old_mwh.T - self.cost, self.on, holds, profit, rounding[:, None] + old_rounding
        ).any(axis=1)
        is_better = beats(
            at_all[self._asked], on, self._holds, self._profit, self._rounding[:, None] + rounding
        ).any(axis=0)
        among = beats(at_all[rows], on, holds, profit, rounding[:, None] + rounding)
        for k in np.flatnonzero(among.any(axis=0) | among.any(axis=1)):
            is_accepted = ~(is_beaten | is_better)[:k]
            is_beaten[k] |= (among[k, :k] & is_accepted).any()
            is_better[k] |= (among[:k, k] & is_accepted).any()
        return [
            "an earlier answer's schedule would make more at these prices"
            if beaten
            else "its schedule would have made more at an earlier question than the unit answered"
            if better
            else None
            for beaten, better in zip(is_beaten, is_better, strict=True)
        ]
