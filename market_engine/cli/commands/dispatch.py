"""`dispatch`: run real-time intervals."""

from datetime import timedelta
from functools import partial

import click

from market_engine.cli.changing import REASON
from market_engine.cli.opening import open_market
from market_engine.cli.options import DAY, DayArgument, examples, format_option, market_option
from market_engine.cli.output import print_rows, say, warn
from market_engine.cli.progress import ProgressDisplay
from market_engine.cli.reading import days_through
from market_engine.market.words import counted
from market_engine.operation.real_time.dispatching import DispatchOutcome, DispatchService
from market_engine.operation.real_time.intervals import run_intervals


@click.command(
    epilog=examples(
        "market-engine dispatch 2020-07-01 --to 2020-07-31",
        'market-engine dispatch 2020-07-08 --amend "corrected actuals"',
    )
)
@click.argument("day", type=DAY)
@click.option("--to", "last", type=DAY, help="Go on, in order, to this day.")
@click.option(
    "--estimate", is_flag=True, help="Where actuals are missing, repeat the last error and flag it."
)
@click.option("--amend", type=REASON, help="Why a day must be dispatched again from its start.")
@market_option
@format_option
def dispatch(
    day: DayArgument,
    last: DayArgument | None,
    estimate: bool,
    amend: str | None,
    market_name: str | None,
    output_format: str,
) -> None:
    """Run the real-time intervals that have actuals. A day's last interval also posts its imbalance.

    Run it again to go on from where it stopped. The run ends at the first interval that lacks actuals.
    """
    outcomes = []
    with open_market(market_name) as (exchange, market):
        days = days_through(market, day, last, exchange.clock())
        with ProgressDisplay(total=len(days)) as progress:
            run = partial(run_intervals, on_progress=progress)
            service = DispatchService(exchange, run, timedelta(0) if estimate else None, amend)
            for each in days:
                progress.begin(each)
                outcomes.append(outcome := service.dispatch(market.id, each))
                progress.hide()
                if output_format == "table":
                    say(f"{each}  {_described(outcome)}")
                if outcome.new and outcome.estimated:
                    warn(f"{each}: the last errors were repeated in {counted(outcome.estimated, 'interval')}")
                if outcome.waits:
                    warn(f"{each}: {outcome.waits}")
                    break
    if output_format != "table":
        print_rows(DispatchOutcome._fields, outcomes, output_format)


def _described(outcome: DispatchOutcome) -> str:
    if not outcome.periods:
        return "was skipped, and has no schedule"
    if outcome.posting:
        return f"dispatched {counted(outcome.new, 'interval')}, and settled the day's imbalance"
    if not outcome.waits:
        return "already dispatched, and left alone"
    return f"dispatched {counted(outcome.new, 'interval')}, up to {outcome.dispatched} of {outcome.periods}"
