"""`serve`: clear each day when its gate closes."""

import json
import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import Any

import click

from market_engine.cli.opening import open_exchange
from market_engine.cli.options import examples, log_format_option
from market_engine.cli.output import note
from market_engine.cli.remedies import with_flags_throughout
from market_engine.market.events import Event
from market_engine.operation.exchange import Exchange
from market_engine.operation.service.server import Server
from market_engine.reporting.format.text import printable

LEVELS = {"clearing_failed": "error", "day_flagged": "warning", "offer_set_aside": "warning"}


@dataclass(frozen=True)
class ServerLog:
    """One line on stderr for each event, and for each remark of the server's own."""

    exchange: Exchange
    log_format: str

    def event(self, event: Event) -> None:
        self._write(LEVELS.get(event.kind, "info"), event.to_dict())

    def remark(self, level: str, message: str) -> None:
        time = self.exchange.clock().isoformat(timespec="seconds")
        self._write(level, {"time": time, "market": None, "day": None, "kind": "server", "message": message})

    @contextmanager
    def taking_over(self, *loggers: str) -> Iterator[None]:
        """Route these loggers' warnings and errors, with their tracebacks, into this log."""
        handler, remark = logging.Handler(logging.WARNING), self.remark
        handler.emit = lambda record: remark(record.levelname.lower(), handler.format(record))  # type: ignore[method-assign]
        for name in loggers:
            logging.getLogger(name).addHandler(handler)
        try:
            yield
        finally:
            for name in loggers:
                logging.getLogger(name).removeHandler(handler)

    def _write(self, level: str, record: dict[str, Any]) -> None:
        if self.log_format == "json":
            line = json.dumps({"level": level} | with_flags_throughout(record))
        else:
            words = (record["time"], level, record["market"], record["day"], record["kind"])
            line = printable(f"{' '.join(filter(None, words))}: {record['message']}")
        with suppress(OSError):  # a log that cannot be written must not stop the market
            note(line)


@click.command(
    epilog=examples(
        "market-engine serve",
        "market-engine serve --once --log-format json --hook ./notify.sh",
    )
)
@click.option("--once", is_flag=True, help="Do what is due and exit: with 1 if a day could not be cleared.")
@log_format_option
@click.option(
    "--hook",
    metavar="COMMAND",
    help="A shell command, run at least once for each settled or failed day. It gets the event on stdin.",
)
def serve(once: bool, log_format: str, hook: str | None) -> None:
    """Clear, settle and publish each day of each market when its gate closes.

    Missed days are caught up in order, and failed ones are tried again. SIGTERM or Ctrl-C stops it.
    """
    with open_exchange(create=True) as exchange:
        log = ServerLog(exchange, log_format)
        with Server(replace(exchange, on_event=log.event), log.remark, hook, with_flags_throughout) as server:
            if not once:
                server.run()
            elif not server.run_once():
                click.get_current_context().exit(1)
