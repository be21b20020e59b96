"""`network`: import transmission lines."""

from pathlib import Path

import click

from market_engine.cli.changing import FILE, open_market, print_receipt
from market_engine.cli.options import examples, market_option
from market_engine.operation.markets import import_network

EXAMPLE = examples("market-engine network import lines.csv")


@click.group(epilog=EXAMPLE)
def network() -> None:
    """Import transmission lines."""


@network.command("import", epilog=EXAMPLE)
@click.argument("path", metavar="FILE", type=FILE)
@market_option
def import_(path: Path, market_name: str | None) -> None:
    """Replace the market's lines, for every day not yet settled.

    The columns are line, from_bus, to_bus, reactance and limit_mw.
    """
    from market_engine.intake.lines import read_lines

    lines = read_lines(path)
    with open_market(market_name) as (exchange, market), exchange.changing(market.id) as change:
        receipt = import_network(change, lines)
    print_receipt(receipt)
