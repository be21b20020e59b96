"""`participants`: who may use the API and the portal."""

from itertools import groupby
from operator import attrgetter

import click

from market_engine.cli.changing import NAME, open_market, print_receipt
from market_engine.cli.options import examples, format_option, market_option
from market_engine.cli.output import note, print_json, print_rows, say, warn
from market_engine.cli.reading import reading_market
from market_engine.market.kinds.order import SIDES
from market_engine.market.names import OPERATOR
from market_engine.operation.access import participants as operation
from market_engine.store.access.participants import list_participants, list_tokens
from market_engine.store.access.trading_limits import load_limits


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
    with open_market(market_name) as (exchange, market), exchange.changing(market.id) as change:
        new, receipt = operation.add_participant(change, name)
        if (max_buy_mw, max_sell_mw) != (None, None):
            limited = operation.set_limits(change, new.participant, max_buy_mw, max_sell_mw)
            receipt = receipt._replace(warnings=[*receipt.warnings, *limited.warnings])
    warn(*receipt.warnings)
    if output_format == "json":
        print_json(new._asdict())
    elif output_format == "csv":
        print_rows(new._fields, [new], output_format)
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
    with open_market(market_name) as (exchange, market), exchange.changing(market.id) as change:
        receipt = operation.set_limits(change, name, max_buy_mw, max_sell_mw)
    print_receipt(receipt)


@participants.command("list", epilog=examples("market-engine participants list"))
@market_option
@format_option
def list_(market_name: str | None, output_format: str) -> None:
    """List participants, with their valid tokens' numbers, when the last was given, and their limits."""
    with reading_market(market_name) as (connection, market):
        names, tokens = list_participants(connection, market.id), list_tokens(connection, market.id)
        limits = load_limits(connection, market.id)
    whose = attrgetter("participant")
    live = sorted((token for token in tokens if not token.revoked_at), key=whose)
    by_name = {name: list(own) for name, own in groupby(live, whose)}
    rows = []
    for name in names:
        numbers = [token.number for token in by_name.get(name, ())]
        cell = numbers if output_format == "json" else " ".join(map(str, numbers))
        limits_mw = (None if name == OPERATOR else limits[name].limit_mw(side) for side in SIDES)
        rows.append((name, cell, by_name[name][-1].issued_at if numbers else None, *limits_mw))
    print_rows(("participant", "tokens", "last_issued_at", "max_buy_mw", "max_sell_mw"), rows, output_format)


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
