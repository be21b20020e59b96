"""The portal in Chromium, for a seller, a buyer, the operator and the public. One market serves all tests.

Coal at the hill sets 20 a MWh wherever the line of 100 MW lets it. Elm takes 80 MW in town, but at 18:00:

- on `SHED` 130 MW, while gas is withdrawn and peak is out, so 30 MW is shed at the cap of 3,000;
- on `STARTED` 110 MW, so gas starts, at 50 + 600 / 100 = 56, and its 20 MW lose 600 − 6 × 20 = 480.

`OLD` was invoiced at 80 MW, and then corrected to 90. Tests that bid each have a day of their own.
The last ones issue invoices and pass the gate, so any of the tests may be run, but in this order.
"""

import io
import os
import re
import ssl
from contextlib import ExitStack
from datetime import date
from types import SimpleNamespace
from unittest.mock import patch

import httpx
import openpyxl
import pytest

from market_engine.market.calendar import each_day
from market_engine.operation import exchange as operation
from market_engine.operation.day.clearing_day import ClearingService
from market_engine.operation.day.failed_days import skip_day
from market_engine.operation.service.scheduler import Scheduler
from market_engine.store.db.database import open_database
from tests.support.by_files import Desk
from tests.support.clock import MovedClock
from tests.support.databases import postgres_database
from tests.support.web import hourly, serving

pytest.importorskip("axe_playwright_python")
from tests.support.browsing import NGINX, Visitor, behind_nginx

pytestmark = pytest.mark.slow

OLD, SHED, STARTED, OPEN = "2026-01-05", "2026-02-11", "2026-02-12", "2026-02-13"
OFFERS = """participant,unit,kind,bus,min_mw,max_mw,price_per_mwh,start_cost
Alder,coal,thermal,hill,,200,20,
Alder,wind,profiled,hill,,30,0,
Alder,gas,thermal,town,20,100,50,600
Alder,peak,thermal,town,5,40,90,
"""
SETTINGS = f'gate_closure = "10:00"\nfirst_day = {OLD}\ncurrency = "EUR"\nprice_cap = 3000\n'


def set_up(desk, address, clock):
    def demand(day, mw, *options):
        desk.demand(mw, "--participant", "Elm", "--bus", "town", *options, first=day)

    desk.run("market", "create", desk.settings(SETTINGS))
    desk.run("network", "import", desk.file("line,from_bus,to_bus,reactance,limit_mw\nlink,hill,town,1,100"))
    desk.run("bids", "submit", desk.file(OFFERS))
    for day, evening_mw in ((OLD, 80), (SHED, 130), (STARTED, 110), (OPEN, 80)):
        demand(day, [*[80] * 18, evening_mw, *[80] * 5])
    desk.run("bids", "withdraw", "gas", "--day", SHED)
    desk.run("outages", "add", "peak", "--from", SHED, "--to", "2026-03-01")
    clock.move_to("2026-02-12T09:00Z")
    desk.run("clear", OLD)
    with operation.connect(address) as exchange, exchange.changing(exchange.market().id) as change:
        for day in each_day(date(2026, 1, 6), date(2026, 2, 10)):
            skip_day(change, day, "a pause")
    desk.run("clear", SHED, "--to", STARTED)
    desk.run("invoices", "issue", "--through", OLD)
    demand(OLD, [90] * 24, "--amend", "a typing error")
    desk.run("clear", OLD, "--amend", "a typing error")
    desk.run("adjust", "Elm", "12.34", "--day", OLD, "--reason", "a refund of fees")
    cell = "participant,unit,kind,bus,max_mw,price_per_mwh,max_level_mwh\nAlder,cell,storage,town,5,12.5,10"
    desk.run("bids", "submit", desk.file(cell), "--from", "2026-02-20")
    tokens = {name: desk.json("participants", "add", name)["token"] for name in ("Alder", "Elm", "operator")}
    desk.run("participants", "limit", "Alder", "--max-sell-mw", 10)
    return tokens


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """On Postgres, if there is a server for tests."""
    folder, clock = tmp_path_factory.mktemp("site"), MovedClock("2026-01-03T12:00Z")
    with ExitStack() as stack:
        server = os.environ.get("MARKET_ENGINE_TEST_POSTGRES")
        address = stack.enter_context(postgres_database(server)) if server else str(folder / "market.db")
        stack.enter_context(patch.object(operation, "system_clock", clock))
        tokens = set_up(desk := Desk(address, folder), address, clock)
        exchange = operation.Exchange(stack.enter_context(open_database(address)), clock)
        served = stack.enter_context(serving(exchange))
        yield SimpleNamespace(desk=desk, exchange=exchange, served=served, tokens=tokens, audited=set())


