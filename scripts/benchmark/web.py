"""Pages and price reads while a day of 1,000 units clears, and how long submissions hold the lock."""

import json
import os
import re
import subprocess
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from statistics import median, quantiles

import httpx
from sqlalchemy import Connection, func, select

from market_engine.intake.outages import MOST_OUTAGES
from market_engine.intake.problems import Upload
from market_engine.market.receipts import LATE
from market_engine.operation.access.participants import caller_with_token
from market_engine.operation.exchange import Exchange
from market_engine.operation.inputs import submissions
from market_engine.operation.inputs.changes import DEMAND_PERIODS, LOAD_DAYS, OFFERS, UNIT_DAYS
from market_engine.operation.inputs.submissions import MOST_CHANGED, MOST_PERIODS, Submission
from market_engine.store.db.database import Database, open_database
from market_engine.web.limits import ClientLimits
from scripts.benchmark.markets import fresh_address, new_token, run, running
from scripts.benchmark.pglib_uc import cases_folder

CASE, DAY, UNITS = "ferc/2015-07-01_hw.json", "2015-07-01", 1000
PARTICIPANT = "GEN686"
ROUNDS, IDLE_S = 4, 5.0
API, PORTAL = "/api/v1/markets/ferc", "/markets/ferc"
# By whether the participant asks, or the public.
READS = {
    "prices, as JSON": (False, f"{API}/days/{DAY}/prices"),
    "the list of days": (False, f"{API}/days"),
    "the front page": (False, PORTAL),
    "a day's page, with awards": (True, f"{PORTAL}/days/{DAY}"),
    "the page of offers": (True, f"{PORTAL}/offers?day={DAY}"),
    "a statement's page": (True, f"{PORTAL}/statement"),
}

HOLD_ROUNDS, OWN_UNITS = 3, 5_000
OFFERS_HEAD = "participant,unit,kind,max_mw,price_per_mwh"

Times = defaultdict[str, list[float]]


def reads_during_clearing(data: Path | None) -> Iterator[list[str]]:
    """One client reads without a pause. Idle spells and clearings take turns, so drift falls on both."""
    yield ["read", "idle", "while clearing", "ratio", "ratio of the 95th percentiles", "slowest", "reads"]
    idle_s, busy_s = Times(list), Times(list)
    with tempfile.TemporaryDirectory() as folder:
        address, log = str(Path(folder, "market.db")), Path(folder, "web.log")
        case = _filled_up(cases_folder(data) / CASE, Path(folder, "case.json"))
        run(address, "market", "import", case, "--name", "ferc", "--day", DAY)
        run(address, "clear", DAY)
        token = new_token(address, PARTICIPANT)
        with (
            log.open("w") as stderr,
            running(address, "web", "--port", 0, "--rate-limit", 10**6, stderr=stderr),
        ):
            is_early = _for(60)
            while "Serving" not in log.read_text():
                if not is_early():
                    raise SystemExit(f"`web` did not start:\n{log.read_text()}")
                time.sleep(0.02)
            url = re.search(r"http://\S+", log.read_text())[0]
            with (
                httpx.Client(base_url=url, trust_env=False, timeout=60) as public,
                httpx.Client(base_url=url, trust_env=False, timeout=60) as own,
            ):
                own.post(f"{PORTAL}/sign-in", data={"token": token})
                _read(public, own, Times(list), _for(1.0))
                for _ in range(ROUNDS):
                    _read(public, own, idle_s, _for(IDLE_S))
                    with running(
                        address, "clear", DAY, "--amend", "again", stderr=subprocess.DEVNULL
                    ) as clear:
                        _read(public, own, busy_s, lambda: clear.poll() is None)
                    if clear.returncode:
                        raise SystemExit("`clear` failed")
    for name in READS:
        idle, busy = idle_s[name], busy_s[name]
        yield [
            *(name, f"{1000 * median(idle):.1f} ms", f"{1000 * median(busy):.1f} ms"),
            *(
                f"{median(busy) / median(idle):.2f}×",
                f"{quantiles(busy, n=20)[-1] / quantiles(idle, n=20)[-1]:.2f}×",
            ),
            *(f"{1000 * max(busy):.0f} ms", str(len(busy))),
        ]


def _filled_up(source: Path, target: Path) -> Path:
    """The case, with copies of its first units to make up `UNITS`."""
    case = json.loads(source.read_text())
    thermal = case["thermal_generators"]
    for name in list(thermal)[: UNITS - len(thermal) - len(case["renewable_generators"])]:
        thermal[f"{name}-copy"] = thermal[name] | {"name": f"{name}-copy"}
    target.write_text(json.dumps(case))
    return target


def _for(seconds: float) -> Callable[[], bool]:
    ends_s = time.monotonic() + seconds
    return lambda: time.monotonic() < ends_s


def _read(public: httpx.Client, own: httpx.Client, times_s: Times, goes_on: Callable[[], bool]) -> None:
    while goes_on():
        for name, (is_own, path) in READS.items():
            began_s = time.perf_counter()
            (own if is_own else public).get(path).raise_for_status()
            times_s[name].append(time.perf_counter() - began_s)


def lock_holds() -> Iterator[list[str]]:
    """Each kind of submission at its limit, round after round, so that ever more is stored.

    Postgres is measured too under `scripts/with-postgres`. Processor time then includes the server's.
    """
    kinds = ["sqlite", *(["postgres"] if os.environ.get("MARKET_ENGINE_TEST_PG_CTL") else [])]
    yield ["submission", *(f"{kind}, {clock}" for kind in kinds for clock in ("elapsed", "processor"))]
    found = [times_s for kind in kinds for times_s in _holds_on(kind)]
    for name in found[0]:
        yield [name, *(f"{max(times_s[name], default=0):.2f} s" for times_s in found)]


