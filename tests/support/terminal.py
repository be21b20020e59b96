"""Running a command in this process, as a user would from a shell."""

import csv
import io
import json
import subprocess
import sys

from click.testing import CliRunner

from market_engine.cli.main import main


class Terminal:
    def __init__(self, db_address=None):
        self.prefix = ["--db", db_address] if db_address else []

    def run(self, *arguments, exit_code=0, stdin=None):
        outcome = CliRunner().invoke(main, [*self.prefix, *map(str, arguments)], input=stdin)
        assert outcome.exit_code == exit_code, outcome.output
        return outcome

    def text(self, *arguments):
        return self.run(*arguments).stdout

    def refusal(self, *arguments):
        """What a command says of bad input."""
        outcome = self.run(*arguments, exit_code=2)
        assert outcome.stdout == ""
        return outcome.stderr

    def json(self, *arguments):
        return json.loads(self.text(*arguments, "--format", "json"))

    def csv(self, *arguments):
        return list(csv.DictReader(io.StringIO(self.text(*arguments, "--format", "csv"), newline="")))


def unwrapped(text):
    return " ".join(text.split())


def loaded_by(*arguments):
    """The packages that a real process imports to run the command."""
    command = [sys.executable, "-X", "importtime", "-m", "market_engine", *arguments]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    return {line.rpartition("|")[2].strip().partition(".")[0] for line in log.splitlines()}
