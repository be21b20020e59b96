"""A submission is late or not by when its body arrived, and keeps the market locked only to be written."""

import random
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta

import pytest

from market_engine.intake.problems import Upload
from market_engine.market.errors import InputError
from market_engine.operation import exchange as operation
from market_engine.operation.access.participants import caller_with_token
from market_engine.operation.access.permission import NotPermitted
from market_engine.operation.day.clearing_day import ClearingService
from market_engine.operation.exchange import Exchange
from market_engine.operation.inputs import bidding, changes, order_books, outages, submissions
from market_engine.operation.inputs.submissions import Submission
from market_engine.operation.service.scheduler import Scheduler
from market_engine.store.db.database import open_database
from market_engine.store.db.gate_locks import GateLocks
from tests.support.by_files import DAY, NEXT_DAY, Desk
from tests.support.databases import query
from tests.support.web import hourly, serving

HEAD = "participant,unit,max_mw,price_per_mwh\n"
CHEAPER = HEAD + "Alder,A,100,15\n"
BEFORE, GATE = "2026-01-04T09:59:59+00:00", "2026-01-04T10:00:00+00:00"
PATIENCE_S = 60


@pytest.fixture
def tokens(exchange, db_address, tmp_path, monkeypatch):
    """A at 20 serves all the demand, and the gate for `DAY` is a second away."""
    monkeypatch.setattr(operation, "system_clock", exchange.clock)
    exchange.clock.move_to(BEFORE)
    desk = Desk(db_address, tmp_path)
    desk.run("market", "create", desk.settings('gate_closure = "10:00"'))
    desk.run("bids", "submit", desk.file(HEAD + "Alder,A,100,20\nBirch,B,100,40\n"))
    desk.run("demand", "import", desk.file("time,demand_mw\n" + hourly(DAY, mw=50)))
    limits = ("--max-buy-mw", 100, "--max-sell-mw", 100)
    return {name: desk.json("participants", "add", name, *limits)["token"] for name in ("Alder", "Birch")}


def prices(exchange):
    return query(exchange.database, "SELECT DISTINCT price_per_mwh FROM period_prices")


def by_scheduler(exchange):
    Scheduler(ClearingService(exchange), print).do_what_is_due()


def by_hand(exchange):
    ClearingService(exchange).clear(exchange.market().id, date.fromisoformat(DAY))


def by_api(served, token):
    return served.client(token).post("/bids", params={"day": DAY}, content=CHEAPER)


def by_portal(served, token):
    visitor = served.visitor(token)
    form = {"csrf_token": visitor.csrf, "send": "k", "kind": "bids", "span": "standing", "day": ""}
    return visitor.post("/upload", data=form, files={"file": ("offers.csv", CHEAPER)})


@pytest.mark.parametrize(("send", "clear"), [(by_api, by_scheduler), (by_portal, by_hand)])
def test_a_bid_that_arrived_in_time_counts_however_long_it_waits(
    exchange, db_address, tokens, monkeypatch, send, clear
):
    has_arrived, day_waits, submit = threading.Event(), threading.Event(), submissions.submit

    def held_up(*arguments, **options):
        has_arrived.set()
        assert day_waits.wait(PATIENCE_S)
        return submit(*arguments, **options)

    monkeypatch.setattr(submissions, "submit", held_up)
    with serving(exchange) as served, open_database(db_address) as other, ThreadPoolExecutor() as pool:
        answer = pool.submit(send, served, tokens["Alder"])
        assert has_arrived.wait(PATIENCE_S)
        exchange.clock.advance(seconds=30)
        other.check_stop = day_waits.set
        clear(Exchange(other, exchange.clock))

        assert answer.result().status_code in (201, 303)
        [receipt] = served.client(tokens["Alder"]).get("/receipts").json()
    assert (receipt["status"], receipt["time"], prices(exchange)) == ("accepted", BEFORE, [(15,)])


