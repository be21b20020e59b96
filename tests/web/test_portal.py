"""The portal's sessions and forms, and names that look like markup."""

import csv
import io
import re
from datetime import date
from urllib.parse import quote

import pytest

from market_engine.operation import exchange as operation
from market_engine.operation.inputs.bidding import BidTerms, plan_withdrawal
from tests.support.by_files import DAY, Desk
from tests.support.databases import query
from tests.support.stored import clear_day
from tests.support.web import FAILED, OPEN, SKIPPED, Page, hourly, serving

FORM = {"participant": "Alder", "unit": "coal", "bus": "hill", "max_mw": "90", "price_per_mwh": "9"}


def receipts(exchange):
    return query(exchange.database, "SELECT status FROM receipts")


def test_a_form_from_another_site_or_session_changes_nothing(served, full_exchange, tokens):
    alder, other = served.visitor(tokens["Alder"]), served.visitor(tokens["Alder"])
    form = FORM | {"send": "key", "csrf_token": alder.csrf}

    for path in ("/offers/edit", "/offers/withdraw", "/upload", "/outages", "/demand", "/sign-out"):
        for change, headers in (
            ({"csrf_token": ""}, {}),
            ({"csrf_token": other.csrf}, {}),
            ({}, {"Origin": "https://elsewhere.example"}),
            ({}, {"Origin": "null"}),
            ({}, {"Sec-Fetch-Site": "same-site"}),
        ):
            assert alder.post(path, data=form | change, headers=headers).status_code == 403, path
    signing_in = {"data": {"token": tokens["Alder"]}, "headers": {"Sec-Fetch-Site": "cross-site"}}
    assert "set-cookie" not in served.visitor().post("/sign-in", **signing_in).headers
    assert receipts(full_exchange) == []

    for _ in range(2):
        assert alder.post("/offers/edit", data=form, headers={"Origin": served.url}).status_code == 303
    assert receipts(full_exchange) == [("accepted",)]


def test_a_session_is_a_guarded_cookie_that_ends(served, full_exchange, tokens):
    def cookie(**headers):
        answer = served.visitor().post("/sign-in", data={"token": tokens["Alder"]}, headers=headers)
        return answer.headers["set-cookie"].split("; ")

    def gets_in(pair):
        return served.visitor().get("/offers", headers={"Cookie": pair}).status_code == 200

    plain, behind_tls = cookie(), cookie(**{"X-Forwarded-Proto": "https"})
    assert {"HttpOnly", "SameSite=lax"} <= set(plain) and tokens["Alder"] not in plain[0]
    assert behind_tls[0].startswith("__Host-") and {"Secure", "Path=/"} <= set(behind_tls)
    assert plain[0].partition("=")[2] not in str(query(full_exchange.database, "SELECT * FROM sessions"))

    leaving = served.visitor(tokens["Alder"])
    [left] = (f"{name}={value}" for name, value in leaving.cookies.items())
    leaving.post("/sign-out", data={"csrf_token": leaving.csrf})
    assert (gets_in(plain[0]), gets_in(left)) == (True, False)
    full_exchange.clock.advance(hours=12, seconds=1)
    assert not gets_in(plain[0])


def test_a_token_in_the_wrong_place_is_not_logged(served, tokens):
    token, client = tokens["Alder"], served.client(tokens["Alder"])

    for address in (
        f"/bids?day={token}",
        f"/days/{token}/prices",
        f"/{token}",
        f"{served.url}/markets/{token}",
    ):
        assert client.get(address).status_code in (404, 422)
    served.visitor(token)

    assert len(served.log) >= 5 and token not in "".join(served.log)


def test_a_form_that_was_opened_before_the_gate_is_late_after_it(served, full_exchange, tokens):
    alder = served.visitor(tokens["Alder"])
    day = re.search(r'name="day" type="date" value="(.*?)"', alder.get("/offers/edit?unit=coal").text)[1]
    full_exchange.clock.advance(hours=1)

    form = FORM | {"day": day, "send": "key", "csrf_token": alder.csrf}
    page = Page(alder.post("/offers/edit", data=form).text)

    assert (day, receipts(full_exchange)) == (OPEN, [("late",)]) and page.fields["max_mw"][0] == "90"
    assert "closed at 2026-01-08 10:00 UTC" in page.text and "Receipt 1 records the refusal" in page.text


def test_text_that_no_database_can_hold_is_refused(served, full_exchange, tokens):
    alder, demand = served.visitor(tokens["Alder"]), "time,demand_mw\n" + hourly(OPEN, mw=5)
    form = {"bus": "hill", "kind": "demand", "send": "key", "csrf_token": alder.csrf}

    for change in ({"send": "a\0"}, {"bus": "a\0"}, {"bus": "a" * 201}):
        assert alder.post("/upload", data=form | change, files={"file": demand}).status_code == 422
    assert alder.post("/upload", data=form, files={"file": demand}).status_code == 303
    assert len(receipts(full_exchange)) == 1


