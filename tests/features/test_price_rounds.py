"""Stored markets with private offers, cleared through the web server and real agents."""

import json
import os
import re
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from datetime import date
from pathlib import Path
from unittest.mock import patch

import pytest

from market_engine.agent.opening import opened
from market_engine.intake.round_messages import BestSchedule
from market_engine.market.kinds import DemandBid, Step, ThermalUnit, UnitState
from market_engine.market.reserves import ReserveOffer
from market_engine.operation.day.clearing_day import ClearingService, solve_case
from market_engine.operation.exchange import connect
from tests.support.agents import RecordingClient, agent
from tests.support.by_files import DAY, NEXT_DAY, Desk, offer
from tests.support.databases import execute
from tests.support.terminal import unwrapped
from tests.support.web import serving

# With 260 MW of demand: A gives 200 and B 60, at a cost of 7,400 an hour, a price of 45 and 700 of uplift.
OPEN = offer("A", 200, 20), offer("C", 100, 80)
B = ThermalUnit("B", (Step(200, 40),), min_mw=50, no_load_cost_per_h=1000)
PRIVATE_B = {"unit": "B", "kind": "private", "max_mw": 200}
SUMMARY = "SELECT version, round(cost), round(uplift) FROM day_summary WHERE state = 'settled'"
AS_WITH_OPEN_OFFERS = 24 * 7400, 24 * 700


@contextmanager
def market(address, folder, settings="", units=(*OPEN, PRIVATE_B), demand_mw=(260,) * 24):
    desk = Desk(address, folder)
    desk.open(settings, units, demand_mw)
    desk.tokens = {name: desk.json("participants", "add", name)["token"] for name in "ABC"}
    with connect(address) as desk.exchange, serving(desk.exchange) as desk.served:
        yield desk


def test_a_day_settles_from_answers_as_it_would_from_open_offers(db_address, tmp_path):
    with market(db_address, tmp_path, "look_ahead_h = 2") as desk:
        with agent(desk.served, desk.tokens["B"], B) as client:
            assert "no look-ahead, since it has private offers" in unwrapped(desk.run("clear", DAY).stderr)
        own, rival = (desk.served.visitor(desk.tokens[name]).get(f"/days/{DAY}").text for name in "BA")

    assert desk.rows(SUMMARY) == [(1, *AS_WITH_OPEN_OFFERS)]
    shown = desk.json("show", DAY)
    assert shown["prices"]["energy"]["system"] == pytest.approx([45] * 24)
    assert shown["units"]["B"]["output_mw"] == pytest.approx([60] * 24)
    assert desk.rows("SELECT kind, amount_cents FROM ledger WHERE unit = 'B' ORDER BY kind") == [
        ("energy", 24 * 60 * 45_00),
        ("uplift", 24 * 700_00),
    ]
    [row] = json.loads(client.sent[0])
    assert {name: value for name, value in row.items() if value} == PRIVATE_B | {"participant": "B"}
    [(rounds,)] = desk.rows("SELECT count(*) FROM price_rounds WHERE version = 1 AND units_answered = 1")
    assert f"asked in {rounds} rounds" in unwrapped(desk.text("explain", DAY))
    assert f"asked in {rounds} rounds" in unwrapped(desk.text("explain", DAY, "--public"))
    assert f"{rounds} rounds in all" in unwrapped(desk.text("iterations", DAY))
    assert f"{rounds} rounds" in rival and "Your rounds" in own and "Your rounds" not in rival
    assert desk.rows("SELECT 1 FROM round_answers WHERE round = 1 AND answers LIKE '%same_as%'")
    for command in (("explain", DAY, "--unit", "B"), ("explain", DAY, "--period", 3)):
        assert "45" in desk.text(*command) and "45" in desk.text(*command, "--participant", "B")
    desk.run("report", DAY, "--out", tmp_path / "day.html")
    desk.run("verify", "--prove")

    with connect(db_address) as exchange:
        execute(exchange.database, "UPDATE asked_units SET answers = replace(answers, '50.0', '51.0')")
    complaint = unwrapped(desk.run("verify", exit_code=1).output)
    assert "asked_units are not those that were published" in complaint and "B: " in complaint


