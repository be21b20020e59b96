"""Reserve products from market.toml to the ledger. Each day is 24 equal hours, worked out by hand."""

import json

import pytest
from sqlalchemy import text

from tests.support.by_files import DAY, NEXT_DAY, Desk, offer
from tests.support.databases import on_sqlite
from tests.support.terminal import unwrapped


@pytest.fixture
def desk(db_address, tmp_path):
    return Desk(db_address, tmp_path)


def product(name, more=""):
    return f'[[product]]\nname = "{name}"\n{more}\n'


def need(name, products, more):
    return f'[[requirement]]\nname = "{name}"\nproducts = {json.dumps(products.split())}\n{more}\n'


def sells(**products):
    cells = {f"{name}_mw": mw for name, (mw, _) in products.items()}
    return cells | {f"{name}_price_per_mwh": price for name, (_, price) in products.items()}


SPIN = product("spin") + need("system", "spin", "mw = 40")
SPINNERS = [offer("A", 100, 20, **sells(spin=(50, 2))), offer("B", 100, 40, **sells(spin=(20, 5)))]
NESTED = (
    product("regulation")
    + product("spin")
    + need("fast", "regulation", "mw = 5")
    + need("either", "regulation spin", "mw = 30"),
    [
        offer("A", 100, 20, **sells(regulation=(10, 8), spin=(50, 2))),
        offer("B", 100, 40, **sells(spin=(100, 3))),
    ],
)
ZONES = product("spin") + need("system", "spin", "mw = 50") + need("south", "spin", "mw = 20\nbuses = [2]")
ZONED = [
    offer("A", 200, 20, bus=1, **sells(spin=(100, 1))),
    offer("B", 100, 40, bus=2, **sells(spin=(100, 6))),
]

# Settings, offers and demand; then outputs, an hour's cost, prices, and the words that explain them.
KNOWN = {
    "priced": (
        *(SPIN, SPINNERS, 120, {"A": 80, "B": 40}, 3340, {"energy": 40, "spin": 22}),
        "A sets that with its offer of 2.00, plus 20.00 of energy profit forgone",
    ),
    "a demand curve": (
        product("spin") + need("system", "spin", "mw = 100\nshortage = [[20, 15], [inf, 300]]"),
        *(SPINNERS, 120, {"A": 50, "B": 70}, 4000, {"energy": 40, "spin": 300}),
        "300.00 is its shortage price beyond 20 MW short",
    ),
    "nested": (
        *(*NESTED, 120, {"A": 95, "B": 25}, 3015, {"energy": 40, "regulation": 28, "spin": 3}),
        "28.00: 25.00 for requirement fast and 3.00 for requirement either",
    ),
    "offline": (
        product("standby", "offline = true") + need("system", "standby", "mw = 30"),
        [offer("A", 100, 20), offer("Q", 50, 80, min_mw=20, start_cost=500, **sells(standby=(40, 4)))],
        *(90, {"A": 90, "Q": 0}, 1920, {"energy": 20, "standby": 4}),
        "Q sets that with its offer of 4.00",
    ),
    "down": (
        product("lower", 'direction = "down"') + need("system", "lower", "mw = 15"),
        [
            offer("A", 100, 20, min_mw=40, must_run="yes", **sells(lower=(30, 1))),
            offer("W", 100, 0, kind="profiled"),
        ],
        *(100, {"A": 55, "W": 45}, 1115, {"energy": 0, "lower": 21}),
        "A sets that with its offer of 1.00, plus 20.00 of energy profit lost",
    ),
}


@on_sqlite
@pytest.mark.parametrize("name", KNOWN)
def test_known_answers(desk, name):
    settings, units, demand_mw, outputs_mw, cost, prices, words = KNOWN[name]
    desk.open(settings, units, [demand_mw] * 24)
    desk.run("clear", DAY)
    day = desk.json("show", DAY)
    assert {unit: set(day["units"][unit]["output_mw"]) for unit in outputs_mw} == {
        unit: {mw} for unit, mw in outputs_mw.items()
    }
    assert day["cost"] == pytest.approx(24 * cost)
    for what, by_bus in {"energy": day["prices"]["energy"], **day["prices"]["products"]}.items():
        assert by_bus["system"] == pytest.approx([prices[what]] * 24)
    assert day["reserve_shortfall_mw"] == pytest.approx([30 * (name == "a demand curve")] * 24)
    assert words in unwrapped(desk.text("explain", DAY, "--period", 7))
    assert desk.rows("SELECT sum(amount_cents) FROM ledger") == [(0,)]
    desk.run("verify")


