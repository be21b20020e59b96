"""Nine days of a whole market, cleared under `serve` with a unit's outage and a line's."""

import os
import time
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

from market_engine.operation.exchange import Exchange
from market_engine.operation.service.server import Server
from market_engine.store.db.database import open_database
from tests.trials import bench
from tests.trials.bench import require, rows

FIRST = date(2020, 12, 20)
UNIT, LINE = "121_NUCLEAR_1", "A27"
OUTAGES = {UNIT: ("2020-12-20T14:30", "2020-12-22T06:00"), LINE: ("2020-12-21T06:00", "2020-12-23T18:00")}


def pool(kind: str, folder: Path, days: int, time_limit_s: float = 1800) -> str:
    """The files go in before the market has its gate, which has long closed."""
    data = Path(os.environ["MARKET_ENGINE_TEST_DATA"], "rts-gmlc", "pool")
    settings = 'name = "pool"\nreserve_share = 0.03\n'
    (folder / "study.toml").write_text(settings)
    (folder / "nightly.toml").write_text(
        f'{settings}gate_closure = "12:00"\nfirst_day = {FIRST}\n[schedule]\ntime_limit_s = {time_limit_s}\n'
    )
    with bench.fresh_address(kind, folder) as address:
        for command in (
            ("market", "create", folder / "study.toml"),
            ("network", "import", data / "lines.csv"),
            ("bids", "submit", data / "offers.csv"),
            ("demand", "import", data / "demand.csv.gz"),
            ("forecasts", "import", data / "availability.csv"),
            *(
                ("outages", "add", name, "--from", start, "--to", end)
                for name, (start, end) in OUTAGES.items()
            ),
            ("market", "update", folder / "nightly.toml"),
        ):
            bench.run(address, *command)
        last_gate = datetime(FIRST.year, FIRST.month, FIRST.day, 12, tzinfo=UTC) + timedelta(days - 2)
        began_s, remarks = time.monotonic(), []
        with (
            open_database(address) as database,
            Server(Exchange(database, lambda: last_gate), lambda *remark: remarks.append(remark)) as server,
        ):
            require(server.run_once(), f"the server complained: {remarks}")
        took_s = time.monotonic() - began_s
        bench.require_settled_once(address, days)
        _require_idle(address, "output_mw", "unit_schedules", "unit", UNIT)
        _require_idle(address, "flow_mw", "line_flows", "line", LINE)
        [(gap, shed_mwh)] = rows(address, "SELECT max(schedule_gap), sum(shortage_mwh) FROM day_summary")
        flags = rows(address, "SELECT day, flag FROM day_flags")
    return f"{days} days in {took_s:.0f} s; widest gap {gap:.3%}; {shed_mwh:g} MWh shed; flags: {flags}"


def _require_idle(address: str, column: str, view: str, subject: str, name: str) -> None:
    start, end = OUTAGES[name]
    found = rows(address, f"SELECT starts_at, abs({column}) FROM {view} WHERE {subject} = '{name}'")
    during = [mw for at, mw in found if start[:13] <= at[:13] < end[:13]]
    require(during and not any(during), f"{name} should carry nothing during its outage: {during}")
    require(any(mw for _, mw in found), f"{name} should be in use at other times")
