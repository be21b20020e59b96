"""The portal's forms: previews, undoing, and the operator's tasks."""

import pytest

from market_engine.market.kinds import OFFER_KINDS
from market_engine.web.portal.tasks import TASKS
from tests.support.databases import query
from tests.support.web import AMENDED, OPEN, SETTLED, Page, hourly

LATER = "2026-01-10"
READINGS = "time,participant,unit,mw\n" + hourly(SETTLED, who="Alder", unit="wind", mw=9)
TYPED = {
    "approve": {"day": AMENDED, "reason": "it was real"},
    "readings": {"file": READINGS, "amend": "final readings"},
    "settle": {"day": SETTLED, "through": SETTLED},
    "invoices": {"through": AMENDED},
    "participant": {"participant": "Fir", "max_sell_mw": "3"},
    "limits": {"participant": "Alder", "max_buy_mw": "500"},
    "revoke": {"participant": "Poplar"},
    "unit": {"participant": "Alder", "unit": "coal", "bus": "hill", "max_mw": "250"},
    "register": {"file": "participant,unit,bus,max_mw\nAlder,sun,hill,4\n"},
}


def check(visitor, path, typed):
    data = {name: text for name, text in typed.items() if name != "file"} | {"csrf_token": visitor.csrf}
    answer = visitor.post(path, data=data, files={"file": typed["file"]} if "file" in typed else None)
    return Page(answer.text)


def confirm(visitor, path, preview, **changed):
    return visitor.post(
        path, data=preview.fields | {"csrf_token": visitor.csrf, "send": preview.buttons["send"]} | changed
    )


def events(exchange):
    return query(exchange.database, "SELECT kind, actor, via FROM events ORDER BY id")


def test_each_task_shows_its_effect_needs_the_operator_and_acts_once(served, full_exchange, tokens):
    operator, alder = served.visitor(tokens["operator"]), served.visitor(tokens["Alder"])
    assert TYPED.keys() == TASKS.keys()

    for task, typed in TYPED.items():
        path, before = f"/operator/{task}", events(full_exchange)
        preview = check(operator, path, typed)
        assert "Nothing changed" not in preview.text and "send" in preview.buttons, preview.text
        assert confirm(alder, path, preview).status_code == 403
        assert confirm(operator, path, preview, csrf_token=alder.csrf).status_code == 403
        assert confirm(operator, path, preview, send="unseen").status_code == 409
        assert events(full_exchange) == before

        statuses = [confirm(operator, path, preview).status_code for _ in range(2)]
        added = events(full_exchange)[len(before) :]
        assert statuses == [200, 409] and len(added) == len(set(added)) > 0, task
        assert {event[1:] for event in added} == {("operator", "token 1")}


def test_a_task_is_not_done_if_its_effect_has_changed_since_the_preview(served, tokens):
    operator, path = served.visitor(tokens["operator"]), "/operator/limits"
    first, second = (check(operator, path, {"participant": "Poplar", "max_sell_mw": mw}) for mw in "79")

    assert confirm(operator, path, second).status_code == 200
    again = Page(confirm(operator, path, first).text)

    assert "nothing was stored" in again.text and ["May sell up to, MW", "9", "7"] in again.rows


@pytest.mark.parametrize(
    ("task", "typed", "words"),
    [
        ("limits", {"participant": "Alder", "max_buy_mw": "lots"}, "“May buy up to, MW” must be a number"),
        ("limits", {"participant": "Alder", "max_buy_mw": "-1"}, "“May buy up to, MW” "),
        ("participant", {"participant": "a\0"}, "“Participant” "),
        ("approve", {"day": "2026-02-30", "reason": "kept"}, "“Day” must be a day"),
        ("unit", TYPED["unit"] | {"max_mw": ""}, "“Size, MW” is empty"),
        (
            "readings",
            {"file": READINGS},
            "“Why a",
        ),
    ],
)
def test_a_refused_task_keeps_its_form_and_names_the_field(task, typed, words, served, tokens):
    page = check(served.visitor(tokens["operator"]), f"/operator/{task}", typed)

    assert words in page.text and "send" not in page.buttons
    assert all(name in page.fields for name in typed if name != "file")
    assert ("base64" in page.fields) == ("file" in typed)


def test_every_kind_has_a_form_that_asks_once_for_each_column(served, tokens):
    alder = served.visitor(tokens["Alder"])

    for kind in OFFER_KINDS:
        fields = Page(alder.get("/offers/edit", params={"kind": kind}).text).fields
        repeated = {name for name, values in fields.items() if len(values) > 1}
        assert repeated <= {"max_mw", "price_per_mwh", "csrf_token"} and "max_mw" in fields
        refused = check(alder, "/offers/edit", fields | {"unit": "coal"})
        assert "Nothing was stored" in refused.text and "_" not in refused.text, refused.text


def test_an_edit_cannot_rename_a_unit(served, tokens):
    alder = served.visitor(tokens["Alder"])
    fields = Page(alder.get("/offers/edit?unit=coal").text).fields

    assert "“Name” must stay 'coal'" in check(alder, "/offers/edit", fields | {"unit": "gas"}).text


@pytest.mark.parametrize(("unit", "span"), [("coal", "day"), ("coal", "standing"), ("lot", "day")])
def test_restoring_undoes_a_withdrawal(unit, span, served, tokens):
    alder, api = served.visitor(tokens["Alder"]), served.client(tokens["Alder"])

    def offers():
        asked = ({"day": day, "orders": orders} for day in (OPEN, LATER) for orders in (True, False))
        return [sorted(map(str, api.get("/bids", params=params).json())) for params in asked]

    seen = [offers()]
    for path in ("/offers/withdraw", "/offers/restore"):
        preview = check(alder, path, {"unit": unit, "span": span, "day": OPEN})
        assert offers() == seen[-1] and confirm(alder, path, preview).status_code == 303
        seen.append(offers())

    assert seen[0] == seen[2] != seen[1]


def test_a_removed_load_is_not_filled_in_again(served, tokens):
    alder, api = served.visitor(tokens["Alder"]), served.client(tokens["Alder"])
    api.post("/demand", content="time,bus,demand_mw\n" + hourly(LATER, bus="town", mw=5)).raise_for_status()

    preview = check(alder, "/demand", {"bus": "town", "span": "standing", "day": OPEN})
    confirm(alder, "/demand", preview)

    assert [row[-2:] for row in preview.rows if row] == [["3840", "0"], ["120", "0"]]
    for day in (OPEN, LATER):
        assert {row["demand_mw"] for row in api.get("/demand", params={"day": day}).json()} == {0}
    assert api.get("/demand/missing", params={"day": "2026-01-11"}).json() == []


def test_signing_in_leads_only_to_this_market(served, tokens):
    def after(path):
        return (
            served.visitor()
            .post("/sign-in", data={"token": tokens["Alder"], "next": path})
            .headers["location"]
        )

    assert after("/statement?from=2026-01-05") == "/markets/north/statement?from=2026-01-05"
    for path in ("//elsewhere.example", "https://elsewhere.example", "/../../x", "/%2e%2e/x", "/a\r\nb: c"):
        assert after(path) == "/markets/north/offers"


def test_an_unreadable_address_gives_no_download_of_something_else(served, tokens):
    alder = served.visitor(tokens["Alder"])

    for address in ("/statement?from=soon&format=csv", f"/days/{SETTLED}/awards?version=x"):
        answer = alder.get(address)
        assert (answer.status_code, answer.headers.get("content-disposition")) == (422, None)