def test_a_killed_clearing_goes_on_where_it_was_and_an_amendment_asks_again(sqlite_address, tmp_path):
    def killed_in_round_3(case, ask):
        def dying(number, questions):
            if number == 3:
                raise KeyboardInterrupt
            return ask(number, questions)

        return solve_case(case, ask=dying)

    with market(sqlite_address, tmp_path) as desk, agent(desk.served, desk.tokens["B"], B) as client:
        with pytest.raises(KeyboardInterrupt):
            ClearingService(desk.exchange, killed_in_round_3).clear(1, date.fromisoformat(DAY))
        assert desk.rows("SELECT version, round FROM price_rounds ORDER BY round_id") == [
            (None, 1),
            (None, 2),
        ]
        desk.run("clear", DAY)
        first = desk.rows("SELECT version, round FROM price_rounds ORDER BY round_id")
        assert first == [(1, number) for number in range(1, len(client.sent))]

        desk.run("clear", DAY, "--amend", "again")
        assert len(client.sent) == 1 + 2 * len(first)
        assert desk.rows(SUMMARY) == [(2, *AS_WITH_OPEN_OFFERS)]
        desk.run("clear", DAY, "--amend", "once more", "--keep-schedule")

    assert desk.rows(SUMMARY) == [(3, *AS_WITH_OPEN_OFFERS)]
    desk.run("verify")
    for command in (("compare", DAY), ("clear", DAY, "--amend", "x", "--dry-run")):
        assert "asks no participant" in unwrapped(desk.refusal(*command))
    assert "asks no participant" in unwrapped(
        desk.run("backtest", "--from", DAY, "--to", DAY, "--name", "x", exit_code=1).output
    )


def test_a_unit_that_never_answers_is_out_of_the_day_and_only_its_owner_is_told(sqlite_address, tmp_path):
    with market(sqlite_address, tmp_path, "[rounds]\nanswer_s = 0.01") as desk:
        desk.run("clear", DAY)
        own, rival = (desk.served.client(desk.tokens[n]).get(f"/days/{DAY}/awards").json() for n in "BA")

    assert desk.rows(SUMMARY) == [(1, 24 * (200 * 20 + 60 * 80), 0)]
    assert ("absent_answer", "B") in desk.rows("SELECT flag, unit FROM day_flags")
    assert desk.rows("SELECT DISTINCT status FROM round_answers") == [("late",)]
    assert "out of the day" in own["notices"][-1] and rival["notices"] == []
    assert "absent" in desk.text("explain", DAY)
    assert "absent" not in desk.text("explain", DAY, "--participant", "A")
    desk.run("verify")


def test_answers_that_would_rob_the_day_are_refused(sqlite_address, tmp_path):
    """Its no-load cost is above the cap for all that it could give, and it must run."""
    greedy = replace(B, no_load_cost_per_h=1e7, must_run=True)
    with market(sqlite_address, tmp_path) as desk, agent(desk.served, desk.tokens["B"], greedy):
        desk.run("clear", DAY)

    assert ("refused_answer", "B") in desk.rows("SELECT flag, unit FROM day_flags")
    assert desk.rows("SELECT * FROM ledger WHERE unit = 'B' AND amount_cents <> 0") == []


def test_an_agent_opens_each_day_from_its_award_and_keeps_to_its_outages(sqlite_address, tmp_path):
    """B starts for the last two hours of the first day, and then owes four more."""
    slow, mill = replace(B, min_up_h=6), DemandBid("mill", (Step(10, 30),), participant="C")
    with market(sqlite_address, tmp_path, demand_mw=[100] * 22 + [350] * 2 + [100] * 24) as desk:
        desk.run("participants", "limit", "C", "--max-buy-mw", 10)
        desk.run(
            "outages", "add", "B", "--from", f"{DAY}T23:00", "--to", f"{NEXT_DAY}T01:00", "--max-mw", 120
        )
        with agent(desk.served, desk.tokens["B"], slow), agent(desk.served, desk.tokens["C"], mill):
            desk.run("clear", DAY, "--to", NEXT_DAY)
        client = RecordingClient(desk.served.url, desk.tokens["B"])
        # Off for the last 20 hours of the second day.
        assert opened(client, [slow], date(2026, 1, 7))[0].initial == UnitState(False, 20, 0)

    first, second = (desk.json("show", day) for day in (DAY, NEXT_DAY))
    assert first["units"]["B"]["output_mw"] == pytest.approx([0] * 22 + [150, 120], abs=1e-6)
    assert first["bids"]["mill"]["served_mw"] == pytest.approx([10] * 22 + [0, 0], abs=1e-6)
    assert second["units"]["B"]["output_mw"] == pytest.approx([50] * 4 + [0] * 20, abs=1e-6)
    assert desk.rows("SELECT flag FROM day_flags WHERE flag LIKE '%answer'") == []
    desk.run("verify")


