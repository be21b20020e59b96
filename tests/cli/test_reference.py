import shlex
import subprocess
import sys
from itertools import takewhile

import click

from market_engine.cli.main import main


def every_command(command=main, parent=None):
    yield (context := click.Context(command, parent, command.name))
    for name in command.list_commands(context) if isinstance(command, click.Group) else ():
        if not (inner := command.get_command(context, name)).hidden:
            yield from every_command(inner, context)


def test_the_reference_is_current(pytestconfig):
    check = [sys.executable, "-m", "scripts.write_commands", "--check"]
    done = subprocess.run(check, cwd=pytestconfig.rootpath, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_every_help_has_an_example_of_its_own_command():
    for context in every_command():
        examples = context.get_help().partition("Example")[2]
        assert context.command_path.removeprefix("market-engine") in examples, context.command_path


def test_examples_use_only_options_that_exist():
    options = {
        context.command_path: {
            name for param in context.command.params for name in (*param.opts, *param.secondary_opts)
        }
        for context in every_command()
    }
    for context in every_command():
        for example in context.command.epilog.splitlines()[2:]:
            words = list(takewhile(lambda word: word not in ("|", "&&"), shlex.split(example, comments=True)))
            if context.command_path in " ".join(words) and not isinstance(context.command, click.Group):
                used = {word.partition("=")[0] for word in words if word.startswith("--")}
                assert used <= options[context.command_path] | options[main.name], example
