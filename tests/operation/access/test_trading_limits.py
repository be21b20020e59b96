"""What a token may submit, and what nobody may: stray buses, huge demand and names that look alike."""

import os
import random
from collections import Counter
from datetime import date, timedelta

import pytest

from market_engine.cli.remedies import with_flags
from market_engine.intake.problems import Upload
from market_engine.market.errors import InputError
from market_engine.operation import exchange as operation
from market_engine.operation.access import trading_limits
from market_engine.operation.access.participants import caller_with_token
from market_engine.operation.inputs.submissions import Submission, submit
from tests.support.by_files import DAY, NEXT_DAY, Desk
from tests.support.databases import on_sqlite, query
from tests.support.web import hourly

UNITS = "participant,unit,kind,bus,max_mw,price_per_mwh,max_level_mwh\n"
ORDERS = "participant,order,side,type,period,mw,price_per_mwh,exclusive_group\n"
DEMAND, AT_BUSES = "time,demand_mw\n", "time,bus,demand_mw\n"
LINES = "line,from_bus,to_bus,reactance,limit_mw\ntie,hill,city,1,500\n"
MARCH = "2026-03-01"


class Market(Desk):
    """Alder has 100 MW of coal at 20, on the hill."""

    def __init__(self, exchange, db_address, folder):
        super().__init__(db_address, folder)
        self.exchange, self._tokens = exchange, {}
        self.run("market", "create", self.settings('gate_closure = "10:00"'))
        self.enter("bids", UNITS + "Alder,coal,thermal,hill,100,20,\n")

    def enter(self, kind, text, *options, **expected):
        verb = "submit" if kind == "bids" else "import"
        return self.run(kind, verb, self.file(text), *options, **expected)

    def refused(self, kind, text, *options):
        before = self._stored()
        said = self.enter(kind, text, *options, exit_code=2).stderr
        assert self._stored() == before
        return " ".join(said.split())

    def send(self, name, kind, text="", dry_run=False, subject="", **days):
        if name not in self._tokens:
            self._tokens[name] = self.json("participants", "add", name)["token"]
        market = self.exchange.market()
        with self.exchange.database.reading() as connection:
            caller = caller_with_token(connection, market, self._tokens[name])
        file = Upload("sent.csv", text.encode(), len(text)) if text else None
        terms = {term: date.fromisoformat(day) for term, day in days.items() if day}
        return submit(
            self.exchange, market, caller, Submission(kind, file, subject, **terms), dry_run=dry_run
        )

    def turned_away(self, *arguments, **days):
        before = self._stored()
        with pytest.raises(InputError) as refusal:
            self.send(*arguments, **days)
        assert self._stored() == before
        return str(refusal.value)

    def limits(self, name):
        [row] = [row for row in self.json("participants", "list") if row["participant"] == name]
        return row["max_buy_mw"], row["max_sell_mw"]

    def _stored(self):
        tables = ("bids", "demand_records", "demand_sources", "networks", "registers", "outages", "forecasts")
        return [query(self.exchange.database, f"SELECT count(*) FROM {table}") for table in tables]


@pytest.fixture
def north(exchange, db_address, tmp_path, monkeypatch):
    monkeypatch.setattr(operation, "system_clock", exchange.clock)
    exchange.clock.move_to("2026-01-04T09:00Z")
    return Market(exchange, db_address, tmp_path)


@on_sqlite
def test_a_generator_buys_and_sells_nothing_beside_its_units_until_it_may(north):
    demand = DEMAND + hourly(DAY, mw=0).replace("03:00Z,0", "03:00Z,500")
    assert with_flags(north.turned_away("Alder", "demand", demand)) == (
        f"sent.csv, row 5: 'Alder' would buy up to 500 MW in all in period 4 of {DAY}, but its max_buy_mw"
        " is 0. The operator can raise that with `participants limit Alder --max-buy-mw MW`"
    )
    assert "max_sell_mw is 0" in north.turned_away(
        "Alder", "bids", ORDERS + "Alder,x,sell,step,1,5,9,", day=DAY
    )
    late = north.send("Alder", "bids", ORDERS + "Alder,x,sell,step,1,5,9,", day="2026-01-04")
    assert late.receipt.status == "late"
    # Under its unit's name too.
    assert "max_buy_mw is 0" in north.turned_away("Alder", "bids", UNITS + "Alder,coal,demand,hill,5,99,")

    north.run("participants", "limit", "Alder", "--max-buy-mw", 500)
    assert north.send("Alder", "demand", demand).receipt.status == "accepted"
    assert (
        "already submitted to buy 500 MW"
        in north.run("participants", "limit", "Alder", "--max-buy-mw", 9).stderr
    )
    assert north.send("Alder", "demand", demand.replace("500", "400")).receipt.status == "accepted"
    assert north.limits("Alder") == (9, 0)
    for wrong in ("nan", "inf", "-1"):
        assert "max_sell_mw" in north.refusal("participants", "add", "Yew", "--max-sell-mw", wrong)
    assert "no participant 'Yew'" in north.refusal("participants", "limit", "Yew", "--max-buy-mw", 1)


