"""Every route as each kind of caller, and the command line's private views: none tells of a rival."""

import html
import io
import json
import re
import shutil
import zipfile

import pytest
from fastapi import APIRouter

from market_engine.operation.exchange import Exchange
from market_engine.store.db.backup import restore
from market_engine.store.db.database import open_database
from market_engine.web import app
from market_engine.web.portal.tasks import TASKS
from market_engine.web.visits import Site
from tests.support.clock import MovedClock
from tests.support.databases import query
from tests.support.terminal import Terminal
from tests.support.web import AMENDED, FAILED, NOW, OPEN, SETTLED, SKIPPED, full_market, hourly, serving

API, PORTAL = "/api/v1/markets/{market}", "/markets/{market}"
DAYS = (SETTLED, AMENDED, SKIPPED, FAILED, OPEN)
OFFER = "participant,unit,bus,max_mw,price_per_mwh\nAlder,{},hill,100,21\n"
# RIVAL stands for a name that the caller has guessed right. Only that guess may come back in a refusal.
UNITS = ("coal", "lot", "RIVAL-peak", "RIVAL-lot", "peak")


def reads(*queries, **paths):
    """Each query, at each value of the path's parameter."""
    [(name, values)] = paths.items() or [("none", [""])]
    return [{"path": {name: value}, "params": params} for value in values for params in queries or [{}]]


def files(*texts, **params):
    return [{"content": text, "params": params | {"dry_run": dry}} for text in texts for dry in (True, False)]


def forms(*rows, verb="", **shared):
    """Each is checked, and then sent with a key of its own."""
    return [{"data": shared | row | send} for row in rows for send in ({}, {"send": f"{verb}{row}"})]


WHOSE = [{}, {"format": "csv"}, {"participant": "RIVAL"}, {"participant": "operator"}]
DEMAND = "time,participant,bus,demand_mw\n"
OUTAGE = {"from": f"{OPEN}T03:00", "to": f"{OPEN}T05:00"}

