"""Importing a folder in RTS-GMLC's format, for `market import` and `backtest --import`."""

from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import click

from market_engine.cli.changing import FILE, NAME
from market_engine.cli.opening import open_exchange
from market_engine.cli.options import DayArgument
from market_engine.cli.output import note, warn
from market_engine.cli.progress import ProgressDisplay
from market_engine.intake.problems import InputFile
from market_engine.market.calendar import ONE_DAY
from market_engine.market.words import counted

settings_option = click.option(
    "--settings",
    type=FILE,
    metavar="FILE.toml",
    help="For RTS-GMLC: settings that take the place of the folder's. Those left out stay as they are.",
)


def import_folder(
    path: InputFile,
    name: str | None,
    first: DayArgument | None,
    last: DayArgument | None,
    settings_path: Path | None,
    ignore_unsupported: bool = False,
) -> tuple[str, str]:
    """The new market's name, and a sentence on what it holds."""
    from market_engine.intake.cases import load_system
    from market_engine.intake.settings import read_settings
    from market_engine.operation.inputs.system_import import import_system

    first_day, last_day = (day.resolve("UTC", datetime.now(UTC)) if day else None for day in (first, last))
    system, notices = load_system(path, first_day, last_day, ignore_unsupported=ignore_unsupported)
    warn(*notices)
    settings = replace(system.settings, name=name or Path(path).resolve().name)
    if settings_path:
        settings = read_settings(settings_path, settings)
    settings = replace(settings, name=name or NAME.convert(settings.name, None, None))
    with open_exchange(create=True) as exchange, ProgressDisplay() as progress:
        warnings = import_system(
            exchange, system, settings, lambda day: progress.begin(f"Storing {day:%Y-%m}")
        )
    warn(*warnings)
    if (final_day := system.first_day + (system.forecasts.days - 1) * ONE_DAY) > system.last_day:
        note(f"The forecasts go on to {final_day}, for the look-ahead.")
    what = "forecasts and actuals" if system.actuals else "forecasts"
    return settings.name, (
        f"Created the {'' if settings.gate_closure else 'study '}market {settings.name},"
        f" with {counted(len(system.offers), 'unit')},"
        f" and {what} from {system.first_day} to {system.last_day}."
    )
