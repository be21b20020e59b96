"""The API as a participant's program uses it."""

import csv
import gzip
import hashlib
import io
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import openpyxl
import pytest

from market_engine.operation import exchange as operation
from market_engine.operation.day.clearing_day import ClearingService
from market_engine.operation.day.failed_days import skip_day
from market_engine.web.limits import ClientLimits, RateLimiter
from tests.support.by_files import DAY, NEXT_DAY, Desk
from tests.support.databases import on_sqlite, query
from tests.support.web import FAILED, OPEN, SETTLED, UNHURRIED, hourly, serving

HEAD = "participant,unit,min_mw,max_mw,price_per_mwh,start_cost\n"
A, B = HEAD + "Alder,A,0,100,20,\n", HEAD + "Birch,B,50,100,40,1000\n"
GATE = "2026-01-04T10:00:00+00:00"


class Market:
    """`alder`, `birch` and `public` are clients of the API. The gate for `DAY` is a second away."""

    def __init__(self, exchange, desk, served):
        self.exchange, self.desk, self.served, self.clock = exchange, desk, served, exchange.clock
        desk.run("units", "import", desk.file("participant,unit,max_mw\nAlder,A,100\nBirch,B,100\n"))
        self.tokens = {
            name: desk.json("participants", "add", name, "--max-buy-mw", 200)["token"]
            for name in ("Alder", "Birch")
        }
        self.alder, self.birch, self.public = map(served.client, (*self.tokens.values(), None))

    def count(self, table):
        return query(self.exchange.database, f"SELECT count(*) FROM {table}")[0][0]

    def clear(self):
        self.clock.move_to(GATE)
        self.desk.run("clear", DAY)


@pytest.fixture
def north(request, exchange, db_address, tmp_path, monkeypatch):
    monkeypatch.setattr(operation, "system_clock", exchange.clock)
    exchange.clock.move_to("2026-01-04T09:59:59Z")
    desk = Desk(db_address, tmp_path)
    desk.run("market", "create", desk.settings('gate_closure = "10:00"'))
    with serving(exchange, getattr(request, "param", UNHURRIED)) as served:
        yield Market(exchange, desk, served)


def faults(answer, status=422):
    assert (answer.status_code, answer.headers["content-type"]) == (status, "application/problem+json"), (
        answer.text
    )
    assert answer.json()["status"] == status
    return [(each["row"], each["field"]) for each in answer.json()["errors"]]


def test_from_bids_to_invoices(north):
    """A sells 80 MW at 20, and B 50 at 40 with a start of 1,000. B's mean cost at 100 MW is the price."""
    receipt = north.alder.post("/bids", content=A)
    assert (receipt.status_code, receipt.json()["time"]) == (201, "2026-01-04T09:59:59+00:00")
    assert receipt.json()["digest"] == hashlib.sha256(A.encode()).hexdigest()
    assert north.birch.post("/bids", params={"day": DAY}, content=B).json()["number"] == 1
    assert north.birch.post("/demand", content="time,demand_mw\n" + hourly(DAY, mw=130)).status_code == 201
    assert [(d["day"], d["state"], d["gate"]) for d in north.public.get("/days").json()] == [
        (DAY, "open", GATE)
    ]
    north.clock.move_to(GATE)
    assert [day["state"] for day in north.public.get("/days").json()] == ["closed", "open"]
    assert north.public.get(f"/days/{DAY}/prices").status_code == 404
    north.clear()
    north.desk.run("invoices", "issue", "--through", DAY)

    price, prices = 40 + 1000 / 2400, north.public.get(f"/days/{DAY}/prices").json()
    assert sum(prices["prices"]["energy"]["system"]) == pytest.approx(24 * price)
    assert prices["demand_mw"] == [130] * 24
    # A forgoes 20 MW at the price less 20, and B loses half of its start.
    assert prices["uplift"] == pytest.approx(24 * 20 * (price - 20) + 500)
    awards = north.alder.get(f"/days/{DAY}/awards").json()
    assert (list(awards["units"]), awards["units"]["A"]["output_mw"]) == (["A"], pytest.approx([80] * 24))
    cents = round(100 * 24 * (80 * price + 20 * (price - 20)))
    assert (
        sum(awards["amounts_cents"].values())
        == north.alder.get("/statement").json()["totals"]["total_cents"]
        == cents
    )
    [invoice] = north.alder.get("/invoices").json()
    assert (
        invoice["amount_cents"]
        == north.alder.get(f"/invoices/{invoice['number']}").json()["amount_cents"]
        == cents
    )
    assert north.birch.get(f"/invoices/{invoice['number']}").status_code == 404
    lines = north.alder.get("/statement", params={"lines": True}).json()
    assert sum(line["amount"] for line in lines) == pytest.approx(cents / 100)
    actors = {(e["actor"], e["via"]) for e in north.desk.json("events", "--kind", "bid_submitted")}
    assert actors == {("Alder", "token 1"), ("Birch", "token 1")}


