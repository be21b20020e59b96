"""Order books from file to invoice. Each stretch of the book's day is a case worked by hand."""

from datetime import date

import pytest

from market_engine import Order, OrderRow
from market_engine.operation.access.permission import NotPermitted
from market_engine.operation.inputs.bidding import BidTerms, plan_withdrawal
from market_engine.store.inputs.markets import pick_market
from tests.support.by_files import DAY, NEXT_DAY, Desk, offer
from tests.support.databases import on_sqlite
from tests.support.stored import submit_offers
from tests.support.terminal import unwrapped

HEADER = "participant,order,type,side,period,mw,price,min_mw,fixed_cost,min_ratio,parent,exclusive_group\n"
STEVENS = """\
Ann,step,step,sell,1,100,50
Bob,A,block,sell,1,100,100
Bob,B,block,sell,1,100,100
Cy,C,block,sell,1,100,100
Dee,bid,step,buy,1,250,1000
"""
FAMILIES = """\
Eve,X,block,sell,2,100,30,,,,,g
Eve,Y,block,sell,2,100,35,,,,,g
Eve,Y,block,sell,3,100,35
Fay,parent,block,sell,4,50,55
Fay,child,block,sell,4,50,20,,,0.5,parent
Gus,whole,complex,sell,5,100,30,20,3000
Gus,whole,complex,sell,6,100,30
Gus,dear,complex,sell,7,100,30,,2500
"""
BACKSTOP = "".join(f"Pat,P,step,sell,{t},200,50\nDee,load,step,buy,{t},150,1000\n" for t in range(2, 8))
BOOK = STEVENS + FAMILIES + BACKSTOP
EUROPEAN = '[pricing]\nrule = "european"'


class Exchange(Desk):
    def start(self, settings=EUROPEAN, book=BOOK):
        self.run("market", "create", self.settings(settings))
        return book and self.submit(book)

    def submit(self, rows, *options, day=DAY):
        return self.run("bids", "submit", self.file(HEADER + rows), "--day", day, *options)

    def refused(self, rows, *options, day=DAY):
        return unwrapped(self.refusal("bids", "submit", self.file(HEADER + rows), "--day", day, *options))

    def listed(self, day=DAY):
        return {row["order"] for row in self.csv("bids", "list", "--day", day) if "order" in row}

    def why(self, name):
        return unwrapped(self.text("explain", DAY, "--unit", name))

    def statuses(self):
        return dict(self.rows("SELECT unit, status FROM order_results"))


@pytest.fixture
def desk(db_address, tmp_path):
    return Exchange(db_address, tmp_path)


def test_a_book_is_cleared_settled_and_invoiced_with_no_uplift(desk):
    assert desk.start().stdout == f"Took 13 orders, for {DAY}.\n"
    desk.run("clear", DAY)
    day = desk.json("show", DAY)
    assert day["prices"]["energy"]["system"][0] == 1000
    assert day["cost"] == 15_000 + 12_000 + 6250 + 14_000 + 7500
    assert (day["paradoxically_rejected"], day["uplift"], day["uplift_paid"]) == (["B", "C"], 180_000, 0)
    assert desk.rows(
        "SELECT unit, participant, type, forgone_surplus FROM paradoxically_rejected ORDER BY 1"
    ) == [
        ("B", "Bob", "block", 90_000),
        ("C", "Cy", "block", 90_000),
    ]
    assert desk.statuses().items() >= {"A": "accepted", "X": "rejected", "bid": "partly accepted"}.items()
    assert desk.rows("SELECT DISTINCT kind FROM ledger") == [("energy",)]
    assert desk.rows("SELECT uplift_paid FROM day_summary") == [(0,)]
    assert "B Bob sell 100.0 90,000.00" in unwrapped(desk.text("show", DAY))
    assert [row["name"] for row in desk.csv("show", DAY) if row["record"] == "paradoxically_rejected"] == [
        "B",
        "C",
    ]
    desk.run("report", DAY, "--out", page := desk.folder / "day.html")
    assert "2 rejected orders would have gained at these prices: 180,000.00 USD" in page.read_text()

    readings = "".join(f"{DAY}T{t:02}:00Z,Bob,A,{60 * (t == 0)}\n" for t in range(24))
    desk.run("meters", "import", desk.file("time,participant,unit,mw\n" + readings))
    desk.run("settle", DAY)
    desk.run("invoices", "issue", "--through", DAY)
    assert desk.rows("SELECT amount_cents FROM invoices WHERE participant = 'Bob'") == [(60 * 1000 * 100,)]
    desk.run("verify", "--prove")


