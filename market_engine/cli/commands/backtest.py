"""`backtest`: many days under several rules, stored apart from the ledger."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from market_engine.cli.backtest_run import run_backtest
from market_engine.cli.changing import FILE, NAME
from market_engine.cli.file_options import table_options
from market_engine.cli.folder_import import import_folder, settings_option
from market_engine.cli.opening import open_exchange
from market_engine.cli.options import (
    DayArgument,
    all_option,
    examples,
    format_option,
    solver_options,
)
from market_engine.cli.output import note, print_csv, print_json, say
from market_engine.cli.reading import day_range, range_options
from market_engine.cli.studying import RULE_LIST
from market_engine.intake.problems import InputFile
from market_engine.market.backtests import Backtest, BacktestTerms
from market_engine.market.errors import InputError, MarketError
from market_engine.market.settings import Market
from market_engine.market.words import counted
from market_engine.operation.exchange import Exchange
from market_engine.operation.studies.naming import discard_backtest, find_backtest, open_backtest
from market_engine.operation.studies.plan import read_true_offers, require_something_to_replay, usual_rules
from market_engine.reporting.format.layout import spaced
from market_engine.reporting.studies.backtest_view import COLUMNS, Summary, summarise, summary_lines

MOST_WORKERS = 512


@click.command(
    epilog=examples(
        "market-engine backtest --from 2020-07-01 --to 2020-07-31 --name july",
        "market-engine backtest --from 2020-07-01 --to 2020-07-31 --rules ip:make_whole,chp",
        "market-engine backtest --from 2020-01-01 --to 2020-12-31 --block-days 30",
        "market-engine backtest --import RTS_Data --from 2020-07-01 --to 2020-07-31 --real-time",
        "market-engine backtest --name july --scheduler tcp://127.0.0.1:8786",
    )
)
@range_options
@click.option(
    "--market",
    "market_names",
    metavar="NAME",
    multiple=True,
    help="May be repeated. By default every market.",
)
@click.option(
    "--rules",
    type=RULE_LIST,
    metavar="R,R",
    help="Each may have its own uplift policy, as in ip:make_whole. Gains are measured against the first."
    " By default the market's own, with chp, ip and dispatchable,"
    " and european for order books.",
)
@click.option(
    "--true-costs",
    type=FILE,
    metavar="FILE",
    help="An offers file with some units' true costs. Adds what misreporting them gains.",
)
@table_options("true_costs")
@click.option(
    "--import",
    "folder",
    type=FILE,
    metavar="FOLDER",
    help="First import these days of a folder in RTS-GMLC's format, as the market that --market names.",
)
@settings_option
@click.option(
    "--real-time", is_flag=True, help="Dispatch each day on its actuals too, and count both settlements."
)
@click.option("--name", type=NAME, help="What to store it as. With no range, go on with that backtest.")
@click.option("--replace", is_flag=True, help="First discard the stored backtest of that name.")
@click.option("--delete", is_flag=True, help="Discard the backtest that --name gives, and run nothing.")
@click.option(
    "--workers",
    type=click.IntRange(1, MOST_WORKERS),
    metavar="N",
    help="Processes on this machine. By default one for each core.",
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster of this scheduler.")
@click.option(
    "--block-days",
    type=click.IntRange(1, 100_000),
    metavar="N",
    help="Cut days that depend on each other into blocks, which run side by side.",
)
@click.option(
    "--warm-up-days",
    type=click.IntRange(0, 100_000),
    metavar="N",
    help="Days that are cleared before each block to settle its units' state. By default 2.",
)
@solver_options
@all_option
@format_option
def backtest(
    name: str | None,
    delete: bool,
    folder: Path | None,
    settings: Path | None,
    workers: int | None,
    scheduler: str | None,
    everything: bool,
    output_format: str,
    **asked: Any,
) -> None:
    """Replay stored bids and demand under several rules. The ledger is never touched.

    Run the same command again to go on after an interruption. A day that fails is reported and the run goes
    on, but ends with exit status 1.
    """
    by_name_alone = name and all(value is None or value is False or value == () for value in asked.values())
    if delete and not by_name_alone:
        raise click.UsageError("--delete takes --name, and nothing else.")
    if not by_name_alone and not (asked["first"] and asked["last"]):
        raise click.UsageError("Give --from and --to, or only the --name of a stored backtest.")
    if asked["warm_up_days"] is not None and not asked["block_days"]:
        raise click.UsageError("--warm-up-days needs --block-days.")
    if workers and scheduler is not None:
        raise click.UsageError("--workers is for this machine. A cluster has the workers that it was given.")
    if settings and not folder:
        raise click.UsageError("--settings needs --import. `market update` changes a stored market.")
    if folder and (by_name_alone or len(asked["market_names"]) > 1):
        raise click.UsageError("--import needs --from and --to, and takes one --market at most.")
    if folder:
        asked["market_names"] = [_imported(folder, settings, **asked)]
    with open_exchange() as exchange:
        if name and delete:
            discard_backtest(exchange.database, name)
            return say(f"Deleted the backtest {name}.")
        parts = run_backtest(exchange, lambda: _parts(exchange, name, **asked), workers, scheduler)
        summaries = [exchange.read(summarise, part) for part in parts]
    _print(summaries, output_format, everything)
    if failed := sum(len({failure.day for failure in summary.failures}) for summary in summaries):
        raise MarketError(f"{counted(failed, 'day')} failed. The others are stored as {parts[0].name}.")
    return None


def _imported(
    folder: Path,
    settings: Path | None,
    market_names: Sequence[str],
    first: DayArgument,
    last: DayArgument,
    **_: Any,
) -> str:
    """The name of the new market."""
    from market_engine.operation.inputs.markets import MarketExists

    name = NAME.convert(market_names[0], None, None) if market_names else None
    try:
        name, message = import_folder(InputFile(str(folder)), name, first, last, settings)
    except MarketExists:
        raise InputError(
            "There is already a market of that name. To replay it, or to go on, leave out --import and"
            " --settings. For a new one, give another --market."
        ) from None
    note(message)
    return name


def _parts(
    exchange: Exchange, name: str | None, market_names: Sequence[str], replace: bool, **asked: Any
) -> list[Backtest]:
    if name and not asked["first"]:
        return find_backtest(exchange.database, name)
    markets = list(map(exchange.market, market_names)) or exchange.markets() or [exchange.market()]
    wanted = {market: _terms(exchange, market, **asked) for market in markets}
    exchange.read(require_something_to_replay, wanted)
    return open_backtest(exchange.database, name, wanted, replace)


def _terms(
    exchange: Exchange,
    market: Market,
    first: DayArgument,
    last: DayArgument,
    rules: tuple[str, ...] | None,
    warm_up_days: int | None,
    true_costs: InputFile | None,
    **rest: Any,
) -> BacktestTerms:
    start, end = day_range(market, first, last)
    assert start and end
    if warm_up_days is None:
        warm_up_days = 2 if rest["block_days"] else 0
    rules = rules or exchange.read(usual_rules, market, start, end)
    true_offers = exchange.read(read_true_offers, market, true_costs) if true_costs else ()
    return BacktestTerms(
        first=start, last=end, rules=rules, warm_up_days=warm_up_days, true_offers=true_offers, **rest
    )


def _print(summaries: Sequence[Summary], output_format: str, everything: bool) -> None:
    if output_format == "json":
        markets = {summary.backtest.market.name: summary.to_dict() for summary in summaries}
        print_json({"backtest": summaries[0].backtest.name, "markets": markets})
    elif output_format == "csv":
        print_csv(COLUMNS, (row for summary in summaries for row in summary.rows()))
    else:
        say(*spaced(*(summary_lines(each, everything=everything) for each in summaries)))