def test_a_private_unit_is_awarded_only_the_reserve_that_is_required(sqlite_address, tmp_path):
    settings = '[rounds]\nmost_rounds = 12\n[[product]]\nname = "spin"\n[[requirement]]\nname = "all"\n'
    unit = replace(B, reserves=(ReserveOffer("spin", 33),))
    with (
        market(sqlite_address, tmp_path, settings + 'products = ["spin"]\nmw = 20') as desk,
        agent(desk.served, desk.tokens["B"], unit),
    ):
        assert "no unit offers" not in desk.run("clear", DAY).stderr
        desk.run("clear", DAY, "--amend", "again", "--keep-schedule")

    assert desk.json("show", DAY)["units"]["B"]["products_mw"]["spin"] == pytest.approx([20] * 24)
    assert "B is a private unit" in desk.text("explain", DAY, "--unit", "B", "--period", 2)
    desk.run("verify")


def test_private_units_in_a_budget_are_asked_prices_of_their_own_and_keep_their_awards_in_real_time(
    sqlite_address, tmp_path
):
    """The budget holds A to a mean of 150 MW. B gives the rest and sets 45, so a tonne is worth 45 - 20."""
    settings = '[[budget]]\nname = "co2"\nlimit = 3600\nweights = {A = 1}\n[real_time]\nperiod_minutes = 30'
    units = PRIVATE_B | {"unit": "A"}, offer("C", 200, 80), PRIVATE_B
    with (
        market(sqlite_address, tmp_path, settings, units) as desk,
        agent(desk.served, desk.tokens["A"], ThermalUnit("A", (Step(200, 20),))),
        agent(desk.served, desk.tokens["B"], B),
    ):
        desk.run("clear", DAY)
    assert desk.rows("SELECT price FROM budget_prices") == [(pytest.approx(25),)]

    # B fails for an hour, and pays for C to make up its award.
    actuals = "".join(f"{DAY}T{hour:02}:00Z,B,{0 if hour == 2 else 200}\n" for hour in range(24))
    desk.run("actuals", "import", desk.file("time,unit,mw\n" + actuals))
    loads = "".join(f"{DAY}T{hour:02}:00Z,load,260\n" for hour in range(24))
    desk.run("actuals", "import", desk.file("time,participant,mw\n" + loads))
    desk.run("dispatch", DAY)
    assert desk.rows("SELECT unit, kind, amount_cents FROM ledger WHERE unit < 'C' ORDER BY 1, 2") == [
        ("A", "energy", 24 * 150 * (45 - 25) * 100),
        ("B", "energy", 24 * 110 * 45 * 100),
        ("B", "imbalance", round(-desk.json("show", DAY)["units"]["B"]["output_mw"][2] * 80 * 100)),
        ("B", "uplift", 24 * (1000 - 110 * 5) * 100),
    ]
    desk.run("verify")


def test_quantities_alone_settle_a_day_that_claims_no_gap(sqlite_address, tmp_path):
    settings = '[pricing]\nmethod = "subgradient"\niterations = 2\ninitial_price = 50\nstep = 0.01'
    with (
        market(sqlite_address, tmp_path, settings, demand_mw=(420,) * 24) as desk,
        patch.object(BestSchedule, "of", lambda answer: BestSchedule(net_mw=answer.net_mw["system"])),
        agent(desk.served, desk.tokens["B"], B) as client,
    ):
        desk.run("clear", DAY)
        desk.served.client(desk.tokens["B"]).get("/days").raise_for_status()

    assert len(client.sent) == 1 + 3 and "profit" not in client.sent[-1]
    shown, [listed] = desk.json("show", DAY), desk.json("days")
    assert (shown["price_gap"], listed["price_gap"], shown["units"]["B"]["output_mw"]) == (
        None,
        None,
        [200] * 24,
    )
    desk.run("report", DAY, "--out", page := tmp_path / "day.html")
    for text in (page.read_text(), desk.text("explain", DAY), desk.text("iterations", DAY)):
        assert "no gap claimed" in unwrapped(text) and not re.search(r"\binf\b", text)
    desk.run("verify")