@on_sqlite
def test_a_token_cannot_move_a_unit_within_a_flow_based_domain(north):
    north.enter("bids", UNITS + "Birch,oil,thermal,city,10,90,\n")
    north.enter("interfaces", "interface,bus,limit_mw\nexport,hill,50\n")

    moved = UNITS + "Alder,coal,thermal,city,100,20,\n"
    assert "was entered at bus 'hill'" in north.turned_away("Alder", "bids", moved)


def test_a_token_offers_what_was_entered_up_to_its_size(north):
    north.enter("bids", UNITS + "Alder,cell,storage,hill,5,0,10\n")
    north.enter("bids", UNITS + "Alder,coal,thermal,hill,60,20,\n", "--day", DAY)
    north.enter("network", LINES)
    north.send("Alder", "bids", UNITS + "Alder,coal,thermal,hill,100,25,\n")
    for row, cause in {
        "coal,thermal,hill,101,20,": "max_mw 101 is above the 100 entered for this unit; the operator can",
        "coal,thermal,city,100,20,": "was entered at bus 'hill'",
        "cell,storage,hill,5,0,11": "max_level_mwh 11 is above the 10",
        "gas,thermal,hill,1,20,": "row 2, unit 'gas': is not a unit of 'Alder' yet",
    }.items():
        assert cause in north.turned_away("Alder", "bids", f"{UNITS}Alder,{row}\n")
    north.enter("units", "participant,unit,bus,max_mw\nAlder,coal,hill,150\nAlder,cell,hill,5\n")
    assert "cannot charge" in north.turned_away(
        "Alder", "bids", UNITS + "Alder,coal,storage,hill,100,0,900\n"
    )
    assert (
        north.send("Alder", "bids", UNITS + "Alder,coal,thermal,hill,150,20,\n").receipt.status == "accepted"
    )


@on_sqlite
def test_defaults_are_twice_what_the_operator_entered_and_no_token_raises_them(north):
    north.enter("demand", DEMAND + hourly(DAY, mw=10), "--participant", "Elm")
    north.enter("bids", UNITS + "Elm,mill,demand,,5,90,\n")
    north.enter(
        "bids",
        ORDERS + "Elm,a,buy,step,2,3,50,\nElm,b,buy,step,7,4,50,\nElm,c,sell,step,1,6,5,",
        "--day",
        DAY,
    )
    assert north.limits("Elm") == (2 * (10 + 5 + 4), 2 * 6)

    north.send("Elm", "demand", DEMAND + hourly(NEXT_DAY, mw=33))
    north.send("Elm", "bids", ORDERS + "Elm,c,sell,step,1,12,5,", day=NEXT_DAY)
    # Neither the operator's next entry for that day, nor new periods, count the token's figures.
    north.enter("bids", ORDERS + "Elm,d,buy,step,1,1,50,\nElm,e,sell,step,1,1,5,", "--day", NEXT_DAY)
    north.run("market", "update", north.settings('gate_closure = "10:00"\nperiod_minutes = 30'))
    north.enter("bids", UNITS + "Elm,mill,demand,,5,91,\n")
    assert north.limits("Elm") == (38, 12)


