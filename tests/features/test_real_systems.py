"""Converters, carriers, budgets, lossy links and reservoirs from files to invoices.

Each day is 24 equal hours, worked out by hand.
"""

from datetime import UTC, datetime, timedelta

import pytest
from pytest import approx

from tests.support.by_files import DAY, NEXT_DAY, Desk, offer
from tests.support.databases import on_sqlite
from tests.support.terminal import unwrapped

GRID = "line,kind,from_bus,to_bus,limit_mw,efficiency,cost_per_mwh,carrier\n"
LINK, HEAT = "cable,link,hills,town,100,0.9,2,\n", ",,homes,,,,,heat\n"
CAP = '[[budget]]\nname = "co2"\nlimit = 1800\nweights = { A = 1, P = 0.5 }\n'
HEATED = [
    offer("A", 200, 10, bus="hills"),
    offer("P", 200, 50, bus="town"),
    offer("boiler", 100, 30, bus="homes"),
    offer("pump", 10, 1, bus="town", kind="converter", gives="homes=3"),
]


class Town(Desk):
    def hourly(self, header, *rows, hours=24):
        start = datetime.fromisoformat(DAY).replace(tzinfo=UTC)
        times = (f"{start + timedelta(hours=t):%FT%H:%MZ}" for t in range(hours))
        return self.file(f"time,{header}\n" + "".join(f"{at},{row}\n" for at in times for row in rows))

    def heated(self, settings="", units=HEATED, grid=LINK + HEAT, hours=48):
        """The pump takes 10 MW beside the town's 35, so the link sends 50, and the boiler gives 20 of 50."""
        self.run("market", "create", self.settings(settings))
        self.run("network", "import", self.file(GRID + grid))
        self.run("bids", "submit", self.offers(*units))
        loads = self.hourly("participant,bus,demand_mw", "shops,town,35", "flats,homes,50", hours=hours)
        self.run("demand", "import", loads)

    def money(self, kind=None):
        where = f"where kind = '{kind}'" if kind else ""
        rows = self.rows(f"select participant, sum(amount_cents) from ledger {where} group by participant")
        assert sum(cents for _, cents in self.rows("select 1, sum(amount_cents) from ledger")) == 0
        return {name: cents / 100 for name, cents in rows if cents}


@pytest.fixture
def town(db_address, tmp_path):
    return Town(db_address, tmp_path)


def test_a_converter_is_paid_at_each_bus_and_a_links_rent_is_the_operators(town):
    town.heated('congestion_rent = "buyers"')
    town.run("clear", DAY)
    day = town.json("show", DAY)
    prices = {bus: own[0] for bus, own in day["prices"]["energy"].items()}
    assert prices == approx({"hills": 10, "town": 12 / 0.9, "homes": 30})
    assert (day["prices"]["carriers"], day["demand_mw"][0]) == ({"homes": "heat"}, 35)
    assert day["lines"]["cable"]["flow_mw"][0] == approx(50)
    assert {each["unit"]: each["output_mw"][0] for each in day["conversions"]} == approx(
        {"pump": 30, "cable": 45, "cable (reverse)": 0}
    )
    paid = {"A": 500, "boiler": 600, "pump": 900 - 120 / 0.9, "shops": -420 / 0.9, "flats": -1500}
    assert town.money() == approx({name: 24 * amount for name, amount in (paid | {"operator": 100}).items()})
    lines = town.rows(
        "select bus, sum(mwh) from charge_lines where unit = 'pump' and period > 0 group by bus"
    )
    assert dict(lines) == approx({"town": -240, "homes": 720})
    assert town.rows("select max_price_per_mwh, demand_mwh from day_summary") == [approx((12 / 0.9, 840))]
    assert town.rows("select bus, carrier from bus_carriers") == [("homes", "heat")]

    # The pump takes 8 MW. The imported price is electricity's, so the heat is bought back at 30.
    for row, cause in (("pump,8", "opposite sign"), ("cable,-50", "is a link")):
        assert cause in unwrapped(
            town.run("meters", "import", town.hourly("unit,mw", row), exit_code=2).stderr
        )
    town.run("meters", "import", town.hourly("unit,mw", "pump,-8"))
    town.run("meters", "prices", town.hourly("price_per_mwh", "20"))
    assert "cable" not in town.run("settle", DAY).output
    assert town.money("imbalance") == {"pump": 24 * (2 * 20 - 6 * 30)}
    assert town.money("imbalance_charge") == {"shops": 24 * 140}
    town.run("invoices", "issue", "--through", DAY)
    town.run("verify")


