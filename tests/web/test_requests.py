"""Parameters, headers and methods: what is not understood is refused, and the rest follows HTTP."""

import re

import pytest

from market_engine.web import api, rounds
from tests.support.databases import query
from tests.support.web import FAILED, OPEN, hourly

OFFER = "participant,unit,bus,max_mw,price_per_mwh\nAlder,coal,hill,100,21\n"
POLISH = "participant,order,side,bus,period,mw,price_per_mwh\nAlder,Śląsk,buy,town,1,1,9\n"


@pytest.fixture
def alder(served, tokens):
    return served.client(tokens["Alder"])


def receipts(exchange):
    return query(exchange.database, "SELECT count(*) FROM receipts")[0][0]


def refused(answer):
    assert answer.status_code == 422, answer.text
    return [each["field"] for each in answer.json()["errors"]]


def test_every_route_refuses_an_unknown_repeated_or_empty_parameter(served, alder, full_exchange):
    paths = alder.get(f"{served.url}/openapi.json").json()["paths"]
    operations = [(method, path, each) for path in paths for method, each in paths[path].items()]
    assert len(operations) == len([*api.router.routes, *rounds.router.routes])

    for method, path, operation in operations:
        url = served.url + path.format(market="north", day=OPEN, unit="coal", id=1, number=1)
        queries = {"dry-run": "dry-run=true"}
        for each in operation.get("parameters", ()):
            if each["in"] == "query":
                name, is_list = each["name"], each["schema"].get("type") == "array"
                assert refused(alder.request(method, f"{url}?{name}=")) == [name]
                queries |= {} if is_list else {name: f"{name}=1&{name}=1"}
        for name, text in queries.items():
            assert refused(alder.request(method, f"{url}?{text}")) == [name]
    assert receipts(full_exchange) == 0


def test_a_parameter_in_the_body_is_refused(alder, full_exchange):
    file = {"file": ("offers.csv", OFFER)}

    assert refused(alder.post("/bids", files=file, data={"dry_run": "true"})) == ["dry_run"]
    assert refused(alder.post("/bids", files=file, data={"file": "again"})) == ["file"]
    for body in (b"dry_run=true", iter([b"dry_run=true"])):
        assert "takes no body" in alder.request("DELETE", "/bids/coal", content=body).json()["detail"]
    assert receipts(full_exchange) == 0


def test_the_portal_takes_its_own_empty_fields_and_no_others(served, tokens, full_exchange):
    alder = served.visitor(tokens["Alder"])
    form = {"csrf_token": alder.csrf, "send": "k", "unit": "coal", "span": "standing", "day": ""}

    assert alder.get("/statement?from=&to=").status_code == 200
    assert alder.get("/statement?date=2026-01-05").status_code == 422
    for change in ({"dry_run": "true"}, {"day": [OPEN, ""]}):
        assert alder.post("/offers/withdraw", data=form | change).status_code == 422
    assert alder.post(f"/offers/withdraw?day={OPEN}", data=form).status_code == 422
    assert alder.post("/offers/withdraw", data=form, files={"day": ("a", OPEN)}).status_code == 422
    assert receipts(full_exchange) == 0
    assert alder.post("/offers/withdraw", data=form).status_code == 303


def test_a_charset_is_the_encoding_and_part_of_the_request(alder):
    data, url = POLISH.encode("iso-8859-2"), f"/bids?day={OPEN}"

    def post(charset):
        return alder.post(
            url, content=data, headers={"Content-Type": f"text/csv{charset}", "Idempotency-Key": "k"}
        )

    [fault] = post("").json()["errors"]
    assert fault["row"] == 2 and "`charset`" in fault["detail"] and "--" not in fault["detail"]
    assert refused(post("; charset=")) == refused(post("; charset=cp1250; charset=cp1252")) == ["charset"]
    assert "not a text encoding" in post("; charset=polish").json()["detail"]
    assert post("; charset=iso-8859-2").status_code == 201
    assert post('; Charset="latin2"').headers["idempotent-replayed"] == "true"
    assert "another request" in post("; charset=cp1250").json()["detail"]
    assert "Śląsk" in alder.get(f"{url}&orders=true&format=csv").text
    part = {"file": ("a.csv", data, "text/csv; charset=iso-8859-2")}
    assert alder.post(f"{url}&dry_run=true", files=part).json()["details"] == ["Unchanged: Śląsk."]


