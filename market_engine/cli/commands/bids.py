"""`bids`: submit, withdraw and list offers and demand bids."""

from collections.abc import Sequence
from datetime import date
from typing import Any

import click

from market_engine.cli.changing import FILE, amend_option, print_receipt, storing_option
from market_engine.cli.dated_imports import span_of
from market_engine.cli.file_options import table_options
from market_engine.cli.opening import open_market
from market_engine.cli.options import (
    DAY,
    DayArgument,
    all_option,
    examples,
    format_option,
    market_option,
    together,
)
from market_engine.cli.output import note, print_rows, say, warn
from market_engine.intake.problems import InputFile
from market_engine.market.nearest import require_known
from market_engine.market.settings import Market
from market_engine.operation.exchange import Exchange
from market_engine.operation.inputs import bidding
from market_engine.operation.inputs.changes import apply
from market_engine.operation.inputs.reserves import lapsed_products, offer_cautions
from market_engine.operation.inputs.standing_bids import days_that_differ, standing_bids
from market_engine.operation.wording import days_text
from market_engine.reporting.inputs.bids_view import bid_lines, one_table

_term_options = together(
    click.option("--day", type=DAY, help="For this day only."),
    click.option("--from", "first", type=DAY, help="From this day on. By default, every day still open."),
    amend_option,
    market_option,
)


def _terms(
    exchange: Exchange, market: Market, day: DayArgument | None, first: DayArgument | None, amend: str | None
) -> bidding.BidTerms:
    span = span_of(day, first, exchange, market)
    return bidding.BidTerms(span.last_day, span.first_day if first else None, amend)


@click.group(epilog=examples("market-engine bids submit offers.csv", "market-engine bids list"))
def bids() -> None:
    """Submit, withdraw and list offers and demand bids."""


@bids.command(
    epilog=examples(
        "market-engine bids submit offers.csv",
        "market-engine bids submit orders.csv --day tomorrow",
        "market-engine bids submit wind.xlsx --day tomorrow --dry-run",
        'market-engine bids submit offers.csv --day 2027-01-04 --amend "typing error"',
    )
)
@click.argument("path", metavar="FILE", type=FILE)
@table_options()
@storing_option
@_term_options
def submit(path: InputFile, dry_run: bool, market_name: str | None, **terms: Any) -> None:
    """Submit a file of offers, or with --day an order book.

    Each offer replaces its unit's earlier ones, whole, for the days it covers. So does an order, by its name.
    """
    with open_market(market_name) as (exchange, market):
        given = _terms(exchange, market, **terms)
        print_receipt(bidding.submit_file(exchange, market, path, given, dry_run=dry_run), dry_run)
        if not dry_run:
            _warn_of_reserves(exchange, market)


@bids.command(
    epilog=examples("market-engine bids withdraw B", "market-engine bids withdraw B --day tomorrow")
)
@click.argument("unit")
@_term_options
def withdraw(unit: str, market_name: str | None, **terms: Any) -> None:
    """Withdraw a unit's offer or bid, or an order with its children.

    The next offer of that name undoes it; for a unit that is down, use `outages`.
    """
    with open_market(market_name) as (exchange, market):
        given = _terms(exchange, market, **terms)
        print_receipt(apply(exchange, market, lambda view: bidding.plan_withdrawal(view, unit, given)))
        _warn_of_reserves(exchange, market)


def _warn_of_reserves(exchange: Exchange, market: Market) -> None:
    """Warn of unserved reserve requirements. These name anyone's offers, so they are kept off receipts."""
    if market.settings.requirements:
        warn(*exchange.read(offer_cautions, market))


@bids.command(
    "list",
    epilog=examples(
        "market-engine bids list --day tomorrow", "market-engine bids list --format csv > offers.csv"
    ),
)
@click.option("--day", type=DAY, help="The offers that count for this day.")
@click.option("--participant", metavar="NAME", help="Only this participant's.")
@click.option("--orders/--units", default=None, help="Only the orders, or only the other offers and bids.")
@market_option
@all_option
@format_option
def list_(
    day: DayArgument | None,
    participant: str | None,
    orders: bool | None,
    market_name: str | None,
    everything: bool,
    output_format: str,
) -> None:
    """List the standing offers as last submitted. As CSV, `bids submit` takes them back."""
    with open_market(market_name) as (exchange, market):
        chosen = day.resolve(market.settings.timezone) if day else None
        found = exchange.read(standing_bids, market.id, chosen)
        differing: Sequence[date] = () if day else exchange.read(days_that_differ, market.id)
        if differing and not found:
            found = exchange.read(standing_bids, market.id, differing[-1])
            note(f"No offer stands; these are for {differing[-1]}.")
        elif differing:
            note(f"Other offers count for {days_text(differing)}; --day shows them.")
    if participant is not None and found:
        require_known(
            "participant", participant, {bid.offer.participant for bid in found}, "with these offers"
        )
    offers = [bid.offer for bid in found if participant in (None, bid.offer.participant)]
    shown = offers if orders is None and output_format == "table" else one_table(offers, orders)
    if orders is None and len(shown) < len(offers):
        warn("orders have a table of their own, and are left out; --orders lists them")
    warn(*lapsed_products(shown, market.settings.products))
    offers = [offer.offering_only(market.settings.products) for offer in shown]
    if output_format == "table":
        say(*bid_lines(offers, everything=everything))
    else:
        from market_engine.intake.offers.writing import offer_rows

        print_rows(*offer_rows(offers), output_format)
