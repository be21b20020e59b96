import shlex
from itertools import takewhile

import click

from market_engine.cli.main import main
from scripts.write_commands import PAGE, every_command, page


def test_the_reference_is_current():
    assert PAGE.read_text(encoding="utf-8") == page(), "run scripts/write_commands.py"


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
