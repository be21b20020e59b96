"""The `market-engine` command: loads a subcommand when it is called, and turns failures into exit codes."""

import atexit
import gc
import os
import sys
from importlib import import_module
from typing import Any, NoReturn

import click

from market_engine.cli.options import examples
from market_engine.cli.output import note
from market_engine.market.errors import InputError, MarketError

FAILED, BAD_INPUT, INTERRUPTED, PIPE_CLOSED = 1, 2, 130, 141

# Command `name` is the function `name` in `commands/name.py`. Summaries are here so `--help` loads none.
SECTIONS = {
    "Set up": {
        "demo": "Clear two small example markets, and show the result",
        "market": "Create, import, copy, list, show and update markets",
        "bids": "Submit, withdraw and list offers and demand bids",
        "demand": "Import demand records",
        "units": "Import and list the register of units",
        "outages": "Add, list and cancel outages of units and lines",
        "forecasts": "Import and list forecasts of units' available MW",
        "requirements": "Import and list reserve requirements by period",
        "actuals": "Import actual load and availability",
        "network": "Import transmission lines",
        "interfaces": "Import flowgates and flow-based domains",
        "participants": "Add and list participants, and give and revoke tokens",
    },
    "Run": {
        "clear": "Clear, settle and store days",
        "dispatch": "Run the real-time intervals that have actuals",
        "solve": "Clear a case file, with no database",
        "serve": "Clear each day when its gate closes",
        "web": "Serve the HTTP API and the portal",
        "agent": "Answer price rounds from offers that stay private",
        "status": "Say what is due, late or failed",
        "skip": "Give up a day that cannot clear",
        "verify": "Check stored days against their inputs",
        "db": "Upgrade, inspect and back up the database",
    },
    "Settle": {
        "meters": "Import meter readings and imbalance prices",
        "settle": "Post each day's imbalance",
        "adjust": "Pay or charge a participant by hand",
        "approve": "Let a suspect day be invoiced",
        "invoices": "Issue, list and show invoices",
    },
    "Look back": {
        "days": "List days, with their cost and uplift",
        "show": "Show a day's prices, schedule and money",
        "explain": "Say why a price, a schedule or a payment is what it is",
        "iterations": "Show how a day's prices were found",
        "events": "List what has happened",
        "statement": "Show what a participant earned and paid",
        "report": "Write one HTML page about days or a backtest",
        "sql": "Run a read-only query",
    },
    "Study": {
        "compare": "Compare one day's rules, or two backtests",
        "backtest": "Replay many days under several rules",
        "reproduce": "Compute the paper's tables and figures",
    },
}
COMMANDS = [name for section in SECTIONS.values() for name in section]


class MarketEngine(click.Group):
    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        """The process's entry point. Garbage is collected rarely, since most objects last to the end."""
        gc.set_threshold(300_000, 1, 1)
        atexit.register(gc.freeze)
        # The matrices are small: more threads would cost time to start, and make sums depend on the cores.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        for name in ("stdout", "stderr"):
            if getattr(sys, name) is None:
                setattr(sys, name, open(os.devnull, "w"))  # noqa: SIM115
        try:
            return super().__call__(*args, **kwargs)
        except SystemExit as ending:
            _leave_the_solver(ending.code)
            raise

    def list_commands(self, ctx: click.Context) -> list[str]:
        return COMMANDS

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        return getattr(import_module(f"market_engine.cli.commands.{cmd_name}"), cmd_name)

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        name = args[0]
        if name not in COMMANDS and not name.startswith("-") and not ctx.resilient_parsing:
            from difflib import get_close_matches

            nearest = " or ".join(get_close_matches(name, COMMANDS, n=2))
            ctx.fail(f"No such command {name!r}." + (f" Did you mean {nearest}?" if nearest else ""))
        return super().resolve_command(ctx, args)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, COMMANDS))
        for title, section in SECTIONS.items():
            with formatter.section(title):
                formatter.write_dl([(name.ljust(width), summary) for name, summary in section.items()])

    def invoke(self, ctx: click.Context) -> None:
        try:
            try:
                super().invoke(ctx)
            finally:
                sys.stdout.flush()
        except (click.ClickException, click.exceptions.Exit):
            raise
        except (KeyboardInterrupt, click.Abort):
            note("Interrupted.")
            ctx.exit(INTERRUPTED)
        except BrokenPipeError:
            _discard_output()
            ctx.exit(PIPE_CLOSED)
        except Exception as error:
            if os.environ.get("MARKET_ENGINE_DEBUG"):
                raise
            _fail(ctx, error)


def _leave_the_solver(code: str | int | None) -> None:
    """Exit at once if an interrupted solver's thread still runs. All is closed and flushed by now.

    So does `solve`, which has no database: freeing its objects one by one takes a twentieth of its time.
    """
    if "market_engine.clearing.engine" in sys.modules:
        import threading

        from market_engine.market.result import SOLVER_THREAD

        is_running = any(thread.name.startswith(SOLVER_THREAD) for thread in threading.enumerate())
        if is_running or "market_engine.cli.commands.solve" in sys.modules:
            sys.stderr.flush()
            os._exit(code if isinstance(code, int) else FAILED)


def _discard_output() -> None:
    """Python flushes stdout again on its way out, and would complain if that failed too."""
    if sys.__stdout__ and sys.stdout is sys.__stdout__:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.__stdout__.fileno())


def _fail(ctx: click.Context, error: Exception) -> NoReturn:
    if isinstance(error, InputError) and len(error.problems) > 1:
        note(f"Error: {len(error.problems):,} problems", *(f"  {problem}" for problem in error.problems))
    elif isinstance(error, MarketError):
        note(f"Error: {error}")
    elif isinstance(error, OSError):
        _discard_output()
        note(f"Error: {f'{error.filename}: ' if error.filename else ''}{error.strerror or error}")
    elif isinstance(error, MemoryError):
        note("Error: out of memory")
    else:
        note(
            f"Error: a fault in market-engine: {type(error).__name__}: {error}",
            "Set MARKET_ENGINE_DEBUG=1 to see where it happened.",
        )
    bad_path = isinstance(error, FileNotFoundError | IsADirectoryError | NotADirectoryError)
    ctx.exit(BAD_INPUT if bad_path or isinstance(error, InputError) else FAILED)


@click.group(
    "market-engine",
    cls=MarketEngine,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog=examples(
        "market-engine demo",
        "market-engine --db north.db show tomorrow",
        'eval "$(_MARKET_ENGINE_COMPLETE=bash_source market-engine)"  # completion',
    ),
)
@click.option(
    "--db",
    metavar="PATH|URL",
    envvar="MARKET_ENGINE_DB",
    default="market.db",
    shell_complete=click.Path().shell_complete,
    help="A SQLite file or a postgresql:// URL. By default MARKET_ENGINE_DB, or else market.db.",
)
@click.version_option(package_name="market-engine", message="market-engine %(version)s")
def main(db: str) -> None:
    """Clear and settle day-ahead electricity markets at exact convex hull prices.

    Exit status is 0 for success, 1 for a failed run and 2 for bad input.
    """
