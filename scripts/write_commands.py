"""Write docs/commands.md from the commands' own help. Run it after changing a command.

With `--check` it writes nothing, and fails if the page is out of date.
"""

import inspect
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import click

from market_engine.cli.main import SECTIONS, main

PAGE = Path(__file__).resolve().parent.parent / "docs" / "commands.md"

SHARED_FROM = 3
"""An option that this many commands have is described once."""

INTRODUCTION = """\
# Commands

<!-- Written by scripts/write_commands.py. Change the commands' help, not this page. -->

Run a command as `market-engine COMMAND`; with `-h` or `--help` it shows examples. Data goes to stdout,
and progress, warnings and errors to stderr. A `DAY` is a date such as `2012-08-30`, or `today` or `tomorrow`
in the market's time zone.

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

The other [frames](python.md#frames-and-notebooks) add their own records, such as `constraint` for a binding
limit and `award` for a reserve product.

## Shell completion

Add the line for your shell to its start-up file.

```text
eval "$(_MARKET_ENGINE_COMPLETE=bash_source market-engine)"   # bash
eval "$(_MARKET_ENGINE_COMPLETE=zsh_source market-engine)"    # zsh
_MARKET_ENGINE_COMPLETE=fish_source market-engine | source    # fish
```
"""


def every_command(command: click.Command, parent: click.Context | None = None) -> Iterator[click.Context]:
    """The commands that run. A group only leads to them."""
    context = click.Context(command, parent, command.name)
    if not isinstance(command, click.Group):
        yield context
        return
    for name in command.list_commands(context):
        if (inner := command.get_command(context, name)) and not inner.hidden:
            yield from every_command(inner, context)


def options(context: click.Context) -> dict[str, str]:
    """Each option's line of the page, by its flag."""
    return {
        param.opts[0]: f"- `{record[0]}`: {' '.join(record[1].split())}"
        for param in context.command.params
        if isinstance(param, click.Option) and (record := param.get_help_record(context))
    }


def shared_options(commands: list[click.Context]) -> dict[str, str]:
    """The line of each flag's most common meaning, where enough commands have it."""
    uses = Counter(option for context in commands for option in options(context).items())
    shared: dict[str, str] = {}
    for (flag, line), count in uses.most_common():
        if count >= SHARED_FROM:
            shared.setdefault(flag, line)
    return dict(sorted(shared.items()))


def section(context: click.Context, shared: dict[str, str]) -> str:
    name = context.command_path.removeprefix(f"{main.name} ")
    arguments = [piece for param in context.command.params for piece in param.get_usage_pieces(context)]
    lines = options(context)
    common = [flag for flag, line in lines.items() if shared.get(flag) == line]
    listed = [line for flag, line in lines.items() if flag not in common]
    if common:
        listed.append("- Shared: " + ", ".join(f"`{flag}`" for flag in common))
    parts = [
        " ".join(["###", name, *arguments]),
        inspect.cleandoc(context.command.help or ""),
        "\n".join(listed),
    ]
    return "\n\n".join(filter(None, parts)) + "\n"


def page() -> str:
    commands = list(every_command(main))
    shared = shared_options(commands)
    parts = [
        INTRODUCTION,
        "## Shared options\n\nThese go before the command:\n",
        "\n".join(options(click.Context(main)).values()) + "\n",
        "These go after it, where its entry lists them as shared:\n",
        "\n".join(shared.values()) + "\n",
    ]
    for title, names in SECTIONS.items():
        parts.append(f"## {title}\n")
        parts += [section(each, shared) for each in commands if each.command_path.split()[1] in names]
    return "\n".join(parts)


if __name__ == "__main__":
    if "--check" not in sys.argv:
        PAGE.write_text(page(), encoding="utf-8")
    elif PAGE.read_text(encoding="utf-8") != page():
        sys.exit("docs/commands.md is out of date: run python -m scripts.write_commands")
