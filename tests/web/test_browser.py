"""A participant's journey in Chromium, on a phone's screen."""

import csv

import pytest

from market_engine.operation import exchange as operation
from tests.support.by_files import DAY, Desk, offer
from tests.support.web import serving

expect = pytest.importorskip("playwright.sync_api").expect

WIDTH = 360
HEAD = "participant,unit,min_mw,max_mw,price_per_mwh\n"
UNLABELLED = """() => [...document.querySelectorAll('input:not([type=hidden]), select')]
    .filter(field => !field.labels.length).map(field => field.name)"""


class Visitor:
    """It has no mouse: it reaches every link and button with the Tab key."""

    def __init__(self, page):
        self.page = page

    def press(self, role, name):
        target = self.page.get_by_role(role, name=name, exact=True).first.element_handle()
        for _ in range(60):
            if target.evaluate("each => each === document.activeElement"):
                return self.page.keyboard.press("Enter")
            self.page.keyboard.press("Tab")
        raise AssertionError(f"the keyboard does not reach {name}")

    def go(self, role, name, *, sees):
        with self.page.expect_navigation():
            self.press(role, name)
        expect(self.page.locator("body")).to_contain_text(sees)
        assert self.page.evaluate("document.documentElement.scrollWidth") <= WIDTH
        assert self.page.evaluate(UNLABELLED) == []

    def upload(self, text):
        file = {"name": "offers.csv", "mimeType": "text/csv", "buffer": text.encode()}
        self.page.get_by_label("File", exact=True).set_input_files(file)


@pytest.mark.slow
@pytest.mark.parametrize("db_address", ["sqlite"], indirect=True)
def test_from_signing_in_to_the_invoice(browser, exchange, db_address, tmp_path, monkeypatch):
    """Alder's 80 MW run at the rival's price of 40, which earns 80 × 40 × 24 = 76,800."""
    monkeypatch.setattr(operation, "system_clock", exchange.clock)
    exchange.clock.move_to("2026-01-04T09:30Z")
    desk, page, asked, faults = Desk(db_address, tmp_path), browser.new_page(), [], []
    desk.open('gate_closure = "10:00"', [offer("Zebulon", 200, 40)], [130] * 24)
    units = "participant,unit,max_mw\nZebulon,Zebulon,200\nAlder,coal,100\nAlder,oil,10\n"
    desk.run("units", "import", desk.file(units))
    token, visitor = desk.json("participants", "add", "Alder")["token"], Visitor(page)
    page.set_default_timeout(180_000)  # The first offer may have to compile the solver.
    page.set_viewport_size({"width": WIDTH, "height": 700})
    page.on("request", lambda request: asked.append(request.url))
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda said: "Content Security" in said.text and faults.append(said.text))

    with serving(exchange) as served:
        page.goto(served.url)
        expect(page.get_by_role("timer")).to_contain_text("close in 29 min")
        visitor.go("link", "Sign in", sees="Token")
        page.get_by_label("Token").fill(token)
        visitor.go("button", "Sign in", sees="There are no offers")

        visitor.go("link", "Upload", sees="Upload a file")
        visitor.upload(HEAD + "Alder,coal,0,lots,20\nAlder,oil,50,10,90\n")
        visitor.go("button", "Check the file", sees="2 faults. Nothing was stored.")
        rows = page.get_by_role("region", name="Faults").locator("tbody tr").all_inner_texts()
        assert [row.split()[:3] for row in rows] == [["2", "coal", "max_mw"], ["3", "oil", "min_mw"]]
        visitor.upload(HEAD + "Alder,coal,0,100,20\nAlder,oil,0,10,90\n")
        visitor.go("button", "Check the file", sees="It is not sent yet")
        assert len(desk.json("bids", "list")) == 1
        visitor.go("button", "Send", sees="Receipt 1: accepted")

        visitor.go("link", "Offers", sees="oil")
        visitor.go("link", "Edit coal", sees="Thermal unit")
        page.get_by_label("Step 1 up to").fill("eighty")
        visitor.go("button", "Send", sees="Nothing was stored")
        expect(page.get_by_label("Step 1 up to")).to_have_attribute("aria-invalid", "true")
        page.get_by_label("Step 1 up to").fill("80")
        visitor.go("button", "Send", sees="Receipt 2: accepted")

        exchange.clock.advance(hours=1)
        desk.run("clear", DAY)
        desk.run("invoices", "issue", "--through", DAY)
        visitor.go("link", "Days", sees="Mean price")
        visitor.go("link", DAY, sees="1,920.0")
        expect(page.locator(".plot svg:visible").first).to_be_visible()
        with page.expect_download() as download:
            visitor.press("link", "Download CSV")
        prices = csv.DictReader(download.value.path().read_text().splitlines())
        assert [float(row["price_per_mwh"]) for row in prices] == pytest.approx([40] * 24)
        visitor.go("link", "oil", sees="Did not run")
        visitor.go("link", "Statement", sees="76,800.00")
        visitor.go("link", "Invoices", sees="76,800.00")
        visitor.go("link", "Invoice 1", sees="The market is to pay Alder 76,800.00")
        page.go_back()
        visitor.go("button", "Sign out", sees="Sign in")
        page.close()

    assert faults == [] and [url for url in asked if not url.startswith(f"{served.url}/")] == []