# For each route: who may call it, and what is asked of it. A route that is not here fails the first test.
WALK = {
    "GET /": ("anyone", reads()),
    "GET /markets": ("anyone", reads()),
    "GET /openapi.json": ("anyone", reads()),
    "GET /static/portal.{kind}": ("anyone", reads(kind=["css", "js"])),
    "GET /api/v1/markets": ("anyone", reads()),
    f"GET {API}/days": ("anyone", reads({}, {"format": "csv"})),
    f"GET {API}/days/{{day}}/prices": ("anyone", reads({}, {"format": "csv"}, {"version": 1}, day=DAYS)),
    f"GET {API}/days/{{day}}/real-time/prices": ("anyone", reads({}, {"format": "csv"}, day=DAYS[:3])),
    f"GET {API}/days/{{day}}/awards": ("participant", reads(*WHOSE, {"version": 1}, day=DAYS[:4])),
    f"GET {API}/bids": ("participant", reads(*WHOSE, {"day": OPEN}, {"day": OPEN, "orders": True})),
    f"GET {API}/demand/missing": ("participant", reads(*({"day": OPEN} | whose for whose in WHOSE))),
    f"GET {API}/demand": ("participant", reads(*({"day": OPEN} | whose for whose in WHOSE))),
    f"GET {API}/outages": ("participant", reads(*WHOSE)),
    f"GET {API}/statement": ("participant", reads(*WHOSE, {"lines": True})),
    f"GET {API}/invoices": ("participant", reads(*WHOSE)),
    f"GET {API}/invoices/{{number}}": ("participant", reads({}, {"format": "csv"}, number=range(5))),
    f"GET {PORTAL}": ("anyone", reads()),
    f"GET {PORTAL}/sign-in": ("anyone", reads()),
    f"GET {PORTAL}/days/{{day}}": ("anyone", reads({}, {"bus": "hill", "version": 1}, day=DAYS[:4])),
    f"GET {PORTAL}/days/{{day}}/awards": ("participant", reads(day=DAYS[:2])),
    f"GET {PORTAL}/days/{{day}}/explanation": (
        "participant",
        reads(*({"unit": unit} for unit in (*UNITS, "gas", "wind", "cell")), day=DAYS[:2]),
    ),
    f"GET {PORTAL}/days/{{day}}/report": ("operator", reads({}, {"version": 1}, day=[AMENDED, FAILED])),
    f"GET {PORTAL}/days/{{day}}/postings/{{posting}}": (
        "participant",
        [
            {"path": {"day": day, "posting": posting}, "params": whose}
            for day, posting in ((SETTLED, 1), (SETTLED, 2), (SETTLED, 3), (SETTLED, 4), (AMENDED, 2))
            for whose in WHOSE[::2]
        ],
    ),
    f"GET {PORTAL}/operator/{{task}}": ("operator", reads(task=TASKS)),
    f"GET {PORTAL}/demand": ("participant", reads(*({"day": OPEN} | whose for whose in WHOSE))),
    f"GET {PORTAL}/offers/{{verb}}": ("participant", reads({"unit": "coal"}, verb=["withdraw", "restore"])),
    f"GET {PORTAL}/operator": ("operator", reads()),
    f"GET {PORTAL}/offers": (
        "participant",
        reads(*WHOSE, {"day": FAILED}, {"format": "csv", "orders": True}),
    ),
    f"GET {PORTAL}/offers/edit": ("participant", reads({}, *({"unit": unit} for unit in UNITS))),
    f"GET {PORTAL}/upload": ("participant", reads()),
    f"GET {PORTAL}/outages": ("participant", reads()),
    f"GET {PORTAL}/statement": ("participant", reads(*WHOSE, {"format": "xlsx"}, {"format": "lines"})),
    f"GET {PORTAL}/invoices": ("participant", reads(*WHOSE)),
    f"GET {PORTAL}/invoices/{{number}}": ("participant", reads({}, {"format": "xlsx"}, number=range(5))),
    f"POST {API}/bids": (
        "participant",
        files(*map(OFFER.format, UNITS), OFFER.format("coal").replace("Alder", "RIVAL"))
        + files(OFFER.format("coal"), day=FAILED)
        + files(
            "participant,order,side,type,bus,period,mw,price_per_mwh,parent\nAlder,x,sell,block,town,1,1,9,RIVAL-lot",
            "participant,order,side,bus,period,mw,price_per_mwh\nAlder,RIVAL-lot,sell,town,1,1,9",
            day=OPEN,
        ),
    ),
    f"POST {API}/demand": (
        "participant",
        files(
            *(
                DEMAND + hourly(day, who=who, bus="hill", mw=5)
                for who in ("Alder", "RIVAL")
                for day in DAYS[3:]
            )
        ),
    ),
    f"POST {API}/forecasts": ("participant", files(*(f"time,{u}\n" + hourly(OPEN, mw=5) for u in UNITS))),
    f"POST {API}/actuals": (
        "participant",
        files(
            *(f"time,unit,mw\n{AMENDED}T09:00Z,{unit},5\n" for unit in UNITS),
            f"time,participant,mw\n{AMENDED}T09:00Z,RIVAL,5\n",
        ),
    ),
    f"POST {API}/outages": ("participant", files(*(f"unit,from,to\n{u},{OPEN},2026-01-11" for u in UNITS))),
    f"DELETE {API}/bids/{{unit}}": ("participant", reads({"dry_run": True}, {"day": OPEN}, unit=UNITS)),
    f"DELETE {API}/outages/{{id}}": ("participant", reads(id=[1, 2, 99])),
    f"POST {PORTAL}/offers/edit": (
        "participant",
        forms(*({"unit": u} for u in UNITS), participant="Alder", bus="hill", max_mw="90", price_per_mwh="9"),
    ),
    f"POST {PORTAL}/offers/{{verb}}": (
        "participant",
        [
            form | {"path": {"verb": verb}}
            for verb in ("withdraw", "restore")
            for form in forms(*({"unit": unit, "span": "day", "day": OPEN} for unit in UNITS), verb=verb)
        ],
    ),
    f"POST {PORTAL}/demand": (
        "participant",
        forms({"bus": "town"}, {"bus": "hill", "participant": "RIVAL"}, span="day", day=OPEN),
    ),
    f"POST {PORTAL}/operator/{{task}}": (
        "operator",
        [form | {"path": {"task": task}} for task in TASKS for form in forms({})],
    ),
    f"POST {PORTAL}/upload": (
        "participant",
        [{"data": {"kind": "bids"}, "files": {"file": OFFER.format(unit)}} for unit in UNITS[::2]],
    ),
    f"POST {PORTAL}/outages": (
        "participant",
        forms(*({"unit": u} for u in UNITS), {"cancel": "2"}, **OUTAGE),
    ),
    f"GET {API}/rounds/next": ("participant", reads()),
    f"POST {API}/rounds/{{id}}/answers": (
        "participant",
        [{"path": {"id": 1}, "json": {"units": {unit: [None]}}} for unit in UNITS],
    ),
    f"GET {API}/receipts": ("participant", reads()),
    f"GET {API}/events": ("participant", reads(*WHOSE)),
    f"GET {PORTAL}/receipts": ("participant", reads({}, {"sent": 1})),
    f"POST {PORTAL}/sign-in": ("anyone", [{"data": {"token": "wrong"}}]),
    f"POST {PORTAL}/sign-out": ("anyone", [{"data": {}}]),
}