def test_a_budgets_price_is_paid_by_those_who_use_it(town):
    town.open(CAP, [offer("A", 100, 10), offer("P", 100, 50)], [100] * 24)
    town.run("clear", DAY)
    assert town.rows("select budget, price, day_limit, used, rent from budget_prices") == [
        ("co2", approx(80), 1800, approx(1800), approx(144_000))
    ]
    assert town.money() == approx({"A": 12_000, "P": 60_000, "load": -216_000, "operator": 144_000})
    charged = town.rows("select participant, amount from charge_lines where detail = 'budget co2'")
    assert dict(charged) == approx({"A": -96_000, "P": -48_000, "operator": 144_000})

    # What A fails to give is bought back at 90, and the 80 of it that went to the budget is refunded.
    scheduled_mwh = town.json("show", DAY)["units"]["A"]["output_mw"]
    assert sum(scheduled_mwh) == approx(1200)
    town.run("meters", "import", town.hourly("unit,mw", "A,40"))
    town.run("settle", DAY)
    assert town.money("imbalance") == approx({"A": -240 * 10, "operator": -240 * 80})
    town.run("verify", "--prove")


@on_sqlite
def test_others_see_a_budgets_price_and_not_what_is_used(town):
    town.open(CAP, [offer("A", 100, 10), offer("P", 100, 50)], [100] * 24)
    town.run("clear", DAY)
    assert town.json("show", DAY, "--public")["budgets"] == [
        {"budget": "co2", "price": approx(80), "limit": 1800, "used": None, "rent": None}
    ]


@on_sqlite
def test_each_day_of_a_look_ahead_has_its_own_budget_and_an_amendment_keeps_it(town):
    store = offer("S", 10, 1, kind="storage", max_level_mwh=40, initial_level_mwh=20, cyclic="yes")
    town.open("look_ahead_h = 12\n" + CAP, [offer("A", 100, 10), offer("P", 100, 50), store], [100] * 48)
    for options in ((), ("--amend", "again"), ("--amend", "priced again", "--keep-schedule")):
        town.run("clear", DAY, *options)
        day = town.json("show", DAY)
        assert (day["warnings"], day["cost"], day["budgets"][0]["price"]) == ([], approx(72_000), approx(80))
    town.run("verify")


@on_sqlite
def test_no_offer_can_break_a_budget_and_so_stop_the_day(town):
    town.open(CAP, [offer("A", 100, 10, kind="profiled", min_mw=90), offer("P", 100, 50)], [100] * 24)
    assert "its own limits make it use 2,160 of the budget co2" in unwrapped(town.run("clear", DAY).output)
    assert town.json("show", DAY)["cost"] == approx(120_000)


@on_sqlite
def test_a_block_that_only_a_broken_budget_could_serve_sets_no_price(town):
    town.open(CAP.replace("P = 0.5", "typo = 1"), [offer("A", 200, 10)], [50] * 24)
    block = "".join(f"buyer,big,buy,block,{period},100,9000\n" for period in range(1, 25))
    orders = town.file("participant,order,side,type,period,mw,price_per_mwh\n" + block)
    town.run("bids", "submit", orders, "--day", DAY)
    said = unwrapped(town.run("clear", DAY).output)
    assert "big" in said and "cannot be served" in said and "'typo', which is no unit yet" in said
    assert set(town.json("show", DAY)["prices"]["energy"]["system"]) == {10}


@on_sqlite
def test_a_cyclic_reservoir_ends_where_the_day_opened(town):
    dam = offer("dam", 30, 0, kind="storage", charge_mw=0, max_level_mwh=100, inflow_mw=5, cyclic="yes")
    assert "initial_level_mwh 101" in unwrapped(
        town.run("market", "create", town.settings("")).output
        + town.refusal("bids", "submit", town.offers(dam | {"initial_level_mwh": 101}))
    )
    town.run("bids", "submit", town.offers(offer("P", 100, 50), dam | {"initial_level_mwh": 60}))
    town.demand([100] * 48)
    town.run("clear", DAY, "--to", NEXT_DAY)
    for day in (DAY, NEXT_DAY):
        own = town.json("show", day)["units"]["dam"]
        assert (sum(own["output_mw"]), own["level_mwh"][-1]) == approx((120, 60))
    town.run("verify")