def test_a_slow_upload_is_late_and_holds_no_gate_open(exchange, tokens):
    def slowly():
        yield HEAD.encode()
        exchange.clock.move_to(GATE)
        exchange.database.check_stop = lambda: pytest.fail("the day waited")
        by_hand(exchange)
        yield CHEAPER.removeprefix(HEAD).encode()

    with serving(exchange) as served:
        answer = served.client(tokens["Alder"]).post("/bids", params={"day": DAY}, content=slowly())

    assert (answer.status_code, answer.json()["receipt"]["time"], prices(exchange)) == (409, GATE, [(20,)])


def test_a_day_waits_only_for_its_own_submissions_and_not_for_ever(exchange, tokens, monkeypatch):
    locks, market_id, waits = GateLocks(exchange.database), exchange.market().id, []
    day, next_day = map(date.fromisoformat, (DAY, NEXT_DAY))
    exchange.database.check_stop = lambda: waits.append(True)
    monkeypatch.setattr(operation, "LONGEST_GATE_WAIT_S", 0.5)

    for _ in range(2):
        locks.acquire(market_id, next_day)
    locks.release(market_id, next_day)
    exchange.wait_for_submissions(market_id, day)
    assert not waits
    exchange.wait_for_submissions(market_id, next_day)
    locks.release(market_id, next_day)
    assert waits


class Rivals:
    """Submits with tokens. `meanwhile` runs between a submission's check and its turn at the lock."""

    def __init__(self, exchange, tokens, monkeypatch):
        self.exchange, self.market, self.meanwhile, self.turns = exchange, exchange.market(), [], 0
        with exchange.database.reading() as connection:
            self.callers = {name: caller_with_token(connection, self.market, tokens[name]) for name in tokens}
        writing = exchange.database.writing

        def after_others():
            waiting, turns, self.meanwhile = self.meanwhile, self.turns, []
            if waiting:
                waiting.pop(0)()
            self.meanwhile, self.turns = waiting, turns + 1
            return writing()

        monkeypatch.setattr(exchange.database, "writing", after_others)

    def send(self, who, kind, text, dry_run=False, **terms):
        submission = Submission(kind, Upload("file", text.encode(), 10**7), **terms)
        return submissions.submit(
            self.exchange, self.market, self.callers[who], submission, dry_run=dry_run
        ).receipt


@pytest.fixture
def rivals(exchange, tokens, monkeypatch):
    return Rivals(exchange, tokens, monkeypatch)


def outage_file(unit, *weeks):
    starts = (date.fromisoformat(DAY) + timedelta(weeks=week) for week in weeks)
    return "unit,from,to\n" + "".join(f"{unit},{day},{day}T06:00\n" for day in starts)


def test_a_rivals_outage_takes_the_next_number_and_needs_no_second_check(rivals):
    rivals.meanwhile = [lambda: rivals.send("Birch", "outages", outage_file("B", 0, 1, 1))]

    receipt = rivals.send("Alder", "outages", outage_file("A", 0))

    assert (receipt.message[:22], rivals.turns) == ("Added outage 3: unit A", 1)
    stored = "SELECT o.number, o.name, e.message FROM outages o JOIN events e ON e.id = o.event_id ORDER BY 1"
    assert [
        (number, name, message[:22]) for number, name, message in query(rivals.exchange.database, stored)
    ] == [(number, name, f"Added outage {number}: unit {name}") for number, name in enumerate("BBA", 1)]


def test_a_submission_is_checked_again_after_one_of_its_senders_own(rivals):
    def forecast(mw, hours=24):
        rows = hourly(DAY, mw=mw).splitlines(keepends=True)[:hours]
        return rivals.send("Alder", "forecasts", "time,A\n" + "".join(rows))

    rivals.meanwhile = [lambda: forecast(7)]
    assert forecast(9, hours=2).message.endswith("2 corrected")
    assert query(rivals.exchange.database, "SELECT series FROM forecasts ORDER BY id")[-1][0].count("7") == 22

    rivals.meanwhile = [lambda mw=mw: forecast(mw) for mw in range(20, 30)]
    with pytest.raises(changes.Overtaken):
        forecast(5)


