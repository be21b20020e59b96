"""`market`: create, import, copy, list, show and update markets."""

from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import click

from market_engine.cli.changing import FILE, NAME, print_receipt
from market_engine.cli.file_options import text_options
from market_engine.cli.folder_import import import_folder, settings_option
from market_engine.cli.opening import open_exchange, open_market
from market_engine.cli.options import (
    DAY,
    DayArgument,
    examples,
    format_option,
    market_option,
)
from market_engine.cli.output import headers, note, print_json, print_rows, say, warn
from market_engine.cli.progress import ProgressDisplay
from market_engine.intake.problems import InputFile
from market_engine.market.calendar import ONE_DAY
from market_engine.market.errors import InputError
from market_engine.market.settings import MarketSettings
from market_engine.market.words import counted
from market_engine.operation.inputs.markets import (
    create_market,
    flat_settings,
    replace_settings,
    settings_document,
)

LISTED = ("name", "timezone", "period_minutes", "currency", "gate_closure", "first_day")
MANY_LINES = 1_000


@click.group(epilog=examples("market-engine market create market.toml", "market-engine market list"))
def market() -> None:
    """Create, import, copy, list, show and update markets."""


@market.command(epilog=examples("market-engine market create market.toml"))
@click.argument("path", metavar="FILE.toml", type=FILE)
@text_options()
def create(path: InputFile) -> None:
    """Create a market from its settings, and the database if there is none."""
    settings = _read_settings(path)
    with open_exchange(create=True) as exchange:
        created, warnings = create_market(exchange, settings)
    warn(*warnings)
    settings = created.settings
    if settings.gate_closure is None:
        say(f"Created the study market {settings.name}, which clears when asked.")
    else:
        say(f"Created the market {settings.name}. `serve` clears it from {settings.first_day} on.")


@market.command(epilog=examples("market-engine market update market.toml"))
@click.argument("path", metavar="FILE.toml", type=FILE)
@text_options()
@market_option
def update(path: InputFile, market_name: str | None) -> None:
    """Replace the settings of the market that the file names. No settled day changes.

    A setting that the file leaves out goes back to its default.
    """
    settings = _read_settings(path)
    if market_name not in (None, settings.name):
        raise InputError(f"{path} is for the market {settings.name!r}, not {market_name!r}.")
    with open_exchange() as exchange:
        print_receipt(replace_settings(exchange, settings))


@market.command(
    "import",
    epilog=examples(
        "market-engine market import case.json --name study --day 2020-07-06",
        "market-engine market import network.nc --name study",
        "market-engine market import RTS_Data --from 2020-07-01 --to 2020-07-31",
    ),
)
@click.argument("path", metavar="CASE", type=FILE)
@text_options()
@click.option("--name", type=NAME, help="The new market's name. For RTS-GMLC, by default the folder's.")
@click.option("--from", "first", type=DAY, help="For RTS-GMLC: the first day. By default, the folder's.")
@click.option("--to", "last", type=DAY, help="For RTS-GMLC: the last day. By default, the folder's.")
@settings_option
@click.option(
    "--day",
    type=DAY,
    help="The day on which the case begins, in UTC. By default, that of its first snapshot.",
)
@click.option("--ignore-unsupported", is_flag=True, help="Go on without what the engine does not model.")
@click.option("--no-contingencies", is_flag=True, help="Leave out the file's line outages.")
def import_(
    path: InputFile,
    name: str | None,
    first: DayArgument | None,
    last: DayArgument | None,
    settings: Path | None,
    day: DayArgument | None,
    ignore_unsupported: bool,
    no_contingencies: bool,
) -> None:
    """Make a study market from a pglib-uc, UnitCommitment.jl, MATPOWER, PyPSA or RTS-GMLC case.

    A PyPSA network becomes a run of days, whose stores' levels and budgets come from one solution of
    the whole horizon. All the periods of any other case are one day.
    A folder in RTS-GMLC's format brings its real-time settings, forecasts and actuals.
    """
    from market_engine.intake.cases import load_days, tables_folder

    if tables_folder(path):
        if day:
            raise InputError(f"{path} has dates of its own; choose among them with --from and --to.")
        say(import_folder(path, name, first, last, settings, ignore_unsupported)[1])
        return
    if first or last:
        raise InputError(f"--from and --to are for a folder in RTS-GMLC's format, which {path} is not.")
    if settings:
        raise InputError(f"--settings is for a folder in RTS-GMLC's format, which {path} is not.")
    if name is None:
        raise click.UsageError("Missing option '--name'.")
    from market_engine.operation.inputs.case_import import import_days
    from market_engine.operation.inputs.long_horizon import tied_days

    cases, starts_at, notices, whole = load_days(path, ignore_unsupported=ignore_unsupported)
    if not (day or starts_at):
        raise InputError(f"{path} does not say on which day it begins; give --day.")
    warn(*notices)
    if no_contingencies:
        whole, *cases = (replace(case, contingencies=()) for case in (whole, *cases))
    with ProgressDisplay() as progress:
        cases, warnings = tied_days(whole, cases, progress)
    warn(*warnings)
    if len(cases[0].lines) > MANY_LINES:
        note(f"Storing {len(cases[0].buses):,} buses, which takes some seconds.")
    with open_exchange(create=True) as exchange:
        starts_at = starts_at or datetime.min
        first_day = day.resolve("UTC", exchange.clock()) if day else starts_at.date()
        import_days(exchange, cases, name, datetime.combine(first_day, starts_at.time(), UTC))
    periods = sum(case.periods for case in cases)
    size = f"{counted(len(cases[0].offers), 'unit')} and {counted(periods, 'period')}"
    last_day = first_day + (len(cases) - 1) * ONE_DAY
    when = f"on {first_day}" if len(cases) == 1 else f"in {len(cases):,} days, from {first_day} to {last_day}"
    say(f"Created the study market {name}, with {size} {when}.")


@market.command(epilog=examples("market-engine market copy north dear-gas"))
@click.argument("source")
@click.argument("name", type=NAME)
def copy(source: str, name: str) -> None:
    """Start a scenario: a study market NAME with the settings and inputs of SOURCE, and no ledger."""
    from market_engine.operation.studies.market_copy import copy_market

    with open_exchange() as exchange:
        copy_market(exchange, exchange.market(source), name)
    say(f"Created the study market {name}, with the settings and inputs of {source}.")
    note("The database has several markets, so commands now need --market.")


@market.command("list", epilog=examples("market-engine market list --format json"))
@format_option
def list_(output_format: str) -> None:
    """List the markets in the database."""
    with open_exchange() as exchange:
        found = [flat_settings(each.settings) for each in exchange.markets()]
    rows = [[*(settings[name] for name in LISTED), settings["pricing.rule"]] for settings in found]
    print_rows(headers([*LISTED, "rule"], output_format), rows, output_format)


@market.command(epilog=examples("market-engine market show --market north"))
@click.argument("name", required=False)
@market_option
@format_option
def show(name: str | None, market_name: str | None, output_format: str) -> None:
    """Show a market's settings, defaults included."""
    with open_market(name or market_name) as (_, found):
        settings = found.settings
    if output_format == "json":
        print_json(settings_document(settings))
    else:
        print_rows(("setting", "value"), flat_settings(settings).items(), output_format)


def _read_settings(path: InputFile) -> MarketSettings:
    from market_engine.intake.settings import read_settings

    return read_settings(path)
