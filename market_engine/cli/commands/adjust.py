"""`adjust`: a manual entry."""

import re
from decimal import Decimal
from typing import Any

import click

from market_engine.cli.changing import NAME, REASON, print_receipt
from market_engine.cli.ledger_output import dry_run_option, print_effects
from market_engine.cli.opening import open_market
from market_engine.cli.options import DAY, DayArgument, examples, market_option
from market_engine.operation.billing import adjustments


class AmountType(click.ParamType):
    name = "amount"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Decimal:
        text = str(value).strip().replace("−", "-")
        if not re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)", text, re.ASCII):
            self.fail(
                f"{value!r} is not an amount. Write one like 1250.50 or -80, with no commas.", param, ctx
            )
        return Decimal(text)


@click.command(
    context_settings={"ignore_unknown_options": True},  # An amount may open with a minus.
    epilog=examples(
        'market-engine adjust Alder 1250.50 --day 2020-07-08 --reason "dispute 14 upheld"',
        'market-engine adjust Birch -80 --day 2020-07-08 --reason "late fee" --dry-run',
    ),
)
@click.argument("participant", type=NAME)
@click.argument("amount", type=AmountType())
@click.option("--day", type=DAY, required=True, help="The market day that it belongs to.")
@click.option("--reason", type=REASON, required=True, help="Why. It is shown on the statement and invoice.")
@dry_run_option
@market_option
def adjust(
    participant: str, amount: Decimal, day: DayArgument, reason: str, dry_run: bool, market_name: str | None
) -> None:
    """Pay a participant AMOUNT, or charge it if that is negative. The operator takes the other side."""
    with open_market(market_name) as (exchange, market):
        chosen = day.resolve(market.settings.timezone, exchange.clock())
        if dry_run:
            effects = exchange.read(adjustments.preview_adjustment, market, participant, amount, chosen)
            print_effects(effects, market.settings.currency, "table")
        else:
            print_receipt(exchange.write(market, adjustments.adjust, participant, amount, chosen, reason))