def test_a_token_keeps_only_so_many_outages(rivals, monkeypatch):
    monkeypatch.setattr(outages, "MOST_COMING_OUTAGES", 3)
    rivals.send("Alder", "outages", outage_file("A", 0, 1, 2))

    with pytest.raises(InputError, match=r"would have 4 outages.*limit is 3.*operator"):
        rivals.send("Alder", "outages", outage_file("A", 2, 3))
    rivals.send("Birch", "outages", outage_file("B", 0))
    rivals.exchange.clock.advance(days=2)
    assert rivals.send("Alder", "outages", outage_file("A", 3)).message.startswith("Added outage 5")


def test_only_a_rival_who_takes_the_same_name_causes_a_second_check(rivals):
    def order(who, name):
        text = f"participant,order,side,period,mw,price_per_mwh\n{who},{name},sell,1,5,30\n"
        return rivals.send(who, "bids", text, day=date.fromisoformat(DAY))

    rivals.meanwhile = [lambda: order("Birch", "one")]
    assert (order("Alder", "two").status, rivals.turns) == ("accepted", 1)
    rivals.meanwhile = [lambda: order("Birch", "three")]
    with pytest.raises(NotPermitted, match="name is taken"):
        order("Alder", "three")


def test_two_submissions_cannot_share_the_last_room(rivals, monkeypatch):
    def order(who, name, mw=5):
        text = f"participant,order,side,period,mw,price_per_mwh\n{who},{name},buy,1,{mw},30\n"
        return rivals.send(who, "bids", text, day=date.fromisoformat(DAY))

    rivals.meanwhile = [lambda: rivals.send("Alder", "demand", "time,demand_mw\n" + hourly(DAY, mw=60))]
    with pytest.raises(InputError, match="would buy up to 120 MW"):
        order("Alder", "one", 60)
    for module in (bidding, order_books):
        monkeypatch.setattr(module, "MOST_ORDERS", 1)
    rivals.meanwhile = [lambda: order("Birch", "one")]
    with pytest.raises(InputError, match="would have 2 orders"):
        order("Alder", "two")


SUBMISSIONS = {
    changes.OFFERS: ("bids", CHEAPER),
    changes.DEMAND_PERIODS: ("demand", "time,demand_mw\n" + hourly(DAY, mw=5)),
    changes.LOAD_DAYS: ("demand", "time,demand_mw\n" + hourly(DAY, mw=5)),
    changes.UNIT_DAYS: ("forecasts", "time,A\n" + hourly(DAY, mw=5)),
}


def test_a_dry_run_and_a_submission_past_a_limit_take_no_lock(rivals, monkeypatch):
    for what, (kind, text) in SUBMISSIONS.items():
        assert rivals.send("Alder", kind, text, dry_run=True).status == "dry_run"
        with monkeypatch.context() as patch:
            patch.setitem(submissions.MOST_CHANGED, what, 0)
            for dry_run in (True, False):
                with pytest.raises(InputError, match=f"{what}; the limit for one submission is 0"):
                    rivals.send("Alder", kind, text, dry_run=dry_run)
    assert rivals.turns == 0


def test_scattered_corrections_leave_the_last_value_of_each_period(rivals):
    chance, expected = random.Random(1), {}
    for _ in range(8):
        hours = chance.choice([range(72), sorted({0, 1, *chance.sample(range(72), 20)})])
        sent = {(bus, hour): chance.randint(1, 3) for bus in chance.sample("abc", 2) for hour in hours}
        rows = (
            f"2026-01-{5 + hour // 24:02}T{hour % 24:02}:00Z,{bus},{mw}\n" for (bus, hour), mw in sent.items()
        )
        rivals.send("Alder", "demand", "time,bus,demand_mw\n" + "".join(rows))
        expected |= sent

    in_force = """SELECT s.bus, r.demand_mw FROM demand_records r JOIN demand_sources s ON s.id = r.source_id
        WHERE s.participant = 'Alder' AND r.replaced_by_event_id IS NULL ORDER BY s.bus, r.day, r.period"""
    assert query(rivals.exchange.database, in_force) == [
        (bus, mw) for (bus, _), mw in sorted(expected.items())
    ]