def walk(served, token, rival="Zebulon", only=WALK):
    """The route, status and text of each answer."""
    api, portal = served.client(token), served.visitor(token)
    for route in only:
        method, pattern = route.split()
        for request in WALK[route][1]:
            sent = json.loads(json.dumps(request).replace("RIVAL", rival))
            if "data" in sent:
                sent["data"]["csrf_token"] = portal.csrf
            address = served.url + pattern.format(market="north", **sent.pop("path", {}))
            answer = (api if pattern.startswith("/api") else portal).request(method, address, **sent)
            text = text_of(answer.content) + answer.headers.get("location", "")
            text += answer.headers.get("content-disposition", "")
            if "RIVAL" in repr(request) and (answer.status_code >= 400 or not token):
                guess = re.search(r"RIVAL[-\w]*", repr(request))[0]
                text = re.sub(rf"{guess.replace('RIVAL', rival)}(?![-a-z])", guess, text)
            yield route, answer.status_code, text


def text_of(content):
    if content.startswith(b"PK"):
        archive = zipfile.ZipFile(io.BytesIO(content))
        return "".join(archive.read(name).decode() for name in archive.namelist() if name.startswith("xl/"))
    return html.unescape(content.decode())


def secrets_of(database):
    """The rival's name, offers and money, and the market's cost, which gives the rival's away."""
    cents = query(database, "SELECT DISTINCT abs(amount_cents) FROM ledger WHERE participant = 'Zebulon'")
    cents += query(database, "SELECT abs(amount_cents) FROM invoices WHERE participant = 'Zebulon'")
    cents += query(database, "SELECT round(100 * cost) FROM day_summary WHERE cost IS NOT NULL")
    shared = query(database, "SELECT abs(amount_cents) FROM ledger WHERE participant = 'Alder'")
    amounts = [int(each) for (each,) in cents if each > 10_000 and (each,) not in shared]
    assert len(amounts) > 5
    figures = [
        "7.31",
        "173.91",
        "413",
        *map(str, amounts),
        *(f"{a / 100:{f}}" for a in amounts for f in (",.2f", ".2f")),
    ]
    return re.compile(r"(?i)zebulon|(?<![\w.,\"])(" + "|".join(map(re.escape, figures)) + r")(?![\w\"]|\.\d)")


def without_drawings(text):
    return re.sub(r' d="[^"]*"', "", text)


def test_every_route_states_who_may_call_it():
    stated = {f"{method} {r.path}": app.audience_of(r) for r in app.ROUTES for method in r.methods}

    assert stated == {route: audience for route, (audience, _) in WALK.items()}


def test_the_server_does_not_start_with_a_route_that_states_nothing(monkeypatch):
    router = APIRouter()
    router.get("/api/v1/markets/{market}/everything")(lambda market: {})
    monkeypatch.setattr(app, "ROUTES", [*app.ROUTES, *router.routes])

    with pytest.raises(TypeError, match="/everything"):
        app.create_app(Site(Exchange(None)), print)


def test_the_public_is_turned_away_or_told_nothing_private(served, full_exchange, tokens):
    secrets, events = secrets_of(full_exchange.database), "SELECT count(*) FROM events"
    before = query(full_exchange.database, events)

    for route, status, text in walk(served, None):
        assert not secrets.search(without_drawings(text)), route
        if WALK[route][0] == "anyone":
            assert route == "GET /openapi.json" or not re.search("Alder|coal", text), route
        elif API in route:
            assert status == 401 and not re.search("Alder|coal", text), route
        elif route.startswith("GET"):
            assert status == 303 and text.startswith("/markets/north/sign-in?next="), route
        else:
            assert status == 403 and "You are not signed in, so nothing was stored" in text, route
    assert query(full_exchange.database, events) == before


