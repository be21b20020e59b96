"""The clearing's side of price rounds: post the questions, wait with no lock held, and read the answers."""

import hashlib
import time
from dataclasses import asdict
from datetime import date, timedelta

from market_engine.market.case import Case
from market_engine.market.responder import Questions, Replies
from market_engine.market.series import by_period
from market_engine.market.settings import Market
from market_engine.market.words import counted
from market_engine.operation.exchange import Change, Exchange
from market_engine.operation.rounds.private_days import RoundsEnded, private_units
from market_engine.operation.rounds.records import answers_of, holds_text, prices_text
from market_engine.store.day import rounds
from market_engine.store.day.days import MarketDay, find_day, has_moved_on
from market_engine.store.day.rounds import AskedUnit
from market_engine.store.db.codec import compact_json

POLL_S = 0.02


class StoredRounds:
    """Asks a case's private units through the database. An instance is the `ask` of one solve.

    A round is known by a digest of its questions and of all before them. So a clearing that starts again
    gets the stored answers back, and two that run at once share each round, unless they `amend` for
    different reasons. `stored` is the day as the clearing found it. `round_ids` are the rounds so far.
    """

    def __init__(
        self,
        exchange: Exchange,
        market: Market,
        day: date,
        stored: MarketDay | None,
        case: Case,
        amend: str | None,
    ) -> None:
        self._stored = stored
        self._exchange, self._market, self._day, self._case = exchange, market, day, case
        self._offers = {o.name: o.resolved(case) for o in private_units(case)}
        self._buses = {case.priced_at(offer.bus) for offer in self._offers.values()}
        self._answer_s = market.settings.rounds.answer_s
        products = [asdict(product) for product in case.products]
        terms = {"periods": case.periods, "period_minutes": case.period_minutes, "products": products}
        self._terms = compact_json(terms)
        self._digest = hashlib.sha256(compact_json([str(day), amend, terms]).encode())
        self.round_ids: list[int] = []

    def __call__(self, number: int, questions: Questions) -> Replies:
        round_id, was_closed = self._exchange.write(self._market, self.post, number, questions)
        self.round_ids.append(round_id)
        if not was_closed:
            self._wait(round_id)
            with self._exchange.changing(self._market.id) as change:
                rounds.close_round(change.connection, round_id, change.now)
        units = self._exchange.read(rounds.units_of_round, round_id)
        answered = {unit.unit: unit for unit in units if unit.answers}
        return {
            name: answers_of(answered[name], *asked[0].energy)
            for name, asked in questions.items()
            if name in answered
        }

    def post(self, change: Change, number: int, questions: Questions) -> tuple[int, bool]:
        """Find or store a round, and give its id and whether it has closed.

        One that is found still open gets its whole time again.
        """
        connection, market, journal = change
        if has_moved_on(self._stored, find_day(connection, market.id, self._day)):
            raise RoundsEnded
        prices, units = self._rows(questions)
        self._digest.update(compact_json([number, prices, units]).encode())
        digest, closes_at = self._digest.hexdigest(), change.now + timedelta(seconds=self._answer_s)
        if found := rounds.round_by_digest(connection, market.id, digest):
            if not found.closed_at:
                rounds.extend_round(connection, found.id, closes_at)
            return found.id, bool(found.closed_at)
        if not self.round_ids:
            message = (
                f"Began price rounds with {counted(len(units), 'private unit')};"
                f" each waits up to {self._answer_s:g} s for answers"
            )
            journal.record("rounds_opened", self._day, message, units=len(units))
        head = {"market_id": market.id, "day": self._day, "number": number, "terms": self._terms}
        head |= {"price_sets": max(map(len, questions.values())), "digest": digest}
        head |= {"opened_at": change.now, "closes_at": closes_at}
        return rounds.add_round(connection, head, prices, units), False

    def _rows(self, questions: Questions) -> tuple[dict[str, str], list[AskedUnit]]:
        prices, units, periods = dict[str, str](), [], self._case.periods
        for name, asked in questions.items():
            offer = self._offers[name]
            bus = self._case.priced_at(offer.bus)
            # A budget's charge comes off its units' prices, so they do not share those of their bus.
            if any(name in budget.weights for budget in self._case.budgets):
                while bus in self._buses or bus in prices:
                    bus += f" for {name}"
            if bus not in prices:
                prices[bus] = prices_text(asked)
            sizes = {"max_mw": by_period(offer.max_mw, periods), "buy_mw": by_period(offer.buy_mw, periods)}
            units.append(AskedUnit(name, offer.participant, bus, compact_json(sizes), holds_text(asked)))
        return prices, units

    def _wait(self, round_id: int) -> None:
        ends_s = time.monotonic() + self._answer_s
        while time.monotonic() < ends_s and self._exchange.read(rounds.is_awaiting, round_id):
            self._exchange.database.check_stop()
            time.sleep(POLL_S)
