"""`participants`: who may use the API and the portal."""

from itertools import groupby
from operator import attrgetter

import click

from market_engine.cli.changing import NAME, open_market, print_receipt
from market_engine.cli.options import examples, format_option, market_option
from market_engine.cli.output import note, print_json, print_rows, say, warn
from market_engine.cli.reading import reading_market
from market_engine.operation import participants as operation
from market_engine.store.participants import list_participants, list_tokens


@click.group(epilog=examples("market-engine participants add Alder", "market-engine participants list"))
def participants() -> None:
    """Add and list participants, and give and revoke their tokens."""


@participants.command(
    epilog=examples(
        "market-engine participants add Alder --format json", "market-engine participants add operator"
    )
)
@click.argument("name", type=NAME)
@market_option
@format_option
def add(name: str, market_name: str | None, output_format: str) -> None:
    """Give a new or known participant a new token, which is shown once. `operator` may see everything."""
    with open_market(market_name) as (exchange, market), exchange.changing(market.id) as change:
        new, receipt = operation.add_participant(change, name)
    warn(*receipt.warnings)
    if output_format == "json":
        print_json(new._asdict())
    elif output_format == "csv":
        print_rows(new._fields, [new], output_format)
    else:
        say(f"{receipt.message}:", new.token)
        note("Only its hash is stored, so it cannot be shown again.")


@participants.command("list", epilog=examples("market-engine participants list"))
@market_option
@format_option
def list_(market_name: str | None, output_format: str) -> None:
    """List participants, with the numbers of their valid tokens and when the last was given."""
    with reading_market(market_name) as (connection, market):
        names, tokens = list_participants(connection, market.id), list_tokens(connection, market.id)
    whose = attrgetter("participant")
    live = sorted((token for token in tokens if not token.revoked_at), key=whose)
    by_name = {name: list(own) for name, own in groupby(live, whose)}
    rows = []
    for name in names:
        numbers = [token.number for token in by_name.get(name, ())]
        cell = numbers if output_format == "json" else " ".join(map(str, numbers))
        rows.append((name, cell, by_name[name][-1].issued_at if numbers else None))
    print_rows(("participant", "tokens", "last_issued_at"), rows, output_format)


@participants.command(
    epilog=examples(
        "market-engine participants revoke Alder", "market-engine participants revoke Alder --token 2"
    )
)
@click.argument("name", type=NAME)
@click.option("--token", "number", type=int, metavar="NUMBER", help="Just this one, as `list` numbers it.")
@market_option
def revoke(name: str, number: int | None, market_name: str | None) -> None:
    """Revoke a participant's tokens, and end its sessions. Its offers stand."""
    with open_market(market_name) as (exchange, market), exchange.changing(market.id) as change:
        receipt = operation.revoke(change, name, number)
    print_receipt(receipt)
