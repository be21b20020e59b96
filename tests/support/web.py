"""A real web server on a free port of loopback, and a market with every feature for it to serve."""

import re
import threading
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from html.parser import HTMLParser
from unittest.mock import patch
from urllib.parse import quote

import httpx

from market_engine.market.case import Case
from market_engine.market.kinds import PrivateOffer
from market_engine.market.responder import Prices
from market_engine.operation import exchange as operation
from market_engine.operation.rounds.asking import StoredRounds
from market_engine.web.limits import ClientLimits
from market_engine.web.server import WebServer
from market_engine.web.visits import Site
from tests.support.by_files import Desk
from tests.support.clock import MovedClock

UNHURRIED = ClientLimits(requests_per_minute=10**6)
SETTLED, AMENDED, SKIPPED, FAILED, OPEN = (f"2026-01-0{day}" for day in range(5, 10))
NOW = "2026-01-08T09:00Z"
"""An hour before the gate of `OPEN`."""


@dataclass
class Served:
    url: str
    log: list[str]
    market: str
    clients: list[httpx.Client]

    @property
    def api(self):
        return f"{self.url}/api/v1/markets/{quote(self.market, safe='')}"

    @property
    def home(self):
        return self.api.replace("/api/v1", "", 1)

    def client(self, token=None, base=None):
        """For the API."""
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        client = httpx.Client(
            base_url=base or self.api, headers=headers, trust_env=False, verify=False, timeout=120
        )
        self.clients.append(client)
        return client

    def visitor(self, token=None):
        """For the portal. `csrf` is what its forms carry."""
        client = self.client(base=self.home)
        client.csrf = ""
        if token:
            page = client.post("/sign-in", data={"token": token}, follow_redirects=True).raise_for_status()
            client.csrf = re.search(r'name="csrf_token" value="(\w+)"', page.text)[1]
        return client


class Page(HTMLParser):
    """Its tags, text and links, the cells of its rows, and its fields as a browser would send them."""

    def __init__(self, text):
        super().__init__()
        self.tags, self.text, self.fields, self.links = set(), "", {}, set()
        self.rows, self.buttons, self._cell, self._select = [], {}, None, None
        self.feed(text)
        self.text = " ".join(self.text.split())

    def handle_starttag(self, tag, attributes):
        found = dict(attributes)
        self.tags |= {tag, *found}
        if tag == "input" and found["type"] != "file":
            self.fields.setdefault(found["name"], []).append(found.get("value", ""))
        elif tag == "select":
            self._select = found["name"]
        elif tag == "option" and self._select and ("selected" in found or self._select not in self.fields):
            self.fields[self._select] = [found["value"]]
        elif tag == "button" and "name" in found:
            self.buttons[found["name"]] = found.get("value", "")
        elif tag == "a" and "href" in found:
            self.links.add(found["href"])
        elif tag == "tr":
            self.rows.append([])
        elif tag == "td":
            self._cell = ""

    def handle_endtag(self, tag):
        if tag == "td":
            self.rows[-1].append(" ".join(self._cell.split()))
            self._cell = None
        elif tag == "select":
            self._select = None

    def handle_data(self, data):
        self.text += data
        if self._cell is not None:
            self._cell += data


@contextmanager
def serving(exchange, limits=UNHURRIED, market="north", **options):
    log = []
    server = WebServer(Site(exchange, limits, **options), "127.0.0.1", 0, log.append)
    thread, served = threading.Thread(target=server.run), Served(server.url, log, market, [])
    thread.start()
    try:
        yield served
    finally:
        for client in served.clients:
            client.close()
        server.should_exit = True
        thread.join()


def hourly(day, **cells):
    """A day of a time series."""
    return "".join(f"{day}T{hour:02}:00Z,{','.join(map(str, cells.values()))}\n" for hour in range(24))


SETTINGS = f"""gate_closure = "10:00"
first_day = {SETTLED}
look_ahead_h = 2
[schedule]
gap = 0.01
[network]
contingencies = "all"
[[product]]
name = "spin"
[[requirement]]
name = "all"
products = ["spin"]
mw = 10
"""
REAL_TIME = "[real_time]\nperiod_minutes = 60\n"
OFFERS = """\
participant,unit,kind,bus,min_mw,max_mw,price_per_mwh,start_cost,spin_mw,spin_price_per_mwh,max_level_mwh
Alder,coal,thermal,hill,20,200,20,100,40,2,
Alder,gas,thermal,town,10,300,50,60,,,
Alder,wind,profiled,hill,,30,1,,,,
Alder,cell,storage,town,,5,1,,,,10
{rival},{rival}-river,profiled,town,,17,{cheap},,,,
{rival},{rival}-peak,thermal,town,5,{size},{dear},{dear}5,,,
{rival},{rival}-sold,thermal,town,,{size},{dear},,,,
{rival},{rival}-mill,demand,town,,3,{dear}6,,,,
"""
REGISTER = """participant,unit,bus,max_mw
Alder,coal,hill,200
Alder,gas,town,300
Alder,wind,hill,30
Alder,cell,town,5
{rival},{rival}-river,town,100
{rival},{rival}-peak,town,999
{owner},{rival}-sold,town,999
"""
ORDERS = """participant,order,side,type,bus,period,mw,price_per_mwh
Alder,lot,sell,block,town,3,4,30
{rival},{rival}-lot,sell,step,town,3,6,{cheap}
"""


