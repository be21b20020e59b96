"""Slow, absent, inconsistent and absurd answers neither stop nor rob the day, and forged results fail."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from market_engine import Answer, Case, Load, Prices, PrivateOffer, clear
from market_engine.checker import check
from market_engine.checker.private import unstored_answers
from market_engine.clearing.resources.private.answer_book import AnswerBook, holds_of
from market_engine.market.answers import RoundTerms
from tests.support.offers import unit
from tests.support.private import hidden, recording

FLEET = [unit("A", 0, 200, 20), unit("C", 0, 100, 80), unit("B", 50, 200, 40, no_load=1000)]
CASE, HONEST = hidden(Case(1, FLEET, [Load(260)]), "B")
TERMS = RoundTerms(period_h=1.0, price_cap=1000.0, price_floor=-100.0)


def at(price, hold=None):
    return Prices({"system": (price,)}, (0.0,), hold=hold)


def refusals(offer, terms, earlier, questions, answers):
    """Why each answer of a reply is refused, or `None`. `earlier` are all of the unit's, in order."""
    asked, given = [question for question, _ in earlier], [answer for _, answer in earlier]
    book = AnswerBook(offer, tuple(questions[0].energy), len(questions[0].reserve), terms)
    prices = book.prices_of([*asked, *questions])
    if asked:
        book.add(prices[: len(asked)], holds_of(asked), given)
    return [cause and f"it {cause}" for cause in book.add(prices, holds_of(questions), answers).causes]


def gives(mw, profit, on=True, **more):
    return Answer({"system": [mw]}, profit, on=[on], **more)


@pytest.mark.parametrize(
    ("question", "answer", "cause"),
    [
        (at(50), gives(100, 1000), None),
        (at(50), gives(100, 1000.01), None),
        (at(30, (True,)), gives(50, -500), None),
        (at(30, (False,)), None, None),
        (at(50), gives(101, 1010), "passes the unit's size"),
        (at(50), gives(100, 1000, reserve_mw=[1]), "passes the unit's size"),
        (at(50), gives(-1, 1000), "passes the unit's size"),
        (at(50), gives(100, 1000, on=False), "in which it is off"),
        (at(30, (True,)), gives(50, 1500 - 100_001), "more than 1,?000 per MWh"),
        (at(30, (True,)), gives(0, 0, on=False), "does not keep the hold"),
        (at(60), gives(0, 0, on=False), "earlier answer's schedule"),
        (at(45), gives(90, 2000), "would have made more at an earlier question"),
        (at(50), gives(math.nan, 1000), "not a finite number"),
        (at(50), gives(100, math.nan), "not a finite number"),
        (at(50), gives(100, math.inf), "not a finite number"),
        (at(50), gives(100, None), "states no profit"),
        (at(50), gives("many", 1000), "as numbers"),
        (at(50), gives(100, 1000, on=0.5), "on or off"),
        (at(50), Answer({"system": [1, 2]}, 0), "each of 1 periods"),
        (at(50), "yes", "must give an Answer"),
    ],
)
def test_why_an_answer_is_refused(question, answer, cause):
    earlier = [(at(50), gives(100, 1000)), (at(55), gives(500, 1e6))]
    (found,) = refusals(PrivateOffer("P", 100), TERMS, earlier, [question], [answer])
    assert found is None if cause is None else re.search(cause, found)
    # The answers of one reply are tested against each other as those of earlier rounds are.
    questions, answers = zip(*earlier, (question, answer), strict=True)
    assert refusals(PrivateOffer("P", 100), TERMS, [], questions, answers)[-1] == found


def test_a_unit_that_never_answers_is_out_of_the_day():
    result = clear(CASE, ask=lambda number, questions: {})
    assert (result.cost, result.units["B"].output_mw, result.prices.energy["system"]) == (8800, (0,), (80,))
    assert [(fault.unit, fault.kind) for fault in result.answer_faults] == [("B", "absent")]
    assert "B gave no answer that could be used, so it is out of the day" in result.warnings


