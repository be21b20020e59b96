"""A private unit's answers. One is refused if it is malformed, passes a limit, or contradicts another."""

import math
from collections.abc import Sequence
from copy import copy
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


class Misshapen(str):
    """The cause for refusing an answer that does not have the shape of one, which is a fault in a program."""


class _Unreadable(Exception):
    pass


def holds_of(questions: Sequence[Prices]) -> Ints:
    free = (None,) * len(questions[0].reserve)
    return np.array(
        [[UNSTATED if on is None else on for on in one.hold or free] for one in questions], np.int8
    )


def keeps(on: Ints, hold: Ints) -> Flags:
    """Whether on/off states keep a hold. Periods are the last axis of each."""
    return np.asarray(((hold == UNSTATED) | (on == hold)).all(axis=-1))


class Log(NamedTuple):
    """For each accepted answer: its question's place among the posted prices, and its own row in the book."""

    posted: Ints
    hold: Ints
    profit: Floats
    rounding: Floats
    row: Ints

    def take(self, which: Ints | slice | Flags) -> "Log":
        return Log._make(part[which] for part in self)


class Filed(NamedTuple):
    """For each answer: why it is refused, as words to follow "it", and its row in the book, or -1."""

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
        self.mixes: list[tuple[Ints, Floats]] = []
        """The rows and weights of each mix that a schedule has been made of."""
        self._rows: dict[bytes, int] = {}
        self.log = Log(np.zeros(0, dtype=int), self.on, self.cost, self.cost, np.zeros(0, dtype=int))

    def prices_of(self, questions: Sequence[Prices]) -> Floats:
        """The questions' prices by leg and period."""
        bus = self.buses[0]
        return np.array(
            [
                [
                    *map(one.energy.__getitem__, self.buses),
                    *(product_price(one, p, bus) for p in self.products),
                ]
                for one in questions
            ]
        )

    def answer(self, entry: int) -> Answer:
        """The answer of an entry in the log."""
        row, profit = self.log.row[entry], float(self.log.profit[entry])
        mw = list(map(tuple, self.mw[row].tolist()))
        products_mw = {one.name: own for one, own in zip(self.products, mw[len(self.buses) :], strict=True)}
        return Answer(
            dict(zip(self.buses, mw, strict=False)),
            None if math.isnan(profit) else profit,
            products_mw.pop(SYSTEM_RESERVE.name, None),
            None if self.on[row, 0] == UNSTATED else tuple((self.on[row] == 1).tolist()),
            products_mw,
        )

    def note_mix(self, rows: Ints, columns: Sequence[int], x: Floats) -> None:
        """Remember a model's mix. `columns` hold the weights of the `rows` after the first."""
        weights = np.append(1 - x[list(columns)].sum(), x[list(columns)])
        if (is_used := np.abs(weights) > 1e-13).sum() > 1:
            self.mixes.append((rows[is_used], weights[is_used]))

    def last_only(self, posted: Floats) -> "AnswerBook":
        """A copy with just the last accepted answer. With no stated profit, that costs what it earned."""
        book, last = copy(self), self.log.take(slice(-1, None))
        book.on, book.mw, book.mixes = self.on[last.row], self.mw[last.row], []
        book.cost = (posted[last.posted] * book.mw).sum(axis=(1, 2)) * self._terms.period_h - np.nan_to_num(
            last.profit
        )
        return book

    def add(self, posted: Floats, holds: Ints, answers: Any) -> Filed:
        """File a reply. `posted` has all prices so far, by leg and period. The last are its questions'."""
        count = len(holds)
        if not isinstance(answers, Sequence) or len(answers) != count:
            return Filed([Misshapen(f"must reply with {count} answers")] * count, np.full(count, -1))
        causes: list[str | None] = [None] * count
        on, mw = np.full(holds.shape, UNSTATED, np.int8), np.zeros((count, *self.mw.shape[1:]))
        profit, is_taken = np.zeros(count), np.array([answer is not None for answer in answers])
        for k in np.flatnonzero(is_taken).tolist():
            try:
                profit[k] = self._read(answers[k], on[k], mw[k])
            except _Unreadable as error:
                causes[k], is_taken[k], mw[k] = Misshapen(error), False, 0.0
        is_finite = (np.abs(mw) < _MOST_MONEY).all(axis=(1, 2)) & ~(np.abs(profit) > _MOST_MONEY)
        mw[~is_finite], profit[~is_finite] = 0.0, 0.0
        money = posted[-count:] * mw * self._terms.period_h
        cost = money.sum(axis=(1, 2)) - profit
        rounding = ROUNDING_OF_MONEY / 2 + ROUNDING_SHARE * (np.abs(money).sum(axis=(1, 2)) + np.abs(cost))
        for is_wrong, cause in (
            (~is_finite, "has a figure that is not a finite number of a sane size"),
            (~keeps(on, holds), "does not keep the hold"),
            *self._limits_passed(on, mw, cost, rounding),
        ):
            for k in np.flatnonzero(is_wrong & is_taken).tolist():
                causes[k], is_taken[k] = cause, False
        rows, taken = np.full(count, -1), np.flatnonzero(is_taken)
        new = Log(len(posted) - count + np.arange(count), holds, profit, rounding, rows)
        for k, why in zip(
            taken.tolist(),
            self._contradictions(posted, new.take(taken), on[taken], mw[taken], cost[taken]),
            strict=True,
        ):
            causes[k], is_taken[k] = why, why is None
        rows[is_taken] = self._keep(on[is_taken], mw[is_taken], cost[is_taken])
        self.log = Log._make(map(np.concatenate, zip(self.log, new.take(is_taken), strict=True)))
        return Filed(causes, rows)

    def _keep(self, on: Ints, mw: Floats, cost: Floats) -> Ints:
        """Add the schedules that are new, and give each one's row. A schedule keeps its first cost."""
        keys = [states.tobytes() + own.tobytes() for states, own in zip(on, mw.round(9) + 0.0, strict=True)]
        found = np.array([self._rows.setdefault(key, len(self._rows)) for key in keys], dtype=int)
        rows, first = np.unique(found, return_index=True)
        if len(first := first[rows >= len(self.cost)]):
            self.on, self.mw = np.concatenate([self.on, on[first]]), np.concatenate([self.mw, mw[first]])
            self.cost = np.concatenate([self.cost, cost[first]])
        return found

    def _read(self, answer: Answer, on: Ints, mw: Floats) -> float:
        """Fill in an answer's states and MW, and give its profit."""
        if not isinstance(answer, Answer):
            raise _Unreadable(f"must give an Answer, not {shown(answer)}")
        try:
            for bus, net_mw in answer.net_mw.items():
                if bus not in self.buses and tuple(self.buses) != (SYSTEM_BUS,):
                    raise _Unreadable(f"answers at bus {shown(bus)}, which the question has no price for")
                mw[self.buses.index(bus) if len(self.buses) > 1 else 0] += self._by_period(net_mw)
            for leg, product in enumerate(self.products, len(self.buses)):
                if (
                    held_mw := answer.products_mw.get(product.name) if product.name else answer.reserve_mw
                ) is not None:
                    mw[leg] = self._by_period(held_mw)
            if answer.on is not None:
                if len(answer.on) != self._periods or not set(answer.on) <= {0, 1}:
                    raise _Unreadable("must be on or off in each period")
                on[:] = answer.on
            if answer.profit is None and self._terms.needs_profit:
                raise _Unreadable("states no profit, which only the subgradient method can do without")
            # NaN stands for no profit, so a stated one must not be mistaken for that.
            return (
                math.nan
                if answer.profit is None
                else math.inf
                if math.isnan(answer.profit)
                else float(answer.profit)
            )
        except _Unreadable:
            raise
        except (AttributeError, OverflowError, TypeError, ValueError):
            raise _Unreadable("must give its MW, states and profit as numbers") from None

    def _by_period(self, values: Any) -> Any:
        if len(values) != self._periods:
            raise _Unreadable(f"must answer with one finite MW for each of {self._periods} periods")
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
        size_mw = np.maximum(self._max_mw, self._buy_mw)
        # A unit that is off all day may have paid to stop, so it counts as on for one period.
        on_mw = np.maximum(
            (((on == 1) | is_used.any(axis=1)) * size_mw).sum(axis=1), size_mw.max() * (cost > 0)
        )
        most = self._dearest * on_mw * self._terms.period_h if self._dearest < math.inf else math.inf
        return [
            ((beyond_mw > _ROUNDING_MW).any(axis=1), "passes the unit's size"),
            (reserves_mw.min(axis=(1, 2)) < -_ROUNDING_MW, "holds less than no reserve"),
            ((needs_on & (on == 0)).any(axis=1), "gives or takes MW in a period in which it is off"),
            (
                np.abs(cost) > most + rounding,
                f"has a cost or value of more than {figure(self._dearest)} per MWh of its size while on",
            ),
        ]

    def _contradictions(
        self, posted: Floats, new: Log, on: Ints, mw: Floats, cost: Floats
    ) -> list[str | None]:
        """Test each new answer against the accepted ones before it, both ways."""
        rows, holds, profit, rounding, _ = new
        prices = posted.reshape(len(posted), -1)
        mwh, old_mwh = (own.reshape(-1, prices.shape[1]) * self._terms.period_h for own in (mw, self.mw))

        def beats(profits: Floats, states: Ints, held: Ints, stated: Floats, allowed: Floats) -> Flags:
            """By question and schedule: whether the schedule keeps the hold, and beats the stated profit."""
            found = profits > stated[:, None] + allowed
            question, schedule = np.nonzero(found)
            found[question, schedule] = keeps(states[schedule], held[question])
            return found

        old_rounding = ROUNDING_OF_MONEY / 2 + ROUNDING_SHARE * np.abs(self.cost)
        # Not `@`: on a busy machine, the threads of BLAS wait far longer than such small products take.
        at_all = np.einsum("qk,ak->qa", prices, mwh) - cost
        old_profits = np.einsum("qk,ak->qa", prices[rows], old_mwh) - self.cost
        is_beaten: Any = beats(old_profits, self.on, holds, profit, rounding[:, None] + old_rounding).any(
            axis=1
        )
        is_better: Any = beats(
            at_all[self.log.posted], on, self.log.hold, self.log.profit, self.log.rounding[:, None] + rounding
        ).any(axis=0)
        among = beats(at_all[rows], on, holds, profit, rounding[:, None] + rounding)
        for k in np.flatnonzero(among.any(axis=0) | among.any(axis=1)):
            is_accepted = ~(is_beaten | is_better)[:k]
            is_beaten[k] |= (among[k, :k] & is_accepted).any()
            is_better[k] |= (among[:k, k] & is_accepted).any()
        return [
            "makes less than an earlier answer's schedule would at these prices"
            if beaten
            else "would have made more at an earlier question than the unit then answered"
            if better
            else None
            for beaten, better in zip(is_beaten, is_better, strict=True)
        ]