def _holds_on(kind: str) -> tuple[Times, Times]:
    """Each hold's elapsed and processor time, by submission. A rival bids between every check and lock."""
    elapsed_s, processor_s = Times(list), Times(list)
    with tempfile.TemporaryDirectory() as folder, fresh_address(kind, Path(folder)) as address:
        tokens = _set_up_traders(address, Path(folder))
        with open_database(address) as database, open_database(address) as rivals_database:

            def send(database: Database, name: str, submission: Submission, dry_run: bool = False) -> None:
                market = (exchange := Exchange(database)).market()
                with database.reading() as connection:
                    caller = caller_with_token(connection, market, tokens[name])
                receipt = submissions.submit(exchange, market, caller, submission, dry_run=dry_run).receipt
                if receipt.status == LATE:
                    raise SystemExit(receipt.message)

            @contextmanager
            def timed_writing() -> Iterator[Connection]:
                send(rivals_database, "Birch", _file("bids", OFFERS_HEAD, ["Birch,B,profiled,9,9"]))
                with Database.writing(database) as connection:
                    pid = None if database.is_sqlite else connection.scalar(select(func.pg_backend_pid()))
                    began_s, used_s = time.perf_counter(), _processor_s(pid)
                    yield connection
                elapsed_s[name].append(time.perf_counter() - began_s)
                processor_s[name].append(_processor_s(pid) - used_s)

            database.writing = timed_writing
            for number in range(HOLD_ROUNDS):
                for name, submission in _largest_submissions(number).items():
                    elapsed_s.setdefault(name, [])
                    send(database, "Alder", submission, dry_run=name.startswith("a dry run"))
    return elapsed_s, processor_s


def _processor_s(server_pid: int | None) -> float:
    server_ns = int(Path(f"/proc/{server_pid}/schedstat").read_text().split()[0]) if server_pid else 0
    return time.process_time() + server_ns / 1e9


def _set_up_traders(address: str, folder: Path) -> dict[str, str]:
    (folder / "market.toml").write_text('name = "north"\ngate_closure = "10:00"\nperiod_minutes = 15\n')
    units = (f"Alder,u{k},profiled,9,9\n" for k in range(OWN_UNITS))
    (folder / "offers.csv").write_text(f"{OFFERS_HEAD}\nBirch,B,profiled,9,9\n{''.join(units)}")
    run(address, "market", "create", folder / "market.toml")
    run(address, "bids", "submit", folder / "offers.csv")
    run(address, "participants", "limit", "Alder", "--max-buy-mw", 10**6, "--max-sell-mw", 10**6)
    return {name: new_token(address, name) for name in ("Alder", "Birch")}


def _largest_submissions(number: int) -> dict[str, Submission]:
    """Each round's values differ from the last one's, so that every record is a correction."""
    day, mw = datetime.now(UTC).date() + timedelta(days=3), number + 1

    def at(period: int) -> str:
        return f"{datetime.fromisoformat(str(day)) + timedelta(minutes=15 * period):%FT%R}Z"

    def series(kind: str, head: str, names: Iterable[str], periods: Sequence[int]) -> Submission:
        stamps = list(map(at, periods))
        return _file(kind, head, (f"{stamp},{name},{mw}" for name in names for stamp in stamps))

    def units(count: int) -> list[str]:
        return [f"u{k}" for k in range(count)]

    outages = (f"u0,{at(k)},{at(k + 1)}" for k in range(number * MOST_OUTAGES, mw * MOST_OUTAGES))
    offers = (f"Alder,{unit},profiled,9,{mw}" for unit in units(OWN_UNITS))
    orders = (
        f"Alder,o{k},sell,{1 + (k + t) % 96},1,{mw}" for k in range(MOST_CHANGED[OFFERS]) for t in range(3)
    )
    book = _file("bids", "participant,order,side,period,mw,price_per_mwh", orders, day=day)
    of_units, of_buses = "time,unit,mw", "time,bus,demand_mw"
    forecast_periods, unit_days = MOST_PERIODS, MOST_CHANGED[UNIT_DAYS]
    demand_periods, load_days = MOST_CHANGED[DEMAND_PERIODS], MOST_CHANGED[LOAD_DAYS]
    return {
        f"{MOST_OUTAGES:,} outages": _file("outages", "unit,from,to", outages),
        "an outage is cancelled": Submission("outage_cancellation", subject=str(mw)),
        f"forecasts, {forecast_periods:,} periods": series(
            "forecasts", of_units, units(10), range(forecast_periods // 10)
        ),
        f"forecasts, {unit_days:,} days of units": series(
            "forecasts",
            of_units,
            units(unit_days // 100),
            [96 * k + t for k in range(1, 100, 2) for t in (-1, 0)],
        ),
        f"demand, {demand_periods:,} periods": series("demand", of_buses, ["town"], range(demand_periods)),
        f"demand, {load_days:,} loads": series(
            "demand", of_buses, units(load_days), range(demand_periods // load_days)
        ),
        f"offers for {OWN_UNITS:,} units": _file("bids", OFFERS_HEAD, offers),
        f"{MOST_CHANGED[OFFERS]:,} orders": book,
        "a dry run of those": book,
        "an order is withdrawn": Submission("withdrawal", subject="o1"),
        "a unit is withdrawn": Submission("withdrawal", subject="u1", day=day),
    }


def _file(kind: str, head: str, rows: Iterable[str], day: date | None = None) -> Submission:
    return Submission(
        kind, Upload("body", "\n".join([head, *rows]).encode(), ClientLimits.body_bytes), day=day
    )