def open_zones(desk):
    desk.open(ZONES, ZONED, lines="tie,1,2,0.1,\n")
    desk.demand([75] * 24, "--participant", "Upper", "--bus", 1)
    desk.demand([25] * 24, "--participant", "Lower", "--bus", 2)


def test_buyers_in_a_zone_bear_its_cost(desk):
    """An hour: A is paid 30 × 1 and B 20 × 6. All share 50 × 1 by their load, and Lower alone 20 × 5."""
    open_zones(desk)
    desk.run("clear", DAY)
    day = desk.json("show", DAY)
    assert day["cost"] == pytest.approx(24 * 2150)
    assert day["prices"]["products"] == {"spin": {"1": [1] * 24, "2": [6] * 24}}
    assert day["units"]["B"]["products_mw"] == {"spin": [20] * 24}
    paid = "SELECT participant, amount_cents / 2400.0 FROM ledger WHERE kind IN ('reserve', 'rounding')"
    assert sorted(desk.rows(paid)) == [("A", 30), ("B", 120), ("Lower", -112.5), ("Upper", -37.5)]
    lines = (
        "SELECT participant, detail, sum(amount) / 24 FROM charge_lines WHERE kind = 'reserve' GROUP BY 1, 2"
    )
    assert sorted(desk.rows(lines)) == [
        *(("A", "spin", 30), ("B", "spin", 120)),
        *(("Lower", "south", -100), ("Lower", "system", -12.5), ("Upper", "system", -37.5)),
    ]

    def first_hour(columns, view):
        return sorted(desk.rows(f"SELECT {columns} FROM {view} WHERE period = 1"))

    assert first_hour("product, bus, price_per_mwh", "product_prices") == [("spin", "1", 1), ("spin", "2", 6)]
    assert first_hour("unit, award_mw, amount", "product_awards") == [("A", 30, 30), ("B", 20, 120)]
    assert first_hour("requirement, required_mw, held_mw, shortfall_mw, cost", "reserve_requirements") == [
        ("south", 20, 20, 0, 100),
        ("system", 50, 50, 0, 50),
    ]
    assert desk.json("statement", "B")["products"] == {"spin": {"mwh": 480, "amount": 2880}}
    assert "south 600.0 -2,400.00" in unwrapped(desk.text("statement", "Lower"))
    desk.run("verify")


@on_sqlite
def test_a_zone_with_no_buyers_is_paid_for_by_all(desk):
    desk.open(ZONES, ZONED, lines="tie,1,2,0.1,\n")
    desk.demand([100] * 24, "--bus", 1)
    desk.run("clear", DAY)
    assert desk.rows(
        "SELECT participant, amount_cents FROM ledger WHERE kind = 'reserve' AND unit IS NULL"
    ) == [("load", -24 * 150 * 100)]


@on_sqlite
@pytest.mark.parametrize(
    "damage",
    [
        "UPDATE product_schedules SET award_mw = award_mw + 1e-7 WHERE period = 3",
        "UPDATE round_zone_prices SET price_per_mwh = 23 WHERE period = 3",
        "UPDATE round_requirements SET held_mw = 41",
        "DELETE FROM round_zones",
    ],
)
def test_verify_finds_changed_rows(desk, database, damage):
    desk.open(SPIN, SPINNERS, [120] * 24)
    desk.run("clear", DAY)
    with database.writing() as connection:
        connection.execute(text(damage))
    assert "are not those that were published" in desk.run("verify", exit_code=1).output


