import json
import shlex
import signal
from contextlib import suppress
from datetime import UTC, datetime, time, timedelta

import pytest

from market_engine.operation import exchange as exchange_module
from market_engine.operation import server
from market_engine.operation.hook import run_hook
from market_engine.store.events import list_events
from scripts.trials import bench
from scripts.trials.servers import running
from tests.support.stored import DAY, make_market, put_demand
from tests.support.terminal import Terminal, unwrapped


@pytest.fixture
def market(exchange, monkeypatch):
    """Its first day's gate has just closed."""
    monkeypatch.setattr(exchange_module, "system_clock", exchange.clock)
    made = make_market(exchange, name="north\n$(x)", gate_closure=time(22), first_day=DAY)
    exchange.clock.move_to("2026-01-04T22:00Z")
    return made


def test_once_exits_with_1_until_the_day_can_clear_and_the_hook_hears_of_both(
    exchange, market, db_address, tmp_path
):
    terminal, heard = Terminal(db_address), tmp_path / "heard"
    serve = ("serve", "--once", "--hook", f"cat >> {shlex.quote(str(heard))}")

    assert terminal.json("status")[0]["state"] == "due"
    for _ in range(2):
        assert "there is no demand for it yet" in terminal.run(*serve, exit_code=1).stderr
    assert "failed 2026-01-05: there is no demand" in unwrapped(terminal.run("status", exit_code=1).stdout)
    put_demand(exchange, market)
    terminal.run(*serve)
    terminal.run("status")

    events = [json.loads(line) for line in heard.read_text().splitlines()]
    assert [(event["kind"], event["market"], event["day"]) for event in events] == [
        ("clearing_failed", market.name, "2026-01-05"),
        ("day_settled", market.name, "2026-01-05"),
    ]


def test_skip_lets_the_night_pass(market, db_address):
    terminal = Terminal(db_address)

    assert "give a reason" in terminal.refusal("skip", "tomorrow", "--reason", " ")
    terminal.run("skip", "tomorrow", "--reason", "no forecast")
    terminal.run("serve", "--once")
    assert [(day["state"], day["reason"]) for day in terminal.json("days")] == [("skipped", "no forecast")]


@pytest.mark.parametrize("log_format", ["text", "json"])
def test_the_log_has_one_line_for_each_event(exchange, market, db_address, log_format):
    put_demand(exchange, market)
    lines = Terminal(db_address).run("serve", "--once", "--log-format", log_format).stderr.splitlines()

    kinds = [json.loads(line)["kind"] if log_format == "json" else line.split()[4][:-1] for line in lines]
    assert kinds == ["gate_closed", "day_cleared", "day_checked", "day_settled", "day_published"]


def test_a_hook_that_fails_or_hangs_undoes_nothing(exchange, market, db_address):
    put_demand(exchange, market)

    assert "exited with status 3" in Terminal(db_address).run("serve", "--once", "--hook", "exit 3").stderr
    with exchange.database.reading() as connection:
        [settled] = list_events(connection, kinds=["day_settled"])
    assert run_hook("sleep 600; sleep 600", settled, timeout_s=0.05) == "was stopped after 0.05 s"


def heard_in(path):
    return [json.loads(line)["kind"] for line in path.read_text().splitlines()] if path.exists() else []


def test_a_server_killed_before_its_hook_has_run_leaves_it_to_the_next(exchange, db_address, tmp_path):
    heard, day = tmp_path / "heard", datetime.now(UTC).date() - timedelta(days=1)
    exchange.clock.move_to(f"{day - timedelta(days=2)}T12:00Z")
    put_demand(exchange, make_market(exchange, gate_closure=time(22), first_day=day), first=day)

    with running(db_address, "serve", "--once", "--hook", "kill -9 $PPID") as killed:
        assert killed.wait(120) == -signal.SIGKILL
    for _ in range(2):
        Terminal(db_address).run("serve", "--once", "--hook", f"cat >> {heard}", exit_code=1)
    assert heard_in(heard) == ["day_settled", "clearing_failed"]


def test_a_failed_hook_is_tried_again_less_and_less_often_and_then_given_up(exchange, market, tmp_path):
    put_demand(exchange, market)
    heard, said = tmp_path / "heard", []
    serving = server.Server(exchange, lambda *line: said.append(line), f"cat >> {heard}; false")
    counts = []
    for minutes in (0, 0.5, 1, 2, 3, *range(70, 800, 61)):
        exchange.clock.move_to(
            (datetime(2026, 1, 4, 22, tzinfo=UTC) + timedelta(minutes=minutes)).isoformat()
        )
        serving.run_once()
        counts.append(len(heard_in(heard)))

    assert counts == [1, 1, 2, 2, 3, *range(4, 13), 12, 12, 12]
    assert said[-1][0] == "error"
    assert "given up after 12 attempts" in said[-1][1]


def test_a_hook_hears_nothing_of_days_settled_before_there_was_one(exchange, market, db_address, tmp_path):
    put_demand(exchange, market)
    Terminal(db_address).run("serve", "--once")
    Terminal(db_address).run("serve", "--once", "--hook", f"cat >> {tmp_path / 'heard'}")
    assert heard_in(tmp_path / "heard") == []


def solve_that_reports_no_progress(case, on_progress):
    signal.raise_signal(signal.SIGTERM)
    pytest.fail("the solve went on")


def solve_that_swallows_the_signal(case, on_progress):
    with suppress(BaseException):
        signal.raise_signal(signal.SIGTERM)
    on_progress(None)
    pytest.fail("the solve went on")


def solve_that_makes_an_error_of_it(case, on_progress):
    with suppress(BaseException):
        signal.raise_signal(signal.SIGTERM)
    raise SystemError("returned a result with an exception set")


@pytest.mark.parametrize(
    "solve", [solve_that_reports_no_progress, solve_that_swallows_the_signal, solve_that_makes_an_error_of_it]
)
def test_sigterm_in_a_solve_stops_it_and_fails_no_day(exchange, market, db_address, monkeypatch, solve):
    put_demand(exchange, market)
    monkeypatch.setattr(server, "solve_case", solve)
    terminal = Terminal(db_address)

    assert terminal.run("serve").stderr.endswith("Stopped\n")
    assert [day["state"] for day in terminal.json("days")] == ["closed"]


def test_a_running_server_finds_a_new_market_and_clears_it_when_its_gate_closes(sqlite_address, tmp_path):
    with running(sqlite_address, "serve") as serve:
        assert "Serving" in serve.stderr.readline()
        gate = (datetime.now(UTC) + timedelta(seconds=3)).replace(microsecond=0)
        day = gate.date() + timedelta(days=1)
        bench.write_inputs(tmp_path, day, 1)
        (tmp_path / "nightly.toml").write_text(
            f'name = "north"\ngate_closure = "{gate:%T}"\nfirst_day = {day}'
        )
        bench.set_up(sqlite_address, tmp_path, nightly=True)
        bench.wait_until(lambda: bench.settled_days(sqlite_address), "the day is settled")
        serve.terminate()
        assert serve.wait(60) == 0

    [(closed_at,)] = bench.rows(sqlite_address, "SELECT occurred_at FROM events WHERE kind = 'gate_closed'")
    assert datetime.fromisoformat(closed_at) >= gate