@pytest.fixture(scope="module")
def visitors(site, browser):
    """One for each name, who stays signed in. `None` is the public."""
    found = {}

    def visitor(name):
        if name not in found:
            found[name] = Visitor(browser, site.served.home, site.audited)
            if name:
                found[name].open("/sign-in")
                found[name].sign_in(site.tokens[name])
        return found[name]

    return visitor


@pytest.fixture
def stranger(site, browser):
    yield (visitor := Visitor(browser, site.served.home, site.audited))
    visitor.context.close()


def row_of(rows, name):
    [row] = (row for row in rows if row[0] == name)
    return row


def test_an_edit_is_seen_before_it_is_stored_and_keeps_its_span(site, visitors):
    alder, day = visitors("Alder"), "2026-02-21"
    alder.open("/upload")
    alder.choose_file("monday.csv", "participant,unit,bus,max_mw,price_per_mwh\nAlder,coal,hill,200,25\n")
    alder.field("Holds for").select_option("day")
    alder.fill({"Day": day})
    assert f"coal, for {day}" in alder.press("Check")
    assert alder.rows("Changes") == [["Price per MWh", "20", "25"]]
    assert "File monday.csv" in alder.press("Send") and alder.rows("Changes") == [
        ["Price per MWh", "20", "25"]
    ]

    alder.open(f"/offers?day={day}")
    assert row_of(alder.rows("Offers"), "cell")[2:5] == ["from 2026-02-20 on", "5.0", "12.50"]
    alder.tab_to("Edit coal", "link")
    alder.follow("Edit coal")
    assert not alder.field("Name").is_editable()
    alder.fill({"Step 1 up to": "180"})
    alder.press("Check")
    assert alder.rows("Changes") == [["Up to, MW", "200", "180"]]
    alder.tab_to("Send", "button")
    alder.press("Send")
    alder.page.go_back()
    assert alder.field("Step 1 up to").input_value() == "180"

    alder.open("/offers?day=2026-02-20")
    assert row_of(alder.rows("Offers"), "coal")[2:4] == ["from 2026-01-05 on", "200.0"]
    assert row_of(alder.rows("For later days"), "coal")[2:5] == [f"for {day} only", "180.0", "25.00"]
    assert "Not found" in alder.open("/receipts?sent=999")


def test_errors_keep_the_form_and_speak_in_its_labels(visitors):
    alder = visitors("Alder")
    alder.open("/offers/edit?kind=storage&day=2026-02-22")
    alder.fill({"Name": "wind", "Bus": "hill", "Discharges at up to": "5", "Discharging cost": "1"})
    assert "“Capacity, MWh” is empty" in alder.press("Check")
    assert alder.field("Capacity").get_attribute("aria-invalid") == "true"
    assert alder.field("Discharges at up to").input_value() == "5"

    alder.open("/offers/edit?kind=thermal&day=2026-02-22")
    alder.fill({"Name": "wind", "Bus": "hill", "Step 1 up to": "5", "Step 1 price": "1"})
    assert "wind changes its kind, from profiled to thermal" in alder.press("Check")
    assert ["Kind", "profiled", "thermal"] in alder.rows("Changes")
    alder.press("Back to the form")
    alder.fill({"Day": SHED})
    assert "its gate closed at 2026-02-10 10:00 UTC" in alder.press("Check")
    assert alder.field("Step 1 up to").input_value() == "5"
    assert "closed" in alder.open(f"/offers?day={SHED}") and len(alder.rows("Offers")[0]) == 5

    alder.open("/upload")
    alder.choose_file(
        "book.csv", "participant,order,side,bus,period,mw,price_per_mwh\nAlder,a,sell,hill,1,5,9\n"
    )
    assert "“This day only”" in alder.press("Check")
    alder.field("Holds for").select_option("day")
    alder.fill({"Day": "2026-02-22"})
    assert "From the file book.csv" in alder.press("Check")

    assert "“From” was not used" in alder.open("/statement?from=2026-02-30&to=2026-02-12")
    assert [alder.page.locator(f"[name={name}]").input_value() for name in ("from", "to")] == [
        "2026-02-30",
        STARTED,
    ]


