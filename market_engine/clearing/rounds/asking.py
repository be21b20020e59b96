"""Putting rounds to the private units, and keeping their answers and their faults."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from market_engine.clearing.arrays import Floats, Ints
from market_engine.clearing.day import Day
from market_engine.clearing.pricing.dual import Lagrangian
from market_engine.clearing.resources.plans import FREE
from market_engine.clearing.resources.private.answer_book import AnswerBook, Misshapen, holds_of
from market_engine.clearing.resources.private.units import PrivateUnits, Responders
from market_engine.market.answers import ABSENT, LATE, REFUSED, AnswerFault, UsedAnswer
from market_engine.market.case import Case
from market_engine.market.errors import InputError
from market_engine.market.responder import Answer, Ask, Prices, Questions, Replies
from market_engine.market.result import Result
from market_engine.market.values import shown

_HOLD = {-1: None, 0: False, 1: True}


class PriceSet(NamedTuple):
    """One question for every private unit: prices by commodity, and the status that each is held to."""

    prices: Floats
    status: Mapping[PrivateUnits, Ints]


def price_set(lagrangian: Lagrangian, duals: Floats, prices: Floats | None = None) -> PriceSet:
    """The question whose answers `lagrangian.evaluate` needs, to be true at these duals."""
    status = {g.resource: g.status for g in lagrangian.groups if isinstance(g.resource, PrivateUnits)}
    return PriceSet(lagrangian.prices_at(duals, prices), status)


class _Posted:
    """All prices that the units with the same legs have been asked, each with its question and number."""

    def __init__(self, book: AnswerBook) -> None:
        self.prices: Floats = book.mw[:0]
        self.questions: list[tuple[Prices, int]] = []

    def add(self, book: AnswerBook, questions: Sequence[Prices], numbers: Sequence[int]) -> None:
        self.prices = np.concatenate([self.prices, book.prices_of(questions)])
        self.questions += zip(questions, numbers, strict=True)


class Rounds:
    """The rounds of one clearing, of which `count` have been asked.

    They are shared among *stages*, such as the prices and then the schedule.
    """

    def __init__(self, case: Case, ask: Ask | None) -> None:
        offers = [offer for offer in case.offers if PrivateUnits.takes(offer)]
        if offers and ask is None:
            raise InputError(
                f"{shown(offers[0].name)} is a private offer, which must be asked in price rounds, "
                "and here there is nobody to answer for it"
            )
        self._ask, self._responders = ask, {responder.name: responder for responder in case.responders}
        self.settings, self.count = case.pricing, 0
        self._stages = self._last = self._last_of_stage = 0
        self._books: dict[str, AnswerBook] = {}
        self._posted: dict[str, _Posted] = {}
        self._faults: dict[tuple[str, str], AnswerFault] = {}
        self._is_open_to_newcomers = True

    @property
    def left(self) -> int:
        """How many more the present stage may ask."""
        return 0 if self.day.deadline.passed() else self._last_of_stage - self.count

    @property
    def absent(self) -> list[str]:
        """The units that have given no answer that could be used."""
        return [name for name, book in self._books.items() if not len(book.cost)]

    @property
    def is_last_stage(self) -> bool:
        return self._stages <= 0

    def allow(self, stages: int) -> None:
        """Allow `most_rounds` for a result that takes so many stages."""
        self._stages, self._last = stages, self.count + self.settings.most_rounds

    def allow_another_stage(self) -> bool:
        """Add a stage, if the rounds that are left are worth sharing."""
        is_worth_it = self.settings.method == "exact" and self._last - self.count > 2 * (self._stages + 1)
        self._stages += is_worth_it
        return is_worth_it

    def begin_stage(self) -> None:
        """Give the next stage an equal share of the rounds that are left."""
        self._last_of_stage = self.count + math.ceil((self._last - self.count) / max(self._stages, 1))
        self._stages -= 1

    def join(self, day: Day) -> None:
        """Give a day's private units their books. A clearing may build its day more than once."""
        self.day, self.resources = day, [one for one in day.resources if isinstance(one, PrivateUnits)]
        shared: dict[tuple[type, bytes], _Posted] = {}
        for resource, member, name in self._members():
            resource.books[member] = book = self._books.setdefault(name, resource.books[member])
            legs = (type(resource), resource.commodities[member].tobytes())
            self._posted.setdefault(name, shared.setdefault(legs, _Posted(book)))

    def recall(self, given: Result) -> None:
        """Start from the answers that a given schedule rests on."""
        for name in self._books.keys() & given.answers.keys():
            book, posted, used = self._books[name], self._posted[name], given.answers[name]
            questions = [one.question for one in used]
            posted.add(book, questions, [one.number for one in used])
            _, rows = book.add(posted.prices, holds_of(questions), [one.answer for one in used])
            weights = np.array([one.weight for one in used])
            book.mixes.append((rows[weights != 0], weights[weights != 0]))

    def close_to_newcomers(self) -> None:
        """From now on, a unit that has not answered is not asked. The prices were made without it."""
        self._is_open_to_newcomers = False

    def keep_last_answers(self) -> None:
        """Leave each unit only its last answer, as the subgradient method does."""
        for resource, member, name in self._members():
            resource.books[member] = self._books[name].last_only(self._posted[name].prices)

    def post(self, sets: Sequence[PriceSet]) -> None:
        """Ask a round, and file its answers."""
        self.count += 1
        asked, holds, unheld = dict[str, Sequence[Prices]](), dict[str, Ints](), dict[int, list[Prices]]()
        for resource, member, name in self._members():
            book, posted = self._books[name], self._posted[name]
            status = np.array([one.status.get(resource, resource.status)[member] for one in sets])
            # A unit that gives no states takes no hold.
            status[(status[:, 1:] > 0).any(axis=(1, 2))] = FREE
            if not len(book.cost) and not self._is_open_to_newcomers:
                continue
            if id(posted) not in unheld:
                unheld[id(posted)] = [self._question(resource, member, one.prices) for one in sets]
                posted.add(book, unheld[id(posted)], range(1, len(sets) + 1))
            asked[name], holds[name] = unheld[id(posted)], status[:, 0]
            if (holds[name] != FREE).any():
                asked[name] = [_held(*pair) for pair in zip(asked[name], holds[name], strict=True)]
        replies = self._replies(asked)
        for name, own in holds.items():
            self._file(name, own, replies.get(name))

    def post_unheld(self, lagrangian: Lagrangian, prices: Floats) -> None:
        """Ask what units would choose at a rule's prices, if the rule held them while it found those."""
        if any((group.status != FREE).any() for group in lagrangian.groups if group.resource.is_private):
            self.post([PriceSet(prices, {})])

    def faults(self) -> tuple[AnswerFault, ...]:
        absent = (AnswerFault(name, ABSENT, 1) for name in self.absent)
        late = (f for f in self._faults.values() if f.kind != LATE or len(self._books[f.unit].cost))
        return tuple(sorted((*absent, *late)))

    def used_answers(self, result: Result, prices: Floats) -> dict[str, tuple[UsedAnswer, ...]]:
        """The answers behind each unit's plans, and its answer to the published `prices`."""
        used = {}
        for resource, member, name in self._members():
            book, posted, unit = self._books[name], self._posted[name], result.units.get(name)
            if not len(book.cost):
                continue
            mix = result.certificate.mix.get(name, ()) if result.certificate else ()
            others = [plan for _, plan in mix] + ([unit.best] if unit and unit.best != unit.schedule else [])
            rows = [row for plan in others for row in resource.mixed_from(member, plan)[0].tolist()]
            rows.append(resource.profits(member, prices).argmax())
            weights = dict.fromkeys(rows, 0.0)
            if unit:
                weights |= zip(
                    *(own.tolist() for own in resource.mixed_from(member, unit.schedule)), strict=True
                )
            log = book.log
            if resource.books[member] is book:
                entries = {int(np.argmax(log.row == row)): weight for row, weight in weights.items()}
            else:
                entries = {len(log.row) - 1: float(unit is not None)}
            legs = prices[resource.commodities[member]]
            apart = np.abs(posted.prices[log.posted, : len(legs)] - legs).max(axis=(1, 2))
            entries.setdefault(int(np.where((log.hold == FREE).all(axis=1), apart, np.inf).argmin()), 0.0)
            used[name] = tuple(
                UsedAnswer(_held(question, log.hold[k]), number, book.answer(k), weight)
                for k, weight in sorted(entries.items())
                for question, number in [posted.questions[log.posted[k]]]
            )
        return used

    def _members(self) -> Iterator[tuple[PrivateUnits, int, str]]:
        return (
            (one, member, offer.name) for one in self.resources for member, offer in enumerate(one.offers)
        )

    def _question(self, resource: PrivateUnits, member: int, prices: Floats) -> Prices:
        if isinstance(resource, Responders):
            return replace(self.day.commodities.posted(prices), round=self.count)
        (bus,) = resource.books[member].buses
        energy, *held = map(tuple, (prices[resource.commodities[member]] + 0.0).tolist())
        products = {one.name: {bus: own} for one, own in zip(self.day.case.products, held, strict=True)}
        reserve = products.pop("", {bus: (0.0,) * self.day.periods})[bus]
        return Prices({bus: energy}, reserve, products, self.count)

    def _replies(self, asked: Questions) -> Replies:
        replies: dict[str, Sequence[Answer | None]] = {}
        if offered := {name: own for name, own in asked.items() if name not in self._responders}:
            assert self._ask is not None
            with self.day.deadline.paused():
                replies |= self._ask(self.count, offered)
        for name in sorted(asked.keys() & self._responders.keys()):
            self.day.deadline.poll()
            replies[name] = [self._responders[name].answer(question) for question in asked[name]]
        return replies

    def _file(self, name: str, holds: Ints, answers: Sequence[Answer | None] | None) -> None:
        book = self._books[name]
        if answers is None:
            self._note(name, LATE)
            return
        causes, rows = book.add(self._posted[name].prices, holds, answers)
        if name in self._responders and self.count == 1 and all(isinstance(c, Misshapen) for c in causes):
            raise InputError(f"{name} {causes[0]}")
        for cause, row, hold in zip(causes, rows, holds, strict=True):
            if cause:
                self._note(name, REFUSED, f"it {cause}")
            elif row < 0 and (hold == FREE).all():
                self._note(name, LATE)

    def _note(self, name: str, kind: str, cause: str = "") -> None:
        self._faults.setdefault((name, kind), AnswerFault(name, kind, self.count, cause))


def _held(question: Prices, hold: Ints) -> Prices:
    held = tuple(map(_HOLD.__getitem__, hold.tolist())) if (hold != FREE).any() else None
    return Prices(question.energy, question.reserve, question.products, question.round, held)
