"""No offer may stop, stall or rob a day. Most cases add one unit to the market of `examples/`."""

import re
from datetime import datetime, timedelta
from pathlib import Path
from unittest.mock import ANY

import pytest

from tests.support.terminal import Terminal, unwrapped

EXAMPLES = Path(__file__).parents[2] / "examples"
FIRST, SECOND, THIRD = "2027-01-01", "2027-01-02", "2027-01-03"
COAL = {"participant": "Alder", "unit": "coal", "min_mw": 120, "max_mw": 300, "price_per_mwh": 28}
COAL |= {"min_up_h": 8, "min_down_h": 8, "ramp_up_mw_per_h": 70, "ramp_down_mw_per_h": 70}
STORE = {"kind": "storage", "max_mw": 30, "price_per_mwh": 0, "max_level_mwh": 100, "initial_level_mwh": 50}
TINY_AND_DEAR = {
    "max_mw": 0.001,
    "price_per_mwh": 10,
    "min_up_h": 1000,
    "no_load_cost_per_h": 1e9,
    "initial_h": 1,
}
NEVER_RUNS = {"min_mw": 1e6, "max_mw": 1e6, "price_per_mwh": 10}


class Market(Terminal):
    def __init__(self, address, folder):
        super().__init__(address)
        self.folder = folder

    def file(self, text, name="file.csv"):
        (self.folder / name).write_text(text)
        return self.folder / name

    def offers(self, *rows):
        rows = [{"participant": "Xylo", "unit": "X"} | row for row in rows]
        columns = list(dict.fromkeys(column for row in rows for column in row))
        lines = (",".join(str(row.get(column, "")) for column in columns) for row in rows)
        return self.file("\n".join([",".join(columns), *lines]), "offers.csv")

    def submit(self, *rows, options=()):
        return self.run("bids", "submit", self.offers(*rows), *options)

    def demand(self, mw, periods, minutes=60):
        start = datetime.fromisoformat(FIRST)
        rows = "".join(f"{start + timedelta(minutes=minutes * t):%FT%R},{mw}\n" for t in range(periods))
        self.run("demand", "import", self.file("time,demand_mw\n" + rows))

    def cleared(self, day=FIRST, *options):
        """What `clear` says on stderr, and the day. It has passed its check, and sums to zero."""
        said = self.run("clear", day, *options).stderr
        self.run("verify")
        assert self.json("sql", "SELECT sum(amount_cents) AS cents FROM ledger")[0]["cents"] in (0, None)
        return said, self.json("show", day)

    def flags(self):
        return [tuple(row.values()) for row in self.json("sql", "SELECT day, flag, unit FROM day_flags")]


@pytest.fixture
def empty(sqlite_template, tmp_path):
    (tmp_path / "market.db").write_bytes(sqlite_template.read_bytes())
    return Market(str(tmp_path / "market.db"), tmp_path)


@pytest.fixture
def example(empty):
    empty.run("market", "create", EXAMPLES / "market.toml")
    empty.run("bids", "submit", EXAMPLES / "offers.csv")
    empty.run("demand", "import", EXAMPLES / "demand.csv")
    return empty


@pytest.fixture
def plain(empty):
    """A at 10 and P at 50, for 100 MW on two days."""
    empty.run("market", "create", empty.file('name = "plain"', "market.toml"))
    empty.submit(
        {"unit": "A", "max_mw": 100, "price_per_mwh": 10}, {"unit": "P", "max_mw": 200, "price_per_mwh": 50}
    )
    empty.demand(100, 48)
    return empty


