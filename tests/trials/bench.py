"""What the trials share: a small fleet whose units carry state, fresh databases, and ways to run commands."""

import json
import math
import os
import subprocess
import sys
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

from click.testing import CliRunner

from market_engine.cli.main import main
from market_engine.store.db.database import open_database
from tests.support.databases import postgres_database, query

OFFERS = """participant,unit,min_mw,max_mw,price_per_mwh,start_cost,min_up_h,min_down_h,ramp_up_mw_per_h
Alder,A,40,100,10,300,4,3,50
Birch,B,20,60,30,500,3,2,
Poplar,P,0,200,50,,,,
"""
LEDGER = "SELECT day, posting, version, participant, unit, kind, amount_cents, reverses_posting FROM ledger"
INVOICES = "SELECT number, participant, through_day, amount_cents FROM invoices"

# Half a day ago, so that no gate closes during a trial.
LAST_GATE = datetime.now(UTC) - timedelta(hours=12)
LAST_DUE_DAY = LAST_GATE.date() + timedelta(days=1)


class TrialFailed(AssertionError):
    pass


def require(holds: object, what: str) -> None:
    if not holds:
        raise TrialFailed(what)


@contextmanager
def fresh_address(kind: str, folder: Path) -> Iterator[str]:
    if kind == "sqlite":
        yield str(folder / f"{uuid.uuid4().hex}.db")
    else:
        with postgres_database(os.environ["MARKET_ENGINE_TEST_POSTGRES"]) as address:
            yield address


def write_inputs(folder: Path, first: date, days: int) -> None:
    """`market.toml` for a study market, `nightly.toml` for the same with a gate, offers and demand."""
    (folder / "market.toml").write_text('name = "north"\n')
    (folder / "nightly.toml").write_text(
        f'name = "north"\ngate_closure = "{LAST_GATE:%R}"\nfirst_day = {first}\n'
    )
    (folder / "offers.csv").write_text(OFFERS)
    write_demand(folder / "demand.csv", first, days)


def write_demand(path: Path, first: date, days: int, scale: float = 1.0) -> None:
    start = datetime(first.year, first.month, first.day, tzinfo=UTC)
    rows = (f"{start + timedelta(hours=h):%FT%RZ},{scale * demand_mw(h):.2f}\n" for h in range(24 * days))
    path.write_text("time,demand_mw\n" + "".join(rows))


def write_readings(path: Path, first: date, days: int, scale: float = 1.0) -> None:
    """For the load and for every unit."""
    start = datetime(first.year, first.month, first.day, tzinfo=UTC)
    shares = {"load,": 0.98, "Alder,A": 0.6, "Birch,B": 0.3, "Poplar,P": 0.1}
    rows = (
        f"{start + timedelta(hours=h):%FT%RZ},{meter},{scale * share * demand_mw(h):.2f}\n"
        for h in range(24 * days)
        for meter, share in shares.items()
    )
    path.write_text("time,participant,unit,mw\n" + "".join(rows))


def demand_mw(hour: int) -> float:
    """Its swing lasts 29 hours, so that no two days are alike."""
    return 110 + 85 * math.sin(2 * math.pi * hour / 29)


def set_up(address: str, folder: Path, *, nightly: bool = False) -> None:
    run(address, "market", "create", folder / "market.toml")
    run(address, "bids", "submit", folder / "offers.csv")
    run(address, "demand", "import", folder / "demand.csv")
    if nightly:
        run(address, "market", "update", folder / "nightly.toml")


def run(address: str, *arguments: object) -> str:
    """A command in this process. It must succeed."""
    result = CliRunner().invoke(main, ["--db", address, *map(str, arguments)])
    require(result.exit_code == 0, f"{arguments} exited with {result.exit_code}: {result.output}")
    return result.stdout


def new_token(address: str, participant: str) -> str:
    return json.loads(run(address, "participants", "add", participant, "--format", "json"))["token"]


def start(address: str, *arguments: object, **options: object) -> subprocess.Popen:
    """A command in a process of its own."""
    return subprocess.Popen(
        [sys.executable, "-m", "market_engine", *map(str, arguments)],
        env=os.environ | {"MARKET_ENGINE_DB": address},
        text=True,
        **{"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE} | options,
    )


def rows(address: str, sql: str) -> list[tuple]:
    with open_database(address) as database:
        return sorted(query(database, sql), key=repr)


def settled_days(address: str) -> int:
    return rows(address, "SELECT count(*) FROM day_summary WHERE state = 'settled'")[0][0]


def require_settled_once(address: str, days: int) -> None:
    for kind in ("gate_closed", "day_settled"):
        counts = rows(address, f"SELECT count(*) FROM events WHERE kind = '{kind}' GROUP BY day")
        require(counts == [(1,)] * days, f"{kind} should come once on each of {days} days, not {counts}")
    versions = rows(address, "SELECT version, sum(amount_cents) FROM ledger GROUP BY day, version")
    require(versions == [(1, 0)] * days, f"each day should have one version that sums to zero: {versions}")
    run(address, "verify")


def require_sound_invoices(address: str) -> int:
    """How many there are. They are read with the ledger in one query, since others may be writing."""
    held = "SELECT sum(l.amount_cents) FROM ledger l WHERE l.invoice = i.number"
    found = sorted(rows(address, f"SELECT number, amount_cents, ({held}) FROM invoices i"))
    numbers = [number for number, *_ in found]
    require(numbers == list(range(1, len(found) + 1)), f"a number was skipped or used twice: {numbers}")
    require(all(cents == entries for _, cents, entries in found), f"an invoice is not its entries: {found}")
    require(sum(cents for _, cents, _ in found) == 0, "part of a run of invoices was issued")
    return len(found)


def wait_until(condition: Callable[[], object], what: str, timeout_s: float = 300) -> None:
    deadline = time.monotonic() + timeout_s
    while not condition():
        require(time.monotonic() < deadline, f"gave up waiting until {what}")
        time.sleep(0.02)


def first_of_due_days(days: int) -> date:
    return LAST_DUE_DAY - timedelta(days=days - 1)