def test_what_was_sent_can_be_seen_and_undone(site, visitors):
    alder, elm, day = visitors("Alder"), visitors("Elm"), "2026-02-23"
    for link, kind in (("Withdraw wind", "withdrawn"), ("Restore wind", "profiled")):
        alder.open(f"/offers?day={day}")
        alder.follow(link)
        alder.press("Check")
        alder.press("Send")
        alder.open(f"/offers?day={day}")
        assert row_of(alder.rows("Offers"), "wind")[1:3] == [kind, f"for {day} only"]

    alder.open("/outages")
    alder.press("Cancel outage 1")
    alder.press("Send")
    assert re.search(f"cancelled, but it holds on .*{SHED}", alder.open("/outages"))
    alder.press("Declare again outage 1")
    assert "Added outage 2: unit peak is out" in alder.press("Send")

    elm.open("/upload?kind=demand")
    elm.choose_file("load.csv", "time,bus,demand_mw\n" + hourly(day, bus="town", mw=7.5))
    elm.press("Check")
    assert elm.rows("Changes")[0] == [f"{day}, period 1", "Demand, MW", "none", "7.5"]
    elm.press("Send")
    assert "180.0 MWh in all" in elm.open(f"/demand?day={day}") and "23:00 7.5" in elm.text
    assert elm.page.get_by_role("img", name="Demand").is_visible()
    assert elm.download("Download the demand as CSV")[1].count(b",7.5") == 24
    elm.press("Check")
    assert elm.rows("Changes")[0][2:] == ["7.5", "0"]
    elm.press("Send")
    assert " 0.0 MWh in all" in elm.open(f"/demand?day={day}")


def test_signing_in_keeps_the_page_and_the_form(site, stranger):
    stranger.open("/offers/edit?unit=gas&day=2026-02-24")
    second = stranger.context.new_page()
    second.goto(site.served.home + "/sign-in")
    assert "Thermal unit" in stranger.sign_in(site.tokens["Alder"])
    stranger.page.locator("[name=start_cost]").fill("650")
    stranger.field("Holds for").select_option("day")
    stranger.press("Check")

    second.get_by_label("Token").fill(site.tokens["Alder"])
    with second.expect_navigation():
        second.get_by_label("Token").press("Enter")
    assert second.url.endswith("/offers")
    assert "from an earlier sign-in. Nothing was stored" in stranger.press("Send")
    stranger.press("Go on with it")

    stranger.context.clear_cookies()
    assert "nothing was stored. Your form is kept" in stranger.press("Send")
    stranger.sign_in(site.tokens["Alder"])
    stranger.press("Go on with it")
    assert stranger.rows("Changes") == [["Start cost", "600", "650"]]
    assert "accepted" in stranger.press("Send")
    assert "Prices" in stranger.press("Sign out")