@on_sqlite
@pytest.mark.parametrize("seed", range(int(os.environ.get("MARKET_ENGINE_TEST_SEEDS", 1))))
def test_a_submission_is_taken_exactly_if_every_period_stays_within_the_limits(north, seed):
    """Against a plain record of what counts in the first two periods of each of four days."""
    draw, limits_mw = random.Random(seed), {"buy": 100, "sell": 40}
    north.run("participants", "add", "Elm", "--max-buy-mw", 100, "--max-sell-mw", 40)
    days = [str(date.fromisoformat(DAY) + timedelta(days=k)) for k in range(4)]
    held, outcomes = {}, Counter()  # by day and name: the group, side, periods and MW

    def fits(state):
        largest, totals = Counter(), Counter()
        for (day, _), (group, side, periods, mw) in state.items():
            for period in periods:
                largest[day, side, period, group] = max(mw, largest[day, side, period, group])
        for (*when, _), mw in largest.items():
            totals[*when] += mw
        return all(mw <= limits_mw[side] for (_, side, _), mw in totals.items())

    for _ in range(30):
        day, name, mw = draw.choice(days[:3]), draw.choice("ab"), draw.randrange(5, 65, 5)
        kind, side = (
            draw.choice(["demand", "standing", "one day", "order"]),
            draw.choice(["buy", "buy", "sell"]),
        )
        if kind == "demand":
            request, terms = ("demand", AT_BUSES + hourly(day, bus=name, mw=mw)), {}
            new = {(day, f"load {name}"): (f"load {name}", "buy", (1, 2), mw)}
        elif kind == "order":
            name, group, period = draw.choice("wxyz"), draw.choice(["", "g", "g"]), draw.choice([1, 2])
            request, terms = (
                ("bids", f"{ORDERS}Elm,{name},{side},block,{period},{mw},9,{group}"),
                {"day": day},
            )
            new = {(day, name): (group or name, side, (period,), mw)}
        else:
            request = ("bids", f"{UNITS}Elm,{name},demand,,{mw},90,")
            terms = {"day" if kind == "one day" else "first_day": day}
            reached = [day] if kind == "one day" else days[days.index(day) :]
            new = {(each, name): (name, "buy", (1, 2), mw) for each in reached}
        outcomes[is_within := fits(held | new)] += 1
        if is_within:
            north.send("Elm", *request, **terms)
            held |= new
        else:
            assert "participants limit" in north.turned_away("Elm", *request, **terms)
    assert min(outcomes[True], outcomes[False]) > 0


@on_sqlite
def test_the_row_that_passes_the_limit_is_named(north):
    north.run("participants", "add", "Elm", "--max-buy-mw", 25)
    rows = "".join(f"Elm,o{k},buy,step,3,10,50,\n" for k in range(5))
    said = north.turned_away("Elm", "bids", ORDERS + rows, day=DAY)
    assert said.startswith(
        f"sent.csv, row 4, order 'o2': 'Elm' would buy up to 50 MW in all in period 3 of {DAY}"
    )


@on_sqlite
def test_no_token_fills_the_market(north, monkeypatch):
    for name, most in (("MOST_ORDERS", 8), ("MOST_UNITS", 5), ("MOST_ROWS_A_DAY", 5)):
        monkeypatch.setattr(trading_limits, name, most)
    north.run("participants", "add", "Elm", "--max-buy-mw", 100)
    north.send("Elm", "bids", ORDERS + "".join(f"Elm,{name},buy,step,1,1,5,\n" for name in "abcd"), day=DAY)
    assert "a token may have 4" in north.turned_away("Elm", "bids", ORDERS + "Elm,e,buy,step,1,1,5,", day=DAY)
    assert "6 rows" in north.turned_away("Elm", "bids", ORDERS + "Elm,a,buy,step,1,1,5,\n" * 3, day=DAY)
    bids = UNITS + "".join(f"Elm,{name},demand,,1,5,\n" for name in "xyz")
    assert "row 4, unit 'z': 'Elm' would have 3 units and bids" in north.turned_away("Elm", "bids", bids)


@on_sqlite
def test_demand_that_is_filled_in_stays_within_the_limit(north):
    """Each load alone fits, and so do the order and what was sent for its day."""
    north.run("participants", "add", "Elm", "--max-buy-mw", 40)
    third = "2026-01-07"
    north.send("Elm", "demand", AT_BUSES + hourly(DAY, bus="p", mw=40) + hourly(NEXT_DAY, bus="q", mw=40))
    north.send("Elm", "bids", ORDERS + "Elm,x,buy,step,1,30,99,", day=third)
    north.exchange.clock.move_to("2026-01-06T11:00Z")
    north.run("clear", DAY, "--to", third)
    for day in (DAY, NEXT_DAY, third):
        assert north.json("show", day)["units"]["coal"]["output_mw"] == pytest.approx([40] * 24)