def test_a_battery_under_negative_prices_is_priced_exactly_over_96_periods(empty):
    empty.run("market", "create", empty.file('name = "windy"\nperiod_minutes = 15', "market.toml"))
    battery = STORE | {"max_level_mwh": 60, "initial_level_mwh": 30, "charge_efficiency": 0.88}
    wind = {"unit": "W", "kind": "profiled", "max_mw": 750, "price_per_mwh": -30}
    empty.submit({"unit": "gas", "max_mw": 600, "price_per_mwh": 50}, wind, battery)
    empty.demand(400, 96, minutes=15)
    wind_mw = [250 + 500 * abs(t % 48 - 24) / 24 for t in range(96)]
    rows = (f"{FIRST}T{t // 4:02}:{t % 4 * 15:02},{mw}" for t, mw in enumerate(wind_mw))
    empty.run("forecasts", "import", empty.file("\n".join(["time,W", *rows])))

    _, day = empty.cleared(FIRST, "--time-limit", 60)
    prices = day["prices"]["energy"]["system"]
    assert day["price_gap"] <= 1e-6
    assert {round(price, 6) for price, mw in zip(prices, wind_mw, strict=True) if mw > 430} == {-30}
    assert {round(price, 6) for price, mw in zip(prices, wind_mw, strict=True) if mw < 370} == {50}


def test_storage_that_is_paid_to_burn_energy_clears(example):
    example.submit(STORE | {"price_per_mwh": -400, "charge_efficiency": 0.87})

    _, day = example.cleared(FIRST, "--time-limit", 5)
    assert max(day["units"]["X"]["output_mw"]) > 0
    assert day["units"]["X"]["level_mwh"][-1] == pytest.approx(50)


def test_leaking_storage_with_fixed_powers_clears(example):
    example.submit(
        STORE | {"min_mw": 10, "max_mw": 10, "charge_mw": 7, "min_charge_mw": 7, "loss_per_period": 0.003}
    )

    _, day = example.cleared(FIRST, "--time-limit", 5)
    assert {round(mw, 6) for mw in day["units"]["X"]["output_mw"]} <= {-7, 0, 10}


@pytest.mark.parametrize(
    ("rows", "most_mw"),
    [
        ([COAL | {"must_stop": "yes"}], 0),
        ([COAL | {"period": t, "max_mw": 300 if t == 1 else 130} for t in range(1, 25)], 130),
    ],
    ids=["must_stop", "a lower maximum"],
)
def test_an_offer_that_takes_a_running_unit_down_wins_over_its_ramp(example, rows, most_mw):
    example.submit(*rows, options=("--day", SECOND))
    assert example.cleared()[1]["units"]["coal"]["output_mw"][-1] > 120 + 70

    said, day = example.cleared(SECOND)
    assert max(day["units"]["coal"]["output_mw"][1:]) == pytest.approx(most_mw)
    assert most_mw or "coal is unavailable in period 1, which overrides its ramp down" in said


def test_must_stop_wins_over_a_minimum_up_time(plain):
    plain.submit(COAL | {"min_mw": 50, "initial_h": 1, "must_stop": "yes"})

    said, day = plain.cleared()
    assert "coal is unavailable in period 1, which overrides its minimum up time" in said
    assert (day["units"]["coal"]["on"], day["uplift_paid"], day["cost"]) == ([0] * 24, 0, 24_000)


@pytest.mark.parametrize(
    ("store", "demand_mw", "last_mwh"),
    [
        # The market has 200 MW to spare in each hour.
        (
            {"max_mw": 1000, "max_level_mwh": 20_000, "initial_level_mwh": 0, "final_level_mwh": 20_000},
            100,
            4800,
        ),
        ({"min_mw": 30, "min_charge_mw": 30, "final_level_mwh": 55}, 100, 50),
        ({"loss_per_period": 0.01}, 0, 50 * 0.99**24),
    ],
    ids=["too little energy", "minimum power", "nothing to charge from"],
)
def test_storage_comes_as_near_to_its_final_level_as_it_can(plain, store, demand_mw, last_mwh):
    plain.demand(demand_mw, 24)
    for unit in () if demand_mw else "AP":
        plain.run("outages", "add", unit, "--from", FIRST, "--to", SECOND)
    plain.submit(STORE | store)

    said, day = plain.cleared()
    assert day["units"]["X"]["level_mwh"][-1] == pytest.approx(last_mwh, abs=1e-3)
    assert "X ends at" in said
    assert (FIRST, "missed_final_level", "X") in plain.flags()
    assert max(day["shortage_mw"]) < 1e-4