def test_an_amount_leads_from_the_invoice_to_the_hour_and_back(site, visitors):
    elm = visitors("Elm")
    elm.open("/invoices")
    assert "Elm is to pay the market 38,400.00 EUR" in elm.follow("Invoice 2")
    assert elm.page.get_by_role("button", name="Print").is_visible()
    assert "Lines" in openpyxl.load_workbook(io.BytesIO(elm.download("Workbook")[1])).sheetnames
    elm.follow("day-ahead")
    assert elm.rows("Load at bus town: energy (schedule)")[18] == ["18:00", "-80.00", "20.00", "-1,600.00"]
    assert "version 1 of 2, which is no longer in force" in elm.follow("The day's prices and awards")
    assert elm.download("Download the schedule as CSV")[0] == f"north-{OLD}-v1-awards.csv"
    assert [row[1:4:2] for row in elm.rows("Postings")] == [
        ["day-ahead", "-38,400.00"],
        ["day-ahead version 2, net change", "-4,800.00"],
        ["adjustment: a refund of fees", "12.34"],
    ]
    assert "Back to the invoices" in elm.follow("Invoice 2")

    elm.open("/statement")
    late = elm.rows("New postings to earlier days")
    assert [row[2:] for row in late] == [["not yet invoiced", "12.34"], ["not yet invoiced", "-4,800.00"]]
    [(waiting,)] = site.desk.rows(
        "SELECT (SELECT sum(amount_cents) FROM ledger WHERE participant = 'Elm')"
        " - (SELECT sum(amount_cents) FROM invoices WHERE participant = 'Elm') AS waiting"
    )
    assert f"{int(waiting) / 100:,.2f} EUR is not yet invoiced" in elm.text
    name, content = elm.download("Download CSV, in cents")
    assert name == f"north-Elm-statement-{SHED}-to-{STARTED}.csv"
    by_command = site.desk.run("statement", "Elm", "--from", SHED, "--format", "csv").stdout
    assert content.decode().splitlines() == by_command.splitlines()


def test_a_day_tells_of_shed_load_outages_and_withdrawals(visitors):
    elm, alder = visitors("Elm"), visitors("Alder")
    assert "30 MWh of the demand of Elm at bus town was not served in period 19" in elm.open(f"/days/{SHED}")
    assert elm.rows("Your demand") == [["At bus town", "1,970.0", "1,940.0", "30.0"]]

    alder.open(f"/days/{SHED}")
    assert row_of(alder.rows("Your awards"), "gas")[1].startswith("gas was withdrawn on 2026-01-03")
    text = alder.follow("peak")
    assert text.index("Outage 1: unit peak is out") < text.index("It offers 5 to 40 MW at 90.00")
    assert not re.search("must.stop|_|0.00 - 0.00", text)
    assert "version 1 of 2" in alder.open(f"/days/{OLD}/explanation?unit=coal&version=1")


def test_the_public_finds_its_bus_and_the_congestion(visitors):
    public = visitors(None)
    assert "Mean price of all buses" in public.open("/")
    assert "There is no bus “twon”" in public.open(f"/days/{SHED}?bus=twon")
    assert "18:00 link hill → town 2,980.00" in public.follow("town")
    assert "Prices at bus town" in public.follow(f"{STARTED} →") and "Highest 56.00" in public.text
    public.open("?to=2026-01-10")
    assert "2026-02-10 skipped" in public.follow("Later days") and STARTED in public.follow("Later days")
    assert "north" in public.follow("all markets")


def test_the_operators_day_needs_no_terminal(site, visitors):
    operator, desk = visitors("operator"), site.desk

    def do(task, values, *changes):
        operator.open("/operator")
        operator.follow(task)
        operator.choose_file(*values) if isinstance(values, tuple) else operator.fill(values)
        before = desk.json("events")
        operator.press("Check")
        assert all(row in operator.rows("Changes") for row in changes), operator.rows("Changes")
        assert desk.json("events") == before and "Done" in operator.press("Confirm")
        assert (desk.json("events")[-1]["actor"], desk.json("events")[-1]["via"]) == ("operator", "token 1")

    desk.demand([95] * 24, "--participant", "Elm", "--bus", "town", "--amend", "again", first=OLD)
    text = operator.open("/operator")
    for row in desk.json("status"):
        assert f"{row['state']} {row['day']}" in text and re.split("[;.`]", row["detail"])[0] in text
    assert f"flagged {OLD}" in text and "Nothing is due" not in text
    assert "is flagged: shortage" in operator.follow(f"Report of {SHED}")
    assert "in version 1 of 2" in operator.open(f"/days/{OLD}/report?version=1")
    operator.open(f"/days/{STARTED}/report")
    assert "it is paid uplift of 480.00 EUR" in operator.follow("gas")

    do("Approve a day", {"Day": SHED, "Reason": "a cold evening"})
    do("Add a participant", {"Participant": "Fir", "May buy": "40"}, ["May buy up to, MW", "0", "40"])
    assert site.served.client(operator.page.locator("#token").inner_text()).get("/bids").json() == []
    readings = "time,participant,unit,mw\n" + hourly(STARTED, who="Alder", unit="gas", mw=0)
    do("Import meter readings", ("meters.csv", readings), ["Read, MWh", "none", "0"])
    do("Settle imbalance", {})
    assert "delivered too little, so it is paid none" in operator.open(
        f"/days/{STARTED}/explanation?unit=gas"
    )
    units = ["coal,hill,200", "wind,hill,30", "gas,town,100", "peak,town,40", "cell,town,5"]
    do(
        "Import a register",
        ("units.csv", "participant,unit,bus,max_mw\n" + "".join(f"Alder,{u}\n" for u in units)),
    )
    values = {"Participant": "Fir", "Unit": "sun", "Bus": "hill", "Size": "8"}
    do("Register a unit", values, ["Size, MW", "none", "8"])
    do("Issue invoices", {})
    assert {row["through_day"] for row in desk.json("invoices", "list")} == {OLD, STARTED}