def test_the_manuals_agent_runs_a_day(sqlite_address, tmp_path):
    page = (Path(__file__).parents[2] / "docs" / "agents.md").read_text()
    [program] = re.findall(r"^```py\n(.*?)^```", page, re.MULTILINE | re.DOTALL)
    assert len(program.splitlines()) <= 30

    with market(sqlite_address, tmp_path) as desk, ExitStack() as stack:
        command = [sys.executable, "-I", "-S", "-c", program, desk.served.api, "B", "B"]
        environment = os.environ | {"MARKET_ENGINE_TOKEN": desk.tokens["B"], "no_proxy": "*"}
        stack.callback(stack.enter_context(subprocess.Popen(command, env=environment)).kill)
        desk.run("clear", DAY)

    assert desk.rows(SUMMARY) == [(1, *AS_WITH_OPEN_OFFERS)]


def test_a_private_offer_evades_no_limit(sqlite_address, tmp_path):
    with market(sqlite_address, tmp_path) as desk:
        client = desk.served.client(desk.tokens["B"])

        def detail(**cells):
            answer = client.post("/bids", json=[{"participant": "B"} | PRIVATE_B | cells]).json()
            return answer.get("detail", "taken")

        desk.run("participants", "limit", "B", "--max-buy-mw", 30)
        assert "above the 200 entered" in detail(max_mw=201)
        assert "not a unit of 'B'" in detail(unit="ghost")
        assert "cannot charge" in detail(buy_mw=1)
        assert "has no price" in detail(price_per_mwh=40)
        assert "needs the column 'price_per_mwh'" in detail(kind="thermal")
        assert detail(unit="mill", max_mw=0, buy_mw=20) == "taken"
        assert "would buy up to 40 MW" in detail(unit="kiln", max_mw=0, buy_mw=20)
        desk.run("units", "import", desk.file("participant,unit,max_mw,max_price_per_mwh\nB,B,200,50\n"))
        assert "cannot keep them private" in detail(max_mw=199)


def test_the_agent_says_what_is_wrong_before_it_starts(sqlite_address, tmp_path, monkeypatch):
    with market(sqlite_address, tmp_path) as desk:

        def refusal(unit, url=desk.served.url):
            return unwrapped(desk.refusal("agent", desk.offers(unit), "--url", url, "--market", "north"))

        monkeypatch.delenv("MARKET_ENGINE_TOKEN", raising=False)
        assert "MARKET_ENGINE_TOKEN is not set" in refusal(offer("B", 200, 40))
        monkeypatch.setenv("MARKET_ENGINE_TOKEN", desk.tokens["B"])
        assert "'cell': is of kind storage" in refusal(offer("cell", 5, 1, kind="storage", max_level_mwh=9))
        assert "above the 200 entered" in refusal(offer("B", 300, 40))
        assert "The URL must be" in refusal(offer("B", 200, 40), desk.served.url.removeprefix("http://"))
        monkeypatch.setenv("MARKET_ENGINE_TOKEN", "met_wrong")
        assert "needs a valid token" in refusal(offer("B", 200, 40))


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        (
            "[pricing]\nprice_sets = 4",
            "line 3: unknown setting 'pricing.price_sets'; it belongs under [rounds]",
        ),
        ("[rounds]\nprice_sets = 0", "line 3: rounds.price_sets is 0"),
        ("[rounds]\nanswer_s = 0", "line 3: rounds.answer_s is 0"),
    ],
)
def test_bad_settings_are_refused(settings, cause, sqlite_address, tmp_path):
    desk = Desk(sqlite_address, tmp_path)
    assert cause in unwrapped(desk.refusal("market", "create", desk.settings(settings)))


@pytest.mark.slow
def test_the_demo_reaches_the_papers_price(tmp_path):
    said = Desk(None, tmp_path).text("demo", "--rounds")
    # At the peak, 406 MW of fixed load and 7,800 / 95 MW of the consumer's fall on B's no-load cost.
    assert re.search(r"(?m)^ *\d+ +[-\d,.]+ +95\.0\d", said), said
