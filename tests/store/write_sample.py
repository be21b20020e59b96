"""Write the sample database of the newest format to tests/store/samples, as SQL.

Run `python -m tests.store.write_sample` once for each format that is released. A sample is never
written again: it stands for the databases that users already have.
"""

import sqlite3
import tempfile
from contextlib import closing
from dataclasses import replace
from datetime import date, time, timedelta
from pathlib import Path

from market_engine.intake.problems import Upload
from market_engine.market.case import Case
from market_engine.market.demand import Load
from market_engine.market.kinds import DemandBid, ProfiledUnit, Step, StorageUnit, ThermalUnit
from market_engine.market.network import Line
from market_engine.market.settings import DemandResponse
from market_engine.operation.access.participants import add_participant, caller_with_token
from market_engine.operation.day.failed_days import skip_day
from market_engine.operation.exchange import Exchange
from market_engine.operation.inputs.submissions import Submission, submit
from market_engine.store.db.database import open_database
from market_engine.store.db.revisions import newest_revision
from tests.support.by_hand import start_sets_price
from tests.support.clock import MovedClock
from tests.support.metering import invoice
from tests.support.stored import BACKSTOP, CHEAP, DAY, clear_day, make_market, put_demand, store_case
from tests.support.terminal import Terminal
from tests.support.web import full_market, hourly

SAMPLES = Path(__file__).with_name("samples")


def fill(exchange: Exchange, clock: MovedClock) -> None:
    amended = store_case(exchange, start_sets_price()[0], name="amended")
    put_demand(exchange, amended, [90.0], amend="metered")
    clear_day(exchange, amended, amend="metered")

    offers = (ThermalUnit("A", (Step(200, 10),), bus="1"), replace(BACKSTOP, bus="2"))
    lines = (Line("x", "1", "2", 0.1, 40.0), Line("y", "1", "2", 0.2, 40.0))
    store_case(exchange, Case(1, offers, [Load(100, bus="2")], lines=lines), name="grid")

    battery = StorageUnit("S", max_charge_mw=20, max_discharge_mw=20, max_level_mwh=20, charge_efficiency=0.8)
    store_case(exchange, Case(2, (CHEAP, BACKSTOP, battery), [Load((50, 130))]), name="storage")
    offers = (ProfiledUnit("W", 80, -15), DemandBid("mill", (Step(10, 100),)))
    store_case(exchange, Case(2, offers, [Load((40, 120))]), name="short")

    response = DemandResponse(utility=500, noise=0.01)
    nightly = make_market(
        exchange, [CHEAP], "nightly", gate_closure=time(22), first_day=DAY, demand_response=response
    )
    put_demand(exchange, nightly)
    clock.advance(days=6)
    clear_day(exchange, nightly)
    with exchange.changing(nightly.id) as change:
        skip_day(change, DAY + timedelta(days=1), "no forecast")
    clear_day(exchange, nightly, DAY + timedelta(days=2))

    # Its second day fails, for want of demand.
    backtest = ("--name", "kept", "--market", "grid", "--from", DAY, "--to", DAY + timedelta(days=1))
    Terminal(str(exchange.database.address.path)).run("backtest", *backtest, "--workers", 1, exit_code=1)


def fill_by_tokens(exchange: Exchange, clock: MovedClock) -> None:
    """Two days of what strangers send. The first is invoiced, and the third has a gap in its demand."""
    clock.move_to("2026-01-03T12:00Z")
    market = make_market(exchange, name="strangers", gate_closure=time(10), first_day=DAY)
    second = DAY + timedelta(days=1)
    put_demand(exchange, market, 60.0, last=DAY + timedelta(days=2))

    def send(name: str, kind: str, text: str, day: date | None = None) -> None:
        with exchange.changing(market.id) as change:
            token = add_participant(change, name)[0].token
            caller = caller_with_token(change.connection, market, token)
        submission = Submission(kind, Upload("sent.csv", text.encode(), len(text)), day=day)
        submit(exchange, market, caller, submission, key=f"{kind} {day}")

    rows = hourly(DAY, mw=20) + hourly(second, mw=25) + "2026-01-07T00:00Z,30\n"
    send("town", "demand", "time,demand_mw\n" + rows)
    # More than the fleet can serve.
    block = "participant,order,side,type,period,mw,price_per_mwh\n"
    block += "Yew,lot,buy,block,4,1000,10000\nYew,lot,buy,block,12,100,10000\n"
    send("Yew", "bids", block, DAY)
    # It states that it is on, and may not stop.
    stuck = "participant,unit,min_mw,max_mw,price_per_mwh,no_load_cost_per_h,min_up_h,initial_h,initial_mw\n"
    send("Birch", "bids", stuck + "Birch,stuck,1,1,10,5000,48,1,1\n", second)
    clock.move_to("2026-01-05T11:00Z")
    send("Yew", "bids", block, second)  # late
    for day in (DAY, second):
        clear_day(exchange, market, day)
    invoice(exchange, market)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path, clock = Path(folder, "sample.db"), MovedClock("2026-01-01T12:00Z")
        full_market(str(path), Path(folder))
        with open_database(str(path)) as database:
            fill(Exchange(database, clock), clock)
            fill_by_tokens(Exchange(database, clock), clock)
        with (
            closing(sqlite3.connect(path)) as connection,
            (SAMPLES / f"{newest_revision()}.sql").open("x", encoding="utf-8") as file,
        ):
            file.writelines(f"{line}\n" for line in connection.iterdump())


if __name__ == "__main__":
    main()