def test_studies_and_reports_cover_products(desk, tmp_path):
    open_zones(desk)
    expected = {"spin": {"award_mwh": 1200, "paid": 3600, "mean_price_per_mwh": 3}}
    for rule in desk.json("compare", DAY)["rules"].values():
        assert rule["products"] == expected
        assert rule["prices"]["products"]["spin"]["2"] == [6] * 24
    assert "spin: paid 3,600.00 3,600.00" in unwrapped(desk.text("compare", DAY))
    run = desk.json("backtest", "--from", DAY, "--to", DAY, "--name", "one", "--rules", "ip", "--workers", 1)
    assert run["markets"]["north"]["rules"]["ip"]["products"] == expected
    assert desk.rows("SELECT product, award_mwh, paid FROM backtest_products") == [("spin", 1200, 3600)]
    assert desk.rows(
        "SELECT starts_at, price_per_mwh FROM backtest_product_prices WHERE period = 2 AND bus = '2'"
    ) == [(f"{DAY}T01:00:00Z", 6)]
    assert desk.rows("SELECT sum(cost) FROM backtest_requirements WHERE requirement = 'south'") == [(2400,)]
    desk.run("clear", DAY)
    for source in ((), ("--backtest", "one")):
        desk.run("report", DAY, *source, "--out", tmp_path / "page.html")
        assert "3,600.00 USD was paid for 1 product" in (tmp_path / "page.html").read_text()
    desk.run("backtest", "--name", "one", "--delete")


@on_sqlite
def test_offers_come_back_out_as_they_went_in(desk):
    """The store is empty, so it can hold no spin; A's cap falls to nothing in the second hour."""
    desk.run("market", "create", desk.settings(NESTED[0]))
    hourly = [offer("A", 100, 20, period=t, **sells(spin=(50 * (t != 2), t))) for t in range(1, 25)]
    store = offer("S", 10, 0, kind="storage", max_level_mwh=20, **sells(regulation=("inf", 0), spin=(0, 0)))
    desk.run("bids", "submit", desk.offers(*hourly, store), "--day", DAY)
    listed = desk.text("bids", "list", "--day", DAY, "--format", "csv")
    rows = desk.csv("bids", "list", "--day", DAY)
    assert [(row["spin_mw"], row["spin_price_per_mwh"]) for row in rows[:2]] == [
        ("50.0", "1.0"),
        ("0.0", "2.0"),
    ]
    assert (rows[-1]["regulation_mw"], rows[-1]["spin_mw"]) == ("inf", "")
    desk.run("bids", "submit", desk.file(listed), "--day", DAY)
    assert desk.text("bids", "list", "--day", DAY, "--format", "csv") == listed


@on_sqlite
def test_bad_settings_are_named(desk):
    spin = product("spin")
    for settings, words in {
        spin + need("north", "spinn", "mw = 5"): "line 5: requirement 'north': names the product 'spinn'",
        spin + need("north", "", "mw = 5"): "requirement 'north': lists no products, so nothing can serve it",
        spin + need("north", "spin", "mw = 5\nshortage = [[20, 300], [inf, 15]]"): (
            "requirement 'north': the shortage price falls from 300 to 15"
        ),
        spin
        + need("north", "spin", "mw = 5\nshortage = [20, 300]"): "line 9: requirement 'north': shortage must",
        spin + need("north", "spin", "shares = 0.1"): "unknown setting 'shares'; did you mean 'share'?",
        spin + need("north", "spin", ""): "requirement 'north': needs mw, or a share",
        spin + "look_ahead_h = 24": "it belongs at the top",
        spin + product("Spin"): "could not tell its column 'Spin_mw' from 'spin_mw'",
        product("min"): "could not tell its column 'min_mw'",
        product("spin", 'direction = "sideways"'): "product 'spin': direction must be up or down",
        product("spin", 'offline = "no"'): "offline must be true or false",
        "[product]\nname = 'spin'": "written [[product]]",
        "[[products]]\nname = 'spin'": "written [[product]]",
        "[[product]]\noffline = true": "product 1: name is missing",
        "reserve_share = 0.1\n" + spin: "reserve_share cannot be set beside [[product]]",
        "look_ahead_h = -1": "look_ahead_h is -1",
    }.items():
        assert words in desk.refusal("market", "create", desk.settings(settings))


@on_sqlite
def test_bad_offers_are_named(desk):
    desk.run("market", "create", desk.settings(SPIN))
    for words, unit in {
        "the product 'regulation', which the market does not have; its products are 'spin'": (
            offer("A", 100, 20, regulation_mw=5)
        ),
        "row 2, unit 'A': spin_price_per_mwh is given, but spin_mw is empty": offer(
            "A", 9, 2, spin_price_per_mwh=1
        ),
        "spin_mw does not apply to an offer of kind 'demand'": offer("A", 9, 2, kind="demand", spin_mw=5),
        "spin_price_per_mwh is -1": offer("A", 9, 2, **sells(spin=(5, -1))),
        "the price of spin": offer("A", 9, 2, **sells(spin=(5, 20_000))),
    }.items():
        assert words in desk.refusal("bids", "submit", desk.offers(unit))


