import json
import os
import shlex
import signal
import threading
from datetime import UTC, datetime, time, timedelta

import pytest

from market_engine.market.settings import ScheduleSettings
from market_engine.operation import exchange as exchange_module
from market_engine.operation.exchange import Exchange
from market_engine.operation.service import server, solvers
from market_engine.operation.service.hook import run_hook
from market_engine.store.db.database import open_database
from market_engine.store.service.events import list_events
from tests.support import bad_solvers
from tests.support.clock import MovedClock
from tests.support.databases import query
from tests.support.stored import DAY, make_market, put_demand
from tests.support.terminal import Terminal, unwrapped
from tests.trials import bench
from tests.trials.servers import running

STATES = "SELECT market, state, reason FROM day_summary"


@pytest.fixture
def market(exchange, monkeypatch):
    """Its first day's gate has just closed. It is solved in this process, which is quicker."""
    monkeypatch.setattr(solvers.Solvers, "solve", staticmethod(server.solve_case))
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


def test_the_log_warns_of_each_flag(exchange, market, db_address):
    put_demand(exchange, market, 400.0)
    log = Terminal(db_address).run("serve", "--once", "--log-format", "json").stderr

    [flag] = [line for line in map(json.loads, log.splitlines()) if line["level"] == "warning"]
    assert (flag["kind"], flag["details"]["flag"]) == ("day_flagged", "shed_load")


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


@pytest.fixture
def troubled(sqlite_address, monkeypatch):
    """Makes markets whose day is due, and whose solver processes misbehave as their price caps say."""
    with open_database(sqlite_address, create=True) as database:
        exchange = Exchange(database, MovedClock("2026-01-01T12:00Z"))
        monkeypatch.setattr(exchange_module, "system_clock", exchange.clock)
        monkeypatch.setattr(server, "solve_case", bad_solvers.solve)

        def make(time_limit_s=1800, **price_caps):
            for name, cap in price_caps.items():
                settings = {"price_cap": cap, "schedule": ScheduleSettings(time_limit_s=time_limit_s)}
                put_demand(
                    exchange,
                    make_market(exchange, name=name, gate_closure=time(22), first_day=DAY, **settings),
                )
            exchange.clock.move_to("2026-01-04T22:00Z")
            return lambda: {row[0]: row[1:] for row in query(database, STATES)}

        yield make


def test_solvers_that_crash_or_hang_hold_up_no_other_market_nor_a_signal(
    troubled, sqlite_address, monkeypatch
):
    monkeypatch.setattr(solvers, "cores", lambda: 1)
    monkeypatch.setattr(solvers, "QUICK_SOLVE_S", 0.2)
    states = troubled(a=bad_solvers.HANGS, b=bad_solvers.CRASHES, c=bad_solvers.RAISES, d=3000.0)

    def stop_once_the_others_are_done():
        try:
            bench.wait_until(lambda: sum(s != "closed" for s, _ in states().values()) == 3, "three are done")
        finally:
            os.kill(os.getpid(), signal.SIGTERM)

    threading.Thread(target=stop_once_the_others_are_done).start()
    log = Terminal(sqlite_address).run("serve").stderr
    assert states() == {
        "a": ("closed", None),
        "b": ("failed", "its solver was killed by SIGSEGV"),
        "c": ("failed", "a fault in market-engine: ZeroDivisionError: in the solver"),
        "d": ("settled", None),
    }
    assert "Left work unfinished" in log


def test_a_solver_that_hangs_past_its_time_limit_fails_its_day(troubled, sqlite_address, monkeypatch):
    monkeypatch.setattr(solvers, "GRACE_S", 0.0)
    states = troubled(time_limit_s=0.8, north=bad_solvers.HANGS)

    Terminal(sqlite_address).run("serve", "--once", exit_code=1)
    assert states() == {"north": ("failed", "its solver had not answered after 1 s, and was stopped")}


def test_sigterm_in_a_solve_stops_it_and_fails_no_day(troubled, sqlite_address):
    states = troubled(north=bad_solvers.SIGNALS_THE_SERVER)

    assert Terminal(sqlite_address).run("serve", "--once", exit_code=1).stderr.endswith("Stopped\n")
    assert states() == {"north": ("closed", None)}


def test_a_hook_that_hangs_holds_up_no_day_nor_a_signal_and_is_run_again(
    exchange, market, db_address, tmp_path
):
    put_demand(exchange, market, 80.0, DAY, DAY + timedelta(days=2))
    exchange.clock.move_to("2026-01-06T22:00Z")
    serving = server.Server(exchange, lambda *line: None, "sleep 600")

    def stop_once_all_are_settled():
        try:
            bench.wait_until(lambda: bench.settled_days(db_address) == 3, "all are settled", timeout_s=50)
        finally:
            os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=stop_once_all_are_settled).start()
    assert not serving.run_once()
    assert bench.settled_days(db_address) == 3
    Terminal(db_address).run("serve", "--once", "--hook", f"cat >> {tmp_path / 'heard'}")
    assert heard_in(tmp_path / "heard") == ["day_settled"] * 3


@pytest.mark.slow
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