def test_a_bus_is_in_the_grid(north):
    north.enter("network", LINES)
    said = north.refused("demand", AT_BUSES + hourly(DAY, bus="citty", mw=50))
    assert "row 2: bus 'citty' is not in the grid; did you mean 'city'?" in said
    for kind, text, *options in (
        ("bids", UNITS + "Alder,gas,thermal,citty,9,50,\n"),
        ("bids", "participant,order,side,bus,period,mw,price_per_mwh\nElm,x,buy,citty,1,1,5\n", "--day", DAY),
        ("units", "participant,unit,bus,max_mw\nAlder,gas,citty,9\n"),
    ):
        said = north.refused(kind, text, *options)
        assert ("row 2, " in said, "bus 'citty' is not in the grid" in said) == (True, True)

    # A bus of the later grid serves only from its day, and that grid must keep what stands.
    north.enter("network", LINES + ",Isle of Skye,,,\n", "--from", NEXT_DAY)
    skye = UNITS + "Alder,diesel,thermal,Isle of Skye,9,300,\n"
    assert "not in the grid" in north.refused("bids", skye)
    north.enter("bids", skye, "--from", NEXT_DAY)
    north.enter(
        "demand", AT_BUSES + hourly(DAY, bus="city", mw=50) + hourly(NEXT_DAY, bus="Isle of Skye", mw=5)
    )
    assert "unit 'diesel': no line reaches bus Isle of Skye" in north.refused("network", LINES)
    assert "demand of load at bus city" in north.refused(
        "network", LINES.replace("city", "town"), "--day", DAY
    )
    assert (
        "Nothing changed"
        in north.enter("network", north.text("network", "show", "--format", "csv"), "--from", NEXT_DAY).output
    )
    assert "row 3: line is empty" in north.refused("network", LINES + ",hill,city,1,5\n")


@on_sqlite
def test_demand_sent_again_with_buses_or_without_replaces_it(north):
    north.enter("demand", DEMAND + "".join(hourly(day, mw=50) for day in (DAY, NEXT_DAY, "2026-01-07")))
    north.enter("demand", AT_BUSES + hourly(NEXT_DAY, bus="p", mw=20) + hourly(NEXT_DAY, bus="q", mw=25))
    north.enter("demand", AT_BUSES + hourly(DAY, bus="p", mw=10))
    assert "It replaces 24 periods" in north.enter("demand", DEMAND + hourly(DAY, mw=30)).output
    north.exchange.clock.move_to("2026-01-06T11:00Z")
    north.run("clear", DAY, "--to", "2026-01-07")
    for day, mw in ((DAY, 30), (NEXT_DAY, 45), ("2026-01-07", 50)):
        assert north.json("show", day)["units"]["coal"]["output_mw"] == pytest.approx([mw] * 24)


@on_sqlite
def test_a_gap_in_demand_sent_again_says_what_holds_and_huge_demand_is_refused(north):
    north.enter("demand", DEMAND + hourly(DAY, mw=50))
    again = DEMAND + hourly(DAY, mw=60).replace(f"{DAY}T03:00Z,60\n", "")
    assert f"stored earlier for load still holds in period 4 of {DAY}" in north.enter("demand", again).stderr
    said = north.refused("demand", again.replace("05:00Z,60", "05:00Z,10000000"))
    assert (
        f"row 6: demand is 10000000 MW in period 6 of {DAY}, but the market takes no more than 1,000,000"
        in said
    )


@on_sqlite
def test_a_unit_is_its_owners_until_its_withdrawal_begins(north):
    def outage(day):
        return "outages", f"unit,from,to\ncoal,{day}T01:00,{day}T02:00\n"

    def forecast(day):
        return "forecasts", "time,coal\n" + hourly(day, mw=9)

    north.send("Alder", "withdrawal", subject="coal", first_day=MARCH)
    north.send("Alder", *outage(DAY))
    north.send("Alder", *forecast(DAY))
    birch = UNITS + "Birch,coal,thermal,hill,100,30,\n"
    assert "belongs to 'Alder'" in north.refused("bids", birch)
    north.enter("bids", birch, "--from", MARCH)
    north.send("Alder", "bids", birch.replace("Birch", "Alder"), day=NEXT_DAY)
    for owner, other, day in (("Alder", "Birch", NEXT_DAY), ("Birch", "Alder", "2026-03-02")):
        for request in (outage(day), forecast(day)):
            assert "has no unit" in north.turned_away(other, *request)
            assert north.send(owner, *request).receipt.status == "accepted"
        # Either would reach the other's days.
        assert "another's" in north.turned_away(other, "bids", birch.replace("Birch", other))
        assert "has no unit" in north.turned_away(other, "withdrawal", subject="coal")


