"""`participants`: who may use the API and the portal."""

import click

from market_engine.cli.changing import NAME, print_receipt
from market_engine.cli.opening import open_market
from market_engine.cli.options import examples, format_option, market_option
from market_engine.cli.output import note, print_record, print_rows, say, warn
from market_engine.operation.access import participants as operation


@click.group(epilog=examples("market-engine participants add Alder", "market-engine participants list"))
def participants() -> None:
    """Add and list participants, give and revoke their tokens, and limit what they trade."""


_buy_option = click.option(
    "--max-buy-mw", type=float, help="The most of its demand, demand bids and buy orders in one period."
)
_sell_option = click.option("--max-sell-mw", type=float, help="The most of its sell orders in one period.")


@participants.command(
    epilog=examples(
        "market-engine participants add Alder --format json", "market-engine participants add operator"
    )
)
@click.argument("name")
@_buy_option
@_sell_option
@market_option
@format_option
def add(
    name: str,
    max_buy_mw: float | None,
    max_sell_mw: float | None,
    market_name: str | None,
    output_format: str,
) -> None:
    """Give a new or known participant a new token, which is shown once. `operator` may see everything."""
    with open_market(market_name) as (exchange, market):
        new, receipt = exchange.write(market, operation.add_participant, name, max_buy_mw, max_sell_mw)
    warn(*receipt.warnings)
    if output_format != "table":
        print_record(new._fields, new, output_format)
    else:
        say(f"{receipt.message}:", new.token)
        note("Only its hash is stored, so it cannot be shown again.")


@participants.command(epilog=examples("market-engine participants limit Elm --max-buy-mw 800"))
@click.argument("name", type=NAME)
@_buy_option
@_sell_option
@market_option
def limit(name: str, max_buy_mw: float | None, max_sell_mw: float | None, market_name: str | None) -> None:
    """Set how much a participant's tokens may buy and sell, beside its units' offers.

    A limit that was never set is twice the most that the operator has entered for the participant.
    """
    if (max_buy_mw, max_sell_mw) == (None, None):
        raise click.UsageError("Give --max-buy-mw, --max-sell-mw or both. `participants list` shows them.")
    with open_market(market_name) as (exchange, market):
        print_receipt(exchange.write(market, operation.set_limits, name, max_buy_mw, max_sell_mw))


@participants.command("list", epilog=examples("market-engine participants list"))
@market_option
@format_option
def list_(market_name: str | None, output_format: str) -> None:
    """List participants, with their valid tokens' numbers, when the last was given, and their limits."""
    with open_market(market_name) as (exchange, market):
        found = exchange.read(operation.listed_participants, market)
    rows = [
        (name, numbers if output_format == "json" else " ".join(map(str, numbers)), *rest)
        for name, numbers, *rest in found
    ]
    print_rows(operation.ListedParticipant._fields, rows, output_format)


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
    with open_market(market_name) as (exchange, market):
        print_receipt(exchange.write(market, operation.revoke, name, number))
