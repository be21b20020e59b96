"""`agent`: a participant's side of price rounds."""

import os
from contextlib import suppress
from datetime import UTC, datetime

import click

from market_engine.agent.client import ApiClient
from market_engine.cli.changing import FILE
from market_engine.cli.file_options import table_options
from market_engine.cli.options import examples
from market_engine.cli.output import note, warn
from market_engine.cli.signals import ended_by_signals
from market_engine.intake.offers.standalone import read_standalone_offers
from market_engine.intake.problems import InputFile
from market_engine.market.errors import InputError
from market_engine.reporting.format.text import printable

TOKEN_VARIABLE = "MARKET_ENGINE_TOKEN"


@click.command(epilog=examples("market-engine agent offers.csv --url https://market.example --market north"))
@click.argument("path", metavar="OFFERS", type=FILE)
@click.option("--url", required=True, metavar="URL", help="Where the market's `web` is served.")
@click.option("--market", "market_name", required=True, metavar="NAME", help="The market.")
@table_options()
def agent(path: InputFile, url: str, market_name: str) -> None:
    """Offer units privately, and answer price rounds from their offers, which stay on this machine.

    The token is in MARKET_ENGINE_TOKEN. It runs until SIGTERM or Ctrl-C, and outlasts the server's outages.
    """
    if not (token := os.environ.get(TOKEN_VARIABLE, "").strip()):
        raise InputError(f"{TOKEN_VARIABLE} is not set. It must hold your token for this market.")
    client, offers = ApiClient(url, market_name, token, _log), read_standalone_offers(path)
    if client.is_exposed:
        warn("over plain HTTP, the token and the answers cross the network in the clear")
    from market_engine.agent.own_offers import run_agent

    with ended_by_signals():
        run_agent(client, offers)


def _log(message: str) -> None:
    with suppress(OSError):  # a log that cannot be written must not cost a round
        note(printable(f"{datetime.now(UTC).isoformat(timespec='seconds')} {message}"))
