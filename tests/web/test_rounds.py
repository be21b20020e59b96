"""The routes of price rounds, against rounds that the test posts itself."""

import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace

import pytest

from market_engine.market.case import Case
from market_engine.market.kinds import PrivateOffer
from market_engine.market.responder import Answer, Prices
from market_engine.market.settings import RoundSettings
from market_engine.operation.access.participants import add_participant
from market_engine.operation.day.failed_days import skip_day
from market_engine.operation.rounds.asking import StoredRounds
from market_engine.operation.rounds.private_days import RoundsEnded
from market_engine.web import rounds as routes
from market_engine.web.limits import ClientLimits
from market_engine.web.visits import READERS
from tests.support.databases import query
from tests.support.stored import DAY, make_market
from tests.support.web import serving
from tests.trials.bench import wait_until

OFFERS = PrivateOffer("coal", 200, participant="Alder"), PrivateOffer("gas", 77, participant="Birch")
CASE = Case(2, OFFERS, available_mw={"coal": (150, 999)})
FREE = Prices({"system": (31.5, 0.1 + 0.2)}, (0.0, 0.0), round=1)
QUESTIONS = {
    "coal": [FREE, replace(FREE, hold=(True, None))],
    "gas": [FREE, replace(FREE, hold=(None, False))],
}
GOOD = {"net_mw": [150, 0], "on": [1, 0], "profit": 1 / 3}
AS_ANSWER = Answer({"system": (150, 0)}, 1 / 3, on=(True, False))


class Floor:
    """A market with two private units, and a client for each token."""

    def __init__(self, exchange, served):
        self.exchange, self.served = exchange, served
        self.market = make_market(exchange, OFFERS, rounds=RoundSettings(answer_s=20))
        self.alder, self.birch, self.poplar, self.operator = (
            served.client(exchange.write(self.market, add_participant, name)[0].token)
            for name in ("Alder", "Birch", "Poplar", "operator")
        )

    def asker(self, answer_s=20, amend=None):
        settings = replace(self.market.settings, rounds=RoundSettings(answer_s=answer_s))
        return StoredRounds(self.exchange, replace(self.market, settings=settings), DAY, None, CASE, amend)

    def post(self):
        return self.exchange.write(self.market, self.asker().post, 1, QUESTIONS)[0]

    @contextmanager
    def asking(self, **options):
        with ThreadPoolExecutor() as threads:
            yield threads.submit(self.asker(**options), 1, QUESTIONS)

    def statuses(self):
        return query(self.exchange.database, "SELECT unit, status FROM round_answers ORDER BY round_id, unit")


@pytest.fixture
def floor(exchange):
    with serving(exchange, ClientLimits(5_000, 10**6)) as served:
        yield Floor(exchange, served)


def send(client, round_id=1, **units):
    return client.post(f"/rounds/{round_id}/answers", json={"units": units})


def test_each_is_asked_about_its_own_units_and_the_round_closes_once_all_have_answered(floor):
    assert floor.alder.get("/rounds/next").status_code == 204
    with floor.asking() as replies:
        asked = floor.alder.get("/rounds/next", params={"wait": 20}).json()
        assert asked == {
            "id": 1,
            "day": str(DAY),
            "round": 1,
            "closes_at": "2026-01-01T12:00:20+00:00",
            "periods": 2,
            "period_minutes": 60,
            "products": [],
            "units": {
                "coal": {
                    "max_mw": [150, 200],
                    "buy_mw": [0, 0],
                    "questions": [{"prices": [31.5, 0.1 + 0.2], "hold": h} for h in (None, [True, None])],
                }
            },
        }
        assert list(floor.operator.get("/rounds/next").json()["units"]) == ["coal", "gas"]
        assert floor.poplar.get("/rounds/next").status_code == 204
        assert floor.alder.get("/rounds/next", params={"after": 1}).status_code == 204
        assert send(floor.alder, coal=[GOOD, None]).json() == {"stored": ["coal"], "repeated": []}
        assert floor.alder.get("/rounds/next").status_code == 204
        assert floor.statuses() == [("coal", "answered"), ("gas", "awaited")]
        send(floor.birch, gas=[None, GOOD])

        assert replies.result(10) == {"coal": [AS_ANSWER, None], "gas": [None, AS_ANSWER]}
    counts = "SELECT round, price_sets, units_asked, units_answered, closed_at FROM price_rounds"
    assert query(floor.exchange.database, counts) == [(1, 2, 2, 2, "2026-01-01T12:00:00Z")]


