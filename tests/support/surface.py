"""What programs may rely on, as lines of text: public names and their arguments, commands, flags and views.

`python -m tests.support.surface` prints them. At a release, they are added to `tests/released_surface.txt`.
"""

import dataclasses
import inspect
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

import click

import market_engine
from market_engine.cli.main import main
from market_engine.store.db.database import open_database


def arguments(label, function):
    """One that is required gives no line of its own, so it may later get a default."""
    for position, one in enumerate(inspect.signature(function).parameters.values()):
        yield f"{label} takes {one.name}"
        if one.kind is one.POSITIONAL_OR_KEYWORD:
            yield f"{label} takes {one.name} at position {position}"
        if one.default is not one.empty:
            yield f"{label} may omit {one.name}"


def required_arguments(name):
    parameters = inspect.signature(getattr(market_engine, name)).parameters.values()
    return {
        p.name for p in parameters if p.default is p.empty and p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)
    }


def library():
    for name in market_engine.__all__:
        yield f"python {name}"
        value = getattr(market_engine, name)
        if inspect.isfunction(value) or dataclasses.is_dataclass(value):
            yield from arguments(f"python {name}", value)
        if inspect.isclass(value):
            yield from (
                f"python {name} is a {base.__name__}" for base in value.__mro__[1:] if is_public(base)
            )
            yield from attributes(name, value)
    # A result's parts are not exported, but programs read them.
    for name in ("UnitResult", "LineResult", "Imbalance", "PriceIteration", "Progress"):
        yield from attributes(name, getattr(market_engine.market.result, name))


def is_public(base):
    return base.__name__ in market_engine.__all__ or (base.__module__ == "builtins" and base is not object)


def attributes(name, cls):
    fields = [field.name for field in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    for attribute in sorted({*fields, *dir(cls)}.difference(dir(Exception), dir(tuple))):
        if not attribute.startswith("_"):
            yield f"python {name}.{attribute}"


def commands(command=main, path="command"):
    yield path
    for position, one in enumerate(p for p in command.params if isinstance(p, click.Argument)):
        yield f"{path} takes an argument at position {position}"
        if not one.required:
            yield f"{path} may omit the argument at position {position}"
    for one in (p for p in command.params if isinstance(p, click.Option)):
        for flag in (*one.opts, *one.secondary_opts):
            yield f"{path} {flag}{'' if one.is_flag else ' VALUE'}"
            yield from (f"{path} {flag} {choice}" for choice in getattr(one.type, "choices", ()))
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            yield from commands(command.get_command(context, name), f"{path} {name}")


def views():
    with tempfile.TemporaryDirectory() as folder:
        with open_database(path := str(Path(folder, "market.db")), create=True):
            pass
        with closing(sqlite3.connect(path)) as connection:
            for (view,) in connection.execute(
                "SELECT name FROM sqlite_master WHERE type = 'view'"
            ).fetchall():
                for column in connection.execute(f"PRAGMA table_info({view})"):
                    yield f"view {view}.{column[1]}"


def surface():
    return sorted({*library(), *commands(), *views()})


if __name__ == "__main__":
    print(*surface(), sep="\n")
