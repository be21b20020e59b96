"""The options and the receipt of the commands that change a market."""

from pathlib import Path
from types import SimpleNamespace
from typing import Any

import click

from market_engine.cli.output import note, say, warn
from market_engine.market.limits import LONGEST_REASON
from market_engine.market.values import name_problems
from market_engine.operation.exchange import Receipt
from market_engine.operation.wording import days_text
from market_engine.reporting.format.layout import table

# Each reader says in its own words what is wrong with a path.
FILE = click.Path(readable=False, path_type=Path)


class NameType(click.ParamType):
    name = "name"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> str:
        for problem in name_problems(SimpleNamespace(it=value), "it"):
            self.fail(problem, param, ctx)
        return value.strip()


class ReasonType(click.ParamType):
    name = "reason"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> str:
        if not 0 < len(value.strip()) <= LONGEST_REASON:
            self.fail(f"give a reason, of at most {LONGEST_REASON:,} characters", param, ctx)
        return " ".join(value.encode(errors="replace").decode().replace("\0", " ").split())


NAME, REASON = NameType(), ReasonType()

amend_option = click.option(
    "--amend", type=REASON, help="Why a day that is settled, or whose gate has closed, must change."
)

storing_option = click.option("--dry-run", is_flag=True, help="Say what would happen, and store nothing.")

every_market_option = click.option(
    "--market", "market_name", metavar="NAME", help="One market, in place of all."
)


def print_receipt(receipt: Receipt, dry_run: bool = False) -> None:
    say(
        f'Nothing was stored: this was a dry run. It would end with "{receipt.message}."'
        if dry_run
        else f"{receipt.message}."
    )
    say(*receipt.details)
    if dry_run and receipt.changes:
        say("", *table(("Of", "When", "What", "Now", "Would be"), receipt.changes))
    warn(*receipt.warnings)
    if dry_run and receipt.settled_days:
        note(f"{days_text(receipt.settled_days)} would then await `clear --amend`.")
    elif days := receipt.settled_days:
        through = f" --to {days[-1]}" if len(days) > 1 else ""
        note(
            f"The ledger is unchanged for {days_text(days)} until `clear {days[0]}{through} --amend REASON`."
        )
