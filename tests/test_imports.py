"""The package, its tests and its scripts stand apart. import-linter holds the layers within the package."""

import re
from collections import Counter

import pytest


@pytest.mark.parametrize(
    ("folder", "barred"), [("tests", "scripts"), ("scripts", "tests"), ("market_engine", "tests|scripts")]
)
def test_tests_and_scripts_are_imported_only_by_themselves(pytestconfig, folder, barred):
    statement = re.compile(rf"^\s*(from|import) ({barred})\b", re.MULTILINE)
    files = list((pytestconfig.rootpath / folder).rglob("*.py"))
    assert files
    assert [path for path in files if statement.search(path.read_text(encoding="utf-8"))] == []


@pytest.mark.parametrize("front", ["cli", "library", "web"])
def test_a_front_end_opens_no_transaction_and_holds_no_connection(pytestconfig, front):
    """An `Exchange` would give it one with no import, which import-linter cannot see."""
    use = re.compile(r"\.(reading|writing|changing|viewing|connected)\(|\.connection\b")
    files = list((pytestconfig.rootpath / "market_engine" / front).rglob("*.py"))
    assert files
    assert [path for path in files if use.search(path.read_text(encoding="utf-8"))] == []


def test_no_two_classes_share_a_name(pytestconfig):
    files = (pytestconfig.rootpath / "market_engine").rglob("*.py")
    texts = (path.read_text(encoding="utf-8") for path in files)
    names = Counter(name for text in texts for name in re.findall(r"^class (\w+)", text, re.MULTILINE))
    assert names
    assert [name for name, count in names.items() if count > 1] == []