@on_sqlite
def test_a_look_ahead_does_not_drain_a_cyclic_reservoir(town):
    """Each day is dearer than the next, so it would always pay to refill tomorrow."""
    dam = offer("dam", 30, 0, kind="storage", max_level_mwh=900, initial_level_mwh=500, inflow_mw=5)
    units = [offer(f"P{price}", 100, price) for price in (40, 50, 60)]
    town.open("look_ahead_h = 30", [*units, dam | {"charge_mw": 0, "cyclic": "yes"}])
    town.demand([250] * 24 + [150] * 24 + [50] * 48)
    assert "look-ahead" not in town.run("clear", DAY, "--to", NEXT_DAY).output
    town.run("clear", NEXT_DAY, "--amend", "again")
    costs = {DAY: 24 * (100 * 40 + 100 * 50 + 45 * 60), NEXT_DAY: 24 * (100 * 40 + 45 * 50)}
    town.run("backtest", "--from", DAY, "--to", NEXT_DAY, "--name", "again", "--rules", "chp")
    for day, cost in costs.items():
        for shown in (town.json("show", day), town.json("show", day, "--backtest", "again")):
            assert (shown["cost"], shown["units"]["dam"]["level_mwh"][-1]) == approx((cost, 500))
    town.run("verify")
    said = unwrapped(town.text("explain", DAY, "--unit", "dam"))
    assert "ends where it began" in said and "kept for the hours after" not in said


@on_sqlite
def test_outages_and_ramps_hold_converters_and_links_from_day_to_day(town):
    pump = HEATED[-1] | {"ramp_up_mw_per_h": 0.25, "initial_flow_mw": 0}
    town.heated("look_ahead_h = 2", [*HEATED[:-1], pump])
    town.run("outages", "add", "cable", "--from", NEXT_DAY, "--to", "2026-01-08")
    assert "stopped" not in town.run("clear", DAY, "--to", NEXT_DAY).output
    day = town.json("show", NEXT_DAY)
    assert day["units"]["pump"]["output_mw"][:2] == approx([-6.25, -6.5])
    assert (max(day["lines"]["cable"]["flow_mw"]), day["prices"]["energy"]["town"][0]) == (0, 50)
    town.run("clear", NEXT_DAY, "--amend", "again", "--keep-schedule")
    town.run("verify")


@on_sqlite
def test_files_come_back_as_they_were_given(town):
    town.heated(CAP)
    for show, store in ((("network", "show"), ("network", "import")), (("bids", "list"), ("bids", "submit"))):
        before = town.json(*show)
        town.run(*store, town.file(town.text(*show, "--format", "csv")))
        assert town.json(*show) == before
    assert [row["efficiency"] for row in town.json("network", "show")] == [0.9, None]
    assert "added budget water" in town.text(
        "market", "update", town.settings(CAP + CAP.replace("co2", "water"))
    ).replace("Added", "added")


@on_sqlite
def test_buses_need_no_line_between_them(town):
    town.heated(units=HEATED[1:], grid=HEAT + ",,town,,,,,\n", hours=24)
    assert "'hills' is not in the grid" in town.refusal("bids", "submit", town.offers(HEATED[0]))
    town.run("clear", DAY)
    assert town.json("show", DAY)["cost"] == approx(24 * (45 * 50 + 10 + 20 * 30))


@on_sqlite
def test_bad_input_is_refused_by_cause(town):
    for budget, cause in (
        ('name = "x"\nweights = { A = 1 }', "line 2: budget 'x': limit is missing"),
        ('name = "x"\nlimit = -1\nweights = { A = 1 }', "limit"),
        ('name = "x"\nlimit = 1\nweights = ["A"]', "weights must be a number for each unit"),
        ('name = "x"\nlimit = 1\nweights = { A = nan }', "the weight of 'A'"),
    ):
        assert cause in unwrapped(town.refusal("market", "create", town.settings(f"[[budget]]\n{budget}")))
    town.run("market", "create", town.settings('[[product]]\nname = "spin"'))
    pump = HEATED[-1]
    assert "all the market's buses are one" in unwrapped(town.refusal("bids", "submit", town.offers(pump)))
    for rows, cause in (
        (LINK + HEAT + "pipe,link,town,homes,5,,,\n", "row 4, line 'pipe': joins 'electricity' to 'heat'"),
        (LINK.replace("0.9", "1.1"), "efficiency"),
        (LINK + HEAT + HEAT.replace("heat", "gas"), "already carries 'heat'"),
        (LINK.replace(",\n", ",heat\n"), "a carrier belongs to a bus"),
    ):
        assert cause in unwrapped(town.refusal("network", "import", town.file(GRID + rows)))
    town.run("network", "import", town.file(GRID + LINK + HEAT))
    for cells, cause in (
        (pump | {"gives": "home=3"}, "bus 'home' is not in the grid; did you mean 'homes'?"),
        (pump | {"gives": "homes=0.00001"}, "above the price cap"),
        (pump | {"max_mw": 1000, "gives": "homes=1e6"}, "its MW at bus 'homes'"),
        (HEATED[0] | {"min_mw": -1}, "row 2, unit 'A': min_mw is -1, but must not be negative"),
        (pump | {"unit": "cable (reverse)"}, "a link with losses"),
        (HEATED[2] | {"spin_mw": 5}, "offers reserve, but its bus carries 'heat'"),
    ):
        assert cause in unwrapped(town.refusal("bids", "submit", town.offers(cells)))
    town.run("bids", "submit", town.offers(pump))
    assert "unit 'pump': no line reaches bus homes" in town.refusal(
        "network", "import", town.file(GRID + LINK)
    )


