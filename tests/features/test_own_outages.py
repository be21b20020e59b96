"""A unit that fails in real time bears what follows from that. Gas at 50 stands in for it."""

import pytest

from tests.support.by_files import DAY, NEXT_DAY, Desk, offer

pytestmark = pytest.mark.parametrize("db_address", ["sqlite"], indirect=True)

GAS = offer("gas", 200, 50, bus="town")
ISLAND = [offer("sun", 100, 10, kind="profiled", bus="isle"), GAS]


@pytest.fixture
def money(db_address, tmp_path):
    def after_outage(units, demand_mw, name, *cap, hour=0):
        """What real time pays a unit that is out for one hour of the first day."""
        days = DAY, "--to", NEXT_DAY if len(demand_mw) > 24 else DAY
        times = [f"{day}T{hour:02}:00" for day in (DAY, NEXT_DAY) for hour in range(24)]
        desk = Desk(db_address, tmp_path)
        desk.open(
            "[real_time]\nperiod_minutes = 60\nlook_ahead_minutes = 0", units, lines="tie,isle,town,1,0\n"
        )
        desk.demand(demand_mw, "--participant", "city", "--bus", "town")
        desk.run("clear", *days)
        desk.run("outages", "add", name, "--from", times[hour], "--to", times[hour + 1], *cap)
        rows = "".join(f"{times[t]}Z,city,{mw}\n" for t, mw in enumerate(demand_mw))
        desk.run("actuals", "import", desk.file("time,participant,mw\n" + rows))
        desk.run("dispatch", *days)
        desk.run("verify")
        sql = f"SELECT kind, sum(amount_cents) / 100.0 FROM ledger WHERE unit = '{name}' GROUP BY kind"
        return {kind: amount for kind, amount in desk.rows(sql) if kind != "energy"}

    return after_outage


def test_a_converter_buys_back_what_it_cannot_carry(money):
    pipe = offer("pipe", 10, 0, kind="converter", bus="isle", gives="town=1")
    assert money([*ISLAND, pipe], [60] * 24, "pipe") == {"imbalance": -10 * (50 - 10)}


def test_so_does_one_that_runs_in_reverse_beyond_its_forward_limit(money):
    pipe = offer("pipe", 2, 0, kind="converter", bus="town", gives="isle=1", min_mw=-10)
    assert money([*ISLAND, pipe], [60] * 24, "pipe", "--max-mw", 4) == {"imbalance": -6 * (50 - 10)}


def test_a_store_that_cannot_charge_bears_the_sale_that_it_then_misses(money):
    cell = offer("cell", 10, 0, kind="storage", bus="town", max_level_mwh=10)
    base = offer("base", 30, 10, bus="town")
    paid = money([base, GAS, cell], [10, 60, *[30] * 22], "cell")
    assert paid == {"imbalance": 10 * 10 - 10 * 50}


def test_a_store_bears_the_cost_of_refilling_on_the_next_day(money):
    """It sells 10 MWh at 50, misses its refill at 10 in the last hour, and makes that up at 50."""
    cell = offer("cell", 10, 0, kind="storage", bus="town", max_level_mwh=10, initial_level_mwh=10)
    units = [offer("base", 30, 10, bus="town"), GAS, cell | {"charge_cost_per_mwh": 1}]
    paid = money(units, [*[60] * 23, 10, *[60] * 24], "cell", hour=23)
    assert paid == {"imbalance": 10 * 10 - 10 * 50}


@pytest.mark.parametrize("hour", [0, 23], ids=["by day", "past midnight"])
def test_a_thermal_unit_bears_its_rest_and_its_restart(money, hour):
    coal = offer("coal", 40, 10, bus="town", min_mw=20, min_down_h=3, start_cost=300, initial_h=9)
    assert money([coal, GAS], [60] * (48 if hour else 24), "coal", hour=hour) == {"imbalance": -3 * 40 * 50}