@on_sqlite
def test_a_requirement_that_nothing_serves_is_named_at_every_step(desk):
    words = "requirement 'south': no unit offers 'spin' at its buses, so nothing can serve it"
    assert "requirement 'south': names bus 2" in desk.run("market", "create", desk.settings(ZONES)).stderr
    desk.run("network", "import", desk.file("line,from_bus,to_bus,reactance,limit_mw\ntie,1,2,0.1,\n"))
    assert words in desk.run("bids", "submit", desk.offers(ZONED[0])).stderr
    assert words in desk.run("market", "update", desk.settings(ZONES.replace("20", "25"))).stderr
    assert "requirement 'south': no line reaches bus 3" in desk.refusal(
        "market", "update", desk.settings(ZONES.replace("[2]", "[3]"))
    )
    desk.demand([100] * 24, "--bus", 2)
    assert words in desk.run("clear", DAY).stderr
    assert desk.json("show", DAY)["reserve_shortfall_mw"] == [25] * 24


@on_sqlite
def test_dropping_a_product_strands_no_offer(desk):
    desk.open(*NESTED, [120] * 48)
    desk.run("clear", DAY)
    update = desk.run("market", "update", desk.settings(SPIN))
    assert "Added requirement system; removed product regulation, requirement either" in update.stdout
    words = "A offered the product 'regulation', which the market does not have"
    assert words in update.stderr
    assert words in desk.run("clear", NEXT_DAY).stderr
    assert desk.json("show", NEXT_DAY)["units"]["A"]["products_mw"].keys() == {"spin"}
    assert desk.json("show", DAY)["prices"]["products"]["regulation"]["system"][0] == 28
    assert "awards regulation to A" in desk.refusal("clear", DAY, "--amend", "x", "--keep-schedule")
    desk.run("bids", "submit", desk.file(desk.text("bids", "list", "--format", "csv")))
    desk.run("verify")


def two_spinning_products():
    """Only A may hold r1, so it gives 70 and B 50. r1 is worth A's forgone 20, and B has r2 to spare."""

    def generator(price, eligible):
        curve = {"Production cost curve (MW)": [0, 100], "Production cost curve ($)": [0, 100 * price]}
        state = {"Initial status (h)": 5, "Initial power (MW)": 50}
        return {"Bus": "b", "Type": "Thermal", "Reserve eligibility": eligible, **curve, **state}

    return {
        "Parameters": {"Version": "0.4", "Time horizon (h)": 2},
        "Buses": {"b": {"Load (MW)": 120}},
        "Generators": {"A": generator(20, ["r1", "r2"]), "B": generator(40, ["r2"])},
        "Reserves": {
            "r1": {"Type": "spinning", "Amount (MW)": 30},
            "r2": {"Type": "spinning", "Amount (MW)": [10, 15], "Shortfall penalty ($/MW)": 500},
        },
    }


@on_sqlite
def test_a_case_file_with_several_spinning_products(desk):
    path = desk.file(json.dumps(two_spinning_products()), "json")
    solved = desk.json("solve", path)
    assert solved["cost"] == 2 * 3400
    assert solved["prices"]["products"] == {"r1": {"system": [20, 20]}, "r2": {"system": [0, 0]}}
    desk.run("market", "import", path, "--name", "north", "--day", DAY)
    listed = desk.file(desk.text("bids", "list", "--day", DAY, "--format", "csv"))
    assert desk.run("bids", "submit", listed, "--day", DAY).stderr == ""
    desk.run("clear", DAY)
    assert desk.json("show", DAY) == solved
    assert "plus 20.00 of energy profit forgone" in unwrapped(desk.text("explain", DAY))
    desk.run("verify")

    desk.run("market", "update", desk.settings(SPIN))
    desk.run("bids", "submit", desk.offers(*SPINNERS), "--day", DAY, "--amend", "priced")
    desk.run("clear", DAY, "--amend", "the market's own products")
    assert desk.json("show", DAY)["prices"]["products"] == {"spin": {"system": [22, 22]}}