def test_the_upload_form_carries_its_encoding_to_the_end(served, tokens, alder):
    visitor = served.visitor(tokens["Alder"])
    form = {"csrf_token": visitor.csrf, "kind": "bids", "span": "day", "day": OPEN, "encoding": ""}
    file = {"file": ("a.csv", POLISH.encode("cp1250"))}

    assert "the field “Encoding”" in visitor.post("/upload", data=form, files=file).text
    review = visitor.post("/upload", data=form | {"encoding": "cp1250"}, files=file).text
    carried = dict(re.findall(r'name="(\w+)" value="([^"]*)"', review))
    assert visitor.post("/upload", data=carried).status_code == 303
    assert "Śląsk" in alder.get(f"/bids?day={OPEN}&orders=true&format=csv").text


def test_head_allow_and_accept_follow_http(served, alder):
    for url in (f"{served.url}/", served.home, "/bids", "/nothing"):
        got, head = alder.get(url), alder.head(url)
        assert (head.status_code, head.content) == (got.status_code, b"")
        assert head.headers["content-length"] == got.headers["content-length"]
    assert alder.put("/bids").headers["allow"] == "GET, HEAD, POST"
    assert alder.head("/bids/coal").headers["allow"] == "DELETE"

    for media_type, accepts in {
        "text/csv": [
            "text/*",
            "TEXT/CSV, */*",
            "application/*;q=0.2, text/*;q=0.3",
            "application/json;q=0, */*",
        ],
        "application/json": ["*/*", "text/html", "text/*, text/csv;q=0", "text/csv;q=0.5, application/*"],
    }.items():
        for accept in accepts:
            assert (
                alder.get("/bids", headers={"Accept": accept}).headers["content-type"].startswith(media_type)
            )


def test_a_quoted_key_is_the_bare_one(alder, full_exchange):
    def post(*keys):
        return alder.post("/bids", content=OFFER, headers=[("Idempotency-Key", key) for key in keys])

    assert [post(key).json()["number"] for key in ("k1", '"k1"', r'"a\"b"', 'a"b')] == [1, 1, 2, 2]
    assert [post(*keys).status_code for keys in ([""], ['""'], ["k" * 256], ["k1", "k2"])] == [422] * 4
    assert receipts(full_exchange) == 2


def test_a_participant_reads_its_own_demand(alder):
    alder.post(
        "/demand", content="time,bus,demand_mw\n" + hourly(OPEN, bus="town", mw=150)
    ).raise_for_status()

    rows = alder.get("/demand", params={"day": OPEN}).json()
    assert [(r["participant"], r["bus"], r["period"], r["demand_mw"]) for r in rows] == [
        ("Alder", "town", period, 150) for period in range(1, 25)
    ]
    assert rows[1]["starts_at"] == f"{OPEN}T01:00:00+00:00"
    assert alder.get("/demand", params={"day": "2026-03-01"}).json() == []
    assert refused(alder.get("/demand")) == ["day"]


def test_only_its_owner_is_told_what_demand_will_be_filled_in(served, tokens, alder):
    sent = "time,bus,demand_mw\n" + hourly(OPEN, bus="town", mw=150)
    alder.post("/demand", content=sent).raise_for_status()
    later = {"day": "2026-01-10"}

    assert [row["demand_mw"] for row in alder.get("/demand/missing", params=later).json()] == [150] * 24
    assert alder.get("/demand/missing", params={"day": OPEN}).json() == []
    assert served.client(tokens["Zebulon"]).get("/demand/missing", params=later).json() == []


def test_columns_are_mapped_and_skipped_by_parameter(alder):
    text = OFFER.replace("unit", "Zzz").replace("mwh\n", "mwh,Qqq\n").replace("21\n", "21,x\n")

    def post(**params):
        return alder.post("/bids", params=params, content=text, headers={"Idempotency-Key": "k"})

    assert "`skip_column`" in post(map_column="Zzz=unit").text
    assert post(map_column="Zzz=unit", skip_column="Qqq").status_code == 201
    assert "another request" in post(map_column="Zzz=unit").json()["detail"]


def test_a_late_submission_is_told_its_gate(alder):
    gate = "2026-01-07T10:00:00+00:00"
    for k, (path, params, text) in enumerate(
        [
            ("/bids", {"day": FAILED}, OFFER),
            ("/demand", {"bus": "town"}, "time,demand_mw\n" + hourly(FAILED, mw=5)),
            ("/forecasts", {}, "time,wind\n" + hourly(FAILED, mw=5)),
            ("/outages", {}, f"unit,from,to\ncoal,{FAILED},{OPEN}\n"),
        ]
    ):
        first, again = (
            alder.post(path, params=params, content=text, headers={"Idempotency-Key": str(k)})
            for _ in range(2)
        )
        assert (first.status_code, first.json()["gate"], first.text) == (409, gate, again.text)
        assert gate in first.json()["detail"]