@pytest.mark.parametrize("unit", ["coal", "gas", "wind", "cell"])
def test_an_offer_that_is_sent_back_from_its_form_is_unchanged(unit, served, tokens):
    alder = served.visitor(tokens["Alder"])
    fields = Page(alder.get("/offers/edit", params={"unit": unit, "day": OPEN}).text).fields

    checked = alder.post("/offers/edit", data=fields | {"csrf_token": alder.csrf})

    assert f"Unchanged: {unit}." in checked.text


def test_the_operator_sees_states_flags_and_who_has_not_bid(served, tokens):
    text = " ".join(Page(served.visitor(tokens["operator"]).get("/operator").text).text.split())

    assert re.search(rf"{FAILED} ?failed", text) and re.search(rf"{SKIPPED} ?skipped", text)
    assert re.search(r"Poplar ?awaited ?No offer for Zebulon-sold", text)
    assert re.search(r"Alder ?in ?5 offers and 1 load", text)
    assert "set aside" in text


@pytest.mark.parametrize("db_address", ["sqlite"], indirect=True)
def test_the_operator_sees_which_days_are_held_and_approved(exchange, db_address, tmp_path):
    desk = Desk(db_address, tmp_path)
    desk.open("", [{"unit": "A", "max_mw": 10, "price_per_mwh": 5}], [20] * 48)
    desk.run("clear", DAY, "--to", "2026-01-06")
    desk.run("approve", DAY, "--reason", "a <cold> day")
    with serving(exchange) as served:
        page = served.visitor(desk.json("participants", "add", "operator")["token"]).get("/operator")

    text = " ".join(Page(page.text).text.split())
    assert re.search(r"held ?2026-01-06: shortage", text) and "was approved: a <cold> day" in text


@pytest.mark.parametrize("db_address", ["sqlite"], indirect=True)
def test_names_stay_text_in_every_page_header_and_download(exchange, db_address, tmp_path, monkeypatch):
    name, unit = '=1+1"><blink onclick=x>風/%2F', "@'><blink>/../?a=#{{7*7}}"
    monkeypatch.setattr(operation, "system_clock", exchange.clock)
    exchange.clock.move_to("2026-01-04T09:00Z")
    desk = Desk(db_address, tmp_path)
    desk.run("market", "create", desk.settings('gate_closure = "10:00"'))
    desk.demand([50] * 24)
    cell = name.replace('"', '""')
    desk.run("units", "import", desk.file(f'participant,unit,max_mw\n"{cell}",{unit},100\n'))
    tokens = [desk.json("participants", "add", each)["token"] for each in (name, "operator")]
    with serving(exchange) as served:
        api = served.client(tokens[0])
        row = {"participant": name, "unit": unit, "max_mw": 100, "price_per_mwh": 20}
        assert api.post("/bids", json=row).status_code == 201
        assert api.post("/outages", json={"unit": unit, "from": "2026-02-01", "to": "2026-02-02"}).is_success
        exchange.clock.advance(hours=2)
        desk.run("clear", DAY)
        desk.run("invoices", "issue", "--through", DAY)

        for token in tokens:
            visitor, waiting, seen, texts = served.visitor(token), {"/markets/north"}, set(), []
            while waiting and len(seen) < 200:
                seen.add(link := waiting.pop())
                answer = visitor.get(served.url + link, follow_redirects=True).raise_for_status()
                kind = answer.headers["content-type"]
                assert re.fullmatch(
                    r"[\w ;=.*'%\"-]*", answer.headers.get("content-disposition", ""), re.ASCII
                )
                if "html" in kind:
                    texts.append((page := Page(answer.text)).text)
                    assert not page.tags & {"blink", "onclick"}, link
                    waiting |= {each for each in page.links if each.startswith("/")} - seen
                elif "csv" in kind:
                    cells = {cell for line in csv.reader(io.StringIO(answer.text)) for cell in line}
                    assert not cells & {name, unit}, link
            assert not waiting and sum(unit in text for text in texts) >= 5
        assert api.delete(f"/bids/{quote(unit, safe='')}").status_code == 200


def test_only_its_owner_is_told_when_a_unit_was_withdrawn(served, full_exchange, tokens):
    market, day = full_exchange.market("north"), date.fromisoformat(str(DAY))
    with full_exchange.changing(market.id) as change:
        plan_withdrawal(change, "coal", BidTerms(day, None, "it was down")).store(change)
    assert clear_day(full_exchange, market, day, amend="it was down").error is None
    for name in tokens.keys() - {"operator"}:
        page = served.visitor(tokens[name]).get(f"/days/{DAY}/explanation?unit=coal")
        assert ("coal was withdrawn on" in page.text) == (name == "Alder")