@on_sqlite
def test_a_listed_book_goes_back_in_as_it_came_out(desk):
    desk.start(book=BOOK + "Zoë,'=1+1,step,buy,24,0.1,-12.345\n")
    listed = desk.text("bids", "list", "--day", DAY, "--format", "csv")
    again = desk.text("bids", "submit", desk.file(listed), "--day", DAY, "--dry-run")
    assert ("Unchanged" in again, "Changed" in again, "New" in again) == (True, False, False)
    assert "sell block" in desk.text("bids", "list", "--day", DAY)


@on_sqlite
def test_units_and_orders_are_listed_apart(desk):
    desk.start("")
    desk.run("bids", "submit", desk.offers(offer("G", 10, 20)))
    outcome = desk.run("bids", "list", "--day", DAY, "--format", "csv")
    assert (outcome.stdout.count("\n"), "--orders lists them" in outcome.stderr) == (2, True)
    assert len(desk.csv("bids", "list", "--day", DAY, "--orders")) == BOOK.count("\n")


@on_sqlite
def test_every_fault_is_refused_by_its_row_and_nothing_is_stored(desk):
    desk.start(book=None)
    rows = {
        "a,good,step,sell,1,5,5": "",
        "a,orphan,block,sell,1,5,5,,,,nobody": "its parent 'nobody' is no order of 'a'",
        "a,hen,block,sell,1,5,5,,,,egg": "its parents go in a cycle: 'hen' to 'egg' to 'hen'",
        "a,egg,block,sell,1,5,5,,,,hen": "its parents go in a cycle",
        "a,both,block,sell,1,5,5": "",
        "a,both,block,buy,2,5,5": "side is 'buy' here, but 'sell' in row 6",
        "a,late,step,sell,25,5,5": "period is 25, but the day has 1 to 24",
        "a,half,step,sell,1.5,5,5": "period is 1.5",
        "a,dear,step,sell,1,5,99999": "price_per_mwh",
        "a,upside,complex,sell,1,5,5,6": "min_mw 6 is above mw 5",
        "a,costly,step,sell,1,5,5": "",
        "a,costly,step,sell,2,5,5,,100": "fixed_cost is only for a complex order",
        "b,good,step,sell,2,5,5": "participant is 'b' here, but 'a' in row 2",
        "b,thief,block,sell,1,5,5,,,,hen": "its parent 'hen' is no order of 'b'",
        "a,what,step,lend,1,5,5": "side must be buy or sell",
        "a,heir,block,sell,1,5,5,,,,what": "",
    }
    said = desk.refused("".join(f"{row}\n" for row in rows))
    for number, (row, cause) in enumerate(rows.items(), 2):
        assert (f".csv, row {number}, order '{row.split(',')[1]}': {cause}" in said) == bool(cause), row
    assert "name the day with --day" in unwrapped(desk.refusal("bids", "submit", desk.file(HEADER + STEVENS)))
    assert desk.rows("SELECT count(*) FROM bids") == [(0,)]


@on_sqlite
@pytest.mark.parametrize(("day", "periods"), [("2026-03-29", 23), ("2026-10-25", 25)])
def test_a_day_has_its_own_periods_when_the_clocks_change(desk, day, periods):
    desk.start(f'timezone = "Europe/Madrid"\n{EUROPEAN}', None)
    assert f"the day has 1 to {periods}" in desk.refused(f"a,s,step,sell,{periods + 1},10,20\n", day=day)
    desk.submit(f"a,s,step,sell,{periods},10,20\nb,b,step,buy,{periods},5,30\n", day=day)
    desk.run("clear", day)
    assert desk.json("show", day)["prices"]["energy"]["system"][periods - 1 :] == [20]


@on_sqlite
def test_families_stay_whole_from_one_submission_to_the_next(desk):
    desk.start()
    desk.submit("Fay,grandchild,block,sell,4,5,20,,,,child\n")
    assert "cycle" in desk.refused("Fay,parent,block,sell,4,50,55,,,,grandchild\n")
    assert "row 2, order 'parent': its child 'child' still stands" in desk.refused(
        "Fay,parent,step,sell,4,50,55\n"
    )
    assert "is no order of 'Fay'" in desk.refused("Fay,late,block,sell,4,5,20,,,,child\n", day=NEXT_DAY)
    assert "with it its children child, grandchild" in unwrapped(desk.text("bids", "withdraw", "parent"))
    assert desk.listed().isdisjoint({"parent", "child", "grandchild"})
    desk.run("clear", DAY)