@pytest.fixture
def proxy(site, postgres_server, tmp_path):
    if not NGINX.exists():
        pytest.skip(f"there is no {NGINX}")
    with behind_nginx(site.served.url, tmp_path) as address:
        yield address


def test_bidding_through_the_manuals_nginx(site, proxy, browser, tmp_path):
    alder = Visitor(browser, f"{proxy}/markets/north", site.audited)
    alder.open("/offers/edit?unit=peak&day=2026-02-25")
    alder.sign_in(site.tokens["Alder"])
    [cookie] = alder.context.cookies()
    assert cookie["name"].startswith("__Host-") and cookie["secure"] and cookie["httpOnly"]
    alder.fill({"Step 1 price": "95"})
    alder.field("Holds for").select_option("day")
    alder.press("Check")
    assert "accepted" in alder.press("Send") and alder.page.url.startswith(proxy)
    alder.context.close()

    trust, headers = ssl.create_default_context(cafile=tmp_path / "fullchain.pem"), {}
    headers["Authorization"] = f"Bearer {site.tokens['Alder']}"
    with httpx.Client(
        base_url=f"{proxy}/api/v1/markets/north", headers=headers, verify=trust, trust_env=False
    ) as api:
        day = {"day": "2026-02-25"}
        [peak] = (row for row in api.get("/bids", params=day).json() if row["unit"] == "peak")
        order = {"participant": "Alder", "order": "a/b", "side": "sell", "bus": "hill", "period": 1, "mw": 5}
        sent = api.post("/bids", params=day, json=[order | {"price_per_mwh": 9}])
        assert (peak["price_per_mwh"], sent.status_code) == (95, 201)
        assert "max-age" in sent.headers["strict-transport-security"]
        assert api.delete("/bids/a%2Fb", params=day).json()["message"].startswith("Withdrew a/b")


def test_an_offer_is_late_once_the_scheduler_has_settled_its_day(site, visitors):
    alder, clock = visitors("Alder"), site.exchange.clock
    clock.move_to("2026-02-12T09:59:59Z")
    alder.open("/offers/edit?unit=coal")
    alder.fill({"Step 1 price": "21"})
    alder.press("Check")

    clock.advance(seconds=2)
    Scheduler(ClearingService(site.exchange), lambda *remark: None).do_what_is_due()
    alder.sees("New prices are out")

    assert f"{OPEN} is already settled, and its gate closed at 2026-02-12 10:00 UTC" in alder.press("Send")
    assert alder.field("Step 1 price").input_value() == "21"
    api = site.served.client(site.tokens["Alder"])
    late = api.post("/bids", params={"day": OPEN}, content=OFFERS)
    assert (late.status_code, late.json()["gate"][:19]) == (409, "2026-02-12T10:00:00")
    assert [receipt["status"] for receipt in api.get("/receipts").json()[:2]] == ["late", "late"]
    assert api.get(f"/days/{OPEN}/prices").json()["prices"]["energy"]["hill"] == pytest.approx([20] * 24)
