"""A year of nights on a moved clock, with both clock changes and a three-day outage."""

import resource
from datetime import date, time, timedelta
from pathlib import Path

from market_engine.market.calendar import calendar_of, local_day
from market_engine.operation.exchange import Exchange
from market_engine.operation.inputs.bidding import BidTerms, submit_file
from market_engine.operation.service.server import Server
from market_engine.store.db.database import open_database
from tests.support.clock import MovedClock
from tests.support.stored import make_market, put_demand
from tests.trials import bench
from tests.trials.bench import require, rows

FIRST, ZONE = date(2026, 1, 1), "Europe/Berlin"
OUTAGE = (date(2026, 6, 10), date(2026, 6, 11), date(2026, 6, 12))
SETTLING_IN_DAYS = 60
MOST_GROWTH = 1.1


def year(kind: str, folder: Path, days: int) -> str:
    """The gate is at 02:30, which one day lacks and another has twice. The server looks every half hour."""
    (folder / "offers.csv").write_text(bench.OFFERS)
    clock, remarks, peaks_mb = MovedClock("2025-12-30T12:00Z"), [], {}
    with (
        bench.fresh_address(kind, folder) as address,
        open_database(address, create=True) as database,
        Server(Exchange(database, clock), lambda *remark: remarks.append(remark)) as server,
    ):
        exchange = Exchange(database, clock)
        market = make_market(exchange, (), timezone=ZONE, gate_closure=time(2, 30), first_day=FIRST)
        submit_file(exchange, market, folder / "offers.csv", BidTerms())
        for number in range(days):
            day = FIRST + timedelta(days=number)
            periods = calendar_of(market.settings, day).periods
            put_demand(exchange, market, [bench.demand_mw(24 * number + t) for t in range(periods)], day)
            while local_day(clock.now, ZONE) < day:
                if local_day(clock.now, ZONE) not in OUTAGE:
                    server.run_once()
                clock.advance(minutes=30)
            peaks_mb[number + 1] = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        require(not remarks, f"the server complained: {remarks[:3]}")
        bench.require_settled_once(address, days)
        odd_days = rows(address, "SELECT day, periods FROM day_summary WHERE periods <> 24")
    early_mb, last_mb = peaks_mb[min(SETTLING_IN_DAYS, days)], peaks_mb[days]
    require(last_mb <= MOST_GROWTH * early_mb, f"memory grew from {early_mb:.0f} to {last_mb:.0f} MB")
    return (
        f"{days} days, each settled once; not of 24 hours: {odd_days};"
        f" peak memory {early_mb:.0f} MB after {SETTLING_IN_DAYS} days and {last_mb:.0f} MB at the end"
    )