@pytest.mark.parametrize(
    ("db_address", "participant"),
    [("sqlite", "Alder"), ("postgres", "Alder"), ("sqlite", "Poplar")],
    indirect=["db_address"],
)
def test_a_participant_finds_no_rivals_name_offer_or_money(participant, full, db_address):
    if db_address.startswith("postgres"):
        restore(full[0], db_address)
    else:
        shutil.copy(full[0], db_address)
    theirs = "SELECT * FROM bids WHERE participant = 'Zebulon' OR unit LIKE 'Zebulon%'"
    with open_database(db_address) as database, serving(Exchange(database, MovedClock(NOW))) as served:
        secrets, bids, statuses = secrets_of(database), query(database, theirs), {}
        # Poplar has just been given a unit that the rival still offers. That name alone is its to know.
        only = WALK if participant == "Alder" else [route for route in WALK if route.startswith("GET")]
        for route, status, text in walk(served, full[1][participant], only=only):
            text = text.replace("Zebulon-sold", "") if participant == "Poplar" else text
            assert not secrets.search(without_drawings(text)), (route, text)
            statuses.setdefault(route, set()).add(status)

        assert query(database, theirs) == bids
        assert (
            query(
                database,
                "SELECT * FROM outages WHERE name LIKE 'Zebulon%' AND number <> 2 OR number = 2 AND cancels",
            )
            == []
        )
    for route, found in statuses.items():
        if WALK[route][0] == "operator":
            assert found == {403}, route
        elif participant == "Alder" and route != f"POST {PORTAL}/sign-in":
            assert min(found) < 400 and max(found) < 500, (route, found)


def test_the_operator_sees_everything(served, full_exchange, tokens):
    """Which also shows that the walk would find a leak."""
    secrets, only = secrets_of(full_exchange.database), [route for route in WALK if route.startswith("GET")]
    answers = list(walk(served, tokens["operator"], only=only))

    assert max(status for _, status, _ in answers) < 500
    telling = {route for route, status, text in answers if status == 200 and secrets.search(text)}
    silent = {route for route in only if WALK[route][0] != "anyone"} - telling
    empty = {f"GET {API}/receipts", f"GET {API}/demand/missing", f"GET {PORTAL}/receipts"}
    assert silent == {*empty, f"GET {PORTAL}/upload", f"GET {PORTAL}/offers/{{verb}}"}


def private_views(address, folder):
    terminal, page = Terminal(str(address)), folder / "page.html"
    for viewer in (["--public"], ["--participant", "Alder"]):
        for day in (SETTLED, AMENDED):
            commands = [["show", day, "--all"], ["explain", day], ["explain", day, "--period", 3]]
            commands += [["explain", day, "--unit", unit] for unit in ("gas", "lot") if viewer[1:]]
            for command in commands:
                for form in ("table", "json", "csv"):
                    yield terminal.run(*command, *viewer, "--format", form).output
        terminal.run("report", SETTLED, "--to", OPEN, *viewer, "--out", page)
        yield page.read_text()
        yield terminal.refusal("show", FAILED, *viewer) + terminal.refusal("show", SKIPPED, *viewer)
        yield terminal.refusal("explain", SETTLED, "--unit", "peak", *viewer)


def test_show_explain_and_report_keep_the_same_privacy(full, full_exchange, tmp_path):
    secrets = secrets_of(full_exchange.database)

    for text in private_views(full[0], tmp_path):
        assert not secrets.search(without_drawings(text)), text
    assert secrets.search(Terminal(str(full[0])).text("show", SETTLED))


@pytest.mark.slow
def test_nothing_that_is_shown_depends_on_what_a_rival_keeps_private(full, served, tokens, tmp_path):
    """In a twin of the market the rival has another name and other offers, which give the same prices."""
    (folder := tmp_path / "twin").mkdir()
    twin_tokens = full_market(str(folder / "twin.db"), folder, "Yarrow", "3.17", "291.37", "377")
    only = [route for route in WALK if route.startswith("GET")]

    def alike(text):
        text = re.sub(r"[0-9a-f]{64}|portal-[0-9a-f]{16}", "", text)
        return re.sub(r"-?\d+\.\d{7,}(e-\d+)?", lambda found: str(round(float(found[0]), 5) + 0.0), text)

    for ours, theirs in zip(
        private_views(full[0], tmp_path), private_views(folder / "twin.db", folder), strict=True
    ):
        assert alike(ours) == alike(theirs)
    with (
        open_database(str(folder / "twin.db")) as database,
        serving(Exchange(database, MovedClock(NOW))) as twin,
    ):
        walks = walk(served, tokens["Alder"], only=only), walk(twin, twin_tokens["Alder"], "Yarrow", only)
        for (route, status, ours), (_, its_status, theirs) in zip(*walks, strict=True):
            assert (status, alike(ours)) == (its_status, alike(theirs)), route