@on_sqlite
def test_a_standing_offer_says_first_that_it_replaces_a_later_one(north):
    north.send("Alder", "bids", UNITS + "Alder,coal,thermal,hill,100,35,\n", first_day=MARCH)
    checked = north.send("Alder", "bids", UNITS + "Alder,coal,thermal,hill,100,20,\n", dry_run=True)
    assert checked.details == ["Changed: coal."]
    assert checked.receipt.warnings[0].startswith(
        f"this also replaces the offer of coal that stood from {MARCH}"
    )


@on_sqlite
def test_names_that_cannot_be_told_apart_are_refused(north):
    for name in (
        "operator ",
        "Operator",
        "oper\u200bator",
        "Alder\u200b",
        "Al\u00adder",
        "\uff21lder",
        "\u200b",
    ):
        assert "The name" in north.refusal("participants", "add", name)
    assert "cannot be told from 'Alder'" in north.refused("bids", UNITS + "Al\u200bder,gas,thermal,,9,50,\n")
    assert "cannot be told from 'coal'" in north.refused("bids", UNITS + "Elm,co\u200bal,demand,,9,50,\n")
    assert "cannot be told" in north.refused("units", "participant,unit,max_mw\nAl\u200bder,gas,9\n")
    assert "cannot be told" in north.refused(
        "demand", DEMAND + hourly(DAY, mw=1), "--participant", "Al\u200bder"
    )

    assert "row 2, line 'coal': has the name of a unit" in north.refused(
        "network", LINES.replace("tie", "coal")
    )
    north.enter("network", LINES)
    assert "name of a line" in north.refused("bids", UNITS + "Alder,tie,thermal,hill,9,50,\n")
    assert "name of a line" in north.refused("units", "participant,unit,bus,max_mw\nAlder,tie,hill,9\n")


@on_sqlite
def test_a_token_converts_and_takes_inflow_only_as_the_operator_entered(north):
    head = "participant,unit,kind,bus,max_mw,min_mw,price_per_mwh,gives,max_level_mwh,inflow_mw\nAlder,"
    north.enter("network", LINES)
    for row in ("pipe,converter,hill,10,,0,city=0.8,,", "pipe,converter,hill,10,,0,city=0.9,,"):
        north.enter("bids", f"{head}{row}\nAlder,cell,storage,hill,5,,0,,10,\n")
    north.send("Alder", "bids", f"{head}pipe,converter,hill,9,,3,city=0.85,,\n")
    refused = {
        "pipe,converter,hill,10,,0,city=0.91,,": "was entered with a ratio of 0.8 to 0.9 at bus 'city'",
        "pipe,converter,hill,10,-1,0,city=0.9,,": "cannot run in reverse",
        "pipe,converter,hill,11,,0,city=0.9,,": "max_mw 11 is above",
        "pipe,profiled,hill,10,,0,,,": "was entered as a converter to 'city'",
        "coal,converter,hill,10,,0,city=1,,": "was not entered as a converter",
        "cell,storage,hill,5,,0,,10,1": "has no inflow",
    }
    for _ in ("as entered", "as registered"):
        for row, cause in refused.items():
            assert cause in north.turned_away("Alder", "bids", f"{head}{row}\n")
        sizes = {"coal": 100, "pipe": 10, "cell": 5, "new": 10}
        rows = "".join(f"Alder,{unit},hill,{mw}\n" for unit, mw in sizes.items())
        north.enter("units", f"participant,unit,bus,max_mw\n{rows}")
    row = f"{head}new,converter,hill,10,,0,city=2,,\n"
    assert "its MW at bus 'city' 20 is above its registered max_mw" in north.refused("bids", row)
    assert "not entered as a converter" in north.turned_away("Alder", "bids", row.replace("=2", "=1"))


@on_sqlite
def test_virtual_sales_count_together_toward_the_limit(north):
    def sale(name, mw):
        return f"participant,unit,kind,max_mw,price_per_mwh,virtual\nVine,{name},profiled,{mw},5,yes\n"

    north.run("market", "update", north.settings('gate_closure = "10:00"\n[real_time]'))
    north.run("participants", "add", "Vine", "--max-sell-mw", 15)
    north.send("Vine", "bids", sale("V1", 10))

    assert "would sell up to 16 MW" in north.turned_away("Vine", "bids", sale("V2", 6))
    assert "not a unit of 'Vine' yet" in north.turned_away(
        "Vine", "bids", sale("V1", 10).replace("yes", "no")
    )


STORES = (
    "participant,unit,kind,max_mw,price_per_mwh,max_level_mwh,min_level_mwh,initial_level_mwh,"
    "final_level_mwh,inflow_mw,buy_mw\nAlder,"
)