def test_a_late_answer_counts_as_the_best_of_the_earlier_ones():
    result = clear(CASE, ask=lambda number, questions: {} if number == 2 else HONEST(number, questions))
    assert (result.cost, result.uplift) == approx((7400, 700))
    assert [fault[:3] for fault in result.answer_faults] == [("B", "late", 2)]


def test_a_unit_that_claims_a_loss_whatever_it_does_is_not_made_whole_for_it():
    def must_run(number, questions):
        return {
            "B": [
                None if q.hold == (False,) else gives(100, 100 * q.energy["system"][0] - 900_000)
                for q in questions["B"]
            ]
        }

    result = clear(CASE, ask=must_run)
    assert (result.units["B"].profit, result.units["B"].uplift_owed) == (approx(2000 - 900_000), 0)


@pytest.mark.parametrize("seed", range(8))
def test_no_answers_stop_the_day_or_earn_more_than_they_claim(seed):
    random = np.random.default_rng(seed)
    fleet = [*FLEET, unit("D", 20, 80, 30, no_load=300), unit("spare", 0, 500, 200)]
    case, honest = hidden(Case(2, fleet, [Load([260, 390])], reserve_mw=20), "BD")
    case = replace(case, pricing=replace(case.pricing, price_sets=6, most_rounds=20))

    def spoiled(answer):
        if answer is None or random.random() < 0.7:
            return answer
        return [
            None,
            replace(answer, profit=answer.profit + random.normal() * 10.0 ** random.integers(-3, 9)),
            replace(answer, net_mw={"system": tuple(random.uniform(-10, 250, 2))}),
            replace(answer, on=None),
            replace(answer, on=(True, False)),
            replace(answer, profit=math.nan),
        ][random.integers(6)]

    def ask(number, questions):
        replies = dict(honest(number, questions))
        if "B" in replies:
            own = list(map(spoiled, replies.pop("B")))
            replies |= [{}, {"B": own[1:]}, {"B": own}, {"B": own}][random.integers(4)]
        return replies

    result = clear(case, ask=ask)
    assert {fault.unit for fault in result.answer_faults} == {"B"}
    assert not any(result.shortage_mw) and not any(result.surplus_mw)
    assert result.units["B"].make_whole <= result.units["B"].lost_opportunity + 1e-6


@pytest.fixture(scope="module")
def cleared():
    return clear(CASE, ask=(asked := recording(HONEST))), asked.rounds


def _changed(result, change):
    return replace(result, answers={"B": tuple(filter(None, map(change, result.answers["B"])))})


@pytest.mark.parametrize(
    ("forge", "finding"),
    [
        (lambda r: replace(r, answers={}), "no answers, but is not out of the day"),
        (lambda r: _changed(r, lambda u: u._replace(weight=u.weight / 2)), "not shares that sum to 1"),
        (lambda r: _changed(r, lambda u: u._replace(answer=replace(u.answer, on=None))), "mixes answers"),
        (
            lambda r: _changed(r, lambda u: u._replace(answer=replace(u.answer, profit=u.answer.profit + 5))),
            "its cost",
        ),
        (
            lambda r: _changed(r, lambda u: u._replace(question=replace(u.question, hold=u.answer.on))),
            "not asked about",
        ),
        (lambda r: _changed(r, lambda u: u if u.answer.on[0] else None), "none of its answers"),
    ],
)
def test_the_checker_holds_a_result_to_its_answers(cleared, forge, finding):
    assert check(CASE, cleared[0]) == []
    assert any(finding in problem for problem in check(CASE, forge(cleared[0])))


def test_a_results_answers_are_compared_with_the_stored_ones(cleared):
    result, rounds = cleared

    def stored(name, round, number):
        _, questions, replies = rounds[round - 1]
        return questions[name][number - 1], replies[name][number - 1]

    assert unstored_answers(result, stored) == []
    forged = _changed(result, lambda u: u._replace(answer=replace(u.answer, profit=u.answer.profit + 5)))
    assert len(unstored_answers(forged, stored)) == len(unstored_answers(result, lambda *_: None)) > 0
