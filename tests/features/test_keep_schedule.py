import pytest

from market_engine import Step, ThermalUnit
from market_engine.operation.inputs.bidding import BidTerms, plan_withdrawal
from tests.support.databases import query
from tests.support.metering import net_amounts
from tests.support.stored import BACKSTOP, CHEAP, DAY, clear_day, make_market, put_demand, put_offers
from tests.support.terminal import Terminal

KEEP = ("clear", DAY, "--amend", "mistyped", "--keep-schedule")
SCHEDULE = "SELECT unit, period, output_mw FROM unit_schedules ORDER BY 1, 2"

pytestmark = pytest.mark.parametrize("db_address", ["sqlite"], indirect=True)


@pytest.fixture
def market(exchange):
    """A gives 100 MW and P gives 30, at a price of 50."""
    made = make_market(exchange, [CHEAP, BACKSTOP])
    put_demand(exchange, made, 130.0)
    clear_day(exchange, made)
    return made


def test_corrected_offers_are_priced_and_the_schedule_stands(exchange, market, db_address):
    """At 5, P would have run alone. The price is 5, and A is made whole for 100 MW at 10."""
    terminal, schedule = Terminal(db_address), query(exchange.database, SCHEDULE)
    put_offers(
        exchange, market, [ThermalUnit("P", (Step(200, 5),), participant="Poplar")], day=DAY, amend="x"
    )

    gains = {each["participant"]: each["change_cents"] / 2400 for each in terminal.json(*KEEP, "--dry-run")}
    assert gains == {"Alder": -4000, "Poplar": -1350, "load": 5350}
    terminal.run(*KEEP)
    assert query(exchange.database, SCHEDULE) == schedule
    assert net_amounts(exchange, "participant = 'Alder'") == {
        ("Alder", "energy"): 12_000,
        ("Alder", "uplift"): 12_000,
    }
    terminal.run("verify")


def test_what_the_schedule_cannot_fit_is_refused(exchange, market, db_address):
    terminal = Terminal(db_address)
    assert "needs --amend" in terminal.refusal("clear", DAY, "--keep-schedule")
    assert "2026-01-06 is not settled" in terminal.refusal("clear", "2026-01-06", *KEEP[2:])
    with exchange.changing(market.id) as change:
        plan_withdrawal(change, "P", BidTerms(day=DAY, amend="x")).store(change)
    assert "its schedule has P" in terminal.refusal(*KEEP)
    put_demand(exchange, market, 90.0, amend="x")
    assert "its demand has changed" in terminal.refusal(*KEEP)
    assert query(exchange.database, "SELECT day, version FROM day_summary") == [("2026-01-05", 1)]