@pytest.mark.parametrize(
    ("offer", "cause"),
    [
        (STORE | {"max_mw": 1e9}, "max_mw is 1000000000, but the market takes no more than 1,000,000"),
        ({"min_mw": 1e9, "max_mw": 1e9, "price_per_mwh": 10}, "max_mw is 1000000000"),
        ({"kind": "demand", "max_mw": 2e6, "price_per_mwh": 10}, "max_mw is 2000000"),
        (TINY_AND_DEAR, "which is above the price cap of 10000"),
        (TINY_AND_DEAR | {"no_load_cost_per_h": -1e12}, "no_load_cost_per_h is -1e+12"),
        (STORE | {"charge_efficiency": 1e-9}, "charge_efficiency is 1e-09, but the market takes no less"),
        (STORE | {"max_mw": 1, "final_level_mwh": 80}, "can reach only 26 to 74 MWh"),
        (
            COAL | {"unit": "X", "initial_h": 1, "must_stop": "yes", "strict_limits": "yes"},
            "it must stop in period 1",
        ),
    ],
)
def test_an_offer_that_could_stop_the_day_is_refused_by_row_and_name(plain, offer, cause):
    before = plain.json("events")
    refusal = unwrapped(plain.refusal("bids", "submit", plain.offers(COAL, offer)))

    assert "offers.csv, row 3, unit 'X': " in refusal
    assert cause in refusal
    assert plain.json("events") == before


def test_an_offer_that_draws_outsized_uplift_is_flagged(example):
    example.submit(NEVER_RUNS)
    outcome = example.run("clear", FIRST)

    day = example.json("show", FIRST)
    assert example.flags() == [(FIRST, "outsized_uplift", ANY)]
    assert f"paid {day['uplift_paid']:,.2f}" in outcome.stdout
    for said in (
        outcome.stderr,
        example.text("status"),
        example.text("events"),
        example.run("show", FIRST).stderr,
    ):
        assert f"outsized uplift: {day['uplift_paid']:,.2f} EUR is paid" in unwrapped(said)


def test_ordinary_days_raise_no_flag(example):
    assert "flagged" not in example.run("clear", FIRST, "--to", THIRD).stderr
    assert [row["state"] for row in example.json("status")] == ["study"]


@pytest.mark.parametrize(
    ("offer", "causes"),
    [
        (TINY_AND_DEAR, ["is not in the market's register"]),
        (
            TINY_AND_DEAR | {"unit": "A"},
            ["its registered max_no_load_cost_per_h of 500", "its own opening state"],
        ),
        (NEVER_RUNS | {"unit": "A"}, ["max_mw 1000000 is above its registered max_mw of 100"]),
    ],
)
def test_with_a_register_it_is_refused(plain, offer, causes):
    plain.run("units", "import", plain.file("participant,unit,max_mw,max_no_load_cost_per_h\nXylo,A,100,500"))

    refusal = unwrapped(plain.refusal("bids", "submit", plain.offers(offer)))
    assert all(cause in refusal for cause in causes), refusal


def test_a_standing_offer_that_undoes_a_withdrawal_warns_and_points_to_outages(plain):
    again = {"unit": "A", "max_mw": 100, "price_per_mwh": 11}
    plain.run("bids", "withdraw", "A", "--day", FIRST)

    assert plain.submit(again, options=("--from", SECOND)).stderr == ""
    assert f"`outages add A --from {FIRST} --to {SECOND}`" in plain.submit(again).stderr
    assert plain.submit(again).stderr == ""


def test_status_flags_a_unit_that_has_stopped_offering_and_a_day_that_sheds_its_load(plain):
    plain.run("clear", FIRST)
    plain.run("bids", "withdraw", "A")
    assert f"flagged {SECOND}: A offered the day before" in unwrapped(plain.text("status"))

    plain.run("outages", "add", "P", "--from", SECOND, "--to", THIRD)
    said, _ = plain.cleared(SECOND)
    assert plain.flags() == [(SECOND, "shed_load", None), (SECOND, "stopped_offering", "A")]
    for text in (said, unwrapped(plain.text("status"))):
        assert "2,400 MWh of load is shed (100.0% of demand), in periods 1-24" in text
        assert "A offered the day before" in text


