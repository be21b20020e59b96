"""`web`: the HTTP API and the portal."""

import ipaddress
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import click

from market_engine.cli.commands.serve import ServerLog
from market_engine.cli.opening import open_exchange
from market_engine.cli.options import (
    FiniteRange,
    database_address,
    examples,
    is_database_given,
    log_format_option,
)
from market_engine.cli.output import say, warn
from market_engine.cli.progress import ProgressDisplay
from market_engine.cli.signals import ended_by_signals
from market_engine.market.errors import InputError, MarketError
from market_engine.operation.exchange import Exchange, connect
from market_engine.operation.inputs.gates import gate_text
from market_engine.operation.service.server import Server
from market_engine.reporting.format.layout import table
from market_engine.web.limits import MB, ClientLimits


def _networks(context: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> tuple[str, ...]:
    """Check `--proxy`. uvicorn would silently never match a bad one, and cookies would lose `Secure`."""
    try:
        return tuple(str(ipaddress.ip_network(text)) for text in texts)
    except ValueError as error:
        raise click.BadParameter(f"{error}. Give one such as 10.0.0.5 or 10.0.0.0/24.") from None


@click.command(
    epilog=examples(
        "market-engine web --demo", "market-engine web", "market-engine web --port 8080 --market north"
    )
)
@click.option("--host", default="127.0.0.1", help="The address to listen on; by default 127.0.0.1.")
@click.option(
    "--port", type=click.IntRange(0, 65535), default=8000, help="By default 8000. With 0, any that is free."
)
@click.option(
    "--market", "markets", metavar="NAME", multiple=True, help="Serve only this one. May be repeated."
)
@click.option(
    "--max-body-mb",
    type=FiniteRange(0.001, 1000),
    default=ClientLimits.body_bytes / MB,
    metavar="MB",
    help=f"A larger body gets 413; by default {ClientLimits.body_bytes // MB}.",
)
@click.option(
    "--rate-limit",
    type=click.IntRange(1, 10**9),
    default=ClientLimits.requests_per_minute,
    metavar="N",
    help=f"Requests a minute for each participant or address, over which it gets 429;"
    f" by default {ClientLimits.requests_per_minute}.",
)
@click.option(
    "--proxy",
    "proxies",
    metavar="ADDRESS",
    callback=_networks,
    multiple=True,
    help="The address or network of a proxy whose X-Forwarded headers to believe; by default loopback.",
)
@log_format_option
@click.option(
    "--demo",
    is_flag=True,
    help="Make a market to try, with its scheduler and tokens. It is kept only with --db.",
)
def web(
    host: str,
    port: int,
    markets: tuple[str, ...],
    max_body_mb: float,
    rate_limit: int,
    proxies: tuple[str, ...],
    log_format: str,
    demo: bool,
) -> None:
    """Serve the HTTP API and the portal. Days are cleared by `serve`, which runs beside it.

    It speaks plain HTTP: to reach it from other machines, put a TLS proxy in front.
    """
    require_web_extra()
    from market_engine.web.server import LOOPBACK, WebServer
    from market_engine.web.visits import Site

    with ExitStack() as stack:
        stack.enter_context(ended_by_signals())
        exchange = stack.enter_context(demo_exchange() if demo else open_exchange())
        for name in markets:
            exchange.market(name)
        log = ServerLog(exchange, log_format)
        site = Site(
            replace(exchange, on_event=log.event), ClientLimits(round(max_body_mb * MB), rate_limit), markets
        )
        server = WebServer(site, host, port, lambda line: log.remark("info", line), proxies or LOOPBACK)
        stack.enter_context(log.taking_over("market_engine", "uvicorn"))
        if host not in (*LOOPBACK, "localhost"):
            warn(f"on {host}, tokens cross the network in the clear, unless only a TLS proxy can reach it")
        if demo:
            _start_demo(exchange, server.url)
            stack.enter_context(_scheduler(site.exchange, log))
        # A thread that reads a large file would otherwise keep each short step of a page waiting 5 ms.
        sys.setswitchinterval(0.001)
        log.remark("info", f"Serving {exchange.address} at {server.url}")
        server.run()


def require_web_extra() -> None:
    if not all(map(find_spec, ("fastapi", "uvicorn", "python_multipart"))):
        raise MarketError('This needs the extra `web`. In a clone: pip install ".[web]"')


@contextmanager
def demo_exchange() -> Iterator[Exchange]:
    """A temporary database, unless `--db` is typed. MARKET_ENGINE_DB may name a real one, so is ignored."""
    with tempfile.TemporaryDirectory(prefix="market-engine-demo-") as folder:
        address = database_address() if is_database_given() else str(Path(folder, "demo.db"))
        with connect(address, create=True) as exchange:
            if exchange.markets():
                raise InputError(
                    f"{exchange.address} has markets already, and the demo needs an empty database."
                )
            yield exchange


def _start_demo(exchange: Exchange, url: str) -> None:
    from market_engine.demos.portal_market import DAYS_SETTLED, set_up_demo
    from market_engine.operation.access.disclosure import open_day

    with ProgressDisplay(total=DAYS_SETTLED) as progress:
        market, tokens = set_up_demo(exchange, progress.begin, progress)
    day = exchange.read(open_day, market, exchange.clock())
    assert day
    say(f"Open {url} and sign in with one of these tokens.", "")
    say(*table(("Participant", "Token"), [(new.participant, new.token) for new in tokens], None), "")
    say(f"Bids for {day} close at {gate_text(market.settings, day)}, and it then clears. Ctrl-C stops.")
    sys.stdout.flush()


@contextmanager
def _scheduler(exchange: Exchange, log: ServerLog) -> Iterator[None]:
    with Server(exchange, log.remark) as server:
        thread = threading.Thread(target=server.run, daemon=True)
        thread.start()
        try:
            yield
        finally:
            server.stop()
            thread.join()
