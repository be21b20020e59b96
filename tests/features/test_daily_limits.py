"""Daily limits and start costs by period, from an offers file to settled days. P is 0-200 MW at 50."""

import csv
from dataclasses import replace

import pytest
from pytest import approx

from market_engine import Case, Load, ProfiledUnit, StartCost, clear, read_offers
from market_engine.intake.offers.writing import offer_rows
from market_engine.market.settings import MarketSettings
from market_engine.reporting.explain.period import explain_period
from market_engine.reporting.explain.unit import explain_unit
from market_engine.web.portal.offer_form import form_of
from tests.support.by_files import DAY, NEXT_DAY, Desk, offer
from tests.support.databases import on_sqlite
from tests.support.explained import cleared_day, text_of
from tests.support.offers import BACKSTOP, day, unit

P = offer("P", 200, 50)


@pytest.fixture
def desk(db_address, tmp_path):
    return Desk(db_address, tmp_path)


def costs(desk):
    return [cost for (cost,) in desk.rows("SELECT cost FROM day_summary ORDER BY day")]


def test_a_file_gives_back_the_offers_that_it_was_written_from(tmp_path):
    tiers = (StartCost((0.0, 5.0)), StartCost(9.0, 2), StartCost((10.0, 11.0), 4), StartCost((12.0, 13.0), 8))
    offers = (
        replace(unit("A", 50, 100, 10, max_starts=0, max_energy_mwh=120), start_costs=tiers),
        ProfiledUnit("W", 100, min_energy_mwh=5, max_energy_mwh=60),
    )
    columns, rows = offer_rows(offers)
    with open(tmp_path / "offers.csv", "w", newline="") as file:
        csv.writer(file).writerows([columns, *rows])
    assert read_offers(tmp_path / "offers.csv") == offers


def test_the_portals_form_has_them():
    form = form_of(unit("A", 50, 100, 10, max_starts=2))
    shown, more = (
        {f.name: f.label for f in own} for own in form.fields(MarketSettings(name="m", currency="EUR"))
    )
    assert (shown["max_starts"], form.cells["max_starts"]) == ("Most starts in a day", "2")
    assert (shown | more)["max_energy_mwh"] == "Most energy in a day, MWh"


@on_sqlite
def test_with_a_look_ahead_each_day_has_its_own_limits(desk):
    """Each day A gives 1,000 MWh in one run, W 600, and P the other 800."""
    a = offer("A", 100, 10, min_mw=50, max_energy_mwh=1000, max_starts=1)
    desk.open("look_ahead_h = 30", [a, offer("W", 80, 0, kind="profiled", max_energy_mwh=600), P], [100] * 96)
    replayed = desk.json("backtest", "--from", DAY, "--to", NEXT_DAY, "--workers", 1)["markets"]["north"]
    assert [rule["cost"] for rule in replayed["rules"].values()] == approx([100_000] * 3)
    assert "look-ahead" not in desk.run("clear", DAY, "--to", NEXT_DAY).stderr
    assert costs(desk) == approx([50_000] * 2)
    desk.run("verify", "--prove")
    assert "maximum energy of 600 MWh" in " ".join(desk.text("explain", DAY, "--unit", "W").split())


@on_sqlite
def test_least_energy_gives_way_to_an_outage_and_is_not_made_whole(desk):
    desk.open('uplift = "make_whole"', [offer("A", 100, 80, min_mw=50, min_energy_mwh=1000), P], [100] * 24)
    desk.run("outages", "add", "A", "--from", f"{DAY}T04:00", "--to", f"{NEXT_DAY}T00:00")
    desk.run("clear", DAY)
    assert costs(desk) == [400 * 80 + 2000 * 50]
    assert desk.rows("SELECT unit FROM ledger WHERE kind = 'uplift'") == []


