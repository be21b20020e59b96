"""Many clients bid across a gate, while the web server and the scheduler are killed and started again."""

import hashlib
import random
import socket
import subprocess
import threading
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from itertools import count
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import httpx

from market_engine.market.kinds import DemandBid
from market_engine.store.day.versions import load_case, load_day
from market_engine.store.db.database import open_database
from market_engine.store.inputs.markets import pick_market
from tests.trials import bench
from tests.trials.bench import require, rows, run, wait_until
from tests.trials.servers import running

CLIENTS_A_KILL = 10
REPEATED_SHARE = 0.2
PATIENCE_S = 300
HEAD = "participant,unit,kind,max_mw,price_per_mwh\n"


@dataclass
class Sent:
    """A client's file number `number`. It adds a demand bid and offers its unit, both at that price."""

    participant: str
    number: int
    receipt: dict[str, Any] | None = None
    tries: int = 0
    answer_was_lost: bool = False

    @property
    def unit(self) -> str:
        return f"{self.participant}-{self.number}"

    @property
    def body(self) -> bytes:
        offers = (f"{self.participant},profiled,2", f"{self.unit},demand,1")
        return (HEAD + "".join(f"{self.participant},{offer},{self.number}\n" for offer in offers)).encode()


def gate(kind: str, folder: Path, clients: int) -> str:
    """Each kill follows a commit at once, so that the answer may be lost. Half come before the gate."""
    # Where it is now about noon, so that the gate is today whenever this runs.
    zone = ZoneInfo(f"Etc/GMT{datetime.now(UTC).hour - 12:+}")
    day, kills, log = datetime.now(zone).date() + timedelta(1), -(-clients // CLIENTS_A_KILL), folder / "log"
    with bench.fresh_address(kind, folder) as address, _reserved_port() as port:
        tokens = _set_up(address, folder, zone, day, clients)
        url = f"http://127.0.0.1:{port}/api/v1/markets/north/bids?day={day}"
        stop, give_up = threading.Event(), threading.Event()
        with ThreadPoolExecutor(clients) as pool:
            bidders = [pool.submit(_bid, url, name, token, stop, give_up) for name, token in tokens.items()]
            try:
                for turn in range(2 * kills):
                    with _servers(address, port, log, bidders) as after:
                        if turn == kills:
                            after("bid_submitted", 1)
                            closes_at = datetime.now(zone).replace(microsecond=0) + timedelta(seconds=2)
                            run(address, "market", "update", _settings(folder, zone, day, f"{closes_at:%T}"))
                            set_at = datetime.now(zone)
                        after("bid_submitted" if turn < kills else "submission_refused", clients)
                with _servers(address, port, log, bidders):
                    stop.set()
                    sent = [each for bidder in bidders for each in bidder.result(PATIENCE_S)]
                    wait_until(lambda: bench.settled_days(address), "the day has cleared")
            finally:
                stop.set()
                give_up.set()
        _require_gate_kept(sent, closes_at, set_at)
        _require_cleared_as_receipted(address, day, sent)
        _require_counted_once(address, sent)
    statuses = Counter(each.receipt["status"] for each in sent)
    return (
        f"{clients} clients and {2 * kills} kills; {statuses['accepted']} files were accepted and"
        f" {statuses['late']} late; {sum(each.tries > 1 for each in sent)} were sent again,"
        f" {sum(each.answer_was_lost for each in sent)} after a lost answer;"
        " the clearing matched the receipts"
    )


def _settings(folder: Path, zone: ZoneInfo, day: date, gate_closure: str) -> Path:
    (path := folder / "market.toml").write_text(
        f'name = "north"\ntimezone = "{zone}"\ngate_closure = "{gate_closure}"\nfirst_day = {day}\n'
    )
    return path


def _set_up(address: str, folder: Path, zone: ZoneInfo, day: date, clients: int) -> dict[str, str]:
    """Gives each client's token. The gate is hours off, until the trial brings it forward."""
    (demand := folder / "demand.csv").write_text(
        "time,demand_mw\n" + "".join(f"{day}T{hour:02}:00,{clients}\n" for hour in range(24))
    )
    run(address, "market", "create", _settings(folder, zone, day, "23:00"))
    run(address, "demand", "import", demand)
    names = [f"P{number}" for number in range(clients)]
    (units := folder / "units.csv").write_text(
        "participant,unit,max_mw\n" + "".join(f"{n},{n},2\n" for n in names)
    )
    run(address, "units", "import", units)
    for name in names:
        run(address, "participants", "limit", name, "--max-buy-mw", 10**6)
    return {name: bench.new_token(address, name) for name in names}


@contextmanager
def _reserved_port() -> Iterator[int]:
    """It stays bound, so that the clients reach no other program while the server is down."""
    with socket.socket() as holder:
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        holder.bind(("127.0.0.1", 0))
        yield holder.getsockname()[1]


@contextmanager
def _servers(address: str, port: int, log: Path, bidders: list[Future]) -> Iterator[Any]:
    """Gives a function that waits until `web` has logged so many more events of a kind."""
    with ExitStack() as stack:
        stack.enter_context(running(address, "serve", stderr=subprocess.DEVNULL))
        stderr = stack.enter_context(log.open("w"))
        web = stack.enter_context(
            running(address, "web", "--port", port, "--rate-limit", 10**6, stderr=stderr)
        )
        lines = stack.enter_context(log.open())

        def after(kind: str, events: int) -> None:
            deadline_s = time.monotonic() + PATIENCE_S
            while events:
                if line := lines.readline():
                    events -= kind in line
                    continue
                require(
                    web.poll() is None and time.monotonic() < deadline_s, f"web stalled: {log.read_text()}"
                )
                for bidder in filter(Future.done, bidders):
                    bidder.result()
                time.sleep(0.001)

        yield after


def _bid(
    url: str, participant: str, token: str, stop: threading.Event, give_up: threading.Event
) -> list[Sent]:
    """Files one after another until told to stop, and now and then an old one again."""
    chance, sent = random.Random(participant), list[Sent]()
    headers = {"Authorization": f"Bearer {token}"}
    with httpx.Client(headers=headers, trust_env=False, verify=False, timeout=PATIENCE_S) as client:
        for number in count(1):
            if stop.is_set():
                break
            sent.append(Sent(participant, number))
            _send(client, url, sent[-1], give_up)
            if chance.random() < REPEATED_SHARE:
                _send(client, url, chance.choice(sent), give_up)
    return sent


def _send(client: httpx.Client, url: str, sent: Sent, give_up: threading.Event) -> None:
    while True:
        sent.tries += 1
        try:
            answer = client.post(url, content=sent.body, headers={"Idempotency-Key": sent.unit})
            break
        except httpx.TransportError:
            require(not give_up.wait(0.2), f"{sent.unit} got no answer")
    require(answer.status_code in (201, 409), f"{sent.unit} got {answer.status_code}: {answer.text}")
    receipt = answer.json() if answer.status_code == 201 else answer.json()["receipt"]
    require(sent.receipt in (None, receipt), f"{sent.unit} got two receipts: {sent.receipt}, {receipt}")
    require(receipt["digest"] == hashlib.sha256(sent.body).hexdigest(), f"{sent.unit} got another's digest")
    sent.answer_was_lost |= sent.receipt is None and "idempotent-replayed" in answer.headers
    sent.receipt = receipt


def _require_gate_kept(sent: list[Sent], closes_at: datetime, set_at: datetime) -> None:
    """On a slow machine, the gate's time may have passed before it was set."""
    for receipt in (each.receipt for each in sent):
        at = datetime.fromisoformat(receipt["time"])
        is_right = at < max(closes_at, set_at) if receipt["status"] == "accepted" else at >= closes_at
        require(is_right, f"the gate was at {closes_at}, but a receipt says {receipt}")


def _require_cleared_as_receipted(address: str, day: date, sent: list[Sent]) -> None:
    accepted = [each for each in sent if each.receipt["status"] == "accepted"]
    expected = {unit: each.number for each in accepted for unit in (each.participant, each.unit)}
    with open_database(address) as database, database.reading() as connection:
        case = load_case(connection, load_day(connection, pick_market(connection, "north"), day))
    cleared = {o.name: (o.steps[0] if isinstance(o, DemandBid) else o).price_per_mwh for o in case.offers}
    differences = sorted(cleared.items() ^ expected.items())
    require(not differences, f"the clearing and the receipts differ in {differences}")
    bench.require_settled_once(address, 1)


def _require_counted_once(address: str, sent: list[Sent]) -> None:
    require(all(each.receipt["number"] == each.number for each in sent), "a receipt's number is out of turn")
    statuses = Counter(each.receipt["status"] for each in sent)
    for table, expected in (
        ("receipts", len(sent)),
        ("bids", 2 * statuses["accepted"]),
        ("events WHERE kind = 'bid_submitted'", statuses["accepted"]),
        ("events WHERE kind = 'submission_refused'", statuses["late"]),
    ):
        [(found,)] = rows(address, f"SELECT count(*) FROM {table}")
        require(found == expected > 0, f"there are {found} {table}, for {expected} that were sent")