def test_a_name_is_its_participants_for_that_day_alone(desk, exchange):
    desk.start("")
    assert "'Bob' has an order of that name" in desk.refused("Cy,A,step,sell,1,5,5\n")
    assert "'Bob' has an order of that name" in desk.refusal("bids", "submit", desk.offers(offer("A", 5, 5)))
    desk.submit("Cy,A,step,sell,1,5,5\n", day=NEXT_DAY)
    assert "say which with --day" in unwrapped(desk.refusal("bids", "withdraw", "A"))
    with exchange.database.reading() as connection:
        market = pick_market(connection, "north")
    as_cy = BidTerms(date.fromisoformat(DAY), participant="Cy")
    with pytest.raises(NotPermitted, match=f"'A': the name is taken for {DAY}; choose another$"):
        submit_offers(exchange, market, [Order("A", "sell", [OrderRow(1, 5, 5)], participant="Cy")], as_cy)
    with pytest.raises(NotPermitted), exchange.changing(market.id) as change:
        plan_withdrawal(change, "A", as_cy).store(change)
    with exchange.changing(market.id) as change:
        plan_withdrawal(change, "A", BidTerms(participant="Cy")).store(change)
    assert ("A" in desk.listed(), desk.listed(NEXT_DAY)) == (True, set())


@on_sqlite
def test_an_amendment_reverses_the_day(desk):
    desk.start(book=STEVENS)
    desk.run("clear", DAY)
    smaller = "Cy,C,block,sell,1,40,100\n"
    assert "--amend" in desk.refused(smaller)
    desk.submit(smaller, "--amend", "typing error")
    desk.run("clear", DAY, "--amend", "typing error")
    assert desk.rows("SELECT unit, version FROM paradoxically_rejected") == [("B", 2)]
    assert desk.rows("SELECT sum(amount_cents) FROM ledger WHERE participant = 'Dee'") == [
        (-240 * 1000 * 100,)
    ]
    desk.submit("Dee,bid,step,buy,1,250,900\n", "--amend", "again")
    desk.run("clear", DAY, "--amend", "again", "--keep-schedule")
    assert desk.json("show", DAY)["prices"]["energy"]["system"][0] == 900
    desk.run("verify")


@on_sqlite
def test_each_owner_is_told_why_and_of_no_one_elses_order(desk):
    desk.start()
    desk.run("clear", DAY)
    expected = {
        "A": "It is accepted: it sells 100 MWh, for a surplus of 90,000.00 USD",
        "C": "It is paradoxically rejected. Weighted by its MW, the price is 1,000.00",
        "bid": "Of its 250 MWh at just the market price, the market needs 200 MWh",
        "step": "Its 100 MWh priced below the market price are accepted",
        "parent": "loses 250.00. The loss is covered by the 1,500.00 gained by child",
        "X": "Its exclusive group is taken up by Y",
        "whole": "with each at its minimum or more. After its fixed cost it gains 1,000.00",
        "dear": "at best 2,000.00 over their limits. After its fixed cost it would lose 500.00",
    }
    owners = dict(desk.rows("SELECT unit, participant FROM order_results"))
    for name, text in expected.items():
        assert text in (said := desk.why(name))
        others = {owner for owner in owners.values() if owner != owners[name]}
        others |= {other for other, owner in owners.items() if owner != owners[name] and other.isupper()}
        assert others.isdisjoint(said.replace(".", " ").replace(",", " ").split())
    assert "2 rejected orders would have gained" in unwrapped(desk.text("explain", DAY))


@on_sqlite
def test_under_chp_a_block_sets_the_price_and_uplift_is_paid(desk):
    desk.start("", STEVENS)
    desk.run("clear", DAY)
    assert desk.rows("SELECT unit, amount_cents FROM ledger WHERE kind = 'uplift'") == [("step", 250_000)]
    assert "sets it with a block order" in unwrapped(desk.text("explain", DAY, "--period", 1))
    assert "it sells 50 MWh where it would choose 100 MWh" in unwrapped(desk.text("explain", DAY))
    assert "earns uplift of 2,500.00 USD" in desk.why("step")
    assert "paradoxically_rejected" not in desk.json("show", DAY)


@on_sqlite
def test_compare_and_backtests_set_the_rules_side_by_side(desk):
    desk.start(book=STEVENS)
    compared = desk.json("compare", DAY)["rules"]
    replayed = desk.json("backtest", "--from", DAY, "--to", DAY, "--workers", 1, "--name", "b")
    for rules in (compared, replayed["markets"]["north"]["rules"]):
        figures = [[rules[r][key] for r in ("european", "chp", "ip")] for key in ("welfare", "uplift_paid")]
        assert figures == [[185_000, 227_500, 227_500], [0, 2500, 10_000]]
        assert rules["chp"]["participants"]["Dee"]["gain"] == 250 * 900 - 2500
    assert compared["european"]["paradoxically_rejected"] == ["B", "C"]
    assert "Welfare given up 42,500.00 0.00 0.00" in unwrapped(desk.text("compare", DAY))
    assert desk.rows("SELECT unit FROM backtest_paradoxically_rejected ORDER BY 1") == [("B",), ("C",)]
    desk.run("report", "--backtest", "b", "--out", page := desk.folder / "b.html")
    assert "2 rejected orders would have gained" in page.read_text()