@on_sqlite
def test_a_token_gives_no_unit_more_energy_or_another_side_than_the_operator_did(north):
    north.enter("bids", STORES + "dam,storage,10,0,100,,30,,2,\n")
    dam = {
        "dam,storage,10,0,100,,30,,3,": "inflow_mw 3 is above the 2",
        "dam,storage,10,0,101,,30,,2,": "max_level_mwh 101 is above the 100",
        "dam,storage,10,0,100,31,,,2,": "initial_level_mwh 31 is above the 30",
        "dam,thermal,10,0,,,,,,": "was entered as storage",
        "dam,private,10,,,,,,,": "was entered as storage",
    }
    for row, cause in (dam | {"dam,storage,10,0,100,,31,,2,": "initial_level_mwh 31"}).items():
        assert cause in north.turned_away("Alder", "bids", f"{STORES}{row}\n")

    register = "participant,unit,max_mw,max_level_mwh,initial_level_mwh\n"
    north.enter("units", register + "Alder,dam,10,,\nAlder,cell,10,40,5\nAlder,wind,10,,\n")
    registered = {
        "dam,storage,10,0,100,,,,3,": "inflow_mw 3 is above the 2",
        "dam,storage,10,0,101,,,,2,": "max_level_mwh 101 is above the 100",
        "dam,storage,10,0,100,31,,,2,": "initial_level_mwh 31 is above the 30",
        "cell,storage,10,0,40,,,,1,": "has no inflow",
        "cell,storage,10,0,41,,,,,": "max_level_mwh 41 is above its registered max_level_mwh of 40",
        "cell,storage,10,0,40,6,,,,": "initial_level_mwh 6 is above the 5",
        "cell,profiled,10,0,,,,,,": "was entered as storage",
        "wind,storage,10,0,240,,,240,,": "cannot charge",
        "wind,private,1,,,,,,,10": "cannot charge",
    }
    for row, cause in registered.items():
        assert cause in north.turned_away("Alder", "bids", f"{STORES}{row}\n")
    for row in ("dam,storage,10,0,100,30,,,2,", "cell,storage,10,0,40,5,,,,", "wind,profiled,10,0,,,,,,"):
        assert north.send("Alder", "bids", f"{STORES}{row}\n").receipt.status == "accepted"


@on_sqlite
def test_raising_a_stores_lowest_level_overnight_does_not_fill_it(north):
    """It holds 30 MWh, so that is all that it sells, net, in three days."""
    third = "2026-01-07"
    north.enter("bids", STORES + "cell,storage,10,0,100,,30,0,,\n")
    north.send("Alder", "bids", STORES + "cell,storage,10,0,100,30,,,,\n", day=NEXT_DAY)
    north.enter("demand", DEMAND + "".join(hourly(day, mw=50) for day in (DAY, NEXT_DAY, third)))
    north.exchange.clock.move_to("2026-01-06T11:00Z")
    north.run("clear", DAY, "--to", third)

    sold_mwh = [sum(north.json("show", day)["units"]["cell"]["output_mw"]) for day in (DAY, NEXT_DAY, third)]
    assert sold_mwh == pytest.approx([30, -30, 30])
    north.run("verify")


@on_sqlite
def test_a_token_cannot_earn_a_budgets_price_by_buying_under_a_weighted_name(north):
    budget = '[[budget]]\nname = "co2"\nlimit = 100\nweights = { coal = 1, planned = 1, capture = 1 }'
    north.run("market", "update", north.settings(f'gate_closure = "10:00"\n{budget}'))
    north.enter("bids", UNITS + "Alder,capture,demand,,5,90,\n")

    north.send("Alder", "bids", UNITS + "Alder,capture,demand,,4,80,\n")
    for name in ("coal", "planned"):
        assert "budget 'co2'" in north.turned_away("Alder", "bids", f"{UNITS}Alder,{name},demand,,1,90,\n")


@on_sqlite
def test_a_stop_cost_counts_toward_the_registered_cap_on_a_start(north):
    north.enter("units", "participant,unit,max_mw,max_start_cost\nAlder,coal,100,1000\n")
    head = "participant,unit,max_mw,price_per_mwh,start_cost,stop_cost\nAlder,coal,100,20,600,"

    north.send("Alder", "bids", head + "400\n")
    assert "start_cost with stop_cost 1001 is above" in north.turned_away("Alder", "bids", head + "401\n")