def test_a_late_submission_is_refused_and_recorded(north):
    north.alder.post("/bids", content=A)
    north.clock.move_to(GATE)

    late = [
        north.alder.post("/bids", params={"day": DAY}, content=A.replace("20", "25")),
        north.alder.delete("/bids/A", params={"day": DAY}),
        north.alder.post("/demand", content="time,demand_mw\n" + hourly(DAY, mw=5)),
        north.alder.post("/forecasts", content="time,A\n" + hourly(DAY, mw=5)),
        north.alder.post("/outages", json={"unit": "A", "from": DAY, "to": NEXT_DAY}),
    ]
    assert [(faults(each, 409), each.json()["receipt"]["status"]) for each in late] == [([], "late")] * 5
    assert [north.count(table) for table in ("bids", "demand_records", "forecasts", "outages")] == [
        1,
        0,
        0,
        0,
    ]
    refusals = north.desk.json("events", "--kind", "submission_refused")
    assert [(e["actor"], e["details"]["digest"]) for e in refusals] == [
        ("Alder", a.json()["receipt"]["digest"]) for a in late
    ]
    assert [each["number"] for each in north.alder.get("/receipts").json()] == [6, 5, 4, 3, 2, 1]
    assert f"from {NEXT_DAY} on" in north.alder.post("/bids", content=A).json()["message"]


def test_a_retry_counts_once_even_after_the_gate(north):
    def send(text=A, key="one", client=None):
        client = client or north.served.client(north.tokens["Alder"])
        return client.post("/bids", params={"day": DAY}, content=text, headers={"Idempotency-Key": key})

    with ThreadPoolExecutor(8) as pool:
        answers = list(pool.map(lambda _: send(), range(8)))
    assert send(B, client=north.birch).json()["participant"] == "Birch"
    north.clock.move_to(GATE)
    answers.append(send())

    assert {(each.status_code, each.text) for each in answers} == {(201, answers[0].text)}
    assert sum("idempotent-replayed" not in each.headers for each in answers) == 1
    assert "another request" in send(A.replace("20", "21")).json()["detail"]
    assert send(key="two").text == send(key="two").text
    assert (north.count("bids"), north.count("receipts")) == (2, 3)


def test_nobody_acts_for_another(north):
    north.birch.post("/bids", content=B)

    assert faults(north.alder.post("/bids", content=B), 403) == [(2, "participant")]
    assert faults(north.alder.post("/bids", content=A + "Alder,B,0,5,5,\n"), 403) == [(3, "unit")]
    assert north.alder.delete("/bids/B").status_code == 403
    assert north.alder.post("/outages", json={"unit": "B", "from": DAY, "to": NEXT_DAY}).status_code == 403
    theirs = "time,participant,demand_mw\n" + hourly(DAY, who="Birch", mw=5)
    assert faults(north.alder.post("/demand", content=theirs), 403) == [(2, "participant")]
    # Withdrawn from next month, it is still Birch's. Only the operator hands a unit over.
    assert north.birch.delete("/bids/B", params={"from": "2026-02-01"}).status_code == 200
    assert north.alder.post("/bids", content=B.replace("Birch", "Alder")).status_code == 403
    assert north.birch.get("/bids", params={"day": DAY}).json()[0]["unit"] == "B"


@on_sqlite
def test_only_a_valid_token_gets_in(north):
    visitor = north.served.visitor(north.tokens["Alder"])
    assert faults(visitor.get(f"{north.served.api}/bids"), 401) == []
    assert north.public.post("/bids", content=A).headers["www-authenticate"] == "Bearer"
    assert north.served.client("nonsense").get("/bids").status_code == 401
    assert (north.alder.get("/bids").status_code, visitor.get("/offers").status_code) == (200, 200)

    north.desk.run("participants", "revoke", "Alder")

    assert (north.alder.get("/bids").status_code, visitor.get("/offers").status_code) == (401, 303)