def _open_a_round(address, rival, size_mw):
    """As a clearing that was killed would leave it."""
    offers = [
        PrivateOffer("coal", 200, participant="Alder"),
        PrivateOffer(f"{rival}-peak", size_mw, participant=rival),
    ]
    questions = {offer.name: [Prices({"system": (40.0,)}, (0.0,), round=1)] for offer in offers}
    with operation.connect(address) as exchange:
        market = exchange.market()
        rounds = StoredRounds(exchange, market, date.fromisoformat(OPEN), None, Case(1, offers), None)
        exchange.write(market, rounds.post, 1, questions)


def full_market(address, folder, rival="Zebulon", cheap="7.31", dear="173.91", size="413"):
    """Alder and a rival, on a grid with reserves and orders. Each kind of day, posting and flag is in it.

    The rival's prices are too low or too high to set any price. Gives each participant's token.
    """
    desk, clock = Desk(address, folder), MovedClock("2026-01-03T12:00Z")
    terms = {"rival": rival, "cheap": cheap, "dear": dear, "size": size}
    because = ("--amend", f"{rival} typed {dear}")

    def run(*arguments, text, **options):
        return desk.run(
            *arguments[:2], desk.file(text.format(**terms, owner=rival)), *arguments[2:], **options
        )

    with patch.object(operation, "system_clock", clock):
        desk.run("market", "create", desk.settings(SETTINGS))
        run(
            "network",
            "import",
            text="line,from_bus,to_bus,reactance,limit_mw\na,hill,town,1,90\nb,hill,town,1,95\n",
        )
        run("units", "import", text=REGISTER)
        run("bids", "submit", text=OFFERS)
        for day in (SETTLED, AMENDED, OPEN):
            run("bids", "submit", "--day", day, text=ORDERS)
            loads = hourly(day, who="Alder", bus="town", mw=160) + hourly(day, who=rival, bus="hill", mw=11.5)
            run("demand", "import", text="time,participant,bus,demand_mw\n" + loads)
        run("forecasts", "import", text=f"time,wind,{rival}-river\n" + hourly(SETTLED, wind=12, river=16))
        desk.run("outages", "add", "wind", "--from", f"{AMENDED}T06:00", "--to", "2026-02-01")
        desk.run(
            "outages",
            "add",
            f"{rival}-peak",
            "--from",
            f"{SETTLED}T06:00",
            "--to",
            "2026-02-01",
            "--max-mw",
            31,
        )
        clock.move_to("2026-01-04T11:00Z")
        desk.run("clear", SETTLED)
        desk.run("units", "import", desk.file(REGISTER.format(**terms, owner="Poplar")))
        clock.move_to("2026-01-05T11:00Z")
        desk.run("clear", AMENDED)
        desk.run("bids", "withdraw", "cell", "--day", AMENDED, *because)
        desk.run("clear", AMENDED, *because)
        clock.move_to(NOW)
        desk.run("skip", SKIPPED, "--reason", because[1])
        desk.run("clear", FAILED, exit_code=1)
        meters = hourly(SETTLED, who="Alder", unit="wind", mw=11) + hourly(
            SETTLED, who=rival, unit=f"{rival}-river", mw=2
        )
        run("meters", "import", text="time,participant,unit,mw\n" + meters)
        desk.run("settle", SETTLED)
        desk.run("adjust", rival, dear, "--day", SETTLED, "--reason", f"for {rival}")
        desk.run("adjust", "Alder", "12.34", "--day", SETTLED, "--reason", "a refund of fees")
        desk.run("invoices", "issue", "--through", AMENDED)
        desk.run("market", "update", desk.settings(SETTINGS + REAL_TIME))
        run("actuals", "import", text=f"time,participant,mw\n{AMENDED}T00:00Z,Alder,150\n")
        desk.run("dispatch", AMENDED)
        _open_a_round(address, rival, float(size))
        return {
            name: desk.json("participants", "add", name)["token"]
            for name in ("Alder", rival, "Poplar", "operator")
        }