@on_sqlite
@pytest.mark.parametrize(("min_energy_mwh", "paid"), [(0, 1100), (50, 600), (100, 600)])
def test_least_energy_leaves_paid_what_the_look_ahead_adds_to_the_loss(desk, min_energy_mwh, paid):
    """A loses 10 a MWh in hours 1 to 23 and 22 in hour 24, when it starts in order to ramp up for tomorrow.

    Left to itself it would give its least energy earlier, and lose 10 a MWh.
    """
    a = offer("A", 100, 30, min_mw=50, start_limit_mw=50, min_energy_mwh=min_energy_mwh)
    cheap = [offer("C", 200, 8 if t == 24 else 20, period=t) for t in range(1, 25)]
    desk.open('uplift = "make_whole"\nlook_ahead_h = 1', [a, offer("P", 200, 500)], [100] * 48)
    desk.run("bids", "submit", desk.offers(*cheap), "--day", DAY)
    desk.run("clear", DAY)
    desk.run("verify")
    own = desk.json("show", DAY)["units"]["A"]
    earlier_loss = 10 * max(0, min_energy_mwh - 50)
    assert (own["output_mw"][23], own["profit"]) == (50, -50 * 22 - earlier_loss)
    assert own["make_whole"] == 50 * 22 + earlier_loss - 10 * min_energy_mwh == paid


@on_sqlite
def test_impossible_limits_and_start_costs_past_the_cap_are_refused(desk):
    desk.run("market", "create", desk.settings("price_cap = 1000"))
    for cells, cause in (
        ({"kind": "profiled", "min_energy_mwh": 2401}, "min_energy_mwh is 2401, but max_mw allows only 2400"),
        ({"min_mw": 50, "must_run": "yes", "max_energy_mwh": 99}, "min_mw forces 1200 MWh"),
        ({"start_cost": 5000, "max_energy_mwh": 2}, "costs 2,510.00 per MWh, which is above the price cap"),
    ):
        assert cause in desk.refusal("bids", "submit", desk.offers(offer("A", 100, 10, **cells)))
    rows = [offer("A", 100, 10, period=t, start_cost=100_000 if t == 20 else 5) for t in range(1, 25)]
    assert "above the price cap" in desk.refusal("bids", "submit", desk.offers(*rows), "--day", DAY)


def test_the_offers_view_has_a_row_for_each_period_of_a_start_cost(desk):
    desk.run("market", "create", desk.settings(""))
    rows = [offer("A", 100, 10, period=t, start_cost=10 * t) for t in range(1, 25)]
    desk.run("bids", "submit", desk.offers(*rows), "--day", DAY)
    assert desk.rows("SELECT period, start_cost FROM offers ORDER BY period") == [
        (t, 10 * t) for t in range(1, 25)
    ]


def test_explain_names_the_limits():
    starts = cleared_day(day([unit("A", 50, 100, 10, max_starts=1), BACKSTOP], [100, 0, 80]))
    assert "limit of 1 start in the day keeps it off in period 3" in text_of(explain_unit(starts, "A"))
    forced = cleared_day(
        day([unit("A", 0, 100, 80, min_energy_mwh=60), BACKSTOP], [100]), policy="make_whole"
    )
    text = text_of(explain_unit(forced, "A"))
    assert "minimum energy of 60 MWh in the day holds it up" in text
    assert "A loss that its own minimum energy forces is not paid" in text


@pytest.mark.parametrize("water", [unit("W", 0, 100, 0), ProfiledUnit("W", 100)], ids=["thermal", "profiled"])
def test_explain_finds_the_price_that_limited_energy_carries_from_another_period(water):
    """Only W can serve the last 30 MW of period 1. Its energy is worth what A asks in period 2."""
    offers = [replace(water, max_energy_mwh=60), ProfiledUnit("A", 100, (10, 40))]
    cleared = cleared_day(day(offers, [130, 80]))
    assert cleared.result.prices.energy["system"] == (40, 40)
    section = explain_period(cleared, 0)
    assert {each["unit"] for each in section.facts["set_by"]} == {"W", "A"}
    assert "40.00 per MWh. The price in period 2 is set by A" in text_of(section)


def test_new_englands_offers_clear_as_an_independent_solver_says(data_dir):
    with open(data_dir / "iso-ne" / "demand-2025-06-24.csv") as file:
        demand_mw = tuple(float(row["demand_mw"]) for row in csv.DictReader(file))
    result = clear(
        Case(24, read_offers(data_dir / "iso-ne" / "offers-2025-06-24.csv.gz"), (Load(demand_mw),))
    )
    assert result.dual_value == approx(19_328_676.95, abs=0.005)
    assert 19_331_998.46 <= result.cost <= 19_331_998.47 * 1.0005