@on_sqlite
def test_every_fault_comes_by_row_and_field(north):
    bad = HEAD + "Alder,A,0,lots,20,\nAlder,C,0,10,99999,\nAlder,D,50,10,5,\nAlder,E,0,10,5,-1\n"
    expected = [(2, "max_mw"), (3, "price_per_mwh"), (4, "min_mw"), (5, "start_cost")]

    answer = north.alder.post("/bids", content=bad)
    assert faults(answer) == expected
    said = north.desk.refusal("bids", "submit", north.desk.file(bad))
    assert all(f"unit '{each['unit']}': {each['detail']}" in said for each in answer.json()["errors"])
    rows = list(csv.DictReader(io.StringIO(bad)))
    assert faults(north.alder.post("/bids", json=rows)) == [(row - 1, field) for row, field in expected]
    assert faults(north.alder.post("/bids", content=A.replace("start_cost", "colour"))) == [(1, "colour")]
    assert faults(north.alder.post("/bids", params={"day": "soon"}, content=A)) == [(None, "day")]
    assert faults(north.alder.post("/demand", content=f"time,demand_mw\n{DAY}T00:00,5\n{DAY}T01:00,-5")) == [
        (3, "demand_mw")
    ]
    assert faults(north.alder.post("/outages", json={"unit": "A", "from": "soon", "to": DAY})) == [
        (1, "from")
    ]
    for body in (
        b"",
        b"\0\1\2",
        b"[{",
        b"[]",
        b'[{"unit": {}}]',
        b'{"a": 1, "a": 2}',
        b'{"a":' * 9999,
        b"PK\3\4",
    ):
        assert len(faults(north.alder.post("/bids", content=body))) == 1
    assert north.count("bids") == north.count("receipts") == 0


@on_sqlite
def test_any_file_that_the_command_line_takes_goes_in_and_comes_back(north):
    book = openpyxl.Workbook()
    for line in A.splitlines():
        book.active.append(line.split(","))
    book.save(workbook := io.BytesIO())
    row = {"participant": "Alder", "unit": "A", "max_mw": 100, "price_per_mwh": 20}
    bodies = (
        *(
            {"content": data}
            for data in (
                A.replace(",", ";").encode("utf-8-sig"),
                gzip.compress(A.encode()),
                workbook.getvalue(),
            )
        ),
        {"files": {"file": ("offers.csv", A)}},
        *({"json": document} for document in (row, [row], {"offers": [row]})),
    )

    for body in bodies:
        assert north.alder.post("/bids", **body).status_code == 201
        assert north.alder.get("/bids").json() == [row | {"kind": "thermal", "min_mw": 0}]
    for accept in ("application/json", "text/csv"):
        listed = north.alder.get("/bids", headers={"Accept": accept})
        again = north.alder.post("/bids", params={"dry_run": True}, content=listed.content)
        assert listed.headers["content-type"].startswith(accept)
        assert (again.status_code, again.json()["details"], again.json()["number"]) == (
            200,
            ["Unchanged: A."],
            None,
        )
    assert north.count("bids") == len(bodies)


@on_sqlite
def test_demand_with_a_gap_or_far_from_today_is_called_out(north):
    half = "time,kW\n" + "".join(hourly(DAY, kw=5000).splitlines(keepends=True)[:12])

    assert any(
        f"has gaps on {DAY}" in text for text in north.alder.post("/demand", content=half).json()["warnings"]
    )
    assert query(north.exchange.database, "SELECT DISTINCT demand_mw FROM demand_records") == [(5,)]
    assert "must lie between" in north.alder.post("/demand", content=half.replace("2026", "2126")).text


