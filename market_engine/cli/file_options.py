"""The options that say how to read a command's input file."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import click

from market_engine.cli.options import together

_OPTIONS = {
    "encoding": click.option(
        "--encoding", metavar="NAME", help="The file's encoding, such as cp1252. By default UTF-8."
    ),
    "sheet": click.option("--sheet", metavar="NAME", help="The sheet of a workbook."),
    "map_columns": click.option(
        "--map-column",
        "map_columns",
        metavar="LABEL=NAME",
        multiple=True,
        help="Read the file's column LABEL as NAME. May be repeated.",
    ),
    "skip_columns": click.option(
        "--skip-column",
        "skip_columns",
        metavar="LABEL",
        multiple=True,
        help="Leave a column out. May be repeated.",
    ),
}
Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


def text_options(parameter: str = "path") -> Decorator:
    """Adds `--encoding`. The command gets its `parameter` as an `InputFile`, which any reader takes."""
    return _file_options(parameter, "encoding")


def table_options(parameter: str = "path") -> Decorator:
    """As `text_options`, with the choice of a table's sheet and columns."""
    return _file_options(parameter, *_OPTIONS)


def _file_options(parameter: str, *names: str) -> Decorator:
    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(command)
        def with_input_file(**arguments: Any) -> Any:
            from market_engine.intake.problems import InputFile

            given = {name: arguments.pop(name) for name in names}
            if arguments[parameter] is not None:
                arguments[parameter] = InputFile(str(arguments[parameter]), **given)
            elif any(given.values()):
                raise click.UsageError("An option says how to read a file, but no file is given.")
            return command(**arguments)

        return together(*(_OPTIONS[name] for name in names))(with_input_file)

    return decorate
