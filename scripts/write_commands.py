"""Write docs/commands.md from the commands' own help. Run it after changing a command.

With `--check` it writes nothing, and fails if the page is out of date.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import click

from market_engine.cli.main import main

PAGE = Path(__file__).resolve().parent.parent / "docs" / "commands.md"

INTRODUCTION = """\
# Commands

<!-- Written by scripts/write_commands.py. Change the commands' help, not this page. -->

Data goes to stdout, and progress, warnings and errors to stderr. A `DAY` is a date such as `2012-08-30`,
or `today` or `tomorrow` in the market's time zone.

| exit status | meaning |
|---|---|
| 0 | success |
| 1 | a failed run |
| 2 | bad input |
| 130 | stopped by Ctrl-C |
| 141 | the program reading the output, such as `head`, closed the pipe |

## Output formats

A table is for reading: it is rounded, and leaves out small items unless you give `--all`. JSON and CSV
are for programs: they are complete and unrounded, and their names do not change between releases.

In CSV, text that begins with `=`, `+`, `-`, `@`, a tab or a carriage return gets an apostrophe in front, so
that a spreadsheet does not run it. `bids submit` takes the apostrophe off again. In tables and CSV,
control codes are spelt out, as in `\\x1b`.

`show` and `solve` put a whole day in one CSV table. Its first column says what each row is:

| `record` | one row for each | holds |
|---|---|---|
| `price` | period and bus | the price, and the whole system's reserve price and demand |
| `unit` | unit or bid | profit, lost opportunity and make-whole over the day |
| `schedule` | unit and period | on or off, output (negative for a buyer), reserve and storage level |
| `line` | line and period | flow and line price |
| `imbalance` | shortage, surplus, reserve shortfall or overload | its MW and cause |
| `day` | day | rule, status, gaps and totals |

## Shell completion

Add the line for your shell to its start-up file.

```text
eval "$(_MARKET_ENGINE_COMPLETE=bash_source market-engine)"   # bash
eval "$(_MARKET_ENGINE_COMPLETE=zsh_source market-engine)"    # zsh
_MARKET_ENGINE_COMPLETE=fish_source market-engine | source    # fish
```
"""


def every_command(
    command: click.Command = main, parent: click.Context | None = None
) -> Iterator[click.Context]:
    context = click.Context(command, parent, command.name, terminal_width=80, **command.context_settings)
    yield context
    if isinstance(command, click.Group):
        for name in command.list_commands(context):
            if (inner := command.get_command(context, name)) and not inner.hidden:
                yield from every_command(inner, context)


def page() -> str:
    sections = []
    for context in every_command():
        name = context.command_path.removeprefix("market-engine ")
        heading = "###" if " " in name else "##"
        sections.append(f"{heading} {name}\n\n```text\n{context.get_help()}\n```\n")
    return "\n".join([INTRODUCTION, *sections])


if __name__ == "__main__":
    if "--check" not in sys.argv:
        PAGE.write_text(page(), encoding="utf-8")
    elif PAGE.read_text(encoding="utf-8") != page():
        sys.exit("docs/commands.md is out of date: run python -m scripts.write_commands")
