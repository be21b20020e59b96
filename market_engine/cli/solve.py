"""`solve`: clear a case file, with no database."""

from pathlib import Path
from typing import Any

import click

from market_engine.cli.day_output import print_day
from market_engine.cli.options import all_option, clearing_options, examples, format_option, overridden
from market_engine.cli.output import warn
from market_engine.cli.progress import ProgressDisplay
from market_engine.reporting.day_context import DayContext


@click.command(
    epilog=examples(
        "market-engine solve case.json",
        "market-engine solve case.json.gz --prices-only --format json",
    )
)
@click.argument("case_path", metavar="CASE", type=click.Path(readable=False, path_type=Path))
@clearing_options
@click.option("--prices-only", is_flag=True, help="Find the prices, and no schedule.")
@click.option("--ignore-unsupported", is_flag=True, help="Go on without what the engine does not model.")
@all_option
@format_option
def solve(
    case_path: Path,
    prices_only: bool,
    ignore_unsupported: bool,
    everything: bool,
    output_format: str,
    **overrides: Any,
) -> None:
    """Clear a pglib-uc or UnitCommitment.jl file (.json or .json.gz), with no database."""
    from market_engine.intake.cases import load_case

    case, notices = load_case(case_path, ignore_unsupported=ignore_unsupported)
    warn(*notices)

    # Only now, so that a bad file is refused at once.
    from market_engine.clearing.engine import clear

    with ProgressDisplay() as progress:
        result = clear(overridden(case, **overrides), progress, prices_only=prices_only)
    title = f"{case_path.name}: {len(case.offers):,} units, {case.periods} × {case.period_minutes} minutes"
    print_day(result, DayContext(title), output_format, everything=everything)