def test_an_offer_that_turns_out_impossible_is_set_aside_and_every_way_of_clearing_goes_on(plain):
    strict = COAL | {"min_mw": 50, "price_per_mwh": 5, "min_up_h": 30, "strict_limits": "yes"}
    plain.submit(strict)
    plain.submit(strict | {"must_stop": "yes"}, options=("--day", SECOND))
    aside = "the offer of coal was set aside: it must stop in period 1, but its minimum up time"

    assert aside in plain.run("clear", FIRST, "--to", SECOND, "--dry-run").stderr
    assert aside in plain.run("backtest", "--from", FIRST, "--to", SECOND, "--workers", 1).stderr
    assert plain.json("sql", f"SELECT DISTINCT cost FROM backtest_days WHERE day = '{SECOND}'") == [
        {"cost": 24_000}
    ]
    plain.run("clear", FIRST)
    assert "as the last settled day left it" in plain.submit(strict | {"must_stop": "yes"}).stderr
    assert aside in plain.run("compare", SECOND).stderr
    said, day = plain.cleared(SECOND)
    assert (aside in said, day["cost"], list(day["units"])) == (True, 24_000, ["A", "P"])
    [event] = plain.json("events", "--kind", "offer_set_aside")
    assert (event["day"], event["details"]["unit"], event["details"]["participant"]) == (
        SECOND,
        "coal",
        "Alder",
    )
    assert plain.flags() == [(SECOND, "offer_set_aside", "coal")]


def test_an_offer_that_new_settings_rule_out_is_set_aside(plain):
    plain.run("market", "update", plain.file('name = "plain"\nprice_cap = 40', "market.toml"))

    said, day = plain.cleared()
    assert "the offer of P was set aside: step 1: price_per_mwh 50 is above the price cap of 40" in said
    assert day["cost"] == 24_000
    plain.run("market", "update", plain.file('name = "plain"\nprice_cap = 5', "market.toml"))
    assert "no offer stands for it, but for those set aside" in plain.run("clear", SECOND, exit_code=1).stderr


def test_a_dry_run_says_what_would_happen_and_stores_nothing(plain):
    plain.run("outages", "add", "A", "--from", FIRST, "--to", SECOND)
    plain.run("bids", "withdraw", "P", "--day", SECOND)
    before = plain.json("events"), plain.json("bids", "list")
    rows = {"unit": "A", "max_mw": 90, "price_per_mwh": 10}, {"unit": "P", "max_mw": 200, "price_per_mwh": 50}
    outcome = plain.submit(*rows, COAL, options=["--dry-run"])

    assert outcome.stdout.splitlines()[1:5] == [
        "New: coal.",
        "Changed: A.",
        "Unchanged: P.",
        "Outage 1 still holds: unit A is out from 2027-01-01 00:00 to 2027-01-02 00:00 UTC.",
    ]
    assert re.search(r"\nA .* Up to, MW +100 +90\n", outcome.stdout)
    assert f"P was withdrawn for {SECOND}" in outcome.stderr
    plain.refusal("bids", "submit", plain.offers(STORE | {"max_mw": 1e9}), "--dry-run")
    assert (plain.json("events"), plain.json("bids", "list")) == before


@pytest.mark.parametrize(
    "rows",
    [
        [STORE | {"initial_level_mwh": 0, "min_level_mwh": 10, "final_level_mwh": 100}],
        [STORE | {"period": t, "max_level_mwh": 40 if t == 1 else 100} for t in range(1, 25)],
    ],
    ids=["below", "above"],
)
def test_a_store_that_opens_outside_its_first_limits_is_stored_as_it_was_cleared(plain, rows):
    plain.submit(*rows, options=("--day", FIRST))

    store = plain.cleared()[1]["units"]["X"]
    assert store["level_mwh"][0] + store["output_mw"][0] == pytest.approx(rows[0]["initial_level_mwh"])
