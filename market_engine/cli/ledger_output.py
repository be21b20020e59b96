"""The output of the commands about money, and the files that commands write."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import click

from market_engine.cli.output import note, print_rows, say, warn
from market_engine.market.ledger import PostedLine
from market_engine.market.words import cents
from market_engine.operation.billing.effects import Effect
from market_engine.reporting.format.layout import table
from market_engine.reporting.format.saving import saving

dry_run_option = click.option(
    "--dry-run", is_flag=True, help="Show who would gain and lose, and post nothing."
)

lines_option = click.option(
    "--lines", "with_lines", is_flag=True, help="Break each amount down by period, unit, bus, MWh and price."
)


def print_effects(effects: Sequence[Effect], currency: str, output_format: str) -> None:
    """The end of a dry run."""
    if output_format != "table":
        print_rows(Effect._fields, effects, output_format)
    elif effects:
        headers = ("Day", "Participant", *(f"{title}\n{currency}" for title in ("Now", "Would be", "Gain")))
        rows = [(effect.day, effect.participant, *map(cents, effect[2:])) for effect in effects]
        say("", *table(headers, rows))
    else:
        say("Nobody would gain or lose.")
    note("Nothing was posted: this was a dry run.")


def lines_for_workbook(lines: Iterator[PostedLine], asked: bool) -> Iterable[PostedLine] | None:
    from market_engine.reporting.billing.statement import MOST_LINES_UNASKED, lines_unless_too_many

    if (found := lines if asked else lines_unless_too_many(lines)) is None:
        warn(
            f"there are over {MOST_LINES_UNASKED:,} charge lines, so they are left out; --lines puts them in"
        )
    return found


def write_file(path: Path, content: bytes) -> None:
    with saving(path) as partial:
        partial.write_bytes(content)
    note(f"Wrote {path}")
