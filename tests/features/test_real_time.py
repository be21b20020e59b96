"""The real-time market through the command line: a lull in the wind, which a fast-start unit fills."""

import pytest

from tests.support.terminal import Terminal, unwrapped

DAY, NEXT_DAY = "2026-01-05", "2026-01-06"
SETTINGS = 'name = "north"\n[real_time]\nperiod_minutes = 30\nlook_ahead_minutes = 0\n'
OFFERS = """participant,unit,kind,min_mw,max_mw,price_per_mwh,start_cost,min_up_h,notice_minutes,virtual
Alder,A,thermal,0,100,10,,,,
Willow,W,profiled,,50,0,,,,
Fir,F,thermal,20,50,40,500,1,0,
Vine,V,profiled,,10,900,,,,yes
"""


def hourly(cells):
    return "".join(f"{day}T{h:02}:00Z,{cells(day, h)}\n" for day in (DAY, NEXT_DAY) for h in range(24))


def write(folder, text, name="input.csv"):
    (folder / name).write_text(text)
    return folder / name


@pytest.fixture(scope="module")
def terminal(tmp_path_factory):
    """The wind has only 10 of its 50 MW from 05:00 to 06:00 of the first day."""
    folder = tmp_path_factory.mktemp("real_time")
    own = Terminal(str(folder / "market.db"))
    own.run("market", "create", write(folder, SETTINGS, "market.toml"))
    own.run("bids", "submit", write(folder, OFFERS))
    own.run(
        "demand",
        "import",
        write(folder, "time,demand_mw\n" + hourly(lambda *_: 120)),
        "--participant",
        "town",
    )
    own.run("clear", DAY, "--to", NEXT_DAY)
    actuals = "time,unit,mw\n" + hourly(lambda *when: "W,10" if when == (DAY, 5) else "W,50")
    assert "Stored 96 actuals of 1 meter" in own.text("actuals", "import", write(folder, actuals))
    assert "dispatched 48 intervals, and settled" in own.text("dispatch", DAY)
    assert "Nothing changed" in own.text("actuals", "import", write(folder, actuals))
    return own


@pytest.mark.parametrize(
    ("section", "words"),
    [
        ("period_minutes = 7", "line 4: real_time.period_minutes is 7, but must be one of 5, 15"),
        ("look_ahead_minutes = 7", "line 4: real_time.look_ahead_minutes is 7, but must be a multiple"),
    ],
)
def test_bad_settings_are_refused_by_line(terminal, tmp_path, section, words):
    text = f'name = "south"\nperiod_minutes = 15\n[real_time]\n{section}\n'

    assert words in unwrapped(terminal.refusal("market", "create", write(tmp_path, text, "market.toml")))


@pytest.mark.parametrize(
    ("row", "words"),
    [("X,5", "there is no unit 'X'"), ("W,-1", "below zero"), ("W,5000", "but its size is 50 MW")],
)
def test_bad_actuals_are_refused_by_row(terminal, tmp_path, row, words):
    path = write(tmp_path, f"time,unit,mw\n{NEXT_DAY}T00:00Z,{row}\n{NEXT_DAY}T00:30Z,{row}\n")
    said = unwrapped(terminal.run("actuals", "import", path, exit_code=2).stderr)

    assert "row 2" in said
    assert words in said


def test_show_sets_the_two_prices_side_by_side(terminal):
    rows = terminal.csv("show", DAY, "--real-time")
    pairs = [(float(row["day_ahead_price_per_mwh"]), float(row["price_per_mwh"])) for row in rows]

    # F's 25 MWh must pay for its start, and for the other half hour of its minimum run.
    assert pairs[9:11] == [(10, 10), (10, 40 + (500 + 10 * 40) / 25)]
    assert (len(rows), rows[10]["starts_at"][:16]) == (48, f"{DAY}T05:00")
    assert terminal.json("show", DAY, "--real-time")["units"]["F"]["output_mw"][9:13] == [0, 20, 20, 0]
    assert "48 of 48 intervals of 30 minutes" in terminal.text("show", DAY, "--real-time")
    assert "No real-time interval" in terminal.refusal("show", NEXT_DAY, "--real-time")


def test_explain_gives_the_cause_and_the_arithmetic(terminal):
    said = unwrapped(terminal.text("explain", DAY, "--real-time", "--period", 11, "--unit", "F"))

    assert "The price was 76.00 USD/MWh, against 10.00 day-ahead" in said
    assert "40 MW that were sold were not available, from W. Started in real time: F." in said
    assert "following the dispatch cost it 1,300.00" in said
    assert "F is made whole" in terminal.text("explain", DAY, "--real-time")


def test_a_participant_sees_only_its_own(terminal, tmp_path):
    own, out = ("--real-time", "--participant", "Alder"), tmp_path / "page.html"
    terminal.run("report", DAY, "--out", out, *own)
    said = (
        terminal.text("explain", DAY, *own, "--period", 11)
        + terminal.text("show", DAY, *own)
        + out.read_text()
    )

    assert list(terminal.json("show", DAY, *own)["units"]) == ["A"]
    assert "Real-time and day-ahead price" in said
    assert not [word for word in ("Fir", "Willow", "from W", "Started", "1,300") if word in said]
    assert "no unit 'F'" in terminal.refusal("explain", DAY, *own, "--unit", "F")


def test_a_backtest_counts_both_settlements_as_the_ledger_does(terminal, tmp_path):
    asked = ("--from", DAY, "--to", NEXT_DAY, "--rules", "chp,ip:make_whole", "--real-time", "--name", "both")
    rules = terminal.json("backtest", *asked, "--workers", 1)["markets"]["north"]["rules"]
    ip, sql = (
        rules["ip:make_whole"],
        "SELECT sum(amount_cents) AS cents FROM ledger WHERE participant = 'Willow'",
    )

    assert 100 * rules["chp"]["participants"]["Willow"]["paid"] == terminal.json("sql", sql)[0]["cents"]
    assert ip["real_time"]["cost"] == 48 * 700 + 200 + 1300
    assert ip["participants"]["Fir"] == {
        "paid": 1300,
        "uplift_paid": ip["uplift_paid"],
        "net_benefit": 0,
        "gain": 0,
    }
    assert ip["load_pays"] == 48 * 1200 + ip["real_time"]["uplift_paid"]
    assert "Kept 2 days" in terminal.run("backtest", "--name", "both", "--workers", 1).stderr
    replayed = terminal.json("show", DAY, "--real-time", "--backtest", "both")
    assert replayed["prices"] == terminal.json("show", DAY, "--real-time")["prices"]
    terminal.run("report", "--backtest", "both", "--real-time", "--out", tmp_path / "page.html")
    assert "Real time: uplift paid" in (tmp_path / "page.html").read_text()


def test_misreporting_counts_what_was_dispatched(terminal, tmp_path):
    """F truly costs 30, not 40. It has no day-ahead schedule, and gives 20 MW for an hour in real time."""
    true = write(tmp_path, "\n".join(OFFERS.replace("20,50,40", "20,50,30").splitlines()[::3]))
    asked = ("--from", DAY, "--to", DAY, "--rules", "ip:make_whole", "--real-time", "--true-costs", true)
    found = terminal.json("backtest", *asked, "--workers", 1)["markets"]["north"]["rules"]["ip:make_whole"]

    figures = [found["misreporting"][name] for name in ("gain", "load_pays_more", "welfare_lost")]
    assert figures == [20 * 10, 20 * 10, 0]