def test_outages_forecasts_and_orders_reach_the_clearing(served, full_exchange, tokens):
    alder, market = served.client(tokens["Alder"]), full_exchange.market()
    book = "participant,order,side,bus,period,mw,price_per_mwh\n"
    book += "Alder,a/b,buy,town,1,7,900\nAlder,gone,buy,town,1,7,900\n"

    assert alder.delete("/outages/1").status_code == 200
    assert alder.post("/forecasts", content="time,wind\n" + hourly(OPEN, mw=9)).status_code == 201
    assert (
        alder.post(
            "/outages", json={"unit": "coal", "from": OPEN, "to": f"{OPEN}T02:00", "max_mw": 45}
        ).status_code
        == 201
    )
    assert "`day`" in alder.post("/bids", content=book).json()["detail"]
    assert alder.post("/bids", params={"day": OPEN}, content=book).status_code == 201
    assert alder.delete("/bids/gone").status_code == 200
    assert {row["order"] for row in alder.get("/bids", params={"day": OPEN, "orders": True}).json()} == {
        "lot",
        "a/b",
    }
    assert alder.delete("/bids/a%2Fb", params={"dry_run": True}).status_code == 200
    assert [(each["id"], each["cancelled"]) for each in alder.get("/outages").json()] == [
        (1, True),
        (3, False),
    ]
    full_exchange.clock.advance(hours=2)
    with full_exchange.changing(market.id) as change:
        skip_day(change, date.fromisoformat(FAILED), "no demand")
    assert ClearingService(full_exchange).clear(market.id, date.fromisoformat(OPEN)).result

    awards = alder.get(f"/days/{OPEN}/awards").json()
    assert awards["units"]["wind"]["output_mw"] == pytest.approx([9] * 24)
    coal = awards["units"]["coal"]
    assert (coal["output_mw"][0], coal["products_mw"]["spin"][0]) == pytest.approx((35, 10))
    assert {name: bid["served_mw"][0] for name, bid in awards["bids"].items()} == pytest.approx({"a/b": 7})
    assert "An outage or a forecast capped coal at 45 MW in periods 1-2." in awards["notices"]


def test_prices_are_those_that_the_operator_sees(served, full, tmp_path):
    shown, public = Desk(str(full[0]), tmp_path).json("show", SETTLED), served.client()
    prices = public.get(f"/days/{SETTLED}/prices").json()

    for key in ("prices", "constraints", "demand_mw", "uplift", "uplift_paid", "requirement_prices"):
        assert prices[key] == shown[key], key
    assert {each["outage"] for each in prices["constraints"]} <= {"a", "b"} and prices["constraints"]
    table = public.get(f"/days/{SETTLED}/prices", headers={"Accept": "text/csv, */*"})
    town = [row for row in csv.DictReader(io.StringIO(table.text)) if row["bus"] == "town"]
    assert [float(row["price_per_mwh"]) for row in town] == shown["prices"]["energy"]["town"]
    assert [float(row["spin_price_per_mwh"]) for row in town] == shown["prices"]["products"]["spin"]["town"]


@on_sqlite
@pytest.mark.parametrize("north", [ClientLimits(body_bytes=1000, requests_per_minute=12)], indirect=True)
def test_too_large_and_too_often(north):
    def endless():
        yield from (b"x" * 600 for _ in range(5000))

    assert (
        faults(north.alder.post("/bids", content=b"x" * 3_000_000, headers={"Connection": "close"}), 413)
        == []
    )
    assert faults(north.alder.post("/bids", content=endless()), 413) == []
    assert "when unpacked" in north.alder.post("/bids", content=gzip.compress(b"x" * 6000)).json()["detail"]
    assert north.alder.post("/bids", content=A.ljust(1000)).status_code == 201

    answers = [north.served.client(f"guess{n}").get("/bids") for n in range(16)]
    assert [each.status_code for each in answers[:12]] == [401] * 12
    assert (faults(answers[-1], 429), int(answers[-1].headers["retry-after"]) <= 5) == ([], True)
    assert north.birch.get("/bids").status_code == 200


def test_an_allowance_comes_back_with_time():
    now = [0.0]
    limiter = RateLimiter(30, lambda: now[0])

    assert [limiter.wait_s("a") for _ in range(32)] == [0] * 30 + [2, 2]
    now[0] = 4.0
    assert [limiter.wait_s("a") for _ in range(3)] == [0, 0, 2]
    now[0] = 1e6
    assert sum(not limiter.wait_s("a") for _ in range(99)) == 30


@on_sqlite
def test_a_market_that_is_not_served_does_not_exist(north):
    with serving(north.exchange, markets=("south",)) as other:
        assert faults(other.client(north.tokens["Alder"]).get("/bids"), 404) == []
        assert other.client().get(f"{other.url}/api/v1/markets").json() == []