def test_the_first_answers_stand_and_a_closed_round_is_replayed(floor):
    floor.post()
    send(floor.alder, coal=[GOOD, None])
    assert send(floor.alder, coal=[GOOD, GOOD]).status_code == 409

    first = floor.asker(answer_s=0.01)(1, QUESTIONS)

    assert send(floor.birch, gas=[GOOD, GOOD]).json()["detail"] == f"Round 1 of {DAY} has closed."
    assert send(floor.alder, coal=[GOOD, None]).json() == {"stored": [], "repeated": ["coal"]}
    assert first == floor.asker()(1, QUESTIONS) == {"coal": [AS_ANSWER, None]}
    assert floor.statuses() == [("coal", "answered"), ("gas", "late")]
    # Other questions, or another amendment's, are a new round.
    assert floor.asker(0.01)(1, {"coal": QUESTIONS["gas"]}) == floor.asker(0.01, "typo")(1, QUESTIONS) == {}


def test_no_round_opens_for_a_day_that_has_ended_meanwhile(floor):
    floor.exchange.write(floor.market, skip_day, DAY, "a storm")

    with pytest.raises(RoundsEnded):
        floor.post()


def test_bad_answers_store_nothing_and_can_be_sent_better(floor):
    floor.post()
    text = json.dumps({"units": {"coal": [GOOD, GOOD]}})
    for body, status, cause in (
        ("{", 422, "the body: Invalid JSON"),
        ("[" * 4000, 422, "the body: Invalid JSON"),
        ('{"units": {}}', 422, "units: Dictionary should have at least 1 item"),
        (text.replace("150", "NaN", 1), 422, "units/coal/0/net_mw/0: Input should be a finite number"),
        (text.replace("150", '"150"', 1), 422, "units/coal/0/net_mw/0: Input should be a valid number"),
        (text.replace("profit", "gain", 1), 422, "units/coal/0/gain: Extra inputs"),
        (text.replace("150, ", "", 1), 422, "unit 'coal': answer 1: net_mw has 1 values, for 2 periods"),
        (text.replace('"on"', '"products_mw": {"x": [0, 0]}, "on"', 1), 422, "no reserve product 'x'"),
        ('{"units": {"coal": [null]}}', 422, "unit 'coal': has 1 answers, for 2 questions"),
        (
            text.replace("{", '{"gas": [null, null], ', 2).replace('"gas": [null, null], ', "", 1),
            403,
            "no unit 'gas'",
        ),
        (text + " " * 5000, 413, "larger than the limit"),
    ):
        refusal = floor.alder.post("/rounds/1/answers", content=body)
        assert (refusal.status_code, cause in refusal.json()["detail"]) == (status, True), refusal.text
    assert send(floor.operator, coal=[GOOD, GOOD]).status_code == 403
    assert send(floor.poplar, coal=[GOOD, GOOD]).status_code == send(floor.alder, 2).status_code == 404
    assert floor.alder.get("/rounds/next", params={"wait": 61}).status_code == 422
    assert floor.statuses() == [("coal", "awaited"), ("gas", "awaited")]
    assert floor.alder.post("/rounds/1/answers", content=text).status_code == 200


def test_waiting_requests_hold_no_thread_and_are_bounded(floor, monkeypatch):
    monkeypatch.setattr(routes, "WAITS_EACH", count := 2 * READERS)
    with ThreadPoolExecutor(count + 1) as threads:
        waits = [threads.submit(floor.alder.get, "/rounds/next?wait=60") for _ in range(count + 1)]
        wait_until(lambda: any(wait.done() for wait in waits), "one is turned away", 20)

        assert floor.birch.get("/bids").status_code == 200
        floor.post()
        assert sorted(wait.result(20).status_code for wait in waits) == [*[200] * count, 429]
