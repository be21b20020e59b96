"""Lower layers state a remedy as data, and each front end puts it in its own words."""

import ast
import json
import pickle
import re
from pathlib import Path

import click
import pytest

import market_engine
from market_engine import InputError, ProfiledUnit
from market_engine.cli.main import main
from market_engine.cli.output import note, print_csv, print_json
from market_engine.cli.remedies import with_flags
from market_engine.market.remedies import Action, Option
from market_engine.market.values import name_problems
from market_engine.web.remedies import for_api, for_portal
from tests.support.files import written

PACKAGE = Path(market_engine.__file__).parent
OUTAGE = Action("outages add", "coal 1", Option("from", "2027-01-04"), Option("to", "2027-01-05"))


def commands(group=main, lead=""):
    """Every command, by the words that call it."""
    for name in group.list_commands(None):
        yield lead + name, (command := group.get_command(None, name))
        if isinstance(command, click.Group):
            yield from commands(command, f"{lead}{name} ")


def is_for_the_terminal(path):
    is_view = path.name.endswith(("_view.py", "layout.py")) or path.parent.name == "explain"
    return path.parts[0] == "cli" or (path.parts[0] == "reporting" and is_view)


@pytest.fixture(scope="module")
def lower_nodes():
    """The syntax of every module that is not for the terminal alone, less its docstrings."""
    found = []
    for path in (path.relative_to(PACKAGE) for path in PACKAGE.rglob("*.py")):
        if not is_for_the_terminal(path):
            nodes = list(ast.walk(ast.parse((PACKAGE / path).read_text(encoding="utf-8"))))
            docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
            found += [(path, node) for node in nodes if node not in docstrings]
    return found


def test_no_lower_layer_names_a_flag_or_a_command(lower_nodes):
    # Some commands are also the names of a parameter, a column or a library function.
    names = "|".join(name for name, _ in commands() if name not in ("sql", "db", "days", "market"))
    named = re.compile(rf"(?<![\w(-])--[a-z{{]|`(?:market-engine |(?:{names})[ `])")
    literals = ((path, node) for path, node in lower_nodes if isinstance(node, ast.Constant | ast.JoinedStr))
    texts = ((path, re.sub("`createdb .*?`", "", ast.unparse(node))) for path, node in literals)
    assert [f"{path}: {text}" for path, text in texts if named.search(text)] == []


def test_each_remedy_is_one_that_the_command_line_has(lower_nodes):
    known = dict(commands())
    flags = {
        flag for each in (main, *known.values()) for p in each.params for flag in p.opts + p.secondary_opts
    }
    stated = {"Option": set(), "Action": set()}
    for _, node in lower_nodes:
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") in stated:
            stated[node.func.id] |= {name.value for name in node.args[:1] if isinstance(name, ast.Constant)}

    assert {"db upgrade", "clear"} <= stated["Action"] <= known.keys()
    assert {with_flags(str(Option(name))) for name in stated["Option"]} - flags == {"--snapshots"}


@pytest.mark.parametrize(
    ("remedy", "flag", "parameter", "label"),
    [
        (
            Option("encoding", "cp1252"),
            "--encoding cp1252",
            "`charset=cp1252` in its Content-Type",
            "the field “Encoding” (cp1252)",
        ),
        (Option("skip_column"), "--skip-column", "`skip_column`", "the field “Skip columns”"),
        (Option("where", "'{a}=b'"), "--where '{a}=b'", "`where='{a}=b'`", "the operator's option `where`"),
        (
            OUTAGE,
            "`outages add coal 1 --from 2027-01-04 --to 2027-01-05`",
            "`POST /outages`",
            "the page Outages",
        ),
        (Action("db upgrade"), "`market-engine db upgrade`", *["the operator's command `db upgrade`"] * 2),
        (
            Action("bids submit", Option("amend", "REASON")),
            "`bids submit --amend REASON`",
            *["the operator's command `bids submit`"] * 2,
        ),
    ],
)
def test_each_front_end_words_a_remedy_that_was_joined_pickled_and_stored(remedy, flag, parameter, label):
    error = pickle.loads(pickle.dumps(InputError(f"use {remedy}", f"or {remedy}.")))
    message = json.loads(json.dumps(f"--a `b`: {error}"))

    for worded, words in ((with_flags, flag), (for_api, parameter), (for_portal, label)):
        assert worded(message) == f"--a `b`: use {words}\nor {words}."


def test_the_command_line_words_every_form_of_output(capsys):
    message = f"add {Option('amend', 'REASON')}"
    note(message)
    print_csv(["message"], [[message]])
    print_json({"message": message, "warnings": [message]})

    out, err = capsys.readouterr()
    assert (out.count("add --amend REASON"), err) == (3, "add --amend REASON\n")


def test_the_library_names_its_keywords(tmp_path):
    with pytest.raises(InputError, match="name its encoding with `encoding=`, such as"):
        market_engine.read_offers(written(tmp_path, "unit\nŚląsk".encode("cp1250")))
    with pytest.raises(InputError) as caught:
        market_engine.read_offers(written(tmp_path, "a,b\n1,2"))
    assert "`map_columns=` reads a column by another name" in caught.value.problems[0]
    with pytest.raises(InputError, match="with `db=`, or begin with the operator's command `demo`"):
        market_engine.open_market(tmp_path / "none.db")


def test_a_name_cannot_pass_for_a_remedy():
    assert list(name_problems(ProfiledUnit(str(Option("all")), 1), "name"))