@on_sqlite
def test_european_is_compared_only_where_it_has_orders_and_applies(desk):
    desk.open("", [offer("G", 100, 20, start_cost=5)], [50] * 24)
    assert "european" not in desk.text("compare", DAY)
    desk.submit(STEVENS)
    assert "commitment decisions" in desk.json("compare", DAY)["left_out"]["european"]
    replayed = desk.json("backtest", "--from", DAY, "--to", DAY, "--workers", 1)
    assert list(replayed["markets"]["north"]["rules"]) == ["chp", "ip", "dispatchable"]


@on_sqlite
def test_an_outage_cuts_steps_and_sets_a_block_aside_with_its_children(desk):
    desk.start()
    for name, mw in (("step", 30), ("parent", 40), ("whole", 10)):
        desk.run("outages", "add", name, "--from", DAY, "--to", NEXT_DAY, "--max-mw", mw)
    desk.run("clear", DAY)
    units = desk.json("show", DAY)["units"]
    assert (units["step"]["output_mw"][0], any(units["whole"]["output_mw"])) == (30, False)
    assert desk.rows("SELECT unit FROM day_flags WHERE flag = 'offer_set_aside' ORDER BY 1") == [
        ("child",),
        ("parent",),
    ]
    desk.run("verify")


@on_sqlite
def test_a_lower_cap_sets_a_parent_aside_with_its_children(desk):
    desk.start(
        book="a,s,step,sell,1,9,9\na,p,block,sell,1,5,500\na,c,block,sell,1,5,5,,,,p\nb,b,step,buy,1,5,50\n"
    )
    said = unwrapped(desk.run("market", "update", desk.settings(f"price_cap = 100\n{EUROPEAN}")).stderr)
    assert "its parent 'p' was set aside" in said
    desk.run("clear", DAY)
    assert set(desk.statuses()) == {"s", "b"}


@on_sqlite
def test_with_a_register_orders_sell_no_more_than_their_participant_has(desk):
    desk.start(book=None)
    desk.run("units", "import", desk.file("participant,unit,max_mw\na,G,60\na,H,40\n"))
    desk.submit("a,x,block,sell,1,70,5,,,,,g\na,y,block,sell,1,60,5,,,,,g\nb,buy,step,buy,1,500,50\n")
    assert "would sell up to 101 MW by orders in period 1, but has 100" in desk.refused(
        "a,z,step,sell,1,31,5\n"
    )
    assert "has 0 MW registered" in desk.refused("b,z,step,sell,1,1,5\n")
    assert "above its registered max_mw" in desk.refused("a,H,step,sell,2,41,5\n")
    desk.submit("a,z,step,sell,1,30,5\n")


@on_sqlite
def test_orders_stand_beside_units_that_look_ahead(desk):
    """G is worth keeping on through the lean last hour only for tomorrow's order."""
    unit = offer("G", 100, 20, min_mw=50, start_cost=10_000, initial_h=5)
    desk.open("look_ahead_h = 2", [unit])
    day = "".join(f"b,load,step,buy,{t},50,{100 if t < 24 else 10}\n" for t in range(1, 25))
    desk.submit(day)
    desk.submit("b,load,block,buy,1,100,100\n", day=NEXT_DAY)
    desk.run("clear", DAY)
    assert desk.json("show", DAY)["units"]["G"]["on"] == [1] * 24
    desk.run("verify")


@on_sqlite
@pytest.mark.parametrize("minutes", [60, 15])
def test_hours_and_mwh_head_a_book_only_where_periods_are_hours(desk, minutes):
    desk.start(f'period_minutes = {minutes}\ncurrency = "EUR"', None)
    book = desk.file("Company,Order ID,Side,Hour,Quantity (MWh),Price (EUR/MWh)\nZ,7,S,2,10,20.5 EUR/MWh\n")
    if minutes == 60:
        desk.run("bids", "submit", book, "--day", DAY)
        (row,) = desk.json("bids", "list", "--day", DAY)
        assert (row["period"], row["mw"], row["price_per_mwh"]) == (2, 10, 20.5)
    else:
        refusal = unwrapped(desk.refusal("bids", "submit", book, "--day", DAY))
        assert "unknown column 'Hour'" in refusal and "unknown column 'Quantity (MWh)'" in refusal