@on_sqlite
def test_converters_links_and_carriers_are_explained_and_backtested(town):
    town.heated(hours=24)
    town.run("clear", DAY)
    said = unwrapped(town.text("explain", DAY, "--period", 1, "--unit", "pump", "--all"))
    assert "Prices run from 10.00 to 13.33 USD/MWh, for demand of 35 MW" in said
    assert "a MWh there at 10.00, with its own cost of 2.00, earns it just 12.00 at bus town" in said
    assert "Its maximum of 10 MW holds it down" in said and "Payments at bus homes 21,600.00" in said
    assert "21,600.00" in town.text("explain", DAY, "--unit", "pump", "--participant", "pump")
    assert "homes heat 30.00 30.00 30.00" in unwrapped(town.text("show", DAY, "--public"))
    awards = town.csv("show", DAY, "--participant", "pump")
    assert {(row["bus"], float(row["output_mw"])) for row in awards if row["output_mw"]} == {
        ("town", -10),
        ("homes", 30),
    }

    town.run("backtest", "--from", DAY, "--to", DAY, "--name", "again", "--workers", 1)
    assert town.rows("select distinct cost from backtest_days") == [approx((24 * (500 + 100 + 10 + 600),))]
    for source in ((DAY,), ("--backtest", "again")):
        town.run("report", *source, "--out", town.folder / "page.html")
        page = (town.folder / "page.html").read_text()
        assert "They ran from 10.00 to 13.33" in page and "Other carriers" in page


@on_sqlite
def test_a_budgets_part_of_a_price_is_explained(town):
    dear = offer("idle", 100, 95, min_mw=50, start_cost=100)
    capped = CAP.replace("A = 1", "A = 1, idle = 0.25")
    town.open(capped, [offer("A", 100, 10), offer("P", 100, 50), dear], [100] * 24)
    town.run("clear", DAY)
    said = unwrapped(town.text("explain", DAY, "--period", 1, "--unit", "idle"))
    assert "also pays 80.00 for the budget co2, which makes 90.00" in said
    # It earns 90 - 20 for each MWh, and needs 95 and its start, spread over 2,400 MWh.
    assert "if prices were 25.04 higher" in said
    assert "co2 80.00 1,800.0 1,800.0 144,000.00" in unwrapped(town.text("show", DAY))
    assert "co2 80.00 80.00 80.00" in unwrapped(town.text("compare", DAY))


@on_sqlite
def test_a_converter_that_gives_back_at_its_own_bus_settles_the_net_imbalance_there(town):
    town.heated(units=[*HEATED[:-1], HEATED[-1] | {"gives": "homes=3; town=0.25"}], hours=24)
    town.run("clear", DAY)
    town.run("meters", "import", town.hourly("unit,mw", "pump,-8"))
    town.run("settle", DAY)
    assert town.money("imbalance") == approx({"pump": 24 * (1.5 * 12 / 0.9 - 6 * 30)})
    town.run("verify")


@on_sqlite
def test_only_electricity_asks_for_reserve_or_holds_it(town):
    """The town's 35 MW ask for 7. P has 40 - 35 to spare, and the boiler's 50 are of no use."""
    units = [offer("P", 40, 50, bus="town"), HEATED[2]]
    town.heated("reserve_share = 0.2", units, ",,town,,,,,electricity\n" + HEAT)
    private = {"unit": "X", "kind": "private", "max_mw": 5, "bus": "homes"}
    assert "its bus carries 'heat'" in unwrapped(town.refusal("bids", "submit", town.offers(private)))
    town.run("clear", DAY)
    day = town.json("show", DAY)
    assert [day["units"][name]["reserve_mw"][0] for name in ("P", "boiler")] == [5, 0]
    assert {(each["kind"], each["mw"]) for each in day["imbalances"]} == {("reserve_shortfall", 2)}
    town.run("verify")
